"""The one generator of Markov chains: a breadth-first search of the states that a block's own transitions reach."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, assert_never

import numpy as np

from netrel.errors import LimitError
from netrel.laws.availability import Repairable
from netrel.laws.maintenance import ProofTest, instants_of
from netrel.markov.arithmetic import FLOATS, Arithmetic
from netrel.markov.ctmc import CTMC
from netrel.markov.member_transitions import MemberStates
from netrel.markov.pool_transitions import can_be_counted, pool_states
from netrel.markov.transitions import (
    MAX_PARTS,
    MAX_STATES,
    BlockStates,
    GateStates,
    Mention,
    State,
    UnitStates,
    all_combinations,
    too_large,
)
from netrel.numerics.logs import Array
from netrel.reduce.form import (
    BDDGate,
    Constant,
    Copies,
    Form,
    Gate,
    Leaf,
    Pool,
    Power,
    RatedPool,
    Shared,
    SupplyGate,
    Wide,
)
from netrel.running import check_time

MAX_TESTED_STATES = 400  # a chain with proof tests is solved with dense matrices
_MAX_TESTS = 500  # in one common period
ABSORBED = -1  # the number of every state that ends the chain

JointState = tuple[State, ...]  # of each shared part, and last of the block itself
Tests = list[tuple[Fraction, list[int]]]  # each instant of a test, and the state that it takes each state to


class Reached(NamedTuple):
    """The states that a search has numbered, with their rates and probabilities in the search's own arithmetic."""

    states: list[JointState]
    start: dict[int, Any]
    moves: list[tuple[int, int, Any]]  # each a source, a target and a rate
    tests: Tests


class Explored(NamedTuple):
    chain: CTMC
    safe: float  # the probability of a start from which it can never fail; the chain's start leaves that out
    may_become_safe: bool  # whether a start that can fail may also reach a state that cannot
    tests: Tests
    states: list[JointState]


def _states_of(form: Form, index: int, inputs: list[BlockStates], is_root: bool, arithmetic: Arithmetic) -> BlockStates:
    node = form.nodes[index]
    match node:
        case Constant():
            return BlockStates(node.works)
        case Leaf():
            return UnitStates(node, arithmetic)
        case Shared():
            return inputs[0]
        case Pool():
            if can_be_counted(form, node):
                return pool_states(form, node, arithmetic, is_root)
            return MemberStates(form, index, arithmetic)
        case RatedPool():
            return MemberStates(form, index, arithmetic)
        case Power():
            return _length_states(form, node, inputs[0], arithmetic)
        case Gate():
            return GateStates(node, inputs, [arithmetic.sizes(count) for count in node.copies])
        case Copies():
            return GateStates(node, inputs, [arithmetic.sizes(node.count)])
        case BDDGate():
            return GateStates(node, inputs, [arithmetic.sizes(1)] * len(inputs))
        case SupplyGate():
            raise LimitError(
                "a supply in it is too large for a chain, or follows the levels of units that affect each other"
            )
        case Wide():
            raise too_large()
        case _:
            assert_never(node)


def _length_states(form: Form, node: Power, piece: BlockStates, arithmetic: Arithmetic) -> BlockStates:
    """A length is one unit that fails faster; but if repair takes time, it is whole pieces, each repaired by itself."""
    (unit,) = form.leaves(node.inputs[0])
    if not (isinstance(unit.curve, Repairable) and unit.curve.maintenance.repair):
        return UnitStates(unit, arithmetic, node.length)
    pieces = int(node.length)
    return GateStates(Gate(True, node.inputs, (pieces,)), [piece], [arithmetic.sizes(pieces)])


