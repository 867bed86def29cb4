"""A repaired pool, or a supply, written out for its simulation. Each part that fails by itself has a column."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, assert_never

import numpy as np

from netrel.errors import LimitError
from netrel.laws.maintenance import Maintenance
from netrel.laws.pools import PoolRule
from netrel.laws.sizes import Count
from netrel.model.core import (
    Component,
    Copies,
    Core,
    Graph,
    Length,
    Pool,
    Rated,
    Scope,
    Shared,
    Supply,
    Vote,
    carrying_blocks,
)
from netrel.numerics.logs import Array
from netrel.simulation.connectivity import Connectivity
from netrel.simulation.levels import Scale, joined, maximum_flow

_MOST_CELLS = 4e7  # columns, times instances


class Piece(NamedTuple):
    """What fails and is restored by itself: a unit, or a `share` of its hazard."""

    unit: Component
    share: float
    maintenance: Maintenance | None


@dataclass(eq=False)
class Part:
    """One instance of a block, which has the columns from `first` up to `end`. Each array has a value for each run."""

    first: int
    end: int = 0
    members: list["Part"] = field(default_factory=list)
    k: int | None = None  # how many members must work; all, if it is None
    sizes: Array | None = None  # how many of its members there are, if that is random
    graph: Connectivity | None = None
    rule: PoolRule | None = None
    top: int = 0  # inside a supply, the level that meets every demand
    has_levels: bool = False  # whether it has a capacity in it. If not, it delivers the top level while it works
    amounts: Array | None = None  # what a rated block delivers
    flow: Callable[[Array], Array] | None = None
    demands: Array | None = None  # of a supply

    def size_in(self, rows: Array) -> Array:
        return np.full(len(rows), len(self.members)) if self.sizes is None else self.sizes[rows]

    def present(self, rows: Array) -> Array:
        return np.arange(len(self.members))[:, None] < self.size_in(rows)

    def level(self, rows: Array, of_whole: Callable[["Part"], Array], is_held: Callable[["Part"], Array]) -> Array:
        """What it delivers in some runs. `of_whole` gives that of a part which is not looked into."""
        if not (self.has_levels and self.members):
            return of_whole(self)
        if self.amounts is not None:
            return (of_whole(self.members[0]) > 0) * self.amounts[rows]
        levels = np.array([member.level(rows, of_whole, is_held) for member in self.members])
        if self.flow:
            return self.flow(levels)
        if self.rule and self.rule.standby:
            up = (levels > 0) & self.present(rows)
            found = joined(levels, 1, self.top, up & (np.cumsum(up, axis=0) <= self.rule.k))
        else:
            found = joined(levels, self.k, self.top, True if self.sizes is None else self.present(rows))
        return found * ~is_held(self) if self.rule else found


class _Around(NamedTuple):
    present: Array  # which runs have the block
    shared: dict[Hashable, Part]
    scale: Scale | None


class Layout:
    """It draws the random sizes, deratings and demands of so many runs. Each block has the columns of its largest."""

    def __init__(self, block: Core, runs: int, random: np.random.Generator, scale: Scale | None = None) -> None:
        """`scale` is that of a supply around the block."""
        self.random = random
        self.pieces: list[Piece] = []
        self.present: list[Array] = []  # for each column, which runs have it
        self.pools: dict[Part, PoolRule] = {}  # each after those inside it
        self.parts: list[Part] = []
        self.root = self.part(block, _Around(np.ones(runs, bool), {}, scale))

    def keep(self, chosen: Array) -> None:
        for part in self.parts:
            drawn = (part.sizes, part.amounts, part.demands)
            part.sizes, part.amounts, part.demands = (None if values is None else values[chosen] for values in drawn)

    def part(self, block: Core, around: _Around) -> Part:
        if isinstance(block, Scope):
            return self.part(block.members[0], around._replace(shared={}))
        if isinstance(block, Shared):
            if block.identity not in around.shared:
                around.shared[block.identity] = self.part(block.members[0], around)
            return around.shared[block.identity]
        part = Part(len(self.present), top=around.scale.top if around.scale else 0)
        self._fill(part, block, around)
        has_some = part.amounts is not None or any(member.has_levels for member in part.members)
        part.end, part.has_levels = len(self.present), has_some and part.demands is None
        if isinstance(block, Graph) and part.has_levels:
            part.flow = maximum_flow(block, part.top)
        self.parts.append(part)
        return part

    def _fill(
        self, part: Part, block: Component | Length | Vote | Graph | Copies | Pool | Rated | Supply, around: _Around
    ) -> None:
        runs = len(around.present)
        match block:
            case Component():
                self._add_pieces(block, Fraction(1), around.present)
            case Length():
                self._add_pieces(block.members[0], block.length, around.present)
            case Vote():
                part.members, part.k = [self.part(member, around) for member in block.members], block.k
            case Graph():
                part.members, part.graph = [self.part(member, around) for member in block.members], Connectivity(block)
            case Copies():
                self._add_copies(part, block.members, block.count, around)
                part.k = block.k
            case Pool():
                self._add_copies(part, block.members, block.rule.count or 1, around)
                self.pools[part] = part.rule = block.rule
                part.k = block.rule.k
            case Rated():
                part.members = [self.part(block.members[0], around)]
                part.amounts = around.scale and around.scale.draw(block.table, self.random, runs)
            case Supply():
                scale = Scale.of(block)
                part.members = [self.part(block.members[0], around._replace(scale=scale))]
                part.demands = block.demand.draw(self.random, runs, scale.grid)
            case _:
                assert_never(block)

    def _add_copies(self, part: Part, members: tuple[Core, ...], count: int | Count, around: _Around) -> None:
        if isinstance(count, int):
            self.check_size(count, len(around.present))
            part.members = [self.part(member, around) for member in members * count]
            return
        part.sizes = sizes = count.draw(self.random, len(around.present))
        self.check_size(sizes.max(initial=1), len(sizes))
        presences = (around.present & (sizes > i) for i in range(sizes.max(initial=1)))
        part.members = [self.part(members[0], around._replace(present=present)) for present in presences]

    def _add_pieces(self, unit: Component, length: Fraction, present: Array) -> None:
        """Of its length, and of its rate by the tests that find them."""
        whole, rest = divmod(length, 1)
        for share, plan in unit.maintenance.by_share() if unit.maintenance else [(Fraction(1), None)]:
            for amount in filter(None, [1] * whole + [rest] if plan and plan.repair else [length]):
                self.pieces.append(Piece(unit, float(share * amount), plan))
                self.present.append(present)
        self.check_size(0, len(present))

    def check_size(self, more: int, runs: int) -> None:
        if (len(self.present) + more) * max(runs, 1000) > _MOST_CELLS:
            raise LimitError(
                "a supply, or a block with crews, a standby or a coverage, has too many units to simulate."
            )


class SupplyLayout(Layout):
    """It looks only into what has a capacity in it, and is no pool. Each other block is a column, in `wholes`."""

    def __init__(self, block: Supply, runs: int, random: np.random.Generator) -> None:
        self.scale, self.wholes = Scale.of(block), list[tuple[Core, bool]]()  # each with whether it has levels
        self.carrying, self.block = carrying_blocks(block.members[0]), block
        super().__init__(block, runs, random)

    def part(self, block: Core, around: _Around) -> Part:
        has_levels = id(block) in self.carrying
        if block is self.block or (has_levels and not isinstance(block, Pool)):
            return super().part(block, around)
        self.check_size(1, len(around.present))
        self.wholes.append((block, has_levels))
        self.present.append(around.present)
        return Part(len(self.present) - 1, len(self.present), top=self.scale.top, has_levels=has_levels)

    def works(self, states: Array, rows: Array) -> Array:
        """`states` has a row for each column, and a column for each of these runs: whether it works, or its level."""

        def of_whole(part: Part) -> Array:
            return states[part.first] * (1 if part.has_levels else part.top)

        assert self.root.demands is not None
        return self.root.members[0].level(rows, of_whole, lambda _: np.zeros(0, bool)) >= self.root.demands[rows]
