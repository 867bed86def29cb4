"""A tested unit with any life, any time to repair, and any schedules of tests.

Just after a test it is new, or it is under a repair that began at that test or at an earlier one. The probabilities of
those cases follow from one test to the next, and in the end repeat with the schedules. Between two tests, a unit that
was under repair is still so, or has been new since the repair ended: a convolution of the two distributions.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from netrel.errors import USE_SIMULATION, LimitError
from netrel.laws.lifetimes import Law
from netrel.laws.maintenance import FixedTime, Maintenance, ProofTest, instants_of
from netrel.laws.renewal.functions import DENSITY, FAILURE, SURVIVAL, as_factor, corners_of
from netrel.lazy import lazy_property
from netrel.numerics.convolution import log_convolution
from netrel.numerics.densities import Density
from netrel.numerics.logs import Array, complement, tidy
from netrel.running import check_time

_UNFINISHED = 1e-10  # a repair that is less likely than this to be still going on is taken to have ended
_FAINT = 1e-8  # where a case is less likely than this, it hardly matters when in the interval its repair ends
_MOST_STARTS, _MOST_CONVOLVED = 1000, 60  # times since a repair began that are told apart; and those that are not faint
_MOST_FOLLOWED = 50_000  # tests, until the probabilities repeat


def _of_new(life: Law, age: Array) -> Array:
    """The logarithms of S, F and the density, in the order of `SURVIVAL`, `FAILURE` and `DENSITY`."""
    return np.array([*life.logs_at(age), life.log_density_at(age)])


class _UnderRepair:
    """A unit whose repair began `offset` before the last test. It is followed for up to `longest` after that test."""

    def __init__(self, life: Law, repair: Law, offset: float, longest: float) -> None:
        self.life, self.repair, self.offset, self.longest = life, repair, offset, 1.001 * longest
        self.log_unfinished = float(repair.logs_at([offset])[0][0])
        self.is_faint = offset > 0 and self.log_unfinished + life.logs_at([longest])[1][0] < math.log(_FAINT)

    @lazy_property
    def _tables(self) -> list[Density]:
        repair = as_factor(self.repair, DENSITY, self.longest, self.offset)
        ends = [max(corner - self.offset, 0) for corner in corners_of(self.repair)]
        corners = [a + b for a in corners_of(self.life, self.longest) for b in ends if a + b < self.longest]

        def log_value(which: int, age: Array) -> Array:
            found, inside = np.full(len(age), -np.inf), age < self.longest
            if inside.any():
                found[inside] = log_convolution(repair, as_factor(self.life, which, self.longest), age[inside])
            return found

        functions = (partial(log_value, which) for which in (SURVIVAL, FAILURE, DENSITY))
        return [Density(function, [*corners, self.longest], self.longest) for function in functions]

    def repaired(self, age: Array) -> Array:
        """As `_of_new`, but jointly with the repair's having ended since the test."""
        if isinstance(self.repair, FixedTime):
            since = age + (self.offset - float(self.repair.time))
            has_ended = self.repair.logs_at(self.offset + age)[0] == -np.inf
            return np.where(has_ended, _of_new(self.life, np.maximum(since, 0)), -np.inf)
        if self.is_faint:
            ended = complement(np.minimum(self.repair.logs_at(self.offset + age)[0] - self.log_unfinished, 0))
            return _of_new(self.life, age / 2) + self.log_unfinished + ended
        return np.array([table(age * (1 - 1e-15)) for table in self._tables])  # a table has no value on a corner

    def at(self, age: Array) -> Array:
        found = self.repaired(age)
        found[FAILURE] = np.logaddexp(found[FAILURE], self.repair.logs_at(self.offset + age)[0])
        return found


class _Cases(NamedTuple):
    """The start and each test, up to a period that stands for all later ones."""

    instants: Array
    log_new: Array  # the probability that it is new just after each
    log_begun: dict[_UnderRepair, Array]  # and that a repair began so long before each


