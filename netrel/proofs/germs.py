"""Asymptotic bounds on a reliability, which hold all the way to one end of a range of times.

Interval arithmetic cannot decide a sign next to a time at which both designs tend to one value, such as 0 or infinity.
There each function is bounded by its leading term times an interval. Such a bound is called a germ.

A variable y grows towards the end: the distance to a finite end is e^(n − y), and towards infinity t is e^(n + y). A
germ is exp(Σ c·b(y)) × an interval, for every y from some Y on. The b are, in rising order of growth: ln y, y, y², and
powers of t.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb

from netrel.evaluate.balls import propagate, term_between
from netrel.evaluate.passes import exact_expectation
from netrel.laws.lifetimes import Delayed, Gamma, Law, Lognormal, Normal, Uniform, Weibull
from netrel.laws.numbers import ball, raised
from netrel.laws.proportional import Proportional
from netrel.laws.sizes import Count
from netrel.proofs import law_balls
from netrel.proofs.exponential_sums import Root
from netrel.proofs.findings import NoProof
from netrel.proofs.lives.base import TIED_AT_THE_END, Decay, IntervalLife
from netrel.proofs.lives.renewed import RenewedLife
from netrel.reduce.bdd import BDD
from netrel.reduce.form import Form, Leaf
from netrel.running import check_time

# A rank orders the functions b: (0, 0), (1, 0) and (2, 0) are ln y, y and y², and (3, k) is t^k.
Rank = tuple[int, Fraction | int]
_LOG_Y, _Y, _Y2 = (0, 0), (1, 0), (2, 0)
# A term of an exponent is keyed by its rank and a scale s, and stands for b / s^k. With an algebraic number in place
# of the scale, it stands for b times that. Equal keys cancel exactly.
Exponent = dict[tuple[Rank, Fraction | int | Root], Fraction]


class TooFar(Exception):
    """This far from the end, no one term dominates the others yet. The caller should try again nearer to it."""


@dataclass(frozen=True)
class Approach:
    """The times next to an end: from the distance e^(n − least) inward, or from the time e^(n + least) on."""

    end: Fraction | float
    from_above: bool
    n: int
    least: int  # Y

    @property
    def reach(self) -> arb:
        """The farthest distance from a finite end, or the earliest time."""
        return arb(self.n + self.least if self.end == math.inf else self.n - self.least).exp()

    def time(self, inside: bool) -> Fraction:
        """A short fraction just inside, or just outside, the part that the germs cover."""
        mantissa, power = map(int, self.reach.mid().man_exp())
        drop = mantissa.bit_length() - 8
        leading = math.floor(mantissa / Fraction(2) ** drop) + (2 if inside == (self.end == math.inf) else -1)
        value = leading * Fraction(2) ** (power + drop)
        return value if self.end == math.inf else Fraction(self.end) + (value if self.from_above else -value)

    def size(self, rank: Rank) -> arb:
        y = arb(self.least)
        return (y.log(), y, y * y)[rank[0]] if rank[0] < 3 else (ball(rank[1]) * (self.n + y)).exp()

    def ceiling(self, exponent: Exponent) -> tuple[int, arb]:
        """Whether an exponent E grows (1), is zero (0) or falls (−1), and a bound on whichever of e^±E falls."""
        if not (totals := _by_rank(exponent)):
            return 0, arb(1)
        top = max(totals)
        if totals[top].contains(0):
            raise TooFar
        trend = 1 if totals[top] > 0 else -1
        bound = arb(0)
        for rank, c in totals.items():
            # Beside the top one, each slower function shrinks from here on.
            if rank == top or not c * trend > 0:
                if rank[0] < 3 == top[0] and self.least * top[1] < 2:
                    raise TooFar
                bound += abs(c) * self.size(rank) * (-1 if rank == top else 1)
        if not bound < 0:
            raise TooFar
        return trend, bound.upper().exp()


def _by_rank(exponent: Exponent) -> dict[Rank, arb]:
    totals: dict[Rank, arb] = {}
    for (rank, scale), c in exponent.items():
        term = ball(c) * scale.value if isinstance(scale, Root) else ball(c) / raised(ball(scale), rank[1])
        totals[rank] = totals.get(rank, arb(0)) + term
    return totals


def _combine(a: Exponent, b: Exponent, times: Fraction | int) -> Exponent:
    merged = dict(a)
    for key, c in b.items():
        merged[key] = merged.get(key, 0) + c * times
    return {key: c for key, c in merged.items() if c}


@dataclass(slots=True)
class Germ:
    """A function on an approach that lies within exp(exponent) × factor at every point of it.

    Sums and products keep that true. A sum takes the exponent of the larger term, and widens its factor by a bound
    on the smaller; if neither yet rules, it raises `TooFar`.
    """

    approach: Approach
    factor: arb
    exponent: Exponent

    def __mul__(self, other: Any) -> "Germ":
        if not isinstance(other, Germ):
            return Germ(self.approach, self.factor * other, self.exponent)
        return Germ(self.approach, self.factor * other.factor, _combine(self.exponent, other.exponent, 1))

    def __add__(self, other: "Germ") -> "Germ":
        if self.factor.is_zero() or other.factor.is_zero():
            return other if self.factor.is_zero() else self
        trend, ceiling = self.approach.ceiling(_combine(self.exponent, other.exponent, -1))
        large, small = (other, self) if trend < 0 else (self, other)
        return Germ(self.approach, large.factor + small.factor * (ceiling.union(0) if trend else 1), large.exponent)

    def __pow__(self, n: Fraction | int) -> "Germ":
        if n > 1 and self.factor > 0:  # from the ends, or a wide ball would come to include zero
            factor = raised(self.factor.lower(), n).union(raised(self.factor.upper(), n))
        else:
            factor = raised(self.factor, n)
        return Germ(self.approach, factor, _combine({}, self.exponent, n))

    def outgrows(self, other: "Germ") -> bool:
        totals = _by_rank(_combine(self.exponent, other.exponent, -1))
        return bool(totals) and totals[max(totals)] > 0

    def plain(self, value: Any) -> "Germ":
        return Germ(self.approach, arb(value), {})

    @property
    def vanishes(self) -> bool:
        return bool(self.exponent) or self.factor.is_zero()

    def range(self) -> arb:
        """A ball that holds every value on the approach."""
        trend, ceiling = self.approach.ceiling(self.exponent)
        if trend > 0 or not self.factor.is_finite():
            raise TooFar
        return self.factor * ceiling.union(0) if trend else self.factor

    def rest(self) -> "Germ":
        """An interval that holds 1 minus this function, everywhere on the approach."""
        return self.plain(1 - self.range())

    @property
    def sign(self) -> int:
        return (self.factor > 0) - (self.factor < 0)


Germs = tuple[Germ, Germ]  # works, fails


def _normal_tail(z_over_b: arb, z: arb, constant: Fraction) -> arb:
    """The factor left of Q(z) = φ(z) / z × [1 − 1/z², 1], where z ≥ `z` and the constant of −z²/2 is given."""
    if not (z > 1.2 and z_over_b > 0):
        raise TooFar
    return ball(constant).exp() / (2 * arb.pi()).sqrt() / z_over_b * (1 - 1 / (z * z)).union(1)


def _lognormal(law: Normal, offset: Fraction, approach: Approach) -> Germ:
    """The germ of a lognormal tail: Q((y + offset) / sigma), where Q is the standard normal survival function."""
    spread, y = law.sigma**2, arb(approach.least)
    ratio = (1 + ball(offset) / y).union(1) / ball(law.sigma)
    factor = _normal_tail(ratio, (y + ball(offset)) / ball(law.sigma), -(offset**2) / spread / 2)
    return Germ(
        approach,
        factor,
        _combine({(_Y2, 1): -1 / spread / 2, (_LOG_Y, 1): Fraction(-1)}, {(_Y, 1): -offset / spread}, 1),
    )


def _late(law: Law, approach: Approach) -> Germ:
    """The germ of a distribution's survival function, as t grows without end."""
    start, t = arb(approach.n).exp(), approach.reach
    if isinstance(law, Weibull):
        if law.shape.denominator == 1 and law.shape < 100:
            return Germ(approach, arb(1), {((3, law.shape), 1): -(law.scale ** -int(law.shape))})
        return Germ(approach, arb(1), {((3, law.shape), law.scale): Fraction(-1)})
    if isinstance(law, Gamma):
        slack = ball((law.shape - 1) * law.scale) / t
        if not abs(slack) < 0.5:
            raise TooFar
        factor = raised(start / ball(law.scale), law.shape - 1) / ball(law.shape).gamma() * (1 / (1 - slack)).union(1)
        return Germ(approach, factor, {((3, 1), 1): -1 / law.scale, (_Y, 1): law.shape - 1})
    if isinstance(law, Lognormal):
        return _lognormal(law, approach.n - law.mu, approach)
    assert isinstance(law, Normal)
    spread, mu, sigma = law.sigma**2, ball(law.mu), ball(law.sigma)
    factor = _normal_tail(start * (1 - mu / t).union(1) / sigma, (t - mu) / sigma, -(law.mu**2) / spread / 2)
    exponent: Exponent = {((3, 2), 1): -1 / spread / 2, (_Y, 1): Fraction(-1)}
    return Germ(approach, factor, _combine(exponent, {((3, 1), 1): law.mu / spread}, 1))


