"""scipy's distributions as units: their ranges, their identity, and the newer objects."""

import math
import pickle
import subprocess
import sys
import threading
import warnings

import numpy as np
import pytest
from scipy import stats
from support.oracle import load, one, parallel, series

import netrel

DEFINE = """
import pickle, sys, netrel, numpy as np
from scipy import stats
class Wear(stats.rv_continuous):
    def _cdf(self, x):
        return -np.expm1(-x / {mean})
sys.stdout.buffer.write(pickle.dumps(netrel.unit("x", Wear(a=0, name="wear")())))
"""


def from_another_process(mean):
    return subprocess.run([sys.executable, "-c", DEFINE.format(mean=mean)], capture_output=True, check=True).stdout


def test_custom_laws_from_two_processes_stay_apart_and_carry_their_code():
    stored = [from_another_process(mean) for mean in (1, 2)]
    short, long = map(pickle.loads, stored)
    assert (short.mean(), long.mean(), long.std()) == pytest.approx((1, 2, 2), rel=1e-8)
    found = netrel.compare(short, long)
    assert (found.verdict, found.different_laws) == ("second", ["x"])
    assert netrel.series(short, pickle.loads(stored[0])).units == {"x": 2}


class OnlyCdf(stats.rv_continuous):
    def _cdf(self, x, c):
        return 1 / (1 + x**-c)


class OnlyPdf(stats.rv_continuous):
    def _pdf(self, x):
        return x * np.exp(-x)


def test_a_law_with_only_a_cdf_has_the_moments_that_floats_can_see():
    net = netrel.unit("x", OnlyCdf(a=0)(3, scale=100))
    assert net.mean() == pytest.approx(100 * math.pi / 3 / math.sin(math.pi / 3), rel=1e-8)
    assert net.pdf(100) == pytest.approx(3 / 400, rel=1e-9)
    with pytest.raises(netrel.NetrelError, match="_pdf"):
        net.std()


def test_a_law_with_only_a_density_has_both_tails():
    net = netrel.unit("x", OnlyPdf(a=0)())
    assert (net.cdf(1e-20), net.sf(1), net.sf(200)) == pytest.approx(
        (5e-41, 2 / math.e, 201 * math.exp(-200)), rel=1e-10, abs=0
    )


def test_one_distribution_is_one_law_however_it_has_been_used():
    for law in (OnlyCdf(a=0)(3), stats.make_distribution(stats.fisk)(c=3.0) * 10):
        first = netrel.unit("x", law)
        first.rvs(3), first.median(), np.random.random()
        assert netrel.series(first, netrel.unit("x", law), pickle.loads(pickle.dumps(first))).units == {"x": 3}


def test_a_mixture_of_two_weibulls_is_a_unit():
    weibull = stats.make_distribution(stats.weibull_min)
    net = netrel.unit("x", stats.Mixture([weibull(c=0.5) * 100, weibull(c=3) * 5000], weights=[0.125, 0.875]))
    t = np.array([1e-30, 50, 4000, 1e7])
    wear = np.array([(t / 100) ** 0.5, (t / 5000) ** 3])
    assert net.sf(t) == pytest.approx([0.125, 0.875] @ np.exp(-wear), rel=1e-10, abs=0)
    assert net.cdf(t) == pytest.approx([0.125, 0.875] @ -np.expm1(-wear), rel=1e-10, abs=0)
    assert net.pdf(t) == pytest.approx([0.125 * 0.5, 0.875 * 3] @ (wear * np.exp(-wear)) / t, rel=1e-10, abs=0)
    assert net.mean() == pytest.approx(25 + 4375 * math.gamma(4 / 3), rel=1e-8)
    assert pickle.loads(pickle.dumps(net)).rvs(20_000, 1).mean() == pytest.approx(net.mean(), rel=0.02)
    found = netrel.compare(netrel.k_of_n(2, net, count=3), net).given_lifetimes
    assert found.proved and found.crossings == pytest.approx([net.median()], rel=1e-11)