class TestedRenewal:
    def __init__(self, life: Law, maintenance: Maintenance) -> None:
        self.life, self.repair, self.tests = life, maintenance.repair, maintenance.tests

    @lazy_property
    def _period(self) -> list[Fraction]:
        return instants_of(self.tests)

    def _instants(self) -> Iterator[Fraction]:
        for periods, instant in ((n, instant) for n in itertools.count() for instant in self._period):
            t = periods * self._period[-1] + instant
            if any(test.first <= t and test.falls_at(t) for test in self.tests):
                yield t

    def _follower(self) -> Callable[[Fraction], _UnderRepair]:
        """Gives the course of a repair that began so long before the last test."""
        known: dict[Fraction, _UnderRepair] = {}
        longest = float(max(max(test.every, test.first) for test in self.tests))

        def follow(offset: Fraction) -> _UnderRepair:
            assert self.repair is not None
            if offset not in known:
                known[offset] = _UnderRepair(self.life, self.repair, float(offset), longest)
                going_on = [x for x in known.values() if x.log_unfinished > math.log(_UNFINISHED)]
                if len(going_on) > _MOST_STARTS or sum(not x.is_faint for x in going_on) > _MOST_CONVOLVED:
                    reason = "a repair may outlast too many tests of its unit, or tests at too many different intervals"
                    raise LimitError(reason, USE_SIMULATION)
            return known[offset]

        return follow

    @lazy_property
    def _cases(self) -> _Cases:
        follow, period = self._follower(), self._period[-1]
        found: dict[Fraction, tuple[float, dict[Fraction, float]]] = {Fraction(0): (1.0, {})}
        ends: dict[tuple[Fraction | None, Fraction], Array] = {}  # up and failed at the next test, by offset and gap

        def at_next_test(offset: Fraction | None, gap: Fraction) -> Array:
            if (offset, gap) not in ends:
                course = partial(_of_new, self.life) if offset is None else follow(offset).repaired
                ends[offset, gap] = np.exp(course(np.array([float(gap)]))[:DENSITY, 0])
            return ends[offset, gap]

        repeating_since = all_begun = max(test.first for test in self.tests)
        for last, t in itertools.pairwise(itertools.chain([Fraction(0)], self._instants())):
            check_time()
            (new, begun), gap = found[last], t - last
            up, failed = new * at_next_test(None, gap) + sum(p * at_next_test(x, gap) for x, p in begun.items())
            begun = {x + gap: p for x, p in begun.items() if follow(x + gap).log_unfinished > math.log(_UNFINISHED)}
            begun[Fraction(0)] = failed
            total = up + sum(p * math.exp(follow(x).log_unfinished) for x, p in begun.items())
            found[t] = up / total, {x: p / total for x, p in begun.items()}
            if t <= all_begun + period or not _are_alike(found[t], found[t - period]):
                repeating_since = t
            elif t >= repeating_since + period:
                break
            if len(found) > _MOST_FOLLOWED:
                raise LimitError(f"a tested unit has not settled after {_MOST_FOLLOWED:,} tests", USE_SIMULATION)
        offsets = sorted({offset for _, begun in found.values() for offset in begun})
        begun_by_offset = {follow(x): np.log([begun.get(x, 0.0) for _, begun in found.values()]) for x in offsets}
        return _Cases(np.array(list(found), float), np.log([new for new, _ in found.values()]), begun_by_offset)

    def _logs(self, last_test: Array, age: Array, is_late: bool) -> tuple[Array, Array, Array]:
        """The logarithms of the probabilities of being up and down, and of the intensity of failure."""
        found = _of_new(self.life, age)
        if self.repair:
            instants, log_new, log_begun = self._cases
            period = float(self._period[-1])
            periods = np.ceil((last_test - instants[-1]) / period - 1e-9)
            last_test = last_test - period * (periods if is_late else np.maximum(periods, 0))
            test = np.searchsorted((instants[1:] + instants[:-1]) / 2, last_test)
            found += log_new[test]
            for course, log_chances in log_begun.items():
                check_time()
                if (some := log_chances[test] > -np.inf).any():
                    found[:, some] = np.logaddexp(found[:, some], course.at(age[some]) + log_chances[test[some]])
        return *tidy(found[SURVIVAL], found[FAILURE]), found[DENSITY]

    def at(self, t: Array) -> tuple[Array, Array, Array]:
        age = np.min([test.since(t)[1] for test in self.tests], axis=0)
        return self._logs(t - age, age, is_late=False)

    def in_the_long_run(self, since: Array, t: Array) -> tuple[Array, Array, Array]:
        """A time `t` after the instants `since` of a late period, with no test in between."""
        ages = [_age_in_the_long_run(test, since) for test in self.tests]
        return self._logs(since - np.min(ages, axis=0), np.min(ages, axis=0) + t, is_late=True)

    def before_tests(self, t: Array) -> tuple[Array, Array, Array]:
        """At these times of a late period; if a test falls at one, just before it."""
        ages = [_age_in_the_long_run(test, t) for test in self.tests]
        age = np.min([np.where(own > 0, own, float(test.every)) for own, test in zip(ages, self.tests)], axis=0)
        return self._logs(t - age, age, is_late=True)


def _age_in_the_long_run(test: ProofTest, t: Array) -> Array:
    """Since the last test of a schedule, which may be at this very instant."""
    every = float(test.every)
    age = (t - float(test.first)) % every
    return np.where(np.minimum(age, every - age) < 1e-14 * (t + every), 0, age)


def _are_alike(ours: tuple[float, dict[Fraction, float]], theirs: tuple[float, dict[Fraction, float]]) -> bool:
    if ours[1].keys() != theirs[1].keys():
        return False
    pairs = [(ours[0], theirs[0]), *((p, theirs[1][offset]) for offset, p in ours[1].items())]
    return all(math.isclose(a, b, rel_tol=1e-13) for a, b in pairs)
