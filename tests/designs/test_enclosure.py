import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netrel
from netrel.reduce import frontier


def square(n, link, **options):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(n, n))
    ends = options.pop("terminals", None)
    where = {"terminals": list(graph) if ends == "all" else ends} if ends else {"source": 0, "target": n * n - 1}
    graph.add_edges_from(options.pop("more", []))
    return netrel.from_networkx(graph, link=link, **where, **options)


@pytest.fixture
def never_exact(monkeypatch):
    """Make small graphs take the way of wide ones, so that the exact solver can check them."""

    def switch():
        monkeypatch.setattr(frontier, "_CHEAP", 0)
        monkeypatch.setattr(frontier.Plan, "exact_states", property(lambda _: math.inf, lambda *_: None))

    return switch


@pytest.mark.parametrize("terminals", [None, "all", [0, 5, 17, 35]])
@pytest.mark.parametrize("failing_nodes", [False, True])
def test_bounds_hold_the_exact_value(never_exact, terminals, failing_nodes):
    def build():
        link = netrel.unit("link", {"weibull": {"shape": 1.5, "scale": 100}})
        node = {"node": netrel.unit("node", 0.99999)} if failing_nodes else {}
        return netrel.series(square(6, link, terminals=terminals, **node), netrel.unit("feed", 1 - 1e-9))

    t = np.array([0.01, 0.5, 40])
    exact = build().cdf(t)
    never_exact()
    with netrel.tolerance(1e-6, 3):
        low, high = build().bounds(t)
    assert (low <= exact).all() and (exact <= high).all()
    assert (high[:2] / low[:2] < 1 + 1e-6).all()


@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([0.5, 0.9, 0.999]))
def test_loose_bounds_hold_the_sum_over_all_states(seed, one_way, p):
    graph = nx.gnm_random_graph(6, 11, seed, directed=one_way)
    if not nx.has_path(graph, 0, 5):
        return
    links, exact = list(graph.edges), 0.0
    for state in itertools.product((0, 1), repeat=len(links)):
        reached, up = {0}, list(itertools.compress(links, state))
        up += [] if one_way else [link[::-1] for link in up]
        while fresh := {v for u, v in up if u in reached} - reached:
            reached |= fresh
        exact += (5 not in reached) * p ** sum(state) * (1 - p) ** (len(links) - sum(state))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(frontier, "_CHEAP", 0)
        patch.setattr(frontier.Plan, "exact_states", property(lambda _: math.inf, lambda *_: None))
        patch.setattr(netrel.designs.enclosure, "_FIRST_KEEP", 2)
        with netrel.tolerance(0.5):
            low, high = netrel.from_networkx(graph, 0, 5, netrel.unit("x", p)).bounds()
    assert low <= exact <= high


def test_a_grid_too_wide_to_solve_matches_its_smallest_cuts():
    q = 1e-6
    wide = square(16, netrel.unit("x", 1 - q))
    # Each corner is cut off by its two links, or by three in two ways.
    assert wide.cdf() == pytest.approx(2 * q**2 + 4 * q**3, rel=2e-6)
    assert "enclosed" in str(netrel.summarize({"grid": wide}))
    assert [len(cut) for cut in netrel.cuts(wide).cuts] == [2, 2, 3, 3, 3, 3]
    top = netrel.importance(wide, by="criticality").ranked()[:4]
    assert [row["criticality"] for row in top] == pytest.approx([0.5] * 4, rel=1e-3)


def test_one_new_line_is_proved_better_and_measured():
    link = netrel.unit("x", 0.9999)
    result = netrel.compare(square(15, link, more=[(0, 16)]), square(15, link))
    assert result.verdict == "first" and result.given_lifetimes.proved


def test_late_times_are_refused_with_their_bounds():
    wide = square(16, netrel.unit("x", {"exponential": {"rate": 1}}))
    with netrel.tolerance(1e-6, 1):
        assert wide.cdf(1e-5) == pytest.approx(2e-10, rel=1e-4)
        with pytest.raises(netrel.NetrelError, match="is between"):
            wide.cdf(0.5)


def test_a_repaired_wide_graph_has_the_availability_of_its_links():
    repaired = netrel.unit("x", {"exponential": {"mean": 9999}, "repair": 1})
    assert square(15, repaired).long_run().unavailability == pytest.approx(
        square(15, netrel.unit("x", 0.9999)).cdf(), rel=2e-6
    )


def test_any_of_several_sources_will_do():
    spec = """
    units: {x: {reliability: 0.9}}
    designs: {fed: {graph: {source: [a, b], target: c, link: x, links: [[a, c], [b, c]]}}}
    """
    assert netrel.loads(spec)["fed"].sf() == pytest.approx(0.99)
