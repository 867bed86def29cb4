"""The core blocks: all that the reducer and the simulators know.

`model.lowering` makes them from the blocks that users write. There are no names, common causes or open choices here.
Each block has a `label`, its word in the path of a position, such as "parallel/train#2/pump".
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import networkx as nx

from netrel.laws.capacities import Demand, Table
from netrel.laws.lifetimes import Law
from netrel.laws.maintenance import Maintenance
from netrel.laws.pools import PoolRule
from netrel.laws.sizes import Count
from netrel.model.traversal import bottom_up, rewritten_by


class Share(NamedTuple):
    """A part of the failures of a unit whose own life is `whole`."""

    whole: Law
    fraction: Fraction


class Component(NamedTuple):
    """One unit, or one common cause. Each mention is an independent copy.

    It is a tuple, which is several times quicker to make than a frozen dataclass, since a parts list needs so many.
    """

    label: str
    name: str
    life: Law
    maintenance: Maintenance | None = None
    is_hardware: bool = True  # False for `perfect` and `absent`
    share: Share | None = None  # if a common cause has split the unit, the part that this is
    position: int | None = None  # its number, in a design that is written out by `model.positions`
    members: tuple[()] = ()


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Length:
    """A length of a component whose life is given per unit of length. Its hazard is in proportion."""

    label: str
    length: Fraction
    members: tuple[Component]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Vote:
    """Listed members, of which `k` must work. That is a series if `k` is None, and a parallel if it is 1."""

    label: str
    k: int | None
    members: tuple["Core", ...]
    is_named: bool = False  # it is then reduced by itself, and is one link of the block around it
    runs_only_k: bool = False  # as a standby does. That matters only to what it delivers


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Copies:
    """A fixed or random number of independent copies of one block, of which `k` must work; all if it is None."""

    label: str
    k: int | None
    count: int | Count
    members: tuple["Core"]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Graph:
    """It works while the first terminal reaches all the others.

    `shape` gives only the wiring. The members are what each link carries, and then each node that can fail, in the
    order of `model.blocks.carriers`.
    """

    label: str
    shape: nx.MultiGraph
    terminals: tuple[Hashable, ...]
    members: tuple["Core", ...]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Pool:
    """Members that affect each other under a rule. To the blocks around it, a pool is one component."""

    label: str
    rule: PoolRule
    members: tuple["Core", ...]
    position: int | None = None


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Shared:
    """One physical thing, however often it is mentioned: a shared unit, a shared block, or a common cause."""

    label: str
    name: str
    members: tuple["Core"]
    is_unit: bool = False

    @property
    def identity(self) -> Hashable:
        """What all its mentions have in common. A unit and a block may have one name."""
        return self.name, self.is_unit


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Scope:
    """A block whose shared parts are its own: each instance of the block has them afresh."""

    label: str
    members: tuple["Core"]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Rated:
    """Inside a supply, a block that delivers an amount from a table while it works."""

    label: str
    table: Table
    members: tuple["Core"]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Supply:
    """It works while its member delivers the demand. A block in it that holds nothing `Rated` sets no limit."""

    label: str
    demand: Demand
    members: tuple["Core"]


Core = Component | Length | Vote | Copies | Graph | Pool | Shared | Scope | Rated | Supply


def parts_of(root: Core) -> list[Core]:
    """Every distinct block under the root, each after its members."""
    return bottom_up(root)


def with_members(block: Core, members: Sequence[Core]) -> Core:
    assert not isinstance(block, Component)
    return replace(block, members=tuple(members))  # type: ignore[arg-type]


def rewritten(root: Core, rewrite: Callable[[Core], Core]) -> Core:
    return rewritten_by(root, rewrite, with_members)


def relabelled(block: Core, label: str) -> Core:
    return block._replace(label=label) if isinstance(block, Component) else replace(block, label=label)


def without_rule(pool: Pool) -> Vote | Copies:
    """The members of a pool, were they independent."""
    if pool.rule.count is None:
        return Vote(pool.label, pool.rule.k, pool.members)
    return Copies(pool.label, pool.rule.k, pool.rule.count, (pool.members[0],))


def carrying_blocks(root: Core) -> dict[int, Core]:
    """The blocks that have a capacity in them, by their ids, each after its members. A supply only works or fails."""
    found: dict[int, Core] = {}
    for block in bottom_up(root, closed=Supply):
        if isinstance(block, Rated) or (not isinstance(block, Supply) and any(id(x) in found for x in block.members)):
            found[id(block)] = block
    return found
