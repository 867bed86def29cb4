"""Giving each pool of a form a curve of its own, so that it becomes a leaf."""

from typing import Any

import numpy as np

from netrel.dynamics.chains import BySize, FirstPassage, PoolOfBlocks, RepairedPool
from netrel.dynamics.composite import Composite, CompositeLife, is_repaired
from netrel.dynamics.coverage import CoveredLife, covered_vote
from netrel.dynamics.standby import ConvolvedStandby
from netrel.errors import USE_SIMULATION, LimitError
from netrel.evaluate.survival import Survival
from netrel.laws.pools import PoolRule
from netrel.laws.sizes import Count
from netrel.markov.ctmc import Readings
from netrel.markov.pool_transitions import can_be_counted, is_birth_death
from netrel.markov.transitions import MAX_STATES, too_large
from netrel.markov.uniformization import MAX_DENSE
from netrel.numerics.logs import Array
from netrel.reduce.form import Form, Leaf, Node, Pool, RatedPool, Wide
from netrel.reduce.modules import factor_shared


class UnsolvedPool(CompositeLife):
    """A pool, or the first failure of a part, that cannot be evaluated. Proofs and bounds can use its structure."""

    def __init__(self, form: Form, root: int, reason: str) -> None:
        super().__init__(form, root)
        self.reason = reason

    def readings(self, t: Array) -> Readings:
        raise LimitError(self.reason, USE_SIMULATION)

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        raise LimitError(self.reason, USE_SIMULATION)


def _unsolved(form: Form, index: int, rule: PoolRule, error: LimitError) -> UnsolvedPool:
    what = "standby" if rule.standby else "block"
    return UnsolvedPool(form, index, f"a {what} ({rule}) has no exact solution, since {error}")


def _rated_curve(form: Form, index: int, node: RatedPool) -> Composite:
    try:
        curve = PoolOfBlocks(form, index) if is_repaired(form, index) else FirstPassage(form, index)
        curve.logs_at([0.0])  # only the search shows whether it has too many states
    except LimitError as error:
        return _unsolved(form, index, node.rule, error)
    return curve


def _curve(form: Form, index: int, node: Pool) -> Composite:
    """A Markov chain where all rates are constant; else a convolution where one member runs at a time."""
    rule, repaired = node.rule, is_repaired(form, index)
    can_convolve = rule.k == 1 and rule.standby and not repaired
    try:
        if repaired:
            return RepairedPool(form, index) if is_birth_death(form, node) else PoolOfBlocks(form, index)
        if rule.has_independent_members:
            return CoveredLife(form, index)
        if can_convolve and not can_be_counted(form, node):
            return ConvolvedStandby(form, index)
        if rule.load and isinstance(rule.count, Count) and not all(x.curve.certain for x in form.leaves(index)):
            return BySize(form, index, lambda: (np.array(-np.inf), np.array(0.0)))
        life = FirstPassage(form, index)
        if not can_be_counted(form, node):
            life.logs_at([0.0])  # only the search shows whether it has too many states
    except LimitError as error:
        if can_convolve:
            return ConvolvedStandby(form, index)
        return _unsolved(form, index, rule, error)
    # Unlike members may have rates far apart, which only a small chain can follow.
    is_too_stiff = rule.count is None and life.state_space.most_working > MAX_DENSE
    return ConvolvedStandby(form, index) if can_convolve and is_too_stiff else life


def with_wide_pools_unsolved(form: Form, root: int) -> int:
    """The same node, with an `UnsolvedPool` for each repaired pool around a wide graph. Its chain is far too large."""

    def has_many_repaired_links(index: int) -> bool:
        node = form.nodes[index]
        return isinstance(node, Wide) and 2 ** sum(is_repaired(form, link) for link in node.inputs) > MAX_STATES

    def swap(node: Node) -> int | None:
        if not isinstance(node, Pool) or node.rule.has_independent_members:
            return None
        if not any(map(has_many_repaired_links, form.below(*node.inputs))):
            return None
        curve = _unsolved(form, form.add(node), node.rule, too_large())
        return form.add(Leaf(f"pool ({node.rule})", curve, node.position))

    return form.absorb(form, [root], swap)[0] if form.has_pools and form.holds_wide(root) else root


def with_pools_as_leaves(form: Form, root: int) -> int:
    """The same node, with each pool as one leaf. Nothing below it may be shared."""
    if not form.has_pools:
        return root
    new: dict[int, int] = {}

    def is_solved_whole(index: int) -> bool:
        """One chain takes a repaired pool with all that is inside it."""
        node = form.nodes[index]
        return isinstance(node, RatedPool) or (isinstance(node, Pool) and is_repaired(form, index))

    for index in form.below(root, stop=is_solved_whole):
        node = form.nodes[index]
        inputs = list(node.inputs) if is_solved_whole(index) else [new[inner] for inner in node.inputs]
        new[index] = index if inputs == list(node.inputs) else form.rebuilt(node, inputs)
        if isinstance(node, RatedPool):
            new[index] = form.add(Leaf(f"pool ({node.rule})", _rated_curve(form, index, node), node.position))
        if not isinstance(pool := form.nodes[new[index]], Pool):
            continue
        if pool.rule.has_independent_members and pool.position is None and not is_repaired(form, new[index]):
            new[index] = covered_vote(form, pool)
        else:
            new[index] = form.add(Leaf(f"pool ({pool.rule})", _curve(form, new[index], pool), pool.position))
    return new[root]


def solvable(form: Form, root: int) -> int:
    """A node with the same curve that the evaluators can take: its shared parts factored out, and its pools solved."""
    return with_pools_as_leaves(form, factor_shared(form, root))


def solved_exactly(form: Form, root: int) -> Survival:
    """The survival function of a node that may still have shared parts and pools below it."""
    return Survival(form, solvable(form, root))
