"""What some designs take for granted, in sentences for a reviewer."""

from collections.abc import Sequence

from netrel.laws.sizes import Count
from netrel.model.blocks import Block, Group, Mesh, Pool, Repeat, Span, count_of
from netrel.model.design import Design, Regime
from netrel.output.digits import listing


def size_notes(design: Design) -> list[str]:
    counts = (count_of(block) for block in design.parts)
    truncated = list(dict.fromkeys(str(n) for n in counts if isinstance(n, Count) and n.is_zero_truncated))
    return [f"Its random size is never 0: {listing(truncated[:3])}. `zero: true` allows 0."] if truncated else []


def assumptions(designs: Sequence[Design]) -> list[str]:
    notes = (f"{design.name}: {note}" if design.name else note for design in designs for note in size_notes(design))
    return [
        "Each unit either works or has failed.",
        *_about_supplies(designs),
        *_about_dependence(designs),
        *_about_repair(designs),
        *_about_copies(designs),
        *dict.fromkeys(notes),
    ]


def _about_supplies(designs: Sequence[Design]) -> list[str]:
    supplies = [supply for design in designs for supply in design.supplies]
    facts = [
        "A supply works while it can deliver its demand. Nothing is stored, and a unit with no capacity sets no limit."
    ]
    if any(len(unit.capacity.table) > 1 for design in designs for unit in design.kinds if unit.capacity):
        facts.append("A unit's derating is drawn once, and is the same after each repair.")
    if not all(supply.demand.is_fixed for supply in supplies):
        facts.append("A demand is drawn once, independently of the units. So its changes cause no outage in the MTBF.")
    return facts if supplies else []


def _is_redundant(block: Block) -> bool:
    return isinstance(block, Mesh | Pool) or (isinstance(block, Group | Repeat) and block.k is not None)


def _about_dependence(designs: Sequence[Design]) -> list[str]:
    has_pools = any(design.pools for design in designs)
    if has_pools or any(design.common_causes for design in designs):
        facts = [
            "Units fail independently, but for the common causes, spares, loads, crews and coverages that are shown."
        ]
    else:
        facts = ["Units fail independently."]
    if bare := [x.title for x in designs if not x.common_causes and any(map(_is_redundant, x.parts))]:
        facts.append(
            f"No common cause is assumed in {listing(list(dict.fromkeys(bare)))}. That flatters any redundancy."
        )
    if not any(pool.rule.standby for design in designs for pool in design.pools) and any(
        x.timed and any(map(_is_redundant, x.parts)) for x in designs
    ):
        facts.append("Redundant units age from the start; nothing waits on standby.")
    return facts


def _about_repair(designs: Sequence[Design]) -> list[str]:
    regimes, facts = {design.regime for design in designs}, []
    if Regime.REPAIRABLE in regimes:
        plans = [unit.maintenance for design in designs for unit in design.maintained]
        facts.append("Units start new, and are as new after each repair, replacement or test.")
        if any(plan.repair_rate for plan in plans):
            facts.append("A time to repair that is given by its mean alone is exponential.")
        if any(plan.coverages for plan in plans):
            facts.append("A test finds all that one of lower coverage does, and renews only the share that it finds.")
        elif any(plan.tests for plan in plans):
            facts.append("Each proof test finds every failure, and takes no time.")
        facts.append("Repair and wear go on while the design is down. Its life is the time to its first failure.")
    elif any(design.timed for design in designs):
        facts.append("Nothing is repaired.")
    if any(design.replacements for design in designs):
        facts.append("A replacement takes no time, and is made only while the unit works.")
    if Regime.CONSTANT_AVAILABILITY in regimes:
        facts.append("A unit with an availability is repaired independently, and is in its long-run state.")
    return facts


def _about_copies(designs: Sequence[Design]) -> list[str]:
    parts = [part for design in designs for part in design.parts]
    facts = ["Each mention of a unit is a new copy, unless it is marked as shared."]
    if any(isinstance(part, Repeat) and not isinstance(part.count, int) for part in parts):
        facts.append("Each copy of a block of random size draws its own size, and unit counts are averages.")
    if any(isinstance(part, Span) for part in parts):
        facts.append("A link that fails by length counts as that many units.")
    if any(design.unknown for design in designs):
        facts.append("Units of unknown distribution are all evaluated at one chance of failure, q.")
    return facts
