"""The two exact views of a pool's chain, against the rates that its rule gives by hand."""

from fractions import Fraction

import netrel
from netrel.markov.pool_transitions import birth_death_steps, stages_of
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
    assert steps == exact(("1/4", "1/2"), ("9/40", 1), ("1/5", 1), ("1/10", 1))


def test_a_switch_risks_only_the_failures_of_the_running_member():
    pump = netrel.unit("pump", {"rate": 1})
    stages = stages_of(*pool_of(netrel.standby(pump, count=3, dormant="1/2", switch="9/10")))
    assert list(stages) == exact((2, "19/10"), ("3/2", "7/5"), (1, 0))


def test_a_shared_load_keeps_the_total_rate_and_unlike_members_under_it_have_no_stages():
    a, b = netrel.unit("a", {"rate": 1}), netrel.unit("b", {"rate": 2})
    assert stages_of(*pool_of(netrel.parallel(a, count=3, load=1))) == ((3, 3), (3, 3), (3, 0))
    assert stages_of(*pool_of(netrel.parallel(a, b, load=1))) is None
