import pytest
from support.explicit import Oracle
from support.mixed import loaded

import netrel
from netrel.errors import LimitError

UNITS = {
    "g": {"rate": 0.1, "repair": 0.5},
    "h": {"rate": 0.3, "repair": 2},
    "k": {"rate": 0.05},
    "start": {"reliability": 0.9},
    "m": {"rate": 0.2, "repair": 1, "failed_at_start": 0.4},
    "m2": {"rate": 0.1, "repair": 3, "failed_at_start": 0.6},
}
SHARED = {"header": {"rate": 0.2, "repair": 1}}
DEAD_END = {"source": 0, "target": 2, "links": [[0, 1, "g"], [1, 2, "g"], [1, 3, "h"]]}
TRAIN = {"series": ["g", "h"]}


@pytest.mark.parametrize(
    "block",
    [
        {"parallel": {"count": 2, "of": TRAIN, "crews": 1}},
        {"series": {"of": ["g", {"parallel": ["h", "h"]}], "crews": 1}},
        {"k_of_n": {"k": 2, "of": ["g", "h", "h"], "crews": 2, "load": 1.5}},
        {"standby": {"of": ["g", "h"], "switch": 0.9}},
        {"standby": {"count": 3, "of": "g", "switch": 0.8, "dormant": 0.25, "crews": 1, "k": 2}},
        {"standby": {"count": 2, "of": TRAIN, "dormant": 0.5, "crews": 1}},
        {"standby": {"of": [{"series": ["start", "g"]}, {"series": ["start", "h"]}, "k"], "switch": 0.9}},
        {"standby": {"of": [{"parallel": ["g", "h"]}, "g"]}},
        {"k_of_n": {"k": 1, "of": ["g", "h", TRAIN], "coverage": [0.9, 0.5], "recovery": 0.1}},
        {"parallel": {"count": 3, "of": "g", "coverage": 0.7, "crews": 1}},
        {"parallel": {"of": ["m", "m2", "m"], "crews": 1}},
        {"standby": {"of": ["m2", "m"], "switch": 0.7}},
        {"parallel": {"count": {"table": {0: 0.1, 1: 0.2, 3: 0.7}}, "of": "h", "crews": 1, "load": 1}},
        {"series": {"count": {"table": {0: 0.1, 1: 0.2, 3: 0.7}}, "of": "h", "crews": 1}},
        {"series": {"of": ["g", {"parallel": {"count": 2, "of": "h", "common_cause": 0.3}}], "crews": 1}},
        {"parallel": {"count": 2, "of": {"series": ["header", "h"]}, "crews": 1}},
        {"parallel": {"of": ["header", {"series": ["header", "h"]}], "crews": 1}},
        {"graph": DEAD_END | {"crews": 1}},
    ],
    ids=str,
)
def test_against_a_chain_that_tells_every_unit_apart_and_against_a_simulation(block):
    spec = {"units": UNITS, "shared": SHARED, "designs": {"A": block}}
    network, oracle = loaded(spec)["A"], Oracle(spec, "A")
    assert network.unavailability(2.5) == pytest.approx(float(oracle.down_at(2.5)), rel=1e-10)
    assert network.cdf(2.5) == pytest.approx(float(oracle.failed_by(2.5)), rel=1e-10)
    found = network.long_run()
    assert found.unavailability == pytest.approx(network.unavailability(1e5), rel=1e-9)
    assert found.frequency == pytest.approx(float(network.expected_failures([1e5, 2e5]) @ [-1, 1]) / 1e5, rel=1e-7)
    (row,) = netrel.simulate(network, 20_000, seed=1, confidence=0.99999, at=6).at
    for key in ("unreliability", "unavailability", "mean_unavailability", "expected_failures"):
        low, high = getattr(row, f"{key}_interval")
        assert low < getattr(row, f"exact_{key}") < high


