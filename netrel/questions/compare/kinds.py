"""Which units of two designs are of one kind, and what the designs are when nothing is known of their laws."""

from collections.abc import Callable
from dataclasses import replace

import networkx as nx

from netrel.designs.design import Design
from netrel.laws.lifetimes import ANY, Law
from netrel.model import blocks
from netrel.model.blocks import Block, Pool, Repeat, Unit
from netrel.model.common_causes import expanded
from netrel.model.inventory import same_amount
from netrel.questions.compare.stretches import SIDES
from netrel.reduce.form import Form, Leaf, Node
from netrel.reduce.translate import translate

Key = tuple[str, Law]


class Kinds:
    """Units of one name and law are one kind. So are the members of a group of common causes, and its causes."""

    def __init__(self, first: Design, second: Design) -> None:
        self.given = first, second
        self.amounts = [{(unit.name, unit.law): n for unit, n in design.units.items()} for design in self.given]
        ours = {name: law for name, law in self.amounts[0]}  # noqa: C416
        self.clashes = [name for name, law in self.amounts[1] if ours.get(name, law) != law]
        self.names: dict[Key, str] = {}  # a different one for each unit
        for side, amounts in zip(SIDES.values(), self.amounts):
            for name, law in amounts:
                self.names.setdefault((name, law), f"{name} ({side})" if name in self.clashes else name)
        groups = nx.utils.UnionFind()
        for side, design in zip(SIDES.values(), self.given):
            for unit in design.units:
                if unit.causes and unit.causes.members:
                    if (cause := (name := unit.causes.name, unit.law)) not in self.names:
                        self.names[cause] = f"{name} ({side})" if name in self.names.values() else name
                    groups.union(self.names[cause], self.names[unit.name, unit.law])
        # The first of each group stands for all.
        self.kinds: dict[str, Unit] = {}
        for name in self.names.values():
            self.kinds.setdefault(name, self.kinds.setdefault(groups[name], Unit(name, ANY)))

    @property
    def same_units(self) -> bool:
        ours, theirs = self.amounts
        return ours.keys() == theirs.keys() and all(same_amount(n, theirs[kind]) for kind, n in ours.items())

    def of_given(self, unit: Unit) -> Unit:
        """The kind of a unit of the designs as they were given."""
        return self.kinds[self.names[unit.name, unit.law]]

    def of_topology(self, unit: Unit) -> Unit:
        """The kind of a unit of `topologies`."""
        return self.kinds.get(unit.name, unit)

    def topologies(self, law_of: Callable[[Unit], Law] = lambda _: ANY) -> tuple[Design, Design]:
        """The designs without their repair, and with a law for each kind. Every cause takes a share of a lifetime."""

        def rewrite(block: Block) -> Block:
            if isinstance(block, Unit) and block.is_hardware:
                return replace(block, name=self.names[block.name, block.law], law=law_of(self.of_given(block)))
            if isinstance(block, Pool) and block.rule.crews:
                rule = replace(block.rule, crews=None)
                return Repeat(rule.k, rule.count, block.members) if rule.is_plain_vote else replace(block, rule=rule)  # type: ignore[arg-type]
            return block

        first, second = (Design(blocks.rewritten(expanded(d.block, any_law=True), rewrite)) for d in self.given)
        return first, second

    def with_pools_as_units(self, designs: tuple[Design, Design]) -> tuple[Design, Design]:
        """Topologies in which each pool is a unit. Pools are of one kind only if their rules and members are."""
        form = Form()

        def as_kind(node: Node) -> int | None:
            return form.add(Leaf(self.of_topology(node.unit))) if isinstance(node, Leaf) else None

        def rewrite(block: Block) -> Block:
            if not isinstance(block, Pool):
                return block
            (index,) = form.absorb(own := Form(), [translate(own, block)], as_kind)
            return Unit(f"\0pool {index}", ANY)

        first, second = (Design(blocks.rewritten(design.block, rewrite)) for design in designs)
        return first, second
