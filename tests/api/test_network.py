import networkx as nx
import pytest
from scipy import stats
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


@pytest.mark.parametrize("law", [stats.gamma(2.5, scale=7), stats.weibull_min(20, scale=1e6), stats.pareto(3.5)])
def test_the_rest_of_scipys_vocabulary(law):
    net = netrel.unit("x", law)
    assert [net.moment(3), *net.interval(0.9), net.logpdf(2)] == pytest.approx(
        [law.moment(3), *law.interval(0.9), law.logpdf(2)], rel=1e-8
    )
    assert net.stats("mvs") == pytest.approx(law.stats("mvs"), rel=1e-7) and net.support() == law.support()


def test_builders_take_what_a_spec_takes():
    assert netrel.from_networkx(nx.path_graph(3), 0, 2, link=0.9).sf() == pytest.approx(0.81)
    board = netrel.series("120 FIT", {"mtbf": "1e7 h"})
    assert (board.time_unit, board.mean()) == ("h", pytest.approx(1 / 220e-9))
    with pytest.raises(netrel.NetrelError, match="timed in h"):
        board.named("board", "years")
