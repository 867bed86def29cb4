"""A design that is never the worse is called the better only if it is."""

import itertools
import random

import networkx as nx
import pytest
from support.verdicts import compare
from support.wide import as_if_wide

import netrel
from netrel.verdicts import census

UNITS = {
    "fast": {"rate": 0.1, "repair": 1},
    "slow": {"rate": 0.1, "repair": 2},
    "p": {"reliability": 0.9},
    "y": {"rate": 0.3, "repair": 1},
}


@pytest.mark.parametrize(
    "shape",
    [
        lambda x: {"series": [x, {"parallel": ["y", "y"]}]},
        lambda x: {"parallel": [x, "p"]},
        lambda x: {"series": {"count": {"table": {1: 0.5, 3: 0.5}}, "of": x}},
    ],
)
def test_a_faster_repair_that_always_comes_too_late_leaves_the_first_failure_equal(shape):
    found = compare(shape("fast"), shape("slow"), UNITS)
    assert (found.verdict, found.given_lifetimes.proved) == ("equal", True)
    assert (found.long_run.verdict, found.long_run.proved) == ("first", True)


def test_nor_is_it_called_better_in_series_with_a_wide_graph():
    with as_if_wide(2):
        grid = netrel.from_networkx(nx.grid_2d_graph(3, 3), (0, 0), (2, 2), netrel.unit("y", UNITS["y"]))
        found = netrel.compare(*(netrel.series(grid, netrel.unit(x, UNITS[x])) for x in ("fast", "slow")), budget=3)
    assert not found.given_lifetimes.proved and "never the worse" in found.given_lifetimes.reason


@pytest.mark.parametrize("better", [{"rate": 0.2, "repair": 1}, {"rate": 0.3, "repair": 0.5}])
def test_better_links_in_a_grid_of_too_many_states_are_proved_better(better):
    first, second = (
        netrel.from_networkx(nx.grid_2d_graph(11, 11), (0, 0), (10, 10), netrel.unit(name, unit))
        for name, unit in (("x", better), ("y", UNITS["y"]))
    )
    found = netrel.compare(first, second, budget=2)
    assert [(x.verdict, x.proved) for x in (found.given_lifetimes, found.long_run)] == [("first", True)] * 2


@pytest.mark.parametrize(
    "shape",
    [
        lambda x: {"series": ["y", {"parallel": [x, "sure"]}]},
        lambda x: {"parallel": ["y", {"series": [x, "dead"]}]},
        lambda x: {"graph": {"source": "s", "target": "t", "links": [["s", "t", "y"], ["t", "stub", x]]}},
    ],
)
def test_a_better_unit_that_does_not_matter_leaves_all_equal(shape):
    units = UNITS | {"sure": {"reliability": 1}, "dead": {"reliability": 0}, "good": {"rate": 0.01, "repair": 1}}
    found = compare(shape("good"), shape("slow"), units)
    assert [(x.verdict, x.proved) for x in (found.given_lifetimes, found.long_run)] == [("equal", True)] * 2


def test_a_second_crew_that_is_never_needed_in_time_leaves_it_equal():
    one, two = ({"k_of_n": {"k": 4, "count": 5, "of": "y", "crews": crews}} for crews in (1, 2))
    found = compare(one, two, UNITS)
    assert (found.verdict, found.given_lifetimes.proved, found.long_run.verdict) == ("equal", True, "second")


@pytest.mark.parametrize(("load", "expected"), [(1.5, "equal"), ("1.5000000000000000001", "first")])
def test_so_does_one_for_a_pair_whose_shared_load_gives_an_irrational_rate(load, expected):
    one, two = ({"k_of_n": {"k": 1, "count": 2, "of": "y", "crews": n, "load": x}} for n, x in ((1, 1.5), (2, load)))
    found = compare(one, two, UNITS)
    assert (found.verdict, found.given_lifetimes.proved) == (expected, True)


def test_a_gain_far_below_what_floats_can_see_is_proved():
    units = {"w": {"weibull": {"shape": 1.5, "scale": 10}}}
    first, second = ({"standby": {"count": 2, "of": "w", "switch": p}} for p in ("0.90000000000000000001", "0.9"))
    found = compare(first, second, units)
    assert [(x.verdict, x.proved) for x in (found.given_lifetimes, found.any_lifetime)] == [("first", True)] * 2


@pytest.mark.parametrize("seed", range(12))
def test_in_any_two_way_graph_a_change_counts_just_where_enumeration_says(seed):
    """A faster repair shows in the long run if its unit matters; and in the first failure if it can be done without."""
    pick = random.Random(seed)
    graph = nx.gnm_random_graph(7, pick.randint(7, 10), seed)
    graph = graph.subgraph(max(nx.connected_components(graph), key=len))
    terminals = pick.sample(sorted(graph), pick.choice([2, 2, 3, len(graph)]))
    parts = [*graph.edges, *pick.sample(sorted(graph), 2)]

    def works(failed):
        left = nx.restricted_view(graph, [x for x in failed if x in graph], [x for x in failed if x not in graph])
        return terminals[0] in left and set(terminals) <= nx.node_connected_component(left, terminals[0])

    states = {frozenset(x): works(x) for n in range(len(parts) + 1) for x in itertools.combinations(parts, n)}

    def design(changed):
        own = nx.Graph(graph)
        for part in parts:
            name = "fast" if part == changed else "slow"
            (own.nodes if part in graph else own.edges)[part]["block"] = netrel.unit(name, UNITS[name])
        return netrel.from_networkx(own, terminals=terminals)._design

    for part in parts:
        matters = any(up and not states[failed | {part}] for failed, up in states.items())
        pair = design(part), design(None)
        assert census.long_runs_differ(pair) == matters
        assert census.restorations_differ(pair) == (matters and states[frozenset([part])])


@pytest.mark.parametrize("life", ["{rate: 0.1}", "{rate: 0.1, repair: 1}"])
@pytest.mark.parametrize(
    ("pool", "gate"),
    [
        ("{standby: {of: [perfect, g], switch: 0.5}}", "parallel"),
        ("{standby: [g, {parallel: [g, perfect]}]}", "parallel"),
        ("{parallel: {of: [g, sure], load: 1}}", "parallel"),
        ("{k_of_n: {k: 2, of: [g, dead], load: 1}}", "series"),
    ],
)
def test_a_pool_that_surely_works_or_never_does_hides_what_stands_beside_it(life, pool, gate):
    units = f"{{g: {life}, a: {{rate: 0.02}}, sure: {{reliability: 1}}, dead: {{reliability: 0}}}}"
    spec = netrel.loads(f"units: {units}\ndesigns:\n  A: {pool}\n  B: {{{gate}: [A, a]}}")
    assert netrel.compare(spec["A"], spec["B"]).verdict == "equal"
