"""Counting each shared part once, by cutting a form into modules.

A module is a part that holds every mention of its shared parts, so that it is independent of all the rest.
Modules are found by the dates of one depth-first walk (Dutuit and Rauzy 1996), and each becomes one BDD.
"""

from collections import Counter
from dataclasses import dataclass

import networkx as nx

from netrel.reduce.form import Copies, Form, Gate, Shared
from netrel.reduce.module_bdds import Use, solve_module, uses
from netrel.running import Recursion, unwind


def factor_shared(form: Form, root: int, keep_logic: bool = False) -> int:
    """A node with the same law as `root`, in which nothing is shared.

    With `keep_logic` it is also the same function of the units: no input of a BDD stands for a case.
    """
    if not any(isinstance(node, Shared) for node in form.nodes):
        return root
    return _Modules(form, root, keep_logic).factored()


@dataclass(slots=True)
class _Dates:
    """When the walk first entered a node and left it; and its earliest and latest visit to it or anything below."""

    entered: int
    left: int
    earliest: int
    latest: int


class _Modules:
    """Rewrites a form from the leaves up. A rewritten node is in `open` while it holds a `Shared` node."""

    def __init__(self, form: Form, root: int, keep_logic: bool) -> None:
        self.form, self.root, self.keep_logic = form, root, keep_logic
        self.holders: list[int] = []  # the nodes that hold something shared, inputs first
        self.physical: set[int] = set()  # those that are one thing, however often they are mentioned
        self.dates: dict[int, _Dates] = {}
        self.clock = 0
        self.new: dict[int, int] = {}
        self.open: set[int] = set()
        holders: set[int] = set()
        for index in form.below(root):
            node = form.nodes[index]
            if isinstance(node, Shared) or not holders.isdisjoint(node.inputs):
                holders.add(index)
                self.holders.append(index)
                random_size = isinstance(node, Copies) and not isinstance(node.count, int)
                if isinstance(node, Shared) or (self.physical.issuperset(node.inputs) and not random_size):
                    self.physical.add(index)
        self.mentions = self._count_mentions()
        if self.holders:
            unwind(self._walk(root, holders))

    def _count_mentions(self) -> Counter[int]:
        """How often each node is met when the design is written out: once, or more (2)."""
        mentions = Counter({self.root: 1})
        for index in reversed(self.holders):
            instances = 1 if index in self.physical else mentions[index]
            for inner, copies in uses(self.form.nodes[index]):
                mentions[inner] = min(2, mentions[inner] + instances * copies)
        return mentions

    def _walk(self, index: int, holders: set[int]) -> Recursion[None]:
        """Date each node that holds something shared, depth first."""
        self.clock += 1
        if index in self.dates:
            self.dates[index].latest = self.clock
            return
        self.dates[index] = dates = _Dates(self.clock, 0, self.clock, 0)
        for inner in self.form.nodes[index].inputs:
            if inner in holders:
                yield self._walk(inner, holders)
        self.clock += 1
        dates.left = dates.latest = self.clock

    def factored(self) -> int:
        """The root, once every module below it is solved."""
        for index in self.holders:
            result, still_open = self._rewritten(index)
            # What is one thing and is mentioned again is shared in its turn, as a whole.
            if index in self.physical and self.mentions[index] > 1:
                result, still_open = self.form.shared(index, result), True
            self.new[index] = result
            if still_open:
                self.open.add(index)
        return self.new.get(self.root, self.root)

    def _rewritten(self, index: int) -> tuple[int, bool]:
        """The node with every module below it solved, and whether something in it also stands elsewhere."""
        node, dates = self.form.nodes[index], self.dates[index]
        open_inputs = [use for use in uses(node) if use.node in self.open]
        # The node takes on the dates of whatever is still open below it.
        for use in open_inputs:
            dates.earliest = min(dates.earliest, self.dates[use.node].earliest)
            dates.latest = max(dates.latest, self.dates[use.node].latest)
        if not isinstance(node, Gate):
            inputs = [self.new.get(inner, inner) for inner in node.inputs]
            result = inputs[0] if isinstance(node, Shared) else self.form.rebuilt(node, inputs)
            if open_inputs and self._closed(index, open_inputs):
                return solve_module(self.form, result, self.keep_logic), False
            return result, bool(open_inputs)
        # A gate can be taken apart: each group of its inputs that shares nothing with the rest is a module by itself.
        parts = [(self.new.get(inner, inner), copies) for inner, copies in uses(node) if inner not in self.open]
        still_open = False
        for group in self._overlapping(open_inputs):
            if self._closed(index, group):
                for piece in self._connected(group):
                    module = self.form.gate(node.series, [(self.new[inner], copies) for inner, copies in piece])
                    parts.append((solve_module(self.form, module, self.keep_logic), 1))
            else:
                parts += [(self.new[inner], copies) for inner, copies in group]
                still_open = True
        return self.form.gate(node.series, parts), still_open

    def _closed(self, index: int, inputs: list[Use]) -> bool:
        """Whether a node stands once, and the walk met these inputs only while it was inside it."""
        own = self.dates[index]
        return (index in self.physical or self.mentions[index] == 1) and all(
            own.entered < self.dates[inner].earliest and self.dates[inner].latest < own.left for inner, _ in inputs
        )

    def _overlapping(self, inputs: list[Use]) -> list[list[Use]]:
        """Group a gate's inputs by their dates. Two groups have nothing in common."""
        groups: list[list[Use]] = []
        latest = 0
        for use in sorted(inputs, key=lambda use: self.dates[use.node].earliest):
            if self.dates[use.node].earliest > latest:
                groups.append([])
            groups[-1].append(use)
            latest = max(latest, self.dates[use.node].latest)
        return groups

    def _connected(self, group: list[Use]) -> list[list[Use]]:
        """Split a group further: dates can interleave where nothing is in common."""
        linked = nx.utils.UnionFind()
        for index in self.form.below(*(use.node for use in group), stop=lambda index: index not in self.open):
            if index in self.open:
                linked.union(index, *(inner for inner in self.form.nodes[index].inputs if inner in self.open))
        pieces: dict[int, list[Use]] = {}
        for use in group:
            pieces.setdefault(linked[use.node], []).append(use)
        return list(pieces.values())
