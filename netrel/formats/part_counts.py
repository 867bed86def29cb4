"""Naming whatever suggests that a row of a parts list stands for more or fewer pieces than it is counted as."""

import itertools
import math
import re
from functools import partial

from netrel.formats import assemblies
from netrel.formats.assemblies import Item
from netrel.formats.tables import cells, fields
from netrel.formats.tables.amounts import entry_for, in_yaml
from netrel.formats.tables.fields import match_title
from netrel.formats.tables.measures import is_for_the_whole_row
from netrel.formats.tables.reader import TableReader
from netrel.formats.tables.table import Column
from netrel.formats.tables.unused import Doubt, warn_of_unused

_COUNT_IN_NAME = re.compile(r"^\d+ ?[x×] \D|\D[ (][x×] ?\d+\)?$|\(\d+ ?(?:[x×]|off|pcs)\)$")  # as in "4x Fan"


def question(reader: TableReader, items: list[Item]) -> None:
    """Warn of such rows, and of each column that was not used and could bear on the answer."""
    names = reader.taken["name"]
    _question_names(reader, items, names)
    if quantities := reader.taken.get("quantity"):
        _question_quantities(reader, items, quantities)
        _question_assemblies(reader, items, names)
        _account_for_line_totals(reader, items)
    checks = [partial(_as_structure, reader, items), partial(_as_designators, reader), partial(_as_modes, items)]
    warn_of_unused(reader, fields.OF_PARTS, checks)


def _question_names(reader: TableReader, items: list[Item], names: Column) -> None:
    if cells.mark_of_not_fitted(names.cells):
        rows = [item.row for item in items if cells.mark_of_not_fitted([item.name])]
        problem = "this row's name says that it is not fitted, but it is used"
        reader.warn_of_rows(rows, problem, "A quantity of 0 leaves it out.")
    if "quantity" not in reader.taken:
        cure = f"To count them, add {entry_for('quantity', names)}; or add a column `quantity`."
        rows = [item.row for item in items if _lists_several(names, item.name)]
        reader.warn_of_rows(rows, "this row names several parts, but with no quantity it counts as one", cure)
        rows = [item.row for item in items if _COUNT_IN_NAME.search(item.name)]
        reader.warn_of_rows(rows, "this row's name has a count in it, but it counts as one", "Add a column `quantity`.")


def _question_quantities(reader: TableReader, items: list[Item], quantities: Column) -> None:
    for listed in filter(_is_of_designators, reader.table.columns):
        single = (item.row for item in items if item.quantity == 1 and listed is not quantities)
        rows = [row for row in single if _lists_several(listed, listed.cells[row])]
        reader.warn_of_rows(rows, f"this row's {listed.title} lists several parts, but its quantity is 1", "Check it.")
    for field in ("fit", "rate", "cost") if any(item.quantity != 1 for item in items) else ():
        if (column := reader.taken.get(field)) and is_for_the_whole_row(column.title):
            cure = f"If it is for its whole row, add `columns: {{ignore: [{in_yaml(quantities.title)}]}}`."
            reader.table.warn(reader.table.header_line, f"{column.title!r} is taken for each piece. {cure}")


def _question_assemblies(reader: TableReader, items: list[Item], names: Column) -> None:
    """An assembly that is not known as one matters only if there are several of it."""
    several = [(item, later) for item, later in itertools.pairwise(items) if item.quantity != 1]
    if "level" in reader.taken or not several:
        return
    if assemblies.is_outline(names):
        cure = f"To multiply each quantity by that of its assembly, add {entry_for('level', names)}."
        reader.warn_of_rows([several[0][0].row], f"{names.title!r} numbers the rows like levels of assembly", cure)
    else:
        indent = partial(reader.table.indent, column=names)
        rows = [item.row for item, later in several if (depth := indent(later.row)) and depth > indent(item.row)]
        cure = "If they are its parts, add a column `level`, and their quantities will be multiplied by its own."
        reader.warn_of_rows(rows, "the next rows are indented under this one, as in an assembly", cure)


def _lists_several(column: Column, cell: str) -> bool:
    if not any(mark in cell for mark in ",; -–.…~\n"):
        return False
    return (cells.count_designators(cell, short_ranges=_is_of_designators(column)) or 1) > 1


def _is_of_designators(column: Column) -> bool:
    return cells.word(column.title) in fields.DESIGNATOR_TITLES


def _as_modes(items: list[Item], column: Column) -> Doubt | None:
    """An FMEDA has a row for each way in which a part fails, and may repeat the part's whole rate in each."""
    if "mode" in cells.word(column.title).replace("model", "") and len({(x.name, x.rate) for x in items}) < len(items):
        return Doubt(
            "modes of failure", "Each row counts in full, so a part's rate must not be repeated for each mode."
        )
    return None


def _as_designators(reader: TableReader, column: Column) -> Doubt | None:
    if "quantity" in reader.taken or not any(_lists_several(column, cell) for cell in column.filled()):
        return None
    return Doubt("lists of designators", f"To count them as the quantity, add {entry_for('quantity', column)}.")


def _as_structure(reader: TableReader, items: list[Item], column: Column) -> Doubt | None:
    """A column that puts rows inside others, by their levels or by the name of their assembly."""
    if "level" in reader.taken:
        return None
    if (match_title(column.title, fields.LEVEL) and assemblies.depths_in(column)) or assemblies.is_outline(column):
        use = f"To multiply each quantity by that of its assembly, add {entry_for('level', column)}."
        return Doubt("what may be levels of assembly", use)
    several = {item.name for item in items if item.quantity != 1 and not item.name.isdigit()} & set(column.cells)
    if any(column.cells[item.row] in several and column.cells[item.row] != item.name for item in items):
        use = "If those are assemblies, add a column `level`, and their quantities will multiply."
        return Doubt("the names of other rows", use)
    return None


def _account_for_line_totals(reader: TableReader, items: list[Item]) -> None:
    """A column that is in every row the quantity times a column in use says nothing new."""
    if "quantity" not in reader.numbers:
        return

    def figure(column: Column, item: Item) -> float:
        try:
            return float(
                column.cells[item.row].strip("$€£ ").replace(",", "." if reader.table.separator == ";" else "")
            )
        except ValueError:
            return math.nan

    def is_line_total(column: Column, each: Column, power: int) -> bool:
        figures = ((figure(column, x), figure(each, x) * figure(reader.taken["quantity"], x) ** power) for x in items)
        return all(math.isclose(total, product, rel_tol=0.005) for total, product in figures)

    powers = {"fit": 1, "rate": 1, "cost": 1, "mtbf": -1}
    for column in reader.free_columns():
        if any(is_line_total(column, reader.taken[field], powers[field]) for field in powers.keys() & reader.taken):
            reader.accounted.add(column)
