"""The first failure of repaired designs, against the whole chain in mpmath."""

import json
import math
import pickle

import mpmath as mp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.chains import birth_death, chance_down
from support.oracle import States, designs, grid, load, one, parallel, series, vote

import netrel

RATES = {"x": (0.01, 2), "y": (1e-6, 0.125), "z": (0.003, 0), "a": (0.02, 1), "b": (1e-4, 50)}
LAWS = {name: {"rate": fail} | ({"repair": 1 / mend} if mend else {}) for name, (fail, mend) in RATES.items()}
DISK = {"rate": 1e-6, "repair": 8}


def close(value, rel=1e-10):
    return pytest.approx(value, rel=rel, abs=1e-300)


@settings(max_examples=settings().max_examples // 4)
@given(designs("xyzab", most=4), st.sampled_from([1e-3, 7, 3000]))
def test_first_failure_and_unavailability_agree_with_the_chain_of_every_state(block, t):
    net = load({"net": block}, {k: LAWS[k] for k in "xyz"}, {k: LAWS[k] for k in "ab"})["net"]
    states = States(block, "ab")
    with mp.workdps(50):
        expected = [chance_down(states, RATES, t, absorbing) for absorbing in (True, False)]
    assert [net.cdf(t), net.unavailability(t)] == close(expected)


@pytest.mark.parametrize("crews", [None, 1])
@pytest.mark.parametrize("t", [1e-4, 30, 1e7, 1e30])
def test_an_erasure_code_is_a_birth_death_chain(crews, t):
    net = netrel.k_of_n(14, netrel.unit("disk", DISK), count=20, crews=crews)
    with mp.workdps(120):
        failed, mean = birth_death(
            [mp.mpf(20 - j) / 10**6 for j in range(7)], [min(j, crews or j) / 8 for j in range(7)], t
        )
    assert (net.cdf(t), pickle.loads(pickle.dumps(net)).mean()) == (close(failed), close(mean, 1e-8))


def test_rates_far_apart_are_followed_by_squaring():
    block, rates = {"parallel": ["x", "y", "z"]}, {"x": (1, 1e4), "y": (1e-7, 1e-3), "z": (1e-9, 0)}
    net = one(block, x={"rate": 1, "repair": 1e-4}, y={"rate": 1e-7, "repair": 1e3}, z={"rate": 1e-9})
    for t in (5, 1e5, 1e11):
        with mp.workdps(80):
            assert net.cdf(t) == close(chance_down(States(block), rates, t, True))


def test_a_chance_far_below_the_floats_keeps_its_logarithm():
    net = one(vote(900, 1000, "x"), x=DISK)
    # Once settled, it fails at the rate at which the stationary chain steps from 100 down to 101.
    with mp.workdps(40):
        weights = [mp.binomial(1000, j) * mp.mpf("8e-6") ** j for j in range(101)]
        escape = 1 / sum(sum(weights[: j + 1]) / (weights[j] * (1000 - j) / 10**6) for j in range(101))
        assert net.logcdf(1e15) == close(float(mp.log(escape * 1e15)), 1e-12)


def test_parts_in_series_multiply_whatever_their_laws():
    worn, pair = {"weibull": {"shape": 2, "scale": 1e9}, "repair": 5}, one(parallel(2, "x"), x=DISK)
    net = one({"series": ["y", series({"poisson": {"mu": 3}}, parallel(2, "x"))]}, x=DISK, y=worn)
    assert net.sf(1e9) == close(math.exp(-1) * math.expm1(3 * pair.sf(1e9)) / math.expm1(3))


def test_a_random_size_is_a_mixture_and_a_fixed_unit_may_save_the_design():
    x = {"rate": 0.1, "repair": 1}
    net = one(parallel({"poisson": {"mu": 2, "zero": True}}, "x"), x=x)
    sizes = [math.exp(-2) * 2**n / math.factorial(n) * one(parallel(n, "x"), x=x).cdf(500) for n in range(1, 20)]
    assert net.cdf(500) == close(math.exp(-2) + sum(sizes))
    saved = one({"parallel": ["x", "y"]}, x=x, y={"reliability": 0.25})
    assert (saved.sf(10), saved.mean()) == (close(0.25 + 0.75 / math.e), math.inf)


def test_a_tested_pair_starts_afresh_after_each_test():
    net, q = one(parallel(2, "x"), x={"rate": 1e-5, "tested": 100}), -math.expm1(-1e-3)
    within = 2 * q / 1e-5 + math.expm1(-2e-3) / 2e-5
    assert net.logsf(12345) == close(123 * math.log1p(-q * q) + math.log1p(-(math.expm1(-45e-5) ** 2)))
    assert net.mean() == close(within / q**2, 1e-8)


def test_what_has_no_chain_is_null_with_its_reason_and_the_rest_is_given(run):
    units = {"x": DISK, "worn": {"weibull": {"shape": 2, "scale": 1000}, "repair": 10}}
    spec = json.dumps({"units": units, "designs": {"mesh": grid(5), "pair": parallel(2, "worn")}})
    mesh, pair = json.loads(run("eval", "s.yaml", "--at", 100, "--json", files={"s.yaml": spec})[1])["designs"].values()
    assert (mesh["mean"], mesh["at"][0]["reliability"]) == (None, None) and "20,000 states" in mesh["notes"][0]
    assert mesh["at"][0]["unavailability"] == close(2 * 8e-6**2, 1e-4)
    assert pair["long_run"]["mean_down"] == close(5) and "not exponential" in pair["notes"][0]
    for command in (["compare"], ["importance"], ["cuts"], ["report", "-o", "r.html"], ["simulate", "--runs", 50]):
        assert run(command[0], "s.yaml", *command[1:])[0] == 0


def test_verdicts_under_repair_are_proved_with_or_without_containment():
    x = netrel.unit("x", {"rate": 0.01, "repair": 1})
    banks, trains = netrel.series(netrel.parallel(x, x), count=2), netrel.parallel(netrel.series(x, x), count=2)
    found = netrel.compare(banks, trains)
    assert (found.verdict, found.given_lifetimes.proved, found.long_run.proved) == ("first", True, True)
    assert found.long_run.ratio == close(trains.long_run().unavailability / banks.long_run().unavailability)
    crews = netrel.compare(netrel.parallel(x, count=3, crews=1), netrel.parallel(x, count=3))
    assert (crews.verdict, crews.given_lifetimes.proved, crews.any_lifetime.verdict) == ("second", True, "equal")
    other = netrel.compare(netrel.k_of_n(3, x, count=5), netrel.k_of_n(2, x, count=3))
    assert (other.verdict, other.given_lifetimes.proved, other.long_run.proved) == ("first", True, True)


@pytest.mark.parametrize(
    ("unit", "design", "words"),
    [
        ("{rate: 1, repair: 0}", "x", "above zero"),
        ("{rate: 1, tested: {every: 5, first: -1}}", "x", "0 or later|negative|zero or more"),
        ("{reliability: 0.9, repair: 1}", "x", "with a lifetime"),
        ("{rate: 1}", "{parallel: {count: 2, of: x, crews: 1}}", "Add `repair:`"),
    ],
)
def test_bad_repair_is_refused_with_its_line(unit, design, words):
    with pytest.raises(netrel.NetrelError, match=words) as caught:
        netrel.loads(f"units: {{x: {unit}}}\ndesigns: {{net: {design}}}")
    assert caught.value.line == 1 + (design != "x")
