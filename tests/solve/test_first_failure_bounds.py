import math

import networkx as nx
import pytest
from support.explicit import Oracle
from support.mixed import loaded

import netrel

UNITS = {
    "k": {"gamma": {"shape": 2, "scale": 30}, "repair": 0.1},
    "slow": {"gamma": {"shape": 2, "scale": 3}},
    "a": {"rate": 1e-5, "repair": 0.1},
}


@pytest.mark.parametrize(
    "block",
    [
        {"parallel": ["k", "k"]},
        {"k_of_n": {"k": 2, "count": 3, "of": "k", "crews": 1}},
        {"series": ["a", {"k_of_n": {"k": 2, "count": 3, "of": "k", "coverage": 0.99}}]},
        {"parallel": ["a", {"parallel": {"count": 2, "of": "k", "coverage": 0.9}}]},
    ],
    ids=str,
)
def test_the_upper_bound_is_close_where_failures_are_rare(block):
    spec = {"units": UNITS, "designs": {"A": block}}
    low, high = loaded(spec)["A"].bounds(4.5, measure="reliability")
    assert 0 <= low < (exact := Oracle(spec, "A").failed_by(4.5)) < high < 1.01 * exact


def test_a_part_with_an_exact_law_keeps_it():
    spec = loaded({"units": UNITS, "designs": {"A": {"series": ["slow", {"parallel": ["k", "k"]}]}}})
    low, high = spec["A"].bounds(9, measure="reliability")
    assert low == pytest.approx(1 - 4 * math.exp(-3), rel=2e-6) and high < low + 1e-5


def test_a_chain_that_is_too_large_has_bounds():
    links = {
        (u, v): netrel.unit(f"{u}{v}", {"rate": 1e-5 * (1 + sum(u)), "repair": 4})
        for u, v in nx.grid_2d_graph(5, 5).edges
    }
    graph = nx.Graph([(u, v, {"block": unit}) for (u, v), unit in links.items()])
    (row,) = netrel.summarize({"grid": netrel.from_networkx(graph, (0, 0), (4, 4))}, 8760).designs["grid"].at
    corners = 2 * 4 * 8760 * (1e-5 * 1e-5 + 8e-5 * 8e-5)  # the two cuts of two links
    assert row.unreliability is None and row.bounds == row.unreliability_bounds
    assert row.unavailability * 0.999 < row.bounds[0] and row.bounds[1] == pytest.approx(corners, rel=0.005)


def test_a_pool_of_ageing_units_is_bounded_by_the_same_units_in_a_vote():
    x = netrel.unit("x", {"weibull": {"shape": 2, "scale": 1000}})
    plain = netrel.k_of_n(2, x, count=3).cdf(100)
    assert netrel.standby(x, count=3, k=2).bounds(100) == pytest.approx((0, plain), rel=2e-6)
    assert netrel.k_of_n(2, x, count=3, load=1).bounds(100) == pytest.approx((plain, 1), rel=2e-6)
