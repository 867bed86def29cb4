"""The states of a part whose units all have constant rates, and the Markov chain of those states.

Like copies are counted, not told apart, so k-of-n has n + 1 states and not 2ⁿ (Kemeny and Snell's lumping).
A chain of the first failure keeps only the states in which the part works.
"""

import itertools
import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from netrel.errors import LimitError
from netrel.evaluate.passes import exact_expectation
from netrel.laws.lifetimes import Availability, Fixed, Law, constant_rate
from netrel.laws.pools import PoolRule
from netrel.laws.repair import Renewed, Tested, instants_of
from netrel.laws.sizes import Count, masses
from netrel.model.blocks import Unit
from netrel.numerics.markov import Chain
from netrel.reduce.form import Constant, Copies, Form, Gate, Kernel, Leaf, Node, Pool, Power, Shared
from netrel.running import check_time

MAX_STATES = 20_000
MAX_TESTED_STATES = 400
_MAX_PARTS = 200
State = Hashable
Moves = list[tuple[float, Any]]  # each a rate or a chance, and a state
UP, DOWN, HIDDEN = 0, 1, 2


def too_large(limit: int = MAX_STATES) -> LimitError:
    return LimitError(f"its Markov chain would have more than {limit:,} states")


def rate_of(unit: Unit) -> Fraction:
    life = unit.law.life if isinstance(unit.law, Renewed) else unit.law
    if isinstance(life, Availability):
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
    """A unit, or a `length` of one that is never repaired."""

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


class _Pooled(Automaton):
    """Like members under one rule. A state is how many the pool has, and how many of those work; −1 is ended."""

    def __init__(self, rule: PoolRule, unit: Unit, share: Fraction, sizes: list[tuple[float, int]]) -> None:
        self.rule, self.rate, self.drawn = rule, float(rate_of(unit) * share), sizes
        self.mend = float(1 / unit.law.mttr) if isinstance(unit.law, Renewed) else 0.0
        self.remembers = bool(self.mend or rule.load)  # its size; otherwise only those that work matter
        counts = [n for _, n in sizes] if self.remembers else [sizes[-1][1]]
        self.sizes = sum(max(n - rule.k + 1, 0) for n in counts), (rule.k + 1) * len(counts)

    def starts(self) -> Moves:
        return [(p, (n * self.remembers, n)) for p, n in self.drawn]

    def moves(self, state: Any) -> Moves:
        (size, working), rule = state, self.rule
        if working < (0 if self.mend else rule.k):
            return []
        running, waiting = (self.rate * float(speed) for speed in rule.wear(working, size))
        switch = rule.switch if working > rule.k else 1
        found = [(running * float(switch) + waiting, working - 1), (running * float(1 - switch), -1)]
        found.append((self.mend * min(size - working, rule.crews or size), working + 1))
        return [(rate, (size, after)) for rate, after in found if rate > 0]

    def works(self, state: Any, shared: dict[int, bool]) -> bool:
        return state[1] >= self.rule.k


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
        if isinstance(node, Kernel):  # a diagram skips inputs that no longer matter, so shares are weighed
            shares = [(part.sizes[0] / sum(part.sizes), part.sizes[1] / sum(part.sizes)) for part in parts]
            working = round(min(total, 10**30) * exact_expectation(node.diagram, shares, 0.0, 1.0))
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
        if isinstance(node, Kernel):
            return bool(node.diagram.works(map(bool, up)))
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


def pool_member(form: Form, node: Pool) -> tuple[Unit, Fraction]:
    """A pool's one kind of unit, and the share of its failures that are its own."""
    inner, share = form.nodes[node.inputs[0]], Fraction(1)
    if isinstance(inner, Power):
        share, inner = inner.length, form.nodes[inner.inputs[0]]
    if node.rule.count is None or not isinstance(inner, Leaf):
        raise LimitError("a standby or shared load is not of copies of one unit")
    return inner.unit, share


class Explored(NamedTuple):
    """A chain; the chance of a start from which it can never fail; and where each test takes each state."""

    chain: Chain
    safe: float
    tests: list[tuple[Fraction, list[int]]]


class Machine:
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
        if made[root].sizes[0] > self.limit or len(self.instants) > 500:
            raise too_large(self.limit)

    @staticmethod
    def _automaton(form: Form, node: Node, parts: list[Automaton], is_root: bool) -> Automaton:
        if isinstance(node, Constant):
            return Automaton(node.works)
        if isinstance(node, Leaf | Shared):
            return _Single(node.unit) if isinstance(node, Leaf) else parts[0]
        if isinstance(node, Pool):
            unit, share = pool_member(form, node)
            assert node.rule.count is not None
            return _Pooled(
                node.rule, unit, share, _sizes(node.rule.count, not isinstance(unit.law, Renewed) and is_root)
            )
        if isinstance(node, Power):
            leaf = form.nodes[node.inputs[0]]
            assert isinstance(leaf, Leaf)
            unit = leaf.unit
            if not isinstance(unit.law, Renewed):
                return _Single(unit, node.length)
            if node.length.denominator > 1:
                raise LimitError(f"a length of {unit.name!r} that is not whole stands inside its redundancy")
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
        chain = Chain(sources[inside], targets_of[inside], rates[inside], exits, chances * can_fail, start[-1], is_up)
        return Explored(chain, float(chances[~can_fail].sum()), tests)
