import math

import numpy as np
import pytest
from scipy import integrate, stats
from support.explicit import Oracle
from support.mixed import loaded

import netrel

STAGED = {"gamma": {"shape": 2, "scale": 3}}


@pytest.mark.parametrize(
    "law",
    [
        STAGED | {"tested": [2], "repair": 0.3},
        STAGED | {"tested": [{"every": 2, "first": 0.5}, 1], "repair": {"gamma": {"shape": 2, "scale": 0.6}}},
        STAGED | {"tested": [{"every": 2, "first": 0.5}, 2]},
        {"rate": 0.2, "tested": [{"every": 2, "first": 0.5, "coverage": 0.6}, 2], "repair": 0.1},
    ],
)
def test_against_a_chain_of_stages(law):
    spec = {"units": {"x": law}, "designs": {"A": {"parallel": ["x", "x"]}}}
    network, oracle, times = loaded(spec)["A"], Oracle(spec, "A"), [0.4, 0.5, 2, 2.01, 7.3]
    assert network.unavailability(times) == pytest.approx([float(oracle.down_at(t)) for t in times], rel=1e-7)
    assert network.expected_failures(3.2) == pytest.approx(float(oracle.failures_by(3.2)), rel=1e-7)
    found, (down, frequency) = network.long_run(), oracle.long_run()
    assert (found.unavailability, found.frequency) == pytest.approx((float(down), float(frequency)), rel=1e-7)


def test_a_fixed_repair_after_a_test():
    """A test finds it down with the probability r; it is then down for the repair, and new for the rest."""
    rate, every, repair = 1e-4, 1000, 50
    unit = netrel.unit("x", {"rate": rate, "tested": every, "repair": {"fixed": repair}})
    fails, fails_again = -math.expm1(-rate * every), -math.expm1(-rate * (every - repair))
    found_down = fails / (1 + fails - fails_again)
    up = ((1 - found_down) * fails + found_down * fails_again) / rate
    assert unit.long_run().unavailability == pytest.approx(1 - up / every, rel=1e-9)
    after_first = fails + (1 - fails) * -np.expm1(-rate * 20), (1 - fails) * -np.expm1(-rate * 70)
    assert unit.unavailability([1020, 1070]) == pytest.approx(
        after_first + fails * -np.expm1(-rate * np.array([0, 20]))
    )


def test_a_repair_that_outlasts_several_tests_agrees_with_a_simulation():
    unit = netrel.unit("x", {"weibull": {"shape": 2, "scale": 300}, "tested": 100, "repair": {"fixed": 250}})
    for row in netrel.simulate(unit, 200_000, seed=1, confidence=0.9999, at=[180, 420, 990]).at:
        for key in ("unavailability", "mean_unavailability", "expected_failures"):
            low, high = getattr(row, f"{key}_interval")
            assert low < getattr(row, f"exact_{key}") < high


def test_a_first_test_that_comes_after_several_intervals():
    unit = netrel.unit("x", {"rate": 1e-3, "tested": {"every": 100, "first": 350}})
    assert unit.unavailability([300, 350, 420]) == pytest.approx(-np.expm1([-0.3, -0.35, -0.07]), rel=1e-12)
    time_up = sum(-math.expm1(-1e-3 * length) for length in (350, *[100] * 500)) / 1e-3
    assert unit.mean_unavailability(50_350) == pytest.approx(1 - time_up / 50_350, rel=1e-8)
    assert netrel.summarize(netrel.parallel(unit, unit), 420).designs["design 1"].at[0].unreliability is None


def test_weekly_tests_for_ten_years_with_a_repair_that_has_a_long_tail():
    """In the long run, a cycle is a life, the wait for a test, and a repair. The life starts when that ends."""
    rate, every, repair = 2e-6, 168, stats.lognorm(1, scale=24)
    unit = netrel.unit("x", {"rate": rate, "tested": every, "repair": {"lognormal": {"median": 24, "sigma": 1}}})

    def tests_in_a_cycle(time):
        return math.ceil(time / every) + math.exp(-rate * (-time % every)) / -math.expm1(-rate * every)

    weeks = range(0, 400 * every, every)
    cycle = every * sum(integrate.quad(lambda x: repair.pdf(x) * tests_in_a_cycle(x), a, a + every)[0] for a in weeks)
    assert unit.long_run().unavailability == pytest.approx(1 - 1 / rate / cycle, rel=1e-6)
    assert netrel.parallel(unit, unit).mean_unavailability(87_600) == pytest.approx(
        netrel.parallel(unit, unit).long_run().unavailability, rel=2e-3
    )
