"""What is valid in a spec but probably not meant: unused names, and links that can never matter."""

from collections.abc import Iterator

import networkx as nx

from netrel.formats.text import Source
from netrel.model.blocks import ABSENT, PERFECT, Mesh
from netrel.model.wiring import as_arcs, node_name, unreachable
from netrel.reduce.collapse import IrreducibleSubgraph, Join, Part, collapse
from netrel.spec.reader import Contents


def _useful(mesh: Mesh) -> set[int]:
    """The keys of the links that the reducer keeps, once the ends of each perfect two-way link are one node."""
    graph, same = as_arcs(mesh.graph), nx.utils.UnionFind()
    failing = {node for node, block in graph.nodes(data="block") if block not in (None, PERFECT)}
    for u, v, block in graph.edges(data="block"):
        if block == PERFECT and not graph.is_directed() and not failing & {u, v}:
            same.union(u, v)
    joined = type(graph)()
    joined.add_nodes_from(same[node] for node in graph)
    joined.add_edges_from((same[u], same[v], {"link": key}) for u, v, key in graph.edges(keys=True))
    terminals = list(dict.fromkeys(same[node] for node in mesh.terminals))
    keys: set[int] = set()
    stack: list[Part] = []
    if len(terminals) > 1:
        stack.append(collapse(joined, terminals, (key for *_, key in joined.edges(data="link"))))
    while stack:
        part = stack.pop()
        if isinstance(part, Join):
            stack += part.parts
        elif isinstance(part, IrreducibleSubgraph):
            stack += [link[2] for link in part.links]
        else:
            keys.add(part)
    return keys


def lint(contents: Contents, source: Source) -> Iterator[str]:
    for spot, what in contents.unused:
        yield source.point(*spot, f"{what} is never used. Use it in a design, or delete it.")
    for mesh, spot, typed in contents.meshes:
        if unreachable(mesh):
            continue
        useful, from_file = _useful(mesh), []
        for u, v, key, block in mesh.graph.edges(keys=True, data="block"):
            if key not in useful and block not in (PERFECT, ABSENT):
                name = f"{node_name(mesh.graph, u)}-{node_name(mesh.graph, v)}"
                if key in typed:
                    message = f"the link {name} can never matter: no path between the terminals needs it."
                    yield source.point(*typed[key], f"{message} Check its ends.")
                else:
                    from_file.append(name)
        if from_file:
            names = ", ".join(from_file[:10]) + (f" and {len(from_file) - 10} more" if len(from_file) > 10 else "")
            yield source.point(*spot, f"these links of the file can never matter: {names}.")
