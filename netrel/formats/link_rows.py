"""What each link of a graph file is made of: the block that it names, its length, or its own failure data."""

import re
from collections.abc import Container
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from netrel.errors import SpecError, did_you_mean, suggest
from netrel.formats import failure_data
from netrel.formats.failure_data import Data, FailureData
from netrel.formats.tables import fields
from netrel.formats.tables.amounts import Amount, Amounts, in_yaml
from netrel.formats.tables.cells import is_blank, word
from netrel.formats.tables.fields import match_title
from netrel.formats.tables.measures import length_in_km, read_measure
from netrel.formats.tables.options import Options
from netrel.formats.tables.reader import TableReader
from netrel.formats.tables.table import Column
from netrel.formats.tables.unused import Doubt, warn_of_unused
from netrel.formats.topology import FileLink, Topology
from netrel.model.table_notes import TableNote

# A graph format may carry any attributes for other tools. Only these are taken to be about failures.
_TELLING = (*fields.LAWS, fields.MTTR, fields.CIRCUITS, fields.IN_SERVICE)
_LAWS = frozenset(failure_data.LAWS)


class LinkKeys(NamedTuple):
    """What a graph's keys say of its links."""

    has_default: bool  # whether it has `link`
    per: str | None  # the column of lengths, if `link` fails by length
    per_unit: str  # the unit of length that `link` is given for, if the graph says
    per_block: str  # the name of that block, which may tell the same
    types: tuple[str, ...]  # those that have a block of their own, in lower case
    declared: Container[str]  # the spec's names


@dataclass(slots=True)
class Link:
    u: str
    v: str
    line: int | None
    one_way: bool | None
    block: str = ""  # the name of the one that it carries
    type: str = ""  # if that has a block of its own
    name: str = ""
    data: Data | None = None  # its own
    length: Fraction | SpecError | None = None  # a fault in it is told only if the link fails by length
    circuits: int = 1  # how many such links are side by side
    capacity: Amount | None = None  # of each of them


def read_links(
    topology: Topology, file: str, options: Options, keys: LinkKeys, time_label: str
) -> tuple[list[Link], TableNote | None]:
    """The links that are in use; and how the file was read, unless there is nothing to say of that."""
    reader = TableReader(topology.as_table(), options, time_label)
    layout, table = topology.layout, reader.table
    reader.taken |= {field: table.columns[at] for field, at in layout.ends}
    reader.accounted.update(table.columns[at] for at in layout.settled)
    for field, yes_means_present in ((fields.IN_SERVICE, True), (fields.NOT_FITTED, False)):
        if reader.is_chosen(field):
            reader.leave_out(reader.absent_rows(field, yes_means_present), "not in service")
    links = {row: _bare(topology.links[row]) for row in reader.rows}
    _read_circuits(reader, links)
    _read_blocks(reader, links, keys)
    if keys.per is not None:
        _read_lengths(reader, links, keys)
    _read_own_data(reader, {row: link for row, link in links.items() if not (link.block or link.type)}, keys)
    for row, amount in failure_data.capacities(reader, list(links)).items():
        links[row].capacity = amount

    if not layout.ends:
        reader.accounted.update(column for column in table.columns if not _is_telling(column))
    warn_of_unused(reader, fields.OF_LINKS, [lambda column: _as_length(reader, column, keys)])
    has_news = layout.noun or reader.left_out or reader.taken.keys() & {*_LAWS, "capacity"}
    return list(links.values()), reader.note(file, layout.noun or "links") if has_news else None


def _bare(link: FileLink) -> Link:
    return Link(link.u, link.v, link.line, link.one_way)


def _is_telling(column: Column) -> bool:
    return word(column.title) == "probability" or any(match_title(column.title, field) for field in _TELLING)


def _read_circuits(reader: TableReader, links: dict[int, Link]) -> None:
    if not reader.is_chosen(fields.CIRCUITS) or (numbers := reader.take_numbers(fields.CIRCUITS)) is None:
        return
    for row, link in links.items():
        if (circuits := numbers.pieces_at(row)) is None:
            message = f"this row's {numbers.column.title} is blank. Fill it in; 0 leaves the link out."
            raise reader.table.error(link.line, message)
        link.circuits = circuits
    reader.leave_out(none := [row for row, link in links.items() if not link.circuits], "quantity 0")
    for row in none:
        del links[row]


def _read_blocks(reader: TableReader, links: dict[int, Link], keys: LinkKeys) -> None:
    """A column `unit` names blocks, unless it holds units of measure that the spec does not declare."""
    titled = [
        column for title in ("block", "unit") for column in reader.free_columns() if column.title.lower() == title
    ]
    for column in [reader.candidate(fields.BLOCK)] if reader.is_chosen(fields.BLOCK) else titled:
        assert column is not None
        names = column.filled()
        if not reader.is_chosen(fields.BLOCK) and not any(x in keys.declared or not read_measure(x) for x in names):
            continue
        reader.taken.setdefault("block", column)
        reader.accounted.add(column)
        for row, link in links.items():
            link.block = link.block or str(column.cells[row])
    if keys.types:
        _read_types(reader, links, keys)


