"""What a report's figures were made from: every unit, and the columns of any table that it came from."""

import re
from collections.abc import Mapping

from netrel.model.blocks import Group, Mesh, Unit, parts_of
from netrel.model.design import Design
from netrel.model.table_notes import TableNote
from netrel.output.columns import Column, table_of
from netrel.output.digits import number
from netrel.output.labels import in_units, time_words
from netrel.output.pages import Page, Table
from netrel.questions.result import tables_of

_MOST_UNITS = 1000
_LONG_NUMBER = re.compile(r"(?<![\d.])[1-9](\d*\.\d{4,}|\d{4,}(\.\d+)?)(?![\de.])")  # such as a rate's mean


def _as_understood(unit: Unit) -> str:
    words = "; ".join(
        str(fact) for fact in (unit.life, unit.maintenance, unit.capacity and f"capacity {unit.capacity}") if fact
    )
    words = _LONG_NUMBER.sub(lambda found: number(float(found[0]), 7), words)
    if upkeep := unit.upkeep:
        costs = {"repair": upkeep.repair, "replacement": upkeep.replacement, "test": upkeep.test}
        words += "".join(f"; a {key} costs {number(float(cost))}" for key, cost in costs.items() if cost)
    return f"{words}; {unit.common_cause}" if unit.common_cause else words


def _tables_of_units(designs: Mapping[str, Design]) -> dict[Unit, TableNote]:
    """The table that each unit stands in, if it is in one."""
    blocks = (part for design in designs.values() for part in design.parts if isinstance(part, Group | Mesh))
    return {x: block.table for block in blocks if block.table for x in parts_of(block) if isinstance(x, Unit)}


def _as_given(unit: Unit, table: TableNote | None) -> str:
    """A unit from a row of a table has each figure under its column's own title."""
    titles = {note.field: note.title for note in table.columns} if table else {}
    entries = [entry.partition(": ") for entry in unit.typed.split(", ")]
    if table is None or entries[0][0] not in titles:
        return unit.typed
    return f"{table.file}: " + ", ".join(titles.get(key, key) + colon + value for key, colon, value in entries)


def _columns_read(table: TableNote) -> Page:
    rows = [[note.title, note.field, ", ".join(note.units)] for note in table.columns]
    return [table.rows_used, Table(["column", "read as", "unit"], rows, 3) if rows else ""]


def inputs(designs: Mapping[str, Design]) -> Page:
    """Every kind of unit: as it was typed, as it was understood, and how many each design has."""
    units = list(dict.fromkeys(unit for design in designs.values() for unit in design.units))
    shown, first, tables = units[:_MOST_UNITS], next(iter(designs.values())), _tables_of_units(designs)
    labels = [
        Column("unit", [f"{unit.name} (shared)" if unit.shared else unit.name for unit in shown]),
        Column("as given", [_as_given(unit, tables.get(unit)) for unit in shown]),
        Column(in_units("as understood", first), list(map(_as_understood, shown))),
    ]
    labels = [column for column in labels if any(column.cells)]
    counts = [Column(name, [number(float(x.units.get(unit, 0))) for unit in shown]) for name, x in designs.items()]
    return [
        f"The mission is {time_words(first.mission, first)}." if first.mission else "",
        *(part for table in tables_of(designs.values()) for part in _columns_read(table)),
        table_of([*labels, *counts], len(labels)) if shown else "",
        f"{len(units) - _MOST_UNITS:,} more kinds are not listed." if len(units) > _MOST_UNITS else "",
    ]
