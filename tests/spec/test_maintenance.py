import math
import pickle

import jsonschema
import pytest
import yaml

import netrel
from netrel.errors import SpecError

PAIR = "units:\n  x: {%s}\ndesigns:\n  net: {parallel: {count: 2, of: x, %s}}\n"
ONE = "units:\n  x: {%s}\ndesigns:\n  net: x\n"
EVERYTHING = """
units:
  disk: {weibull: {shape: 1.13, scale: 302016}, repair: {fixed: 24 h}}
  belt: {weibull: {shape: 2.5, scale: 1000}, replaced: 500 h, repair: 6 h, upkeep: {repair: 5, replacement: 1}}
  valve: {fit: 1980, tested: [{every: 3 months, coverage: 60%}, {every: 1 year, coverage: 90%}], upkeep: {test: 2}}
  node: {mtbf: 2000, repair: {lognormal: {median: 4, sigma: 0.5}}}
  mains: {mtbf: 4380, repair: 2}
  relay: {mtbf: 4380, repair: 2, failed_at_start: 1%}
designs:
  raid6: {k_of_n: {k: 6, count: 8, of: disk, coverage: [1, 0.92]}}
  cluster: {parallel: {count: 2, of: mains, coverage: 0, recovery: 2 min}}
  backed: {standby: {of: [mains, {series: [mains, mains]}], switch: 0.985, crews: 1}}
  line: {series: [belt, valve, node, relay]}
"""


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (ONE % "fit: 100, tested: {every: 1 year, coverage: 120%}", 2, "coverage .* from 0 to 1"),
        (ONE % "fit: 100, tested: []", 2, "list of tests is empty"),
        (ONE % "fit: 100, tested: [1 year, 0]", 2, "test interval is 0"),
        (ONE % "fit: 100, coverage: 90%", 2, "goes with a test"),
        (ONE % "fit: 100, repair: {normal: {mean: 8, std: 6}}", 2, "below 0 with probability 0.091. Use"),
        (ONE % "fit: 100, repair: {uniform: {low: -1, high: 3}}", 2, "below 0 with probability 0.25"),
        (ONE % "fit: 100, repair: {fixed: 0}", 2, "above zero"),
        (ONE % "fit: 100, repair: {fixed: 5 FIT}", 2, "time"),
        (ONE % "fit: 100, repair: {mean: 8}", 2, "mean alone"),
        (ONE % "fit: 100, repair: {reliability: 0.9}", 2, "Choose from: fixed"),
        (ONE % "reliability: 0.9, replaced: 500", 2, "only a unit with a lifetime"),
        (ONE % "weibull: {shape: 2, scale: 9}, replaced: 0", 2, "above zero"),
        (ONE % "fit: 100, repair: 8, upkeep: {repair: -1}", 2, "repair"),
        (ONE % "fit: 100, repair: 8, upkeep: 5", 2, "repair, replacement, test"),
        (ONE % "fit: 100, tested: 8, failed_at_start: 0.1", 2, "failed_at_start needs"),
        (ONE % "gamma: {shape: 2, scale: 9}, tested: 8, replaced: 4, upkeep: {replacement: 1}", 2, "under `test`"),
        (PAIR % ("fit: 100", "coverage: 1.2"), 4, "coverage .* from 0 to 1"),
        (PAIR % ("fit: 100", "coverage: [1, 0.9]"), 4, "listed for 2 failures, but .* redundancy for 1"),
        (PAIR % ("fit: 100", "coverage: 0.9, recovery: 2 min"), 4, "nothing in this one is repaired. Add `repair:`"),
        (PAIR % ("fit: 100, repair: 8", "recovery: 2 min"), 4, "Add `coverage`"),
        (PAIR % ("fit: 100, repair: 8", "coverage: 0.9, recovery: 0"), 4, "above zero"),
        (PAIR % ("fit: 100, tested: 8", "coverage: 0.9"), 4, "no one mean time to repair"),
        (PAIR.replace("parallel", "series") % ("fit: 100", "coverage: 0.9"), 4, "a series rides out no failure"),
        (PAIR.replace("parallel", "standby") % ("fit: 100", "coverage: 0.9"), 4, "Write `switch`"),
        (PAIR.replace("2,", "{poisson: {mu: 2}},") % ("fit: 100", "coverage: 0.9"), 4, "fixed number"),
        (PAIR.replace("2,", "1000,") % ("fit: 100", "coverage: 0.9"), 4, "at most 250,000"),
        (
            "units: {a: {fit: 1, repair: 2}, b: {fit: 1, repair: 3}}\n"
            "designs: {n: {parallel: {of: [a, b], coverage: 0}}}",
            2,
            "recovery: 10 min",
        ),
    ],
)
def test_bad_input_gets_its_line_and_cure(text, line, words):
    with pytest.raises(SpecError, match=words) as found:
        netrel.loads(text)
    assert found.value.line == line


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ONE % "mtbf: 1000, replaced: 500", ":2:.*buys nothing"),
        (ONE % "weibull: {shape: 0.7, scale: 900}, replaced: 500", ":2:.*does harm"),
        (ONE % "mtbf: 1000, repair: 8, upkeep: {test: 1}", ":2:.*no `tested`"),
        (PAIR.replace("2,", "3,") % ("fit: 100", "coverage: [0.9]"), ":4:.*taken as always covered"),
    ],
)
def test_what_is_valid_but_pointless_draws_a_warning(text, words):
    with pytest.warns(netrel.NetrelWarning, match=words):
        netrel.loads(text)


