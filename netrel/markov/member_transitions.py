"""The states and transitions of a pool whose members are any blocks of constant-rate units, such as trains.

A state is a row of cells. Each unit has one: it works, has failed for good, has failed unseen, is under repair, or has
a place in the queue for the crews. Each pool has one too, which is set while a change-over that failed, or a failure
that was not covered, keeps it down. Like copies of a block are sorted by their cells, so that they are not told apart.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from netrel.laws.pools import PoolRule
from netrel.markov.arithmetic import Arithmetic, is_possible
from netrel.markov.member_layout import (
    CLEAR,
    FIRST_HIDDEN,
    FIRST_IN_QUEUE,
    GONE,
    HELD_DOWN,
    UNDER_REPAIR,
    UP,
    Cells,
    Layout,
    Part,
)
from netrel.markov.transitions import MAX_STATES, BlockStates, State, StateCount, Weighted, too_large
from netrel.reduce.form import Form, Leaf


class _Inside(NamedTuple):
    """A pool around a unit, and the member of it that holds the unit."""

    pool: Part
    member: Part
    is_running: bool


def _with(cells: Cells, at: int, value: int) -> Cells:
    return [*cells[:at], value, *cells[at + 1 :]]


class MemberStates(BlockStates):
    """Its states are too irregular to count beforehand, so only the search refuses too many."""

    def __init__(self, form: Form, root: int, arithmetic: Arithmetic) -> None:
        layout = Layout(form, arithmetic)
        self.root, self.number, self.arithmetic = layout.part(root), arithmetic.number, arithmetic
        self.count = StateCount(1, 1)
        self.units = [part for part in layout.parts if isinstance(part.node, Leaf)]
        self.pools = [part for part in layout.parts if part.rule]
        self.runs = [(part, run) for part in layout.parts for run in part.alike if len(run) > 1]
        # For each block with crews: how many it has, and the cells of the units that need one.
        self.crews = [
            (pool.rule.crews, {x.first for x in self.units if pool.first < x.first < pool.end and _needs_a_crew(x)})
            for pool in self.pools
            if pool.rule and pool.rule.crews
        ]
        self.may_queue = set[int]().union(*(cells for _, cells in self.crews))

    def fewest_states(self) -> int:
        """In all, up and down. Unlike units that are repaired may fail in any number, and queue in any order."""
        later_copies = {cell for _, run in self.runs for cell in range(run[1].first, run[-1].end)}
        unlike = sum(_needs_a_crew(unit) and unit.first not in later_copies for unit in self.units)
        if self.root.rule and self.root.rule.crews and not any(x.rule and x.rule.standby for x in self.pools):
            return math.perm(unlike, max(unlike - self.root.rule.crews, 0))
        return 1 if any(x.rule and not x.rule.dormant for x in self.pools) else 2**unlike

    def works(self, state: Any, shared: dict[int, bool]) -> bool:
        return self.root.works(state)

    def _settled(self, cells: Cells) -> State:
        """The state in which every repair that can begin has begun, first come first served, and copies are sorted."""
        ranked, place, hidden = sorted((cells[unit.first], unit.first) for unit in self.units), FIRST_IN_QUEUE, 0
        for cell in (cell for value, cell in ranked if value >= FIRST_IN_QUEUE):
            if all(sum(cells[x] == UNDER_REPAIR for x in own) < crews for crews, own in self.crews if cell in own):
                cells[cell] = UNDER_REPAIR
            else:
                cells[cell], place = place, place + 1
        for cell in (cell for value, cell in reversed(ranked) if value <= FIRST_HIDDEN):
            cells[cell] = FIRST_HIDDEN - hidden * (cell in self.may_queue)  # their order matters only in a queue
            hidden += cell in self.may_queue
        for part, run in self.runs:
            if run := part.present(run, cells):
                copies = sorted(cells[copy.first : copy.end] for copy in run)
                cells[run[0].first : run[-1].end] = itertools.chain.from_iterable(copies)
        return tuple(cells)

    def _held_down(self, ways: Weighted, pool: Part, chance_of_holding: Any) -> Weighted:
        """Each of some weighted rows of cells, split by whether a pool is held down. The chance depends on the row."""
        found = []
        for weight, cells in ways:
            held, chance = _with(cells, pool.first, HELD_DOWN), chance_of_holding(cells)
            found += [(weight * self.number(p), row) for p, row in ((1 - chance, cells), (chance, held)) if p]
        return found

    def starts(self) -> Weighted:
        nothing_yet = [CLEAR] * self.root.end
        for unit in self.units:
            nothing_yet[unit.first] = GONE
        return [(chance, self._settled(cells)) for chance, cells in self._started(self.root, [(1, nothing_yet)])]

    def _started(self, part: Part, ways: Weighted) -> Weighted:
        """Some weighted rows of cells, each split by the ways in which one more part can start."""
        if isinstance(part.node, Leaf):
            ways = [way for chance, cells in ways for way in self._starts_of_a_unit(part, chance, cells)]
        by_size: Weighted = []
        for p, size in part.sizes or [(1, len(part.members))]:
            own = [(chance * p, _with(cells, part.size_cell, size)) for chance, cells in ways] if part.sizes else ways
            for member in part.members[:size]:
                own = self._started(member, own)
            by_size += own
        if len(by_size) > MAX_STATES:
            raise too_large()
        return self._held_down(by_size, part, lambda cells: _risk_at_start(part, cells)) if part.rule else by_size

    def _starts_of_a_unit(self, unit: Part, chance: Any, cells: Cells) -> Weighted:
        """Those that start under repair queue in a random order."""
        works, fails = self.arithmetic.chances((unit.starts,)) if unit.starts else (1, 0)
        ways = [(chance * works, _with(cells, unit.first, UP))]
        if unit.first in self.may_queue and unit.starts:
            queue = [x.first for x in self.units if cells[x.first] >= FIRST_IN_QUEUE]
            for place in range(FIRST_IN_QUEUE, FIRST_IN_QUEUE + len(queue) + 1):
                moved_back = [value + (at in queue and value >= place) for at, value in enumerate(cells)]
                ways.append((chance * fails / (len(queue) + 1), _with(moved_back, unit.first, place)))
        else:
            ways.append((chance * fails, _with(cells, unit.first, UNDER_REPAIR if unit.maintenance.repair else GONE)))
        return [way for way in ways if is_possible(way[0])]

    def _exposed(
        self, part: Part, cells: Cells, speed: Any, copies: int, around: tuple[_Inside, ...]
    ) -> Iterator[tuple[Part, Any, int, tuple[_Inside, ...]]]:
        """Each unit and pool; how fast it wears; how many are just like it; and the pools around it."""
        if part.rule or isinstance(part.node, Leaf):
            yield part, speed, copies, around
        up = dict(zip(part.members, part.members_up(cells))) if part.rule else {}
        running, present = set(_running(part, up, cells)), set(part.present(part.members, cells))
        for run in ([member for member in run if member in present] for run in part.alike):
            alike = Counter((tuple(cells[copy.first : copy.end]), copy in running) for copy in run)
            for member in run:
                if not (count := alike.pop((tuple(cells[member.first : member.end]), member in running), 0)):
                    continue
                if rule := part.rule:
                    own = speed * self._speed(rule, len(up), sum(up.values()), member in running)
                    inside = _Inside(part, member, member in running)
                    yield from self._exposed(member, cells, own, copies * count, (inside, *around))
                else:
                    yield from self._exposed(member, cells, speed, copies * count, around)

    def _speed(self, rule: PoolRule, size: int, working: int, is_running: bool) -> Any:
        if not is_running:
            return self.number(rule.dormant)
        return self.arithmetic.power(Fraction(size, working), rule.load) if rule.load else 1

    def _after_failure(self, unit: Part, state: Any, rate: Any, around: tuple[_Inside, ...]) -> Weighted:
        last = FIRST_IN_QUEUE + len(state)
        cell = -last if unit.maintenance.tests else last if unit.maintenance.repair else GONE
        ways: Weighted = [(rate, _with(state, unit.first, cell))]
        for inside in around:
            ways = self._held_down(ways, inside.pool, lambda cells, inside=inside: _risk_of_failure(inside, cells))
        return ways

    def _restore(self, unit: Part, cells: Cells) -> None:
        """That also ends a failed change-over, in each standby around it."""
        cells[unit.first] = UP
        for pool in self.pools:
            if pool.rule and pool.rule.standby and pool.first < unit.first < pool.end:
                cells[pool.first] = CLEAR

    def transitions(self, state: Any) -> Weighted:
        found: Weighted = []
        for part, speed, copies, around in self._exposed(self.root, state, 1, 1, ()):
            cell, cells = state[part.first], list(state)
            if rule := part.rule:
                if cell == HELD_DOWN and rule.recovery:
                    cells[part.first] = CLEAR
                    found.append((self.number(copies / rule.recovery), cells))
            elif cell == UP and is_possible(rate := self.number(copies * part.failure_rate) * speed):
                found += self._after_failure(part, state, rate, around)
            elif cell == UNDER_REPAIR:
                self._restore(part, cells)
                found.append((self.number(copies * (part.maintenance.repair_rate or Fraction(0))), cells))
        return [(rate, self._settled(cells)) for rate, cells in found]

    def tested(self, state: Any, instant: Fraction) -> State:
        """Failures that are found together join the queue in the order in which they happened."""
        cells = list(state)
        for unit in (unit for unit in self.units if state[unit.first] <= FIRST_HIDDEN):
            if not any(test.falls_at(instant) for test in unit.maintenance.tests):
                continue
            if unit.maintenance.repair:
                cells[unit.first] = len(cells) - state[unit.first]
            else:
                self._restore(unit, cells)
        return self._settled(cells)

    def repairs(self, state: Any) -> Iterator[tuple[Leaf, Fraction]]:
        """Each unit that is under repair, and the rate at which that ends."""
        for unit in self.units:
            if state[unit.first] == UNDER_REPAIR and isinstance(unit.node, Leaf):
                yield unit.node, unit.maintenance.repair_rate or Fraction(0)


def _needs_a_crew(unit: Part) -> bool:
    return bool(unit.maintenance.repair) and unit.maintenance.needs_a_crew


def _running(pool: Part, up: dict[Part, bool], cells: Cells) -> list[Part]:
    """In a standby, the first k that are up; but one fewer while a change-over has failed. Elsewhere, all that are."""
    working, rule = [member for member, works in up.items() if works], pool.rule
    return working[: rule.k - cells[pool.first]] if rule and rule.standby else working


def _risk_of_failure(inside: _Inside, cells: Cells) -> Fraction:
    """The probability that a pool does not ride out the failure of a unit, for all that it has the members to."""
    rule, up = inside.pool.rule, inside.pool.members_up(cells)
    if not (rule and inside.is_running) or inside.member.works(cells) or sum(up) < rule.k:
        return Fraction(0)
    return 1 - rule.switch * rule.covered(up.count(False))


def _risk_at_start(pool: Part, cells: Cells) -> Fraction:
    """The same for the members that do not start."""
    rule, up = pool.rule, pool.members_up(cells)
    assert rule is not None
    calls = min(up[: rule.k].count(False), sum(up[rule.k :]))
    return 1 - rule.switch**calls * rule.all_covered(up.count(False))
