"""The figures that `netrel eval` gives for a design."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from netrel import budget
from netrel.api.network import Networks, designs_of
from netrel.designs import availability, moments
from netrel.designs.availability import LongRun
from netrel.designs.bounds import Figure, failure_bounds, is_close, life_bounds, life_range
from netrel.designs.curves import all_curves
from netrel.designs.design import Design
from netrel.designs.enclosure import Enclosure
from netrel.designs.formula import polynomial_of, signature_if_small
from netrel.designs.quantiles import quantiles, round_times
from netrel.errors import BadValue, LimitError
from netrel.model.blocks import count_of
from netrel.numerics.logs import Array
from netrel.output import uptime
from netrel.output.digits import listing, number, reliability
from netrel.output.exports import Record, by_time, plain
from netrel.output.labels import (
    LIFE,
    amounts,
    at_words,
    axis_label,
    duration,
    in_units,
    life_label,
    time_cell,
    works_word,
)
from netrel.output.pages import Page, Table
from netrel.questions.result import OfSeveralDesigns
from netrel.running import relative_tolerance

if TYPE_CHECKING:
    from netrel.pictures.panels import Panel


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
    _absent: tuple[str, ...] = ("long_run", "notes")  # the keys that do not apply


def figures_of(design: Design, times: Sequence[float]) -> Summary:
    """Every figure that can be had. Where a design is repaired or enclosed, one that cannot is None, with a note."""
    with budget.question():
        if design.uptime.enclosure is None:
            return _figures(design, times)
        ranges: list[tuple[float, float]] = []
        if not availability.obstacle(design):
            with budget.share(0.6):
                low, high = failure_bounds(design, _evaluated_at(design, times))
            ranges = list(zip(low.tolist(), high.tolist()))
        summary = _figures(design, times)
    if not design.uptime.is_enclosed:
        return summary
    rows = [replace(row, bounds=pair, _absent=row._absent[:-1]) for row, pair in zip(summary.at, ranges)]
    within = f"{relative_tolerance.get():g}, relative"
    note = f"Its graph is too wide to solve exactly. It is enclosed: each figure given is within {within}."
    return replace(summary, at=tuple(rows or summary.at), notes=(note, *summary.notes), _absent=summary._absent[:-1])


def _evaluated_at(design: Design, times: Sequence[float]) -> Array:
    return np.zeros(1) if design.axis == "fixed" else design.times(times)


def _known(values: Iterable[float]) -> list[Any]:
    return [None if math.isnan(value) else float(value) for value in values]


def _close_tails(enclosure: Enclosure, t: Array) -> Array:
    """The reliability and the failure probability, or NaN where the bounds that were reached are not close."""
    with budget.share(0):
        found = enclosure.bounds(t)
    return np.where(np.array(found.gaps) <= relative_tolerance.get(), np.exp(found.middle), np.nan)


def _enclosed_figures(design: Design, enclosure: Enclosure, times: Sequence[float]) -> Summary:
    t = _evaluated_at(design, times)
    columns = np.r_[_close_tails(enclosure, t), np.full((2, len(t)), np.nan)]
    if design.axis == "fixed":
        return Summary(design.unit_counts, at=(Row(None, *_known(columns[:2, 0])),))
    close = ~np.isnan(columns[:2]).any(axis=0)
    with budget.share(0.5):
        columns[2:, close] = all_curves(design, t[close])[2:]
    rows = tuple(Row(time, *_known(values)) for time, values in zip(times, columns.T))
    figures: dict[str, Figure] = {
        "b10": lambda case: quantiles(case, [0.1])[0],
        "median": lambda case: quantiles(case, [0.5])[0],
        "mean": moments.mean,
    }
    life: dict[str, Any] = {}
    notes: list[str] = []
    for i, (key, figure) in enumerate(figures.items() if design.axis == "time" else ()):
        with budget.turn(i, len(figures)):
            low, high = life_bounds(design, figure)
        if is_close(low, high):
            life[key] = float(low + high) / 2
        else:
            notes.insert(0, f"Its {LIFE[key]} is {life_range(low, high)}.")
    return Summary(design.unit_counts, at=rows, notes=tuple(notes), **life)


def _figures(design: Design, times: Sequence[float]) -> Summary:
    if not (design.renewed or design.repaired):
        return _life_figures(design, times)
    notes: list[str] = []

    def attempt(figure: Callable[[], Any]) -> Any:
        try:
            return figure()
        except LimitError as error:
            notes.append(f"{str(error)[0].upper()}{str(error)[1:]}")
            return None

    def unavailabilities() -> list[float | None]:
        availability.check(design)
        if (enclosure := design.uptime.enclosure) and not enclosure.is_exact:
            return _known(_close_tails(enclosure, t)[1])
        return np.exp(availability.logs(design, t)[1]).tolist()

    if design.repaired:
        summary = _life_figures(design, times)
    else:
        t = design.times(times)
        summary = attempt(lambda: _life_figures(design, times, attempt))
        summary = summary or Summary(design.unit_counts, at=tuple(Row(time, None, None) for time in times))
        down = attempt(unavailabilities)
        with budget.share(0.5):
            means = down and attempt(lambda: availability.mean_unavailability(design, t).tolist())
        columns = zip(summary.at, down or [None] * len(t), means or [None] * len(t))
        rows = tuple(
            replace(row, unavailability=u, mean_unavailability=m, _absent=("bounds",)) for row, u, m in columns
        )
        summary = replace(summary, at=rows)
    long_run = attempt(lambda: availability.long_run(design)) if design.axis != "q" else None
    return replace(summary, long_run=long_run, notes=tuple(notes), _absent=())


def _life_figures(design: Design, times: Sequence[float], attempt: Callable[..., Any] | None = None) -> Summary:
    """Where no unit has a lifetime there is one row, whose `t` is None."""
    if design.enclosure and design.is_enclosed:
        return _enclosed_figures(design, design.enclosure, times)
    if design.axis == "fixed":
        s, f = (math.exp(values[0]) for values in design.survival.logs(np.zeros(1)))
        return Summary(design.unit_counts, at=(Row(None, s, f),))
    columns = (values.tolist() for values in all_curves(design, design.times(times)))
    rows = tuple(Row(t, s, f, pdf, None if math.isnan(h) else h) for t, s, f, pdf, h in zip(times, *columns))
    if design.axis == "q":
        return Summary(design.unit_counts, at=rows)
    middle_and_tenth = partial(quantiles, design, [0.5, 0.1])
    found = attempt(middle_and_tenth) if attempt else middle_and_tenth()
    median, b10 = (None, None) if found is None else found.tolist()
    mean, std = (
        attempt(partial(moment, design)) if attempt else moments.if_possible(moment, design)
        for moment in (moments.mean, moments.std)
    )
    return Summary(design.unit_counts, mean, std, median, b10, rows)


def summaries_of(designs: Mapping[str, Design], at: Any, lenient: bool = False) -> dict[str, Summary]:
    """If `lenient`, a design that mixes lifetimes with unknown laws gets only its count of units."""
    usable = {name: design for name, design in designs.items() if not lenient or design.evaluable}
    axes: dict[str, list[Design]] = {}
    for design in usable.values():
        axes.setdefault(design.axis, []).append(design)
    if at is not None and {"time", "q"} <= axes.keys():
        raise BadValue(
            "some designs are evaluated at times and others at q, so one list cannot serve. Name fewer designs."
        )
    missions = list(dict.fromkeys(design.mission for design in axes.get("time", ()) if design.mission))
    usual: dict[str, Any] = {
        axis: missions if axis == "time" and missions else round_times(alike)
        for axis, alike in axes.items()
        if at is None
    }
    summaries = {name: Summary(design.unit_counts) for name, design in designs.items()}
    for i, (name, design) in enumerate(usable.items()):
        with budget.turn(i, len(usable)):
            summaries[name] = figures_of(design, (usual[design.axis] if at is None else design.asked_times(at)) or [])
    return summaries


def marked_times(designs: Mapping[str, Design], summaries: Mapping[str, Summary], asked: bool) -> list[float]:
    """The times that the user chose, by `at` or by a mission."""
    chosen = (summaries[name].at for name, design in designs.items() if asked or design.asked_times(None))
    return [row.t for row in next((rows for rows in chosen if rows and rows[0].t is not None), ()) if row.t is not None]


def size_notes(design: Design) -> list[str]:
    counts = (str(count_of(block)) for block in design.parts)
    truncated = list(dict.fromkeys(count for count in counts if count.startswith("zero-truncated")))
    return [f"Its random size is never 0: {listing(truncated[:3])}. `zero: true` allows 0."] * bool(truncated)


def headline(name: str, design: Design, summary: Summary, at_chosen_times: bool) -> list[str]:
    """One design's answer, in a sentence for each figure that matters."""
    lines = uptime.long_run_lines(summary.long_run, design) if summary.long_run else []
    other = "an unavailability" if design.repaired or design.renewed else "a failure probability"
    for row in summary.at[:3] if at_chosen_times or design.axis == "fixed" else ():
        when = at_words(row.t, design)
        if row.reliability is not None:
            lines.append(
                f"{name} has {'a failure probability' if design.renewed else other} of "
                f"{number(row.unreliability, 4)}{when}: "
                f"its {works_word(design)} is {reliability(row.reliability, row.unreliability)}."
            )
        elif row.bounds:
            lines.append(f"{name} has {other} {_between(row.bounds)}{when}.")
    if summary.mean is not None:
        lines.append(f"The {life_label('mean', [design])} of {name} is {duration(summary.mean, design, 4)}.")
    return [*lines, *summary.notes] or [f"{name} uses {amounts(summary.units)}. Its reliability depends on their laws."]


