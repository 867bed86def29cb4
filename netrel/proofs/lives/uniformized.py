"""Guaranteed bounds on a large Markov chain, by uniformization in floating point with every rounding accounted for.

The chain is watched at the ticks of a Poisson clock that is faster than any of its moves (Jensen 1953). Its survival
is then a Poisson mixture of the survivals after 0, 1, 2, … ticks. Those are sums of products of positive numbers, so
each operation adds at most one rounding to the relative error (Higham 2002, chapter 3). The mixture itself is summed in
interval arithmetic.

After the last tick that was followed, the chance of failing at a tick lies between two bounds. They close in on each
other as the chain forgets its start, and then a few thousand ticks cover all of time.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, arb_poly

from netrel.evaluate.balls import Chances
from netrel.laws.numbers import ball
from netrel.markov.exact_chain import ExactChain
from netrel.numerics.logs import Array
from netrel.proofs.lives import birth_death
from netrel.proofs.lives.base import Onset, Tail, decay_from
from netrel.running import check_time

BITS = 192
_REAL = np.longdouble  # it has three more digits than a float on most processors, and a far wider range
_FIRST_TICKS, _MOST_TICKS, _MOST_WORK = 128, 2**18, 1e9  # the work is ticks times transitions
_LONG_AFTER = 1000  # times the ticks that were followed
_SLIGHT = Fraction(1, 2**80)  # a cumulative hazard whose square can be bounded roughly


def _to_real(number: arb) -> Any:
    """The nearest float, to within three roundings."""
    mantissa, exponent = map(int, number.mid().man_exp())
    extra = max(mantissa.bit_length() - 100, 0)
    high, low = divmod(mantissa >> extra, 2**50)
    return np.ldexp(_REAL(high) * 2**50 + _REAL(low), exponent + extra)


def _to_balls(values: Array) -> list[arb]:
    """Exactly; but for processors whose long floats have over 106 bits, where it adds 2⁻¹⁰⁵ to the relative error."""
    mantissas, exponents = np.frexp(values)
    high = mantissas.astype(float)
    low = (mantissas - high).astype(float)
    return [(arb(a) + b) * arb((1, e)) for a, b, e in zip(high.tolist(), low.tolist(), exponents.tolist())]


@dataclass(frozen=True)
class _Ticks:
    """The first `count` ticks. Each polynomial has, for x^k, a probability at tick k over k!."""

    count: int
    works: arb_poly
    fails: arb_poly
    failing: arb_poly  # at the next tick
    ones: arb_poly
    beyond: arb_poly  # Σ x^j count! / (count + j)!, but for the terms of a geometric series
    last: Chances  # at tick `count`
    least: arb  # bounds on the chance of failing at any later tick
    greatest: arb
    rounding: arb  # 1, with the relative error of the polynomials
    underflow: arb  # 0, with their absolute error


class Uniformized:
    """It must be made and used at the precision `BITS`."""

    def __init__(self, chain: ExactChain) -> None:
        from scipy.sparse import csr_array

        self.chain, self.line = chain, birth_death.line_of(chain)
        self.pace = self.line.fastest_decay if self.line else chain.fastest * Fraction(9, 8)
        pace = ball(self.pace)
        entries = [
            (_to_real(chance), i, j)
            for i, moves in enumerate(chain.moves)
            for j, chance in ((i, 1 - chain.totals[i] / pace), *((j, rate / pace) for j, rate in moves.items()))
        ]
        chances, sources, targets = zip(*entries)
        self.matrix = csr_array((np.array(chances, _REAL), (sources, targets)), shape=(chain.size, chain.size))
        self.most_ticks = min(_MOST_TICKS, _MOST_WORK / len(entries))
        start = np.array([_to_real(arb(p)) for p in chain.start], _REAL)
        self.starts = np.flatnonzero(start)
        self.start = start[self.starts]
        # For each starting state: the chance to have lasted so many ticks, and to fail at the next.
        self.vectors = np.array([[1, _to_real(rate / pace)] for rate in chain.exits], _REAL)
        self.readings: list[Array] = []
        self.roundings_per_tick = max(map(len, chain.moves)) + 6
        self.ticks = self._followed_to(max(_FIRST_TICKS, 2 * chain.order), arb(0), arb(1))

    def _followed_to(self, count: int, least: arb, greatest: arb) -> _Ticks:
        while len(self.readings) < count:
            check_time()
            self.readings.append(self.start @ self.vectors[self.starts])
            self.vectors = self.matrix @ self.vectors
        # The unit roundoff is half of eps, which leaves room for the products of errors.
        roundings = (count + 1) * self.roundings_per_tick + len(self.starts) + self.chain.size
        limits = np.finfo(_REAL)
        rounding = arb(1, roundings * max(float(limits.eps), 2.0**-100))
        underflow = arb(0, 1) * _to_balls(np.array([limits.smallest_normal]))[0] * roundings * (count + 1)
        works, failing = map(_to_balls, np.array([*self.readings, self.start @ self.vectors[self.starts]]).T)
        fails, weights = [arb(self.chain.lost)], [arb(1)]
        for k in range(count):
            fails.append(fails[-1] + failing[k])
            weights.append(weights[-1] / (k + 1))
        beyond = [arb(1)]
        for j in range(1, 17 * math.isqrt(count) + 100):
            beyond.append(beyond[-1] / (count + j))

        def weighted(chances: list[arb]) -> arb_poly:
            return arb_poly([chance * weight for chance, weight in zip(chances[:count], weights)])

        least, greatest = self._hazard_bounds(rounding, underflow, least, greatest)
        return _Ticks(
            count=count,
            works=weighted(works),
            fails=weighted(fails),
            failing=weighted(failing),
            ones=arb_poly(weights[:count]),
            beyond=arb_poly(beyond),
            last=(works[-1] * rounding + underflow, fails[-1] * rounding + underflow),
            least=least,
            greatest=greatest,
            rounding=rounding,
            underflow=underflow,
        )

    def _hazard_bounds(self, rounding: arb, underflow: arb, least: arb, greatest: arb) -> tuple[arb, arb]:
        """At any later tick, the hazard is a mixture of those that the starting states have at this one."""
        lasting, failing = (_to_balls(column) for column in self.vectors.T)
        hazards = [(f * rounding + underflow) / (s * rounding + underflow) for s, f in zip(lasting, failing)]
        if all(hazard.is_finite() for hazard in hazards):
            least = max(least, min(hazard.lower() for hazard in hazards))
            greatest = min(greatest, max(hazard.upper() for hazard in hazards))
        if self.line:
            greatest = min(greatest, (self.line.slowest_decay / ball(self.pace)).upper())
        return least, min(greatest, ball(self.chain.fastest / self.pace).upper())

    def _covering(self, x: arb) -> _Ticks:
        """Enough ticks for a time that has x of them on average; or so many that more would not help."""
        while True:
            ticks = self.ticks
            has_converged = ticks.greatest - ticks.least < 8 * ticks.rounding.rad() * ticks.greatest
            if has_converged or x + 12 * x.sqrt() + 40 < ticks.count or 2 * ticks.count > self.most_ticks:
                return ticks
            self.ticks = self._followed_to(2 * ticks.count, ticks.least, ticks.greatest)

    @staticmethod
    def _reaching(ticks: _Ticks, x: arb) -> arb:
        """The Poisson probability of `count` ticks or more."""
        if x > ticks.count:
            return 1 - (-x).exp() * ticks.ones(x)
        length = ticks.beyond.length()
        rest = ticks.beyond[length - 1] * x ** (length - 1) * (ticks.count + length) / length
        return (-x).exp() * x**ticks.count / arb.fac_ui(ticks.count) * (ticks.beyond(x) + rest.union(0))

    def _lasting(self, ticks: _Ticks, x: arb, hazard: arb) -> arb:
        """The probability of `count` ticks or more, and of no failure at the further ones, each with this hazard."""
        return (-hazard * x - ticks.count * (-hazard).log1p()).exp() * self._reaching(ticks, x * (1 - hazard))

    def _failing_later(self, ticks: _Ticks, x: arb, hazard: arb) -> arb:
        """The probability of a failure after tick `count`. Where it is slight, it is in proportion to the hazard."""
        slight = (ball(_SLIGHT) / (x + 1)).mid()
        if hazard < slight:
            return self._failing_later(ticks, x, slight) * hazard / slight * (1 + 2 * ball(_SLIGHT).union(0))
        return self._reaching(ticks, x) - self._lasting(ticks, x, hazard)

    def chances(self, t: Fraction) -> Chances:
        x = ball(t * self.pace)
        ticks, weight = self._covering(x), (-x).exp()
        (last_works, last_fails), hazards = ticks.last, (ticks.least, ticks.greatest)
        works, fails = (weight * part(x) * ticks.rounding + ticks.underflow for part in (ticks.works, ticks.fails))
        works += last_works * arb.union(*(self._lasting(ticks, x, hazard) for hazard in hazards))
        fails += last_fails * self._reaching(ticks, x)
        later = arb.union(*(self._failing_later(ticks, x, hazard) for hazard in hazards))
        fails += last_works * later
        return (1 - fails, fails) if fails < works else (works, 1 - works)

    def taylor(self, t: arb, length: int) -> list[arb]:
        """Only the density is bounded closely. No derivative is above a power of twice the pace."""
        pace = ball(self.pace)
        low, high = (t.lower() * pace).lower().max(arb(0)), (t.upper() * pace).upper()
        ticks = self._covering(high)
        if low > ticks.count:  # each Poisson probability of fewer ticks now falls with time
            head = ((-low).exp() * ticks.failing(low)).union((-high).exp() * ticks.failing(high))
        else:
            head = ((-high).exp() * ticks.failing(low)).union((-low).exp() * ticks.failing(high))

        def rest(hazard: arb, decayed_to: arb, reached_by: arb) -> arb:
            return self._lasting(ticks, reached_by, hazard) * (hazard * (reached_by - decayed_to)).exp()

        later = (ticks.least * rest(ticks.greatest, high, low)).union(ticks.greatest * rest(ticks.least, low, high))
        density = (head * ticks.rounding + ticks.underflow + ticks.last[0] * later) * pace
        return [density, *(arb(0, 1) * (2 * pace) ** j / arb.fac_ui(j) for j in range(2, length + 1))]

    def onset(self, until: Fraction) -> Onset | None:
        """No failure can come before tick `order`, so the terms below that power are exactly zero."""
        if (reach := until * self.pace) > 1:
            return None
        ticks, order, x = self.ticks, self.chain.order, ball(reach)
        shifted = ticks.fails.right_shift(order)
        left_out = 2 * x ** (ticks.count - order) / arb.fac_ui(ticks.count)
        low, high = shifted[0] * (-x).exp(), shifted(x) + left_out
        factor = (low * ticks.rounding).union(high * ticks.rounding) + 3 * ticks.underflow / arb.fac_ui(order)
        return Onset(factor * ball(self.pace) ** order, order)

    def tail(self, since: Fraction) -> Tail | None:
        """Were the bounds on the hazard to hold from tick 0, the survival would be a plain exponential.

        From `since` on, the ticks before `count` are too unlikely to take it far from that.
        """
        ticks = self._covering(ball(since * self.pace))
        since = min(since, _LONG_AFTER * ticks.count / self.pace)
        pace, x = ball(self.pace), ball(since * self.pace)
        if not x * (1 - ticks.greatest) > ticks.count:
            return None
        low = ticks.last[0] * self._lasting(ticks, x, ticks.greatest)
        high = ticks.last[0] * (-ticks.least * x - ticks.count * (-ticks.least).log1p()).exp()
        high += (-x).exp() * (ticks.works(x) * ticks.rounding + ticks.ones(x) * ticks.underflow)
        return Tail(
            decay_from(low, since, ticks.greatest * pace, upward=False),
            decay_from(high, since, ticks.least * pace, upward=True),
        )
