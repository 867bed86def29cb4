"""The cut sets of low order, for graphs so large that the BDD of all their cut sets would not fit."""

import itertools
from collections.abc import Iterable, Iterator
from typing import assert_never

import numpy as np

from netrel.errors import LimitError
from netrel.reduce.bdd import BDD, FAILED, WORKING
from netrel.reduce.cut_sets import too_many_levels
from netrel.reduce.form import (
    BDDGate,
    Constant,
    Copies,
    Form,
    Gate,
    Leaf,
    Node,
    Pool,
    Power,
    RatedPool,
    Shared,
    SupplyGate,
    Wide,
)
from netrel.reduce.layers import Nearest
from netrel.reduce.supplies.deliveries import TooFine

MAX_CUTS = 1_000_000
Family = list[frozenset[int]]


def too_many() -> LimitError:
    return LimitError(
        f"there are too many cut sets to list (the limit is {MAX_CUTS:,}). Lower --order, or use --top or --count."
    )


def _bounded(cuts: Iterable[frozenset[int]]) -> Family:
    if len(found := list(itertools.islice(cuts, MAX_CUTS + 1))) > MAX_CUTS:
        raise too_many()
    return found


def _minimal(cuts: Family) -> Family:
    kept: Family = []
    holding: dict[int, Family] = {}
    for cut in sorted(set(cuts), key=len):
        if not cut:
            return [cut]
        if not any(other < cut for position in cut for other in holding.get(position, ())):
            kept.append(cut)
            holding.setdefault(min(cut, key=lambda position: len(holding.get(position, ()))), []).append(cut)
    return kept


def _all_fail(families: Iterable[Family], order: int, shared: bool) -> Family:
    """The ways to take one cut from each family."""
    found: Family = [frozenset()]
    for family in families:
        family = sorted(family, key=len)
        pairs = (
            (a, b)
            for a in found
            for b in itertools.takewhile(lambda b: shared or len(a) + len(b) <= order, family)  # noqa: B023
        )
        found = _bounded(cut for a, b in pairs if len(cut := a | b) <= order)
        found = _minimal(found) if shared else found
    return found


def _input_cuts(bdd: BDD, costs: list[int], order: int) -> Iterator[list[int]]:
    """The minimal sets of a BDD's inputs whose failure stops it, and whose costs are within the order.

    Each partial set carries, beside its own state, the state that it would be in without each of its
    members. Once one of those meets its own, that member is needless.
    """
    ahead = [np.array([0, order + 1])]  # the least cost of failing, from each state
    for cost, (down, up) in zip(reversed(costs), reversed(bdd.layers)):
        ahead.append(np.minimum(ahead[-1][up], ahead[-1][down] + cost).astype(np.int32))
    ahead.pop()
    state, spent = np.array([2]), np.array([0])
    members, without = np.empty((1, 0), int), np.empty((1, 0), int)  # padded with −1 and WORKING
    for i, (down, up) in enumerate(bdd.layers):
        need, sizes = ahead.pop(), (members >= 0).sum(axis=1)
        grow = np.flatnonzero((down[state] != up[state]) & (spent + costs[i] + need[down[state]] <= order))
        if grow.size and sizes[grow].max() == members.shape[1]:
            members, without = np.c_[members, np.full(len(state), -1)], np.c_[without, np.full(len(state), WORKING)]
        new_members, new_without = members[grow], down[without[grow]]
        if grow.size:
            new_members[np.arange(grow.size), sizes[grow]] = i
            new_without[np.arange(grow.size), sizes[grow]] = up[state[grow]]
        state, spent = np.r_[up[state], down[state[grow]]], np.r_[spent, spent[grow] + costs[i]]
        members, without = np.r_[members, new_members], np.r_[up[without], new_without]
        keep = (
            (spent + need[state] <= order) & (without != state[:, None]).all(axis=1) & (without != FAILED).all(axis=1)
        )
        state, spent, members, without = state[keep], spent[keep], members[keep], without[keep]
        if len(state) > 3 * MAX_CUTS:
            raise too_many()
    for row in members.tolist():
        yield [i for i in row if i >= 0]


def small_cuts(form: Form, root: int, order: int) -> Family:
    """The minimal cut sets of at most `order` positions, in a design that is written out."""
    found: dict[int, Family] = {}
    shared: set[int] = set()  # the nodes that hold a shared unit
    for index in form.below(root):
        node = form.nodes[index]
        if isinstance(node, Shared) or not shared.isdisjoint(node.inputs):
            shared.add(index)
        found[index] = _cuts_of(node, [found[inner] for inner in node.inputs], order, shared)
        if index in shared or FAILED in node.inputs:  # otherwise no set can hold another
            found[index] = _minimal(found[index])
    return found[root]


def _cuts_of(node: Node, inputs: list[Family], order: int, shared: set[int]) -> Family:
    """The cut sets of a node, from those of its inputs."""
    may_overlap = not shared.isdisjoint(node.inputs)
    match node:
        case Constant():
            return [] if node.works else [frozenset()]
        case Leaf():
            return [frozenset([node.numbered])]
        case Power() | Copies() | Shared():  # any copies that are left are of shared units alone
            return inputs[0]
        case Gate():
            return _bounded(itertools.chain(*inputs)) if node.series else _all_fail(inputs, order, may_overlap)
        case BDDGate() | Wide():
            costs = [_cost(family, inner in shared, order) for inner, family in zip(node.inputs, inputs)]
            if isinstance(node, BDDGate):
                bdd = node.bdd
            elif isinstance(node.plan, TooFine):
                raise too_many_levels()
            else:
                bdd = node.plan.sweep(Nearest(node.plan.steps, costs, order)).cases()[0]
            each = (
                _all_fail((inputs[i] for i in chosen), order, may_overlap) for chosen in _input_cuts(bdd, costs, order)
            )
            return _bounded(itertools.chain.from_iterable(each))
        case SupplyGate():
            raise too_many_levels()
        case Pool() | RatedPool():
            raise TypeError("a pool is written out as a vote before its cut sets are found")
        case _:
            assert_never(node)


def _cost(family: Family, is_shared: bool, order: int) -> int:
    """The fewest positions that failing an input adds. One shared unit may stop several inputs, so it adds none."""
    if not family:
        return order + 1
    return 0 if is_shared else min(map(len, family))
