"""From the tree of a spec to blocks."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from netrel.errors import BadValue, SpecError, suggest
from netrel.formats.text import Source
from netrel.formats.topology import Topology
from netrel.laws.numbers import exact, is_number
from netrel.model import blocks
from netrel.model.blocks import PERFECT, Block, Mesh, Named, Unit
from netrel.running import Recursion, no_collection, unwind
from netrel.spec import grammar
from netrel.spec.graphs import GraphReader
from netrel.spec.tree import Faults, Item, Spot, parse
from netrel.spec.values import Values


@dataclass
class Contents:
    """What a spec says."""

    name: str = ""
    time_unit: str = ""
    parameters: dict[str, Fraction] = field(default_factory=dict)
    designs: dict[str, Block] = field(default_factory=dict)
    units: list[Unit] = field(default_factory=list)
    declared: dict[str, Spot] = field(default_factory=dict)
    unused: list[tuple[Spot, str]] = field(default_factory=list)
    meshes: list[tuple[Mesh, Spot, dict[int, Spot]]] = field(default_factory=list)  # inline links by their keys


class Document:
    """A spec's text, which can be read again with other parameters."""

    def __init__(self, source: Source, folder: Path) -> None:
        self.source, self.folder = source, folder
        self.topologies: dict[Hashable, Topology] = {}

    def as_plain(self) -> dict[str, Any]:
        """The text, and the files that have been read for it, as data that names none of netrel's classes."""
        files = {key: topology.as_plain() for key, topology in self.topologies.items()}
        return {"name": self.source.name, "text": self.source.text, "folder": self.folder, "graphs": files}

    @staticmethod
    def from_plain(data: dict[str, Any]) -> "Document":
        document = Document(Source(data["name"], data["text"]), data["folder"])
        document.topologies = {key: Topology.from_plain(plain) for key, plain in data["graphs"].items()}
        return document

    def read(self, overrides: Mapping[str, Any]) -> Contents:
        with no_collection():
            faults = Faults(self.source)
            reader = _Reader(self, faults)
            contents = reader.read(parse(self.source, faults), overrides)
            vars(reader).clear()  # it is in a cycle with its graph reader, which would keep the whole tree alive
            faults.raise_any()
            return contents


