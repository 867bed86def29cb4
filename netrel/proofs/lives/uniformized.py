"""Guaranteed bounds on a large Markov chain, by uniformization in floating point with every rounding accounted for.

The chain is watched at the ticks of a Poisson clock that is faster than any of its moves (Jensen 1953). Its survival
is then a Poisson mixture of the survivals after 0, 1, 2, … ticks. Those are sums of products of positive numbers, so
each operation adds at most one rounding to the relative error (Higham 2002, chapter 3).

After the last tick that was followed, the chance of failing at a tick lies between two bounds. They close in on each
other as the chain forgets its start, and then a few thousand ticks cover all of time.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from netrel.evaluate.balls import Chances
from netrel.laws.numbers import ball, highest, lowest
from netrel.markov.arithmetic import is_possible
from netrel.markov.exact_chain import ExactChain
from netrel.numerics.logs import Array
from netrel.proofs.lives import birth_death, poisson
from netrel.proofs.lives.base import MOST_ORDER, Onset, Tail, decay_from
from netrel.proofs.lives.poisson import REAL, to_balls, to_real
from netrel.running import check_time

BITS = 192
_FIRST_TICKS, _MOST_TICKS, _MOST_WORK = 128, 2**18, 1e9  # the work is ticks times transitions
_SOME_TICKS, _ROUGH = 2000, 1e-4
_LONG_AFTER = 1000  # times the ticks that were followed


@dataclass(frozen=True)
class _Ticks:
    """What is known from following `count` ticks. The arrays go on a little further, for their differences."""

    count: int
    works: Array
    fails: Array
    failing: Array  # at the next tick
    least: arb  # bounds on the chance of failing at any tick from `count` on
    greatest: arb
    rounding: arb  # a bound on the arrays' relative error
    underflow: arb  # an interval that holds their absolute error

    def exactly(self, value: arb) -> arb:
        """An interval that holds a probability, from the same figure in the arrays."""
        return value * (1 + arb(0, 1) * self.rounding) + self.underflow

    @property
    def last(self) -> Chances:
        works, fails = map(self.exactly, to_balls(np.array([self.works[self.count], self.fails[self.count]])))
        return works, fails

    def mixed(self, x: arb, values: Array, first: int) -> arb:
        """The part of a Poisson mixture that comes before tick `count`. The values before `first` are exactly zero."""
        total, weight = poisson.mixture(x, np.array([values[first : self.count], np.ones(self.count - first)]), first)
        return total * (1 + arb(0, 1) * self.rounding) + self.underflow * weight

    def lasting(self, x: arb, hazard: arb) -> arb:
        """The probability of `count` ticks or more, and of no failure at the further ones, each with this hazard."""
        return (-hazard * x - self.count * (-hazard).log1p()).exp() * poisson.at_least(self.count, x * (1 - hazard))

    def failing_later(self, x: arb, hazard: arb) -> arb:
        """The probability of `count` ticks or more, and of a failure at a further one."""
        if not x > 2 * self.count:
            return self._failing_later_by_ticks(x, hazard)
        reached, log_factor = poisson.at_least(self.count, x), -self.count * (-hazard).log1p()
        if log_factor > 1:
            return reached - self.lasting(x, hazard)
        # That difference would cancel. So let the hazard hold from tick 0, and allow for what the earlier ticks add.
        return -(log_factor - hazard * x).expm1() + ((1 - reached) * log_factor.expm1()).union(0)

    def _failing_later_by_ticks(self, x: arb, hazard: arb) -> arb:
        """The same, as a sum over the number of further ticks. Each adds the hazard times the chance to reach it."""
        length = max(math.ceil(float(x)) - self.count, 0) + poisson.spread(2 * self.count)
        with np.errstate(under="ignore"):
            lasts = np.cumprod(np.r_[REAL(1), np.full(length - 1, to_real(1 - hazard))])
        (total,) = poisson.mixture(x, np.cumsum(lasts)[None], self.count + 1)
        rest = x * poisson.at_least(self.count + length, x)
        return hazard * (total * arb(1, 3 * length * poisson.ROUNDING) + rest.union(0))


class _Differences(NamedTuple):
    """The 0th, 1st, 2nd, … differences of the chances of failing at each tick."""

    of: tuple[int, int]  # how many ticks, and how many orders
    parts: Array  # rows of their positive parts; then of their negative parts; then of the sums that bound their errors
    sizes: Array  # bounds on their sizes, with one more order

    @classmethod
    def up_to(cls, length: int, ticks: _Ticks) -> "_Differences":
        differences, sums = [ticks.failing], [ticks.failing]
        for _ in range(length):
            differences.append(np.diff(differences[-1]))
            sums.append(sums[-1][1:] + sums[-1][:-1])
        signed, unsigned = (np.array([row[: ticks.count] for row in rows]) for rows in (differences, sums))
        parts = np.concatenate([np.maximum(signed[:-1], 0), np.maximum(-signed[:-1], 0), unsigned[:-1]])
        return cls((ticks.count, length), parts, np.abs(signed) + unsigned * REAL(2 * float(ticks.rounding)))


class Uniformized:
    """It must be made and used at the precision `BITS`."""

    def __init__(self, chain: ExactChain) -> None:
        from scipy.sparse import csr_array

        self.chain, self.line = chain, birth_death.line_of(chain)
        self.pace = self.line.fastest_decay if self.line else chain.fastest * Fraction(9, 8)
        pace = ball(self.pace)
        entries = [
            (to_real(chance), i, j)
            for i, moves in enumerate(chain.moves)
            for j, chance in ((i, 1 - chain.totals[i] / pace), *((j, rate / pace) for j, rate in moves.items()))
        ]
        chances, sources, targets = zip(*entries)
        self.matrix = csr_array((np.array(chances, REAL), (sources, targets)), shape=(chain.size, chain.size))
        self.most_ticks = min(_MOST_TICKS, _MOST_WORK / len(entries))
        start = np.array([to_real(arb(p)) for p in chain.start], REAL)
        self.starts = np.flatnonzero(start)
        self.start = start[self.starts]
        # For each starting state: the chance to have lasted so many ticks, and to fail at the next.
        self.vectors = np.array([[1, to_real(rate / pace)] for rate in chain.exits], REAL)
        self.vectors_at_count = self.vectors
        self.readings: list[Array] = []
        self.ticks = self._followed_to(
            max(_FIRST_TICKS, 2 * chain.order), arb(0), ball(chain.fastest / self.pace).upper()
        )
        self._differences: _Differences | None = None
        self.is_rough = True  # then the bounds on the hazard are brought only within `_ROUGH` of each other

    def _followed_to(self, count: int, least: arb, greatest: arb) -> _Ticks:
        while len(self.readings) <= count + MOST_ORDER + 1:
            check_time()
            if len(self.readings) == count:
                self.vectors_at_count = self.vectors
            self.readings.append(self.start @ self.vectors[self.starts])
            self.vectors = self.matrix @ self.vectors
        # A tick rounds once for each move from a state, and a few times more. `ROUNDING` covers two of those.
        operations = len(self.readings) * (max(map(len, self.chain.moves)) + 6) + self.chain.size + MOST_ORDER
        rounding, underflow = arb(operations * poisson.ROUNDING * 0.6), poisson.underflow() * operations * 2 * count
        works, failing = np.array(self.readings).T
        fails = np.cumsum(np.r_[to_real(arb(self.chain.lost)), failing])
        ticks = _Ticks(count, works, fails, failing, least, greatest, rounding, underflow)
        return replace(ticks, **self._hazard_bounds(ticks))

    def _hazard_bounds(self, ticks: _Ticks) -> dict[str, Any]:
        """At any later tick, the hazard is a mixture of those that the starting states have at this one."""
        least, greatest = ticks.least, ticks.greatest
        hazards = [ticks.exactly(f) / ticks.exactly(s) for s, f in zip(*map(to_balls, self.vectors_at_count.T))]
        if all(hazard.is_finite() for hazard in hazards):
            least = max(least, lowest(hazards))
            greatest = min(greatest, highest(hazards))
        if self.line:
            greatest = min(greatest, (self.line.slowest_decay / ball(self.pace)).upper())
        return {"least": least, "greatest": greatest}

    def _extended(self) -> bool:
        """Follow twice as many ticks, unless that would not help or would take too long."""
        ticks = self.ticks
        tolerance = _ROUGH if self.is_rough else 8 * ticks.rounding
        if ticks.greatest - ticks.least < ticks.greatest * tolerance or 2 * ticks.count > self.most_ticks:
            return False
        self.ticks = self._followed_to(2 * ticks.count, ticks.least, ticks.greatest)
        return True

    def _covering(self, x: arb) -> _Ticks:
        """Enough ticks for a time that has x of them on average."""
        while not x + 12 * x.sqrt() + 40 < self.ticks.count and self._extended():
            pass
        return self.ticks

    @property
    def _first_failing(self) -> int:
        """The first tick after which it can have failed."""
        return 0 if is_possible(self.chain.lost) else self.chain.order

    def chances(self, t: Fraction) -> Chances:
        x = ball(t * self.pace)
        ticks = self._covering(x)
        (last_works, last_fails), hazards = ticks.last, (ticks.least, ticks.greatest)
        fails = ticks.mixed(x, ticks.fails, self._first_failing) + last_fails * poisson.at_least(ticks.count, x)
        later = last_works * arb.union(*(ticks.failing_later(x, hazard) for hazard in hazards))
        if later.rad() > fails.upper() * ticks.rounding and self._extended():  # a very rare failure takes more ticks
            return self.chances(t)
        fails += later
        if fails < 0.5:
            return 1 - fails, fails
        works = ticks.mixed(x, ticks.works, 0) + last_works * arb.union(*(ticks.lasting(x, h) for h in hazards))
        return works, 1 - works

    def _differenced(self, ticks: _Ticks, length: int) -> _Differences:
        if self._differences is None or self._differences.of != (ticks.count, length):
            self._differences = _Differences.up_to(length, ticks)
        return self._differences

    def taylor(self, t: arb, length: int) -> list[arb]:
        """Derivative j + 1 of F is the Poisson mixture of the j-th differences.

        Over an interval it is within its value at the middle, plus the radius times a bound on the next derivative.
        """
        pace = ball(self.pace)
        low, high = (t.lower() * pace).lower().max(arb(0)), (t.upper() * pace).upper()
        middle, ticks = ((low + high) / 2).mid(), self._covering(high)
        first = max(self.chain.order - length - 1, 0)
        differences = self._differenced(ticks, length)
        found = np.array(poisson.mixture(middle, differences.parts[:, first:], first), object).reshape(3, -1)
        bounds = poisson.greatest_mixture(low, high, differences.sizes[:, first:], first)
        beyond = ticks.last[0] * ticks.greatest * poisson.at_least(ticks.count, high)
        unknown = [arb(0, 1) * 2**j * (beyond + ticks.underflow) for j in range(length + 1)]
        radius, derivatives = (high - middle).max(middle - low), []
        for j, (rising, falling, size) in enumerate(found.T):
            centre = rising - falling + arb(0, 1) * size * ticks.rounding + unknown[j]
            near = centre + radius * (arb(0, 1) * bounds[j + 1] + unknown[j + 1])
            derivatives.append(near.intersection(arb(0, 1) * bounds[j] + unknown[j]))
        # Late in life the hazard's bounds say more of the density.
        late = self._late_density(ticks, low, high) + bounds[0].union(0) + ticks.underflow
        derivatives[0] = min(derivatives[0], late, key=arb.rad)
        return [value * pace**j / arb.fac_ui(j) for j, value in enumerate(derivatives, 1)]

    @staticmethod
    def _late_density(ticks: _Ticks, low: arb, high: arb) -> arb:
        """What the ticks from `count` on add to the density, between two times."""

        def lasting(hazard: arb, decayed_to: arb, reached_by: arb) -> arb:
            return ticks.lasting(reached_by, hazard) * (hazard * (reached_by - decayed_to)).exp()

        least, most = lasting(ticks.greatest, high, low), lasting(ticks.least, low, high)
        return ticks.last[0] * (ticks.least * least).union(ticks.greatest * most)

    def onset(self, until: Fraction) -> Onset | None:
        """No failure can come before tick `order`. Beside that term, the later ones only grow with time."""
        if (reach := until * self.pace) > 1:
            return None
        ticks, order, x = self.ticks, self.chain.order, ball(reach).upper()
        leading = ticks.exactly(to_balls(ticks.fails[order : order + 1])[0]) / arb.fac_ui(order)
        whole = (ticks.mixed(x, ticks.fails, order) + poisson.at_least(ticks.count, x)) * x.exp() / x**order
        return Onset((leading * (-x).exp()).union(whole) * ball(self.pace) ** order, order)

    def tail(self, since: Fraction) -> Tail | None:
        """Were the bounds on the hazard to hold from tick 0, the survival would be a plain exponential.

        From `since` on, the ticks before `count` are too unlikely to take it far from that.
        """
        # The hazard bounds of a chain that never forgets its start do not close, so it is not followed far for them.
        reach = since * self.pace if self.chain.is_irreducible else min(since * self.pace, Fraction(_SOME_TICKS))
        ticks = self._covering(ball(reach))
        since = min(since, _LONG_AFTER * ticks.count / self.pace)
        pace, x = ball(self.pace), ball(since * self.pace)
        if not x * (1 - ticks.greatest) > ticks.count:
            return None
        low = ticks.last[0] * ticks.lasting(x, ticks.greatest)
        high = ticks.last[0] * (-ticks.least * x - ticks.count * (-ticks.least).log1p()).exp()
        high += ticks.mixed(x, ticks.works, 0)
        return Tail(
            decay_from(low, since, ticks.greatest * pace, upward=False),
            decay_from(high, since, ticks.least * pace, upward=True),
        )
