"""Reading a `graph` block."""

from collections.abc import Callable, Hashable
from fractions import Fraction
from pathlib import Path
from typing import Any

from netrel.errors import SpecError, suggest, warn
from netrel.formats.graph_files import read_topology
from netrel.formats.tables import word
from netrel.formats.topology import FileLink, Topology
from netrel.model import blocks, wiring
from netrel.model.blocks import Block, Mesh
from netrel.running import Recursion
from netrel.spec import file_links, grammar
from netrel.spec.tree import Item, Spot
from netrel.spec.values import Values


class GraphReader:
    def __init__(
        self,
        values: Values,
        block: Callable[[Item], Recursion[Block | None]],
        folder: Path,
        topologies: dict[Hashable, Topology],
        meshes: list[tuple[Mesh, Spot, dict[int, Spot]]],
    ) -> None:
        self.values, self.faults, self.block = values, values.faults, block
        self.folder, self.topologies, self.meshes = folder, topologies, meshes

    def read(self, item: Item) -> Recursion[Block | None]:
        if (fields := self.values.fields(item, grammar.GRAPH)) is None:
            return None
        if "links" not in fields and "file" not in fields:
            return self.refuse(item, "a graph needs `links: [[a, b, unit], ...]`, or a `file`.")
        # A file is read first, so that a design can add links to it.
        if (topology := self.file(fields)) is None:
            return None
        nodes: dict[Hashable, dict[str, Any]] = {node: dict(data) for node, data in topology.nodes.items()}
        default, per = yield self.default_link(fields)
        directed = self.values.truth(fields["directed"], "directed") if "directed" in fields else None
        rows = self.file_rows(topology, fields, directed, per) if "file" in fields else []
        if directed is None:  # links that the spec adds are one-way if all of the file's are
            directed = bool(rows) and all(map(topology.is_one_way, topology.links))
        links: list[Any] = []
        for row in rows:
            block = yield self.file_link(row, topology, fields, default, per)
            links.append(block and wiring.Link(row.u, row.v, block, bool(row.one_way)))
        for entry in (self.values.expect(fields["links"], list, "a list of links") or ()) if "links" in fields else ():
            u, v, block = yield self.inline_link(entry, topology, nodes, fields, default, per)
            links.append(None if None in (u, v, block) else wiring.Link(u, v, block, directed))
        sound = yield self.failing_nodes(fields, topology, nodes)
        terminals = self.terminals(item, fields, topology, nodes, any(link and link.one_way for link in links))
        if not sound or terminals is None or None in links:
            return None
        if terminals and isinstance(terminals[0], list):
            terminals = self.values.checked(item, fields, wiring.any_source, nodes, links, terminals[0], terminals[1:])
        if terminals is None:
            return None
        if (mesh := self.values.checked(item, {}, wiring.mesh, nodes, links, terminals)) is not None:
            if problem := wiring.unreachable(mesh):
                self.warn(item, problem)
            typed = enumerate(fields["links"].value if "links" in fields else [], len(rows))
            self.meshes.append((mesh, item.spot, {key: entry.spot for key, entry in typed}))
        return mesh

    def refuse(self, item: Item, message: str) -> Any:
        """Record a fault, and give None in place of what was being read."""
        self.faults.add(item, message)

    def warn(self, item: Item, message: str) -> None:
        warn(self.faults.source.point(item.line, item.column, message))

    def file(self, fields: dict[str, Item]) -> Topology | None:
        """The graph's file; an empty one if it names none."""
        if "file" not in fields:
            for given in fields.keys() & grammar.FILE_KEYS:
                self.faults.add(fields[given], f"{given} is about a graph's `file`, and this has none. Remove it.")
            return Topology(self.faults.source)
        name = self.values.expect(fields["file"], str, "the name of a graph file")
        sheet = self.values.expect(fields["sheet"], str, "the name of a sheet") if "sheet" in fields else None
        columns: Any = None
        if "columns" in fields:
            titles = self.values.fields(fields["columns"], grammar.COLUMNS) or {}
            columns = tuple(self.values.expect(titles[end], str, "a column's title") for end in sorted(titles))
            if not columns or None in columns:
                return None
            if word(columns[0]) == word(columns[1]):
                return self.refuse(fields["columns"], "source and target name one column. Name two.")
        if name is None or (sheet is None and "sheet" in fields):
            return None
        path = self.folder / name.replace("\\", "/")
        key = (path, sheet, columns) if sheet or columns else path
        try:
            if key not in self.topologies:
                self.topologies[key] = read_topology(path, sheet, columns)
        except SpecError as error:
            return self.refuse(fields["file"], f"in the graph file, {error}")
        return self.topologies[key]

    def file_rows(
        self, topology: Topology, fields: dict[str, Item], directed: bool | None, per: str | None
    ) -> list[FileLink]:
        """The file's links as the graph's keys have them, with a warning for whatever is left unused."""
        for problem in file_links.unused(topology, per):
            self.warn(fields["file"], problem)
        if directed is None and (doubt := file_links.doubtful_direction(topology)):
            warn(f"{doubt}\nTo make all links one-way or two-way, set `directed` in the graph.")
        rows = file_links.directed_as(topology, directed)
        merge = topology.lists_both_ways and not directed
        if "merge_opposites" in fields:
            merge = bool(self.values.truth(fields["merge_opposites"], "merge_opposites"))
        elif not merge and (problem := file_links.doubled(rows)):
            self.warn(fields["file"], problem)
        return file_links.merged(topology, rows, per) if merge else rows

    def default_link(self, fields: dict[str, Item]) -> Recursion[tuple[Block | None, str | None]]:
        """The `link:` block, and the attribute that holds each link's length if it fails by length."""
        if "link" not in fields:
            return None, None
        item = fields["link"]
        if not isinstance(item.value, dict) or "per" not in map(grammar.keyword, item.value):
            return (yield self.block(item)), None
        if (per := self.values.fields(item, grammar.PER)) is None:
            return None, None
        name, block = self.values.expect(per["per"], str, "the name of an attribute"), (yield self.block(per["of"]))
        if name is None or block is None or self.values.checked(item, per, blocks.span, block, Fraction(1)) is None:
            return None, None
        return block, name

    def file_link(
        self, link: FileLink, topology: Topology, fields: dict[str, Item], default: Block | None, per: str | None
    ) -> Recursion[Block | None]:
        item = fields["file"]
        if name := file_links.own_block(link):
            default = yield self.block(Item(name, item.line, item.column))
            if default is None or per is None or link.attributes.get(per.lower()) in ("", None):
                return default
            if not blocks.can_span(default):
                self.warn(item, f"{name!r} cannot fail by length, so the {per} of the links that carry it is not used.")
                return default
        elif "link" not in fields:
            return self.refuse(item, "the links in this file carry no block. Add `link: <unit>` to the graph.")
        if default is None or per is None:
            return default
        try:
            return blocks.span(default, topology.length(link, per))
        except SpecError as error:
            return self.refuse(fields["link"], f"in the graph file, {error}")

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
            listed = fields["terminals"]
            if isinstance(listed.value, str) and listed.value.lower() == "all":
                rest: list[Any] = [node for node in nodes if node not in sources]
            elif (entries := self.values.expect(listed, list, "a list of nodes, or `all`")) is None:
                return None
            else:
                rest = [self.node(entry, topology, nodes) for entry in entries]
            ends += [node for node in rest if node is None or node not in ends]
        return None if None in ends or None in sources else ends
