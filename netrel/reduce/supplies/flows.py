"""The maximum flow across a graph, by a sweep of its links. It equals the least cut (Ford and Fulkerson 1956).

A state has, for each way of putting the frontier's nodes on the two sides of a cut, the cheapest such cut among the
links so far. It is capped at the demand, so states merge. A layer of states is one array: an axis for each node on the
frontier, and a last one for the states. A node that can fail has a third side, which is to be cut itself.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from netrel.errors import USE_SIMULATION, LimitError
from netrel.numerics.logs import Array
from netrel.reduce.frontier import Plan
from netrel.reduce.layers import Step, distinct_columns
from netrel.running import check_time, gigabytes, progress

_SOURCE_SIDE, _TARGET_SIDE, _CUT = range(3)
_MOST_WORK = 2e10  # entries of all the states, for each gigabyte that is allowed
_COPIES_HELD = 5  # of a layer, while the next is made


def _too_wide(width: int) -> LimitError:
    return LimitError(
        f"a graph is too wide for its flow to be solved: its frontier has width {width}, and its states are too many "
        f"for {gigabytes.get():g} GB",
        USE_SIMULATION,
    )


class _Sweep:
    def __init__(self, plan: Plan, top: int) -> None:
        self.plan, self.top, (source, target) = plan, top, plan.terminals
        self.fixed = {source: _SOURCE_SIDE, target: _TARGET_SIDE}
        self.last = {v: i for i, step in enumerate(plan.steps) for v in step}
        self.sides = dict.fromkeys(self.last, 2) | {u: 3 for u, v in plan.steps if u == v}
        self.frontier: list[int] = []
        self.cuts = np.zeros(1, np.min_scalar_type(2 * top))
        live, self.entries, self.width = set[int](), list[float](), 0  # of one state, at each step
        for i, step in enumerate(plan.steps):
            live |= set(step) - self.fixed.keys()
            self.entries.append(math.prod(float(self.sides[v]) for v in live) if len(live) < 100 else math.inf)
            self.width, live = max(self.width, len(live)), {v for v in live if self.last[v] > i}

    def _where(self, sides: dict[int, int]) -> Any:
        """The entries that have some nodes on these sides; None if the source or the target rules them out."""
        if any(self.fixed.get(v, side) != side for v, side in sides.items()):
            return None
        return tuple(sides.get(v, slice(None)) for v in self.frontier)

    def _crossing(self, step: Step) -> list[Any]:
        u, v = step
        ways = [{u: _CUT}] if u == v else [{u: _SOURCE_SIDE, v: _TARGET_SIDE}, {v: _SOURCE_SIDE, u: _TARGET_SIDE}]
        return [found for way in ways[: 1 if self.plan.directed else 2] if (found := self._where(way)) is not None]

    def _check_size(self, i: int, successors: int) -> None:
        """It takes the states to be no fewer for as long as the frontier is no narrower, which refuses early."""
        ahead = [entries for entries in self.entries[i:] if entries >= self.entries[i]]
        size = _COPIES_HELD * successors * max(ahead) * self.cuts.itemsize
        if size > gigabytes.get() * 1e9 or successors * sum(ahead) > _MOST_WORK * gigabytes.get():
            raise _too_wide(self.width)

    def step(self, i: int, amounts: Array) -> Array:
        """Decide what one link or node delivers. Returns each state's successor, for each of these amounts."""
        step, states = self.plan.steps[i], self.cuts.shape[-1]
        self._check_size(i, states * len(amounts))
        for v in (v for v in dict.fromkeys(step) if v not in self.fixed and v not in self.frontier):
            self.frontier.insert(0, v)
            self.cuts = np.broadcast_to(self.cuts, (self.sides[v], *self.cuts.shape))
        cuts = np.concatenate([self.cuts] * len(amounts), axis=-1)
        added = np.repeat(amounts.astype(cuts.dtype), states)
        for where in self._crossing(step):
            cuts[where] += added
        for v in (v for v in dict.fromkeys(step) if v in self.frontier and self.last[v] == i):
            cuts = cuts.min(axis=self.frontier.index(v))
            self.frontier.remove(v)
        # Once a terminal has no links left, a cut that has all else on the other side is whole. No dearer one matters.
        ceiling = np.full(cuts.shape[-1], self.top, cuts.dtype)
        for terminal, side in self.fixed.items():
            if self.last[terminal] <= i:
                np.minimum(ceiling, cuts[(1 - side,) * len(self.frontier)], out=ceiling)
        rows = np.minimum(cuts, ceiling, out=cuts).reshape(-1, len(ceiling))
        first, numbers = distinct_columns(_digits(rows, self.top + 1), np.arange(len(ceiling)))
        self.cuts = rows.take(first, axis=1).reshape(*cuts.shape[:-1], -1)
        return numbers.reshape(len(amounts), states).T.astype(np.int32)


def _digits(rows: Array, base: int) -> list[tuple[Array, int]]:
    """Each row as digits that fit 16 bits. Small ones are first packed into bytes, which is the quickest."""
    while base * base <= 256 and rows.dtype == np.uint8 and len(rows) % 2 == 0:
        rows, base = rows[::2] * np.uint8(base) + rows[1::2], base * base
    if base <= 2**16:
        return [(row.astype(np.uint16, copy=False) if row.itemsize > 2 else row, base) for row in rows]
    return [((row >> shift).astype(np.uint16), 2**16) for row in rows for shift in range(0, base.bit_length(), 16)]


def flow_tables(plan: Plan, amounts: Sequence[Array], top: int) -> tuple[list[Array], Array]:
    """For each step, each state's successor for each of that step's amounts; and the flow of each last state."""
    sweep, tables = _Sweep(plan, top), []
    for i, own in enumerate(amounts):
        check_time()
        tables.append(sweep.step(i, own))
        progress("Solving a flow", i + 1, len(amounts))
    return tables, sweep.cuts.astype(np.int64)
