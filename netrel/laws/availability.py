"""The availability of one repairable unit, from its life and its maintenance.

These curves give the probabilities of being up and down at a time, and the rate of failing while up. Units are repaired
independently, so the reduced form, fed these, gives a design's availability and its frequency of failure. They are not
lifetime distributions: for the time to the first failure, see `first_life`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from netrel.errors import USE_SIMULATION, LimitError
from netrel.laws.curves import Curve, EvaluatedAlone
from netrel.laws.lifetimes import Law, constant_mean, constant_rate
from netrel.laws.maintenance import Maintenance, ProofTest
from netrel.laws.proportional import with_hazard_times
from netrel.lazy import lazy_property
from netrel.numerics.logs import TINY, Array, Pair, complement, tidy, times
from netrel.numerics.quadrature import log_integrals

AGES_UNDER_REPAIR = "is repaired, and its life is not exponential"
_LOG_KNOTS = np.r_[-60, -20, -5:6, 20, 60, 200]  # the edges of the first panels for a mean, in log time from the median
_LAST_LOG_TIME = 700


def has_formula(life: Law, maintenance: Maintenance, steady_state: bool = False) -> bool:
    """Whether a unit's availability is known in closed form: at every time, or just in the long run."""
    if constant_mean(life) or not maintenance.mttr:
        return True
    return steady_state and maintenance.test is None  # then only the two means matter


def curve_of(life: Law, maintenance: Maintenance | None) -> Curve:
    """The probability that a unit works: its reliability, or if it is maintained, its availability."""
    if maintenance is None:
        return life
    if maintenance.test:
        return ProofTested(life, maintenance)
    return TwoStateMarkov(life, maintenance) if constant_mean(life) else AlternatingRenewal(life, maintenance)


def _no_formula(life: Law) -> LimitError:
    return LimitError(f"a unit ({life}) {AGES_UNDER_REPAIR}, so it has no exact availability", USE_SIMULATION)


@dataclass(frozen=True)
class Repairable(Curve):
    """The availability of a maintained unit. Where there is no formula for it, evaluating it raises `LimitError`."""

    life: Law
    maintenance: Maintenance

    def with_hazard_times(self, share: Fraction) -> Self:
        """A unit that fails so many times as fast, and is tested and repaired alike."""
        return replace(self, life=with_hazard_times(self.life, share))


class AlternatingRenewal(Repairable):
    """A unit of any life whose failure shows at once. In the long run it is up for MTTF / (MTTF + MTTR) of the time."""

    @lazy_property
    def mean_life(self) -> float:
        """The integral of the survival function, taken over the logarithm of time."""
        knots = math.log(max(self.life.midlife(), 1e-300)) + _LOG_KNOTS
        corners = [math.log(corner) for corner in self.life.corners - {0, math.inf}]
        knots = np.unique(np.minimum(np.r_[knots, corners, _LAST_LOG_TIME], _LAST_LOG_TIME))

        def log_area(x: Array, _: Any = None) -> Array:
            return self.life.logs_at(np.exp(x.ravel()))[0].reshape(x.shape) + x

        found = log_integrals(log_area, knots[:-1], knots[1:], np.zeros(len(knots) - 1, int)).value[0]
        if not log_area(knots[-1:])[0] < found - 30:  # the integrand has not died away
            raise LimitError(f"the mean of a repaired unit's life ({self.life}) is infinite, or beyond the floats.")
        return math.exp(found)

    @property
    def floats(self) -> Sequence[float]:
        mttr = self.maintenance.mttr
        return 1 / self.mean_life, mttr.denominator / mttr.numerator

    def logs(self, t: Array, *columns: Any) -> Pair:
        raise _no_formula(self.life)

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        raise _no_formula(self.life)

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        fail, mend = columns
        return *_two_states(np.full_like(t, np.inf), fail, mend), np.log(fail) + np.zeros_like(t)


class TwoStateMarkov(AlternatingRenewal):
    """The same with a constant failure rate, for which the availability is known at every time."""

    @lazy_property
    def mean_life(self) -> float:
        return float(constant_mean(self.life) or 0)

    @property
    def share_up(self) -> Fraction | None:
        return 1 / (1 + (constant_rate(self.life) or 0) * self.maintenance.mttr)

    def logs(self, t: Array, *columns: Any) -> Pair:
        return _two_states(t, *columns)

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return np.log(columns[0]) + np.zeros_like(t)


def _two_states(t: Array, fail: Array, mend: Array) -> Pair:
    """The logarithms of the availability and unavailability of a unit that starts up, given its two rates."""
    return tidy(
        np.log((mend + fail * np.exp(-(fail + mend) * t)) / (fail + mend)),
        np.log(fail / (fail + mend)) + np.log(-np.expm1(-(fail + mend) * t)),
    )


def _since_test(test: ProofTest, t: Array) -> Pair:
    """How many tests are past, and how long ago the last was. A test at this very instant is not yet past."""
    every, since = float(test.every), t - float(test.first)
    tests = np.maximum(np.ceil((since - 1e-15 * t) / every), 0)
    return tests, np.where(tests > 0, np.clip(since - (tests - 1) * every, 0, every), t)


