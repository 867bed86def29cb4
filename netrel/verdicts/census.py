"""That two coupled designs differ, from a count of the units that matter. It needs no solution, at any width."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from netrel.laws.availability import Repairable
from netrel.laws.curves import Curve
from netrel.laws.lifetimes import ConstantAvailability, Fixed, Law
from netrel.model.blocks import Mesh, Unit
from netrel.model.core import Shared, parts_of
from netrel.model.design import Design
from netrel.reduce.form import BDDGate, Copies, Gate, Leaf, Node, Power, Wide
from netrel.solve.workspace import reduction_of

Designs = tuple[Design, Design]


class _Census(NamedTuple):
    """How many units of each curve matter to a design: in all, and of those that are no single point of failure."""

    all: Counter[Curve]
    redundant: Counter[Curve]

    @property
    def lives(self) -> Counter[Curve]:
        found: Counter[Curve] = Counter()
        for curve, n in self.all.items():
            found[curve.life if isinstance(curve, Repairable) else curve] += n
        return found


def _times_used(node: Node) -> tuple[Sequence[int | Fraction], bool] | None:
    """How many copies of each input a node has, and whether they are in series. None if some may not matter."""
    if isinstance(node, Gate):
        return node.copies, node.series
    if isinstance(node, Power):
        return [node.length], True
    if isinstance(node, Copies):
        return ([node.count], False) if isinstance(node.count, int) else None
    # Each member of a vote, and each link or node of an irreducible subgraph, matters and can be done without.
    return ([1] * len(node.inputs), False) if isinstance(node, Leaf | BDDGate | Wide) else None


def _census(design: Design) -> _Census | None:
    """With independent units, two-way links and no supply, all that the reducer keeps matters. Else there is none."""
    if design.supplies or any(isinstance(part, Mesh) and part.graph.is_directed() for part in design.parts):
        return None
    if any(isinstance(part, Shared) for part in parts_of(design.core)):
        return None
    form, root = reduction_of(design).logic
    amounts: Any = Counter({root: 1})
    in_series: Any = Counter({root: 1})  # with all else
    for index in reversed(form.below(root)):
        if (used := _times_used(node := form.nodes[index])) is None:
            return None
        copies, are_in_series = used
        for inner, times in zip(node.inputs, copies):
            amounts[inner] += amounts[index] * times
            in_series[inner] += in_series[index] * times if are_in_series else 0
    found = _Census(Counter(), Counter())
    for index, n in amounts.items():
        if isinstance(leaf := form.nodes[index], Leaf):
            found.all[leaf.curve] += n
            found.redundant[leaf.curve] += n - in_series[index]
    return found


def _differ(designs: Designs, in_what: Callable[[_Census], object]) -> bool:
    """Whether some unit that matters has no partner in the other design, or an unlike one."""
    ours, theirs = map(_census, designs)
    return ours is not None and theirs is not None and in_what(ours) != in_what(theirs)


def _may_fail_at_any_age(life: Law) -> bool:
    return life.has_interval_form and life.support == (0, math.inf)


def _is_up_and_down(unit: Unit) -> bool:
    """Whether a unit is, in the long run, sometimes up and sometimes down."""
    if unit.maintenance:
        return _may_fail_at_any_age(unit.life) and not unit.maintenance.misses_failures
    return isinstance(unit.life, Fixed) and unit.life.certain is None


def topologies_differ(designs: Designs) -> bool:
    return _differ(designs, lambda census: census.all.total())


def _have_first_failures(designs: Designs) -> bool:
    """Whether every unit has a fixed reliability, or may fail at any age. One with only an availability has no age."""
    lives = [unit.life for design in designs for unit in design.units]
    timed = [life for life in lives if not isinstance(life, Fixed)]
    is_mixed = bool(timed) and any(isinstance(life, ConstantAvailability) for life in lives)
    return all(map(_may_fail_at_any_age, timed)) and not is_mixed


def lives_differ(designs: Designs) -> bool:
    """Whether a unit that matters has a longer life than its partner, or has none."""
    return _have_first_failures(designs) and _differ(designs, lambda census: census.lives)


def restorations_differ(designs: Designs) -> bool:
    """Whether a unit is restored sooner than its partner, and can be done without for a while."""
    has_fixed = any(isinstance(unit.life, Fixed) for design in designs for unit in design.units)
    return not has_fixed and _have_first_failures(designs) and _differ(designs, lambda census: census.redundant)


def long_runs_differ(designs: Designs) -> bool:
    units = (unit for design in designs for unit in design.units)
    return all(map(_is_up_and_down, units)) and _differ(designs, lambda census: census.all)
