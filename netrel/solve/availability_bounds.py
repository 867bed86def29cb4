"""Bounds on the unavailability of a design that has no solution for it: for its queues, or its imperfect coverage."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from netrel.errors import LimitError
from netrel.laws.curves import Curve
from netrel.model.design import Design
from netrel.numerics.logs import Array, Pair
from netrel.solve import uncovered
from netrel.solve.dispatch import solve
from netrel.solve.long_run import LongRun, long_run
from netrel.solve.measures import Measure
from netrel.solve.queues import queue_cases, unsolved_queues
from netrel.solve.solutions import FAILS, Exact, Unsolved
from netrel.solve.time_averages import mean_unavailability
from netrel.solve.workspace import reduction_of

RENEWAL_ERROR = 1e-6  # relative, of a renewal equation and an integral of it; bounds are moved outward by this


def outward(low: Array, high: Array) -> Pair:
    return low * (1 - RENEWAL_ERROR), np.minimum(high * (1 + RENEWAL_ERROR), 1)


def _steady(case: Exact) -> LongRun:
    return long_run(replace(case, measure=Measure.LONG_RUN, kept={}))


@dataclass(frozen=True)
class AvailabilityBounds:
    """Two availabilities between which the design's lies. With no `best`, it may be always up."""

    best: Exact | None
    worst: Exact
    starts_alike: bool = False  # whether the design is surely as its best case at time 0

    def _between(self, figure: Callable[[Exact], Array], t: Array) -> Pair:
        low, high = figure(self.best) if self.best else np.zeros(t.shape), figure(self.worst)
        return outward(low, np.where(t == 0, low, high) if self.starts_alike else high)

    def at(self, t: Array) -> Pair:
        return self._between(lambda case: np.exp(case.logs(t)[FAILS]), t)

    def mean_until(self, t: Array) -> Pair:
        return self._between(lambda case: mean_unavailability(case, t), t)

    def in_the_long_run(self) -> tuple[float, float]:
        low, high = (np.array(_steady(case).unavailability if case else 0.0) for case in (self.best, self.worst))
        low, high = outward(low, high)
        return float(low), float(high)

    @property
    def highest_frequency(self) -> float | None:
        """About the most that its rate of failure can be in the long run."""
        return _steady(self.worst).frequency


def _one_side(design: Design, is_best: bool) -> Exact | None:
    """The availability of a case of a design with queues. It may have a wide graph, or a coverage, besides."""
    if isinstance(solution := solve(design, Measure.AVAILABILITY), Unsolved):
        return None if is_best else uncovered.worst_case(design)
    cases = solution.close_cases(1.0, steady_state=True)
    return Exact(design, Measure.AVAILABILITY, cases.best if is_best else cases.worst)


def availability_bounds(design: Design) -> AvailabilityBounds | None:
    if worst := uncovered.worst_case(design):
        return AvailabilityBounds(None, worst)
    with suppress(LimitError):
        if (cases := queue_cases(design)) and (worst := _one_side(cases.worst, is_best=False)):
            best, start = _one_side(cases.best, is_best=True), _one_side(cases.best, is_best=False)
            is_sure = best and start and best.logs(np.zeros(1))[FAILS] == start.logs(np.zeros(1))[FAILS]
            return AvailabilityBounds(best, worst, bool(is_sure))
    return None


def unavailability_bounds(design: Design, t: Array) -> Pair:
    """Of any repaired design, at some times."""
    if not isinstance(solution := solve(design, Measure.AVAILABILITY), Unsolved):
        return solution.failure_bounds(t)
    if (bounds := availability_bounds(design)) is None:
        raise solution.refusal()
    return bounds.at(t)


def bounds_of_queues(design: Design) -> dict[Curve, AvailabilityBounds]:
    """Of each block with crews by itself, under the curve that it has as a leaf."""
    found: dict[Curve, AvailabilityBounds] = {}
    for alone in map(Design, unsolved_queues(design)):
        if bounds := availability_bounds(alone):
            found |= {leaf.curve: bounds for leaf, _ in reduction_of(alone).survival.leaves()}
    return found