class ProofTested(EvaluatedAlone, Repairable):
    """A unit whose failure is hidden until the next test. A test renews it: at once, or if it has failed, by repair."""

    @property
    def test(self) -> ProofTest:
        assert self.maintenance.test is not None
        return self.maintenance.test

    def _after_repair(self, age: Array) -> Pair:
        """The probabilities of being up and down, so long after a test at which repair began."""
        if not (rate := constant_rate(self.life)):
            raise _no_formula(self.life)
        fail, mend = float(rate), float(1 / self.maintenance.mttr)
        gap = abs(mend - fail) * age
        up = mend * age * np.exp(-min(fail, mend) * age) * np.where(gap > 0, -np.expm1(-gap) / gap, 1)
        down_if_small = (-mend * np.expm1(-fail * age) - fail + mend * np.exp(-mend * age)) / np.float64(mend - fail)
        return up, np.where(up < 0.9, 1 - up, down_if_small)

    def _found_failed(self, tests: Array) -> Array:
        """The probability r that the last of so many tests found the unit down, and so started a repair.

        Over one interval a new unit survives with probability S, and one under repair ends up with probability A. So
        by the next test r becomes F + r (S − A), which tends to F / (F + A).
        """
        (_, s), (f_first, f) = np.exp(self.life.logs_at([float(self.test.first), float(self.test.every)]))
        a = self._after_repair(np.array(float(self.test.every)))[0]
        intervals = np.clip(tests - 1, 0, 1e300)
        # The power of a negative base needs an exponent that floats can tell is whole.
        fading = (s - a) ** (intervals if s >= a else np.minimum(intervals, 1e15))
        faded = -np.expm1(intervals * np.log1p(-(f + a))) if f + a < 0.5 else 1 - fading
        return np.where(tests > 0, f / (f + a) * faded + f_first * fading, 0)

    def _logs(self, tests: Array, age: Array) -> Pair:
        works, fails = self.life.logs_at(age)
        if self.maintenance.mttr:
            failed, (up, down) = self._found_failed(tests), self._after_repair(age)
            works, fails = tidy(
                np.logaddexp(np.log1p(-failed) + works, np.log(failed * up)),
                np.logaddexp(np.log1p(-failed) + fails, np.log(failed * down)),
            )
        return works[None], fails[None]

    def logs(self, t: Array, *columns: Any) -> Pair:
        return self._logs(*_since_test(self.test, t))

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return self.life.log_hazard_at(_since_test(self.test, t)[1])[None]

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        tests, age = _since_test(self.test, t)
        age = np.where(tests > 0, age, age + float(self.test.every - self.test.first))
        return self._in_the_long_run(age)

    def in_cycle(self, since: Array, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        every = float(self.test.every)
        age = (since - float(self.test.first)) % every
        just_tested = np.minimum(age, every - age) < 1e-14 * (since + every)
        return self._in_the_long_run(np.where(just_tested, 0, age) + t)

    def _in_the_long_run(self, age: Array) -> tuple[Array, Array, Array]:
        return *self._logs(np.full_like(age, np.inf), age), self.life.log_hazard_at(age)[None]


@dataclass(frozen=True)
class RepairedLength(EvaluatedAlone):
    """The availability of a repaired link whose length is not whole. Importance and cut sets take it as one unit.

    A link of length L is ⌊L⌋ whole pieces in series with one shorter piece, which fails less often in proportion to its
    length. Each piece is repaired on its own, in the unit's own time.
    """

    unit: Repairable
    length: Fraction

    @property
    def pieces(self) -> list[tuple[Repairable, int]]:
        """The availability of each kind of piece, and how many there are."""
        whole, rest = divmod(self.length, 1)
        short_piece = self.unit.with_hazard_times(rest), 1
        return [(self.unit, whole), short_piece] if whole else [short_piece]

    def with_hazard_times(self, share: Fraction) -> "RepairedLength":
        return replace(self, unit=self.unit.with_hazard_times(share))

    def _in_series(self, method: str, *times: Array) -> tuple[Array, Array, Array]:
        """Join what one method of `Curve` gives for each piece: log S, log F and the log hazard."""
        works, first_order, hazard = np.array(0.0), np.array(-np.inf), np.array(-np.inf)
        for piece, count in self.pieces:
            log_s, log_f, log_hazard = getattr(piece, method)(*times, *piece.columns([piece]))
            works = works + count * log_s
            first_order = np.logaddexp(first_order, log_f + np.log(count))
            hazard = np.logaddexp(hazard, log_hazard + np.log(count))
        return works, np.where(works > -TINY, first_order, complement(works)), hazard

    def logs(self, t: Array, *columns: Any) -> Pair:
        return self._in_series("with_hazard", t)[:2]

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return self._in_series("with_hazard", t)[2]

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        return self._in_series("steady_state", t)

    def in_cycle(self, since: Array, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        return self._in_series("in_cycle", since, t)


@dataclass(frozen=True)
class LifeUnderTests(EvaluatedAlone, Law):
    """The first failure of an ageing unit that each test makes new: it must outlast every interval so far."""

    life: Law
    maintenance: Maintenance

    def __str__(self) -> str:
        return f"a unit that its tests renew ({self.life})"

    @property
    def test(self) -> ProofTest:
        assert self.maintenance.test is not None
        return self.maintenance.test

    def logs(self, t: Array, *columns: Any) -> Pair:
        tests, age = _since_test(self.test, t)
        first, every = self.life.logs_at([float(self.test.first), float(self.test.every)])[0]
        works, fails = self.life.logs_at(age)
        total = works + times(np.minimum(tests, 1), first) + times(np.clip(tests - 1, 0, 1e300), every)
        return total[None], np.where(tests > 0, complement(total), fails)[None]

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return self.life.log_hazard_at(_since_test(self.test, t)[1])[None]

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        works, fails = self.life.logs_at([float(self.test.every)])
        return (works[0], fails[0], -np.inf) if fails[0] == -np.inf else super().steady_state(t)


def first_life(unit: Repairable) -> Law:
    """The distribution of the time to a maintained unit's first failure."""
    is_renewed_early = unit.maintenance.test and not constant_rate(unit.life)
    return LifeUnderTests(unit.life, unit.maintenance) if is_renewed_early else unit.life
