"""The two exact views of a pool's chain, against the rates that its rule gives by hand."""

from fractions import Fraction

import netrel
from netrel.laws.numbers import fraction
from netrel.markov.exact_chain import exact_chain
from netrel.markov.pool_transitions import birth_death_steps
from netrel.reduce.form import Form
from netrel.reduce.translate import translate


def pool_of(network):
    form = Form()
    root = translate(form, network._design.core)
    return form, form.nodes[root]


def exact(*pairs):
    return [tuple(map(Fraction, pair)) for pair in pairs]


def test_a_repaired_warm_standby_steps_by_its_running_and_waiting_members_and_its_crews():
    pump = netrel.unit("pump", {"rate": "1/10", "repair": 2})
    steps = birth_death_steps(*pool_of(netrel.standby(pump, count=4, k=2, dormant="1/4", crews=2)))
    assert [tuple(map(fraction, step)) for step in steps] == exact(("1/4", "1/2"), ("9/40", 1), ("1/5", 1), ("1/10", 1))


def leaving_and_failing(network):
    """For each state of a pool's exact chain: its rate of leaving, and the part that ends the life."""
    form = Form()
    chain = exact_chain(form, translate(form, network._design.core))
    return sorted(((fraction(total), fraction(rate)) for total, rate in zip(chain.totals, chain.exits)), reverse=True)


def test_a_switch_risks_only_the_failures_of_the_running_member():
    standby = netrel.standby(netrel.unit("pump", {"rate": 1}), count=3, dormant="1/2", switch="9/10")
    assert leaving_and_failing(standby) == exact((2, "1/10"), ("3/2", "1/10"), (1, 1))


def test_a_shared_load_keeps_the_total_rate():
    shared = netrel.parallel(netrel.unit("a", {"rate": 1}), count=3, load=1)
    assert leaving_and_failing(shared) == [(3, 3), (3, 0), (3, 0)]
