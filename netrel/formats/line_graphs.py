"""Graph formats that are read a line at a time: SNDlib's own, Rocketfuel's maps, KONECT, Pajek, LGL and GDF."""

import csv
import re
from collections.abc import Iterator

from netrel.formats.topology import Layout, Topology


def _lines(topology: Topology, comment: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(topology.source.lines, 1):
        if (text := line.strip()) and not (comment and text.startswith(comment)):
            yield number, text


def read_sndlib(topology: Topology) -> None:
    """Its demands and paths are about traffic, and are no part of the graph."""
    section = ""
    for line, text in _lines(topology, "#"):
        text = text.partition("#")[0].strip()
        if opening := re.fullmatch(r"([A-Z_]+)\s*\(", text):
            section = opening[1]
        elif text == ")":
            section = ""
        elif section == "NODES":
            if not (node := re.fullmatch(r"([^\s()]+)\s*(?:\(\s*(\S+)\s+(\S+)\s*\))?", text)):
                raise topology.error(line, "expected a node, like: Berlin ( 13.4 52.5 )")
            topology.add_node(node[1], {"x": node[2], "y": node[3]}, line)
        elif section == "LINKS":
            if not (link := re.fullmatch(r"([^\s()]+)\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\)([^()]*)(\([^()]*\))?", text)):
                raise topology.error(line, "expected a link, like: L1 ( Berlin Bonn ) 0 0 0 0 ( )")
            fields = ("pre_installed_capacity", "pre_installed_capacity_cost", "routing_cost", "setup_cost")
            topology.add_link(link[2], link[3], dict(zip(fields, link[4].split()), id=link[1]), line)
    if section:
        raise topology.error(len(topology.source.lines), f"the file ends inside {section}. Look for a missing bracket.")


def read_rocketfuel(topology: Topology) -> None:
    """Each router lists its neighbours as `<id>`, and those in other networks as `{-id}`."""
    topology.lists_both_ways, outside = True, 0
    for line, text in _lines(topology, "#"):
        if not (router := re.match(r"(-?\d+)\s.*?(?:=(\S+?)!?(?:\s+r\d+)?)?$", text)):
            raise topology.error(line, "expected a router, like: 12 @Oslo + bb (2) -> <13> <14> =name r0")
        if not router[1].startswith("-"):
            topology.add_node(router[1], {"name": router[2]}, line)
            outside += len(re.findall(r"\{-\d+\}", text))
            for neighbour in re.findall(r"<(\d+)>", text):
                topology.add_link(router[1], neighbour, {}, line)
    if outside:
        topology.warn(None, f"{outside:,} links to routers outside this network are left out.")


def read_konect(topology: Topology) -> None:
    """Its first line says whether links are two-way (`% sym`) or one-way (`% asym`), and what their weights mean."""
    if not (head := re.match(r"\s*%\s*(sym|asym|bip)\b[ \t]*(\w*)", topology.source.text)):
        raise topology.error(1, "a KONECT file starts with a line like: % sym unweighted")
    if head[1] == "bip":
        raise topology.error(1, "the two columns of a bipartite list number different nodes. Rename those of one side.")
    if head[2] == "dynamic":
        raise topology.error(1, "this file adds and removes links over time. Give the links of one moment.")
    topology.directed = head[1] == "asym"
    for line, text in _lines(topology, "%"):
        if not 2 <= len(words := text.replace(",", " ").split()) <= 4:
            raise topology.error(line, "expected two nodes, and perhaps a weight and a time.")
        topology.add_link(words[0], words[1], dict(zip(["weight"], words[2:])), line)
    topology.layout = Layout("one-way links" if topology.directed else "two-way links")
    counted = (link for link in topology.links if link.attributes.get("weight", "1") != "1")
    if head[2] == "positive" and (link := next(counted, None)):  # where the third column counts parallel links
        topology.warn(link.line, "this row's count of links is not used. To use it, add `columns: {quantity: weight}`.")


def read_pajek(topology: Topology) -> None:
    section = ""
    for line, text in _lines(topology, "%"):
        words = [piece.strip('"') for piece in re.findall(r'"[^"]*"|\S+', text)]
        if text.startswith("*"):
            section = words[0][1:].lower()
            if section not in ("network", "vertices", "edges", "arcs", "edgeslist", "arcslist"):
                raise topology.error(line, f"the section {words[0]} cannot be read. Export the graph as GraphML.")
            if section == "vertices":
                if not re.fullmatch(r"\d{1,6}", "".join(words[1:2])) or topology.nodes:
                    raise topology.error(line, "expected one count of nodes, below a million, like: *Vertices 12")
                topology.nodes = {str(number): {} for number in range(1, int(words[1]) + 1)}
        elif section == "vertices" and words[0] in topology.nodes:
            del topology.nodes[words[0]]
            topology.add_node(words[0], dict(zip(("name", "x", "y"), words[1:])), line)
        elif section.startswith(("edges", "arcs")) and len(words) > (not section.endswith("list")):
            listed = section.endswith("list")
            for other in words[1:] if listed else words[1:2]:
                weight = {} if listed else dict(zip(["weight"], words[2:]))
                topology.add_link(words[0], other, weight, line, section.startswith("arcs"))
        else:
            raise topology.error(line, "expected a node under *Vertices, or a link under *Edges or *Arcs.")


def read_lgl(topology: Topology) -> None:
    """A line `# node` is followed by that node's neighbours."""
    node = None
    for line, text in _lines(topology, ""):
        if text.startswith("#"):
            topology.nodes.setdefault(node := text[1:].strip(), {})
        elif node is None or len(words := text.split()) > 2:
            raise topology.error(line, "expected `# node`, or a neighbour of it and perhaps a weight.")
        else:
            topology.nodes.setdefault(words[0], {})
            topology.add_link(node, words[0], dict(zip(["weight"], words[1:])), line)


def read_gdf(topology: Topology) -> None:
    kind, titles = "", list[str]()
    for line, text in _lines(topology, ""):
        if text.lower().startswith(("nodedef>", "edgedef>")):
            kind, titles = text[:4].lower(), [title.strip().split(" ")[0].lower() for title in text[8:].split(",")]
            continue
        quote = '"' if re.search(r'(^|,)\s*"', text) else "'"
        cells = [cell.strip() for cell in next(csv.reader([text[:100_000]], quotechar=quote, skipinitialspace=True))]
        if not 1 + (kind == "edge") <= len(cells) <= len(titles):
            raise topology.error(line, "this row does not fit the nodedef> or edgedef> above it. Check its commas.")
        if kind == "node":
            topology.add_node(cells[0], dict(zip(titles[1:], cells[1:])), line)
        else:
            data = dict(zip(titles, cells))
            topology.add_link(cells[0], cells[1], data, line, topology.flag(data.get("directed"), "directed", line))
