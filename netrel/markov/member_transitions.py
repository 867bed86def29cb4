"""The states and transitions of a pool whose members are any blocks of constant-rate units, such as trains.

A state is a row of cells. Each unit has one: it works, has failed for good, is under repair, or has a place in the
queue for the crews. Each pool has one too, which is set while a change-over that failed, or a failure that was not
covered, keeps it down. Like copies of a block are sorted by their cells, so that they are not told apart.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from netrel.laws.lifetimes import Fixed
from netrel.laws.pools import PoolRule
from netrel.markov.arithmetic import Arithmetic, is_possible
from netrel.markov.transitions import (
    MAX_STATES,
    BlockStates,
    State,
    StateCount,
    Weighted,
    maintenance_of,
    rate_of,
    too_large,
)
from netrel.reduce.form import BDDGate, Constant, Copies, Form, Gate, Leaf, Node, Pool, Power

_GONE, _UP, _UNDER_REPAIR, _FIRST_IN_QUEUE = -1, 0, 1, 2  # the cell of a unit
_CLEAR, _HELD_DOWN = 0, 1  # the cell of a pool
_MOST_CELLS = 1000
Cells = list[int]


@dataclass(eq=False)
class _Part:
    """One instance of a node. Its cells are those from `first` up to `end`; a pool's own is the first."""

    node: Node
    first: int
    end: int = 0
    members: list["_Part"] = field(default_factory=list)
    k: int = 0  # how many members must work
    alike: list[list["_Part"]] = field(default_factory=list)  # the members, in runs that may change places
    failure_rate: Fraction = Fraction(0)
    repair_rate: Fraction = Fraction(0)
    starts: tuple[Fraction, Fraction] | None = None  # a fixed reliability, and its exponent

    @property
    def rule(self) -> PoolRule | None:
        return self.node.rule if isinstance(self.node, Pool) else None

    @property
    def is_a_train(self) -> bool:
        """Whether it is units in series, so that it has only one way to work."""
        return not self.rule and self.k == len(self.members) and all(member.is_a_train for member in self.members)

    def works(self, cells: Cells) -> bool:
        node = self.node
        if isinstance(node, Leaf):
            return cells[self.first] == _UP
        if isinstance(node, Constant):
            return node.works
        if isinstance(node, BDDGate):
            return bool(node.bdd.works(member.works(cells) for member in self.members))
        return not (isinstance(node, Pool) and cells[self.first]) and self.working(cells) >= self.k

    def working(self, cells: Cells) -> int:
        return sum(member.works(cells) for member in self.members)


class _Inside(NamedTuple):
    """A pool around a unit, and the member of it that holds the unit."""

    pool: _Part
    member: _Part
    is_up: bool  # the member
    is_running: bool


class _Layout:
    """Writes out the instances of a node, and gives each its cells."""

    def __init__(self, form: Form) -> None:
        self.form, self.size = form, 0
        self.parts: list[_Part] = []  # each after its members

    def part(self, index: int, length: Fraction = Fraction(1)) -> _Part:
        node = self.form.nodes[index]
        if isinstance(node, Power):
            (unit,) = self.form.leaves(node.inputs[0])
            if not maintenance_of(unit):
                return self.part(node.inputs[0], node.length)
            node = Gate(True, node.inputs, (int(node.length),))  # each whole piece is repaired by itself
        part = _Part(node, self.size)
        self.size += isinstance(node, Leaf | Pool)
        if isinstance(node, Leaf):
            self._set_rates(part, node, length)
        else:
            self._add_members(part, node)
        part.end = self.size
        self.parts.append(part)
        return part

    @staticmethod
    def _set_rates(part: _Part, unit: Leaf, length: Fraction) -> None:
        if type(unit.curve) is Fixed:
            part.starts = unit.curve.p, length
        else:
            maintenance = maintenance_of(unit)
            part.failure_rate = rate_of(unit) * length
            part.repair_rate = (maintenance and maintenance.repair_rate) or Fraction(0)

    def _add_members(self, part: _Part, node: Node) -> None:
        counts: Any = [1] * len(node.inputs)
        if isinstance(node, Gate):
            counts, part.k = node.copies, sum(node.copies) if node.series else 1
        elif isinstance(node, Copies):
            counts, part.k = [node.count], node.k or 0
        elif isinstance(node, Pool):
            counts, part.k = [node.rule.count] if node.rule.count else counts, node.rule.k
        elif not isinstance(node, BDDGate | Constant):
            raise too_large()
        if not all(isinstance(count, int) for count in counts) or self.size + sum(counts) > _MOST_CELLS:
            raise too_large()
        inputs = [index for index, count in zip(node.inputs, counts) for _ in range(count)]
        is_in_order = isinstance(node, BDDGate) or (isinstance(node, Pool) and node.rule.standby)
        for index, run in itertools.groupby(inputs if is_in_order else sorted(inputs)):
            members = [self.part(index) for _ in run]
            part.members += members
            may_swap = not is_in_order or (isinstance(node, Pool) and members[0].is_a_train)
            part.alike += [members] if may_swap else [[member] for member in members]


