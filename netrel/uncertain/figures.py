"""The one figure of a design whose uncertainty is asked for, and its value with one set of inputs.

A value is kept as its log hazard, y = log(−log S). That is the logarithm of a small probability of failure, keeps the
digits of one that is near 1, and is linear in the logarithm of a constant rate.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from typing import assert_never

import numpy as np

from netrel.errors import LimitError
from netrel.model.design import Design
from netrel.numerics.logs import Array, Pair, complement
from netrel.settings import Settings
from netrel.solve.availability_bounds import availability_bounds
from netrel.solve.dispatch import solved
from netrel.solve.estimates import Estimate, runs_of
from netrel.solve.failure_counts import expected_failures
from netrel.solve.first_failure_bounds import first_failure_bounds
from netrel.solve.long_run import long_run
from netrel.solve.measures import Measure, common_measure, has_pfd, is_maintained
from netrel.solve.solutions import Exact
from netrel.solve.time_averages import mean_unavailability
from netrel.solve.time_scales import round_times, typical_time

CLOSE = 1e-4  # relative; the bounds on a wide graph are tightened to this
_RARE = 0.02  # up to this, an upper bound on a first failure is taken without trying a simulation
_NOISY = 0.15  # the relative half-width of an interval, past which a simulation says too little


class Kind(Enum):
    FAILED_BY = auto()  # the probability of a failure up to a time
    DOWN_AT = auto()
    MEAN_DOWN = auto()  # from the start to a time
    LONG_RUN = auto()


class Method(Enum):
    EXACT = "exact"
    UPPER_BOUND = "upper bound"
    SIMULATED = "simulated"


@dataclass(frozen=True)
class Figure:
    """With no `t`, its time is the design's mission, which may be uncertain too."""

    kind: Kind
    t: float | None = None
    has_uncertain_mission: bool = False

    @property
    def measure(self) -> Measure:
        return {Kind.FAILED_BY: Measure.RELIABILITY, Kind.LONG_RUN: Measure.LONG_RUN}.get(
            self.kind, Measure.AVAILABILITY
        )

    def time_of(self, design: Design) -> float | None:
        """None if the figure has no time."""
        if self.kind is Kind.LONG_RUN or design.axis == "fixed":
            return None
        return design.mission if self.t is None else self.t


def figure_for(designs: Sequence[Design], t: float | None) -> Figure:
    """Their main figure; at a time, if one was asked. Where one is needed and there is none, a round one."""
    measure, varying = common_measure(designs), [design for design in designs if design.axis != "fixed"]
    if measure is not Measure.RELIABILITY:
        if t is not None and varying:
            return Figure(Kind.MEAN_DOWN if any(map(has_pfd, designs)) else Kind.DOWN_AT, t)
        return Figure(Kind.LONG_RUN if measure is Measure.LONG_RUN else Kind.MEAN_DOWN)
    if t is None and varying and (not all(design.mission for design in varying) or varying[0].unknown):
        t = round_times(varying)[-1] if any(map(is_maintained, varying)) else min(map(typical_time, varying))
    return Figure(Kind.FAILED_BY, t)


def log_hazard_of(works: Array, fails: Array) -> Array:
    """From log S and log F."""
    with np.errstate(all="ignore"):
        return np.where(fails < -35, fails, np.log(-works))


def tails_of(y: Array) -> Pair:
    """log S and log F."""
    with np.errstate(all="ignore"):
        works = -np.exp(y)
        return works, complement(works) if y.min(initial=0) > -600 else np.where(y < -35, y, complement(works))


def chance_of(y: Array) -> Array:
    with np.errstate(over="ignore"):
        return -np.expm1(-np.exp(y))


def of_chance(fails: Array | float) -> Array:
    with np.errstate(divide="ignore"):
        return np.log(-np.log1p(-np.minimum(fails, 1)))


