"""Graphs in XML: GraphML (yEd, igraph, OSMnx, Gephi), GEXF (Gephi) and SNDlib.

NetworkX's readers expand entities, drop links that repeat an id, and forget which end was written first.
"""

from typing import Any

from netrel.formats import xml_tree
from netrel.formats.topology import Topology
from netrel.formats.xml_tree import Tag


def read_xml(topology: Topology) -> None:
    root = xml_tree.parse(topology.source)
    readers = {"graphml": _graphml, "gexf": _gexf, "network": _sndlib}
    if root.name not in readers:
        raise topology.error(
            root.line, f"<{root.name}> starts no known graph. Export it as GraphML, GEXF or SNDlib XML."
        )
    readers[root.name](topology, root)


def _needed(topology: Topology, tag: Tag, *keys: str) -> list[str]:
    if missing := [key for key in keys if key not in tag.attributes]:
        raise topology.error(tag.line, f"this {tag.name} has no {missing[0]}. Add one.")
    return [tag.attributes[key] for key in keys]


def _only_graph(topology: Topology, root: Tag) -> Tag:
    if stray := root.named("node", "edge"):
        raise topology.error(stray[0].line, f"this {stray[0].name} is outside the <graph>. Move it in.")
    if len(graphs := root.named("graph")) != 1:
        line = graphs[1].line if graphs else root.line
        raise topology.error(line, f"the file holds {len(graphs)} graphs. Export exactly one.")
    return graphs[0]


def _graphml(topology: Topology, root: Tag) -> None:
    names: dict[str, str] = {}
    defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
    for key in root.named("key"):
        names[key.attributes.get("id", "")] = name = key.attributes.get("attr.name", key.attributes.get("id", ""))
        for kind, values in defaults.items():
            if key.attributes.get("for", "all") in (kind, "all"):
                values |= [(name, default.text) for default in key.named("default") if default.text]

    def data(tag: Tag) -> dict[str, Any]:
        own = ((entry.attributes.get("key", "data"), entry.text) for entry in tag.named("data"))
        return defaults[tag.name] | {names.get(key, key): value for key, value in own if value}

    graphs, groups = [(_only_graph(topology, root), False)], dict[str, int]()
    for graph, inherited in graphs:
        directed = graph.attributes.get("edgedefault", "directed" if inherited else "") == "directed"
        for tag in graph.named("node", "edge", "hyperedge", "locator"):
            graphs += [(inner, directed) for inner in tag.named("graph")]
            if tag.name == "node":
                (node,) = _needed(topology, tag, "id")
                topology.add_node(node, _as_drawn(tag) | data(tag), tag.line)
                groups |= {node.strip(): tag.line for _ in tag.named("graph")}
            elif tag.name == "edge":
                own = topology.flag(tag.attributes.get("directed", ""), "directed", tag.line)
                one_way = directed if own is None else own
                u, v = _needed(topology, tag, "source", "target")
                topology.add_link(u, v, data(tag), tag.line, one_way)
                _check_arrows(topology, tag, one_way)
            else:
                raise topology.error(tag.line, f"a {tag.name} cannot be read. Write it out as nodes and edges.")
    _ungroup(topology, groups)


def _as_drawn(node: Tag) -> dict[str, Any]:
    """A node's label and place, where yEd keeps them."""
    found: dict[str, Any] = {}
    for entry in node.named("data"):
        if label := next((tag.text for tag in entry.within("NodeLabel") if tag.text), ""):
            found["label"] = " ".join(label.split())
        for box in entry.within("Geometry"):
            y = box.attributes.get("y", "")
            found |= {"x": box.attributes.get("x"), "y": y[1:] if y.startswith("-") else f"-{y}"}  # its y runs down
    return found


def _check_arrows(topology: Topology, edge: Tag, one_way: bool) -> None:
    """yEd saves every link as one-way, however it is drawn."""
    for arrows in edge.within("Arrows"):
        heads = [arrows.attributes.get(end, "none") != "none" for end in ("source", "target")]
        if one_way and heads != [False, True]:
            message = "this link is saved as one-way, from its source, though its arrows are drawn otherwise."
            topology.doubt = topology.doubt or topology.source.point(edge.line, None, message)


def _ungroup(topology: Topology, groups: dict[str, int]) -> None:
    """A group is a frame around nodes, and no node itself, unless a link ends at it."""
    linked = {end for link in topology.links for end in (link.u, link.v)}
    for group, line in groups.items():
        if group in linked:
            topology.warn(line, f"a link ends at the group {group!r}, which is not joined to the nodes inside it.")
        else:
            del topology.nodes[group]


def _gexf(topology: Topology, root: Tag) -> None:
    graph = _only_graph(topology, root)
    if graph.attributes.get("mode") == "dynamic":
        topology.warn(graph.line, "the graph changes over time; every link that it ever has is used.")
    titles: dict[tuple[str, str], str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    for table in graph.named("attributes"):
        kind = table.attributes.get("class", "node")
        for column in table.named("attribute"):
            titles[kind, column.attributes.get("id", "")] = title = column.attributes.get("title", "")
            defaults.setdefault(kind, {}).update((title, default.text) for default in column.named("default"))

    def data(tag: Tag) -> dict[str, Any]:
        found = defaults[tag.name] | tag.attributes
        for entry in (entry for values in tag.named("attvalues") for entry in values.named("attvalue")):
            key = entry.attributes.get("for", entry.attributes.get("id", ""))
            found[titles.get((tag.name, key), key)] = entry.attributes.get("value", "")
        return found | next((child.attributes for child in tag.children if child.name == "position"), {})

    holders, groups = [graph], dict[str, int]()
    for holder in holders:
        for node in (node for nodes in holder.named("nodes") for node in nodes.named("node")):
            topology.add_node(_needed(topology, node, "id")[0], data(node), node.line)
            holders.append(node)
            groups |= {node.attributes["id"].strip(): node.line for _ in node.named("nodes")}
        for edge in (edge for edges in holder.named("edges") for edge in edges.named("edge")):
            one_way = edge.attributes.get("type", graph.attributes.get("defaultedgetype")) == "directed"
            u, v = _needed(topology, edge, "source", "target")
            topology.add_link(u, v, data(edge), edge.line, one_way)
    _ungroup(topology, groups)


def _sndlib(topology: Topology, root: Tag) -> None:
    for structure in root.named("networkStructure"):
        for node in structure.within("node"):
            place = {axis: tag.text for axis in "xy" for tag in node.within(axis)}
            topology.add_node(_needed(topology, node, "id")[0], place, node.line)
        for link in structure.within("link"):
            fields = {child.name: child.text for child in link.children if child.text}
            if "source" not in fields or "target" not in fields:
                raise topology.error(link.line, "this link needs a <source> and a <target>. Add them.")
            topology.add_link(fields["source"], fields["target"], link.attributes | fields, link.line)
