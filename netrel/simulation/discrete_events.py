"""The discrete-event simulator: it plays out every failure, test and repair of a repairable design."""

import math
from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import assert_never

import numpy as np

from netrel.errors import LimitError
from netrel.laws.lifetimes import ConstantAvailability
from netrel.laws.means import mean_of
from netrel.laws.sizes import mean_size
from netrel.model.core import Component, Copies, Core, Graph, Length, Pool, Rated, Scope, Shared, Supply, Vote, parts_of
from netrel.numerics.logs import Array
from netrel.running import check_time
from netrel.simulation import processes
from netrel.simulation.layouts import SupplyLayout
from netrel.simulation.levels import has_a_flow
from netrel.simulation.lifetimes import LifetimeSampler
from netrel.simulation.maintained_pools import MaintainedPool
from netrel.simulation.processes import Process, SharedHistory, draw_lives
from netrel.simulation.simulator import Effort, Outcomes, Simulator
from netrel.simulation.supplies import Supplying
from netrel.simulation.units import RepairedUnit

_MAX_DEPTH, _MAX_UNITS = 150, 5_000_000
_MAX_EVENTS = 3e8  # spent in waiting for first failures; a hundred times as many may be spent on the times asked
_PATIENCE = 2000  # mean lives
_WINDOW = 10, 40  # in cycles of the slowest unit
_USUAL_CYCLES, _MOST_CYCLES = 1000, 10_000  # of the quickest, up to the end of that window
_TRIAL_LIVES, _LEAST_SPREAD, _MOST_UNDER_WAY = 2000, 0.05, 0.02  # the last is of the first lives, as the window opens
_EVENTS_IN_A_WAIT = 40_000, 8_000  # of a unit, and of a pool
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
    time_down = unit.maintenance.typical_repair + float(unit.maintenance.longest_interval) / 2
    return 2 / max(unit.life.midlife() + time_down, 1e-300)


def late_window(root: Core) -> tuple[float, float]:
    """Two times between which a run with a staggered start stands for the long run.

    The first is after many cycles of its slowest unit, if the quickest allows that; and always after many outages.
    """
    plans = [(x.life, x.maintenance) for x in parts_of(root) if isinstance(x, Component) and x.maintenance]
    outages = [
        (mean_of(plan.repair) if plan.repair else 0)
        + float(max((max(x.every, x.first) for x in plan.tests), default=0))
        for _, plan in plans
    ]
    cycles = [mean_of(life) + outage for (life, _), outage in zip(plans, outages)]
    end = max(min(_WINDOW[1] * max(cycles), _USUAL_CYCLES * min(cycles)), _WINDOW[1] * max(outages))
    if end > _MOST_CYCLES * min(cycles):
        raise LimitError("its repairs and tests are on scales of time too far apart for its long run to be simulated.")
    return end * _WINDOW[0] / _WINDOW[1], end


def slow_to_forget(root: Core, random: np.random.Generator) -> list[str]:
    """The units of its pools whose lives are too regular, or have too long a tail, to settle by the late window."""
    start, found = late_window(root)[0], []
    for unit in (part for pool in parts_of(root) if isinstance(pool, Pool) for part in parts_of(pool)):
        if isinstance(unit, Component) and unit.maintenance and not unit.maintenance.tests:
            lives, left = processes.draw_lives_under_way(unit.life, random, _TRIAL_LIVES, 1.0)
            if lives.std() < _LEAST_SPREAD * lives.mean() or (left > start).mean() > _MOST_UNDER_WAY:
                found.append(unit.name)
    return list(dict.fromkeys(found))


