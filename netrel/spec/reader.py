"""From the tree of a spec to blocks."""

from collections.abc import Callable, Hashable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from netrel.errors import NetrelWarning, ignoring_warnings, suggest
from netrel.formats.life_data import LifeData
from netrel.formats.loads import Load
from netrel.formats.parts_lists import PartsList
from netrel.formats.text import Source
from netrel.formats.topology import Topology
from netrel.laws.lifetimes import Law
from netrel.laws.numbers import positive
from netrel.laws.quantities import PLAIN, TIME, Clock, Time, as_time
from netrel.lazy import lazy_property
from netrel.model import blocks, choices, pooling, supplies
from netrel.model.blocks import ABSENT, PERFECT, Block, Mesh, Named, Subsystem, Unit
from netrel.model.design import MEASURES, measure_named
from netrel.model.lowering import lower, needs_a_check
from netrel.running import Recursion, no_collection, unwind
from netrel.spec import grammar
from netrel.spec.capacities import read_demand
from netrel.spec.cause_groups import read_group
from netrel.spec.fitted import FitReader, Fitted
from netrel.spec.graphs import GraphReader
from netrel.spec.mentions import Mentions
from netrel.spec.named_files import NamedFiles, list_as_plain, list_from_plain
from netrel.spec.parameters import read_parameters
from netrel.spec.parts import read_parts_list
from netrel.spec.row_units import RowUnits
from netrel.spec.tree import Faults, Item, Spot, parse
from netrel.spec.uncertain import Uncertain
from netrel.spec.units import UnitReader
from netrel.spec.values import Values

_RULE_KEYS = ("switch", "dormant", "load", "crews", "coverage", "recovery")


@dataclass
class Contents:
    """What a spec says."""

    name: str = ""
    time_unit: str = ""
    mission: Time | None = None
    measure: str = ""
    parameters: dict[str, Fraction] = field(default_factory=dict)
    with_units: dict[str, int] = field(default_factory=dict)  # the parameters that have one, and their powers of time
    labels: dict[str, str] = field(default_factory=dict)  # the units of those that are capacities or demands
    uncertain: dict[str, Uncertain] = field(default_factory=dict)  # those that have a distribution, and are not set
    fitted: dict[str, Fitted] = field(default_factory=dict)
    mentions: Mentions = field(default_factory=Mentions)
    divisors: list[bool] = field(default_factory=list)  # see `Clock`
    designs: dict[str, Block] = field(default_factory=dict)
    parts: dict[str, Block] = field(default_factory=dict)  # all else that has a name
    units: list[Unit] = field(default_factory=list)
    declared: dict[str, Spot] = field(default_factory=dict)
    unused: list[tuple[Spot, str]] = field(default_factory=list)
    meshes: list[tuple[Mesh, Spot, dict[int, Spot]]] = field(default_factory=list)  # inline links by their keys
    # If the spec has choices: how each block, random count and common cause was typed, by its identity.
    typed: dict[int, tuple[Any, Item]] = field(default_factory=dict)

    def inputs_of(self, block: Block) -> tuple[str, ...]:
        """The uncertain inputs that a block may depend on, in the spec's order."""
        if not (names := [*self.uncertain, *self.fitted]):
            return ()
        used = self.mentions.of(part.name for part in blocks.parts_of(block) if isinstance(part, Unit))
        return tuple(name for name in names if name in used)


