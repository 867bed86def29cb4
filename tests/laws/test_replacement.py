import math

import numpy as np
import pytest
from scipy import integrate, stats

import netrel

LIFE = {"weibull": {"shape": 2.5, "scale": 1000}}
LASTS = math.exp(-(0.5**2.5))
BELT = netrel.unit("belt", LIFE | {"replaced": 500})


def survival(t):
    return LASTS ** (t // 500) * np.exp(-((t % 500 / 1000) ** 2.5))


def test_its_survival_mean_and_quantiles():
    t = np.array([1e-3, 499, 500, 1600, 40_000])
    assert BELT.sf(t) == pytest.approx(survival(t), rel=1e-12)
    assert BELT.mean() == pytest.approx(integrate.quad(survival, 0, 500)[0] / (1 - LASTS), rel=1e-8)
    assert survival(BELT.median()) == pytest.approx(0.5, rel=1e-9)
    assert stats.kstest(BELT.rvs(20_000, random_state=1), lambda x: 1 - survival(x)).pvalue > 1e-3


@pytest.mark.parametrize("age", [300, 730.001])
def test_the_mean_of_a_pair_with_unlike_ages(age):
    other = netrel.unit("other", LIFE | {"replaced": age})
    edges = np.unique(np.r_[np.arange(0, 3e5, 500), np.arange(0, 3e5, age)])
    x, weights = np.polynomial.legendre.leggauss(30)
    t = edges[:-1, None] + np.diff(edges)[:, None] * (1 + x) / 2
    theirs = np.exp(-(t // age) * (age / 1000) ** 2.5 - (t % age / 1000) ** 2.5)
    expected = (1 - (1 - survival(t)) * (1 - theirs)) @ weights @ np.diff(edges) / 2
    assert netrel.parallel(BELT, other).mean() == pytest.approx(expected, rel=1e-7)


def test_a_replacement_that_comes_before_any_failure_or_after_all():
    early, late = (netrel.unit("x", {"uniform": {"low": 10, "high": 20}, "replaced": age}) for age in (10, 25))
    assert early.sf() == 1 and late.mean() == pytest.approx(15)


@pytest.mark.filterwarnings("ignore:.*does harm")
def test_replacing_is_proved_to_help_wear_and_to_harm_early_failures():
    for shape, verdict in ((2.5, "first"), (0.7, "second")):
        law = {"weibull": {"shape": shape, "scale": 1000}}
        found = netrel.compare(netrel.unit("a", law | {"replaced": 500}), netrel.unit("b", law), at=1600, budget=3)
        assert found.verdict == verdict and found.at[0].better == verdict and found.at[0].proved
        assert found.given_lifetimes.proved or shape < 1
