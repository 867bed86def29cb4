"""The Fussell-Vesely importance, exactly: the chance that a minimal cut set with a unit in it has failed.

Within one node of the reduced form, an input's sets have failed if it has, and so has the rest of one of them.
Inputs are independent, so a unit's chance is its own times that of "the rest" at each node above it.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from netrel.designs.design import Design
from netrel.designs.logic import Logic
from netrel.errors import LimitError
from netrel.evaluate.survival import Survival
from netrel.model.blocks import Repeat
from netrel.numerics.logs import Array
from netrel.reduce.bdd import BDD
from netrel.reduce.bdd_building import BYTES_PER_NODE, STACK_PER_VARIABLE, bdd_too_large, new_manager, read_out
from netrel.reduce.cut_sets import Branch, minimal_sets
from netrel.reduce.form import BDDGate, Gate, Leaf, Power, Wide
from netrel.reduce.modules import factor_shared
from netrel.running import gigabytes, progress, with_stack

_QUICK_UNITS, _QUICK_WORK = 2000, 10_000  # the work is a kernel's states times its inputs


def _log_failure(bdd: BDD, works: Array, fails: Array) -> Array:
    def step(i: int, below: Array) -> Array:
        down, up = bdd.layers[i]
        return np.logaddexp(below[down] + fails[i], below[up] + works[i])

    return bdd.fold(np.array([[0.0], [-np.inf]]) + np.zeros(works.shape[1]), step)


def _rests(branches: list[Branch], works: Array, fails: Array) -> Iterator[Array]:
    """For each input of a kernel, the log chance that the rest of some set that holds it has failed."""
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


def _of_the_others(logs: Array) -> Array:
    """For each row, the sum of all the other rows, with no subtraction."""
    zero = np.zeros((1, logs.shape[1]))
    return np.r_[zero, logs[:-1].cumsum(axis=0)] + np.r_[logs[:0:-1].cumsum(axis=0)[::-1], zero]


def fussell_vesely(design: Design, t: Array, steady_state: bool, patient: bool) -> Array | None:
    """A row for each place, and a column for each time. Unless it is `patient`, None where that would be slow."""
    if design.has_pools or any(isinstance(part, Repeat) and not isinstance(part.count, int) for part in design.parts):
        if patient:
            raise LimitError(
                f"{design.title} has a random size, or units that affect each other, so it has no fixed cut sets "
                "of independent units. Rank by criticality."
            )
        return None
    if not patient and sum(n for unit, n in design.units.items()) > _QUICK_UNITS:
        return None
    if not patient and design.uptime.is_enclosed:
        return None
    logic = Logic(design)
    form, root = logic.reduced(patient)
    if not patient and (Wide in map(type, form.nodes) or _work(design.uptime.survival.form.nodes) > _QUICK_WORK):
        return None
    survival = Survival(form, root := factor_shared(form, root, keep_logic=True))
    found = np.zeros((len(logic.places), len(t)))
    for piece, tables in survival.tables(t, steady_state=steady_state):
        share = {root: -tables.fails[-1]}  # of each node: the log chance of all the rests above it, over the design's
        for index in reversed(form.below(root)):
            node = form.nodes[index]
            rows = [survival.rows[inner] for inner in node.inputs]
            if isinstance(node, Leaf | Power) and index in share:
                leaf = form.nodes[node.inputs[0]] if isinstance(node, Power) else node
                assert isinstance(leaf, Leaf)
                found[int(leaf.unit.name), piece] = np.exp(share[index] + tables.fails[survival.rows[index]])
            elif isinstance(node, Gate | BDDGate):
                fails = tables.fails[rows]
                if isinstance(node, BDDGate):
                    rests = _in_bdd(node, tables.works[rows], fails)
                else:
                    rests = np.zeros_like(fails) if node.series else _of_the_others(fails)
                share.update(zip(node.inputs, share[index] + rests))
        found[:, piece][:, tables.fails[-1] == -math.inf] = np.nan
    return np.minimum(found[[not place.echo for place in logic.places]], 1)


def _work(nodes: list[Any]) -> int:
    return sum(node.bdd.states * len(node.inputs) for node in nodes if isinstance(node, BDDGate))