def exact_cases(design: Design, figure: Figure) -> list[Exact]:
    """The design's solution; or for a wide graph a best and a worst case, between which it lies closely."""
    solution = solved(design, figure.measure, Settings.for_single_instants())
    cases = solution.close_cases(figure.time_of(design) or 1.0, solution.in_steady_state, CLOSE)
    return [Exact(design, figure.measure, case) for case in dict.fromkeys((cases.best, cases.worst))]


def _of_a_solution(solution: Exact, kind: Kind, t: Array) -> float:
    match kind:
        case Kind.FAILED_BY | Kind.DOWN_AT:
            return float(log_hazard_of(*solution.logs(t))[0])
        case Kind.MEAN_DOWN:
            return float(of_chance(mean_unavailability(solution, t))[0])
        case Kind.LONG_RUN:
            return float(of_chance(long_run(solution).unavailability))
        case _:
            assert_never(kind)


def _of_each_case(design: Design, figure: Figure, t: Array) -> list[float]:
    return [_of_a_solution(case, figure.kind, t) for case in exact_cases(design, figure)]


def _upper_bound(design: Design, kind: Kind, t: Array) -> float:
    """Not yet cut off at 1, so that it is a smooth function of the inputs."""
    if kind is Kind.FAILED_BY:
        try:
            return float(expected_failures(design, t)[0])
        except LimitError:
            if (high := float(first_failure_bounds(design, t)[1][0])) < 1:
                return high
            raise
    if (bounds := availability_bounds(design)) is None:
        raise LimitError(f"{design.title} has no bounds on its unavailability.")
    if kind is Kind.LONG_RUN:
        return bounds.in_the_long_run()[1]
    return float((bounds.at if kind is Kind.DOWN_AT else bounds.mean_until)(t)[1][0])


def _estimate(design: Design, kind: Kind, t: Array) -> Estimate:
    if kind is Kind.LONG_RUN:
        return runs_of(design).of_the_long_run()["unavailability"]
    key = {Kind.FAILED_BY: "unreliability", Kind.DOWN_AT: "unavailability", Kind.MEAN_DOWN: "mean_unavailability"}[kind]
    figures = runs_of(design).at_times(t)[0].figures
    return figures.get(key, figures["unreliability"])


def value_of(design: Design, figure: Figure, method: Method) -> float:
    """The log hazard. For an upper bound it is the bound's own logarithm, which `as_reported` turns into that."""
    t = design.times([figure.time_of(design) or 0.0])
    match method:
        case Method.EXACT:
            values = _of_each_case(design, figure, t)
            return float(np.logaddexp.reduce(values) - math.log(len(values)))
        case Method.UPPER_BOUND:
            return math.log(bound) if (bound := _upper_bound(design, figure.kind, t)) else -math.inf
        case Method.SIMULATED:
            return float(of_chance(_estimate(design, figure.kind, t).value))
        case _:
            assert_never(method)


def as_reported(values: Array, method: Method) -> Array:
    return of_chance(np.exp(np.minimum(values, 0))) if method is Method.UPPER_BOUND else values


def method_for(design: Design, figure: Figure) -> tuple[Method, float]:
    """The best that the design has at its point, and its relative error. It raises `LimitError` if there is none."""
    t = design.times([figure.time_of(design) or 0.0])
    try:
        values = _of_each_case(design, figure, t)
    except LimitError as error:
        refusal = error
    else:
        return Method.EXACT, 0.0 if values[0] == values[-1] else abs(values[-1] - values[0]) / 2
    bound = 1.0
    with suppress(LimitError):
        bound = _upper_bound(design, figure.kind, t)
    if bound > _RARE and not design.with_only_an_availability:
        with suppress(LimitError):
            found = _estimate(design, figure.kind, t)
            noise = (found.interval[1] - found.interval[0]) / 2 / max(min(found.value, 1 - found.value), 1e-300)
            if noise < _NOISY or (bound >= 1 and 0 < found.value < 1):
                return Method.SIMULATED, noise
    if bound < 1:
        return Method.UPPER_BOUND, 0.0
    raise refusal
