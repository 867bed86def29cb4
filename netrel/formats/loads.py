"""A load profile: a table with a row for each period, such as an hour, and the demand in it."""

import math
import re
from collections.abc import Sequence
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any, NamedTuple

from netrel.formats import assemblies
from netrel.formats.tables import fields
from netrel.formats.tables.amounts import Amounts, unit_of
from netrel.formats.tables.cells import has_digits, looks_numeric
from netrel.formats.tables.options import Choice, Options
from netrel.formats.tables.reader import TableReader, find_header, position_of
from netrel.formats.tables.sheets import SPACES, Sheet
from netrel.formats.tables.table import no_header, read_sheets, table_under, titles_of
from netrel.laws.capacities import Demand, conversion
from netrel.model.table_notes import TableNote

_WEIGHTS = re.compile(r"(?i)\b(?:duration|weight|probability|prob|share|frequency|count|hours|days)\b")
_SUMMARY = re.compile(r"(?i)(?:annual |yearly )?(?:average|avg|mean|median|peak|max(?:imum)?|min(?:imum)?|energy)\b")
_FEWEST_SUMMED, _MOST_SUMMARIES = 4, 12  # rows


class Load(NamedTuple):
    demand: Demand
    unit: str
    periods: int
    note: TableNote

    def as_plain(self) -> tuple[Any, ...]:
        return astuple(self.demand), self.unit, self.periods, astuple(self.note)

    @staticmethod
    def from_plain(data: tuple[Any, ...]) -> "Load":
        return Load(Demand(*data[0]), data[1], data[2], TableNote.from_tuple(data[3]))


def _ways_to_read(path: Path, options: Options) -> list[Sheet]:
    """A title with one number on each line under it is one column, whatever spaces and commas they have."""
    sheets = read_sheets(path, options.sheet)
    rows = [row.cells for row in sheets[-1].top if not row.comment] if sheets[-1].separator == SPACES else []
    has_one_each = all(looks_numeric(first) and not any(map(looks_numeric, rest)) for first, *rest in rows[1:])
    if len(rows) > 1 and has_one_each and not re.search("[;,|]", "".join(rows[0])):
        return sheets if "\t" in sheets[-1].source.text else [Sheet(sheets[-1].source, "\t")]
    return sheets


def _with_the_only_column(sheets: list[Sheet], options: Options) -> Options:
    """A table of one column needs no word of which it is."""
    first = next((row for row in sheets[0].top if not row.comment), None)
    if options.columns or first is None or len(first.cells) != 1 or looks_numeric(first.cells[0]):
        return options
    return replace(options, columns=(("demand", Choice(first.cells[0])),))


def _open(path: Path, options: Options, unit: str) -> TableReader:
    sheets = _ways_to_read(path, options)
    options = _with_the_only_column(sheets, options)
    if (found := find_header(sheets, [[fields.DEMAND]], options, "")) is None:
        named = options.choice("demand")
        problem = f"there is no column {named.column!r}." if named else "no column is titled load or demand."
        raise no_header(sheets, problem, "The file needs a row of titles. Name the one to use, as in `column: MW`.")
    titles = titles_of(found[1].cells)
    at = position_of(fields.DEMAND, titles, options) or 0
    options = replace(options, columns=(("demand", Choice(titles[at], unit)),))
    return TableReader(table_under(*found, [at], options.hidden_rows), options, "")


def _summaries(reader: TableReader, amounts: Amounts) -> list[int]:
    """The rows that are no periods: a total, a peak or the like, by its name; and an unnamed sum near the end."""
    labels: Sequence[str] = next((column.cells for column in reader.free_columns()), ())
    names = {cell for cell in set(labels) if assemblies.says_total(cell) or _SUMMARY.match(cell)}
    found = {row for row in reader.rows if labels[row] in names} if names else set()
    if len(found) > _MOST_SUMMARIES or len(reader.rows) <= _MOST_SUMMARIES:  # such a name is then a kind of period
        found = {row for row in found if assemblies.says_total(labels[row])}
    periods = [(row, x.value) for row in reader.rows if row not in found and (x := amounts.at(row))]
    floats = [float(value) for _, value in periods]
    for count in range(max(_FEWEST_SUMMED, len(periods) - _MOST_SUMMARIES), len(periods)):
        (row, value), above = periods[count], floats[:count]
        if value > max(above) and math.isclose(value, sum(above), rel_tol=1e-4):
            found.add(row)
    return sorted(found)


def read_load(path: Path, file: str, options: Options, unit: str) -> Load:
    """`file` is the path as the spec gives it, and `unit` is that of the demands if the spec gives one."""
    reader = _open(path, options, unit)
    numbers, table, others = reader.take_numbers(fields.DEMAND), reader.table, reader.free_columns()
    assert numbers is not None
    for column in (column for column in others if _WEIGHTS.search(column.title) and has_digits(column.cells)):
        table.warn(
            table.header_line,
            f"{column.title!r} is not used: every row counts as one period. "
            "To weigh the demands, write them as `demand: {table: {100: 0.6, 60: 0.4}}`.",
        )
    summaries = _summaries(reader, numbers)
    reader.warn_of_rows(summaries, "this row sums up the others, so it is left out", "Delete it to be sure.")
    reader.leave_out(summaries, "total")
    amounts = []
    for row in reader.rows:
        if (amount := numbers.at(row)) is None:
            raise table.error(
                table.lines[row], f"this row's {numbers.column.title} is blank. Fill it in, or delete it."
            )
        amounts.append(amount)
    if not amounts:
        raise table.error(None, "the table has no demands. Add a row under its header.")
    first, *rest = numbers.units
    factors = {own: conversion(own, first) if own and first else None for own in rest}
    if None in factors.values():
        units = " and ".join(own or "no unit" for own in numbers.units)
        raise table.error(table.header_line, f"the demands are in {units}. Give them all in one unit.")
    values = (amount.value * (factors.get(unit_of(amount)) or 1) if rest else amount.value for amount in amounts)
    demand = Demand.of((value, 1) for value in values)
    if len(amounts) > _MOST_SUMMARIES and demand.peak > 0.45 * demand.mean * len(amounts):
        table.warn(table.header_line, "one row has about half of all the demand, or more. If it is a total, delete it.")
    return Load(demand, first, len(amounts), reader.note(file))