class EventSimulator(Simulator):
    def __init__(self, root: Core) -> None:
        self.root, self.sampler = root, LifetimeSampler(root)
        self.with_history: set[int] = set()  # the ids of the blocks that hold something repaired or shared
        paces: dict[int, float] = {}
        sizes: dict[int, float] = {}
        depths: dict[int, int] = {}
        self.highest_pace = 0.0  # of its busiest unit or pool
        self.event_work = 1.0  # beside that of a plain unit's event
        self.longest_wait = math.inf  # the time that a few runs can be followed for, in some seconds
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
            if isinstance(block, Pool | Graph | Supply) and key in self.with_history:  # each event looks at all members
                is_a_flow = isinstance(block, Supply) and has_a_flow(block)
                self.event_work = max(self.event_work, 2 + sizes[key] * (2 if is_a_flow else 1 / 4))
            if isinstance(block, Pool | Component):
                self.highest_pace = max(self.highest_pace, paces[key])
                events = _EVENTS_IN_A_WAIT[isinstance(block, Pool)]
                self.longest_wait = min(self.longest_wait, events / max(paces[key], 1e-300))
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

    def work(self, horizon: float) -> float:
        return self.size + self.pace * horizon * self.event_work

    def longest_run(self, horizon: float) -> float:
        """The most events up to a time that must be played one after another."""
        return self.highest_pace * horizon

    def play(self, random: np.random.Generator, runs: int, times: Array, patience: float) -> Outcomes:
        """Follow every run to the last of the times; and then, until `patience`, those that have not yet failed."""
        found = Outcomes(np.empty(runs), np.zeros((len(times), runs), bool), *np.zeros((2, len(times), runs)))
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            for start in range(0, runs, self.batch):
                batch = Outcomes(*(part[..., start : start + self.batch] for part in found))
                self._play(random, batch, times, patience)
        return found

    def started(self, process: RepairedUnit | MaintainedPool) -> Process:
        """Each of these passes through here when it is made. All units start new."""
        return process

    def _play(self, random: np.random.Generator, found: Outcomes, times: Array, patience: float) -> None:
        live = np.arange(len(found.lives))
        process = _Builder(self, random, len(live)).process(self.root, live)
        found.lives[:] = np.where(process.up, np.inf, 0)
        found.down[times <= 0], found.outages[times == 0] = ~process.up, ~process.up
        now, downtime, outages, horizon = 0.0, np.zeros(len(live)), 1.0 * ~process.up, times.max(initial=0)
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
                outages += np.bincount(who, ~up, len(live))
                found.outages[times == until] = outages
                down = ~process.up
                down[who[time == until]] = up[time == until]  # a figure at a test is the one just before it
                found.down[times == until], found.downtime[times == until] = down, downtime
            now = until
            if now >= horizon and not (waiting := found.lives[live] == np.inf).all():
                process.keep(waiting)
                live = live[waiting]


class LateSimulator(EventSimulator):
    """For the long run. Units that start new together can stay in step for hundreds of lives, so these do not."""

    def started(self, process: RepairedUnit | MaintainedPool) -> Process:
        process.stagger()
        return process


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
                return self.unit(block, Fraction(1), size)
            case Length():
                return self.unit(block.members[0], block.length, size)
            case Vote():
                members = [(self.process(member, runs), each) for member in block.members]
                return processes.Voting(members, np.full(size, block.k or len(members)))
            case Copies():
                return self.copies(block, runs)
            case Graph():
                links = [self.process(member, runs) for member in block.members]
                return processes.Connected(self.simulator.sampler.connectivity(block), links)
            case Pool():
                return self.simulator.started(MaintainedPool(block, size, self.random))
            case Shared():
                if block.identity not in self.shared:
                    self.shared[block.identity] = SharedHistory(self.process(block.members[0], np.arange(self.total)))
                return processes.Mention(self.shared[block.identity], runs)
            case Scope():
                return _Builder(self.simulator, self.random, size).process(block.members[0], each)
            case Rated():  # outside a supply, it only works or fails
                return self.process(block.members[0], runs)
            case Supply():
                return self.supply(block, runs)
            case _:
                assert_never(block)

    def supply(self, block: Supply, runs: Array) -> Process:
        layout, members = SupplyLayout(block, len(runs), self.random), []
        for whole, has_levels in layout.wholes:
            pool = MaintainedPool(whole, len(runs), self.random, layout.scale) if has_levels else None
            members.append(self.simulator.started(pool) if pool else self.process(whole, runs))
        return Supplying(layout, members)

    def copies(self, block: Copies, runs: Array) -> Process:
        size = len(runs)
        sizes = np.full(size, block.count) if isinstance(block.count, int) else block.count.draw(self.random, size)
        owner = np.repeat(np.arange(size), sizes)
        needed = sizes if block.k is None else np.full(size, block.k)
        return processes.Voting([(self.process(block.members[0], runs[owner]), owner)], needed)

    def unit(self, unit: Component, length: Fraction, size: int) -> Process:
        """Pieces in series, each restored on its own: of its length, and of its rate by the tests that find them."""
        assert unit.maintenance is not None
        (whole, rest), each = divmod(length, 1), np.arange(size)
        pieces: list[tuple[Process, Array]] = []
        for share, maintenance in unit.maintenance.by_share():
            for part, copies in ((share, whole), (share * rest, int(bool(rest)))):
                if copies and maintenance:
                    repaired = RepairedUnit(unit.life, maintenance, size * copies, self.random, float(part))
                    process = self.simulator.started(repaired)
                else:
                    process = processes.FailsOnce(draw_lives(unit.life, self.random, size * copies, float(part or 1)))
                pieces += [(process, np.repeat(each, copies))] if copies else []
        if length == 1 and len(pieces) == 1:
            return pieces[0][0]
        needed = math.ceil(length) * len(unit.maintenance.by_share())
        return processes.Voting(pieces, np.full(size, needed)) if pieces else processes.FailsOnce(np.full(size, np.inf))