class Document:
    """A spec's text, which can be read again with other parameters."""

    is_fault_tree = False  # which the pickles of release 1.0 do not say

    def __init__(self, source: Source, folder: Path, is_fault_tree: bool = False) -> None:
        self.source, self.folder, self.is_fault_tree = source, folder, is_fault_tree
        self.topologies: dict[Hashable, Topology] = {}

    @lazy_property
    def lists(self) -> dict[Hashable, PartsList]:
        return {}

    @lazy_property
    def loads(self) -> dict[Hashable, Load]:
        return {}

    @lazy_property
    def lives(self) -> dict[Hashable, LifeData]:
        return {}

    def __reduce__(self) -> tuple[Any, ...]:
        """For a worker process. What users store holds `as_plain`."""
        return Document.from_plain, (self.as_plain(),)

    def as_plain(self) -> dict[str, Any]:
        """The text, and the files that have been read for it, as data that names none of netrel's classes."""
        files = {key: topology.as_plain() for key, topology in self.topologies.items()}
        lists = {key: list_as_plain(parts) for key, parts in self.lists.items()}
        return {
            "name": self.source.name,
            "text": self.source.text,
            "folder": self.folder,
            "graphs": files,
            "lists": lists,
            "loads": {key: load.as_plain() for key, load in self.loads.items()},
            "lives": {key: data.as_plain() for key, data in self.lives.items()},
            "is_fault_tree": self.is_fault_tree,
        }

    @staticmethod
    def from_plain(data: dict[str, Any]) -> "Document":
        document = Document(Source(data["name"], data["text"]), data["folder"], data.get("is_fault_tree", False))
        document.topologies = {key: Topology.from_plain(plain) for key, plain in data["graphs"].items()}
        document.lists.update({key: list_from_plain(plain) for key, plain in data["lists"].items()})
        document.loads.update({key: Load.from_plain(plain) for key, plain in data.get("loads", {}).items()})
        document.lives.update({key: LifeData.from_plain(plain) for key, plain in data.get("lives", {}).items()})
        return document

    def read(self, overrides: Mapping[str, Any]) -> Contents:
        with no_collection():
            return self._read(parse(self.source, faults := Faults(self.source)), faults, overrides, {})

    @lazy_property
    def _tree(self) -> Item:
        return parse(self.source, Faults(self.source))

    def read_again(self, overrides: Mapping[str, Any], laws: Mapping[str, Law]) -> Contents:
        """For one of many readings, with some laws in place of fitted ones. Its warnings have been given."""
        with no_collection(), ignoring_warnings(NetrelWarning):
            return self._read(self._tree, Faults(self.source), overrides, laws)

    def _read(self, root: Item, faults: Faults, overrides: Mapping[str, Any], laws: Mapping[str, Law]) -> Contents:
        reader = _Reader(self, faults, laws)
        contents = reader.read(root, overrides)
        vars(reader).clear()  # it is in a cycle with its graph reader, which would keep the whole tree alive
        faults.raise_any()
        return contents


def _has_a_supply(root: Item) -> bool:
    seen, stack = {root}, [root]
    while stack:
        value = stack.pop().value
        if isinstance(value, dict) and {"demand", "of"} <= set(map(grammar.keyword, value)):
            return True
        inner = [body for _, body in value.values()] if isinstance(value, dict) else value
        if isinstance(inner, list):
            stack += set(inner) - seen
            seen.update(inner)
    return False


