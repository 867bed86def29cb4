"""One module of shared parts, written out as a Boolean circuit over independent variables and solved as one BDD.

A block of large or random size cannot be written out. It is factored on its shared parts instead (Shannon's expansion):
given whether each of those works, its copies are independent again, and the whole block is one variable.
"""

import math
from typing import NamedTuple

from netrel.errors import USE_SIMULATION, LimitError
from netrel.reduce.bdd import FAILED, WORKING, vote_bdd
from netrel.reduce.bdd_building import Circuit, Element, bdd_too_large, decide
from netrel.reduce.form import BDDGate, Copies, Form, Gate, Node, Shared, SupplyGate
from netrel.running import Recursion, check_time, gigabytes, unwind

_CONDITION_ABOVE = 200  # a part is split on its shared parts if it is this much larger than the number of their cases
_MOST_SUPPLY_CASES = 10  # shared parts


class Use(NamedTuple):
    """An input of a node, and how often it is used. For `Copies`, any number above 1 will do."""

    node: int
    copies: int


class _Variable(NamedTuple):
    """An independent node that the circuit reads. An `is_later_copy` stands in a later copy of a repeated block."""

    node: int
    is_later_copy: bool


def uses(node: Node) -> list[Use]:
    if isinstance(node, Gate):
        return list(map(Use, node.inputs, node.copies))
    if isinstance(node, SupplyGate):
        return [Use(index, 1 + (node.delivery.copies.get(slot, 1) > 1)) for slot, index in enumerate(node.inputs)]
    return [Use(index, 2 if isinstance(node, Copies) else 1) for index in node.inputs]


def solve_module(form: Form, root: int, keep_logic: bool) -> int:
    """A node with the law of `root`, which must hold every mention of its shared parts."""
    writer = _Writer(form, keep_logic)
    top = unwind(writer.element(root, False))
    if top in writer.variables or top <= WORKING:
        return writer.variables[top].node if top > WORKING else top
    table, read = decide(writer.circuit, top, monotone=not writer.has_cases)
    if isinstance(table, int):
        return table
    chosen = [writer.variables[element] for element in read]
    if len(chosen) == 1:
        return chosen[0].node
    later_copies = frozenset(i for i, variable in enumerate(chosen) if variable.is_later_copy)
    return form.add(BDDGate(table, tuple(variable.node for variable in chosen), later_copies))


