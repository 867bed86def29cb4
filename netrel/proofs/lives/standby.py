"""Guaranteed bounds on a standby in which one member runs, for members of any distribution.

The time up to t is cut into cells. Going from the last member to the first, it bounds the probability that the block
ends by t, given the cell in which the members before were spent: an upper and a lower Riemann sum of the recursion in
`dynamics.standby`. The bounds are a few tenths of a percent apart at best, so they prove an order only at single times.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb, ctx

from netrel.evaluate.balls import Chances
from netrel.laws.lifetimes import Law
from netrel.laws.pools import PoolRule
from netrel.numerics.logs import Array, Pair
from netrel.proofs.lives.base import IntervalLife
from netrel.proofs.lives.sizes import over_sizes
from netrel.running import check_time

Member = Callable[[Fraction], Chances]
_ROUGH, _FINE = 200, 1600  # cells, at the first precision that is tried and at later ones
_ROUNDING, _UNDERFLOW = 1e-11, 1e-290  # more than one step's sums of positive floats can be out by
_SPEEDS = 2**20  # the dormant speed is rounded outward to so many steps, so that the cells' edges are exact floats
_MOST_CELLS_MET = 4  # by the end of a spare, given its own cell and that of its start


def _widened(low: Array, high: Array) -> Pair:
    return np.maximum(low * (1 - _ROUNDING) - _UNDERFLOW, 0), np.minimum(high * (1 + _ROUNDING) + _UNDERFLOW, 1)


def _masses(member: Member, t: Fraction, cells: int) -> Pair:
    """Bounds on the probabilities that a member's life is zero, ends in each cell, and is longer than t."""
    values = [member(t * i / cells) for i in range(cells + 1)]
    found = [values[0][1], *(after[1] - before[1] for before, after in zip(values, values[1:])), values[-1][0]]  # noqa: RUF007
    return _widened(np.array([float(p.lower()) for p in found]), np.array([float(p.upper()) for p in found]))


class _Grid(NamedTuple):
    """A row for each time at which a spare is called, and a column for each of its lives.

    Index 0 stands for time 0, index i for cell i, and the last column for any time after t.
    """

    first: Array  # the first and the last cell in which the spare may end
    last: Array
    surely_alive: Array  # when it is called
    maybe_alive: Array

    @classmethod
    def of(cls, cells: int, dormant: Fraction) -> "_Grid":
        slow, fast = math.floor(dormant * _SPEEDS) / _SPEEDS, math.ceil(dormant * _SPEEDS) / _SPEEDS
        called, life = np.arange(cells + 1)[:, None], np.arange(cells + 2)[None, :]
        soonest, shortest = np.maximum(called - 1, 0), np.maximum(life - 1, 0)
        # A spare ends at its life plus the part of its wait that did not age it; or at once, if it is dead.
        first = np.maximum(called, np.floor((1 - fast) * soonest + shortest).astype(int) + (life > 0))
        last = np.maximum(called, np.ceil((1 - slow) * called + life).astype(int))
        first, last = (np.minimum(index, cells + 1) for index in (first, last))
        return cls(first, last, (life > 0) & (shortest >= fast * called), (life > 0) & (life > slow * soonest))

    def with_spare(self, rest: Pair, masses: Pair, switch: Fraction) -> Pair:
        """The bounds on ending by t when a spare is called, from those on what follows it."""
        found = []
        for value, mass, alive, outer in zip(
            rest, masses, (self.surely_alive, self.maybe_alive), (np.minimum, np.maximum)
        ):
            check_time()
            after = value[self.first]
            for further in range(1, _MOST_CELLS_MET):
                outer(after, value[np.minimum(self.first + further, self.last)], out=after)
            stuck_or_after = float(1 - switch) + float(switch) * after
            found.append(np.r_[np.where(alive, stuck_or_after, after) @ mass, 0])
        return _widened(*found)


class StandbyBounds(IntervalLife):
    is_known_over_time = False

    def __init__(self, law: Law, rule: PoolRule, members: Sequence[Member], has_interval_form: bool) -> None:
        super().__init__(law)
        self.rule, self.members, self.has_interval_form = rule, members, has_interval_form
        self._known: dict[tuple[Fraction, int], Chances] = {}

    def chances(self, t: Fraction) -> Chances:
        key = t, _ROUGH if ctx.prec <= 128 else _FINE
        if key not in self._known:
            self._known[key] = self._bounds(*key)
        return self._known[key]

    def _bounds(self, t: Fraction, cells: int) -> Chances:
        grid, masses = _Grid.of(cells, self.rule.dormant), {one: _masses(one, t, cells) for one in set(self.members)}
        no_spares = np.r_[np.ones(cells + 1), 0]
        with_spares: list[Pair] = [(no_spares, no_spares)]  # the last one, the last two, …

        def of_size(size: int) -> Chances:
            if not size:
                return arb(0), arb(1)
            while len(with_spares) < size:
                spare = self.members[-len(with_spares) % len(self.members)]
                with_spares.append(grid.with_spare(with_spares[-1], masses[spare], self.rule.switch))
            low, high = _widened(*(value @ mass for value, mass in zip(with_spares[size - 1], masses[self.members[0]])))
            fails = arb(float(low)).union(float(high))
            return 1 - fails, fails

        return over_sizes(self.rule.count or len(self.members), of_size, 1e-4)
