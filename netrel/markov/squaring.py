"""Powers of a matrix of transition probabilities, by repeated squaring and without subtraction.

Each row is kept in three parts: its shape, which sums to 1; the mass that survives; and the mass that has been
absorbed. The larger of the two masses is always recomputed from the smaller. So rounding cannot pass for absorption,
and a true absorption of 1e-30 a step keeps its digits.
"""

import math
from typing import NamedTuple

import numpy as np

from netrel.numerics.logs import Array
from netrel.running import check_time

_SAME = 1e-12  # a relative change in one squaring that counts as none
_MOST_POWERS = 1020  # 2 to this power is still a float


class Spread(NamedTuple):
    """Probability distributions over the states, one to a row.

    A matrix of transition probabilities is one too: its row i is the distribution after one step from state i.
    """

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
        """Each row, after one step of a transition matrix.

        The step may have other masses for each of these rows; they then come as a matrix, with a row for each.
        """
        weights = np.log(self.shape) + step.log_mass
        top = np.nan_to_num(weights.max(axis=1), neginf=0)
        lost = self.lost + np.exp(self.log_mass) * (self.shape * step.lost).sum(axis=1)
        return Spread.of(np.exp(weights - top[:, None]) @ step.shape, lost, self.log_mass + top)

    def rows(self, chosen: Array) -> "Spread":
        return Spread(*(part[chosen] for part in self))

    def put(self, chosen: Array, other: "Spread") -> None:
        for part, values in zip(self, other):
            part[chosen] = values


class _Squares(NamedTuple):
    """A step taken 1, 2, 4, … times. Once they have `converged`, each row only loses mass, at a rate of its own."""

    powers: tuple[Spread, ...]
    converged: bool

    @property
    def reach(self) -> float:
        """How many steps the last power takes."""
        return 2.0 ** (len(self.powers) - 1)


class Repeated:
    """One step, taken any number of times, by squaring until every row has reached its quasi-stationary shape."""

    def __init__(self, step: Spread) -> None:
        self.step = step
        self._squares = _Squares((step,), converged=False)

    def _log_decays(self, power: Spread) -> Array:
        """For each row, the log of the share of its mass that survives one more step."""
        nothing = np.zeros(len(power.lost))
        return Spread(power.shape, nothing, nothing).then(self.step).log_mass

    def _has_converged(self, old: Spread, new: Spread, steps: float) -> bool:
        same = np.abs(new.shape - old.shape) <= _SAME * new.shape
        vanishing = (new.shape < old.shape) & (old.shape < 1e-20)
        if not (same | vanishing).all():
            return False
        decays = self._log_decays(new)
        if not np.allclose(decays, self._log_decays(old), rtol=10 * _SAME, atol=0):
            return False
        # A row may be spread over states that decay at different rates, all too slow to have changed its shape yet.
        apart = np.abs(decays[:, None] - decays)
        still_to_show = (apart > 10 * _SAME * np.abs(decays)) & (apart * steps < 1)
        return not (still_to_show & same & (new.shape > 0)).any()

    def _squared_for(self, steps: float) -> _Squares:
        squares = self._squares
        while not squares.converged and squares.reach < steps and len(squares.powers) < _MOST_POWERS:
            check_time()
            old = squares.powers[-1]
            new = old.then(old)
            squares = _Squares((*squares.powers, new), self._has_converged(old, new, 2 * squares.reach))
            self._squares = squares
        return squares

    def _past_the_last_power(self, start: Spread, last: Spread, more_steps: Array) -> Spread:
        """Take the highest power that was computed, and then further steps.

        By then each row is quasi-stationary, so the mass from each starting state only decays, at that state's own
        rate.
        """
        log_kept = more_steps[:, None] * self._log_decays(last)
        lost = last.lost - np.exp(last.log_mass) * np.expm1(log_kept)
        return start.then(Spread(last.shape, last.log_mass + log_kept, lost))

    def after(self, start: Spread, counts: Array) -> Spread:
        """Each row of `start`, after its own count of steps."""
        squares = self._squared_for(counts.max(initial=0))
        result = Spread(*(part.copy() for part in start))
        beyond = counts > squares.reach
        within = np.where(beyond, 0, counts)
        for level, power in enumerate(squares.powers):
            if (odd := np.floor(within / 2.0**level) % 2 == 1).any():
                result.put(odd, result.rows(odd).then(power))
        if beyond.any():
            more_steps = counts[beyond] - squares.reach
            result.put(beyond, self._past_the_last_power(result.rows(beyond), squares.powers[-1], more_steps))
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
        """The distributions a short time later, at most one tick, by the uniformization series.

        Terms are added until no entry grows any more.
        """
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
