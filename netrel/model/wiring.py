"""Every block as a NetworkX multigraph with terminals."""

import itertools
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import networkx as nx

from netrel.errors import BadValue, suggest
from netrel.model.blocks import PERFECT, Block, Group, Mesh, parts_of
from netrel.model.traversal import B, mentioned_often

_HUB = "any source"


class Link(NamedTuple):
    u: Hashable
    v: Hashable
    block: Block
    one_way: bool


def wire(root: B, is_laid_out: Callable[[B], bool]) -> nx.MultiGraph:
    """A block as a graph from the node 0 to the node 1. Each link has the `block` that it carries.

    A block that `is_laid_out` must be a listed series or parallel, and its members become links. Any other is one link.
    """
    graph, fresh = nx.MultiGraph(), itertools.count(2)
    stack: list[tuple[int, int, Any]] = [(0, 1, root)]
    while stack:
        u, v, part = stack.pop()
        if not is_laid_out(part):
            graph.add_edge(u, v, block=part)
        elif part.k == 1:
            stack += [(u, v, member) for member in reversed(part.members)]
        else:
            stops = [u, *itertools.islice(fresh, len(part.members) - 1), v]
            stack += reversed(list(zip(stops, stops[1:], part.members)))
    return graph


def as_graph(root: Block) -> tuple[nx.MultiGraph, tuple[Hashable, ...]]:
    """The graph of a block, and its terminals. A block that is mentioned twice stays one link."""
    if isinstance(root, Mesh):
        return root.graph, root.terminals
    often = mentioned_often(parts_of(root))
    return wire(root, lambda x: isinstance(x, Group) and x.k in (None, 1) and id(x) not in often), (0, 1)


def mesh(nodes: Mapping[Hashable, Mapping[str, Any]], links: Sequence[Link], terminals: Sequence[Hashable]) -> Mesh:
    """Check and build a graph block. A link's key is its position; a node may have `block`, `name` and `pos`.

    If any link is one-way the graph is directed, and the others are marked `two_way`.
    """
    directed = any(link.one_way for link in links)
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from(nodes.items())
    for key, link in enumerate(links):
        graph.add_edge(link.u, link.v, key, block=link.block)
        if directed and not link.one_way:
            graph.edges[link.u, link.v, key]["two_way"] = True
    for terminal in terminals:
        if terminal not in graph:
            raise BadValue(f"the graph has no node {terminal!r}. {suggest(str(terminal), map(str, graph))}")
    if len(set(terminals)) < max(2, len(terminals)):
        raise BadValue("a graph needs at least two terminals, each named once. Check its source, target or terminals.")
    return Mesh(graph, tuple(terminals))


def any_source(
    nodes: dict[Hashable, Any], links: list[Link], sources: Sequence[Hashable], targets: Sequence[Hashable]
) -> list[Hashable]:
    """Add a node that never fails and is joined to each source, and return the terminals with it first."""
    if missing := [source for source in sources if source not in nodes]:
        raise BadValue(f"the graph has no node {missing[0]!r}. {suggest(str(missing[0]), map(str, nodes))}", "source")
    if not sources:
        raise BadValue("the list of sources is empty. Name at least one node.", "source")
    hub = _HUB
    while hub in nodes:
        hub += "'"
    nodes[hub] = {}
    if all("pos" in nodes[source] for source in sources):
        nodes[hub]["pos"] = tuple(
            sum(axis) / len(sources) for axis in zip(*(nodes[source]["pos"] for source in sources))
        )
    links += [Link(hub, source, PERFECT, False) for source in dict.fromkeys(sources)]
    return [hub, *targets]


def sources_of(block: Mesh) -> list[Hashable]:
    """The nodes that `any_source` joined to the first terminal; none if it did not add that."""
    graph, hub = block.graph, block.terminals[0]
    links = list(graph.edges(hub, data=True))
    is_hub = str(hub).rstrip("'") == _HUB and len(links) == graph.degree(hub) and "block" not in graph.nodes[hub]
    return [v for _, v, _ in links] if is_hub and all(data["block"] is PERFECT for *_, data in links) else []


def is_one_way(graph: nx.MultiGraph, link: Mapping[str, Any]) -> bool:
    return graph.is_directed() and "two_way" not in link


def as_arcs(graph: nx.MultiGraph) -> nx.MultiGraph:
    """The graph with each link that is marked `two_way` also written the other way round.

    A search from the source tries a link in one direction only, so even two independent arcs give the same
    probabilities.
    """
    both = [(v, u, key, data) for u, v, key, data in graph.edges(keys=True, data=True) if "two_way" in data and u != v]
    if both:
        graph = graph.copy()
        graph.add_edges_from(both)
    return graph


def with_junctions(graph: nx.MultiGraph, perfect: Any) -> nx.MultiGraph:
    """The graph with each link that is marked `two_way` as one arc, which both its ends can enter and leave.

    The links that lead to and from that arc carry `perfect`.
    """
    result = graph.copy()
    for u, v, key, data in graph.edges(keys=True, data=True):
        if "two_way" in data:
            way_in, way_out = object(), object()
            result.remove_edge(u, v, key)
            result.add_edge(way_in, way_out, block=data["block"])
            result.add_edges_from([(u, way_in), (v, way_in), (way_out, u), (way_out, v)], block=perfect)
    return result


def node_name(graph: nx.MultiGraph, node: Hashable) -> str:
    return str(graph.nodes[node].get("name", node))


def unreachable(block: Mesh) -> str | None:
    """A warning, if some terminal is cut off even when everything works."""
    reached = nx.descendants(as_arcs(block.graph), block.terminals[0])
    for terminal in block.terminals[1:]:
        if terminal not in reached:
            start, end = (node_name(block.graph, node) for node in (block.terminals[0], terminal))
            return f"no path leads from {start!r} to {end!r}, so this graph has reliability 0. Check its links."
    return None


def node_details(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    """A node's name and position, from the attributes that graph files commonly use for them."""
    given = {str(key).lower(): value for key, value in attributes.items()}
    if isinstance(given.get("graphics"), dict):
        given = given["graphics"] | given
    details: dict[str, Any] = {}
    if (name := given.get("name", given.get("label"))) is not None:
        details["name"] = str(name).strip()
    pairs = [("longitude", "latitude"), ("lon", "lat"), ("x", "y")]
    for position in [given.get("pos"), *((given.get(x), given.get(y)) for x, y in pairs)]:
        try:
            x, y = map(float, position)  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):
            continue
        if abs(x) + abs(y) < 1e100:
            return details | {"pos": (x, y)}
    return details
