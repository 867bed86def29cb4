"""The discrete-event simulator: it plays out every failure, test and repair of a repairable design."""

import math
from collections.abc import Callable, Hashable
from typing import assert_never

import numpy as np

from netrel.errors import LimitError
from netrel.laws.lifetimes import ConstantAvailability
from netrel.laws.sizes import mean_size
from netrel.model.core import Component, Copies, Core, Graph, Length, Pool, Scope, Shared, Vote, parts_of
from netrel.numerics.logs import Array
from netrel.running import check_time
from netrel.simulation import processes
from netrel.simulation.lifetimes import LifetimeSampler
from netrel.simulation.pools import PoolRun
from netrel.simulation.processes import Process, SharedHistory
from netrel.simulation.simulator import Effort, Outcomes, Simulator

_MAX_DEPTH, _MAX_UNITS = 150, 5_000_000
_MAX_EVENTS = 3e8  # spent in waiting for first failures; a hundred times as many may be spent on the times asked
_PATIENCE = 2000  # mean lives
_PILOT_RUNS, _PILOT_EVENTS = 300, 10_000


def _copies(block: Core) -> float:
    """How many instances of each member one instance of a block has, on average."""
    if isinstance(block, Length):
        return float(block.length)
    count = block.count if isinstance(block, Copies) else block.rule.count if isinstance(block, Pool) else None
    return float(mean_size(count or 1))


def _pace(unit: Component) -> float:
    """About how many events a unit has in a unit of time: two in each cycle of failure and repair."""
    if isinstance(unit.life, ConstantAvailability):
        raise LimitError(f"{unit.name!r} has only an availability. Give it a lifetime and a `repair`.")
    if unit.maintenance is None:
        return 0.0
    time_down = float(unit.maintenance.mttr + unit.maintenance.test_interval / 2)
    return 2 / max(unit.life.midlife() + time_down, 1e-300)


class EventSimulator(Simulator):
    def __init__(self, root: Core) -> None:
        self.root, self.sampler = root, LifetimeSampler(root)
        self.with_history: set[int] = set()  # the ids of the blocks that hold something repaired or shared
        paces: dict[int, float] = {}
        sizes: dict[int, float] = {}
        depths: dict[int, int] = {}
        for block in parts_of(root):
            key, inner = id(block), [id(member) for member in block.members]
            is_repaired = isinstance(block, Component) and block.maintenance
            if is_repaired or isinstance(block, Shared) or not self.with_history.isdisjoint(inner):
                self.with_history.add(key)
            paces[key] = (
                _pace(block) if isinstance(block, Component) else _copies(block) * sum(map(paces.__getitem__, inner))
            )
            sizes[key] = max(_copies(block), 1) * sum(map(sizes.__getitem__, inner)) or 1
            depths[key] = 1 + max(map(depths.__getitem__, inner), default=0)
        self.pace = max(paces[id(root)], 1e-300)  # about how many events a run has in a unit of time
        self.size = sizes[id(root)]  # and how many units
        if depths[id(root)] > _MAX_DEPTH or self.size > _MAX_UNITS:
            raise LimitError(
                f"a repaired design of over {_MAX_DEPTH} levels or {_MAX_UNITS:,} units cannot be played out."
            )
        self.batch = int(np.clip(2**21 / self.size, 1, 2**16))

    @property
    def pilot(self) -> tuple[int, float]:
        return _PILOT_RUNS, _PILOT_EVENTS / self.pace

    def effort(self, runs: int, horizon: float, mean_life: Callable[[], float]) -> Effort:
        """First failures are waited for only if all the runs can be expected to reach theirs."""
        if not (events := self.pace * horizon * runs) < 100 * _MAX_EVENTS:
            raise LimitError(f"these runs would take {events:.2g} events. Use fewer runs, or an earlier --at.")
        mean = mean_life()
        if self.pace * mean * runs < _MAX_EVENTS:
            return Effort(self.size + self.pace * max(horizon, mean), _PATIENCE * mean)
        return Effort(self.size + self.pace * horizon, 0.0)

    def play(self, random: np.random.Generator, runs: int, times: Array, patience: float) -> Outcomes:
        """Follow every run to the last of the times; and then, until `patience`, those that have not yet failed."""
        found = Outcomes(np.empty(runs), np.zeros((len(times), runs), bool), np.zeros((len(times), runs)))
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            for start in range(0, runs, self.batch):
                batch = Outcomes(*(part[..., start : start + self.batch] for part in found))
                self._play(random, batch, times, patience)
        return found

    def _play(self, random: np.random.Generator, found: Outcomes, times: Array, patience: float) -> None:
        live = np.arange(len(found.lives))
        process = _Builder(self, random, len(live)).process(self.root, live)
        found.lives[:] = np.where(process.up, np.inf, 0)
        found.down[times <= 0] = ~process.up
        now, downtime, horizon = 0.0, np.zeros(len(live)), times.max(initial=0)
        end = max(horizon, patience)
        longest_window = max(1.0, 2**19 / len(live) / max(1, self.size / 30)) / self.pace  # whose events fit in memory
        while live.size and now < end:
            check_time()
            # Windows double in length, and stop at each time that is asked.
            until = min(now + min(longest_window, max(now, 2 / self.pace)), times[times > now].min(initial=end))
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


