"""The long run in intervals, against the explicit chain and against closed forms."""

import mpmath as mp
import pytest
from support.explicit import Oracle
from support.mixed import loaded, mixed_spec
from support.verdicts import compare

import netrel
from netrel.laws.numbers import precision
from netrel.proofs.long_run.average import ORDER, Average
from netrel.solve.workspace import reduction_of

PAIR = {"parallel": ["x", "x"]}, {"parallel": ["y", "y"]}


def long_run(first, second, units):
    found = compare(first, second, units, budget=5).long_run
    return found.verdict, found.proved


def enclosure(network, bits):
    form, _, root = reduction_of(network._design).reduced
    with precision(192, ORDER + 2):
        found = Average(form, root, False)
        while found.panels and found.value.rel_accuracy_bits() < bits:
            found.narrow()
            yield found.value
    yield found.value


@pytest.mark.filterwarnings("ignore::netrel.NetrelWarning")
def test_every_interval_on_the_way_holds_the_average_of_the_explicit_chain():
    specs = [spec for spec in map(mixed_spec, range(100)) if loaded(spec)["A"]._design.tests]
    assert len(specs) > 8
    for spec in specs:
        expected = Oracle(spec, "A").long_run()[0]
        for value in enclosure(loaded(spec)["A"], 35) if expected else ():
            assert float(value.lower()) - 1e-13 <= expected <= float(value.upper()) + 1e-13


@pytest.mark.parametrize(
    "life",
    [
        {"weibull": {"shape": 0.7, "scale": 9}},
        {"weibull": {"shape": 2, "scale": 9, "location": 0.4}},
        {"gamma": {"shape": 2.5, "scale": 2}},
        {"lognormal": {"mu": 1, "sigma": 0.8}},
        {"normal": {"mean": 3, "std": 2}},
        {"uniform": {"low": 0.5, "high": 1.5}},
    ],
)
@pytest.mark.parametrize("upkeep", [{"repair": 0.5}, {"tested": 2}])
@pytest.mark.filterwarnings("ignore::netrel.NetrelWarning")
def test_every_built_in_distribution_is_enclosed(life, upkeep):
    network = netrel.parallel(netrel.unit("x", life | upkeep), count=2)
    *_, value = enclosure(network, 25)
    assert abs(float(value) / network.long_run().unavailability - 1) < 2e-7


@pytest.mark.parametrize(
    "units",
    [
        {"x": {"rate": 0.1, "tested": 2}, "y": {"rate": 0.2, "tested": 1}},
        {
            "x": {"rate": 0.1, "tested": 2, "repair": 0.5},
            "y": {"rate": 0.2, "tested": {"every": 1, "first": 0.3}, "repair": 0.25},
        },
        {
            "x": {"weibull": {"shape": 1.5, "scale": 8}, "repair": 2},
            "y": {"weibull": {"shape": 1.5, "scale": 4}, "repair": 1},
        },
    ],
)
def test_the_same_design_on_another_scale_of_time_is_proved_equal(units):
    assert long_run(*PAIR, units) == ("equal", True)


@pytest.mark.parametrize(("first", "expected"), [(0.5, "equal"), (0.25, "first")])
def test_so_is_one_with_too_many_terms_to_expand_unless_its_tests_are_staggered_otherwise(first, expected):
    def design(name, scale, first):
        units = {f"{name}{i}": {"rate": f"{(1000 + i**3) * 2 // scale}e-5", "tested": scale} for i in range(30)}
        units[name] = {"rate": 0.5 / scale, "tested": {"every": scale, "first": first * scale}}
        return {"series": [{"parallel": [name, other]} for other in units if other != name]}, units

    (a, ours), (b, theirs) = design("x", 1, 0.5), design("y", 2, first)
    assert long_run(a, b, ours | theirs) == (expected, True)


def test_two_tested_units_in_series_equal_one_with_both_rates():
    units = {name: {"rate": rate, "tested": 2} for name, rate in (("a", 0.1), ("b", 0.2), ("both", 0.3))}
    assert long_run({"series": ["a", "b"]}, "both", units) == ("equal", True)


def test_a_difference_in_the_twentieth_digit_is_no_tie():
    units = {"x": {"rate": "0.10000000000000000001", "tested": 2}, "y": {"rate": 0.2, "tested": 1}}
    assert long_run(*PAIR, units) == ("second", True)


def test_an_irrational_mean_is_placed_beside_the_nearest_decimals():
    with mp.workdps(40):
        below = mp.nstr(mp.floor(mp.gamma(1.5) * 10**25) / 10**25, 30)
    units = {"x": {"weibull": {"shape": 2, "scale": 1}, "repair": 1}, "y": {"mtbf": below, "repair": 1}}
    assert long_run(*PAIR, units) == ("first", True)


def test_a_pool_whose_members_never_fail_is_up_in_the_long_run():
    units = {"sure": {"reliability": 1}, "x": {"rate": 1, "repair": 1}}
    pool = {"k_of_n": {"k": 2, "count": {"table": {1: 0.5, 3: 0.5}}, "of": "sure", "load": 2}}
    found = compare({"series": ["x", pool]}, "x", units).long_run
    assert (found.verdict, found.proved, found.ratio) == ("second", True, pytest.approx(0.5 / 0.75))


@pytest.mark.parametrize(
    "part",
    [
        {"k_of_n": {"k": 2, "count": 4, "of": "kept", "crews": 1}},
        {"standby": {"count": 3, "of": "kept", "dormant": 0.5, "crews": 1}},
        {"standby": {"count": 2, "of": "bare", "switch": 0.9}},
        {"parallel": ["kept", "bare"]},
    ],
    ids=["crews", "repaired standby", "standby", "single units"],
)
def test_a_mean_over_a_mission_is_placed_beside_designs_a_millionth_better_and_worse(part):
    units = {"kept": {"rate": 0.3, "repair": 0.2}, "bare": {"rate": 0.1}}
    units["tested"] = {"rate": 0.01, "tested": {"every": 2, "first": 0.5}, "repair": 0.1}
    spec = {"mission": 3, "units": units, "shared": {}, "designs": {"A": {"series": [part, "tested"]}}}
    oracle = Oracle(spec, "A")
    mean = float(mp.quad(oracle.down_at, [0, 0.5, 1, 2.5, 3], method="gauss-legendre", maxdegree=3)) / 3
    for factor, expected in ((1 + 1e-6, "first"), (1 - 1e-6, "second")):
        units["steady"] = {"unavailability": mean * factor}
        spec["designs"]["B"] = "steady"
        found = netrel.compare(*loaded(spec).values()).over_mission
        assert (found.verdict, found.proved) == (expected, True)
