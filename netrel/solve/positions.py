"""Solving a design with a leaf for each position, which is what importance is measured on."""

import numpy as np

from netrel.evaluate.survival import Survival
from netrel.model.blocks import Span
from netrel.model.design import Design
from netrel.model.positions import write_out
from netrel.reduce.form import Leaf
from netrel.running import no_collection
from netrel.settings import Settings
from netrel.solve.dispatch import solve, solve_in
from netrel.solve.measures import Measure
from netrel.solve.reduction import Reduction
from netrel.solve.solutions import Bounded, Exact, Unsolved
from netrel.solve.workspace import Workspace, workspace_of


def _has_a_leaf_for_each_unit(design: Design) -> bool:
    """Whether the design's own reduced form neither splits a unit, nor joins it with others, nor drops it."""
    spans = (part for part in design.parts if isinstance(part, Span))
    is_in_pieces = any((plan := span.members[0].maintenance) and plan.splits(span.length) for span in spans)
    is_in_pieces |= any(unit.maintenance.coverages for unit in design.maintained)
    return not (design.common_causes or design.pools or design.has_house_events or is_in_pieces)


class Positions:
    """The positions of a design. A repeated block has one for each of its units, and a pool has one in all."""

    def __init__(self, design: Design) -> None:
        root, self.all = write_out(design.core)
        self.kinds = {name: i for i, name in enumerate(dict.fromkeys(position.kind for position in self.all))}
        self.kind_of = np.array([self.kinds[position.kind] for position in self.all], np.intp)
        # Where each kind stands in one position only, the design is already written out, and its solution serves.
        is_as_given = len(self.kinds) == len(self.all) and _has_a_leaf_for_each_unit(design)
        # A unit that never fails still has a Birnbaum importance, so this reduction drops no constants.
        self._workspace = None if is_as_given else Workspace(Reduction(root), design.title)

    def number(self, leaf: Leaf) -> int:
        """The index in `all` of a leaf of `solve`'s result."""
        return self.kinds[leaf.name] if leaf.position is None else leaf.position

    def with_unsolved_parts(self, design: Design) -> Survival:
        """The reduced form, even if some leaf of it cannot be evaluated."""
        return (self._workspace or workspace_of(design)).reduction.survival

    def solve(self, design: Design, measure: Measure) -> Exact | Bounded | Unsolved:
        if self._workspace is None:
            return solve(design, measure)
        return solve_in(self._workspace, design, measure, Settings.for_single_instants())


def positions_of(design: Design) -> Positions:
    views = workspace_of(design).views
    if "positions" not in views:
        with no_collection():
            views.setdefault("positions", Positions(design))
    return views["positions"]
