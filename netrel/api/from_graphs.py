"""A graph block from a NetworkX graph."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import networkx as nx

from netrel.api.network import Network
from netrel.errors import BadValue, suggest, warn
from netrel.model import blocks, wiring
from netrel.model.blocks import Block

BlockOf = Callable[[Any], Block]  # from a Network, or from what may stand for one


def ends_of(graph: nx.Graph, source: Any, target: Any, terminals: Any) -> tuple[Any, list[Hashable]]:
    """The source, which may be a list or None; and the nodes that it must reach."""
    if source is target is terminals is None:
        source, target, terminals = (graph.graph.get(key) for key in ("source", "target", "terminals"))
    if (target is None) == (terminals is None) or (source is None and (terminals is None or graph.is_directed())):
        raise BadValue("give source and target, or terminals. In a directed graph, terminals need a source too.")
    return source, [target] if terminals is None else _listed(graph, source, terminals)


def _listed(graph: nx.Graph, source: Any, terminals: Any) -> list[Hashable]:
    if isinstance(terminals, str) and terminals == "all":
        sources = source if isinstance(source, list) else [source]
        return [v for v in graph if v not in sources]
    if isinstance(terminals, str) or not isinstance(terminals, Iterable):
        raise BadValue(f'terminals must be a list of nodes or "all", not {terminals!r:.60}.')
    return [v for v in terminals if v != source]


def nodes_of(graph: nx.Graph, default: Network | None, own: Any, block_of: BlockOf) -> dict[Hashable, dict[str, Any]]:
    """Each node's details. One that can fail has a block: from `own`, from its attribute, or else the default."""
    if not isinstance(own, Mapping | None):
        raise BadValue("nodes must map each node that can fail to a Network.")
    for v in own or ():
        if v not in graph:
            raise BadValue(f"the graph has no node {v!r}. {suggest(str(v), map(str, graph))}")
    details = {v: wiring.node_details(data) for v, data in graph.nodes(data=True)}
    for v, attribute in graph.nodes(data="block"):
        if (part := (own or {}).get(v, attribute if isinstance(attribute, Network) else default)) is not None:
            details[v]["block"] = block_of(part)
    return details


def links_of(graph: nx.Graph, default: Network | None, per: str | None, block_of: BlockOf) -> list[wiring.Link]:
    """`per` names the attribute that has each link's length, if links fail by length."""
    links = []
    for u, v, data in graph.edges(data=True):
        if "block" in data:
            block = _by_length_if_possible(block_of(data["block"]), per, data)
        elif default is None:
            raise BadValue(f"the link {u}-{v} has no block. Give link=, or a `block` attribute.")
        elif per is not None and per not in data:
            raise BadValue(f"the link {u}-{v} has no {per!r}. {suggest(str(per), map(str, data))}")
        else:
            block = block_of(default) if per is None else blocks.span(block_of(default), data[per])
        links.append(wiring.Link(u, v, block, graph.is_directed() and data.get("two_way") is not True))
    return links


def _by_length_if_possible(block: Block, per: str | None, data: Mapping[Any, Any]) -> Block:
    if per not in data:
        return block
    if not blocks.can_span(block):
        warn(f"{blocks.label(block)!r} cannot fail by length, so the {per} of its links is not used.")
        return block
    return blocks.span(block, data[per])
