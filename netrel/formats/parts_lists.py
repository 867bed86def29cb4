"""A parts list: a table with a row for each kind of part, its quantity and how it fails."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from netrel.errors import SpecError
from netrel.formats import assemblies, failure_data, part_counts
from netrel.formats.assemblies import Item, Levels
from netrel.formats.failure_data import Data, FailureData, failure_rate
from netrel.formats.tables import cells, fields
from netrel.formats.tables.measures import is_for_the_whole_row
from netrel.formats.tables.options import Options
from netrel.formats.tables.reader import TableReader, find_header, position_of
from netrel.formats.tables.sheets import Sheet
from netrel.formats.tables.table import Column, likeliest_header, no_header, read_sheets, table_under, titles_of
from netrel.formats.text import Source
from netrel.laws.numbers import MAX_COUNT
from netrel.laws.quantities import hours_in
from netrel.model.table_notes import TableNote


class Part(NamedTuple):
    line: int | None
    name: str
    quantity: int
    data: Data


@dataclass
class PartsList:
    source: Source
    parts: list[Part]
    note: TableNote | None
    has_assemblies: bool = False


def read_parts(path: Path, file: str, options: Options, time_label: str) -> PartsList:
    """`file` is the path as the spec gives it, and `time_label` the spec's unit of time."""
    reader = _open(read_sheets(path, options.sheet), options, time_label)
    names = reader.take(fields.PART_NAME)
    assert names is not None
    count = _counter(reader)
    laws = FailureData(reader)

    # A part that is not fitted stays among the items for now, with no pieces, since it may be an assembly of others.
    absent = {*reader.absent_rows(fields.FITTED, True), *reader.absent_rows(fields.NOT_FITTED, False)}
    if not reader.is_chosen(fields.NOT_FITTED):  # KiCad has a second such column
        absent.update(reader.absent_rows(fields.NOT_FITTED, False))
    hour = float(hours_in(time_label) or 1)
    items = []
    for row in reader.rows:
        quantity = 0 if row in absent else count(row)
        data = {} if quantity == 0 else laws.at(row)
        items.append(Item(row, " ".join(names.cells[row].split()), quantity, data, failure_rate(data, hour)))
    none = {item.row for item in items if item.quantity == 0}

    levels = _levels(reader, items)
    reader.leave_out(absent, "not fitted")
    reader.leave_out(none - absent, "quantity 0")
    reader.leave_out({item.row for item in items if item.quantity == 0} - none, "in an assembly that is left out")
    reader.leave_out(set(reader.rows) & levels.subtotals if levels else (), "assembly")
    reader.leave_out(assemblies.results_among(_in_use(items, reader), reader), "result")
    reader.leave_out(assemblies.totals_among(_in_use(items, reader), reader), "total")
    _leave_out_headings(reader, _in_use(items, reader))

    items = _in_use(items, reader)
    _check_rows(reader, items)
    laws.question({item.row: item.data for item in items})
    capacities = failure_data.capacities(reader, [item.row for item in items])
    part_counts.question(reader, items)
    for item in (item for item in items if item.row in capacities):
        item.data["capacity"] = capacities[item.row]
    parts = [Part(reader.table.lines[item.row], item.name, item.quantity or 0, item.data) for item in items]
    return PartsList(reader.table.source, parts, reader.note(file), bool(levels and levels.assemblies))


def _open(sheets: list[Sheet], options: Options, time_label: str) -> TableReader:
    chosen_laws = [field for field in fields.LAWS if options.choice(field.name)]
    found = find_header(sheets, [[fields.PART_NAME], chosen_laws or fields.LAWS], options, time_label)
    if found is None:
        raise _what_is_missing(sheets, options, time_label)
    sheet, header = found
    name_at = position_of(fields.PART_NAME, titles_of(header.cells), options) or 0
    return TableReader(table_under(sheet, header, [name_at], options.hidden_rows), options, time_label)


def _what_is_missing(sheets: list[Sheet], options: Options, time_label: str) -> SpecError:
    guess = likeliest_header(sheets)
    titles = titles_of(guess[1].cells) if guess else []

    def lacks(field: fields.Field) -> bool:
        return position_of(field, titles, options, time_label) is None

    for field in fields.OF_PARTS:
        if (choice := options.choice(field.name)) and lacks(field):
            return no_header(
                sheets, f"there is no column {choice.column!r}.", f"Correct the {field.name} in `columns`."
            )
    missing, entries = [], []
    if lacks(fields.PART_NAME):
        missing.append("the name of each part")
        entries.append("name: TITLE")
    if all(map(lacks, fields.LAWS)):
        missing.append(f"how each part fails ({', '.join(failure_data.LAWS)})")
        entries.append("rate: {column: TITLE, unit: UNIT}")
    if not missing:
        cure = "Part its cells with commas or tabs, and give each row all of them."
        return no_header(sheets, "the header has more cells than any row.", cure)
    cure = f"Title a column so, or name it with `columns: {{{', '.join(entries)}}}`."
    return no_header(sheets, f"no column gives {', or '.join(missing)}.", cure)


