"""All minimal cut sets at once, as a zero-suppressed decision diagram, or ZDD (Minato 1993; Rauzy 1993).

A ZDD of a few thousand nodes can hold 1e11 sets. So they are counted by order without being listed, and
the smallest or the likeliest are found without looking at the rest.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, assert_never

import numpy as np
from flint import fmpz_poly

from netrel.errors import LimitError
from netrel.reduce.bdd import BDD, WORKING
from netrel.reduce.bdd_building import BYTES_PER_NODE, STACK_PER_VARIABLE, new_manager
from netrel.reduce.form import BDDGate, Constant, Copies, Form, Gate, Leaf, Power, Solvable, SupplyGate
from netrel.running import check_time, gigabytes, progress, with_stack

NO_SETS, EMPTY_SET = 0, 1
Branch = tuple[int, int, int]  # an input; the sets that have it, less that input; and the sets that do not
Pending = tuple[int, "Pending"] | None  # a linked list


def too_many_levels() -> LimitError:
    return LimitError("a supply has too many levels for its cut sets to be found. `netrel importance` ranks its units.")


def _branches(bdd: BDD, capacity: int) -> list[Branch]:
    from oxidd.zbdd import ZBDDManager

    manager = new_manager(ZBDDManager, capacity, min(capacity // 4, 2**20), len(bdd.layers))

    def step(i: int, below: Any) -> Any:
        """An input belongs in a set only if the set, without it, would leave the BDD working."""
        if bdd.states > 50_000:
            progress("Finding cut sets", len(bdd.layers) - i, len(bdd.layers))
        with_input, (down, up) = manager.singleton(i).make_node, below[bdd.layers[i]].tolist()
        return np.fromiter((with_input(b.imp_strict(a), b) for a, b in zip(down, up)), object, len(up))

    top: Any = bdd.fold(np.fromiter((manager.base(), manager.empty()), object), step)
    numbers = {manager.empty(): NO_SETS, manager.base(): EMPTY_SET}
    branches: list[Branch] = [(-1, NO_SETS, NO_SETS)] * 2
    stack = [top]
    while stack:
        if (node := stack[-1]) in numbers:
            stack.pop()
        elif missing := [part for part in node.cofactors() if part not in numbers]:
            stack += missing
        else:
            numbers[node], (has, lacks) = len(branches), node.cofactors()
            branches.append((node.node_level(), numbers[has], numbers[lacks]))
    return branches if numbers[top] > EMPTY_SET else branches[: numbers[top] + 1]


def minimal_sets(bdd_gate: BDDGate) -> list[Branch]:
    """The least sets of a coherent BDD's inputs that stop it. Each node follows its parts; the last is the top."""
    from oxidd.util import DDMemoryError

    bdd = bdd_gate.bdd.given({i: inner == WORKING for i, inner in enumerate(bdd_gate.inputs) if inner <= WORKING})
    most = int(min(gigabytes.get() * 1e9 / (4 * BYTES_PER_NODE), 2**31))
    capacity = min(max(2**14, 16 * bdd.states), most)
    while True:
        try:
            return with_stack(STACK_PER_VARIABLE * len(bdd.layers), lambda: _branches(bdd, capacity))  # noqa: B023
        except DDMemoryError:
            if capacity == most:
                raise LimitError(
                    f"the cut sets of all orders do not fit {gigabytes.get():g} GB. Give an --order, or more --memory."
                ) from None
            capacity = min(8 * capacity, most)


