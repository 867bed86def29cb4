"""The built-in lifetime laws in interval arithmetic."""

import bisect
from fractions import Fraction

import numpy as np
from flint import arb, arb_series

from netrel.evaluate.balls import Chances, from_logs, in_series
from netrel.laws.lifetimes import Delayed, Fixed, Gamma, Law, Lognormal, Normal, Uniform, Weibull
from netrel.laws.numbers import ball, fraction, raised
from netrel.laws.proportional import Proportional
from netrel.proofs.lives.base import IntervalLife


def covers(law: Law) -> bool:
    """Whether the values here are guaranteed. Those of a scipy distribution are not."""
    return (law.law if isinstance(law, Proportional) else law).has_interval_form


def exactly(failed: Fraction) -> Chances:
    return ball(1 - failed), ball(failed)


def chances(law: Law, t: Fraction) -> Chances:
    """S and F at a time t ≥ 0."""
    if isinstance(law, Fixed):
        return exactly(1 - law.p)
    if isinstance(law, IntervalLife):
        return law.chances(t)
    if isinstance(law, Proportional):
        return in_series([(chances(law.law, t), law.share)])
    if isinstance(law, Delayed):
        return chances(law.law, max(t - law.location, Fraction(0)))
    if isinstance(law, Uniform):
        return exactly(min(max((t - law.low) / (law.high - law.low), Fraction(0)), Fraction(1)))
    if t == 0 and isinstance(law, Weibull | Gamma | Lognormal):
        return exactly(t)
    if isinstance(law, Weibull):
        cumulative_hazard = raised(ball(t / law.scale), law.shape)
        return (-cumulative_hazard).exp(), -(-cumulative_hazard).expm1()
    if isinstance(law, Gamma):
        x, shape = ball(t / law.scale), ball(law.shape)
        if t / law.scale < law.shape:
            fails = x.gamma_lower(shape, regularized=1)
            return 1 - fails, fails
        works = x.gamma_upper(shape, regularized=1)
        return works, 1 - works
    if isinstance(law, Normal):
        centred = ball(t).log() - ball(law.mu) if isinstance(law, Lognormal) else ball(t - law.mu)
        z = centred / (ball(law.sigma) * arb(2).sqrt())
        return z.erfc() / 2, (-z).erfc() / 2
    # scipy's own value, trusted to six digits. It only ever shows that a design which is never worse is not equal.
    s, f = from_logs(*(values[0] for values in law.logs_at([float(t)])))
    return s * arb(1, 1e-6), f * arb(1, 1e-6)


def quantile(law: Law, q: Fraction) -> float:
    """The least float at which F reaches q, by halving in balls; 0 or infinity if the time is beyond the floats."""

    def reached(bits: int) -> bool:
        works, fails = chances(law, Fraction(float(np.int64(bits).view(float))))
        return not (fails < ball(q) if q < 0.5 else works > ball(1 - q))

    # Positive floats are in the order of their bits.
    endless = int(np.float64(np.inf).view(np.int64))
    first = bisect.bisect_left(range(1, endless), True, key=reached) + 1
    return float(np.int64(first).view(float)) if first > 1 else 0.0


def taylor(law: Law, t: arb, length: int) -> list[arb]:
    """The Taylor coefficients of F after the constant, anywhere in `t`, which is inside the law's range."""
    if isinstance(law, Fixed):
        return [arb(0)] * length
    if isinstance(law, Uniform):
        return [ball(1 / (law.high - law.low)), *[arb(0)] * (length - 1)]
    if isinstance(law, IntervalLife):
        return law.taylor(t, length)
    if isinstance(law, Delayed):
        return taylor(law.law, t - ball(law.location), length)
    x = arb_series([t, 1], prec=length + 1)
    if isinstance(law, Proportional):
        works = chances(law.law, max(fraction(t.lower()), Fraction(0)))[0].union(
            chances(law.law, fraction(t.upper()))[0]
        )
        result = -raised(
            arb_series([works, *(-term for term in taylor(law.law, t, length))], prec=length + 1), law.share
        )
    elif isinstance(law, Weibull):
        result = -(-raised(x / ball(law.scale), law.shape)).exp()
    elif isinstance(law, Gamma):
        x, shape = x / ball(law.scale), ball(law.shape)
        result = (((shape - 1) * x.log() - x - shape.lgamma()).exp() / ball(law.scale)).integral()
    else:
        assert isinstance(law, Normal)
        z = ((x.log() if isinstance(law, Lognormal) else x) - ball(law.mu)) / ball(law.sigma)
        result = ((-z * z / 2).exp() * z.derivative() / (2 * arb.pi()).sqrt()).integral()
    return [result[j] for j in range(1, length + 1)]
