"""Giving each pool of a form its law, so that it becomes a leaf."""

from typing import Any

import numpy as np

from netrel.dynamics.chain_laws import BySize, FirstPassage, RepairedPool
from netrel.dynamics.composite import Composite
from netrel.dynamics.standby import ConvolvedStandby
from netrel.errors import LimitError
from netrel.evaluate.survival import Survival
from netrel.laws.repair import Renewed
from netrel.laws.sizes import Count
from netrel.markov.ctmc import MAX_DENSE, Readings
from netrel.model.blocks import Unit
from netrel.numerics.logs import Array
from netrel.reduce.form import Form, Leaf, Pool
from netrel.reduce.modules import factor_shared


class _Unsolved(Composite):
    """A pool that proofs can reason about, but that cannot be evaluated."""

    def __init__(self, form: Form, root: int, reason: str) -> None:
        super().__init__(form, root)
        self.reason = reason

    def readings(self, t: Array) -> Readings:
        raise LimitError(self.reason)

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        raise LimitError(self.reason)


def _law(form: Form, index: int, node: Pool) -> Composite:
    """A Markov chain where all rates are constant; else a convolution where one member runs at a time."""
    rule = node.rule
    leaves = (form.nodes[inner] for inner in form.below(index))
    repaired = any(isinstance(leaf, Leaf) and isinstance(leaf.unit.law, Renewed) for leaf in leaves)
    can_convolve = rule.k == 1 and rule.standby and not repaired
    try:
        if repaired:
            return RepairedPool(form, index)
        if rule.load and isinstance(rule.count, Count):
            return BySize(form, index, lambda: (np.array(-np.inf), np.array(0.0)))
        law = FirstPassage(form, index)
    except LimitError as error:
        if can_convolve:
            return ConvolvedStandby(form, index)
        return _Unsolved(form, index, f"a pool ({rule}) has no exact law, since {error}. Use `netrel simulate`.")
    # Unlike members may have rates far apart, which only a small chain can follow.
    is_too_stiff = rule.count is None and law.state_space.most_working > MAX_DENSE
    return ConvolvedStandby(form, index) if can_convolve and is_too_stiff else law


def with_pool_laws(form: Form, root: int) -> int:
    """The same node, with each pool as one unit. Nothing below it may be shared."""
    if not form.has_pools:
        return root
    new: dict[int, int] = {}
    for index in form.below(root):
        node = form.nodes[index]
        inputs = [new[inner] for inner in node.inputs]
        new[index] = index if inputs == list(node.inputs) else form.rebuilt(node, inputs)
        if isinstance(pool := form.nodes[new[index]], Pool):
            new[index] = form.add(Leaf(Unit(pool.place or f"pool ({pool.rule})", _law(form, new[index], pool))))
    return new[root]


def solved_exactly(form: Form, root: int) -> Survival:
    """The survival function of a node that may still have shared units and pools below it."""
    return Survival(form, with_pool_laws(form, factor_shared(form, root)))
