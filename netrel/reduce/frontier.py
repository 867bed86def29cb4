"""Exact connectivity by sweeping the links, with one state for each way the frontier can be joined.

The method is that of Sekine, Imai and Tani (1995) and Hardy, Lucet and Limnios (2007). A whole layer of
states is one array, with a column for each state and a row for each node on the frontier.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from netrel.errors import LimitError
from netrel.numerics.logs import Array
from netrel.reduce.collapse import Part, Tangle
from netrel.reduce.decisions import FAILED, WORKING, Diagram, layer
from netrel.reduce.ordering import GROWTH, sweep_order
from netrel.running import gigabytes, progress

_MAX_WIDTH = 60
_MIX = np.uint64(0x9E3779B97F4A7C15)
_TRIAL = 100_000  # the size of layer from which the rest of the sweep is predicted


class Step(NamedTuple):
    """Decide the link from u to v; or, if u is v, the node."""

    u: int
    v: int


class _Layers:
    """The diagram being built. It merges equal states, and refuses as soon as the memory is predicted to run out.

    The frontier after a step is the nodes that have both decided and undecided links. Its size is the width.
    """

    def __init__(self, steps: list[Step], limit: float) -> None:
        self.layers: list[Array] = []
        self.limit, self.states, self.trial = limit, 0, _TRIAL * min(1, limit)
        self.peaks: dict[int, int] = {}  # the most states seen at each width
        self.last = {v: i for i, step in enumerate(steps) for v in step}
        self.widths, live = [], set[int]()
        for i, step in enumerate(steps):
            live.update(step)
            live.difference_update(v for v in step if self.last[v] == i)
            self.widths.append(len(live))
        if max(self.widths) > _MAX_WIDTH:
            raise self.refusal(math.inf)

    def refusal(self, needed: float) -> LimitError:
        need = f"about {needed:.2g} GB" if needed < 1e4 else "far more memory than any machine has"
        return LimitError(
            f"a graph is too wide to solve exactly: its frontier has width {max(self.widths)}, which needs {need}, "
            f"and the limit is {self.limit:g} GB. Estimate it with `netrel simulate`, or raise the limit (--memory)."
        )

    def add(self, outcome: Array, digits: Iterable[tuple[Array, int]], twin: Array | None = None) -> Array:
        """Add a layer, and return which successors stand for the new states.

        The successors are those of failure, and then those of success. `outcome` has FAILED, WORKING or 2
        (still open) for each; `digits` identify the open ones; `twin` marks states whose successors are alike.
        """
        half = len(outcome) // 2
        still_open = outcome == 2
        if twin is not None:
            still_open[half:] &= ~twin
        chosen = np.flatnonzero(still_open)
        first, number = _distinct(digits, chosen)
        successors = outcome.astype(np.int32)
        successors[chosen] = number + 2
        if twin is not None:
            successors[half:] += twin * (successors[:half] - successors[half:])
        self.layers.append(layer(successors.reshape(2, half)))
        self._watch(len(first))
        return chosen[first]

    def _watch(self, size: int) -> None:
        done = len(self.layers)
        self.states += size
        total, widest = float(self.states), float(size)
        width = self.widths[done - 1]
        self.peaks[width] = max(self.peaks.get(width, 0), size)
        if self.trial < size and width - 3 in self.peaks and width - 1 in self.peaks:
            # Assume that the states go on multiplying with the width as they have so far; and allow for being wrong.
            growth = min(max(self.peaks[width - 1] / max(self.peaks[width - 3], 1), 1) ** 0.5, 2 * GROWTH)
            ahead = self.peaks[width - 1] * growth ** (np.array(self.widths[done:], float) - width + 1) / 1.5
            total, widest = total + ahead.sum(), max(widest, ahead.max(initial=0))
        # The layers, a value for each state in a backward pass, and the arrays that build the widest layer.
        if (needed := (16 * total + 200 * widest) / 1e9) > self.limit:
            raise self.refusal(needed)
        progress("Solving a graph", done, len(self.widths))


def _distinct(digits: Iterable[tuple[Array, int]], chosen: Array) -> tuple[Array, Array]:
    """Among the chosen columns: one position for each distinct one, and the number of each."""
    size = len(chosen)
    if size == 0:
        return chosen, chosen
    words: list[tuple[Array, int]] = []  # narrow words are several times cheaper to fill
    for digit, base in digits:
        if words and words[-1][1] * base < 1 << 32:
            word, span = words[-1]
            word *= base
            word += digit
            words[-1] = word, span * base
        else:
            words.append((digit.astype(np.uint32), base))
    key, span = np.zeros(size, np.int64), 1
    for word, base in words:
        if span * base >= 1 << 63:
            key, span = np.unique(key, return_inverse=True)[1], size
        key *= base
        key += word.take(chosen)
        span *= base
    # A hash table, filled a whole round at a time: three times faster than sorting.
    bits = size.bit_length() + 1
    table, own = np.empty(1 << bits, np.intp), np.arange(size)
    stands_for, waiting, keys = np.empty_like(own), own, key
    while waiting.size:
        slots = ((keys.view(np.uint64) * _MIX) >> np.uint64(64 - bits)).view(np.intp)
        table[slots] = waiting
        stands_for[waiting if waiting is not own else slice(None)] = holders = table.take(slots)
        clashed = np.flatnonzero(key.take(holders) != keys)
        waiting, keys = waiting.take(clashed), keys.take(clashed)
    first = np.flatnonzero(stands_for == own)
    table[first] = own[: len(first)]
    return first, table.take(stands_for)


def _partitions(steps: list[Step], terminals: tuple[int, ...], layers: _Layers) -> None:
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
        for v in step:
            if v not in rows:
                at = sum(layers.last[w] >= layers.last[v] for w in rows)
                rows.insert(at, v)
                labels += (labels >= 2 * at + 2).view(np.uint8) * np.uint8(2)
                entering = np.full((1, size), 2 * at + 2 + (v in unseen), np.uint8)
                labels = np.concatenate([labels[:at], entering, labels[at:]])
                unseen.discard(v)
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
        tops = (both == marked_top).view(np.uint8)
        staying = sum(layers.last[v] > i for v in rows)
        outcome = 2 - 2 * tops[staying:].any(axis=0).view(np.uint8) if staying else np.zeros(2 * size, np.uint8)
        if not unseen:
            np.copyto(outcome, WORKING, where=tops.sum(axis=0, dtype=np.uint8) == 1)
        del rows[staying:]
        digits = (both[:staying] >> 1) + tops[:staying]
        labels = both[:staying].take(layers.add(outcome, zip(digits, range(3, staying + 3)), twin), axis=1)


def _reachability(steps: list[Step], terminals: tuple[int, ...], layers: _Layers) -> None:
    """Sweep a directed graph.

    Row 0 holds, as bits, the nodes that the source reaches. Each node that can still be entered has a
    row of the nodes that it would add. A node has a bit while it can still be left; a target keeps its own.
    """
    source, targets = terminals[0], set(terminals[1:])
    last_out = {step.u: i for i, step in enumerate(steps)}
    last_in = {step.v: i for i, step in enumerate(steps)}
    bit, rows, seen = {source: 1}, [source], {source}
    reach = np.ones((1, 1), np.int64)
    for i, (u, v) in enumerate(steps):
        size = reach.shape[1]
        for w in (u, v):
            if w not in seen:
                seen.add(w)
                used = sum(bit.values())
                bit[w] = ~used & (used + 1)
                if bit[w] >> 62:
                    raise LimitError("a one-way graph has too many terminals to solve exactly. Use `netrel simulate`.")
                rows.append(w)
                reach = np.concatenate([reach, np.full((1, size), bit[w])])
        both = np.concatenate([reach, reach], axis=1)
        if u == v:
            both[rows.index(u), :size] = 0
        else:
            both[:, size:] |= (reach & bit[u] != 0) * reach[rows.index(v)]
        for w in {u, v} - targets:
            if w in bit and last_out.get(w, -1) <= i:
                both &= ~bit.pop(w)
        kept = [0] + [row for row, w in enumerate(rows) if row and last_in.get(w, -1) > i]
        both, rows = both[kept], [rows[row] for row in kept]
        both[1:] &= ~both[0]
        leavable = sum(value for w, value in bit.items() if last_out.get(w, -1) > i)
        outcome = np.where(both[0] & leavable, 2, FAILED)
        if targets <= seen:
            goal = sum(bit[w] for w in targets)
            outcome[both[0] & goal == goal] = WORKING
            both[1:][both[1:] & goal == goal] = goal
        for w in targets & {u, v}:
            if last_in[w] <= i:  # nothing more leads to it, so something on the frontier must
                outcome[np.bitwise_or.reduce(both, axis=0) & bit[w] == 0] = FAILED
        length = sum(bit.values()).bit_length()
        digits = (
            ((row >> shift).astype(np.uint16), 1 << min(16, length - shift))
            for row in both
            for shift in range(0, length, 16)
        )
        reach = both.take(layers.add(outcome, digits), axis=1)


@lru_cache(maxsize=4)
def _solve(
    links: tuple[Step, ...], failing: frozenset[int], terminals: tuple[int, ...], directed: bool, limit: float
) -> tuple[Diagram, list[Step]]:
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
    layers = _Layers(steps, limit)
    (_reachability if directed else _partitions)(steps, terminals, layers)
    return Diagram(layers.layers), steps


def solve(tangle: Tangle) -> tuple[Diagram, list[Part]]:
    """The diagram of a tangle, and the part that each of its layers decides."""
    number = {v: i for i, v in enumerate(sorted({v for link in tangle.links for v in link[:2]}))}
    parts = {Step(number[u], number[v]): part for u, v, part in tangle.links}
    links = tuple(sorted(parts))
    parts |= {Step(number[v], number[v]): part for v, part in tangle.nodes.items()}
    failing, terminals = frozenset(number[v] for v in tangle.nodes), tuple(number[v] for v in tangle.terminals)
    diagram, steps = _solve(links, failing, terminals, tangle.directed, gigabytes.get())
    return diagram, [parts[step] for step in steps]
