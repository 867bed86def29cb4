import numpy as np
import pytest
from scipy.stats import poisson

import netrel


def test_a_chain_that_drifts_far_from_its_likeliest_paths_keeps_its_digits():
    """Two crews cannot keep up. No one path to where the chain goes has a probability that a float can hold."""
    size, spare, pace, t = 4000, 1900, 0.65, 8760
    down = np.arange(spare + 1)
    onward, back = (size - down) / 9000 / pace, np.minimum(down, 2) / 10 / pace
    chances, failed, expected = np.eye(spare + 1)[0], 0.0, 0.0
    for weight in poisson.pmf(np.arange(7500), pace * t):
        expected += weight * failed
        failed += chances[-1] * onward[-1]
        chances = chances * (1 - onward - back) + np.r_[0, (chances * onward)[:-1]] + np.r_[(chances * back)[1:], 0]
    unit = netrel.unit("x", {"mtbf": 9000, "repair": 10})
    assert netrel.k_of_n(size - spare, unit, count=size, crews=2).cdf(t) == pytest.approx(expected, rel=1e-9, abs=0)
