"""GraphML, GML and node-link JSON files. Every link is kept, parallel ones too, in the direction written."""

import json
import re
from pathlib import Path
from typing import Any
from xml.parsers import expat

import networkx as nx

from netrel.spec import text
from netrel.spec.edge_lists import read_edge_list
from netrel.spec.topology import Topology


def read_topology(path: Path) -> Topology:
    topology = Topology(text.read(path))
    readers = {".graphml": _graphml, ".xml": _graphml, ".gml": _gml, ".json": _node_link}
    readers |= dict.fromkeys((".csv", ".tsv", ".txt"), read_edge_list)
    if path.suffix.lower() not in readers:
        raise topology.error(None, f"the kind of file is not known. End its name in one of: {', '.join(readers)}.")
    try:
        readers[path.suffix.lower()](topology)
    except RecursionError:
        raise topology.error(None, "the file is nested too deeply to be a graph.") from None
    if not topology.links:
        raise topology.error(None, "the file has no links.")
    declared = bool(topology.nodes)
    for link in topology.links:
        for node in (link.u, link.v):
            if node not in topology.nodes:
                if declared:
                    raise topology.error(link.line, f"a link leads to {node!r}, which is not a node. Add that node.")
                topology.nodes[node] = {}
    return topology


def _graphml(topology: Topology) -> None:
    # NetworkX's reader expands entities, drops links that repeat an id, and forgets which end was written first.
    parser = expat.ParserCreate(namespace_separator=" ")
    names: dict[str, str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    stack: list[tuple[str, dict[str, str], dict[str, str], list[str], int]] = []
    graphs, directions = [], set()

    def refuse(message: str) -> None:
        raise topology.error(parser.CurrentLineNumber, message)

    def start(tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(" ")[2]
        if tag == "graph":
            graphs.append(attributes.get("edgedefault") == "directed")
        if tag == "hyperedge" or len(graphs) > 1 or len(stack) > 100:
            refuse("nested graphs, several graphs and hyperedges are not supported. Export one flat graph.")
        for key in {"node": ["id"], "edge": ["source", "target"]}.get(tag, []):
            if key not in attributes or not graphs:
                refuse(f"this {tag} has no {key}, or is outside the <graph>. Correct it.")
        stack.append((tag, attributes, {}, [], parser.CurrentLineNumber))

    def end(_: str) -> None:
        tag, attributes, data, pieces, line = stack.pop()
        if tag in ("data", "default") and stack and (value := "".join(pieces).strip()):
            stack[-1][2][names.get(attributes.get("key", ""), attributes.get("key", tag))] = value
        elif tag == "key":
            names[attributes.get("id", "")] = name = attributes.get("attr.name", attributes.get("id", ""))
            for kind, values in defaults.items():
                if "default" in data and attributes.get("for", "all") in (kind, "all"):
                    values[name] = data["default"]
        elif tag == "node":
            topology.add_node(attributes["id"], defaults[tag] | data, line)
        elif tag == "edge":
            topology.directed = attributes["directed"] in ("true", "1") if "directed" in attributes else graphs[0]
            directions.add(topology.directed)
            if len(directions) > 1:
                refuse("the file mixes one-way and two-way links. Write each two-way link as two one-way ones.")
            topology.add_link(attributes["source"], attributes["target"], defaults[tag] | data, line)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda piece: stack[-1][3].append(piece)
    parser.EntityDeclHandler = lambda *_: refuse(
        "XML entities are not expanded. Remove the <!DOCTYPE> and its entities."
    )
    try:
        parser.Parse(topology.source.text, True)
    except expat.ExpatError as error:
        raise topology.error(error.lineno, f"this is not valid XML: {expat.ErrorString(error.code)}.") from None


def _gml(topology: Topology) -> None:
    def header(match: re.Match[str]) -> str:
        """Read it as a directed multigraph, which keeps every link as it was written."""
        if match[1] == "directed":
            topology.directed = match[2] == "1"
        return "graph [ directed 1 multigraph 1 " if match[3] else "" if match[1] else match[0]

    pattern = r'"[^"]*"|#.*|\b(directed|multigraph)[ \t]+(\d)\b|\b(graph)[ \t\n]*\['
    plain = re.sub(pattern, header, topology.source.text).encode("ascii", "xmlcharrefreplace").decode()
    # NetworkX takes 2e-5 for the number 2 and a key called e.
    plain = re.sub(r'"[^"]*"|(?<![\w.])(\d+)([eE][-+]?\d+)', lambda m: f"{m[1]}.0{m[2]}" if m[1] else m[0], plain)
    try:
        graph = nx.parse_gml(plain, label=None)
    except (nx.NetworkXError, TypeError, ValueError, AttributeError, IndexError) as error:
        line = re.search(r"at \((\d+),", str(error))
        raise topology.error(int(line[1]) if line else None, f"this is not valid GML: {error!s:.200}.") from None
    for node, data in graph.nodes(data=True):
        topology.add_node(node, data)
    for u, v, data in graph.edges(data=True):
        topology.add_link(u, v, data)


def _node_link(topology: Topology) -> None:
    def once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise topology.error(None, f"a key is given twice in the object with {sorted(found)!r:.80}. Keep one.")
        return found

    try:
        data = json.loads(topology.source.text, parse_float=str, parse_int=str, object_pairs_hook=once)
    except json.JSONDecodeError as error:
        raise topology.error(error.lineno, f"this is not valid JSON: {error.msg}.") from None
    keys = [key for key in ("links", "edges") if isinstance(data, dict) and key in data]
    if len(keys) != 1 or not isinstance(data[keys[0]], list) or not isinstance(data.get("nodes", []), list):
        raise topology.error(None, 'expected node-link JSON: a list of "nodes", and one of "links" or "edges".')
    if data.get("directed") not in (None, True, False, "0", "1"):
        raise topology.error(None, '"directed" must be true or false.')
    topology.directed = data.get("directed") in (True, "1")
    for position, node in enumerate(data.get("nodes", [])):
        attributes = node if isinstance(node, dict) else {"id": node}
        topology.add_node(_id(attributes.get("id", position)), attributes)
    for position, link in enumerate(data[keys[0]], 1):
        if not isinstance(link, dict) or link.get("source") is None or link.get("target") is None:
            raise topology.error(None, f'link number {position} needs a "source" and a "target".')
        topology.add_link(_id(link["source"]), _id(link["target"]), link)


def _id(value: Any) -> str:
    return ",".join(map(_id, value)) if isinstance(value, list) else str(value)
