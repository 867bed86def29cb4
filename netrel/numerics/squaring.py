"""Powers of a matrix of chances, by squaring, without subtraction.

Each row keeps its shape, its surviving mass and its lost mass apart, and the larger of those two masses is always
taken from the smaller. So rounding cannot pass for a leak, and a true leak of 1e-30 a step keeps its digits.
"""

import math
from typing import NamedTuple

import numpy as np

from netrel.numerics.logs import Array
from netrel.running import check_time


class Spread(NamedTuple):
    """Some distributions over the states, one to a row; or a step, as where it takes each state."""

    shape: Array  # rows sum to 1
    log_mass: Array
    lost: Array  # 1 − the mass

    @staticmethod
    def of(chances: Array, lost: Array, log_scale: Array | float = 0.0) -> "Spread":
        mass = chances.sum(axis=1)
        log_mass = np.where(lost < 0.5, np.log1p(-np.minimum(lost, 0.5)), np.log(mass) + log_scale)
        shape = chances / np.where(mass > 0, mass, 1)[:, None]
        return Spread(shape, log_mass, np.where(lost < 0.5, lost, -np.expm1(log_mass)))

    def then(self, step: "Spread") -> "Spread":
        weights = np.log(self.shape) + step.log_mass
        top = np.nan_to_num(weights.max(axis=1), neginf=0)
        lost = self.lost + np.exp(self.log_mass) * (self.shape @ step.lost)
        return Spread.of(np.exp(weights - top[:, None]) @ step.shape, lost, self.log_mass + top)

    def rows(self, chosen: Array) -> "Spread":
        return Spread(*(part[chosen] for part in self))

    def put(self, chosen: Array, other: "Spread") -> None:
        for part, values in zip(self, other):
            part[chosen] = values


class Repeated:
    """One step, taken any number of times. Squaring stops when the shapes no longer change."""

    def __init__(self, step: Spread) -> None:
        self.powers, self.settled = [step], False

    def after(self, start: Spread, counts: Array) -> Spread:
        while not self.settled and 2.0 ** (len(self.powers) - 1) < counts.max(initial=0) and len(self.powers) < 1020:
            check_time()
            old = self.powers[-1]
            self.powers.append(new := old.then(old))
            same = np.abs(new.shape - old.shape) <= 1e-12 * new.shape
            self.settled = bool((same | ((new.shape < old.shape) & (old.shape < 1e-20))).all())
        result = Spread(*(part.copy() for part in start))
        taken = np.minimum(counts, 2.0 ** (len(self.powers) - 1))
        for level, power in enumerate(self.powers):
            if (odd := np.floor(taken / 2.0**level) % 2 == 1).any():
                result.put(odd, result.rows(odd).then(power))
        if (beyond := counts > taken).any():  # from here on, each step loses the same share
            late = result.rows(beyond)
            loss = (
                Spread(late.shape, 0 * late.lost, 0 * late.lost).then(self.powers[0]).log_mass
                * (counts - taken)[beyond]
            )
            result.put(
                beyond, Spread.of(late.shape, late.lost - np.exp(late.log_mass) * np.expm1(loss), late.log_mass + loss)
            )
        return result


class Flow:
    """A small continuous-time chain, as a dense matrix of `rates` and each state's rate of leaving."""

    def __init__(self, rates: Array, exits: Array) -> None:
        totals = rates.sum(axis=1) + exits
        self.tick = 2.0 ** math.floor(
            -math.log2(max(1.25 * totals.max(), 1e-300))
        )  # a power of 2 divides times exactly
        self.moves, self.leaks = rates * self.tick + np.diag(1 - totals * self.tick), exits * self.tick
        self.ticks = Repeated(self._briefly(self.unmoved(), np.ones(len(exits))))

    def unmoved(self) -> Spread:
        return Spread.of(np.eye(len(self.leaks)), np.zeros(len(self.leaks)))

    def _briefly(self, start: Spread, ticks: Array) -> Spread:
        """Up to one tick on, by the series of uniformisation, until every entry has stopped growing."""
        term, term_lost = start.shape * np.exp(-ticks)[:, None], np.zeros(len(ticks))
        total, lost = term.copy(), term_lost.copy()
        for k in range(1, 200):
            check_time()
            term, term_lost = term @ self.moves * (ticks / k)[:, None], (term_lost + term @ self.leaks) * ticks / k
            total, lost = total + term, lost + term_lost
            if (term <= 1e-17 * total).all() and (term_lost <= 1e-17 * lost).all():
                break
        return Spread.of(total, start.lost + np.exp(start.log_mass) * lost, start.log_mass)

    def after(self, start: Spread, t: Array) -> Spread:
        ticks = np.minimum(t / self.tick, 1e306)
        return self.ticks.after(self._briefly(start, ticks % 1), np.floor(ticks))
