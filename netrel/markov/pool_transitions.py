"""The states and transitions of a pool whose members need only be counted.

Without repair, those are units and series of units. With repair, they are copies of one unit, in a pool that is up
whenever enough of them are: a birth-death chain. `markov.member_transitions` takes every other pool.
"""

import itertools
import math
from collections import defaultdict
from fractions import Fraction
from typing import Any, NamedTuple

from netrel.errors import LimitError
from netrel.laws.availability import Repairable, Untested
from netrel.laws.lifetimes import Fixed
from netrel.laws.pools import PoolRule
from netrel.laws.sizes import Count
from netrel.markov.arithmetic import EXACT, Arithmetic, Powers, is_possible
from netrel.markov.transitions import (
    COUNTLESS,
    MAX_PARTS,
    BlockStates,
    State,
    StateCount,
    Weighted,
    maintenance_of,
    rate_of,
    too_large,
)
from netrel.reduce.form import Constant, Form, Gate, Leaf, Pool, Power

_NEVER, _ONCE = Fraction(0), Fraction(1)


class Member(NamedTuple):
    """A member of a pool that has constant rates."""

    starts: Powers  # the fixed reliabilities that it needs in order to work at the start
    failure_rate: Fraction
    repair_rate: Fraction


def _member(form: Form, index: int) -> Member:
    """A unit, a share of one, or a series of those. A series of constant rates has the sum of their rates."""
    node = form.nodes[index]
    if isinstance(node, Constant):
        return Member(() if node.works else ((_NEVER, _ONCE),), _NEVER, _NEVER)
    if isinstance(node, Leaf):
        curve = node.curve
        if type(curve) is Fixed:
            return Member(((curve.p, _ONCE),) if curve.p < 1 else (), _NEVER, _NEVER)
        failure_rate, maintenance = rate_of(node), maintenance_of(node)
        return Member((), failure_rate, (maintenance and maintenance.repair_rate) or _NEVER)
    assert isinstance(node, Power | Gate)
    amounts = [node.length] if isinstance(node, Power) else map(Fraction, node.copies)
    parts = [(_member(form, inner), amount) for inner, amount in zip(node.inputs, amounts)]
    starts = tuple(sorted((p, exponent * amount) for part, amount in parts for p, exponent in part.starts))
    return Member(starts, sum((part.failure_rate * amount for part, amount in parts), _NEVER), _NEVER)


class PoolStates(BlockStates):
    """Members under one rule, in `runs` of like ones. The first k that work are the ones that a standby runs.

    A state is the size of the pool and how many work in each run; or None, once it has stopped for good. Only a pool
    of one run is repaired, or has a random size.
    """

    def __init__(
        self, rule: PoolRule, runs: list[Member], lengths: list[tuple[Any, tuple[int, ...]]], arithmetic: Arithmetic
    ) -> None:
        """`lengths` has each way that the runs can be filled, with its probability."""
        self.rule, self.runs, self.lengths, self.arithmetic = rule, runs, lengths, arithmetic
        self.repair_rate = runs[0].repair_rate
        self.size_matters = bool(
            self.repair_rate or rule.load or rule.coverage
        )  # if not, only the members that work do
        counts = [counts for _, counts in (lengths if self.size_matters else lengths[-1:])]
        self.count = StateCount(sum(map(self._working_states, counts)), rule.k if self.repair_rate else 1)

    def _working_states(self, counts: tuple[int, ...]) -> int:
        size, k = sum(counts), self.rule.k
        if len(counts) == 1:
            return max(size - k + 1, 0)
        states = math.prod(n + 1 for n in counts)
        spares_cannot_die = not self.rule.dormant and not any(run.starts for run in self.runs)
        return min(states, math.comb(size, k) if spares_cannot_die else states, COUNTLESS)

    def _state(self, size: int, working: tuple[int, ...]) -> State:
        if sum(working) < self.rule.k and not self.repair_rate:
            return None
        return size if self.size_matters else 0, working

    def starts(self) -> Weighted:
        found: dict[State, Any] = defaultdict(int)
        number = self.arithmetic.number
        for chance, counts in self.lengths:
            for picks in itertools.product(*map(self._started, self.runs, counts)):
                working = tuple(n for _, n in picks)
                weight = chance * math.prod(p for p, _ in picks)
                # Each of the first k that does not start calls on the switch. No run straddles the k-th member.
                ends = itertools.accumulate(counts)
                calls = sum(n - up for n, up, end in zip(counts, working, ends) if end <= self.rule.k)
                holds = self.rule.switch**calls * self.rule.all_covered(sum(counts) - sum(working))
                found[self._state(sum(counts), working)] += weight * number(holds)
                found[None] += weight * number(1 - holds)
        return [(chance, state) for state, chance in found.items() if is_possible(chance)]

    def _started(self, member: Member, count: int) -> list[tuple[Any, int]]:
        """How many of so many like members work at the start: the binomial distribution."""
        if not member.starts:
            return [(1, count)]
        works, fails = self.arithmetic.chances(member.starts)
        return [(math.comb(count, n) * works**n * fails ** (count - n), n) for n in range(count + 1)]

    def transitions(self, state: Any) -> Weighted:
        if state is None:
            return []
        (size, working), rule, number = state, self.rule, self.arithmetic.number
        total = sum(working)
        to_run = rule.k if rule.standby else total
        strain = self.arithmetic.power(Fraction(size, total), rule.load) if total and rule.load else 1
        # With no spare left, there is no change-over to fail, and no failure to cover.
        switch = rule.switch * rule.covered(size - total + 1 if rule.coverage else 1) if total > rule.k else _ONCE
        found: Weighted = []
        for i, (member, alive) in enumerate(zip(self.runs, working)):
            running = min(alive, to_run)
            to_run -= running
            while_running = number(member.failure_rate) * running * strain
            while_waiting = number(member.failure_rate * rule.dormant) * (alive - running)
            one_fewer = self._state(size, (*working[:i], alive - 1, *working[i + 1 :]))
            found.append((while_running * number(switch) + while_waiting, one_fewer))
            found.append((while_running * number(1 - switch), None))
        if self.repair_rate:
            crews_at_work = min(size - total, rule.crews or size)
            found.append((number(self.repair_rate) * crews_at_work, (size, (total + 1,))))
        return [(rate, after) for rate, after in found if is_possible(rate)]

    def works(self, state: Any, shared: dict[int, bool]) -> bool:
        return state is not None and sum(state[1]) >= self.rule.k


