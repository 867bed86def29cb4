"""What a simulation found."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from netrel.errors import BadValue
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.output.exports import Record, by_time, public_fields
from netrel.output.pages import Page
from netrel.questions.result import OfOneDesign
from netrel.questions.simulate import wording
from netrel.simulation.intervals import Interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netrel.pictures.panels import Panel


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
    """Also those that are down at that time, their share of the time down until then, and their failures."""

    unavailability: float
    unavailability_interval: Interval
    exact_unavailability: float | None
    mean_unavailability: float
    mean_unavailability_interval: Interval
    exact_mean_unavailability: float | None
    expected_failures: float
    expected_failures_interval: Interval
    exact_expected_failures: float | None


@dataclass(frozen=True)
class SupplyEstimate:
    """At the time `t`; or if that is None, in the long run or at any time."""

    t: float | None
    lolp: float
    lolp_interval: Interval
    exact_lolp: float | None
    production_availability: float
    production_availability_interval: Interval
    exact_production_availability: float | None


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
    cost_rate: float | None = None  # of its upkeep, in the long run
    cost_rate_interval: Interval | None = None
    exact_cost_rate: float | None = None
    supply: SupplyEstimate | None = None

    @property
    def _absent(self) -> tuple[str, ...]:
        costs = ("cost_rate", "cost_rate_interval", "exact_cost_rate") * (not self._design.upkeep)
        return ("sample", *costs, *["supply"] * (not self._design.supply))

    def _page(self) -> Page:
        return wording.page(self)

    def _record(self) -> Record:
        return public_fields(self)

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
