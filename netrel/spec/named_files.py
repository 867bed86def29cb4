"""The files that a spec names. Each is read once, and goes into the spec's pickle, which then opens without them."""

from collections.abc import Hashable
from dataclasses import astuple, dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from netrel.errors import BadValue
from netrel.formats.graph_files import read_topology
from netrel.formats.life_data import LifeData, read_life_data
from netrel.formats.loads import Load, read_load
from netrel.formats.parts_lists import Part, PartsList, read_parts
from netrel.formats.tables.amounts import Amount
from netrel.formats.tables.options import Options
from netrel.formats.tables.table import read_sheets
from netrel.formats.text import Source
from netrel.formats.topology import Topology
from netrel.laws.numbers import exact
from netrel.laws.quantities import PLAIN, RATE, TIME, Clock, of_kind, quantity
from netrel.model.table_notes import TableNote


def _as_a_key(options: Options) -> tuple[Any, ...]:
    """Those that the user gives. Pickles hold such keys, so a later option must not be added here."""
    return astuple(options)[:5]


@dataclass
class NamedFiles:
    """The keys of `graphs` and `lists` are stored in pickles, so those of a file with no options must never change."""

    folder: Path = field(default_factory=Path)
    graphs: dict[Hashable, Topology] = field(default_factory=dict)
    lists: dict[Hashable, PartsList] = field(default_factory=dict)
    loads: dict[Hashable, Load] = field(default_factory=dict)
    lives: dict[Hashable, LifeData] = field(default_factory=dict)

    def _path(self, name: str) -> Path:
        return self.folder / name.replace("\\", "/")

    def graph(self, name: str, options: Options, terminals: list[str]) -> Topology:
        """`terminals` are the nodes that the spec names, which may show which columns hold the links' ends."""
        path, source, target = self._path(name), options.choice("source"), options.choice("target")
        ends = (source.column, target.column) if source and target else None
        key: Hashable = (path, options.sheet, ends) if options.sheet or ends else path
        if options.hidden_rows is not None:
            key = key, options.hidden_rows
        if key not in self.graphs:
            self.graphs[key] = read_topology(path, options.sheet, ends, options.hidden_rows, terminals)
        return self.graphs[key]

    def parts_list(self, name: str, options: Options, time_label: str) -> PartsList:
        path = self._path(name)
        key: Hashable = (path, *_as_a_key(options), *[True] * options.has_supply)
        if options == Options(options.sheet):
            key = path, options.sheet
        if key not in self.lists:
            self.lists[key] = read_parts(path, name, options, time_label)
        return self.lists[key]

    def load(self, name: str, options: Options, unit: str) -> Load:
        if (key := (self._path(name), unit, *_as_a_key(options))) not in self.loads:
            self.loads[key] = read_load(self._path(name), name, options, unit)
        return self.loads[key]

    def life_data(self, name: str, options: Options, time_label: str) -> LifeData:
        if (key := (self._path(name), *_as_a_key(options))) not in self.lives:
            self.lives[key] = read_life_data(read_sheets(self._path(name), options.sheet), name, options, time_label)
        return self.lives[key]


def list_as_plain(parts: PartsList) -> dict[str, Any]:
    rows = [(*part[:3], {key: tuple(amount) for key, amount in part.data.items()}) for part in parts.parts]
    source, note = (parts.source.name, parts.source.text), parts.note and astuple(parts.note)
    return {"source": source, "parts": rows, "note": note, "has_assemblies": parts.has_assemblies}


def list_from_plain(data: dict[str, Any] | tuple[str, str, list[tuple[int, dict[str, str]]]]) -> PartsList:
    if isinstance(data, tuple):
        return _list_of_texts(*data)
    parts = [Part(*row[:3], {key: Amount(*x) for key, x in row[3].items()}) for row in data["parts"]]  # type: ignore[call-arg]
    note = data["note"] and TableNote.from_tuple(data["note"])
    return PartsList(Source(*data["source"]), parts, note, data["has_assemblies"])


def _list_of_texts(name: str, text: str, rows: list[tuple[int, dict[str, str]]]) -> PartsList:
    """Earlier pickles hold each cell as the text of a quantity."""
    parts = []
    for line, cells in rows:
        if copies := int(exact(cells.get("quantity", 1), "the quantity")):
            data = {key: _amount(key, cell) for key, cell in cells.items() if key not in ("name", "quantity")}
            parts.append(Part(line, cells["name"], copies, data))
    return PartsList(Source(name, text), parts, None)


def _amount(column: str, text: str) -> Amount:
    kind = {"fit": RATE, "rate": RATE, "mtbf": TIME, "mttr": TIME}.get(column, PLAIN)
    try:
        if quantity(text, column, Clock()).power != PLAIN:
            return Amount(of_kind(text, column, kind, Clock()), kind, 0, text)
        value = of_kind(text, column, kind, Clock())
    except BadValue:  # it ends in the spec's own unit of time, such as cycles
        label = text.replace("/", " ").split()[-1]
        return Amount(of_kind(text, column, kind, Clock(label)), 0, 0, text)
    return Amount(value * Fraction(1, 10**9), RATE, 0, text) if column == "fit" else Amount(value, 0, 0, text)
