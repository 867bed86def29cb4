"""Standby and shared loads, against closed forms, mpmath and runs that play out the events."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats
from support.oracle import load, one

import netrel

X = {"rate": 1}


def close(value, rel=1e-8):
    return pytest.approx(value, rel=rel, abs=1e-300)


def gamma(shape):
    return {"gamma": {"shape": shape, "scale": 1}}


@pytest.mark.parametrize("shapes", [(0.2, 0.3), (0.5, 2.5, 7), (40, 1.5)])
def test_cold_gammas_add_their_shapes(shapes):
    net, total = netrel.standby(map(gamma, shapes)), sum(shapes)
    early, late = special.gammaincinv(total, [1e-30, 1e-5]), special.gammainccinv(total, [0.3, 1e-30])
    assert [*net.cdf(early), *net.sf(late)] == close([1e-30, 1e-5, 0.3, 1e-30])
    assert [net.mean(), net.var(), net.pdf(total)] == close([total, total, stats.gamma.pdf(total, total)])


def test_rates_that_nearly_agree_do_not_cancel():
    with mp.workdps(60):
        b = mp.mpf("1.000000001")
        expected = [float((b * mp.exp(-t) - mp.exp(-b * t)) / (b - 1)) for t in (1, 60)]
    assert netrel.standby(X, {"rate": "1.000000001"}).sf([1, 60]) == close(expected)


@pytest.mark.parametrize("count", [3, {"binomial": {"n": 4, "p": 0.5, "zero": True}}])
def test_the_convolution_agrees_with_the_chain_for_warm_spares_and_a_switch(count):
    rule = {"count": count, "switch": 0.9, "dormant": 0.3}
    chain, convolved = (
        one({"standby": rule | {"of": of}}, x=X, half={"rate": 0.5}) for of in ("x", {"series": ["half"] * 2})
    )
    t = np.array([1e-9, 0.5, 50])
    assert [*convolved.cdf(t), *convolved.sf(t)] == close([*chain.cdf(t), *chain.sf(t)])


def test_a_random_number_of_spares_and_a_shared_load():
    assert netrel.standby(X, count=netrel.counts.geometric(0.25)).sf([1, 900]) == close(np.exp([-0.25, -225]), 1e-10)
    # With load 1 the survivors together fail as fast as all did.
    assert netrel.k_of_n(2, X, count=4, load=1).cdf([1e-9, 1]) == close(stats.gamma.cdf([4e-9, 4], 3), 1e-10)


def test_lives_with_corners_and_members_that_never_fail():
    uniform = {"uniform": {"low": 1, "high": 2}}
    assert netrel.standby(uniform, count=2).cdf([2.001, 3, 3.5]) == close([5e-7, 0.5, 0.875])
    net = netrel.standby(X, 0.9, switch=0.5)
    assert (net.sf(1), net.mean()) == (close(0.45 + 0.55 / math.e), math.inf)


@pytest.mark.parametrize(
    "block",
    [
        {"standby": {"of": ["w", {"series": ["start", "y"]}, {"parallel": ["x", "w"]}], "dormant": 0.4, "switch": 0.8}},
        {"parallel": [{"standby": {"count": {"table": {0: 0.2, 3: 0.8}}, "of": {"standby": ["x", "y"]}}}, "w"]},
        {"standby": {"count": 5, "k": 3, "of": "x", "dormant": 0.2, "switch": 0.9}},
        {"k_of_n": {"k": 2, "count": {"binomial": {"n": 5, "p": 0.6}}, "of": "x", "load": 1.5}},
        {"series": [{"standby": {"count": 2, "of": "y", "common_cause": 0.3}}, "x"]},
    ],
)
def test_the_runs_follow_the_exact_law(block):
    laws = {"w": {"weibull": {"shape": 0.6, "scale": 1}}, "y": {"lognormal": {"mu": 0, "sigma": 0.5}}}
    net = one(block, x=X, start={"reliability": 0.7}, **laws)
    t = np.array([0.05, 0.4, 1, 2.5, 6])
    assert (net.rvs(100_000, 1)[:, None] > t).mean(axis=0) == pytest.approx(net.sf(t), abs=0.006)


def test_what_has_no_formula_can_still_be_simulated():
    net = netrel.standby({"weibull": {"shape": 2, "scale": 1}}, count=3, k=2)
    with pytest.raises(netrel.NetrelError, match="simulate"):
        net.sf(1)
    a, b, c = np.random.default_rng(0).weibull(2, (3, 200_000))
    expected = np.minimum(np.maximum(a, b), np.minimum(a, b) + c).mean()
    assert netrel.simulate(net, seed=1).mean == pytest.approx(expected, rel=0.005)


def test_standby_is_proved_better_than_parallel_for_any_law_unless_its_switch_can_fail():
    a, b = netrel.unit("a"), netrel.unit("b")
    found = netrel.compare(netrel.series(a, netrel.parallel(a, b)), netrel.series(a, netrel.standby(a, b, dormant=0.5)))
    assert (found.verdict, found.any_lifetime.proved) == ("second", True)
    x = netrel.unit("x", X)
    found = netrel.compare(netrel.standby(x, x, switch=0.9), netrel.parallel(x, x))
    (t,) = found.given_lifetimes.crossings
    assert 0.9 * t == close(-math.expm1(-t)) and found.given_lifetimes.proved and not found.any_lifetime.proved
    assert netrel.compare(netrel.standby(x, x, dormant=1), netrel.parallel(x, x)).verdict == "equal"


def test_a_shared_unit_cannot_be_a_spare():
    with pytest.raises(netrel.NetrelError, match="'bus' is shared"):
        load({"net": {"standby": ["x", "bus"]}}, {"x": X}, {"bus": X})


@pytest.mark.parametrize("block", [netrel.standby(X, {"rate": 3}, switch=0.99), netrel.k_of_n(2, X, count=4, load=1)])
def test_a_crossing_of_a_pool_of_constant_rates_is_proved(block):
    other = netrel.unit("y", {"rate": 0.5})
    found = netrel.compare(block, other).given_lifetimes
    assert (found.proved, found.ahead_at_start, len(found.crossings)) == (True, "first", 1)
    assert block.sf(found.crossings) == close(other.sf(found.crossings))