def test_every_key_is_in_the_schema_and_survives_a_pickle():
    jsonschema.validate(yaml.safe_load(EVERYTHING), netrel.schema())
    for network in netrel.loads(EVERYTHING).values():
        again = pickle.loads(pickle.dumps(network))
        assert again.bounds(900, measure="reliability") == network.bounds(900, measure="reliability")
        assert again._design.upkeep == network._design.upkeep


def test_the_builders_take_the_same_keys():
    spec, mains = netrel.loads(EVERYTHING), netrel.unit("mains", {"mtbf": "4380 h", "repair": 2})
    cluster = netrel.parallel(mains, count=2, coverage=0, recovery="2 min")
    backed = netrel.standby(mains, netrel.series(mains, mains), switch=0.985, crews=1)
    assert cluster.long_run() == spec["cluster"].long_run() and backed.long_run() == spec["backed"].long_run()
    assert netrel.k_of_n(1, 0.9, count=3, coverage=(1, 0.5)).sf() == pytest.approx(0.729 + 0.243 + 0.027 / 2)


def test_tests_of_lesser_coverage_need_not_fall_with_the_others():
    tests = [{"every": 500, "coverage": 0.6}, {"every": 1200, "coverage": 0.9}]
    valve = netrel.unit("valve", {"rate": 1e-4, "tested": tests})
    for t, ages in ((1100, (100, 1100)), (1300, (100, 100)), (1700, (200, 500))):
        hazard = 1e-4 * (0.6 * ages[0] + 0.3 * ages[1] + 0.1 * t)
        assert valve.unavailability(t) == pytest.approx(-math.expm1(-hazard), rel=1e-12)
    assert netrel.cuts(netrel.parallel(valve, valve)).cuts == [["valve#1", "valve#2"]]
    assert str(netrel.parallel(valve, valve).polynomial()) == "2*valve - valve^2"


def test_a_unit_that_may_have_failed_at_the_start():
    law = {"rate": 1e-3, "failed_at_start": 0.2}
    assert netrel.unit("x", law).sf(500) == pytest.approx(0.8 * math.exp(-0.5), rel=1e-12)
    repaired = netrel.unit("x", law | {"repair": 10})
    assert repaired.sf(500) == pytest.approx(0.8 * math.exp(-0.5), rel=1e-12)
    assert repaired.unavailability(7) == pytest.approx(1 / 101 + (0.2 - 1 / 101) * math.exp(-0.707), rel=1e-12)


def test_designs_that_both_end_failed_are_not_told_apart_in_the_long_run():
    valve = netrel.unit("valve", {"rate": 0.1, "tested": {"every": 2, "coverage": 0.9}})
    found = netrel.compare(netrel.series(valve, count=3), netrel.series(valve, count=2)).long_run
    assert not found.proved or found.verdict == "equal"
