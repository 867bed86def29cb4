"""The first failure of an ageing unit that each proof test makes new, in interval arithmetic."""

import math
from fractions import Fraction

from flint import arb

from netrel.evaluate.balls import Chances, in_series
from netrel.laws.availability import LifeUnderTests
from netrel.laws.lifetimes import Weibull
from netrel.laws.maintenance import ProofTest
from netrel.laws.numbers import ball, fraction, raised
from netrel.laws.proportional import Proportional
from netrel.proofs import law_balls
from netrel.proofs.lives.base import IntervalLife, Onset, Tail, decay_from


class RenewedLife(IntervalLife):
    """It must outlast the time to the first test, every whole interval since, and its age at t."""

    def __init__(self, law: LifeUnderTests) -> None:
        super().__init__(law)
        self.life, self.test = law.life, law.test
        self.is_known_over_time = self.life.support == (0, math.inf) and self.chances(Fraction(0))[1].is_zero()

    @property
    def tests(self) -> list[ProofTest]:
        return [self.test]

    @property
    def time_scale(self) -> float:
        return float(self.test.first)

    def _past(self, t: Fraction) -> tuple[list[tuple[Chances, int]], Fraction]:
        """The intervals that are over by a time, with how many there are of each; and when the last ended."""
        first, every = self.test.first, self.test.every
        if t <= first:
            return [], Fraction(0)
        whole = math.ceil((t - first) / every) - 1
        lengths = [(first, 1), (every, whole)] if whole else [(first, 1)]
        return [(law_balls.chances(self.life, length), n) for length, n in lengths], first + whole * every

    def chances(self, t: Fraction) -> Chances:
        past, last_test = self._past(t)
        return in_series([*past, (law_balls.chances(self.life, t - last_test), 1)])

    def taylor(self, t: arb, length: int) -> list[arb]:
        past, last_test = self._past(fraction(t))
        return [in_series(past)[0] * term for term in law_balls.taylor(self.life, t - ball(last_test), length)]

    def onset(self, until: Fraction) -> Onset | None:
        life, share = (self.life.law, self.life.share) if isinstance(self.life, Proportional) else (self.life, 1)
        if not isinstance(life, Weibull):
            raise self.out_of_reach()
        if until > self.test.first:
            return None
        factor = ball(share) / raised(ball(life.scale), life.shape)
        return Onset(factor * (-factor * raised(ball(until), life.shape)).exp().union(1), life.shape)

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
