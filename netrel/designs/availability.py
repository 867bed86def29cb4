"""How much of the time a design is down: at a time, on average, and in the long run.

Units are repaired independently, so the design's unavailability is its reduced form fed theirs. Its frequency of
failure is Σ Birnbaum importance × the unit's own frequency, which is what the form gives as a density.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from netrel.designs.cases import Cases, between
from netrel.designs.design import Design
from netrel.designs.enclosure import Enclosure
from netrel.errors import BadValue, LimitError
from netrel.evaluate.survival import Survival
from netrel.laws.lifetimes import ConstantAvailability, constant_rate
from netrel.laws.quantities import YEAR, hours_in
from netrel.laws.repair import Renewed, Tested, schedule_of
from netrel.numerics import periodic
from netrel.numerics.logs import Array, Pair
from netrel.running import relative_tolerance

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


def obstacle(design: Design, long_run: bool = False) -> str:
    """Why there is no formula for the chance of being down, if there is none."""
    for unit in design.units:
        if isinstance(law := unit.law, Renewed) and law.obstacle and not (long_run and not hasattr(law, "every")):
            return f"{unit.name!r} {law.obstacle}"
    return ""


def check(design: Design, long_run: bool = False) -> None:
    if reason := obstacle(design, long_run):
        figure = "long-run figures" if long_run else "unavailability at a time"
        raise LimitError(f"{design.title} has no exact {figure}, since {reason}. Use `netrel simulate`.")


def logs(design: Design, t: Array) -> Pair:
    """The logarithms of the chances of being up, and down."""
    check(design)
    if design.renewed and np.isinf(t).any():
        raise BadValue("a time must be finite. For the limit, use long_run().")
    up, down = design.uptime.survival.logs(np.clip(t.ravel(), 0, 1.7e308))
    return np.where(t < 0, 0.0, up.reshape(t.shape)), np.where(t < 0, -np.inf, down.reshape(t.shape))


def _mean_downs(design: Design, survival: Survival, ends: Array) -> Array:
    """The mean unavailability up to each of some rising times."""

    def log_down(times: Array) -> Array:
        return survival.logs(times)[1]

    if schedule := schedule_of(unit.law for unit in design.units):
        return np.array([periodic.integral(log_down, schedule, end) for end in ends]) / ends
    steps = np.arange(-44, math.log(ends[-1]) - math.log(ends[0]), 2.0)
    corners = [float(corner) for unit in design.units for corner in unit.law.corners if corner < ends[-1]]
    edges = np.unique(np.r_[0, ends[0] * np.exp(steps), ends, corners])
    owners = np.searchsorted(ends, edges[1:]).clip(0, len(ends) - 1)
    return np.cumsum(periodic.areas(log_down, edges[:-1], edges[1:], owners)) / ends


def _hardest(enclosure: Enclosure, t: Array, steady_state: bool) -> float:
    """Of some times, the one at which the bounds are the farthest apart."""
    return float(t[enclosure.rough(float(t.max()), steady_state).bounds(t, steady_state).width.argmax()])


def _enclosed_mean_downs(design: Design, enclosure: Enclosure, ends: Array) -> Array:
    """The same, between the means of the best and the worst case."""
    low, high, tolerance = np.zeros(len(ends)), np.ones(len(ends)), relative_tolerance.get()

    def read(cases: Cases, at: Array) -> Array:
        low[at] = np.maximum(low[at], _mean_downs(design, cases.best, ends[at]))
        high[at] = np.minimum(high[at], low[at] if cases.are_exact else _mean_downs(design, cases.worst, ends[at]))
        return high[at] <= low[at] * (1 + tolerance)

    schedule = schedule_of(unit.law for unit in design.units)
    tests = schedule.instants if schedule else np.zeros(0)
    goals = [_hardest(enclosure, np.r_[tests[tests < end], end], False) for end in ends]
    enclosure.tighten(read, np.array(goals), False, tolerance / 2)
    if (loose := np.flatnonzero(~(high <= low * (1 + tolerance)))).size:
        at = loose[0]
        raise enclosure.refusal(f"the mean unavailability up to {ends[at]:g} is {between(low[at], high[at])}")
    return (low + high) / 2


def mean_unavailability(design: Design, t: Array) -> Array:
    """The share of the time from 0 to t that is spent down."""
    check(design)
    has_span = (t > 0) & (t < np.inf)
    found = np.zeros(t.shape)
    found[~has_span] = np.exp(logs(design, t[~has_span])[1])
    if (ends := np.unique(t[has_span])).size:
        uptime = design.uptime
        means = (
            _enclosed_mean_downs(design, uptime.enclosure, ends)
            if uptime.enclosure
            else _mean_downs(design, uptime.survival, ends)
        )
        found[has_span] = means[np.searchsorted(ends, t[has_span])]
    return found


def long_run(design: Design) -> LongRun:
    if design.axis == "q":
        raise BadValue(f"{design.title} has units of unknown law, so it has no long run.")
    check(design, long_run=True)
    enclosure = design.uptime.enclosure
    key = f"long run within {relative_tolerance.get()}" if enclosure else "long run"
    if key not in design.results:
        design.results[key] = _enclosed_long_run(design, enclosure) if enclosure else _exact_long_run(design)
    return design.results[key]


def _averages(design: Design, readings: Readings, rows: int) -> Array:
    """The long-run mean of each row of readings, which are logarithms. One that cannot be integrated is NaN."""
    if not (schedule := schedule_of(unit.law for unit in design.units)):
        return np.exp(readings(np.ones(1), None))[:, 0]
    lives = [unit.law.life for unit in design.units if isinstance(unit.law, Tested)]
    singular, means = not all(map(constant_rate, lives)), []
    known: dict[bytes, Array] = {}  # the integrals of the rows start from the same points

    def one_row(row: int, since: Array, t: Array) -> Array:
        if (key := since.tobytes() + t.tobytes()) not in known:
            known[key] = readings(t, since)
        return known[key][row]

    for row in range(rows):
        value, error = periodic.over_one_period(partial(one_row, row), schedule, singular)
        is_known = error[0] <= value[0] + math.log(1e-7) or error[0] < -700
        means.append(math.exp(value[0]) / schedule.period if is_known else math.nan)
    return np.array(means)


def _exact_long_run(design: Design) -> LongRun:
    survival = design.uptime.survival

    def readings(t: Array, since: Array | None) -> Array:
        up, down, hazard = survival.with_hazard(t, steady_state=True, since=since)
        return np.array([up, down, np.where(up == -np.inf, -np.inf, up + hazard)])

    up, down, frequency = _averages(design, readings, 3).tolist()
    if math.isnan(up + down):
        raise LimitError(f"the long run of {design.title} cannot be integrated to 1e-7. Use `netrel simulate`.")
    return _figures(design, up, down, frequency, (down * (1 - 1e-7), down * (1 + 1e-7)))


def _enclosed_long_run(design: Design, enclosure: Enclosure) -> LongRun:
    """Between the long runs of the best and the worst case. The frequency's error is as in `Enclosure.rates`."""
    tolerance, found, known = relative_tolerance.get(), list[LongRun](), [0.0, 1.0]

    def readings(case: Survival, t: Array, since: Array | None) -> Array:
        up, down, density, hazards = enclosure.rates(case, t, True, since)
        return np.array([up, down, density, np.where(down == -np.inf, -np.inf, down + hazards)])

    def read(cases: Cases, _: Array) -> Array:
        if cases.are_exact:
            found.append(_exact_long_run(design))
            return np.ones(1, bool)
        with np.errstate(all="ignore"):
            best, worst = (_averages(design, partial(readings, case), 4) for case in cases[:2])
        known[:] = float(np.fmax(known[0], best[1])), float(np.fmin(known[1], worst[1]))
        (up, down, frequency, _), errors = (best + worst) / 2, np.abs(best - worst)
        if not (errors[0] <= tolerance * up and errors[1] <= tolerance * down):
            return np.zeros(1, bool)
        has_frequency = errors[2] + errors[3] <= tolerance * frequency
        ends = known[0] * (1 - 1e-8), known[1] * (1 + 1e-8)
        found.append(_figures(design, float(up), float(down), float(frequency) if has_frequency else math.nan, ends))
        return np.array([has_frequency or not _has_frequency(design) or errors[1] <= 1e-12 * down])

    schedule = schedule_of(unit.law for unit in design.units)
    goal = _hardest(enclosure, schedule.instants, True) if schedule else 1.0
    enclosure.tighten(read, np.array([goal]), True, tolerance / 10)
    if not found:
        raise enclosure.refusal(f"the long-run unavailability is {between(*known)}")
    return found[-1]


def _has_frequency(design: Design) -> bool:
    """False if it is not known how often some unit fails, or if a unit can fail at the very instant of a test."""
    for law in (unit.law for unit in design.units):
        if isinstance(law, ConstantAvailability) and law.rate is None and law.p < 1:
            return False
        if isinstance(law, Tested) and law.life.logs_at([0.0])[1][0] > -np.inf:
            return False
    return True


def _figures(design: Design, up: float, down: float, frequency: float, ends: tuple[float, float]) -> LongRun:
    hours = hours_in(design.time_unit)
    downtime = None if hours is None else down * float(YEAR / hours)
    if math.isnan(frequency) or not _has_frequency(design):
        return LongRun(down, downtime, None, None, None, up, ends)
    mean_up, mean_down = (
        share / frequency if frequency else math.inf * share if share else 0.0 for share in (up, down)
    )
    return LongRun(down, downtime, frequency, mean_up, mean_down, up, ends)
