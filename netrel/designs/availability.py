"""How much of the time a design is down: at a time, on average, and in the long run.

Units are repaired independently, so the design's unavailability is its reduced form fed theirs. Its frequency of
failure is Σ Birnbaum importance × the unit's own frequency, which is what the form gives as a density.
"""

import math
from dataclasses import dataclass

import numpy as np

from netrel.designs.design import Design
from netrel.errors import BadValue, LimitError
from netrel.laws.lifetimes import Availability
from netrel.laws.quantities import YEAR, hours_in
from netrel.laws.repair import Renewed, schedule_of
from netrel.numerics import periodic
from netrel.numerics.logs import Array, Pair


@dataclass(frozen=True)
class LongRun:
    """With tests, each is averaged over their common period. Times are in the design's unit. Unknowns are None."""

    unavailability: float
    downtime_per_year: float | None
    frequency: float | None
    mean_up: float | None
    mean_down: float | None
    _availability: float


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


def mean_unavailability(design: Design, t: Array) -> Array:
    """The share of the time from 0 to t that is spent down."""
    at_once = np.exp(logs(design, t)[1])
    ends = np.unique(t[(t > 0) & (t < np.inf)])
    if not ends.size:
        return at_once

    def log_down(times: Array) -> Array:
        return design.uptime.survival.logs(times)[1]

    if schedule := schedule_of(unit.law for unit in design.units):
        areas = np.array([periodic.integral(log_down, schedule, end) for end in ends])
    else:
        steps = np.arange(-44, math.log(ends[-1]) - math.log(ends[0]), 2.0)
        corners = [float(corner) for unit in design.units for corner in unit.law.corners if corner < ends[-1]]
        edges = np.unique(np.r_[0, ends[0] * np.exp(steps), ends, corners])
        areas = np.cumsum(
            periodic.areas(log_down, edges[:-1], edges[1:], np.searchsorted(ends, edges[1:]).clip(0, len(ends) - 1))
        )
    return np.where(np.isin(t, ends), (areas / ends)[np.searchsorted(ends, t).clip(0, len(ends) - 1)], at_once)


def long_run(design: Design) -> LongRun:
    if design.axis == "q":
        raise BadValue(f"{design.title} has units of unknown law, so it has no long run.")
    if "long run" not in design.results:
        check(design, long_run=True)
        design.results["long run"] = _long_run(design)
    return design.results["long run"]


def _long_run(design: Design) -> LongRun:
    survival = design.uptime.survival

    def readings(t: Array) -> Array:
        up, down, hazard = survival.with_hazard(t, settled=True)
        return np.array([up, down, np.where(up == -np.inf, -np.inf, up + hazard)])

    if schedule := schedule_of(unit.law for unit in design.units):
        up, down, frequency = (
            periodic.integral(lambda t, row=row: readings(t)[row], schedule, schedule.period) / schedule.period  # type: ignore[misc]
            for row in range(3)
        )
    else:
        up, down, frequency = np.exp(readings(np.ones(1)))[:, 0].tolist()
    hours = hours_in(design.time_unit)
    downtime = None if hours is None else down * float(YEAR / hours)
    if math.isnan(frequency) or any(
        isinstance(unit.law, Availability) and unit.law.rate is None and unit.law.p < 1 for unit in design.units
    ):
        return LongRun(down, downtime, None, None, None, up)
    mean_up, mean_down = (
        share / frequency if frequency else math.inf * share if share else 0.0 for share in (up, down)
    )
    return LongRun(down, downtime, frequency, mean_up, mean_down, up)
