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
    Group,
    Pool,
    Repeat,
    Unit,
    count_of,
    parts_of,
    repeat,
)
from netrel.model.choices import Counts, among_counts, is_open, of_copies
from netrel.model.common_causes import Model, among_copies
from netrel.model.coverage import with_coverage
from netrel.model.crews import ties_in
from netrel.model.supplies import carrying_parts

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
    if rule.is_plain_vote and not (standby and carrying_parts(plain)):  # a hot spare still delivers nothing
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
    if block.rule.crews and not any(unit.maintenance and unit.maintenance.repair for unit in units):
        raise BadValue(
            "crews are for repaired units, and this block has none. Add `repair:` to its unit, or remove crews.",
            "crews",
        )
    for kind, name in sorted(ties_in(block)):
        tie = f"{name!r} {'has a common cause with units outside' if kind == 'cause' else 'is shared'}"
        if not block.rule.has_only_crews:
            raise BadValue(
                f"{tie}, so it cannot be inside a standby, or a block with a load or coverage. "
                "Put it in series with the block, or declare a plain unit under `units`.",
                "of",
            )
        if any(isinstance(count_of(part), Count) for part in (block, *inside)):
            raise BadValue(f"{tie}, so with crews no count may be random. Give fixed ones, or take it out.", "of")
    if any(isinstance(unit.life, ConstantAvailability) for unit in units):
        raise BadValue(
            f"a unit with only an availability cannot be inside {_POOLS}. Give it a life and a `repair`.", "of"
        )
    if block.rule.count is not None and _must_choose_alike(block.members[0]):
        raise BadValue("these copies must all be alike. Choose between whole blocks.", "of")


def with_crews(block: Block, crews: Any) -> Block:
    """Any one block, such as a graph, whose units share some crews."""
    return pool(Group(1, (block,)), crews=crews)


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
    if plain.k is None and rule.get("load"):
        raise BadValue("a series has no load to share. Remove the key.", "load")
    if plain.k is None and (key := next((key for key in ("coverage", "recovery") if key in rule), None)):
        raise BadValue(f"a series rides out no failure, so it has no {key}. Remove the key.", key)
    # A rule needs a fixed k; and to need all members is not the same as to deliver what the least of them does.
    if plain.k is None and "crews" in rule and (isinstance(count_of(plain), Count) or carrying_parts(plain)):
        return with_crews(plain if cause is None else among_copies(plain, cause), rule["crews"])
    block = pool(plain, standby, **rule) if standby or rule else plain
    return block if cause is None else among_copies(block, cause)
