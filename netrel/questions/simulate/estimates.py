"""What a simulation found."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from netrel.designs.design import Design
from netrel.errors import BadValue
from netrel.numerics.logs import Array
from netrel.output.digits import apart, number, reliability
from netrel.output.exports import Record, by_time, public_fields
from netrel.output.labels import axis_label, in_units, life_label, time_cell, works_word
from netrel.output.pages import Page, Table
from netrel.questions.result import OfOneDesign

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netrel.pictures.panels import Panel

Interval = tuple[float, float]


def _interval(bounds: tuple[float, float] | None) -> str:
    return " to ".join(number(x, apart(list(bounds), 5)) for x in bounds) if bounds else "-"


@dataclass(frozen=True)
class Estimate:
    """The runs that had failed by one time."""

    t: float | None
    failures: int
    reliability: float
    reliability_interval: Interval
    unreliability: float
    unreliability_interval: Interval
    exact_reliability: float | None
    exact_unreliability: float | None


@dataclass(frozen=True)
class RepairEstimate(Estimate):
    """Also those that are down at that time, and their share of the time down until then."""

    unavailability: float
    unavailability_interval: Interval
    exact_unavailability: float | None
    mean_unavailability: float
    mean_unavailability_interval: Interval
    exact_mean_unavailability: float | None


@dataclass(repr=False, eq=False)
class Simulation(OfOneDesign):
    """What is not defined, or cannot be found exactly, is None."""

    runs: int
    seed: int
    confidence: float
    _design: Design
    _name: str
    mean: float | None = None
    mean_interval: Interval | None = None
    exact_mean: float | None = None
    std: float | None = None
    std_interval: Interval | None = None
    exact_std: float | None = None
    at: list[Estimate] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    sample: Array = field(default_factory=lambda: np.empty(0))  # the first lifetimes, up to 50,000

    def _page(self) -> Page:
        name, design = self._name, self._design
        level = f"{number(100 * self.confidence, 12)}% interval"
        page: Page = [[f"{name}: {self.runs:,} runs, seed {self.seed}.", *self.notes]]
        if self.mean is not None:
            rows = [
                [
                    in_units(life_label(key, [design]), design),
                    number(getattr(self, key)),
                    _interval(getattr(self, f"{key}_interval")),
                    number(getattr(self, f"exact_{key}")),
                ]
                for key in ("mean", "std")
            ]
            page.append(Table(["", "simulated", level, "exact"], rows))
        rows = []
        for row in self.at:
            low, high = (
                reliability(s, f, 5) for s, f in zip(row.reliability_interval, reversed(row.unreliability_interval))
            )
            seen = reliability(row.reliability, row.unreliability) if row.failures else "no failure seen"
            bounds = (
                f"{low} to {high}" if row.failures else f"failure probability below {row.unreliability_interval[1]:.3g}"
            )
            rows.append(
                [
                    time_cell(row.t),
                    f"{row.failures:,}",
                    seen,
                    bounds,
                    reliability(row.exact_reliability, row.exact_unreliability),
                ]
            )
        return [
            *page,
            Table([axis_label(design), "failures", works_word(design), level, "exact"], rows, 0) if rows else "",
            self._downtime_table(level),
        ]

    def _downtime_table(self, level: str) -> Table | str:
        rows = [
            [
                time_cell(row.t),
                key.replace("_", " "),
                number(getattr(row, key)),
                _interval(getattr(row, f"{key}_interval")),
                number(getattr(row, f"exact_{key}")),
            ]
            for row in self.at
            if isinstance(row, RepairEstimate)
            for key in ("unavailability", "mean_unavailability")
        ]
        return Table([axis_label(self._design), "", "simulated", level, "exact"], rows, 2) if rows else ""

    def _record(self) -> Record:
        return {key: value for key, value in public_fields(self).items() if key != "sample"}

    def _rows(self) -> Iterator[Record]:
        return by_time(self._record(), design=self._name)

    _layout: ClassVar = {"columns": 2}

    def _panels(self) -> list["Panel"]:
        from netrel.questions.simulate import plot

        densities = (False,) if self._design.axis == "fixed" else (False, True)
        return [partial(plot.over_exact, found=self, density=density) for density in densities]

    def plot(self, ax: "Axes | None" = None, kind: str = "failure") -> "Axes":
        """The simulated "failure" probability or "density", over the exact one."""
        from netrel.pictures import panels
        from netrel.questions.simulate import plot

        if kind not in ("failure", "density"):
            raise BadValue(f"there is no kind of plot called {kind!r}. Choose from: failure, density.")
        return panels.drawn(ax, lambda ax: plot.over_exact(ax, self, kind == "density"))
