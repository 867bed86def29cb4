"""From core blocks to the reduced form. Each distinct block is reduced once.

Listed series and parallels are laid out as one multigraph, and reduced like any graph. So a design has one form,
whether it was written as nested blocks or as links.
"""

from collections import Counter
from collections.abc import Hashable
from fractions import Fraction
from typing import assert_never

import networkx as nx

from netrel.laws.availability import InPieces, curve_of, pieces_of
from netrel.model import core
from netrel.model.blocks import carriers
from netrel.model.core import Component, Core, Graph, Length, Vote
from netrel.model.thresholds import Inside, is_repaired, simplified
from netrel.model.traversal import bottom_up, mentioned_often
from netrel.model.wiring import as_arcs, is_one_way, wire, with_junctions
from netrel.reduce import frontier
from netrel.reduce.bdd import FAILED, WORKING
from netrel.reduce.certainty import certainty
from netrel.reduce.collapse import IrreducibleSubgraph, Join, Part, collapse
from netrel.reduce.form import Form, Leaf, Origin, RatedPool, Shared, SupplyGate, Wide
from netrel.reduce.idle_parts import with_idle_parts
from netrel.reduce.modules import factor_shared
from netrel.reduce.supplies import nodes as supplies
from netrel.reduce.supplies.recipes import Repeated
from netrel.running import Recursion, unwind


def translate(form: Form, root: Core, logic: bool = False, patient: bool = False) -> int:
    """Add a design to a form, and return its node.

    The node has the design's reliability for any probabilities of its units. With `logic` it is also the same Boolean
    function of them, as cut sets need: a unit that never fails, or never works, is then a constant. Unless
    it is `patient`, a graph that is not cheap to solve stays a `Wide` node.
    """
    order = _outside_supplies(root)
    return _Translator(form, _nested_votes(order), logic, patient).last_of(order)


def _outside_supplies(root: Core) -> list[Core]:
    """The blocks under a root, each after its members. What is inside a supply is translated as that needs it."""
    return bottom_up(root, closed=core.Supply)


def _is_series_or_parallel(block: Core) -> bool:
    return isinstance(block, Vote) and block.k in (None, 1)


def _nested_votes(order: list[Core]) -> set[int]:
    """The ids of the series and parallels that are laid out as a part of the one around them."""
    inner = (member for block in order if _is_series_or_parallel(block) for member in block.members)
    found = {id(x) for x in inner if isinstance(x, Vote) and _is_series_or_parallel(x) and not x.is_named}
    return found - mentioned_often(order)


