"""A load profile: a table with a row for each period, such as an hour, and the demand in it."""

import re
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any, NamedTuple

from netrel.formats import assemblies
from netrel.formats.tables import fields
from netrel.formats.tables.amounts import unit_of
from netrel.formats.tables.cells import has_digits, looks_numeric
from netrel.formats.tables.options import Choice, Options
from netrel.formats.tables.reader import TableReader, find_header, position_of
from netrel.formats.tables.sheets import Sheet
from netrel.formats.tables.table import no_header, read_sheets, table_under, titles_of
from netrel.laws.capacities import Demand, conversion
from netrel.model.table_notes import TableNote

_WEIGHTS = re.compile(r"(?i)\b(?:duration|weight|probability|prob|share|frequency|count|hours|days)\b")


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


def _with_the_only_column(sheets: list[Sheet], options: Options) -> Options:
    """A table of one column needs no word of which it is."""
    first = next((row for row in sheets[0].top if not row.comment), None)
    if options.columns or first is None or len(first.cells) != 1 or looks_numeric(first.cells[0]):
        return options
    return replace(options, columns=(("demand", Choice(first.cells[0])),))


def _open(path: Path, options: Options, unit: str) -> TableReader:
    sheets = read_sheets(path, options.sheet)
    options = _with_the_only_column(sheets, options)
    if (found := find_header(sheets, [[fields.DEMAND]], options, "")) is None:
        named = options.choice("demand")
        problem = f"there is no column {named.column!r}." if named else "no column is titled load or demand."
        raise no_header(sheets, problem, "The file needs a row of titles. Name the one to use, as in `column: MW`.")
    titles = titles_of(found[1].cells)
    at = position_of(fields.DEMAND, titles, options) or 0
    options = replace(options, columns=(("demand", Choice(titles[at], unit)),))
    return TableReader(table_under(*found, [at], options.hidden_rows), options, "")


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
    words = {cell for column in others for cell in set(column.cells) if cell[:1].isalpha()}
    totals = set(filter(assemblies.says_total, words))
    reader.leave_out(
        [row for row in reader.rows if any(x.cells[row] in totals for x in others)] if totals else (), "total"
    )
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
    return Load(Demand.of((value, 1) for value in values), first, len(amounts), reader.note(file))
