"""The states of a part whose units all have constant rates, and the Markov chain of those states.

Like copies are counted, not told apart, so k-of-n has n + 1 states and not 2ⁿ (Kemeny and Snell's lumping).
A chain of the first failure keeps only the states in which the part works.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from netrel.errors import LimitError
from netrel.evaluate.passes import exact_expectation
from netrel.laws.lifetimes import ConstantAvailability, Fixed, Law, constant_rate
from netrel.laws.pools import PoolRule
from netrel.laws.repair import Renewed, Tested, instants_of
from netrel.laws.sizes import Count, masses
from netrel.markov.ctmc import CTMC
from netrel.model.blocks import Unit
from netrel.numerics.logs import log_of
from netrel.reduce.form import BDDGate, Constant, Copies, Form, Gate, Leaf, Node, Pool, Power, Shared
from netrel.running import check_time

MAX_STATES = 20_000
MAX_TESTED_STATES = 400
_MAX_TESTS = 500  # in one common period
_MAX_PARTS = 200
State = Hashable
Moves = list[tuple[float, Any]]  # each a rate or a chance, and a state
UP, DOWN, HIDDEN = 0, 1, 2


def too_large(limit: int = MAX_STATES) -> LimitError:
    return LimitError(f"its Markov chain would have more than {limit:,} states")


def rate_of(unit: Unit) -> Fraction:
    life = unit.law.life if isinstance(unit.law, Renewed) else unit.law
    if isinstance(life, ConstantAvailability):
        raise LimitError(f"{unit.name!r} has only an availability; give it a lifetime and a `repair`")
    if not (rate := constant_rate(life)):
        raise LimitError(f"the life of {unit.name!r} is not exponential")
    return rate


class Automaton:
    """A part's states. `shared` holds, for each `Shared` node, whether it works. This base has one state."""

    def __init__(self, works: bool = True) -> None:
        self.sizes = int(works), int(not works)  # at most how many of its states work, and have failed
        self.always = works

    def starts(self) -> Moves:
        return [(1.0, None)]

    def moves(self, state: Any) -> Moves:
        return []

    def works(self, state: Any, shared: dict[int, bool]) -> bool:
        return self.always

    def tested(self, state: Any, instant: Fraction) -> State:
        """The state just after whatever tests fall at an instant."""
        return state


class _Mention(Automaton):
    def __init__(self, index: int) -> None:
        self.index, self.sizes = index, (1, 0)

    def works(self, state: Any, shared: dict[int, bool]) -> bool:
        return shared[self.index]


class _Single(Automaton):
    """A unit, or a `length` of one that has no time to repair."""

    def __init__(self, unit: Unit, length: Fraction = Fraction(1)) -> None:
        self.law = law = unit.law
        self.rate = 0.0 if type(law) is Fixed else float(rate_of(unit) * length)
        self.up = float(law.p) ** float(length) if isinstance(law, Fixed) else 1.0
        self.down = -math.expm1(float(length) * law.floats[0]) if isinstance(law, Fixed) else 0.0
        self.sizes = 1, 1 + (isinstance(law, Tested) and bool(law.mttr))

    def starts(self) -> Moves:
        return [(p, state) for p, state in ((self.up, UP), (self.down, DOWN)) if p]

    def moves(self, state: Any) -> Moves:
        if state == UP:
            return [(self.rate, HIDDEN if isinstance(self.law, Tested) else DOWN)] * bool(self.rate)
        return [(float(1 / self.law.mttr), UP)] if state == DOWN and isinstance(self.law, Renewed) else []

    def works(self, state: Any, shared: dict[int, bool]) -> bool:
        return state == UP

    def tested(self, state: Any, instant: Fraction) -> State:
        law = self.law
        if state == HIDDEN and isinstance(law, Tested) and (instant - law.first) % law.every == 0:
            return DOWN if law.mttr else UP
        return state


class Member(NamedTuple):
    """A member of a pool that has a constant rate: the log of its chance to work at the start, and its two rates."""

    log_starts: float
    fails: Fraction
    mends: Fraction


def pool_member(form: Form, index: int) -> Member:
    """A unit, a share of one, or a series of those. A series of constant rates has the sum of their rates."""
    node = form.nodes[index]
    if isinstance(node, Constant):
        return Member(0.0 if node.works else -math.inf, Fraction(0), Fraction(0))
    if isinstance(node, Leaf):
        law = node.unit.law
        if type(law) is Fixed:
            return Member(log_of(law.p), Fraction(0), Fraction(0))
        return Member(0.0, rate_of(node.unit), 1 / law.mttr if isinstance(law, Renewed) else Fraction(0))
    if not (isinstance(node, Power) or (isinstance(node, Gate) and node.series)):
        raise LimitError("a member of a standby or shared load is neither a unit nor a series of units")
    amounts = [node.length] if isinstance(node, Power) else map(Fraction, node.copies)
    parts = [(pool_member(form, inner), amount) for inner, amount in zip(node.inputs, amounts)]
    log_starts = sum(part.log_starts * float(amount) for part, amount in parts)
    return Member(log_starts, sum((part.fails * amount for part, amount in parts), Fraction(0)), Fraction(0))


