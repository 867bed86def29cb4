"""A sweep as one table."""

from collections.abc import Mapping

from netrel.model.design import Design
from netrel.output.columns import Column, numbers, percents, table_of
from netrel.output.digits import listing, number
from netrel.output.labels import span_words
from netrel.output.pages import Table
from netrel.output.terms import common_terms, terms_of
from netrel.output.time_units import TimeUnit, reader_unit
from netrel.questions.compare.lead import RangeFinding
from netrel.questions.summary import tables
from netrel.questions.summary.sentences import cost_range
from netrel.questions.summary.supply_words import supply_columns
from netrel.questions.sweep.rows import (
    SweepRow,
    availabilities,
    cheapest,
    figures_shown,
    is_over_mission,
    simulated_downtimes,
)
from netrel.solve.measures import Measure, has_pfd, measures_of
from netrel.verdicts.findings import LongRunFinding

_CROWDED = 1e-7  # a failure probability below which a percentage is too long to read


def _by_ranges(finding: RangeFinding, names: dict[str, str]) -> str:
    how = "simulated" if finding.simulated else "by bounds" if finding.apart else "by upper bounds"
    return f"{names.get(finding.verdict, 'too close')} ({how})"


def _more_reliable(row: SweepRow, names: dict[str, str], unit: TimeUnit) -> str:
    assert row.verdict is not None
    if row.by_ranges and not row.proved:
        return _by_ranges(row.by_ranges, names)
    crossings = f" at {listing([number(x / unit.size, 4) for x in row.crossings])}" if row.crossings else ""
    return names.get(row.verdict, row.verdict) + crossings + ("" if row.proved else " (not proved)")


def _winner(finding: LongRunFinding | None, names: dict[str, str]) -> str:
    return names.get(finding.verdict, finding.verdict) + ("" if finding.proved else " (not proved)") if finding else "-"


def _less_down(row: SweepRow, names: dict[str, str]) -> str:
    return _by_ranges(row.by_ranges, names) if row.by_ranges and not row._less_down else _winner(row._less_down, names)


def _reliability_columns(rows: list[SweepRow], designs: Mapping[str, Design]) -> list[Column]:
    columns = []
    for t, design in {point.t: designs[row.design] for row in rows for point in row.at}.items():
        points = [next((point for point in row.at if point.t == t), None) for row in rows]
        chances = [(point.reliability, point.unreliability) if point else (None, None) for point in points]
        terms, over = terms_of(design), span_words(t, design)
        is_inexact = any(point and point.unreliability_bounds for point in points)
        if is_inexact or any(fails and fails < _CROWDED for _, fails in chances):
            columns.append(Column(terms.fails + over, tables.cells_at(list(zip(rows, points)), "unreliability")))
        else:
            columns.append(Column(terms.works + over, percents(chances)))
    return columns


def _availability_columns(rows: list[SweepRow], designs: Mapping[str, Design], unit: TimeUnit) -> list[Column]:
    chances, first = availabilities(rows, designs), next(iter(designs.values()))
    if any(simulated_downtimes(rows, designs)):
        return [_downtime_column(rows, designs)]
    if any(map(has_pfd, designs.values())):
        return tables.pfd_columns([own.fails if own else None for own in chances], _downtime_title(designs))
    if is_over_mission(designs):
        return tables.availability_columns(chances, first, "availability over the mission")
    return [*tables.availability_columns(chances, first), tables.mtbf_column(rows, unit)]


def _downtime_title(designs: Mapping[str, Design]) -> str:
    if not is_over_mission(designs):
        return common_terms(designs.values()).long_run
    return f"{'PFDavg' if any(map(has_pfd, designs.values())) else 'unavailability'} over the mission"


def _downtime_column(rows: list[SweepRow], designs: Mapping[str, Design]) -> Column:
    exact = numbers([own.fails if own else None for own in availabilities(rows, designs)], 4)
    return Column(_downtime_title(designs), tables.with_ranges(exact, simulated_downtimes(rows, designs)))


def _cost_columns(rows: list[SweepRow], unit: TimeUnit) -> list[Column]:
    least = set(map(id, cheapest(rows)))
    return [tables.cost_column(rows, unit), Column("", ["least" if id(row) in least else "" for row in rows])]


def least_costs(rows: list[SweepRow], designs: Mapping[str, Design]) -> list[str]:
    """Where each design's upkeep is cheapest. If that is at an end of the first parameter's range, it may go on."""
    unit, lines = reader_unit(designs.values(), [point.t for point in rows[0].at]), []
    for row in cheapest(rows):
        where = listing([f"{name} = {typed}" for name, typed in zip(row.parameters, row._typed)])
        seen, (first, value) = cost_range(row), next(iter(row.parameters.items()))
        cost = seen.in_units_of(1 / unit.size).words(f" {unit.per}") if seen else ""
        cost = cost or f"{number((row._cost_rate or 0) * unit.size, 4)} {unit.per}"
        values = {other.parameters[first] for other in rows}
        is_at_an_end = len(values) > 2 and value in (min(values), max(values))
        more = " That is an end of the sweep, so it may cost less beyond." if is_at_an_end else ""
        lines.append(f"The upkeep of {row.design} costs the least at {where}: {cost}.{more}")
    return lines


def _so_far_columns(rows: list[SweepRow], designs: Mapping[str, Design]) -> list[Column]:
    """The mean unavailability up to each time that was asked."""
    what, first = "PFDavg" if any(map(has_pfd, designs.values())) else "unavailability", next(iter(designs.values()))
    points = [{point.t: point for point in row.at} for row in rows]
    by_time = {t: [(row, own.get(t)) for row, own in zip(rows, points)] for t in points[0]}
    return [
        Column(what + span_words(t, first), tables.cells_at(x, "mean_unavailability", 3)) for t, x in by_time.items()
    ]


def table(rows: list[SweepRow], designs: Mapping[str, Design], has_asked_times: bool) -> Table:
    unit = reader_unit(designs.values(), [point.t for point in rows[0].at])
    names = dict(zip(("first", "second"), designs))
    columns = [Column("design", [row.design for row in rows])]
    columns += [Column(name, [row._typed[i] for row in rows]) for i, name in enumerate(rows[0].parameters)]
    columns += supply_columns([row.supply for row in rows])
    columns.append(Column("delivers more", [_winner(row._delivers_more, names) for row in rows]))
    better = "meets the demand more" if any(row._delivers_more for row in rows) else "better"
    if "unavailability" in figures_shown(rows, designs):
        columns += _availability_columns(rows, designs, unit)
        columns += _so_far_columns(rows, designs) if has_asked_times else []
        columns += _cost_columns(rows, unit)
        return table_of([*columns, Column(better, [_less_down(row, names) for row in rows])])
    columns += [*_reliability_columns(rows, designs), *tables.life_columns(rows, list(designs.values()), unit)]
    if any(Measure.AVAILABILITY in measures_of(design) for design in designs.values()):
        columns += [_downtime_column(rows, designs), *_cost_columns(rows, unit)]
    if rows[0].verdict:
        columns.append(Column(better, [_more_reliable(row, names, unit) for row in rows]))
    return table_of(columns)
