"""A design that is never the worse is called the better only if it is."""

import networkx as nx
import pytest
from support.verdicts import compare
from support.wide import as_if_wide

import netrel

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


def test_a_second_crew_that_is_never_needed_in_time_leaves_it_equal():
    one, two = ({"k_of_n": {"k": 4, "count": 5, "of": "y", "crews": crews}} for crews in (1, 2))
    found = compare(one, two, UNITS)
    assert (found.verdict, found.given_lifetimes.proved, found.long_run.verdict) == ("equal", True, "second")


def test_a_gain_far_below_what_floats_can_see_is_proved():
    units = {"w": {"weibull": {"shape": 1.5, "scale": 10}}}
    first, second = ({"standby": {"count": 2, "of": "w", "switch": p}} for p in ("0.90000000000000000001", "0.9"))
    found = compare(first, second, units)
    assert [(x.verdict, x.proved) for x in (found.given_lifetimes, found.any_lifetime)] == [("first", True)] * 2
