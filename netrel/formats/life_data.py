"""Life data: a table with a row for each failure or suspension, or for each group of them at one age."""

import re
from dataclasses import astuple, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from netrel.errors import BadValue, SpecError
from netrel.formats.tables import fields
from netrel.formats.tables.amounts import Amount, Amounts, unit_of
from netrel.formats.tables.cells import has_digits, is_blank, word, yes_or_no
from netrel.formats.tables.measures import read_measure
from netrel.formats.tables.options import Choice, Options
from netrel.formats.tables.reader import TableReader, find_header, position_of
from netrel.formats.tables.sheets import Sheet
from netrel.formats.tables.table import Column, no_header, table_under, titles_of
from netrel.laws.inference.fitting import Fit, LifeSample
from netrel.model.table_notes import TableNote
from netrel.numerics.logs import Array

_FAILED = {"f", "failed", "failure", "fail", "fails", "broken"}
_SUSPENDED = {"s", "suspended", "suspension", "c", "censored", "rightcensored", "running", "survived", "inservice"}
_YES_MEANS_FAILED = dict.fromkeys(("failed", "failure", "event", "isfailure", "isfailed"), True)
_YES_MEANS_FAILED |= dict.fromkeys(("censored", "suspended", "rightcensored", "iscensored"), False)
_USES = re.compile(r"(?i)\b(?:k?cycles|km|miles|starts|demands|revolutions|operations|landings|flights)\b")
_UNITS_OF_TIME = re.compile("hours|hrs|days|weeks|months|years|minutes")
_TALLIES = fields.NUMBER_FAILED, fields.NUMBER_SUSPENDED
_TOTAL = re.compile(r"(?i)\W*(?:(?:grand |sub-?)?totals?|sum|average|mean|median)\W*")
_MAY_MATTER = {
    "start|from|lower|left|entry|last|previous": "each unit is taken as watched from new, and each age as exact",
    "mode|cause|group|type|model|batch": "all the rows are fitted as one population, with one way to fail",
    "count|number|qty|quantity|units|weight|freq|n$": "its numbers do not count the rows",
    "suspen|censor|surviv|running|working|remov|withdr|at risk|fail": "the states are taken from another column",
    "time|age|hours|days|cycles|life": "the ages are taken from another column",
}


class LifeData(NamedTuple):
    """Its times are in `unit`, which is so many `hours` long if it is a unit of time, and empty for bare numbers."""

    sample: LifeSample
    unit: str
    hours: Fraction | None
    note: TableNote
    source: str  # the file, as an error names it

    def fit(self, law: str) -> Fit:
        try:
            return self.sample.fit(law)
        except BadValue as error:
            raise SpecError(f"{self.source}: {error}", self.source) from None

    def as_plain(self) -> tuple[Any, ...]:
        columns = [column.tolist() for column in (self.sample.times, self.sample.failed, self.sample.suspended)]
        return columns, self.unit, self.hours, astuple(self.note), self.source

    @staticmethod
    def from_plain(data: tuple[Any, ...]) -> "LifeData":
        columns, unit, hours, note, source = data
        return LifeData(LifeSample(*map(np.array, columns)), unit, hours, TableNote.from_tuple(note), source)  # type: ignore[arg-type]


def measure_of_use(text: str) -> str:
    """The word in a title that says that its ages are no times.

    >>> measure_of_use("Life (cycles)"), measure_of_use("age_km"), measure_of_use("Hours")
    ('cycles', 'km', '')
    """
    return found[0].lower() if (found := _USES.search(text.replace("_", " "))) else ""


def _open(sheets: list[Sheet], options: Options, time_label: str) -> tuple[TableReader, fields.Field]:
    """The table, and the field of its ages: a time, or some other measure of use."""
    ages = [fields.AGE, fields.USE]
    found = find_header(sheets, [ages, [fields.STATE, *_TALLIES]], options, time_label)
    if (found := found or find_header(sheets, [ages], options, time_label)) is None:
        named = options.choice("time")
        problem = f"there is no column {named.column!r}." if named else "no column is titled time, age or hours."
        raise no_header(sheets, problem, "Life data need a row of titles, such as time, state, count.")
    titles = titles_of(found[1].cells)
    at = next(at for field in ages if (at := position_of(field, titles, options, time_label)) is not None)
    chosen = options.choice("time") or Choice(titles[at])
    if use := measure_of_use(chosen.unit or titles[at]):
        chosen = replace(chosen, unit=use)
    elif not chosen.unit and word(titles[at]) in ("mileage", "distance"):
        use = word(titles[at])
    elif not (chosen.unit or fields.read_chosen_title(titles[at], fields.AGE, time_label).unit):
        unit = _UNITS_OF_TIME.search(word(titles[at]))  # a title such as "Days" is both a name and a unit
        chosen = replace(chosen, unit=unit[0]) if unit and not re.search(r"[\d(\[]", titles[at]) else chosen
    options = replace(options, columns=tuple((dict(options.columns) | {"time": chosen}).items()))
    reader = TableReader(table_under(*found, [at], options.hidden_rows), options, time_label)
    return reader, fields.USE if use else fields.AGE


def _has_failed(reader: TableReader, column: Column, cell: str, row: int) -> bool:
    chosen, yes_means_failed = reader.options.choice("state"), _YES_MEANS_FAILED.get(word(column.title))
    if chosen and chosen.values and not is_blank(cell):
        return cell.casefold() in {value.casefold() for value in chosen.values}
    if word(cell) in _FAILED | _SUSPENDED and not (word(cell) == "f" and yes_means_failed is False):
        return word(cell) in _FAILED
    if yes_means_failed is not None and (said := yes_or_no(cell)) is not None:
        return said == yes_means_failed
    cure = "Write F or S."
    if yes_or_no(cell) is not None:
        cure += " Or title the column `failed` if 1 is a failure, or `censored` if 1 is a suspension."
    found = "blank" if is_blank(cell) else f"{cell!r:.60}"
    problem = f"this row's {column.title} is {found}, which is neither failed nor suspended."
    raise reader.table.error(reader.table.lines[row], f"{problem} {cure}")


