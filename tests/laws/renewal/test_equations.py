import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from scipy import integrate, stats
from support.renewals import with_gamma_life

import netrel
from netrel.errors import LimitError
from netrel.laws import lifetimes
from netrel.laws.renewal.equations import Renewal
from netrel.laws.replacement import Replaced

TIMES = [1e-9, 1e-3, 1, 39.99, 40, 40.01, 80.5, 300, 1000, 4000, 20_000]
DELAYED = 300 + 500 * math.gamma(1 + 1 / 0.7)


def check(unit, times, exact):
    down, failures = np.array([exact(t) for t in times]).T
    assert unit.unavailability(times) == pytest.approx(down, rel=3e-7, abs=0)
    assert unit.expected_failures(times) == pytest.approx(failures, rel=3e-7, abs=0)


@pytest.mark.parametrize(("shape", "scale"), [(3, 400), (1.13, 1000), (1, 1000), (0.5, 2000), (0.3, 3000), (20, 50)])
def test_a_fixed_repair_at_its_kinks_and_with_a_density_that_is_infinite_at_0(shape, scale):
    unit = netrel.unit("x", {"gamma": {"shape": shape, "scale": scale}, "repair": {"fixed": 40}})
    check(unit, TIMES, lambda t: with_gamma_life(shape, scale, t, fixed=40))


@pytest.mark.parametrize(("shape", "repair", "scale"), [(3, 0.1, 400), (0.5, 0.5, 2000), (30, 2, 30), (1, 30, 100)])
def test_a_repair_of_any_shape(shape, repair, scale):
    law = {"gamma": {"shape": shape, "scale": scale}, "repair": {"gamma": {"shape": repair, "scale": scale}}}
    check(netrel.unit("x", law), TIMES, lambda t: with_gamma_life(shape, scale, t, repair_shape=repair))


def test_a_repair_of_seconds_in_a_mission_of_decades():
    unit = netrel.unit("x", {"gamma": {"shape": 2, "scale": 50_000}, "repair": {"fixed": 0.001}})
    check(unit, [8760, 262_800], lambda t: with_gamma_life(2, 50_000, t, fixed=0.001))


def test_a_narrow_life_keeps_each_of_its_peaks():
    unit = netrel.unit("x", {"gamma": {"shape": 2500, "scale": 0.4}, "repair": {"fixed": 10}})
    check(unit, [1000, 2010, 10_100], lambda t: with_gamma_life(2500, 0.4, t, fixed=10))


def test_a_unit_that_is_nearly_always_down_keeps_the_digits_of_its_availability():
    unit = netrel.unit("x", {"weibull": {"shape": 2, "scale": 1}, "repair": 1e9})
    up = math.gamma(1.5)
    assert unit.availability(1e8) == pytest.approx(up / (up + 1e9), rel=3e-7)


@pytest.mark.parametrize(
    ("life", "repair", "means"),
    [
        ({"lognormal": {"median": 1000, "sigma": 2}}, {"fixed": 5}, (1000 * math.exp(2), 5)),
        ({"uniform": {"low": 500, "high": 1500}}, {"uniform": {"low": 5, "high": 15}}, (1000, 10)),
        ({"weibull": {"shape": 0.7, "scale": 500, "location": 300}}, {"normal": {"mean": 24, "std": 2}}, (DELAYED, 24)),
        ({"scipy": {"name": "expon", "scale": 800}}, {"scipy": {"name": "triang", "c": 0.5, "scale": 20}}, (800, 10)),
    ],
)
def test_it_nears_the_long_run_that_the_two_means_give(life, repair, means):
    unit, (up, down) = netrel.unit("x", life | {"repair": repair}), means
    assert unit.long_run().unavailability == pytest.approx(down / (up + down), rel=1e-9)
    assert unit.unavailability([3e9, 1e300]) == pytest.approx(down / (up + down), rel=3e-7)
    assert unit.expected_failures(1e13) == pytest.approx(1e13 / (up + down), rel=1e-6)


def test_far_into_the_early_tail_only_the_first_failure_counts():
    law = {"lognormal": {"median": 1000, "sigma": 0.2}, "repair": {"lognormal": {"median": 8, "sigma": 0.8}}}
    life, repair = stats.lognorm(0.2, scale=1000), stats.lognorm(0.8, scale=8)
    expected = integrate.quad(lambda u: life.pdf(u) * repair.sf(100 - u), 40, 100, epsabs=0, epsrel=1e-11)[0]
    assert expected < 1e-30 and netrel.unit("x", law).unavailability(100) == pytest.approx(expected, rel=1e-7, abs=0)


def test_replacing_a_constant_rate_changes_nothing():
    life, repair = lifetimes.exponential(mean=1000), lifetimes.exponential(mean=6)
    t = np.array([3, 499.9, 500, 500.1, 1777, 30_000])
    up, down, intensity = np.exp(Renewal(Replaced(life, Fraction(500)), repair).at(t))
    expected = 6 / 1006 * -np.expm1(-(1 / 1000 + 1 / 6) * t)
    assert down == pytest.approx(expected, rel=1e-7) and intensity == pytest.approx(up / 1000, rel=1e-7)


def on_a_grid(steps):
    """A replaced Weibull unit with a fixed repair, at t = 0, 25, … 2,000. Each life ends in the middle of a cell."""
    t = np.linspace(0, 2000, steps + 1)
    survival = np.exp(-(t // 500) * 0.5**2.5 - (t % 500 / 1000) ** 2.5)
    masses, delay, failures = -np.diff(survival), steps // 80, np.zeros(steps + 1)
    for i in range(1, steps + 1):
        before = failures[max(i - delay, 0) :: -1]
        failures[i] = 1 - survival[i] + masses[: len(before) - 1] @ (before[1:] + before[:-1]) / 2
    return failures[::delay]


def test_replacement_with_repair_against_a_grid():
    failures = (4 * on_a_grid(8000) - on_a_grid(4000)) / 3
    unit = netrel.unit("x", {"weibull": {"shape": 2.5, "scale": 1000}, "replaced": 500, "repair": {"fixed": 25}})
    t = np.arange(25, 2001, 25)
    assert unit.expected_failures(t) == pytest.approx(failures[1:], rel=3e-7)
    assert unit.unavailability(t) == pytest.approx(np.diff(failures), rel=3e-7)


def test_no_figure_depends_on_what_was_asked_before():
    laws = lifetimes.weibull(1.7, 900), lifetimes.lognormal(0.6, median=9)
    t, shared = np.geomspace(1, 1e5, 12), Renewal(*laws)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda x: shared.at(np.array([x]))[1][0], t[::-1]))
    assert found[::-1] == pytest.approx(Renewal(*laws).at(t)[1], rel=1e-14)


@pytest.mark.parametrize(
    ("law", "words"),
    [
        ({"gamma": {"shape": 0.05, "scale": 1000}, "repair": {"fixed": 40}}, "too irregular"),
        ({"weibull": {"shape": 0.5, "scale": 500, "location": 300}, "repair": 24}, "too suddenly"),
        ({"weibull": {"shape": 3, "scale": 1000}, "replaced": 10, "repair": 5}, "1,500 replacements"),
    ],
)
def test_what_cannot_be_followed_is_refused(law, words):
    with pytest.raises(LimitError, match=words):
        netrel.unit("x", law).unavailability(1e5)