class _Reader:
    def __init__(self, document: Document, faults: Faults, laws: Mapping[str, Law]) -> None:
        self.faults, self.values, self.contents = faults, Values(faults, Clock()), Contents()
        self.declared: dict[str, tuple[str, Item, Item]] = {}
        self.files = NamedFiles(document.folder, document.topologies, document.lists, document.loads, document.lives)
        self.units = UnitReader(self.values, FitReader(self.values, self.files, laws))
        self.row_units = RowUnits(self.values.clock, self.declared)
        self.graphs = GraphReader(self.values, self.block, self.files, self.row_units, self.contents.meshes)
        self.built: dict[str, Block | None] = {}
        self.building: dict[str, None] = {}  # in order, to show a cycle
        self.aliased: dict[Item, Block | None] = {}
        text = document.source.text.lower()
        self.may_choose, self.may_have_crews, self.may_have_capacities = (
            x in text for x in ("choose", "crews", "capacity")
        )

    def read(self, root: Item, overrides: Mapping[str, Any]) -> Contents:
        self.check_version(root)
        self.values.has_supply = "demand" in self.faults.source.text.lower() and _has_a_supply(root)
        top = self.values.fields(root, grammar.TOP, partial=True) or {}
        self.read_heading(top, overrides)
        self.read_declarations(top)
        self.read_designs(top)
        self.read_what_is_unused()
        self.contents.units = [block for block in self.built.values() if isinstance(block, Unit)]
        self.contents.units += self.row_units.known.values()
        self.contents.parts = {name: b for name, b in self.built.items() if b and name not in self.contents.designs}
        self.contents.time_unit = self.values.clock.unit
        self.contents.divisors = self.values.clock.divisors
        self.contents.fitted, self.contents.mentions = self.units.fits.fitted, self.values.mentions
        return self.contents

    def read_heading(self, top: dict[str, Item], overrides: Mapping[str, Any]) -> None:
        """The name, the measure, and the unit of time, parameters and mission, which all the rest may depend on."""
        for word in ("name", "time_unit"):
            if word in top and top[word].value != "":
                setattr(self.contents, word, self.values.expect(top[word], str, f"text for {word}") or "")
        if "measure" in top and (word := self.values.expect(top["measure"], str, " or ".join(MEASURES))):
            self.contents.measure = self.values.checked(top["measure"], {}, measure_named, word) or ""
        self.values.clock.label = self.contents.time_unit
        self.parameter_entries = self.section(top, "parameters")
        self.contents.uncertain = read_parameters(self.values, self.parameter_entries, overrides)
        known = self.values.parameters
        self.contents.parameters = {name: found.value for name, found in known.items()}
        self.contents.with_units = {name: found.power for name, found in known.items() if found.power}
        self.contents.labels = known.labels
        if "mission" in top and (mission := self.values.number(top["mission"], "mission", TIME)) is not None:
            self.values.checked(top["mission"], {}, positive, mission, "mission")
            self.contents.mission = as_time(mission, top["mission"].value)
            self.values.mentions.of_mission = tuple(self.values.mentions.outside_units)  # nothing else is read yet

    def read_declarations(self, top: dict[str, Item]) -> None:
        """Names are only noted here, and built when first used. The units of a common-cause group are built at once."""
        for section in grammar.DECLARATIONS:
            for key, body in self.section(top, section).values():
                self.declare(section, key, body)
        for name, (key, body) in self.section(top, "common_causes").items():
            if name in self.declared:
                self.faults.add(key, f"{name!r} is already declared. Rename the group.")
            members = read_group(self.values, name, body, lambda item: unwind(self.named(item.value, item)))
            self.built |= {unit.name: unit for unit in members}
            of_units = self.values.mentions.of_units
            of_units[name] = tuple({x: None for unit in members for x in of_units.get(unit.name, ())})

    def read_designs(self, top: dict[str, Item]) -> None:
        if "designs" in top and not top["designs"].value:
            self.faults.add(top["designs"], "there is no design. Add one, like `main: {series: [pump, valve]}`.")
        for name, (section, key, _) in self.declared.items():
            if section == "designs" and (design := unwind(self.named(name, key))):
                self.contents.designs[name] = design
                self.check_design(key, design)

    def check_design(self, key: Item, design: Block) -> None:
        """What shows only once all of a design is known."""
        if self.may_have_capacities and (unused := supplies.capacities_outside(design)):
            self.faults.warn(key, supplies.outside_words(unused))
        is_in_doubt = self.may_have_crews or self.values.has_supply
        if is_in_doubt and needs_a_check(parts := blocks.parts_of(design)) and not choices.is_open(design):
            self.values.checked(key, {}, lower, design, parts)

    def read_what_is_unused(self) -> None:
        """What no design uses is read too, so that its faults are found."""
        for name, (section, key, _) in [entry for entry in self.declared.items() if entry[0] not in self.built]:
            self.contents.unused.append((key.spot, f"the {'block' if section == 'blocks' else 'unit'} {name!r}"))
            unwind(self.named(name, key))
        for name, (key, _) in self.parameter_entries.items():
            if name not in self.values.parameters.used:
                self.contents.unused.append((key.spot, f"the parameter {name!r}"))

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
        if name not in self.declared and name.lower() == ABSENT.name:
            return ABSENT
        if name not in self.declared:
            self.faults.add(mention, f"no unit or block is named {name!r}. {suggest(name, self.declared)}")
            return None
        if name in self.building:
            cycle = [*list(self.building)[list(self.building).index(name) :], name]
            route = " -> ".join(cycle if len(cycle) < 8 else [*cycle[:3], "...", *cycle[-3:]])
            self.faults.add(mention, f"{name!r} contains itself: {route}. Remove one of these mentions.")
            return None
        section, _, body = self.declared[name]
        if section == "units" or (section == "shared" and not self.is_block(body)):
            self.built[name] = self.units.read(name, body, section == "shared")
        else:
            self.building[name] = None
            inner = yield self.block(body)
            del self.building[name]
            self.built[name] = None if inner is None else (Subsystem if section == "shared" else Named)(name, (inner,))
        return self.built[name]

    def is_block(self, item: Item) -> bool:
        if isinstance(item.value, dict):
            return any(grammar.keyword(key) in grammar.BLOCK.spellings for key in item.value)
        return isinstance(item.value, str) and item.value in self.declared and item.value.lower() != "any"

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
            self.remember(self.aliased[item], item)
        return self.aliased[item]

    def remember(self, part: Any, item: Item) -> None:
        if self.may_choose:
            self.contents.typed[id(part)] = part, item

    def options(self, body: Item) -> Recursion[Block | None]:
        members = []
        for member in (items := self.values.expect(body, list, "a list of options, like [cheap, good]")) or ():
            members.append((yield self.block(member)))
        return self.values.checked(body, {}, choices.choice, members) if items is not None and all(members) else None

    def supply(self, body: Item) -> Recursion[Block | None]:
        if (fields := self.values.fields(body, grammar.SUPPLY)) is None:
            return None
        if isinstance(fields["of"].value, list):
            self.faults.add(fields["of"], "a supply is of one block. To add these up, write of: {parallel: [...]}.")
            return None
        demand, member = read_demand(self.values, fields["demand"], self.files), (yield self.block(fields["of"]))
        if demand is None or member is None:
            return None
        self.remember(demand.demand, fields["demand"])
        with self.faults.placing_warnings(fields["of"]):
            return self.values.checked(body, fields, supplies.supply, member, *demand)

    def structure(self, kind: str, body: Item) -> Recursion[Block | None]:
        if kind == "choose":
            return (yield self.options(body))
        if kind == "supply":
            return (yield self.supply(body))
        if (
            isinstance(body.value, dict)
            and "file" in map(grammar.keyword, body.value)
            and kind in ("series", "parallel")
        ):
            return read_parts_list(body, None if kind == "series" else 1, self.values, self.files, self.row_units)
        fields: dict[str, Item] | None = {"of": body}
        if kind == "k_of_n" or isinstance(body.value, dict):
            fields = self.values.fields(
                body, {"k_of_n": grammar.VOTE, "standby": grammar.STANDBY}.get(kind, grammar.REPEAT)
            )
        if fields is None:
            return None
        k = self.values.size(fields["k"], "k") if "k" in fields else None if kind == "series" else 1
        build = yield (self.copies if "count" in fields else self.listed)(k, fields)
        is_sound = build is not None and (k is not None or kind == "series")
        return self.dependent(kind, body, fields, build) if is_sound else None

    def copies(self, k: Any, fields: dict[str, Item]) -> Recursion[Callable[..., Block] | None]:
        """What builds a repeated block, given its rule; None if its count or its member is at fault."""
        count = self.values.count(fields["count"])
        member = yield self.block(fields["of"])
        if count is None or member is None:
            return None
        self.remember(count, fields["count"])
        return partial(pooling.repeated, k, count, member)

    def listed(self, k: Any, fields: dict[str, Item]) -> Recursion[Callable[..., Block] | None]:
        """The same for a block that lists its members."""
        items = self.values.expect(fields["of"], list, "a list of members, like [a, b], or a `count` with `of`")
        members = []
        for member in items or ():
            members.append((yield self.block(member)))
        if items is None or not all(members):
            return None
        return lambda *how, **rule: pooling.dependent(blocks.group(k, members), *how, **rule)

    def rule_value(self, key: str, item: Item) -> Any:
        if key == "coverage" and isinstance(item.value, list):
            coverages = [self.values.number(entry, key) for entry in item.value]
            return None if None in coverages else coverages
        return self.values.number(item, key, TIME if key == "recovery" else PLAIN)

    def dependent(self, kind: str, body: Item, fields: dict[str, Item], build: Callable[..., Block]) -> Block | None:
        """A block, with whatever makes its members depend on each other."""
        rule = {key: self.rule_value(key, item) for key, item in fields.items() if key in _RULE_KEYS}
        model = self.values.cause_model(fields["common_cause"]) if "common_cause" in fields else ()
        if None in rule.values() or model is None:
            return None
        with self.faults.placing_warnings(fields["coverage"]) if "coverage" in fields else nullcontext():
            block = self.values.checked(body, fields, lambda: build(kind == "standby", model or None, **rule))
        stack = [block] if model and self.may_choose else []
        while stack:
            if isinstance(part := stack.pop(), blocks.CommonCauseBlock):
                self.remember(part.common_cause, fields["common_cause"])
            stack += part.members if isinstance(part, blocks.Choice) else ()
        return block
