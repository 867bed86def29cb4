"""The Pareto front of an independent part: the designs that no other beats in both cost and reliability."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from netrel.model.blocks import Block
from netrel.numerics.logs import Array, complement
from netrel.running import check_time

_CELLS = 2**18
MOST_PAIRS = 6_000_000


class ParetoFront(NamedTuple):
    """A row for each design, the most reliable first. `build(row)` gives its block."""

    costs: Array
    cum_hazards: Array
    build: Callable[[int], Block]


def _on_a_grid(costs: Array, cum_hazards: Array) -> tuple[Array, bool]:
    """The rows that no cheaper cell of a grid beats; and whether each cell was one cost, so that this is exact."""
    columns = [column - column.min() for column in costs.T]
    sizes = [float(column.max()) + 1 for column in columns]
    exact = np.prod(sizes) <= _CELLS and all((column == column.astype(np.int64)).all() for column in columns)
    if not exact:
        if (bins := int(min(_CELLS, 8 * len(cum_hazards)) ** (1 / len(columns)))) < 3:
            return np.arange(len(cum_hazards)), False
        columns, sizes = [column * ((bins - 1) / (column.max() or 1)) for column in columns], [bins] * len(columns)
    shape = tuple(map(int, sizes))
    cells = np.ravel_multi_index([column.astype(np.int64) for column in columns], shape)
    # The least cumulative hazard in each cell, and then in all the cells that are no dearer.
    own = np.full(shape, np.inf)
    np.minimum.at(own.ravel(), cells, cum_hazards)
    within, below = (
        own,
        np.full(shape, np.nan),
    )  # the least cumulative hazard at a cell or under it; and strictly under it
    for axis in range(len(shape)):
        within = np.minimum.accumulate(within, axis)
    if not exact:
        below[(slice(1, None),) * len(shape)] = within[(slice(-1),) * len(shape)]
        return np.flatnonzero(~((cum_hazards >= below.ravel()[cells]) & (cum_hazards < np.inf))), False
    for axis in range(len(shape)):
        later, earlier = (np.moveaxis(table, axis, 0) for table in (below, within))
        later[1:] = np.fmin(later[1:], earlier[:-1])
    rows = np.flatnonzero(cum_hazards == own.ravel()[cells])
    rows = rows[(cum_hazards[rows] == np.inf) | ~(cum_hazards[rows] >= below.ravel()[cells[rows]])]
    return rows[np.unique(cells[rows], return_index=True)[1]], True


def undominated(costs: Array, cum_hazards: Array) -> Array:
    """The rows to keep, the most reliable first, and among equals the cheapest."""
    if not costs.size:
        return np.argsort(cum_hazards, kind="stable")[:1]
    rows, exact = _on_a_grid(costs, cum_hazards) if len(cum_hazards) > 100 else (np.arange(len(cum_hazards)), False)
    rows = rows[np.lexsort((costs[rows].sum(axis=1), cum_hazards[rows]))]
    if exact:
        return rows
    # Go down the rows a batch at a time. One is dropped if an earlier one, so a more reliable one, costs no more in any
    # way.
    kept = rows[:0]
    for start in range(0, len(rows), 256):
        check_time()
        new = rows[start : start + 256]
        beats = np.arange(len(kept) + len(new))[:, None] < len(kept) + np.arange(len(new))
        for column in costs.T:
            beats &= column[np.r_[kept, new], None] <= column[new]
        kept = np.r_[kept, new[~beats.any(axis=0)]]
    return kept


class Sieve(NamedTuple):
    """What a part may cost: no more than the limits, nor more over its cheapest than the whole design can spare."""

    limits: Array
    slack: Array

    def allows(self, costs: Array) -> Array:
        within = np.ones(len(costs), bool)
        for column, limit, slack in zip(costs.T, self.limits, self.slack):
            within &= column <= min(limit, column.min(initial=np.inf) + slack)
        return np.flatnonzero(within)

    def front(self, costs: Array, cum_hazards: Array, build: Callable[[int], Block]) -> ParetoFront:
        rows = self.allows(costs)
        rows = rows[undominated(costs[rows], cum_hazards[rows])]
        return ParetoFront(costs[rows], cum_hazards[rows], cache(lambda row: build(int(rows[row]))))


def log_failure(cum_hazards: Array) -> Array:
    with np.errstate(all="ignore"):
        return complement(-cum_hazards)


class Joined(NamedTuple):
    """The front of some parts in series or in parallel. `picks` has, for each design, the row that each part takes."""

    costs: Array
    keys: Array  # what adds up: cumulative hazards in series, and logarithms of failure probabilities in parallel
    picks: Array
    series: bool

    @staticmethod
    def of_nothing(columns: int, series: bool) -> "Joined":
        return Joined(np.zeros((1, columns)), np.zeros(1), np.zeros((1, 0), np.int32), series)

    def joined(self, part: ParetoFront, sieve: Sieve) -> "Joined | None":
        """With one more part; None if there are too many pairs to try."""
        check_time()
        if len(self.keys) * part.costs.size > 2 * MOST_PAIRS:
            return None
        ours, theirs = (np.ascontiguousarray(costs.T) for costs in (self.costs, part.costs))  # columns are fast so
        sums = (ours[:, :, None] + theirs[:, None, :]).reshape(len(ours), len(self.keys) * len(part.cum_hazards))
        costs = sums.take(pairs := sieve.allows(sums.T), axis=1).T
        keys = (self.keys[:, None] + (part.cum_hazards if self.series else log_failure(part.cum_hazards))).ravel()[
            pairs
        ]
        kept = undominated(costs, keys)
        own, new = np.divmod(pairs[kept], max(len(part.cum_hazards), 1))
        return Joined(costs[kept], keys[kept], np.c_[self.picks[own], new.astype(np.int32)], self.series)

    def front(self, parts: Sequence[ParetoFront], assemble: Callable[[list[Block]], Block]) -> ParetoFront:
        cum_hazards = self.keys if self.series else -log_failure(-self.keys) + 0.0

        @cache  # so the designs of a long front have their parts in common
        def build(row: int) -> Block:
            return assemble([part.build(int(i)) for part, i in zip(parts, self.picks[row])])

        return ParetoFront(self.costs, cum_hazards, build)
