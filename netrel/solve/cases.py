"""The best and the worst case of a design with a graph that is too wide to solve.

The sweep drops its least likely states into a third outcome, "not followed". Read as working, that gives a design
that works whenever the true one does; read as failed, one that works only then. Every block is coherent, so the
bounds pass through whatever is around the graph. They hold at every time, and are tight near the chosen one.

A supply with too many levels has such cases too: its capacities are rounded up, and down.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from netrel.dynamics.pools import solved_exactly
from netrel.evaluate.survival import Survival
from netrel.numerics.logs import Array, Pair, tidy
from netrel.reduce.bdd import WORKING
from netrel.reduce.form import Form, SupplyGate, Wide
from netrel.reduce.layers import Likeliest
from netrel.reduce.supplies.deliveries import TooFine

ROUNDING = 1e-10  # the relative error of an evaluation, by which each bound is moved outward
_LEAST_CHANCE = 1e-12  # so that the states kept for a time at which nothing has failed also serve later ones
BDDGates = dict[int, Callable[[list[int]], int]]  # for each wide graph, what makes its BDD from its inputs


class Bounds(NamedTuple):
    """The logarithms of the least and most that each tail can be."""

    works_low: Array
    works_high: Array
    fails_low: Array
    fails_high: Array

    @property
    def gaps(self) -> Pair:
        """The relative width of the reliability's range, and of the failure probability's."""
        with np.errstate(all="ignore"):
            works, fails = (np.where(high == low, 0, np.expm1(high - low)) for low, high in (self[:2], self[2:]))
        return works, fails

    @property
    def width(self) -> Array:
        """The absolute width of either range: the probability of the states that were not followed."""
        works, fails = (np.exp(high) - np.exp(low) for low, high in (self[:2], self[2:]))
        return np.minimum(works, fails)

    @property
    def middle(self) -> Pair:
        with np.errstate(all="ignore"):
            return tidy(np.logaddexp(*self[:2]) - math.log(2), np.logaddexp(*self[2:]) - math.log(2))

    def are_within(self, tolerance: float) -> Array:
        return np.maximum(*self.gaps) <= tolerance

    def narrowed(self, other: "Bounds") -> "Bounds":
        return Bounds(*(pick(*pair) for pick, *pair in zip((np.maximum, np.minimum) * 2, self, other)))

    def words(self, at: int) -> str:
        return f"the failure probability is {between(math.exp(self.fails_low[at]), math.exp(self.fails_high[at]))}"


def between(low: float, high: float) -> str:
    """The range of a probability, rounded outward, with the digits that tell its ends apart.

    >>> between(0.12341, 0.12349), between(0, 0.5)
    ('between 0.1234099 and 0.1234901', 'between 0 and 0.505')
    """
    gap = high / low - 1 if low else 1
    digits = min(12, 3 - math.floor(math.log10(min(max(gap, 1e-9), 1))))
    step = 10.0 ** (1 - digits)
    return f"between {low * (1 - step):.{digits}g} and {min(high * (1 + step), 1):.{digits}g}"


class Cases(NamedTuple):
    """`dropped` is the probability of the states that were not followed, at the time that the cases were built for."""

    best: Survival
    worst: Survival
    dropped: float = 0.0

    @property
    def are_exact(self) -> bool:
        return self.best is self.worst

    def bounds(self, t: Array, steady_state: bool) -> Bounds:
        works_high, fails_low = self.best.logs(t, deep=False, steady_state=steady_state)
        works_low, fails_high = (
            (works_high, fails_low) if self.are_exact else self.worst.logs(t, deep=False, steady_state=steady_state)
        )
        return Bounds(
            works_low - ROUNDING,
            np.minimum(works_high + ROUNDING, 0),
            fails_low - ROUNDING,
            np.minimum(fails_high + ROUNDING, 0),
        )


class Effort(NamedTuple):
    """How many states a layer may keep, and how much probability may be dropped even where there is room for it."""

    keep: int
    allowance: float = 0.0
    most_failure: float = 1.0  # states are weighed as if no link were likelier than this to have failed


def _solved(form: Form, root: int, bdd_gates: BDDGates) -> Survival:
    """A node, with each wide graph below it made into a BDD."""
    new: dict[int, int] = {}
    for index in form.below(root):
        node = form.nodes[index]
        inputs = [new[inner] for inner in node.inputs]
        new[index] = bdd_gates[index](inputs) if index in bdd_gates else form.rebuilt(node, inputs) if inputs else index
    return solved_exactly(form, new[root])


def _rounded(form: Form, plan: TooFine, keep: int, up: bool, inputs: list[int]) -> int:
    return form.supply(SupplyGate(plan.rounded(keep, up), plan.demand, tuple(inputs), plan.later_copies))


def build_cases(tied: Form, root: int, t: float, steady_state: bool, effort: Effort) -> Cases:
    """Sweep each wide graph, keeping the states that are likeliest at one time."""
    form = Form()
    (root,) = form.absorb(tied, [root])
    graphs = {index: node for index in form.below(root) if isinstance(node := form.nodes[index], Wide)}
    failures: dict[int, float] = {}  # the probability that each link has failed
    best: BDDGates = {}
    worst: BDDGates = {}
    dropped = 0.0
    for index, node in graphs.items():
        if isinstance(plan := node.plan, TooFine):
            best[index], worst[index] = (partial(_rounded, form, plan, effort.keep, up) for up in (True, False))
            dropped += 1 / effort.keep
            continue
        # A link may itself hold a wide graph, whose worst case is made by now.
        for link in set(node.inputs) - failures.keys():
            failures[link] = math.exp(_solved(form, link, worst).logs(np.array([t]), steady_state=steady_state)[1][0])
        fails = np.clip([failures[link] for link in node.inputs], 0, min(effort.most_failure, 1 - _LEAST_CHANCE))
        fails[(fails == 0) & (np.array(node.inputs) != WORKING)] = _LEAST_CHANCE
        layers = Likeliest(plan.steps, np.c_[1 - fails, fails], effort.keep, effort.allowance / len(graphs))
        # One sweep gives both cases. They differ only in the outcome of the states that it dropped.
        best[index], worst[index] = (
            lambda inputs, table=table: form.bdd_gate(table, inputs) for table in plan.sweep(layers).cases()
        )
        dropped += layers.dropped
    return Cases(_solved(form, root, best), _solved(form, root, worst), dropped)
