"""The Markov chain of a first failure with exact rates, in as few states as it can have.

States that behave alike are merged by partition refinement, which gives the coarsest lumping (Derisavi, Hermanns and
Sanders 2003). Its numbering depends only on the rates. So two chains that are equal as data have one distribution,
however their designs were spelt: a pair with one repair crew and a pair with two, for instance.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import networkx as nx
from flint import arb, fmpq, fmpq_mpoly_ctx

from netrel.laws.maintenance import ProofTest
from netrel.laws.numbers import fraction, precision
from netrel.lazy import lazy_property
from netrel.markov.arithmetic import EXACT, ROOTS, Arithmetic, Symbols, is_possible
from netrel.markov.state_space import ABSORBED, Reached, StateSpace, Tests
from netrel.reduce.form import Form
from netrel.running import check_time

BITS = 2400  # of a rate or a probability that has no fraction
Moves = list[dict[int, Any]]  # for each state, its rate to each other one


@dataclass(frozen=True, eq=False)
class ExactChain:
    """States 0, 1, …, in all of which the part works. Each number is a fraction of FLINT's, or else a ball."""

    moves: Moves
    exits: list[Any]  # for each state, its rate of failing
    start: list[Any]
    lost: Any  # the probability that it has failed from the start
    tests: Tests  # each instant in one period, and the state that it takes each state to
    distances: list[float]  # for each state, the fewest moves to a failure; infinite if it is safe for ever
    is_rational: bool

    @property
    def size(self) -> int:
        return len(self.exits)

    @lazy_property
    def key(self) -> Hashable:
        """Chains with equal keys have one distribution. Equal balls prove nothing, so see also `symbolic_key`."""
        if not self.is_rational:
            return self
        return str([[sorted(row.items()) for row in self.moves], self.exits, self.start, self.tests])

    @lazy_property
    def cycle(self) -> Hashable:
        """A key that ignores where the chain starts, and when its round of tests begins. The rates must be rational."""
        period, acting = self.tests[-1][0], self._acting_tests
        moves = [row | {ABSORBED: rate} for row, rate in zip(self.moves, self.exits)]

        def spelt_from(begin: Fraction) -> str:
            tests = sorted(((instant - begin) % period, targets) for instant, targets in acting)
            number = dict(enumerate(_coarsest_lumping(moves, tests, self.distances))) | {ABSORBED: ABSORBED}
            rates = sorted((number[i], number[j], rate) for i, row in enumerate(moves) for j, rate in row.items())
            restored = [(at, sorted((number[i], number[j]) for i, j in enumerate(targets))) for at, targets in tests]
            return str([period, rates, restored])

        return min(spelt_from(instant) for instant, _ in acting)

    @lazy_property
    def totals(self) -> list[Any]:
        """For each state, its rate of leaving."""
        with precision(BITS):
            return [sum(row.values(), rate) for row, rate in zip(self.moves, self.exits)]

    @lazy_property
    def fastest(self) -> Fraction:
        """A bound on the rate of leaving any state."""
        return max(fraction(rate.upper() if isinstance(rate, arb) else rate) for rate in self.totals)

    @lazy_property
    def order(self) -> int:
        """The fewest moves from a start to a failure. Early on, the probability of failure grows as t to this power."""
        return int(min(distance for distance, p in zip(self.distances, self.start) if is_possible(p)))

    @property
    def _acting_tests(self) -> Tests:
        unmoved = list(range(self.size))
        return [(instant, targets) for instant, targets in self.tests if targets != unmoved]

    @lazy_property
    def schedules(self) -> list[ProofTest]:
        """One for each instant of the period at which a test changes some state."""
        return [ProofTest(self.tests[-1][0], instant) for instant, _ in self._acting_tests]

    @property
    def can_fail(self) -> bool:
        return any(distance < math.inf for distance in self.distances)

    @property
    def safe_states(self) -> list[int]:
        return [i for i, distance in enumerate(self.distances) if distance == math.inf]

    @lazy_property
    def is_irreducible(self) -> bool:
        """Whether every state can lead to every other, so that the chain forgets where it started."""
        return nx.is_strongly_connected(nx.DiGraph((i, j) for i, moves in enumerate(self.moves) for j in (i, *moves)))

    @lazy_property
    def birth_death_line(self) -> list[int] | None:
        """The states from the start to the failure, if it starts at one end of a line and fails at the other."""
        line = sorted(range(self.size), key=lambda i: -self.distances[i])
        if self.tests or [self.distances[i] for i in line] != list(range(self.size, 0, -1)):
            return None
        if any(is_possible(self.start[i]) for i in line[1:]):
            return None
        steps = (abs(self.distances[i] - self.distances[j]) for i in line for j in self.moves[i])
        return line if all(step == 1 for step in steps) else None

    def after_test(self, instant: Fraction) -> Sequence[int]:
        """The state that each state is in, just after whatever tests fall at an instant."""
        if not self.tests:
            return range(self.size)
        period = self.tests[-1][0]
        return self._targets.get(instant % period or period, range(self.size))

    @lazy_property
    def _targets(self) -> dict[Fraction, list[int]]:
        return dict(self.tests)

    def first_jump(self, instant: Fraction, most: int) -> int:
        """The lowest derivative of the survival that the test at an instant can make jump; or `most`, if that is less.

        A derivative is the state probabilities times a column. It does not jump if the test leaves that column alone.
        """
        targets, column = self.after_test(instant), self.exits
        for order in range(1, most):
            if not all(column[target] == own for target, own in zip(targets, column)):
                return order
            column = [
                sum((rate * column[j] for j, rate in moves.items()), -total * own)
                for moves, total, own in zip(self.moves, self.totals, column)
            ]
        return most

    def derivatives(self, count: int) -> list[fmpq]:
        """The survival function and its derivatives at time 0, exactly. The rates must be rational."""
        moves = [
            (i, j, rate) for i, row in enumerate(self.moves) for j, rate in (*row.items(), (ABSORBED, self.exits[i]))
        ]
        return _derivatives(self.start, moves, count)


