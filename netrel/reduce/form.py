"""The reduced form: a flat list of nodes, each after its inputs, with no node listed twice.

A node stands for a probability of working, not for a piece of hardware: two uses of one node are independent copies.
The exception is `Shared`, which `reduce.modules` factors out before anything is evaluated.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import assert_never

from netrel.laws.capacities import Demand
from netrel.laws.curves import Curve
from netrel.laws.lifetimes import Law
from netrel.laws.pools import PoolRule
from netrel.laws.sizes import Count
from netrel.reduce.bdd import BDD, FAILED, WORKING, vote_bdd
from netrel.reduce.frontier import Plan
from netrel.reduce.supplies.deliveries import Delivery, TooFine

_FLATTEN = 64  # a wider gate is not copied into its parents, or a chain of blocks would cost n²
_MOST_COPIES = 10**90  # keeps copies × (the smallest float) far below `logs.TINY`


@dataclass(frozen=True, slots=True)
class Constant:
    """A part that always works, or never does."""

    works: bool
    inputs = ()


@dataclass(frozen=True, slots=True)
class Leaf:
    """One unit, or a part that is solved as one. `curve` gives its probability of working."""

    name: str
    curve: Curve
    position: int | None = None  # its number, in a design that is written out by `model.positions`
    inputs = ()

    @property
    def life(self) -> Law:
        """Its curve, for a caller that needs a lifetime distribution. An availability will not do."""
        if not isinstance(self.curve, Law):
            raise TypeError(f"the curve of {self.name!r} is an availability, not a lifetime distribution")
        return self.curve

    @property
    def numbered(self) -> int:
        """Its position, for a caller that needs a design that is written out."""
        assert self.position is not None
        return self.position

    def __hash__(self) -> int:
        return hash(self.name) if self.position is None else self.position  # a curve is slow to hash


@dataclass(frozen=True, slots=True)
class Shared:
    """One physical instance of its input. Every use of this node is that same instance."""

    name: Hashable
    inputs: tuple[int]


@dataclass(frozen=True, slots=True)
class Gate:
    """A series or a parallel of so many copies of each input."""

    series: bool
    inputs: tuple[int, ...]
    copies: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Copies:
    """At least k (all, if None) of a random number of copies, or a vote among a fixed number."""

    k: int | None
    count: int | Count
    inputs: tuple[int]


@dataclass(frozen=True, slots=True)
class Power:
    """A length of its input: the survival is the input's to the power `length`."""

    length: Fraction
    inputs: tuple[int]


@dataclass(frozen=True, slots=True)
class BDDGate:
    """A gate with any logic, which a binary decision diagram gives.

    `later_copies` are the inputs that stand in the second or a later copy of a repeated block.
    """

    bdd: BDD
    inputs: tuple[int, ...]
    later_copies: frozenset[int] = frozenset()


@dataclass(frozen=True, slots=True)
class SupplyGate:
    """It works while its inputs deliver a demand. An input stands for all the instances that its slot has."""

    delivery: Delivery
    demand: Demand
    inputs: tuple[int, ...]
    later_copies: frozenset[int] = frozenset()


@dataclass(frozen=True, slots=True)
class Pool:
    """Inputs that affect each other. `dynamics.pools` turns it into a leaf before anything is evaluated."""

    rule: PoolRule
    inputs: tuple[int, ...]
    position: int | None = None


@dataclass(frozen=True, slots=True)
class RatedPool:
    """A pool that works while its running members deliver what is `needed`. Each input has its amount.

    It is no `Pool`, since none of the shortcuts for those holds. Only its Markov chain solves it.
    """

    rule: PoolRule
    amounts: tuple[Fraction, ...]
    needed: Fraction
    inputs: tuple[int, ...]
    position: int | None = None

    def is_met_by(self, amounts: list[Fraction], is_held: bool) -> bool:
        """`amounts` are those of the members that are up, in order. A pool that is held down delivers nothing."""
        running = amounts[: self.rule.k] if self.rule.standby else amounts
        has_enough_members = self.rule.standby or sum(map(bool, amounts)) >= self.rule.k
        return not is_held and has_enough_members and sum(running) >= self.needed


@dataclass(frozen=True, slots=True)
class Wide:
    """A graph or a supply that is not cheap to solve. `solve.cases` bounds it by a best and a worst case."""

    plan: Plan | TooFine
    inputs: tuple[int, ...]


