"""A design's figure as a function of the variables, for many draws at once.

There are three ways, and the first that is accurate enough is taken.

| Way          | The spec is solved                   | It suits                                              |
| ------------ | ------------------------------------ | ----------------------------------------------------- |
| `ByParts`    | once, and read at some trial points  | any number of inputs, if each unit has only a few     |
| `AsAWhole`   | at some dozens or hundreds of points | a few inputs, which may change anything smoothly      |
| `OneByOne`   | for every draw                       | all else, such as an uncertain interval between tests |
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from netrel.errors import LimitError, NetrelError, NetrelWarning, ignoring_warnings
from netrel.jobs import in_order
from netrel.laws.inference.inputs import Between
from netrel.lazy import lazy_property
from netrel.numerics.logs import Array, Pair
from netrel.running import check_time, progress
from netrel.settings import Settings
from netrel.spec.reader import Document
from netrel.uncertain import polynomials
from netrel.uncertain.domain import Domain
from netrel.uncertain.figures import Figure, Method, log_hazard_of, tails_of, value_of
from netrel.uncertain.polynomials import Axis, Polynomial
from netrel.uncertain.study import Reading, Study, design_in

# The relative errors of a polynomial: that aimed at first, and that accepted in the end. The second is
# about the sampling error of 10,000 draws. An upper bound is seldom as close as the third.
TOLERANCE, ACCEPTED, _OF_A_BOUND = 1e-4, 5e-3, 5e-2
NOT_VALID, NOT_SOLVED = 1, 2
_FIRST_TRIALS, _MOST_TRIALS, _SPREAD = 18, 2000, 2.0
_MOST_SIMULATED, _SIMULATED_SPREAD = 72, 1.3
_IN_A_JOB = 16


@dataclass(eq=False)
class Setting:
    """What all the designs of one question share. Their trial points are the same, whatever the seed."""

    study: Study
    figure: Figure
    draws: int
    executor: Executor | None = None

    @lazy_property
    def domain(self) -> Domain:
        return Domain(self.study)

    @lazy_property
    def axes(self) -> list[Axis]:
        ends = self.study.values_at(np.c_[self.domain.low, self.domain.high])
        every = zip(np.c_[ends, self.study.point].tolist(), self.study.beliefs)
        return [Axis(min(values), max(values), isinstance(belief, Between)) for values, belief in every]

    def polynomial(self, rows: list[int], z: Array, tails: Pair, tolerance: float = TOLERANCE) -> Polynomial | None:
        """In some of the variables, through the figures at some trial points."""
        values = np.array([self.study.beliefs[row].at_scores(z[row]) for row in rows])
        return polynomials.fit([self.axes[row] for row in rows], values, z[rows], tails, tolerance)

    def trials(self, count: int, spread: float = _SPREAD) -> Array:
        """The normal scores of the first so many. Two have every variable at its lowest, and at its highest."""
        z = np.random.default_rng(0).standard_normal((count, len(self.study.point))).T * spread
        z[:, :2] = -3 * spread, 3 * spread
        return self.domain.clipped(z)

    def rounds(self, variables: int) -> Iterator[int]:
        """Ever more trial points, while they cost far less than solving every draw."""
        most = min(_MOST_TRIALS, self.draws // 4, polynomials.points_needed(variables))
        count = max(_FIRST_TRIALS, 2 * variables + 14)
        while count < most:
            progress("Solving at trial points", count // 2, most)
            yield count
            count *= 2
        yield max(most, _FIRST_TRIALS)


def aim_after(trials: int) -> float:
    """The more that a polynomial has cost, the less is asked of it."""
    return min(TOLERANCE * max(trials / 70, 1) ** 2, ACCEPTED)


def _solve_each(
    document: Document, readings: list[Reading], name: str, figure: Figure, method: Method, settings: Settings
) -> list[tuple[float, int]]:
    """Each value; or NaN, and why. This is the job that a worker is sent."""
    found = []
    with settings.applied(), ignoring_warnings(NetrelWarning):
        for reading in readings:
            check_time()
            try:
                found.append((value_of(design_in(document.read_again(*reading), name), figure, method), 0))
            except NetrelError as error:
                found.append((math.nan, NOT_SOLVED if isinstance(error, LimitError) else NOT_VALID))
    return found


class Response(ABC):
    """`error` is about the most by which a value is relatively out."""

    error = 0.0
    is_slow = False

    @abstractmethod
    def __call__(self, values: Array) -> Array:
        """The log hazard for each column of values; NaN where there is none."""


class Unchanged(Response):
    def __init__(self, value: float) -> None:
        self.value = value

    def __call__(self, values: Array) -> Array:
        return np.full(values.shape[1], self.value)


class OneByOne(Response):
    is_slow = True

    def __init__(self, setting: Setting, name: str, method: Method) -> None:
        self.setting, self.name, self.method = setting, name, method

    def with_reasons(self, values: Array) -> tuple[Array, Array]:
        study, readings = self.setting.study, dict[int, Reading]()
        for i, column in enumerate(values.T):
            with suppress(NetrelError):  # a drawn law may be past the range of floats
                readings[i] = study.reading(column)
        listed, rest = list(readings.values()), (self.name, self.setting.figure, self.method, Settings.in_force())
        size = 1 if self.method is Method.SIMULATED else _IN_A_JOB
        jobs = [(study.document, listed[start : start + size], *rest) for start in range(0, len(listed), size)]
        executor = self.setting.executor if len(jobs) > 1 else None
        found = np.tile([math.nan, NOT_SOLVED], (values.shape[1], 1))
        solved = [x for job in in_order(_solve_each, jobs, executor, "", len(jobs)) for x in job]
        found[list(readings)] = np.reshape(solved, (-1, 2))
        return found[:, 0], found[:, 1]

    def __call__(self, values: Array) -> Array:
        return self.with_reasons(values)[0]


class AsAWhole(Response):
    def __init__(self, rows: list[int], polynomial: Polynomial) -> None:
        self.rows, self.polynomial, self.error = rows, polynomial, polynomial.error

    def __call__(self, values: Array) -> Array:
        return log_hazard_of(*self.polynomial.tails(values[self.rows]))[0]


def as_a_whole(setting: Setting, rows: list[int], exact: OneByOne) -> AsAWhole | None:
    """None if some values are not valid together, since each draw must then be checked."""
    found, reasons, best = np.empty(0), np.empty(0), None
    least = _OF_A_BOUND if exact.method is Method.UPPER_BOUND else 0.0
    for count in setting.rounds(len(rows)):
        z = setting.trials(count)
        more, why = exact.with_reasons(setting.study.values_at(z[:, len(found) :]))
        found, reasons = np.r_[found, more], np.r_[reasons, why]
        is_likely = (z[rows] ** 2).sum(axis=0) < len(rows) + 8
        if (reasons == NOT_VALID).any() or reasons[is_likely].any() or np.isinf(found[is_likely]).any():
            return None
        kept, aim = np.isfinite(found), max(aim_after(count), least)
        if (best := setting.polynomial(rows, z[:, kept], tails_of(found[None, kept]))) and best.error <= aim:
            break
    return AsAWhole(rows, best) if best and best.error <= max(least, ACCEPTED) else None


def through_simulations(setting: Setting, rows: list[int], exact: OneByOne, noise: float) -> AsAWhole:
    """A simulation is too slow for every draw, and too noisy for the tolerance. The best polynomial is taken."""
    found, best = np.empty(0), None
    for count in (first := 2 * len(rows) + 22, max(_MOST_SIMULATED, 2 * first)):
        z = setting.trials(count, _SIMULATED_SPREAD)
        found = np.r_[found, exact(setting.study.values_at(z[:, len(found) :]))]
        kept = np.isfinite(found)
        if (
            best := setting.polynomial(rows, z[:, kept], tails_of(found[None, kept]), 3 * noise)
        ) and best.error <= 3 * noise:
            break
    if best is None or kept.mean() < 0.75:
        raise LimitError(f"{exact.name!r} has no exact figure, and fails too seldom or too surely to be simulated.")
    return AsAWhole(rows, best)