def _in_use(items: list[Item], reader: TableReader) -> list[Item]:
    if len(items) == len(reader.rows):
        return items
    rows = set(reader.rows)
    return [item for item in items if item.row in rows]


def _counter(reader: TableReader) -> Callable[[int], int | None]:
    """What gives each row's quantity, or None for a blank. A spec may have it counted from a list of designators."""
    column = reader.candidate(fields.QUANTITY)
    if column and reader.is_chosen(fields.QUANTITY) and any(map(cells.count_designators, column.cells)):
        reader.take(fields.QUANTITY)
        return partial(_designators_in, reader, column)
    if (numbers := reader.take_numbers(fields.QUANTITY)) is None:
        return lambda _: 1
    return numbers.pieces_at


def _designators_in(reader: TableReader, column: Column, row: int) -> int | None:
    cell = column.cells[row]
    if (found := cells.count_designators(cell)) is None and not cells.is_blank(cell):
        if any(assemblies.says_total(other.cells[row]) for other in reader.table.columns):
            return None
        message = f"{cell!r:.60} is no list of designators to count. Write it like C1, C2, C7-C9."
        raise reader.table.error(reader.table.lines[row], message)
    return found


def _levels(reader: TableReader, items: list[Item]) -> Levels | None:
    """Multiply the quantities down the levels of assembly, if the spec names them or the rows plainly have them."""
    if (column := reader.candidate(fields.LEVEL)) is None:
        return None
    depths, is_chosen = assemblies.depths_in(column), reader.is_chosen(fields.LEVEL)
    if depths is None:
        if is_chosen:
            cure = "Write them like 1, 2, 2, or like 1, 1.1, 1.2."
            raise reader.table.error(reader.table.header_line, f"{column.title!r} holds no levels of assembly. {cure}")
        return None
    levels = Levels(items, depths)
    if not (is_chosen or levels.is_plain):
        return None
    reader.take(fields.LEVEL, column)
    unplaced = [item.row for item in items if depths[item.row] is None and item.rate and item.quantity]
    if levels.assemblies:
        reader.warn_of_rows(unplaced, f"this row's {column.title} is blank, so it is in no assembly", "Fill it in.")
    if not ((quantities := reader.taken.get("quantity")) and is_for_the_whole_row(quantities.title)):
        levels.multiply()
    return levels


def _leave_out_headings(reader: TableReader, items: list[Item]) -> None:
    """A row with one cell of text and nothing else heads a section, or is a footnote."""
    if "quantity" in reader.taken:
        bare = (item.row for item in items if item.quantity is None and not item.data)
        rows = [row for row in bare if sum(bool(column.cells[row]) for column in reader.table.columns) == 1]
        cure = "If it is a part, fill in its quantity and how it fails."
        reader.warn_of_rows(rows, "this row has only one cell, so it is left out as a heading", cure)
        reader.leave_out(rows, "heading")


def _check_rows(reader: TableReader, items: list[Item]) -> None:
    laws = " or ".join(column.title for field, column in reader.taken.items() if field in failure_data.LAWS)
    for item in items:
        if not item.name:
            problem = "this row has no name. Fill it in; or if it is a total, delete it."
        elif item.quantity is None:
            problem = f"this row's {reader.taken['quantity'].title} is blank. Fill it in; 0 leaves the part out."
        elif item.quantity > MAX_COUNT:
            problem = "with its assemblies, this part comes to over 1e18 pieces. Check the quantities."
        elif item.rate is None:
            problem = f"{item.name} has no {laws or 'failure rate'}. Fill it in; a quantity of 0 leaves the part out."
        elif per_length := [amount for amount in item.data.values() if amount.length]:
            problem = f"{per_length[0].text} is per unit of length, and a part has no length. Give its own rate."
        else:
            continue
        raise reader.table.error(reader.table.lines[item.row], problem)
    if not items:
        raise reader.table.error(None, "the list has no parts. Add a row under its header.")
