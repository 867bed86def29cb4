"""The expected number of times that a design goes down by a time.

With independent repair, the rate at which it does is Σ Birnbaum importance × each unit's own intensity of failure. The
reduced form gives that as its density, so the count is one integral. A design that is down at the start has one more.
"""

import math
from functools import partial

import numpy as np

from netrel import budget
from netrel.errors import USE_SIMULATION, BadValue, LimitError
from netrel.evaluate.survival import Survival
from netrel.laws.maintenance import schedule_of
from netrel.laws.replacement import Replaced
from netrel.model.design import Design, Regime
from netrel.numerics import periodic
from netrel.numerics.logs import Array
from netrel.numerics.periodic import LogFunction
from netrel.solve import uncovered
from netrel.solve.cases import Cases, between
from netrel.solve.dispatch import solve, solved
from netrel.solve.long_run import long_run
from netrel.solve.measures import Measure
from netrel.solve.solutions import FAILS, Bounded, Unsolved
from netrel.solve.time_averages import log_integrals_until, repeats_with_its_tests

_BEFORE_ANY_REPAIR = 1e-12  # of the shortest repair or interval: until then, the count is the chance of being down
_EARLIEST = 1e-280
_MISSED = 1e-7  # the share of the failures that may come at the very instant of a renewal, where no density has them


def _refuse_sudden_failures(design: Design, ends: Array, counts: Array) -> None:
    """A life with mass below 0 may end at the instant of a test or a replacement."""
    for unit in design.timed:
        intervals = [float(test.every) for test in unit.maintenance.tests] if unit.maintenance else []
        intervals += [float(unit.life.age)] if isinstance(unit.life, Replaced) else []
        if intervals and (at_once := math.exp(unit.life.logs_at([0.0])[FAILS][0])):
            renewals = np.floor(ends / min(intervals)) * len(intervals)
            if (at_once * float(design.units[unit]) * renewals > _MISSED * counts).any():
                reason = f"{unit.name!r} can fail at the very instant that it is made new, so failures are not counted"
                raise LimitError(reason, USE_SIMULATION)


def counted(design: Design, survival: Survival, ends: Array, log_rate: LogFunction | None = None) -> Array:
    """Up to each of some rising times, for a repaired design or a part of it. `log_rate` may replace its density."""
    if ends[0] < _EARLIEST:
        later = counted(design, survival, ends[1:], log_rate) if len(ends) > 1 else ends[1:]
        return np.r_[np.exp(survival.logs(ends[:1])[FAILS]), later]
    log_rate = log_rate or survival.log_density
    lives = {unit.life for unit in design.timed}
    has_poles = any(life.log_hazard_at([0.0])[0] == np.inf for life in lives) if design.tests else False
    if repeats_with_its_tests(design) and not has_poles and (schedule := schedule_of(design.tests)):
        start, areas = 0.0, np.array([periodic.integral(log_rate, schedule, end) for end in ends])
    else:
        plans = {unit.maintenance for unit in design.maintained}
        scales = [ends[0], *(plan.typical_repair for plan in plans if plan.repair), *(x.first for x in design.tests)]
        start = _BEFORE_ANY_REPAIR * float(min(scales))
        areas = np.exp(log_integrals_until(design, survival, log_rate, start, ends))
    counts = np.exp(survival.logs(np.array([start]))[FAILS]) + areas
    _refuse_sudden_failures(design, ends, counts)
    return counts


def _highest_log_rate(solution: Bounded, cases: Cases, t: Array) -> Array:
    """The most that the density of a wide graph can be."""
    with np.errstate(all="ignore"):
        density, error = solution.enclosure.density_and_error(cases, t, False)
        return np.log(density + error)


def count_bounds(solution: Bounded, ends: Array) -> tuple[Array, Array]:
    """The least and the most that the counts of a wide graph can be."""
    design, enclosure, tolerance = solution.design, solution.enclosure, solution.settings.tolerance
    low, high = np.zeros(len(ends)), np.full(len(ends), np.inf)

    def read(cases: Cases, at: Array) -> Array:
        if cases.are_exact:
            low[at] = high[at] = counted(design, cases.best, ends[at])
        else:
            high[at] = counted(design, cases.worst, ends[at], partial(_highest_log_rate, solution, cases))
            low[at] = 2 * counted(design, cases.best, ends[at]) - high[at]  # the error is the same on both sides
        return high[at] <= low[at] * (1 + tolerance)

    def find() -> tuple[Array, Array]:
        with solution.settings.applied(), budget.question():
            enclosure.tighten(read, ends, False, tolerance / 10)
        return low.clip(0), high

    return solution.remembered(("counts", tolerance, ends.tobytes()), find)


def _under_repair(design: Design, ends: Array) -> Array:
    if steady := design.with_only_an_availability:
        raise LimitError(f"{steady[0].name!r} has only an availability, so its failures cannot be counted over time.")
    solution = solve(design, Measure.AVAILABILITY)
    if isinstance(solution, Unsolved):
        if (worst_case := uncovered.worst_case(design)) is None:
            raise solution.refusal()
        solution = worst_case
    if isinstance(solution := solution.latest(), Bounded):
        low, high = count_bounds(solution, ends)
        if (loose := np.flatnonzero(~(high <= low * (1 + solution.settings.tolerance)))).size:
            at = loose[0]
            raise solution.enclosure.refusal(f"the expected failures by {ends[at]:g} are {between(low[at], high[at])}")
        return (low + high) / 2
    return solution.remembered(("counts", ends.tobytes()), partial(counted, design, solution.survival, ends))


def expected_failures(design: Design, t: Array) -> Array:
    """At finite times. Without repair a design fails at most once, so this is the probability that it has."""
    if design.regime is Regime.UNREPAIRED:
        return np.exp(solved(design, Measure.RELIABILITY).logs(t, tail=FAILS)[FAILS])
    if np.isinf(t).any():
        raise BadValue("a time must be finite. For the rate of failures in the limit, use long_run().")
    if design.regime is Regime.CONSTANT_AVAILABILITY:
        if (frequency := long_run(solved(design, Measure.LONG_RUN)).frequency) is None:
            raise LimitError(f"it is not known how often {design.title} fails. Give each unit an mtbf and an mttr.")
        return frequency * t.clip(0)
    found, is_begun = np.zeros(t.shape), t >= 0
    if (ends := np.unique(t[is_begun])).size:
        found[is_begun] = _under_repair(design, ends)[np.searchsorted(ends, t[is_begun])]
    return found
