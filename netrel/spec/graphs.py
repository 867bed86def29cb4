"""Reading a `graph` block."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from netrel.errors import SpecError, suggest, warn
from netrel.formats.tables.measures import length_in_km
from netrel.formats.tables.options import Options
from netrel.formats.topology import Topology
from netrel.model import blocks, pooling, wiring
from netrel.model.blocks import Block, Mesh
from netrel.running import Recursion
from netrel.spec import grammar
from netrel.spec.file_links import DefaultLink, FileLinks
from netrel.spec.named_files import NamedFiles
from netrel.spec.row_units import RowUnits
from netrel.spec.table_options import read_options
from netrel.spec.tree import Item, Spot
from netrel.spec.values import Values


class GraphReader:
    def __init__(
        self,
        values: Values,
        block: Callable[[Item], Recursion[Block | None]],
        files: NamedFiles,
        row_units: RowUnits,
        meshes: list[tuple[Mesh, Spot, dict[int, Spot]]],
    ) -> None:
        self.values, self.faults, self.block = values, values.faults, block
        self.files, self.row_units, self.meshes = files, row_units, meshes

    def read(self, item: Item) -> Recursion[Block | None]:
        if (fields := self.values.fields(item, grammar.GRAPH)) is None:
            return None
        if "links" not in fields and "file" not in fields:
            return self.refuse(item, "a graph needs `links: [[a, b, unit], ...]`, or a `file`.")
        # A file is read first, so that a design can add links to it.
        options = read_options(self.values, fields, grammar.LINK_COLUMNS)
        if options is None or (topology := self.file(fields, options)) is None:
            return None
        nodes: dict[Hashable, dict[str, Any]] = {node: dict(data) for node, data in topology.nodes.items()}
        default = yield self.default_link(fields)
        directed = self.values.truth(fields["directed"], "directed") if "directed" in fields else None
        from_file = FileLinks(self.values, self.block, self.row_units, topology, options, fields, default)
        links: list[Any] = (yield from_file.read(directed)) if "file" in fields else []
        first_typed = len(links)
        if directed is None:  # links that the spec adds are one-way if all of the file's are
            directed = bool(links) and all(map(topology.is_one_way, topology.links))
        links += yield self.typed_links(fields, topology, nodes, default, directed)
        sound = yield self.failing_nodes(fields, topology, nodes)
        terminals = self.terminals(item, fields, topology, nodes, any(link and link.one_way for link in links))
        if not sound or terminals is None or None in links:
            return None
        if (mesh := self.assembled(item, fields, nodes, links, terminals)) is None:
            return None
        if from_file.note:
            mesh = replace(mesh, table=from_file.note)
        typed = enumerate(fields["links"].value if "links" in fields else [], first_typed)
        self.meshes.append((mesh, item.spot, {key: entry.spot for key, entry in typed}))
        if "crews" not in fields:
            return mesh
        crews = self.values.number(fields["crews"], "crews")
        return None if crews is None else self.values.checked(item, fields, pooling.with_crews, mesh, crews)

    def typed_links(
        self,
        fields: dict[str, Item],
        topology: Topology,
        nodes: dict[Hashable, Any],
        default: DefaultLink,
        one_way: bool,
    ) -> Recursion[list[wiring.Link | None]]:
        """Those under `links`; None for each that is at fault."""
        entries = self.values.expect(fields["links"], list, "a list of links") if "links" in fields else None
        links = []
        for entry in entries or ():
            u, v, block = yield self.inline_link(entry, topology, nodes, fields, default.block, default.per)
            links.append(None if None in (u, v, block) else wiring.Link(u, v, block, one_way))
        return links

    def assembled(
        self, item: Item, fields: dict[str, Item], nodes: dict[Hashable, Any], links: list[Any], terminals: Any
    ) -> Mesh | None:
        if terminals and isinstance(terminals[0], list):  # any of several sources will do
            terminals = self.values.checked(item, fields, wiring.any_source, nodes, links, terminals[0], terminals[1:])
        if terminals is None or (mesh := self.values.checked(item, {}, wiring.mesh, nodes, links, terminals)) is None:
            return None
        if problem := wiring.unreachable(mesh):
            self.warn(item, problem)
        return mesh

    def refuse(self, item: Item, message: str) -> Any:
        """Record a fault, and give None in place of what was being read."""
        self.faults.add(item, message)

    def warn(self, item: Item, message: str) -> None:
        warn(self.faults.source.point(item.line, item.column, message))

    def file(self, fields: dict[str, Item], options: Options) -> Topology | None:
        """The graph's file; an empty one if it names none."""
        if "file" not in fields:
            for given in fields.keys() & grammar.FILE_KEYS:
                self.faults.add(fields[given], f"{given} is about a graph's `file`, and this has none. Remove it.")
            return Topology(self.faults.source)
        source, target = options.choice("source"), options.choice("target")
        if (source is None) != (target is None):
            return self.refuse(fields["columns"], "columns needs both source and target, or neither. Add the other.")
        if source and target and source.column.casefold() == target.column.casefold():
            return self.refuse(fields["columns"], "source and target name one column. Name two.")
        if (name := self.values.expect(fields["file"], str, "the name of a graph file")) is None:
            return None
        try:
            return self.files.graph(name, options, _named_terminals(fields))
        except SpecError as error:
            return self.refuse(fields["file"], f"in the graph file, {error}")

    def default_link(self, fields: dict[str, Item]) -> Recursion[DefaultLink]:
        if "link" not in fields:
            return DefaultLink()
        item = fields["link"]
        if not isinstance(item.value, dict) or "per" not in map(grammar.keyword, item.value):
            return DefaultLink((yield self.block(item)))
        if (per := self.values.fields(item, grammar.PER)) is None:
            return DefaultLink()
        name, block = self.values.expect(per["per"], str, "the name of an attribute"), (yield self.block(per["of"]))
        if name is None or block is None or self.values.checked(item, per, blocks.span, block, Fraction(1)) is None:
            return DefaultLink()
        unit = self.values.expect(per["unit"], str, "a unit of length") if "unit" in per else ""
        if unit and length_in_km(unit) is None:
            self.faults.add(per["unit"], f"{unit!r} is no unit of length. Write it like km, m, 100 km, mile or ft.")
        return DefaultLink(block, name, unit or "")

    def inline_link(
        self,
        entry: Item,
        topology: Topology,
        nodes: dict[Hashable, dict[str, Any]],
        fields: dict[str, Item],
        default: Block | None,
        per: str | None,
    ) -> Recursion[tuple[Hashable, Hashable, Block | None]]:
        parts = entry.value
        if not isinstance(parts, list) or not 2 <= len(parts) <= 3 + (per is not None):
            self.faults.add(entry, "a link is [from, to, block], or [from, to] to take the graph's `link`.")
            return None, None, None
        u, v = (self.node(end, topology, nodes, create="file" not in fields) for end in parts[:2])
        if len(parts) == 2:
            if "link" not in fields:
                self.faults.add(entry, "this link carries no block. Write [from, to, block], or add `link: <unit>`.")
            elif per is not None:
                return u, v, self.refuse(entry, f"this link has no length. Write [from, to, {{{per}: 12.5}}].")
            return u, v, default
        if per is None or not isinstance(parts[-1].value, dict) or list(parts[-1].value) != [per]:
            if len(parts) == 4:
                return u, v, self.refuse(parts[3], f"expected the link's length, like {{{per}: 12.5}}.")
            return u, v, (yield self.block(parts[2]))
        block = default if len(parts) == 3 else (yield self.block(parts[2]))
        length = self.values.number(parts[-1].value[per][1], per)
        return (
            u,
            v,
            None if block is None or length is None else self.values.checked(parts[2], {}, blocks.span, block, length),
        )

    def node(self, item: Item, topology: Topology, nodes: dict[Hashable, Any], create: bool = False) -> str | None:
        """A node by its id or, in a file, by its name."""
        if (text := self.values.expect(item, str, "the name of a node")) is None:
            return None
        named = topology.by_name.get(text, [])
        if create or text in nodes:
            nodes.setdefault(text, {})
            if named and text not in named:
                self.warn(item, f"{text!r} is the id of one node and the name of node {named[0]}; the id is taken.")
            return text
        if len(named) == 1:
            return named[0]
        if named:
            return self.refuse(item, f"several nodes are named {text!r}. Use an id: {', '.join(named[:9])}.")
        cure = suggest(text, [*topology.by_name, *map(str, nodes)])
        return self.refuse(item, f"the graph has no node {text!r}. {cure}")

    def failing_nodes(self, fields: dict[str, Item], topology: Topology, nodes: dict[Hashable, Any]) -> Recursion[bool]:
        if "node" in fields:
            block = yield self.block(fields["node"])
            for data in nodes.values():
                data["block"] = block
        entries = self.values.expect(fields["nodes"], dict, "nodes as {node: block}") if "nodes" in fields else {}
        given = set()
        for key, body in (entries or {}).values():
            node, block = self.node(key, topology, nodes), (yield self.block(body))
            if node in given:
                self.faults.add(key, "this node is given twice, by id and by name. Keep one.")
            if node is not None:
                given.add(node)
                nodes[node]["block"] = block
        return all(data.get("block", True) for data in nodes.values())

    def terminals(
        self, item: Item, fields: dict[str, Item], topology: Topology, nodes: dict[Hashable, Any], directed: bool
    ) -> list[Any] | None:
        given = [key for key in ("source", "target", "terminals") if key in fields]
        if given not in (["source", "target"], ["terminals"], ["source", "terminals"]):
            return self.refuse(item, "a graph needs either `source` and `target`, or `terminals`.")
        if directed and "source" not in fields:
            return self.refuse(item, "with one-way links, add a `source`: the node that must reach the terminals.")
        ends: list[Any] = []
        sources: list[Any] = []
        for key in (key for key in given if key != "terminals"):
            if key == "source" and isinstance(fields[key].value, list):
                ends.append(sources := [self.node(entry, topology, nodes) for entry in fields[key].value])
            else:
                ends.append(self.node(fields[key], topology, nodes))
        if "terminals" in fields:
            rest = self.listed_terminals(fields["terminals"], topology, nodes, sources)
            ends += [node for node in rest if node is None or node not in ends]
        return None if None in ends or None in sources else ends

    def listed_terminals(
        self, listed: Item, topology: Topology, nodes: dict[Hashable, Any], sources: list[Any]
    ) -> list[Any]:
        """None stands for one that is at fault."""
        if isinstance(listed.value, str) and listed.value.lower() == "all":
            return [node for node in nodes if node not in sources]
        entries = self.values.expect(listed, list, "a list of nodes, or `all`")
        return [None] if entries is None else [self.node(entry, topology, nodes) for entry in entries]


def _named_terminals(fields: dict[str, Item]) -> list[str]:
    given = (fields[key] for key in ("source", "target", "terminals") if key in fields)
    items = (one for item in given for one in (item.value if isinstance(item.value, list) else [item]))
    return [item.value for item in items if isinstance(item.value, str) and item.value.lower() != "all"]
