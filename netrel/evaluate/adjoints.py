"""One backward pass: the slope of the design's reliability in that of every node.

This is reverse-mode differentiation (Griewank and Walther 2008): a node's slope is the sum, over the nodes that use
it, of their slope times their own derivative in it. The slope in a unit is its Birnbaum importance.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, assert_never

import numpy as np
from flint import arb

from netrel.evaluate import balls, passes, supplies
from netrel.evaluate.batches import BDDGates, Gates, Powers, Repeats, SupplyGates, Tables
from netrel.evaluate.survival import Survival
from netrel.laws.numbers import ball, raised
from netrel.laws.sizes import OrNone, certain
from netrel.numerics.logs import Array, times
from netrel.reduce.bdd import WORKING
from netrel.reduce.form import BDDGate, Constant, Copies, Form, Gate, Leaf, Power, Solvable, SupplyGate


class Slopes(NamedTuple):
    """∂S/∂Sᵢ for each node i.

    `one` is for a single copy: the first of every repeated block, which exists whatever the size. `every` is for
    all its copies changing together.
    """

    one: Any
    every: Any


def in_floats(survival: Survival, tables: Tables) -> tuple[Slopes, Array]:
    """The slopes, with a row for each node as in `tables`; and the times at which floating point is not good enough."""
    one, every, noise = np.zeros((3, *tables.works.shape))
    one[-1] = every[-1] = 1
    columns = np.arange(len(tables.t))
    for batch in reversed(survival.batches):
        # The slope in one copy of a random number of them subtracts, so it is left to interval arithmetic.
        if isinstance(batch, Repeats) and not all(node.inputs[0] <= WORKING for node in batch.nodes):
            return Slopes(one, every), np.ones(len(columns), bool)
        own = slice(batch.start, batch.start + len(batch.nodes))
        first: Any = 1
        sizes: Any = 0
        if isinstance(batch, Gates):
            slopes, copies = np.exp(batch.others(tables, slice(None))), batch.copies
        elif isinstance(batch, Powers):
            slopes, copies = np.exp(times(batch.lengths - 1, tables.works[batch.inputs])), batch.lengths
        elif isinstance(batch, BDDGates):
            inputs = batch.inputs
            log_s, log_f = (table[inputs].reshape(len(inputs), -1) for table in (tables.works, tables.fails))
            by_failure = (tables.fails[own] < tables.works[own]).ravel()
            found = passes.bdd_slopes(batch.nodes[0].bdd, log_s, log_f, by_failure, sharpen=True)
            slopes, sizes, copies = *(values.reshape(*inputs.shape, -1) for values in found), np.ones(1)
            first = np.array([[[i not in node.later_copies] for node in batch.nodes] for i in range(len(inputs))])
        elif isinstance(batch, SupplyGates):
            slopes, copies = batch.slopes(tables, slice(None), tables.fails[own] < tables.works[own]), np.ones(1)
            first = np.array([[[i not in node.later_copies] for node in batch.nodes] for i in range(len(batch.inputs))])
        else:
            continue
        # The chain rule: add this node's slope, times its own derivatives, to each input's. `noise` follows the size of
        # what was subtracted.
        targets = (batch.inputs[:, :, None] * len(columns) + columns).ravel()
        if np.ndim(sizes) or noise[own].any():
            np.add.at(noise.reshape(-1), targets, ((noise[own] * slopes + one[own] * sizes) * first).ravel())
        np.add.at(one.reshape(-1), targets, (one[own] * slopes * first).ravel())
        np.add.at(every.reshape(-1), targets, (every[own] * slopes * copies).ravel())
    return Slopes(one, every), (one < passes.CANCELLED * noise).any(axis=0)


def _first_copy(node: Copies, s: arb, f: arb) -> arb:
    """The probability that the other copies leave the first to decide. Their generating function is G(z) / z."""
    count, k, dual = balls.as_vote(node)
    if isinstance(count, OrNone):  # the first copy may not be there
        return _first_copy(replace(node, count=count.base), s, f) * (1 - count.chance_of_none(ball))
    if dual:
        s, f = f, s
    if count.smallest == count.largest:
        return raised(s, k - 1) * certain(count.smallest - 1).term(k - 1, f, s, ball)
    if f.is_zero():
        return count.term(k, f, s, ball)
    # If exactly j of the others work with probability c_j, then s^j D_j(f) = f c_j + s c_(j−1).
    chance = balls.none_work(count, s, f) / f
    for j in range(1, k):
        chance = (raised(s, j) * count.term(j, f, s, ball) - s * chance) / f
    return balls.tighten(chance, lambda: raised(s, k - 1) * balls.term_between(count, k, (arb(0), arb(1)), (f, s)))


def of_large_bdd(survival: Survival, tables: Tables, index: int) -> list[arb]:
    """A BDD's slopes at the first time, found in floats. Each is a ball that allows for what was rounded away."""
    node, own = survival.form.nodes[index], survival.rows[index]
    if isinstance(node, SupplyGate):
        return of_a_supply(survival, tables, index, 0)
    assert isinstance(node, BDDGate)
    rows = [survival.rows[inner] for inner in node.inputs]
    by_failure = tables.fails[own, :1] < tables.works[own, :1]
    slopes, sizes = passes.bdd_slopes(node.bdd, tables.works[rows, :1], tables.fails[rows, :1], by_failure)
    return [arb(slope, 1e-13 * size) for slope, size in zip(slopes[:, 0].tolist(), sizes[:, 0].tolist())]


