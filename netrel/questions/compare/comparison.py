"""Two designs, side by side."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from netrel import budget
from netrel.api.network import Network, designs_of
from netrel.designs.design import Design
from netrel.errors import NetrelError
from netrel.laws.numbers import Number
from netrel.laws.quantities import same_unit
from netrel.limits import within_budget
from netrel.output.exports import Record, by_time, public_fields
from netrel.output.pages import Page
from netrel.questions.compare import enclosed, long_runs, margins, wording
from netrel.questions.compare.dependent import DependentComparer
from netrel.questions.compare.findings import Comparer, Finding
from netrel.questions.compare.kinds import Kinds
from netrel.questions.compare.long_runs import LongRunFinding
from netrel.questions.compare.margins import Margin
from netrel.questions.result import OfSeveralDesigns
from netrel.questions.summary import Summary, side_by_side, summaries_of
from netrel.running import progress

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netrel.pictures.panels import Panel


@dataclass(repr=False, eq=False)
class Comparison(OfSeveralDesigns):
    """What is known of two designs. The page "Proofs" of the docs explains each field."""

    same_units: bool
    different_laws: list[str]  # the names of units to which the two designs give different laws
    any_lifetime: Finding
    given_lifetimes: Finding | None
    at: list[Margin]  # at the mission, or the times asked for
    long_run: LongRunFinding | None  # if both are repaired
    _designs: dict[str, Design]

    @property
    def _absent(self) -> tuple[str, ...]:
        return () if any(d.renewed or d.repaired for d in self._designs.values()) else ("long_run",)

    @property
    def _deciding(self) -> Finding:
        return self.given_lifetimes or self.any_lifetime

    @property
    def verdict(self) -> str:
        """That of `given_lifetimes`, or of `any_lifetime` if a law is unknown."""
        return self._deciding.verdict

    @property
    def _times(self) -> list[float]:
        return [margin.t for margin in self.at if margin.t is not None]

    def _conclusion(self, *heading: str) -> Page:
        lines = wording.verdict(self.any_lifetime, self.given_lifetimes, self._designs)
        lines[1:1] = [margins.sentence(margin, self._designs) for margin in self.at[:3] if self.verdict != "equal"]
        if self.long_run and any(design.renewed for design in self._designs.values()):
            lines.insert(1 + len(self.at[:3]), wording.long_run(self.long_run, self._designs))
        lines += wording.hardware(self.same_units, self.different_laws, self._designs)
        return [[*heading, *lines], wording.stretch_table(self._deciding, self.given_lifetimes is None, self._designs)]

    def _summaries(self) -> dict[str, Summary]:
        with budget.if_chosen():
            return summaries_of(self._designs, self._times or None, lenient=True)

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

        return life_curves.panels(self._designs, marks.overlay(self._deciding, list(self._designs)), self._times)

    def plot(self, ax: "Axes | None" = None, kind: str = "survival") -> "Axes":
        """Both curves, with the crossings marked and the leader shaded. `kind` is as in `Network.plot`."""
        from netrel.pictures import life_curves, panels
        from netrel.questions.compare import marks

        overlay = marks.overlay(self._deciding, list(self._designs))
        return panels.drawn(ax, lambda ax: life_curves.plot(ax, self._designs, kind, overlay, self._times))


def chosen_times(designs: list[Design], at: Any) -> list[float | None]:
    """The times at which designs are held against each other: those asked for, or their missions. None is any time."""
    if not all(design.evaluable for design in designs) or {"time", "q"} <= {design.axis for design in designs}:
        return []
    if not all(design.has_life for design in designs):
        return []
    varying = [design for design in designs if design.axis != "fixed"]
    return list(dict.fromkeys(t for design in varying for t in design.asked_times(at) or ())) if varying else [None]


def _by_enclosures(designs: dict[str, Design], kinds: Kinds, at: Any) -> Comparison:
    first, second = kinds.given
    times = chosen_times([first, second], at)
    with budget.question():
        any_lifetime, given_lifetimes, by_structure = enclosed.findings(kinds, times)
        found = margins.by_bounds(first, second, times) if times else []
        steady = long_runs.of_enclosed(kinds.given, by_structure)
    return Comparison(kinds.same_units, kinds.clashes, any_lifetime, given_lifetimes, found, steady, designs)


def compare_designs(designs: dict[str, Design], at: Any = None) -> Comparison:
    first, second = designs.values()
    timed = first.time_unit and second.time_unit and first.timed and second.timed
    if timed and not same_unit(first.time_unit, second.time_unit):
        raise NetrelError(
            f"{first.title} is timed in {first.time_unit!r} and {second.title} in {second.time_unit!r}. "
            "Give both the same time_unit; a quantity such as 5 years may stand in either."
        )
    kinds = Kinds(first, second)
    for design in (first, second):  # one that is not cheap may still be the cheaper to solve
        if design.enclosure and design.axis == "fixed":
            with budget.share(0.3):
                design.enclosure.bounds(np.zeros(1))
    if first.uptime.is_enclosed or second.uptime.is_enclosed:
        return _by_enclosures(designs, kinds, at)
    dependent = any(design.renewed or design.has_pools or design.causes for design in (first, second))
    comparer = DependentComparer(kinds) if dependent else Comparer(kinds, kinds.given, kinds.of_given)
    progress("Proving", 0, 2)
    any_lifetime = comparer.any_lifetime()
    progress("Proving", 1, 2)
    given_lifetimes = comparer.given_lifetimes()
    found = margins.margins(first, second, times) if (times := chosen_times([first, second], at)) else []
    steady = None
    if all(design.renewed or design.repaired for design in (first, second)):
        steady = long_runs.of_solved(comparer, comparer.contained if isinstance(comparer, DependentComparer) else None)
    return Comparison(kinds.same_units, kinds.clashes, any_lifetime, given_lifetimes, found, steady, designs)


def compare(first: Network, second: Network, *, at: Any = None, budget: Number | None = None) -> Comparison:
    """Say which of two designs is the more reliable, and when; and prove it.

    Parameters
    ----------
    first, second : Network
        The designs.
    at : number, text or list of them, optional
        The times at which to say by how much. By default, any mission time.
    budget : number, optional
        Seconds for the whole call; what is not proved by then is numerical, and says so. By default, 20 for each pair.

    Returns
    -------
    Comparison
        With `verdict`, `same_units`, `any_lifetime`, `given_lifetimes` and `at`.

    Examples
    --------
    >>> import netrel
    >>> x = netrel.unit("x")
    >>> found = netrel.compare(netrel.k_of_n(2, x, count=3), x).any_lifetime
    >>> found.verdict, found.ahead_at_start, found.crossings, found.proved
    ('crossing', 'first', [0.5], True)
    """
    with within_budget(budget):
        return compare_designs(designs_of([first, second]), at)