def _derivatives(row: list[Any], moves: list[tuple[int, int, Any]], count: int) -> list[Any]:
    """The sums of the starting probabilities times each power of the generator."""
    found = []
    for _ in range(count):
        check_time()
        found.append(sum(row, fmpq(0)))
        after: list[Any] = [0] * (len(row) + 1)  # the last is for the absorbed state
        for source, target, rate in moves:
            if row[source] != 0:
                flow = row[source] * rate
                after[source] -= flow
                after[target] += flow
        row = after[:-1]
    return found


def derivatives_in(arithmetic: Arithmetic, form: Form, root: int, count: int) -> list[Any]:
    """The derivatives at time 0 of a node's survival function, in any exact arithmetic."""
    reached = StateSpace(form, root, arithmetic).reach(failure_absorbs=True)
    return _derivatives([reached.start.get(i, 0) for i in range(len(reached.states))], reached.moves, count)


def symbolic_key(form: Form, root: int) -> Hashable:
    """A key for a chain with irrational rates: all its numbers, as polynomials in roots of primes."""
    symbols = Symbols(fmpq_mpoly_ctx.get(("x", ROOTS), "lex").gens())
    reached = StateSpace(form, root, symbols).reach(failure_absorbs=True)
    return str([list(symbols.known), reached.start, reached.moves, reached.tests])


def exact_chain(form: Form, root: int) -> ExactChain:
    """The chain of the time until a node is first down. It raises `LimitError` if there is none."""
    with precision(BITS):
        return smallest_chain(StateSpace(form, root, EXACT).reach(failure_absorbs=True))


def smallest_chain(reached: Reached) -> ExactChain:
    """The chain of the states that were reached, with those that behave alike merged."""
    with precision(BITS):
        moves: Moves = [defaultdict(fmpq) for _ in reached.states]
        for source, target, rate in reached.moves:
            moves[source][target] += rate
        numbers = [*reached.start.values(), *(rate for _, _, rate in reached.moves)]
        is_rational = not any(isinstance(number, arb) for number in numbers)
        distances = _distances(moves)
        groups = _coarsest_lumping(moves, reached.tests, distances) if is_rational else list(range(len(moves)))
        return _lumped(moves, reached, distances, groups, is_rational)


def _distances(moves: Moves) -> list[float]:
    """By a breadth-first search back from the failure. Tests only restore units, so they lead to no further failure."""
    before: dict[int, list[int]] = defaultdict(list)
    for source, row in enumerate(moves):
        for target in row:
            before[target].append(source)
    found, queue = {ABSORBED: 0}, [ABSORBED]
    for state in queue:  # the list grows as the loop runs
        for source in before[state]:
            if source not in found:
                found[source] = found[state] + 1
                queue.append(source)
    return [found.get(state, math.inf) for state in range(len(moves))]


def _ranks(signatures: Sequence[Any]) -> list[int]:
    rank = {signature: i for i, signature in enumerate(sorted(set(signatures)))}
    return [rank[signature] for signature in signatures]


def _coarsest_lumping(
    moves: Moves, tests: Sequence[tuple[Fraction, Sequence[int]]], distances: list[float]
) -> list[int]:
    """The group of each state. Groups are split until all in one have the same rates into every other group."""
    scale = math.lcm(*{int(rate.q) for row in moves for rate in row.values()})  # whole numbers are quicker to hash
    whole = [[(target, int((rate * scale).p)) for target, rate in row.items()] for row in moves]
    groups = _ranks(distances)

    def signature(state: int) -> Hashable:
        rates: dict[int, int] = defaultdict(int)
        for target, rate in whole[state]:
            rates[ABSORBED if target == ABSORBED else groups[target]] += rate
        rates.pop(groups[state], None)
        return groups[state], tuple(sorted(rates.items())), tuple(groups[after[state]] for _, after in tests)

    while True:
        check_time()
        finer = _ranks([signature(state) for state in range(len(moves))])
        if finer == groups:
            return groups
        groups = finer


def _lumped(moves: Moves, reached: Reached, distances: list[float], groups: list[int], is_rational: bool) -> ExactChain:
    """The chain of the groups, each of which moves as any of its states does."""
    states = [state for _, state in sorted({group: state for state, group in enumerate(groups)}.items())]
    rows: Moves = [defaultdict(fmpq) for _ in states]
    for row, state in zip(rows, states):
        for target, rate in moves[state].items():
            if target != ABSORBED and groups[target] != groups[state]:
                row[groups[target]] += rate
    start = [fmpq(0) for _ in states]
    for state, group in enumerate(groups):
        start[group] += reached.start.get(state, 0)
    tests = [(instant, [groups[after[state]] for state in states]) for instant, after in reached.tests]
    if all(after == list(range(len(states))) for _, after in tests):  # no test changes when it first fails
        tests = []
    exits = [moves[state].get(ABSORBED, fmpq(0)) for state in states]
    lost = fmpq(0) + reached.start.get(ABSORBED, 0)
    return ExactChain(list(map(dict, rows)), exits, start, lost, tests, [distances[i] for i in states], is_rational)