class _Reader:
    def __init__(self, document: Document, faults: Faults) -> None:
        self.faults, self.values, self.contents = faults, Values(faults), Contents()
        self.graphs = GraphReader(self.values, self.block, document.folder, document.topologies, self.contents.meshes)
        self.declared: dict[str, tuple[str, Item, Item]] = {}
        self.built: dict[str, Block | None] = {}
        self.building: dict[str, None] = {}  # in order, to show a cycle
        self.aliased: dict[Item, Block | None] = {}

    def read(self, root: Item, overrides: Mapping[str, Any]) -> Contents:
        self.check_version(root)
        top = self.values.fields(root, grammar.TOP, partial=True) or {}
        for word in ("name", "time_unit"):
            if word in top and top[word].value != "":
                setattr(self.contents, word, self.values.expect(top[word], str, f"text for {word}") or "")
        parameters = self.section(top, "parameters")
        self.read_parameters(parameters, overrides)
        for section in grammar.DECLARATIONS:
            for key, body in self.section(top, section).values():
                self.declare(section, key, body)
        if "designs" in top and not top["designs"].value:
            self.faults.add(top["designs"], "there is no design. Add one, like `main: {series: [pump, valve]}`.")
        for name, (section, key, _) in self.declared.items():
            if section == "designs" and (design := unwind(self.named(name, key))):
                self.contents.designs[name] = design
        for name, (section, key, _) in [entry for entry in self.declared.items() if entry[0] not in self.built]:
            self.contents.unused.append((key.spot, f"the {'block' if section == 'blocks' else 'unit'} {name!r}"))
            unwind(self.named(name, key))
        for name, (key, _) in parameters.items():
            if name not in self.values.used:
                self.contents.unused.append((key.spot, f"the parameter {name!r}"))
        self.contents.units = [block for block in self.built.values() if isinstance(block, Unit)]
        return self.contents

    def check_version(self, root: Item) -> None:
        """A newer format may mean anything, so nothing else is read."""
        for text, (_, value) in root.value.items() if isinstance(root.value, dict) else ():
            if text.lower() == "netrel" and (self.values.size(value, "the format version") or 0) > grammar.VERSION:
                message = (
                    f"this spec has format version {value.value}, and this netrel reads version {grammar.VERSION}."
                )
                self.faults.stop(value, f"{message} Upgrade netrel.")

    def section(self, top: dict[str, Item], name: str) -> dict[str, tuple[Item, Item]]:
        if name not in top or top[name].value == "":
            return {}
        return self.values.expect(top[name], dict, f"{name} as `name: ...` entries") or {}

    def read_parameters(self, entries: dict[str, tuple[Item, Item]], overrides: Mapping[str, Any]) -> None:
        file = self.faults.source.name
        for name in overrides:
            if name not in entries:
                message = f"{file}: there is no parameter {name!r} to set. {suggest(str(name), entries)}"
                self.faults.found[message] = 1, 0
        for name, (key, body) in entries.items():
            if is_number(name) or not name:
                self.faults.add(key, f"a parameter cannot be named {name!r}. Start its name with a letter.")
                continue
            value = self.values.number(body, name)
            if name in overrides:
                try:
                    value = exact(overrides[name], name)
                except BadValue as error:
                    raise SpecError(f"{file}: cannot set the parameter: {error}", file, key.line) from None
            self.values.parameters[name] = value
            if value is not None:
                self.contents.parameters[name] = value

    def declare(self, section: str, key: Item, body: Item) -> None:
        name = key.value
        if name.lower() in (PERFECT.name, ""):
            self.faults.add(key, f"{name!r} cannot be declared: it is {'built in' if name else 'empty'}. Rename it.")
        elif name in self.declared:
            other, first, _ = self.declared[name]
            self.faults.add(
                key, f"{name!r} is declared twice, here and under {other} on line {first.line}. Rename one."
            )
        else:
            self.declared[name] = section, key, body
            self.contents.declared[name] = key.spot

    def named(self, name: str, mention: Item) -> Recursion[Block | None]:
        if name in self.built:
            return self.built[name]
        if name.lower() == PERFECT.name:
            return PERFECT
        if name not in self.declared:
            self.faults.add(mention, f"no unit or block is named {name!r}. {suggest(name, self.declared)}")
            return None
        if name in self.building:
            cycle = [*list(self.building)[list(self.building).index(name) :], name]
            route = " -> ".join(cycle if len(cycle) < 8 else [*cycle[:3], "...", *cycle[-3:]])
            self.faults.add(mention, f"{name!r} contains itself: {route}. Remove one of these mentions.")
            return None
        section, _, body = self.declared[name]
        if section in ("units", "shared"):
            law = self.values.law(body)
            self.built[name] = None if law is None else Unit(name, law, section == "shared")
        else:
            self.building[name] = None
            inner = yield self.block(body)
            del self.building[name]
            self.built[name] = None if inner is None else Named(name, (inner,))
        return self.built[name]

    def block(self, item: Item) -> Recursion[Block | None]:
        if isinstance(item.value, str) and item.value:
            return self.built.get(item.value) or (yield self.named(item.value, item))
        if not isinstance(item.value, dict):
            return self.values.expect(item, dict, "a name, or a block such as {series: [a, b]}")
        if item not in self.aliased:
            kind, body = self.values.choice(item, grammar.BLOCK)
            if body is None:
                return None
            self.aliased[item] = yield self.graphs.read(body) if kind == "graph" else self.structure(str(kind), body)
        return self.aliased[item]

    def structure(self, kind: str, body: Item) -> Recursion[Block | None]:
        fields: dict[str, Item] | None = {"of": body}
        if kind == "k_of_n" or isinstance(body.value, dict):
            fields = self.values.fields(body, grammar.VOTE if kind == "k_of_n" else grammar.REPEAT)
        if fields is None:
            return None
        k = self.values.size(fields["k"], "k") if kind == "k_of_n" else 1 if kind == "parallel" else None
        sound = k is not None or kind == "series"
        if "count" in fields:
            count = self.values.count(fields["count"])
            member = yield self.block(fields["of"])
            if sound and count is not None and member is not None:
                return self.values.checked(body, fields, blocks.repeat, k, count, member)
            return None
        items = self.values.expect(fields["of"], list, "a list of members, like [a, b], or a `count` with `of`")
        members = []
        for member in items or ():
            members.append((yield self.block(member)))
        if sound and items is not None and all(members):
            return self.values.checked(body, fields, blocks.group, k, members)
        return None
