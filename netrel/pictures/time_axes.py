"""Which times a plot of some designs shows."""

from collections.abc import Sequence

import numpy as np

from netrel.laws.lifetimes import constant_rate
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.solve.measures import Measure, measures_of
from netrel.solve.time_scales import round_times, span_of

_POINTS, _POINTS_IN_A_SAWTOOTH = 200, 721
_MOST_TEETH = 60  # of a sawtooth, that can still be told apart
_MOST_TIPS = 3000  # of one schedule, that are each drawn
_WIDE = 60  # times the median; a life that reaches further wants a log axis


def _whole_lives(designs: Sequence[Design], crossings: list[float]) -> tuple[float, float, bool]:
    """The first and last times that show the lives and the crossings near them, and whether that range is wide."""
    spans = [span_of(x, [1e-6, 0.5, 0.99]) for x in designs if x.timed]
    # A design that never fails, or never works, has no span of its own.
    marks = np.clip([span for span in spans if 0 < span[1] < np.inf] or [np.array([1e-3, 0.5, 1])], 1e-200, 1e200)
    first, middle, last = marks[:, 0].min(), marks[:, 1].min(), marks[:, 2].max()
    low = min([max(first, middle * 1e-4), *(x / 3 for x in crossings if x > middle * 1e-6)])
    high = max([last, *(1.15 * x for x in crossings if x < 2 * last)])
    return low, high, high > _WIDE * middle


def _around(chosen: list[float], crossings: list[float], most: float) -> tuple[float, float, bool]:
    """The same for the times that matter to the user."""
    high = min(1.25 * max([*chosen, *(x for x in crossings if x < 2 * max(chosen))]), most)
    return min([high / 300, *(x / 3 for x in chosen + crossings if x > high * 1e-9)]), high, False


def for_lives(
    designs: Sequence[Design], crossings: Sequence[float], kind: str, at: Sequence[float]
) -> tuple[Array, bool]:
    """The times for a curve of the life, and whether they want a log axis."""
    shown, along_q = [x for x in crossings if x > 1e-300], any(design.unknown for design in designs)
    if not at and any(Measure.AVAILABILITY in measures_of(design) for design in designs):
        at = round_times(designs)[-1:]  # the first failure may be ages away
    if chosen := [t for t in at if 0 < t < 1e300]:
        low, high, is_wide = _around(chosen, shown, 1.0 if along_q else np.inf)
    elif along_q:  # the hazard is infinite at q = 1
        low, high, is_wide = max(1e-12, min([1e-3, *(x / 3 for x in shown)])), 0.9 if kind == "hazard" else 1.0, False
    else:
        low, high, is_wide = _whole_lives(designs, shown)
    if kind == "failure" or is_wide:
        return np.geomspace(min(low, high / 10), high, _POINTS), True
    return np.linspace(0, high, _POINTS), False


def for_downtime(designs: Sequence[Design], at: Sequence[float]) -> Array:
    """Under proof tests, the mission; or three intervals between tests. Without tests, until it settles."""
    tests = {test for design in designs for test in design.tests}
    if not tests:
        repairs = [unit.maintenance.typical_repair for design in designs for unit in design.maintained]
        lives = [unit.life for design in designs for unit in design.maintained if not constant_rate(unit.life)]
        if repairs and not lives and not any(design.never_restored and design.maintained for design in designs):
            return np.linspace(0, 8 * max(repairs), _POINTS)
        end = max(at, default=0) or max(round_times(designs)[-1], 4 * min((x.midlife() for x in lives), default=0))
        return np.linspace(0, end, _POINTS_IN_A_SAWTOOTH if lives else _POINTS)
    longest, shortest = (float(pick(test.every for test in tests)) for pick in (max, min))
    end = max(at, default=0) or 3 * longest
    if not any(design.never_restored for design in designs):  # it repeats itself, so its start will do
        end = min(end, max(3 * longest, _MOST_TEETH * shortest))
    drawn = [test for test in tests if end < _MOST_TIPS * test.every]
    instants = np.concatenate([np.zeros(1), *(np.arange(float(x.first), end, float(x.every)) for x in drawn)])
    # Each tooth has its tip, and rises steeply from its foot on a logarithmic axis.
    teeth = instants[:, None] + shortest * np.array([0, 1e-4, 3e-3, 0.02, 0.06, 0.15, 0.3, 0.6])
    return np.unique(np.r_[np.linspace(0, end, _POINTS_IN_A_SAWTOOTH), teeth[teeth < end]])
