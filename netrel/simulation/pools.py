"""Playing out a pool that is not repaired, event by event, for many instances at once."""

import numpy as np

from netrel.laws.pools import PoolRule
from netrel.numerics.logs import Array


def one_at_a_time(rule: PoolRule, lives: Array, random: np.random.Generator) -> Array:
    """The life of a standby in which one member runs. `lives` has a row for each member; a missing one has life 0."""
    until, going, dormant = lives[0].copy(), np.ones(lives.shape[1], bool), float(rule.dormant)
    for life in lives[1:]:
        # A spare has aged while it waited. If it is still alive it is called, and takes over if the switch works.
        spent = np.where(until < np.inf, dormant * np.where(until < np.inf, until, 0), np.inf)
        called = going & (life > spent)
        going &= ~called | (random.random(len(life)) < float(rule.switch))
        taken = called & going
        until[taken] += life[taken] - spent[taken]
    return until


class PoolRun:
    """Many instances of one pool. Rows are instances, and columns are members.

    A member has so much life `left`, which it uses up at a speed that depends on whether it runs or waits, and on the
    load.
    """

    def __init__(self, rule: PoolRule, lives: Array, sizes: Array, random: np.random.Generator) -> None:
        self.rule, self.random, self.sizes = rule, random, sizes
        self.left, self.now = lives.copy(), np.zeros(len(lives))
        self.alive = np.arange(lives.shape[1]) < sizes[:, None]
        self.running = self.alive & (np.arange(lives.shape[1]) < rule.k if rule.standby else True)
        self.ended = np.zeros(len(lives), bool)  # by a change-over that did not work, or an uncovered failure
        self.coverages = np.array([*rule.coverage, 1], float)

    def is_up(self, rows: Array | slice = slice(None)) -> Array:
        return (self.alive[rows].sum(axis=1) >= self.rule.k) & ~self.ended[rows]

    def step(self, rows: Array) -> Array:
        """Take each of these instances to its next failure. Returns those that have one."""
        rule, alive, running, left = self.rule, self.alive[rows], self.running[rows], self.left[rows]
        # 1. How fast each member ages, and so which fails next, and when.
        working = alive.sum(axis=1)
        strain = (self.sizes[rows] / np.maximum(working, 1)) ** float(rule.load)
        speed = np.where(running, strain[:, None], float(rule.dormant) * alive)
        waits = np.where(alive & (left <= 0), 0, np.where(speed > 0, left / np.where(speed > 0, speed, 1), np.inf))
        member = (waits - 1e-300 * ~running).argmin(axis=1)  # at a tie, a dead spare is found before it is called
        # 2. Move on to that failure.
        wait = waits[np.arange(len(rows)), member]
        met = wait < np.inf
        self.now[rows] += wait
        self.left[rows] = left - speed * np.where(met, wait, 0)[:, None]
        # 3. Apply it, and start a spare if one is needed.
        self.alive[rows[met], member[met]] = self.running[rows[met], member[met]] = False
        if rule.coverage:
            down_before = np.minimum(self.sizes[rows] - working, len(rule.coverage))
            self.ended[rows] |= self.random.random(len(rows)) >= self.coverages[down_before]
        self._call_spares(rows[met])
        return rows[met]

    def _call_spares(self, rows: Array) -> None:
        waiting = self.alive[rows] & ~self.running[rows]
        short = waiting.any(axis=1) & ((self.running[rows].sum(axis=1) < self.rule.k) | (not self.rule.standby))
        self.running[rows[short], waiting[short].argmax(axis=1)] = True
        self.ended[rows[short]] |= self.random.random(short.sum()) >= float(self.rule.switch)

    def lives(self) -> Array:
        """When each instance first stops."""
        rows = np.flatnonzero(self.is_up())
        while rows.size:
            rows = self.step(rows)
            rows = rows[self.is_up(rows)]
        return self.now
