"""Exact chains that are made from others: the difference of two designs, and the classes of one chain."""

from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import networkx as nx
from flint import fmpq

from netrel.laws.numbers import precision
from netrel.markov.arithmetic import EXACT, is_possible
from netrel.markov.exact_chain import BITS, ExactChain, smallest_chain
from netrel.markov.state_space import ABSORBED, Reached, StateSpace
from netrel.markov.transitions import BlockStates, State, StateCount, Weighted
from netrel.reduce.form import Form


class _ChainStates(BlockStates):
    """A part whose chain is known already. Once it has failed, it stays so."""

    def __init__(self, chain: ExactChain) -> None:
        self.chain, self.count = chain, StateCount(chain.size, 1)

    @staticmethod
    def _possible(weights: list[tuple[int, Any]]) -> Weighted:
        return [(weight, state) for state, weight in weights if is_possible(weight)]

    def starts(self) -> Weighted:
        return self._possible([*enumerate(self.chain.start), (ABSORBED, self.chain.lost)])

    def transitions(self, state: Any) -> Weighted:
        if state == ABSORBED:
            return []
        return self._possible([*self.chain.moves[state].items(), (ABSORBED, self.chain.exits[state])])

    def works(self, state: Any, shared: dict[int, bool]) -> bool:
        return state != ABSORBED

    def tested(self, state: Any, instant: Fraction) -> State:
        return state if state == ABSORBED else self.chain.after_test(instant)[state]


def difference_of(form: Form, a: int, b: int, chains: Mapping[int, ExactChain]) -> ExactChain:
    """A chain whose "survival" is S_a − S_b. Some leaves are parts with `chains` of their own, and the rest are units.

    It has the states of both designs, and those of b start with a negative probability. States that behave alike are
    merged across the two, so what they have in common cancels exactly. It raises `LimitError` if there is no chain.
    """
    given = {index: _ChainStates(chain) for index, chain in chains.items()}
    tests = [test for chain in chains.values() for test in chain.schedules]
    with precision(BITS):
        ours, theirs = (StateSpace(form, root, EXACT, given, tests).reach(failure_absorbs=True) for root in (a, b))

        def moved(state: int) -> int:
            return state if state == ABSORBED else state + len(ours.states)

        start = ours.start | {moved(state): -chance for state, chance in theirs.start.items()} | {ABSORBED: fmpq(0)}
        moves = ours.moves + [(moved(source), moved(target), rate) for source, target, rate in theirs.moves]
        both = [(instant, [*own, *map(moved, other)]) for (instant, own), (_, other) in zip(ours.tests, theirs.tests)]
        merged = smallest_chain(Reached(ours.states + theirs.states, start, moves, both))
    graph, starts = _graph_of(merged), [state for state, chance in enumerate(merged.start) if is_possible(chance)]
    return _among(merged, sorted(set(starts).union(*(nx.descendants(graph, state) for state in starts))))


def _graph_of(chain: ExactChain) -> nx.DiGraph:
    """Which state can follow which, by a move or at a test."""
    graph = nx.DiGraph((source, target) for source, moves in enumerate(chain.moves) for target in (source, *moves))
    graph.add_edges_from(edge for _, targets in chain.tests for edge in enumerate(targets))
    return graph


def _leaving(chain: ExactChain, state: int, inside: Mapping[int, int]) -> Any:
    """A state's rate of failing, or of moving to a state that is not inside."""
    return sum((rate for target, rate in chain.moves[state].items() if target not in inside), chain.exits[state])


def _among(chain: ExactChain, states: list[int], less: Any = 0) -> ExactChain:
    """The chain of some states, which no test leads out of. Leaving counts as failing, at a rate so much `less`."""
    number = {state: i for i, state in enumerate(states)}
    moves = [(number[i], number[j], rate) for i in states for j, rate in chain.moves[i].items() if j in number]
    with precision(BITS):
        exits = [(number[state], ABSORBED, _leaving(chain, state, number) - less) for state in states]
    moves += [move for move in exits if is_possible(move[2])]
    start = {number[state]: chain.start[state] for state in states}
    tests = [(instant, [number[targets[state]] for state in states]) for instant, targets in chain.tests]
    return smallest_chain(Reached([(state,) for state in states], start, moves, tests))


class Class(NamedTuple):
    """States that can all lead to each other. The chance of staying among them ends by decaying at one steady rate."""

    states: list[int]
    decay: Hashable  # equal for classes whose rates are exactly equal
    followers: set[int]  # the other classes that it can lead to, by their places in the list


def classes_of(chain: ExactChain) -> list[Class]:
    """A chain's communicating classes. Each comes after those that it leads to."""
    graph = nx.condensation(_graph_of(chain))
    place = {node: i for i, node in enumerate(reversed(list(nx.topological_sort(graph))))}
    members = (sorted(graph.nodes[node]["members"]) for node in place)
    return [
        Class(states, _decay_key(chain, states), {place[other] for other in nx.descendants(graph, node)})
        for node, states in zip(place, members)
    ]


def _decay_key(chain: ExactChain, states: list[int]) -> Hashable:
    """The rate of leaving that all the states have, and the chain of what some have beyond that.

    While a unit that is never repaired holds the design up, there is only the first: that unit's failure rate.
    """
    inside = dict.fromkeys(states, 0)
    if not chain.is_rational or any(targets[state] not in inside for _, targets in chain.tests for state in states):
        return tuple(states)
    common = min(_leaving(chain, state, inside) for state in states)
    rest = _among(chain, states, less=common)
    if not rest.can_fail:
        return str(common)
    return str(common), rest.cycle if rest.tests else str([[sorted(row.items()) for row in rest.moves], rest.exits])
