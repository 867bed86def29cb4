"""The steady state of a design: its unavailability, its frequency of failure, and its mean up and down times.

Units are repaired independently, so the design's unavailability is its reduced form fed theirs. Its frequency of
failure is Σ Birnbaum importance × the unit's own frequency, which is what the form gives as a density.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from netrel.errors import USE_SIMULATION, BadValue, LimitError
from netrel.evaluate.survival import Survival
from netrel.laws.lifetimes import ConstantAvailability, Law, constant_rate
from netrel.laws.maintenance import schedule_of
from netrel.laws.quantities import YEAR, hours_in
from netrel.model.design import Design
from netrel.numerics import periodic
from netrel.numerics.logs import Array
from netrel.solve.cases import Cases, between
from netrel.solve.kinks import late_period
from netrel.solve.solutions import Bounded, Solution

_ACCURACY = 1e-7  # relative, of an average over the period of the tests
Readings = Callable[[Array, Array | None], Array]  # at some times, counted from some instants of the test cycle


@dataclass(frozen=True)
class LongRun:
    """With tests, each is averaged over their common period. Times are in the design's unit. Unknowns are None."""

    unavailability: float
    downtime_per_year: float | None
    frequency: float | None
    mean_up: float | None
    mean_down: float | None
    _availability: float
    _bounds: tuple[float, float]  # on the unavailability
    cost_rate: float | None = None  # of its upkeep, in a unit of time; see `solve.upkeep`
    _absent: tuple[str, ...] = ("cost_rate",)  # the keys that do not apply


def long_run(solution: Solution) -> LongRun:
    """The figures of a solution for the measure `LONG_RUN`."""
    design, solution = solution.design, solution.latest()
    if design.axis == "q":
        raise BadValue(f"{design.title} has units of unknown distribution, so it has no long run.")
    if isinstance(solution, Bounded):
        with solution.settings.applied():
            return solution.remembered(("within", solution.settings.tolerance), partial(_bounded, solution))
    return solution.remembered("figures", partial(_exact, design, solution.survival))


def _tested_lives(design: Design) -> list[Law]:
    return [unit.life for unit in design.maintained if unit.maintenance.tests]


def _averages(design: Design, readings: Readings, rows: int) -> Array:
    """The long-run mean of each row of readings, which are logarithms. One that cannot be integrated is NaN."""
    if not (schedule := late_period(design)):
        return np.exp(readings(np.ones(1), None))[:, 0]
    may_be_singular = not all(map(constant_rate, _tested_lives(design)))  # just after a test
    known: dict[bytes, Array] = {}  # the integrals of the rows start from the same points

    def one_row(row: int, since: Array, t: Array) -> Array:
        if (key := since.tobytes() + t.tobytes()) not in known:
            known[key] = readings(t, since)
        return known[key][row]

    means = []
    for row in range(rows):
        (value,), (error,) = periodic.over_one_period(partial(one_row, row), schedule, may_be_singular)
        is_known = error <= value + math.log(_ACCURACY) or error < -700
        means.append(math.exp(value) / schedule.period if is_known else math.nan)
    return np.array(means)


def _exact(design: Design, survival: Survival) -> LongRun:
    def readings(t: Array, since: Array | None) -> Array:
        up, down, hazard = survival.with_hazard(t, steady_state=True, since=since)
        return np.array([up, down, np.where(up == -np.inf, -np.inf, up + hazard)])

    up, down, frequency = _averages(design, readings, 3).tolist()
    if math.isnan(up + down):
        raise LimitError(f"the long run of {design.title} cannot be integrated to 1e-7", USE_SIMULATION)
    return _figures(design, up, down, frequency, (down * (1 - _ACCURACY), down * (1 + _ACCURACY)))


def _bounded(solution: Bounded) -> LongRun:
    """Between the long runs of the best and the worst case. The frequency's error is as in `Enclosure.rates`."""
    design, enclosure, tolerance = solution.design, solution.enclosure, solution.settings.tolerance
    found: list[LongRun] = []  # ever better figures
    known = [0.0, 1.0]  # the bounds on the unavailability so far

    def readings(case: Survival, t: Array, since: Array | None) -> Array:
        up, down, density, hazards = enclosure.rates(case, t, True, since)
        return np.array([up, down, density, np.where(down == -np.inf, -np.inf, down + hazards)])

    def is_enough(cases: Cases) -> bool:
        if cases.are_exact:
            found.append(_exact(design, cases.best))
            return True
        with np.errstate(all="ignore"):
            best, worst = (_averages(design, partial(readings, case), 4) for case in cases[:2])
        known[:] = float(np.fmax(known[0], best[1])), float(np.fmin(known[1], worst[1]))
        (up, down, frequency, _), errors = ((best + worst) / 2).tolist(), np.abs(best - worst)
        if not (errors[0] <= tolerance * up and errors[1] <= tolerance * down):
            return False
        has_frequency = errors[2] + errors[3] <= tolerance * frequency
        ends = known[0] * (1 - 1e-8), known[1] * (1 + 1e-8)
        found.append(_figures(design, up, down, frequency if has_frequency else math.nan, ends))
        return has_frequency or not _has_frequency(design) or errors[1] <= 1e-12 * down

    schedule = schedule_of(design.tests)
    goal = enclosure.hardest(schedule.instants, True) if schedule else 1.0
    enclosure.tighten(lambda cases, _: np.array([is_enough(cases)]), np.array([goal]), True, tolerance / 10)
    if not found:
        raise enclosure.refusal(f"the long-run unavailability is {between(*known)}")
    return found[-1]


def _has_frequency(design: Design) -> bool:
    """False if it is not known how often some unit fails, or if a unit can fail at the very instant of a test."""
    lives = (unit.life for unit in design.units)
    if any(isinstance(life, ConstantAvailability) and life.rate is None and life.p < 1 for life in lives):
        return False
    return all(life.logs_at([0.0])[1][0] == -np.inf for life in _tested_lives(design))


def _mean_spell(share: float, frequency: float) -> float:
    """The mean length of a spell up, or down, from the share of the time that is spent so."""
    if frequency:
        return share / frequency
    return math.inf if share else 0.0


def _figures(design: Design, up: float, down: float, frequency: float, ends: tuple[float, float]) -> LongRun:
    hours = hours_in(design.time_unit)
    downtime = None if hours is None else down * float(YEAR / hours)
    if math.isnan(frequency) or not _has_frequency(design):
        return LongRun(down, downtime, None, None, None, up, ends)
    return LongRun(down, downtime, frequency, _mean_spell(up, frequency), _mean_spell(down, frequency), up, ends)
