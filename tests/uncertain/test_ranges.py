"""Verdicts over ranges, where closed forms say what is true; above all, where the ends would mislead."""

import pickle

import numpy as np
import pytest

import netrel


def verdict(parameters, units, first, second, top="mission: 1"):
    text = f"{top}\nparameters: {{{parameters}}}\nunits: {{{units}}}\ndesigns: {{a: {first}, b: {second}}}"
    return netrel.compare(*pickle.loads(pickle.dumps(list(netrel.loads(text).values())))).over_ranges


def outcome(found):
    return found.verdict, found.proved


@pytest.mark.parametrize(("high", "expected"), [(0.4999, "first"), (0.5001, "crossing")])
def test_one_input_in_both_designs_is_halved_up_to_where_they_cross(high, expected):
    found = verdict(
        f"q: {{between: [0.01, {high}]}}", "x: {unreliability: q}", "{k_of_n: {k: 2, count: 3, of: x}}", "x"
    )
    assert outcome(found) == (expected, True)
    assert expected == "first" or found.witnesses[0]["q"] < 0.5 < found.witnesses[1]["q"]


def test_a_narrow_dip_inside_a_range_is_found():
    """q (1 − q) passes this level only within 0.001 of a half."""
    units = "x: {unreliability: q}, y: {reliability: q}, level: {unreliability: 0.249999}"
    found = verdict("q: {between: [0.07, 0.81]}", units, "{parallel: [x, y]}", "level")
    assert outcome(found) == ("crossing", True) and abs(found.witnesses[1]["q"] - 0.5) < 0.001


@pytest.mark.parametrize("number", ["q * (1 - q)", "square"])
def test_a_number_that_is_worst_inside_its_range_proves_nothing(number):
    parameters = "q: {between: [0.07, 0.81]}, rest: 1 - q, square: q * rest"
    found = verdict(parameters, f"x: {{unreliability: {number}}}, level: {{unreliability: 0.2499999999}}", "x", "level")
    assert not found.proved or found.verdict == "crossing"


@pytest.mark.parametrize(("level", "expected"), [(1.0001, "first"), (0.9999, "crossing")])
def test_a_beta_factor_helps_a_series_and_harms_a_parallel(level, expected):
    beta = np.linspace(0, 0.3, 1001)
    in_series, in_parallel = np.exp(-0.05 * (2 - beta)), np.exp(-0.5 * beta) * (1 - np.expm1(-0.5 * (1 - beta)) ** 2)
    units = (
        f"x: {{rate: 0.05}}, y: {{rate: 0.5}}, level: {{unreliability: {level * (1 - in_series * in_parallel).max()}}}"
    )
    blocks = "{series: {count: 2, of: x, common_cause: b}}, {parallel: {count: 2, of: y, common_cause: b}}"
    assert outcome(verdict("b: {between: [0, 0.3]}", units, f"{{series: [{blocks}]}}", "level")) == (expected, True)


@pytest.mark.parametrize(
    ("top", "unit", "block"),
    [
        ("", "{rate: p / 100, repair: q}", "{parallel: [x, x]}"),
        ("", "{weibull: {shape: 2, scale: 100 / p}, repair: {fixed: q}}", "{parallel: [x, x]}"),
        ("", "{rate: p / 100, repair: q}", "{k_of_n: {k: 2, count: 3, of: x, crews: 1}}"),
        ("mission: 50\nmeasure: reliability", "{rate: p / 100, repair: q}", "{parallel: [x, x]}"),
        (
            "mission: 50",
            "{rate: p / 1000, tested: 25, repair: 1}",
            "{parallel: {count: 2, of: x, common_cause: q / 10}}",
        ),
        ("mission: 5", "{weibull: {shape: 3 / p, scale: 100 / q}}", "{parallel: [x, x]}"),
        ("mission: 5", "{rate: p / 100}", "{standby: {of: [x, x], switch: 1 - q / 10}}"),
    ],
)
def test_a_rival_just_past_the_worst_corner_loses_everywhere(top, unit, block):
    """The rival is the design itself, at fixed values a little past that corner, or a little short of it."""
    parameters = "p: {between: [1, 2]}, q: {between: [1, 2]}, r: %s"
    units = f"x: {unit}, y: {unit.replace(' p', ' r').replace(' q', ' r')}"
    rival = block.replace("x", "y").replace(" q", " r")
    assert outcome(verdict(parameters % 2.05, units, block, rival, top)) == ("first", True)
    assert outcome(verdict(parameters % 1.95, units, rival, block, top)) == ("crossing", True)