def _between(bounds: tuple[float, float] | None) -> str:
    """Rounded outward."""
    assert bounds is not None
    low, high = (
        Context(9, rounding).create_decimal_from_float(x) for x, rounding in zip(bounds, (ROUND_FLOOR, ROUND_CEILING))
    )
    return f"between {float(low):.9g} and {float(high):.9g}"


def _repair_page(head: list[str], design: Design, summary: Summary) -> Page:
    head += uptime.long_run_lines(summary.long_run, design) if summary.long_run else []
    if summary.mean is not None:
        head.append(f"The mean time to its first failure is {duration(summary.mean, design)}.")
    header = [axis_label(design), "no failure yet", "failure probability", "unavailability", "mean unavailability"]
    rows = [
        [
            time_cell(r.t),
            reliability(r.reliability, r.unreliability),
            *map(number, (r.unreliability, r.unavailability, r.mean_unavailability)),
        ]
        for r in summary.at
    ]
    return [[*head, *summary.notes], _with_bounds(Table(header, rows, 0), summary, "unavailability")]


def _with_bounds(table: Table, summary: Summary, figure: str) -> Table:
    if not any(row.bounds for row in summary.at):
        return table
    rows = [[*cells, _between(row.bounds)] for cells, row in zip(table.rows, summary.at)]
    return Table([*table.header, f"{figure} lies"], rows, 0)


