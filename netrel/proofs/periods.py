"""The crossings of two tested designs in all later periods, from a few of them.

Let G be the logarithm of the ratio of their survivals. If G gains from each period to the next, at every point of the
period, then a design that leads throughout one period leads for ever; and one that trails throughout a period has
trailed all along. Only the periods in between can hold crossings, and bisection finds those. However slight the gain
is beside the sawtooth within a period, it takes no more steps.

Neither design gains if they differ only in when their tests begin. G then repeats itself, exactly or but for a
drift that can be bounded. So a lead throughout one period, by more than that drift, lasts for ever.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable
from fractions import Fraction
from functools import cache

from flint import arb

from netrel.laws.lifetimes import Fixed, Law, constant_rate
from netrel.laws.numbers import ball, fraction
from netrel.proofs import exact_difference
from netrel.proofs.findings import EndlessCrossings
from netrel.proofs.lives.base import IntervalLife
from netrel.proofs.points import Rivals
from netrel.proofs.structure import factors
from netrel.reduce.form import Leaf

_WAITS = 1, 2, 4, 8, 16, 32, 64  # periods, for the chains to forget their start
_MOST_TESTS = 500  # in one period
_WINDOW = Fraction(1500, 1009)  # periods: clearly more than one, and unlikely to end at a test
Crossings = Callable[[Fraction, Fraction], list[Fraction]]  # between two times
Search = Callable[[Rivals], Crossings]
Parts = list[tuple[Law, Fraction]]  # lives in series, and how many of each; the second design's count as negative


def _parts(rivals: Rivals) -> Parts | None:
    """The parts that change with time; None unless each design is a series of leaves."""
    found = []
    for sign, root in ((1, rivals.a), (-1, rivals.b)):
        for index, amount in factors(rivals.form, root, series=True).items():
            if index not in rivals.leaves:
                return None
            found.append((rivals.leaves[index].life, Fraction(sign * amount)))
    return [(life, amount) for life, amount in found if not isinstance(life, Fixed)]


def _log_decline(life: Law, since: Fraction, period: Fraction) -> arb | None:
    if isinstance(life, IntervalLife):
        return life.log_decline(since, period)
    return -ball(rate * period) if (rate := constant_rate(life)) else None


def _gainer(parts: Parts, since: Fraction, period: Fraction) -> int:
    """The sign of the design that gains in every period from a time on; 0 if none is shown to."""
    gain = arb(0)
    for life, amount in parts:
        if (own := _log_decline(life, since, period)) is None:
            return 0
        gain += own * ball(amount)
    return (gain > 0) - (gain < 0)


def all_crossings(rivals: Rivals, first: Fraction, search: Search) -> list[Fraction] | None:
    """The crossings from a time on, given a `search` for them between two times; None if they are not shown to end."""
    intervals = [test.every for test in rivals.tests]
    period = Fraction(math.lcm(*(x.numerator for x in intervals)), math.gcd(*(x.denominator for x in intervals)))
    if sum(period / every for every in intervals) > _MOST_TESTS or (parts := _parts(rivals)) is None:
        return None
    starts = [math.floor(first / period) + wait for wait in _WAITS]
    for start in starts:
        if gainer := _gainer(parts, start * period, period):
            return _until_ahead(rivals, gainer, first, start, period, search(rivals))
    return _without_a_gainer(rivals, parts, first, starts, period, search)


def _without_a_gainer(
    rivals: Rivals, parts: Parts, first: Fraction, starts: list[int], period: Fraction, search: Search
) -> list[Fraction] | None:
    """The crossings from `first` on, if the designs decay alike and one keeps its lead from one of these periods."""
    for since in (start * period for start in starts):
        if (drift := _drift(parts, since)) is None:
            continue
        decay_alike = _have_one_cycle(parts) or (
            drift == 0 and exact_difference.keep_their_ratio(rivals, since, since + period)
        )
        if not decay_alike:
            return None
        if drift == 0:  # every later period repeats this one
            found = search(rivals)(first, since + _WINDOW * period)
            if found and found[-1] >= since:
                raise EndlessCrossings(since + 2 * period)
            return found
        if _leads_by_more_than(drift, rivals, since, period, search):
            return search(rivals)(first, since)
    return None


def _have_one_cycle(parts: Parts) -> bool:
    """Whether the designs' parts pair off but for when their tests begin, and their constant rates have one sum."""
    cycles: dict[Hashable, Fraction] = defaultdict(Fraction)
    rates = Fraction(0)
    for life, amount in parts:
        if rate := constant_rate(life):
            rates += rate * amount
        else:
            cycles[life.cycle if isinstance(life, IntervalLife) else life] += amount
    return not rates and not any(cycles.values())


def _drift(parts: Parts, since: Fraction) -> Fraction | None:
    """A bound on how far G can stray from a steady change in each period, from a time on."""
    total = arb(0)
    for life, amount in parts:
        own = life.drift(since) if isinstance(life, IntervalLife) else arb(0) if constant_rate(life) else None
        if own is None:
            return None
        total += own * ball(abs(amount))
    return fraction(total.upper()) if total < 1 else None


def _leads_by_more_than(drift: Fraction, rivals: Rivals, since: Fraction, period: Fraction, search: Search) -> bool:
    """Whether one design leads throughout a period, even in series with a unit whose unreliability is the drift."""
    leader, other = (rivals.a, rivals.b) if rivals.at_time(since, most=512).sign > 0 else (rivals.b, rivals.a)
    form = rivals.form.copy()
    burden = form.add(Leaf("drift", Fixed(1 - drift)))
    burdened = Rivals(form, form.gate(True, [(leader, 1), (burden, 1)]), other)
    return burdened.at_time(since, most=512).sign > 0 and not search(burdened)(since, since + period)


def _until_ahead(
    rivals: Rivals, gainer: int, first: Fraction, start: int, period: Fraction, between: Crossings
) -> list[Fraction]:
    """The crossings from `first` on, of designs of which one gains in every period from number `start`."""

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
