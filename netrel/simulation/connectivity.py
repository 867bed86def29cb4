"""For how long a graph joins its terminals, given the lives of its links and nodes.

That is the widest-path problem, solved here for many runs at once by Bellman and Ford's relaxation.
"""

import networkx as nx
import numpy as np

from netrel.model.core import Graph
from netrel.model.wiring import is_one_way
from netrel.numerics.logs import Array


class Connectivity:
    def __init__(self, block: Graph) -> None:
        graph = block.shape
        near_first = [*nx.single_source_shortest_path_length(graph, block.terminals[0]), *graph]
        number = {node: i for i, node in enumerate(dict.fromkeys(near_first))}
        self.size, self.terminals = len(number), [number[node] for node in block.terminals]
        self.arcs: list[tuple[int, int, int]] = []  # from, to, and the row of the link's life
        for row, (u, v, data) in enumerate(graph.edges(data=True)):
            self.arcs.append((number[u], number[v], row))
            if not is_one_way(graph, data):
                self.arcs.append((number[v], number[u], row))
        # Relaxing outward from the source and then back settles most runs in a pass or two.
        self.arcs.sort(key=lambda arc: (arc[0] > arc[1], arc[0] if arc[0] < arc[1] else -arc[0]))
        fallible = [number[node] for node, data in graph.nodes(data=True) if "block" in data]
        self.node_rows = {node: row for row, node in enumerate(fallible, graph.number_of_edges())}

    def lives(self, members: Array) -> Array:
        """`members` has a row for each member of the graph, and a column for each run."""
        reach, step = np.zeros((self.size, members.shape[1])), np.empty(members.shape[1])  # how long each is reached
        reach[0] = members[self.node_rows[0]] if 0 in self.node_rows else np.inf
        result, live = np.empty_like(step), np.arange(len(step))
        while live.size:
            before = reach.copy()
            for u, v, link in self.arcs:
                np.minimum(reach[u], members[link], out=step)
                if v in self.node_rows:
                    np.minimum(step, members[self.node_rows[v]], out=step)
                np.maximum(reach[v], step, out=reach[v])
            result[live] = reach[self.terminals].min(axis=0)
            moved = (reach != before).any(axis=0)
            live, reach, members, step = live[moved], reach.compress(moved, 1), members.compress(moved, 1), step[moved]
        return result
