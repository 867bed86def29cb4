"""Both tails, densities, quantiles and moments, against mpmath and closed forms."""

import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import grid, load, one, parallel, series, vote
from references import COUNTS, LAWS, reference
from scipy import stats

import netrel

X = {"exponential": {"rate": 1}}


def close(value, rel=1e-10):
    return pytest.approx(np.array(value, float), rel=rel, abs=1e-305)


def agree(net, survival, t, digits=900):
    with mp.workdps(digits):
        t, step = mp.mpf(t), mp.mpf(10) ** -40
        s = survival(t)
        density = (survival(t * (1 - step)) - survival(t * (1 + step))) / (2 * t * step)
        expected = [s, 1 - s, density]
        if min(s, 1 - s) > mp.mpf(10) ** (100 - digits):
            expected += [mp.log(s), mp.log(1 - s), density / s]
    methods = (net.sf, net.cdf, net.pdf, net.logsf, net.logcdf, net.hazard)
    assert [method(float(t)) for method, _ in zip(methods, expected)] == close(expected)


@st.composite
def nests(draw):
    block = "x"
    for _ in range(draw(st.integers(1, 3))):
        count = draw(st.sampled_from([3, 40, *(spec for spec, _ in COUNTS.values())]))
        block = draw(
            st.sampled_from(
                [series(count, block), parallel(count, block), vote(2, count, block), vote(3, count, block)]
            )
        )
    return block


@given(
    nests(),
    st.sampled_from(["exponential", "weibull", "infant"]),
    st.sampled_from([1e-90, 1e-20, 1e-7, 0.02, 0.7, 3, 25, 150]),
)
def test_nested_random_sizes_agree_with_mpmath_in_both_tails(block, law, t):
    agree(one(block, x=LAWS[law][0]), lambda t: reference(block, LAWS[law][1](t)), t)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("t", [1e-60, 1e-9, 0.3, 2.5, 40, 500])
def test_every_law_agrees_with_mpmath(law, t):
    if (law, t) != ("lognormal", 1e-60):  # it would take 7,000 digits
        agree(one("x", x=LAWS[law][0]), LAWS[law][1], t, digits=600)


@pytest.mark.parametrize("t", [1e6, 1e30, 1e90])
def test_a_tail_that_scipy_loses_is_recovered_from_the_density(t):
    agree(one("x", x=LAWS["fisk"][0]), LAWS["fisk"][1], t)


@pytest.mark.parametrize(
    ("block", "order", "weight"),
    [
        (parallel(2, "x"), 1, 2),
        (series(COUNTS["poisson"][0], "x"), 1, 4 / math.expm1(4)),
        (series(COUNTS["table"][0], "x"), 2, 0.25),
        (parallel(COUNTS["pascal"][0], "x"), 1, 12),
        (vote(2, COUNTS["poisson"][0], "x"), 2, 8 / -math.expm1(-4)),
        (vote(2, COUNTS["table"][0], "x"), 2, 16),
        (vote(3, 5, "x"), 3, 10),
        ({"k_of_n": {"k": 2, "of": ["x", "x", series(2, "x")]}}, 2, 1),
        (grid(3), 4, 6),
    ],
)
def test_logarithms_and_hazard_stay_right_far_beyond_underflow(block, order, weight):
    net = one(block, x=X)  # late in life, S is weight × e^(−order × t)
    assert net.logsf(1e4) == close(math.log(weight) - order * 1e4, 1e-14)
    assert net.hazard([1e4, 1e12]) == close([order, order])


def test_a_mesh_has_a_right_log_failure_probability_beyond_underflow():
    assert one(grid(3), x=X).logcdf(1e-200) == close(math.log(2) - 400 * math.log(10), 1e-14)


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


def test_the_density_at_time_zero_is_its_limit():
    half = {"weibull": {"shape": 0.5, "scale": 4}}
    assert [one(parallel(n, "x"), x=half).pdf(0) for n in (1, 2, 3)] == [math.inf, pytest.approx(0.25), 0]
    assert one(series(3, "x"), x=X).hazard(0) == close(3)
    assert one(grid(3), x=X).pdf(0) == 0


def test_the_ends_of_time():
    net = one({"series": ["x", "relay"]}, x=X, relay={"reliability": 0.9})
    assert net.sf([-1, 0, math.inf]).tolist() == close([1, 0.9, 0])
    assert (net.pdf(-1), net.ppf(0.05), net.ppf(1), net.ppf(0)) == (0, 0, math.inf, 0)
    bounded = one(parallel(2, "x"), x=LAWS["uniform"][0])
    assert bounded.ppf([0, 1]).tolist() == [0.25, 4]
    assert math.isnan(bounded.hazard(5)) and bounded.pdf(5) == 0


