from fractions import Fraction

import networkx as nx

import netrel
from netrel.markov.exact_chain import exact_chain
from netrel.solve.workspace import reduction_of

PUMP = netrel.unit("pump", {"rate": "1/10", "repair": 2})


def chain_of(network):
    return exact_chain(*reduction_of(network._design).logic)


def test_one_process_has_one_chain_however_it_is_spelt():
    vote = chain_of(netrel.k_of_n(7, PUMP, count=8))
    ring = chain_of(netrel.from_networkx(nx.cycle_graph(8), link=PUMP, terminals="all"))
    one_crew = chain_of(netrel.k_of_n(7, PUMP, count=8, crews=1))
    assert vote.size == 2 and vote.key == ring.key == one_crew.key


def test_chains_that_differ_in_one_rate_are_told_apart():
    assert chain_of(netrel.parallel(PUMP, count=3, crews=1)).key != chain_of(netrel.parallel(PUMP, count=3)).key


def test_a_test_changes_the_hazard_at_once_only_if_repair_takes_no_time():
    at_once, later = (netrel.unit("valve", {"rate": 1, "tested": 1} | more) for more in ({}, {"repair": 2}))
    assert [chain_of(netrel.parallel(x, x)).first_jump(Fraction(1), 9) for x in (at_once, later)] == [1, 2]
