"""Histories that are played out event by event, against the exact figures."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from support.oracle import grid, load, parallel, series, vote

import netrel

UNITS = {
    "x": {"rate": 0.2, "repair": 1},
    "t": {"rate": 0.1, "tested": {"every": 4, "first": 1}, "repair": 0.5},
    "w": {"weibull": {"shape": 2, "scale": 5}, "tested": 3},
    "c": {"rate": 0.2, "repair": 1, "common_cause": 0.2},
    "once": {"rate": 0.05},
}
LENGTHS = {"source": 0, "target": 1, "link": {"per": "km", "of": "x"}, "links": [[0, 1, {"km": 2}], [0, 1, {"km": 1}]]}
BLOCKS = {
    "vote": vote(2, 3, "x"),
    "mesh": grid(2),
    "lengths": {"graph": LENGTHS},
    "shared": parallel(2, {"series": ["bus", "x"]}),
    "random": parallel({"table": {0: 0.1, 1: 0.3, 3: 0.6}}, "x"),
    "tests": {"parallel": ["t", "t", "once"]},
    "worn": series(2, "w"),
    "crews": {"k_of_n": {"k": 2, "count": 4, "of": "x", "crews": 1, "load": 1}},
    "standby": {"standby": {"count": 3, "of": "x", "k": 2, "dormant": 0.3}},
    "cause": {"parallel": {"count": 2, "of": "c", "crews": 1}},
    "greek": {"parallel": {"count": 3, "of": "x", "common_cause": {"mgl": [0.3, 0.5]}}},
}


def network(block):
    return load({"net": block}, UNITS, {"bus": {"rate": 0.02, "repair": 3}})["net"]


@pytest.mark.parametrize("name", BLOCKS)
def test_the_runs_agree_with_every_exact_figure(name):
    found = netrel.simulate(network(BLOCKS[name]), 20_000, confidence=0.9999, seed=1, at=[2, 9])
    assert found.mean_interval[0] < found.exact_mean < found.mean_interval[1]
    for row in found.to_dict()["at"]:
        for figure in ("unreliability", "unavailability", "mean_unavailability"):
            low, high = row[f"{figure}_interval"]
            assert low < row[f"exact_{figure}"] < high < low + 0.03


def test_an_ageing_unit_reaches_its_long_run_on_any_workers():
    net = netrel.parallel(netrel.unit("x", {"weibull": {"shape": 3, "scale": 2}, "repair": 1}), count=2)
    with ThreadPoolExecutor(2) as pool:
        found, again = (netrel.simulate(net, 20_000, seed=2, at=40, executor=e).to_dict() for e in (None, pool))
    low, high = found["at"][0]["unavailability_interval"]
    assert found == again and low < net.long_run().unavailability < high


def test_a_first_failure_that_is_ages_away_is_not_waited_for():
    found = netrel.simulate(netrel.k_of_n(17, {"afr": "1.5%", "repair": "24 h"}, count=20), 1000, seed=1, at="10y")
    assert (found.mean, found.at[0].failures) == (None, 0) and "too far off" in found.notes[0]


@pytest.mark.parametrize(
    "block",
    ["{standby: {of: [maybe, a], switch: 0.8}}", "{parallel: {of: [maybe, a], coverage: 0.8, recovery: 7}}"],
)
def test_a_member_that_has_no_copies_from_the_start_calls_on_the_switch_or_the_coverage(block):
    maybe = "{parallel: {count: {table: {0: 0.5, 1: 0.5}}, of: a}}"
    text = f"units: {{a: {{mtbf: 100, repair: 20}}}}\nblocks: {{maybe: {maybe}}}\ndesigns: {{net: {block}}}"
    (row,) = netrel.simulate(netrel.loads(text)["net"], 2000, seed=1, at=0.001, confidence=0.9999).at
    low, high = row.unreliability_interval
    assert low < 0.5 * 0.2 < high < 0.15
