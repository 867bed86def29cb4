"""Working out a design's figures: every one that its measures give, and a note for each that cannot be had."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from netrel import budget
from netrel.errors import BadValue, LimitError
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.output.labels import LIFE
from netrel.questions.summary.simulated import Filler, Simulated
from netrel.questions.summary.supplies import Found, SupplyFigures, supply_figures
from netrel.settings import Settings
from netrel.solve import moments
from netrel.solve.availability_bounds import availability_bounds
from netrel.solve.dispatch import needs_bounds, solve, solved
from netrel.solve.enclosure import NotTight
from netrel.solve.failure_counts import expected_failures
from netrel.solve.first_failure_bounds import first_failure_bounds
from netrel.solve.life_bounds import Figure, is_close, life_bounds, life_range
from netrel.solve.long_run import LongRun
from netrel.solve.measures import Measure, has_pfd, is_maintained, leading_measure, main_measure, measures_of
from netrel.solve.production import supply_time
from netrel.solve.quantiles import quantiles
from netrel.solve.solutions import FAILS, Bounded
from netrel.solve.time_averages import mean_over_mission, mean_unavailability
from netrel.solve.time_scales import round_times
from netrel.solve.uncovered import overstatement
from netrel.solve.upkeep import cost_rate, long_run_with_costs

T = TypeVar("T")
Bounds = tuple[float, float]


@dataclass(frozen=True)
class Row:
    """The figures at one time."""

    t: float | None
    reliability: float | None
    unreliability: float | None
    pdf: float | None = None
    hazard: float | None = None
    unavailability: float | None = None
    mean_unavailability: float | None = None
    bounds: Bounds | None = None  # `graph_bounds` if it has those, or else `unreliability_bounds`
    expected_failures: float | None = None
    unreliability_bounds: Bounds | None = None  # where the first failure has no exact law
    unavailability_bounds: Bounds | None = None  # these two, where they have no exact value
    mean_unavailability_bounds: Bounds | None = None
    _is_repaired: bool = False
    _is_wide: bool = False

    @property
    def graph_bounds(self) -> Bounds | None:
        """Those of a wide graph: on its failure probability, or with repair on its unavailability."""
        return self.bounds if self._is_wide else None

    @property
    def _absent(self) -> tuple[str, ...]:
        """The keys that do not apply."""
        applies = dict.fromkeys(("unavailability", "mean_unavailability"), self._is_repaired)
        applies |= {key: value is not None for key, value in vars(self).items() if key.endswith("bounds")}
        return tuple(key for key, does in (applies | {"expected_failures": self.t is not None}).items() if not does)


@dataclass(frozen=True)
class Summary:
    """The figures of one design. What is not defined is None."""

    units: dict[str, float]
    mean: float | None = None
    std: float | None = None
    median: float | None = None
    b10: float | None = None
    at: tuple[Row, ...] = ()
    long_run: LongRun | None = None
    notes: tuple[str, ...] = ()  # why a figure is missing
    pfd_avg: float | None = None  # under proof tests: the mean unavailability over the mission, or else in the long run
    simulated: Simulated | None = None  # the figures that have no exact value
    long_run_bounds: Bounds | None = None  # on its unavailability, where that has no exact value
    supply: SupplyFigures | None = None  # if the design is one
    _highest_frequency: float | None = None  # of failures in the long run, from the same worst case
    _mission_bounds: Bounds | None = None
    _over_mission: float | None = None  # the mean unavailability, if there is a mission and it has been found
    _cost_rate: float | None = None  # which may be known where the rest of the long run is not
    _absent: tuple[str, ...] = (
        "long_run",
        "notes",
        "pfd_avg",
        "simulated",
        "long_run_bounds",
        "supply",
    )  # the keys that do not apply


def figures_of(design: Design, times: Sequence[float], are_asked: bool = True) -> Summary:
    """Where no unit has a lifetime there is one row, whose `t` is None."""
    if design.supply is None:
        return _as_any_design(design, times)
    with budget.question():
        with budget.share(0.6):
            summary = _as_any_design(design, times)
        return _with_supply(summary, supply_figures(design, supply_time(design, times if are_asked else ())))


def _with_supply(summary: Summary, found: Found) -> Summary:
    notes = tuple(dict.fromkeys((*summary.notes, *found.notes)))
    absent = _without(summary._absent, "supply", *["notes"] * bool(notes), *["simulated"] * bool(found.simulated))
    simulated = (
        replace(summary.simulated or Simulated(), supply=found.simulated) if found.simulated else summary.simulated
    )
    return replace(summary, supply=found.figures, notes=notes, simulated=simulated, _absent=absent)


def _as_any_design(design: Design, times: Sequence[float]) -> Summary:
    with budget.question():
        ranges = []
        if isinstance(leading := solve(design, leading_measure(design)), Bounded):
            with budget.share(0.6):  # the bounds at the times asked come first, and the figures use what is reached
                ranges = np.transpose(leading.failure_bounds(_evaluated_at(design, times))).tolist()
        figures = _Figures(design, times)
        summary = figures.summary()
        if isinstance(leading, Bounded) and needs_bounds(design):
            summary = _marked_as_bounded(summary, ranges, leading.enclosure.obstacle)
        return _with_simulated(design, summary, figures.unsolved) if figures.lacks_something else summary


def _with_simulated(design: Design, summary: Summary, unsolved: Sequence[Measure]) -> Summary:
    notes = list(summary.notes)
    simulated = None if design.with_only_an_availability else Filler(design, summary, unsolved, notes).simulated()
    absent = _without(summary._absent, "notes")
    absent = _without(absent, "simulated") if simulated else absent
    return replace(summary, notes=tuple(dict.fromkeys(notes)), simulated=simulated, _absent=absent)


def _marked_as_bounded(summary: Summary, ranges: list[list[float]], obstacle: str) -> Summary:
    """`ranges` has the bounds at each time."""
    rows = [replace(row, bounds=(low, high), _is_wide=True) for row, (low, high) in zip(summary.at, ranges)]
    within = f"{Settings.in_force().tolerance:g}, relative"
    note = f"It has {obstacle} to solve exactly. It is bounded: each figure given as one number is within {within}."
    notes, absent = (note, *summary.notes), _without(summary._absent, "notes")
    return replace(summary, at=tuple(rows), notes=notes, _absent=absent)


def _without(keys: tuple[str, ...], *dropped: str) -> tuple[str, ...]:
    return tuple(key for key in keys if key not in dropped)


def _evaluated_at(design: Design, times: Sequence[float]) -> Array:
    return np.zeros(1) if design.axis == "fixed" else design.times(times)


def _known(values: Iterable[float]) -> list[Any]:
    return [None if math.isnan(value) else float(value) for value in values]


class _Figures:
    """The figures of each of a design's measures in turn."""

    def __init__(self, design: Design, times: Sequence[float]) -> None:
        self.design, self.times, self.t = design, times, _evaluated_at(design, times)
        self.measures = measures_of(design)
        self.notes: list[str] = []
        self.unsolved: list[Measure] = []
        self.lacks_something = False  # that a simulation could give

    def attempt(self, figure: Callable[[], T], measure: Measure | None = None) -> T | None:
        """A figure; or None, with the reason as a note. A `measure` is named if it has no figure without this one."""
        try:
            return figure()
        except LimitError as error:
            self.notes += [] if error.note in self.notes else [error.note]
            if not isinstance(error, NotTight):  # bounds that are too far apart still say more than a simulation
                self.lacks_something = True
                self.unsolved += [measure] if measure else []
            return None

    def summary(self) -> Summary:
        is_repaired = Measure.AVAILABILITY in self.measures  # then a moment that is missing is a note, and no warning
        finders = (self.attempt, self.attempt) if is_repaired else (lambda figure: figure(), moments.if_possible)
        summary = self.attempt(partial(self.life, *finders), Measure.RELIABILITY) or self.without_a_life()
        if is_repaired:
            summary = self.with_availability(summary)
        elif self.design.axis == "time":
            summary = replace(summary, at=tuple(replace(x, expected_failures=x.unreliability) for x in summary.at))
        if Measure.LONG_RUN in self.measures:
            summary = self.with_long_run(summary)
        if Measure.AVAILABILITY in self.unsolved:
            with suppress(LimitError), budget.share(0.4):
                summary = self.with_availability_bounds(summary)
        return replace(summary, notes=(*summary.notes, *self.notes))

    def without_a_life(self) -> Summary:
        """Only the bounds on its first failure, if it has one."""
        times = [None] if self.design.axis == "fixed" else self.times
        rows = [Row(time, None, None) for time in times]
        if (inside := np.flatnonzero((self.t >= 0) & (self.t < np.inf))).size:
            with suppress(LimitError), budget.share(0.4):
                for i, low, high in zip(
                    inside, *(x.tolist() for x in first_failure_bounds(self.design, self.t[inside]))
                ):
                    rows[i] = replace(rows[i], bounds=(low, high), unreliability_bounds=(low, high))
        return Summary(self.design.unit_counts, at=tuple(rows))

    def with_long_run(self, summary: Summary) -> Summary:
        design = self.design
        steady = None if design.axis == "q" else self.attempt(partial(long_run_with_costs, design), Measure.LONG_RUN)
        costs = steady.cost_rate if steady else None
        if design.upkeep and is_maintained(design) and costs is None:
            costs = self.attempt(partial(cost_rate, design))
        in_the_end = steady.unavailability if steady else None
        over_mission = self.over_mission(summary) if Measure.AVAILABILITY in self.measures else in_the_end
        summary = replace(summary, long_run=steady, _over_mission=over_mission, _cost_rate=costs)
        if not has_pfd(design):
            return replace(summary, _absent=_without(summary._absent, "long_run", "notes"))
        absent = "simulated", "long_run_bounds", "supply"
        return replace(summary, pfd_avg=over_mission if design.mission else in_the_end, _absent=absent)

    def with_availability_bounds(self, summary: Summary) -> Summary:
        design = self.design
        if (bounds := availability_bounds(design)) is None:
            return summary
        now, so_far = (
            list(zip(low.tolist(), high.tolist()))
            for low, high in (bounds.at(self.t), bounds.mean_until(np.r_[self.t, design.mission or 0]))
        )
        rows = tuple(
            replace(row, unavailability_bounds=down, mean_unavailability_bounds=mean)
            for row, down, mean in zip(summary.at, now, so_far)
        )
        summary = replace(
            summary, long_run_bounds=bounds.in_the_long_run(), _highest_frequency=bounds.highest_frequency
        )
        absent, over_mission = _without(summary._absent, "long_run_bounds"), so_far[-1] if design.mission else None
        return replace(summary, at=rows, _mission_bounds=over_mission, _absent=absent)

    def over_mission(self, summary: Summary) -> float | None:
        """It is found specially only if it is the main measure, and the mission is not among the times."""
        if row := next((row for row in summary.at if row.t == self.design.mission), None):
            return row.mean_unavailability
        if self.design.mission and (has_pfd(self.design) or main_measure(self.design) is Measure.AVAILABILITY):
            with suppress(LimitError):  # the same reason is noted for the times that were asked
                return mean_over_mission(self.design)
        return None

    def life(self, find_quantiles: Callable[..., Any], find_moment: Callable[..., Any]) -> Summary:
        """The figures of the reliability. The two functions say what is done where a figure is refused."""
        life, units = solved(self.design, Measure.RELIABILITY), self.design.unit_counts
        if isinstance(life, Bounded):
            return self.bounded_life(life)
        if self.design.axis == "fixed":
            works, fails = (math.exp(values[0]) for values in life.logs(self.t))
            return Summary(units, at=(Row(None, works, fails),))
        columns = (values.tolist() for values in life.curves(self.t))
        rows = tuple(Row(t, s, f, pdf, *_known([hazard])) for t, s, f, pdf, hazard in zip(self.times, *columns))
        if self.design.axis == "q":
            return Summary(units, at=rows)
        median, b10 = find_quantiles(lambda: quantiles(life, [0.5, 0.1]).tolist()) or (None, None)
        mean, std = (find_moment(partial(moment, life)) for moment in (moments.mean, moments.std))
        return Summary(units, mean, std, median, b10, rows)

    def bounded_life(self, life: Bounded) -> Summary:
        tails, units = life.known_tails(self.t), self.design.unit_counts
        if self.design.axis == "fixed":
            return Summary(units, at=(Row(None, *_known(tails[:, 0])),))
        close, rates = ~np.isnan(tails).any(axis=0), np.full((2, len(self.t)), np.nan)
        with budget.share(0.5):
            rates[:, close] = life.curves(self.t[close])[2:]
        rows = tuple(Row(time, *_known(values)) for time, values in zip(self.times, np.r_[tails, rates].T))
        summary = Summary(units, at=rows)
        return _with_bounded_life_figures(summary, life) if self.design.axis == "time" else summary

    def with_availability(self, summary: Summary) -> Summary:
        missing = [None] * len(self.t)
        down = self.attempt(self.unavailabilities, Measure.AVAILABILITY)
        with budget.share(0.5):
            means = down and self.attempt(self.mean_unavailabilities)
        counts = None
        if not self.design.with_only_an_availability:  # the note on the first failure says why not
            with budget.share(0.3):
                counts = self.attempt(lambda: expected_failures(self.design, self.t).tolist())
        if counts and not down:
            self.notes.append(overstatement(self.design))
        rows = tuple(
            replace(row, unavailability=now, mean_unavailability=so_far, expected_failures=count, _is_repaired=True)
            for row, now, so_far, count in zip(summary.at, down or missing, means or missing, counts or missing)
        )
        return replace(summary, at=rows)

    def unavailabilities(self) -> list[Any]:
        solution = solved(self.design, Measure.AVAILABILITY)
        if isinstance(solution, Bounded):
            return _known(solution.known_tails(self.t)[FAILS])
        return np.exp(solution.logs(self.t)[FAILS]).tolist()

    def mean_unavailabilities(self) -> list[Any]:
        return mean_unavailability(solved(self.design, Measure.AVAILABILITY), self.t).tolist()


