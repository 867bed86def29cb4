"""The sign of S_a − S_b over a range of times, in interval arithmetic, without expanding anything.

The two ends are settled by `proofs.ends`. What lies between is halved until each part is shown to hold no
crossing, or to be monotone and so hold at most one. Both are shown by Taylor's theorem, with the remainder
enclosed over the whole part: a Taylor model (Makino and Berz 2003). A curve has a corner at each proof test, so a part
that holds a test is cut there. If the designs tie exactly at that test, their slopes give the sign on either side.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from netrel.evaluate import balls
from netrel.laws.numbers import ball, precision
from netrel.numerics.logs import log_of
from netrel.proofs import exact_difference, law_balls, periods, tilted
from netrel.proofs.ends import End
from netrel.proofs.findings import NoProof, Signs, is_narrow
from netrel.proofs.lives.base import IntervalLife
from netrel.proofs.lives.calendar import Calendar
from netrel.proofs.many_periods.difference import ManyPeriods
from netrel.proofs.points import Point, Rivals

_ORDER = 9  # of the Taylor models
_PART_DIGITS, _LEAST_DIGITS = 14, 12  # of a crossing between lives with a history: those sought, and those promised
_STEEP = 1e-2  # a fall of the survival over one stretch
_LEAST_MARGIN = 1e-5
_SHARES = Fraction(33, 64), Fraction(29, 64)  # where a part is cut: off its middle, since round times often tie
_MOST_HALVINGS = 60  # of the time beside a tie, in search of a stretch on which a derivative has one sign
_TOUCH = "the designs touch, or cross too closely to separate"


class Sample(NamedTuple):
    """A time, and both designs there."""

    t: Fraction
    point: Point


class _Search:
    """Finds every crossing between two times. Each `Sample` that it keeps has a proved sign that is not zero."""

    def __init__(self, rivals: Rivals, start: Fraction, end: Fraction | float) -> None:
        self.rivals, self.start, self.end = rivals, start, end
        self.calendar = Calendar(rivals.tests)
        self.many_periods = ManyPeriods(rivals)

    def inside(self, low: Sample, high: Sample) -> Sample:
        """A time between two samples at which the sign is proved. Near an end of the range, the steps are geometric."""
        u, v = low.t, high.t
        for share in _SHARES:
            t = u + (v - u) * share
            if v - self.start > 8 * (u - self.start):
                t = self.start + _geometric(u - self.start, v - self.start) * 2 * share
            elif v < self.end < math.inf and self.end - u > 8 * (self.end - v):
                t = Fraction(self.end) - _geometric(Fraction(self.end) - v, Fraction(self.end) - u) * 2 * share
            t = self.calendar.near(t, u, v) or t
            if (point := self.rivals.at_time(t, min(low.point.bits, high.point.bits))).sign:
                return Sample(t, point)
        raise NoProof(_TOUCH)

    def apart(self, early: Point, late: Point) -> bool:
        """Whether the curves are plainly apart between two samples: the leader's lowest value is above the other's
        highest.
        """
        leader, other = (self.rivals.a, self.rivals.b)[:: early.sign]
        (s, f), (other_s, other_f) = late.values[leader], early.values[other]
        return s > other_s or f < other_f

    def apart_late(self, low: Sample, high: Sample) -> bool:
        """The same for a stretch over which the designs decay too far for that, or for a Taylor model."""
        early, late = (sample.point.values[self.rivals.a][0] for sample in (low, high))
        if not late < early * _STEEP:
            return False
        with precision(max(256, low.point.bits)):
            return tilted.sign_over(self.rivals, low.t, high.t) == low.point.sign

    def keeps_its_sign(self, low: Sample, high: Sample) -> bool:
        """Whether the sign that two samples share is shown to hold between them, without a Taylor model."""
        if self.apart(low.point, high.point) or self.apart_late(low, high):
            return True
        return self.many_periods.holds(low.point.sign, low.t, high.t)

    def coefficients(self, t: arb, values: dict[int, balls.Chances]) -> list[arb]:
        """The Taylor coefficients of S_a − S_b about t. If t is a wide ball, they hold for every point in it."""
        rivals = self.rivals
        tails = {unit: law_balls.taylor(unit.life, t, _ORDER) for unit in rivals.leaves.values()}
        found = balls.expansions(rivals.form, rivals.order, values, tails)
        return [self.gap(values), *(theirs - ours for ours, theirs in zip(found[rivals.a], found[rivals.b]))]

    def simple(self, low: Sample, middle: Sample, high: Sample) -> bool:
        """Whether a Taylor model shows that there is at most one crossing: the difference, or its slope, is nowhere
        zero.
        """
        if self.calendar.near(middle.t, low.t, high.t):
            return False
        with precision(max(sample.point.bits for sample in (low, middle, high)), _ORDER + 2):
            radius = ball(max(high.t - middle.t, middle.t - low.t))
            centre = self.coefficients(ball(middle.t), middle.point.values)
            whole = self.coefficients(
                ball(low.t).union(ball(high.t)), balls.between(low.point.values, high.point.values)
            )
            if whole[1] > 0 or whole[1] < 0:
                return True
            for d in (0, 1):
                room = abs(centre[d])
                for j in range(d + 1, _ORDER + 1):
                    reach = radius ** (j - d) * (j if d else 1)
                    if room > abs(whole[j]) * reach:
                        return True
                    room -= abs(centre[j]) * reach
        return False

    def gap(self, values: dict[int, balls.Chances]) -> arb:
        """S_a − S_b, from whichever tail keeps its digits."""
        (s_a, f_a), (s_b, f_b) = values[self.rivals.a], values[self.rivals.b]
        return f_b - f_a if f_a.mid() < 0.5 else s_a - s_b

    def closed_in(self, low: Sample, high: Sample, margin: float) -> tuple[Sample, Sample]:
        """Try a time on each side of where the secant crosses zero, at a margin that is a share of the width."""
        with precision(low.point.bits):
            early, late = self.gap(low.point.values).mid(), self.gap(high.point.values).mid()
            share, start, width = float(early / (early - late)), low.t, high.t - low.t
        for aside in (share - margin, share + margin):
            if 0 < aside < 1 and low.t < (t := start + width * Fraction(aside)) < high.t:
                point = self.rivals.at_time(t, low.point.bits, low.point.bits)
                if point.sign:
                    low, high = (Sample(t, point), high) if point.sign == low.point.sign else (low, Sample(t, point))
        return low, high

    def refine(self, low: Sample, high: Sample) -> Fraction:
        """The one crossing between two samples. The bounds on a large chain may end the search a little early."""
        digits, first_width = (_PART_DIGITS,) if self.rivals.parts else (), high.t - low.t
        while not is_narrow(low.t, high.t, self.start, self.end, *digits):
            # The secant's error goes as the square of the width. Halving after it makes sure of progress.
            low, high = self.closed_in(low, high, max(float((high.t - low.t) / first_width) / 8, _LEAST_MARGIN))
            try:
                middle = self.inside(low, high)
            except NoProof:
                if is_narrow(low.t, high.t, self.start, self.end, _LEAST_DIGITS):
                    break
                raise NoProof("the designs cross, but the bounds on them cannot say where to twelve digits") from None
            low, high = (middle, high) if middle.point.sign == low.point.sign else (low, middle)
        return (low.t + high.t) / 2

    def sign_beside(self, tie: Fraction, limit: Fraction, order: int = 1) -> tuple[int, Fraction] | None:
        """The sign next to a tie, on the side of `limit`, and a time as far as which it holds. No test may lie between.

        The derivatives below `order` must be zero at the tie. The sign then follows from that of this one.
        """
        with precision(128, _ORDER + 2):
            for halvings in range(1, _MOST_HALVINGS, 3):
                early, late = sorted((tie, t := tie + (limit - tie) / 2**halvings))
                values = balls.between(self.rivals.enclosures(early), self.rivals.enclosures(late))
                term = self.coefficients(ball(early).union(ball(late)), values)[order]
                if sign := (term > 0) - (term < 0):
                    return sign if t > tie else sign * (-1) ** order, t
        return None

    def beside(self, tie: Fraction, limit: Fraction) -> Sample:
        """A sample between an exact tie and a limit, such that the designs do not meet between it and the tie."""
        next_test = self.calendar.near(tie, min(tie, limit), max(tie, limit))
        if found := self.sign_beside(tie, next_test or limit):
            sign, t = found
            if (point := self.rivals.at_time(t)).sign == sign:
                return Sample(t, point)
        raise NoProof(_TOUCH)

    def around_tie(self, low: Sample, high: Sample) -> tuple[Sample, Fraction, Sample]:
        """A test between two samples at which the designs are exactly equal, with a sample on each side of it."""
        tie = self.calendar.near(low.t + (high.t - low.t) * _SHARES[0], low.t, high.t)
        if tie is None or not exact_difference.is_zero_at(self.rivals, tie):
            raise NoProof(_TOUCH)
        return self.beside(tie, low.t), tie, self.beside(tie, high.t)

    def crossings(self, first: Fraction, last: Fraction) -> list[Fraction]:
        """The crossings from `first` to `last`, in order."""
        found = []
        stack = [(Sample(first, self.rivals.at_time(first)), Sample(last, self.rivals.at_time(last)))]
        if not all(point.sign for _, point in stack[0]):
            raise NoProof(_TOUCH)
        while stack:
            low, high = stack.pop()
            turns = low.point.sign != high.point.sign
            if not turns and self.keeps_its_sign(low, high):
                continue
            try:
                middle = self.inside(low, high)
            except NoProof:
                before, tie, after = self.around_tie(low, high)
                found += [tie] if before.point.sign != after.point.sign else []
                stack += [(after, high), (low, before)]
                continue
            if self.simple(low, middle, high):
                found += [self.refine(low, high)] if turns else []
            elif is_narrow(low.t, high.t, self.start, self.end, digits=30):
                raise NoProof(_TOUCH)
            else:
                stack += [(middle, high), (low, middle)]
        return sorted(found)


def _geometric(small: Fraction, large: Fraction) -> Fraction:
    """A power of two near the geometric mean."""
    return Fraction(2) ** round((log_of(small) + log_of(large)) / math.log(4))


def sign_after(rivals: Rivals, test: Fraction, before: Fraction) -> tuple[int, Fraction] | None:
    """For designs that are equal up to a test: the sign just after it, and a time up to which that holds.

    It is the sign of the lowest derivative that the test makes jump, since all those below it are still zero.
    """
    order = min(part.first_jump(test, _ORDER) for part in rivals.parts)
    return _Search(rivals, test, before).sign_beside(test, before, order)


def signs(rivals: Rivals, start: Fraction, end: Fraction | float, opening: tuple[int, Fraction] | None = None) -> Signs:
    """The signs between two times, over which no unit's law has a corner.

    `opening` may give the first sign, and a time up to which the other one is known not to occur.
    """
    if end == math.inf:
        lives = (unit.life for unit in rivals.leaves.values())
        scales = (life.time_scale if isinstance(life, IntervalLife) else life.midlife() for life in lives)
        late = max(2 * start, Fraction(min((t for t in scales if 0 < t < math.inf), default=1)))
        reach = (late - start) / 4
    else:
        late = reach = (Fraction(end) - start) / 4
    sign, first = opening or End(rivals, start, from_above=True).settle(reach)
    if rivals.tests and end == math.inf:
        found = periods.all_crossings(rivals, first, lambda pair: _Search(pair, start, end).crossings)
        if found is not None:
            return Signs(sign, "ball arithmetic", found)
    search = _Search(rivals, start, end)
    if rivals.parts and end < math.inf and rivals.at_time(Fraction(end), most=512).sign:
        last = Fraction(end)
    elif rivals.tests and first < end < math.inf and exact_difference.is_zero_at(rivals, Fraction(end)):
        last = search.beside(Fraction(end), first).t
    else:
        try:
            _, last = End(rivals, end, from_above=False).settle(late)
        except NoProof:
            if not (rivals.tests and end == math.inf and (settled := search.many_periods.settled(sign, first))):
                raise
            last = settled
    return Signs(sign, "ball arithmetic", search.crossings(first, last) if first < last else [])