class _Builder:
    """Starts the processes of some runs. Each shared part gets one history for each run."""

    def __init__(self, simulator: EventSimulator, random: np.random.Generator, total: int) -> None:
        self.simulator, self.random, self.total = simulator, random, total
        self.shared: dict[Hashable, SharedHistory] = {}

    def process(self, block: Core, runs: Array) -> Process:
        """Instances of a block. `runs` says which run each is in."""
        size, each = len(runs), np.arange(len(runs))
        if id(block) not in self.simulator.with_history:
            return processes.FailsOnce(LifetimeSampler(block).sample(self.random, size))
        match block:
            case Component():
                return processes.RepairedUnit(block, size, self.random)
            case Length():
                return self.length(block, size)
            case Vote():
                members = [(self.process(member, runs), each) for member in block.members]
                return processes.Voting(members, np.full(size, block.k or len(members)))
            case Copies():
                return self.copies(block, runs)
            case Graph():
                links = [self.process(member, runs) for member in block.members]
                return processes.Connected(self.simulator.sampler.connectivity(block), links)
            case Pool():
                return self.pool(block, size)
            case Shared():
                if block.identity not in self.shared:
                    self.shared[block.identity] = SharedHistory(self.process(block.members[0], np.arange(self.total)))
                return processes.Mention(self.shared[block.identity], runs)
            case Scope():
                return _Builder(self.simulator, self.random, size).process(block.members[0], each)
            case _:
                assert_never(block)

    def copies(self, block: Copies, runs: Array) -> Process:
        size = len(runs)
        sizes = np.full(size, block.count) if isinstance(block.count, int) else block.count.draw(self.random, size)
        owner = np.repeat(np.arange(size), sizes)
        needed = sizes if block.k is None else np.full(size, block.k)
        return processes.Voting([(self.process(block.members[0], runs[owner]), owner)], needed)

    def length(self, block: Length, size: int) -> Process:
        """Whole units of length in series, each repaired on its own; and a shorter piece for what is left over."""
        (unit,), each = block.members, np.arange(size)
        whole, rest = divmod(block.length, 1)
        pieces: list[tuple[Process, Array]] = [
            (processes.RepairedUnit(unit, size * whole, self.random), np.repeat(each, whole))
        ]
        if rest:
            pieces.append((processes.RepairedUnit(unit, size, self.random, float(rest)), each))
        return processes.Voting(pieces, np.full(size, math.ceil(block.length)))

    def pool(self, block: Pool, size: int) -> Process:
        """A repaired pool is a fixed count of one unit."""
        (unit,), count = block.members, block.rule.count
        assert isinstance(unit, Component) and unit.maintenance and isinstance(count, int)
        lives = unit.life.draw(self.random, size * count).reshape(size, count)
        run = PoolRun(block.rule, lives, np.full(size, count), self.random)
        run.repair = unit.life, float(unit.maintenance.mttr)
        return processes.RepairedPool(run)
