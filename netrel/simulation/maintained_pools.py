"""Playing out a pool whose members are repaired, event by event, for many instances at once.

The members may be any blocks, with any lives and times to repair. Every unit inside has a column of its own. It uses
up its life at a speed that the pools around it set, and after a failure it queues for their crews.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import assert_never

import numpy as np

from netrel.laws.pools import PoolRule
from netrel.model.core import Component, Copies, Core, Graph, Length, Pool, Scope, Shared, Vote
from netrel.numerics.logs import Array
from netrel.running import check_time
from netrel.simulation.connectivity import Connectivity
from netrel.simulation.processes import Changes, Process, draw_lives, draw_lives_under_way, gathered


@dataclass(eq=False)
class _Part:
    """One instance of a block, whose units have the columns from `first` up to `end`."""

    first: int
    end: int = 0
    members: list["_Part"] = field(default_factory=list)
    k: int = 0
    graph: Connectivity | None = None
    rule: PoolRule | None = None


class MaintainedPool(Process):
    def __init__(self, block: Core, size: int, random: np.random.Generator) -> None:
        self.random = random
        self.units: list[tuple[Component, float]] = []  # each with its share of its kind's hazard
        self.pools: dict[_Part, PoolRule] = {}  # each after those inside it
        self.root = self._part(block)
        self.now = np.zeros(size)
        self.left = np.array([draw_lives(unit.life, random, size, share) for unit, share in self.units]).T.copy()
        self.lives = self.left.copy()  # the whole of each present life
        self.on_failure: Callable[[Array, Component, Array], None] | None = None  # told the rows, and their lives
        self.alive = np.ones(self.left.shape, bool)
        self.queued_at, self.repair_ends = np.full((2, *self.left.shape), np.inf)
        self.held = np.zeros((size, len(self.pools)), bool)  # by a change-over that failed, or an uncovered failure
        self.recovery_ends = np.full(self.held.shape, np.inf)
        self.up = np.ones(size, bool)
        self.advance(0.0)  # some units may not start
        self.up = self._works(self.root, np.arange(size), {})

    def stagger(self) -> None:
        """Start each repaired unit at the ages of the long run, and not new."""
        for column, (unit, share) in enumerate(self.units):
            if unit.maintenance:
                under_way = draw_lives_under_way(unit.life, self.random, len(self.up), share)
                self.lives[:, column], self.left[:, column] = under_way

    def _part(self, block: Core) -> _Part:
        part = _Part(len(self.units))
        match block:
            case Component():
                self.units.append((block, 1.0))
            case Length():
                (unit,), (whole, rest) = block.members, divmod(block.length, 1)
                shares = [1.0] * whole + [float(rest)] * bool(rest) if unit.maintenance else [float(block.length)]
                self.units += [(unit, share) for share in shares if share]
            case Vote() | Graph():
                part.members = list(map(self._part, block.members))
                part.k = (block.k or len(part.members)) if isinstance(block, Vote) else 0
                part.graph = Connectivity(block) if isinstance(block, Graph) else None
            case Copies() | Pool():
                count, k = (block.count, block.k) if isinstance(block, Copies) else (block.rule.count, block.rule.k)
                assert isinstance(count, int | None)
                part.members = [self._part(member) for member in block.members * (count or 1)]
                part.k = k or len(part.members)
                if isinstance(block, Pool):
                    self.pools[part] = part.rule = block.rule
            case Shared() | Scope():
                raise TypeError("nothing in a repaired pool is shared")
            case _:
                assert_never(block)
        part.end = len(self.units)
        return part

    def _works(self, part: _Part, rows: Array, members_up: dict[_Part, Array]) -> Array:
        """Whether a part works in some instances. For each part inside, `members_up` is told which members do."""
        if not part.members:
            return np.asarray(self.alive[rows, part.first : part.end].all(axis=1))
        members_up[part] = up = np.array([self._works(member, rows, members_up) for member in part.members])
        if part.graph:
            return part.graph.lives(up.astype(float)) > 0
        is_held = self.held[rows, list(self.pools).index(part)] if part.rule else False
        return (up.sum(axis=0) >= part.k) & ~np.asarray(is_held)

    def _running(self, rows: Array, members_up: dict[_Part, Array]) -> dict[_Part, Array]:
        """For each pool, which members run. A standby whose change-over has failed runs one too few."""
        found = {}
        for column, (pool, rule) in enumerate(self.pools.items()):
            up = members_up[pool]
            found[pool] = up & (np.cumsum(up, axis=0) <= pool.k - self.held[rows, column]) if rule.standby else up
        return found

    def _speeds(self, size: int, running: dict[_Part, Array]) -> Array:
        speeds = np.ones((size, len(self.units)))
        for pool, rule in self.pools.items():
            strain = (len(pool.members) / np.maximum(running[pool].sum(axis=0), 1)) ** float(rule.load)
            for member, runs in zip(pool.members, running[pool]) if rule.load or rule.dormant < 1 else ():
                speeds[:, member.first : member.end] *= np.where(runs, strain, float(rule.dormant))[:, None]
        return speeds

    def _step(self, rows: Array, until: float) -> Array:
        """Take each of these instances to its next event, or to `until`. Returns those that met an event."""
        self._works(self.root, rows, members_up := dict[_Part, Array]())
        running = self._running(rows, members_up)
        speeds, left, now = self._speeds(len(rows), running) * self.alive[rows], self.left[rows], self.now[rows]
        waits = np.where(self.alive[rows] & (left <= 0), 0, np.where(speeds > 0, left / speeds, np.inf))
        waits = np.c_[waits, self.repair_ends[rows] - now[:, None], self.recovery_ends[rows] - now[:, None]]
        ties = np.zeros(waits.shape)
        for pool in (pool for pool, rule in self.pools.items() if rule.standby):  # a dead spare is not called
            for member, runs in zip(pool.members, running[pool]):
                ties[:, member.first : member.end] += 1e-300 * ~runs[:, None]
        event = (waits - ties).argmin(axis=1)
        wait = np.maximum(waits[np.arange(len(rows)), event], 0)
        met = wait <= until - now
        wait = np.where(met, wait, until - now)
        self.now[rows], self.left[rows] = (
            np.where(met, np.minimum(now + wait, until), until),
            left - speeds * wait[:, None],
        )
        count = len(self.units)
        failed, mended, recovered = (met & (np.minimum(event // count, 2) == kind) for kind in range(3))
        self._fail(rows[failed], event[failed], {pool: runs[:, failed] for pool, runs in running.items()})
        self._mend(rows[mended], event[mended] - count)
        cells = rows[recovered], event[recovered] - 2 * count
        self.held[cells], self.recovery_ends[cells] = False, np.inf
        self._start_repairs(rows[met])
        return rows[met]

    def _fail(self, rows: Array, units: Array, were_running: dict[_Part, Array]) -> None:
        self.alive[rows, units] = False
        for column in np.unique(units).tolist() if self.on_failure else ():
            own = rows[units == column]
            self.on_failure(own, self.units[column][0], self.lives[own, column])  # type: ignore[misc]
        is_repaired = np.array([unit.maintenance is not None for unit, _ in self.units])[units]
        self.queued_at[rows, units] = np.where(is_repaired, self.now[rows], np.inf)
        for column, (pool, rule) in enumerate(self.pools.items()):
            if rule.switch == 1 and not rule.coverage:
                continue
            self._works(pool, rows, members_up := dict[_Part, Array]())
            up = members_up[pool]
            is_called = (were_running[pool] & ~up).any(axis=0) & (up.sum(axis=0) >= pool.k)
            chances = np.array([float(rule.switch * rule.covered(down)) for down in range(1, len(up) + 1)])
            held = rows[is_called & (self.random.random(len(rows)) >= chances[len(up) - up.sum(axis=0) - 1])]
            self.held[held, column] = True
            if rule.recovery:  # it has no memory, so one that is under way may start afresh
                recoveries = self.random.exponential(float(rule.recovery), len(held))
                self.recovery_ends[held, column] = self.now[held] + recoveries

    def _mend(self, rows: Array, units: Array) -> None:
        self.alive[rows, units], self.repair_ends[rows, units] = True, np.inf
        for column in np.unique(units).tolist():
            (unit, share), own = self.units[column], rows[units == column]
            self.left[own, column] = self.lives[own, column] = draw_lives(unit.life, self.random, len(own), share)
        for column, (pool, rule) in enumerate(self.pools.items()):
            if rule.standby:
                self.held[rows[(pool.first <= units) & (units < pool.end)], column] = False

    def _start_repairs(self, rows: Array) -> None:
        """Of the units that wait and could have a crew, the one that has waited longest gets it; and so on."""
        while rows.size:
            waiting_since = self.queued_at[rows]
            for pool, rule in self.pools.items():
                at_work = (self.repair_ends[rows, pool.first : pool.end] < np.inf).sum(axis=1)
                waiting_since[at_work >= (rule.crews or math.inf), pool.first : pool.end] = np.inf
            begins = waiting_since.min(axis=1) < np.inf
            rows, units = rows[begins], waiting_since[begins].argmin(axis=1)
            self.queued_at[rows, units] = np.inf
            for column in np.unique(units).tolist():
                maintenance, own = self.units[column][0].maintenance, rows[units == column]
                assert maintenance and maintenance.repair
                self.repair_ends[own, column] = self.now[own] + maintenance.repair.draw(self.random, len(own))

    def advance(self, until: float) -> Changes:
        found, rows = [], np.arange(len(self.up))
        while (rows := self._step(rows, until)).size:
            check_time()
            found.append(Changes(rows, self.now[rows], self._works(self.root, rows, {})))
        return self._turns(gathered(found)[0])

    def keep(self, chosen: Array) -> None:
        for name in ("now", "left", "lives", "alive", "queued_at", "repair_ends", "held", "recovery_ends", "up"):
            setattr(self, name, getattr(self, name)[chosen])
