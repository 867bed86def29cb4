"""Two designs, side by side."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from netrel import budget
from netrel.api.network import Network, designs_of
from netrel.errors import NetrelError
from netrel.laws.numbers import Number
from netrel.laws.quantities import same_unit
from netrel.limits import within_budget
from netrel.model.design import Design
from netrel.output.exports import Record, by_time, public_fields
from netrel.output.pages import Page
from netrel.questions.compare import pages
from netrel.questions.compare.lead import RangeFinding, order_by_ranges
from netrel.questions.compare.ranges import add_range_verdicts, share_beside_ranges
from netrel.questions.result import OfSeveralDesigns
from netrel.questions.summary.figures import Summary, summaries_of
from netrel.questions.summary.main_figure import main_figure
from netrel.solve.dispatch import is_left_out
from netrel.solve.measures import Measure, common_measure, is_maintained, measures_of
from netrel.solve.production import is_taken_in_the_long_run, production_of, supply_time
from netrel.verdicts.findings import Finding, LongRunFinding, Margin
from netrel.verdicts.judgement import judge, judge_one_figure
from netrel.verdicts.kinds import Kinds

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netrel.pictures.panels import Panel
    from netrel.uncertain.ranges import RangeVerdict


@dataclass(repr=False, eq=False)
class Comparison(OfSeveralDesigns):
    """What is known of two designs. The page "Proofs" of the docs explains each field."""

    same_units: bool
    different_laws: list[str]  # the names of units to which the two designs give different distributions
    any_lifetime: Finding
    given_lifetimes: Finding | None
    at: list[Margin]  # at the mission, or the times asked for
    long_run: LongRunFinding | None  # if both are repaired
    over_mission: LongRunFinding | None  # if their mean unavailability over the mission is the main figure
    _designs: dict[str, Design]
    _measure: Measure  # the main one, of these designs and any others that they are ranked with
    _verbose: bool
    _at: Any = None  # the times as they were asked
    production: LongRunFinding | None = None  # by the share of the demand that is lost, if both are supplies
    over_ranges: "RangeVerdict | None" = None  # for every value of the inputs that are ranges

    @property
    def _absent(self) -> tuple[str, ...]:
        designs = self._designs.values()
        applies = {
            "long_run": any(Measure.LONG_RUN in measures_of(design) for design in designs),
            "over_mission": self._measure is Measure.AVAILABILITY,
            "production": all(design.supply for design in designs),
            "over_ranges": self.over_ranges is not None,
        }
        return tuple(key for key, does in applies.items() if not does)

    @property
    def _deciding(self) -> Finding:
        return self.given_lifetimes or self.any_lifetime

    @property
    def verdict(self) -> str:
        """That of `given_lifetimes`, or of `any_lifetime` if a distribution is unknown."""
        return self._deciding.verdict

    @property
    def _times(self) -> list[float]:
        """Designs with no exact first failure have no margin at the times asked, but their other figures do."""
        if self.at or not all(design.evaluable and design.axis == "time" for design in self._designs.values()):
            return [margin.t for margin in self.at if margin.t is not None]
        return list(dict.fromkeys(t for design in self._designs.values() for t in design.asked_times(self._at) or ()))

    def _summaries(self) -> dict[str, Summary]:
        with budget.if_chosen():
            return summaries_of(self._designs, self._times or None, lenient=True)

    def _page(self) -> Page:
        return pages.of_a_pair(self, self._summaries(), self._times, self._verbose)

    @property
    def by_ranges(self) -> RangeFinding | None:
        """The order by the main figure, if that is only bounded or simulated for one of them."""
        if not any(is_left_out(design, x) for design in self._designs.values() for x in measures_of(design)):
            return None
        return order_by_ranges(main_figure(self._designs, self._summaries(), self._times), list(self._designs))

    def _record(self) -> Record:
        return self._record_with(self.by_ranges)

    def _record_with(self, by_ranges: RangeFinding | None) -> Record:
        first, second = self._designs
        record = {"first": first, "second": second, "verdict": self.verdict, **public_fields(self)}
        return record | ({"by_ranges": by_ranges} if by_ranges else {})

    def _rows(self, summaries: Mapping[str, Summary] | None = None) -> Iterator[Record]:
        first, second = self._designs
        finding, summaries = self._deciding, summaries or self._summaries()
        labels = {"first": first, "second": second, "verdict": finding.verdict, "proved": finding.proved}
        labels |= {"crossings": " ".join(map(repr, finding.crossings)), "same_units": self.same_units}
        return (row for name in self._designs for row in by_time(summaries[name], **labels, design=name))

    def _panels(self) -> list["Panel"]:
        from netrel.pictures import life_curves
        from netrel.questions.compare.plot import overlay

        return life_curves.panels(self._designs, overlay(self._deciding, list(self._designs)), self._times)

    def plot(self, ax: "Axes | None" = None, kind: str = "survival") -> "Axes":
        """Both curves, with the crossings marked and the leader shaded. `kind` is as in `Network.plot`."""
        from netrel.pictures import life_curves, panels
        from netrel.questions.compare.plot import overlay

        marks = overlay(self._deciding, list(self._designs))
        return panels.drawn(ax, lambda ax: life_curves.plot(ax, self._designs, kind, marks, self._times))


def chosen_times(designs: list[Design], at: Any) -> list[float | None]:
    """The times at which designs are held against each other: those asked for, or their missions. None is any time."""
    if not all(design.evaluable for design in designs) or {"time", "q"} <= {design.axis for design in designs}:
        return []
    if any(is_left_out(design, Measure.RELIABILITY) for design in designs):
        return []
    varying = [design for design in designs if design.axis != "fixed"]
    return list(dict.fromkeys(t for design in varying for t in design.asked_times(at) or ())) if varying else [None]


def _by_production(first: Design, second: Design, at: Any) -> LongRunFinding | None:
    """None unless both are supplies, whose figures are taken at one time."""
    if not all(design.supply and design.evaluable for design in (first, second)):
        return None
    varying = [design for design in (first, second) if design.axis != "fixed"]
    times = {supply_time(design, design.asked_times(at) or ()) for design in varying} or {None}
    if len(times) > 1:
        return None
    is_steady = all(map(is_taken_in_the_long_run, (first, second)))
    if not is_steady and any(map(is_maintained, varying)):
        return None
    measure = Measure.LONG_RUN if is_steady else Measure.RELIABILITY
    return judge_one_figure(Kinds(production_of(first), production_of(second)), times.pop(), measure)


def compare_designs(
    designs: dict[str, Design], at: Any = None, verbose: bool = False, measure: Measure | None = None
) -> Comparison:
    (first, second), measure = designs.values(), measure or common_measure(designs.values())
    timed = first.time_unit and second.time_unit and first.timed and second.timed
    if timed and not same_unit(first.time_unit, second.time_unit):
        raise NetrelError(
            f"{first.title} is timed in {first.time_unit!r} and {second.title} in {second.time_unit!r}. "
            "Give both the same time_unit; a quantity such as 5 years may stand in either."
        )
    kinds = Kinds(first, second)
    with budget.question():
        with budget.share(0.4):
            production = _by_production(first, second, at)
        judgement = judge(kinds, chosen_times([first, second], at), measure)
    return Comparison(kinds.same_units, kinds.clashes, *judgement, designs, measure, verbose, at, production)


def compare(
    first: Network,
    second: Network,
    *,
    at: Any = None,
    budget: Number | None = None,
    measure: str | None = None,
    verbose: bool = False,
) -> Comparison:
    """Say which of two designs is the more reliable, and when; and prove it.

    Parameters
    ----------
    first, second : Network
        The designs.
    at : number, text or list of them, optional
        The times at which to say by how much. By default, any mission time.
    budget : number, optional
        Seconds for the whole call; what is not proved by then is numerical, and says so. By default, 20 for each pair.
    measure : str, optional
        The figure that leads: "reliability" or "availability". By default, the spec's; or availability under repair.
    verbose : bool, default False
        Also print every figure, the verdict for other lifetime distributions, and the methods.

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
        designs = designs_of([first, second], measure)
        with share_beside_ranges(designs.values()):
            found = compare_designs(designs, at, bool(verbose))
        add_range_verdicts([found], designs.values())
        return found