class _Translator:
    def __init__(self, form: Form, nested: set[int], logic: bool, patient: bool) -> None:
        self.form, self.nested, self.logic, self.patient = form, nested, logic, patient
        self.done: dict[int, int] = {}  # the node of each block, by its id

    def last_of(self, order: list[Core]) -> int:
        for block in order:
            if id(block) not in self.nested:
                self.done[id(block)] = self.node(block)
        return self.done[id(order[-1])]

    def inputs(self, block: Core) -> list[int]:
        return [self.done[id(member)] for member in block.members]

    def node(self, block: Core) -> int:
        """The node of a block whose members are done."""
        form = self.form
        match block:
            case Component():
                return self.component(block)
            case Length():
                return self.length(block)
            case Vote():
                return self.vote(block)
            case core.Copies():
                return form.copies(block.k, block.count, *self.inputs(block))
            case Graph():
                return self.graph(block)
            case core.Pool():
                return self.pool(block)
            case core.Shared():
                return form.shared(block.name, *self.inputs(block))
            case core.Scope():
                return factor_shared(form, self.inputs(block)[0], keep_logic=self.logic)
            case core.Supply():
                return self.supply(block)
            case core.Rated():  # outside a supply, it only works or fails
                return self.inputs(block)[0]
            case _:
                assert_never(block)

    def component(self, block: Component) -> int:
        if block.maintenance and block.maintenance.coverages:
            return self.in_pieces(block, Fraction(1))
        curve = curve_of(block.life, block.maintenance)
        if (self.logic or not block.is_hardware) and curve.certain is not None:
            return WORKING if curve.certain else FAILED
        return self.form.add(Leaf(block.name, curve, block.position))

    def length(self, block: Length) -> int:
        (unit,) = block.members
        if block.length and unit.maintenance and (unit.maintenance.splits(block.length) or unit.maintenance.coverages):
            return self.in_pieces(unit, block.length)
        return self.form.power(block.length, *self.inputs(block))

    def in_pieces(self, unit: Component, length: Fraction) -> int:
        assert unit.maintenance is not None
        form, members = self.form, []
        if unit.position is not None:  # a position is one leaf
            return form.add(Leaf(unit.name, InPieces(unit.life, unit.maintenance, length), unit.position))
        for life, maintenance, amount in pieces_of(unit.life, unit.maintenance, length):
            piece = form.add(Leaf(unit.name, curve_of(life, maintenance)))
            members.append((piece, amount) if isinstance(amount, int) else (form.power(amount, piece), 1))
        return form.gate(True, members)

    def pool(self, block: core.Pool) -> int:
        """Under repair its members go up and down, so each must be the same Boolean function of its units."""
        inputs = self.repaired_members(block) if is_repaired(block) else self.inputs(block)
        return self.unless_certain(self.form.pool(block.rule, inputs, block.position), block)

    def repaired_members(self, block: Core) -> list[int]:
        inside = _InRepairedPool(self.form, set(), True, self.patient)
        return [inside.by_itself(member) for member in block.members]

    def unless_certain(self, index: int, block: core.Pool) -> int:
        is_sure = certainty(self.form, index) if block.position is None else None
        return index if is_sure is None else int(is_sure)

    def by_itself(self, block: Core) -> int:
        """The node of a block that is not in the order being followed, and may have been made just now."""
        if isinstance(block, Component):
            return self.component(block)
        order = _outside_supplies(block)
        return type(self)(self.form, self.nested_in(order), self.logic, self.patient).last_of(order)

    @staticmethod
    def nested_in(order: list[Core]) -> set[int]:
        return _nested_votes(order)

    def supply(self, block: core.Supply) -> int:
        if (simpler := simplified(block)) is not block:
            return self.by_itself(simpler)
        (member,), demand = block.members, block.demand
        if isinstance(member, core.Pool) and demand.is_fixed:
            return self.rated_pool(member, demand.peak)
        return self.supply_gate(supplies.gate_of(member, demand, self.by_itself))

    def supply_gate(self, gate: SupplyGate) -> int:
        return supplies.node_of_gate(self.form, gate, self.logic, may_be_bounded=not self.patient)

    def rated_pool(self, block: core.Pool, needed: Fraction) -> int:
        inside = Inside(block, needed)
        amounts = tuple(Fraction(inside.amount(member) or 0) for member in block.members)
        plain = core.with_members(block, list(map(inside.plain, block.members)))
        inputs = self.repaired_members(plain) if is_repaired(block) else map(self.by_itself, plain.members)
        node = RatedPool(block.rule, amounts, needed, tuple(inputs), block.position)
        return self.unless_certain(self.form.rated_pool(node), block)

    def vote(self, block: Vote) -> int:
        if block.k is not None and block.k > 1:
            return self.form.vote(block.k, self.inputs(block))
        if self.nested.isdisjoint(map(id, block.members)):  # one step reduces it
            return self.form.gate(block.k is None, Counter(self.inputs(block)).items())
        graph = wire(block, lambda part: part is block or id(part) in self.nested)
        return unwind(self.reduced(collapse(graph, (0, 1), (self.done[id(x["block"])] for x in carriers(graph)))))

    def graph(self, block: Graph) -> int:
        graph, carried = block.shape, self.inputs(block)
        if graph.is_directed() or FAILED in carried:
            graph = self.prepared(graph, carried)
            carried = [data["block"] for data in carriers(graph)]
        index = unwind(self.reduced(collapse(graph, block.terminals, carried)))
        self.form.origins[index] = _origin(block, self.inputs(block))
        return index

    def prepared(self, shape: nx.MultiGraph, carried: list[int]) -> nx.MultiGraph:
        """A copy whose `block` attributes are nodes, with no link that never works, and none of mixed direction."""
        graph = shape.copy()
        for data, index in zip(carriers(graph), carried):
            data["block"] = index
        graph.remove_edges_from([link for *link, index in graph.edges(keys=True, data="block") if index == FAILED])
        if not graph.is_directed():
            return graph
        return with_junctions(graph, WORKING) if self.logic else _two_way(self.form, as_arcs(graph))

    def reduced(self, part: Join | IrreducibleSubgraph) -> Recursion[int]:
        """The node of what `collapse` made of a graph."""
        if isinstance(part, Join):
            return self.form.gate(part.series, Counter((yield self.nodes_of(list(part.flat())))).items())
        solved, parts = frontier.solve(part, self.patient)
        inputs = yield self.nodes_of(parts)
        if isinstance(solved, frontier.Plan):
            return self.form.add(Wide(solved, tuple(inputs)))
        return self.form.bdd_gate(solved, inputs)

    def nodes_of(self, parts: list[Part]) -> Recursion[list[int]]:
        found = []
        for part in parts:
            found.append(part if isinstance(part, int) else (yield self.reduced(part)))
        return found


