"""Checking and building pools: standby, shared loads, repair crews and imperfect coverage."""

from fractions import Fraction
from typing import Any

from netrel.errors import BadValue
from netrel.laws.lifetimes import ConstantAvailability
from netrel.laws.numbers import non_negative, probability, whole
from netrel.laws.pools import PoolRule
from netrel.laws.sizes import Count
from netrel.model.blocks import (
    Block,
    CommonCauseBlock,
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
from netrel.model.choices import Counts, among_counts, is_open, of_copies
from netrel.model.common_causes import Model, among_copies
from netrel.model.coverage import with_coverage

MAX_LOAD = 100
_POOLS = "a standby, or a block with a load, crews or coverage"


def pool(
    plain: Group | Repeat,
    standby: bool = False,
    switch: Any = 1,
    dormant: Any = 0,
    load: Any = 0,
    crews: Any = None,
    coverage: Any = None,
    recovery: Any = None,
) -> Block:
    """The members of a series, parallel or vote, under a rule. If they stay independent, it is the block itself."""
    count = count_of(plain)
    members: tuple[Block, ...] = plain.members
    if count is None and all(member is members[0] for member in members) and not _must_choose_alike(members[0]):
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
    if coverage is not None or recovery is not None:
        rule = with_coverage(rule, members, coverage, recovery)
    if rule.is_plain_vote:
        return plain
    _check(block := Pool(rule, members))
    return block


def _must_choose_alike(member: Block) -> bool:
    """Repaired copies in a pool make one choice between them."""
    return is_open(member) and any(isinstance(part, Unit) and part.maintenance for part in parts_of(member))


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
            f"a unit with only an availability cannot be inside {_POOLS}. Give it a life and a `repair`.", "of"
        )
    if is_repaired:
        for part in (block, *inside):
            _check_under_repair(part)
        if block.rule.count is not None and _must_choose_alike(block.members[0]):
            raise BadValue("these copies must all be alike. Choose between whole blocks.", "of")


def _check_independent(part: Block, only_unit: Unit | None) -> None:
    """Nothing in a pool may be tied to the outside. The common cause of its only unit is, but that stops it whole."""
    if is_shared(part):
        tie = "is shared"
    elif isinstance(part, Unit) and part.common_cause and part is not only_unit:
        tie = "has a common cause with units outside"
    else:
        return
    raise BadValue(
        f"{label(part)!r} {tie}, so it cannot be inside {_POOLS}. "
        "Put it in series with the block, or declare a plain unit under `units`.",
        "of",
    )


def _check_under_repair(part: Block) -> None:
    if isinstance(part, Unit) and part.maintenance and part.maintenance.tests:
        problem = f"{part.name!r} is tested. Give it a `repair` and no tests, or use a plain parallel or k_of_n"
    elif isinstance(part, Unit) and part.maintenance and part.maintenance.failed_at_start:
        problem = f"{part.name!r} has failed_at_start. Remove that key"
    elif isinstance(count_of(part), Count):
        problem = "a count is random. Give it a fixed one"
    elif isinstance(part, CommonCauseBlock):
        problem = "a member has a common cause inside it. Put that cause on this block, or in series with it"
    else:
        return
    raise BadValue(f"under repair, {_POOLS} cannot be modelled if {problem}.", "of")


def repeated(k: Any, count: Any, member: Block, standby: bool, cause: Model | None, **rule: Any) -> Block:
    """Copies of one block, under any rule and cause. Their count, and the block, may be open choices."""

    def of_size(size: Any) -> Block:
        own = None if size == 1 and isinstance(count, Counts) else cause
        keys = dict(rule)
        if isinstance(count, Counts) and isinstance(rule.get("coverage"), list) and size < count.sizes[-1]:
            keys["coverage"] = rule["coverage"][: size - (k or size)]  # the list is for the largest count
        return of_copies(lambda block: dependent(repeat(k, size, block), standby, own, **keys), member)

    return among_counts(count, k, of_size) if isinstance(count, Counts) else of_size(count)


def dependent(plain: Group | Repeat, standby: bool, cause: Model | None, **rule: Any) -> Block:
    """A series, parallel or vote, with any rule and any common cause among its members."""
    if plain.k is None and (rule.get("load") or (rule.get("crews") and not isinstance(count_of(plain), int | None))):
        raise BadValue("a series has no load to share, and its crews need a fixed count. Remove the key.", "load")
    if plain.k is None and (key := next((key for key in ("coverage", "recovery") if key in rule), None)):
        raise BadValue(f"a series rides out no failure, so it has no {key}. Remove the key.", key)
    block = pool(plain, standby, **rule) if standby or rule else plain
    return block if cause is None else among_copies(block, cause)
