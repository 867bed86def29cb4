"""How fast a small Markov chain can decay, for ever after some time. These are Collatz and Wielandt's bounds.

Start the chain in any one state, wait a while, and take its hazard. At every later time the true hazard is a mixture of
those, so it lies between the least and the greatest. The longer the wait, the closer they are. Under proof tests, the
hazard is the chance of failing within one period.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from flint import arb, arb_mat

from netrel.laws.numbers import ball, highest, lowest
from netrel.proofs.lives.base import Decay, Tail, decay_from
from netrel.proofs.lives.stepping import Stepping, column

_SLACKS = math.inf, 1e-2, 1e-8  # how far above the least hazard those of the states that are kept may be
_CONVERGED = 1e-24  # a relative gap between the bounds that is not worth closing


class _Bounds(NamedTuple):
    """What one wait shows. The matrix has each state's chance to last it; and that again, if the state is kept."""

    wait: int  # in cells
    lasting: arb_mat
    least: arb
    greatest: arb


def _as_columns(*columns: list[arb]) -> arb_mat:
    """With a last row of zeros, for the failed state."""
    return arb_mat([*zip(*columns), [0] * len(columns)])


class HazardBounds:
    """A step is a period of the tests, or else a cell. The wait is doubled up to `most_level` times."""

    def __init__(self, stepping: Stepping, most_level: int) -> None:
        self.stepping, self.chain, self.most_level = stepping, stepping.chain, most_level
        self.cells_in_step = stepping.edges[-1] or 1
        self._known: list[_Bounds | None] = []

    @property
    def _change(self) -> arb_mat:
        """What a step does: a period's probabilities, or without tests the rates themselves."""
        return self.stepping.steps[0] if self.chain.tests else self.stepping.generator

    def _after(self, level: int) -> _Bounds | None:
        size, wait = self.chain.size, self.cells_in_step * 2**level
        both = self.stepping.steps[level] * _as_columns([arb(1)] * size, column(self._change, size)[:-1])
        lasting, failing = (column(both, j)[:-1] for j in (0, 1))
        if safe := self.chain.safe_states:  # it ends between what is safe already, and what still works
            stays = [arb(i in safe) for i in range(size)]
            far = column(self.stepping.steps[level] * _as_columns(stays), 0)[:-1]
            return _Bounds(wait, _as_columns(lasting, far), arb(0), arb(0))
        if not all(chance > 0 for chance in lasting):
            return None
        hazards = [fails / lasts for fails, lasts in zip(failing, lasting)]
        least = lowest(hazards).max(arb(0))
        options = [found for slack in _SLACKS if (found := self._kept_near(least, slack, lasting, hazards))]
        if not options:
            return None
        greatest, kept = min(options, key=lambda option: option[0])
        return _Bounds(wait, _as_columns(lasting, kept), least, greatest)

    def _kept_near(
        self, least: arb, slack: float, lasting: list[arb], hazards: list[arb]
    ) -> tuple[arb, list[arb]] | None:
        """The greatest hazard of the states whose hazard is near the least, and the chance that each of those lasts.

        A state that is never repaired back to the best keeps a high hazard for ever, however unlikely it becomes. A
        lower bound on the survival may leave such states out, if it counts a move into one as a failure.
        """
        states = {i for i, hazard in enumerate(hazards) if slack == math.inf or hazard.mid() <= least * (1 + slack)}
        kept = [lasts if i in states else arb(0) for i, lasts in enumerate(lasting)]
        leaks = self._change * _as_columns([arb(0) if i in states else lasts for i, lasts in enumerate(lasting)])
        if not (self.stepping.start * _as_columns(kept))[0, 0] > 0:
            return None
        greatest = highest(hazards[i] + leaks[i, 0] / lasting[i] for i in states)
        return (greatest, kept) if greatest < 1 else None

    def _best_by(self, cell: int) -> _Bounds | None:
        """From the longest wait that is over by then, or that still tightens the bounds."""
        level = min((cell // self.cells_in_step).bit_length() - 1, self.most_level)
        while len(self._known) <= level:
            if self._known and (last := self._known[-1]) and last.greatest - last.least < last.least * _CONVERGED:
                break
            self._known.append(self._after(len(self._known)))
        return next((bounds for bounds in reversed(self._known[: level + 1]) if bounds), None)

    def tail(self, since: Fraction, is_anchored: bool) -> Tail | None:
        """Bounds that start from the survival at the end of the wait; or if anchored, from that near `since`."""
        stepping, cell = self.stepping, int(since / self.stepping.cell)
        if (bounds := self._best_by(cell)) is None:
            return None
        cell = cell - cell % self.cells_in_step if is_anchored else bounds.wait
        works, kept = (stepping.row_at(cell - bounds.wait) * bounds.lasting).entries()
        if self.chain.safe_states:
            return Tail(Decay(kept.lower().max(arb(0)), Fraction(0)), Decay(works.upper(), Fraction(0)))
        least, greatest, step = bounds.least, bounds.greatest, ball(stepping.cell * self.cells_in_step)
        if self.chain.tests:  # within a period, the survival is between its values at the two ends
            works, kept = works / (1 - least), kept * (1 - greatest)
            least, greatest = -(-least).log1p(), -(-greatest).log1p()
        at = cell * stepping.cell
        return Tail(
            decay_from(kept, at, greatest / step, upward=False), decay_from(works, at, least / step, upward=True)
        )

    def log_decline(self, since: Fraction, span: Fraction) -> arb | None:
        """An interval that holds log S(t + span) − log S(t), for every t from `since` on. Both are whole periods.

        If one step multiplies the probability of every state by a factor within some bounds, so does each later one.
        """
        row = self.stepping.row_at(int(since / self.stepping.cell))
        pairs = zip(row.entries()[:-1], (row * self._change).entries())
        factors = [after / before for before, after in pairs if not (before.is_zero() and after.is_zero())]
        logs = [factor.log() for factor in factors] if self.chain.tests else factors
        if not all(value.is_finite() for value in logs):
            return None
        return lowest(logs).union(highest(logs)) * ball(span / self.stepping.cell / self.cells_in_step)

    def drift(self, since: Fraction) -> arb | None:
        """How far log S can stray from a steady fall, period by period, from some whole periods on.

        Take the chain after a wait, given that it still works. Its `memory` is how much that depends on the state in
        which it started (a bound on Dobrushin's coefficient). The chances of lasting any longer, from the various
        states, then keep nearly the proportions of the chances of lasting the wait. So does the Perron vector, along
        which the fall is exactly steady. The drift is at most the sum of those two misfits.
        """
        size, level = self.chain.size, (int(since / self.stepping.cell) // self.cells_in_step).bit_length() - 1
        period, wait = ([row[:size] for row in self.stepping.steps[n].tolist()[:size]] for n in (0, level))
        lasting = [sum(row, arb(0)) for row in wait]
        if not all(chance > 0 for chance in lasting):
            return None
        shares = ([chance / lasts for chance in row] for row, lasts in zip(wait, lasting))
        memory = sum((highest(own) - lowest(own) for own in zip(*shares)), arb(0))
        # What the least entry is beside the greatest: of the chances of lasting part of a period, and of that vector.
        floors = lowest([sum(row, arb(0)) for row in period]), lowest(lasting) / highest(lasting) - memory
        return memory / floors[0] + memory / floors[1] if all(floor > 0 for floor in floors) else None
