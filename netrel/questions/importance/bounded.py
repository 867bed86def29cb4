"""Importance in a design whose graph is too wide to solve, from its best and its worst case.

The true design lies between the two in every state. Let u be the chance that they differ, and s the chance that a
unit works. Then that unit's true Birnbaum importance is within |I_best − I_worst| + u / s of either case's. The risk
with the unit made perfect, which the RRW divides by, lies between those of the two cases.
"""

from typing import NamedTuple

import numpy as np
from flint import arb

from netrel.dynamics.pools import solved_exactly
from netrel.evaluate import adjoints
from netrel.evaluate.survival import Survival
from netrel.laws.numbers import precision
from netrel.numerics.logs import Array
from netrel.questions.importance.layout import Layout
from netrel.questions.importance.measures import Filled, exactly
from netrel.reduce.form import BDDGate, Leaf, Pool, Power
from netrel.solve.cases import Bounds, Cases
from netrel.solve.enclosure import Enclosure
from netrel.solve.positions import Positions
from netrel.solve.solutions import Bounded

_DIGITS = 5e-4  # the relative error of a figure that is given
_MINOR = 1e-4  # a link with less than this share of the criticality of the graph's worst may be left out
_LARGE = 2000  # states of a BDD that is evaluated in floats


class _Units(NamedTuple):
    """What is known of each position without the structure, at one time. All are 0 where a position cannot matter."""

    works: Array
    fails: Array
    unit_works: Array  # on a link that fails by length, for one unit of that
    kind_fails: Array
    towards_kind: Array  # how fast the probability at the position moves with that of its kind


class _Case(NamedTuple):
    """One case at one time. The arrays have a column for each position; a second row is the error of rounding."""

    risk: arb
    birnbaum: Array
    total: Array  # the slope in its own unit, of all the copies at the position
    risk_left: Array  # were the position perfect
    is_outside: Array  # in the case, and in none of its large BDDs


def _all_in_series(enclosure: Enclosure) -> Survival:
    """Every position of the true design. A unit that matters only in states that were dropped is in neither case."""
    form = enclosure.form.copy()

    def is_a_position(index: int) -> bool:
        return isinstance(form.nodes[index], Leaf | Power | Pool)

    root = form.gate(
        True, [(index, 1) for index in form.below(enclosure.root, stop=is_a_position) if is_a_position(index)]
    )
    return solved_exactly(form, root)


def _read_units(positions: Positions, layout: Layout, t: float, steady_state: bool) -> _Units:
    ((_, tables),) = layout.survival.tables(np.array([t]), steady_state=steady_state)
    towards_kind, of_kind = layout.towards_kinds(tables.fails[layout.leaf_rows], tables.t, steady_state)
    logs = tables.works[layout.part_rows], tables.fails[layout.part_rows], tables.works[layout.leaf_rows], of_kind
    rows = np.zeros((5, len(positions.all)))
    rows[:, layout.live] = np.r_[np.exp(logs), [towards_kind]][:, :, 0]
    return _Units(*rows)


def _read_case(positions: Positions, survival: Survival, t: float, steady_state: bool) -> _Case:
    """Large BDDs are evaluated in floats, and what is around them in balls, so that nothing there cancels."""
    layout, form, size = Layout(positions, survival), survival.form, len(positions.all)
    ((_, tables),) = survival.tables(np.array([t]), steady_state=steady_state)
    bdd_gates = {i: node for i in survival.order if isinstance(node := form.nodes[i], BDDGate)}
    large = [i for i, node in bdd_gates.items() if node.bdd.partial or node.bdd.states > _LARGE] + survival.supplies
    with precision(1400):
        values = survival.ball_values(tables, 0, large)
        own_slopes = {index: adjoints.of_large_bdd(survival, tables, index) for index in large}
        slopes, (_, risk) = adjoints.in_balls(form, survival.order, values, own_slopes), values[survival.root]
        figures = np.zeros((3, 2, size))
        figures[2, 0] = float(risk)
        for at, leaf, part in zip(layout.live, layout.leaves, layout.parts):
            found = slopes.one[part], slopes.every[leaf], risk - slopes.one[part] * values[part][1]
            figures[:, :, at] = [(float(x), float(x.rad())) for x in found]
    is_outside = np.zeros(size, bool)
    is_outside[layout.live] = ~np.isin(layout.leaves, form.below(*large))
    return _Case(risk, figures[0], figures[1], figures[2], is_outside)


def _between(best: Array, worst: Array) -> tuple[Array, Array]:
    """The middle of a figure's two cases, and their distance with what was rounded away."""
    return (best[0] + worst[0]) / 2, np.abs(best[0] - worst[0]) + best[1] + worst[1]


