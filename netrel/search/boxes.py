"""Branch and bound over the slots of a skeleton, many boxes at once.

A box gives each slot a range of rows of its front. Its best corner bounds its cumulative hazard, and the least cost in
each range bounds its cost. Each bound narrows the ranges for the other (Tuy's branch, reduce and bound): a slot cannot
cost more than the others leave it, nor be so poor that the box loses even with the others at their best.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from netrel.numerics.logs import Array
from netrel.running import check_time
from netrel.search.objectives import Incumbents
from netrel.search.skeletons import Skeleton

_WORK_IN_A_PASS, _LARGE = 2**24, 10_000
_MOST_STEPS = 12


class Boxes(NamedTuple):
    best: Array  # the first row of each slot's range
    worst: Array  # and the last
    bound: Array  # no design in the box has less cumulative hazard

    def only(self, rows: Any) -> "Boxes":
        return Boxes(self.best[rows], self.worst[rows], self.bound[rows])


class _Ranges:
    """The least cost in any range of a front's rows, from a table of the ranges whose length is a power of two."""

    def __init__(self, costs: Array) -> None:
        levels = [costs]
        while 2 ** len(levels) <= len(costs):
            half = 2 ** (len(levels) - 1)
            levels.append(np.minimum(levels[-1], np.r_[levels[-1][half:], levels[-1][-half:]]))
        self.size, self.table = len(costs), np.concatenate(levels)
        self.level = np.frexp(np.arange(len(costs)) + 1)[1] - 1
        self.falling = -np.minimum.accumulate(costs).T.copy()

    def least(self, first: Array, last: Array) -> Array:
        level = self.level[last - first]
        start = level * self.size
        return np.minimum(self.table.take(start + first, 0), self.table.take(start + last + 1 - (1 << level), 0))

    def first_within(self, first: Array, room: Array) -> Array:
        """A row before which, from `first` on, none fits the room."""
        for falling, column in zip(self.falling, room.T):
            first = np.maximum(first, np.searchsorted(falling, -column))
        boxes = np.flatnonzero(first < self.size)
        for _ in range(_MOST_STEPS):
            boxes = boxes[(self.table[first[boxes]] > room[boxes]).any(axis=1)]
            first[boxes] += 1
            if not (boxes := boxes[first[boxes] < self.size]).size:
                break
        return first


def _sums_of_limits(skeleton: Skeleton) -> Array:
    """A weighted sum of limits is a limit too, and sees what none does alone. This gives a column for each sum.

    One is of them all. With stocks of many kinds, others limit how many slots have the best few, or the worst.
    """
    limits = skeleton.objective.limits
    best_use = np.full(len(limits), np.inf)
    for slot in skeleton.slots:
        best_use = np.minimum(
            best_use, np.where(slot.front.costs > 0, slot.front.cum_hazards[:, None], np.inf).min(0, initial=np.inf)
        )
    ranked = [i for i in np.argsort(best_use) if 0 < limits[i] < np.inf]
    is_stock = all(((costs > 0).sum(axis=1) <= 1).all() for costs in skeleton.costs)
    sums = ([ranked] if len(ranked) > 1 else []) + [
        part for n in range(2, len(ranked) * is_stock) for part in (ranked[:n], ranked[-n:])
    ]
    weights = np.zeros((len(limits), len(sums)))
    for column, part in zip(weights.T, sums):
        column[part] = 1 if is_stock else 1 / limits[part]
    return weights


