"""The first failure of a part that has a Markov chain, for proofs. This picks how the chain is solved."""

import math
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import Any

from flint import arb, ctx, fmpq

from netrel.errors import LimitError
from netrel.evaluate.balls import Chances
from netrel.laws.lifetimes import Law
from netrel.laws.maintenance import ProofTest
from netrel.laws.numbers import ball, precision
from netrel.lazy import lazy_property
from netrel.markov.arithmetic import Arithmetic
from netrel.markov.exact_chain import ExactChain, derivatives_in, symbolic_key
from netrel.proofs import exponential_sums
from netrel.proofs.exact_values import ChainValues, ExactValue
from netrel.proofs.exponential_sums import ExponentialSum
from netrel.proofs.findings import NoProof
from netrel.proofs.lives import uniformized
from netrel.proofs.lives.base import IntervalLife, Onset, Tail
from netrel.proofs.lives.hazard_bounds import HazardBounds
from netrel.proofs.lives.stepping import MOST_PRODUCT, Stepping, cell_length
from netrel.proofs.lives.uniformized import Uniformized
from netrel.reduce.form import Form

_CHEAP, _AFFORDABLE = 2e9, 1e11  # states³ × bits × squarings: a tenth of a second, and some seconds
_BITS = 160, 512, 2048  # that are left for the result, beyond those that rare failures use up
_SETTLING = 40  # doublings of a step, beyond the rarity of a failure, after which hazard bounds get no tighter


class ChainLife(IntervalLife):
    """A small chain is solved at any precision. A large one is bounded to about fifteen digits, if it has no tests."""

    def __init__(self, law: Law, chain: ExactChain, source: tuple[Form, int]) -> None:
        """`source` is the node that the chain was made from."""
        super().__init__(law)
        self.chain, self.source = chain, source
        self._bounds: dict[Stepping, HazardBounds] = {}
        self._steppings: dict[int, Stepping] = {}

    @property
    def key(self) -> Hashable:
        return self.chain.key if self.chain.is_rational else self._symbolic_key

    @lazy_property
    def _symbolic_key(self) -> Hashable:
        with suppress(LimitError):
            return symbolic_key(*self.source)
        return self.chain.key

    @property
    def time_scale(self) -> float:
        return float(1 / self.chain.fastest)

    @property
    def tests(self) -> list[ProofTest]:
        return self.chain.schedules

    def first_jump(self, instant: Fraction, most: int) -> int:
        return self.chain.first_jump(instant, most) if self.chain.tests else most

    @lazy_property
    def rarity(self) -> int:
        """How many bits the likeliest shortest way to a failure takes, with each move in a cell of its own."""
        chain, cell = self.chain, cell_length(self.chain)
        costs: dict[int, float] = {}

        def cost(rate: fmpq | arb) -> float:
            return -float((arb(rate) * ball(cell)).log()) / math.log(2)

        for i in sorted(
            (i for i in range(chain.size) if chain.distances[i] < math.inf), key=chain.distances.__getitem__
        ):
            nearer = (
                cost(rate) + costs[j] for j, rate in chain.moves[i].items() if chain.distances[j] < chain.distances[i]
            )
            costs[i] = cost(chain.exits[i]) if chain.distances[i] == 1 else min(nearer)
        return math.ceil(max(costs.values()))

    def _working_bits(self, wanted: int) -> int:
        """A rare failure needs its own bits to be seen, and as many again for the squarings that reach its time."""
        return wanted + 2 * self.rarity

    @lazy_property
    def _work(self) -> float:
        return self.chain.size**3 * self._working_bits(_BITS[0]) * (self.rarity + _SETTLING)

    def _is_stepped(self) -> bool:
        """Floats are far quicker for a large chain. They will not do for tests, for slow drifts, or for a near tie."""
        if self.chain.tests or self._work <= _CHEAP:
            return True
        return self._work <= _AFFORDABLE and (ctx.prec > 256 or not self.chain.is_irreducible)

    @lazy_property
    def _uniformized(self) -> Uniformized:
        return Uniformized(self.chain)

    @contextmanager
    def _solver(self) -> Iterator[Stepping | Uniformized]:
        """The solver for the precision that the caller has set, with its own in force."""
        if not self._is_stepped():
            is_rough = ctx.prec <= 256
            with precision(uniformized.BITS):
                self._uniformized.is_rough = is_rough
                yield self._uniformized
            return
        choices = [bits for bits in map(self._working_bits, _BITS) if self.chain.size**3 * bits <= MOST_PRODUCT]
        if not choices:
            raise NoProof(f"a Markov chain of {self.chain.size} states under proof tests is too large for intervals")
        level = (ctx.prec > 256 and self._work <= _CHEAP) + (ctx.prec > 512)
        bits = choices[min(level, len(choices) - 1)]
        with precision(bits):
            if bits not in self._steppings:
                self._steppings[bits] = Stepping(self.chain, bits)
            yield self._steppings[bits]

    def chances(self, t: Fraction) -> Chances:
        if not t:
            return 1 - arb(self.chain.lost), arb(self.chain.lost)
        with self._solver() as solver:
            return solver.chances(t)

    def taylor(self, t: arb, length: int) -> list[arb]:
        with self._solver() as solver:
            return solver.taylor(t, length)

    def onset(self, until: Fraction) -> Onset | None:
        with self._solver() as solver:
            return solver.onset(until)

    def tail(self, since: Fraction, is_anchored: bool = False) -> Tail | None:
        with self._solver() as solver:
            if isinstance(solver, Uniformized):
                return solver.tail(since)
            return self._hazard_bounds(solver).tail(since, is_anchored)

    def log_decline(self, since: Fraction, span: Fraction) -> arb | None:
        with self._solver() as solver:
            return self._hazard_bounds(solver).log_decline(since, span) if isinstance(solver, Stepping) else None

    @property
    def cycle(self) -> Hashable:
        return self.chain.cycle if self.chain.is_rational and self.chain.schedules else self.key

    def drift(self, since: Fraction) -> arb | None:
        if not self.chain.tests:
            return None
        if any(len(set(targets)) == 1 for _, targets in self.chain.tests):  # that test makes it forget all its past
            return arb(0)
        with self._solver() as solver:
            assert isinstance(solver, Stepping)
            return self._hazard_bounds(solver).drift(since)

    @lazy_property
    def _exact_values(self) -> ChainValues:
        return ChainValues(self.chain)

    def exact_value(self, t: Fraction) -> ExactValue:
        return self._exact_values.at(t)

    def _hazard_bounds(self, stepping: Stepping) -> HazardBounds:
        return self._bounds.setdefault(stepping, HazardBounds(stepping, self.rarity + _SETTLING))

    def derivatives(self, count: int, symbols: Arithmetic) -> list[Any]:
        return self.chain.derivatives(count) if self.chain.is_rational else derivatives_in(symbols, *self.source, count)

    @lazy_property
    def _exponential_sum(self) -> ExponentialSum:
        if not self.chain.is_rational:
            return super().exponential_sum()
        return exponential_sums.of_chain(self.chain)

    def exponential_sum(self) -> ExponentialSum:
        return self._exponential_sum
