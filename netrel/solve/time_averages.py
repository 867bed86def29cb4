"""The mean unavailability over [0, t], by quadrature between the corners of the curve or the proof tests."""

import math
from functools import partial

import numpy as np

from netrel.errors import USE_SIMULATION, LimitError
from netrel.evaluate.survival import Survival
from netrel.laws.maintenance import schedule_of
from netrel.model.design import Design
from netrel.numerics import periodic
from netrel.numerics.logs import Array
from netrel.numerics.periodic import LogFunction
from netrel.numerics.quadrature import log_integrals
from netrel.solve.cases import Cases, between
from netrel.solve.dispatch import solved
from netrel.solve.kinks import kinks
from netrel.solve.measures import leading_measure
from netrel.solve.solutions import FAILS, Bounded, Solution

_FIRST_LOG_TIME, _LOG_STEP = -44, 2.0  # the edges of the first panels, in log time from the earliest end
_TOLERANCE, _RENEWAL_TOLERANCE = 1e-11, 3e-9  # for one panel; the series of a renewal equation do not join more closely
_ACCURACY, _MOST_PANELS = 5e-7, 300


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


def log_integrals_until(design: Design, survival: Survival, log_f: LogFunction, start: float, ends: Array) -> Array:
    """The logarithm of the integral of some curve of a design, from an early time to each of some rising ones."""
    first = math.log(start) if start else math.log(ends[0]) + _FIRST_LOG_TIME / (2 if design.by_renewal else 1)
    steps = np.exp(np.arange(first + _LOG_STEP, math.log(ends[-1]), _LOG_STEP))
    edges = np.unique(np.r_[start, steps, ends, kinks(design, survival, ends[-1])].clip(start))
    edges = edges[np.r_[True, np.diff(edges) > 1e-14 * edges[1:]] | np.isin(edges, ends)]
    high = edges[1:] * (1 - 1e-15)  # a panel may end just at a pole, and start just at a jump
    low = np.minimum(edges[:-1] * (1 + 3e-15), high)
    found = log_integrals(
        lambda t, _: log_f(t.ravel()).reshape(t.shape),
        low,
        high,
        np.arange(len(low)),
        min(_RENEWAL_TOLERANCE if design.by_renewal else _TOLERANCE, _ACCURACY / (10 * len(low) + 1)),
        _MOST_PANELS,
        group=np.searchsorted(ends, high),
    )
    with np.errstate(all="ignore"):
        value, error = np.logaddexp.accumulate(found, axis=1)
        if not ((error <= value + math.log(_ACCURACY)) | (error < -690)).all():
            raise LimitError(f"a curve of {design.title} cannot be integrated over time to 1e-6", USE_SIMULATION)
    return value


def repeats_with_its_tests(design: Design) -> bool:
    """Whether its curves change little from one period of the tests to the next, so that periods can be skipped."""
    if design.by_renewal or design.replacements:
        return False
    return bool(design.tests) and not any(test.starts_late for test in design.tests)


def _means(design: Design, survival: Survival, ends: Array) -> Array:
    """The mean unavailability up to each of some rising times."""

    def log_down(times: Array) -> Array:
        return survival.logs(times)[FAILS]

    if repeats_with_its_tests(design) and (schedule := schedule_of(design.tests)):
        return np.array([periodic.integral(log_down, schedule, end) for end in ends]) / ends
    # An area may underflow, and its mean not.
    return np.exp(log_integrals_until(design, survival, log_down, 0.0, ends) - np.log(ends))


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
