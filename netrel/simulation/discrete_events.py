"""Playing out a repaired design: every failure, test and repair, from the blocks themselves and with no formula.

Repair goes on whatever the design does, so each block's history follows from its members'. Time advances a window
at a time, for many runs at once.
"""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from netrel.errors import LimitError
from netrel.laws.lifetimes import ConstantAvailability, Law
from netrel.laws.repair import Renewed, Tested
from netrel.laws.sizes import mean_size
from netrel.model.blocks import (
    Block,
    Group,
    Mesh,
    Named,
    Pool,
    Repeat,
    Scope,
    Span,
    Subsystem,
    Unit,
    bottom_up,
    count_of,
    is_shared,
    label,
)
from netrel.numerics.logs import Array
from netrel.running import check_time
from netrel.simulation.lifetimes import LifetimeSampler, connected
from netrel.simulation.pools import PoolRun

_MAX_DEPTH = 150


class Changes(NamedTuple):
    """Instances that turn up or down, sorted by instance and then by time."""

    who: Array
    time: Array
    up: Array


def _gathered(parts: list[Changes]) -> tuple[Changes, Array]:
    """Some changes in one sorted list, and which list each came from."""
    joined = Changes(*map(np.concatenate, zip(Changes(np.empty(0, int), np.empty(0), np.empty(0, bool)), *parts)))
    order = np.lexsort((joined.time, joined.who))
    return Changes(*(column[order] for column in joined)), np.repeat(
        np.arange(len(parts)), [len(p.who) for p in parts]
    )[order]


def _running_sums(who: Array, steps: Array) -> Array:
    """The sum of the steps so far, for each instance."""
    totals = np.cumsum(steps, axis=-1)
    return totals - (totals - steps)[..., np.searchsorted(who, who)]


class Process(ABC):
    """Instances of one block. `up` is their state at the end of the last window."""

    up: Array

    @abstractmethod
    def advance(self, until: float) -> Changes: ...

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


class _Once(Process):
    def __init__(self, lives: Array) -> None:
        self.lives, self.up = lives, lives > 0

    def advance(self, until: float) -> Changes:
        who = np.flatnonzero(self.up & (self.lives <= until))
        return self._turns(Changes(who, self.lives[who], np.zeros(len(who), bool)))

    def keep(self, chosen: Array) -> None:
        self.lives, self.up = self.lives[chosen], self.up[chosen]


class _Renewing(Process):
    """A repaired or tested unit; or a piece of one, which wears `share` times as fast."""

    def __init__(self, law: Renewed, size: int, random: np.random.Generator, share: float = 1.0) -> None:
        self.law, self.random, self.share = law, random, share
        self.up, self.next = np.ones(size, bool), self._failure(np.zeros(size))

    def _life(self, size: int) -> Array:
        life: Law = self.law.life
        return (
            life.draw(self.random, size)
            if self.share == 1
            else life.time_at(-self.random.standard_exponential(size) / self.share)
        )

    def _next_test(self, t: Array) -> Array:
        law = self.law
        assert isinstance(law, Tested)
        every, first = float(law.every), float(law.first)
        return first + every * np.maximum(np.floor((t - first) / every + 1e-12) + 1, 0)

    def _failure(self, new_at: Array) -> Array:
        """When a unit that is new at these times next fails."""
        failure = new_at + self._life(len(new_at))
        if isinstance(self.law, Tested):  # each test that it lives to see makes it new
            test = self._next_test(new_at)
            passed, every = np.flatnonzero(failure > test), float(self.law.every)
            log_s = self.law.life.logs_at([every])[0][0] * self.share
            intervals = np.floor(self.random.standard_exponential(len(passed)) / -log_s) if log_s else np.inf
            within = self.law.life.time_at(np.log1p(self.random.random(len(passed)) * math.expm1(log_s)) / self.share)
            failure[passed] = test[passed] + intervals * every + within
        return failure

    def advance(self, until: float) -> Changes:
        found, state, who = [], self.up.copy(), np.flatnonzero(self.next <= until)
        while who.size:
            state[who] = up = ~state[who]
            found.append(Changes(who, now := self.next[who], up))
            noticed = self._next_test(now[~up]) if isinstance(self.law, Tested) else now[~up]
            self.next[who[~up]] = noticed + self.random.exponential(float(self.law.mttr), len(noticed))
            self.next[who[up]] = self._failure(now[up])
            who = who[self.next[who] <= until]
        return self._turns(_gathered(found)[0])

    def keep(self, chosen: Array) -> None:
        self.up, self.next = self.up[chosen], self.next[chosen]


