"""A skeleton is a design with slots in it.

Each slot takes any one design from the Pareto front of an independent part.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netrel.evaluate import adjoints
from netrel.evaluate.survival import Survival
from netrel.lazy import lazy_property
from netrel.model.blocks import Block, Unit, rewritten
from netrel.model.choices import resolved
from netrel.model.design import Design
from netrel.model.inventory import inventory
from netrel.model.lowering import lower
from netrel.numerics.logs import Array, Pair
from netrel.reduce.form import BDDGate, Leaf
from netrel.search.objectives import Objective
from netrel.search.pareto import ParetoFront, log_failure
from netrel.solve.dispatch import solved
from netrel.solve.measures import Measure
from netrel.solve.reduction import Reduction
from netrel.solve.solutions import Exact


@dataclass
class Slot:
    """A unit that stands for a part. If the part is several members of a group, `beside` keep the others' positions."""

    unit: Unit
    front: ParetoFront
    beside: Sequence[Unit] = ()

    @lazy_property
    def leaf(self) -> Leaf:
        return Leaf(self.unit.name, self.unit.life)


class Skeleton:
    """It is solved once, and then gives the cumulative hazards of many ways to fill its slots in one pass."""

    def __init__(self, block: Block, slots: Sequence[Slot], objective: Objective) -> None:
        self.block, self.slots, self.objective = block, slots, objective
        amounts = inventory(block)  # of a slot, one; or in a block of random size, the mean size
        self.amounts = [float(amounts[slot.unit]) for slot in slots]
        self.costs = [slot.front.costs * amount for slot, amount in zip(slots, self.amounts)]
        self.fixed_cost = objective.cost(block)
        self.fails = [log_failure(slot.front.cum_hazards) for slot in slots]

    @lazy_property
    def survival(self) -> Survival:
        if self.objective.folds_only_series:
            life = solved(Design(resolved(self.block)), Measure.RELIABILITY)
            if isinstance(life, Exact):
                return life.survival
        return Reduction(lower(resolved(self.block))).survival

    @property
    def work(self) -> int:
        """The steps that one evaluation takes, roughly."""
        nodes = (self.survival.form.nodes[index] for index in self.survival.order)
        return sum(node.bdd.states if isinstance(node, BDDGate) else 10 * len(node.inputs) + 10 for node in nodes)

    @lazy_property
    def _leaves(self) -> dict[Leaf, tuple[int, float, float]]:
        """The row of each unit that matters, and its logarithms."""
        ((_, tables),) = self.survival.tables(
            np.array([self.objective.t]), steady_state=self.objective.measure is Measure.LONG_RUN
        )
        return {unit: (row, tables.works[row, 0], tables.fails[row, 0]) for unit, row in self.survival.leaves()}

    def cum_hazards(self, picks: Array, with_slopes: bool = False) -> Pair:
        """The cumulative hazard of each row of picks.

        Also the Birnbaum importance of one copy of each slot, or 0 if in doubt.
        """
        size = len(picks)
        given = {
            unit: (np.broadcast_to(works, size), np.broadcast_to(fails, size))
            for unit, (_, works, fails) in self._leaves.items()
        }
        for slot, fails, rows in zip(self.slots, self.fails, picks.T):
            given[slot.leaf] = -slot.front.cum_hazards[rows], fails[rows]
        live = [i for i, slot in enumerate(self.slots) if slot.leaf in self._leaves]
        rows = [self._leaves[self.slots[i].leaf][0] for i in live]
        cum_hazards, slopes = np.empty(size), np.zeros(picks.shape)
        for piece, tables in self.survival.tables(np.full(size, self.objective.t), given=given):
            cum_hazards[piece] = 0.0 - tables.works[-1]
            if with_slopes:
                with np.errstate(all="ignore"):
                    found, doubtful = adjoints.in_floats(self.survival, tables)
                slopes[piece, live] = np.where(doubtful, 0, np.nan_to_num(found.one[rows])).T
        return cum_hazards, slopes

    def cost(self, picks: Array) -> Array:
        return sum(
            (costs[rows] for costs, rows in zip(self.costs, picks.T)), self.fixed_cost + np.zeros((len(picks), 1))
        )

    def filled(self, picks: Sequence[int]) -> Block:
        parts: dict[str, Block] = {}
        for slot, row in zip(self.slots, picks):
            part = slot.front.build(int(row))
            parts |= zip((unit.name for unit in (slot.unit, *slot.beside)), part.members if slot.beside else [part])
        return rewritten(self.block, lambda part: parts.get(part.name, part) if isinstance(part, Unit) else part)
