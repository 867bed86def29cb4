"""A spec again, with its choices made. Whatever had no choice in it is copied as it was typed, less its comments."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, assert_never

import yaml

from netrel.errors import NetrelError
from netrel.laws.capacities import with_unit
from netrel.laws.inference.fitting import FITS
from netrel.laws.lifetimes import ConstantAvailability, Fixed, Weibull
from netrel.model.blocks import (
    Block,
    Choice,
    Chosen,
    CommonCauseBlock,
    Group,
    Mesh,
    Named,
    Pool,
    Repeat,
    Span,
    Subsystem,
    Supply,
    Unit,
    count_of,
    vote_word,
)
from netrel.model.choices import is_open
from netrel.model.wiring import is_one_way, sources_of
from netrel.spec import grammar
from netrel.spec.expressions import as_text
from netrel.spec.reader import Contents, Document
from netrel.spec.tree import Faults, Item, parse


class _Dumper(yaml.SafeDumper):
    """A spec's values are all text, so none needs quotes to keep it from being a number."""

    yaml_implicit_resolvers: Any = {}  # noqa: RUF012


def _declaration(unit: Unit) -> dict[str, Any]:
    """A unit that came from a row of a table, as a spec declares it."""
    law, body = unit.life, dict[str, Any]()
    if unit.maintenance and (rate := unit.maintenance.repair_rate):
        body["repair"] = as_text(1 / rate)
    if isinstance(law, ConstantAvailability) and law.rate:
        body["availability"] = {"mtbf": as_text(1 / law.rate), "mttr": as_text((1 - law.p) / law.p / law.rate)}
    elif isinstance(law, Fixed):
        body["availability" if isinstance(law, ConstantAvailability) else "reliability"] = as_text(law.p)
    else:
        assert isinstance(law, Weibull)
        body["mtbf"] = as_text(law.scale)
    if unit.capacity:
        body["capacity"] = with_unit(as_text(unit.capacity.table[0][0]), unit.capacity.unit)
    return body | {name: as_text(cost) for name, cost in unit.costs}


