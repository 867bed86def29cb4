"""The Fussell-Vesely importance, exactly: the probability that a minimal cut set with a unit in it has failed.

Within one node of the reduced form, an input's sets have failed if it has, and so has the rest of one of them.
Inputs are independent, so a unit's probability is its own times that of "the rest" at each node above it.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from netrel.evaluate.survival import Survival
from netrel.numerics.logs import Array, leave_one_out
from netrel.reduce.bdd import BDD
from netrel.reduce.bdd_building import BYTES_PER_NODE, STACK_PER_VARIABLE, bdd_too_large, new_manager, read_out
from netrel.reduce.cut_sets import Branch, minimal_sets
from netrel.reduce.form import BDDGate, Gate, Leaf, Power
from netrel.running import gigabytes, progress, with_stack


def _log_failure(bdd: BDD, works: Array, fails: Array) -> Array:
    def step(i: int, below: Array) -> Array:
        down, up = bdd.layers[i]
        return np.logaddexp(below[down] + fails[i], below[up] + works[i])

    return bdd.fold(np.array([[0.0], [-np.inf]]) + np.zeros(works.shape[1]), step)


def _rests(branches: list[Branch], works: Array, fails: Array) -> Iterator[Array]:
    """For each input of a BDD, the log probability that the rest of some set that holds it has failed."""
    from oxidd.bdd import BDDManager

    capacity = int(min(gigabytes.get() * 1e9 / BYTES_PER_NODE, 2**16 + 40 * len(branches) * len(works), 2**31))
    manager = new_manager(BDDManager, capacity, min(capacity // 8, 2**20), len(works))
    inputs = [manager.var(i) for i in range(len(works))]
    # Of each node: "none of its sets has failed". A set that lacks an input is never within one that has it.
    intact: list[Any] = [manager.true(), manager.false()]
    for i, has, lacks in branches[2:]:
        intact.append(inputs[i].ite(intact[lacks], intact[lacks] & intact[has]))
    for own in range(len(works)):
        if len(branches) > 5000:
            progress("Fussell-Vesely", own, len(works))
        rest = [intact[0]] * len(branches)
        for n, (i, has, lacks) in enumerate(branches[2:], 2):
            if i <= own:
                rest[n] = intact[has] if i == own else inputs[i].ite(rest[lacks], rest[lacks] & rest[has])
        if rest[-1].node_level() is None:
            yield np.full(works.shape[1], -np.inf if rest[-1].valid() else 0)
        else:
            bdd, read = read_out(rest[-1])
            yield _log_failure(bdd, works[read], fails[read])


def _in_bdd(node: BDDGate, works: Array, fails: Array) -> Array:
    from oxidd.util import DDMemoryError

    branches = minimal_sets(node)
    try:
        return with_stack(STACK_PER_VARIABLE * len(works), lambda: np.array(list(_rests(branches, works, fails))))
    except DDMemoryError:
        raise bdd_too_large() from None


def fussell_vesely(survival: Survival, positions: int, t: Array, steady_state: bool) -> Array:
    """A row for each position, and a column for each time. The form must be a design's logic, written out in full."""
    form, found = survival.form, np.zeros((positions, len(t)))
    for piece, tables in survival.tables(t, steady_state=steady_state):
        # For each node: the log probability of the rests at all the nodes above it, over the design's own.
        above = {survival.root: -tables.fails[-1]}
        for index in reversed(survival.order):
            node = form.nodes[index]
            if isinstance(node, Leaf | Power) and index in above:  # the unit under a length has no entry of its own
                (leaf,) = form.leaves(index)
                found[leaf.numbered, piece] = np.exp(above[index] + tables.fails[survival.rows[index]])
            elif isinstance(node, Gate | BDDGate):
                rows = [survival.rows[inner] for inner in node.inputs]
                above.update(zip(node.inputs, above[index] + _log_rests(node, tables.works[rows], tables.fails[rows])))
        found[:, piece][:, tables.fails[-1] == -math.inf] = np.nan
    return np.minimum(found, 1)


def _log_rests(node: Gate | BDDGate, works: Array, fails: Array) -> Array:
    """In a series each input is a cut set by itself. In a parallel, the rest of the one set is all the others."""
    if isinstance(node, BDDGate):
        return _in_bdd(node, works, fails)
    return np.zeros_like(fails) if node.series else leave_one_out(fails)
