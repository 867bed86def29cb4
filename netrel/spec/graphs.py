"""Reading a `graph` block."""

from collections.abc import Callable, Hashable
from fractions import Fraction
from pathlib import Path
from typing import Any

from netrel.errors import SpecError, suggest, warn
from netrel.model import blocks, wiring
from netrel.model.blocks import Block, Mesh
from netrel.running import Recursion
from netrel.spec import grammar
from netrel.spec.graph_files import read_topology
from netrel.spec.topology import FileLink, Topology
from netrel.spec.tree import Item, Spot
from netrel.spec.values import Values

_IGNORED = {"reliability", "availability", "probability", "failure_rate", "mtbf", "mttf", "directed", "direction"}


class GraphReader:
    def __init__(
        self,
        values: Values,
        block: Callable[[Item], Recursion[Block | None]],
        folder: Path,
        topologies: dict[Path, Topology],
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
        topology = self.file(fields["file"]) if "file" in fields else Topology(self.faults.source)
        if topology is None:
            return None
        nodes: dict[Hashable, dict[str, Any]] = {node: dict(data) for node, data in topology.nodes.items()}
        default, per = yield self.default_link(fields)
        links = []
        for link in topology.links:
            links.append((link.u, link.v, (yield self.file_link(link, topology, fields, default, per))))
        for entry in (self.values.expect(fields["links"], list, "a list of links") or ()) if "links" in fields else ():
            links.append((yield self.inline_link(entry, topology, nodes, fields, default, per)))
        sound = yield self.failing_nodes(fields, topology, nodes)
        directed = self.directed(fields, topology)
        terminals = self.terminals(item, fields, topology, nodes, directed)
        if not sound or terminals is None or any(link is None or link[2] is None for link in links):
            return None
        if (mesh := self.values.checked(item, {}, wiring.mesh, nodes, links, terminals, directed)) is not None:
            if problem := wiring.unreachable(mesh):
                self.warn(item, problem)
            typed = enumerate(fields["links"].value if "links" in fields else [], len(topology.links))
            self.meshes.append((mesh, item.spot, {key: entry.spot for key, entry in typed}))
        return mesh

    def refuse(self, item: Item, message: str) -> Any:
        """Record a fault, and give None in place of what was being read."""
        self.faults.add(item, message)

    def warn(self, item: Item, message: str) -> None:
        warn(self.faults.source.point(item.line, item.column, message))

    def file(self, item: Item) -> Topology | None:
        if (name := self.values.expect(item, str, "the name of a graph file")) is None:
            return None
        path = self.folder / name.replace("\\", "/")
        try:
            if path not in self.topologies:
                self.topologies[path] = read_topology(path)
        except SpecError as error:
            return self.refuse(item, f"in the graph file, {error}")
        topology = self.topologies[path]
        if ignored := sorted(_IGNORED & {key for link in topology.links for key in link.attributes}):
            cure = "To give a link its own law, name a unit in its `block`; for one-way links, set `directed`."
            self.warn(item, f"the links' {ignored[0]!r} in {name} is not used. {cure}")
        return topology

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
        if name := link.attributes.get("block") or link.attributes.get("unit"):
            return (yield self.block(Item(str(name), item.line, item.column)))
        if "link" not in fields:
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
    ) -> Recursion[tuple[Hashable, Hashable, Block | None] | None]:
        parts = entry.value
        if not isinstance(parts, list) or len(parts) not in (2, 3):
            return self.refuse(entry, "a link is [from, to, block], or [from, to] to take the graph's `link`.")
        u, v = (self.node(end, topology, nodes, create="file" not in fields) for end in parts[:2])
        block = default
        if len(parts) == 2:
            if "link" not in fields:
                self.faults.add(entry, "this link carries no block. Write [from, to, block], or add `link: <unit>`.")
            elif per is not None:
                return self.refuse(entry, f"this link has no length. Write [from, to, {{{per}: 12.5}}].")
        elif per is not None and isinstance(parts[2].value, dict) and list(parts[2].value) == [per]:
            length = self.values.number(parts[2].value[per][1], per)
            block = None if length is None else self.values.checked(parts[2], {}, blocks.span, default, length)
        else:
            block = yield self.block(parts[2])
        return None if u is None or v is None else (u, v, block)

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

    def directed(self, fields: dict[str, Item], topology: Topology) -> bool:
        if "directed" not in fields:
            return topology.directed
        item = fields["directed"]
        if not isinstance(item.value, str) or item.value.lower() not in grammar.TRUTH:
            self.faults.add(item, "directed must be true or false.")
            return False
        return grammar.TRUTH[item.value.lower()]

    def terminals(
        self, item: Item, fields: dict[str, Item], topology: Topology, nodes: dict[Hashable, Any], directed: bool
    ) -> list[Any] | None:
        given = [key for key in ("source", "target", "terminals") if key in fields]
        if given not in (["source", "target"], ["terminals"], ["source", "terminals"]):
            return self.refuse(item, "a graph needs either `source` and `target`, or `terminals`.")
        if directed and "source" not in fields:
            return self.refuse(item, "with one-way links, add a `source`: the node that must reach the terminals.")
        ends = [self.node(fields[key], topology, nodes) for key in given if key != "terminals"]
        if "terminals" in fields:
            listed = fields["terminals"]
            if isinstance(listed.value, str) and listed.value.lower() == "all":
                rest: list[Any] = list(nodes)
            elif (entries := self.values.expect(listed, list, "a list of nodes, or `all`")) is None:
                return None
            else:
                rest = [self.node(entry, topology, nodes) for entry in entries]
            ends += [node for node in rest if node is None or node not in ends]
        return None if None in ends else ends
