"""Each kind of block's own states and transitions, for units with constant rates.

Like copies are counted and not told apart, so k-out-of-n has n + 1 states and not 2ⁿ (Kemeny and Snell's lumping).
Pools are in `markov.pool_transitions`, and `markov.state_space` explores them all into one chain.
"""

import itertools
import math
from collections import Counter
from collections.abc import Hashable, Iterator
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple, assert_never

from netrel.errors import LimitError
from netrel.evaluate.passes import exact_expectation
from netrel.laws.availability import Repairable
from netrel.laws.lifetimes import ConstantAvailability, Fixed, constant_rate
from netrel.laws.maintenance import Maintenance
from netrel.markov.arithmetic import Arithmetic, Sizes, is_possible
from netrel.reduce.form import BDDGate, Copies, Gate, Leaf

MAX_STATES = 20_000
MAX_PARTS = 200  # inputs, in all the nodes of one chain
COUNTLESS = 10**20  # stands for any larger number of states
_MOST_DRAWN = 150  # copies that may each start in several states; past this, a factorial leaves the floats

State = Hashable
Weighted = list[tuple[Any, Any]]  # each a rate or a probability, and a state
UP, DOWN, HIDDEN = 0, 1, 2  # a unit works; is down, and under repair if it has any; or has failed, and awaits a test


class StateCount(NamedTuple):
    """At most how many of a block's states there are. It lets a chain that is too large be refused unexplored."""

    working: int
    failed: int


def too_large(limit: int = MAX_STATES) -> LimitError:
    return LimitError(f"its Markov chain would have more than {limit:,} states")


def only_an_availability(unit: Leaf) -> LimitError:
    return LimitError(f"{unit.name!r} has only an availability; give it a lifetime and a `repair`")


def rate_of(unit: Leaf) -> Fraction:
    life = unit.curve.life if isinstance(unit.curve, Repairable) else unit.curve
    if isinstance(life, ConstantAvailability):
        raise only_an_availability(unit)
    if not (rate := constant_rate(life)):
        raise LimitError(f"the life of {unit.name!r} is not exponential")
    return rate


def maintenance_of(unit: Leaf) -> Maintenance | None:
    """That of a unit, if a chain can follow it."""
    if not isinstance(unit.curve, Repairable):
        return None
    if not (maintenance := unit.curve.maintenance).is_memoryless:
        if any(test.starts_late for test in maintenance.tests):
            raise LimitError(f"the first test of {unit.name!r} comes after more than one interval")
        raise LimitError(f"the time to repair {unit.name!r} is not exponential")
    return maintenance


class BlockStates:
    """The states of one block. This base has a single one, in which the block always works, or never does."""

    def __init__(self, works: bool = True) -> None:
        self.count = StateCount(int(works), int(not works))
        self.always = works

    def starts(self) -> Weighted:
        """Each state that it can start in, with its probability."""
        return [(1, None)]

    def transitions(self, state: Any) -> Weighted:
        """Each state that can follow, with its rate."""
        return []

    def works(self, state: Any, shared: dict[int, bool]) -> bool:
        """`shared` says, for the index of each `Shared` node, whether it works."""
        return self.always

    def tested(self, state: Any, instant: Fraction) -> State:
        """The state just after whatever proof tests fall at an instant."""
        return state


class Mention(BlockStates):
    """A use of a shared part. The part's own states are kept once, beside the block."""

    def __init__(self, index: int) -> None:
        self.index, self.count = index, StateCount(1, 0)

    def works(self, state: Any, shared: dict[int, bool]) -> bool:
        return shared[self.index]


class UnitStates(BlockStates):
    """A unit, or a `length` of one that has no time to repair."""

    def __init__(self, unit: Leaf, arithmetic: Arithmetic, length: Fraction = Fraction(1)) -> None:
        curve = unit.curve
        self.failure_rate = 0 if type(curve) is Fixed else arithmetic.number(rate_of(unit) * length)
        maintenance = maintenance_of(unit) or Maintenance(None)
        working = curve.p if isinstance(curve, Fixed) else 1 - maintenance.failed_at_start
        self.starts_up, self.starts_down = arithmetic.chances(((working, length),) if working < 1 else ())
        self.tests = maintenance.tests
        self.repair_rate = arithmetic.number(maintenance.repair_rate) if maintenance.repair_rate else 0
        self.count = StateCount(1, 2 if self.tests and self.repair_rate else 1)

    def starts(self) -> Weighted:
        return [(p, state) for p, state in ((self.starts_up, UP), (self.starts_down, DOWN)) if is_possible(p)]

    def transitions(self, state: Any) -> Weighted:
        if state == UP and self.failure_rate:
            return [(self.failure_rate, HIDDEN if self.tests else DOWN)]
        if state == DOWN and self.repair_rate:
            return [(self.repair_rate, UP)]
        return []

    def works(self, state: Any, shared: dict[int, bool]) -> bool:
        return state == UP

    def tested(self, state: Any, instant: Fraction) -> State:
        if state == HIDDEN and any(test.falls_at(instant) for test in self.tests):
            return DOWN if self.repair_rate else UP
        return state