@pytest.mark.parametrize(
    "block",
    [
        {"parallel": {"of": ["g", "h"], "crews": 1}},
        {"standby": {"of": ["k", "g"], "switch": 0.8, "dormant": 0.5}},
        {"standby": {"count": 2, "of": "m", "switch": 0.8}},
        {"parallel": {"of": ["m", "k"], "coverage": 0.7, "recovery": 0.5}},
    ],
    ids=str,
)
def test_the_same_for_tested_units(block):
    units = {
        "g": {"rate": 0.3, "repair": 0.5, "tested": 1},
        "h": {"rate": 0.5, "repair": 2, "tested": 2},
        "k": {"rate": 0.4, "repair": 1},
        "m": {"rate": 0.3, "tested": {"every": 2, "first": 0.5}},
    }
    spec = {"units": units, "designs": {"A": {"series": [block, "m"]}}}
    network, oracle = loaded(spec)["A"], Oracle(spec, "A")
    assert network.unavailability(4.2) == pytest.approx(float(oracle.down_at(4.2)), rel=1e-10)
    assert network.cdf(4.2) == pytest.approx(float(oracle.failed_by(4.2)), rel=1e-10)
    found = network.long_run()
    assert [found.unavailability, found.frequency] == pytest.approx(list(map(float, oracle.long_run())), rel=1e-8)
    (row,) = netrel.simulate(network, 20_000, seed=1, confidence=0.99999, at=6).at
    for key in ("unreliability", "unavailability", "mean_unavailability", "expected_failures"):
        low, high = getattr(row, f"{key}_interval")
        assert low < getattr(row, f"exact_{key}") < high


def test_a_shared_unit_under_crews_may_not_stand_outside_them(run):
    spec = """units: {p: {mtbf: 90, repair: 2}}
shared: {s: {mtbf: 500, repair: 4}}
designs:
  d: {series: [s, {parallel: {of: [s, p], crews: 1}}]}
"""
    status, _, error = run("eval", "s.yaml", files={"s.yaml": spec})
    assert status and "s.yaml:4" in error and "'s' stands both inside a block with crews and outside it" in error
    unit = netrel.unit("s", {"mtbf": 500, "repair": 4}, shared=True)
    with pytest.raises(netrel.NetrelError, match="both inside"):
        netrel.parallel(netrel.series(unit, netrel.unit("p", {"mtbf": 90, "repair": 2}), crews=1), count=2).long_run()


def test_copies_of_a_pool_that_can_start_in_one_state_in_two_ways():
    pool = {"standby": {"count": 2, "of": {"series": ["start", "g"]}, "switch": 0.9}}
    spec = {"units": UNITS, "designs": {"A": {"parallel": [pool, pool]}}}
    assert loaded(spec)["A"].cdf(0.3) == pytest.approx(float(Oracle(spec, "A").failed_by(0.3)), rel=1e-10)


def test_crews_over_a_standby_and_a_graph_agree_with_a_simulation():
    ring = {"graph": {"source": 0, "target": 1, "links": [[0, 1, "g"], [0, 1, "g"], [0, 1, "h"]], "directed": True}}
    block = {"series": {"of": [{"standby": {"of": ["g", "h"], "switch": 0.8}}, ring], "crews": 1}}
    (row,) = netrel.simulate(
        loaded({"units": UNITS, "designs": {"A": block}})["A"], 30_000, seed=1, at=9, confidence=0.9999
    ).at
    for key in ("unreliability", "mean_unavailability", "expected_failures"):
        low, high = getattr(row, f"{key}_interval")
        assert low < getattr(row, f"exact_{key}") < high


def test_a_stiff_chain_of_thousands_of_states_keeps_its_digits():
    """Units that are repaired equally fast queue in product form: each order of j down weighs Π λ/μ."""
    rates = [1e-6 * (i + 1) for i in range(6)]
    block = netrel.parallel(
        [netrel.unit(f"u{i}", {"rate": rate, "repair": 2}) for i, rate in enumerate(rates)], crews=1
    )
    sums = [1.0] + [0.0] * 6  # the elementary symmetric polynomials of λ/μ, times j!
    for rate in rates:
        sums = [own + j * 2 * rate * sums[j - 1] for j, own in enumerate(sums)]
    assert block.long_run().unavailability == pytest.approx(sums[6] / sum(sums), rel=1e-10, abs=0)


def test_too_many_orders_of_a_queue_are_refused_unexplored():
    block = netrel.parallel([netrel.unit(f"u{i}", {"rate": i + 1, "repair": 2}) for i in range(12)], crews=1)
    with pytest.raises(LimitError, match="20,000 states"):
        block.long_run()


def test_a_long_run_is_proved_from_the_balance_equations():
    spec = loaded(
        {"units": UNITS, "designs": {str(n): {"parallel": {"count": 2, "of": TRAIN, "crews": n}} for n in (1, 2)}}
    )
    found = netrel.compare(spec["1"], spec["2"]).long_run
    assert found.proved and found.verdict == "second"
