"""Series and parallel steps, and splitting at cut vertices, in linear time and without recursion.

Two links side by side become their parallel; a node that only passes a path along becomes a series; and the
biconnected pieces between the terminals are in series (Colbourn 1987, chapter 2). Each step is an identity of logic,
not of probability, so it holds with shared units too.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import networkx as nx

Part = Any  # a Join, an IrreducibleSubgraph, or what one link or node of the graph carries


@dataclass(slots=True)
class Join:
    """Parts in series or in parallel. An empty parallel never works."""

    series: bool
    parts: Sequence[Part]

    def flat(self) -> Iterator[Part]:
        stack = list(self.parts)
        while stack:
            part = stack.pop()
            if isinstance(part, Join) and part.series == self.series:
                stack += part.parts
            else:
                yield part


@dataclass(slots=True)
class IrreducibleSubgraph:
    """A biconnected piece that no series or parallel step simplifies, such as a bridge."""

    links: list[tuple[int, int, Part]]
    nodes: dict[int, Part]
    terminals: list[int]
    directed: bool


class _Net:
    """A simple graph that merges parallel links as they are added. Undirected, `into` is `out`."""

    def __init__(self, terminals: list[int], directed: bool, nodes: dict[int, Part]) -> None:
        self.terminals, self.directed, self.nodes = terminals, directed, nodes
        self.out: dict[int, dict[int, Part]] = {v: {} for v in terminals}
        self.into: dict[int, dict[int, Part]] = {v: {} for v in terminals} if directed else self.out

    def add(self, u: int, v: int, part: Part) -> None:
        # A loop never helps; nor does a one-way link into the source, or out of the only target.
        if u == v or (self.directed and (v == self.terminals[0] or [u] == self.terminals[1:3])):
            return
        for end in (u, v):
            if end not in self.out:
                self.out[end] = {}
                self.into.setdefault(end, {})
        if v in self.out[u]:
            part = Join(False, (self.out[u][v], part))
        self.out[u][v] = self.into[v][u] = part

    def remove(self, v: int) -> None:
        for w in self.out.pop(v):
            del self.into[w][v]
        if self.directed:
            for u in self.into.pop(v):
                del self.out[u][v]

    def links(self) -> list[tuple[int, int, Part]]:
        return [(u, v, part) for u, row in self.out.items() for v, part in row.items() if self.directed or u < v]

    def prune(self) -> bool:
        """Drop the nodes that lie on no walk between terminals. False if a terminal is cut off."""
        useful = _reach(self.out, self.terminals[:1])
        if not useful.issuperset(self.terminals):
            return False
        if self.directed:
            useful &= _reach(self.into, self.terminals[1:])
        for v in [v for v in self.out if v not in useful]:
            self.remove(v)
        return True

    def shrink(self) -> None:
        """Remove every node that only passes a path along, or ends one."""
        keep, queue = set(self.terminals), list(self.out)
        while queue:
            v = queue.pop()
            if v in keep or v not in self.out or len(self.out[v]) > 2 or len(self.into[v]) > 2:
                continue
            into, out = self.into[v], self.out[v]
            # The ways through the node. With none it is a dead end, and with one it is a series.
            ways = [(u, w) for u in into for w in out if (u != w if self.directed else u < w)]
            if len(ways) > 1:
                continue
            self.remove(v)
            for u, w in ways:
                self.add(u, w, Join(True, (into[u], out[w], self.nodes[v]) if v in self.nodes else (into[u], out[w])))
            queue += {**into, **out}

    def split(self) -> Iterator["_Net"]:
        """The biconnected pieces that lie between terminals, each with the nodes it must join."""
        needed = set(self.terminals)
        # From the leaves of the tree inward: a piece matters if it holds a node that is needed, and then so is its
        # entry.
        for entry, piece in reversed(self._block_cut_tree()):
            if ends := [v for v in piece if v != entry and v in needed]:
                needed.add(entry)
                yield self._part(piece, entry, ends)

    def _block_cut_tree(self) -> list[tuple[int, list[int]]]:
        """Each biconnected piece, with the node by which it is entered from the source; the nearest first."""
        touching: dict[int, list[list[int]]] = {}
        for piece in map(sorted, nx.biconnected_components(nx.Graph([link[:2] for link in self.links()]))):
            for v in piece:
                touching.setdefault(v, []).append(piece)
        tree = [(self.terminals[0], piece) for piece in touching[self.terminals[0]]]
        for entry, piece in tree:  # the list grows as the loop runs
            tree += [(v, other) for v in piece if v != entry for other in touching[v] if other is not piece]
        return tree

    def _part(self, piece: list[int], entry: int, ends: list[int]) -> "_Net":
        net, inside = _Net([entry, *ends], self.directed, self.nodes), set(piece)
        for v in (v for v in piece if v != entry):
            for u, part in self.into[v].items():
                if u == entry or (u in inside and (self.directed or u < v)):
                    net.add(u, v, part)
        return net


def _reach(links: dict[int, dict[int, Part]], starts: list[int]) -> set[int]:
    seen, stack = set(starts), list(starts)
    while stack:
        fresh = [w for w in links[stack.pop()] if w not in seen]
        seen.update(fresh)
        stack += fresh
    return seen


def collapse(graph: nx.MultiGraph, terminals: Sequence[Hashable], carried: Iterable[Part]) -> Join:
    """Reduce a graph to series and parallels of its links, its nodes, and the irreducible subgraphs that are left.

    `carried` has what stands for each link, and then for each node that has a `block`.

    >>> path = nx.MultiGraph([("a", "b"), ("b", "c"), ("b", "stub"), ("c", "c")])
    >>> sorted(collapse(path, ["a", "c"], ["ab", "bc", "dead end", "loop"]).flat())
    ['ab', 'bc']
    """
    number = {v: i for i, v in enumerate(graph)}
    nodes: dict[int, Part] = {}
    whole, remaining = _Net([number[v] for v in terminals], graph.is_directed(), nodes), iter(carried)
    for (u, v), part in zip(graph.edges(), remaining):
        whole.add(number[u], number[v], part)
    nodes.update(zip((number[v] for v, data in graph.nodes(data=True) if "block" in data), remaining))
    parts: list[Part] = []
    work = [whole]
    while work:
        net = work.pop()
        # A terminal that can fail is in series with all the rest.
        parts += [nodes.pop(v) for v in net.terminals if v in nodes]
        if not net.prune():
            return Join(False, ())
        # Take every series and parallel step. If more than one link is left, split at the cut vertices and go on with
        # each piece.
        net.shrink()
        links = net.links()
        if len(links) == 1:
            parts.append(links[0][2])
            continue
        pieces = list(net.split())
        if len(pieces) == 1 and len(pieces[0].links()) == len(links):
            parts.append(
                IrreducibleSubgraph(links, {v: nodes[v] for v in net.out if v in nodes}, net.terminals, net.directed)
            )
        else:
            work += pieces
    return Join(True, parts)
