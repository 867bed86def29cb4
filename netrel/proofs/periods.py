"""The crossings of two tested designs in all later periods, from a few of them.

Let G be the logarithm of the ratio of their survivals. If G gains from each period to the next, at every point of the
period, then a design that leads throughout one period leads for ever; and one that trails throughout a period has
trailed all along. Only the periods in between can hold crossings, and bisection finds those. However slight the gain
is beside the sawtooth within a period, it takes no more steps.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache

from flint import arb

from netrel.laws.lifetimes import Fixed, Law, constant_rate
from netrel.laws.numbers import ball
from netrel.proofs.lives.base import IntervalLife
from netrel.proofs.points import Rivals
from netrel.proofs.structure import factors

_WAITS = 1, 2, 4, 8, 16, 32, 64  # periods, for the chains to forget their start
_MOST_TESTS = 500  # in one period
Crossings = Callable[[Fraction, Fraction], list[Fraction]]


def _log_decline(life: Law, since: Fraction, period: Fraction) -> arb | None:
    if isinstance(life, IntervalLife):
        return life.log_decline(since, period)
    return arb(0) if isinstance(life, Fixed) else -ball(rate * period) if (rate := constant_rate(life)) else None


def _gainer(rivals: Rivals, since: Fraction, period: Fraction) -> int:
    """The sign of the design that gains in every period from a time on; 0 if none is shown to."""
    gain = arb(0)
    for sign, root in ((1, rivals.a), (-1, rivals.b)):
        for index, amount in factors(rivals.form, root, series=True).items():
            if index not in rivals.leaves or (own := _log_decline(rivals.leaves[index].life, since, period)) is None:
                return 0
            gain += own * ball(sign * amount)
    return (gain > 0) - (gain < 0)


def all_crossings(rivals: Rivals, first: Fraction, between: Crossings) -> list[Fraction] | None:
    """The crossings from a time on, given a way to find them `between` two times; None if neither surely gains."""
    intervals = [test.every for test in rivals.tests]
    period = Fraction(math.lcm(*(x.numerator for x in intervals)), math.gcd(*(x.denominator for x in intervals)))
    if sum(period / every for every in intervals) > _MOST_TESTS:
        return None
    for wait in _WAITS:
        start = math.floor(first / period) + wait
        if gainer := _gainer(rivals, start * period, period):
            break
    else:
        return None

    @cache
    def leader(n: int) -> int:
        """The sign that holds throughout period n, or else 0."""
        ours, later = (rivals.at_time(t).sign for t in (n * period, (n + 1) * period))
        return ours if ours == later != 0 and not between(n * period, (n + 1) * period) else 0

    stop = start
    while leader(stop) != gainer:
        stop = 2 * stop
    # From `start` to `stop`, the gainer first trails, then draws level, and then leads.
    level = _first(start, stop, lambda n: leader(n) != -gainer)
    ahead = _first(level, stop, lambda n: leader(n) == gainer)
    return between(first, start * period) + (between(level * period, ahead * period) if level < ahead else [])


def _first(low: int, high: int, holds: Callable[[int], bool]) -> int:
    """The first whole number at which something holds, which it does from there up to `high`."""
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return low