class _Pooled(Process):
    def __init__(self, run: PoolRun) -> None:
        self.run, self.up = run, run.is_up()

    def advance(self, until: float) -> Changes:
        found, rows = [], np.arange(len(self.up))
        while (rows := self.run.step(rows, until)).size:
            found.append(Changes(rows, self.run.now[rows], self.run.is_up(rows)))
        return self._turns(_gathered(found)[0])

    def keep(self, chosen: Array) -> None:
        self.run.keep(chosen)
        self.up = self.up[chosen]


class _Common:
    """The one process of a shared part. It advances once in each window, however often it is mentioned."""

    def __init__(self, process: Process) -> None:
        self.process, self.until = process, -1.0

    def advance(self, until: float) -> Changes:
        if until > self.until:
            self.until, self.changes = until, self.process.advance(until)
        return self.changes


class _Mention(Process):
    def __init__(self, common: _Common, runs: Array) -> None:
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


class _Vote(Process):
    """Each instance of a member has an owner, which works while `need` of its members do."""

    def __init__(self, members: list[tuple[Process, Array]], need: Array) -> None:
        self.members, self.need = members, need
        self.working: Any = sum(np.bincount(owner, member.up, len(need)) for member, owner in members)
        self.up = self.working >= need

    def advance(self, until: float) -> Changes:
        own = ((member.advance(until), owner) for member, owner in self.members)
        (who, time, up), _ = _gathered([changes._replace(who=owner[changes.who]) for changes, owner in own])
        working = self.working[who] + _running_sums(who, 2 * up - 1)
        self.working[who] = working
        return self._turns(Changes(who, time, working >= self.need[who]))

    def keep(self, chosen: Array) -> None:
        for member, owner in self.members:
            member.keep(chosen[owner])
        renumbered = np.cumsum(chosen) - 1
        self.members = [(member, renumbered[owner[chosen[owner]]]) for member, owner in self.members]
        self.need, self.working, self.up = self.need[chosen], self.working[chosen], self.up[chosen]


class _Meshed(Process):
    def __init__(self, mesh: Mesh, members: list[Process], sampler: LifetimeSampler) -> None:
        self.members, self.joined = members, lambda states: connected(sampler.route(mesh), states.astype(float)) > 0
        self.up = self.joined(np.array([member.up for member in members]))

    def advance(self, until: float) -> Changes:
        before = np.array([member.up for member in self.members])
        (who, time, up), source = _gathered([member.advance(until) for member in self.members])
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


class Outcomes(NamedTuple):
    """Each run's first failure, infinite if not reached; and by time and run, whether it is down, and how long."""

    lives: Array
    down: Array
    downtime: Array


