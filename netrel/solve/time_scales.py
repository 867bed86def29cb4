"""Round times that suit some designs, for a question that names none."""

import math
from collections.abc import Sequence

import numpy as np

from netrel.laws.maintenance import schedule_of
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.simulation.lifetimes import LifetimeSampler
from netrel.solve.dispatch import solve
from netrel.solve.measures import Measure
from netrel.solve.quantiles import life_span
from netrel.solve.solutions import Unsolved

_ROUND_VALUES_OF_Q = [0.001, 0.01, 0.1, 0.25, 0.5, 0.75, 0.9]
_PILOT_RUNS = 1000


def span_of(design: Design, shares: Sequence[float]) -> Array:
    """About when these shares have failed. If its life has no solution, some simulated lives show that."""
    if not isinstance(life := solve(design, Measure.RELIABILITY), Unsolved):
        return life_span(life, shares)
    sampler = LifetimeSampler(design.core)
    sampler.check()
    lives = sampler.sample(np.random.default_rng(0), min(sampler.pilot[0], _PILOT_RUNS))
    lives = lives[(lives > 0) & (lives < np.inf)]
    return np.quantile(lives, shares) if lives.size else np.zeros(len(shares))


def round_times(designs: Sequence[Design]) -> list[float]:
    """A few round times that span the designs' lives."""
    timed = [design for design in designs if design.axis == "time"]
    if not timed:
        return list(_ROUND_VALUES_OF_Q) if any(design.unknown for design in designs) else []
    if maintained := [unit for design in designs for unit in design.maintained]:
        # The first failure may be ages away. What matters is the span from one repair or test to a long mission.
        cycle = max(unit.maintenance.typical_repair + float(unit.maintenance.longest_interval) for unit in maintained)
        ends = cycle, max(10 * cycle, min(unit.life.midlife() for unit in maintained) / 4)
        return spread(*np.clip(ends, 1e-300, 1e300).tolist())
    marks = np.concatenate([span_of(design, [0.002, 0.95]) for design in timed])
    marks = marks[(marks > 1e-300) & (marks < 1e300)]
    return spread(marks.min(), marks.max()) if marks.size else [1.0]


def typical_time(design: Design) -> float:
    """A round time by which about a tenth have failed."""
    t = span_of(design, [0.1])[0] if design.axis == "time" else 0.1
    return float(f"{t:.1e}") if 0 < t < math.inf else 1.0


def long_run_instant(design: Design) -> float:
    """The time that stands for the long run: just before the last test of their period. Without tests, any will do."""
    schedule = schedule_of(design.tests)
    return schedule.period if schedule else 1.0


def telling_time(design: Design, chosen: Sequence[float]) -> float | None:
    """One time at which to weigh a design's units. Under proof tests they are then due, and at their weakest."""
    if design.axis == "fixed":
        return None
    if design.tests and not (chosen and design.never_restored):
        return long_run_instant(design)
    if chosen:
        return chosen[0]
    return round_times([design])[-1] if design.maintained else typical_time(design)


def spread(low: float, high: float) -> list[float]:
    """Five to ten round numbers from about `low` to about `high`.

    >>> spread(120, 9000)
    [100.0, 200.0, 500.0, 1000.0, 2000.0, 5000.0, 10000.0]
    """
    if high < 8 * low:
        span = max(high - low, 1e-9 * high)
        power = math.floor(math.log10(span / 8))
        step = next(m for m in (1, 2, 5, 10) if m * 10.0**power >= span / 8)
        size = step * 10.0**power
        return [float(f"{i * step}e{power}") for i in range(max(1, int(low / size)), math.ceil(high / size) + 1)]
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for leads in ((1, 2, 5), (1, 3), (1,)):
        marks = [float(f"{lead}e{power}") for power in decades for lead in leads]
        marks = marks[max(0, int(np.searchsorted(marks, low, "right")) - 1) : np.searchsorted(marks, high) + 1]
        if len(marks) <= 9:
            break
    return marks[:: math.ceil(len(marks) / 10)]