def _if_sure(value: Array, error: Array) -> Array:
    return np.where(error <= _DIGITS * value, value, np.nan)


def _fill(
    filled: Filled, column: int, positions: Positions, units: _Units, best: _Case, worst: _Case, unit_count: float
) -> bool:
    """Write down the figures that are sure, and say whether all that matter are."""
    with precision(1400):
        lost, risk = abs(float(worst.risk - best.risk)), float(worst.risk + best.risk) / 2
    works, fails, unit_works, kind_fails, towards_kind = units
    can_matter = works + fails > 0
    # Each figure is the middle of its two cases, with the error that the top of this module gives.
    birnbaum, error = _between(best.birnbaum, worst.birnbaum)
    error += np.where(can_matter & (lost > 0), lost / works, 0)
    risk_error = lost / risk if lost else 0.0
    sure = _if_sure(birnbaum, error + risk_error * np.abs(birnbaum))
    raw = _if_sure(1 + birnbaum * works / risk, (error + risk_error * np.abs(birnbaum)) * works / risk)
    left, left_error = _between(best.risk_left, worst.risk_left)
    is_nil = np.abs(left) + left_error < 1e-300
    rrw = np.where(is_nil, np.inf, risk / _if_sure(left, left_error + risk_error * np.abs(left)))
    filled.measures[:, :, column] = _if_sure(birnbaum, error), sure * fails / risk, raw, rrw

    def by_kind(values: Array) -> Array:
        return np.bincount(positions.kind_of, values, len(positions.kinds))

    # Each copy of a kind adds its own u / s, and no kind has more copies than the design has units.
    total, total_error = _between(best.total * towards_kind, worst.total * towards_kind)
    per_copy = np.where(can_matter & (lost > 0), lost * towards_kind / unit_works, 0)
    further_copies = max(unit_count - np.count_nonzero(can_matter), 0)
    worst_copy = np.zeros(len(positions.kinds))
    np.maximum.at(worst_copy, positions.kind_of, per_copy)
    totals = _if_sure(by_kind(total), by_kind(total_error + per_copy) + further_copies * worst_copy)
    criticalities = by_kind(total * kind_fails) / risk
    filled.totals[:, :, column] = totals, np.where(np.isnan(totals) | (risk_error > _DIGITS), np.nan, criticalities)
    if not risk:
        filled.without_risk(column)
        return True
    # It is enough if only minor links of the graph itself are still missing.
    is_inside = can_matter & ~(best.is_outside & worst.is_outside)
    floor = _MINOR * (birnbaum * fails)[is_inside].max(initial=0)
    is_missing = np.isnan(sure) & ((birnbaum + error) * fails > floor) | (np.isnan(rrw) & ~is_inside)
    return risk_error <= _DIGITS and not is_missing.any()


def by_bounds(positions: Positions, solution: Bounded, t: Array) -> Filled:
    """A figure that is not sure to three digits is NaN. If not even the risk is, the question is refused."""
    enclosure, steady_state = solution.enclosure, solution.in_steady_state
    filled = Filled.blank(positions, len(t))
    risks, everything = np.zeros((4, len(t))), Layout(positions, _all_in_series(enclosure))

    def read(cases: Cases, columns: Array) -> Array:
        if cases.are_exact:
            filled.measures[:], filled.totals[:] = exactly(positions, cases.best, t, steady_state)
            risks[:] = cases.bounds(t, steady_state)
            return np.ones(len(columns), bool)
        found, done = cases.bounds(t[columns], steady_state), []
        for column, bounds, gap in zip(columns.tolist(), np.array(found).T, found.gaps[1]):
            is_tighter = column not in seen or gap <= Bounds(*risks).gaps[1][column] * 1.001
            is_complete = False
            if is_tighter and gap <= _DIGITS:
                best, worst = (_read_case(positions, case, t[column], steady_state) for case in cases[:2])
                units = _read_units(positions, everything, t[column], steady_state)
                is_complete = _fill(filled, column, positions, units, best, worst, enclosure.unit_count)
            if is_tighter:
                risks[:, column] = bounds
                seen.add(column)
            done.append(is_complete)
        return np.array(done, bool)

    seen: set[int] = set()
    with np.errstate(all="ignore"):
        enclosure.tighten(read, t, steady_state, min(solution.settings.tolerance, 1e-6) / 100)
    if (loose := np.flatnonzero(~(Bounds(*risks).gaps[1] <= _DIGITS))).size:
        at = int(loose[0])
        raise enclosure.refusal(Bounds(*risks).words(at) + (f" at {t[at]:g}" if t[at] and not steady_state else ""))
    return filled
