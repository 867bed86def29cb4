"""Bounds on the probability of a first failure, where that has no exact law.

A design has failed by t if it is down at any one time before; and, by Markov's inequality, with no more probability
than its expected number of failures. The second bound is close where failures are rare, since a second one is then far
rarer. Each independent part in series is bounded by itself, and one that has an exact law keeps that.
"""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from netrel.dynamics.composite import is_repaired
from netrel.dynamics.first_failure import first_failure_in_parts
from netrel.dynamics.pools import UnsolvedPool, solvable, solved_exactly
from netrel.dynamics.standby import ConvolvedStandby
from netrel.dynamics.uncovered_failures import Uncovered, with_uncovered_failures
from netrel.errors import BadValue, LimitError
from netrel.evaluate.survival import Survival, gains
from netrel.laws.curves import Curve
from netrel.model.design import Design, Regime
from netrel.numerics.logs import Array, Pair
from netrel.reduce.form import Form, Leaf, Pool
from netrel.solve.availability_bounds import availability_bounds, outward
from netrel.solve.dispatch import solve
from netrel.solve.failure_counts import count_bounds, counted, expected_failures
from netrel.solve.measures import Measure
from netrel.solve.queues import queue_cases
from netrel.solve.solutions import FAILS, Bounded, Unsolved
from netrel.solve.workspace import workspace_of

_LOOKS = 50  # times before the last, at which the probability of being down is a lower bound


