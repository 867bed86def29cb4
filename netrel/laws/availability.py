"""The availability of one repairable unit, from its life and its maintenance.

These curves give the probabilities of being up and down at a time, and the rate of failing while up. Units are repaired
independently, so the reduced form, fed these, gives a design's availability and its frequency of failure. They are not
lifetime distributions: for the time to the first failure, see `first_life`.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from netrel.errors import LimitError
from netrel.laws.curves import Curve, EvaluatedAlone
from netrel.laws.lifetimes import Law, constant_mean, constant_rate
from netrel.laws.maintenance import Maintenance, ProofTest
from netrel.laws.means import mean_of, rational_mean
from netrel.laws.proportional import with_hazard_times
from netrel.laws.renewal.equations import Renewal
from netrel.laws.renewal.tested import TestedRenewal
from netrel.laws.replacement import LifeUnderTests
from netrel.laws.thinning import Thinned
from netrel.lazy import lazy_property
from netrel.numerics.logs import TINY, Array, Pair, complement, tidy

# Each reduced form makes its own curves. Those of one unit share a solution, while any is in use or it is recent.
_solutions: WeakValueDictionary[tuple[Law, Maintenance], Any] = WeakValueDictionary()
_recent: deque[Any] = deque(maxlen=32)


def has_formula(life: Law, maintenance: Maintenance) -> bool:
    """Whether a unit's availability is known in closed form. If not, it comes from a renewal equation."""
    return maintenance.repair is None or bool(constant_mean(life) and maintenance.repair_rate)


def curve_of(life: Law, maintenance: Maintenance | None) -> Curve:
    """The probability that a unit works: its reliability, or if it is maintained, its availability."""
    if maintenance is None:
        return life
    if maintenance.coverages:
        return InPieces(life, maintenance, Fraction(1))
    if not maintenance.tests:
        return (TwoStateMarkov if has_formula(life, maintenance) else AlternatingRenewal)(life, maintenance)
    is_plain = has_formula(life, maintenance) and maintenance.is_simple
    return (ProofTested if is_plain else TestedByRenewal)(life, maintenance)


@dataclass(frozen=True)
class Repairable(Curve):
    """The availability of a maintained unit, all of whose failures are found in the same way."""

    life: Law
    maintenance: Maintenance

    def with_hazard_times(self, share: Fraction) -> Curve:
        """A unit that fails so many times as fast, and is tested and repaired alike."""
        return curve_of(with_hazard_times(self.life, share), self.maintenance)

    def _solved_by(self, solve: Any, *arguments: Any) -> Any:
        if (found := _solutions.get(key := (self.life, self.maintenance))) is None:
            _recent.append(found := _solutions.setdefault(key, solve(*arguments)))
        return found


class Untested(Repairable):
    """A unit whose failure shows at once. In the long run it is up for MTTF / (MTTF + MTTR) of the time."""

    @property
    def repair(self) -> Law:
        assert self.maintenance.repair is not None
        return self.maintenance.repair

    @lazy_property
    def means(self) -> tuple[float, float]:
        return mean_of(self.life), mean_of(self.repair)

    @property
    def share_up(self) -> Fraction | None:
        up, down = rational_mean(self.life), rational_mean(self.repair)
        return up / (up + down) if up and down else None


def _in_the_long_run(t: Array, fail: Array, mend: Array) -> tuple[Any, Any, Any]:
    return *_two_states(np.full_like(t, np.inf), fail, mend), np.log(fail) + np.zeros_like(t)


class TwoStateMarkov(Untested):
    """With a constant failure rate and an exponential time to repair, its availability is known at every time."""

    @property
    def floats(self) -> Sequence[float]:
        up, down = self.means
        return 1 / up, 1 / down, float(self.maintenance.failed_at_start)

    def logs(self, t: Array, *columns: Any) -> Pair:
        fail, mend, failed_at_start = columns
        works, fails = _two_states(t, fail, mend)
        if not failed_at_start.any():
            return works, fails
        down, up = _two_states(t, mend, fail)  # from a start under repair, the two states change places
        was_up, was_down = np.log1p(-failed_at_start), np.log(failed_at_start)
        return tidy(np.logaddexp(was_up + works, was_down + up), np.logaddexp(was_up + fails, was_down + down))

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return np.log(columns[0]) + np.zeros_like(t)

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        return _in_the_long_run(t, *columns[:2])


class AlternatingRenewal(Untested):
    """With any other life or time to repair. The long run needs only their means, and solves no equation."""

    @lazy_property
    def renewal(self) -> Renewal:
        return self._solved_by(Renewal, self.life, self.repair)

    @property
    def floats(self) -> Sequence[float]:
        return ()

    def columns(self, curves: Sequence[Curve]) -> Array:
        """The curves themselves, since no few numbers describe them."""
        return np.array(curves, object)[None, :, None]

    def with_hazard(self, t: Array, *columns: Any) -> tuple[Array, Array, Array]:
        up, down, intensity = np.array([curve.renewal.at(t) for curve in columns[0][:, 0]]).transpose(1, 0, 2)
        return up, down, intensity - up

    def logs(self, t: Array, *columns: Any) -> Pair:
        return self.with_hazard(t, *columns)[:2]

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return self.with_hazard(t, *columns)[2]

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        fail, mend = 1 / np.array([curve.means for curve in columns[0][:, 0]]).T[:, :, None]
        return _in_the_long_run(t, fail, mend)


