import networkx as nx
import pytest
from support.oracle import one, series

import netrel


def test_networks_are_immutable_and_own_their_graph():
    graph = nx.path_graph(3)
    net = netrel.from_networkx(graph, 0, 2, netrel.unit("x", 0.5))
    graph.add_edge(0, 2)
    net.to_networkx().clear()
    assert net.sf() == pytest.approx(0.25)
    with pytest.raises(AttributeError):
        net.name = "other"


def test_a_nested_design_is_a_multigraph_of_its_units():
    graph = one({"series": ["x", {"parallel": ["x", "y"]}, series(10**6, "y")]}, x="any", y="any").to_networkx()
    assert isinstance(graph, nx.MultiGraph)
    assert sorted(unit or "block" for _, _, unit in graph.edges(data="unit")) == ["block", "x", "x", "y"]
    assert nx.shortest_path_length(graph, graph.graph["source"], graph.graph["target"]) == 3