def of_a_supply(survival: Survival, tables: Tables, index: int, at: int) -> list[arb]:
    """Its slopes at one time. Its floats are taken as exact."""
    node, own = survival.form.nodes[index], survival.rows[index]
    assert isinstance(node, SupplyGate)
    log_s, log_f = (
        table[[survival.rows[inner] for inner in node.inputs], at : at + 1] for table in (tables.works, tables.fails)
    )
    by_failure = tables.fails[own, at : at + 1] < tables.works[own, at : at + 1]
    return list(map(arb, supplies.supply_slopes(node, log_s, log_f, by_failure)[:, 0].tolist()))


def in_balls(
    form: Form, order: Sequence[int], values: Mapping[int, balls.Chances], known: Mapping[int, list[arb]] | None = None
) -> Slopes:
    """The slopes as balls, by node. The last of `order` is the design. Some BDDs' own slopes may be `known`."""
    found = Slopes(dict.fromkeys(order, arb(0)), dict.fromkeys(order, arb(0)))
    found.one[order[-1]] = found.every[order[-1]] = arb(1)
    for index in reversed(order):
        node = form.solvable(index)
        local = _own_slopes(node, [values[inner] for inner in node.inputs], values[index], (known or {}).get(index))
        for inner, own in zip(node.inputs, local):
            found.one[inner] += found.one[index] * own.one
            found.every[inner] += found.every[index] * own.every
    return found


def _own_slopes(node: Solvable, inputs: list[balls.Chances], own: balls.Chances, known: Any) -> list[Slopes]:
    """The slopes of one node in each of its inputs."""
    match node:
        case Constant() | Leaf():
            return []
        case Gate():
            return _product_slopes([pair[not node.series] for pair in inputs], node.copies)
        case Power():
            dead = inputs[0][0].is_zero() and node.length != 1
            slope = arb(0 if node.length > 1 else math.inf) if dead else raised(inputs[0][0], node.length - 1)
            return [Slopes(0, slope * ball(node.length))]
        case Copies():
            return [Slopes(_first_copy(node, *inputs[0]), balls.slope(node, *inputs[0]))]
        case BDDGate() | SupplyGate():
            if known is None:
                assert isinstance(node, BDDGate)
                works, fails = map(passes.column, zip(*inputs))
                known = passes.slopes(node.bdd, works, fails, np.array([own[1] < 0.5]))[0][:, 0]
            return [Slopes(0 if i in node.later_copies else slope, slope) for i, slope in enumerate(known)]
        case _:
            assert_never(node)


def _product_slopes(factors: list[arb], powers: Sequence[int]) -> list[Slopes]:
    """The slopes of Π xᵢ^nᵢ. Each is the product of the factors before and after it, so nothing is divided."""
    after = [arb(1)]
    for x, n in zip(reversed(factors), reversed(powers)):
        after.append(after[-1] * raised(x, n))
    after.pop()
    before, found = arb(1), []
    for x, n in zip(factors, powers):
        before *= raised(x, n - 1)
        slope = before * after.pop()
        found.append(Slopes(slope, slope * n))
        before *= x
    return found
