"""The sign of S_a − S_b over a range of times, in ball arithmetic, without expanding anything.

The two ends are settled by `proofs.ends`. What lies between is halved until each part is shown to
hold no crossing, or to be monotone and so hold at most one.
"""

import math
from fractions import Fraction

from flint import arb

from netrel.evaluate import balls
from netrel.laws.numbers import ball, precision
from netrel.numerics.logs import log_of
from netrel.proofs import law_balls
from netrel.proofs.ends import End
from netrel.proofs.findings import NoProof, Signs, is_narrow
from netrel.proofs.points import Point, Rivals

_ORDER = 9  # of the Taylor models
_TOUCH = "the designs touch, or cross too closely to separate"

Sample = tuple[Fraction, Point]


class _Search:
    def __init__(self, rivals: Rivals, start: Fraction, end: Fraction | float) -> None:
        self.rivals, self.start, self.end = rivals, start, end

    def inside(self, low: Sample, high: Sample) -> Sample:
        """A point between two others that has a sign. Near an end, the steps are geometric."""
        u, v = low[0], high[0]
        for share in (Fraction(33, 64), Fraction(29, 64)):
            t = u + (v - u) * share
            if v - self.start > 8 * (u - self.start):
                t = self.start + _geometric(u - self.start, v - self.start) * 2 * share
            elif self.end < math.inf and self.end - u > 8 * (self.end - v):
                t = Fraction(self.end) - _geometric(Fraction(self.end) - v, Fraction(self.end) - u) * 2 * share
            if (point := self.rivals.at_time(t, min(low[1].bits, high[1].bits))).sign:
                return t, point
        raise NoProof(_TOUCH)

    def apart(self, early: Point, late: Point) -> bool:
        """Whether the leader at its worst beats the other at its best."""
        leader, other = (self.rivals.a, self.rivals.b)[:: early.sign]
        (s, f), (other_s, other_f) = late.values[leader], early.values[other]
        return s > other_s or f < other_f

    def coefficients(self, t: arb, values: dict[int, balls.Chances]) -> list[arb]:
        rivals = self.rivals
        tails = {unit: law_balls.taylor(unit.law, t, _ORDER) for unit in rivals.leaves.values()}
        found = balls.expansions(rivals.form, rivals.order, values, tails)
        (s_a, f_a), (s_b, f_b) = values[rivals.a], values[rivals.b]
        gap = f_b - f_a if f_a.mid() < 0.5 else s_a - s_b
        return [gap, *(theirs - ours for ours, theirs in zip(found[rivals.a], found[rivals.b]))]

    def simple(self, low: Sample, middle: Sample, high: Sample) -> bool:
        """Whether a Taylor model shows that the difference, or else its slope, is nowhere zero."""
        with precision(max(sample[1].bits for sample in (low, middle, high)), _ORDER + 2):
            radius = ball(max(high[0] - middle[0], middle[0] - low[0]))
            centre = self.coefficients(ball(middle[0]), middle[1].values)
            whole = self.coefficients(ball(low[0]).union(ball(high[0])), balls.between(low[1].values, high[1].values))
            for d in (0, 1):
                room = abs(centre[d])
                for j in range(d + 1, _ORDER + 1):
                    reach = radius ** (j - d) * (j if d else 1)
                    if room > abs(whole[j]) * reach:
                        return True
                    room -= abs(centre[j]) * reach
        return False

    def refine(self, low: Sample, high: Sample) -> Fraction:
        while not is_narrow(low[0], high[0], self.start, self.end):
            middle = self.inside(low, high)
            low, high = (middle, high) if middle[1].sign == low[1].sign else (low, middle)
        return (low[0] + high[0]) / 2

    def crossings(self, first: Fraction, last: Fraction) -> list[Fraction]:
        found = []
        stack = [((first, self.rivals.at_time(first)), (last, self.rivals.at_time(last)))]
        if not all(point.sign for _, point in stack[0]):
            raise NoProof(_TOUCH)
        while stack:
            low, high = stack.pop()
            turns = low[1].sign != high[1].sign
            if not turns and self.apart(low[1], high[1]):
                continue
            middle = self.inside(low, high)
            if self.simple(low, middle, high):
                found += [self.refine(low, high)] if turns else []
            elif is_narrow(low[0], high[0], self.start, self.end, digits=30):
                raise NoProof(_TOUCH)
            else:
                stack += [(middle, high), (low, middle)]
        return found


def _geometric(small: Fraction, large: Fraction) -> Fraction:
    """A power of two near the geometric mean."""
    return Fraction(2) ** round((log_of(small) + log_of(large)) / math.log(4))


def signs(rivals: Rivals, start: Fraction, end: Fraction | float) -> Signs:
    """The signs between two times, over which no unit's law has a corner."""
    if end == math.inf:
        medians = (unit.law.midlife() for unit in rivals.leaves.values())
        late = max(2 * start, Fraction(min((t for t in medians if 0 < t < math.inf), default=1)))
        reach = (late - start) / 4
    else:
        late = reach = (Fraction(end) - start) / 4
    sign, first = End(rivals, start, from_above=True).settle(reach)
    _, last = End(rivals, end, from_above=False).settle(late)
    return Signs(sign, "ball arithmetic", _Search(rivals, start, end).crossings(first, last))
