"""Two tested designs of constant rates as one Markov chain, for the search for their crossings."""

import bisect
import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction

from netrel.errors import LimitError
from netrel.laws.numbers import precision
from netrel.lazy import lazy_property
from netrel.markov.exact_chain import ExactChain
from netrel.markov.joint_chains import difference_of
from netrel.proofs.findings import EndlessCrossings
from netrel.proofs.lives.chain import ChainLife
from netrel.proofs.lives.stepping import MOST_PRODUCT
from netrel.proofs.many_periods import slowest_mode
from netrel.proofs.many_periods.sequence import DEGREE, Sequence
from netrel.proofs.points import Rivals

_BITS, _SPARE_BITS = (512, 1024, 2048), 240  # a difference of high order over many periods uses up the others
_PATIENCE, _PATIENCE_PER_STATE = 40, 4  # steps of a search that cost about as much as setting this up


class ManyPeriods:
    """Nothing is worked out until the search is seen to need it. Designs that have no such chain get no help."""

    def __init__(self, rivals: Rivals) -> None:
        self.rivals = rivals
        self._chains = {i: x.life.chain for i, x in rivals.leaves.items() if isinstance(x.life, ChainLife)}
        self._patience = _PATIENCE + _PATIENCE_PER_STATE * sum(chain.size for chain in self._chains.values())
        self._sequences: dict[int, Sequence] = {}

    @lazy_property
    def _chain(self) -> ExactChain | None:
        with suppress(LimitError):
            if self.rivals.tests:
                chain = difference_of(self.rivals.form, self.rivals.a, self.rivals.b, self._chains)
                if chain.tests and chain.size**3 * _BITS[0] <= MOST_PRODUCT:
                    return chain
        return None

    @contextmanager
    def _sequence(self, chain: ExactChain, periods: int) -> Iterator[Sequence]:
        """With enough bits to span so many periods, and that precision in force."""
        choices = [bits for bits in _BITS if chain.size**3 * bits <= MOST_PRODUCT]
        bits = next((bits for bits in choices if bits >= _SPARE_BITS + DEGREE * periods.bit_length()), choices[-1])
        with precision(bits):
            if bits not in self._sequences:
                self._sequences[bits] = Sequence(chain, bits)
            yield self._sequences[bits]

    def holds(self, sign: int, early: Fraction, late: Fraction) -> bool:
        """Whether the difference is shown to have a sign between two times, from the whole periods that they touch."""
        self._patience -= 1
        if self._patience > 0 or (chain := self._chain) is None or late - early < (period := chain.tests[-1][0]):
            return False
        first, last = math.floor(early / period), math.ceil(late / period) - 1
        with self._sequence(chain, last - first) as sequence:
            return sequence.holds(sign, first, last)

    def settled(self, sign: int, since: Fraction) -> Fraction | None:
        """A time after which the designs do not cross, if one is found. They have this sign at the time `since`.

        It raises `EndlessCrossings` if they are shown to cross for ever.
        """
        if (chain := self._chain) is None:
            return None
        period, self._patience = chain.tests[-1][0], 0
        with self._sequence(chain, 1) as sequence:
            if (ending := slowest_mode.ending(sequence)) is None:
                return None
            if ending.sign:
                return ending.period * period
            turned = _first_turn(sequence, -sign, math.floor(since / period))
            raise EndlessCrossings((turned + 2) * period)


def _first_turn(sequence: Sequence, sign: int, low: int) -> int:
    """An early period, from `low` on, in which a sign occurs. It must be known to occur in all late ones."""

    def occurs(period: int) -> bool:
        return sign in sequence.one_period.signs_met(sequence.row(period))

    high = low
    while not occurs(high):
        low, high = high + 1, 2 * high + 1
    return low + bisect.bisect_left(range(low, high), True, key=occurs)