class GateStates(BlockStates):
    """Independent inputs under a gate. A state says, for each input, how many copies are in each of its states."""

    def __init__(self, node: Gate | Copies | BDDGate, parts: list[BlockStates], copies: list[Sizes]) -> None:
        """`copies` has, for each input, the numbers of copies that there may be."""
        self.node, self.parts, self.copies = node, parts, copies
        self.transitions = cache(self.transitions)  # type: ignore[method-assign]
        total = math.prod(sum(_multisets(sum(part.count), n) for _, n in sizes) for part, sizes in zip(parts, copies))
        working = self._working_states(total)
        self.count = StateCount(min(working, COUNTLESS), min(max(total - working, 0), COUNTLESS))

    def _working_states(self, total: int) -> int:
        node, parts, most = self.node, self.parts, [sizes[-1][1] for sizes in self.copies]
        match node:
            case Gate() if node.series:
                return math.prod(_multisets(part.count.working, n) for part, n in zip(parts, most))
            case Gate():
                return total - math.prod(_multisets(part.count.failed, n) for part, n in zip(parts, most))
            case Copies():
                (up, down), spare = parts[0].count, min(most[0] - (node.k or most[0]), MAX_STATES)
                return sum(_multisets(up, most[0] - failed) * _multisets(down, failed) for failed in range(spare + 1))
            case BDDGate():  # a BDD skips inputs that no longer matter, so it is given shares and not counts
                shares = [(x.count.working / sum(x.count), x.count.failed / sum(x.count)) for x in parts]
                return round(min(total, 10**30) * exact_expectation(node.bdd, shares, 0.0, 1.0))
            case _:
                assert_never(node)

    def starts(self) -> Weighted:
        each = [
            [(p * q, tally) for p, n in sizes for q, tally in _multinomial(part.starts(), n)]
            for part, sizes in zip(self.parts, self.copies)
        ]
        return all_combinations(each)

    def transitions(self, state: Any) -> Weighted:
        """One copy of one input moves. If n copies are in its state, that is n times as likely."""
        found = []
        for i, (part, tally) in enumerate(zip(self.parts, state)):
            for inner, n in tally:
                for rate, after in part.transitions(inner):
                    counts = dict(tally)
                    counts[inner] -= 1
                    counts[after] = counts.get(after, 0) + 1
                    moved = frozenset(item for item in counts.items() if item[1])
                    found.append((rate * n, (*state[:i], moved, *state[i + 1 :])))
        return found

    def works(self, state: Any, shared: dict[int, bool]) -> bool:
        node = self.node
        up = [sum(n for inner, n in tally if part.works(inner, shared)) for part, tally in zip(self.parts, state)]
        if isinstance(node, BDDGate):
            return bool(node.bdd.works(map(bool, up)))
        needed = node.k if isinstance(node, Copies) else None if node.series else 1
        return sum(up) >= (needed or sum(n for tally in state for _, n in tally))

    def tested(self, state: Any, instant: Fraction) -> State:
        tallies = [Counter[State]() for _ in state]
        for part, before, after in zip(self.parts, state, tallies):
            for inner, n in before:
                after[part.tested(inner, instant)] += n
        return tuple(frozenset(tally.items()) for tally in tallies)


def all_combinations(each: list[Weighted]) -> Weighted:
    """The joint starts of independent blocks, from the starts of each."""
    if math.prod(map(len, each)) > MAX_STATES:
        raise too_large()
    return [(math.prod(p for p, _ in picks), tuple(state for _, state in picks)) for picks in itertools.product(*each)]


def _multisets(kinds: int, size: int) -> int:
    """In how many ways `size` copies can be shared out among so many states."""
    if min(size, kinds - 1) > 40:
        return COUNTLESS
    return min(COUNTLESS, math.comb(size + kinds - 1, min(size, kinds - 1)) if kinds else int(not size))


def _multinomial(starts: Weighted, n: int) -> Iterator[tuple[Any, frozenset[tuple[State, int]]]]:
    """Each way in which n independent copies can start, with its probability."""
    merged: dict[State, Any] = {}  # a tally must have each state once
    for chance, state in starts:
        merged[state] = merged.get(state, 0) + chance
    starts = [(chance, state) for state, chance in merged.items()]
    if len(starts) == 1 or not n:
        yield 1, frozenset([(starts[0][1], n)] if n else [])
        return
    if _multisets(len(starts), n) > MAX_STATES or n > _MOST_DRAWN:
        raise too_large()
    for picks in map(Counter, itertools.combinations_with_replacement(range(len(starts)), n)):
        chance = math.factorial(n) * math.prod(starts[i][0] ** m / math.factorial(m) for i, m in picks.items())
        yield chance, frozenset((starts[i][1], m) for i, m in picks.items())
