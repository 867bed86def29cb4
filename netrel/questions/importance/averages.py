"""Importances under proof tests, averaged as the PFDavg is.

At one instant, a unit's share of the risk depends on how long ago each was tested. So every probability in a measure
is replaced by its mean: the criticality is ∫ Birnbaum × q dt over ∫ the design's unavailability dt. All the integrals
use one composite Gauss rule, which is refined until it gives the design's own PFDavg.
"""

from typing import NamedTuple

import numpy as np

from netrel.errors import LimitError
from netrel.evaluate.passes import CANCELLED
from netrel.laws.lifetimes import constant_rate
from netrel.laws.maintenance import instants_of
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.questions.importance.layout import Layout
from netrel.questions.importance.measures import Filled, Measures, measures_but_for_rrw
from netrel.reduce.form import Leaf
from netrel.solve.long_run import long_run
from netrel.solve.positions import Positions
from netrel.solve.solutions import FAILS, Exact
from netrel.solve.time_averages import mean_unavailability

_NODES, _AGREEMENT = 8, 1e-9
_MOST_NODES, _MOST_VALUES = 1_000_000, 300_000_000  # the values are nodes times positions
_AGEING_CUTS = 10  # ever nearer to each test, since a Weibull curve is not smooth at age 0


class Rule(NamedTuple):
    """Times, and weights that add up to 1; and the design's unavailability at each."""

    t: Array
    weights: Array
    down: Array

    @property
    def shares(self) -> Array:
        """Of the mean unavailability, that each time stands for."""
        return self.weights * self.down / (self.weights @ self.down)


def _too_many_tests() -> LimitError:
    return LimitError("the importances are not averaged, since that time has too many tests for a design of this size.")


def _edges(design: Design, end: float) -> Array:
    """The tests, and ages after each that grow fourfold from that of the quickest repair."""
    longest = float(max(test.every for test in design.tests))
    repairs = [float(unit.maintenance.mttr) for unit in design.maintained if unit.maintenance.mttr]
    youngest = min(repairs, default=longest) / 2
    if not all(constant_rate(unit.life) for unit in design.timed):
        youngest = min(youngest, longest / 4**_AGEING_CUTS)
    corners = [float(corner) for unit in design.timed for corner in unit.life.corners if corner < end]
    ages = np.r_[0, youngest * 4.0 ** np.arange(np.log(max(end, longest) / youngest) / np.log(4)), corners]
    edges = [ages, np.array([end])]
    for test in design.tests:
        first, every = float(test.first), float(test.every)
        if end / every * len(ages) * _NODES > 4 * _MOST_NODES:
            raise _too_many_tests()
        edges.append((np.arange(first - every, end, every)[:, None] + ages[ages < every]).ravel())
    found = np.unique(np.concatenate(edges).clip(0, end))
    return found[np.r_[True, np.diff(found) > 1e-12 * found[1:]]]


def rule_for(solution: Exact, end: float | None, positions: int) -> Rule:
    """Over the time from 0 to `end`; or in the long run, over the common period of the tests."""
    if end is None:
        end, wanted = float(instants_of(solution.design.tests)[-1]), long_run(solution).unavailability
    else:
        wanted = mean_unavailability(solution, np.array([end]))[0]
    edges, (places, weights) = _edges(solution.design, end), np.polynomial.legendre.leggauss(_NODES)
    while len(edges) * _NODES <= min(_MOST_NODES, _MOST_VALUES / positions):
        widths = np.diff(edges)[:, None]
        t = (edges[:-1, None] + widths * (1 + places) / 2).ravel()
        rule = Rule(t, (widths * weights / 2 / end).ravel(), np.exp(solution.logs(t)[FAILS]))
        if abs(rule.weights @ rule.down - wanted) <= _AGREEMENT * wanted:
            return rule
        edges = np.sort(np.r_[edges, edges[:-1] + widths[:, 0] / 2])
    raise _too_many_tests()


def _risk_if_perfect(solution: Exact, leaf: Leaf, rule: Rule) -> float:
    perfect = {leaf: (np.zeros(len(rule.t)), np.full(len(rule.t), -np.inf))}
    down = solution.survival.logs(rule.t, steady_state=solution.in_steady_state, given=perfect)[FAILS]
    return float(rule.weights @ np.exp(down))


def averaged(positions: Positions, solution: Exact, rule: Rule) -> Filled:
    survival, risk = solution.survival, rule.weights @ rule.down
    filled, layout = Filled.blank(positions, 1), Layout(positions, survival)
    sums = np.zeros((len(Measures._fields), len(layout.live)))
    with np.errstate(all="ignore"):
        shares = rule.shares
        for piece, tables in survival.tables(rule.t, steady_state=solution.in_steady_state):
            found = measures_but_for_rrw(layout, tables)
            for total, name, values in zip(sums, Measures._fields, found):
                is_a_share = name.endswith("criticality")  # it has no value while there is no risk, and no weight
                total += np.nan_to_num(values) @ shares[piece] if is_a_share else values @ rule.weights[piece]
        mean = Measures(*sums)
        rrw = 1 / (1 - mean.criticality)
        for row in np.flatnonzero(mean.criticality > 1 - CANCELLED).tolist():  # that difference has lost its digits
            leaf = survival.form.nodes[layout.leaves[row]]
            assert isinstance(leaf, Leaf)
            rrw[row] = risk / np.float64(_risk_if_perfect(solution, leaf, rule))
        raw = 1 + mean.birnbaum / risk - mean.criticality
    filled.measures[:, layout.live, 0] = mean.birnbaum, mean.criticality, raw, rrw
    for total, values in zip(filled.totals, (mean.total_birnbaum, mean.total_criticality)):
        total[:, 0] = np.bincount(positions.kind_of[layout.live], values, len(positions.kinds))
    if not risk:
        filled.without_risk(0)
    return filled
