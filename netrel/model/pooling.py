"""Checking and building pools: standby, shared loads, and repair crews."""

from fractions import Fraction
from typing import Any

from netrel.errors import BadValue
from netrel.laws.lifetimes import ConstantAvailability
from netrel.laws.numbers import non_negative, probability, whole
from netrel.laws.pools import PoolRule
from netrel.model.blocks import (
    Block,
    Group,
    Pool,
    Repeat,
    Unit,
    count_of,
    is_shared,
    label,
    parts_of,
    repeat,
    under_names,
)
from netrel.model.choices import Counts, among_counts, of_copies
from netrel.model.common_causes import Model, among_copies

MAX_LOAD = 100


def pool(
    plain: Group | Repeat, standby: bool = False, switch: Any = 1, dormant: Any = 0, load: Any = 0, crews: Any = None
) -> Block:
    """The members of a series, parallel or vote, under a rule. If they stay independent, it is the block itself."""
    count = count_of(plain)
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
    if rule.load > MAX_LOAD:
        raise BadValue(f"load is the power of n / j by which ageing speeds up, and must be at most {MAX_LOAD}.", "load")
    if rule.is_plain_vote:
        return plain
    _check(block := Pool(rule, members))
    return block


def _check(block: Pool) -> None:
    """Refuse the members that a pool's rule has no model for."""
    inside = parts_of(*block.members)
    units = [part for part in inside if isinstance(part, Unit)]
    is_repaired = any(unit.maintenance for unit in units)
    first = under_names(block.members[0])
    only_unit = first if block.rule.count is not None and isinstance(first, Unit) else None
    if block.rule.crews and not is_repaired:
        raise BadValue(
            "crews are for repaired units, and this block has none. Add `repair:` to its unit, or remove crews.",
            "crews",
        )
    for part in inside:
        _check_independent(part, only_unit)
    if any(isinstance(unit.life, ConstantAvailability) for unit in units):
        raise BadValue(
            "a unit with only an availability cannot wait or share a load. Give it a lifetime and a `repair`.", "of"
        )
    if is_repaired:
        _check_repair(block.rule, only_unit)


def _check_independent(part: Block, only_unit: Unit | None) -> None:
    """Nothing in a pool may be tied to the outside. The common cause of its only unit is, but that stops it whole."""
    if is_shared(part):
        tie = "is shared"
    elif isinstance(part, Unit) and part.common_cause and part is not only_unit:
        tie = "has a common cause with units outside"
    else:
        return
    raise BadValue(
        f"{label(part)!r} {tie}, so it cannot be inside a standby, a shared load or a block with crews. "
        "Put it in series with the block, or declare a plain unit under `units`.",
        "of",
    )


def _check_repair(rule: PoolRule, only_unit: Unit | None) -> None:
    maintenance = only_unit.maintenance if only_unit else None
    if not isinstance(rule.count, int) or not maintenance or maintenance.test:
        raise BadValue(
            "crews, and repair in a standby or under load, need a fixed `count` of one unit "
            "that has a `repair` and no tests.",
            "crews" if rule.crews else "of",
        )
    if rule.switch < 1:
        raise BadValue(
            "a switch that may fail is not modelled with repair. Put it in series as a repaired unit.", "switch"
        )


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
