"""What the library's questions return: an analysis's figures, able to show and plot themselves."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from netrel.analyses.compare import Findings, deciding
from netrel.analyses.cuts import CutSets
from netrel.analyses.importance import Importances
from netrel.analyses.simulate import Estimates
from netrel.analyses.study import evaluate
from netrel.analyses.sweep import Rows
from netrel.api.display import Shown, drawn
from netrel.errors import BadValue
from netrel.evaluate.design import Design
from netrel.output import answers, records
from netrel.output.pages import Page

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(repr=False, eq=False)
class Comparison(Shown, Findings):
    _designs: dict[str, Design]

    def _page(self) -> Page:
        study = evaluate(self._designs, None, lenient=True)
        first, second = self._designs
        study.pairs[first, second] = self
        return answers.comparison(study)

    def _record(self) -> Any:
        return records.pair(tuple(self._designs), self)

    def plot(self, ax: "Axes | None" = None, kind: str = "survival") -> "Axes":
        """Both curves, with the crossings marked and the leader shaded. `kind` is as in `Network.plot`."""
        return drawn(ax, "lifetimes", self._designs, deciding(self), kind)


@dataclass(repr=False, eq=False, kw_only=True)
class Simulation(Shown, Estimates):
    _design: Design

    def _page(self) -> Page:
        return answers.simulation(self._design.name or "network", self._design, self)

    def _record(self) -> Any:
        return records.simulation(self)

    def plot(self, ax: "Axes | None" = None, kind: str = "failure") -> "Axes":
        """The simulated "failure" probability or "density", over the exact one."""
        if kind not in ("failure", "density"):
            raise BadValue(f"there is no kind of plot called {kind!r}. Choose from: failure, density.")
        return drawn(ax, "simulation", self._design.name or "network", self._design, self, kind == "density")


@dataclass(repr=False, eq=False)
class Importance(Shown, Importances):
    _design: Design

    def _page(self) -> Page:
        return answers.importances(self._design.name or "network", self._design, self)

    def _record(self) -> Any:
        return records.importances(self)

    def plot(self, ax: "Axes | None" = None, column: int = 0) -> "Axes":
        """The highest Birnbaum importances, at one of the times."""
        return drawn(ax, "importances", self._design.name or "network", self._design, self, column)


@dataclass(repr=False, eq=False)
class Cuts(Shown, CutSets):
    _name: str

    def _page(self) -> Page:
        return answers.cut_sets(self._name, self)

    def _record(self) -> Any:
        return records.cut_sets(self)


@dataclass(repr=False, eq=False)
class Sweep(Shown, Rows):
    _designs: dict[str, Design]

    def _page(self) -> Page:
        return answers.sweep(self._designs, self)

    def _record(self) -> Any:
        return {"rows": self.rows}

    def plot(self, ax: "Axes | None" = None, kind: str | None = None) -> "Axes":
        """The "mean" life, or the "reliability" at the first time, against the first parameter."""
        if kind not in (None, "mean", "reliability"):
            raise BadValue(f"there is no kind of plot called {kind!r}. Choose from: mean, reliability.")
        return drawn(ax, "sweep", self._designs, self, kind)
