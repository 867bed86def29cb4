"""Node-link JSON, as NetworkX, D3 and Gephi write it."""

import json
from typing import Any

from netrel.formats.topology import Topology


def _id(value: Any) -> str:
    return ",".join(map(_id, value)) if isinstance(value, list) else str(value)


def _flat(entry: dict[str, Any]) -> dict[str, Any]:
    """Gephi keeps an entry's attributes one level down."""
    return entry["attributes"] | entry if isinstance(entry.get("attributes"), dict) else entry


def _add_links(topology: Topology, links: list[Any]) -> None:
    for position, link in enumerate(links, 1):
        if not isinstance(link, dict) or link.get("source") is None or link.get("target") is None:
            raise topology.error(None, f'link number {position} needs a "source" and a "target".')
        one_way = topology.flag(link.get("directed"), f'"directed" of link number {position}', None)
        if link.get("undirected") is True:
            one_way = False
        topology.add_link(_id(link["source"]), _id(link["target"]), _flat(link), one_way=one_way)


def read_node_link(topology: Topology) -> None:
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
    options = data["options"] if isinstance(data.get("options"), dict) else {}
    topology.directed = bool(topology.flag(data.get("directed"), '"directed"', None))
    topology.directed |= options.get("type") in ("directed", "mixed")
    for position, node in enumerate(data.get("nodes", [])):
        attributes = node if isinstance(node, dict) else {"id": node}
        topology.add_node(
            _id(attributes.get("id", attributes.get("key", position) if options else position)), _flat(attributes)
        )
    _add_links(topology, data[keys[0]])
    _from_positions(topology)
    if topology.flag(data.get("multigraph", options.get("multi")), '"multigraph"', None) is False:
        topology.drop_repeats()


def _from_positions(topology: Topology) -> None:
    """D3 and older NetworkX give a link's ends as positions in the list of nodes."""
    ends = {end for link in topology.links for end in (link.u, link.v)}
    by_position = {str(position): node for position, node in enumerate(topology.nodes)}
    if ends <= by_position.keys() and not ends <= topology.nodes.keys():
        if not ends.isdisjoint(topology.nodes):
            topology.warn(None, "some links' ends are no node's id, so all are read as positions in the list of nodes.")
        for link in topology.links:
            link.u, link.v = by_position[link.u], by_position[link.v]
