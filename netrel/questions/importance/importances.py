"""The places of a design, ranked."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from netrel import budget
from netrel.api.network import Network, design_of
from netrel.designs import availability
from netrel.designs.design import Design
from netrel.designs.quantiles import typical_time
from netrel.errors import BadValue, LimitError, suggest
from netrel.laws.numbers import Number, whole
from netrel.laws.repair import schedule_of
from netrel.lazy import lazy_property
from netrel.numerics.logs import Array
from netrel.output.digits import number
from netrel.output.exports import Record
from netrel.output.labels import at_words
from netrel.output.pages import Page, Table
from netrel.output.uptime import is_tested
from netrel.questions.importance.enclosed import by_bounds
from netrel.questions.importance.fussell_vesely import fussell_vesely
from netrel.questions.importance.measures import Filled, exactly
from netrel.questions.importance.places import Places
from netrel.questions.result import OfOneDesign
from netrel.running import no_collection

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netrel.pictures.panels import Panel

MEASURES = ("birnbaum", "criticality", "raw", "rrw", "fussell_vesely")
_TITLES = ["Birnbaum", "criticality", "RAW", "RRW", "Fussell-Vesely"]
_NAMES = dict(
    zip(
        MEASURES,
        (
            "Birnbaum importance",
            "share of the risk (criticality)",
            "risk achievement worth",
            "risk reduction worth",
            "Fussell-Vesely importance",
        ),
    )
)
MAX_VALUES = 20_000_000


@dataclass(repr=False, eq=False)
class Importance(OfOneDesign):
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
    _design: Design
    _name: str
    _top: int
    _by: str
    notes: list[str]
    _when: tuple[Array, bool]  # the times as they were evaluated, and whether they stand for the long run
    _layout: ClassVar = {"columns": 2, "size": (6.6, 3.6)}

    @lazy_property
    def fussell_vesely(self) -> Array:
        """It costs far more than the others. So it is NaN for a large design, unless that is ranked by it."""
        with no_collection(), np.errstate(all="ignore"):
            found = fussell_vesely(self._design, *self._when, patient=self._by == "fussell_vesely")
        return np.full_like(self.raw, np.nan) if found is None else found

    def ranked(self, column: int = 0) -> list[dict[str, Any]]:
        """A row for each place at one of the times, the most important first."""
        values = np.array([getattr(self, measure)[:, column] for measure in MEASURES]).T.tolist()
        rows = [{"unit": u, "place": p, **dict(zip(MEASURES, v))} for u, p, v in zip(self.units, self.places, values)]
        return _sorted(rows, self._by)

    def totals(self, column: int = 0) -> list[dict[str, Any]]:
        """A row for each kind of unit: the effect of all its copies together."""
        values = self._totals[:, :, column].T.tolist()
        rows = [{"unit": kind, **dict(zip(MEASURES, v))} for kind, v in zip(self._kinds, values)]
        return _sorted(rows, self._by if self._by in MEASURES[:2] else "criticality")

    def _subject(self, t: float | None) -> str:
        if not self._design.renewed:
            return self._name + at_words(t, self._design)
        steady_state = " at the end of a period of tests" if is_tested(self._design) else " in the long run"
        return f"The unavailability of {self._name}{at_words(t, self._design) or steady_state}"

    def _page(self) -> Page:
        top, measures = self._top, MEASURES if self._by == "fussell_vesely" else MEASURES[:4]
        page: Page = [self.notes]
        for column, t in enumerate(self.at):
            ranked, totals = self.ranked(column), self.totals(column)
            shown = f"; the top {top} of {len(ranked):,} places" if len(ranked) > top else ""
            page += [
                f"{self._subject(t)}, by {_NAMES[self._by]}{shown}:",
                Table(
                    ["place", "unit", *_TITLES[: len(measures)]],
                    [[r["place"], r["unit"], *_measure_cells(r, measures)] for r in ranked[:top]],
                    2,
                ),
                Table(
                    ["all copies of", *_TITLES[:2]],
                    [[r["unit"], *_measure_cells(r, MEASURES[:2])] for r in totals[:top]],
                ),
            ]
        return page

    def _record(self) -> Record:
        return {
            "at": [{"t": t, "importance": self.ranked(i), "totals": self.totals(i)} for i, t in enumerate(self.at)]
        } | ({"notes": self.notes} if self.notes else {})

    def _rows(self) -> Iterator[Record]:
        return ({"design": self._name, "t": t, **row} for i, t in enumerate(self.at) for row in self.ranked(i))

    def _panels(self) -> list["Panel"]:
        return [partial(self._bars, column=column) for column in range(len(self.at))]

    def plot(self, ax: "Axes | None" = None, column: int = 0) -> "Axes":
        """The highest importances, at one of the times."""
        from netrel.pictures import panels

        return panels.drawn(ax, lambda ax: self._bars(ax, column))

    def _bars(self, ax: "Axes", column: int) -> None:
        from netrel.pictures.canvas import COLOURS
        from netrel.pictures.panels import dress, log_axis, short

        rows = [row for row in self.ranked(column) if not math.isnan(row[self._by])][:14]
        values = [row[self._by] for row in rows]
        endless = 2 * max(filter(math.isfinite, values), default=1)  # the length of an infinite worth's bar
        bars = ax.barh(range(len(rows)), np.nan_to_num(values, posinf=endless), 0.65, color=COLOURS[0])
        ax.bar_label(bars, [number(value, 3) for value in values], padding=3, fontsize=8.5)
        ax.set_yticks(range(len(rows)), [short(row["place"]) for row in rows])
        ax.set_ylim(max(len(rows), 4) - 0.4, -0.6)
        if values and max(values) > 100 * min(values) > 0:
            log_axis(ax, "x")
        ax.margins(x=0.25)
        more = f" (top {len(rows)} of {len(self.places):,})" if len(self.places) > len(rows) else ""
        dress(ax, self._subject(self.at[column]), f"{_NAMES[self._by]}{more}")


def _measure_cells(row: dict[str, Any], measures: Sequence[str]) -> list[str]:
    return [number(row[measure], 5) for measure in measures]


def _sorted(rows: list[dict[str, Any]], measure: str) -> list[dict[str, Any]]:
    return sorted(
        rows, key=lambda row: -float(f"{row[measure]:.11e}".replace("nan", "-inf"))
    )  # ties keep the order of the spec


def _measured(design: Design, t: Array, steady_state: bool) -> tuple[Places, Filled]:
    if "places" not in design.results:
        with no_collection():
            design.results["places"] = Places(design)
    places: Places = design.results["places"]
    if len(places.paths) * len(t) > MAX_VALUES:
        raise LimitError(
            f"{len(places.paths):,} places at {len(t):,} times is past the limit of {MAX_VALUES:,}. Use fewer times."
        )
    if enclosure := places.written.enclosure:
        return places, by_bounds(places, enclosure, t, steady_state)
    return places, exactly(places, places.written.survival, t, steady_state)


def importance(network: Network, at: ArrayLike | None = None, *, by: str = "birnbaum", top: Number = 30) -> Importance:
    """Rank the places where units stand, by how much each matters.

    Parameters
    ----------
    network : Network
        The design.
    at : number, text or list of them, optional
        The times. By default, the mission; or a round one near the B10 life.
    by : str, default "birnbaum"
        The measure to rank by: "birnbaum", "criticality", "raw", "rrw" or "fussell_vesely".
    top : whole number, default 30
        How many rows to print. The result holds all of them.

    Returns
    -------
    Importance
        Each measure as an array of places by times, and `ranked()`.

    Examples
    --------
    >>> import netrel
    >>> net = netrel.series(netrel.unit("x", 0.9), netrel.unit("y", 0.8))
    >>> netrel.importance(net).ranked()[0]["place"]
    'y'
    """
    design, shown = design_of(network), whole(top, "top")
    if (measure := str(by).lower().replace("-", "_")) not in MEASURES:
        raise BadValue(f"there is no measure called {by!r}. {suggest(str(by), MEASURES)}")
    times = design.asked_times(at)
    # A repaired design is ranked by its unavailability: in the long run, unless a time is chosen and can be had.
    steady_state = design.renewed and (times is None or (at is None and bool(availability.obstacle(design))))
    if design.renewed:
        availability.check(design, long_run=steady_state)
    if steady_state:
        schedule = schedule_of(unit.law for unit in design.units)
        times = [schedule.period if schedule else 1.0]
    elif times is None:
        times = [typical_time(design)]
    fixed = design.axis == "fixed"
    t = np.zeros(1) if fixed else design.times(times)
    if ((t < 0) | np.isinf(t)).any():
        raise BadValue("importance needs times that are finite, and zero or more.")
    with budget.question():
        places, filled = _measured(design, t, steady_state)
    birnbaum, criticality, raw, rrw = filled.measures
    notes = [
        "Its graph is enclosed. Figures are right to three digits or more; those that are not sure to be are left out."
    ] * places.written.is_enclosed
    when: list[Any] = [None] if fixed or steady_state else list(times)
    name = design.name or "network"
    return Importance(
        when,
        places.paths,
        places.units,
        birnbaum,
        criticality,
        raw,
        rrw,
        places.kinds,
        filled.totals,
        design,
        name,
        shown,
        measure,
        notes,
        (t, steady_state),
    )
