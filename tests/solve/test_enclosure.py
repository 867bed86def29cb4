import itertools
import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.wide import as_if_wide

import netrel


def square(n, link, **options):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(n, n))
    ends = options.pop("terminals", None)
    where = {"terminals": list(graph) if ends == "all" else ends} if ends else {"source": 0, "target": n * n - 1}
    graph.add_edges_from(options.pop("more", []))
    return netrel.from_networkx(graph, link=link, **where, **options)


@pytest.mark.parametrize("terminals", [None, "all", [0, 5, 17, 35]])
@pytest.mark.parametrize("failing_nodes", [False, True])
def test_bounds_hold_the_exact_value(terminals, failing_nodes):
    def build():
        link = netrel.unit("link", {"weibull": {"shape": 1.5, "scale": 100}})
        node = {"node": netrel.unit("node", 0.99999)} if failing_nodes else {}
        return netrel.series(square(6, link, terminals=terminals, **node), netrel.unit("feed", 1 - 1e-9))

    t = np.array([0.01, 0.5, 40])
    exact = build().cdf(t)
    with as_if_wide(2000):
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
    with as_if_wide(2), netrel.tolerance(0.5):
        low, high = netrel.from_networkx(graph, 0, 5, netrel.unit("x", p)).bounds()
    assert low <= exact <= high


def test_a_grid_too_wide_to_solve_matches_its_smallest_cuts():
    q = 1e-6
    wide = square(16, netrel.unit("x", 1 - q))
    # Each corner is cut off by its two links, or by three in two ways.
    assert wide.cdf() == pytest.approx(2 * q**2 + 4 * q**3, rel=2e-6)
    assert "It is bounded" in str(netrel.summarize({"grid": wide}))
    assert [len(cut) for cut in netrel.cuts(wide).cuts] == [2, 2, 3, 3, 3, 3]
    top = netrel.importance(wide, by="criticality").ranked()[:4]
    assert [row["criticality"] for row in top] == pytest.approx([0.5] * 4, rel=1e-3)


def test_one_new_line_is_proved_better_and_measured():
    link = netrel.unit("x", 0.9999)
    result = netrel.compare(square(15, link, more=[(0, 16)]), square(15, link))
    assert result.verdict == "first" and result.given_lifetimes.proved


def test_late_times_are_refused_with_their_bounds():
    wide = square(16, netrel.unit("x", {"exponential": {"rate": 1}}))
    with netrel.memory_limit(0.03):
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


def fed_square(link):
    feed = netrel.unit("feed", {"weibull": {"shape": 2, "scale": 100}})
    return netrel.series(feed, square(5, netrel.unit("link", link)))


def test_the_life_of_a_design_whose_graph_hardly_matters_is_given():
    exact = netrel.summarize({"d": fed_square({"rate": 1e-5})}, 50).designs["d"]
    with as_if_wide():
        network = fed_square({"rate": 1e-5})
        found = netrel.summarize({"d": network}, 50).designs["d"]
        assert found.at[0].bounds and found.std is None
        assert [network.mean(), network.ppf(0.1)] == pytest.approx([exact.mean, exact.b10], rel=1e-6)
    for figure in ("mean", "median", "b10"):
        assert getattr(found, figure) == pytest.approx(getattr(exact, figure), rel=1e-6)
    assert found.at[0].hazard == pytest.approx(exact.at[0].hazard, rel=1e-6)


def test_the_life_of_a_design_whose_graph_matters_is_given_as_ranges():
    exact = netrel.summarize({"d": fed_square({"rate": 1e-2})}, 50).designs["d"]
    with as_if_wide(12):
        network = fed_square({"rate": 1e-2})
        found = netrel.summarize({"d": network}, 50).designs["d"]
        with pytest.raises(netrel.NetrelError, match="mean life is between"):
            network.mean()
    assert found.mean is found.median is found.b10 is found.at[0].hazard is None
    for note, value in zip(found.notes[1:], (exact.mean, exact.median, exact.b10), strict=True):
        low, high = map(float, note.rstrip(".").split("between ")[1].split(" and "))
        assert 0 < low < value < high


