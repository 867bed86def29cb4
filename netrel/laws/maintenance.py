"""How a unit is kept in service: repair, and periodic proof tests. `laws.availability` has the formulas."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from netrel.errors import BadValue, LimitError
from netrel.laws.lifetimes import Fixed, Law, Unknown, constant_mean, constant_rate, exponential
from netrel.laws.numbers import Number, positive, probability, show
from netrel.numerics.logs import Array, Pair
from netrel.numerics.periodic import Schedule

MAX_TESTS = 5000  # in one common period
_NEGATIVE_MASS = 1e-9  # of a time to repair; so little is taken for a time of zero


@dataclass(frozen=True)
class FixedTime(Law):
    """A repair that always takes just so long. It has no density."""

    time: Fraction

    def __str__(self) -> str:
        return f"exactly {show(self.time)}"

    @property
    def support(self) -> tuple[Fraction, Fraction]:
        return self.time, self.time

    def logs(self, t: Array, *columns: Any) -> Pair:
        return np.log(1.0 * (t < columns[0])), np.log(1.0 * (t >= columns[0]))

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return np.full(np.broadcast(t, columns[0]).shape, -np.inf)

    def time_at(self, log_s: Array) -> Array:
        return np.full(np.shape(log_s), float(self.time))


@dataclass(frozen=True)
class ProofTest:
    """A test at the time `first`, and at intervals of `every` after it. It renews the unit."""

    every: Fraction
    first: Fraction

    def __str__(self) -> str:
        return f"every {show(self.every)}" + (f", first at {show(self.first)}" if self.first != self.every else "")

    @property
    def starts_late(self) -> bool:
        """Whether more than one interval passes before the first. The start is then unlike all later periods."""
        return self.first > self.every

    def falls_at(self, instant: Fraction) -> bool:
        """Once the tests have begun."""
        return (instant - self.first) % self.every == 0

    def includes(self, other: "ProofTest") -> bool:
        return self.first <= other.first and self.falls_at(other.first) and other.every % self.every == 0

    def since(self, t: Array) -> Pair:
        """How many tests are past, and how long ago the last was. A test at this very instant is not yet past."""
        every, since = float(self.every), t - float(self.first)
        tests = np.maximum(np.ceil((since - 1e-15 * t) / every), 0)
        return tests, np.where(tests > 0, np.clip(since - (tests - 1) * every, 0, every), t)


@dataclass(frozen=True)
class Maintenance:
    """A unit is as new after each repair, whose time has the distribution `repair`.

    Without `tests`, a failure shows at once. With them, it is hidden until the next test, and a repair may take no
    time. If some test misses failures, `coverages` has the share of the failure rate that each finds.
    """

    repair: Law | None
    tests: tuple[ProofTest, ...] = ()
    coverages: tuple[Fraction, ...] = ()
    failed_at_start: Fraction = Fraction(0)  # the probability that it starts under repair
    needs_a_crew: bool = True  # False for a common cause inside a block with crews

    def __str__(self) -> str:
        finds = [f", finding {show(100 * share)}%" for share in self.coverages] or [""] * len(self.tests)
        words = [f"tested {test}{share}" for test, share in zip(self.tests, finds)]
        if self.repair:
            mean = constant_mean(self.repair)
            words.append(f"repaired in {show(mean)}" if mean else f"time to repair: {self.repair}")
        if self.failed_at_start:
            words.append(f"down at the start with probability {show(self.failed_at_start)}")
        return "; ".join(words)

    @property
    def repair_rate(self) -> Fraction | None:
        """If the time to repair is exponential."""
        return constant_rate(self.repair) if self.repair else None

    @property
    def is_memoryless(self) -> bool:
        """Whether a Markov chain can follow it: any repair is exponential, and the tests repeat from the start."""
        return (not self.repair or bool(self.repair_rate)) and not any(test.starts_late for test in self.tests)

    @property
    def is_simple(self) -> bool:
        """Whether it is also no more than one schedule of perfect tests, for a unit that starts new."""
        return self.is_memoryless and len(self.tests) < 2 and not self.coverages and not self.failed_at_start

    @property
    def typical_repair(self) -> float:
        """A time that shows the scale of a repair: the mean of an exponential time, or else about the median."""
        return float(constant_mean(self.repair) or self.repair.midlife()) if self.repair else 0.0

    @property
    def longest_interval(self) -> Fraction:
        """Zero for a unit that is not tested."""
        return max((test.every for test in self.tests), default=Fraction(0))

    @property
    def misses_failures(self) -> bool:
        return max(self.coverages, default=1) < 1

    def by_share(self) -> list[tuple[Fraction, "Maintenance | None"]]:
        """The shares of the failure rate that the same tests find, each with those tests as perfect ones.

        A test finds all that a lesser one does. The share that none finds has no maintenance.
        """
        if not self.coverages:
            return [(Fraction(1), self)]
        levels = sorted({Fraction(0), *self.coverages})
        found: list[tuple[Fraction, Maintenance | None]] = []
        for below, level in zip(levels, levels[1:]):  # noqa: RUF007
            finders = [test for test, share in zip(self.tests, self.coverages) if share >= level]
            found.append((level - below, replace(self, tests=_fewest(finders), coverages=())))
        return [*found, (1 - levels[-1], None)] if levels[-1] < 1 else found

    def splits(self, length: Fraction) -> bool:
        """Whether a link of this length has a shorter piece that is repaired by itself."""
        return self.repair is not None and length.denominator > 1


def _fewest(tests: Sequence[ProofTest]) -> tuple[ProofTest, ...]:
    """The same instants, without any schedule that another includes."""
    distinct = sorted(set(tests), key=lambda test: (test.every, test.first))
    return tuple(x for x in distinct if not any(other != x and other.includes(x) for other in distinct))


def fixed_time(time: Number) -> Law:
    return FixedTime(positive(time, "the repair time"))


def exponential_repair(mean: Fraction) -> Law:
    if mean <= 0:
        raise BadValue(
            f"the repair time is {show(mean)}, and must be above zero. Give the mean, such as 8 h.", "repair"
        )
    return exponential(mean=mean)


def proof_test(every: Fraction, first: Fraction | None = None, coverage: Number = 1) -> tuple[ProofTest, Fraction]:
    """Check one schedule of tests, and give it with the share of the failures that it finds."""
    if every <= 0:
        raise BadValue(f"the test interval is {show(every)}, and must be above zero.", "every")
    if first is not None and first < 0:
        raise BadValue(f"the first test is at {show(first)}, and must be at 0 or later.", "first")
    return ProofTest(every, first or every), probability(coverage, "coverage")


def maintenance_of(
    life: Law,
    repair: Law | None,
    tests: Sequence[tuple[ProofTest, Fraction]] = (),
    failed_at_start: Fraction = Fraction(0),
) -> Maintenance:
    """Check what a spec says of a unit's repair and tests. Each test comes with its coverage."""
    if isinstance(life, Fixed | Unknown):
        raise BadValue("only a unit with a lifetime can be repaired or tested. Give it one, such as {mtbf: 5 years}.")
    if repair and (negative := math.exp(repair.logs_at([0.0])[1][0])) > _NEGATIVE_MASS:
        raise BadValue(
            f"this time to repair is below 0 with probability {negative:.2g}. "
            "Use a distribution that starts at 0, such as {lognormal: {median: 8 h, sigma: 0.5}}.",
            "repair",
        )
    if failed_at_start and (tests or not repair or not constant_rate(repair) or not constant_rate(life)):
        raise BadValue(
            "under repair, failed_at_start needs a constant rate, a mean `repair` and no tests. "
            "Otherwise put a unit with an `unreliability` in series.",
            "failed_at_start",
        )
    if all(coverage == 1 for _, coverage in tests):
        return Maintenance(repair, _fewest([test for test, _ in tests]), (), failed_at_start)
    return Maintenance(repair, tuple(test for test, _ in tests), tuple(coverage for _, coverage in tests))


def instants_of(tests: Iterable[ProofTest]) -> list[Fraction]:
    """When some test falls, in a period that all have in common. The last is the end of that period."""
    if not (distinct := set(tests)):
        return []
    intervals = [test.every for test in distinct]
    period = Fraction(math.lcm(*(x.numerator for x in intervals)), math.gcd(*(x.denominator for x in intervals)))
    if sum(period / every for every in intervals) > MAX_TESTS:
        raise LimitError(
            f"its tests repeat only after more than {MAX_TESTS:,} of them. Round the intervals to a common step."
        )
    firsts = ((test.first % test.every or test.every, test.every) for test in distinct)
    return sorted({period} | {first + i * every for first, every in firsts for i in range(period // every)})


def schedule_of(tests: Iterable[ProofTest]) -> Schedule | None:
    instants = instants_of(tests)
    return Schedule(np.array(instants, float)) if instants else None
