"""Writing the recipe of a supply, with the series and parallel steps of any graph in it taken."""

import itertools
import math
from collections.abc import Callable
from fractions import Fraction

from netrel.laws.capacities import Demand, common_divisor
from netrel.model.blocks import carriers
from netrel.model.core import Copies, Core, Graph, Pool, Rated, Supply, Vote, carrying_blocks
from netrel.model.thresholds import Inside
from netrel.model.wiring import with_junctions
from netrel.reduce import frontier
from netrel.reduce.bdd import FAILED, WORKING
from netrel.reduce.collapse import IrreducibleSubgraph, Join, collapse
from netrel.reduce.supplies.recipes import Flow, Ingredient, Joined, PoolSource, Recipe, Repeated, Source
from netrel.running import Recursion, unwind

MAX_POOL_LEVELS = 60
_SURE = Fraction(1)


class RecipeWriter:
    """`node_of` gives the node of a block that only works or fails. Those are the `inputs`, one for each slot."""

    def __init__(self, block: Core, peak: Fraction, node_of: Callable[[Core], int]) -> None:
        self.inside, self.node_of = Inside(block, peak), node_of
        tables = (part.table for part in self.inside.carrying.values() if isinstance(part, Rated))
        self.grid = common_divisor(amount for table in tables for amount, _ in table if amount < peak)
        self.top = math.ceil(peak / self.grid)
        self.ingredients: list[Ingredient] = []
        self.inputs: list[int] = []
        self.later_copies: set[int] = set()  # the slots that stand in a second or later copy
        self.problem = ""  # why the supply cannot be solved, if so
        self._done: dict[tuple[int, bool], int] = {}
        unwind(self._ingredient(block, False))
        self.recipe = Recipe(tuple(self.ingredients), self.grid, self.top)

    def _level(self, amount: Fraction) -> int:
        grid = self.grid
        return min(-(-amount.numerator * grid.denominator // (amount.denominator * grid.numerator)), self.top)

    def _add(self, ingredient: Ingredient) -> int:
        self.ingredients.append(ingredient)
        return len(self.ingredients) - 1

    def _slot(self, node: int, is_later: bool) -> int:
        if is_later:
            self.later_copies.add(len(self.inputs))
        self.inputs.append(node)
        return len(self.inputs) - 1

    def _without_limit(self, node: int, is_later: bool) -> int:
        return self._add(Source(self._slot(node, is_later), ((self.top, _SURE),)))

    def _of_a_unit(self, block: Rated, is_later: bool) -> int:
        amounts = [self.top if amount >= self.inside.peak else self._level(amount) for amount, _ in block.table]
        table = tuple(zip(amounts, (chance for _, chance in block.table)))
        return self._add(Source(self._slot(self.node_of(block.members[0]), is_later), table))

    def _ingredient(self, block: Core, is_later: bool) -> Recursion[int]:
        if (key := (id(block), is_later)) not in self._done:
            self._done[key] = yield self._written(block, is_later)
        return self._done[key]

    def _all(self, members: list[Core], is_later: bool) -> Recursion[list[int]]:
        found = []
        for member in members:  # most are units, which need no generator
            is_a_unit = isinstance(member, Rated)
            found.append(self._of_a_unit(member, is_later) if is_a_unit else (yield self._ingredient(member, is_later)))  # type: ignore[arg-type]
        return found

    def _written(self, block: Core, is_later: bool) -> Recursion[int]:
        if isinstance(block, Rated):
            return self._of_a_unit(block, is_later)
        if self.inside.amount(block) == self.inside.peak:
            return self._without_limit(self.node_of(self.inside.plain(block)), is_later)
        if isinstance(block, Vote):
            members = yield self._all(self._flattened(block), is_later)
            return self._add(Joined(block.k, tuple(members), block.runs_only_k))
        if isinstance(block, Copies):
            first = yield self._ingredient(block.members[0], is_later)
            later = first if block.count == 1 else (yield self._ingredient(block.members[0], True))
            return self._add(Repeated(block.k, (first, later), block.count))
        if isinstance(block, Graph):
            return (yield self._graph(block, is_later))
        assert isinstance(block, Pool)
        levels = self._levels_of(block)
        demands = (Demand.fixed(min(level * self.grid, self.inside.peak)) for level in levels)
        slots = [self._slot(self.node_of(Supply(block.label, demand, (block,))), is_later) for demand in demands]
        return self._add(PoolSource(tuple(slots), tuple(levels)))

    def _flattened(self, block: Vote) -> list[Core]:
        """A parallel of fleets is one fleet. Adding units one at a time is far cheaper than convolving two fleets."""
        members = list(block.members)
        for _ in range(3 if block.k == 1 and not block.runs_only_k else 0):
            opened = (x.members if self._is_a_sum(x) else (x,) for x in members)
            members = list(itertools.chain.from_iterable(opened))
        return members

    def _is_a_sum(self, block: Core) -> bool:
        return isinstance(block, Vote) and block.k == 1 and not block.runs_only_k and self.inside.amount(block) is None

    def _graph(self, block: Graph, is_later: bool) -> Recursion[int]:
        graph = block.shape.copy()
        for data, member in zip(carriers(graph), (yield self._all(list(block.members), is_later))):
            data["block"] = member
        if graph.is_directed() and any("two_way" in data for *_, data in graph.edges(data=True)):
            graph = with_junctions(graph, self._without_limit(WORKING, is_later))
        whole = yield self._reduced(collapse(graph, block.terminals, [data["block"] for data in carriers(graph)]))
        return self._add(Joined(None, (whole,)))

    def _reduced(self, part: Join | IrreducibleSubgraph | int) -> Recursion[int]:
        if isinstance(part, int):
            return part
        plan, parts = (None, list(part.flat())) if isinstance(part, Join) else frontier.planned(part)
        members = []
        for inner in parts:
            members.append((yield self._reduced(inner)))
        if plan:
            return self._add(Flow(plan, tuple(members)))
        assert isinstance(part, Join)
        if not members:
            return self._without_limit(WORKING if part.series else FAILED, False)
        return self._add(Joined(None if part.series else 1, tuple(members)))

    def _levels_of(self, pool: Pool) -> list[int]:
        """Those above zero that a pool may deliver, and perhaps some more."""
        found: dict[int, set[int]] = {}
        for block in carrying_blocks(pool).values():
            members = [found.get(id(member), {0, self.top}) for member in block.members]
            vote = block.rule if isinstance(block, Pool) else block
            size = getattr(vote, "count", None) or 1
            if isinstance(block, Rated):
                found[id(block)] = {0, *(self.top if x >= self.inside.peak else self._level(x) for x, _ in block.table)}
            elif getattr(vote, "k", 1) is None:
                highest = min(map(max, members))
                is_never_empty = isinstance(size, int) or size.smallest
                found[id(block)] = {x for own in members for x in own if x <= highest} | {
                    0 if is_never_empty else self.top
                }
            elif isinstance(block, Graph):
                found[id(block)] = self._sums([{own for member in members for own in member}], len(members))
            elif isinstance(block, Pool) and block.rule.standby:
                found[id(block)] = self._sums([set().union(*members)], block.rule.k)
            else:
                found[id(block)] = self._sums(members, size if isinstance(size, int) else size.largest)
        return sorted(found[id(pool)] - {0})

    def _sums(self, members: list[set[int]], copies: float) -> set[int]:
        sums = {0}
        for own in members * int(min(copies, MAX_POOL_LEVELS + 1)):
            sums = {min(total + level, self.top) for total in sums for level in own}
            if len(sums) > MAX_POOL_LEVELS + 1:
                self.problem = (
                    f"a standby, or a block with crews, a load or coverage, has over {MAX_POOL_LEVELS} levels"
                )
                return {0, self.top}
        return sums