class _InRepairedPool(_Translator):
    """It keeps the units that cannot stop their block, such as a graph's dead end, since they take a crew too."""

    def node(self, block: Core) -> int:
        index = super().node(block)
        if not isinstance(block, Vote | Graph | core.Scope):
            return index
        return with_idle_parts(self.form, index, self.inputs(block), isinstance(block, core.Scope))

    def pool(self, block: core.Pool) -> int:
        return self.form.pool(block.rule, self.inputs(block), block.position)

    def unless_certain(self, index: int, block: core.Pool) -> int:
        return index

    @staticmethod
    def nested_in(order: list[Core]) -> set[int]:
        return set()

    def supply_gate(self, gate: SupplyGate) -> int:
        index = super().supply_gate(gate)
        if isinstance(self.form.nodes[index], SupplyGate | Wide):
            return index
        if any(isinstance(x, Repeated) and not isinstance(x.size, int) for x in gate.delivery.recipe.ingredients):
            return self.form.add(gate)  # its BDD would have every copy fail and queue, even those that are not there
        copies = [(inner, int(gate.delivery.copies.get(slot, 1))) for slot, inner in enumerate(gate.inputs)]
        every = self.form.gate(False, [(inner, n) for inner, n in copies if inner > WORKING])
        return with_idle_parts(self.form, index, [every], is_factored=False)


def _two_way(form: Form, graph: nx.MultiGraph) -> nx.MultiGraph:
    """A graph whose one-way links all come in like, independent pairs, as the far cheaper undirected graph.

    A search from the source tries only one link of each pair, so it reaches the same nodes with the same probabilities.
    """
    links = Counter(graph.edges(data="block"))
    if any(links[v, u, index] != n for (u, v, index), n in links.items()):
        return graph
    if any(isinstance(form.nodes[index], Shared) for index in form.below(*(link[2] for link in links))):
        return graph
    order, result = {v: i for i, v in enumerate(graph)}, nx.MultiGraph()
    result.add_nodes_from(graph.nodes(data=True))
    result.add_edges_from((u, v, data) for u, v, data in graph.edges(data=True) if order[u] < order[v])
    return result


def _origin(block: Graph, carried: list[int]) -> Origin:
    graph = block.shape
    sites: list[Hashable] = [
        (u, v) if is_one_way(graph, data) else frozenset((u, v)) for u, v, data in graph.edges(data=True)
    ]
    links = len(sites)
    sites += [(v,) for v, data in graph.nodes(data=True) if "block" in data]
    present = [pair for i, pair in enumerate(zip(sites, carried)) if carried[i] != FAILED or i >= links]
    return Origin((frozenset(block.terminals), block.terminals[:1] if graph.is_directed() else ()), present)