class _Pooled(Automaton):
    """Members under one rule, in `runs` of like ones. The first k that work are the ones that a standby runs.

    A state is the size of the pool and how many work in each run; or None, once it has stopped for good. Only a pool
    of one run is repaired, or has a random size.
    """

    def __init__(self, rule: PoolRule, runs: list[Member], lengths: list[tuple[float, tuple[int, ...]]]) -> None:
        """`lengths` has each way that the runs can be filled, with its chance."""
        self.rule, self.runs, self.lengths = rule, runs, lengths
        self.mend = float(runs[0].mends)
        self.remembers = bool(self.mend or rule.load)  # its size; otherwise only those that work matter
        counts = [counts for _, counts in (lengths if self.remembers else lengths[-1:])]
        self.sizes = sum(map(self._working_states, counts)), rule.k if self.mend else 1

    def _working_states(self, counts: tuple[int, ...]) -> int:
        size, k = sum(counts), self.rule.k
        if len(counts) == 1:
            return max(size - k + 1, 0)
        states = math.prod(n + 1 for n in counts)
        spares_cannot_die = not self.rule.dormant and not any(run.log_starts for run in self.runs)
        return min(states, math.comb(size, k) if spares_cannot_die else states, 10**20)

    def _state(self, size: int, working: tuple[int, ...]) -> State:
        return (size * self.remembers, working) if self.mend or sum(working) >= self.rule.k else None

    def starts(self) -> Moves:
        found: dict[State, float] = defaultdict(float)
        for chance, counts in self.lengths:
            for picks in itertools.product(*map(_started, self.runs, counts)):
                working = tuple(n for _, n in picks)
                weight = chance * math.prod(p for p, _ in picks)
                # Each of the first k that does not start calls on the switch. No run straddles the k-th place.
                ends = itertools.accumulate(counts)
                calls = sum(n - up for n, up, end in zip(counts, working, ends) if end <= self.rule.k)
                found[self._state(sum(counts), working)] += weight * float(self.rule.switch**calls)
                found[None] += weight * float(1 - self.rule.switch**calls)
        return [(chance, state) for state, chance in found.items() if chance]

    def moves(self, state: Any) -> Moves:
        if state is None:
            return []
        (size, working), rule = state, self.rule
        total = sum(working)
        to_run, strain = rule.k if rule.standby else total, float(rule.strain(total, size))
        switch = rule.switch if total > rule.k else 1
        found: Moves = []
        for i, (member, alive) in enumerate(zip(self.runs, working)):
            running = min(alive, to_run)
            to_run -= running
            while_running = float(member.fails) * running * strain
            while_waiting = float(member.fails * rule.dormant) * (alive - running)
            after = self._state(size, (*working[:i], alive - 1, *working[i + 1 :]))
            found += [(while_running * float(switch) + while_waiting, after), (while_running * float(1 - switch), None)]
        if self.mend:
            found.append((self.mend * min(size - total, rule.crews or size), (size, (total + 1,))))
        return [(rate, after) for rate, after in found if rate > 0]

    def works(self, state: Any, shared: dict[int, bool]) -> bool:
        return state is not None and sum(state[1]) >= self.rule.k


def _started(member: Member, count: int) -> list[tuple[float, int]]:
    """How many of so many like members work at the start: the binomial law."""
    if not member.log_starts:
        return [(1.0, count)]
    works, fails = math.exp(member.log_starts), -math.expm1(member.log_starts)
    return [(math.comb(count, n) * works**n * fails ** (count - n), n) for n in range(count + 1)]


def _pooled(form: Form, node: Pool, is_root: bool) -> _Pooled:
    rule, members = node.rule, [pool_member(form, index) for index in node.inputs]
    if rule.count is not None and not members[0].log_starts:
        sizes = _sizes(rule.count, truncate=is_root and not members[0].mends)
        return _Pooled(rule, members, [(chance, (size,)) for chance, size in sizes])
    if isinstance(rule.count, Count):
        raise LimitError("a standby or shared load of random size has members that may not start")
    if (rule.count or 0) > _MAX_PARTS:
        raise too_large()
    listed = members * (rule.count or 1)
    # In a standby the order matters, and so does which members are called on first.
    parts = [listed[: rule.k], listed[rule.k :]] if rule.standby else [sorted(listed)]
    runs = [(member, len(list(alike))) for part in parts for member, alike in itertools.groupby(part)]
    return _Pooled(rule, [member for member, _ in runs], [(1.0, tuple(count for _, count in runs))])


