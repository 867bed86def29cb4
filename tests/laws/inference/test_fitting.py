"""Fits against their likelihood equations, written out again for mpmath and scipy."""

import mpmath as mp
import numpy as np
import pytest
from scipy import optimize, stats

from netrel.errors import BadValue
from netrel.laws.inference.fitting import LifeSample

LAWS = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda sigma, median: stats.lognorm(sigma, scale=median),
}


def sample(failures, suspensions=()):
    times = np.array([*failures, *suspensions], float)
    return LifeSample.tallied(times, (failed := np.arange(len(times)) < len(failures)), ~failed)


def censored(seed, size=40):
    random = np.random.default_rng(seed)
    lives, ends = 900 * random.weibull(random.uniform(0.6, 4), size), random.uniform(0, 1200, size)
    return lives[lives < ends], ends[lives >= ends]


@pytest.mark.parametrize(
    ("failures", "suspensions"),
    [censored(1), ([100, 100.01], [1e4] * 3), ([1e-6, 3, 2e9], []), ([999, 1000, 1001], [10]), ([5, 9], [9] * 5000)],
)
def test_a_weibull_fit_solves_its_likelihood_equation(failures, suspensions):
    found, every = sample(failures, suspensions).fit("weibull").parameters, [*failures, *suspensions]
    distinct, counts = np.unique(every, return_counts=True)
    with mp.workdps(40):

        def powers(shape, weight=lambda t: 1):
            return mp.fsum(int(n) * mp.mpf(t) ** shape * weight(t) for t, n in zip(distinct, counts))

        mean_log = mp.fsum(map(mp.log, failures)) / len(failures)
        shape = mp.findroot(lambda k: 1 / k + mean_log - powers(k, mp.log) / powers(k), found["shape"] * 1.001)
        scale = (powers(shape) / len(failures)) ** (1 / shape)
    assert found == pytest.approx({"shape": float(shape), "scale": float(scale)}, rel=1e-9)


@pytest.mark.parametrize("law", LAWS)
def test_at_each_end_of_an_interval_the_profile_has_dropped_by_half_of_chi_squared(law):
    (failures, suspensions), drop = censored(2), stats.chi2.ppf(0.9, 1) / 2
    fit = sample(failures, suspensions).fit(law)
    (slope, size), intervals = list(fit.parameters.values())[:2], fit.intervals(0.9)

    def likelihood(first, second):
        frozen = LAWS[law](first, second)
        return frozen.logpdf(failures).sum() + frozen.logsf(suspensions).sum()

    def highest(function, near):
        return -optimize.minimize_scalar(lambda x: -function(near * np.exp(x)), bounds=(-2, 2)).fun

    assert fit.log_likelihood == pytest.approx(likelihood(slope, size), abs=1e-9)
    for slope_end, size_end, life in zip(*(intervals[key] for key in (*list(fit.parameters)[:2], "b10"))):
        profiles = [
            highest(lambda x: likelihood(slope_end, x), size),  # noqa: B023
            highest(lambda x: likelihood(x, size_end), slope),  # noqa: B023
            highest(lambda x: likelihood(x, life / LAWS[law](x, 1).ppf(0.1)), slope),  # noqa: B023
        ]
        assert profiles == pytest.approx([fit.log_likelihood - drop] * 3, abs=1e-6)


def test_a_constant_rate_and_its_interval():
    fit = sample([100, 300], [600]).fit("exponential")
    assert fit.parameters == {"rate": 0.002, "mean": 500}
    for rate in fit.intervals(0.95)["rate"]:
        assert 2 * np.log(rate) - 1000 * rate == pytest.approx(fit.log_likelihood - stats.chi2.ppf(0.95, 1) / 2)


@pytest.mark.parametrize(("failures", "law"), [([], "exponential"), ([5], "weibull"), ([5, 5], "lognormal")])
def test_too_few_failures_are_refused(failures, law):
    with pytest.raises(BadValue, match="failure"):
        sample(failures, [9]).fit(law)
