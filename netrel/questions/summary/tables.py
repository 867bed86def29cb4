"""Figures in tables. Each column is one figure, in one unit."""

import math
from collections.abc import Iterable, Mapping, Sequence

from netrel.model.design import Design
from netrel.output import uptime
from netrel.output.columns import Column, numbers, percents, table_of
from netrel.output.digits import number, rounded
from netrel.output.labels import LIFE, life_label, span_words, time_column, timed_one
from netrel.output.pages import Table
from netrel.output.terms import common_terms, terms_of
from netrel.output.time_units import TimeUnit
from netrel.questions.summary.figures import Row, Summary
from netrel.questions.summary.inexact import Range, tighter
from netrel.questions.summary.main_figure import Chances, Kind, MainFigure, chances_in, range_in
from netrel.questions.summary.sentences import between, cost_range, never_restored
from netrel.questions.summary.supply_words import supply_columns
from netrel.solve.measures import Measure, has_pfd, is_maintained, main_measure, measures_of

_MOST_KINDS = 12  # in a table of several designs
_FAR_TAIL = 1e-4  # a reliability that a percentage would show as nothing
_DECIMALS_OVER_TIME = 6  # of a percentage, in a column that runs from new to old


def with_ranges(cells: Sequence[str], ranges: Iterable[Range | None]) -> list[str]:
    """A figure that is missing shows its range, if it has one."""
    return [own.cell() if own and cell == "-" else cell for cell, own in zip(cells, ranges)]


def cells_at(rows: Sequence[tuple[Summary, Row | None]], key: str, digits: int = 4) -> list[str]:
    """One figure of some rows, each of which comes with its design's summary."""

    def range_of(summary: Summary, row: Row) -> Range | None:
        seen = summary.simulated and summary.simulated.row_at(row.t)
        return tighter(getattr(row, f"{key}_bounds", None), getattr(seen, key, None))

    exact = numbers([getattr(row, key, None) for _, row in rows], digits)
    return with_ranges(exact, (range_of(summary, row) if row else None for summary, row in rows))


def cost_column(summaries: Sequence[Summary], unit: TimeUnit) -> Column:
    exact = numbers([None if x._cost_rate is None else x._cost_rate * unit.size for x in summaries], 4)
    ranges = (own and own.in_units_of(1 / unit.size) for own in map(cost_range, summaries))
    return Column(f"upkeep {unit.per}", with_ranges(exact, ranges))


def over_time(design: Design, summary: Summary, unit: TimeUnit) -> Table | str:
    """One design, with a row for each time; or nothing, if it has no figure at any."""
    rows, terms = summary.at, terms_of(design)
    chances = [(row.reliability, row.unreliability) for row in rows]
    if any(works and works < _FAR_TAIL for works, _ in chances):
        reliabilities = numbers([works for works, _ in chances], 4)
    else:
        reliabilities = percents(chances, _DECIMALS_OVER_TIME if len(rows) > 1 else 13)
    columns = [
        time_column([row.t for row in rows], design),
        Column(terms.works, reliabilities),
        Column(terms.fails, cells_at([(summary, row) for row in rows], "unreliability")),
    ]
    if Measure.AVAILABILITY in measures_of(design):
        now, so_far = ("PFD", "PFDavg so far") if has_pfd(design) else ("unavailability", "its mean so far")
        place = len(columns) if main_measure(design) is Measure.RELIABILITY else 1
        columns[place:place] = [
            Column(now, cells_at([(summary, row) for row in rows], "unavailability")),
            Column(so_far, cells_at([(summary, row) for row in rows], "mean_unavailability")),
        ]
        if not has_pfd(design):
            columns.append(Column("expected failures", cells_at([(summary, row) for row in rows], "expected_failures")))
    elif design.axis == "time":
        hazards = [row.hazard and row.hazard * unit.size for row in rows]
        columns.append(Column(unit.rate_label("hazard"), numbers(hazards, 4)))
    if any(row.graph_bounds for row in rows):
        columns.append(Column(f"{terms.leading_fails} lies", [between(row.bounds) for row in rows]))
    return table if len((table := table_of(columns, labels=0)).header) > 1 else ""


def _downtimes(fails: Sequence[float | None]) -> list[str]:
    """With the digits that tell them apart."""
    distinct = len({number(down, 4) for down in fails})
    for digits in (2, 3, 4):
        if len(set(cells := ["-" if down is None else uptime.downtime(down, digits) for down in fails])) >= distinct:
            break
    return cells