class BoxSearch:
    """Depth first, the most promising boxes on top. Whatever is not yet ruled out is in `stack`."""

    def __init__(self, skeleton: Skeleton, incumbents: Incumbents) -> None:
        self.skeleton, self.incumbents = skeleton, incumbents
        self.weights = _sums_of_limits(skeleton)
        self.ranges = [_Ranges(self._widened(costs)) for costs in skeleton.costs]
        self.failures = [np.exp(fails) for fails in skeleton.fails]
        last = np.array([[len(costs) - 1 for costs in skeleton.costs]], np.int32)
        self.stack = [Boxes(np.zeros_like(last), last, np.zeros(1))] if (last >= 0).all() else []
        self.passes, self.work = 0, skeleton.work
        # In a large graph slopes cost tens of times the cumulative hazard. One box's then guide the splits, and narrow
        # nothing.
        self.is_large = self.work > _LARGE

    def _widened(self, costs: Array) -> Array:
        return np.c_[costs, np.nan_to_num(costs, posinf=0) @ self.weights]

    @property
    def bound(self) -> float:
        return min((float(boxes.bound.min(initial=np.inf)) for boxes in self.stack), default=np.inf)

    @property
    def least_price(self) -> float:
        """Of the designs that are not yet ruled out."""
        return min(
            (float(self._affordable(boxes)[1][:, 0].min(initial=np.inf)) for boxes in self.stack), default=np.inf
        )

    def step(self) -> None:
        """One pass. The first ones are small, so that they dive to a good design."""
        check_time()
        self.passes += 1
        size = int(min(16 * 1.02 ** min(self.passes, 999), 4096, 8 + _WORK_IN_A_PASS // self.work))
        taken = 1
        while taken < len(self.stack) and sum(len(boxes.bound) for boxes in self.stack[-taken:]) < size:
            taken += 1
        boxes = Boxes(*map(np.concatenate, zip(*self.stack[-taken:])))
        left = [boxes.only(slice(-size)), self._split(boxes.only(slice(-size, None)))]
        self.stack[-taken:] = [boxes for boxes in left if len(boxes.bound)]

    def _affordable(self, boxes: Boxes) -> tuple[Boxes, Array]:
        """Narrow each range to what the others leave for it. Also give the least that each box costs."""
        fixed = self._widened(self.skeleton.fixed_cost[None])
        limits = self._widened(self.incumbents.ceiling(self.skeleton.objective.limits)[None]) * (1 + 1e-14)
        least = [ranges.least(*ends) for ranges, *ends in zip(self.ranges, boxes.best.T, boxes.worst.T)]
        total = sum(least, fixed)
        spare = limits - total
        best = np.array(
            [x.first_within(first, spare + own) for x, first, own in zip(self.ranges, boxes.best.T, least)]
        ).T
        keep = (spare >= 0).all(axis=1) & (best <= boxes.worst).all(axis=1)
        return boxes._replace(best=best).only(keep), total[keep]

    def _split(self, boxes: Boxes) -> Boxes:
        skeleton, incumbents = self.skeleton, self.incumbents
        boxes, costs = self._affordable(boxes)
        if not len(corners := boxes.best):
            return boxes
        cum_hazards, slopes = skeleton.cum_hazards(corners, with_slopes=not self.is_large)
        guide = skeleton.cum_hazards(corners[-1:], with_slopes=True)[1] if self.is_large else None
        incumbents.offer(
            skeleton.cost(corners),
            cum_hazards,
            skeleton.objective.limits,
            lambda i: partial(skeleton.filled, corners[i].tolist()),
        )
        # Bound: drop the boxes whose best corner cannot beat the incumbent.
        to_beat = incumbents.to_beat(costs)
        keep = ~(cum_hazards >= to_beat) & (boxes.best < boxes.worst).any(axis=1)
        best, worst, cum_hazards, slopes, to_beat = (
            x[keep] for x in (corners, boxes.worst, cum_hazards, slopes, to_beat)
        )
        stakes = np.empty(best.shape)
        # Reduce: by the slopes, cut from each range the designs that would lose even with the others at their best.
        with np.errstate(all="ignore"):
            # How much the failure probability may grow before the box cannot beat the incumbent.
            margin = np.exp(-cum_hazards) * -np.expm1(cum_hazards - to_beat) + 1e-9 * -np.expm1(-cum_hazards)
            for i, failures in enumerate(self.failures):
                own = failures[best[:, i]]
                most = own * (1 + 1e-12) + 1.000001 * margin / slopes[:, i]  # NaN sorts last, and rules out nothing
                worst[:, i] = np.minimum(
                    worst[:, i], np.searchsorted(failures, np.where(slopes[:, i] > 0, most, 2), "right") - 1
                )
                stakes[:, i] = (slopes if guide is None else guide)[:, i] * (failures[worst[:, i]] - own)
        # Branch: halve the range that has the most at stake.
        widths = worst - best
        at = np.where(stakes.max(axis=1, initial=0) > 0, stakes.argmax(axis=1), widths.argmax(axis=1))
        rows = np.arange(len(at))
        middle = (best[rows, at] + worst[rows, at]) // 2
        better, poorer = worst.copy(), best.copy()
        better[rows, at], poorer[rows, at] = middle, middle + 1
        halves = Boxes(np.r_[best, poorer], np.r_[better, worst], np.r_[cum_hazards, cum_hazards])
        halves = halves.only((halves.best <= halves.worst).all(axis=1))
        return halves.only(np.argsort(halves.bound, kind="stable")[::-1])
