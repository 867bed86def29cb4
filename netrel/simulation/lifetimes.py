"""The lifetime sampler: it draws a life for every unit, and combines them as the blocks say. Nothing is repaired."""

import itertools
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import assert_never

import numpy as np

from netrel.errors import LimitError
from netrel.laws.sizes import OrNone, mean_size
from netrel.model.core import Component, Copies, Core, Graph, Length, Pool, Rated, Scope, Shared, Supply, Vote, parts_of
from netrel.numerics.logs import Array
from netrel.running import Recursion, check_time, unwind
from netrel.simulation.connectivity import Connectivity
from netrel.simulation.layouts import SupplyLayout
from netrel.simulation.levels import has_a_flow
from netrel.simulation.maintained_pools import MaintainedPool
from netrel.simulation.pools import PoolRun, one_at_a_time
from netrel.simulation.processes import Process
from netrel.simulation.simulator import Effort, Outcomes, Simulator
from netrel.simulation.supplies import lives_of

MAX_DRAWS = 20_000_000  # for one run
_MANY = 10_000  # past this many copies of one unit, the copy that decides is drawn directly
_LOOKS_AT_A_SUPPLY, _LOOKS_AT_A_FLOW = 8, 200  # each counts as much work as a draw
_FLOATS_AT_ONCE = 2**23
_PILOT_RUNS, _PILOT_DRAWS = (200, 10_000), 2e8


def _one_of_many(block: Copies) -> Component | None:
    """The unit of a block that has very many copies of just that."""
    (member,) = block.members
    return member if isinstance(member, Component) and mean_size(block.count) > _MANY else None


def _copies_drawn(block: Core) -> float:
    """How many times, on average, each member is drawn for one instance of the block."""
    if isinstance(block, Copies) and not _one_of_many(block):
        return float(mean_size(block.count))
    return float(mean_size(block.rule.count or 1)) if isinstance(block, Pool) else 1.0


def _arrays_held(block: Core) -> int:
    """How many arrays of lives a block keeps while its members are drawn."""
    if isinstance(block, Graph) or (isinstance(block, Vote) and block.k not in (None, 1)):
        return 2 * len(block.members)
    return 1 + 8 * int(mean_size(block.rule.count or len(block.members))) if isinstance(block, Pool) else 1