def pfd_columns(pfds: Sequence[float | None], title: str = "PFDavg") -> list[Column]:
    """The digits keep each in its band."""
    for digits in range(3, 10):
        cells = numbers(pfds, digits)
        if all(pfd is None or uptime.sil(float(cell)) == uptime.sil(pfd) for pfd, cell in zip(pfds, cells)):
            break
    bands = ["-" if pfd is None else str(uptime.sil(pfd) or "none") for pfd in pfds]
    factors = numbers([None if pfd is None else uptime.risk_reduction(pfd) for pfd in pfds])
    return [Column(title, cells), Column("SIL band", bands), Column("risk reduction factor", factors)]


def availability_columns(
    chances: Sequence[Chances | None], design: Design, title: str = "availability"
) -> list[Column]:
    fails = [own.fails if own else None for own in chances]
    shares = Column(title, percents([own or (None, None) for own in chances]))
    is_tiny = any(down and uptime.downtime(down).startswith("under") for down in fails)
    if is_tiny or not uptime.has_a_clock(design):
        return [shares, Column("unavailability", numbers(fails))]
    return [shares, Column("downtime a year", _downtimes(fails))]


def life_columns(summaries: Sequence[Summary], designs: Sequence[Design], unit: TimeUnit, *keys: str) -> list[Column]:
    def cells(key: str) -> list[str]:
        ranges = (tighter(None, getattr(summary.simulated, key, None)) for summary in summaries)
        exact = numbers([unit.of(getattr(summary, key)) for summary in summaries], 4)
        return with_ranges(exact, (own and own.in_units_of(unit.size) for own in ranges))

    return [Column(unit.label(life_label(key, designs)), cells(key)) for key in keys or LIFE]


def mtbf_column(summaries: Sequence[Summary], unit: TimeUnit) -> Column:
    means = [x.long_run.mean_up if x.long_run and x.long_run.frequency else None for x in summaries]
    return Column(unit.label("MTBF"), numbers(list(map(unit.of, means))))


def _against_the_best(values: Sequence[float]) -> Column:
    """How many times the first each other is, with the decimals that tell it from 1."""
    ratios = [value / values[0] if values[0] else math.nan for value in values[1:]]
    nearest = min((ratio - 1 for ratio in ratios if ratio - 1 > 1e-9), default=1.0)
    decimals = 0 if nearest >= 9 else max(1, math.ceil(-math.log10(nearest)))
    if all(ratio < 1e10 for ratio in ratios):
        cells = [f"{rounded(ratio, 3) if ratio > 1000 else ratio:,.{decimals}f}" for ratio in ratios]
    else:
        cells = numbers(ratios, 2)
    return Column("against the best", ["", *(cell if cell == "-" else f"{cell} times" for cell in cells)])


def _inexact_columns(main: MainFigure, summaries: Sequence[Summary], over: str) -> list[Column]:
    """Where some design's figure has only a range, none is given as a ratio or a percentage."""
    names = main.ranking()
    exact = numbers([None if name in main.ranges else main.chances[name].fails for name in names])
    what = "PFDavg" if main.is_pfd else "unavailability" if main.is_an_availability else "failure probability"
    columns = [Column(what + over, with_ranges(exact, map(main.ranges.get, names)))]
    if main.kind is Kind.RELIABILITY and any(is_maintained(design) for design in main.designs.values()):
        rows = [(summary, next((row for row in summary.at if row.t == main.t), None)) for summary in summaries]
        columns.append(Column("expected failures", cells_at(rows, "expected_failures", 3)))
    return columns


def ranked(main: MainFigure) -> Table:
    """The designs by their main figure, the best first."""
    names, designs = main.ranking(), list(main.designs.values())
    summaries, over = [main.summaries[name] for name in names], span_words(main.t, main.timed_design)
    labels = [Column("design", names), *supply_columns([x.supply for x in summaries])]
    if main.kind is Kind.MTTF:
        return table_of([*labels, *life_columns(summaries, designs, main.unit, "mean", "median", "b10")])
    chances = [main.chances[name] for name in names]
    fails = [own.fails for own in chances]
    if main.ranges:
        columns = _inexact_columns(main, summaries, over)
    elif main.is_pfd:
        columns = [*pfd_columns(fails, f"PFDavg{over}"), _against_the_best(fails)]
    elif main.is_an_availability:
        columns = [*availability_columns(chances, main.timed_design, f"availability{over}"), _against_the_best(fails)]
        columns += [mtbf_column(summaries, main.unit)] if main.kind is Kind.LONG_RUN else []
    else:
        terms = common_terms(designs)
        columns = [Column(terms.works + over, percents(chances)), Column(terms.fails, numbers(fails))]
        columns += [_against_the_best(fails), *life_columns(summaries, designs, main.unit, "mean")]
    return table_of([*labels, *columns, cost_column(summaries, main.unit)])


