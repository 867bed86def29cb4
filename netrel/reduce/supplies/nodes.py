"""The node of a supply whose levels must be followed: a BDD if that is small, and otherwise a `SupplyGate`."""

from collections.abc import Callable

from netrel.laws.capacities import Demand
from netrel.laws.sizes import chance_of_one
from netrel.model.core import Core
from netrel.reduce.bdd import WORKING
from netrel.reduce.form import Form, Shared, SupplyGate, Wide
from netrel.reduce.supplies.deliveries import Delivery, TooFine, delivery_of
from netrel.reduce.supplies.diagrams import diagram_of, states_needed
from netrel.reduce.supplies.writing import RecipeWriter
from netrel.running import gigabytes

SMALL, LARGE = 3000, 3_000_000  # states of a BDD: that is always made, and that is made where only a BDD will do
_MOST_CASES = 4  # shared parts; with more, a BDD is cheaper than a gate for each case of them


def _as_bdd(form: Form, gate: SupplyGate) -> int:
    known = [bool(index) if index <= WORKING else None for index in gate.inputs]
    bdd, layers = diagram_of(gate.delivery, gate.demand, known)
    if isinstance(bdd, bool):
        return int(bdd)
    inputs = [
        form.copies(1, chance_of_one(own.chance), WORKING) if own.slot is None else gate.inputs[own.slot]
        for own in layers
    ]
    later = frozenset(i for i, own in enumerate(layers) if own.slot in gate.later_copies)
    return inputs[0] if len(inputs) == 1 and not later else form.bdd_gate(bdd, inputs, later)


def gate_of(block: Core, demand: Demand, node_of: Callable[[Core], int]) -> SupplyGate:
    """`node_of` gives the node of a block that only works or fails."""
    written = RecipeWriter(block, demand.peak, node_of)
    if written.problem:
        delivery = Delivery(written.recipe, problem=written.problem)
    else:
        delivery = delivery_of(written.recipe, gigabytes.get())
    return SupplyGate(delivery, demand, tuple(written.inputs), frozenset(written.later_copies))


def node_of_gate(form: Form, gate: SupplyGate, needs_logic: bool, may_be_bounded: bool) -> int:
    if gate.delivery.needs_rounding and may_be_bounded:
        return form.add(Wide(TooFine(gate.delivery.recipe, gate.demand, gate.later_copies), gate.inputs))
    states = states_needed(gate.delivery, gate.demand)
    if SMALL < states <= LARGE and not needs_logic:
        needs_logic = sum(isinstance(form.nodes[index], Shared) for index in form.below(*gate.inputs)) > _MOST_CASES
    return _as_bdd(form, gate) if states <= (LARGE if needs_logic else SMALL) else form.supply(gate)
