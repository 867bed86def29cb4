"""A good order in which to sweep the nodes of a graph: one that keeps the frontier narrow.

A beam search over sets of swept nodes. The search is given time in proportion to the work
that the best order so far would cost, and is deterministic.
"""

import heapq
import math
import random
from typing import Any

GROWTH = 3.3  # roughly how the number of states multiplies with each node on the frontier
_STATES_PER_STEP = 3000  # search one step, for one candidate order, for each so many states expected
_MOST_STEPS = 25_000


def _beam(neighbours: list[list[int]], starts: list[int], keep: int) -> tuple[float, list[int]]:
    """The expected number of states, and the order."""
    marks = random.Random(0)
    mark = [marks.getrandbits(60) for _ in neighbours]
    weight = [GROWTH ** min(width, 200) for width in range(len(neighbours) + 2)]
    # An entry: cost, hash of the swept set, links leaving it, frontier node → its unswept neighbours, trail.
    beam: list[Any] = [(0.0, mark[v], len(neighbours[v]), {v: neighbours[v]}, (v, None)) for v in starts]
    for _ in range(len(neighbours) - 1):
        options: dict[int, Any] = {}
        for entry in beam:
            cost, swept, cut, frontier, _ = entry
            joins: dict[int, int] = {}
            closes: dict[int, int] = {}
            for waiting in frontier.values():
                for v in waiting:
                    joins[v] = joins.get(v, 0) + 1
                if len(waiting) == 1:
                    closes[v] = closes.get(v, 0) + 1
            for v, n in joins.items():
                more = len(neighbours[v]) - n
                states = weight[len(frontier) - closes.get(v, 0) + (more > 0)]
                total = cost + n * max(states, weight[len(frontier)])
                rank = total / 8 + states * (cut - n + more)
                key = swept ^ mark[v]
                if key not in options or rank < options[key][0]:
                    options[key] = (rank, len(options), total, key, cut - n + more, v, entry)
        beam = []
        for _, _, total, key, cut, v, (_, _, _, old, trail) in heapq.nsmallest(
            keep, options.values(), key=lambda o: o[:2]
        ):
            frontier, waiting = dict(old), []
            for w in neighbours[v]:
                if w not in old:
                    waiting.append(w)
                elif len(old[w]) == 1:
                    del frontier[w]
                else:
                    frontier[w] = [x for x in old[w] if x != v]
            if waiting:
                frontier[v] = waiting
            beam.append((total, key, cut, frontier, (v, trail)))
        if len(beam[0][3]) > 60:
            return math.inf, []
    cost, *_, trail = beam[0]
    order = []
    while trail:
        v, trail = trail
        order.append(v)
    return cost, order[::-1]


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
