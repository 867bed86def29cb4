"""The blocks that designs are made of. They are immutable, and may be mentioned many times."""

import operator
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import networkx as nx

from netrel.errors import BadValue
from netrel.laws.lifetimes import Absent, Fixed, Law
from netrel.laws.numbers import non_negative, whole
from netrel.laws.pools import PoolRule
from netrel.laws.sizes import Count
from netrel.model.table_notes import TableNote

MAX_RANDOM_K = 10_000


@dataclass(frozen=True)
class CommonCauseGroup:
    """How the failures of like units are shared out: to each on its `own`, to each set of 2, 3, … and to `all`."""

    name: str
    own: Fraction
    some: tuple[Fraction, ...]
    all: Fraction
    members: tuple[str, ...] = ()  # of a named group

    def __str__(self) -> str:
        return f"{self.name} ({100 * float(1 - self.own):.3g}%)"


@dataclass(frozen=True, slots=True)
class Unit:
    """A kind of unit. Each mention is a new copy, unless it is shared."""

    name: str
    law: Law
    shared: bool = False
    typed: str = field(default="", compare=False)  # its law as it was written
    timed_in: str = field(default="", compare=False)  # the unit of time that its quantities were converted to
    causes: CommonCauseGroup | None = None  # among all its copies, or in its named group
    costs: tuple[tuple[str, Fraction], ...] = field(default=(), compare=False)
    members = ()

    @property
    def is_hardware(self) -> bool:
        """False for the two that are built in, `perfect` and `absent`."""
        return self.name != PERFECT.name and type(self.law) is not Absent

    def __hash__(self) -> int:
        return hash(self.name)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Group:
    """Listed members, of which `k` must work; all of them if it is None."""

    k: int | None
    members: tuple["Block", ...]
    table: TableNote | None = None  # how its parts list was read


class Exposed(Group):
    """A series of a block and the causes that stop it. It stands in that block's place."""

    __slots__ = ()


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Pool:
    """Members that affect each other. To what is around it, it is one unit; `place` is that unit's name."""

    rule: PoolRule
    members: tuple["Block", ...]
    place: str = ""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class CommonCauseBlock:
    """A repeated block with common causes among its copies. `model.common_causes` rewrites it before it is reduced."""

    causes: CommonCauseGroup
    members: tuple["Repeat | Pool"]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Scope:
    """A block whose shared parts are its own: each instance of it has them afresh."""

    members: tuple["Block"]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Repeat:
    """Copies of one block, of which `k` must work; all of them if it is None."""

    k: int | None
    count: int | Count
    members: tuple["Block"]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Span:
    """A length of something whose law is given per unit of length."""

    length: Fraction
    members: tuple[Unit]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Named:
    name: str
    members: tuple["Block"]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Subsystem:
    """A shared block: one physical thing, however often it is mentioned. It is known by its name."""

    name: str
    members: tuple["Block"]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Mesh:
    """A multigraph whose links, and some of whose nodes, carry a `block`.

    It works while the first terminal reaches all the others.
    """

    graph: nx.MultiGraph
    terminals: tuple[Hashable, ...]
    members: tuple["Block", ...] = field(init=False)
    table: TableNote | None = None  # how its file was read

    def __post_init__(self) -> None:
        object.__setattr__(self, "members", tuple(data["block"] for data in carriers(self.graph)))


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Choice:
    """A choice of one member, for each of which it has `words`. Each mention and each copy chooses for itself."""

    members: tuple["Block", ...]
    words: tuple[str, ...]
    name: str = "choose"
    is_count: bool = False  # whether the members are one block in several sizes


Block = Choice | Unit | Group | Repeat | Span | Named | Subsystem | Mesh | Pool | CommonCauseBlock | Scope
PERFECT = Unit("perfect", Fixed(Fraction(1)))
ABSENT = Unit("absent", Absent(Fraction(0)))


def is_shared(block: Block) -> bool:
    return isinstance(block, Subsystem) or (isinstance(block, Unit) and block.shared)


def under_names(block: Block) -> Block:
    """What a block is, whatever it is called."""
    while isinstance(block, Named):
        block = block.members[0]
    return block


def carriers(graph: nx.MultiGraph) -> Iterator[dict[str, Any]]:
    """The attributes of each link, and then of each node that can fail."""
    yield from (data for _, _, data in graph.edges(data=True))
    yield from (data for _, data in graph.nodes(data=True) if "block" in data)


