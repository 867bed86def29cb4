"""Which units of two designs are of one kind, and what the designs are when nothing is known of their lives."""

from collections.abc import Callable
from dataclasses import replace

import networkx as nx

from netrel.laws.availability import curve_of
from netrel.laws.curves import Curve
from netrel.laws.lifetimes import ANY, Law
from netrel.lazy import lazy_property
from netrel.model import blocks, core
from netrel.model.blocks import Block, Unit
from netrel.model.design import Design
from netrel.model.inventory import same_amount
from netrel.model.supplies import carrying_parts
from netrel.model.thresholds import has_a_pool_with_levels, with_supplies_simplified
from netrel.reduce.form import Form, Leaf
from netrel.reduce.translate import translate
from netrel.solve.reduction import Reduced, Reduction
from netrel.verdicts.findings import SIDES

Key = tuple[str, Curve]  # a unit's name, and how it fails and is repaired


def _key(unit: Unit) -> Key:
    return unit.name, curve_of(unit.life, unit.maintenance)


class Kinds:
    """Units of one name, life and maintenance are one kind. So are a common-cause group and its members."""

    def __init__(self, first: Design, second: Design) -> None:
        self.given = first, second
        self.amounts = [{_key(unit): n for unit, n in design.units.items()} for design in self.given]
        ours = dict(self.amounts[0].keys())
        self.clashes = [name for name, curve in self.amounts[1] if ours.get(name, curve) != curve]
        self.names: dict[Key, str] = {}  # a different one for each unit
        for side, amounts in zip(SIDES.values(), self.amounts):
            for name, curve in amounts:
                self.names.setdefault((name, curve), f"{name} ({side})" if name in self.clashes else name)
        groups = self._join_groups()
        firsts: dict[str, Leaf] = {}  # the first of each group stands for all
        self.kinds = {name: firsts.setdefault(groups[name], Leaf(name, ANY)) for name in self.names.values()}

    def _join_groups(self) -> nx.utils.UnionFind:
        """Name the causes of each named group, and join them with its members."""
        groups = nx.utils.UnionFind()
        for side, design in zip(SIDES.values(), self.given):
            for unit in design.units:
                if (group := unit.common_cause) and group.members:
                    if (cause := (group.name, _key(unit)[1])) not in self.names:
                        self.names[cause] = (
                            f"{group.name} ({side})" if group.name in self.names.values() else group.name
                        )
                    groups.union(self.names[cause], self.names[_key(unit)])
        return groups

    @property
    def same_units(self) -> bool:
        """Whether both designs use the same kinds, in the same expected numbers."""
        ours, theirs = self.amounts
        return ours.keys() == theirs.keys() and all(same_amount(n, theirs[kind]) for kind, n in ours.items())

    def of_given(self, unit: Leaf) -> Leaf:
        """The kind of a leaf of the designs as they were given."""
        return self.kinds[self.names[unit.name, unit.curve]]

    def of_topology(self, unit: Leaf) -> Leaf:
        """The kind of a leaf of `topologies`."""
        return self.kinds.get(unit.name, unit)

    @lazy_property
    def topologies(self) -> tuple[Design, Design]:
        """The designs without their repair, and with nothing known of any unit's life."""
        return self.with_lives(lambda _: ANY)

    def with_lives(self, life_of: Callable[[Leaf], Law]) -> tuple[Design, Design]:
        """The designs without their repair, and with this life for each kind."""

        def rewrite(block: Block) -> Block:
            if isinstance(block, Unit) and block.is_hardware:
                return self._recast(block, life_of)
            if isinstance(block, blocks.Pool) and (block.rule.crews or block.rule.recovery):
                pool = replace(block, rule=replace(block.rule, crews=None, recovery=None))
                is_plain = pool.rule.is_plain_vote and not (pool.rule.standby and carrying_parts(pool))
                return blocks.without_rule(pool) if is_plain else pool
            return block

        first, second = (Design(blocks.rewritten(design.block, rewrite)) for design in self.given)
        return first, second

    def _recast(self, unit: Unit, life_of: Callable[[Leaf], Law]) -> Unit:
        (_, curve), name, group = _key(unit), self.names[_key(unit)], unit.common_cause
        if group and group.members:
            members = tuple(self.names.get((member, curve), member) for member in group.members)
            group = replace(group, name=self.names[group.name, curve], members=members)
        return replace(unit, name=name, life=life_of(self.kinds[name]), maintenance=None, common_cause=group)

    def with_pools_as_units(self) -> tuple[Reduced, Reduced]:
        """The topologies, with each pool as a unit. Pools are of one kind only if their rules and members are."""
        form = Form()

        def rewrite(block: core.Core) -> core.Core:
            if not isinstance(block, core.Pool):
                return block
            (index,) = form.absorb_with(own := Form(), [translate(own, block)], self.of_topology)
            return core.Component(block.label, f"\0pool {index}", ANY)  # no unit can have such a name

        roots = [with_supplies_simplified(design.core) for design in self.topologies]
        if any(map(has_a_pool_with_levels, roots)):  # it is then no one unit, so nothing is made of either design
            roots = [core.Component(side, f"\0{side}", ANY) for side in SIDES.values()]
        first, second = (Reduction(core.rewritten(root, rewrite)).reduced for root in roots)
        return first, second
