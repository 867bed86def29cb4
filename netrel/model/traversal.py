"""Walking a design without recursion. Blocks may be mentioned many times, so a design is a directed acyclic graph."""

import operator
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol, TypeVar


class HasMembers(Protocol):
    @property
    def members(self) -> Sequence[Any]: ...


B = TypeVar("B", bound=HasMembers)  # a block of the model, or a core block


def bottom_up(*roots: B, closed: type | tuple[()] = ()) -> list[B]:
    """Every distinct block under the roots, each after its members. It does not look into the `closed` kind."""
    order: list[B] = []
    seen: set[int] = set()
    stack: list[tuple[B | None, Iterator[B]]] = [(None, iter(roots))]
    while stack:
        for member in stack[-1][1]:
            if id(member) not in seen:
                seen.add(id(member))
                if member.members and not isinstance(member, closed):
                    stack.append((member, iter(member.members)))
                    break
                order.append(member)
        else:
            if (done := stack.pop()[0]) is not None:
                order.append(done)
    return order


def rewritten_by(root: B, rewrite: Callable[[B], B], with_members: Callable[[B, Sequence[B]], B]) -> B:
    """Rewrite each distinct block, after its members. What does not change stays the same object."""
    new: dict[int, B] = {}
    for block in bottom_up(root):
        members = [new[id(member)] for member in block.members]
        is_unchanged = all(map(operator.is_, members, block.members))
        new[id(block)] = rewrite(block if is_unchanged else with_members(block, members))
    return new[id(root)]


def mentioned_often(order: Sequence[B]) -> set[int]:
    """The ids of the blocks, other than units, that stand in more than one position."""
    mentions = Counter(id(member) for block in order for member in block.members if member.members)
    return {key for key, n in mentions.items() if n > 1}


def mentions_in(
    order: Sequence[B], repeats: Callable[[B], bool], is_one: Callable[[B], bool], closed: B | None = None
) -> Counter[int]:
    """How often each block is met when a design is written out, by its id: never, once, or more (2).

    A block that `is_one` thing has its members once, however often it stands. Those of `closed` are not met there.
    """
    found = Counter({id(order[-1]): 1})
    for block in reversed(order):
        instances = min(found[id(block)], 1) if is_one(block) else found[id(block)]
        for member in () if block is closed else block.members:
            found[id(member)] = min(2, found[id(member)] + instances * (1 + repeats(block)))
    return found
