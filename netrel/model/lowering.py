"""From the blocks that users write to the core blocks that are solved and simulated.

Names become labels, and shared units and shared blocks become one kind. Common causes become shared components, as in
the basic parameter model of NUREG/CR-5485: each unit is its own share of its failures, in series with every cause that
can strike it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import assert_never

from netrel.errors import NetrelError
from netrel.laws.lifetimes import Absent
from netrel.laws.pools import PoolRule
from netrel.model import blocks, core, supplies
from netrel.model.blocks import PERFECT, Block, CommonCauseBlock, CommonCauseGroup, Unit, label
from netrel.model.common_causes import split, struck_sets
from netrel.model.core import Component, Core
from netrel.model.crews import check_ties, only_unit, ties_in
from netrel.model.thresholds import Inside


def lower(root: Block, parts: list[Block] | None = None) -> Core:
    """A design as core blocks. A block that is mentioned many times is lowered once.

    A caller that has `parts_of(root)` may pass it, which saves a walk.
    """
    lowering, parts = _Lowering(), parts or blocks.parts_of(root)
    found = lowering.tree(parts, lowering.unit)
    if lowering.found.has_ties_under_crews:
        check_ties(parts)
    if lowering.found.opened:
        supplies.check_stands_once(parts, lowering.found.opened)
    return found


def needs_a_check(parts: list[Block]) -> bool:
    """Whether `lower` could refuse a design that has these parts."""
    return any(isinstance(part, blocks.Pool | CommonCauseBlock) or blocks.is_shared(part) for part in parts)


def without_causes(block: Block) -> Core:
    """A unit, a length or a repaired pool, in which each unit has all its failures to itself."""

    def stripped(part: Block) -> Block:
        if isinstance(part, Unit):
            return replace(part, common_cause=None, shared=part.shared and part is not block)
        return part.members[0] if isinstance(part, CommonCauseBlock) else part

    return lower(blocks.rewritten(block, stripped))


def _component(unit: Unit) -> Component:
    return Component(unit.name, unit.name, unit.life, unit.maintenance, unit.is_hardware)


def _share_of(unit: Unit, share: Fraction) -> Core:
    """What fails by one share of a unit's failures."""
    part = split(unit, share)
    if isinstance(part, blocks.Span):
        return core.Length(unit.name, part.length, (_component(unit),))
    if part is PERFECT or part.life is unit.life:
        return _component(part)
    return _component(part)._replace(share=core.Share(unit.life, share))


def _named(name: str, block: Core) -> Core:
    return replace(block, label=name, is_named=True) if isinstance(block, core.Vote) else core.relabelled(block, name)


def _exposed(own: Core, causes: Sequence[Core]) -> core.Vote:
    """A block in series with the causes that stop it. The series takes the block's label, so paths do not show it."""
    return core.Vote(own.label, None, (core.relabelled(own, ""), *causes))


def _is_absent(block: Core) -> bool:
    return isinstance(block, Component) and isinstance(block.life, Absent)


def _without_absent(block: blocks.Pool, members: tuple[Core, ...]) -> Core:
    """A place where nothing is installed is no failure, and needs no coverage."""
    rule, present = block.rule, tuple(member for member in members if not _is_absent(member))
    if len(present) < rule.k:
        return core.without_rule(core.Pool(label(block), rule, members))
    pool = core.Pool(label(block), replace(rule, coverage=rule.coverage[: len(present) - rule.k]), present)
    return core.without_rule(pool) if pool.rule.is_plain_vote else pool


@dataclass
class _Found:
    """What can be checked only once the whole design is known."""

    has_ties_under_crews: bool = False
    opened: list[Block] = field(default_factory=list)  # the blocks that a supply has taken apart
    cause_groups: dict[int, int] = field(default_factory=dict)  # a number for each of those that has causes, by its id


