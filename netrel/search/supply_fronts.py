"""The Pareto front of a supply with choices in it, by dynamic programming over what its parts deliver.

A part's design is dropped if another costs no more, and is no likelier to fall short of any level that matters. That is
first-order stochastic dominance, which series and parallels preserve. So the front is exact.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from netrel.evaluate.supplies import at_least
from netrel.laws.capacities import common_divisor
from netrel.model import choices, supplies
from netrel.model.blocks import Block, Choice, Chosen, Group, Named, Repeat, Supply, Unit, with_members
from netrel.numerics.logs import Array
from netrel.running import check_time
from netrel.search.objectives import Objective
from netrel.search.pareto import ParetoFront, Sieve
from netrel.solve.capacity import levels_of
from netrel.solve.measures import Measure

_MOST_LEVELS, _MOST_CELLS, _MOST_KEPT = 5000, 3e7, 5000


class _Front(NamedTuple):
    """A row for each design. `chances` has a column for each level, and `build` gives the blocks of a row."""

    costs: Array
    chances: Array
    build: Callable[[int], list[Block]]


class _TooMany(Exception):
    pass


def _least(first: Array, second: Array) -> Array:
    found = first[:, None] * at_least(second)
    found[..., :-1] += second[:, :-1] * at_least(first)[:, None, 1:]
    return found


def _sum(first: Array, second: Array) -> Array:
    found, size = np.zeros((len(first), *second.shape)), first.shape[1]
    for level in np.flatnonzero(second.any(axis=0)).tolist():
        check_time()
        found[..., level:-1] += first[:, None, : size - 1 - level] * second[:, level, None]
        found[..., -1] += first[:, size - 1 - level :].sum(axis=1)[:, None] * second[:, level]
    return found


class _Folding:
    """In a series that is the whole supply, only the levels of the demand matter. Such a part is `outermost`."""

    def __init__(self, supply: Supply, objective: Objective, sieve: Sieve) -> None:
        self.supply, self.objective, self.sieve = supply, objective, sieve
        parts, peak = supplies.carrying_parts(supply.members[0]), supply.demand.peak
        self.carrying = set(map(id, parts))
        tables = (supplies.table_in(x.capacity, supply.unit) for x in parts if isinstance(x, Unit) and x.capacity)
        self.grid = common_divisor(amount for table in tables for amount, _ in table if amount < peak)
        if not 0 < (top := math.ceil(peak / self.grid)) <= _MOST_LEVELS:
            raise _TooMany
        short, total = supply.demand.exceeds(np.arange(top + 1), self.grid)
        self.met, self.short = np.array([(total - short) / total, short / total], float)
        self.front = cache(self._front)
        self.copies = cache(self._copies)

    def _closed(self, block: Block) -> Array:
        chances, objective = np.zeros(len(self.met)), self.objective
        if id(block) not in self.carrying:
            chances[[-1, 0]] = np.exp(objective.logs(block))
            return chances
        alone = replace(self.supply, members=(choices.resolved(block),))
        found = levels_of(alone, objective.t, objective.measure is Measure.LONG_RUN, self.supply.demand.peak)
        places = np.rint(np.minimum(found.levels / float(self.grid), len(chances) - 1)).astype(int)
        return np.bincount(places, found.probabilities, len(chances))

    def _undominated(self, front: _Front, outermost: bool) -> _Front:
        """Both tails are compared, since each has its digits only where it is small."""
        rows = self.sieve.allows(front.costs)
        steps = np.diff(self.short) != 0 if outermost else front.chances[rows, :-1].any(axis=0)
        below, above = np.cumsum(front.chances[rows], axis=1)[:, :-1], at_least(front.chances[rows])[:, 1:]
        is_small = below <= 0.5
        keys = np.c_[
            front.costs[rows], np.where(is_small, below, 0.5)[:, steps], np.where(is_small, -1, -above)[:, steps]
        ]
        waiting, kept = np.lexsort(keys.T[::-1]), []
        while waiting.size:  # none can be beaten by one that sorts after it
            check_time()
            kept.append(rows[waiting[0]])
            waiting = waiting[(keys[waiting] < keys[waiting[0]]).any(axis=1)]
            if len(kept) > _MOST_KEPT:
                raise _TooMany
        return _Front(front.costs[kept], front.chances[kept], cache(lambda row: front.build(int(kept[row]))))

    def _joined(self, first: _Front, second: _Front, series: bool, outermost: bool) -> _Front:
        if first.chances.size * len(second.costs) > _MOST_CELLS:
            raise _TooMany
        pairs, width = len(first.costs) * len(second.costs), len(second.costs)
        costs = (first.costs[:, None] + second.costs).reshape(pairs, first.costs.shape[1])
        chances = (_least if series else _sum)(first.chances, second.chances).reshape(pairs, len(self.met))
        front = _Front(costs, chances, lambda row: first.build(row // width) + second.build(row % width))
        return self._undominated(front, outermost and series)

    def _copies(self, member: Block, count: int, series: bool, outermost: bool) -> _Front:
        one = self.front(member, outermost and series)
        return (
            one
            if count == 1
            else self._joined(self.copies(member, count - 1, series, outermost), one, series, outermost)
        )

    def _of_options(self, block: Choice, outermost: bool) -> _Front:
        options = [self.front(option, outermost) for option in block.members]
        rows = [(at, row) for at, option in enumerate(options) for row in range(len(option.costs))]

        def build(i: int) -> list[Block]:
            return [choices.chosen(block, rows[i][0], *options[rows[i][0]].build(rows[i][1]))]

        return _Front(np.concatenate([x.costs for x in options]), np.concatenate([x.chances for x in options]), build)

    def _of_members(self, block: Block, outermost: bool) -> _Front:
        if isinstance(block, Named | Chosen):
            return self.front(block.members[0], outermost)
        if isinstance(block, Repeat) and block.k in (None, 1) and isinstance(block.count, int):
            for count in range(1, block.count):  # so that a long run of copies does not recurse
                self.copies(block.members[0], count, block.k is None, outermost)
            return self.copies(block.members[0], block.count, block.k is None, outermost)
        if not isinstance(block, Group) or block.k not in (None, 1):
            raise _TooMany
        whole, *others = (self.front(member, outermost and block.k is None) for member in block.members)
        for other in others:
            whole = self._joined(whole, other, block.k is None, outermost)
        return whole

    def _front(self, block: Block, outermost: bool) -> _Front:
        if not choices.is_open(block):
            return _Front(self.objective.cost(block)[None], self._closed(block)[None], lambda _: [block])
        if isinstance(block, Choice):
            return self._undominated(self._of_options(block, outermost), outermost)
        inner, listed = self._of_members(block, outermost), choices.unrolled(block)
        return self._undominated(inner._replace(build=lambda row: [with_members(listed, inner.build(row))]), outermost)


def supply_front(supply: Supply, objective: Objective, sieve: Sieve) -> ParetoFront | None:
    """Nothing in it may be shared. None if its choices are not all in series and parallels, or are too many."""
    try:
        folding = _Folding(supply, objective, sieve)
        front = folding.front(supply.members[0], True)
    except _TooMany:
        return None
    met, short = front.chances @ folding.met, front.chances @ folding.short
    with np.errstate(divide="ignore", invalid="ignore"):
        cum_hazards = np.where(short < 0.5, -np.log1p(-short), -np.log(met))
    return sieve.front(front.costs, cum_hazards, lambda row: with_members(supply, front.build(row)))