class LifetimeSampler(Simulator):
    def __init__(self, root: Core) -> None:
        self.root, order = root, parts_of(root)
        self.graphs: dict[int, Connectivity] = {}
        draws: dict[int, float] = {}
        held: dict[int, int] = {}
        for block in order:
            draws[id(block)] = (sum(draws[id(member)] for member in block.members) or 1.0) * _copies_drawn(block)
            held[id(block)] = _arrays_held(block) + max((held[id(member)] for member in block.members), default=0)
            if isinstance(block, Supply):  # it holds all its members' lives, and looks at them again and again
                held[id(block)] += 8 * int(min(draws[id(block)], MAX_DRAWS))
                draws[id(block)] *= _LOOKS_AT_A_FLOW if has_a_flow(block) else _LOOKS_AT_A_SUPPLY
        self.shared = sum(isinstance(block, Shared) for block in order)
        self.draws = draws[id(root)]  # lives, in one run
        self.batch = int(np.clip(_FLOATS_AT_ONCE // (held[id(root)] + self.shared), 16, 2**15))

    def connectivity(self, graph: Graph) -> Connectivity:
        if id(graph) not in self.graphs:
            self.graphs[id(graph)] = Connectivity(graph)
        return self.graphs[id(graph)]

    def check(self) -> None:
        if self.draws > MAX_DRAWS:
            raise LimitError(
                f"one run would draw {self.draws:.3g} lifetimes, past the limit of {MAX_DRAWS:,}. "
                "Evaluate the design exactly, with `netrel eval`."
            )

    @property
    def pilot(self) -> tuple[int, float]:
        return int(np.clip(_PILOT_DRAWS / self.draws, *_PILOT_RUNS)), 0.0

    def effort(self, runs: int, horizon: float, mean_life: Callable[[], float]) -> Effort:
        return Effort(self.draws, 0.0)

    def work(self, horizon: float) -> float:
        return self.draws / 10

    def play(self, random: np.random.Generator, runs: int, times: Array, patience: float) -> Outcomes:
        check_time()
        return Outcomes(self.sample(random, runs), np.zeros((len(times), 0), bool), *np.zeros((2, len(times), 0)))

    def sample(self, random: np.random.Generator, size: int) -> Array:
        """So many lifetimes. A design that never fails has an infinite one."""
        result = np.empty(size)
        with np.errstate(divide="ignore", over="ignore"):
            for start in range(0, size, self.batch):
                n = min(self.batch, size - start)
                runs = np.arange(n) if self.shared else None
                result[start : start + n] = unwind(_Batch(self, random, n).lives(self.root, n, runs))
        return result


class _Batch:
    """Some runs. `runs` tells which run each wanted lifetime is for, so that a shared part has one life in each."""

    def __init__(self, sampler: LifetimeSampler, random: np.random.Generator, size: int) -> None:
        self.sampler, self.random, self.size = sampler, random, size
        self.shared: dict[Hashable, Array] = {}

    def lives(self, block: Core, n: int, runs: Array | None) -> Recursion[Array]:
        """The lives of n instances of a block."""
        match block:
            case Component():
                return block.life.draw(self.random, n)
            case Length():
                hazards = self.random.standard_exponential(n)  # the cumulative hazard at which each fails
                if not block.length:
                    return np.full(n, np.inf)
                return block.members[0].life.time_at(-hazards / float(block.length))
            case Vote():
                return (yield self.vote(block, n, runs))
            case Copies():
                return (yield self.copies(block, n, runs))
            case Graph():
                return self.sampler.connectivity(block).lives((yield self.of_members(block, n, runs)))
            case Pool():
                return (yield self.pool(block, n))
            case Shared():
                if block.identity not in self.shared:
                    self.shared[block.identity] = yield self.lives(block.members[0], self.size, np.arange(self.size))
                return self.shared[block.identity][runs]
            case Scope():
                return (yield _Batch(self.sampler, self.random, n).lives(block.members[0], n, np.arange(n)))
            case Rated():  # outside a supply, it only works or fails
                return (yield self.lives(block.members[0], n, runs))
            case Supply():
                return (yield self.supply(block, n, runs))
            case _:
                assert_never(block)

    def supply(self, block: Supply, n: int, runs: Array | None) -> Recursion[Array]:
        layout, members = SupplyLayout(block, n, self.random), list[Array | Process]()
        with np.errstate(invalid="ignore"):
            for whole, has_levels in layout.wholes:
                pool = MaintainedPool(whole, n, self.random, layout.scale) if has_levels else None
                members.append(pool or (yield self.lives(whole, n, runs)))
            return lives_of(layout, members)

    def of_members(self, block: Core, n: int, runs: Array | None) -> Recursion[Array]:
        rows = np.empty((len(block.members), n))
        for row, member in zip(rows, block.members):
            row[:] = yield self.lives(member, n, runs)
        return rows

    def vote(self, block: Vote, n: int, runs: Array | None) -> Recursion[Array]:
        if block.k not in (None, 1):
            return _kth_longest((yield self.of_members(block, n, runs)), block.k)
        result = yield self.lives(block.members[0], n, runs)  # a running least or most needs only one array
        for member in block.members[1:]:
            (np.maximum if block.k else np.minimum)(result, (yield self.lives(member, n, runs)), out=result)
        return result

    def copies(self, block: Copies, n: int, runs: Array | None) -> Recursion[Array]:
        count, unit = block.count, _one_of_many(block)
        if isinstance(count, OrNone):  # an empty series works for ever, and an empty vote never
            lives = yield self.copies(replace(block, count=count.base), n, runs)
            return np.where(count.draw(self.random, n) > 0, lives, np.inf if block.k is None else 0.0)
        if isinstance(count, int) and not unit:
            return (yield self.fixed_copies(block, count, n, runs))
        try:
            sizes = np.full(n, count) if isinstance(count, int) else count.draw(self.random, n)
        except ValueError:
            raise LimitError(f"the sizes of {count} are too large to draw. Use `netrel eval`.") from None
        if unit:
            return self.order_statistic(unit, block.k, sizes)
        if sizes.max() > MAX_DRAWS:
            raise LimitError(f"{count} drew a size past the limit of {MAX_DRAWS:,}. Use `netrel eval`.")
        return (yield self.random_copies(block, sizes, runs))

    def fixed_copies(self, block: Copies, count: int, n: int, runs: Array | None) -> Recursion[Array]:
        result, step = np.empty(n), max(1, self.sampler.batch // count)
        for start in range(0, n, step):
            wanted = min(step, n - start)
            inner = None if runs is None else np.tile(runs[start : start + step], count)
            lives = yield self.lives(block.members[0], wanted * count, inner)
            result[start : start + step] = _kth_longest(lives.reshape(count, wanted), block.k)
        return result

    def order_statistic(self, unit: Component, k: int | None, sizes: Array) -> Array:
        """S at the k-th longest of N lives is the k-th smallest of N uniforms, which is a beta variable."""
        need = sizes if k is None else np.minimum(k, sizes)
        lives = unit.life.time_at(-np.log1p(self.random.gamma(sizes - need + 1) / self.random.gamma(need)))
        return np.where(sizes < (k or 0), 0, lives)

    def random_copies(self, block: Copies, sizes: Array, runs: Array | None) -> Recursion[Array]:
        """The copies of as many instances as fill a batch are drawn end to end."""
        result, ends, start = np.empty(len(sizes)), np.cumsum(sizes), 0
        while start < len(sizes):
            stop = max(start + 1, int(np.searchsorted(ends, ends[start] - sizes[start] + self.sampler.batch, "right")))
            some = sizes[start:stop]
            inner = None if runs is None else np.repeat(runs[start:stop], some)
            lives = yield self.lives(block.members[0], int(some.sum()), inner)
            result[start:stop] = _kth_longest_of_each(lives, some, block.k)
            start = stop
        return result

    def pool(self, block: Pool, n: int) -> Recursion[Array]:
        rule, count = block.rule, block.rule.count or len(block.members)
        sizes = np.full(n, count) if isinstance(count, int) else count.draw(self.random, n)
        if sizes.max(initial=0) * n > MAX_DRAWS * 5:
            raise LimitError(f"a pool of {sizes.max():,} is too large to play out. Use `netrel eval`.")
        lives = np.empty((max(1, sizes.max(initial=0)), n))
        for row, member in zip(lives, itertools.cycle(block.members)):
            row[:] = yield self.lives(member, n, None)
        if rule.k == 1 and rule.standby:
            return one_at_a_time(rule, np.where(np.arange(len(lives))[:, None] < sizes, lives, 0), self.random)
        with np.errstate(invalid="ignore"):
            return PoolRun(rule, lives.T, sizes, self.random).lives()


def _kth_longest(lives: Array, k: int | None) -> Array:
    """Of each column; the shortest if k is None."""
    if k in (None, 1):
        return lives.max(axis=0) if k else lives.min(axis=0)
    return np.partition(lives, len(lives) - k, axis=0)[len(lives) - k].copy()


def _kth_longest_of_each(lives: Array, sizes: Array, k: int | None) -> Array:
    """The same, of groups of these sizes that stand end to end. A group of fewer than k has no life."""
    firsts = np.cumsum(sizes) - sizes
    if k in (None, 1):
        return (np.maximum if k else np.minimum).reduceat(lives, firsts)
    ranked = lives[np.lexsort((-lives, np.repeat(firsts, sizes)))]
    return np.where(sizes < k, 0, ranked[firsts + np.minimum(k, sizes) - 1])
