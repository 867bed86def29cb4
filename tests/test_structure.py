"""The reducer, meshes, shared units, and designs that are very large or very deep."""

import json
import math
import pickle
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import topohub
from hypothesis import given
from hypothesis import strategies as st
from oracle import grid, load, one, parallel, series

import netrel
from netrel.reduce.form import Form, Kernel
from netrel.reduce.translate import translate

X = {"exponential": {"rate": 1}}
NESTED = st.recursive(
    st.sampled_from("xyz"),
    lambda inner: st.builds(
        lambda kind, members: {kind: members},
        st.sampled_from(["series", "parallel"]),
        st.lists(inner, min_size=2, max_size=4),
    ),
    max_leaves=30,
)


def as_links(block, u, v, fresh):
    if isinstance(block, str):
        return [[u, v, block]]
    ((kind, members),) = block.items()
    stops = [u, *(next(fresh) for _ in members[1:]), v] if kind == "series" else None
    return [
        link for i, m in enumerate(members) for link in as_links(m, *(stops[i : i + 2] if stops else (u, v)), fresh)
    ]


@given(NESTED, st.randoms(use_true_random=True))
def test_shuffled_links_with_dead_ends_reduce_to_the_same_node_as_the_nested_form(block, shuffler):
    links = as_links(block, 0, 1, iter(range(2, 999)))
    at = shuffler.choice(links)[0]
    links += [[at, at, "x"], [at, "stub", "y"], *([u, v, "z"] for u, v in nx.complete_graph([at, "p", "q", "r"]).edges)]
    links = [[*shuffler.sample(link[:2], 2), link[2]] for link in shuffler.sample(links, len(links))]
    spec = load(
        {"nested": block, "wired": {"graph": {"source": 0, "target": 1, "links": links}}}, dict.fromkeys("xyz", "any")
    )
    form = Form()
    assert len({translate(form, net._design.block) for net in spec.values()}) == 1
    assert not any(isinstance(node, Kernel) for node in form.nodes)


def test_a_billion_copies():
    assert one(series(10**9, "x"), x={"exponential": {"mean": 1e9}}).mean() == pytest.approx(1, rel=1e-9)
    assert one(parallel(10**9, "x"), x=X).mean() == pytest.approx(math.log(1e9) + np.euler_gamma, rel=1e-9)


def chain(n, line, section="units"):
    blocks = "".join(f"  b{i + 1}: {line(i) % {'last': f'b{i}'}}\n" for i in reversed(range(n)))
    other = "units: {x: {exponential: {rate: 1}}}\n" * (section != "units")
    return netrel.loads(
        f"{other}{section}: {{b0: {{exponential: {{rate: 1}}}}}}\nblocks:\n{blocks}designs: {{net: b{n}}}"
    )["net"]


def test_a_chain_of_twenty_thousand_blocks_needs_no_recursion():
    net = chain(20_000, lambda i: f"{{{('series', 'parallel')[i % 2]}: [%(last)s, b0]}}")
    r = math.exp(-0.5)
    limit = r / (1 - r + r * r)  # the fixed point of s → r + (1 − r) r s
    assert pickle.loads(pickle.dumps(net)).sf(0.5) == pytest.approx(limit, rel=1e-12)
    assert abs((net.rvs(400, random_state=0) > 0.5).mean() - limit) < 0.08
    assert "<svg" in net._repr_svg_()


def test_blocks_that_double_two_hundred_times():
    net = chain(200, lambda i: "{series: [%(last)s, %(last)s]}")
    assert net.units == {"b0": 2**200}
    assert net.mean() == pytest.approx(2.0**-200, rel=1e-9, abs=0)
    with pytest.raises(netrel.NetrelError, match="too many places"):
        netrel.importance(net)
    shared = chain(200, lambda i: "{parallel: [%(last)s, %(last)s]}" if i else "{series: [b0, x]}", "shared")
    assert shared.sf(2) == pytest.approx(math.exp(-2), rel=1e-12)