def test_what_both_have_in_series_does_not_hide_a_small_lead():
    units = "feed: {unreliability: f}, x: {unreliability: q}, y: {unreliability: 1e-7}"
    parameters = "f: {between: [0.01, 0.5]}, q: {between: [1e-5, 1e-4]}"
    assert outcome(verdict(parameters, units, "{series: [feed, {parallel: [x, x]}]}", "{series: [y, feed]}")) == (
        "first",
        True,
    )


def test_a_verdict_for_any_lives_covers_a_range_from_zero():
    assert outcome(verdict("q: {between: [0, 1]}", "x: {unreliability: q}", "x", "{parallel: [x, x]}")) == (
        "second",
        True,
    )


@pytest.mark.parametrize(
    ("top", "unit"),
    [
        ("mission: p", "{rate: 0.01}"),
        ("mission: 9", "{rate: 0.01 * exp(0.0001 / (p - 1.337))}"),
        ("mission: 9", "{rate: 0.01, tested: p}"),
        ("mission: 9", "{rate: 0.01, tested: 3, repair: p / 10}"),
        ("", "{weibull: {shape: p, scale: 99}, repair: 1}"),
    ],
)
def test_where_no_end_is_known_to_be_the_worse_it_is_only_seen(top, unit):
    good = "{rate: 1e-9" + (", tested: 1" if "tested" in unit else ", repair: 1" if "repair" in unit else "") + "}"
    found = verdict("p: {between: [1, 3]}", f"x: {unit}, good: {good}", "x", "good", top)
    assert outcome(found) == ("second", False) and found.reason


def test_other_inputs_are_no_ranges():
    assert verdict("q: {median: 0.1, error_factor: 2}", "x: {unreliability: q}", "x", "{parallel: [x, x]}") is None


@pytest.mark.parametrize("unit", ["{rate: r, tested: 1, repair: 0.01}", "{rate: r, repair: 0.01}", "{rate: r}"])
def test_a_design_that_contains_the_other_needs_no_halving(unit):
    parameters = "r: {between: [1e-6, 1e-3]}, b: {between: [0.02, 0.1]}, c: {between: [0.02, 0.1]}"
    pair, vote = "{parallel: {count: 2, of: x, common_cause: b}}", "{k_of_n: {k: 2, count: 3, of: x, common_cause: %s}}"
    found = verdict(parameters, f"x: {unit}", pair, vote % "b")
    assert outcome(found) == ("first", True) and not found.strict
    assert outcome(verdict(parameters, f"x: {unit}", pair, vote % "c")) == ("crossing", True)


def test_a_design_that_was_built_on_in_python_proves_nothing():
    spec = netrel.loads("""
    parameters: {q: {between: [0.01, 0.9]}}
    units: {x: {unreliability: q}}
    designs: {vote: {k_of_n: {k: 2, count: 3, of: x}}, one: x}""")
    for built in (spec["vote"].named("mine"), netrel.series(spec["vote"], netrel.perfect)):
        assert outcome(netrel.compare(built, spec["one"]).over_ranges) == ("undecided", False)


@pytest.mark.parametrize("missions", [("mission: 1", "mission: 100"), ("", "mission: 100")])
def test_designs_with_unlike_missions_are_taken_at_one_time(missions):
    first = "parameters: {r: {between: [2e-3, 9e-3]}}\nunits: {x: {rate: r}}\ndesigns: {a: x}"
    texts = (f"{top}\n{rest}" for top, rest in zip(missions, (first, "units: {y: {rate: 1e-3}}\ndesigns: {b: y}")))
    found = netrel.compare(*(next(iter(netrel.loads(text).values())) for text in texts))
    assert outcome(found.over_ranges) == ("second", True) and found.over_ranges.t == found.at[0].t
