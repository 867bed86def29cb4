"""What the blocks inside a supply deliver, given the state of their parts in many runs. Levels are whole numbers."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netrel.laws.capacities import Table, common_divisor
from netrel.model.core import Graph, Rated, Supply, carrying_blocks, parts_of
from netrel.model.wiring import is_one_way
from netrel.numerics.logs import Array

_FINEST, _FINEST_FLOW = 2**48, 2**24  # levels up to the peak demand; and those that scipy's flows can add up
_ARCS_AT_ONCE = 2**19


class Scale(NamedTuple):
    """One level stands for the amount `grid`. The level `top` meets every demand."""

    grid: Fraction
    top: int

    @staticmethod
    def of(supply: Supply) -> "Scale":
        peak, tables = supply.demand.peak, (part.table for part in parts_of(supply) if isinstance(part, Rated))
        grid = max(common_divisor(amount for table in tables for amount, _ in table), peak / _FINEST)
        return Scale(grid, max(math.ceil(peak / grid), 1))

    def draw(self, table: Table, random: np.random.Generator, size: int) -> Array:
        levels = np.array([min(math.ceil(amount / self.grid), self.top) for amount, _ in table])
        return random.choice(levels, size, p=[float(p) for _, p in table]) if table[1:] else np.full(size, levels[0])


def joined(levels: Array, k: int | None, top: int, present: Array | bool = True) -> Array:
    """The least of some members' levels if `k` is None; else their sum, where k of them deliver anything."""
    if k is None:
        return np.asarray(levels.min(axis=0, initial=top, where=present))
    return np.minimum(levels.sum(axis=0, where=present), top) * ((levels > 0).sum(axis=0, where=present) >= k)


def has_a_flow(supply: Supply) -> bool:
    return any(isinstance(block, Graph) for block in carrying_blocks(supply.members[0]).values())


def maximum_flow(block: Graph, top: int) -> Callable[[Array], Array]:
    """A function of the levels of a graph's members. Each node is two, with an arc between them for its own level."""
    graph, rows = block.shape, iter(range(len(block.members)))
    number = {node: 2 * i for i, node in enumerate(graph)}
    arcs = []  # from, to, and the row of the level; the last row is always the top
    for (u, v, data), row in zip(graph.edges(data=True), rows):
        arcs += [(number[u] + 1, number[v], row), (number[v] + 1, number[u], row)][: 2 - is_one_way(graph, data)]
    arcs += [(number[v], number[v] + 1, next(rows) if "block" in data else -1) for v, data in graph.nodes(data=True)]
    (tails, heads, carried), size = np.array(arcs).T, 2 * len(graph)
    source, target, coarser = number[block.terminals[0]], number[block.terminals[1]] + 1, -(-top // _FINEST_FLOW)

    def of_some(levels: Array) -> Array:
        """The instances stand side by side in one network, between a common source and a common target."""
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import maximum_flow as solve

        firsts, most = 2 + size * np.arange(levels.shape[1]), np.full(levels.shape[1], -(-top // coarser))
        amounts = np.r_[np.vstack([-(-levels // coarser), most])[carried].ravel(), most, most].astype(np.int32)
        starts = np.r_[(tails[:, None] + firsts).ravel(), 0 * firsts, firsts + target].astype(np.int32)
        ends = np.r_[(heads[:, None] + firsts).ravel(), firsts + source, 0 * firsts + 1].astype(np.int32)
        flows = solve(csr_matrix((amounts, (starts, ends)), (firsts[-1] + size,) * 2), 0, 1).flow
        return np.minimum(flows[[0]].toarray()[0, firsts + source].astype(np.int64) * coarser, top)

    def of_all(levels: Array) -> Array:
        distinct, which = np.unique(levels, axis=1, return_inverse=True)
        step = max(1, _ARCS_AT_ONCE // len(arcs))
        pieces = [of_some(distinct[:, start : start + step]) for start in range(0, distinct.shape[1], step)]
        return np.concatenate([np.zeros(0, np.int64), *pieces])[which.ravel()]

    return of_all
