"""Checking and building a supply: a block that works while what is inside it can deliver a demand."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from netrel.errors import BadValue, warn
from netrel.laws.capacities import Capacity, Demand, Table, conversion
from netrel.model.blocks import (
    PERFECT,
    Block,
    Choice,
    CommonCauseBlock,
    Group,
    Mesh,
    Pool,
    Span,
    Supply,
    Unit,
    is_repeated,
    is_shared,
    label,
    parts_of,
)
from netrel.model.table_notes import TableNote
from netrel.model.traversal import mentions_in


def carrying_parts(root: Block) -> list[Block]:
    """The blocks under a root that deliver an amount, each after its members. Another supply only works or fails."""
    found: dict[int, Block] = {}
    for part in parts_of(root):
        has_its_own = isinstance(part, Unit) and part.capacity
        if has_its_own or (not isinstance(part, Supply) and any(id(member) in found for member in part.members)):
            found[id(part)] = part
    reached = {id(root)}
    for part in reversed(found.values()):
        reached.update(map(id, part.members if id(part) in reached else ()))
    return [part for key, part in found.items() if key in reached]


def _common_unit(of_the_demand: str, units: list[Unit]) -> str:
    """The demand's, or else the first that a capacity has. A bare number is taken to be in it."""
    named: dict[str, str] = {of_the_demand: "the demand"}
    for unit in (unit for unit in units if unit.capacity and unit.capacity.unit not in named):
        named[unit.capacity.unit if unit.capacity else ""] = f"the capacity of {unit.name!r}"
    first, *others = [unit for unit in named if unit] or [""]
    for other in others:
        if conversion(other, first) is None:
            raise BadValue(
                f"{named[first]} is in {first}, and {named[other]} in {other}. Give all of one supply in one unit; "
                "only an SI prefix, such as k or M, may differ."
            )
    if "" in named and (others or first == "%"):
        cure = "Add its unit" + ("; for a parameter `size: 50`, write `size %`" if first == "%" else "")
        raise BadValue(f"{named['']} has no unit, while others are in {' and '.join([first, *others])}. {cure}.")
    return first


def _check_counted_once(parts: list[Block]) -> None:
    """What is shared, and has a capacity, would deliver it at each mention."""
    mentions: dict[int, Counter[str]] = {}
    for part in parts:
        own = mentions[id(part)] = Counter[str]()
        for inner in (mentions[id(member)] for member in part.members if mentions.get(id(member))):
            if isinstance(part, Choice):
                own |= inner
            else:
                own += inner + inner if is_repeated(part) else inner
        if is_shared(part):
            own[label(part)] += 1
    if twice := [name for name, count in mentions[id(parts[-1])].items() if count > 1]:
        raise BadValue(
            f"{twice[-1]!r} is shared and has a capacity, so at each of its mentions in this supply that would count "
            "again. Write the block as a `graph`, in which it is one link; or put it once in series with the rest.",
            "of",
        )


def supply(member: Block, demand: Demand, unit: str = "", periods: int = 0, table: TableNote | None = None) -> Supply:
    """`unit` is that of the demand. One from a table of `periods` has a row for each."""
    if not (parts := carrying_parts(member)):
        raise BadValue("nothing in this supply has a capacity. Give its units one, as in `capacity: 50 MW`.", "of")
    if any(isinstance(part, Mesh) and len(part.terminals) != 2 for part in parts):
        raise BadValue("a graph in a supply carries a flow to one node. Give it a `source` and a `target`.", "of")
    if any(map(is_shared, parts)):
        _check_counted_once(parts)
    _warn_of_no_limit(parts)
    common = _common_unit(unit, [part for part in parts if isinstance(part, Unit)])
    return Supply(demand, common, (member,), periods, table)


def with_capacity(block: Block, capacity: Capacity) -> Block:
    """A block that delivers this; or less, if it has a lower capacity of its own."""
    unit = block.members[0] if isinstance(block, Span) else block
    if not isinstance(unit, Unit) or unit.shared or unit.capacity or not unit.is_hardware:
        return Group(None, (block, replace(PERFECT, capacity=capacity)))
    rated = replace(unit, capacity=capacity)
    return replace(block, members=(rated,)) if isinstance(block, Span) else rated


def _warn_of_no_limit(parts: list[Block]) -> None:
    """Beside members that have a capacity, one that has none was more likely forgotten than meant."""
    carrying = set(map(id, parts))
    for part in parts:
        is_a_sum = isinstance(part, Pool) or (isinstance(part, Group) and part.k)
        bare = [member for member in part.members if id(member) not in carrying] if is_a_sum else []
        if bare := [x for x in bare if not isinstance(x, Unit) or x.is_hardware]:
            warn(
                f"{label(bare[0])!r} has no capacity, so by itself it meets any demand in this {label(part)}. "
                "Give it a capacity, unless that is meant."
            )


def table_in(capacity: Capacity, unit: str) -> Table:
    """A capacity's table in the unit of its supply."""
    factor = conversion(capacity.unit, unit) if capacity.unit else 1
    assert factor is not None
    return capacity.table if factor == 1 else tuple((amount * factor, chance) for amount, chance in capacity.table)


def check_stands_once(order: list[Block], blocks: Iterable[Block]) -> None:
    """A supply must see inside these blocks. So the rest of the design cannot know them by their outside."""
    mentions = mentions_in(order, is_repeated, is_shared)
    by_name = Counter[str]()
    for part in filter(is_shared, order):
        by_name[label(part)] += mentions[id(part)]
    for block in blocks:
        if isinstance(block, CommonCauseBlock) and mentions[id(block)] > 1:
            raise BadValue("in a supply, a block with mgl or alpha factors cannot be repeated. Use a beta factor.")
        if is_shared(block) and by_name[label(block)] > 1:
            raise BadValue(
                f"{label(block)!r} is shared, and can deliver several amounts, so it may stand only once in a design "
                "with a supply. Declare it under `blocks`, and make each unit in it shared, with one capacity."
            )


def capacities_outside(root: Block) -> list[Unit]:
    """The units whose capacity a design never uses, since none of their mentions is in a supply."""
    supplies = (part for part in parts_of(root) if isinstance(part, Supply))
    used = {label(unit) for part in supplies for unit in carrying_parts(part.members[0]) if isinstance(unit, Unit)}
    return [unit for unit in carrying_parts(root) if isinstance(unit, Unit) and unit.name not in used]


def outside_words(units: list[Unit]) -> str:
    others = f", nor that of {len(units) - 1:,} more" if len(units) > 1 else ""
    return (
        f"the capacity of {units[0].name!r} is not used{others}, since it stands in no supply. "
        "To ask for an amount, write {supply: {demand: …, of: …}} around it."
    )
