"""Checking and building pools: standby, shared loads, and repair crews."""

from fractions import Fraction
from typing import Any

from netrel.errors import BadValue
from netrel.laws.lifetimes import ConstantAvailability
from netrel.laws.numbers import non_negative, probability, whole
from netrel.laws.pools import PoolRule
from netrel.laws.repair import Renewed, Repaired
from netrel.model.blocks import (
    Block,
    Group,
    Pool,
    Repeat,
    Unit,
    bottom_up,
    count_of,
    is_shared,
    label,
    repeat,
    under_names,
)
from netrel.model.choices import Counts, among_counts, of_copies
from netrel.model.common_causes import Model, among_copies


def pool(
    plain: Group | Repeat, standby: bool = False, switch: Any = 1, dormant: Any = 0, load: Any = 0, crews: Any = None
) -> Block:
    """The members of a series, parallel or vote, under a rule. If they stay independent, it is the block itself."""
    count = plain.count if isinstance(plain, Repeat) else None
    members: tuple[Block, ...] = plain.members
    if count is None and all(member is members[0] for member in members):
        count, members = len(members), members[:1]
    rule = PoolRule(
        plain.k or (count if isinstance(count, int) else len(members)),
        count,
        standby,
        probability(switch, "switch"),
        probability(dormant, "dormant") if standby else Fraction(1),
        non_negative(load, "load"),
        None if crews is None else whole(crews, "crews"),
    )
    if rule.load > 100:
        raise BadValue("load is the power of n / j by which ageing speeds up, and must be at most 100.", "load")
    inside = bottom_up(*members)
    laws = [part.law for part in inside if isinstance(part, Unit)]
    unit = first if count is not None and isinstance(first := under_names(members[0]), Unit) else None
    if rule.crews and not any(isinstance(law, Renewed) for law in laws):
        raise BadValue(
            "crews are for repaired units, and this block has none. Add `repair:` to its unit, or remove crews.",
            "crews",
        )
    if rule.is_plain_vote:
        return plain
    if shared := [
        part for part in inside if is_shared(part) or (isinstance(part, Unit) and part.causes and part is not unit)
    ]:
        what = "is shared" if is_shared(shared[0]) else "has a common cause with units outside"
        raise BadValue(
            f"{label(shared[0])!r} {what}, so it cannot be inside a standby, a shared load or a block with crews. "
            "Put it in series with the block, or declare a plain unit under `units`.",
            "of",
        )
    if any(isinstance(law, ConstantAvailability) for law in laws):
        raise BadValue(
            "a unit with only an availability cannot wait or share a load. Give it a lifetime and a `repair`.", "of"
        )
    if any(isinstance(law, Renewed) for law in laws):
        if not (unit and isinstance(count, int) and isinstance(unit.law, Repaired)):
            raise BadValue(
                "crews, and repair in a standby or under load, need a fixed `count` of one unit "
                "that has a `repair` and no tests.",
                "crews" if rule.crews else "of",
            )
        if rule.switch < 1:
            raise BadValue(
                "a switch that may fail is not modelled with repair. Put it in series as a repaired unit.", "switch"
            )
    return Pool(rule, members)


def repeated(k: Any, count: Any, member: Block, standby: bool, cause: Model | None, **rule: Any) -> Block:
    """Copies of one block, under any rule and cause. Their count, and the block, may be open choices."""

    def of_size(size: Any) -> Block:
        own = None if size == 1 and isinstance(count, Counts) else cause
        return of_copies(lambda block: dependent(repeat(k, size, block), standby, own, **rule), member)

    return among_counts(count, k, of_size) if isinstance(count, Counts) else of_size(count)


def dependent(plain: Group | Repeat, standby: bool, cause: Model | None, **rule: Any) -> Block:
    """A series, parallel or vote, with any rule and any common cause among its members."""
    if plain.k is None and (rule.get("load") or (rule.get("crews") and not isinstance(count_of(plain), int | None))):
        raise BadValue("a series has no load to share, and its crews need a fixed count. Remove the key.", "load")
    block = pool(plain, standby, **rule) if standby or rule else plain
    return block if cause is None else among_copies(block, cause)