def _read_types(reader: TableReader, links: dict[int, Link], keys: LinkKeys) -> None:
    if (types := reader.take(fields.LINK_TYPE)) is None:
        cure = "Name the column that has it, with `columns: {type: TITLE}`."
        raise reader.table.error(reader.table.header_line, f"`link_types` needs each link's type. {cure}")
    for row, link in links.items():
        link.type = types.cells[row].casefold() if types.cells[row].casefold() in keys.types else ""
    seen = {cell.casefold(): cell for cell in types.cells}
    for name in (name for name in keys.types if name not in seen):
        # A spec may also serve files with other types, so a type that is not here need be no slip.
        if did_you_mean(name, seen.values()) or seen.keys().isdisjoint(keys.types):
            reader.table.warn(None, f"no link has the type {name!r}. {suggest(name, seen.values())}")


def _read_lengths(reader: TableReader, links: dict[int, Link], keys: LinkKeys) -> None:
    """Each link's length, in the unit that the graph's `link` is given for."""
    assert keys.per is not None
    table = reader.table
    column = reader.candidate(fields.LINK_LENGTH) if reader.is_chosen(fields.LINK_LENGTH) else table.find(keys.per)
    numbers = reader.take_numbers(fields.LINK_LENGTH, column) if column else None
    if numbers is None:
        seen = f"The columns are {', '.join(repr(column.title) for column in table.columns) or 'only its ends'}."
        for link in links.values():
            message = f"the link {link.u}-{link.v} has no {keys.per!r}. {seen} Name one of them after `per`."
            link.length = None if link.block or link.type else table.error(link.line, message)
            if link.length:
                return
        return
    lengths: dict[int, Amount] = {}
    for row, link in links.items():
        try:
            if amount := numbers.at(row):
                lengths[row] = amount
        except SpecError as error:
            link.length = error
    unit = _unit_of_length(numbers, lengths, keys)
    for row, amount in lengths.items():
        links[row].length = amount.value / unit if amount.length and unit != 1 else amount.value


def _unit_of_length(numbers: Amounts, lengths: dict[int, Amount], keys: LinkKeys) -> Fraction:
    """In kilometres, the length that counts as 1."""
    table, title, scales = numbers.table, numbers.column.title, numbers.scales()
    if scales and (bare := [row for row, amount in lengths.items() if not amount.length and amount.value]):
        raise table.error(table.lines[bare[0]], f"this row's {title} has no unit, and others have. Give it one.")
    if keys.per_unit:
        return length_in_km(keys.per_unit) or Fraction(1)
    units = ", ".join(filter(None, numbers.units))
    by = f", as {numbers.unit_column.title!r} says" if numbers.unit_column else ""
    entry = f"`link: {{per: {in_yaml(keys.per or '')}, unit: km, of: ...}}`"
    cure = f"Say which length unit `link` is given for, as in {entry}."
    ending = re.split(r"[\W_]", keys.per_block)[-1]  # as in "fibre_km"
    if len(ending) > 1 and (named := length_in_km(ending)):
        if scales - {named}:
            table.warn(table.header_line, f"the lengths are in {units}{by}, and are converted to {ending}. {cure}")
        return named
    if len(scales) > 1:
        raise table.error(table.header_line, f"the lengths are in {units}{by}. {cure}")
    return next(iter(scales), Fraction(1))


def _read_own_data(reader: TableReader, links: dict[int, Link], keys: LinkKeys) -> None:
    """`links` are those that name no block. Where the graph has a `link`, only `columns` brings their own data in."""
    if not links or not (laws := FailureData(reader, by_title=not keys.has_default)):
        return
    rows = {row: data for row in links if (data := laws.at(row)).keys() & _LAWS}
    per_length = [(row, field) for row, data in rows.items() for field, amount in data.items() if amount.length]
    lengths = _lengths_for_rates(reader) if per_length else None
    for row, field in per_length:
        rate, length = rows[row][field], lengths and lengths.at(row)
        if not length or not length.length:
            cure = "Give it one, with its unit, as in `columns: {length: {column: TITLE, unit: km}}`."
            raise reader.table.error(
                links[row].line,
                f"{rate.text} is per unit of length, and this link has no length in such a unit. {cure}",
            )
        rows[row][field] = Amount(rate.value * length.value, rate.time, 0, f"{rate.text} × {length.text}")
    laws.question(rows)
    names = reader.take(fields.LINK_NAME)
    for row, data in rows.items():
        link = links[row]
        link.data, link.name = data, " ".join(names.cells[row].split()) if names else ""
        if is_blank(link.name):
            link.name = f"{link.u}-{link.v}"


def _lengths_for_rates(reader: TableReader) -> Amounts | None:
    if "length" in reader.numbers:
        return reader.numbers["length"]
    in_a_unit = (column for column in reader.free_columns() if length_in_km(column.title))
    column = reader.candidate(fields.LINK_LENGTH) or next(in_a_unit, None)
    return reader.take_numbers(fields.LINK_LENGTH, column) if column else None


def _as_length(reader: TableReader, column: Column, keys: LinkKeys) -> Doubt | None:
    if keys.per is not None or not (match_title(column.title, fields.LINK_LENGTH) or length_in_km(column.title)):
        return None
    if not reader.taken.keys() & _LAWS:
        return Doubt(
            "lengths", f"For links that fail by length, write `link: {{per: {in_yaml(column.title)}, of: ...}}`."
        )
    return Doubt("lengths", "If the rates are per unit of length, say so in their unit, such as 1/km/year.")
