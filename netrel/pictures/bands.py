"""What is known of a design's curve, for a plot: the curve itself, bounds on it, or a simulation of it."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from netrel import budget
from netrel.errors import LimitError
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.solve.availability_bounds import availability_bounds
from netrel.solve.dispatch import solved
from netrel.solve.estimates import CONFIDENCE, Estimate, runs_of
from netrel.solve.first_failure_bounds import first_failure_bounds
from netrel.solve.measures import Measure
from netrel.solve.solutions import FAILS, Exact

VISIBLE = 5e-3  # bounds that are relatively closer than this are drawn as one line
SHARE_OF_A_CURVE = 0.2  # of the budget that is left
_STEPS = 10  # of a simulated unavailability, each its mean over a stretch; too few runs are down at any one instant
_FEWEST_SEEN = 30  # failures, for a simulation to say more than the bounds
_SIMULATED = f" (simulated, {float(CONFIDENCE):.0%} band)"  # short enough to be kept when a long label is cut


class Band(NamedTuple):
    """The least and the most that a curve can be, and the line to draw; that is NaN where there is none."""

    low: Array
    high: Array
    line: Array
    remark: str = ""  # after the design's name in the legend

    def complement(self) -> "Band":
        return Band(1 - self.high, 1 - self.low, 1 - self.line, self.remark.replace("upper", "lower"))


def _between(low: Array, high: Array) -> Band:
    return Band(low, high, np.where(high <= low * (1 + 2 * VISIBLE), (low + high) / 2, np.nan))


def _of_estimates(estimates: list[Estimate]) -> Array:
    return np.array([(*own.interval, own.value) for own in estimates]).T


def _first_failure(design: Design, t: Array) -> Band:
    low, high = first_failure_bounds(design, t)
    with suppress(LimitError):
        runs = runs_of(design)
        if high[-1] > 1.05 * low[-1] and high[-1] * runs.affordable(t[-1]) > _FEWEST_SEEN:
            least, most, seen = _of_estimates(runs.failure_curve(t))
            low, high = np.clip(least, low, high), np.clip(most, low, high)
            return Band(low, high, np.where(seen > 0, np.clip(seen, low, high), np.nan), _SIMULATED)
    return Band(low, high, high, " (upper bound)")


def _unavailability(design: Design, t: Array) -> Band:
    if bounds := availability_bounds(design):
        low, high = bounds.at(t)
        failures = (bounds.highest_frequency or 0) * t[-1] * runs_of(design).affordable(t[-1])
        if bounds.best is None or failures < _STEPS * _FEWEST_SEEN:  # with no best case, the worst is a close one
            return Band(low, high, high, " (upper bound)")
    edges = np.linspace(0, t[-1], _STEPS + 1)
    stretches = runs_of(design).between(edges)
    low, high, line = _of_estimates([own["unavailability"] for own in stretches])[:, edges[1:-1].searchsorted(t)]
    return Band(low, high, line, _SIMULATED)


def band_of(design: Design, measure: Measure, t: Array, tail: int) -> Band:
    """Of one tail of a measure, at rising times."""
    with budget.question(), budget.share(SHARE_OF_A_CURVE):
        with suppress(LimitError):
            solution = solved(design, measure)
            if isinstance(solution, Exact):
                return _between(*np.exp([solution.logs(t, deep=False)[tail]] * 2))
            return _between(*np.exp(solution.bounds(t, VISIBLE)[2 * tail : 2 * tail + 2]))
        found = (_first_failure if measure is Measure.RELIABILITY else _unavailability)(design, t)
    return found if tail == FAILS else found.complement()