def is_birth_death(form: Form, node: Pool) -> bool:
    """Whether a repaired pool is so many copies of one plain unit, and is up whenever enough of them are."""
    unit = form.nodes[node.inputs[0]]
    return isinstance(unit, Leaf) and isinstance(unit.curve, Untested) and node.rule.only_counts(unit.curve.maintenance)


def can_be_counted(form: Form, node: Pool) -> bool:
    nodes = [form.nodes[index] for index in form.below(*node.inputs)]
    if any(isinstance(x, Leaf) and isinstance(x.curve, Repairable) for x in nodes):
        return is_birth_death(form, node)
    return all(isinstance(x, Constant | Leaf | Power) or (isinstance(x, Gate) and x.series) for x in nodes)


def pool_states(form: Form, node: Pool, arithmetic: Arithmetic, is_alone: bool = True) -> PoolStates:
    """The states of a pool. One that `is_alone` in its chain may have an unbounded random size."""
    rule, members = node.rule, [_member(form, index) for index in node.inputs]
    if rule.count is not None and not members[0].starts:
        sizes = arithmetic.sizes(rule.count, truncate=is_alone and not members[0].repair_rate)
        return PoolStates(rule, members, [(chance, (size,)) for chance, size in sizes], arithmetic)
    if isinstance(rule.count, Count):
        raise LimitError("a standby or shared load of random size has members that may not start")
    if (rule.count or 0) > MAX_PARTS:
        raise too_large()
    listed = members * (rule.count or 1)
    # In a standby the order matters, and so does which members are called on first.
    parts = [listed[: rule.k], listed[rule.k :]] if rule.standby else [sorted(listed)]
    runs = [(member, len(list(alike))) for part in parts for member, alike in itertools.groupby(part)]
    return PoolStates(rule, [member for member, _ in runs], [(1, tuple(count for _, count in runs))], arithmetic)


class Step(NamedTuple):
    """One step of a birth-death chain: the rate at which one more member fails, and the rate back."""

    failure_rate: Any  # an exact fraction; or a ball, under a load whose power is not whole
    repair_rate: Any


def birth_death_steps(form: Form, node: Pool) -> list[Step]:
    """The chain of a repaired pool, from no member down to all. Its steady state needs no limit on the states."""
    pool, size = pool_states(form, node, EXACT), node.rule.count
    assert isinstance(size, int)
    states = [(size, (working,)) for working in range(size, -1, -1)]
    rates = [{after: rate for rate, after in pool.transitions(state)} for state in states]
    return [Step(rates[i][states[i + 1]], rates[i + 1][states[i]]) for i in range(size)]
