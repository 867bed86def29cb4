"""Designs that are at least as reliable, and at most as dear, as any that some open choices allow."""

from dataclasses import dataclass, replace
from fractions import Fraction

from netrel.model import choices
from netrel.model.blocks import (
    PERFECT,
    Block,
    Choice,
    Group,
    Named,
    Pool,
    Repeat,
    Span,
    Unit,
    is_shared,
    label,
    rewritten,
    with_members,
)
from netrel.model.common_causes import part_of


def at_best(root: Block) -> Block:
    """A design with no choices, which works whenever any allowed design does. It knows nothing of costs."""

    def open_pool(block: Block) -> Block:
        return PERFECT if isinstance(block, Pool) and choices.is_open(block) else block

    def any_option(block: Block) -> Block:
        if not isinstance(block, Choice):
            return block
        most = block.members[-1]
        if block.is_count:  # more copies are sure to help only a plain parallel or vote
            return most if isinstance(most, Repeat) and most.k else PERFECT
        return Group(1, block.members)

    return rewritten(rewritten(root, open_pool), any_option)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class _StandIn(Named):
    real: Block = PERFECT


def _without_its_cause(unit: Unit) -> Block:
    assert unit.causes is not None
    own = part_of(replace(unit, name=f"\0{unit.name}"), unit.causes.own, any_law=False)
    inner, length = (own.members[0], own.length) if isinstance(own, Span) else (own, Fraction(1))
    if own is PERFECT or not isinstance(inner, Unit):
        return PERFECT
    inner = replace(inner, costs=tuple((name, n / length) for name, n in ((unit.name, Fraction(1)), *unit.costs)))
    return Span(length, (inner,)) if isinstance(own, Span) else inner


class Relaxation:
    """Makes the shared parts and causes inside open choices perfect and free, so that those choices can be folded."""

    def __init__(self) -> None:
        self.done: dict[tuple[int, bool], tuple[Block, Block]] = {}  # kept, so that each part is folded only once

    def relaxed(self, block: Block, in_choice: bool = False) -> Block:
        if (key := (id(block), in_choice)) not in self.done:
            new: Block
            if in_choice and is_shared(block):
                new = _StandIn(label(block), (PERFECT,), block)
            elif in_choice and isinstance(block, Unit) and block.causes:
                new = _StandIn(block.name, (_without_its_cause(block),), block)
            else:
                members = [self.relaxed(member, in_choice or isinstance(block, Choice)) for member in block.members]
                new = block if all(a is b for a, b in zip(members, block.members)) else with_members(block, members)
            self.done[key] = block, new
        return self.done[key][1]

    @staticmethod
    def real(root: Block) -> Block:
        """The design that makes the same choices as an untied one."""
        return rewritten(root, lambda block: block.real if isinstance(block, _StandIn) else block)