def _late_delayed(law: Delayed, approach: Approach) -> Germ:
    """With a whole shape, ((t − location) / scale)^shape is a polynomial in t."""
    shape, scale = law.law.shape, law.law.scale
    if shape.denominator > 1 or shape > 100:
        raise NoProof("the late tail of a Weibull distribution with a location is bounded only for a whole shape")
    n = int(shape)
    constant, *terms = (-math.comb(n, j) * (-law.location) ** (n - j) / scale**n for j in range(n + 1))
    return Germ(approach, ball(constant).exp(), {((3, j), 1): c for j, c in enumerate(terms, 1)})


def _slowest_term(life: IntervalLife, approach: Approach) -> Germ:
    """The germ of a Markov chain's survival function, with its exact rate of decay."""
    if life.tests:
        raise NoProof(TIED_AT_THE_END)
    if (slowest := life.exponential_sum().slowest(approach.reach)) is None:
        raise TooFar
    exponent: Exponent = {((3, 1), 1): slowest.shift, (_Y, 1): Fraction(slowest.power)}
    if slowest.root:
        exponent[(3, 1), slowest.root] = Fraction(1)
    return Germ(approach, slowest.factor * arb(approach.n * slowest.power).exp(), _combine({}, exponent, 1))


def _onset(life: IntervalLife, approach: Approach) -> Germ:
    if isinstance(life, RenewedLife):  # until its first test, it is a plain unit
        if approach.time(inside=False) > life.test.first:
            raise TooFar
        return of_law(life.life, approach)[1]
    if (onset := life.onset(approach.time(inside=False))) is None:
        raise TooFar
    return Germ(approach, onset.factor * ball(approach.n * onset.order).exp(), {(_Y, 1): -Fraction(onset.order)})


