"""Playing out a pool whose members are repaired, event by event, for many instances at once.

The members may be any blocks, with any lives and times to repair. Every unit inside has a column of its own. It uses
up its life at a speed that the pools around it set, and once its failure is seen it queues for their crews.
"""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from netrel.laws.lifetimes import constant_rate
from netrel.laws.maintenance import Maintenance
from netrel.laws.means import mean_of
from netrel.model.core import Component, Core
from netrel.numerics.logs import Array
from netrel.running import check_time
from netrel.simulation.layouts import Layout, Part, Piece
from netrel.simulation.levels import Scale
from netrel.simulation.processes import Changes, Process, draw_lives, draw_lives_under_way, gathered
from netrel.simulation.units import next_test

_FAILURE, _REPAIR, _RECOVERY, _TEST = range(4)  # the kinds of event
_SAME_INSTANT = 1e-12  # relative; two schedules of tests round differently
_OF_EACH_INSTANCE = "now left lives alive failed_at queued_at repair_ends tested_at held recovery_ends up".split()  # noqa: SIM905
_CELLS_AT_ONCE = 2**21


class _States(NamedTuple):
    """Which units are alive and which pools are held down. `rows` has the instance of each state, and may repeat."""

    rows: Array
    alive: Array
    held: Array


class MaintainedPool(Process):
    """In a supply, whose `scale` it is then given, its state `up` is the level that it delivers."""

    def __init__(self, block: Core, size: int, random: np.random.Generator, scale: Scale | None = None) -> None:
        self.random, self.layout = random, Layout(block, size, random, scale)
        self.root, self.pools, self.pieces = self.layout.root, self.layout.pools, self.layout.pieces
        self.plans = [piece.maintenance or Maintenance(None) for piece in self.pieces]
        self.needs_a_crew = np.array([plan.needs_a_crew for plan in self.plans])
        self.is_repaired = np.array([plan.repair is not None for plan in self.plans])
        first_of_kind: dict[tuple[int, float, Maintenance | None], int] = {}
        keys = ((id(unit), share, plan) for unit, share, plan in self.pieces)
        self.kinds = np.array([first_of_kind.setdefault(key, column) for column, key in enumerate(keys)], int)
        self.tested = [column for column, plan in enumerate(self.plans) if plan.tests]
        self.on_failure: Callable[[Array, Component, Array], None] | None = None  # told the rows, and their lives
        self.now, self.up = np.zeros(size), np.ones(size, bool)
        self.alive = np.array(self.layout.present, bool).reshape(-1, size).T.copy()
        self.left = np.zeros(self.alive.shape)  # of each present life
        self.lives = self.left.copy()  # and the whole of it
        self.failed_at, self.queued_at, self.repair_ends, self.tested_at = np.full((4, *self.left.shape), np.inf)
        self.held = np.zeros((size, len(self.pools)), bool)  # by a change-over that failed, or an uncovered failure
        self.recovery_ends = np.full(self.held.shape, np.inf)
        self._start()

    def _start(self) -> None:
        """Some units do not start. Those that are repaired queue in a random order."""
        self._renew(*np.nonzero(self.alive))
        for column, plan in enumerate(self.plans):
            if plan.failed_at_start:
                self.left[self.random.random(len(self.up)) < float(plan.failed_at_start), column] = 0
        self._go_down(*(failed := np.nonzero(self.alive & (self.left <= 0))))
        self.failed_at[failed] = -self.random.random(len(failed[0]))
        every = np.arange(len(self.up))
        for pool, rule in ((pool, rule) for pool, rule in self.pools.items() if not rule.is_sure_to_hold):
            up = self._members_up(pool, every)
            down = pool.present(every) & ~up
            calls = np.minimum(down[: rule.k].sum(axis=0), up[rule.k :].sum(axis=0))
            covered = np.array([float(rule.all_covered(count)) for count in range(len(up) + 1)])[down.sum(axis=0)]
            self._hold(pool, every[self.random.random(len(every)) >= float(rule.switch) ** calls * covered])
        self._start_repairs(every)
        self.up = self._state(self._now(every))

    def _now(self, rows: Array) -> _States:
        return _States(rows, self.alive[rows], self.held[rows])

    def _state(self, states: _States) -> Array:
        return self._level(self.root, states) if self.root.has_levels else self._works(self.root, states, {})

    def _level(self, part: Part, states: _States) -> Array:
        return part.level(states.rows, lambda x: self._works(x, states, {}) * x.top, lambda x: self._is_held(x, states))

    def _is_held(self, pool: Part, states: _States) -> Array:
        return states.held[:, list(self.pools).index(pool)]

    def stagger(self) -> None:
        """Start each repaired unit at the ages of the long run, and not new. Tests make a unit forget by themselves."""
        for column, (unit, share, plan) in enumerate(self.pieces):
            if plan and not plan.tests:
                under_way = draw_lives_under_way(unit.life, self.random, len(self.up), share)
                self.lives[:, column], self.left[:, column] = under_way
                # If all began up, too many would be in their longest lives, and stay there throughout the run.
                time_down = mean_of(plan.repair) if plan.repair else 0
                is_down = self.random.random(len(self.up)) * (time_down + mean_of(unit.life) / share) < time_down
                self.left[is_down, column] = 0

    def _works(self, part: Part, states: _States, members_up: dict[Part, Array]) -> Array:
        """Whether a part works in some states. For each part inside, `members_up` is told which members do."""
        if not part.members:
            return np.asarray(states.alive[:, part.first : part.end].all(axis=1))
        members_up[part] = up = np.array([self._works(member, states, members_up) for member in part.members])
        if part.graph:
            return part.graph.lives(up.astype(float)) > 0
        if part.demands is not None:
            return self._level(part.members[0], states) >= part.demands[states.rows]
        if part.sizes is not None:
            up &= part.present(states.rows)
        is_held = self._is_held(part, states) if part.rule else False
        return (up.sum(axis=0) >= (part.k or part.size_in(states.rows))) & ~np.asarray(is_held)

    def _members_up(self, pool: Part, rows: Array) -> Array:
        self._works(pool, self._now(rows), members_up := dict[Part, Array]())
        return members_up[pool]

    def _running(self, rows: Array) -> dict[Part, Array]:
        """Which members run, in each pool where that matters. A standby whose change-over failed runs one too few."""
        found = {}
        for column, (pool, rule) in enumerate(self.pools.items()):
            if not rule.has_only_crews:
                up = self._members_up(pool, rows)
                wanted = rule.k - self.held[rows, column]
                found[pool] = up & (np.cumsum(up, axis=0) <= wanted) if rule.standby else up
        return found

    def _speeds(self, rows: Array, running: dict[Part, Array]) -> Array:
        speeds = self.alive[rows].astype(float)
        for pool, members in running.items():
            rule = self.pools[pool]
            strain = (pool.size_in(rows) / np.maximum(members.sum(axis=0), 1)) ** float(rule.load)
            for member, runs in zip(pool.members, members) if rule.load or rule.dormant < 1 else ():
                speeds[:, member.first : member.end] *= np.where(runs, strain, float(rule.dormant))[:, None]
        return speeds

    def _waits(self, rows: Array, speeds: Array) -> list[Array]:
        """Until each event of each kind."""
        left, now = self.left[rows], self.now[rows, None]
        failures = np.where(self.alive[rows] & (left <= 0), 0, np.where(speeds > 0, left / speeds, np.inf))
        tests = self.tested_at[rows[:, None], self.tested].min(axis=1, initial=np.inf, keepdims=True)
        return [failures, self.repair_ends[rows] - now, self.recovery_ends[rows] - now, tests - now]

    def _step(self, rows: Array, until: float) -> Array:
        """Take each of these instances to its next event, or to `until`. Returns those that met an event."""
        running, now = self._running(rows), self.now[rows]
        waits = self._waits(rows, speeds := self._speeds(rows, running))
        firsts = np.cumsum([0, *(own.shape[1] for own in waits[:-1])])  # where the events of each kind start
        event = (joined := np.hstack(waits)).argmin(axis=1)
        kind, wait = np.searchsorted(firsts, event, "right") - 1, np.maximum(joined[np.arange(len(rows)), event], 0)
        met = wait <= until - now
        wait, column = np.where(met, wait, until - now), event - firsts[kind]
        self.now[rows] = np.where(met, np.minimum(now + wait, until), until)
        self.left[rows] -= speeds * wait[:, None]
        failed, mended, recovered, tested = (met & (kind == one) for one in (_FAILURE, _REPAIR, _RECOVERY, _TEST))
        self._fail(rows[failed], column[failed], {pool: runs[:, failed] for pool, runs in running.items()})
        self._restore(rows[mended], column[mended])
        cells = rows[recovered], column[recovered]
        self.held[cells], self.recovery_ends[cells] = False, np.inf
        self._test(rows[tested])
        return rows[met]

    def _by_kind(self, rows: Array, columns: Array) -> Iterator[tuple[Piece, tuple[Array, Array]]]:
        """Some cells of the tables, in groups whose pieces are alike."""
        kinds = self.kinds[columns]
        for kind in np.unique(kinds).tolist():
            yield self.pieces[kind], (rows[kinds == kind], columns[kinds == kind])

    def _go_down(self, rows: Array, columns: Array) -> None:
        self.alive[rows, columns], self.failed_at[rows, columns] = False, self.now[rows]
        for (unit, _, plan), cells in self._by_kind(rows, columns):
            if self.on_failure and plan:
                self.on_failure(cells[0], unit, self.lives[cells])
            if plan and plan.tests:
                self.tested_at[cells] = next_test(plan.tests, self.now[cells[0]])
            elif plan and plan.repair:
                self.queued_at[cells] = self.now[cells[0]]

    def _hold(self, pool: Part, rows: Array) -> None:
        column, recovery = list(self.pools).index(pool), self.pools[pool].recovery
        self.held[rows, column] = True
        if recovery:  # it has no memory, so one that is under way may start afresh
            self.recovery_ends[rows, column] = self.now[rows] + self.random.exponential(float(recovery), len(rows))

    def _fail(self, rows: Array, units: Array, were_running: dict[Part, Array]) -> None:
        self._go_down(rows, units)
        for pool, rule in ((pool, rule) for pool, rule in self.pools.items() if not rule.is_sure_to_hold):
            up = self._members_up(pool, rows)
            is_called = (were_running[pool] & ~up).any(axis=0) & (up.sum(axis=0) >= rule.k)
            chances = np.array([float(rule.switch * rule.covered(down)) for down in range(1, len(up) + 1)])
            self._hold(pool, rows[is_called & (self.random.random(len(rows)) >= chances[len(up) - up.sum(axis=0) - 1])])

    def _renew(self, rows: Array, columns: Array) -> None:
        """A working unit waits for its next test only if it ages, since that test makes it new."""
        for (unit, share, plan), cells in self._by_kind(rows, columns):
            self.left[cells] = self.lives[cells] = draw_lives(unit.life, self.random, len(cells[0]), share)
            if plan and plan.tests:
                is_ageless = constant_rate(unit.life)
                self.tested_at[cells] = np.inf if is_ageless else next_test(plan.tests, self.now[cells[0]])

    def _restore(self, rows: Array, units: Array) -> None:
        self.alive[rows, units], self.repair_ends[rows, units] = True, np.inf
        self._renew(rows, units)
        for column, (pool, rule) in enumerate(self.pools.items()):
            if rule.standby:
                self.held[rows[(pool.first <= units) & (units < pool.end)], column] = False

    def _test(self, rows: Array) -> None:
        """All the tests that fall at this instant."""
        if not rows.size:
            return
        due, columns = np.nonzero(self.tested_at[rows] <= self.now[rows, None] * (1 + _SAME_INSTANT))
        works, takes_time = self.alive[rows[due], columns], self.is_repaired[columns]
        self._renew(rows[due[works]], columns[works])
        self._restore(rows[due[at_once := ~works & ~takes_time]], columns[at_once])
        cells = rows[due[queued := ~works & takes_time]], columns[queued]
        self.queued_at[cells], self.tested_at[cells] = self.now[cells[0]], np.inf

    def _start_repairs(self, rows: Array) -> None:
        """Of the units that wait and could have a crew, the one that has waited longest gets it; and so on.

        Of those that have waited as long, it is the one that failed first.
        """
        while rows.size:
            waiting_since = self.queued_at[rows]
            for pool, rule in ((pool, rule) for pool, rule in self.pools.items() if rule.crews):
                columns = pool.first + np.flatnonzero(self.needs_a_crew[pool.first : pool.end])
                at_work = (self.repair_ends[np.ix_(rows, columns)] < np.inf).sum(axis=1)
                waiting_since[np.ix_(at_work >= rule.crews, columns)] = np.inf
            longest = waiting_since.min(axis=1, keepdims=True)
            units = np.where(waiting_since == longest, self.failed_at[rows], np.inf).argmin(axis=1)
            rows, units = rows[longest[:, 0] < np.inf], units[longest[:, 0] < np.inf]
            self.queued_at[rows, units] = np.inf
            for (_, _, plan), cells in self._by_kind(rows, units):
                assert plan and plan.repair
                self.repair_ends[cells] = self.now[cells[0]] + plan.repair.draw(self.random, len(cells[0]))

    def _after_each_event(self, until: float) -> Iterator[tuple[Array, _States]]:
        rows = np.arange(len(self.up))
        while (rows := self._step(rows, until)).size:
            check_time()
            self._start_repairs(rows)
            yield self.now[rows], self._now(rows)

    def advance(self, until: float) -> Changes:
        """Whether the pool works is found for the states of many steps at once, which costs little more than one."""
        found, events = [], self._after_each_event(until)
        while steps := list(islice(events, 1 + _CELLS_AT_ONCE // max(self.alive.size, 1))):
            times, states = zip(*steps)
            joined = _States(*map(np.concatenate, zip(*states)))
            found.append(Changes(joined.rows, np.concatenate(times), self._state(joined)))
        return self._turns(gathered(found)[0])

    def keep(self, chosen: Array) -> None:
        for name in _OF_EACH_INSTANCE:
            setattr(self, name, getattr(self, name)[chosen])
        self.layout.keep(chosen)
