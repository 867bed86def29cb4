"""Reliabilities at one time, exactly. They show a tie, which no interval can.

Designs that differ only in when their tests begin often tie again and again: each has lasted through the same
intervals, in another order. A value is kept as a sum of terms c × exp(−x), with fractions c and x. Any other number,
such as a lognormal unit's reliability at some age, is a symbol in those terms. Values that are equal in that form are
equal.
"""

import math
from collections import defaultdict
from collections.abc import Hashable
from fractions import Fraction
from typing import NamedTuple

import networkx as nx
from flint import fmpq

from netrel.laws.lifetimes import Law, Weibull, constant_rate
from netrel.laws.numbers import rational
from netrel.laws.proportional import Proportional
from netrel.markov.exact_chain import ExactChain
from netrel.proofs.findings import NoProof
from netrel.proofs.term_sums import Symbols, TermSum, product_of

_MOST_TESTS = 2000  # that a chain is followed through
_MOST_SHAPE = 100
NOT_EXACT = "the designs are too close to tell apart, and their reliabilities have no short exact form"


class _Term(NamedTuple):
    """exp(−exponent), times each symbol to its power."""

    exponent: fmpq
    symbols: Symbols = frozenset()

    def times(self, other: "_Term") -> "_Term":
        return _Term(self.exponent + other.exponent, product_of(self.symbols, other.symbols))


class ExactValue(TermSum):
    """A real number, as the coefficient of each of its terms."""

    ONE, TOO_LONG = _Term(fmpq(0)), NOT_EXACT

    @classmethod
    def decayed(cls, exponent: fmpq, symbols: Symbols = frozenset()) -> "ExactValue":
        return cls([(_Term(exponent, symbols), fmpq(1))])

    @classmethod
    def symbol(cls, name: Hashable) -> "ExactValue":
        """A number that is not negative, and of which nothing else is known."""
        return cls.decayed(fmpq(0), frozenset({(name, 1)}))

    def __pow__(self, length: Fraction) -> "ExactValue":
        """A length that is not whole can be taken only of a single term."""
        if (term := self.sole_term()) is None:
            raise NoProof(NOT_EXACT)
        symbols = frozenset((name, power * length) for name, power in term.symbols)
        return self.decayed(term.exponent * rational(length), symbols)


def _cumulative_hazard(law: Law, t: Fraction) -> Fraction | None:
    """If it is a fraction."""
    if rate := constant_rate(law):
        return rate * t
    if isinstance(law, Proportional) and (whole := _cumulative_hazard(law.law, t)) is not None:
        return whole * law.share
    if isinstance(law, Weibull) and law.shape.denominator == 1 and law.shape <= _MOST_SHAPE:
        return (t / law.scale) ** law.shape.numerator
    return None


def of_law(law: Law, t: Fraction) -> ExactValue:
    """The reliability of a unit at an age."""
    if (hazard := _cumulative_hazard(law, t)) is not None:
        return ExactValue.decayed(rational(hazard))
    return ExactValue.symbol((law, t))


_Curve = dict[tuple[fmpq, int], ExactValue]  # a function of time: the coefficient of each tᵏ exp(−r t), by r and k


def _add_inflow(curve: _Curve, source: _Curve, rate: fmpq, leaving: fmpq) -> None:
    """Add what enters a state from another, and has not left it again: ∫ rate × source(s) exp(−leaving (t − s)) ds."""
    for (decay, power), coefficient in source.items():
        if not (gap := decay - leaving):
            curve[leaving, power + 1] += coefficient * (rate / (power + 1))
            continue
        whole = rate * math.factorial(power) / gap ** (power + 1)  # by parts, again and again
        curve[leaving, 0] += coefficient * whole
        for k in range(power + 1):
            curve[decay, k] -= coefficient * (whole * gap**k / math.factorial(k))


class ChainValues:
    """The reliability of a Markov chain in which only tests restore a unit.

    Between tests no state is entered twice. So each state's probability follows from those of the states before it.
    """

    def __init__(self, chain: ExactChain) -> None:
        self.chain = chain
        self.graph = nx.DiGraph()
        self.graph.add_nodes_from(range(chain.size))
        self.graph.add_edges_from((i, j) for i, moves in enumerate(chain.moves) for j in moves)
        if not chain.is_rational or not nx.is_directed_acyclic_graph(self.graph):
            raise NoProof(NOT_EXACT)
        self._after_tests = [list(map(ExactValue.of, chain.start))]  # the states' probabilities, after 0, 1, … tests

    def _later(self, row: list[ExactValue], span: fmpq) -> list[ExactValue]:
        """The states' probabilities after a time without tests."""
        chain, zero = self.chain, ExactValue.of(0)
        curves: dict[int, _Curve] = {}
        after = [zero] * chain.size
        for state in nx.topological_sort(self.graph):
            leaving = chain.totals[state]
            curve = curves[state] = defaultdict(lambda: zero, {(leaving, 0): row[state]})
            for source in self.graph.predecessors(state):
                _add_inflow(curve, curves[source], chain.moves[source][state], leaving)
            for (decay, power), coefficient in curve.items():
                after[state] += coefficient * (ExactValue.decayed(decay * span) * span**power)
        return after

    def _time_of(self, count: int) -> Fraction:
        """When so many tests have been made."""
        if not count:
            return Fraction(0)
        periods, test = divmod(count - 1, len(self.chain.tests))
        return periods * self.chain.tests[-1][0] + self.chain.tests[test][0]

    def _after(self, count: int) -> list[ExactValue]:
        while (done := len(self._after_tests) - 1) < count:
            before = self._later(self._after_tests[-1], rational(self._time_of(done + 1) - self._time_of(done)))
            row = [ExactValue.of(0)] * self.chain.size
            for chance, target in zip(before, self.chain.tests[done % len(self.chain.tests)][1]):
                row[target] += chance
            self._after_tests.append(row)
        return self._after_tests[count]

    def at(self, t: Fraction) -> ExactValue:
        count, tests = 0, self.chain.tests
        if tests:
            periods, phase = divmod(t, tests[-1][0])
            count = periods * len(tests) + sum(instant <= phase for instant, _ in tests)
        if count > _MOST_TESTS:
            raise NoProof(NOT_EXACT)
        return sum(self._later(self._after(count), rational(t - self._time_of(count))), ExactValue.of(0))
