"""Importances under proof tests, averaged as the PFDavg is.

At one instant, a unit's share of the risk depends on how long ago each was tested. So every probability in a measure
is replaced by its mean: the criticality is ∫ Birnbaum × q dt over ∫ the design's unavailability dt. All the integrals
use one rule.
"""

import numpy as np

from netrel.evaluate.passes import CANCELLED
from netrel.questions.importance.layout import Layout
from netrel.questions.importance.measures import Filled, Measures, measures_but_for_rrw
from netrel.reduce.form import Leaf
from netrel.solve.averaging_rule import Rule
from netrel.solve.positions import Positions
from netrel.solve.solutions import FAILS, Exact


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
