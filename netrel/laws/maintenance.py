"""How a unit is kept in service: repair, and periodic proof tests. `laws.availability` has the formulas."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from netrel.errors import BadValue, LimitError
from netrel.laws.lifetimes import Fixed, Law, Unknown
from netrel.laws.numbers import show
from netrel.numerics.periodic import Schedule

MAX_TESTS = 5000  # in one common period


@dataclass(frozen=True)
class ProofTest:
    """A test at the time `first`, and at intervals of `every` after it. It finds any failure, and renews the unit."""

    every: Fraction
    first: Fraction

    def falls_at(self, instant: Fraction) -> bool:
        return (instant - self.first) % self.every == 0


@dataclass(frozen=True)
class Maintenance:
    """A unit starts new, and is as new after each repair. The time to repair is exponential, with the mean `mttr`.

    Without a `test`, a failure shows at once. With one, it is hidden until the next test, and `mttr` may be zero.
    """

    mttr: Fraction
    test: ProofTest | None = None

    def __str__(self) -> str:
        words = []
        if self.test:
            first = f", first at {show(self.test.first)}" if self.test.first != self.test.every else ""
            words.append(f"tested every {show(self.test.every)}{first}")
        if self.mttr:
            words.append(f"repaired in {show(self.mttr)}")
        return "; ".join(words)

    @property
    def test_interval(self) -> Fraction:
        """Zero for a unit that is not tested."""
        return self.test.every if self.test else Fraction(0)

    def splits(self, length: Fraction) -> bool:
        """Whether a link of this length has a shorter piece that is repaired by itself; see `RepairedLength`."""
        return self.mttr > 0 and length.denominator > 1


def maintenance_of(
    life: Law, mttr: Fraction | None, every: Fraction | None = None, first: Fraction | None = None
) -> Maintenance:
    """Check what a spec says of a unit's repair and tests."""
    if isinstance(life, Fixed | Unknown):
        raise BadValue("only a unit with a lifetime can be repaired or tested. Give it one, such as {mtbf: 5 years}.")
    if mttr is not None and mttr <= 0:
        raise BadValue(
            f"the repair time is {show(mttr)}, and must be above zero. Give the mean, such as 8 h.", "repair"
        )
    if every is None:
        assert mttr is not None
        return Maintenance(mttr)
    if every <= 0:
        raise BadValue(f"the test interval is {show(every)}, and must be above zero.", "tested")
    if first is not None and not 0 <= first <= every:
        raise BadValue(
            f"the first test is at {show(first)}, and must be within one interval, from 0 to {show(every)}.", "first"
        )
    return Maintenance(mttr or Fraction(0), ProofTest(every, first or every))


def instants_of(tests: Iterable[ProofTest]) -> list[Fraction]:
    """When some test falls, in the first period that all have in common. The last is the end of that period."""
    if not (distinct := set(tests)):
        return []
    intervals = [test.every for test in distinct]
    period = Fraction(math.lcm(*(x.numerator for x in intervals)), math.gcd(*(x.denominator for x in intervals)))
    if sum(period / every for every in intervals) > MAX_TESTS:
        raise LimitError(
            f"its tests repeat only after more than {MAX_TESTS:,} of them. Round the intervals to a common step."
        )
    return sorted({period} | {test.first + i * test.every for test in distinct for i in range(period // test.every)})


def schedule_of(tests: Iterable[ProofTest]) -> Schedule | None:
    instants = instants_of(tests)
    return Schedule(np.array(instants, float)) if instants else None
