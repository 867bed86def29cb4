import math
import random

import networkx as nx
import numpy as np
import pytest

import netrel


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


def test_a_shared_block_is_one_thing_even_where_it_holds_a_shared_unit():
    spec = netrel.loads("""
        units: {x: {reliability: 0.9}}
        shared: {bus: {reliability: 0.8}, plant: {parallel: [bus, x, absent]}}
        designs: {net: {parallel: [bus, {parallel: {count: {geometric: {p: 0.5}}, of: {series: [plant, x]}}}]}}
    """)
    net, some_hall = spec["net"], 1 - 0.05 / 0.95
    assert (net.units, net.sf()) == ({"bus": 1, "x": 3}, pytest.approx(0.8 + 0.2 * 0.9 * some_hall))
    assert (net.rvs(40_000, 1) > 0).mean() == pytest.approx(net.sf(), abs=0.004)
    assert ["bus", "plant/x"] in netrel.cuts(net).cuts
