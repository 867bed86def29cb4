"""Which units matter most: Birnbaum importance, criticality, and risk achievement and reduction worth."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb

from netrel.errors import BadValue, LimitError
from netrel.evaluate import adjoints, balls
from netrel.evaluate.batches import Tables
from netrel.evaluate.design import Design
from netrel.evaluate.sweeps import CANCELLED, UNDERFLOW
from netrel.laws.numbers import precision
from netrel.model.places import write_out
from netrel.numerics.logs import Array
from netrel.reduce.form import Leaf, Power
from netrel.running import no_collection

MEASURES = ("birnbaum", "criticality", "raw", "rrw")
MAX_VALUES = 20_000_000


@dataclass(repr=False)
class Importances:
    """Each measure has a row for each place and a column for each time. What is not defined is NaN."""

    at: Sequence[float | None]
    places: list[str]
    units: list[str]  # the kind at each place
    birnbaum: Array
    criticality: Array
    raw: Array
    rrw: Array
    _kinds: dict[str, int]
    _totals: Array  # Birnbaum and criticality, for each kind

    def ranked(self, column: int = 0) -> list[dict[str, Any]]:
        """A row for each place at one of the times, the highest Birnbaum importance first."""
        values = np.array([getattr(self, measure)[:, column] for measure in MEASURES]).T.tolist()
        rows = [{"unit": u, "place": p, **dict(zip(MEASURES, v))} for u, p, v in zip(self.units, self.places, values)]
        return _by_birnbaum(rows)

    def totals(self, column: int = 0) -> list[dict[str, Any]]:
        """A row for each kind of unit: the effect of all its copies together."""
        values = self._totals[:, :, column].T.tolist()
        return _by_birnbaum([{"unit": kind, **dict(zip(MEASURES, v))} for kind, v in zip(self._kinds, values)])


def _by_birnbaum(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return sorted(rows, key=lambda row: -float(f"{row['birnbaum']:.11e}"))  # ties keep the order of the spec


class _Pass:
    """A design written out with a unit for each place."""

    def __init__(self, design: Design) -> None:
        block, places = write_out(design.block)
        self.paths, self.units = [place.path for place in places], [place.unit.name for place in places]
        self.kinds = {name: i for i, name in enumerate(dict.fromkeys(self.units))}
        # Where each kind stands in one place only, the design is already written out.
        distinct = len(self.kinds) == len(places)
        self.survival = survival = (design if distinct else Design(block)).survival
        self.kind_of = np.array([self.kinds[name] for name in self.units], np.intp)
        # What fails at a place is its unit; or, on a link that fails by length, the whole length.
        whole = {node.inputs[0]: i for i in survival.order if isinstance(node := survival.form.nodes[i], Power)}
        leaves = {i: node.unit for i in survival.order if isinstance(node := survival.form.nodes[i], Leaf)}
        self.leaves, self.parts = list(leaves), [whole.get(index, index) for index in leaves]
        self.live = np.array([self.kinds[u.name] if distinct else int(u.name) for u in leaves.values()], np.intp)
        self.leaf_rows, self.part_rows = (
            np.array([survival.rows[index] for index in indices], np.intp) for indices in (self.leaves, self.parts)
        )

    def measures(self, tables: Tables) -> list[Array]:
        """The four measures, and then the first two for all copies together."""
        one, every, doubtful = adjoints.in_floats(self.survival, tables)
        risk, slope, total = np.exp(tables.fails[-1]), one[self.part_rows], every[self.leaf_rows]
        relative = slope / risk
        share = relative * np.exp(tables.fails[self.part_rows])
        raw = 1 + relative * np.exp(tables.works[self.part_rows])
        result = [slope, share, raw, 1 / (1 - share), total, total * np.exp(tables.fails[self.leaf_rows]) / risk]
        doubtful |= (share > 1 - CANCELLED).any(axis=0) | ((risk < UNDERFLOW) & (tables.fails[-1] > -np.inf))
        for at in np.flatnonzero(doubtful).tolist() if self.leaves else ():
            for values, column in zip(result, self.careful(tables, at)):
                values[:, at] = column
        return result

    def careful(self, tables: Tables, at: int) -> Array:
        """The same in ball arithmetic, where floats would cancel or underflow."""
        survival = self.survival
        for bits in (192, 1400, *balls.PRECISIONS[-2:]):
            with precision(bits):
                values = survival.ball_values(tables, at)
                slopes, risk = adjoints.in_balls(survival.form, survival.order, values), values[survival.root][1]
                rows, tiny = [], arb(2) ** -1080
                for leaf, part in zip(self.leaves, self.parts):
                    (s, f), one, every = values[part], slopes[part][0], slopes[leaf][1]
                    row = [one, every]
                    if not risk.is_zero():
                        row += [one * f / risk, 1 + one * s / risk, 1 - one * f / risk, every * values[leaf][1] / risk]
                    # The slope of a fractional power of a failed unit is infinite.
                    if not all(
                        x.rel_accuracy_bits() > 50 or abs(x) < tiny or (part != leaf and not x.is_finite()) for x in row
                    ):
                        break
                    rows.append([0.0 if abs(x) < tiny else float(x) for x in row] + [np.nan] * (6 - len(row)))
                else:
                    one, every, share, raw, rest, total = np.array(rows).T
                    return np.array([one, share, raw, 1 / rest, every, total])
        raise LimitError(f"the importances at t = {tables.t[at]:g} are beyond the reach of {bits}-bit arithmetic.")


def importance(design: Design, times: Sequence[float]) -> Importances:
    fixed = design.axis == "fixed"
    t = np.zeros(1) if fixed else design.times(times)
    if ((t < 0) | np.isinf(t)).any():
        raise BadValue("importance needs times that are finite, and zero or more.")
    if "places" not in design.results:
        with no_collection():
            design.results["places"] = _Pass(design)
    run: _Pass = design.results["places"]
    if len(run.paths) * len(t) > MAX_VALUES:
        raise LimitError(
            f"{len(run.paths):,} places at {len(t):,} times is past the limit of {MAX_VALUES:,}. Use fewer times."
        )
    measures, totals = np.zeros((4, len(run.paths), len(t))), np.zeros((2, len(run.kinds), len(t)))
    measures[2:] = 1  # a unit that cannot matter changes no risk
    for piece, tables in run.survival.tables(t):
        with np.errstate(all="ignore"):
            found = run.measures(tables)
        for measure, values in zip(measures, found):
            measure[run.live, piece] = values
        width = len(tables.t)
        targets = (run.kind_of[run.live, None] * width + np.arange(width)).ravel()
        for total, values in zip(totals, found[4:]):
            total[:, piece] = np.bincount(targets, values.ravel(), len(run.kinds) * width).reshape(-1, width)
        sure = piece.start + np.flatnonzero(tables.fails[-1] == -np.inf)  # no risk, so no ratio of risks
        measures[1:, :, sure], totals[1][:, sure] = np.nan, np.nan
    return Importances([None] if fixed else t.tolist(), run.paths, run.units, *measures, run.kinds, totals)  # type: ignore[call-arg]
