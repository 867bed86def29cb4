"""The blocks that designs are written in. They are frozen data, and one block may be mentioned many times.

Specs, builders, diagrams and the search work with these. Solvers and simulation do not: `model.lowering` turns them
into the core blocks of `model.core`.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, assert_never

import networkx as nx

from netrel.errors import BadValue
from netrel.laws.capacities import Capacity, Demand
from netrel.laws.lifetimes import Absent, Fixed, Law
from netrel.laws.maintenance import Maintenance
from netrel.laws.numbers import non_negative, whole
from netrel.laws.pools import PoolRule
from netrel.laws.sizes import Count
from netrel.model.table_notes import TableNote
from netrel.model.traversal import bottom_up, rewritten_by

_MOST_PIECES = 1000  # units in a series that fails by length
MAX_RANDOM_K = 10_000
UNNAMED_CHOICE = "choose"


@dataclass(frozen=True)
class CommonCauseGroup:
    """A common-cause failure (CCF) group: the shares of a unit's failures that strike it alone, or with others."""

    name: str
    own: Fraction  # the share that is independent
    some: tuple[Fraction, ...]  # the share that strikes one particular set of 2, of 3, …
    all: Fraction  # the share that strikes every member
    members: tuple[str, ...] = ()  # of a named group

    def __str__(self) -> str:
        return f"{self.name} ({100 * float(1 - self.own):.3g}%)"


@dataclass(frozen=True)
class Upkeep:
    """What each repair, replacement and test of a unit costs."""

    repair: Fraction = Fraction(0)
    replacement: Fraction = Fraction(0)
    test: Fraction = Fraction(0)
    age: Fraction | None = None  # of replacement, which is paid for even where it changes nothing in the life


@dataclass(frozen=True, slots=True)
class Unit:
    """A kind of unit. Each mention is a new copy, unless it is shared.

    The pickles of release 1.0 give the first three fields by position.
    """

    name: str
    life: Law
    shared: bool = False
    maintenance: Maintenance | None = None
    common_cause: CommonCauseGroup | None = None  # among all its copies, or in its named group
    costs: tuple[tuple[str, Fraction], ...] = field(default=(), compare=False)
    typed: str = field(default="", compare=False)  # its declaration as it was written
    timed_in: str = field(default="", compare=False)  # the unit of time that its quantities were converted to
    upkeep: Upkeep | None = field(default=None, compare=False)
    capacity: Capacity | None = field(default=None, compare=False)  # the links of one kind may each have their own
    tables: tuple[TableNote, ...] = field(default=(), compare=False)  # how the life data of its laws were read
    members = ()

    @property
    def is_hardware(self) -> bool:
        """False for the two that are built in, `perfect` and `absent`."""
        return self.name != PERFECT.name and type(self.life) is not Absent

    def __hash__(self) -> int:
        return hash(self.name)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Group:
    """Listed members, of which `k` must work; all of them if it is None."""

    k: int | None
    members: tuple["Block", ...]
    table: TableNote | None = None  # how its parts list was read
    are_copies: bool = False  # whether it is a `Repeat` that the search wrote out, so that each copy can choose


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Pool:
    """Members that affect each other: by waiting on standby, sharing a load, or queueing for repair crews."""

    rule: PoolRule
    members: tuple["Block", ...]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class CommonCauseBlock:
    """A repeated block whose copies are a common-cause group."""

    common_cause: CommonCauseGroup
    members: tuple["Repeat | Pool"]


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
    """A block that was declared under a name, which answers and diagrams call it by."""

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
class Supply:
    """It works while its member can deliver the demand. That is in `unit`, to which the capacities are converted."""

    demand: Demand
    unit: str
    members: tuple["Block"]
    periods: int = 0  # the rows of the demand's file, if it has one
    table: TableNote | None = None  # how that was read


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Choice:
    """A choice of one member, for each of which it has `words`. Each mention and each copy chooses for itself."""

    members: tuple["Block", ...]
    words: tuple[str, ...]
    name: str = UNNAMED_CHOICE
    is_count: bool = False  # whether the members are one block in several sizes


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Chosen:
    """A choice that the search has made. Its member is the option taken, and `words` are that option's."""

    name: str
    members: tuple["Block"]
    words: str
    is_count: bool


Concrete = Unit | Group | Repeat | Span | Named | Subsystem | Mesh | Pool | CommonCauseBlock | Supply
Open = Choice | Chosen  # only the search works with these
Block = Concrete | Open
PERFECT = Unit("perfect", Fixed(Fraction(1)))
ABSENT = Unit("absent", Absent(Fraction(0)))


def is_shared(block: Block) -> bool:
    return isinstance(block, Subsystem) or (isinstance(block, Unit) and block.shared)


def under_names(block: Block) -> Block:
    """What a block is, whatever it is called."""
    while isinstance(block, Named | Chosen):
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
        if isinstance(part, Unit) and part.common_cause:
            raise BadValue(
                f"{part.name!r} has a common cause, so it cannot fail by length. Put a shared unit in series.", "of"
            )
        if isinstance(part, Unit) and part.maintenance and part.maintenance.failed_at_start:
            raise BadValue(f"{part.name!r} has failed_at_start, so it cannot fail by length. Remove that key.", "of")
        if isinstance(part, Unit) and not part.shared and len(pieces) < _MOST_PIECES:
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


def with_members(block: Block, members: Sequence[Block]) -> Block:
    if isinstance(block, Mesh):
        graph = block.graph.copy()
        for data, member in zip(carriers(graph), members):
            data["block"] = member
        return Mesh(graph, block.terminals, block.table)
    return replace(block, members=tuple(members))  # type: ignore[arg-type]


def rewritten(root: Block, rewrite: Callable[[Block], Block]) -> Block:
    """Rewrite each distinct block, after its members. What does not change stays the same object."""
    return rewritten_by(root, rewrite, with_members)


def parts_of(*roots: Block) -> list[Block]:
    """Every distinct block under the roots, each after its members."""
    return bottom_up(*roots)


def count_of(block: Block) -> "int | Count | None":
    """How many copies a block has of its one member; None if it lists its members. Costs and counts rest on it."""
    match block:
        case Repeat():
            return block.count
        case Pool():
            return block.rule.count
        case Unit() | Group() | Span() | Named() | Subsystem() | Mesh() | CommonCauseBlock() | Supply():
            return None
        case Choice() | Chosen():
            return None
        case _:
            assert_never(block)


def is_repeated(block: Block) -> bool:
    """Whether it may have more than one copy of its member."""
    return count_of(block) not in (None, 1)


def without_rule(block: Pool) -> Group | Repeat:
    """The members of a pool, were they independent."""
    rule = block.rule
    return Group(rule.k, block.members) if rule.count is None else Repeat(rule.k, rule.count, (block.members[0],))


def vote_word(k: int | None) -> str:
    return "series" if k is None else "parallel" if k == 1 else "k_of_n"


def label(block: Block) -> str:
    """A word for a block: its name, or else its keyword in a spec."""
    match block:
        case Unit() | Named() | Subsystem() | Choice() | Chosen():
            return block.name
        case Group() | Repeat():
            return vote_word(block.k)
        case Span() | CommonCauseBlock():
            return label(block.members[0])
        case Pool():
            if block.rule.count == 1 and block.rule.has_only_crews and block.members[0].members:
                return label(block.members[0])
            return "standby" if block.rule.standby else vote_word(block.rule.k)
        case Mesh():
            return "graph"
        case Supply():
            return "supply"
        case _:
            assert_never(block)