@pytest.mark.parametrize("link", ["{unreliability: 0.3}", "{unavailability: 0.3}", "{rate: 0.01, tested: 100}"])
def test_eval_gives_loose_bounds_and_plots_them(link, run, tmp_path):
    links = [list(ends) for ends in nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5)).edges]
    spec = f"units: {{x: {link}}}\ndesigns: {{g: {{graph: {{source: 0, target: 24, link: x, links: {links}}}}}}}"
    exact = netrel.loads(spec)["g"].unavailability(50)
    with as_if_wide(5):
        status, output, _ = run("eval", "s.yaml", "--at", "50", "--json", "--plot", "p.svg", files={"s.yaml": spec})
        assert "between" in run("eval", "s.yaml", "--at", "50")[1]
    (row,) = json.loads(output)["designs"]["g"]["at"]
    assert status == 0 and row["unreliability"] is None and row["bounds"][0] < exact < row["bounds"][1]
    assert (tmp_path / "p.svg").exists()


@pytest.mark.parametrize("feeds", [1, 2])
def test_a_unit_that_carries_nearly_all_the_risk_keeps_its_finite_worth(feeds):
    feed = netrel.parallel(netrel.unit("feed", 0.9), count=feeds)
    network = netrel.series(feed, square(15, netrel.unit("x", {"unreliability": 1e-9})))
    top = netrel.importance(network, by="criticality").ranked()[0]
    assert top["unit"] == "feed" and top["rrw"] == pytest.approx(0.1**feeds / 2e-18, rel=1e-3)


def test_one_more_part_that_cannot_matter_proves_no_difference():
    link, perfect = netrel.unit("x", {"availability": 0.9}), netrel.unit("p", {"availability": 1})
    with as_if_wide():
        both = (netrel.series(square(4, link), netrel.parallel(perfect, *[link] * n)) for n in (1, 2))
        found = netrel.compare(*both)
    assert (found.any_lifetime.verdict, found.verdict, found.long_run.verdict) == ("second", "equal", "equal")


def test_a_unit_that_matters_only_in_dropped_states_is_not_said_to_have_no_importance():
    spec = """
    units: {a: {unreliability: 0.01}, b: {unreliability: 0.15}, c: {unreliability: 0.1}}
    shared: {s: {unreliability: 0.1}, t: {unreliability: 0.5}}
    blocks:
      mesh:
        graph: {source: 0, target: 3, directed: true,
                links: [[0, 1, b], [1, 3, b], [0, 2, c], [2, 3, s], [1, 2, t], [0, 3, c], [0, 3, a]]}
    designs: {d: {series: [mesh, s, a]}}
    """
    exact = netrel.importance(netrel.loads(spec)["d"])
    with as_if_wide(2), netrel.tolerance(1e-3):
        found = netrel.importance(netrel.loads(spec)["d"])
    is_given = ~np.isnan(found.birnbaum)
    assert exact.birnbaum[exact.places.index("t")] > 0 and is_given.any()
    assert found.birnbaum[is_given] == pytest.approx(exact.birnbaum[is_given], rel=1e-3)


def test_long_runs_whose_bounds_overlap_are_not_told_apart():
    """A unit that is never repaired has failed in the long run, so one more of it changes nothing then."""
    links = "[0, 1, b], [1, 3, both], [0, 2, a], [2, 3, both], [1, 2, s]"
    spec = f"""
    units: {{a: {{rate: 0.1}}, b: {{rate: 0.1, repair: 0.001}}}}
    shared: {{s: {{rate: 0.3, repair: 0.001}}, both: {{parallel: [a, s]}}}}
    designs:
      more: {{graph: {{source: 0, target: 3, links: [{links}, [0, 3, a]]}}}}
      less: {{graph: {{source: 0, target: 3, links: [{links}]}}}}
    """
    with as_if_wide(2), netrel.tolerance(1e-3):
        assert netrel.compare(*netrel.loads(spec).values()).long_run.verdict == "undecided"