class StateSpace:
    """The states of one node of a form, with its shared parts beside it. One past the limit is refused at once."""

    def __init__(
        self,
        form: Form,
        root: int,
        arithmetic: Arithmetic = FLOATS,
        given: Mapping[int, BlockStates] | None = None,
        tests: Iterable[ProofTest] = (),
    ) -> None:
        """The states of some leaves may be `given`, and then so must the schedules of their `tests`."""
        order = form.below(root)
        if sum(len(form.nodes[index].inputs) for index in order) > MAX_PARTS:
            raise too_large()
        made = dict(given or {})
        self.shared: dict[int, BlockStates] = {}
        for index in (index for index in order if index not in made):
            node = form.nodes[index]
            made[index] = _states_of(form, index, [made[inner] for inner in node.inputs], index == root, arithmetic)
            if isinstance(node, Shared):
                self.shared[index], made[index] = made[index], Mention(index)
        self.parts = [*self.shared.values(), made[root]]
        plans = (unit.curve.maintenance for unit in form.leaves(root) if isinstance(unit.curve, Repairable))
        self.instants = instants_of([*tests, *(test for plan in plans for test in plan.tests)])
        self.limit = MAX_TESTED_STATES if self.instants else MAX_STATES
        self.most_working = made[root].count.working  # of its states
        if self.most_working > self.limit:
            raise too_large(self.limit)
        if len(self.instants) > _MAX_TESTS:
            raise LimitError(f"the tests of a redundant part repeat only after more than {_MAX_TESTS} of them")

    def works(self, state: JointState) -> bool:
        shared: dict[int, bool] = {}
        for (index, part), own in zip(self.shared.items(), state):
            shared[index] = part.works(own, shared)
        return self.parts[-1].works(state[-1], shared)

    def reach(self, failure_absorbs: bool) -> Reached:
        """For a first failure, a failure absorbs, and only the states in which the block works are kept."""
        return _Search(self, failure_absorbs).run()

    def explore(self, failure_absorbs: bool) -> Explored:
        """The chain, as arrays of floats."""
        states, start, moves, tests = self.reach(failure_absorbs)
        table, size = np.array(moves, float).reshape(-1, 3), max(1, len(states))
        sources, targets, rates = table[:, 0].astype(int), table[:, 1].astype(int), table[:, 2]
        inside = targets != ABSORBED
        exits = np.bincount(sources[~inside], rates[~inside], size).astype(float)
        sources, targets, rates = sources[inside], targets[inside], rates[inside]
        can_fail = _leading_to(exits > 0, sources, targets) if failure_absorbs else np.ones(size, bool)
        chances = np.array([start[i] for i in range(size)], float)
        is_up = np.array([failure_absorbs or self.works(state) for state in states] or [True])
        chain = CTMC(sources, targets, rates, exits, chances * can_fail, float(start[ABSORBED]), is_up)
        may_become_safe = bool((can_fail[sources] & ~can_fail[targets]).any())
        return Explored(chain, float(chances[~can_fail].sum()), may_become_safe, tests, states)


class _Search:
    """Numbers the states in the order in which they are met."""

    def __init__(self, space: StateSpace, failure_absorbs: bool) -> None:
        self.space, self.failure_absorbs = space, failure_absorbs
        self.states: list[JointState] = []
        self.numbers: dict[JointState, int] = {}

    def number(self, state: JointState) -> int:
        if state not in self.numbers:
            if self.failure_absorbs and not self.space.works(state):
                self.numbers[state] = ABSORBED
            else:
                self.numbers[state] = len(self.states)
                self.states.append(state)
                if len(self.states) > self.space.limit:
                    raise too_large(self.space.limit)
        return self.numbers[state]

    def run(self) -> Reached:
        parts, rows = self.space.parts, []
        start: dict[int, Any] = defaultdict(int)
        for chance, state in all_combinations([part.starts() for part in parts]):
            start[self.number(state)] += chance
        tests: Tests = [(instant, []) for instant in self.space.instants]
        for source, state in enumerate(self.states):  # the list grows as the loop runs
            check_time()
            for i, (part, own) in enumerate(zip(parts, state)):
                for rate, after in part.transitions(own):
                    rows.append((source, self.number((*state[:i], after, *state[i + 1 :])), rate))
            for instant, targets in tests:
                targets.append(self.number(tuple(part.tested(own, instant) for part, own in zip(parts, state))))
        return Reached(self.states, start, rows, tests)


def _leading_to(goals: Array, sources: Array, targets: Array) -> Array:
    """Which states have a path to one of the goals."""
    found = goals.copy()
    while (more := sources[found[targets] & ~found[sources]]).size:
        found[more] = True
    return found
