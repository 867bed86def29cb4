"""A mesh, drawn as a graph inside a block diagram."""

import math
from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any

import networkx as nx
import numpy as np

from netrel.model.blocks import Block, Mesh
from netrel.model.wiring import is_one_way, node_name
from netrel.numerics.logs import Array
from netrel.pictures.canvas import COLOURS, DASHES, INK
from netrel.pictures.shapes import SMALL, Shape, text_width

MAX_NODES = 600
_KINDS = 6  # of link, each with a line of the key
_MOST_NAMED = 80  # nodes; a larger graph names only its source and target


def _positions(mesh: Mesh) -> Array:
    graph = mesh.graph
    if all("pos" in data for _, data in graph.nodes(data=True)):
        points = np.array([pos for _, pos in graph.nodes(data="pos")], float)
        if np.ptp(points, axis=0).any():
            return points
    simple = nx.Graph(graph.edges())
    simple.add_nodes_from(graph)
    simple.remove_edges_from(list(nx.selfloop_edges(simple)))
    pieces = [next(node for node in graph if node in piece) for piece in nx.connected_components(simple)]
    nx.add_path(simple, pieces)  # pieces that nothing joins still need a place
    hops = np.asarray(nx.floyd_warshall_numpy(simple, list(graph)))
    random, tries = np.random.default_rng(0), []
    spectral = nx.spectral_layout(simple)
    for attempt in range(6 if len(graph) <= 30 else 1):
        start = {node: spectral[node] + random.normal(0, 1 if attempt else 0.01, 2) for node in graph}
        found = nx.kamada_kawai_layout(simple, pos=start)
        z = np.array([complex(*found[node]) for node in graph])
        stretch = np.abs(z[:, None] - z)[hops > 0] / hops[hops > 0]
        tries.append((round(float(stretch.std() / stretch.mean()), 3), attempt, z))
    z = min(tries)[2]  # the layout whose distances best follow the number of hops
    index = {node: i for i, node in enumerate(graph)}
    source = z[index[mesh.terminals[0]]]
    across = max((z[index[node]] - source for node in mesh.terminals[1:]), key=abs)
    z = z / (across or 1)  # the source at the left, and its farthest terminal at the right
    return np.c_[z.real, z.imag]


def _scaled(points: Array) -> Array:
    """Large enough for neighbours to stand apart, and no larger than a page."""
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    nearest = np.where(distances > 0, distances, np.inf).min(axis=1)
    scale = min(62 / np.median(nearest), 620 / np.ptp(points, axis=0).max())
    return (points - points.min(axis=0)) * scale


class _Labels:
    """Puts each label on the side of its node where it crosses least. One that has no room is left out."""

    def __init__(self, points: Array, wires: Array) -> None:
        self.wires = wires
        self.taken = [(x - 5, y - 5, x + 5, y + 5) for x, y in points]

    def place(self, at: Array, width: float) -> tuple[float, float] | None:
        options: list[Any] = []
        for dx, dy in ((0, 1), (0, -1), (-1, 0), (1, 0), (-1, 1), (1, 1), (-1, -1), (1, -1)):
            x, y = at[0] + dx * (width / 2 + (6 if dy else 8)), at[1] + dy * (11 if dx else 12)
            left, low, right, high = area = x - width / 2 - 1, y - 5, x + width / 2 + 1, y + 5
            if not any(a < right and left < c and b < high and low < d for a, b, c, d in self.taken):
                crossed = ((self.wires > (left, low)) & (self.wires < (right, high))).all(axis=1).sum()
                options.append((crossed, len(options), x, y, area))
        if not options:
            return None
        *_, x, y, area = min(options)
        self.taken.append(area)
        return x, y


def _links(shape: Shape, mesh: Mesh, at: dict[Hashable, Array], pens: Callable[[Block], dict[str, Any]]) -> Array:
    """Draw the links, and return points along them."""
    total, drawn = Counter(frozenset(ends) for ends in mesh.graph.edges()), Counter[Any]()
    along, trace = np.linspace(0, 1, 21)[:, None], []
    for u, v, data in mesh.graph.edges(data=True):
        block, ends, step = data["block"], frozenset((u, v)), at[v] - at[u]
        if length := math.hypot(*step):
            side = np.array([-step[1], step[0]]) / length * (1 if tuple(step) > (0, 0) else -1)
            bow = (drawn[ends] - (total[ends] - 1) / 2) * min(12, 40 / total[ends])
            path = at[u] + along * step + 4 * along * (1 - along) * side * bow
        else:
            path = at[u] + 7 * np.c_[np.sin(math.tau * along), 1 - np.cos(math.tau * along)]
        drawn[ends] += 1
        shape.add("line", *map(tuple, path), linewidth=1.4, **pens(block))
        if is_one_way(mesh.graph, data):
            shape.add("arrow", tuple(path[11]), tuple(path[13]), color=pens(block)["color"])
        trace.append(path)
    return np.concatenate(trace) if trace else np.empty((0, 2))


