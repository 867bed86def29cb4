"""Unavailability with tests and in the long run, against closed forms and a chain stepped by hand."""

import math

import numpy as np
import pytest
from scipy import integrate, linalg
from support.oracle import one, parallel, vote

import netrel


@pytest.mark.parametrize(("fail", "mend"), [(0.01, 0.5), (0.05, 0.05), (0.3, 0.02)])
def test_a_unit_that_is_repaired_after_its_test(fail, mend):
    net = one("x", x={"rate": fail, "tested": {"every": 10, "first": 4}, "repair": 1 / mend})
    rates = np.array([[-fail, fail, 0], [0, 0, 0], [mend, 0, -mend]])

    def down(t):
        state, now = np.array([1.0, 0, 0]), 0
        for test in np.arange(4, t, 10):
            up, hidden, in_repair = state @ linalg.expm(rates * (test - now))
            state, now = np.array([up, 0, hidden + in_repair]), test
        return (state @ linalg.expm(rates * (t - now)))[1:].sum()

    times = [1, 4, 4.5, 14, 33, 2001]
    assert net.unavailability(times) == pytest.approx(list(map(down, times)), rel=1e-10)
    assert net.mean_unavailability(20) == pytest.approx(integrate.quad(down, 0, 20, points=[4, 14])[0] / 20, rel=1e-8)
    assert net.long_run().unavailability == pytest.approx(
        integrate.fixed_quad(np.vectorize(down), 3004, 3014, n=12)[0] / 10, rel=1e-8
    )


def test_the_mean_over_a_million_tests_is_pfd_avg():
    net, wear = one(parallel(2, "x"), x={"rate": 1e-3, "tested": 100}), 0.1
    pfd = 1 + 2 * math.expm1(-wear) / wear - math.expm1(-2 * wear) / (2 * wear)
    assert [net.mean_unavailability(1e8), net.long_run().unavailability] == pytest.approx([pfd, pfd], rel=1e-8)
    assert net.long_run().frequency == pytest.approx(math.expm1(-wear) ** 2 / 100, rel=1e-8)


def test_in_the_long_run_only_the_means_matter():
    laws = [{"availability": {"mtbf": 1000, "mttr": 10}}, {"uniform": {"low": 0, "high": 2000}, "repair": 10}]
    up, down = 100 / 101, 1 / 101
    for found in (one(vote(2, 3, "x"), x=law).long_run() for law in laws):
        assert found.unavailability == pytest.approx(3 * down**2 * up + down**3, rel=1e-10)
        assert found.frequency == pytest.approx(6 * up**2 * down / 1000, rel=1e-10)
        assert found.downtime_per_year == pytest.approx(8760 * found.unavailability)
    assert one("x", x={"availability": "99.9%"}).long_run().frequency is None


def test_importance_is_of_the_unavailability():
    net = one({"parallel": ["x", "y"]}, x={"rate": 0.1, "repair": 1}, y={"rate": 0.25, "repair": 1})
    assert netrel.importance(net).birnbaum[:, 0] == pytest.approx([0.2, 1 / 11])