class _Writer:
    """Writes each `Shared` node into the circuit once, and every other node once for each of its instances."""

    def __init__(self, form: Form, keep_logic: bool) -> None:
        self.form, self.keep_logic = form, keep_logic
        self.circuit = Circuit()
        self.variables: dict[int, _Variable] = {}
        self.written: dict[int, int] = {}  # the element of each shared node
        self.support: dict[int, frozenset[int]] = {}  # the outermost shared nodes below each node
        self.size: dict[int, float] = {}  # of the part of a node that depends on them, written out
        self.restricted: dict[tuple[int, int, int], int] = {}
        self.has_cases = False
        self.room = gigabytes.get() * 1e9

    def spend(self, size: float) -> None:
        """Count so many bytes against the memory limit."""
        check_time()
        self.room -= size
        if self.room < 0:
            raise bdd_too_large()

    def measure(self, root: int) -> frozenset[int]:
        """Find the `support` and the `size` of every node below a root, and give the root's support."""
        nodes = self.form.nodes
        for index in self.form.below(root, stop=lambda i: i in self.support or isinstance(nodes[i], Shared)):
            if index in self.support:
                continue
            node = nodes[index]
            if isinstance(node, Shared):
                self.support[index], self.size[index] = frozenset([index]), 1.0
                continue
            support = frozenset[int]().union(*(self.support[inner] for inner in node.inputs))
            self.spend(60 * len(support))
            size = 1.0 + sum(min(copies, 1e30) * self.size[inner] for inner, copies in uses(node))
            if isinstance(node, Copies):
                size *= node.count * min(node.k or 1, 100) if isinstance(node.count, int) else math.inf
            elif isinstance(node, BDDGate):
                size += node.bdd.states
            self.support[index], self.size[index] = support, size if support else 0.0
        return self.support[root]

    def variable(self, index: int, is_later_copy: bool) -> int:
        if index <= WORKING:
            return index
        self.spend(4000)
        element = self.circuit.add(Element("variable"))
        self.variables[element] = _Variable(index, is_later_copy)
        return element

    def element(self, index: int, is_later_copy: bool) -> Recursion[int]:
        """The element for one instance of a node."""
        node = self.form.nodes[index]
        if isinstance(node, Shared):
            if index not in self.written:
                self.written[index] = yield self.element(node.inputs[0], False)
            return self.written[index]
        if not self.measure(index):
            return self.variable(index, is_later_copy)
        if self.wants_cases(index):
            self.has_cases = True
            return (yield self.by_cases(index, is_later_copy, {}))
        inputs = self.inputs_written_out(node)
        self.spend(200 * sum(use.copies for use in inputs))
        parts = []
        for inner, copies in inputs:
            for copy in range(copies):
                parts.append((yield self.element(inner, is_later_copy or copy > 0)))
        if isinstance(node, Gate):
            return self.circuit.add(Element("all" if node.series else "any", tuple(parts)))
        table = node.bdd if isinstance(node, BDDGate) else vote_bdd(node.k, len(parts))  # type: ignore[union-attr]
        self.spend(100 * table.states)
        return self.circuit.add(Element("table", tuple(parts), table))

    def inputs_written_out(self, node: Node) -> list[Use]:
        """A node's inputs, and how many instances of each the circuit needs."""
        if isinstance(node, Copies):
            if not isinstance(node.count, int):
                raise bdd_too_large()
            return [Use(node.inputs[0], node.count)]
        if not isinstance(node, Gate):
            return uses(node)
        # In a gate, a shared part counts once however often it stands. All that shares nothing is one variable.
        tied = [Use(i, 1 if i in self.support[i] else n) for i, n in uses(node) if self.support[i]]
        free = [use for use in uses(node) if not self.support[use.node]]
        return [*tied, Use(self.form.gate(node.series, free), 1)] if free else tied

    def wants_cases(self, index: int) -> bool:
        """Whether a node is far larger than its cases, and large in itself, so its inputs cannot be split."""
        node, shared = self.form.nodes[index], len(self.support[index])
        if isinstance(node, SupplyGate):  # it has no BDD to be written out
            if self.keep_logic or shared > _MOST_SUPPLY_CASES:
                raise LimitError("a supply has too many levels to be solved with its shared units", USE_SIMULATION)
            return True
        if self.keep_logic or self.size[index] <= _CONDITION_ABOVE * 2.0 ** min(shared, 100):
            return False
        return shared <= 3 or not isinstance(node, Gate) or max(node.copies) > 1

    def by_cases(self, index: int, is_later_copy: bool, cases: dict[int, int]) -> Recursion[int]:
        """Split on each shared node in turn (Shannon's expansion)."""
        if index not in cases:
            if support := self.measure(index):
                pivot = min(support)
                switch = yield self.element(pivot, is_later_copy)
                up = yield self.by_cases((yield self.restrict(index, pivot, WORKING)), is_later_copy, cases)
                down = yield self.by_cases((yield self.restrict(index, pivot, FAILED)), is_later_copy, cases)
                cases[index] = self.circuit.add(Element("switch", (switch, up, down)))
            else:
                cases[index] = self.variable(index, is_later_copy)
        return cases[index]

    def restrict(self, index: int, pivot: int, value: int) -> Recursion[int]:
        """A node, given that the shared node `pivot` works or has failed."""
        if index == pivot or pivot not in self.support[index]:
            return value if index == pivot else index
        if (index, pivot, value) not in self.restricted:
            node, inputs = self.form.nodes[index], []
            self.spend(1000 + 100 * len(node.inputs))
            for inner in node.inputs:
                inputs.append((yield self.restrict(inner, pivot, value)))
            self.restricted[index, pivot, value] = self.form.rebuilt(node, inputs)
        return self.restricted[index, pivot, value]
