"""Bounds for blocks with crews, against exact chains and closed forms."""

import random

import networkx as nx
import numpy as np
import pytest
from support.mixed import loaded

import netrel
from netrel.errors import LimitError
from netrel.solve.availability_bounds import availability_bounds
from netrel.solve.estimates import Runs
from netrel.solve.failure_counts import expected_failures
from netrel.solve.queues import queue_cases

LINK = {"mtbf": "5000 h", "repair": "8 h"}


def grid(side, crews, link=LINK):
    links = [[str(u), str(v)] for u, v in nx.grid_2d_graph(side, side).edges]
    graph = {"source": "(0, 0)", "target": str((side - 1,) * 2), "link": "a", "links": links, "crews": crews}
    return loaded({"units": {"a": link}, "designs": {"x": {"graph": graph}}})["x"]


@pytest.mark.parametrize("seed", range(12))
def test_they_enclose_the_exact_chain(seed):
    choose = random.Random(seed).choice
    units = {name: {"rate": choose([0.003, 0.02, 0.1]), "repair": choose([0.7, 1, 1.5])} for name in "abc"}
    members = [{"series": ["a", "b"]}, "c", choose(["a", {"parallel": ["b", "c"]}])]
    queue = {"k_of_n": {"k": choose([1, 2]), "of": members, "crews": choose([1, 1, 2, 3])}}
    network = loaded({"units": units, "designs": {"x": {choose(["series", "parallel"]): [queue, "a"]}}})["x"]
    bounds, t = availability_bounds(network._design), np.array([0.5, 5, 50])
    (low, high), (least, most) = bounds.at(t), bounds.in_the_long_run()
    assert (low <= network.unavailability(t)).all() and (network.unavailability(t) <= high).all()
    assert least <= network.long_run().unavailability <= most
    assert (network.cdf(t) <= expected_failures(queue_cases(network._design).worst, t)).all()


def test_a_grid_too_wide_to_solve_is_bounded_by_the_two_links_at_each_end():
    """With one crew, two given links are down with a probability of 2 (λ / (μ − Λ))², to first order."""
    network, slack = grid(16, 1), 1 / 8 - 480 / 5000
    low, high = network.bounds(1000)
    assert low == pytest.approx(2 * (8 / 5008) ** 2, rel=0.02)
    assert high == pytest.approx(2 * 2 / (5000 * slack) ** 2, rel=0.06)
    assert network.bounds(1000, measure="reliability")[1] == pytest.approx(high * (1 + 1000 * slack), rel=1e-4)
    with pytest.raises(LimitError, match="more than 20,000 states") as refusal:
        network.availability(1000)
    assert "--memory" not in str(refusal.value)


def test_crews_that_cannot_keep_up_leave_no_upper_bound():
    low, high = grid(5, 1, {"mtbf": "100 h", "repair": "8 h"}).bounds(1000)
    assert 0 < low < high == 1


def test_a_block_with_too_many_events_for_the_usual_work_is_still_simulated():
    """With forty crews it all but never waits, so it fails as often as it would with one for each unit."""
    units = {"a": {"weibull": {"shape": 2, "scale": 2000}, "repair": {"fixed": 20}}}
    pairs = [{"parallel": ["a", "a"]}] * 150
    spec = loaded({"units": units, "designs": {"x": {"series": {"of": pairs, "crews": 40}}, "y": {"series": pairs}}})
    runs = Runs(spec["x"]._design.core, "x")
    ((count, figures),) = runs.at_times(np.array([5000.0]))
    low, high = figures["expected_failures"].interval
    assert runs.affordable(5000) < count == 40 and low < spec["y"].expected_failures(5000) < high < 1.5 * low


def test_with_like_repairs_the_worst_case_is_close_for_any_number_of_crews():
    """Two crews are nearly as good as one for each link, and twice as good as one."""
    rare = {"mtbf": "200000 h", "repair": "8 h"}
    (low, one), (_, two), (_, many) = (grid(12, crews, rare).bounds(1000) for crews in (1, 2, 9))
    assert 1.95 * low < one < 2.2 * low and low < many < two < 1.3 * low


def test_importance_takes_a_block_that_is_seldom_down_from_its_bounds():
    links = [[str(u), str(v)] for u, v in nx.grid_2d_graph(12, 12).edges]
    graph = {"graph": {"source": "(0, 0)", "target": "(11, 11)", "link": "a", "links": links, "crews": 2}}
    units = {"a": {"mtbf": 8e5, "repair": 8}, "feed": {"mtbf": 4e10, "repair": 8}}
    found = netrel.importance(loaded({"units": units, "designs": {"x": {"series": [graph, "feed"]}}})["x"])
    assert [row["criticality"].value for row in found.simulated(0)] == pytest.approx([0.5, 0.5], abs=0.03)