@settings(max_examples=40)
@given(nests(), st.sampled_from(["weibull", "gamma", "lognormal"]), st.sampled_from([1e-280, 1e-12, 0.1, 0.5]))
def test_quantiles_invert_both_tails(block, law, p):
    net = one(block, x=LAWS[law][0])
    if p < net.sf(0):
        assert net.sf(net.isf(p)) == close(p, 1e-9)
    if p > net.cdf(1e-300):
        assert net.cdf(net.ppf(p)) == close(p, 1e-9)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
@pytest.mark.parametrize(
    ("family", "shapes"),
    [
        ("weibull_min", [0.1]),
        ("weibull_min", [300]),
        ("gamma", [0.05]),
        ("gamma", [5000]),
        ("lognorm", [4]),
        ("lognorm", [1e-4]),
        ("uniform", []),
        ("triang", [0.3]),
        ("pareto", [2.001]),
        ("pareto", [2]),
        ("pareto", [1.001]),
        ("lomax", [3]),
        ("fisk", [2.5]),
        ("invgamma", [2.5]),
        ("beta", [0.5, 0.7]),
        ("halfcauchy", []),
        ("gompertz", [0.1]),
        ("mielke", [10.4, 4.6]),
        ("geninvgauss", [2.3, 1.5]),
    ],
)
def test_moments_agree_with_closed_forms_on_any_time_scale(family, shapes, scale):
    law = getattr(stats, family)(*shapes, scale=scale)
    net = netrel.unit("x", law)
    assert [net.mean(), net.std()] == close([law.mean(), law.std()], 1e-8)


def test_moments_that_diverge_are_infinite():
    heavy = {"scipy": {"name": "pareto", "b": 0.5}}
    assert [one(series(n, "x"), x=heavy).mean() for n in (1, 2, 3)] == [math.inf, math.inf, pytest.approx(3, rel=1e-9)]
    assert [one(series(n, "x"), x=heavy).var() for n in (3, 4, 6)] == [
        math.inf,
        math.inf,
        pytest.approx(0.75, rel=1e-9),
    ]
    assert one({"parallel": ["x", "y"]}, x=X, y={"reliability": 1e-9}).mean() == math.inf


def test_moments_with_scales_far_apart_and_with_mass_at_zero():
    net = one({"parallel": ["x", "y"]}, x=X, y={"exponential": {"rate": 1e-7}})
    assert net.mean() == close(1 + 1e7 - 1 / (1 + 1e-7), 1e-9)
    rare = one(
        {"parallel": ["x", {"series": ["y", "z"]}]}, x=X, y={"exponential": {"mean": 1e15}}, z={"reliability": 1e-15}
    )
    assert rare.mean() == close(2, 1e-9)
    for p in (0.9, 0.5, 1e-12):
        net = one({"series": ["x", "y"]}, x=X, y={"reliability": p})
        assert [net.mean(), net.var()] == close([p, 2 * p - p * p], 1e-9)
    clipped = one("x", x={"normal": {"mean": 0, "std": 1}})
    assert [clipped.mean(), clipped.var()] == close([1 / math.sqrt(math.tau), 0.5 - 1 / math.tau], 1e-9)


def test_a_moment_beyond_floating_point_is_refused():
    with pytest.raises(netrel.NetrelError, match="variance"):
        one("x", x={"lognormal": {"mu": 0, "sigma": 22}}).var()


def test_links_that_fail_by_length():
    links = [["a", "b", {"km": 2.5}], ["b", "c", {"km": 1e-9}], ["a", "c", {"km": 40}]]
    graph = {
        "graph": {"source": "a", "target": "c", "link": {"per": "km", "of": {"series": ["x", "x"]}}, "links": links}
    }
    net = load({"net": graph}, {"x": X})["net"]
    agree(net, lambda t: 1 - (1 - mp.exp(-2 * t * (2.5 + mp.mpf("1e-9")))) * (1 - mp.exp(-80 * t)), 1e-20)
    assert net.units == {"x": 85.000000002}


def test_a_quantile_at_the_level_of_a_flat_stretch_is_its_start():
    late = {"uniform": {"low": 5, "high": 10}}
    for p in (0.95, 0.3, 0.999999, 1e-9):
        net = one({"parallel": ["x", "y"]}, x={"reliability": p}, y=late)
        assert net.isf(p) == 10 and net.isf(p * (1 - 1e-9)) == math.inf
        assert one({"series": ["x", "y"]}, x={"reliability": p}, y=late).isf(p) == 0
        assert one({"parallel": ["x", "y"]}, x={"reliability": p}, y=X).isf(p) == math.inf
    steps = {"series": [{"parallel": ["x", "y"]}, "z"]}
    assert one(steps, x={"reliability": 0.95}, y=late, z={"uniform": {"low": 20, "high": 30}}).ppf(0.05) == 10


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