def _never_waits(form: Form, index: int) -> int:
    """A part with the same first failure. Until then, a block that has a crew for each spare unit has no queue."""
    pool = form.nodes[index]
    if not isinstance(pool, Pool) or not pool.rule.crews or not all(not form.nodes[i].inputs for i in pool.inputs):
        return index
    size, rule = pool.rule.count or len(pool.inputs), replace(pool.rule, crews=None)
    if not isinstance(size, int) or size - rule.k > pool.rule.crews:
        return index
    members = list(pool.inputs) * (size // len(pool.inputs))
    return form.vote(rule.k, members) if rule.is_plain_vote else form.pool(rule, pool.inputs)


def _highest_log_rate(survival: Survival, t: Array) -> Array:
    """Where some units' probabilities of being down are only upper bounds, each importance is at most this much more.

    It is at most the probability that the design is down when that unit is, which only grows with the others'.
    """
    total = np.log(gains(survival.form, survival.order)[survival.root])
    rows, highest = [row for _, row in survival.leaves()], np.empty(len(t))
    for piece, tables in survival.tables(t, hazard=True, only_units=True):
        assert tables.hazard is not None
        highest[piece] = np.nan_to_num(tables.hazard[rows], nan=-np.inf, neginf=-np.inf).max(axis=0)
    return np.logaddexp(survival.log_density(t), survival.logs(t)[FAILS] + highest + total)


def _of_a_repaired_part(design: Design, form: Form, index: int, ends: Array) -> Pair:
    survival = with_uncovered_failures(solved_exactly(form, _never_waits(form, index)))
    if not any(isinstance(leaf.curve, Uncovered) for leaf, _ in survival.leaves()):
        t = np.unique(np.r_[np.linspace(0, ends[-1], _LOOKS), ends])
        highest_so_far = np.maximum.accumulate(np.exp(survival.logs(t)[FAILS]))
        return highest_so_far[np.searchsorted(t, ends)], counted(design, survival, ends)
    log_rate = None if len(survival.order) == 1 else partial(_highest_log_rate, survival)
    return np.zeros(len(ends)), counted(design, survival, ends, log_rate)


def _of_a_pool_without_repair(form: Form, index: int, ends: Array) -> Pair:
    """Its members fail no later under a load than they would alone, and no sooner on standby."""
    pool = form.nodes[index]
    if not isinstance(pool, Pool):
        return np.zeros(len(ends)), np.ones(len(ends))
    rule = replace(pool.rule, standby=False, switch=1, dormant=1, load=0)  # type: ignore[arg-type]
    if not rule.is_plain_vote:
        independent = form.pool(rule, pool.inputs)
    else:
        independent = (
            form.vote(rule.k, pool.inputs) if rule.count is None else form.copies(rule.k, rule.count, *pool.inputs)
        )
    alone = np.exp(solved_exactly(form, independent).logs(ends)[FAILS])
    is_no_better, is_no_worse = not pool.rule.standby, pool.rule.standby and pool.rule.switch == 1
    return alone * is_no_better, alone if is_no_worse else np.ones(len(ends))


def _of_a_part(design: Design, curve: UnsolvedPool | ConvolvedStandby, ends: Array) -> Pair:
    with suppress(LimitError):
        if is_repaired(form := curve.form.copy(), curve.root):
            return _of_a_repaired_part(design, form, curve.root, ends)
        return _of_a_pool_without_repair(form, curve.root, ends)
    return np.zeros(len(ends)), np.ones(len(ends))


def _is_unsolved(curve: Curve) -> bool:
    try:
        curve.logs_at([0.0])
    except LimitError:
        return True
    return False


def _by_parts(design: Design, ends: Array) -> Pair:
    reduction = workspace_of(design).reduction
    if Form.holds_wide(*reduction.logic) and not Form.holds_wide(*reduction.unfactored):
        return np.zeros(len(ends)), np.ones(len(ends))  # the graph is in a pool, which has no parts
    logic, root = reduction.solved_logic
    form = logic.copy()
    is_repairable = design.regime is Regime.REPAIRABLE
    survival = Survival(form, first_failure_in_parts(form, root) if is_repairable else solvable(form, root))
    given: tuple[dict[Leaf, Pair], dict[Leaf, Pair]] = {}, {}
    with np.errstate(divide="ignore"):
        for leaf, _ in survival.leaves():
            if isinstance(leaf.curve, UnsolvedPool | ConvolvedStandby) and _is_unsolved(leaf.curve):
                for case, fails in zip(given, _of_a_part(design, leaf.curve, ends)):
                    case[leaf] = np.log1p(-fails.clip(0, 1)), np.log(fails.clip(0, 1))
    low, high = (np.exp(survival.logs(ends, given=case)[FAILS]) for case in given)
    return low, high


def _most_failures(design: Design, ends: Array) -> Array:
    solution = solve(design, Measure.AVAILABILITY)
    if isinstance(solution, Bounded) and isinstance(solution := solution.latest(), Bounded):
        return count_bounds(solution, ends)[1]
    return expected_failures(design, ends)


def _with_queues(design: Design, worst: Design, ends: Array) -> Pair:
    """From its best and its worst case. By parts may be closer, where one has an exact law or never waits."""
    low, high = np.zeros(len(ends)), np.ones(len(ends))
    with suppress(LimitError):
        low, high = (low, high) if Form.holds_wide(*workspace_of(design).reduction.logic) else _by_parts(design, ends)
    with suppress(LimitError):
        high = np.minimum(high, _most_failures(worst, ends))
        if bounds := availability_bounds(design):
            least_down, most_down = bounds.at(ends)
            low, high = np.maximum(low, np.maximum.accumulate(least_down)), np.where(ends > 0, high, most_down)
    return low, high


def _at_rising_times(design: Design, ends: Array) -> Pair:
    leading = solve(design, Measure.AVAILABILITY) if design.regime is Regime.REPAIRABLE else None
    if isinstance(leading, Bounded) and isinstance(leading := leading.latest(), Bounded):
        low, high = np.maximum.accumulate(leading.failure_bounds(ends)[0]), count_bounds(leading, ends)[1]
    elif isinstance(leading, Unsolved) and (cases := queue_cases(design)):
        low, high = _with_queues(design, cases.worst, ends)
    else:
        low, high = _by_parts(design, ends)
    return outward(low, high)


def first_failure_bounds(design: Design, t: Array) -> Pair:
    """The least and the most that the probability of a failure by each time can be. It may be 0 and 1."""
    if not isinstance(life := solve(design, Measure.RELIABILITY), Unsolved):
        with suppress(LimitError):  # a chain may be too stiff to follow as far as these times
            return life.failure_bounds(t)
    if (t < 0).any() or np.isinf(t).any():
        raise BadValue("bounds need times that are finite, and zero or more.")
    if isinstance(life, Unsolved) and design.with_only_an_availability:
        raise life.refusal()
    ends, views = np.unique(t), workspace_of(design).views
    if (key := ("first failure bounds", ends.tobytes())) not in views:
        try:
            views[key] = _at_rising_times(design, ends)
        except LimitError:
            return np.zeros(t.shape), np.ones(t.shape)
    low, high = views[key]
    return low[np.searchsorted(ends, t)], high[np.searchsorted(ends, t)]