def test_the_newer_objects():
    assert netrel.unit("x", stats.Normal(mu=10, sigma=2)).cdf(8) == pytest.approx(math.erfc(0.5**0.5) / 2)
    assert netrel.unit("x", stats.Uniform(a=1, b=5)).mean() == pytest.approx(3)
    assert netrel.unit("x", stats.exp(stats.Normal())).mean() == pytest.approx(math.exp(0.5), rel=1e-8)
    with pytest.raises(netrel.NetrelError, match="array"):
        netrel.unit("x", stats.Normal(mu=[1, 2], sigma=1))


@pytest.mark.parametrize(
    ("x", "y", "join"),
    [
        ({"name": "triang", "c": 0.5, "loc": 0.1, "scale": 0.2}, [0.3, 2], "parallel"),
        ({"name": "genpareto", "c": -0.3, "scale": 0.9}, [3, 4], "parallel"),
        ({"name": "pearson3", "skew": 2, "loc": 10}, [1, 2], "series"),
        ({"name": "pearson3", "skew": -2, "loc": 10}, [11, 12], "parallel"),
    ],
)
def test_a_unit_that_cannot_matter_within_its_true_range_is_proved_not_to(x, y, join):
    spec = load({"a": {join: ["x", "y"]}, "b": "y"}, {"x": {"scipy": x}, "y": {"uniform": {"low": y[0], "high": y[1]}}})
    assert netrel.compare(*spec.values()).verdict == "equal"


def test_a_range_that_no_value_bears_out_proves_nothing():
    late = netrel.unit("x", stats.rv_histogram(([0, 1], [0, 9, 10]), density=False)())
    early = netrel.unit("y", {"uniform": {"low": 1, "high": 2}})
    found = netrel.compare(netrel.series(late, early), early).given_lifetimes
    assert (found.verdict, found.proved) == ("undecided", False)


def test_laws_of_one_family_do_not_affect_each_other():
    net = one({"series": ["x", "y"]}, x={"scipy": {"name": "fisk", "c": 0.05}}, y={"scipy": {"name": "fisk", "c": 3}})
    assert net.sf(1e5) == pytest.approx(1 / (1 + 1e5**0.05) / (1 + 1e15), rel=1e-10, abs=0)


def test_moments_with_a_distant_end_and_with_a_formula_that_overflows():
    assert netrel.unit("x", stats.truncpareto(2, 1e14)).var() == pytest.approx(2 * math.log(1e14) - 4, rel=1e-8)
    steep = netrel.unit("x", stats.burr12(100, 0.015))
    assert (steep.mean(), steep.std()) == pytest.approx((stats.burr12(100, 0.015).mean(), math.inf), rel=1e-8)


@pytest.mark.parametrize(
    ("law", "block", "time"),
    [
        ({"lognormal": {"mu": 7, "sigma": 0.1}}, parallel, 20.662389493759466),
        ({"gamma": {"shape": 2, "scale": 10}}, series, 8000.012507809234),
        ({"weibull": {"shape": 100, "scale": 1}}, parallel, math.exp((math.log(800) - 800) / 100)),
        ({"scipy": {"name": "fisk", "c": 100}}, series, math.exp((800 - math.log(800)) / 100)),
    ],
)
def test_a_crossing_where_a_chance_underflows(law, block, time):
    spec = load({"a": block({"poisson": {"mu": 800}}, "x"), "b": block(2, "x")}, {"x": law})
    found = netrel.compare(*spec.values()).given_lifetimes
    assert found.proved and found.crossings == pytest.approx([time], rel=1e-12)


def test_evaluating_a_law_hides_no_warning_of_another_thread():
    inside, done = threading.Event(), threading.Event()

    class Waits(OnlyPdf):
        def _pdf(self, x):
            inside.set(), done.wait(30)
            return super()._pdf(x)

    with pytest.warns(UserWarning, match="mine"):
        (worker := threading.Thread(target=lambda: netrel.unit("x", Waits(a=0)()).sf(1))).start()
        inside.wait(30)
        warnings.warn("mine", stacklevel=1)
        done.set(), worker.join()
