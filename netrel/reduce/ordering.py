"""A good order in which to sweep the nodes of a graph: one that keeps the frontier narrow.

A beam search over sets of swept nodes. The search is given time in proportion to the work
that the best order so far would cost, and is deterministic.
"""

import heapq
import math
import random
from typing import Any, NamedTuple

GROWTH = 3.3  # roughly how the number of states multiplies with each node on the frontier
_STATES_PER_STEP = 3000  # search one step, for one candidate order, for each so many states expected
_MOST_STEPS = 25_000


class _Sweep(NamedTuple):
    """The start of an order."""

    cost: float  # the states expected so far
    swept: int  # a hash of the set of swept nodes
    cut: int  # the links that leave that set
    frontier: dict[int, list[int]]  # each swept node that has unswept neighbours, and those
    trail: tuple[int, Any]  # the last node, and the trail before it


def _extended(sweep: _Sweep, v: int, neighbours: list[int], cost: float, swept: int, cut: int) -> _Sweep:
    frontier, waiting = dict(sweep.frontier), []
    for w in neighbours:
        if w not in frontier:
            waiting.append(w)
        elif len(frontier[w]) == 1:
            del frontier[w]
        else:
            frontier[w] = [x for x in frontier[w] if x != v]
    if waiting:
        frontier[v] = waiting
    return _Sweep(cost, swept, cut, frontier, (v, sweep.trail))


def _beam(neighbours: list[list[int]], starts: list[int], keep: int) -> tuple[float, list[int]]:
    """The expected number of states, and the order. At each step it keeps the `keep` most promising sweeps."""
    marks = random.Random(0)
    mark = [marks.getrandbits(60) for _ in neighbours]
    weight = [GROWTH ** min(width, 200) for width in range(len(neighbours) + 2)]
    beam = [_Sweep(0.0, mark[v], len(neighbours[v]), {v: neighbours[v]}, (v, None)) for v in starts]
    for _ in range(len(neighbours) - 1):
        # For each set of swept nodes, the best way found to it. These are many, so they are bare tuples.
        options: dict[int, tuple[float, int, float, int, int, int, _Sweep]] = {}
        for sweep in beam:
            joins: dict[int, int] = {}  # each next node's links to the frontier
            closes: dict[int, int] = {}  # and the nodes that it would take off it
            for waiting in sweep.frontier.values():
                for v in waiting:
                    joins[v] = joins.get(v, 0) + 1
                if len(waiting) == 1:
                    closes[v] = closes.get(v, 0) + 1
            width = len(sweep.frontier)
            for v, behind in joins.items():
                ahead = len(neighbours[v]) - behind
                states = weight[width - closes.get(v, 0) + (ahead > 0)]
                cost, cut = sweep.cost + behind * max(states, weight[width]), sweep.cut - behind + ahead
                rank, swept = cost / 8 + states * cut, sweep.swept ^ mark[v]
                if swept not in options or rank < options[swept][0]:
                    options[swept] = rank, len(options), cost, swept, cut, v, sweep
        best = heapq.nsmallest(keep, options.values(), key=lambda option: option[:2])
        beam = [_extended(sweep, v, neighbours[v], cost, swept, cut) for _, _, cost, swept, cut, v, sweep in best]
        if len(beam[0].frontier) > 124:
            return math.inf, []
    order, trail = [], beam[0].trail
    while trail:
        v, trail = trail
        order.append(v)
    return beam[0].cost, order[::-1]


def _breadth_first(neighbours: list[list[int]], start: int) -> list[int]:
    order, seen = [start], {start}
    for v in order:
        fresh = [w for w in neighbours[v] if w not in seen]
        seen.update(fresh)
        order += fresh
    return order


def sweep_order(neighbours: list[list[int]], terminals: list[int]) -> list[int]:
    """Order the nodes 0, 1, … of a connected simple graph."""
    size = len(neighbours)
    far = _breadth_first(neighbours, terminals[0])[-1]
    across = _breadth_first(neighbours, far)
    starts = list(dict.fromkeys([terminals[0], far, across[-1], terminals[-1], *across[::-1]]))
    cost, order = min(_beam(neighbours, [start], 1) for start in starts[: 3 if size < 2000 else 1])
    keep, spent = 4, 0
    while order and (spent := spent + 2 * keep * size) < min(cost / _STATES_PER_STEP * 2, _MOST_STEPS):
        cost, order = min((cost, order), _beam(neighbours, starts, keep))
        # The far end of a good order is a good place to start from.
        cost, order = min((cost, order), _beam(neighbours, order[-1:], keep))
        keep *= 2
    return order or across