def failures_over_time(designs: Mapping[str, Design], summaries: Mapping[str, Summary]) -> list[str | Table]:
    """Several designs, with a row for each time. Where a wide graph leaves a figure unknown, it has a range."""
    timed = [name for name, design in designs.items() if design.evaluable and summaries[name].at]
    if not timed or len({designs[name].axis for name in timed} - {"fixed"}) > 1:
        return []
    times = list(dict.fromkeys(row.t for name in timed for row in summaries[name].at))
    times = [t for t in times if t is not None] or times
    columns = []
    for name in timed:
        rows = [next((row for row in summaries[name].at if row.t in (t, None)), None) for t in times]
        cells = cells_at([(summaries[name], row) for row in rows], "unreliability")
        is_about_failure = Measure.AVAILABILITY not in measures_of(designs[name])
        if is_about_failure and any(row and row.graph_bounds and row.unreliability is None for row in rows):
            cells = [between(row.bounds) if row else "-" for row in rows]
        columns.append(Column(name, cells))
    first = timed_one(designs[name] for name in timed)
    table = table_of([time_column(times, first), *columns], labels=0)
    what = common_terms(designs.values()).fails.capitalize()
    return [f"{what}:", table] if set(table.header) & set(timed) else []


def downtime_so_far(designs: Mapping[str, Design], summaries: Mapping[str, Summary]) -> list[str | Table]:
    """Several designs' mean unavailabilities from the start, with a row for each time."""
    timed = [name for name, design in designs.items() if Measure.AVAILABILITY in measures_of(design)]
    if not timed:
        return []
    columns = [
        Column(x, cells_at([(summaries[x], row) for row in summaries[x].at], "mean_unavailability")) for x in timed
    ]
    table = table_of([time_column([row.t for row in summaries[timed[0]].at], designs[timed[0]]), *columns], labels=0)
    what = "PFDavg" if any(map(has_pfd, designs.values())) else "Mean unavailability"
    return [f"{what} from the start:", table] if set(table.header) & set(timed) else []


def units_table(summaries: Mapping[str, Summary]) -> Table:
    """How many of each kind each design has."""
    kinds = list(dict.fromkeys(kind for summary in summaries.values() for kind in summary.units))
    groups = {kind: [kind] for kind in kinds[:_MOST_KINDS]}
    if rest := kinds[_MOST_KINDS:]:
        groups[f"{len(rest):,} more kinds"] = rest
    rows = [
        [words, *(number(sum(summary.units.get(kind, 0) for kind in group)) for summary in summaries.values())]
        for words, group in groups.items()
    ]
    return Table(["units", *summaries], rows)


def simulated_long_run(summaries: Sequence[Summary]) -> Column:
    ranges = [range_in(summary, Kind.LONG_RUN, None) for summary in summaries]
    return Column("long-run unavailability", with_ranges(["-"] * len(ranges), ranges))


def all_figures(designs: Mapping[str, Design], by_name: Mapping[str, Summary], unit: TimeUnit) -> list[str | Table]:
    """The life, the long run and the failure probabilities of some designs, as far as they have them."""
    summaries, names = [by_name[name] for name in designs], Column("design", list(designs))
    long_runs = [chances_in(summary, Kind.LONG_RUN, None) for summary in summaries]
    if any(map(has_pfd, designs.values())):
        steady = pfd_columns([own.fails if own else None for own in long_runs], "long-run PFDavg")
    else:
        steady = availability_columns(long_runs, next(iter(designs.values())), "long-run availability")
        steady.append(mtbf_column(summaries, unit))
    tables = [table_of([names, *life_columns(summaries, list(designs.values()), unit)])]
    if (any(own and own.works for own in long_runs) or any(x.simulated for x in summaries)) and not never_restored(
        list(designs.values())
    ):
        tables.append(table_of([names, *steady, simulated_long_run(summaries), cost_column(summaries, unit)]))
    is_timed = any(design.evaluable and design.axis != "fixed" for design in designs.values())
    return [*(x for x in tables if len(x.header) > 1), *(failures_over_time(designs, by_name) if is_timed else [])]
