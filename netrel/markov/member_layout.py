"""A pool's members written out, with a cell of the chain's state for each unit, each pool and each random size."""

import itertools
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from netrel.laws.lifetimes import Fixed
from netrel.laws.maintenance import Maintenance
from netrel.laws.pools import PoolRule
from netrel.laws.sizes import Count
from netrel.markov.arithmetic import Arithmetic, Sizes
from netrel.markov.transitions import maintenance_of, rate_of, too_large
from netrel.reduce.form import BDDGate, Constant, Copies, Form, Gate, Leaf, Node, Pool, Power, RatedPool

_POOLS = Pool, RatedPool
# The cell of a unit. Places in the queue count up from the first, and the order of hidden failures counts down.
FIRST_HIDDEN, GONE, UP, UNDER_REPAIR, FIRST_IN_QUEUE = -2, -1, 0, 1, 2
CLEAR, HELD_DOWN = 0, 1  # the cell of a pool
_MOST_CELLS = 1000
_UNMAINTAINED = Maintenance(None)
Cells = list[int]


@dataclass(eq=False)
class Part:
    """One instance of a node. Its cells are those from `first` up to `end`; a pool's own is the first."""

    node: Node
    first: int
    end: int = 0
    members: list["Part"] = field(default_factory=list)
    k: int | None = None  # how many members must work; all, if it is None
    alike: list[list["Part"]] = field(default_factory=list)  # the members, in runs that may change places
    sizes: Sizes = field(default_factory=list)  # if its size is random. It then has the members of the largest
    amount: Fraction = Fraction(0)  # what it delivers, as a member of a pool that has a demand to meet
    failure_rate: Fraction = Fraction(0)
    maintenance: Maintenance = _UNMAINTAINED
    starts: tuple[Fraction, Fraction] | None = None  # the probability that it works at first, and an exponent of that

    @property
    def rule(self) -> PoolRule | None:
        return self.node.rule if isinstance(self.node, _POOLS) else None

    @property
    def size_cell(self) -> int:
        return self.first + isinstance(self.node, _POOLS)

    @property
    def is_a_train(self) -> bool:
        """Whether it is units in series, so that it has only one way to work."""
        is_a_series = not self.rule and not isinstance(self.node, BDDGate) and self.k is None and not self.sizes
        return is_a_series and all(member.is_a_train for member in self.members)

    def present(self, members: list["Part"], cells: Cells) -> list["Part"]:
        """Of its members, or of a run of them, those that its size includes."""
        return members[: cells[self.size_cell]] if self.sizes else members

    def members_up(self, cells: Cells) -> list[bool]:
        return [member.works(cells) for member in self.present(self.members, cells)]

    def works(self, cells: Cells) -> bool:
        node = self.node
        if isinstance(node, Leaf):
            return cells[self.first] == UP
        if isinstance(node, Constant):
            return node.works
        up = self.members_up(cells)
        if isinstance(node, BDDGate):
            return bool(node.bdd.works(up))
        if isinstance(node, RatedPool):
            amounts = [member.amount for member, works in zip(self.members, up) if works]
            return node.is_met_by(amounts, cells[self.first] == HELD_DOWN)
        return not (isinstance(node, Pool) and cells[self.first]) and sum(up) >= (self.k or len(up))


class Layout:
    """Writes out the instances of a node, and gives each its cells."""

    def __init__(self, form: Form, arithmetic: Arithmetic) -> None:
        self.form, self.arithmetic, self.size = form, arithmetic, 0
        self.parts: list[Part] = []  # each after its members

    def part(self, index: int, length: Fraction = Fraction(1)) -> Part:
        node = self.form.nodes[index]
        if isinstance(node, Power):
            (unit,) = self.form.leaves(node.inputs[0])
            if not (maintenance_of(unit) or _UNMAINTAINED).repair:
                return self.part(node.inputs[0], node.length)
            node = Gate(True, node.inputs, (int(node.length),))  # each whole piece is repaired by itself
        part = Part(node, self.size)
        self.size += isinstance(node, (Leaf, *_POOLS))
        if isinstance(node, Leaf):
            self._set_rates(part, node, length)
        else:
            self._add_members(part, node)
        part.end = self.size
        self.parts.append(part)
        return part

    @staticmethod
    def _set_rates(part: Part, unit: Leaf, length: Fraction) -> None:
        if type(unit.curve) is Fixed:
            part.starts = unit.curve.p, length
            return
        part.failure_rate, part.maintenance = rate_of(unit) * length, maintenance_of(unit) or _UNMAINTAINED
        if part.maintenance.failed_at_start:
            part.starts = 1 - part.maintenance.failed_at_start, length

    def _add_members(self, part: Part, node: Node) -> None:
        counts: Any = [1] * len(node.inputs)
        if isinstance(node, Gate):
            counts, part.k = node.copies, None if node.series else 1
        elif isinstance(node, Copies):
            counts, part.k = [node.count], node.k
        elif isinstance(node, _POOLS):
            counts, part.k = [node.rule.count] if node.rule.count else counts, node.rule.k
        elif not isinstance(node, BDDGate | Constant):
            raise too_large()
        if counts and isinstance(counts[0], Count):
            part.sizes = self.arithmetic.sizes(counts[0])
            counts, self.size = [max(size for _, size in part.sizes)], self.size + 1
        if self.size + sum(counts) > _MOST_CELLS:
            raise too_large()
        amounts = node.amounts if isinstance(node, RatedPool) else [Fraction(0)] * len(node.inputs)
        inputs = [pair for pair, count in zip(zip(node.inputs, amounts), counts) for _ in range(count)]
        is_in_order = isinstance(node, BDDGate) or bool(part.rule and part.rule.standby)
        for (index, amount), run in itertools.groupby(inputs if is_in_order else sorted(inputs)):
            members = [self.part(index) for _ in run]
            for member in members:
                member.amount = amount
            part.members += members
            may_swap = not is_in_order or (part.rule and members[0].is_a_train)
            part.alike += [members] if may_swap else [[member] for member in members]
