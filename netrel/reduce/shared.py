"""Counting each shared unit once.

The form is cut into modules: the smallest parts that hold every mention of their shared units. Each
module becomes one kernel over independent inputs, by way of a binary decision diagram.
"""

from collections import Counter
from typing import Any

import networkx as nx
import numpy as np

from netrel.errors import LimitError
from netrel.reduce import diagram
from netrel.reduce.diagram import FAILED, WORKING, Diagram
from netrel.reduce.form import Copies, Form, Gate, Kernel, Leaf, Node, Shared
from netrel.reduce.frontier import gigabytes
from netrel.running import Recursion, unwind

_CONDITION_ABOVE = 200  # a part is split on its shared units if it is this much larger than the number of their cases


def _uses(node: Node) -> list[tuple[int, int]]:
    """Each input, and how often it is used. For copies, any number above 1 will do."""
    if isinstance(node, Gate):
        return list(zip(node.inputs, node.copies))
    return [(index, 2 if isinstance(node, Copies) else 1) for index in node.inputs]


def untie(form: Form, root: int) -> int:
    """A node with the same law as `root`, in which nothing is shared."""
    if not any(isinstance(node, Shared) for node in form.nodes):
        return root
    order = form.below(root)
    total = Counter({root: 1})
    for index in reversed(order):
        for inner, n in _uses(form.nodes[index]):
            total[inner] += n * total[index]
    new: dict[int, int] = {}
    pending: dict[int, Counter[int]] = {}  # the mentions below a node of shared units that also stand elsewhere
    for index in order:
        node = form.nodes[index]
        pending[index] = Counter()
        if isinstance(node, Shared):
            new[index] = index if total[index] > 1 else form.add(Leaf(node.unit))
            if total[index] > 1:
                pending[index][index] = 1
            continue
        uses = _uses(node)
        groups = _tangled(uses, pending) if isinstance(node, Gate) else [uses]
        parts = []
        for group in groups:
            if isinstance(node, Gate):
                part = form.gate(node.series, [(new[inner], n) for inner, n in group])
            else:
                part = form.rebuilt(node, [new[inner] for inner in node.inputs])
            mentions = Counter[int]()
            for inner, n in group:
                for unit, m in pending[inner].items():
                    mentions[unit] += n * m
            if mentions and all(n == total[unit] for unit, n in mentions.items()):
                part = _Module(form).solve(part)
            else:
                pending[index].update(mentions)
            parts.append((part, 1))
        new[index] = form.gate(node.series, parts) if isinstance(node, Gate) else parts[0][0]
    return new[root]


def _tangled(uses: list[tuple[int, int]], pending: dict[int, Counter[int]]) -> list[list[tuple[int, int]]]:
    """Group a gate's inputs so that no two groups have a shared unit in common."""
    linked = nx.utils.UnionFind()
    for inner, _ in uses:
        if pending[inner]:
            linked.union(*pending[inner])
    groups: dict[int | None, list[tuple[int, int]]] = {}
    for inner, n in uses:
        groups.setdefault(linked[next(iter(pending[inner]))] if pending[inner] else None, []).append((inner, n))
    return list(groups.values())


