import json
import math
from fractions import Fraction

import jsonschema
import pytest
import yaml

import netrel


def spec(parameter, unit="{rate: p}"):
    return f"units: {{x: {unit}}}\nparameters:\n  p: {parameter}\ndesigns: {{d: x}}"


@pytest.mark.parametrize(
    ("parameter", "point"),
    [
        ("{median: 120 FIT, error_factor: 3}", "120e-9"),
        ("{mean: 2/year, error_factor: 10}", "2/8760"),
        ("{between: [0, 10%]}", "0.05"),
        ("{failures: 0, exposure: 100 * 2 years}", "1/3504000"),
        ("{failures: 2, demands: 400}", "5/802"),
        ("{normal: {mean: 3, std: 0.1}}", "3"),
        ("{gamma: {shape: 2, scale: 5 FIT}}", "1e-8"),
        ("{beta: {a: 1, b: 3}}", "1/4"),
        ("{histogram: {edges: [0, 1, 5], weights: [3, 1]}}", "9/8"),
    ],
)
def test_point_values(parameter, point):
    assert netrel.loads(spec(parameter)).parameters["p"] == Fraction(point)
    jsonschema.validate(yaml.safe_load(spec(parameter)), netrel.schema())


@pytest.mark.parametrize(
    ("parameter", "words"),
    [
        ("{median: 1, error_factor: 0.5}", "95th percentile"),
        ("{between: [10%, 2%]}", "reversed"),
        ("{between: [1, 3 years]}", "Give each its unit"),
        ("{between: [1, 2, 3]}", "two ends"),
        ("{failures: 5, demands: 4}", "more failures"),
        ("{failures: 1.5, exposure: 9}", "whole number"),
        ("{failures: 1, exposure: 9/h}", "must be a time"),
        ("{median: 1}", "Write it like"),
        ("{median: 1, mean: 2, error_factor: 3}", "exactly one"),
        ("{min: 1, max: 2}", "between"),
        ("{histogram: {edges: [2, 1], weights: [1]}}", "must rise"),
    ],
)
def test_bad_input_gets_its_line_and_cure(run, parameter, words):
    status, _, error = run("eval", "s.yaml", files={"s.yaml": spec(parameter)})
    assert status == 2 and "s.yaml:3:" in error and words in error


def test_an_uncertain_number_needs_a_name_and_plain_numbers():
    with pytest.raises(netrel.NetrelError, match="under `parameters`"):
        netrel.loads(spec("1", "{rate: {median: 1, error_factor: 3}}"))
    with pytest.raises(netrel.NetrelError, match="uncertain too"):
        netrel.loads(spec("{between: [1, 2]}\n  q: {median: p, error_factor: 3}"))


@pytest.mark.parametrize("command", ["eval", "importance", "cuts", "simulate --runs 100"])
def test_other_commands_say_that_they_used_point_values(run, command):
    name, *flags = command.split()
    files = {"s.yaml": spec("{between: [1, 2]}\n  twice: 2 * p\n  unused: {between: [1, 2]}", "{rate: twice}")}
    assert "\np is uncertain, and its point value is used." in run(name, "s.yaml", *flags, files=files)[1]
    assert json.loads(run(name, "s.yaml", *flags, "--json")[1])["point_values"] == ["p"]
    assert "uncertain" not in run(name, "s.yaml", *flags, "--set", "p=1")[1]


def test_a_swept_input_is_not_at_its_point():
    assert "uncertain" not in str(netrel.sweep(netrel.loads(spec("{between: [1, 2]}")), {"p": [1, 2]}))


def test_exp_and_ln_keep_the_digits_of_a_small_probability():
    found = netrel.loads(spec("1 - exp(-1e-70)\n  q: ln(2) * 3", "{unreliability: p}")).parameters
    assert float(found["p"]) == 1e-70 and float(found["q"]) == pytest.approx(3 * math.log(2), rel=1e-15)
