"""A parts list: a table with a row for each kind of part, its quantity and how it fails."""

import re
from dataclasses import dataclass
from pathlib import Path

from netrel.errors import BadValue
from netrel.formats import tables
from netrel.formats.tables import Numbers, Row, Table, word
from netrel.formats.text import Source
from netrel.formats.topology import is_blank

LAWS = ("fit", "rate", "mtbf", "reliability")
_TITLES = {  # the first that a table has is taken
    "name": ("name", "part", "partname", "component", "partnumber", "partno", "item"),
    "quantity": ("quantity", "qty"),
    "fit": ("fit", "fits", "fitrate"),
    "rate": ("rate", "failurerate", "lambda", "λ"),
    "mtbf": ("mtbf", "mttf"),
    "reliability": ("reliability",),
    "mttr": ("mttr",),
    "cost": ("cost",),
}
_WITH_UNIT = re.compile(r"(.+?)\s*(?:[(\[](.*)[)\]]|[ _](h|hrs?|hours|days|years|fits?))?", re.IGNORECASE | re.DOTALL)


@dataclass
class PartsList:
    """Each row's line and its filled cells, under their proper titles. A unit in a title has moved into its cells."""

    source: Source
    rows: list[tuple[int, dict[str, str]]]


def _columns(cells: list[str]) -> dict[str, tuple[str, str]]:
    """For each field, the title of its column and the unit that the title gives."""
    titled: dict[str, list[tuple[str, str]]] = {}
    for cell in cells:
        if parts := _WITH_UNIT.fullmatch(cell):
            titled.setdefault(word(parts[1]), []).append((cell.casefold(), (parts[2] or parts[3] or "").strip()))
    found = {field: next((titled[t] for t in titles if t in titled), None) for field, titles in _TITLES.items()}
    return {field: columns[0] for field, columns in found.items() if columns}


def _header(splittings: list[Table]) -> tuple[Table, Row]:
    for table in splittings:
        for row in table.top:
            if "name" in (columns := _columns(row.cells)) and columns.keys() & LAWS:
                return table, row
    raise splittings[0].error(1, f"no header has a `name`, and one of {', '.join(LAWS)}. Start with: name,quantity,fit")


def read_parts(path: Path, sheet: str | None) -> PartsList:
    table, header = _header(tables.read(path, sheet))
    columns, records = _columns(header.cells), list(table.records(header, 2))
    used = {title for title, _ in columns.values()}
    for cell in header.cells:
        if cell.casefold() not in used and re.match(
            r"(count|number|amount|q.?ty\w*|quantit\w*|pcs|pieces)$", word(cell)
        ):
            table.warn(header.line, f"the column {cell!r} is not used. If it counts the parts, call it quantity.")
    rows: list[tuple[int, dict[str, str]]] = [(line, {}) for line, _ in records]
    for field, (title, unit) in columns.items():
        numbers = Numbers([] if field == "name" else (cells[title] for _, cells in records), table.separator)
        suffix = "" if field in ("quantity", "cost") or (field == "fit" and word(unit) in ("fit", "fits")) else unit
        for (line, row), (_, cells) in zip(rows, records):
            if field == "name":
                row[field] = " ".join(cells[title].split())
            elif not is_blank(cell := cells[title]):
                try:
                    row[field] = numbers.plain(cell.strip("$€£¥ ") if field == "cost" else cell)
                except BadValue as error:
                    raise table.error(line, str(error)) from None
                if suffix and (cell[-1].isdigit() or cell[-1] == "."):
                    row[field] += f"*{suffix}" if suffix.startswith("1") else f" {suffix}"
            elif field == "quantity":
                raise table.error(line, f"this row's {title} is blank. Fill it in; 0 leaves the part out.")
    return PartsList(table.source, rows)