class MemberStates(BlockStates):
    """Its states are too irregular to count beforehand, so only the search refuses too many."""

    def __init__(self, form: Form, root: int, arithmetic: Arithmetic) -> None:
        layout = _Layout(form)
        self.root, self.number, self.arithmetic = layout.part(root), arithmetic.number, arithmetic
        self.count = StateCount(1, 1)
        self.units = [part for part in layout.parts if isinstance(part.node, Leaf)]
        self.pools = [part for part in layout.parts if part.rule]
        self.runs = [run for part in layout.parts for run in part.alike if len(run) > 1]
        self.crews = [(pool, pool.rule.crews) for pool in self.pools if pool.rule and pool.rule.crews]

    def fewest_states(self) -> int:
        """In all, up and down. Unlike units that are repaired may fail in any number, and queue in any order."""
        later_copies = {cell for run in self.runs for cell in range(run[1].first, run[-1].end)}
        unlike = sum(bool(unit.repair_rate) and unit.first not in later_copies for unit in self.units)
        if self.root.rule and self.root.rule.crews and not any(x.rule and x.rule.standby for x in self.pools):
            return math.perm(unlike, max(unlike - self.root.rule.crews, 0))
        return 1 if any(x.rule and not x.rule.dormant for x in self.pools) else 2**unlike

    def works(self, state: Any, shared: dict[int, bool]) -> bool:
        return self.root.works(state)

    def _settled(self, cells: Cells) -> State:
        """The state in which every repair that can begin has begun, first come first served, and copies are sorted."""
        place = _FIRST_IN_QUEUE
        for _, cell in sorted((cells[unit.first], unit.first) for unit in self.units if cells[unit.first] > 1):
            if all(self._at_work(pool, cells) < crews for pool, crews in self.crews if pool.first < cell < pool.end):
                cells[cell] = _UNDER_REPAIR
            else:
                cells[cell], place = place, place + 1
        for run in self.runs:
            copies = sorted(cells[copy.first : copy.end] for copy in run)
            cells[run[0].first : run[-1].end] = itertools.chain.from_iterable(copies)
        return tuple(cells)

    def _at_work(self, pool: _Part, cells: Cells) -> int:
        return sum(cells[unit.first] == _UNDER_REPAIR for unit in self.units if pool.first < unit.first < pool.end)

    def _held_down(self, ways: Weighted, pool: _Part, chance_of_holding: Any) -> Weighted:
        """Each of some weighted rows of cells, split by whether a pool is held down. The chance depends on the row."""
        found = []
        for weight, cells in ways:
            held = [*cells[: pool.first], _HELD_DOWN, *cells[pool.first + 1 :]]
            chance = chance_of_holding(cells)
            found += [(weight * self.number(p), row) for p, row in ((1 - chance, cells), (chance, held)) if p]
        return found

    def starts(self) -> Weighted:
        ways: Weighted = [(1, [_UP] * self.root.end)]
        for unit in (unit for unit in self.units if unit.starts):
            works, fails = self.arithmetic.chances((unit.starts,))  # type: ignore[arg-type]
            gone = ((p * fails, [*row[: unit.first], _GONE, *row[unit.first + 1 :]]) for p, row in ways)
            ways = [way for way in (*((p * works, row) for p, row in ways), *gone) if is_possible(way[0])]
            if len(ways) > MAX_STATES:
                raise too_large()
        for pool in self.pools:
            ways = self._held_down(ways, pool, lambda cells, pool=pool: _risk_at_start(pool, cells))
        return [(chance, self._settled(cells)) for chance, cells in ways]

    def _exposed(
        self, part: _Part, cells: Cells, speed: Any, copies: int, around: tuple[_Inside, ...]
    ) -> Iterator[tuple[_Part, Any, int, tuple[_Inside, ...]]]:
        """Each unit and pool; how fast it wears; how many are just like it; and the pools around it."""
        if part.rule or isinstance(part.node, Leaf):
            yield part, speed, copies, around
        up = {member: member.works(cells) for member in part.members} if part.rule else {}
        running = set(_running(part, up, cells)) if part.rule else set()
        for run in part.alike:
            alike = Counter((tuple(cells[copy.first : copy.end]), copy in running) for copy in run)
            for member in run:
                if not (count := alike.pop((tuple(cells[member.first : member.end]), member in running), 0)):
                    continue
                if rule := part.rule:
                    own = speed * self._speed(rule, len(up), sum(up.values()), member in running)
                    inside = _Inside(part, member, up[member], member in running)
                    yield from self._exposed(member, cells, own, copies * count, (inside, *around))
                else:
                    yield from self._exposed(member, cells, speed, copies * count, around)

    def _speed(self, rule: PoolRule, size: int, working: int, is_running: bool) -> Any:
        if not is_running:
            return self.number(rule.dormant)
        return self.arithmetic.power(Fraction(size, working), rule.load) if rule.load else 1

    def _after_failure(self, unit: _Part, state: Any, rate: Any, around: tuple[_Inside, ...]) -> Weighted:
        cells = list(state)
        cells[unit.first] = _FIRST_IN_QUEUE + len(cells) if unit.repair_rate else _GONE
        ways: Weighted = [(rate, cells)]
        for inside in around:
            ways = self._held_down(ways, inside.pool, lambda cells, inside=inside: _risk_of_failure(inside, cells))
        return ways

    def transitions(self, state: Any) -> Weighted:
        found: Weighted = []
        for part, speed, copies, around in self._exposed(self.root, state, 1, 1, ()):
            cell, cells = state[part.first], list(state)
            if rule := part.rule:
                if cell == _HELD_DOWN and rule.recovery:
                    cells[part.first] = _CLEAR
                    found.append((self.number(copies / rule.recovery), cells))
            elif cell == _UP and is_possible(rate := self.number(copies * part.failure_rate) * speed):
                found += self._after_failure(part, state, rate, around)
            elif cell == _UNDER_REPAIR:
                cells[part.first] = _UP
                for pool in (inside.pool for inside in around if inside.pool.rule and inside.pool.rule.standby):
                    cells[pool.first] = _CLEAR
                found.append((self.number(copies * part.repair_rate), cells))
        return [(rate, self._settled(cells)) for rate, cells in found]

    def repairs(self, state: Any) -> Iterator[tuple[Leaf, Fraction]]:
        """Each unit that is under repair, and the rate at which that ends."""
        for unit in self.units:
            if state[unit.first] == _UNDER_REPAIR and isinstance(unit.node, Leaf):
                yield unit.node, unit.repair_rate


def _running(pool: _Part, up: dict[_Part, bool], cells: Cells) -> list[_Part]:
    """In a standby, the first k that are up; but one fewer while a change-over has failed. Elsewhere, all that are."""
    working = [member for member in pool.members if up[member]]
    return working[: pool.k - cells[pool.first]] if pool.rule and pool.rule.standby else working


def _risk_of_failure(inside: _Inside, cells: Cells) -> Fraction:
    """The probability that a pool does not ride out the failure of a unit, for all that it has the members to."""
    pool, rule = inside.pool, inside.pool.rule
    if not (rule and inside.is_running) or inside.member.works(cells) or (working := pool.working(cells)) < pool.k:
        return Fraction(0)
    return 1 - rule.switch * rule.covered(len(pool.members) - working)


def _risk_at_start(pool: _Part, cells: Cells) -> Fraction:
    """The same for the members that do not start."""
    rule, up = pool.rule, [member.works(cells) for member in pool.members]
    assert rule is not None
    calls = min(up[: pool.k].count(False), sum(up[pool.k :]))
    return 1 - rule.switch**calls * rule.all_covered(up.count(False))