def distance(approach: Approach) -> Germ:
    """The germ of the distance to a finite end."""
    return Germ(approach, arb(approach.n).exp(), {(_Y, 1): Fraction(-1)})


def of_decay(decay: Decay, approach: Approach) -> Germs:
    """The germs of a bound on a survival function. It stands for a unit, so it must be a probability."""
    if not decay.rate:
        works = Germ(approach, decay.factor.min(arb(1)), {})
    elif decay.factor * (-ball(decay.rate) * approach.reach).exp() < 1:
        works = Germ(approach, decay.factor, {((3, 1), 1): -decay.rate})
    else:
        raise TooFar
    return works, works.rest()


def _early(law: Law, approach: Approach) -> Germ:
    """The germ of a distribution's failure probability, as t falls to zero."""
    if isinstance(law, Lognormal):
        return _lognormal(law, law.mu - approach.n, approach)
    assert isinstance(law, Weibull | Gamma)
    factor, farthest = raised(arb(approach.n).exp() / ball(law.scale), law.shape), approach.reach / ball(law.scale)
    if isinstance(law, Gamma):
        factor *= (-farthest).exp().union(1) / ball(law.shape + 1).gamma()
    else:
        factor *= (-raised(farthest, law.shape)).exp().union(1)
    return Germ(approach, factor, {(_Y, 1): -law.shape})


