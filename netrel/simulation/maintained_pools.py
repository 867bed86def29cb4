"""Playing out a pool whose members are repaired, event by event, for many instances at once.

The members may be any blocks, with any lives and times to repair. Every unit inside has a column of its own. It uses
up its life at a speed that the pools around it set, and once its failure is seen it queues for their crews.
"""

from collections.abc import Callable

import numpy as np

from netrel.laws.lifetimes import constant_rate
from netrel.laws.maintenance import Maintenance
from netrel.laws.means import mean_of
from netrel.model.core import Component, Core
from netrel.numerics.logs import Array
from netrel.running import check_time
from netrel.simulation.layouts import Layout, Part
from netrel.simulation.levels import Scale
from netrel.simulation.processes import Changes, Process, draw_lives, draw_lives_under_way, gathered
from netrel.simulation.units import next_test

_FAILURE, _REPAIR, _RECOVERY, _TEST = range(4)  # the kinds of event
_SAME_INSTANT = 1e-12  # relative; two schedules of tests round differently
_OF_EACH_INSTANCE = "now left lives alive failed_at queued_at repair_ends tested_at held recovery_ends up".split()  # noqa: SIM905


class MaintainedPool(Process):
    """In a supply, whose `scale` it is then given, its state `up` is the level that it delivers."""

    def __init__(self, block: Core, size: int, random: np.random.Generator, scale: Scale | None = None) -> None:
        self.random, self.layout = random, Layout(block, size, random, scale)
        self.root, self.pools, self.pieces = self.layout.root, self.layout.pools, self.layout.pieces
        self.plans = [piece.maintenance or Maintenance(None) for piece in self.pieces]
        self.needs_a_crew = np.array([plan.needs_a_crew for plan in self.plans])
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
        for column, plan in enumerate(self.plans):
            (rows,) = np.nonzero(self.alive[:, column])
            self._renew(rows, column)
            if plan.failed_at_start:
                self.left[rows[self.random.random(len(rows)) < float(plan.failed_at_start)], column] = 0
            self._go_down(failed := rows[self.left[rows, column] <= 0], column)
            self.failed_at[failed, column] = -self.random.random(len(failed))
        every = np.arange(len(self.up))
        for pool, rule in ((pool, rule) for pool, rule in self.pools.items() if not rule.is_sure_to_hold):
            self._works(pool, every, members_up := dict[Part, Array]())
            up, down = members_up[pool], pool.present(every) & ~members_up[pool]
            calls = np.minimum(down[: rule.k].sum(axis=0), up[rule.k :].sum(axis=0))
            covered = np.array([float(rule.all_covered(count)) for count in range(len(up) + 1)])[down.sum(axis=0)]
            self._hold(pool, every[self.random.random(len(every)) >= float(rule.switch) ** calls * covered])
        self._start_repairs(every)
        self.up = self._state(every)

    def _state(self, rows: Array) -> Array:
        return self._level(self.root, rows) if self.root.has_levels else self._works(self.root, rows, {})

    def _level(self, part: Part, rows: Array) -> Array:
        return part.level(rows, lambda x: self._works(x, rows, {}) * x.top, lambda x: self._is_held(x, rows))

    def _is_held(self, pool: Part, rows: Array) -> Array:
        return self.held[rows, list(self.pools).index(pool)]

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

    def _works(self, part: Part, rows: Array, members_up: dict[Part, Array]) -> Array:
        """Whether a part works in some instances. For each part inside, `members_up` is told which members do."""
        if not part.members:
            return np.asarray(self.alive[rows, part.first : part.end].all(axis=1))
        members_up[part] = up = np.array([self._works(member, rows, members_up) for member in part.members])
        if part.graph:
            return part.graph.lives(up.astype(float)) > 0
        if part.demands is not None:
            return self._level(part.members[0], rows) >= part.demands[rows]
        if part.sizes is not None:
            up &= part.present(rows)
        is_held = self._is_held(part, rows) if part.rule else False
        return (up.sum(axis=0) >= (part.k or part.size_in(rows))) & ~np.asarray(is_held)

    def _running(self, rows: Array) -> dict[Part, Array]:
        """For each pool, which members run. A standby whose change-over has failed runs one too few."""
        self._works(self.root, rows, members_up := dict[Part, Array]())
        found = {}
        for column, (pool, rule) in enumerate(self.pools.items()):
            up = members_up[pool]
            found[pool] = up & (np.cumsum(up, axis=0) <= rule.k - self.held[rows, column]) if rule.standby else up
        return found

    def _speeds(self, rows: Array, running: dict[Part, Array]) -> Array:
        speeds = self.alive[rows].astype(float)
        for pool, rule in self.pools.items():
            strain = (pool.size_in(rows) / np.maximum(running[pool].sum(axis=0), 1)) ** float(rule.load)
            for member, runs in zip(pool.members, running[pool]) if rule.load or rule.dormant < 1 else ():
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
        for unit in np.unique(column[mended]).tolist():
            self._restore(rows[mended & (column == unit)], unit)
        cells = rows[recovered], column[recovered]
        self.held[cells], self.recovery_ends[cells] = False, np.inf
        self._test(rows[tested])
        return rows[met]

    def _go_down(self, rows: Array, column: int) -> None:
        self.alive[rows, column], self.failed_at[rows, column], plan = False, self.now[rows], self.plans[column]
        if self.on_failure and self.pieces[column].maintenance:
            self.on_failure(rows, self.pieces[column].unit, self.lives[rows, column])
        if plan.tests:
            self.tested_at[rows, column] = next_test(plan.tests, self.now[rows])
        elif plan.repair:
            self.queued_at[rows, column] = self.now[rows]

    def _hold(self, pool: Part, rows: Array) -> None:
        column, recovery = list(self.pools).index(pool), self.pools[pool].recovery
        self.held[rows, column] = True
        if recovery:  # it has no memory, so one that is under way may start afresh
            self.recovery_ends[rows, column] = self.now[rows] + self.random.exponential(float(recovery), len(rows))

    def _fail(self, rows: Array, units: Array, were_running: dict[Part, Array]) -> None:
        for column in np.unique(units).tolist():
            self._go_down(rows[units == column], column)
        for pool, rule in ((pool, rule) for pool, rule in self.pools.items() if not rule.is_sure_to_hold):
            self._works(pool, rows, members_up := dict[Part, Array]())
            up = members_up[pool]
            is_called = (were_running[pool] & ~up).any(axis=0) & (up.sum(axis=0) >= rule.k)
            chances = np.array([float(rule.switch * rule.covered(down)) for down in range(1, len(up) + 1)])
            self._hold(pool, rows[is_called & (self.random.random(len(rows)) >= chances[len(up) - up.sum(axis=0) - 1])])

    def _renew(self, rows: Array, column: int) -> None:
        """A working unit waits for its next test only if it ages, since that test makes it new."""
        unit, share, plan = self.pieces[column]
        self.left[rows, column] = self.lives[rows, column] = draw_lives(unit.life, self.random, len(rows), share)
        if plan and plan.tests:
            self.tested_at[rows, column] = np.inf if constant_rate(unit.life) else next_test(plan.tests, self.now[rows])

    def _restore(self, rows: Array, unit: int) -> None:
        self.alive[rows, unit], self.repair_ends[rows, unit] = True, np.inf
        self._renew(rows, unit)
        for column, (pool, rule) in enumerate(self.pools.items()):
            if rule.standby and pool.first <= unit < pool.end:
                self.held[rows, column] = False

    def _test(self, rows: Array) -> None:
        """All the tests that fall at this instant."""
        for column in self.tested if rows.size else ():
            due = rows[self.tested_at[rows, column] <= self.now[rows] * (1 + _SAME_INSTANT)]
            working, found = due[self.alive[due, column]], due[~self.alive[due, column]]
            self._renew(working, column)
            if self.plans[column].repair:
                self.queued_at[found, column], self.tested_at[found, column] = self.now[found], np.inf
            else:
                self._restore(found, column)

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
            for column in np.unique(units).tolist():
                repair, own = self.plans[column].repair, rows[units == column]
                assert repair is not None
                self.repair_ends[own, column] = self.now[own] + repair.draw(self.random, len(own))

    def advance(self, until: float) -> Changes:
        found, rows = [], np.arange(len(self.up))
        while (rows := self._step(rows, until)).size:
            check_time()
            self._start_repairs(rows)
            found.append(Changes(rows, self.now[rows], self._state(rows)))
        return self._turns(gathered(found)[0])

    def keep(self, chosen: Array) -> None:
        for name in _OF_EACH_INSTANCE:
            setattr(self, name, getattr(self, name)[chosen])
        self.layout.keep(chosen)