def _two_states(t: Array, fail: Array, mend: Array) -> Pair:
    """The logarithms of the availability and unavailability of a unit that starts up, given its two rates."""
    return tidy(
        np.log((mend + fail * np.exp(-(fail + mend) * t)) / (fail + mend)),
        np.log(fail / (fail + mend)) + np.log(-np.expm1(-(fail + mend) * t)),
    )


class ProofTested(EvaluatedAlone, Repairable):
    """A unit whose failure is hidden until the next test. A test renews it: at once, or if it has failed, by repair.

    It has one schedule of tests; and if its repair takes time, constant rates.
    """

    @property
    def test(self) -> ProofTest:
        return self.maintenance.tests[0]

    @property
    def mttr(self) -> Fraction:
        """Zero if a repair takes no time."""
        return 1 / rate if (rate := self.maintenance.repair_rate) else Fraction(0)

    def _after_repair(self, age: Array) -> Pair:
        """The probabilities of being up and down, so long after a test at which repair began."""
        fail, mend = float(constant_rate(self.life) or 0), float(self.maintenance.repair_rate or 0)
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
        if self.maintenance.repair:
            failed, (up, down) = self._found_failed(tests), self._after_repair(age)
            works, fails = tidy(
                np.logaddexp(np.log1p(-failed) + works, np.log(failed * up)),
                np.logaddexp(np.log1p(-failed) + fails, np.log(failed * down)),
            )
        return works[None], fails[None]

    def logs(self, t: Array, *columns: Any) -> Pair:
        return self._logs(*self.test.since(t))

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return self.life.log_hazard_at(self.test.since(t)[1])[None]

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        tests, age = self.test.since(t)
        age = np.where(tests > 0, age, age + float(self.test.every - self.test.first))
        return self._in_the_long_run(age)

    def in_cycle(self, since: Array, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        every = float(self.test.every)
        age = (since - float(self.test.first)) % every
        just_tested = np.minimum(age, every - age) < 1e-14 * (since + every)
        return self._in_the_long_run(np.where(just_tested, 0, age) + t)

    def _in_the_long_run(self, age: Array) -> tuple[Array, Array, Array]:
        return *self._logs(np.full_like(age, np.inf), age), self.life.log_hazard_at(age)[None]


class TestedByRenewal(EvaluatedAlone, Repairable):
    """The same for any life, any time to repair, and any schedules of tests."""

    @lazy_property
    def renewal(self) -> TestedRenewal:
        return self._solved_by(TestedRenewal, self.life, self.maintenance)

    @staticmethod
    def _with_hazard(up: Array, down: Array, intensity: Array) -> tuple[Array, Array, Array]:
        return up[None], down[None], (intensity - up)[None]

    def with_hazard(self, t: Array, *columns: Any) -> tuple[Array, Array, Array]:
        return self._with_hazard(*self.renewal.at(t))

    def logs(self, t: Array, *columns: Any) -> Pair:
        return self.with_hazard(t)[:2]

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return self.with_hazard(t)[2]

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        return self._with_hazard(*self.renewal.before_tests(t))

    def in_cycle(self, since: Array, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        return self._with_hazard(*self.renewal.in_the_long_run(since, t))


Piece = tuple[Law, Maintenance | None, Fraction | int]  # a life, its maintenance, and how much of it there is


def pieces_of(life: Law, maintenance: Maintenance, length: Fraction) -> list[Piece]:
    """The parts in series, each restored by itself, that a length of a maintained unit is made of.

    Tests that miss some failures divide a unit into shares of its failure rate. A repaired length L is ⌊L⌋ whole pieces
    and a shorter one, which fails less often in proportion to its length. Those amounts are whole numbers.
    """
    found: list[Piece] = []
    for share, own in maintenance.by_share():
        part = life if share == 1 else with_hazard_times(life, share)
        if own is None and not constant_rate(life):
            found.append((life, None, share * length))
        elif own and own.splits(length):
            whole, rest = divmod(length, 1)
            found += [(part, own, whole)] if whole else []
            found.append((with_hazard_times(part, rest), own, 1))
        else:
            found.append((part, own, int(length) if length == 1 else length))
    return found


@dataclass(frozen=True)
class InPieces(EvaluatedAlone):
    """The availability of a unit or a link that has several `pieces_of`. Importance and cut sets take it as one."""

    life: Law
    maintenance: Maintenance
    length: Fraction

    @lazy_property
    def pieces(self) -> list[tuple[Curve, float]]:
        found = pieces_of(self.life, self.maintenance, self.length)
        return [(curve_of(life, maintenance), float(amount)) for life, maintenance, amount in found]

    def with_hazard_times(self, share: Fraction) -> Curve:
        return InPieces(with_hazard_times(self.life, share), self.maintenance, self.length)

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


def first_life(unit: Repairable) -> Law:
    """The distribution of the time to the first failure of a maintained unit that starts new."""
    if isinstance(unit.life, Thinned):
        raise unit.life.refusal()
    if not (tests := unit.maintenance.tests) or constant_rate(unit.life):
        return unit.life
    if len(tests) > 1 or tests[0].starts_late:
        raise LimitError("a unit that ages is renewed by tests at uneven intervals")
    return LifeUnderTests(unit.life, unit.maintenance)
