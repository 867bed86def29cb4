"""The sign of S_a − S_b over a long stretch late in life, where both fall by many orders of magnitude.

A Taylor model can span only a few of those, so two designs that decay at nearly one rate would need countless steps.
Here each survival is an exponential times an interval, and the exponentials divide out.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb

from netrel.laws.lifetimes import Fixed, Law, Weibull
from netrel.laws.numbers import ball, raised
from netrel.proofs import germs, law_balls
from netrel.proofs.lives.base import IntervalLife
from netrel.proofs.points import Rivals

_SMALL = 1e-3


@dataclass(slots=True)
class _Tilted:
    """A function that is within factor × exp(−rate × s), for each s from 0 to `width`. It has the methods of a germ."""

    factor: arb
    rate: arb  # exact
    width: arb

    def at_rate(self, rate: arb) -> "_Tilted":
        """The same function, with another rate. It may be a ball, whose midpoint is then taken."""
        drift = ((rate.mid() - self.rate) * self.width).exp()
        return _Tilted(self.factor * drift.union(1), rate.mid(), self.width)

    def __mul__(self, other: Any) -> "_Tilted":
        if not isinstance(other, _Tilted):
            return _Tilted(self.factor * other, self.rate, self.width)
        rate = self.rate + other.rate
        return _Tilted(self.factor * other.factor, rate, self.width).at_rate(rate)

    def __pow__(self, n: Fraction | int) -> "_Tilted":
        rate = self.rate * ball(n)
        return _Tilted(raised(self.factor, n), rate, self.width).at_rate(rate)

    def __add__(self, other: "_Tilted") -> "_Tilted":
        """In terms of the one that is the larger at the start."""
        large, small = (self, other) if abs(self.factor).upper() >= abs(other.factor).upper() else (other, self)
        if small.factor.is_zero():
            return large
        return _Tilted(large.factor + small.at_rate(large.rate).factor, large.rate, self.width)

    def plain(self, value: Any) -> "_Tilted":
        return _Tilted(arb(value), arb(0), self.width)

    def range(self) -> arb:
        return self.at_rate(arb(0)).factor

    def rest(self) -> "_Tilted":
        return self.plain(1 - self.range())

    @property
    def vanishes(self) -> bool:
        return self.range() < _SMALL


def _survival(life: Law, start: Fraction, end: Fraction) -> _Tilted | None:
    width = ball(end - start)
    if isinstance(life, Fixed):
        return _Tilted(ball(life.p), arb(0), width)
    if isinstance(life, Weibull):  # its hazard is monotone
        early, late = (raised(ball(t / life.scale), life.shape) * ball(life.shape / t) for t in (start, end))
        hazard = early.union(late)
        return _Tilted(law_balls.chances(life, start)[0], hazard, width).at_rate(hazard)
    if not isinstance(life, IntervalLife) or (tail := life.tail(start, is_anchored=True)) is None:
        return None
    low, high = (_Tilted(x.factor * (-ball(x.rate * start)).exp(), ball(x.rate), width) for x in tail)
    low, high = low.at_rate(high.rate), high.at_rate(high.rate)
    return _Tilted(low.factor.union(high.factor), high.rate, width)


def sign_over(rivals: Rivals, start: Fraction, end: Fraction) -> int:
    """The one sign that the difference has between two times; 0 if this method does not show one."""
    units: dict[Any, Any] = {}
    for unit in rivals.leaves.values():
        if (works := _survival(unit.life, start, end)) is None:
            return 0
        units[unit] = works, works.rest()
    found: Any = germs.carried(rivals.form, rivals.order, units, _Tilted(arb(1), arb(0), ball(end - start)))
    ours, theirs = found[rivals.a][0], found[rivals.b][0]
    for sign, leader, other in ((1, ours, theirs), (-1, theirs, ours)):
        if leader.factor > other.at_rate(leader.rate).factor:
            return sign
    return 0