def test_a_long_ladder_agrees_with_its_recurrence():
    p, n = Fraction(9, 10), 400
    both, top, bottom = p, 1 - p, 0  # which ends of the latest rung are reached
    for _ in range(n - 1):
        a, b = both * p * (1 - p) + top * p, both * p * (1 - p) + bottom * p
        both, top, bottom = both * p * p + (a + b) * p, a * (1 - p), b * (1 - p)
    net = netrel.from_networkx(nx.ladder_graph(n), 0, 2 * n - 1, netrel.unit("x", p))
    assert net.sf() == pytest.approx(float(both + bottom), rel=1e-12)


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


def test_what_underflows_in_a_unit_comes_back_among_enough_copies():
    net = chain(2000, lambda i: "{parallel: [%(last)s, %(last)s]}")  # the longest of 2^2000 lives follows Gumbel's law
    centre = 2000 * math.log(2)
    assert net.cdf(centre + 1) == pytest.approx(math.exp(-math.exp(-1)), rel=1e-10)
    assert net.mean() == pytest.approx(centre + np.euler_gamma, rel=1e-10)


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


def test_a_graph_past_the_memory_limit_is_refused_with_its_width_and_can_be_simulated():
    with netrel.memory_limit(0.001):
        net = one(grid(8), x={"reliability": 0.9})
        with pytest.raises(netrel.NetrelError, match=r"width 8.*simulate"):
            net.sf()
        (row,) = netrel.simulate(net, 20_000, seed=0).at
    assert row.exact_reliability is None
    assert row.reliability_interval[0] < net.sf() < row.reliability_interval[1]
    with pytest.raises(netrel.NetrelError, match="width 20"):
        one(grid(20), x={"reliability": 0.9}).sf()


def test_a_target_out_of_reach_gives_zero_and_a_warning():
    with pytest.warns(netrel.NetrelWarning, match="no path leads from '0' to '3'"):
        net = netrel.from_networkx(nx.Graph([(0, 1), (2, 3)]), 0, 3, netrel.unit("x", X))
    assert (net.sf(0), net.mean(), netrel.cuts(net).cuts) == (0, 0, [[]])


def test_sixty_events_in_overlapping_pairs_agree_with_a_transfer_matrix():
    events = [netrel.unit(f"e{i}", 0.9, shared=True) for i in range(60)]
    pairs = [netrel.parallel(events[i], events[i - 1]) for i in range(60)]
    random.Random(0).shuffle(pairs)
    ring = np.trace(np.linalg.matrix_power([[0.9, 0.1], [0.9, 0]], 60))  # no two neighbours have failed
    assert netrel.series(pairs).sf() == pytest.approx(ring, rel=1e-12)


def test_a_shared_unit_inside_a_random_block_counts_once():
    supply, x = netrel.unit("supply", 0.8, shared=True), netrel.unit("x", 0.5)
    field = netrel.parallel(netrel.series(supply, x), count=netrel.counts.poisson(3))
    assert field.sf() == pytest.approx(0.8 * (1 - math.expm1(1.5) / math.expm1(3)), rel=1e-13)
    assert field.units == {"supply": 1, "x": pytest.approx(3 / -math.expm1(-3))}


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


def overlapping_pairs(n):
    events = [netrel.unit(f"e{i}", 0.99, shared=True) for i in range(n)]
    return netrel.series(netrel.parallel(events[i], events[(i + 1) % n]) for i in range(n))


def test_thousands_of_shared_units_in_one_module():
    a, b = np.linalg.eigvals([[0.99, 0.01], [0.99, 0]])
    assert overlapping_pairs(6000).sf() == pytest.approx(a**6000 + b**6000, rel=1e-10)


def test_the_memory_limit_holds_for_many_shared_units():
    events = [netrel.unit(f"e{i}", 0.99, shared=True) for i in range(700)]
    tangle = netrel.series(netrel.parallel(events[u], events[v]) for u, v in nx.random_regular_graph(3, 700, 1).edges)
    with netrel.memory_limit(0.02), pytest.raises(netrel.NetrelError, match="too entangled"):
        tangle.sf()