class _Writer:
    def __init__(self, document: Document, contents: Contents, folder: Path) -> None:
        self.document, self.contents, self.folder = document, contents, folder
        self.declared = {id(block) for block in (*contents.parts.values(), *contents.designs.values())}
        self.shared: dict[str, Any] = {}  # the shared blocks that had choices, as they were made
        self.units: dict[str, Any] = {}  # those of the rows of a table, in a graph that is written out

    def copied(self, item: Item, key: str = "", above: str = "") -> Any:
        if isinstance(item.value, dict):
            return {word: self.copied(inner, grammar.keyword(word), key) for word, (_, inner) in item.value.items()}
        if isinstance(item.value, list):
            return [self.copied(inner) for inner in item.value]
        is_a_file = above in {"file": ("graph", "series", "parallel", "demand"), "data": FITS}.get(key, ())
        if is_a_file and not Path(item.value).is_absolute():
            return Path(os.path.relpath(self.document.folder / item.value.replace("\\", "/"), self.folder)).as_posix()
        return item.value

    def typed(self, part: Any) -> Any:
        return self.copied(self.contents.typed[id(part)][1])

    def block(self, block: Block) -> Any:
        """A block by its name if it is declared; as it was typed if it is unchanged; or else written out."""
        if isinstance(block, Unit | Named | Subsystem) and id(block) in self.declared:
            return block.name
        if isinstance(block, Unit) and block.capacity and (block.name in self.contents.parts or not block.is_hardware):
            raise NetrelError("a spec cannot list links that take their capacities from a file. Leave out -o.")
        if isinstance(block, Unit) and not block.is_hardware:
            return block.name
        return self.typed(block) if id(block) in self.contents.typed else self.written_out(block)

    def written_out(self, block: Block) -> Any:
        match block:
            case Unit():
                self.units[block.name] = _declaration(block)
                return block.name
            case Subsystem():
                return self.subsystem(block)
            case Mesh():
                return {"graph": self.graph(block)}
            case Supply():
                demand = self.copied(self.contents.typed[id(block.demand)][1], "demand")
                return {"supply": {"demand": demand, "of": self.block(block.members[0])}}
            case CommonCauseBlock():
                ((kind, body),) = self.structure(block.members[0]).items()
                return {kind: body | {"common_cause": self.typed(block.common_cause)}}
            case Group() | Repeat() | Pool():
                return self.structure(block)
            case Named() | Span() | Chosen():  # a graph writes the length of its own links
                return self.block(block.members[0])
            case Choice():
                raise NetrelError("a design with open choices cannot be saved as chosen. Optimize it first.")
            case _:
                assert_never(block)

    def subsystem(self, block: Subsystem) -> str:
        name, body = block.name, self.block(block.members[0])
        body = {"series": [body]} if isinstance(body, str) else body
        while self.shared.setdefault(name, body) != body:  # another design chose otherwise
            name += "'"
        return name

    def structure(self, block: Group | Repeat | Pool) -> dict[str, Any]:
        k, count = block.rule.k if isinstance(block, Pool) else block.k, count_of(block)
        body: dict[str, Any] = {"k": str(k)} if k not in (None, 1) else {}
        kind = vote_word(k)
        if isinstance(block, Pool):
            rule = block.rule
            words = {"switch": rule.switch, "dormant": rule.dormant} if rule.standby else {"load": rule.load}
            kind = "standby" if rule.standby else "k_of_n"
            body |= {"k": str(k)} | {word: as_text(value) for word, value in words.items()}
            body |= {"crews": str(rule.crews)} if rule.crews else {}
            body |= {"coverage": list(map(as_text, rule.coverage))} if rule.coverage else {}
            body |= {"recovery": as_text(rule.recovery)} if rule.recovery else {}
        members = [self.block(member) for member in block.members]
        if count is None:
            return {kind: body | {"of": members} if body else members}
        return {kind: body | {"count": str(count) if isinstance(count, int) else self.typed(count), "of": members[0]}}

    def graph(self, mesh: Mesh) -> dict[str, Any]:
        graph, links = mesh.graph, []
        source, *others = map(str, mesh.terminals)
        sources = list(map(str, sources_of(mesh)))
        body: dict[str, Any] = {"source": sources or source, "terminals": others}
        for u, v, data in graph.edges(data=True):
            if sources and mesh.terminals[0] in (u, v):  # the reader joins the sources again
                continue
            if graph.is_directed() and not is_one_way(graph, data):
                raise NetrelError("a spec cannot list a graph with both one-way and two-way links. Leave out -o.")
            block = data["block"]
            pieces = block.members if isinstance(block, Group) else [block]
            if isinstance(first := pieces[0], Span):
                names = [self.block(piece.members[0]) for piece in pieces]
                carried = [{"series": names} if names[1:] else names[0], {"length": as_text(first.length)}]
                body["link"] = {"per": "length", "of": "perfect"}
            else:
                carried = [self.block(block)]
            links.append([str(u), str(v), *carried])
        if nodes := {str(v): self.block(block) for v, block in graph.nodes(data="block") if block is not None}:
            body["nodes"] = nodes
        return body | ({"directed": "true"} if graph.is_directed() else {}) | {"links": links}


def with_choices_made(
    document: Document, contents: Contents, settings: Mapping[str, Any], designs: Mapping[str, Block], folder: Path
) -> str:
    """The text of a spec to keep in `folder`. It has `designs` in place of the open ones, and `settings` made."""
    writer = _Writer(document, contents, folder)
    spec = {
        grammar.keyword(key): body
        for key, body in writer.copied(parse(document.source, Faults(document.source))).items()
    }
    still_open = {name for name, block in (contents.parts | contents.designs).items() if is_open(block)}
    made = {name: writer.block(block.members[0]) for name, block in designs.items() if name in still_open}
    additions = {"units": writer.units, "shared": writer.shared, "blocks": {}, "designs": made, "parameters": settings}
    for section, new in additions.items():
        kept = {name: body for name, body in (spec.get(section) or {}).items() if name not in still_open - new.keys()}
        spec[section] = kept | {name: body if section != "parameters" else str(body) for name, body in new.items()}
    spec = {section: body for section, body in (spec | {"measure": contents.measure}).items() if body}
    return yaml.dump(spec, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)
