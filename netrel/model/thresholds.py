"""Turning as much of a supply as can be into plain blocks, which every method and proof knows.

A series meets a fixed demand if each member does, and n copies of 50 MW meet 120 MW if three of them work. What is left
as a `Supply` must have its levels followed. The simulators take the supply as it was written, and so check these steps.
"""

import math
from dataclasses import replace
from fractions import Fraction

from netrel.errors import BadValue
from netrel.laws.capacities import Demand
from netrel.laws.lifetimes import Absent, Fixed
from netrel.laws.pools import PoolRule
from netrel.laws.sizes import chance_of_one
from netrel.model import core
from netrel.model.core import Component, Copies, Core, Pool, Rated, Scope, Supply, Vote
from netrel.running import Recursion, unwind

Amount = Fraction | float  # infinite for a block that delivers whatever is asked
_PERFECT = Component("perfect", "perfect", Fixed(Fraction(1)), is_hardware=False)
_ABSENT = Component("absent", "absent", Absent(Fraction(0)), is_hardware=False)


def is_repaired(block: Core) -> bool:
    return any(isinstance(part, Component) and part.maintenance for part in core.parts_of(block))


def _beside(block: Core, k: int | None, other: Core) -> Vote:
    """In series or in parallel with something that has no position. The block's paths stay as they were."""
    return Vote(block.label, k, (core.relabelled(block, ""), other))