Solvable = Constant | Leaf | Gate | Copies | Power | BDDGate | SupplyGate  # what the evaluators interpret
Node = Solvable | Shared | Pool | RatedPool | Wide
_NOT_SOLVABLE = Shared, Pool, RatedPool, Wide


@dataclass(frozen=True)
class Origin:
    """The graph that a node was reduced from: what each link `(u, v)` and failing node `(v,)` carried."""

    terminals: Hashable
    carried: list[tuple[Hashable, int]]


class Form:
    """Builds nodes in a canonical shape, and refers to them by index. 0 is FAILED and 1 is WORKING.

    Nodes are only ever added, each after its inputs, and equal nodes get one index. So equal indices prove equal
    reliabilities, and the order of the indices is an order of evaluation.
    """

    def __init__(self) -> None:
        self.nodes: list[Node] = [Constant(False), Constant(True)]
        self.origins: dict[int, Origin] = {}
        self.has_pools = False
        self._index: dict[Node, int] = {}

    def copy(self) -> "Form":
        """A form to add to. One that a design keeps is never changed, since other threads may be reading it."""
        other = Form()
        other.nodes, other.origins, other._index = self.nodes.copy(), self.origins.copy(), self._index.copy()
        other.has_pools = self.has_pools
        return other

    def add(self, node: Node) -> int:
        index = self._index.setdefault(node, len(self.nodes))
        if index == len(self.nodes):
            self.nodes.append(node)
        return index

    def solvable(self, index: int) -> Solvable:
        """A node for an evaluator. Shared parts, pools and wide graphs must have been replaced by then."""
        node = self.nodes[index]
        if isinstance(node, _NOT_SOLVABLE):
            raise TypeError(f"a {type(node).__name__} node cannot be evaluated as it stands")
        return node

    def leaves(self, root: int) -> list[Leaf]:
        return [node for index in self.below(root) if isinstance(node := self.nodes[index], Leaf)]

    def shared(self, name: Hashable, index: int) -> int:
        return index if index <= WORKING else self.add(Shared(name, (index,)))

    def gate(self, series: bool, members: Iterable[tuple[int, int]]) -> int:
        """A series or parallel of `(node, copies)` pairs."""
        idle, decisive = (WORKING, FAILED) if series else (FAILED, WORKING)
        total: dict[int, int] = {}
        for index, n in members:
            node = self.nodes[index]
            if index == decisive:
                return decisive
            if (
                isinstance(node, Gate)
                and node.series == series
                and len(node.inputs) <= _FLATTEN
                and n * max(node.copies) <= _MOST_COPIES
            ):
                for inner, m in zip(node.inputs, node.copies):
                    total[inner] = total.get(inner, 0) + n * m
            elif index != idle:
                total[index] = total.get(index, 0) + n
        if not total:
            return idle
        inputs = tuple(sorted(total))
        copies = tuple(total[index] for index in inputs)
        return inputs[0] if copies == (1,) else self.add(Gate(series, inputs, copies))

    def copies(self, k: int | None, count: int | Count, index: int) -> int:
        if isinstance(count, int) and k in (None, 1, count):
            return self.gate(k != 1, [(index, count)])
        least = count if isinstance(count, int) else count.smallest
        if (index == FAILED and (k or least)) or (index == WORKING and (k or 0) <= least):
            return index
        return self.add(Copies(k, count, (index,)))

    def vote(self, k: int, members: Sequence[int]) -> int:
        k -= members.count(WORKING)
        inputs = sorted(index for index in members if index > WORKING)
        if not 0 < k <= len(inputs):
            return WORKING if k <= 0 else FAILED
        if k in (1, len(inputs)):
            return self.gate(k != 1, Counter(inputs).items())
        if inputs[0] == inputs[-1]:
            return self.copies(k, len(inputs), inputs[0])
        return self.bdd_gate(vote_bdd(k, len(inputs)), inputs)

    def pool(self, rule: PoolRule, inputs: Sequence[int], position: int | None = None) -> int:
        if set(inputs) in ({FAILED}, {WORKING}):  # nothing ever changes, so the rule never acts
            return inputs[0] if rule.count is None else self.copies(rule.k, rule.count, inputs[0])
        self.has_pools = True
        return self.add(Pool(rule, tuple(inputs), position))

    def power(self, length: Fraction, index: int) -> int:
        if length == 0 or index <= WORKING:
            return index if length else WORKING
        return self.add(Power(length, (index,)))

    def bdd_gate(self, bdd: BDD, inputs: Sequence[int], later_copies: frozenset[int] = frozenset()) -> int:
        if bdd.partial and max(inputs) > WORKING:
            return self.add(BDDGate(bdd, tuple(inputs), later_copies))
        if not bdd.works(index != FAILED for index in inputs):
            return FAILED
        if bdd.works(index == WORKING for index in inputs):
            return WORKING
        return self.add(BDDGate(bdd, tuple(inputs), later_copies))

    def rated_pool(self, node: RatedPool) -> int:
        self.has_pools = True
        return self.add(node)

    def supply(self, node: SupplyGate) -> int:
        """A constant, if even its highest level always falls short, or its lowest never does."""
        delivery = node.delivery
        if delivery.refusal:
            return self.add(node)
        lowest = delivery.level_if([index == WORKING for index in node.inputs], is_lucky=False)
        highest = delivery.level_if([index != FAILED for index in node.inputs], is_lucky=True)
        (at_worst, at_best), total = node.demand.exceeds([lowest, highest], delivery.grid)
        if not at_worst or (at_best == total and delivery.steps.has_exact_chances):
            return int(not at_worst)
        return self.add(node)

    def rebuilt(self, node: Node, inputs: Sequence[int]) -> int:
        """The same kind of node over other inputs, simplified where that can be done."""
        match node:
            case Leaf():
                return self.add(node)
            case Gate():
                return self.gate(node.series, zip(inputs, node.copies))
            case Copies():
                return self.copies(node.k, node.count, inputs[0])
            case Power():
                return self.power(node.length, inputs[0])
            case BDDGate():
                return self.bdd_gate(node.bdd, inputs, node.later_copies)
            case Shared():
                return self.shared(node.name, inputs[0])
            case Pool():
                return self.pool(node.rule, inputs, node.position)
            case RatedPool():
                return self.rated_pool(replace(node, inputs=tuple(inputs)))
            case SupplyGate():
                return self.supply(replace(node, inputs=tuple(inputs)))
            case Wide():
                return self.add(Wide(node.plan, tuple(inputs)))
            case Constant():
                return int(node.works)
            case _:
                assert_never(node)

    def absorb_with(self, other: "Form", roots: Sequence[int], recast: Callable[[Leaf], Leaf | bool]) -> list[int]:
        """`absorb`, with another leaf in place of each; or with True or False, if it surely works or has failed."""

        def swap(node: Node) -> int | None:
            if not isinstance(node, Leaf):
                return None
            new = recast(node)
            return int(new) if isinstance(new, bool) else self.add(new)

        return self.absorb(other, roots, swap)

    def holds_wide(self, root: int) -> bool:
        return Wide in map(type, self.nodes) and any(isinstance(self.nodes[index], Wide) for index in self.below(root))

    def below(self, *roots: int, stop: Callable[[int], bool] | None = None) -> list[int]:
        """The roots and all that they use, inputs first. It does not look inside nodes where `stop` holds."""
        seen, stack = set(roots), list(roots)
        while stack:
            index = stack.pop()
            if stop is None or not stop(index):
                fresh = [inner for inner in self.nodes[index].inputs if inner not in seen]
                seen.update(fresh)
                stack += fresh
        return sorted(seen)

    def absorb(
        self, other: "Form", roots: Sequence[int], swap: Callable[[Node], int | None] | None = None
    ) -> list[int]:
        """Copy nodes from a form, which may be this one. `swap` may give a node to use in place of any."""
        carried = [index for root in other.origins.values() for _, index in root.carried]
        moved: dict[int, int] = {}
        for index in other.below(*roots, *carried):
            node = other.nodes[index]
            swapped = swap(node) if swap else None
            moved[index] = self.rebuilt(node, [moved[i] for i in node.inputs]) if swapped is None else swapped
        for index, origin in list(other.origins.items()):
            if index in moved:
                self.origins[moved[index]] = Origin(origin.terminals, [(at, moved[i]) for at, i in origin.carried])
        return [moved[root] for root in roots]
