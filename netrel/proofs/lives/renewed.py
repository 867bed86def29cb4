"""The first failure of an ageing unit that each proof test or replacement makes new, in interval arithmetic."""

import math
from collections.abc import Hashable
from fractions import Fraction

from flint import arb

from netrel.evaluate.balls import Chances, in_series
from netrel.laws.maintenance import ProofTest
from netrel.laws.numbers import ball, fraction, raised
from netrel.laws.replacement import Renewed
from netrel.proofs import exact_values, law_balls
from netrel.proofs.exact_values import ExactValue
from netrel.proofs.lives.base import IntervalLife, Tail, decay_from


class RenewedLife(IntervalLife):
    """It must outlast the time to the first test, every whole interval since, and its age at t."""

    def __init__(self, law: Renewed) -> None:
        super().__init__(law)
        self.life, self.test = law.life, law.schedule
        self.is_known_over_time = self.life.support == (0, math.inf) and self.chances(Fraction(0))[1].is_zero()

    @property
    def tests(self) -> list[ProofTest]:
        return [self.test]

    @property
    def time_scale(self) -> float:
        return float(self.test.first)

    def _intervals(self, t: Fraction) -> list[tuple[Fraction, int]]:
        """The lengths that it must outlast by a time, and how many there are of each. The last is its age."""
        first, every = self.test.first, self.test.every
        if t <= first:
            return [(t, 1)]
        whole = math.ceil((t - first) / every) - 1
        return [(first, 1), *([(every, whole)] if whole else []), (t - first - whole * every, 1)]

    def _outlasting(self, intervals: list[tuple[Fraction, int]]) -> Chances:
        return in_series([(law_balls.chances(self.life, length), count) for length, count in intervals])

    def chances(self, t: Fraction) -> Chances:
        return self._outlasting(self._intervals(t))

    def taylor(self, t: arb, length: int) -> list[arb]:
        *past, (age, _) = self._intervals(middle := fraction(t))
        so_far = self._outlasting(past)[0]
        return [so_far * term for term in law_balls.taylor(self.life, t - ball(middle - age), length)]

    def tail(self, since: Fraction, is_anchored: bool = False) -> Tail | None:
        """It stays within one interval of the exponential curve that passes through its values at the tests."""
        first, every = self.test.first, self.test.every
        if since < first:
            return None
        at_first, lasts = (law_balls.chances(self.life, length)[0] for length in (first, every))
        rate = -self.log_decline(since, Fraction(1))
        low = decay_from(at_first * lasts, first, rate, upward=False)
        return Tail(low, decay_from(at_first / lasts, first, rate, upward=True))

    def log_decline(self, since: Fraction, span: Fraction) -> arb:
        lasts, fails = law_balls.chances(self.life, self.test.every)
        return ((-fails).log1p() if fails < 0.5 else lasts.log()) * ball(span / self.test.every)

    @property
    def cycle(self) -> Hashable:
        return self.life, self.test.every

    def drift(self, since: Fraction) -> arb:
        return arb(0)

    def exact_value(self, t: Fraction) -> ExactValue:
        value = ExactValue.of(1)
        for length, count in self._intervals(t):
            value *= raised(exact_values.of_law(self.life, length), count)
        return value
