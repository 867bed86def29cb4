"""The answer of `netrel importance`: the positions of a design, ranked."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from netrel import budget
from netrel.api.network import Network, design_of
from netrel.errors import USE_SIMULATION, BadValue, LimitError
from netrel.laws.numbers import Number, whole
from netrel.lazy import lazy_property
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.output.exports import Record, plain, simulated_columns
from netrel.output.pages import Page
from netrel.questions.importance import averages, wording
from netrel.questions.importance.bounded import by_bounds
from netrel.questions.importance.measures import Filled, exactly
from netrel.questions.importance.simulated import SimulatedMeasures, simulated
from netrel.questions.result import OfOneDesign
from netrel.questions.summary.sentences import never_restored
from netrel.running import no_collection
from netrel.solve.averaging_rule import rule_for
from netrel.solve.cut_logic import fussell_vesely_of
from netrel.solve.dispatch import required
from netrel.solve.enclosure import NotTight
from netrel.solve.estimates import CONFIDENCE, SEED, Estimate
from netrel.solve.measures import Measure, has_pfd, leading_measure, main_measure, measures_of
from netrel.solve.positions import Positions, positions_of
from netrel.solve.solutions import Bounded
from netrel.solve.time_scales import long_run_instant, typical_time

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netrel.pictures.panels import Panel

MEASURES = tuple(wording.NAMES)
MAX_VALUES = 20_000_000


@dataclass(repr=False, eq=False)
class Importance(OfOneDesign):
    """Each importance has a row for each position and a column for each time. What is not defined is NaN."""

    at: Sequence[float | None]
    places: list[str]  # the path of each position
    units: list[str]  # the kind at each position
    birnbaum: Array
    criticality: Array
    raw: Array
    rrw: Array
    notes: list[str]
    _kinds: dict[str, int]
    _totals: Array  # Birnbaum and criticality, for each kind
    _design: Design
    _name: str
    _top: int
    _by: str
    _measure: Measure  # of the design, which the importances are for
    _t: Array  # the times as they were evaluated
    _is_asked: bool  # whether those were given
    averaged: "Importance | None" = None  # under proof tests: one column, of the means from 0 to its time
    _shares: Array | None = None  # if this is that average: how much of the mean risk each of `_t` stands for
    _simulated: SimulatedMeasures | None = None  # if some part has no exact solution; the arrays above are then NaN
    _layout: ClassVar = {"columns": 2, "size": (6.6, 3.6)}

    @property
    def measure(self) -> str:
        """What the importances are of: "reliability" or "availability"."""
        return "availability" if Measure.LONG_RUN in measures_of(self._design) else "reliability"

    @property
    def _instants_shown(self) -> range:
        """Columns of `at`. Where an average leads, single instants follow only if they were asked for."""
        return range(len(self.at) if self._is_asked or not self.averaged else 0)

    @lazy_property
    def fussell_vesely(self) -> Array:
        """It costs far more than the others. So it is NaN for a large design, unless that is ranked by it."""
        if self._simulated:
            return np.full_like(self.raw, np.nan)
        is_wanted = self._by == "fussell_vesely"
        with no_collection(), np.errstate(all="ignore"):
            found = fussell_vesely_of(self._design, self._t, self._measure is Measure.LONG_RUN, patient=is_wanted)
            if found is not None and self._shares is not None:
                found = np.nan_to_num(found) @ self._shares[:, None]
        return np.full_like(self.raw, np.nan) if found is None else found

    def ranked(self, column: int = 0) -> list[dict[str, Any]]:
        """A row for each position at one of the times, the most important first."""
        values = np.array([getattr(self, measure)[:, column] for measure in MEASURES]).T.tolist()
        rows = [{"unit": u, "place": p, **dict(zip(MEASURES, v))} for u, p, v in zip(self.units, self.places, values)]
        return _sorted(rows, self._by)

    def simulated(self, column: int = 0) -> list[dict[str, Any]]:
        """The same rows where some part has no exact solution; else none. Each measure has a value and an interval."""
        if self._simulated is None:
            return []
        value, low, high = (part[..., column].T.tolist() for part in self._simulated)
        rows = [
            {"unit": unit, "place": place} | {key: Estimate(x, (a, b)) for key, x, a, b in zip(MEASURES, *figures)}
            for unit, place, *figures in zip(self.units, self.places, value, low, high)
        ]
        return sorted(rows, key=lambda row: -np.nan_to_num(row[self._by].value))

    def totals(self, column: int = 0) -> list[dict[str, Any]]:
        """A row for each kind of unit: the effect of all its copies together."""
        values = self._totals[:, :, column].T.tolist()
        rows = [{"unit": kind, **dict(zip(MEASURES, v))} for kind, v in zip(self._kinds, values)]
        return _sorted(rows, self._by if self._by in MEASURES[:2] else "criticality")

    def _page(self) -> Page:
        return wording.page(self._named())

    def _named(self) -> "Importance":
        """An answer about several designs gives each its name only afterwards."""
        if self.averaged:
            self.averaged._name = self._name
        return self

    def _columns(self) -> list[Record]:
        return [{"t": t, "importance": self.ranked(i), "totals": self.totals(i)} for i, t in enumerate(self.at)]

    def _record(self) -> Record:
        record: Record = {"at": self._columns(), "measure": self.measure}
        if has_pfd(self._design):
            record["averaged"] = self.averaged._columns()[0] if self.averaged else None
        if self._simulated:
            at = [{"t": t, "importance": self.simulated(i)} for i, t in enumerate(self.at)]
            record["simulated"] = {"seed": SEED, "confidence": float(CONFIDENCE), "at": at}
        return record | ({"notes": self.notes} if self.notes else {})

    def _rows(self) -> Iterator[Record]:
        for i, t in enumerate(self.at):
            simulated = {row["place"]: simulated_columns(plain(row)) for row in self.simulated(i)}
            yield from (
                {"design": self._name, "t": t, **row, **simulated.get(row["place"], {})} for row in self.ranked(i)
            )

    def _panels(self) -> list["Panel"]:
        from netrel.questions.importance.plot import bars

        average = self._named().averaged
        averages = [replace(average, _by=by) for by in dict.fromkeys(("criticality", self._by))] if average else []
        instants = [partial(bars, found=self, column=i) for i in self._instants_shown]
        return [*(partial(bars, found=x, column=0) for x in averages), *instants]

    def plot(self, ax: "Axes | None" = None, column: int = 0) -> "Axes":
        """The highest importances, at one of the times."""
        from netrel.pictures import panels
        from netrel.questions.importance.plot import bars

        return panels.drawn(ax, lambda ax: bars(ax, self, column))


def _sorted(rows: list[dict[str, Any]], measure: str) -> list[dict[str, Any]]:
    """The highest first, and unknowns last. Values that agree to twelve digits keep the order of the spec."""
    return sorted(rows, key=lambda row: math.inf if math.isnan(row[measure]) else -float(f"{row[measure]:.11e}"))


def _measure_and_times(design: Design, at: ArrayLike | None) -> tuple[Measure, list[float]]:
    """An availability is taken in the long run, unless a time is asked, or there is a mission."""
    measure, times = leading_measure(design), design.asked_times(at)
    if measure is Measure.AVAILABILITY and times is None:
        return Measure.LONG_RUN, [long_run_instant(design)]
    return measure, [typical_time(design)] if times is None else times


def _measured(design: Design, positions: Positions, measure: Measure, t: Array) -> tuple[Filled, list[str]]:
    """The importances, and any note on how exact they are."""
    if len(positions.all) * len(t) > MAX_VALUES:
        raise LimitError(
            f"{len(positions.all):,} positions at {len(t):,} times is past the limit of {MAX_VALUES:,}. "
            "Use fewer times."
        )
    solution = required(positions.solve(design, measure))
    if not isinstance(solution, Bounded):
        return exactly(positions, solution.survival, t, solution.in_steady_state), []
    filled = by_bounds(positions, solution, t)
    return filled, [wording.BOUNDED] if isinstance(solution.latest(), Bounded) else []


def _with_average(found: Importance, positions: Positions) -> Importance:
    """It is taken up to the last of the times; or in the long run, if there are none."""
    solution = required(positions.solve(found._design, found._measure))
    end = None if found._measure is Measure.LONG_RUN else max(found.at, key=lambda t: t or 0)
    if isinstance(solution := solution.latest(), Bounded):
        return replace(found, notes=[*found.notes, wording.NOT_AVERAGED])
    if end == 0:
        return found
    try:
        rule = rule_for(solution, end, len(positions.all))
    except LimitError as error:
        return replace(found, notes=[*found.notes, error.note])
    filled = averages.averaged(positions, solution, rule)
    measures: Any = dict(zip(MEASURES, filled.measures))
    with np.errstate(all="ignore"):
        average = replace(found, at=[end], **measures, _totals=filled.totals, _t=rule.t, _shares=rule.shares)
    return replace(found, averaged=average)


def importance(
    network: Network,
    at: ArrayLike | None = None,
    *,
    by: str = "birnbaum",
    top: Number = 30,
    measure: str | None = None,
) -> Importance:
    """Rank the positions where units stand, by how much each matters.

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
    measure : str, optional
        "reliability" or "availability", as for other questions. With repair, importances are always of the second.

    Returns
    -------
    Importance
        Each measure as an array of positions by times, and `ranked()`. Under proof tests, `averaged` has their means.

    Examples
    --------
    >>> import netrel
    >>> net = netrel.series(netrel.unit("x", 0.9), netrel.unit("y", 0.8))
    >>> netrel.importance(net).ranked()[0]["place"]
    'y'
    """
    if str(measure).lower().replace("-", "_") in MEASURES:
        raise BadValue(f"{measure!r} is a measure of importance. Give it as --by, and not as --measure.")
    design, shown = design_of(network, measure), whole(top, "top")
    if (ranked_by := str(by).lower().replace("-", "_")) not in MEASURES:
        raise BadValue(f"there is no importance measure called {by!r}. Choose from: {', '.join(MEASURES)}.")
    solved_for, times = _measure_and_times(design, at)
    t = np.zeros(1) if design.axis == "fixed" else design.times(times)
    if ((t < 0) | np.isinf(t)).any():
        raise BadValue("importance needs times that are finite, and zero or more.")
    with budget.question():
        positions = positions_of(design)
        try:
            (filled, notes), estimated = _measured(design, positions, solved_for, t), None
        except LimitError as error:
            if error.remedy != USE_SIMULATION or isinstance(error, NotTight):
                raise
            survival, filled = positions.with_unsolved_parts(design), Filled.blank(positions, len(t))
            if ranked_by == "fussell_vesely":
                raise LimitError(f"{design.title} has no Fussell-Vesely importances. Rank by criticality.") from None
            notes = [error.note]
            estimated = simulated(design, positions, survival, t, solved_for is Measure.LONG_RUN, notes)
            filled.measures[:], filled.totals[:] = np.nan, np.nan
    if solved_for is not Measure.RELIABILITY and main_measure(design) is Measure.RELIABILITY:
        notes.append(wording.OF_DOWNTIME)
    if solved_for is Measure.LONG_RUN and (caveat := never_restored([design])):
        notes.append(caveat)
    birnbaum, criticality, raw, rrw = filled.measures
    found = Importance(
        at=[None] if design.axis == "fixed" or solved_for is Measure.LONG_RUN else list(times),
        places=[position.path for position in positions.all],
        units=[position.kind for position in positions.all],
        birnbaum=birnbaum,
        criticality=criticality,
        raw=raw,
        rrw=rrw,
        notes=notes,
        _kinds=positions.kinds,
        _totals=filled.totals,
        _design=design,
        _name=design.name or "network",
        _top=shown,
        _by=ranked_by,
        _measure=solved_for,
        _t=t,
        _is_asked=at is not None,
        _simulated=estimated,
    )
    return _with_average(found, positions) if has_pfd(design) and not estimated else found
