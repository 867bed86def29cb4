import json
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import topohub
from support.oracle import grid, one
from support.structures import X

import netrel


def test_all_terminal_reliability_of_a_complete_graph_agrees_with_gilberts_recurrence():
    q, connected = Fraction(2, 3), {}
    for n in range(1, 10):
        connected[n] = 1 - sum(math.comb(n - 1, k - 1) * connected[k] * q ** (k * (n - k)) for k in range(1, n))
    net = netrel.from_networkx(nx.complete_graph(9), terminals="all", link=netrel.unit("x", 1 - q))
    assert net.sf() == pytest.approx(float(connected[9]), rel=1e-12)


def test_two_one_way_links_are_as_good_as_one_two_way_link():
    graph, x, twin = nx.grid_2d_graph(5, 5), netrel.unit("x", X), netrel.unit("twin", X)
    unlike = graph.to_directed()  # with another name on one link, the pairs are not noticed
    unlike.edges[(2, 2), (2, 3)]["block"] = twin
    nets = [
        netrel.from_networkx(g, (0, 0), (4, 3), x, node=netrel.unit("n", 0.99))
        for g in (graph, graph.to_directed(), unlike)
    ]
    for net in nets[1:]:
        assert net.cdf([1e-9, 0.3, 2]) == pytest.approx(nets[0].cdf([1e-9, 0.3, 2]), rel=1e-12)


@pytest.mark.parametrize(("n", "reliability"), [(8, 0.9756612644820725), (10, 0.975661623141558)])
def test_grids_agree_with_graphillion(n, reliability):
    assert one(grid(n), x={"reliability": 0.9}).sf() == pytest.approx(reliability, rel=1e-13)


def test_a_mesh_gives_the_same_at_many_times_as_at_each_and_its_density_is_the_sum_of_importances():
    net, t = one(grid(8), x=X), np.geomspace(1e-3, 5, 40)
    assert net.sf(t) == pytest.approx([net.sf(x) for x in t], rel=1e-13, abs=0)
    found = netrel.importance(net, 0.02)
    assert found.birnbaum.sum() * math.exp(-0.02) == pytest.approx(net.pdf(0.02), rel=1e-11)
    # The least important link, in a far corner, by exact rational conditioning.
    low = grid(8)
    low["graph"]["links"][6].append("y")
    polynomial, r = one(low, x="any", y="any").polynomial(), math.exp(-0.02)
    slope = polynomial(r, 1) - polynomial(r, 0)
    assert found.birnbaum[found.places.index("6-7/x"), 0] == pytest.approx(float(slope), rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("name", "source", "target", "reliability"),
    [
        ("sndlib/germany50", 38, 40, 0.9880915604954418),
        ("sndlib/giul39", 20, 24, 0.998658025979668),
        ("gabriel/150/0", 16, 119, 0.940768927769048),
    ],
)
def test_real_topologies_agree_with_graphillion(tmp_path, name, source, target, reliability):
    (file := tmp_path / "net.json").write_text(json.dumps(topohub.get(name)))
    net = one({"graph": {"file": str(file), "source": source, "target": target, "link": "x"}}, x={"reliability": 0.9})
    assert net.sf() == pytest.approx(reliability, rel=1e-13)


def test_a_graph_past_the_memory_limit_is_refused_with_its_bounds_and_can_be_simulated():
    with netrel.memory_limit(0.001):
        net = one(grid(8), x={"reliability": 0.9})
        with pytest.raises(netrel.NetrelError, match=r"is between 0.02.*simulate"):
            net.sf()
        (row,) = netrel.simulate(net, 20_000, seed=0).at
    assert row.exact_reliability is None
    assert row.reliability_interval[0] < net.sf() < row.reliability_interval[1]


def test_a_target_out_of_reach_gives_zero_and_a_warning():
    with pytest.warns(netrel.NetrelWarning, match="no path leads from '0' to '3'"):
        net = netrel.from_networkx(nx.Graph([(0, 1), (2, 3)]), 0, 3, netrel.unit("x", X))
    assert (net.sf(0), net.mean(), netrel.cuts(net).cuts) == (0, 0, [[]])


@pytest.mark.parametrize(
    ("n", "count"), [(3, 431), (4, 555195), (5, 10286937043), (6, 2692324030864335), (7, 9852929684161379901975)]
)
def test_connected_spanning_subgraphs_of_a_grid_are_those_of_oeis_a359992(n, count):
    graph = nx.grid_2d_graph(n, n)
    mesh = netrel.from_networkx(graph, terminals=list(graph), link=netrel.unit("x", 0.5))
    assert mesh.sf() == pytest.approx(count / 2 ** graph.number_of_edges(), rel=1e-12)