@dataclass
class _Lowering:
    """Some blocks are lowered again for what is around them: crews, or a supply."""

    under_crews: bool = False
    supply: blocks.Supply | None = None
    found: _Found = field(default_factory=_Found)
    causes: dict[str, core.Shared] = field(default_factory=dict)  # those of units and of named groups, each made once

    def tree(self, parts: list[Block], unit: Callable[[Unit], Core]) -> Core:
        """Lower some blocks, each after its members, and give the last. `unit` says what a unit becomes."""
        done: dict[int, Core] = {}
        for block in parts:
            if isinstance(block, Unit):
                done[id(block)] = unit(block)
            else:
                done[id(block)] = self.block(block, tuple([done[id(member)] for member in block.members]))
        return done[id(parts[-1])]

    def block(self, block: Block, members: tuple[Core, ...]) -> Core:
        """One block, given its lowered members."""
        match block:
            case Unit():
                return self.unit(block)
            case blocks.Group():
                return core.Vote(label(block), block.k, members)
            case blocks.Repeat():
                return core.Copies(label(block), block.k, block.count, (members[0],))
            case blocks.Span():
                (unit,) = block.members
                return self.rated(unit, core.Length(label(block), block.length, (_component(unit),)))
            case blocks.Named() | blocks.Chosen():
                return _named(block.name, members[0])
            case blocks.Subsystem():
                return self.subsystem(block, members[0])
            case blocks.Supply():
                return self.supplied(block)
            case blocks.Mesh():
                return core.Graph(label(block), block.graph, block.terminals, members)
            case blocks.Pool():
                return self.pool(block, members)
            case CommonCauseBlock():
                return self.among_copies(block, members[0])
            case blocks.Choice():
                raise NetrelError("this design has open choices. Make them with `netrel optimize`.")
            case _:
                assert_never(block)

    def unit(self, unit: Unit) -> Core:
        group = unit.common_cause
        own = _share_of(unit, group.own) if group else _component(unit)
        if unit.shared:
            own = core.Shared(unit.name, unit.name, (own,), is_unit=True)
        whole = self.rated(unit, _exposed(own, self.causes_of(unit, group)) if group else own)
        if unit.shared and isinstance(whole, core.Rated) and len(whole.table) > 1:
            self.found.opened.append(unit)
        return whole

    def rated(self, unit: Unit, lowered: Core) -> Core:
        """Only a supply knows of capacities."""
        if not (self.supply and unit.capacity):
            return lowered
        return core.Rated(lowered.label, supplies.table_in(unit.capacity, self.supply.unit), (lowered,))

    def supplied(self, block: blocks.Supply) -> core.Supply:
        inner = replace(self, supply=block)
        member = inner.tree(blocks.parts_of(block.members[0]), inner.unit)
        if any(isinstance(part, core.Pool) for part in core.parts_of(member)):
            Inside(member, block.demand.peak).check_pools()
        return core.Supply(label(block), block.demand, (member,))

    def subsystem(self, block: blocks.Subsystem, member: Core) -> Core:
        """In a supply, one that always delivers the same is like a shared unit with that capacity."""
        if not self.supply or id(member) not in (inside := Inside(member, self.supply.demand.peak)).carrying:
            return core.Shared(block.name, block.name, (member,))
        if (amount := inside.amount(member)) is None:
            self.found.opened.append(block)
            return _named(block.name, member)
        outside = replace(self, supply=None)
        whole = outside.tree(blocks.parts_of(block), outside.unit)
        return core.Rated(block.name, ((Fraction(amount), Fraction(1)),), (whole,))

    def causes_of(self, unit: Unit, group: CommonCauseGroup) -> list[Core]:
        """The common causes that can strike a unit."""
        if not group.members:  # a beta factor among all the copies of its kind
            return [self.cause(f"common cause of {unit.name}", unit, group.all)]
        found: list[Core] = []
        for struck, share in struck_sets(group, group.members):
            if unit.name in struck:
                name = group.name if len(struck) == len(group.members) else f"{group.name} ({', '.join(struck)})"
                found.append(self.cause(name, replace(unit, name=group.name), share))
        return found

    def cause(self, name: str, unit: Unit, share: Fraction) -> core.Shared:
        if name not in self.causes:
            self.causes[name] = core.Shared(name, name, (self.event(unit, share),))
        return self.causes[name]

    def event(self, unit: Unit, share: Fraction) -> Core:
        """A common cause. It is repaired as its units are, but waits for no crew."""
        if self.under_crews and unit.maintenance:
            unit = replace(unit, maintenance=replace(unit.maintenance, needs_a_crew=False))
        return _share_of(unit, share)

    def pool(self, block: blocks.Pool, members: tuple[Core, ...]) -> Core:
        if block.rule.coverage and any(map(_is_absent, members)):
            return _without_absent(block, members)
        if block.rule.crews and not self.under_crews and any(member.members for member in members):
            inner = replace(self, under_crews=True, causes={})
            members = tuple(inner.tree(blocks.parts_of(member), inner.unit) for member in block.members)
        pool = core.Pool(label(block), block.rule, members)
        if ties_in(block):  # the block is all that uses them, so they are its own
            self.found.has_ties_under_crews = True
            whole = core.Scope(label(block), (core.without_rule(pool),))
            return core.Pool(label(block), PoolRule(1, 1, crews=block.rule.crews), (whole,))
        if not (unit := only_unit(block)) or not (group := unit.common_cause):
            return pool
        # The unit's common cause stops the whole pool, spares and all, so it stands outside.
        pool = core.Pool(label(block), block.rule, (self.rated(unit, _share_of(unit, group.own)),))
        return _exposed(pool, self.causes_of(unit, group))

    def among_copies(self, block: CommonCauseBlock, repeated: Core) -> Core:
        """A block whose copies are a common-cause group. `repeated` is that block without its causes."""
        group, member = block.common_cause, block.members[0].members[0]

        def share_of(share: Fraction, of_unit: Callable[[Unit, Fraction], Core] = self.event) -> Core:
            return self.tree(blocks.parts_of(member), lambda unit: of_unit(unit, share))

        own = _named(label(member), share_of(group.own, lambda unit, share: self.rated(unit, _share_of(unit, share))))
        if not any(group.some):  # one cause stops every copy, so it is in series with the block
            return _exposed(core.with_members(repeated, [own]), [_named(group.name, share_of(group.all))])
        # Each set of copies has a cause of its own, so the copies are written out.
        assert isinstance(repeated, core.Copies) and isinstance(repeated.count, int)
        numbers = [str(i + 1) for i in range(repeated.count)]
        causes, is_opened = [], bool(self.supply and supplies.carrying_parts(member))
        title = self.opened_group(block) if is_opened else group.name
        for struck, share in struck_sets(group, numbers):
            name = f"{title} ({', '.join(struck)})"
            causes.append((struck, core.Shared(name, name, (share_of(share),))))
        copies = (_exposed(own, [cause for struck, cause in causes if number in struck]) for number in numbers)
        vote = core.Vote(repeated.label, repeated.k, tuple(copies))
        return vote if is_opened else core.Scope(repeated.label, (vote,))

    def opened_group(self, block: CommonCauseBlock) -> str:
        """A supply cannot see into a scope. So the causes of such a block are shared, under a name of their own."""
        self.found.opened.append(block)
        number = self.found.cause_groups.setdefault(id(block), len(self.found.cause_groups) + 1)
        return f"{block.common_cause.name} {number} of {label(block.members[0].members[0])}"
