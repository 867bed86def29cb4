"""Drawn laws against the two posteriors that have a closed form."""

import numpy as np
import pytest
from scipy import integrate, stats

from netrel.laws.inference.fitting import LifeSample
from netrel.laws.inference.posteriors import Posterior

SCORES = -3, -1, 0.5, 3


@pytest.mark.parametrize("size", [6, 3000])
def test_without_suspensions_a_lognormal_law_has_the_posterior_of_a_normal_sample(size):
    logs = np.random.default_rng(1).normal(7, 0.8, size)
    found = Posterior(LifeSample.tallied(np.exp(logs), np.ones(size), np.zeros(size)).fit("lognormal"))
    for z in SCORES:
        slope = float(found.slope.at_scores(np.array(z)))
        assert stats.norm.ppf(stats.chi2.cdf(size * logs.var() * slope**2, size - 1)) == pytest.approx(z, abs=0.02)
        assert (found.parameters(slope, -z)["mu"] - logs.mean()) * slope * size**0.5 == pytest.approx(-z, abs=0.01)


def test_a_weibull_scale_follows_its_shape_as_the_likelihood_says():
    times, failed = np.array([200.0, 350, 500, 900, 1000]), np.array([1, 1, 1, 1, 0], bool)
    counts = np.array([1, 1, 1, 1, 60.0])
    found = Posterior(LifeSample.tallied(times, counts * failed, counts * ~failed).fit("weibull"))

    def density(shape):
        return shape**2 * np.prod((times[failed] / 1000) ** shape) / (counts @ (times / 1000) ** shape) ** 4

    for z in SCORES:
        shape = float(found.slope.at_scores(np.array(z)))
        below = integrate.quad(density, 0.1, shape)[0] / integrate.quad(density, 0.1, 30)[0]
        assert stats.norm.ppf(below) == pytest.approx(z, abs=0.01)
        hazard = counts @ (times / found.parameters(shape, z)["scale"]) ** shape
        assert stats.norm.isf(stats.gamma.cdf(hazard, 4)) == pytest.approx(z, abs=0.01)
    assert found.parameters(found.fit.best[1], found.point_score) == pytest.approx(found.fit.parameters, rel=1e-12)