def of_law(law: Law, approach: Approach) -> Germs:
    """The germs of a unit's S and F."""
    end = approach.end
    if isinstance(law, Uniform) and end in (law.low, law.high):
        small = distance(approach) * (1 / ball(law.high - law.low))
        return (small, small.rest()) if end == law.high else (small.rest(), small)
    if isinstance(law, IntervalLife) and end == math.inf:
        return (small := _slowest_term(law, approach)), small.rest()
    if isinstance(law, IntervalLife) and end == 0 and law.chances(Fraction(0))[1].is_zero():
        return (small := _onset(law, approach)).rest(), small
    if isinstance(law, Proportional) and end == 0:
        return _series([(of_law(law.law, approach), law.share)])
    if isinstance(law, Delayed) and end in (law.location, math.inf):
        if end == math.inf:
            return (small := _late_delayed(law, approach)), small.rest()
        return (small := _early(law.law, approach)).rest(), small
    if end == math.inf and isinstance(law, Weibull | Gamma | Normal):
        return (small := _late(law, approach)), small.rest()
    if end == 0 and isinstance(law, Weibull | Gamma | Lognormal):
        return (small := _early(law, approach)).rest(), small
    edge = approach.time(inside=False)
    near, far = law_balls.chances(law, edge if end == math.inf else Fraction(end)), law_balls.chances(law, edge)
    return Germ(approach, near[0].union(far[0]), {}), Germ(approach, near[1].union(far[1]), {})


def _series(members: list[tuple[Germs, Any]]) -> Germs:
    """The germs of S and F for a series of so many copies of each member.

    Where S is near 1, F is the sum of the members' failure probabilities, to first order.
    """
    one = members[0][0][0].plain(1)
    works = math.prod((s**n for (s, _), n in members), start=one)
    spread = works.range().union(math.prod((1 / s.range() for (s, _), n in members if n < 1), start=arb(1)))
    if all(f.vanishes for (_, f), _ in members) or spread > 0.999:
        return works, sum((f * ball(n) for (_, f), n in members), one * 0) * spread
    return works, works.rest()


def _vote(count: Count, k: int, s: Germ, f: Germ) -> Germs:
    """Taylor's theorem gives each probability as a power of the small one, times a D_j somewhere in between."""
    chance, least, zero, one = f.range().intersection(arb(0).union(1)), count.smallest, arb(0), arb(1)
    low, high = ((z, 1 - z) for z in (chance.lower().max(zero), chance.upper().min(one)))
    if least == count.largest and (s.vanishes or f.vanishes):  # a fixed vote is the same seen from either side
        if f.vanishes:
            return _vote(count, least - k + 1, f, s)[::-1]
        works = s**k * term_between(count, k, low, (one, zero))
        return works, works.rest()
    leading = term_between(count, least, (zero, one), high)
    fails = f * 0
    for j in range(k):
        check_time()
        if j < least and f.vanishes:
            fails += s**j * f ** (least - j) * (leading * arb(least).bin(j))
        else:
            fails += s**j * term_between(count, j, low, high)
    return s**k * term_between(count, k, low, (one, zero)) if s.vanishes else fails.rest(), fails


def _bdd_gate(bdd: BDD, inputs: list[Germs]) -> Germs:
    zero, one = map(inputs[0][0].plain, (0, 1))
    return exact_expectation(bdd, inputs, zero, one), exact_expectation(bdd, inputs, one, zero)


def values(form: Form, order: Sequence[int], units: Mapping[Leaf, Germs], approach: Approach) -> dict[int, Germs]:
    """The germs of S and F of each node in `order`."""
    return carried(form, order, units, Germ(approach, arb(1), {}))


def carried(form: Form, order: Sequence[int], units: Mapping[Leaf, Any], one: Any) -> dict[int, Any]:
    """The same for any kind of bound that has the methods of a germ."""
    return propagate(form, order, units, one, _series, _vote, _bdd_gate)
