"""A supply as a binary decision diagram, which cut sets, Markov chains and most proofs need.

Each step is first a diagram whose outcomes are its levels. What is drawn, such as a derating or the demand, is decided
by coins: inputs that work with a fixed probability, and never help by failing.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netrel.laws.capacities import Demand
from netrel.numerics.logs import Array
from netrel.reduce.bdd import BDD, FAILED, START, WORKING, layer
from netrel.reduce.supplies.deliveries import Delivery
from netrel.reduce.supplies.steps import Inlet, PoolInlet, size_of
from netrel.running import check_time


class Layer(NamedTuple):
    """It reads a slot, or else a coin. `successors` has a row for each outcome of that, and a column for each state."""

    slot: int | None
    chance: Fraction
    successors: Array


def states_needed(delivery: Delivery, demand: Demand) -> float:
    """At most; infinite if there is no diagram. A coin is slow to evaluate, so it counts as many states."""
    if delivery.refusal or delivery.steps.has_pools or not delivery.steps.has_exact_chances:
        return math.inf
    steps, states = delivery.steps, list[float]()
    for step in steps:
        if isinstance(step, Inlet | PoolInlet):
            states.append(1 + max(size_of(step) - 2, 0) * (size_of(step) + 50))
        else:
            first, second = step.operands
            states.append(min(states[first] + size_of(steps[first]) * states[second], 1e300))
    return states[-1] + 50 * (size_of(steps[-1]) if demand.is_spread else min(len(demand.amounts), size_of(steps[-1])))


def _of_an_inlet(step: Inlet) -> list[Layer]:
    """It starts at its highest level. Each coin that fails takes it one lower."""
    places = np.arange(len(step.values))
    found = [Layer(step.slot, Fraction(1), np.array([[0], places[-1:]]))]
    for place in reversed(places[1:].tolist()):
        if sum(step.chances[:place]):
            stays = Fraction(step.chances[place]) / Fraction(sum(step.chances[: place + 1]))
            found.append(Layer(None, stays, np.array([places - (places == place), places])))
    return found


def _layers(delivery: Delivery) -> list[Layer]:
    """The successors of the last are the numbers of the supply's levels."""
    steps, made = delivery.steps, list[list[Layer]]()
    for step in steps:
        check_time()
        if isinstance(step, Inlet):
            made.append(_of_an_inlet(step))
            continue
        assert not isinstance(step, PoolInlet)
        # The second operand is read once for each level of the first.
        (first, second), table = (made[operand] for operand in step.operands), steps.table(step)
        rows, layers = np.arange(len(table))[:, None], list(first)
        for own, after in zip(second, [*second[1:], None]):
            successors = own.successors[:, None, :]
            joint = table[rows, successors] if after is None else rows * after.successors.shape[1] + successors
            layers.append(own._replace(successors=joint.reshape(2, -1)))
        made.append(layers)
    return made[-1]


def _reached(layers: list[Layer]) -> tuple[list[Layer], Array]:
    """The layers without the states that cannot occur; and the levels that can."""
    states, found = np.zeros(1, int), []
    for own in layers:
        successors = own.successors[:, states]
        states, numbers = np.unique(successors, return_inverse=True)
        found.append(own._replace(successors=numbers.reshape(successors.shape)))
    return found, states


def _given(own: Layer, known: Sequence[bool | None]) -> Layer:
    works = known[own.slot] if own.slot is not None else bool(own.chance) if own.chance in (0, 1) else None
    return own if works is None else own._replace(successors=own.successors[[int(works)] * 2])


def diagram_of(delivery: Delivery, demand: Demand, known: Sequence[bool | None]) -> tuple[BDD | bool, list[Layer]]:
    """The reduced BDD, or its one outcome; and what each of its layers reads. Some slots are `known` to work or not."""
    layers, places = _reached([_given(own, known) for own in _layers(delivery)])
    short, total = demand.exceeds(delivery.steps[-1].values[places], delivery.grid)
    # Nodes are numbered from the end back. A level meets the demand if its own coin works, and all of higher levels.
    made: list[Layer] = []
    nodes, count, met_above = {total: FAILED, 0: WORKING}, START, total
    for risk in sorted(set(short.tolist()) - nodes.keys()):
        made.append(Layer(None, Fraction(total - risk, met_above), np.array([[FAILED], [count - 1]])))
        nodes[risk], count, met_above = count, count + 1, total - risk
    below = np.array([nodes[risk] for risk in short.tolist()])
    for own in reversed(layers):
        check_time()
        down, up = below[own.successors]
        pairs, numbers = np.unique((down * count + up)[down != up], return_inverse=True)
        below = down.copy()
        below[down != up] = count + numbers
        if len(pairs):
            made.append(own._replace(successors=np.array(divmod(pairs, count))))
            count += len(pairs)
    if below[0] < START:
        return bool(below[0]), []
    made.reverse()
    starts = np.cumsum([START, *(own.successors.shape[1] for own in made)]).tolist()
    renumbered = np.r_[FAILED, WORKING, np.arange(count - 1, START - 1, -1)]
    return BDD([layer(renumbered[own.successors[:, ::-1]]) for own in made], starts=starts), made