def _nodes(inner: Shape, mesh: Mesh, at: dict[Hashable, Array], labels: _Labels) -> None:
    """A dot for each node, square if it can fail. Terminals are first to have room for their names."""
    graph = mesh.graph
    terminals = set(mesh.terminals)
    for node in sorted(graph, key=lambda node: node not in terminals):
        marker = "s" if "block" in graph.nodes[node] else "o"
        inner.add("dot", tuple(at[node]), marker=marker, markerfacecolor=INK if node in terminals else "white")
        name = node_name(graph, node)[:40]
        if (len(graph) <= _MOST_NAMED or node in mesh.terminals[:2]) and (
            spot := labels.place(at[node], text_width(name, SMALL))
        ):
            inner.text(*spot, name, SMALL, halo=True)


def _key(
    mesh: Mesh, kinds: list[str], pen: Callable[[str], dict[str, Any]], describe: Callable[[Block], str]
) -> list[tuple[str, str, dict[str, Any]]]:
    """Each line of the key under a graph: its kind of mark, its words, and its style."""
    graph, terminals = mesh.graph, mesh.terminals
    key: list[tuple[str, str, dict[str, Any]]] = [("line", kind, pen(kind)) for kind in kinds[:_KINDS]]
    if len(kinds) > _KINDS:
        key.append(("line", f"{len(kinds) - _KINDS:,} other kinds of link", pen(kinds[-1])))
    ends = [node_name(graph, node)[:40] for node in mesh.terminals[:2]]
    joins = f"{ends[0]} to {ends[1]}" if len(terminals) == 2 else f"{len(terminals)} terminals"
    key.append(
        (
            "dot",
            f"must join {joins}",
            {"marker": "s" if "block" in graph.nodes[mesh.terminals[0]] else "o", "markerfacecolor": INK},
        )
    )
    if failing := list(dict.fromkeys(describe(data["block"]) for _, data in graph.nodes(data=True) if "block" in data)):
        words = ", ".join(failing[:3]) + (", …" if len(failing) > 3 else "")
        key.append(("dot", f"can fail: {words}", {"marker": "s", "markerfacecolor": "white"}))
    return key


def graph_shape(mesh: Mesh, describe: Callable[[Block], str]) -> Shape:
    graph, inner = mesh.graph, Shape(0)
    points = _scaled(_positions(mesh))
    at = dict(zip(graph, points))
    kinds = [kind for kind, _ in Counter(describe(block) for _, _, block in graph.edges(data="block")).most_common()]

    if len(kinds) > _KINDS and 2 * len(kinds) > graph.number_of_edges():  # colours would single out a few for nothing
        kinds = [f"{graph.number_of_edges():,} links, of {len(kinds):,} kinds"]
    places = {kind: i for i, kind in enumerate(kinds)}

    def pen(kind: str) -> dict[str, Any]:
        i = min(places.get(kind, 0), _KINDS)
        return {"color": COLOURS[i], "linestyle": DASHES[i % len(DASHES)]}

    labels = _Labels(points, _links(inner, mesh, at, lambda block: pen(describe(block))))
    _nodes(inner, mesh, at, labels)
    areas = np.array(labels.taken)
    (left, low), (right, high) = areas[:, :2].min(axis=0) - 12, areas[:, 2:].max(axis=0) + 12

    key = _key(mesh, kinds, pen, describe)
    width = max(right - left, *(text_width(words, SMALL) + 46 for _, words, _ in key))
    half = (high - low) / 2
    shape = Shape(width, half, half + 13 * len(key) + 4)
    shape.add("box", (0, -shape.below), (width, half), facecolor="none", edgecolor=INK, linewidth=1.0, rounding=4)
    shape.parts.append(((width - right - left) / 2, -(low + high) / 2, inner))
    for i, (kind, words, look) in enumerate(key):
        y = -half - 5 - 13 * i
        shape.add(kind, *([(8, y), (32, y)] if kind == "line" else [(20, y)]), linewidth=1.4, **look)
        shape.text(38, y, words, SMALL, ha="left")
    return shape