class _Module:
    """The decision diagram of one module. Its variables are shared units and independent parts."""

    def __init__(self, form: Form) -> None:
        try:
            from dd.cudd import BDD
        except ImportError:  # dd ships CUDD for some platforms only
            from dd.autoref import BDD
        self.form, self.bdd = form, BDD()
        self.bdd.configure(reordering=True)
        if BDD.__module__ == "dd.cudd":  # sifting that gives up early is up to ten times faster, and does as well
            self.bdd.configure(max_growth=1.02)
        self.variables: list[tuple[int, bool]] = []  # each one's node, and whether it is in a later copy
        self.support: dict[int, frozenset[int]] = {}
        self.size: dict[int, float] = {}  # of the part that depends on shared units, written out
        self.known: dict[int, Any] = {}  # the functions of the nodes that hold only shared units
        self.restricted: dict[tuple[int, int, int], int] = {}
        self.room = gigabytes.get() * 1e9

    def spend(self, size: float) -> None:
        self.room -= size
        if self.room < 0:
            raise LimitError(
                f"the shared units are too entangled to solve exactly in {gigabytes.get():g} GB. "
                "Estimate the design with `netrel simulate`, or raise the limit (--memory)."
            )

    def measure(self, root: int) -> frozenset[int]:
        for index in self.form.below(root, stop=self.support.__contains__):
            if index in self.support:
                continue
            node = self.form.nodes[index]
            support = frozenset([index] if isinstance(node, Shared) else ()).union(*map(self.support.get, node.inputs))  # type: ignore[arg-type]
            size = 1.0 + sum(min(n, 1e30) * self.size[inner] for inner, n in _uses(node))
            if isinstance(node, Copies):
                size *= node.count * min(node.k or 1, 100) if isinstance(node.count, int) else np.inf
            elif isinstance(node, Kernel):
                size += node.diagram.states
            self.support[index], self.size[index] = support, size if support else 0.0
        return self.support[root]

    def variable(self, index: int, echo: bool) -> Any:
        if index <= WORKING:
            return self.bdd.true if index else self.bdd.false
        name = f"v{len(self.variables)}"
        self.variables.append((index, echo))
        self.bdd.declare(name)
        self.spend(40_000)
        if len(self.variables) == 500:  # sifting costs the square of this
            self.bdd.configure(reordering=False)
        return self.bdd.var(name)

    def function(self, index: int, echo: bool) -> Recursion[Any]:
        """One instance of a node."""
        if index in self.known:
            return self.known[index]
        node, support = self.form.nodes[index], self.measure(index)
        if not support:
            return self.variable(index, echo)
        if isinstance(node, Shared):
            return self.known.setdefault(index, self.variable(self.form.add(Leaf(node.unit)), False))
        if self.size[index] > _CONDITION_ABOVE * 2.0 ** min(len(support), 100) and self.repeats(node, len(support)):
            return (yield self.conditioned(index, echo, {}))
        uses = _uses(node)
        if isinstance(node, Gate):
            if free := [(inner, n) for inner, n in uses if not self.support[inner]]:
                uses = [use for use in uses if self.support[use[0]]] + [(self.form.gate(node.series, free), 1)]
        elif isinstance(node, Copies):
            assert isinstance(node.count, int)
            uses = [(node.inputs[0], node.count)]
        parts = []
        for inner, n in uses:
            for copy in range(n):
                parts.append((yield self.function(inner, echo or copy > 0)))
        if isinstance(node, Gate):
            result = parts.pop()
            for part in reversed(parts):
                result = part & result if node.series else part | result
                self.watch()
        else:
            table = node.diagram if isinstance(node, Kernel) else diagram.vote(node.k, len(parts))  # type: ignore[union-attr]
            result = self.compose(table, parts)
        if all(inner in self.known or inner <= WORKING for inner in node.inputs):
            self.known[index] = result
        return result

    def repeats(self, node: Node, shared: int) -> bool:
        """Whether a large node is large in itself, so that conditioning on its inputs alone would not do."""
        return shared <= 3 or not isinstance(node, Gate) or max(node.copies) > 1

    def watch(self) -> None:
        if len(self.variables) < 500 and len(self.bdd) * 400 > self.room:
            self.spend(np.inf)

    def compose(self, table: Diagram, parts: list[Any]) -> Any:
        self.spend(table.states * 100)
        if table.states > 1000:  # a graph's inputs already come in a good order, which sifting would take long to find
            self.bdd.configure(reordering=False)
        row = [self.bdd.false, self.bdd.true]
        for part, layer in zip(reversed(parts), reversed(table.layers)):
            row = [self.bdd.ite(part, row[up], row[down]) for down, up in layer.T.tolist()]
            self.watch()
        return row[2]

    def conditioned(self, index: int, echo: bool, cases: dict[int, Any]) -> Recursion[Any]:
        """Split on each shared unit in turn. Given them all, the copies are independent again."""
        if index not in cases:
            if support := self.measure(index):
                unit = min(support)
                switch = yield self.function(unit, echo)
                up = yield self.conditioned((yield self.restrict(index, unit, WORKING)), echo, cases)
                down = yield self.conditioned((yield self.restrict(index, unit, FAILED)), echo, cases)
                cases[index] = self.bdd.ite(switch, up, down)
            else:
                cases[index] = self.variable(index, echo)
        return cases[index]

    def restrict(self, index: int, unit: int, value: int) -> Recursion[int]:
        if index == unit or unit not in self.support[index]:
            return value if index == unit else index
        if (index, unit, value) not in self.restricted:
            node, inputs = self.form.nodes[index], []
            self.spend(1000 + 100 * len(node.inputs))
            for inner in node.inputs:
                inputs.append((yield self.restrict(inner, unit, value)))
            self.restricted[index, unit, value] = self.form.rebuilt(node, inputs)
        return self.restricted[index, unit, value]

    def solve(self, root: int) -> int:
        top = unwind(self.function(root, False))
        self.known.clear()
        if top.var is None:
            return WORKING if top == self.bdd.true else FAILED
        found, number, rows = [top], {int(self.bdd.false): FAILED, int(self.bdd.true): WORKING, int(top): 2}, []
        names: dict[int, str] = {}
        for function in found:
            children = (~function.low, ~function.high) if function.negated else (function.low, function.high)
            for child in children:
                if int(child) not in number:
                    number[int(child)] = len(number)
                    found.append(child)
            names[function.level] = function.var
            rows.append((function.level, number[int(children[0])], number[int(children[1])]))
        chosen = [self.variables[int(names[level][1:])] for level in sorted(names)]
        if len(chosen) == 1:
            return chosen[0][0]
        levels, *successors = np.array([(-1, FAILED, FAILED), (-1, WORKING, WORKING), *rows]).T
        states, layers = np.arange(3), []
        for level in sorted(names):
            after = np.where(levels[states] == level, [row[states] for row in successors], states)
            states, layer = np.unique(after, return_inverse=True)
            layers.append(layer.reshape(2, -1).astype(np.int32))
            self.spend(16 * len(states))
        echoes = frozenset(i for i, (_, echo) in enumerate(chosen) if echo)
        return self.form.add(Kernel(Diagram(layers, monotone=False), tuple(index for index, _ in chosen), echoes))
