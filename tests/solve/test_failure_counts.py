import math

import networkx as nx
import numpy as np
import pytest
from support.explicit import Oracle
from support.mixed import loaded
from support.renewals import weibull_code_losses
from support.wide import as_if_wide

import netrel
from netrel.errors import LimitError

DISK = netrel.unit(
    "disk", {"weibull": {"shape": 1.13, "scale": 302016}, "repair": {"weibull": {"shape": 1.65, "scale": 22.7}}}
)


@pytest.mark.parametrize(("k", "n", "losses"), [(7, 8, 7.771e-4), (14, 16, 1.342e-6), (17, 20, 8.985e-10)])
def test_the_losses_of_erasure_codes_with_the_disks_of_elerath_and_schindler(k, n, losses):
    assert netrel.k_of_n(k, DISK, count=n).expected_failures(87_600) == pytest.approx(losses, rel=4e-4)


def test_without_repair_it_is_the_probability_of_failure():
    x = netrel.unit("x", {"mtbf": 100})
    assert x.expected_failures([0, 50]) == pytest.approx(x.cdf([0, 50]))
    assert netrel.summarize(x, 50).designs["x"].at[0].expected_failures == pytest.approx(x.cdf(50))


def test_a_design_that_is_down_at_the_start_has_failed_once():
    x = netrel.series(netrel.unit("x", {"rate": 0.01, "repair": 10}), netrel.unit("start", 0.9))
    time_up = 50 / 1.1 + (1 - 1 / 1.1) * -math.expm1(-0.11 * 50) / 0.11
    assert x.expected_failures([-1, 0, 50]) == pytest.approx([0, 0.1, 0.1 + 0.9 * 0.01 * time_up], rel=1e-10)


@pytest.mark.parametrize("shape", [0.6, 1, 2])
@pytest.mark.parametrize("tests", [3, 200])
def test_a_tested_unit_fails_at_most_once_in_each_interval(shape, tests):
    x = netrel.unit("x", {"weibull": {"shape": shape, "scale": 5000}, "tested": 100})
    assert x.expected_failures(100 * tests) == pytest.approx(tests * -math.expm1(-(0.02**shape)), rel=1e-6)


def test_failures_at_the_instant_of_a_test_are_not_passed_over():
    with pytest.raises(LimitError, match="very instant"):
        netrel.unit("x", {"normal": {"mean": 100, "std": 50}, "tested": 10}).expected_failures(95)


def test_units_in_their_steady_state_fail_at_their_frequency():
    assert netrel.unit("x", {"availability": {"mtbf": 990, "mttr": 10}}).expected_failures(5000) == pytest.approx(5)
    with pytest.raises(LimitError, match="mtbf and an mttr"):
        netrel.unit("x", {"availability": 0.99}).expected_failures(5000)


@pytest.mark.parametrize("around", ["series", "parallel"])
def test_with_coverage_and_wear_it_is_a_little_high_and_says_so(around):
    units = {"k": {"gamma": {"shape": 2, "scale": 5}, "repair": 0.1}, "a": {"rate": 0.1, "repair": 0.1}}
    block = {"k_of_n": {"k": 1, "count": 3, "of": "k", "coverage": [0.9, 0.5], "recovery": 0.01}}
    spec = {"units": units, "designs": {"A": {around: [block, "a"]}}}
    with pytest.warns(netrel.NetrelWarning, match="overstates the expected failures by about 0.3%"):
        found = loaded(spec)["A"].expected_failures(1)
    assert 1 - 1e-4 < found / Oracle(spec, "A").failures_by(1) < 1.003


def test_a_wide_graph_has_the_count_of_its_exact_solution():
    def grid():
        return netrel.from_networkx(nx.grid_2d_graph(4, 4), (0, 0), (3, 3), DISK)

    exact = grid().expected_failures([1000, 87_600])
    with as_if_wide():
        wide = grid()
        assert wide.expected_failures([1000, 87_600]) == pytest.approx(exact, rel=2e-6)
        assert np.allclose(wide.bounds([1000, 87_600], measure="reliability")[1], exact, rtol=5e-6, atol=0)


@pytest.mark.parametrize(("needed", "size"), [(7, 8), (14, 16), (17, 20)])
def test_the_losses_of_a_code_of_weibull_disks_have_six_digits(needed, size):
    repair = {"weibull": {"shape": 1.65, "scale": 22.7}}
    disk = netrel.unit("disk", {"weibull": {"shape": 1.13, "scale": 302016}, "repair": repair})
    expected = weibull_code_losses(size - needed, size, (1.13, 302016), (1.65, 22.7), 87600)
    found = netrel.k_of_n(needed, disk, count=size).expected_failures(87600)
    assert found == pytest.approx(expected, rel=3e-7, abs=0)
