"""The measures of importance of every position at once, from one backward pass over the reduced form."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from netrel.errors import LimitError
from netrel.evaluate import adjoints, balls
from netrel.evaluate.batches import Tables
from netrel.evaluate.passes import CANCELLED, UNDERFLOW
from netrel.evaluate.survival import Survival
from netrel.laws.numbers import precision
from netrel.numerics.logs import Array
from netrel.questions.importance.layout import Layout
from netrel.solve.positions import Positions

_LEAST_RISK_LEFT = 1e-8  # a supply's slopes are floats, so a smaller share, whose inverse is the RRW, is not known


class Measures(NamedTuple):
    """By position and time: the importances of one copy there, and the totals of all its copies together."""

    birnbaum: Any
    criticality: Any
    raw: Any
    rrw: Any
    total_birnbaum: Any
    total_criticality: Any


def exact_measures(layout: Layout, tables: Tables) -> Measures:
    return _measures(layout, tables, most_criticality=1 - CANCELLED)


def measures_but_for_rrw(layout: Layout, tables: Tables) -> Measures:
    """Far quicker where one unit has nearly all the risk. Its risk reduction worth may then have lost its digits."""
    return _measures(layout, tables, most_criticality=np.inf)


def _measures(layout: Layout, tables: Tables, most_criticality: float) -> Measures:
    """Derive each measure from ∂R/∂r, for the live positions. `risk` is the design's failure probability."""
    slopes, doubtful = adjoints.in_floats(layout.survival, tables)
    risk = np.exp(tables.fails[-1])
    towards_kind, of_kind = layout.towards_kinds(tables.fails[layout.leaf_rows], tables.t, tables.steady_state)
    birnbaum, total = slopes.one[layout.part_rows], slopes.every[layout.leaf_rows] * towards_kind
    criticality = birnbaum / risk * np.exp(tables.fails[layout.part_rows])
    found = Measures(
        birnbaum=birnbaum,
        criticality=criticality,
        raw=1 + birnbaum / risk * np.exp(tables.works[layout.part_rows]),
        rrw=1 / (1 - criticality),
        total_birnbaum=total,
        total_criticality=total * np.exp(of_kind) / risk,
    )
    # Where 1 − criticality cancels, or the risk underflows, the time is done again in interval arithmetic.
    doubtful |= (criticality > most_criticality).any(axis=0) | ((risk < UNDERFLOW) & (tables.fails[-1] > -np.inf))
    for at in np.flatnonzero(doubtful).tolist() if layout.leaves else ():
        for values, column in zip(found, _in_balls(layout, tables, at, towards_kind[:, at], of_kind[:, at])):
            values[:, at] = column
    return found


def _in_balls(layout: Layout, tables: Tables, at: int, towards_kind: Array, of_kind: Array) -> Measures:
    """The same at one time, with as many bits as it takes, where floats would cancel or underflow."""
    survival, tiny = layout.survival, arb(2) ** -1080
    known = {index: adjoints.of_a_supply(survival, tables, index, at) for index in survival.supplies}
    for bits in (192, 1400, *balls.PRECISIONS[-2:]):
        with precision(bits):
            values = survival.ball_values(tables, at)
            slopes, (_, risk) = adjoints.in_balls(survival.form, survival.order, values, known), values[survival.root]
            rows = []
            for i, (leaf, part) in enumerate(zip(layout.leaves, layout.parts)):
                (works, fails), birnbaum, total = (
                    values[part],
                    slopes.one[part],
                    slopes.every[leaf] * float(towards_kind[i]),
                )
                row = Measures(
                    birnbaum=birnbaum,
                    criticality=birnbaum * fails / risk,
                    raw=1 + birnbaum * works / risk,
                    rrw=1 - birnbaum * fails / risk,  # inverted below, since it may be zero
                    total_birnbaum=total,
                    total_criticality=total * balls.exp(of_kind[i]) / risk,
                )
                needed = (birnbaum, total) if risk.is_zero() else row
                # The slope of a fractional power of a failed unit is infinite.
                if not all(
                    x.rel_accuracy_bits() > 50 or abs(x) < tiny or (part != leaf and not x.is_finite()) for x in needed
                ):
                    break
                rows.append([0.0 if abs(x) < tiny else float(x) for x in row])
            else:
                found = Measures(*np.array(rows).T)
                is_noise = (found.rrw < _LEAST_RISK_LEFT) & bool(known)
                return found._replace(rrw=np.where(is_noise, np.nan, 1 / found.rrw))
    raise LimitError(f"the importances at t = {tables.t[at]:g} are beyond the reach of {bits}-bit arithmetic.")


class Filled(NamedTuple):
    """The four measures of every position, and the two totals of every kind. The last axis is time."""

    measures: Array
    totals: Array

    @classmethod
    def blank(cls, positions: Positions, times: int) -> "Filled":
        measures = np.zeros((4, len(positions.all), times))
        measures[2:] = 1  # a unit that cannot matter changes no risk
        return cls(measures, np.zeros((2, len(positions.kinds), times)))

    def without_risk(self, columns: Array | int) -> None:
        """Where there is no risk, there is no ratio of risks."""
        self.measures[1:, :, columns], self.totals[1][:, columns] = np.nan, np.nan


def _by_position(live: Array, found: Measures) -> Sequence[Array]:
    """A pool in a supply has a leaf for each of its levels. Their effects add up to that of the whole pool."""
    if len(np.unique(live)) == len(live):
        return found
    is_same = live[:, None] == live
    birnbaum, criticality, rise = (is_same @ values for values in (found.birnbaum, found.criticality, found.raw - 1))
    is_alone = is_same.sum(axis=1, keepdims=True) == 1
    with np.errstate(divide="ignore"):
        rrw = np.where(1 - criticality < _LEAST_RISK_LEFT, np.nan, 1 / (1 - criticality))
    return birnbaum, criticality, 1 + rise, np.where(is_alone, found.rrw, rrw)


def exactly(positions: Positions, survival: Survival, t: Array, steady_state: bool) -> Filled:
    filled, layout = Filled.blank(positions, len(t)), Layout(positions, survival)
    for piece, tables in survival.tables(t, steady_state=steady_state):
        with np.errstate(all="ignore"):
            found = exact_measures(layout, tables)
        for table, values in zip(filled.measures, _by_position(layout.live, found)):
            table[layout.live, piece] = values
        width = len(tables.t)
        targets = (positions.kind_of[layout.live, None] * width + np.arange(width)).ravel()
        for total, values in zip(filled.totals, (found.total_birnbaum, found.total_criticality)):
            total[:, piece] = np.bincount(targets, values.ravel(), len(positions.kinds) * width).reshape(-1, width)
        filled.without_risk(piece.start + np.flatnonzero(tables.fails[-1] == -np.inf))
    return filled
