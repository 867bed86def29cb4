"""Drawing lifetimes from the blocks themselves. It uses neither the reducer nor any formula, so it checks both."""

import itertools
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from netrel.errors import LimitError
from netrel.laws.sizes import OrNone, mean_size
from netrel.model.blocks import (
    Block,
    CommonCauseBlock,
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
    is_shared,
)
from netrel.model.wiring import is_one_way
from netrel.numerics.logs import Array
from netrel.running import Recursion, unwind
from netrel.simulation.pools import PoolRun, one_at_a_time

MAX_DRAWS = 20_000_000  # for one run
_MANY = 10_000  # past this many copies of one unit, the copy that decides is drawn directly


def _single_unit(block: Repeat) -> Unit | None:
    member = block.members[0]
    while isinstance(member, Named):
        member = member.members[0]
    return member if isinstance(member, Unit) and not member.shared and mean_size(block.count) > _MANY else None


class LifetimeSampler:
    def __init__(self, root: Block) -> None:
        self.root = root
        self.routes: dict[int, Any] = {}
        draws: dict[int, float] = {}
        held: dict[int, int] = {}  # how many arrays are alive at once
        shared = 0
        for block in bottom_up(root):
            draws[id(block)] = sum(draws[id(member)] for member in block.members) or 1.0
            keeps_all = isinstance(block, Mesh) or (isinstance(block, Group) and block.k not in (None, 1))
            own = 2 * len(block.members) if keeps_all else 1
            held[id(block)] = own + max((held[id(member)] for member in block.members), default=0)
            if isinstance(block, Repeat) and not _single_unit(block):
                draws[id(block)] *= float(mean_size(block.count))
            elif isinstance(block, Pool):
                draws[id(block)] *= float(mean_size(block.rule.count or 1))
                held[id(block)] += 8 * int(mean_size(block.rule.count or len(block.members)))
            shared += is_shared(block)
        self.tied, self.draws = shared > 0, draws[id(root)]
        self.batch = int(np.clip(2**23 // (held[id(root)] + shared), 16, 2**15))

    def route(self, mesh: Mesh) -> Any:
        if id(mesh) not in self.routes:
            self.routes[id(mesh)] = _routes(mesh)
        return self.routes[id(mesh)]

    def check(self) -> None:
        if self.draws > MAX_DRAWS:
            raise LimitError(f"one run would draw {self.draws:.3g} lifetimes, past the limit of {MAX_DRAWS:,}. "
                             "Evaluate the design exactly, with `netrel eval`.")  # fmt: skip

    def sample(self, random: np.random.Generator, size: int) -> Array:
        """So many lifetimes. A design that never fails has an infinite one."""
        result = np.empty(size)
        with np.errstate(divide="ignore", over="ignore"):
            for start in range(0, size, self.batch):
                n = min(self.batch, size - start)
                runs = np.arange(n) if self.tied else None
                result[start : start + n] = unwind(_Batch(self, random, n).lives(self.root, n, runs))
        return result


class _Batch:
    """Some runs. `runs` tells which run each wanted lifetime is for, so that shared units are the same within one."""

    def __init__(self, sampler: LifetimeSampler, random: np.random.Generator, size: int) -> None:
        self.sampler, self.random, self.size = sampler, random, size
        self.shared: dict[str, Array] = {}

    def lives(self, block: Block, n: int, runs: Array | None) -> Recursion[Array]:
        if isinstance(block, Unit):
            if not block.shared:
                return block.law.draw(self.random, n)
            if block.name not in self.shared:
                self.shared[block.name] = block.law.draw(self.random, self.size)
            return self.shared[block.name][runs]
        if isinstance(block, Subsystem):
            if block.name not in self.shared:
                self.shared[block.name] = yield self.lives(block.members[0], self.size, np.arange(self.size))
            return self.shared[block.name][runs]
        if isinstance(block, Span):
            cumulative_hazard = self.random.standard_exponential(n)
            return (
                block.members[0].law.time_at(-cumulative_hazard / float(block.length))
                if block.length
                else np.full(n, np.inf)
            )
        if isinstance(block, Scope):
            return (yield _Batch(self.sampler, self.random, n).lives(block.members[0], n, np.arange(n)))
        if isinstance(block, Pool):
            return (yield self.pooled(block, n))
        if isinstance(block, Repeat):
            return (yield self.repeated(block, n, runs))
        assert not isinstance(block, CommonCauseBlock)
        if isinstance(block, Named) or (isinstance(block, Group) and block.k in (None, 1)):
            result = yield self.lives(block.members[0], n, runs)
            for member in block.members[1:]:
                (np.maximum if block.k else np.minimum)(result, (yield self.lives(member, n, runs)), out=result)  # type: ignore[union-attr]
            return result
        assert isinstance(block, Group | Mesh)
        members = np.empty((len(block.members), n))
        for row, member in zip(members, block.members):
            row[:] = yield self.lives(member, n, runs)
        return (
            connected(self.sampler.route(block), members) if isinstance(block, Mesh) else _kth_longest(members, block.k)
        )

    def repeated(self, block: Repeat, n: int, runs: Array | None) -> Recursion[Array]:
        count, k, result = block.count, block.k, np.empty(n)
        if isinstance(count, OrNone):
            lives = yield self.repeated(replace(block, count=count.base), n, runs)
            return np.where(count.draw(self.random, n) > 0, lives, np.inf if k is None else 0.0)
        if isinstance(count, int) and not _single_unit(block):
            for start in range(0, n, step := max(1, self.sampler.batch // count)):
                wanted = min(step, n - start)
                inner = None if runs is None else np.tile(runs[start : start + step], count)
                lives = yield self.lives(block.members[0], wanted * count, inner)
                result[start : start + step] = _kth_longest(lives.reshape(count, wanted), k)
            return result
        try:
            sizes = np.full(n, count) if isinstance(count, int) else count.draw(self.random, n)
        except ValueError:
            raise LimitError(f"the sizes of {count} are too large to draw. Use `netrel eval`.") from None
        if unit := _single_unit(block):
            # S at the k-th longest of N lives is the k-th smallest of N uniforms, which is a beta variable.
            need = sizes if k is None else np.minimum(k, sizes)
            lives = unit.law.time_at(-np.log1p(self.random.gamma(sizes - need + 1) / self.random.gamma(need)))
            return np.where(sizes < (k or 0), 0, lives)
        if sizes.max() > MAX_DRAWS:
            raise LimitError(f"{count} drew a size past the limit of {MAX_DRAWS:,}. Use `netrel eval`.")
        ends, start = np.cumsum(sizes), 0
        while start < n:
            stop = max(start + 1, int(np.searchsorted(ends, ends[start] - sizes[start] + self.sampler.batch, "right")))
            some = sizes[start:stop]
            inner = None if runs is None else np.repeat(runs[start:stop], some)
            lives = yield self.lives(block.members[0], int(some.sum()), inner)
            firsts = np.cumsum(some) - some
            if k in (None, 1):
                result[start:stop] = (np.maximum if k else np.minimum).reduceat(lives, firsts)
            else:
                ranked = lives[np.lexsort((-lives, np.repeat(firsts, some)))]
                result[start:stop] = np.where(some < k, 0, ranked[firsts + np.minimum(k, some) - 1])
            start = stop
        return result

    def pooled(self, block: Pool, n: int) -> Recursion[Array]:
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


def connected(route: Any, members: Array) -> Array:
    """How long the first terminal reaches the others: the longest-lived path to each, by relaxing every link."""
    arcs, failing, ends, size = route
    reach, step = np.zeros((size, members.shape[1])), np.empty(members.shape[1])
    reach[0] = members[failing[0]] if 0 in failing else np.inf
    result, live = np.empty_like(step), np.arange(len(step))
    while live.size:
        before = reach.copy()
        for u, v, link in arcs:
            np.minimum(reach[u], members[link], out=step)
            if v in failing:
                np.minimum(step, members[failing[v]], out=step)
            np.maximum(reach[v], step, out=reach[v])
        result[live] = reach[ends].min(axis=0)
        moved = (reach != before).any(axis=0)
        live, reach, members, step = live[moved], reach.compress(moved, 1), members.compress(moved, 1), step[moved]
    return result


def _routes(mesh: Mesh) -> tuple[list[tuple[int, int, int]], dict[int, int], list[int], int]:
    """The arcs, outward from the source and then back; the rows of the failing nodes; the terminals; the size."""
    graph = mesh.graph
    near_first = [*nx.single_source_shortest_path_length(graph, mesh.terminals[0]), *graph]
    number = {node: i for i, node in enumerate(dict.fromkeys(near_first))}
    arcs = [(number[u], number[v], i) for i, (u, v) in enumerate(graph.edges())]
    fallible = [number[node] for node, data in graph.nodes(data=True) if "block" in data]
    failing = {node: row for row, node in enumerate(fallible, len(arcs))}
    arcs += [(v, u, i) for (u, v, i), (*_, data) in zip(arcs, graph.edges(data=True)) if not is_one_way(graph, data)]
    arcs.sort(key=lambda arc: (arc[0] > arc[1], arc[0] if arc[0] < arc[1] else -arc[0]))
    return arcs, failing, [number[node] for node in mesh.terminals], len(number)


def _kth_longest(lives: Array, k: int | None) -> Array:
    if k in (None, 1):
        return lives.max(axis=0) if k else lives.min(axis=0)
    return np.partition(lives, len(lives) - k, axis=0)[len(lives) - k].copy()
