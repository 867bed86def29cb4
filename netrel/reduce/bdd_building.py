"""From a Boolean circuit to a reduced, ordered binary decision diagram (Bryant 1986), built with OxiDD.

The size of a BDD turns on the order of its variables, and no one rule orders every circuit well. So
a few depth-first orders race: the one that has made the fewest nodes takes the next step, and the first
to finish wins. Steps are counted in nodes, not seconds, so the winner is the same on every machine.
"""

import functools
import heapq
import operator
import os
import tempfile
import threading
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from netrel.errors import USE_SIMULATION, LimitError
from netrel.reduce.bdd import BDD, FAILED, WORKING, layer
from netrel.running import check_time, gigabytes, progress, with_stack

BYTES_PER_NODE = 64  # in a manager, with its share of the tables
_BYTES_PER_STATE = 200  # while a finished BDD is read out
STACK_PER_VARIABLE = 400  # bytes; OxiDD recurses once for each, on the stack of its caller
_HEAD_START = 20_000  # nodes that the first order may make before any other starts
_FIRST_CAPACITY = 2**21
_environment = threading.Lock()


class Element(NamedTuple):
    """A variable, or a function of earlier elements. A "switch" is: if the first works the second, else the third."""

    kind: Literal["constant", "variable", "all", "any", "switch", "table"]
    inputs: tuple[int, ...] = ()
    table: BDD | None = None

    @property
    def symmetric(self) -> bool:
        return self.kind in ("all", "any") or (self.table is not None and self.table.symmetric)


class Circuit(list[Element]):
    """Elements, each after its inputs. The first two are the constants FAILED and WORKING."""

    def __init__(self) -> None:
        super().__init__([Element("constant")] * 2)

    def add(self, element: Element) -> int:
        self.append(element)
        return len(self) - 1


def bdd_too_large() -> LimitError:
    return LimitError(
        f"the shared units are too entangled to solve exactly in {gigabytes.get():g} GB. "
        "Raise that limit with --memory",
        USE_SIMULATION,
    )


def new_manager(kind: Any, capacity: int, cache: int, variables: int) -> Any:
    """An OxiDD manager. Left alone it would reserve a stack of 1 GiB, and only the environment can say otherwise."""
    with _environment:
        ours = "OXIDD_STACK_SIZE" not in os.environ
        os.environ.setdefault("OXIDD_STACK_SIZE", str(2**22))
        try:
            manager = kind(capacity, cache, 1)
        finally:
            if ours:
                del os.environ["OXIDD_STACK_SIZE"]
    manager.add_vars(variables)
    return manager


def _depth_first(circuit: Circuit, top: int, rank: Callable[[int], Any]) -> list[int]:
    """The variables, as a walk meets them that takes each element's inputs by rank. A graph keeps its own order."""
    seen, order, stack = set(), [], [top]
    while stack:
        if (index := stack.pop()) not in seen:
            seen.add(index)
            element = circuit[index]
            if element.kind == "variable":
                order.append(index)
            stack += reversed(sorted(element.inputs, key=rank) if element.symmetric else element.inputs)
    return order


def _orders(circuit: Circuit, top: int) -> Iterator[list[int]]:
    """Orders that each suit some circuits. They are made only when the race calls for them."""
    fan_out = Counter(inner for element in circuit for inner in element.inputs)
    yield _depth_first(circuit, top, lambda index: (circuit[index].kind == "variable", -fan_out[index]))
    mentions: list[float] = []  # of variables below each element, were the circuit a tree
    for element in circuit:
        mentions.append(sum(mentions[inner] for inner in element.inputs) or 1.0)
    yield _depth_first(circuit, top, mentions.__getitem__)
    if len(circuit) < 30_000:
        support: list[int] = []  # as bits
        for index, element in enumerate(circuit):
            own = 1 << index if element.kind == "variable" else 0
            support.append(functools.reduce(operator.or_, (support[inner] for inner in element.inputs), own))
        yield _depth_first(circuit, top, lambda index: -support[index].bit_count())
    yield _depth_first(circuit, top, lambda index: index)


def _operations(manager: Any, circuit: Circuit, top: int, order: list[int]) -> Generator[int, None, Any]:
    """Build the function of `top`, and after each operation yield how many elements are done."""
    functions = {FAILED: manager.false(), WORKING: manager.true()}
    functions |= {index: manager.var(level) for level, index in enumerate(order)}
    readers = Counter(inner for element in circuit for inner in element.inputs)
    for index, element in enumerate(circuit[: top + 1]):
        if not element.inputs:
            continue
        parts = [functions[inner] for inner in element.inputs]
        if element.symmetric:  # the lowest are joined first, so that each operation only adds to the top
            parts.sort(key=lambda part: part.node_level() or 0)
        if element.kind == "switch":
            result = parts[0].ite(*parts[1:])
        elif element.table is None:
            result = parts.pop()
            for part in reversed(parts):
                result = part & result if element.kind == "all" else part | result
                yield index
        else:

            def step(i: int, below: Any, parts: list[Any] = parts, table: BDD = element.table) -> Any:
                branches = table.layers[i].T.tolist()
                return np.fromiter((parts[i].ite(below[up], below[down]) for down, up in branches), object)

            outcomes = np.fromiter((manager.false(), manager.true()), object)
            for values in element.table.backward(outcomes, step):
                result = values[2] if len(values) > 2 else None
                yield index
        functions[index] = result
        # Let go of what no later element reads, so that its nodes can be collected.
        for inner in element.inputs:
            readers[inner] -= 1
            if not readers[inner] and inner > WORKING:
                del functions[inner]
        yield index
    return functions[top]