class Inside:
    """The blocks inside one supply. What a block delivers beyond the `peak` makes no difference."""

    def __init__(self, root: Core, peak: Fraction) -> None:
        self.peak, self.carrying = peak, core.carrying_blocks(root)
        self._amounts: dict[int, Amount | None] = {}
        self._plain: dict[int, Core] = {}
        for key, block in self.carrying.items():
            self._amounts[key] = self._one_amount(block)

    def amount(self, block: Core) -> Amount | None:
        """What a block delivers whenever it works, up to the peak; None if that is not always the same."""
        return self._amounts.get(id(block), self.peak)

    def _one_amount(self, block: Core) -> Amount | None:
        if isinstance(block, Rated):
            least, most = (min(amount, self.peak) for amount, _ in (block.table[0], block.table[-1]))
            return most if least == most else None
        amounts = [amount for member in block.members if (amount := self.amount(member)) is not None]
        if len(amounts) < len(block.members):
            return None
        if isinstance(block, Vote | Copies) and block.k is None:
            may_be_empty = isinstance(block, Copies) and not isinstance(block.count, int) and not block.count.smallest
            return None if may_be_empty and min(amounts) < self.peak else min(amounts)
        if isinstance(block, Pool) and block.rule.standby and block.rule.k > 1:
            return None  # it goes on with fewer, though as a block it has failed
        has_one = len(amounts) == 1 and getattr(block, "count", 1) == 1 and not isinstance(block, Pool)
        runs_one = isinstance(block, Pool) and (block.rule.standby or block.rule.count == 1)
        is_one = min(amounts) == self.peak or (len(set(amounts)) == 1 and (has_one or runs_one))
        return amounts[0] if is_one else None

    def plain(self, root: Core) -> Core:
        """The block without its capacities: it works or it does not."""
        for block in core.parts_of(root) if id(root) not in self._plain else ():
            if id(block) in self.carrying and id(block) not in self._plain:
                members = [self._plain.get(id(member), member) for member in block.members]
                found = core.with_members(block, members)
                if isinstance(found, Rated):
                    found = core.relabelled(members[0], block.label)
                elif isinstance(found, Pool) and found.rule.is_plain_vote and found.position is None:
                    found = core.without_rule(found)
                self._plain[id(block)] = found
        return self._plain.get(id(root), root)

    def check_pools(self) -> None:
        """Refuse those in which a failure could raise what is delivered, or whose rule would not know what one is."""
        for pool in (block for block in self.carrying.values() if isinstance(block, Pool)):
            members = [x for x in pool.members if not (isinstance(x, Component) and isinstance(x.life, Absent))]
            amounts = [amount for member in members if (amount := self.amount(member)) is not None]
            if len(amounts) < len(members) and not pool.rule.has_only_crews:
                raise BadValue(
                    "in a supply, each member of a standby, or of a block with a load or coverage, must deliver one "
                    "amount or nothing. Make it a unit with one capacity, or a series of such.",
                    "of",
                )
            if pool.rule.standby and amounts != sorted(amounts, reverse=True):
                raise BadValue(
                    "in this standby a spare delivers more than a member before it, so a failure would help the "
                    "supply. List the larger first; or use a `parallel`.",
                    "of",
                )

    def meeting(self, block: Core, demand: Demand) -> Recursion[Core]:
        """A block that works while this one delivers the demand, which is never zero."""
        amount = self.amount(block)
        if amount is not None and amount >= demand.peak:
            return self.plain(block)
        has_one = block.count == 1 if isinstance(block, Copies) else isinstance(block, Vote) and len(block.members) == 1
        if has_one or isinstance(block, Scope):
            return core.with_members(block, [(yield self.meeting(block.members[0], demand))])
        if isinstance(block, Vote) and block.k is None:
            return (yield self._series(block, demand))
        if demand.is_fixed and (found := (yield self._by_counting(block, demand.peak))):
            return found
        return Supply(block.label, demand, (block,))

    def _series(self, block: Vote, demand: Demand) -> Recursion[Core]:
        """The members that have a capacity all meet one draw of the demand, so they stay together if it varies."""
        limiting = () if demand.is_fixed else tuple(x for x in block.members if self.amount(x) != self.peak)
        if len(limiting) > 1 and len(limiting) == len(block.members):
            return Supply(block.label, demand, (block,))
        if len(limiting) > 1:
            others = (self.plain(member) for member in block.members if self.amount(member) == self.peak)
            return core.with_members(block, [*others, Supply("", demand, (Vote("", None, limiting),))])
        members: list[Core] = []
        for member in block.members:
            members.append((yield self.meeting(member, demand)))
        return core.with_members(block, members)

    def _by_counting(self, block: Core, needed: Fraction) -> Recursion[Core | None]:
        if isinstance(block, Rated):
            chance = sum(p for amount, p in block.table if amount >= needed)
            enough = Copies("derating", 1, chance_of_one(Fraction(chance)), (_PERFECT,)) if 0 < chance < 1 else None
            return _beside(self.plain(block), None, enough or (_PERFECT if chance else _ABSENT))
        if isinstance(block, Copies) and block.k is None:
            return core.with_members(block, [(yield self.meeting(block.members[0], Demand.fixed(needed)))])
        if isinstance(block, Pool):
            return self._pool(block, needed)
        if not isinstance(block, Vote | Copies) or not (k := self._members_needed(block, block.k or 1, needed)):
            return None
        plain, size = self.plain(block), block.count if isinstance(block, Copies) else len(block.members)
        assert isinstance(plain, Vote | Copies)
        is_in_reach = k <= (size if isinstance(size, int) else size.largest)
        return replace(plain, k=k) if is_in_reach else _beside(plain, None, _ABSENT)

    def _members_needed(self, block: Core, k: int, needed: Fraction) -> int | None:
        """Where all deliver the same, or each is enough by itself."""
        amounts = {amount and min(amount, needed) for amount in map(self.amount, block.members)}
        if len(amounts) > 1 or not (amount := amounts.pop()):
            return None
        return max(k, math.ceil(needed / amount))

    def _pool(self, block: Pool, needed: Fraction) -> Core | None:
        rule, plain = block.rule, self.plain(block)
        k, size = self._members_needed(block, 1 if rule.standby else rule.k, needed), rule.count or len(block.members)
        if k == rule.k:
            return plain
        if k and k > (rule.k if rule.standby else size if isinstance(size, int) else size.largest):
            return _beside(plain, None, _ABSENT)
        if k and isinstance(plain, Pool) and not rule.standby and not rule.recovery:
            coverage = rule.coverage[: size - k] if isinstance(size, int) else ()
            return replace(plain, rule=replace(rule, k=k, coverage=coverage))
        if rule.has_only_crews and not rule.standby:  # the queue is the same whatever is asked of the units
            inner = simplified(Supply(block.label, Demand.fixed(needed), (core.without_rule(block),)))
            return Pool(block.label, PoolRule(1, 1, crews=rule.crews), (inner,), block.position)
        if rule.standby and rule.k == 1 and isinstance(plain, Pool) and not is_repaired(block):
            enough = [own for own, x in zip(plain.members, block.members) if (self.amount(x) or 0) >= needed]
            return core.with_members(plain, enough) if enough else _beside(plain, None, _ABSENT)
        return None


def simplified(supply: Supply) -> Core:
    """The same Boolean function, with the same positions and paths."""
    (block,), demand = supply.members, supply.demand
    if demand.may_be_zero and demand.peak:
        return supply
    inside = Inside(block, demand.peak)
    found = unwind(inside.meeting(block, demand)) if demand.peak else _beside(inside.plain(block), 1, _PERFECT)
    return supply if isinstance(found, Supply) and found.members[0] is block else core.relabelled(found, supply.label)


def with_supplies_simplified(root: Core) -> Core:
    return core.rewritten(root, lambda block: simplified(block) if isinstance(block, Supply) else block)


def has_a_pool_with_levels(root: Core) -> bool:
    supplies = (block for block in core.parts_of(root) if isinstance(block, Supply))
    carrying = (part for x in supplies for part in core.carrying_blocks(x.members[0]).values())
    return any(isinstance(part, Pool) for part in carrying)
