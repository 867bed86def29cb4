"""What has been worked out for each design so far. It is kept beside the design, for as long as that lives."""

from collections.abc import Hashable
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from netrel.dynamics.composite import Composite
from netrel.dynamics.first_failure import first_failure
from netrel.errors import USE_SIMULATION, LimitError
from netrel.evaluate.survival import Survival
from netrel.lazy import lazy_property
from netrel.model.design import Design
from netrel.reduce.form import Form, Pool, RatedPool, SupplyGate
from netrel.running import gigabytes, no_collection
from netrel.solve.enclosure import Enclosure
from netrel.solve.measures import Measure
from netrel.solve.reduction import Reduction
from netrel.solve.solutions import Unsolved


class Workspace:
    """Nothing in it may refer to the design itself, or the design would never be freed."""

    def __init__(self, reduction: Reduction, title: str) -> None:
        self.reduction, self.title = reduction, title
        self.figures: dict[Measure, dict[Hashable, Any]] = {measure: {} for measure in Measure}
        self.views: dict[Hashable, Any] = {}  # other ways to see the design, such as its polynomial
        self._with_more_memory: Enclosure | None = None

    def enclosure(self) -> Enclosure | None:
        """The bounds on the design, if it has a graph that is not cheap to solve."""
        found = self._with_more_memory or self._first_enclosure
        if found and not found.is_exact and found.gigabytes < gigabytes.get():  # it may now fit
            found = self._with_more_memory = self._enclose(*self.reduction.translated())
        return found

    @lazy_property
    def _first_enclosure(self) -> Enclosure | None:
        return self._enclose(*self.reduction.unfactored)

    def _enclose(self, form: Form, root: int) -> Enclosure | None:
        if not form.holds_wide(root):
            return None
        if any(isinstance(form.nodes[i], Pool | RatedPool) and form.holds_wide(i) for i in form.below(root)):
            return None  # a pool needs the whole life of its members, and neither case is a life
        reduction = self.reduction
        return Enclosure(form, root, self.title, lambda: reduction.survival)

    @lazy_property
    def exact(self) -> Survival | Unsolved:
        """The probability of working at a time."""
        survival = self.reduction.survival
        for node in (survival.form.nodes[index] for index in survival.supplies):
            if isinstance(node, SupplyGate) and (refusal := node.delivery.refusal):
                return Unsolved(refusal.reason, refusal.remedy)
        try:
            for leaf, _ in survival.leaves() if survival.form.has_pools else ():
                if isinstance(leaf.curve, Composite):
                    leaf.curve.logs_at([0.0])  # a pool shows only now whether it can be solved
        except LimitError as error:
            return Unsolved(error.reason, error.remedy)
        return survival

    @lazy_property
    def first_failure(self) -> Survival | Unsolved:
        """The probability that a repairable design has not yet been down."""
        try:
            with no_collection():
                logic, root = self.reduction.logic
                form = logic.copy()
                survival = Survival(form, first_failure(form, root))
                survival.logs(np.zeros(1))  # this explores the chains, any of which may prove too large
        except LimitError as error:
            return Unsolved(f"the first failure of {self.title} has no exact solution: {error.reason}", USE_SIMULATION)
        return survival


_workspaces: WeakKeyDictionary[Design, Workspace] = WeakKeyDictionary()


def workspace_of(design: Design) -> Workspace:
    if (found := _workspaces.get(design)) is None:
        fresh = Workspace(Reduction(design.core, design.has_house_events), design.title)
        found = _workspaces.setdefault(design, fresh)
    return found


def reduction_of(design: Design) -> Reduction:
    return workspace_of(design).reduction