class EventSimulator:
    """Plays out one design. `pace` is about how many events a run has in a unit of time."""

    def __init__(self, root: Block) -> None:
        self.root, self.sampler = root, LifetimeSampler(root)
        self.lively: set[int] = set()  # the blocks that hold something repaired or shared
        paces: dict[int, float] = {}
        sizes: dict[int, float] = {}
        depths: dict[int, int] = {}
        for block in bottom_up(root):
            law = getattr(block, "law", None)
            if isinstance(law, ConstantAvailability):
                raise LimitError(f"{label(block)!r} has only an availability. Give it a lifetime and a `repair`.")
            if (
                isinstance(law, Renewed)
                or is_shared(block)
                or any(id(member) in self.lively for member in block.members)
            ):
                self.lively.add(id(block))
            copies = float(block.length if isinstance(block, Span) else mean_size(count_of(block) or 1))
            paces[id(block)] = copies * sum(paces[id(member)] for member in block.members)
            sizes[id(block)] = max(copies, 1) * sum(sizes[id(member)] for member in block.members) or 1
            depths[id(block)] = 1 + max((depths[id(member)] for member in block.members), default=0)
            if isinstance(law, Renewed):
                paces[id(block)] = 2 / max(law.life.midlife() + float(law.mttr + getattr(law, "every", 0) / 2), 1e-300)
        self.pace, self.size = max(paces[id(root)], 1e-300), sizes[id(root)]
        if depths[id(root)] > _MAX_DEPTH or self.size > 5e6:
            raise LimitError(f"a repaired design of over {_MAX_DEPTH} levels or 5,000,000 units cannot be played out.")
        self.batch = int(np.clip(2**21 / self.size, 1, 2**16))

    def _process(
        self, block: Block, runs: Array, shared: dict[str, _Common], total: int, random: np.random.Generator
    ) -> Process:
        """`runs` says which of the `total` runs each instance is in."""
        size, everyone = len(runs), np.arange(len(runs))

        def inner(member: Block, owner: Array = everyone) -> Process:
            return self._process(member, runs[owner], shared, total, random)

        if id(block) not in self.lively and not (isinstance(block, Unit) and isinstance(block.law, Renewed)):
            return _Once(LifetimeSampler(block).sample(random, size))
        if isinstance(block, Subsystem) or (isinstance(block, Unit) and block.shared):
            if block.name not in shared:
                part = block.members[0] if isinstance(block, Subsystem) else Unit(block.name, block.law)
                shared[block.name] = _Common(self._process(part, np.arange(total), shared, total, random))
            return _Mention(shared[block.name], runs)
        if isinstance(block, Unit):
            assert isinstance(block.law, Renewed)
            return _Renewing(block.law, size, random)
        if isinstance(block, Named | Scope):
            return (
                inner(block.members[0])
                if isinstance(block, Named)
                else self._process(block.members[0], everyone, {}, size, random)
            )
        if isinstance(block, Mesh):
            return _Meshed(block, [inner(member) for member in block.members], self.sampler)
        if isinstance(block, Group):
            return _Vote(
                [(inner(member), everyone) for member in block.members], np.full(size, block.k or len(block.members))
            )
        if isinstance(block, Repeat):
            sizes = np.full(size, block.count) if isinstance(block.count, int) else block.count.draw(random, size)
            owner = np.repeat(everyone, sizes)
            return _Vote(
                [(inner(block.members[0], owner), owner)], sizes if block.k is None else np.full(size, block.k)
            )
        law = next(part.law for part in bottom_up(block) if isinstance(part, Unit))
        assert isinstance(law, Renewed)
        if isinstance(block, Span):  # whole units of length, each repaired on its own, and what is left over
            whole, rest = divmod(block.length, 1)
            pieces: list[tuple[Process, Array]] = [(_Renewing(law, size * whole, random), np.repeat(everyone, whole))]
            pieces += [(_Renewing(law, size, random, float(rest)), everyone)] if rest else []
            return _Vote(pieces, np.full(size, math.ceil(block.length)))
        assert isinstance(block, Pool) and isinstance(block.rule.count, int)
        count = block.rule.count
        run = PoolRun(
            block.rule, law.life.draw(random, size * count).reshape(size, count), np.full(size, count), random
        )
        run.repair = law.life, float(law.mttr)
        return _Pooled(run)

    def play(self, random: np.random.Generator, size: int, times: Array, patience: float) -> Outcomes:
        """Follow every run to the last of the times; and then, until `patience`, those that have not yet failed."""
        found = Outcomes(np.empty(size), np.zeros((len(times), size), bool), np.zeros((len(times), size)))
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            for start in range(0, size, self.batch):
                self._play(
                    random, Outcomes(*(part[..., start : start + self.batch] for part in found)), times, patience
                )
        return found

    def _play(self, random: np.random.Generator, found: Outcomes, times: Array, patience: float) -> None:
        live = np.arange(len(found.lives))
        process = self._process(self.root, live, {}, len(live), random)
        found.lives[:] = np.where(process.up, np.inf, 0)
        now, downtime, horizon = 0.0, np.zeros(len(live)), times.max(initial=0)
        found.down[times <= 0] = ~process.up
        window = max(1.0, 2**19 / len(live) / max(1, self.size / 30)) / self.pace
        while live.size and now < max(horizon, patience):
            check_time()
            until = min(
                now + min(window, max(now, 2 / self.pace)), times[times > now].min(initial=max(horizon, patience))
            )
            was_down = ~process.up
            who, time, up = process.advance(until)
            np.minimum.at(found.lives, live[who[~up]], time[~up])
            if now < horizon:
                downtime += was_down * (until - now) + np.bincount(who, (1 - 2 * up) * (until - time), len(live))
                down = ~process.up
                down[who[time == until]] = up[time == until]  # a figure at a test is the one just before it
                found.down[times == until], found.downtime[times == until] = down, downtime
            now = until
            if now >= horizon and not (waiting := found.lives[live] == np.inf).all():
                process.keep(waiting)
                live = live[waiting]
