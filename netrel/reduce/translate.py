"""From blocks to the reduced form. Each distinct block is reduced once.

Listed series and parallels are laid out as one multigraph, and reduced like any graph. So a design has one form,
whether it was written as nested blocks or as links.
"""

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace

import networkx as nx

from netrel.laws.lengths import RepairedLength, has_short_piece
from netrel.laws.repair import Renewed
from netrel.model.blocks import (
    PERFECT,
    Block,
    Group,
    Mesh,
    Named,
    Pool,
    Repeat,
    Scope,
    Span,
    Subsystem,
    Unit,
    bottom_up,
    mentioned_often,
)
from netrel.model.wiring import as_arcs, is_one_way, is_plain, wire, with_junctions
from netrel.reduce import frontier
from netrel.reduce.bdd import FAILED, WORKING
from netrel.reduce.collapse import IrreducibleSubgraph, Join, Part, collapse
from netrel.reduce.form import Form, Origin, Shared, Wide
from netrel.reduce.modules import factor_shared
from netrel.running import Recursion, unwind


def translate(form: Form, root: Block, logic: bool = False, patient: bool = False) -> int:
    """Add a design to a form, and return its node.

    The node has the design's reliability for any chances of its units. With `logic` it is instead the same
    function of them, as cut sets need: a unit that never fails, or never works, is then a constant. Unless
    it is `patient`, a graph that is not cheap to solve stays a `Wide` node.
    """
    order = bottom_up(root)
    whole = mentioned_often(order)
    laid_out = {id(member) for block in order if is_plain(block) for member in block.members if is_plain(member)}
    done: dict[int, int] = {id(PERFECT): WORKING}

    def node(part: Join | IrreducibleSubgraph) -> Recursion[int]:
        inputs: list[Part]
        if isinstance(part, Join):
            inputs = list(part.flat())
        else:
            table, inputs = frontier.solve(part, patient)
        found = []
        for inner in inputs:
            found.append(done[id(inner["block"])] if isinstance(inner, dict) else (yield node(inner)))
        if isinstance(part, Join):
            return form.gate(part.series, Counter(found).items())
        return form.add(Wide(table, tuple(found))) if isinstance(table, frontier.Plan) else form.bdd_gate(table, found)

    for block in order:
        key = id(block)
        if isinstance(block, Unit):
            done[key] = int(block.law.certain) if logic and block.law.certain is not None else form.unit(block)
        elif isinstance(block, Named):
            done[key] = done[id(block.members[0])]
        elif isinstance(block, Subsystem):
            done[key] = form.shared(block.name, done[id(block.members[0])])
        elif isinstance(block, Scope):
            done[key] = factor_shared(form, done[id(block.members[0])], keep_logic=logic)
        elif isinstance(block, Pool):
            done[key] = form.pool(block.rule, [done[id(member)] for member in block.members], block.place)
        elif isinstance(block, Span):
            done[key] = _span(form, block, done[id(block.members[0])])
        elif isinstance(block, Repeat):
            done[key] = form.copies(block.k, block.count, done[id(block.members[0])])
        elif isinstance(block, Group) and block.k is not None and block.k > 1:
            done[key] = form.vote(block.k, [done[id(member)] for member in block.members])
        elif key not in whole and key in laid_out:
            continue
        elif isinstance(block, Group) and not any(map(is_plain, block.members)):  # one step reduces it
            done[key] = form.gate(block.k is None, Counter(done[id(member)] for member in block.members).items())
            whole.add(key)
        else:
            whole.discard(key)  # it is laid out here, and is one link everywhere else
            graph, terminals = wire(block, whole)
            if isinstance(block, Mesh) and any(done[id(member)] == FAILED for member in block.members):
                graph = graph.copy()
                graph.remove_edges_from(
                    [link for *link, part in graph.edges(keys=True, data="block") if done[id(part)] == FAILED]
                )
            if graph.is_directed():
                graph = with_junctions(graph) if logic else _two_way(form, as_arcs(graph), done)
            done[key] = unwind(node(collapse(graph, terminals)))
            whole.add(key)
            if isinstance(block, Mesh):
                form.origins[done[key]] = _origin(block, [done[id(member)] for member in block.members])
    return done[id(root)]


def _span(form: Form, block: Span, whole_piece: int) -> int:
    (unit,) = block.members
    if not has_short_piece(unit.law, block.length):
        return form.power(block.length, whole_piece)
    assert isinstance(unit.law, Renewed)
    pieces = RepairedLength(unit.law, block.length).pieces
    return form.gate(True, [(form.unit(replace(unit, law=law)), count) for law, count in pieces])


def _two_way(form: Form, graph: nx.MultiGraph, done: dict[int, int]) -> nx.MultiGraph:
    """A graph whose one-way links all come in like, independent pairs, as the far cheaper undirected graph.

    A search from the source tries only one link of each pair, so it reaches the same nodes with the same chances.
    """
    links = Counter((u, v, done[id(block)]) for u, v, block in graph.edges(data="block"))
    if any(links[v, u, index] != n for (u, v, index), n in links.items()):
        return graph
    if any(isinstance(form.nodes[index], Shared) for index in form.below(*(link[2] for link in links))):
        return graph
    order, result = {v: i for i, v in enumerate(graph)}, nx.MultiGraph()
    result.add_nodes_from(graph.nodes(data=True))
    result.add_edges_from((u, v, data) for u, v, data in graph.edges(data=True) if order[u] < order[v])
    return result


def _origin(mesh: Mesh, carried: list[int]) -> Origin:
    directed = mesh.graph.is_directed()
    where: list[Hashable] = [
        (u, v) if is_one_way(mesh.graph, data) else frozenset((u, v)) for u, v, data in mesh.graph.edges(data=True)
    ]
    where += [(v,) for v, data in mesh.graph.nodes(data=True) if "block" in data]
    links = mesh.graph.number_of_edges()
    present = [place for i, place in enumerate(zip(where, carried)) if carried[i] != FAILED or i >= links]
    return Origin((frozenset(mesh.terminals), mesh.terminals[:1] if directed else ()), present)
