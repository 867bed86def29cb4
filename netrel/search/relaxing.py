"""Relaxations, for bounds: designs at least as reliable, and at most as dear, as any that some choices allow."""

from dataclasses import replace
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
from netrel.model.common_causes import split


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


def _without_its_cause(unit: Unit) -> Block:
    """The unit's own share of its failures, at the price of a whole one. It is renamed, since it is another kind."""
    assert unit.common_cause is not None
    own = split(replace(unit, name=f"\0{unit.name}"), unit.common_cause.own)
    if own is PERFECT:
        return PERFECT
    inner, length = (own.members[0], own.length) if isinstance(own, Span) else (own, Fraction(1))
    inner = replace(inner, costs=tuple((name, n / length) for name, n in ((unit.name, Fraction(1)), *unit.costs)))
    return Span(length, (inner,)) if isinstance(own, Span) else inner


class Relaxation:
    """Makes the shared parts and causes inside open choices perfect and free, so that those choices can be folded."""

    def __init__(self) -> None:
        self.done: dict[tuple[int, bool], tuple[Block, Block]] = {}  # kept, so that each part is folded only once
        self.originals: dict[int, Block] = {}  # by the id of the block that stands in for each

    def relaxed(self, block: Block, in_choice: bool = False) -> Block:
        if (key := (id(block), in_choice)) not in self.done:
            self.done[key] = block, self._relaxed(block, in_choice)
        return self.done[key][1]

    def _relaxed(self, block: Block, in_choice: bool) -> Block:
        if in_choice and is_shared(block):
            return self._stand_in(block, PERFECT)
        if in_choice and isinstance(block, Unit) and block.common_cause:
            return self._stand_in(block, _without_its_cause(block))
        members = [self.relaxed(member, in_choice or isinstance(block, Choice)) for member in block.members]
        return block if all(a is b for a, b in zip(members, block.members)) else with_members(block, members)

    def _stand_in(self, original: Block, instead: Block) -> Block:
        named = Named(label(original), (instead,))
        self.originals[id(named)] = original
        return named

    def real(self, root: Block) -> Block:
        """The design that makes the same choices as a relaxed one."""
        return rewritten(root, lambda block: self.originals.get(id(block), block))
