"""Units that are repaired, or tested and renewed.

Such a law's two tails are the chances of being up and down at a time, and its "hazard" is the rate of failing while
up. So the reduced form, fed these, gives a design's availability and its frequency of failure.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from netrel.errors import BadValue, LimitError
from netrel.laws.lifetimes import EvaluatedAlone, Fixed, Law, Unknown, constant_mean, constant_rate
from netrel.laws.numbers import show
from netrel.laws.proportional import with_hazard_times
from netrel.lazy import lazy_property
from netrel.numerics.logs import Array, Pair, complement, tidy, times
from netrel.numerics.periodic import Schedule
from netrel.numerics.quadrature import log_integrals

MAX_TESTS = 5000  # in one common period


@dataclass(frozen=True)
class Renewed(Law):
    """A unit that starts new, and is as new after each repair. The time to repair is exponential, with mean `mttr`."""

    life: Law
    mttr: Fraction
    in_balls = False

    @property
    def obstacle(self) -> str:
        """Why the chance of being down at a time has no formula here, if it has none."""
        return "" if constant_mean(self.life) else "is repaired, and its life is not exponential"

    def with_hazard_times(self, share: Fraction) -> Self:
        """A unit that fails so many times as fast, and is tested and repaired alike."""
        return replace(self, life=with_hazard_times(self.life, share))


@dataclass(frozen=True)
class Repaired(Renewed):
    """Its failure shows at once, and repair starts."""

    def __str__(self) -> str:
        return f"{self.life}; repaired in {show(self.mttr)}"

    @lazy_property
    def mean_life(self) -> float:
        if mean := constant_mean(self.life):
            return float(mean)
        knots = np.r_[math.log(max(self.life.midlife(), 1e-300)) + np.r_[-60, -20, -5:6, 20, 60, 200], 700]
        ends = [math.log(end) for end in self.life.corners - {0, math.inf}]
        knots = np.unique(np.minimum(np.r_[knots, ends], 700))

        def log_area(x: Array, _: Any = None) -> Array:
            return self.life.logs_at(np.exp(x.ravel()))[0].reshape(x.shape) + x

        found = log_integrals(log_area, knots[:-1], knots[1:], np.zeros(len(knots) - 1, int)).value[0]
        if not log_area(knots[-1:])[0] < found - 30:
            raise LimitError(f"the mean of a repaired unit's life ({self.life}) is infinite, or beyond the floats.")
        return math.exp(found)

    @property
    def share_up(self) -> Fraction | None:
        return 1 / (1 + rate * self.mttr) if (rate := constant_rate(self.life)) else None

    @property
    def floats(self) -> Sequence[float]:
        return 1 / self.mean_life, self.mttr.denominator / self.mttr.numerator

    def logs(self, t: Array, *columns: Any) -> Pair:
        fail, mend = columns
        return tidy(
            np.log((mend + fail * np.exp(-(fail + mend) * t)) / (fail + mend)),
            np.log(fail / (fail + mend)) + np.log(-np.expm1(-(fail + mend) * t)),
        )

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return np.log(columns[0]) + np.zeros_like(t)

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        return *self.logs(np.full_like(t, np.inf), *columns), self.log_hazard(t, *columns)  # only the means matter


@dataclass(frozen=True)
class Tested(Renewed, EvaluatedAlone):
    """Its failure is hidden until the next test. A test renews it: at once, or if it has failed, after `mttr`."""

    every: Fraction
    first: Fraction

    def __str__(self) -> str:
        first = f", first at {show(self.first)}" * (self.first != self.every)
        return f"{self.life}; tested every {show(self.every)}{first}" + f"; repaired in {show(self.mttr)}" * bool(
            self.mttr
        )

    @property
    def share_up(self) -> None:
        return None

    @property
    def obstacle(self) -> str:
        return super().obstacle if self.mttr else ""

    def _since_test(self, t: Array) -> Pair:
        """How many tests are past, and how long ago the last was. A test at this very instant is not yet past."""
        every, since = float(self.every), t - float(self.first)
        tests = np.maximum(np.ceil((since - 1e-15 * t) / every), 0)
        return tests, np.where(tests > 0, np.clip(since - (tests - 1) * every, 0, every), t)

    def _after_repair(self, age: Array) -> Pair:
        """The chances of being up and down, so long after a test at which repair began."""
        fail, mend = float(constant_rate(self.life) or 0), float(1 / self.mttr)
        gap = abs(mend - fail) * age
        up = mend * age * np.exp(-min(fail, mend) * age) * np.where(gap > 0, -np.expm1(-gap) / gap, 1)
        mostly_up = (-mend * np.expm1(-fail * age) - fail + mend * np.exp(-mend * age)) / np.float64(mend - fail)
        return up, np.where(up < 0.9, 1 - up, mostly_up)

    def _logs(self, tests: Array, age: Array) -> Pair:
        works, fails = self.life.logs_at(age)
        if self.mttr:
            # The chance r that a test starts a repair goes to F + r (S − A) by the next: it tends to F / (F + A).
            (_, s), (f_first, f) = np.exp(self.life.logs_at([float(self.first), float(self.every)]))
            a = self._after_repair(np.array(float(self.every)))[0]
            fading = (s - a) ** np.clip(tests - 1, 0, 1e300) if s >= a else (s - a) ** np.clip(tests - 1, 0, 1e15)
            faded = -np.expm1(np.clip(tests - 1, 0, 1e300) * np.log1p(-(f + a))) if f + a < 0.5 else 1 - fading
            in_repair = np.where(tests > 0, f / (f + a) * faded + f_first * fading, 0)
            up, down = self._after_repair(age)
            works, fails = tidy(
                *(
                    np.logaddexp(np.log1p(-in_repair) + own, np.log(in_repair * other))
                    for own, other in ((works, up), (fails, down))
                )
            )
        return works[None], fails[None]

    def logs(self, t: Array, *columns: Any) -> Pair:
        return self._logs(*self._since_test(t))

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return self.life.log_hazard_at(self._since_test(t)[1])[None]

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        tests, age = self._since_test(t)
        age = np.where(tests > 0, age, age + float(self.every - self.first))
        return self._in_the_long_run(age)

    def in_cycle(self, since: Array, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        every = float(self.every)
        age = (since - float(self.first)) % every
        just_tested = np.minimum(age, every - age) < 1e-14 * (since + every)
        return self._in_the_long_run(np.where(just_tested, 0, age) + t)

    def _in_the_long_run(self, age: Array) -> tuple[Array, Array, Array]:
        return *self._logs(np.full_like(age, np.inf), age), self.life.log_hazard_at(age)[None]


@dataclass(frozen=True)
class FirstOfTested(EvaluatedAlone):
    """The first failure of an ageing unit that each test makes new: it must outlast every interval so far."""

    tested: Tested
    in_balls = False

    def logs(self, t: Array, *columns: Any) -> Pair:
        law, (tests, age) = self.tested, self.tested._since_test(t)
        (first, every), (works, fails) = (
            law.life.logs_at([float(law.first), float(law.every)])[0],
            law.life.logs_at(age),
        )
        total = works + times(np.minimum(tests, 1), first) + times(np.clip(tests - 1, 0, 1e300), every)
        return total[None], np.where(tests > 0, complement(total), fails)[None]

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return self.tested.log_hazard(t)

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        works, fails = self.tested.life.logs_at([float(self.tested.every)])
        return (works[0], fails[0], -np.inf) if fails[0] == -np.inf else super().steady_state(t)


def first_failure_of(law: Renewed) -> Law:
    return FirstOfTested(law) if isinstance(law, Tested) and not constant_rate(law.life) else law.life


def renewed(life: Law, mttr: Fraction | None, every: Fraction | None = None, first: Fraction | None = None) -> Renewed:
    if isinstance(life, Fixed | Unknown):
        raise BadValue("only a unit with a lifetime can be repaired or tested. Give it one, such as {mtbf: 5 years}.")
    if mttr is not None and mttr <= 0:
        raise BadValue(
            f"the repair time is {show(mttr)}, and must be above zero. Give the mean, such as 8 h.", "repair"
        )
    if every is None:
        assert mttr is not None
        return Repaired(life, mttr)
    if every <= 0:
        raise BadValue(f"the test interval is {show(every)}, and must be above zero.", "tested")
    if first is not None and not 0 <= first <= every:
        raise BadValue(
            f"the first test is at {show(first)}, and must be within one interval, from 0 to {show(every)}.", "first"
        )
    return Tested(life, mttr or Fraction(0), every, first or every)


def instants_of(laws: Iterable[Law]) -> list[Fraction]:
    """When some unit is tested, in the first period that all have in common. The last is the end of that period."""
    if not (plans := {(law.every, law.first) for law in laws if isinstance(law, Tested)}):
        return []
    period = Fraction(
        math.lcm(*(every.numerator for every, _ in plans)), math.gcd(*(every.denominator for every, _ in plans))
    )
    if sum(period / every for every, _ in plans) > MAX_TESTS:
        raise LimitError(
            f"its tests repeat only after more than {MAX_TESTS:,} of them. Round the intervals to a common step."
        )
    return sorted({period} | {first + i * every for every, first in plans for i in range(period // every)})


def schedule_of(laws: Iterable[Law]) -> Schedule | None:
    return Schedule(np.array(instants, float)) if (instants := instants_of(laws)) else None
