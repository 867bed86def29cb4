"""Two designs, side by side."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from netrel.api.network import Network, designs_of
from netrel.designs.design import Design
from netrel.errors import NetrelError
from netrel.laws.numbers import Number, non_negative
from netrel.output.exports import Record, by_time, public_fields
from netrel.output.pages import Page
from netrel.questions.compare import wording
from netrel.questions.compare.findings import BUDGET, Comparer, Finding
from netrel.questions.result import Result
from netrel.questions.summary import Summary, side_by_side, summaries_of
from netrel.running import progress

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netrel.pictures.panels import Panel


@dataclass(repr=False, eq=False)
class Comparison(Result):
    """What is known of two designs. The page "Proofs" of the docs explains each field."""

    same_units: bool
    different_laws: list[str]  # the names of units to which the two designs give different laws
    any_lifetime: Finding
    given_lifetimes: Finding | None
    _designs: dict[str, Design]

    @property
    def _deciding(self) -> Finding:
        return self.given_lifetimes or self.any_lifetime

    @property
    def verdict(self) -> str:
        """That of `given_lifetimes`, or of `any_lifetime` if a law is unknown."""
        return self._deciding.verdict

    def _conclusion(self, *heading: str) -> Page:
        lines = wording.verdict(self.any_lifetime, self.given_lifetimes, self._designs)
        lines += wording.hardware(self.same_units, self.different_laws, self._designs)
        return [[*heading, *lines], wording.stretch_table(self._deciding, self.given_lifetimes is None, self._designs)]

    def _summaries(self) -> dict[str, Summary]:
        return summaries_of(self._designs, None, lenient=True)

    def _page(self) -> Page:
        return [*self._conclusion(), side_by_side(self._designs, self._summaries())]

    def _record(self) -> Record:
        first, second = self._designs
        return {"first": first, "second": second, "verdict": self.verdict, **public_fields(self)}

    def _rows(self, summaries: Mapping[str, Summary] | None = None) -> Iterator[Record]:
        first, second = self._designs
        finding, summaries = self._deciding, summaries or self._summaries()
        labels = {"first": first, "second": second, "verdict": finding.verdict, "proved": finding.proved}
        labels |= {"crossings": " ".join(map(repr, finding.crossings)), "same_units": self.same_units}
        return (row for name in self._designs for row in by_time(summaries[name], **labels, design=name))

    def _panels(self) -> list["Panel"]:
        from netrel.pictures import life_curves
        from netrel.questions.compare import marks

        return life_curves.panels(self._designs, marks.overlay(self._deciding, list(self._designs)))

    def plot(self, ax: "Axes | None" = None, kind: str = "survival") -> "Axes":
        """Both curves, with the crossings marked and the leader shaded. `kind` is as in `Network.plot`."""
        from netrel.pictures import life_curves, panels
        from netrel.questions.compare import marks

        overlay = marks.overlay(self._deciding, list(self._designs))
        return panels.drawn(ax, lambda ax: life_curves.plot(ax, self._designs, kind, overlay))


def compare_designs(designs: dict[str, Design], budget: Number) -> Comparison:
    first, second = designs.values()
    if first.time_unit and second.time_unit and first.time_unit != second.time_unit and first.timed and second.timed:
        raise NetrelError(
            f"{first.title} is timed in {first.time_unit!r} and {second.title} in {second.time_unit!r}. "
            "netrel does not convert: give both the same time_unit."
        )
    comparer = Comparer(first, second, float(non_negative(budget, "the budget")))
    progress("Proving", 0, 2)
    any_lifetime = comparer.any_lifetime()
    progress("Proving", 1, 2)
    return Comparison(comparer.same_units, comparer.clashes, any_lifetime, comparer.given_lifetimes(), designs)


def compare(first: Network, second: Network, *, budget: Number = BUDGET) -> Comparison:
    """Say which of two designs is the more reliable, and when; and prove it.

    Parameters
    ----------
    first, second : Network
        The designs.
    budget : number, default 20
        Seconds in which to find the proofs for two designs. After that, the answer is numerical and says so.

    Returns
    -------
    Comparison
        With `verdict`, `same_units`, `any_lifetime` and `given_lifetimes`.

    Examples
    --------
    >>> import netrel
    >>> x = netrel.unit("x")
    >>> found = netrel.compare(netrel.k_of_n(2, x, count=3), x).any_lifetime
    >>> found.verdict, found.ahead_at_start, found.crossings, found.proved
    ('crossing', 'first', [0.5], True)
    """
    return compare_designs(designs_of([first, second]), budget)