def _figures_page(name: str, design: Design, summary: Summary) -> Page:
    head = [f"{name} uses {amounts(summary.units)}."]
    head += size_notes(design)
    if design.renewed:
        return _repair_page(head, design, summary)
    if design.axis == "fixed":
        s, f = summary.at[0].reliability, summary.at[0].unreliability
        other = "unavailability" if design.repaired else "failure probability"
        if f is not None:
            head.append(f"Its {works_word(design)} is {reliability(s, f, 10)}, and its {other} is {number(f)}.")
        head += [*summary.notes, *(f"Its {other} lies {_between(row.bounds)}." for row in summary.at if row.bounds)]
        return [head + (uptime.long_run_lines(summary.long_run, design) if summary.long_run else [])]
    if design.axis == "q":
        head.append("Some law is unknown, so q, the probability that such a unit has failed, stands for time.")
    else:
        cells = {key: f"{number(getattr(summary, key))} {design.time_unit}".strip() for key in LIFE}
        cells["mean"] = duration(summary.mean, design)
        figures = ", ".join(f"{LIFE[key]} {cell}" for key, cell in cells.items())
        head += [f"{figures[0].upper()}{figures[1:]}."] * any(getattr(summary, key) is not None for key in LIFE)
    rows = [
        [time_cell(r.t), reliability(r.reliability, r.unreliability), *map(number, (r.unreliability, r.pdf, r.hazard))]
        for r in summary.at
    ]
    header = [axis_label(design), "reliability", "failure probability", "density", "hazard"]
    return [[*head, *summary.notes], _with_bounds(Table(header, rows, 0), summary, "failure probability")]


