"""Reading `series: {file: parts.csv}` or `parallel: {file: …}`. Each row is so many copies of a unit of its own."""

from netrel.errors import BadValue, SpecError
from netrel.formats.parts_lists import PartsList
from netrel.model.blocks import Block, Group, Repeat
from netrel.spec import grammar
from netrel.spec.named_files import NamedFiles
from netrel.spec.row_units import RowUnits
from netrel.spec.table_options import read_options
from netrel.spec.tree import Item
from netrel.spec.values import Values


def read_parts_list(item: Item, k: int | None, values: Values, files: NamedFiles, units: RowUnits) -> Block | None:
    """`k` of the parts must work; all of them if it is None."""
    if (fields := values.fields(item, grammar.PARTS)) is None:
        return None
    name = values.expect(fields["file"], str, "the name of a file")
    if (options := read_options(values, fields, grammar.PART_COLUMNS)) is None or name is None:
        return None
    try:
        return _block_of(files.parts_list(name, options, values.clock.label), k, units)
    except SpecError as error:
        values.faults.add(fields["file"], f"in the parts list, {error}")
        return None


def _block_of(parts: PartsList, k: int | None, units: RowUnits) -> Block:
    if k is not None and parts.has_assemblies:
        cure = "Put each assembly in a list of its own, under `series`."
        raise parts.source.error(None, None, f"the list has levels of assembly, so it cannot be in parallel. {cure}")
    members: list[Block] = []
    for line, name, copies, data in parts.parts:
        try:
            unit = units.unit(name, data, line)
            members.append(unit if copies == 1 else Repeat(k, copies, (unit,)))
        except BadValue as error:
            raise parts.source.error(line, None, str(error)) from None
    return Group(k, tuple(members), parts.note)
