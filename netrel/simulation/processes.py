"""The up-and-down history of each kind of block, for many instances at once.

Repair goes on whatever the design does, so each block's history follows from its members'. Time advances a window
at a time.
"""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from netrel.laws.lifetimes import Law
from netrel.numerics.logs import Array
from netrel.simulation.connectivity import Connectivity


class Changes(NamedTuple):
    """Instances that turn up or down, sorted by instance and then by time."""

    who: Array
    time: Array
    up: Array


def gathered(parts: list[Changes]) -> tuple[Changes, Array]:
    """Some changes in one sorted list, and which list each came from."""
    joined = Changes(*map(np.concatenate, zip(Changes(np.empty(0, int), np.empty(0), np.empty(0, bool)), *parts)))
    order = np.lexsort((joined.time, joined.who))
    sources = np.repeat(np.arange(len(parts)), [len(part.who) for part in parts])
    return Changes(*(column[order] for column in joined)), sources[order]


def _running_sums(who: Array, steps: Array) -> Array:
    """The sum of the steps so far, for each instance."""
    totals = np.cumsum(steps, axis=-1)
    return totals - (totals - steps)[..., np.searchsorted(who, who)]


class Process(ABC):
    """Instances of one block. `up` is their state at the end of the last window."""

    up: Array

    @abstractmethod
    def advance(self, until: float) -> Changes:
        """Move on to this time, and give the changes on the way."""

    @abstractmethod
    def keep(self, chosen: Array) -> None:
        """Drop the instances that are not chosen."""

    def _turns(self, states: Changes) -> Changes:
        """Of the states after each event, the changes. Events at one instant count as one."""
        last = np.r_[(np.diff(states.who) != 0) | (np.diff(states.time) != 0), True][: len(states.who)]
        who, time, up = (column[last] for column in states)
        before = np.where(np.r_[True, np.diff(who) != 0][: len(who)], self.up[who], np.roll(up, 1))
        self.up[who] = up
        return Changes(*(column[up != before] for column in (who, time, up)))


class FailsOnce(Process):
    """A block with no repair in it, whose lives were drawn beforehand."""

    def __init__(self, lives: Array) -> None:
        self.lives, self.up = lives, lives > 0

    def advance(self, until: float) -> Changes:
        who = np.flatnonzero(self.up & (self.lives <= until))
        return self._turns(Changes(who, self.lives[who], np.zeros(len(who), bool)))

    def keep(self, chosen: Array) -> None:
        self.lives, self.up = self.lives[chosen], self.up[chosen]


def draw_lives(life: Law, random: np.random.Generator, size: int, share: float = 1.0) -> Array:
    """Those of a unit, or of a piece whose hazard is `share` times the unit's."""
    return life.draw(random, size) if share == 1 else life.time_at(-random.standard_exponential(size) / share)


def draw_lives_under_way(life: Law, random: np.random.Generator, size: int, share: float) -> tuple[Array, Array]:
    """The lives that a late instant falls in, and what is left of each. A life is met in proportion to its length."""
    lives = draw_lives(life, random, max(size, 20_000), share).clip(0)
    met = random.choice(lives, size, p=lives / lives.sum())
    return met, met * random.random(size)


class SharedHistory:
    """The one process of a shared part. It advances once in each window, however often it is mentioned."""

    def __init__(self, process: Process) -> None:
        self.process, self.until = process, -1.0

    def advance(self, until: float) -> Changes:
        if until > self.until:
            self.until, self.changes = until, self.process.advance(until)
        return self.changes


class Mention(Process):
    """One use of a shared part. Each instance copies the history of its own run."""

    def __init__(self, common: SharedHistory, runs: Array) -> None:
        self.common, self.runs, self.up = common, runs, common.process.up[runs]

    def advance(self, until: float) -> Changes:
        changes = self.common.advance(until)
        first = np.searchsorted(changes.who, self.runs)
        counts = np.searchsorted(changes.who, self.runs, "right") - first
        who = np.repeat(np.arange(len(counts)), counts)
        rows = first[who] + np.arange(len(who)) - (np.cumsum(counts) - counts)[who]
        return self._turns(Changes(who, changes.time[rows], changes.up[rows]))

    def keep(self, chosen: Array) -> None:
        self.runs, self.up = self.runs[chosen], self.up[chosen]


class Voting(Process):
    """Each instance of a member has an owner, which works while `need` of its members do."""

    def __init__(self, members: list[tuple[Process, Array]], need: Array) -> None:
        self.members, self.need = members, need
        self.working: Any = sum(np.bincount(owner, member.up, len(need)) for member, owner in members)
        self.up = self.working >= need

    def advance(self, until: float) -> Changes:
        own = ((member.advance(until), owner) for member, owner in self.members)
        (who, time, up), _ = gathered([changes._replace(who=owner[changes.who]) for changes, owner in own])
        working = self.working[who] + _running_sums(who, 2 * up - 1)
        self.working[who] = working
        return self._turns(Changes(who, time, working >= self.need[who]))

    def keep(self, chosen: Array) -> None:
        for member, owner in self.members:
            member.keep(chosen[owner])
        renumbered = np.cumsum(chosen) - 1
        self.members = [(member, renumbered[owner[chosen[owner]]]) for member, owner in self.members]
        self.need, self.working, self.up = self.need[chosen], self.working[chosen], self.up[chosen]


class Connected(Process):
    """A graph. Its connectivity is worked out afresh after each change of a link or node."""

    def __init__(self, connectivity: Connectivity, members: list[Process]) -> None:
        self.connectivity, self.members = connectivity, members
        self.up = self.joined(np.array([member.up for member in members]))

    def joined(self, states: Array) -> Array:
        return self.connectivity.lives(states.astype(float)) > 0

    def advance(self, until: float) -> Changes:
        before = np.array([member.up for member in self.members])
        (who, time, up), source = gathered([member.advance(until) for member in self.members])
        states, step = np.empty(len(who), bool), max(1, 2**22 // len(before))
        for start in range(0, len(who), step):
            some = slice(start, start + step)
            steps = (source[some] == np.arange(len(before))[:, None]) * (2 * up[some] - 1)
            before[:, who[some]] = after = before[:, who[some]] + _running_sums(who[some], steps) > 0
            states[some] = self.joined(after)
        return self._turns(Changes(who, time, states))

    def keep(self, chosen: Array) -> None:
        for member in self.members:
            member.keep(chosen)
        self.up = self.up[chosen]
