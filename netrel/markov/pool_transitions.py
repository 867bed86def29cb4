"""The states and transitions of a pool: members on standby, under a shared load, or with few repair crews.

`PoolStates.transitions` is the one statement of what a pool's rule means for its rates. The full chain is explored from
it, and so are the two simpler views at the end of this module.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from netrel.errors import LimitError
from netrel.laws.availability import Repairable
from netrel.laws.lifetimes import Fixed, constant_rate
from netrel.laws.pools import PoolRule
from netrel.laws.sizes import Count
from netrel.markov.transitions import (
    COUNTLESS,
    MAX_PARTS,
    BlockStates,
    State,
    StateCount,
    Weighted,
    rate_of,
    sizes_of,
    too_large,
)
from netrel.numerics.logs import log_of
from netrel.reduce.form import Constant, Form, Gate, Leaf, Pool, Power

_MOST_STAGES = 30
_NEVER = Fraction(0)


class Member(NamedTuple):
    """A member of a pool that has constant rates."""

    log_starts: float  # the logarithm of the probability that it works at the start
    failure_rate: Fraction
    repair_rate: Fraction


def _member(form: Form, index: int) -> Member:
    """A unit, a share of one, or a series of those. A series of constant rates has the sum of their rates."""
    node = form.nodes[index]
    if isinstance(node, Constant):
        return Member(0.0 if node.works else -math.inf, _NEVER, _NEVER)
    if isinstance(node, Leaf):
        curve = node.curve
        if type(curve) is Fixed:
            return Member(log_of(curve.p), _NEVER, _NEVER)
        return Member(0.0, rate_of(node), 1 / curve.maintenance.mttr if isinstance(curve, Repairable) else _NEVER)
    if not (isinstance(node, Power) or (isinstance(node, Gate) and node.series)):
        raise LimitError("a member of a standby or shared load is neither a unit nor a series of units")
    amounts = [node.length] if isinstance(node, Power) else map(Fraction, node.copies)
    parts = [(_member(form, inner), amount) for inner, amount in zip(node.inputs, amounts)]
    log_starts = sum(part.log_starts * float(amount) for part, amount in parts)
    return Member(log_starts, sum((part.failure_rate * amount for part, amount in parts), _NEVER), _NEVER)


def _unrounded(rate: Fraction | float) -> Fraction | float:
    return rate


class PoolStates(BlockStates):
    """Members under one rule, in `runs` of like ones. The first k that work are the ones that a standby runs.

    A state is the size of the pool and how many work in each run; or None, once it has stopped for good. Only a pool
    of one run is repaired, or has a random size.
    """

    def __init__(self, rule: PoolRule, runs: list[Member], lengths: list[tuple[float, tuple[int, ...]]]) -> None:
        """`lengths` has each way that the runs can be filled, with its probability."""
        self.rule, self.runs, self.lengths = rule, runs, lengths
        self.repair_rate = runs[0].repair_rate
        self.size_matters = bool(self.repair_rate or rule.load)  # if not, only the members that work do
        counts = [counts for _, counts in (lengths if self.size_matters else lengths[-1:])]
        self.count = StateCount(sum(map(self._working_states, counts)), rule.k if self.repair_rate else 1)

    def _working_states(self, counts: tuple[int, ...]) -> int:
        size, k = sum(counts), self.rule.k
        if len(counts) == 1:
            return max(size - k + 1, 0)
        states = math.prod(n + 1 for n in counts)
        spares_cannot_die = not self.rule.dormant and not any(run.log_starts for run in self.runs)
        return min(states, math.comb(size, k) if spares_cannot_die else states, COUNTLESS)

    def _state(self, size: int, working: tuple[int, ...]) -> State:
        if sum(working) < self.rule.k and not self.repair_rate:
            return None
        return size if self.size_matters else 0, working

    def starts(self) -> Weighted:
        found: dict[State, float] = defaultdict(float)
        for chance, counts in self.lengths:
            for picks in itertools.product(*map(_started, self.runs, counts)):
                working = tuple(n for _, n in picks)
                weight = chance * math.prod(p for p, _ in picks)
                # Each of the first k that does not start calls on the switch. No run straddles the k-th member.
                ends = itertools.accumulate(counts)
                calls = sum(n - up for n, up, end in zip(counts, working, ends) if end <= self.rule.k)
                found[self._state(sum(counts), working)] += weight * float(self.rule.switch**calls)
                found[None] += weight * float(1 - self.rule.switch**calls)
        return [(chance, state) for state, chance in found.items() if chance]

    def transitions(self, state: Any, number: Callable[[Any], Any] = float) -> Weighted:
        """Each state that can follow, with its rate. `number` gives the arithmetic that the rates are found in."""
        if state is None:
            return []
        (size, working), rule = state, self.rule
        total = sum(working)
        to_run, strain = rule.k if rule.standby else total, number(rule.strain(total, size))
        switch = rule.switch if total > rule.k else 1  # with no spare left, there is no change-over to fail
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
        return [(rate, after) for rate, after in found if rate > 0]

    def works(self, state: Any, shared: dict[int, bool]) -> bool:
        return state is not None and sum(state[1]) >= self.rule.k


def _started(member: Member, count: int) -> list[tuple[float, int]]:
    """How many of so many like members work at the start: the binomial distribution."""
    if not member.log_starts:
        return [(1.0, count)]
    works, fails = math.exp(member.log_starts), -math.expm1(member.log_starts)
    return [(math.comb(count, n) * works**n * fails ** (count - n), n) for n in range(count + 1)]


def pool_states(form: Form, node: Pool, is_alone: bool = True) -> PoolStates:
    """The states of a pool. One that `is_alone` in its chain may have an unbounded random size."""
    rule, members = node.rule, [_member(form, index) for index in node.inputs]
    if rule.count is not None and not members[0].log_starts:
        sizes = sizes_of(rule.count, truncate=is_alone and not members[0].repair_rate)
        return PoolStates(rule, members, [(chance, (size,)) for chance, size in sizes])
    if isinstance(rule.count, Count):
        raise LimitError("a standby or shared load of random size has members that may not start")
    if (rule.count or 0) > MAX_PARTS:
        raise too_large()
    listed = members * (rule.count or 1)
    # In a standby the order matters, and so does which members are called on first.
    parts = [listed[: rule.k], listed[rule.k :]] if rule.standby else [sorted(listed)]
    runs = [(member, len(list(alike))) for part in parts for member, alike in itertools.groupby(part)]
    return PoolStates(rule, [member for member, _ in runs], [(1.0, tuple(count for _, count in runs))])


class Step(NamedTuple):
    """One step of a birth-death chain: the rate at which one more member fails, and the rate back."""

    failure_rate: Fraction | float  # a float under a load whose power is not whole
    repair_rate: Fraction


def birth_death_steps(form: Form, node: Pool) -> list[Step]:
    """The chain of a repaired pool, from no member down to all. Its steady state needs no limit on the states."""
    pool, size = pool_states(form, node), node.rule.count
    assert isinstance(size, int)
    states = [(size, (working,)) for working in range(size, -1, -1)]
    rates = [{after: rate for rate, after in pool.transitions(state, _unrounded)} for state in states]
    return [Step(rates[i][states[i + 1]], rates[i + 1][states[i]]) for i in range(size)]


class Stage(NamedTuple):
    """The rate of leaving a stage of a life, and the part of that which leads to the next; the rest ends the life."""

    leaving: Fraction
    onward: Fraction


Stages = tuple[Stage, ...]


def stages_of(form: Form, node: Pool) -> Stages | None:
    """The life of a small pool as a Coxian distribution, with exact rates, if its states follow in one line.

    They do for like units under any rule, and for unlike ones in cold standby.
    """
    rule, members = node.rule, [form.nodes[index] for index in node.inputs]
    if isinstance(rule.count, Count) or (rule.count or len(members)) > _MOST_STAGES or rule.load.denominator > 1:
        return None
    if not all(isinstance(member, Leaf) and constant_rate(member.curve) for member in members):
        return None
    if rule.count is None and (rule.k > 1 or rule.dormant):
        return None
    pool, stages = pool_states(form, node), []
    ((_, state),) = pool.starts()
    while state is not None:
        ways = pool.transitions(state, _unrounded)
        onward, state = next(((rate, after) for rate, after in ways if after is not None), (_NEVER, None))
        stages.append(Stage(sum((rate for rate, _ in ways), _NEVER), onward))
    return tuple(stages)
