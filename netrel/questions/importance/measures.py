"""The measures of importance of every place at once, from one backward pass over the reduced form."""

from typing import Any, NamedTuple

import numpy as np
from flint import arb

from netrel.designs.design import Design, Uptime
from netrel.errors import LimitError
from netrel.evaluate import adjoints, balls
from netrel.evaluate.batches import Tables
from netrel.evaluate.passes import CANCELLED, UNDERFLOW
from netrel.laws.numbers import precision
from netrel.model.places import write_out
from netrel.numerics.logs import Array
from netrel.reduce.form import Leaf, Power
from netrel.running import relative_tolerance


class Measures(NamedTuple):
    """Of one copy at each place; and the totals, of all its copies together. Rows are places, and columns times."""

    birnbaum: Any
    criticality: Any
    raw: Any
    rrw: Any
    total_birnbaum: Any
    total_criticality: Any


class Places:
    """A design written out with a unit for each place. The `live` places are those that can matter."""

    def __init__(self, design: Design, t: Array, settled: bool) -> None:
        block, places = write_out(design.expanded)
        self.paths, self.units = [place.path for place in places], [place.unit.name for place in places]
        self.kinds = {name: i for i, name in enumerate(dict.fromkeys(self.units))}
        # Where each kind stands in one place only, the design is already written out.
        distinct = len(self.kinds) == len(places) and not design.causes and not design.has_pools
        written = design.uptime if distinct else Uptime(block)
        self.survival, self.enclosure = written.survival, written.enclosure
        if self.enclosure:  # the best case stands for the design, made tighter so that small shares show
            self.enclosure.bounds(t, settled, max(relative_tolerance.get() / 100, 1e-9))
            self.enclosure.logs(t, settled=settled, tail=1)
            assert self.enclosure.cases is not None
            self.survival = self.enclosure.cases[0]
        self.bounded = self.enclosure is not None and not self.enclosure.is_exact
        survival = self.survival
        self.kind_of = np.array([self.kinds[name] for name in self.units], np.intp)
        # What fails at a place is its unit; or, on a link that fails by length, the whole length.
        whole = {node.inputs[0]: i for i in survival.order if isinstance(node := survival.form.nodes[i], Power)}
        leaves = {i: node.unit for i in survival.order if isinstance(node := survival.form.nodes[i], Leaf)}
        self.leaves, self.parts = list(leaves), [whole.get(index, index) for index in leaves]
        self.live = np.array([self.kinds[u.name] if distinct else int(u.name) for u in leaves.values()], np.intp)
        self.leaf_rows, self.part_rows = (
            np.array([survival.rows[index] for index in indices], np.intp) for indices in (self.leaves, self.parts)
        )

    def measures(self, tables: Tables) -> Measures:
        """Derive each measure from ∂R/∂r, for the live places. `risk` is the design's failure probability."""
        slopes, doubtful = adjoints.in_floats(self.survival, tables)
        risk = np.exp(tables.fails[-1])
        birnbaum, total = slopes.one[self.part_rows], slopes.every[self.leaf_rows]
        criticality = birnbaum / risk * np.exp(tables.fails[self.part_rows])
        found = Measures(
            birnbaum=birnbaum,
            criticality=criticality,
            raw=1 + birnbaum / risk * np.exp(tables.works[self.part_rows]),
            rrw=1 / (1 - criticality),
            total_birnbaum=total,
            total_criticality=total * np.exp(tables.fails[self.leaf_rows]) / risk,
        )
        if self.bounded:
            return self._what_shows(found, tables)
        doubtful |= (criticality > 1 - CANCELLED).any(axis=0) | ((risk < UNDERFLOW) & (tables.fails[-1] > -np.inf))
        for at in np.flatnonzero(doubtful).tolist() if self.leaves else ():
            for values, column in zip(found, self._in_balls(tables, at)):
                values[:, at] = column
        return found

    def _what_shows(self, found: Measures, tables: Tables) -> Measures:
        """The states not followed can move a unit's share of the risk by their own, over its chance of working."""
        assert self.enclosure is not None and self.enclosure.cases is not None
        doubt = np.expm1(self.enclosure.cases[1].logs(tables.t, settled=tables.settled)[1] - tables.fails[-1]) + 1e-12
        shows = found.criticality * np.exp(tables.works[self.part_rows]) > 1000 * doubt
        own = (np.where(shows, values, np.nan) for values in found[:4])
        return Measures._make([*own, *found[4:]])

    def _in_balls(self, tables: Tables, at: int) -> Measures:
        """The same at one time, with as many bits as it takes, where floats would cancel or underflow."""
        survival, tiny = self.survival, arb(2) ** -1080
        for bits in (192, 1400, *balls.PRECISIONS[-2:]):
            with precision(bits):
                values = survival.ball_values(tables, at)
                slopes, (_, risk) = adjoints.in_balls(survival.form, survival.order, values), values[survival.root]
                rows = []
                for leaf, part in zip(self.leaves, self.parts):
                    (works, fails), birnbaum, total = values[part], slopes.one[part], slopes.every[leaf]
                    row = Measures(
                        birnbaum=birnbaum,
                        criticality=birnbaum * fails / risk,
                        raw=1 + birnbaum * works / risk,
                        rrw=1 - birnbaum * fails / risk,  # inverted below, since it may be zero
                        total_birnbaum=total,
                        total_criticality=total * values[leaf][1] / risk,
                    )
                    needed = (birnbaum, total) if risk.is_zero() else row
                    # The slope of a fractional power of a failed unit is infinite.
                    if not all(
                        x.rel_accuracy_bits() > 50 or abs(x) < tiny or (part != leaf and not x.is_finite())
                        for x in needed
                    ):
                        break
                    rows.append([0.0 if abs(x) < tiny else float(x) for x in row])
                else:
                    found = Measures(*np.array(rows).T)
                    return found._replace(rrw=1 / found.rrw)
        raise LimitError(f"the importances at t = {tables.t[at]:g} are beyond the reach of {bits}-bit arithmetic.")
