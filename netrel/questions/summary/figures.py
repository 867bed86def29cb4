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
from netrel.settings import Settings
from netrel.solve import moments
from netrel.solve.dispatch import needs_bounds, solve, solved
from netrel.solve.life_bounds import Figure, is_close, life_bounds, life_range
from netrel.solve.long_run import LongRun, long_run
from netrel.solve.measures import Measure, has_pfd, leading_measure, main_measure, measures_of
from netrel.solve.quantiles import quantiles
from netrel.solve.solutions import FAILS, Bounded
from netrel.solve.time_averages import mean_over_mission, mean_unavailability
from netrel.solve.time_scales import round_times

T = TypeVar("T")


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
    bounds: tuple[float, float] | None = None  # on the failure probability; with repair, on the unavailability
    _absent: tuple[str, ...] = ("unavailability", "mean_unavailability", "bounds")  # the keys that do not apply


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
    _over_mission: float | None = None  # the mean unavailability, if there is a mission and it has been found
    _absent: tuple[str, ...] = ("long_run", "notes", "pfd_avg")  # the keys that do not apply


def figures_of(design: Design, times: Sequence[float]) -> Summary:
    """Where no unit has a lifetime there is one row, whose `t` is None."""
    with budget.question():
        ranges = []
        if isinstance(leading := solve(design, leading_measure(design)), Bounded):
            with budget.share(0.6):  # the bounds at the times asked come first, and the figures use what is reached
                ranges = np.transpose(leading.failure_bounds(_evaluated_at(design, times))).tolist()
        summary = _Figures(design, times).summary()
        return _marked_as_bounded(summary, ranges) if needs_bounds(design) else summary


def _marked_as_bounded(summary: Summary, ranges: list[list[float]]) -> Summary:
    """`ranges` has the bounds at each time, or is empty if only the long run has any."""
    rows = [
        replace(row, bounds=(low, high), _absent=_without(row._absent, "bounds"))
        for row, (low, high) in zip(summary.at, ranges)
    ]
    within = f"{Settings.in_force().tolerance:g}, relative"
    note = f"Its graph is too wide to solve exactly. It is bounded: each figure given is within {within}."
    notes, absent = (note, *summary.notes), _without(summary._absent, "notes")
    return replace(summary, at=tuple(rows or summary.at), notes=notes, _absent=absent)


def _without(keys: tuple[str, ...], key: str) -> tuple[str, ...]:
    return tuple(other for other in keys if other != key)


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

    def attempt(self, figure: Callable[[], T]) -> T | None:
        """A figure; or None, with the reason as a note."""
        try:
            return figure()
        except LimitError as error:
            self.notes.append(f"{str(error)[0].upper()}{str(error)[1:]}")
            return None

    def summary(self) -> Summary:
        if Measure.AVAILABILITY in self.measures:  # there are two curves, and either may be missing
            no_life = Summary(self.design.unit_counts, at=tuple(Row(time, None, None) for time in self.times))
            summary = self.with_availability(self.attempt(partial(self.life, self.attempt, self.attempt)) or no_life)
        else:  # without its one curve there is no answer; a moment that is missing draws a warning
            summary = self.life(lambda figure: figure(), moments.if_possible)
        if Measure.LONG_RUN not in self.measures:
            return summary
        steady = (
            None if self.design.axis == "q" else self.attempt(lambda: long_run(solved(self.design, Measure.LONG_RUN)))
        )
        in_the_end = steady.unavailability if steady else None
        over_mission = self.over_mission(summary) if Measure.AVAILABILITY in self.measures else in_the_end
        summary = replace(summary, long_run=steady, _over_mission=over_mission)
        if not has_pfd(self.design):
            return replace(summary, notes=tuple(self.notes), _absent=("pfd_avg",))
        pfd_avg = over_mission if self.design.mission else in_the_end
        return replace(summary, pfd_avg=pfd_avg, notes=tuple(self.notes), _absent=())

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
        down = self.attempt(self.unavailabilities)
        with budget.share(0.5):
            means = down and self.attempt(self.mean_unavailabilities)
        rows = tuple(
            replace(row, unavailability=at_once, mean_unavailability=on_average, _absent=("bounds",))
            for row, at_once, on_average in zip(summary.at, down or missing, means or missing)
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
            summaries[name] = figures_of(design, (usual[design.axis] if at is None else design.asked_times(at)) or [])
    return summaries


def marked_times(designs: Mapping[str, Design], summaries: Mapping[str, Summary], asked: bool) -> list[float]:
    """The times that the user chose, by `at` or by a mission."""
    chosen = (summaries[name].at for name, design in designs.items() if asked or design.asked_times(None))
    return [row.t for row in next((rows for rows in chosen if rows and rows[0].t is not None), ()) if row.t is not None]