def group(k: Any, members: list[Block]) -> Group:
    if not members:
        raise BadValue("a block needs at least one member. List them, like [pump, valve].")
    need = None if k is None else whole(k, "k")
    if need is not None and need > len(members):
        raise BadValue(f"k is {need}, but there are only {len(members)} members. Lower k, or add members.", "k")
    return Group(need, tuple(members))


def repeat(k: Any, count: Any, member: Block) -> Repeat:
    size = count if isinstance(count, Count) else whole(count, "count")
    if isinstance(size, Count) and size.smallest == size.largest:
        size = size.smallest
    need, most = None if k is None else whole(k, "k"), size if isinstance(size, int) else size.largest
    if need is not None and need > most:
        raise BadValue(f"k is {need}, but there are at most {most} copies. Lower k, or raise the count.", "k")
    if need is not None and need > MAX_RANDOM_K and isinstance(size, Count):
        raise BadValue(f"k is {need}; with a random count the limit is {MAX_RANDOM_K:,}. Use a fixed count.", "k")
    return Repeat(need, size, (member,))


def span(block: Block, length: Any) -> Block:
    """A block whose survival is that of `block` to the power `length`."""
    length = non_negative(length, "a length")
    options = under_names(block)
    if isinstance(options, Choice) and not options.is_count:
        return replace(options, members=tuple(x if x is ABSENT else span(x, length) for x in options.members))
    pieces: list[Block] = []
    stack = [block]
    while stack:
        part = stack.pop()
        if isinstance(part, Unit) and part.causes:
            raise BadValue(
                f"{part.name!r} has a common cause, so it cannot fail by length. Put a shared unit in series.", "of"
            )
        if isinstance(part, Unit) and not part.shared and len(pieces) < 1000:
            pieces.append(Span(length, (part,)))
        elif isinstance(part, Named) or (isinstance(part, Group) and part.k is None):
            stack += reversed(part.members)
        else:
            raise BadValue("what fails by length must be a unit that is not shared, or a series of such units.", "of")
    return pieces[0] if len(pieces) == 1 else Group(None, tuple(pieces))


def can_span(block: Block) -> bool:
    try:
        span(block, 1)
    except BadValue:
        return False
    return True


def bottom_up(*roots: Block) -> list[Block]:
    """Every distinct block under the roots, each after its members."""
    order: list[Block] = []
    seen: set[int] = set()
    stack: list[tuple[Block | None, Iterator[Block]]] = [(None, iter(roots))]
    while stack:
        for member in stack[-1][1]:
            if id(member) not in seen:
                seen.add(id(member))
                if member.members:
                    stack.append((member, iter(member.members)))
                    break
                order.append(member)
        else:
            if (done := stack.pop()[0]) is not None:
                order.append(done)
    return order


def with_members(block: Block, members: Sequence[Block]) -> Block:
    if isinstance(block, Mesh):
        graph = block.graph.copy()
        for data, member in zip(carriers(graph), members):
            data["block"] = member
        return Mesh(graph, block.terminals, block.table)
    return replace(block, members=tuple(members))  # type: ignore[arg-type]


def rewritten(root: Block, rewrite: Callable[[Block], Block]) -> Block:
    """Rewrite each distinct block, after its members. What does not change stays the same object."""
    new: dict[int, Block] = {}
    for block in bottom_up(root):
        members = [new[id(member)] for member in block.members]
        new[id(block)] = rewrite(
            block if all(map(operator.is_, members, block.members)) else with_members(block, members)
        )
    return new[id(root)]


def count_of(block: Block) -> "int | Count | None":
    """How many copies a block has of its one member; None if it lists its members."""
    return block.count if isinstance(block, Repeat) else block.rule.count if isinstance(block, Pool) else None


def mentioned_often(order: list[Block]) -> set[int]:
    """The ids of the blocks that stand in more than one place."""
    mentions = Counter(id(member) for block in order for member in block.members if member.members)
    return {key for key, n in mentions.items() if n > 1}


def label(block: Block) -> str:
    """A word for a block."""
    if isinstance(block, Unit | Named | Subsystem | Choice):
        return block.name
    if isinstance(block, Span):
        return block.members[0].name
    if isinstance(block, Exposed | CommonCauseBlock | Scope):
        return label(block.members[0])
    if isinstance(block, Pool):
        return "standby" if block.rule.standby else "parallel" if block.rule.k == 1 else "k_of_n"
    if isinstance(block, Mesh):
        return "graph"
    return "series" if block.k is None else "parallel" if block.k == 1 else "k_of_n"
