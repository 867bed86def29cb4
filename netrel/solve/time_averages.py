"""The mean unavailability over [0, t], by quadrature between the corners of the curve or the proof tests."""

import math
from functools import partial

import numpy as np

from netrel.evaluate.survival import Survival
from netrel.laws.maintenance import schedule_of
from netrel.model.design import Design
from netrel.numerics import periodic
from netrel.numerics.logs import Array
from netrel.solve.cases import Cases, between
from netrel.solve.dispatch import solved
from netrel.solve.measures import leading_measure
from netrel.solve.solutions import FAILS, Bounded, Solution

_FIRST_LOG_TIME, _LOG_STEP = -44, 2.0  # the edges of the first panels, in log time from the earliest end


def mean_unavailability(solution: Solution, t: Array) -> Array:
    """The share of the time from 0 to t that is spent down."""
    has_span = (t > 0) & (t < np.inf)
    found = np.zeros(t.shape)
    found[~has_span] = np.exp(solution.logs(t[~has_span])[FAILS])
    if (ends := np.unique(t[has_span])).size:
        solution = solution.latest()
        if isinstance(solution, Bounded):
            with solution.settings.applied():
                means = _bounded_means(solution, ends)
        else:
            find = partial(_means, solution.design, solution.survival, ends)
            is_the_mission = ends.tolist() == [solution.design.mission]  # which each pair of a comparison asks for
            means = solution.remembered("mean over the mission", find) if is_the_mission else find()
        found[has_span] = means[np.searchsorted(ends, t[has_span])]
    return found


def mean_over_mission(design: Design) -> float:
    solution = solved(design, leading_measure(design))
    return float(mean_unavailability(solution, np.array([design.mission]))[0])


def _means(design: Design, survival: Survival, ends: Array) -> Array:
    """The mean unavailability up to each of some rising times."""

    def log_down(times: Array) -> Array:
        return survival.logs(times)[FAILS]

    if schedule := schedule_of(design.tests):
        return np.array([periodic.integral(log_down, schedule, end) for end in ends]) / ends
    steps = np.arange(_FIRST_LOG_TIME, math.log(ends[-1]) - math.log(ends[0]), _LOG_STEP)
    corners = [float(corner) for unit in design.units for corner in unit.life.corners if corner < ends[-1]]
    edges = np.unique(np.r_[0, np.exp(math.log(ends[0]) + steps), ends, corners])
    owners = np.searchsorted(ends, edges[1:]).clip(0, len(ends) - 1)
    log_areas = periodic.log_areas(log_down, edges[:-1], edges[1:], owners)  # an area may underflow, and its mean not
    return np.exp(np.logaddexp.accumulate(log_areas) - np.log(ends))


def _bounded_means(solution: Bounded, ends: Array) -> Array:
    """The same, between the means of the best and the worst case."""
    design, enclosure, tolerance = solution.design, solution.enclosure, solution.settings.tolerance
    low, high = np.zeros(len(ends)), np.ones(len(ends))

    def read(cases: Cases, at: Array) -> Array:
        low[at] = np.maximum(low[at], _means(design, cases.best, ends[at]))
        high[at] = np.minimum(high[at], low[at] if cases.are_exact else _means(design, cases.worst, ends[at]))
        return high[at] <= low[at] * (1 + tolerance)

    schedule = schedule_of(design.tests)
    tests = schedule.instants if schedule else np.zeros(0)
    goals = [enclosure.hardest(np.r_[tests[tests < end], end], False) for end in ends]
    enclosure.tighten(read, np.array(goals), False, tolerance / 2)
    if (loose := np.flatnonzero(~(high <= low * (1 + tolerance)))).size:
        at = loose[0]
        raise enclosure.refusal(f"the mean unavailability up to {ends[at]:g} is {between(low[at], high[at])}")
    return (low + high) / 2
