import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support.accuracy import X, agree, close, nests
from support.oracle import one, series, vote
from support.references import LAWS, reference

import netrel


@given(
    nests(),
    st.sampled_from(["exponential", "weibull", "infant"]),
    st.sampled_from([1e-90, 1e-20, 1e-7, 0.02, 0.7, 3, 25, 150]),
)
def test_nested_random_sizes_agree_with_mpmath_in_both_tails(block, law, t):
    agree(one(block, x=LAWS[law][0]), lambda t: reference(block, LAWS[law][1](t)), t)


@pytest.mark.parametrize(
    ("k", "n", "t"),
    [(3, 10**9, 20.0), (10**9 - 2, 10**9, 1e-9), (5000, 10_000, 0.7), (5000, 10_000, 1.6), (800, 1500, 0.1)],
)
def test_large_votes_agree_with_summing_the_binomial_terms(k, n, t):
    with mp.workdps(60):
        s = mp.exp(-mp.mpf(t))
        upper = s * n < k  # sum the smaller tail
        terms = range(k, min(n, k + 1500) + 1) if upper else range(max(0, k - 1500), k)
        tail = mp.fsum(mp.binomial(n, j) * s**j * (1 - s) ** (n - j) for j in terms)
        hazard = k * mp.binomial(n, k) * s**k * (1 - s) ** (n - k) / (tail if upper else 1 - tail)
    net = one(vote(k, n, "x"), x=X)
    assert (net.logsf if upper else net.logcdf)(t) == pytest.approx(float(mp.log(tail)), rel=1e-13, abs=1e-10)
    assert net.hazard(t) == close(hazard)


@pytest.mark.parametrize("t", [1e-9, 0.1, 1.2, 9])
def test_votes_among_many_sizes_agree_with_summing_over_the_sizes(t):
    tables = [
        ({"table": dict.fromkeys(range(1, 21), "1/20")}, dict.fromkeys(range(1, 21), 0.05)),
        ({"pascal": {"k": 12, "p": 0.75}}, {n: stats.nbinom.pmf(n - 12, 12, 0.75) for n in range(12, 200)}),
    ]
    for count, masses in tables:
        net, s, f = one(vote(7, count, "x"), x=X), math.exp(-t), -math.expm1(-t)
        terms = [(j, p * math.comb(n, j) * s**j * f ** (n - j)) for n, p in masses.items() for j in range(n + 1)]
        expected = [
            sum(p for j, p in terms if test(j)) for test in (lambda j: j >= 7, lambda j: j < 7, lambda j: j == 7)
        ]
        assert [net.sf(t), net.cdf(t), net.pdf(t) / 7] == close(expected)


@pytest.mark.parametrize(
    ("count", "masses"),
    [
        ({"poisson": {"mu": 2.5, "zero": True}}, stats.poisson(2.5).pmf),
        ({"binomial": {"n": 4, "p": 0.3, "zero": True}}, stats.binom(4, 0.3).pmf),
        ({"negative_binomial": {"n": 1.5, "p": 0.6, "zero": True}}, stats.nbinom(1.5, 0.6).pmf),
        ({"table": {0: 0.25, 2: 0.75}}, lambda n: 0.25 * (n == 0) + 0.75 * (n == 2)),
    ],
)
@pytest.mark.parametrize("k", [None, 1, 2])
def test_a_size_that_may_be_zero(count, masses, k):
    block, n = vote(k, count, "x") if k else series(count, "x"), np.arange(80)
    net, s = one(block, x=X), math.exp(-0.7)
    works = masses(n) @ stats.binom.sf((k or n) - 1, n, s)
    density = masses(n) @ ((k or n) * stats.binom.pmf(k or n, n, s))
    assert [net.sf(0.7), net.pdf(0.7), net.units["x"]] == close([works, density, masses(n) @ n])
    assert (net.rvs(20_000, 1) > 0.7).mean() == pytest.approx(works, abs=0.015)
    assert netrel.importance(net, 0.7).totals()[0]["birnbaum"] == close(density / s)
    found = netrel.compare(net, one("x", x=X), budget=5).given_lifetimes
    assert found.proved and net.sf(found.crossings) == close(np.exp(-np.array(found.crossings)))
    assert found.ahead_at_start == ("first" if net.cdf(1e-6) < 1e-6 else "second")