class CutSets:
    """The minimal cut sets of a form that shares nothing, and whose leaves are numbered by position.

    Node n holds: one set of `first[n]` joined with one of `then[n]`; and the sets of `other[n]`. A `first` below
    zero is the one position `~first`. Nodes follow the nodes that they name, and no set is held twice.
    """

    def __init__(self, form: Form, root: int) -> None:
        self.nodes: list[Branch] = [(NO_SETS, NO_SETS, NO_SETS)] * 2
        found: dict[int, int] = {}
        for index in form.below(root):
            node = form.solvable(index)
            found[index] = self._sets_of(node, [found[inner] for inner in node.inputs])
        self.top = self._add(found[root], EMPTY_SET, NO_SETS)

    def _sets_of(self, node: Solvable, inputs: list[int]) -> int:
        match node:
            case Constant():
                return NO_SETS if node.works else EMPTY_SET
            case Leaf():
                return ~node.numbered
            case Power() | Copies():  # what fails is one unit
                return inputs[0]
            case Gate():  # a series has the sets of each input; a parallel joins one set from every input
                rest = NO_SETS if node.series else EMPTY_SET
                for first in reversed(inputs):
                    rest = self._add(first, EMPTY_SET, rest) if node.series else self._add(first, rest, NO_SETS)
                return rest
            case BDDGate():
                branches, own = minimal_sets(node), [NO_SETS, EMPTY_SET]
                for i, has, lacks in branches[2:]:
                    own.append(self._add(inputs[i], own[has], own[lacks]))
                return own[len(branches) - 1]
            case SupplyGate():
                raise too_many_levels()
            case _:
                assert_never(node)

    def _add(self, first: int, then: int, other: int) -> int:
        self.nodes.append((first, then, other))
        return len(self.nodes) - 1

    def by_order(self, order: float) -> list[int]:
        """How many sets there are of 0, 1, 2, … positions, up to `order`."""
        counts, one = [fmpz_poly(), fmpz_poly([1])], fmpz_poly([0, 1])
        for first, then, other in self.nodes[2:]:
            total = (one if first < 0 else counts[first]) * counts[then] + counts[other]
            counts.append(fmpz_poly(total.coeffs()[:-1][: int(order) + 1]) if total.degree() > order else total)
        return [int(n) for n in counts[self.top].coeffs()]

    def _least(self, costs: Sequence[float]) -> list[float]:
        """The cost of each node's cheapest set. The positions follow in reverse, so that `first` indexes them too."""
        least = [math.inf, 0, *[0] * (len(self.nodes) - 2), *reversed(costs)]
        for n, (first, then, other) in enumerate(self.nodes[2:], 2):
            least[n] = min(least[first] + least[then], least[other])
        return least

    def up_to(self, order: float, positions: int) -> Iterator[list[int]]:
        """The sets of at most `order` positions, in no particular sequence."""
        size, nodes = self._least([1] * positions), self.nodes
        stack: list[tuple[int, Pending, float, tuple[int, ...]]] = [(self.top, None, order, ())]
        while stack:
            n, pending, room, chosen = stack.pop()  # `room` is what is left for node n, once the pending have theirs
            while size[n] <= room and n:
                if n > EMPTY_SET:
                    first, then, other = nodes[n]
                    if size[other] <= room:
                        stack.append((other, pending, room, chosen))
                    n, pending, room = first, (then, pending), room - size[then]
                    continue
                if n < 0:
                    chosen, room = (*chosen, ~n), room - 1
                if pending is None:
                    yield sorted(chosen)
                    break
                n, pending = pending
                room += size[n]

    def cheapest(self, costs: Sequence[float], order: float) -> Iterator[list[int]]:
        """The sets of at most `order` positions, by rising total cost: an A* search with exact estimates."""
        size, least, nodes, ticket = (
            self._least([1] * len(costs)),
            self._least(costs),
            self.nodes,
            itertools.count(0, -1),
        )
        queue: list[tuple[float, int, int, Pending, float, tuple[int, ...]]] = []

        def offer(cost: float, n: int, pending: Pending, room: float, chosen: tuple[int, ...]) -> None:
            if size[n] <= room and size[n] < math.inf:  # among equals, the newest is taken first
                heapq.heappush(queue, (cost, next(ticket), n, pending, room, chosen))

        offer(0.0, self.top, None, order, ())
        while queue:
            cost, _, n, pending, room, chosen = heapq.heappop(queue)  # `cost` is the excess over the cheapest of all
            if len(queue) * 400 > gigabytes.get() * 1e9:
                raise LimitError("too many larger cut sets are likelier than these. Leave out --order, or --top.")
            if n > EMPTY_SET:
                first, then, other = nodes[n]
                offer(cost + (least[other] - least[n]), other, pending, room, chosen)
                offer(cost + (least[first] + least[then] - least[n]), first, (then, pending), room - size[then], chosen)
                continue
            if n < 0:
                chosen, room = (*chosen, ~n), room - 1
            if pending is None:
                check_time()
                yield sorted(chosen)
            else:
                offer(cost, pending[0], pending[1], room + size[pending[0]], chosen)