_BOUNDED_FIGURES: dict[str, Figure] = {  # the earliest first, since its bounds are the likeliest to be close
    "b10": lambda case: quantiles(case, [0.1])[0],
    "median": lambda case: quantiles(case, [0.5])[0],
    "mean": moments.mean,
}


def _with_bounded_life_figures(summary: Summary, life: Bounded) -> Summary:
    """Each figure whose bounds come within the tolerance; and for any other, a note of its range."""
    close: dict[str, Any] = {}
    notes: list[str] = []
    for i, (key, figure) in enumerate(_BOUNDED_FIGURES.items()):
        with budget.turn(i, len(_BOUNDED_FIGURES)):
            low, high = life_bounds(life, figure)
        if is_close(low, high):
            close[key] = float(low + high) / 2
        else:
            notes.insert(0, f"Its {LIFE[key]} is {life_range(low, high)}.")
    return replace(summary, notes=tuple(notes), **close)


def _usual_times(designs: Iterable[Design]) -> dict[str, Sequence[float]]:
    """For each axis, the times to show where none are asked: the missions, or else round ones."""
    by_axis: dict[str, list[Design]] = {}
    for design in designs:
        by_axis.setdefault(design.axis, []).append(design)
    missions = list(dict.fromkeys(design.mission for design in by_axis.get("time", ()) if design.mission))
    return {axis: missions if axis == "time" and missions else round_times(alike) for axis, alike in by_axis.items()}


def summaries_of(designs: Mapping[str, Design], at: Any, lenient: bool = False) -> dict[str, Summary]:
    """If `lenient`, a design that mixes lifetimes with unknown ones gets only its count of units."""
    usable = {name: design for name, design in designs.items() if not lenient or design.evaluable}
    if at is not None and {"time", "q"} <= {design.axis for design in usable.values()}:
        raise BadValue(
            "some designs are evaluated at times and others at q, so one list cannot serve. Name fewer designs."
        )
    usual = _usual_times(usable.values()) if at is None else {}
    summaries = {name: Summary(design.unit_counts) for name, design in designs.items()}
    for i, (name, design) in enumerate(usable.items()):
        with budget.turn(i, len(usable)):
            times = usual[design.axis] if at is None else design.asked_times(at)
            summaries[name] = figures_of(design, times or [], are_asked=at is not None)
    return summaries


def marked_times(designs: Mapping[str, Design], summaries: Mapping[str, Summary], asked: bool) -> list[float]:
    """The times that the user chose, by `at` or by a mission."""
    chosen = (summaries[name].at for name, design in designs.items() if asked or design.asked_times(None))
    return [row.t for row in next((rows for rows in chosen if rows and rows[0].t is not None), ()) if row.t is not None]
