"""The distribution of what a design can deliver, whatever is asked of it."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from netrel.dynamics.pools import solvable, solved_exactly
from netrel.errors import BadValue, LimitError
from netrel.evaluate.supplies import distribution
from netrel.evaluate.survival import Survival
from netrel.laws.capacities import Demand, common_divisor
from netrel.model import supplies
from netrel.model.blocks import Block, Supply, Unit
from netrel.model.design import Design
from netrel.model.lowering import lower
from netrel.numerics.logs import Array
from netrel.reduce.bdd import FAILED, WORKING
from netrel.reduce.form import Form, Shared, SupplyGate
from netrel.reduce.supplies.nodes import gate_of
from netrel.reduce.translate import translate
from netrel.solve.measures import Measure, measures_of

_WITHOUT_LIMIT = 2**48  # levels; only a part that has no capacity delivers so much
_MOST_TIES = 8


class Levels(NamedTuple):
    """What can be delivered, from the least, in the unit of the supply; and the probability of each."""

    levels: Array
    probabilities: Array


def _ties(form: Form, gate: SupplyGate, inputs: list[int]) -> list[int]:
    """The shared parts that stand in more than one input, or in one that is repeated; the innermost first."""
    mentions = Counter[int]()
    for slot, root in enumerate(inputs):
        shared = (index for index in form.below(root) if isinstance(form.nodes[index], Shared))
        mentions.update(dict.fromkeys(shared, 1 + (gate.delivery.copies.get(slot, 1) > 1)))
    return sorted(index for index, count in mentions.items() if count > 1)


def _chances(form: Form, gate: SupplyGate, inputs: list[int], t: Array, steady_state: bool) -> Array:
    """The inputs are independent once it is known, of each shared part that ties them, whether it works."""
    if ties := _ties(form, gate, inputs):
        if len(ties) > _MOST_TIES:
            raise LimitError(f"the levels of a supply are listed only if at most {_MOST_TIES} shared parts tie it.")
        works, fails = np.exp(solved_exactly(form, ties[0]).logs(t, steady_state=steady_state))[:, 0]
        cases = (form.absorb(form, inputs, {form.nodes[ties[0]]: value}.get) for value in (WORKING, FAILED))
        return np.asarray(
            sum(p * _chances(form, gate, case, t, steady_state) for p, case in zip((works, fails), cases))
        )
    nodes = [solvable(form, index) for index in inputs]
    survival = Survival(form, form.gate(True, [(form.copies(2, 3, node), 1) for node in set(nodes) if node > WORKING]))
    ((_, tables),) = survival.tables(t, steady_state=steady_state)
    rows = [survival.rows.get(node, 0) for node in nodes]
    is_constant, constants = np.array(nodes)[:, None] <= WORKING, np.array(nodes, float)[:, None]
    works = np.where(is_constant, constants, np.exp(tables.works[rows]))
    return distribution(gate.delivery, works, np.where(is_constant, 1 - constants, np.exp(tables.fails[rows])))[0]


def levels_of(supply: Supply, t: float, steady_state: bool, up_to: Fraction | None = None) -> Levels:
    """A level that has no limit is infinite. With `up_to`, so is every level from that one up."""
    units = (part for part in supplies.carrying_parts(supply.members[0]) if isinstance(part, Unit))
    tables = (supplies.table_in(unit.capacity, supply.unit) for unit in units if unit.capacity)
    demand = Demand.fixed(up_to or _WITHOUT_LIMIT * common_divisor(amount for table in tables for amount, _ in table))
    form = Form()
    gate = gate_of(lower(replace(supply, demand=demand)).members[0], demand, partial(translate, form, patient=True))
    chances, delivery = _chances(form, gate, list(gate.inputs), np.array([t]), steady_state), gate.delivery
    values = delivery.steps[-1].values[chances > 0]
    amounts = [value * delivery.grid.numerator / delivery.grid.denominator for value in values.tolist()]
    return Levels(np.where(values < delivery.recipe.top, amounts, np.inf), chances[chances > 0])


def _as_a_supply(block: Block) -> Supply:
    """Any block with capacities, under a demand of nothing. A bare capacity is in the unit of the others."""
    if not (units := [part for part in supplies.carrying_parts(block) if isinstance(part, Unit) and part.capacity]):
        raise BadValue("nothing in this design has a capacity. Give its units one, as in `capacity: 50 MW`.")
    unit = next((x.capacity.unit for x in units if x.capacity and x.capacity.unit), "")
    return supplies.supply(block, Demand.fixed(Fraction(0)), unit)


def capacity_of(design: Design, t: Any) -> Levels:
    """At one time; by default, in the long run if it has one, and otherwise at its mission."""
    design.refuse_choices()
    supply = design.supply or _as_a_supply(design.block)
    if t is None and Measure.LONG_RUN in measures_of(design):
        if design.tests:
            raise BadValue(f"what {design.title} delivers rises and falls with its tests. Give a time.")
        return levels_of(supply, 0.0, steady_state=True)
    if (at := design.times(t)).size != 1 or not 0 <= at.item() < np.inf:
        raise BadValue("the capacity is found at one time, which is finite, and zero or more.")
    return levels_of(supply, at.item(), steady_state=False)
