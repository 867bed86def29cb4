"""Naming each column that was not used and could bear on the answer, with the entry that would use it.

Nothing is taken to be harmless for want of a known title. A column is quiet only if it holds words, or if its title
says that its numbers name things and measure nothing.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from netrel.errors import warn
from netrel.formats.tables import cells, fields
from netrel.formats.tables.amounts import entry_for, entry_with_values, in_yaml
from netrel.formats.tables.cells import looks_numeric, word
from netrel.formats.tables.fields import Field, match_title
from netrel.formats.tables.measures import read_measure, split_title
from netrel.formats.tables.reader import TableReader
from netrel.formats.tables.table import Column

_SAMPLE = 2000  # distinct cells of a column, to tell what it holds
_LABEL_WORDS = """id ids key uuid name label description desc comment comments note notes remark remarks value footprint
    package case pn mpn sku code serial datasheet rev revision version date created updated color colour port interface
    termination rack slot vlan asn tenant tags manufacturer mfr supplier vendor rohs lcsc digikey mouser geometry
    latitude longitude lat lon osmid"""
_LABELS = set(_LABEL_WORDS.split())
_NUMBERED = {"part", "item", "line", "find", "serial", "drawing", "order", "stock", "catalog", "catalogue", "model"}
_NUMBERED |= {"circuit", "cable", "link", "row", "pos", "position", "material", "article", "ref", "reference", "sl"}


class Doubt(NamedTuple):
    """Why a column could matter, and how a spec would use it."""

    holds: str
    use: str = ""


Check = Callable[[Column], Doubt | None]


def _words_of(title: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", split_title(title)[0]).casefold())


def is_a_label(column: Column) -> bool:
    """Whether a title says that its column names things, as `Part no.`, `Cable ID` and `Termination A` do."""
    words = [one for one in _words_of(cells.without_repeat_mark(column.title)) if one not in ("a", "b", "z")]
    if not words or words == ["value"]:
        return bool(words)
    if {"per", "of", "in", "on", "each"} & set(words):  # as in "Units per rack"
        return False
    if words[-1] in ("no", "nr", "num", "number", "#"):
        return len(words) > 1 and words[-2] in _NUMBERED | _LABELS
    return words[-1] in _LABELS - {"value"} or word(column.title) in _NUMBERED | _LABELS


def _is_a_running_number(column: Column) -> bool:
    """1, 2, 3, … or 0, 1, 2, … A few rows could count so by probability, unless the title says that they do."""
    first = column.cells[0]
    is_running = first in ("0", "1") and all(cell == str(n) for n, cell in enumerate(column.cells, int(first)))
    is_so_titled = re.fullmatch(r"(?i)column 1|unnamed.*|no\.?|nr\.?|#|index|s/?n|s\.? ?no\.?", column.title)
    return is_running and (len(column.cells) > 5 or is_so_titled is not None)


def _by_its_title(reader: TableReader, column: Column, offered: Sequence[Field]) -> Doubt | None:
    for field in offered:
        if field.kind and match_title(column.title, field, reader.time_label):
            if field.kind is fields.AMOUNT and set(column.cells) <= {"1", "1.0"}:
                return None
            if other := reader.taken.get(field.name):
                return Doubt(
                    f"a second {field.name}, beside {other.title!r}", f"To use it, add {entry_for(field.name, column)}."
                )
            return Doubt(f"each row's {field.name}", f"To use it, add {entry_for(field.name, column)}.")
    return None


def _numbers(reader: TableReader, column: Column, filled: list[str], offered: Sequence[Field]) -> Doubt | None:
    numeric = [cell for cell in filled if looks_numeric(cell)]
    if 2 * len(numeric) < len(filled) or set(column.cells) <= {"1", "1.0"}:
        return None
    free = [field.name for field in offered if field.kind and field.name not in reader.taken]
    stated = [read_measure(remark) for remark in split_title(column.title)[1]]
    if "mttr" in free and any(measure and (measure.time, measure.length) == (1, 0) for measure in stated):
        return Doubt("times", f"If they are the times to repair, add {entry_for('mttr', column)}.")
    if "quantity" in free and not any(stated) and all(cell.isdigit() for cell in numeric):
        return Doubt("whole numbers", f"If that is the quantity, add {entry_for('quantity', column)}.")
    return Doubt("numbers")


def _is_a_status(column: Column) -> bool:
    return "status" in _words_of(column.title) or any(
        match_title(column.title, x) for x in (fields.IN_SERVICE, fields.FITTED)
    )


def _flags(column: Column, filled: list[str]) -> Doubt | None:
    """Marks in a column of its own, or words such as `planned` and `DNP` among others."""
    said = {cells.yes_or_no(cell) for cell in filled}
    words = {cell.casefold() for cell in filled}
    is_status = _is_a_status(column) or words >= {"open", "closed"} or words >= {"no", "nc"}
    if is_status and all(cells.yes_or_no(cell) or cells.is_present(cell) for cell in filled):
        return None
    use = f"To keep only some rows, add {entry_with_values('fitted', column)}."
    if None not in said and not is_a_label(column) and (is_status or not set(filled) <= {"1", "1.0"}):
        either = f"{entry_for('fitted', column)}; if a yes leaves it out, {entry_for('not_fitted', column)}"
        return Doubt("yes or no", f"If a yes keeps a row, add {either}.")
    absent = [cell for cell in filled if cells.is_present(cell) is False]
    if word(column.title) in cells.OUT_OF_SERVICE:  # such as the date on which a link was taken out
        absent += filled[:1]
    if mark := cells.mark_of_not_fitted(column.cells):
        absent.append(mark)
    if absent:
        return Doubt(f"{absent[0]!r} in some rows", use)
    return Doubt(f"states such as {filled[-1]!r}", use) if is_status else None


def _units(reader: TableReader, column: Column, filled: list[str]) -> Doubt | None:
    measures = [None if cell[0].isdigit() and not cell.startswith("1/") else read_measure(cell) for cell in filled]
    is_so_titled = bool({"unit", "units", "uom", "per"} & set(_words_of(column.title)))
    if not all(measure and measure.has_dimension for measure in measures) and not (is_so_titled and any(measures)):
        return None
    if all(len(cell) == 1 and (cell.isupper() or not is_so_titled) for cell in filled):  # grades, not years and days
        return None
    for name, numbers in reader.numbers.items():
        if any(measure and measure.has_dimension and numbers.kind.takes(measure) for measure in measures):
            own = f"column: {in_yaml(numbers.column.title)}, unit_column: {in_yaml(column.title)}"
            return Doubt("units", f"If they are those of the {name}, add `columns: {{{name}: {{{own}}}}}`.")
    return Doubt("units")


def _doubt(reader: TableReader, column: Column, offered: Sequence[Field], checks: Sequence[Check]) -> Doubt | None:
    if not (filled := column.filled()[:_SAMPLE]) or any(column.cells == x.cells for x in reader.taken.values()):
        return None
    for check in checks:
        if doubt := check(column):
            return doubt
    if cells.has_digits(filled) and (doubt := _by_its_title(reader, column, offered)):
        return doubt
    if _is_a_running_number(column):
        return None
    if doubt := _flags(column, filled):
        return doubt
    if is_a_label(column) or _is_a_status(column):
        return None
    return _units(reader, column, filled) or _numbers(reader, column, filled, offered)


def warn_of_unused(reader: TableReader, offered: Sequence[Field], checks: Sequence[Check] = ()) -> None:
    """One warning for all such columns. `offered` are the fields that `columns` may name, and `checks` come first."""
    offered = [*offered, fields.CAPACITY] if reader.options.has_supply else offered
    found = ((column, _doubt(reader, column, offered, checks)) for column in reader.free_columns())
    if not (doubts := {column.title: doubt for column, doubt in found if doubt}):
        return
    lines = [f"{title!r} is not used, and holds {doubt.holds}. {doubt.use}".strip() for title, doubt in doubts.items()]
    has_a_law = any(field.name in reader.taken for field in fields.LAWS)
    free = [x.name for x in offered if x.kind and x.name not in reader.taken and not (has_a_law and x in fields.LAWS)]
    if free and not all(doubt.use for doubt in doubts.values()):
        lines.append(f"If one is the {' or the '.join(free)}, add an entry like `columns: {{{free[0]}: TITLE}}`.")
    ignored = ", ".join(map(in_yaml, [*reader.options.ignore, *doubts]))
    lines.append(
        f"If {'it does' if len(doubts) == 1 else 'they do'} not matter, add `columns: {{ignore: [{ignored}]}}`."
    )
    what = "a column" if len(doubts) == 1 else f"{len(doubts)} columns"
    heading = reader.table.source.point(reader.table.header_line, None, f"{what} could bear on the answer.")
    warn("\n  ".join([heading, *lines]))