def _states(reader: TableReader, column: Column | None) -> list[bool]:
    """A table that has nothing but ages and counts is of failures alone."""
    if column is None:
        if others := [other.title for other in reader.free_columns() if other.filled()]:
            raise reader.table.error(
                reader.table.header_line,
                f"no column says which rows are failures, and {others[0]!r} is not understood. Title one `state`, with "
                "F or S in each row; or if all are failures, list the other columns under `ignore` in `columns`.",
            )
        return [True] * len(reader.rows)
    known: dict[str, bool] = {}
    for row in reader.rows:
        if (cell := column.cells[row]) not in known:
            known[cell] = _has_failed(reader, column, cell, row)
    return [known[column.cells[row]] for row in reader.rows]


def _filled(reader: TableReader, numbers: Amounts, found: list[Any]) -> list[Any]:
    """`found` has an entry for each row."""
    if None in found:
        line = reader.table.lines[reader.rows[found.index(None)]]
        raise reader.table.error(line, f"this row's {numbers.column.title} is blank. Fill it in, or delete the row.")
    return found


def _unit(reader: TableReader, numbers: Amounts, ages: list[Amount]) -> tuple[str, Fraction | None]:
    """The one unit of the ages, and its hours; or hours, if they are in several units of time."""
    if len({age.time for age in ages}) > 1 or (len(numbers.units) > 1 and not ages[0].time):
        units = " and ".join(unit or "no unit" for unit in numbers.units)
        raise reader.table.error(reader.table.header_line, f"the ages are in {units}. Give them all one unit.")
    if not ages[0].time:
        return ("" if read_measure(unit := unit_of(ages[0])) and numbers.kind is fields.TIME else unit), None
    scales = numbers.scales()
    return (unit_of(ages[0]), scales.pop()) if len(scales) == 1 else ("h", Fraction(1))


def _warn_of_other_columns(reader: TableReader) -> None:
    for column in reader.free_columns():
        title = column.title.replace("_", " ")
        facts = [fact for words, fact in _MAY_MATTER.items() if re.search(rf"(?i)\b(?:{words})", title)]
        if facts and len(column.filled()) > 1 and not re.search(r"(?i)serial|part|\bid\b", title):
            cure = "If that is right, list it under `ignore` in `columns`."
            reader.table.warn(reader.table.header_line, f"{column.title!r} is not used: {facts[0]}. {cure}")


def _counts(reader: TableReader, field: fields.Field, column: Column | None = None) -> Array:
    if (numbers := reader.take_numbers(field, column)) is None:
        return np.ones(len(reader.rows))
    found = list(map(numbers.pieces_at, reader.rows))
    return np.array(_filled(reader, numbers, found) if column is None else [count or 0 for count in found], float)


def _failed_and_suspended(reader: TableReader) -> tuple[Array, Array]:
    """The numbers in each row: from a column for each, or else from its state."""
    tallies = [next((x for x in reader.free_columns() if word(x.title) in own.titles), None) for own in _TALLIES]
    if reader.is_chosen(fields.STATE) or not all(x and has_digits(x.cells) for x in tallies):
        state, counts = reader.take(fields.STATE), _counts(reader, fields.UNITS_IN_STATE)
        is_failure = np.array(_states(reader, state))
        return counts * is_failure, counts * ~is_failure
    failed, suspended = (_counts(reader, field, column) for field, column in zip(_TALLIES, tallies))
    if not (failed + suspended == 1).all():
        return failed, suspended
    counts = _counts(reader, fields.UNITS_IN_STATE)  # the two columns are only flags
    return failed * counts, suspended * counts


def _leave_out_totals(reader: TableReader) -> None:
    totals = [(x.cells, said) for x in reader.table.columns if (said := set(filter(_TOTAL.fullmatch, set(x.cells))))]
    rows = [row for row in reader.rows if any(cells[row] in said for cells, said in totals)] if totals else []
    reader.warn_of_rows(rows, "this row sums up the others, so it is left out", "Delete it to be sure.")
    reader.leave_out(rows, "total")


def read_life_data(sheets: list[Sheet], file: str, options: Options, time_label: str = "") -> LifeData:
    """`file` is its name as the user gave it. `time_label` is a spec's own unit of time."""
    reader, age_field = _open(sheets, options, time_label)
    table, numbers = reader.table, reader.take_numbers(age_field)
    assert numbers is not None
    _leave_out_totals(reader)
    if not reader.rows:
        raise table.error(None, "the table has no failures or suspensions. Add rows under its header.")
    failed, suspended = _failed_and_suspended(reader)
    ages: list[Amount] = _filled(reader, numbers, list(map(numbers.at, reader.rows)))
    unit, hours = _unit(reader, numbers, ages)
    times = np.array([age.value.numerator / age.value.denominator for age in ages]) / float(hours or 1)
    for row in np.flatnonzero((failed > 0) & (times == 0))[:1]:
        cure = "Give its true age; or delete the row, and give the unit a `failed_at_start`."
        raise table.error(table.lines[reader.rows[row]], f"no law of a life has a failure at age 0. {cure}")
    _warn_of_other_columns(reader)
    return LifeData(LifeSample.tallied(times, failed, suspended), unit, hours, reader.note(file), table.source.name)