def _multisets(kinds: int, size: int) -> int:
    if min(size, kinds - 1) > 40:
        return 10**20
    return min(10**20, math.comb(size + kinds - 1, min(size, kinds - 1)) if kinds else int(not size))


class _Combined(Automaton):
    """A gate, vote or kernel. A state has, for each input, how many copies are in each of that input's states."""

    def __init__(self, node: Node, parts: list[Automaton], copies: list[list[tuple[float, int]]]) -> None:
        self.node, self.parts, self.copies = node, parts, copies
        self.moves = cache(self.moves)  # type: ignore[method-assign]
        most = [sizes[-1][1] for sizes in copies]
        total = math.prod(sum(_multisets(sum(part.sizes), n) for _, n in sizes) for part, sizes in zip(parts, copies))
        if isinstance(node, BDDGate):  # a diagram skips inputs that no longer matter, so shares are weighed
            shares = [(part.sizes[0] / sum(part.sizes), part.sizes[1] / sum(part.sizes)) for part in parts]
            working = round(min(total, 10**30) * exact_expectation(node.bdd, shares, 0.0, 1.0))
        elif isinstance(node, Copies):
            spare = range(min(most[0] - (node.k or most[0]), MAX_STATES) + 1)
            up, down = parts[0].sizes
            working = sum(_multisets(up, most[0] - j) * _multisets(down, j) for j in spare)
        else:
            series = not isinstance(node, Gate) or node.series
            alike = math.prod(_multisets(part.sizes[not series], n) for part, n in zip(parts, most))
            working = alike if series else total - alike
        self.sizes = min(working, 10**20), min(max(total - working, 0), 10**20)

    def starts(self) -> Moves:
        each = [
            [(p * q, bag) for p, n in sizes for q, bag in _drawn(part.starts(), n)]
            for part, sizes in zip(self.parts, self.copies)
        ]
        if math.prod(map(len, each)) > MAX_STATES:
            raise too_large()
        return [(math.prod(p for p, _ in picks), tuple(bag for _, bag in picks)) for picks in itertools.product(*each)]

    def moves(self, state: Any) -> Moves:
        found = []
        for i, (part, bag) in enumerate(zip(self.parts, state)):
            for inner, n in bag:
                for rate, after in part.moves(inner):
                    counts = dict(bag)
                    counts[inner] -= 1
                    counts[after] = counts.get(after, 0) + 1
                    found.append(
                        (rate * n, (*state[:i], frozenset(item for item in counts.items() if item[1]), *state[i + 1 :]))
                    )
        return found

    def works(self, state: Any, shared: dict[int, bool]) -> bool:
        node = self.node
        up = [sum(n for inner, n in bag if part.works(inner, shared)) for part, bag in zip(self.parts, state)]
        if isinstance(node, BDDGate):
            return bool(node.bdd.works(map(bool, up)))
        if (isinstance(node, Gate) and not node.series) or (isinstance(node, Copies) and node.k):
            return sum(up) >= getattr(node, "k", 1)
        return sum(up) == sum(n for bag in state for _, n in bag)

    def tested(self, state: Any, instant: Fraction) -> State:
        bags = [Counter[State]() for _ in state]
        for part, bag, counts in zip(self.parts, state, bags):
            for inner, n in bag:
                counts[part.tested(inner, instant)] += n
        return tuple(frozenset(counts.items()) for counts in bags)


def _drawn(starts: Moves, n: int) -> Iterator[tuple[float, frozenset[tuple[State, int]]]]:
    """Each way in which n independent copies can start, with its chance."""
    if len(starts) == 1 or not n:
        yield 1.0, frozenset([(starts[0][1], n)] if n else [])
        return
    if _multisets(len(starts), n) > MAX_STATES or n > 150:
        raise too_large()
    for picks in map(Counter, itertools.combinations_with_replacement(range(len(starts)), n)):
        chance = math.factorial(n) * math.prod(starts[i][0] ** m / math.factorial(m) for i, m in picks.items())
        yield chance, frozenset((starts[i][1], m) for i, m in picks.items())


def _sizes(count: int | Count, truncate: bool = False) -> list[tuple[float, int]]:
    if isinstance(count, int):
        return [(1.0, count)]
    if count.largest == math.inf and not truncate:
        raise LimitError("a block of unbounded random size stands inside its redundancy")
    return [(p, n) for n, p in masses(count, MAX_STATES)]


class Explored(NamedTuple):
    """A chain; the chance of a start from which it can never fail; and where each test takes each state."""

    chain: CTMC
    safe: float
    may_become_safe: bool  # whether a start that can fail may also reach a state that cannot
    tests: list[tuple[Fraction, list[int]]]


