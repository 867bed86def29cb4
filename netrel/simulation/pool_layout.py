"""A repaired pool written out for its simulation, with a column for each unit."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, assert_never

import numpy as np

from netrel.errors import LimitError
from netrel.laws.maintenance import Maintenance
from netrel.laws.pools import PoolRule
from netrel.laws.sizes import Count
from netrel.model.core import Component, Copies, Core, Graph, Length, Pool, Scope, Shared, Vote
from netrel.numerics.logs import Array
from netrel.simulation.connectivity import Connectivity

_MOST_CELLS = 4e7  # columns, times instances


class Piece(NamedTuple):
    """What fails and is restored by itself: a unit, or a `share` of its hazard."""

    unit: Component
    share: float
    maintenance: Maintenance | None


@dataclass(eq=False)
class Part:
    """One instance of a block, whose units have the columns from `first` up to `end`."""

    first: int
    end: int = 0
    members: list["Part"] = field(default_factory=list)
    k: int | None = None  # how many members must work; all, if it is None
    sizes: Array | None = None  # how many of its members each instance has, if that is random
    graph: Connectivity | None = None
    rule: PoolRule | None = None

    def size_in(self, rows: Array) -> Array:
        return np.full(len(rows), len(self.members)) if self.sizes is None else self.sizes[rows]


class Layout:
    """It draws the random sizes of so many instances. Each block has the columns of its largest."""

    def __init__(self, block: Core, instances: int, random: np.random.Generator) -> None:
        self.random = random
        self.pieces: list[Piece] = []
        self.present: list[Array] = []  # for each piece, which instances have it
        self.pools: dict[Part, PoolRule] = {}  # each after those inside it
        self.of_random_size: list[Part] = []
        self.root = self._part(block, np.ones(instances, bool), {})

    def _part(self, block: Core, present: Array, shared: dict[Hashable, Part]) -> Part:
        part = Part(len(self.pieces))
        match block:
            case Component():
                self._add_pieces(block, Fraction(1), present)
            case Length():
                self._add_pieces(block.members[0], block.length, present)
            case Vote():
                part.members, part.k = [self._part(member, present, shared) for member in block.members], block.k
            case Graph():
                part.members = [self._part(member, present, shared) for member in block.members]
                part.graph = Connectivity(block)
            case Copies():
                self._add_copies(part, block.members, block.count, present, shared)
                part.k = block.k
            case Pool():
                self._add_copies(part, block.members, block.rule.count or 1, present, shared)
                self.pools[part] = part.rule = block.rule
                part.k = block.rule.k
            case Shared():
                if block.identity not in shared:
                    shared[block.identity] = self._part(block.members[0], present, shared)
                return shared[block.identity]
            case Scope():
                return self._part(block.members[0], present, {})
            case _:
                assert_never(block)
        part.end = len(self.pieces)
        return part

    def _add_copies(
        self, part: Part, members: tuple[Core, ...], count: int | Count, present: Array, shared: dict[Hashable, Part]
    ) -> None:
        if isinstance(count, int):
            part.members = [self._part(member, present, shared) for member in members * count]
            return
        part.sizes = sizes = count.draw(self.random, len(present))
        part.members = [self._part(members[0], present & (sizes > i), shared) for i in range(sizes.max(initial=1))]
        self.of_random_size.append(part)

    def _add_pieces(self, unit: Component, length: Fraction, present: Array) -> None:
        """Of its length, and of its rate by the tests that find them."""
        whole, rest = divmod(length, 1)
        for share, plan in unit.maintenance.by_share() if unit.maintenance else [(Fraction(1), None)]:
            for amount in filter(None, [1] * whole + [rest] if plan and plan.repair else [length]):
                self.pieces.append(Piece(unit, float(share * amount), plan))
                self.present.append(present)
        if len(self.pieces) * len(present) > _MOST_CELLS:
            raise LimitError("a block with crews, a standby or a coverage has too many units for so many runs.")