class _Runner:
    """One order's attempt. It starts with a small manager, and starts again with a larger one when that fills."""

    def __init__(self, circuit: Circuit, top: int, order: list[int], most: int) -> None:
        self.circuit, self.top, self.order, self.most = circuit, top, order, most
        self.nodes = self.done = 0
        self.function: Any = None
        self._start(min(_FIRST_CAPACITY, most))

    def _start(self, capacity: int) -> None:
        from oxidd.bdd import BDDManager

        self.capacity = capacity
        cache = 2**18 if len(self.order) > 30 else 2**12
        self.manager = new_manager(BDDManager, capacity, max(cache, capacity // 16 * (self.nodes > 0)), len(self.order))
        self.steps = _operations(self.manager, self.circuit, self.top, self.order)

    def run(self, until: int) -> bool:
        """Work until finished, or until so many nodes are made. False if this order cannot fit the memory."""
        return with_stack(STACK_PER_VARIABLE * len(self.order), lambda: self._run(until))

    def _run(self, until: int) -> bool:
        from oxidd.util import DDMemoryError

        while self.nodes <= until:
            check_time()
            try:
                self.done = next(self.steps)
                held = self.manager.approx_num_inner_nodes()
            except StopIteration as stop:
                self.function = stop.value
                return True
            except DDMemoryError:
                held = self.capacity
            if held > 0.8 * self.capacity and self.capacity < self.most:
                self.nodes = max(self.nodes, self.capacity)
                self._start(min(8 * self.capacity, self.most))
            elif held >= self.capacity:
                return False
            else:
                self.nodes = max(self.nodes, held)
        return True


def _race(circuit: Circuit, top: int) -> _Runner:
    most = int(min(gigabytes.get() * 1e9 / BYTES_PER_NODE, 2**31))
    orders = _orders(circuit, top)
    first = _Runner(circuit, top, next(orders), most)
    fits = first.run(_HEAD_START + 20 * len(circuit))
    if first.function is not None:
        return first
    others = [order for order in map(list, dict.fromkeys(map(tuple, orders))) if order != first.order]
    runners = ([first] if fits else []) + [_Runner(circuit, top, order, most) for order in others]
    del first
    queue = sorted((runner.nodes, number, runner) for number, runner in enumerate(runners))
    del runners
    while queue:
        nodes, number, runner = heapq.heappop(queue)
        if runner.run(nodes + nodes // 8 + 1000):
            if runner.function is not None:
                return runner
            progress("Solving shared units", runner.done, len(circuit))
            heapq.heappush(queue, (runner.nodes, number, runner))
        while len(queue) > 1 and sum(entry[0] for entry in queue) > most:
            queue.remove(min(queue, key=lambda entry: entry[2].done))  # the one that is furthest behind
            heapq.heapify(queue)
    raise bdd_too_large()


def read_out(function: Any, monotone: bool = True) -> tuple[BDD, list[int]]:
    """A function as arrays, and the variable of each layer. OxiDD lists nodes in bulk only to a file, as DDDMP."""
    if function.node_count() * _BYTES_PER_STATE > gigabytes.get() * 1e9:
        raise bdd_too_large()
    try:
        with tempfile.TemporaryDirectory(prefix="netrel-") as folder:
            function.manager.export_dddmp(path := Path(folder, "nodes"), [function], ascii=True)
            head, _, body = path.read_text("ascii").partition(".nodes\n")
    except OSError as error:
        raise LimitError(f"a temporary file cannot be written: {error}. Set TMPDIR to a folder with room.") from None
    levels = next(line for line in head.splitlines() if line.startswith(".ids")).split()[1:]
    body = body.replace(".end", "").replace("F", "-2").replace("T", "-1")  # the outcomes sort first
    name, level, up, down = np.fromstring(body, np.int32, sep=" ").reshape(-1, 4).T
    by_level = np.argsort(level, kind="stable")
    row = np.zeros(len(name) + 1, np.int32)
    row[name[by_level]] = np.arange(len(name))
    successors = np.array([row[down[by_level]], row[up[by_level]]])
    starts = np.searchsorted(level[by_level], np.arange(len(levels) + 1)).tolist()
    layers = [layer(successors[:, start:stop]) for start, stop in zip(starts, starts[1:])]  # noqa: RUF007
    return BDD(layers, monotone, starts), [int(variable) for variable in levels]


def decide(circuit: Circuit, top: int, monotone: bool) -> tuple[BDD | int, list[int]]:
    """The BDD of an element, or FAILED or WORKING if it is constant; and the variable that each layer reads."""
    winner = _race(circuit, top)
    if winner.function.node_level() is None:
        return WORKING if winner.function.valid() else FAILED, []
    table, read = with_stack(STACK_PER_VARIABLE * len(winner.order), lambda: read_out(winner.function, monotone))
    return table, [winner.order[variable] for variable in read]