class StateSpace:
    """One node of a form, with its shared parts beside it. Past the limit of states, it is refused at once."""

    def __init__(self, form: Form, root: int) -> None:
        order = form.below(root)
        if sum(len(form.nodes[index].inputs) for index in order) > _MAX_PARTS:
            raise too_large()
        made: dict[int, Automaton] = {}
        self.shared: dict[int, Automaton] = {}
        for index in order:
            node = form.nodes[index]
            made[index] = self._automaton(form, node, [made[inner] for inner in node.inputs], index == root)
            if isinstance(node, Shared):
                self.shared[index], made[index] = made[index], _Mention(index)
        self.parts = [*self.shared.values(), made[root]]
        laws: Sequence[Law] = [node.unit.law for index in order if isinstance(node := form.nodes[index], Leaf)]
        self.instants = instants_of(laws)
        self.limit = MAX_TESTED_STATES if self.instants else MAX_STATES
        self.most_working = made[root].sizes[0]  # of its states
        if self.most_working > self.limit:
            raise too_large(self.limit)
        if len(self.instants) > _MAX_TESTS:
            raise LimitError(f"the tests of a redundant part repeat only after more than {_MAX_TESTS} of them")

    @staticmethod
    def _automaton(form: Form, node: Node, parts: list[Automaton], is_root: bool) -> Automaton:
        if isinstance(node, Constant):
            return Automaton(node.works)
        if isinstance(node, Leaf | Shared):
            return _Single(node.unit) if isinstance(node, Leaf) else parts[0]
        if isinstance(node, Pool):
            return _pooled(form, node, is_root)
        if isinstance(node, Power):
            leaf = form.nodes[node.inputs[0]]
            assert isinstance(leaf, Leaf)
            unit = leaf.unit
            if not isinstance(unit.law, Renewed) or not unit.law.mttr:
                return _Single(unit, node.length)
            return _Combined(node, parts, [[(1.0, int(node.length))]])
        counts = (
            node.copies if isinstance(node, Gate) else [node.count] if isinstance(node, Copies) else [1] * len(parts)
        )
        return _Combined(node, parts, [_sizes(count) for count in counts])

    def works(self, state: tuple[State, ...]) -> bool:
        shared: dict[int, bool] = {}
        for (index, part), own in zip(self.shared.items(), state):
            shared[index] = part.works(own, shared)
        return self.parts[-1].works(state[-1], shared)

    def explore(self, first_failure: bool) -> Explored:
        states: list[tuple[State, ...]] = []
        numbers: dict[tuple[State, ...], int] = {}

        def number(state: tuple[State, ...]) -> int:
            """−1 for a state that ends the chain."""
            if state not in numbers:
                numbers[state] = len(states) if not first_failure or self.works(state) else -1
                states.extend([state] * (numbers[state] >= 0))
                if len(states) > self.limit:
                    raise too_large(self.limit)
            return numbers[state]

        starts = [part.starts() for part in self.parts]
        if math.prod(map(len, starts)) > MAX_STATES:
            raise too_large()
        start = Counter[int]()
        for picks in itertools.product(*starts):
            start[number(tuple(state for _, state in picks))] += math.prod(p for p, _ in picks)  # type: ignore[assignment]
        moves: list[tuple[int, int, float]] = []
        tests: list[tuple[Fraction, list[int]]] = [(instant, []) for instant in self.instants]
        for source, state in enumerate(states):
            check_time()
            for i, (part, own) in enumerate(zip(self.parts, state)):
                moves += [
                    (source, number((*state[:i], after, *state[i + 1 :])), rate) for rate, after in part.moves(own)
                ]
            for instant, targets in tests:
                targets.append(number(tuple(part.tested(own, instant) for part, own in zip(self.parts, state))))
        table = np.array(moves, float).reshape(-1, 3)
        sources, targets_of, rates, size = (
            table[:, 0].astype(int),
            table[:, 1].astype(int),
            table[:, 2],
            max(1, len(states)),
        )
        inside = targets_of >= 0
        exits = np.bincount(sources[~inside], rates[~inside], size).astype(float)
        chances = np.array([start[i] for i in range(size)], float)
        can_fail = exits > 0 if first_failure else np.ones(size, bool)
        while (more := sources[inside & can_fail[targets_of] & ~can_fail[sources]]).size:
            can_fail[more] = True
        is_up = np.array([first_failure or self.works(state) for state in states] or [True])
        chain = CTMC(sources[inside], targets_of[inside], rates[inside], exits, chances * can_fail, start[-1], is_up)
        may_become_safe = bool((can_fail[chain.source] & ~can_fail[chain.target]).any())
        return Explored(chain, float(chances[~can_fail].sum()), may_become_safe, tests)