def _formula_page(design: Design) -> Page:
    polynomial, signature = polynomial_of(design), signature_if_small(design)
    page: Page = [["With each name standing for the reliability of that unit,", f"  R = {polynomial}"]]
    if signature is None:
        return [*page, "The survival signature is too large to list."]
    rows = [[*map(str, working), str(share)] for working, share in signature.items() if share]
    header = [*(f"working {kind}" for kind in polynomial.kinds), "chance that it works"]
    return [*page, "Survival signature (rows that are 0 are left out):", Table(header, rows, 0)]


def _formula_record(design: Design) -> Record:
    polynomial, signature = polynomial_of(design), signature_if_small(design)
    return {
        "kinds": polynomial.kinds,
        "polynomial": str(polynomial),
        "terms": [{"powers": powers, "coefficient": c} for powers, c in polynomial.terms.items()],
        "signature": signature and [{"working": working, "probability": p} for working, p in signature.items()],
    }


def side_by_side(designs: Mapping[str, Design], by_name: Mapping[str, Summary]) -> Table:
    """The figures of some designs, with a column for each."""
    names = list(designs)
    summaries = [by_name[name] for name in names]
    kinds = list(dict.fromkeys(kind for summary in summaries for kind in summary.units))
    rows = [[f"units: {kind}", *(number(summary.units.get(kind, 0)) for summary in summaries)] for kind in kinds[:12]]
    if len(kinds) > 12:
        rows.append(
            [
                f"units: {len(kinds) - 12:,} more kinds",
                *(number(sum(s.units.get(k, 0) for k in kinds[12:])) for s in summaries),
            ]
        )
    if timed := [design for design in designs.values() if design.timed and design.evaluable]:
        rows += [
            [in_units(life_label(key, timed), timed[0]), *(number(getattr(s, key)) for s in summaries)] for key in LIFE
        ]
    cells: dict[str, dict[str, str]] = {}
    for name, summary in zip(names, summaries):
        for row in summary.at:
            label = works_word(designs[name]) + at_words(row.t, designs[name])
            cells.setdefault(label, {})[name] = reliability(row.reliability, row.unreliability)
        if found := summary.long_run:
            label = "PFDavg" if uptime.is_tested(designs[name]) else "long-run unavailability"
            cells.setdefault(label, {})[name] = number(found.unavailability)
            if found.downtime_per_year is not None:
                cells.setdefault("downtime", {})[name] = uptime.downtime(found)
    rows += [[label, *(values.get(name, "-") for name in names)] for label, values in cells.items()]
    return Table(["", *names], rows)


@dataclass(repr=False, eq=False)
class Evaluation(OfSeveralDesigns):
    """The figures of some designs, by name."""

    designs: dict[str, Summary]
    _designs: dict[str, Design]
    _formula: bool
    _asked: bool  # whether the times were given

    def _page(self) -> Page:
        page: Page = []
        for name, design in self._designs.items():
            page += _figures_page(name, design, self.designs[name])
            page += _formula_page(design) if self._formula else []
        return page

    def _record(self) -> Record:
        record = plain(self.designs)
        for name, design in self._designs.items() if self._formula else ():
            record[name]["formula"] = _formula_record(design)
        return {"designs": record}

    def _rows(self) -> Iterator[Record]:
        return (row for name, summary in self.designs.items() for row in by_time(summary, design=name))

    def _panels(self) -> list["Panel"]:
        from netrel.pictures import life_curves

        return life_curves.panels(self._designs, at=marked_times(self._designs, self.designs, self._asked))


def summarize(networks: Networks, at: ArrayLike | None = None, *, formula: bool = False) -> Evaluation:
    """Give the figures of `netrel eval`: the life, and the reliability and hazard at some times.

    Parameters
    ----------
    networks : Network, list of them, or mapping such as a Spec
        The designs.
    at : number, text or list of them, optional
        The times, or values of q where a law is unknown. By default, round ones that span the life.
    formula : bool, default False
        Also show the exact polynomial and the survival signature.

    Returns
    -------
    Evaluation
        Its `designs` has, for each name, the keys of the JSON as attributes.

    Examples
    --------
    >>> import netrel
    >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
    >>> round(netrel.summarize(x, at=100).designs["x"].at[0].reliability, 6)
    0.904837
    """
    designs = designs_of(networks)
    with budget.if_chosen():
        return Evaluation(summaries_of(designs, at), designs, formula, at is not None)
