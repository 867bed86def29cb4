"""Repair crews over shared units and common causes. Such a block must be all that uses them.

Its queue sets when a shared unit is back. If the rest of the design saw that too, the block would be no component.
"""

from netrel.errors import BadValue
from netrel.model.blocks import Block, Pool, Unit, is_repeated, is_shared, label, parts_of, under_names
from netrel.model.traversal import mentions_in

Tie = tuple[str, str]  # what kind of thing it is, and its name


def only_unit(pool: Pool) -> Unit | None:
    """The unit of which a pool is copies. Its common cause stops the pool whole, and so stands outside."""
    first = under_names(pool.members[0])
    return first if pool.rule.count is not None and isinstance(first, Unit) and not first.shared else None


def _own_ties(block: Block) -> list[Tie]:
    found = [("unit" if isinstance(block, Unit) else "block", label(block))] if is_shared(block) else []
    if isinstance(block, Unit) and (group := block.common_cause):
        found.append(("cause", group.name if group.members else block.name))
    return found


def ties_in(pool: Pool) -> set[Tie]:
    """The shared units, shared blocks and common causes that could join its members to others."""
    return set() if only_unit(pool) else {tie for part in parts_of(*pool.members) for tie in _own_ties(part)}


def check_ties(order: list[Block]) -> None:
    """Refuse a design in which a block with crews does not have its ties to itself. `order` is its `parts_of`."""
    for pool in (block for block in order if isinstance(block, Pool) and block.rule.crews):
        if not (ties := ties_in(pool)):
            continue
        mentions = mentions_in(order, is_repeated, is_shared, closed=pool)
        outside = {tie for block in order if mentions[id(block)] for tie in _own_ties(block)}
        for kind, name in sorted(ties if mentions[id(pool)] > 1 else ties & outside):
            what = f"the common cause of {name!r} strikes" if kind == "cause" else f"the shared {kind} {name!r} stands"
            raise BadValue(
                f"{what} both inside a block with crews and outside it. "
                "Put the crews on a block around all its mentions, or take it out of this one."
            )
