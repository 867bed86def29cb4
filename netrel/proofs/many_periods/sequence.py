"""The states' probabilities from one period to the next, with their common decay divided out.

A curve has a corner at every test, so no Taylor model spans two periods. But at one point of the period, it changes
smoothly from each period to the next. There Newton's forward differences take the place of derivatives.
"""

import math

from flint import arb, arb_mat

from netrel.laws.numbers import highest, lowest
from netrel.markov.arithmetic import is_possible
from netrel.markov.exact_chain import ExactChain
from netrel.markov.joint_chains import classes_of
from netrel.proofs.lives.stepping import Ladder, Stepping, identity
from netrel.proofs.many_periods.matrices import ones, picked, to_bernstein
from netrel.proofs.many_periods.one_period import OnePeriod

DEGREE = 11
_FINER = 16  # than the longest cell, so that a period can be cut into some panels
_MOST_SQUARINGS = 64  # in search of the rate at which a class decays


def _decay_of(block: arb_mat, bits: int) -> arb:
    """The Perron root of a class's matrix, between Collatz and Wielandt's bounds."""
    ladder, found = Ladder(block), arb(0).union(1)
    for level in range(_MOST_SQUARINGS):
        lasting = ladder[level] * ones(block.nrows())
        pairs = zip(lasting.entries(), (block * lasting).entries())
        ratios = [after / before for before, after in pairs if not before.is_zero()] or [arb(0)]
        if all(ratio.is_finite() for ratio in ratios):
            found = lowest(ratios).union(highest(ratios))
            if found.rel_accuracy_bits() > bits - _MOST_SQUARINGS - 32:
                break
    return found


class Sequence:
    """It must be made and used at one precision, `bits`. The chain's start has the signs of a difference."""

    def __init__(self, chain: ExactChain, bits: int) -> None:
        started = (state for state, chance in enumerate(chain.start) if is_possible(chance))
        states = sorted({*started, *chain.tests[-1][1]})  # in which a period can start
        self.one_period = OnePeriod(Stepping(chain, bits, _FINER), states)
        self.start = arb_mat([[chain.start[state] for state in states]])
        self.classes, matrix = classes_of(chain), self.one_period.matrix
        decays = {}
        for own in self.classes:
            if own.decay not in decays and (places := [i for i, state in enumerate(states) if state in own.states]):
                decays[own.decay] = _decay_of(picked(matrix, places, places), bits)
        self.slowest = max(decays, key=lambda key: decays[key].mid())
        self.powers = Ladder(matrix * (1 / decays[self.slowest]))
        self.change = self.powers[0] - identity(len(states))
        self._peaks = [ones(len(states))]

    def row(self, period: int) -> arb_mat:
        return self.powers.after(self.start, period)

    def peaks(self, periods: int) -> list[arb]:
        """For each state, a bound on what it can give at any time within so many periods."""
        while len(self._peaks) <= (level := (periods - 1).bit_length()):
            so_far = self._peaks[-1]
            later = self.powers[len(self._peaks) - 1] * so_far
            self._peaks.append(arb_mat([[x.max(y).upper()] for x, y in zip(so_far.entries(), later.entries())]))
        return self._peaks[level].entries()

    def differences(self, row: arb_mat, count: int) -> list[arb_mat]:
        """A row, and its forward differences."""
        found = [row]
        while len(found) < count:
            found.append(found[-1] * self.change)
        return found

    def holds(self, sign: int, first: int, last: int) -> bool:
        """Whether the difference is shown to have a sign throughout the periods from one to another.

        After j more periods the row is Σ C(j, k) × its k-th difference. Cut off at some degree, that is a mixture of a
        few Bernstein rows, for every whole j in the range. What is cut off is bounded by the next difference.
        """
        span = last - first
        degree = min(DEGREE, span)
        *terms, cut_off = self.differences(self.row(first) * sign, degree + 2)
        coefficients = arb_mat([(term * math.comb(span, k)).entries() for k, term in enumerate(terms)])
        reach = sum((abs(x) * peak for x, peak in zip(cut_off.entries(), self.peaks(span + 1))), arb(0))
        margin = reach * math.comb(span, degree + 1)
        return self.one_period.stay_above(to_bernstein(degree) * coefficients, [margin] * (degree + 1))
