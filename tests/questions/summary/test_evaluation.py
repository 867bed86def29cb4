import json

import pytest
from support.oracle import SPECS
from support.showing import RAID, STATION


def test_eval_gives_the_documented_json(run):
    found = json.loads(run("eval", STATION, "--set", "n=1", "--json", "banks", "--at", "0", "1e9")[1])["designs"]
    assert list(found) == ["banks"]
    assert list(found["banks"]) == ["units", "mean", "std", "median", "b10", "at"]
    rate = pytest.approx(1 / 20000)
    first = {"t": 0, "reliability": 1, "unreliability": 0, "pdf": rate, "hazard": rate, "expected_failures": 0}
    assert found["banks"]["at"][0] == first
    fixed = json.loads(run("eval", SPECS / "backbone.yaml", "--json")[1])["designs"]["today"]
    assert (fixed["mean"], [row["t"] for row in fixed["at"]]) == (None, [None])


def test_infinity_is_a_string_and_nines_stay_visible(run):
    files = {"s.yaml": "units: {x: {scipy: {name: pareto, b: 0.5}}}\ndesigns: {net: x}"}
    assert json.loads(run("eval", "s.yaml", "--json", files=files)[1])["designs"]["net"]["mean"] == "inf"
    assert " 99.9999970% " in run("eval", "s.yaml", "--at", 1 + 6e-8)[1]


def test_the_formula(run):
    found = json.loads(run("eval", RAID, "raid10", "--formula", "--json")[1])["designs"]["raid10"]["formula"]
    assert found["polynomial"] == "16*disk^4 - 32*disk^5 + 24*disk^6 - 8*disk^7 + disk^8"
    assert [row["probability"] for row in found["signature"]] == ["0"] * 4 + ["8/35", "4/7", "6/7", "1", "1"]
