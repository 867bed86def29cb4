import math

import pytest
from scipy import stats
from support.accuracy import X, close
from support.oracle import one, series

import netrel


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
