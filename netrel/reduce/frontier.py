"""Exact connectivity by sweeping the links, with one state for each way the frontier can be joined.

The method is that of Sekine, Imai and Tani (1995) and Hardy, Lucet and Limnios (2007). A whole layer of
states is one array, with a column for each state and a row for each node on the frontier.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TypeVar

import numpy as np

from netrel.errors import USE_SIMULATION, LimitError
from netrel.numerics.logs import Array
from netrel.reduce.bdd import BDD, FAILED, WORKING
from netrel.reduce.collapse import IrreducibleSubgraph, Part
from netrel.reduce.layers import Complete, Layers, Step, TooWide, widths_of
from netrel.reduce.ordering import sweep_order
from netrel.running import gigabytes

L = TypeVar("L", bound=Layers)
OPEN = 2  # the outcome of a state that is neither FAILED nor WORKING yet
_MOST_BITS = 62  # in a signed 64-bit word
MAX_WIDTH = 124  # a node's label must fit a byte
_CHEAP = 25_000_000  # states; a graph with more is first tried as an enclosure


def _partitions(steps: Sequence[Step], terminals: tuple[int, ...], layers: Layers) -> None:
    """Sweep an undirected graph.

    Rows are kept with the node that leaves last on top. A node's label is 2 × (1 + the top row of its
    component), plus 1 if that holds a terminal, or 0 if the node has failed. So equal partitions have equal
    labels, and a node that leaves never forces the others to be renamed.
    """
    rows: list[int] = []
    unseen = set(terminals)
    labels = np.zeros((0, 1), np.uint8)
    for i, step in enumerate(steps):
        size = labels.shape[1]
        # 1. A node that is new to the frontier is a component by itself.
        for v in step:
            if v not in rows:
                at = sum(layers.last[w] >= layers.last[v] for w in rows)
                rows.insert(at, v)
                labels += (labels >= 2 * at + 2).view(np.uint8) * np.uint8(2)
                entering = np.full((1, size), 2 * at + 2 + (v in unseen), np.uint8)
                labels = np.concatenate([labels[:at], entering, labels[at:]])
                unseen.discard(v)
        # 2. Each state has two successors. Where the link works, it joins two components; a failed node is in none.
        both = np.concatenate([labels, labels], axis=1)
        marked_top = np.arange(3, 2 * len(rows) + 3, 2, dtype=np.uint8)[:, None]
        twin = None
        if step.u == step.v:
            both[rows.index(step.u), :size] = 0
        else:
            a, b = labels[rows.index(step.u)], labels[rows.index(step.v)]
            low = np.minimum(a, b)
            twin = (a == b) | (low == 0)
            joined = low | ((a | b) & 1)
            for old in (a, b):
                both[:, size:] += (labels == old).view(np.uint8) * ((joined - old) * (~twin).view(np.uint8))
        # 3. A state fails if a component with a terminal leaves the frontier, and works if one holds all the terminals.
        tops = (both == marked_top).view(np.uint8)
        staying = sum(layers.last[v] > i for v in rows)
        outcome = 2 - 2 * tops[staying:].any(axis=0).view(np.uint8) if staying else np.zeros(2 * size, np.uint8)
        if not unseen:
            np.copyto(outcome, WORKING, where=tops.sum(axis=0, dtype=np.uint8) == 1)
        # 4. Drop the nodes that have left, and merge the states that are now equal.
        del rows[staying:]
        digits = (both[:staying] >> 1) + tops[:staying]
        labels = both[:staying].take(layers.add(outcome, zip(digits, range(3, staying + 3)), twin), axis=1)


class _Reachability:
    """The states of the sweep of a directed graph, with a column for each.

    Row 0 holds, as bits, the nodes that the source reaches. Each node that can still be entered has a
    row of the nodes that it would add. A node has a bit while it can still be left; a target keeps its own.
    """

    def __init__(self, steps: Sequence[Step], terminals: tuple[int, ...]) -> None:
        source, self.targets = terminals[0], set(terminals[1:])
        self.last_out = {step.u: i for i, step in enumerate(steps)}
        self.last_in = {step.v: i for i, step in enumerate(steps)}
        self.bit, self.rows, self.seen = {source: 1}, [source], {source}
        self.reach = np.ones((1, 1), np.int64)

    def step(self, i: int, u: int, v: int, layers: Layers) -> None:
        for node in (u, v):
            if node not in self.seen:
                self._enter(node)
        # The successors of every state: first those in which the link or node has failed, then those in which it works.
        reach, size = self.reach, self.reach.shape[1]
        both = np.concatenate([reach, reach], axis=1)
        if u == v:
            both[self.rows.index(u), :size] = 0
        else:
            both[:, size:] |= (reach & self.bit[u] != 0) * reach[self.rows.index(v)]
        both = self._forget(both, i, {u, v})
        outcome = self._outcomes(both, i, {u, v})
        length = sum(self.bit.values()).bit_length()
        digits = (
            ((row >> shift).astype(np.uint16), 1 << min(16, length - shift))
            for row in both
            for shift in range(0, length, 16)
        )
        self.reach = both.take(layers.add(outcome, digits), axis=1)

    def _enter(self, node: int) -> None:
        """Give a node that joins the frontier the lowest free bit, and a row."""
        used = sum(self.bit.values())
        self.seen.add(node)
        self.bit[node] = ~used & (used + 1)
        if self.bit[node] >> _MOST_BITS:
            raise LimitError(f"a one-way graph has over {_MOST_BITS} terminals and frontier nodes", USE_SIMULATION)
        self.rows.append(node)
        self.reach = np.concatenate([self.reach, np.full((1, self.reach.shape[1]), self.bit[node])])

    def _forget(self, both: Array, i: int, ends: set[int]) -> Array:
        """Drop what can no longer matter, so that more states become equal."""
        for node in ends - self.targets:
            if node in self.bit and self.last_out.get(node, -1) <= i:
                both &= ~self.bit.pop(node)
        kept = [0] + [row for row, node in enumerate(self.rows) if row and self.last_in.get(node, -1) > i]
        both, self.rows = both[kept], [self.rows[row] for row in kept]
        both[1:] &= ~both[0]
        return both

    def _outcomes(self, both: Array, i: int, ends: set[int]) -> Array:
        """A state works once the source reaches every target, and has failed once it cannot."""
        leavable = sum(value for node, value in self.bit.items() if self.last_out.get(node, -1) > i)
        outcome = np.where(both[0] & leavable, OPEN, FAILED)
        if self.targets <= self.seen:
            goal = sum(self.bit[node] for node in self.targets)
            outcome[both[0] & goal == goal] = WORKING
            both[1:][both[1:] & goal == goal] = goal
        for node in self.targets & ends:
            if self.last_in[node] <= i:  # nothing more leads to it, so something on the frontier must
                outcome[np.bitwise_or.reduce(both, axis=0) & self.bit[node] == 0] = FAILED
        return outcome


def _reachability(steps: Sequence[Step], terminals: tuple[int, ...], layers: Layers) -> None:
    states = _Reachability(steps, terminals)
    for i, (u, v) in enumerate(steps):
        states.step(i, u, v, layers)


@dataclass(frozen=True)
class Plan:
    """The order in which an irreducible subgraph's links and nodes are decided.

    `exact_states` is infinite if they would not fit.
    """

    steps: tuple[Step, ...]
    terminals: tuple[int, ...]
    directed: bool
    exact_states: float = field(default=math.inf, compare=False)

    def sweep(self, layers: L) -> L:
        if (width := max(widths_of(self.steps))) > MAX_WIDTH:
            raise LimitError(f"a graph has width {width}, and the limit is {MAX_WIDTH}", USE_SIMULATION)
        (_reachability if self.directed else _partitions)(self.steps, self.terminals, layers)
        return layers


@lru_cache(maxsize=4)
def _plan(links: tuple[Step, ...], failing: frozenset[int], terminals: tuple[int, ...], directed: bool) -> Plan:
    around: list[dict[int, list[Step]]] = [{} for _ in range(1 + max(map(max, links)))]
    for link in links:
        around[link.u].setdefault(link.v, []).append(link)
        around[link.v].setdefault(link.u, []).append(link)
    order = sweep_order([list(row) for row in around], list(terminals))
    position = {v: i for i, v in enumerate(order)}
    finish = [max(position[w] for w in row) for row in around]
    steps = []
    for v in order:
        if v in failing:
            steps.append(Step(v, v))
        # Links to the nodes that leave soonest come first.
        for w in sorted((w for w in around[v] if position[w] < position[v]), key=lambda w: (finish[w], position[w])):
            steps += around[v][w]
    return Plan(tuple(steps), terminals, directed)


@lru_cache(maxsize=4)
def _diagram(plan: Plan, patient: bool, limit: float) -> BDD | Plan:
    """`limit` is the memory in force, which the answer depends on."""
    try:
        cheap = _CHEAP / (8 if plan.directed else 1)
        return BDD(plan.sweep(Complete(plan.steps, math.inf if patient else cheap)).layers)
    except TooWide as error:
        if patient:
            raise
        return replace(plan, exact_states=error.states * (8 if plan.directed else 1))


def solve(subgraph: IrreducibleSubgraph, patient: bool) -> tuple[BDD | Plan, list[Part]]:
    """The BDD of an irreducible subgraph, and the part that each of its layers decides.

    Unless it is `patient`, an irreducible subgraph that is not cheap is left as its plan.
    """
    plan, parts = planned(subgraph)
    return _diagram(plan, patient, gigabytes.get()), parts


def planned(subgraph: IrreducibleSubgraph) -> tuple[Plan, list[Part]]:
    """The order of its sweep, and the part that each step decides."""
    number = {v: i for i, v in enumerate(sorted({v for link in subgraph.links for v in link[:2]}))}
    parts = {Step(number[u], number[v]): part for u, v, part in subgraph.links}
    links = tuple(sorted(parts))
    parts |= {Step(number[v], number[v]): part for v, part in subgraph.nodes.items()}
    failing, terminals = frozenset(number[v] for v in subgraph.nodes), tuple(number[v] for v in subgraph.terminals)
    plan = _plan(links, failing, terminals, subgraph.directed)
    return plan, [parts[step] for step in plan.steps]
