"""What is proved where the whole of time is out of reach."""

import json

import pytest
from support.verdicts import compare

TIED = """
mission: 10
units:
  x: {rate: 0.1, tested: 2}
  y: {rate: 0.1, tested: {every: 2, first: 1}}
  spare: {rate: 0.1}
designs: {A: {parallel: [spare, x]}, B: {parallel: [spare, y]}}
"""


def test_the_order_up_to_the_mission_is_proved_and_said(run):
    text = run("compare", "s.yaml", files={"s.yaml": TIED})[1]
    assert (
        "B is never less reliable than A, and at some times more (proved up to t = 10; not proved after that: " in text
    )
    pair = json.loads(run("compare", "s.yaml", "--json")[1])["pairs"][0]
    assert (pair["given_lifetimes"]["proved"], pair["given_lifetimes"]["proved_until"]) == (False, 10)
    assert [(row["better"], row["proved"]) for row in pair["at"]] == [("second", True)]


def test_a_standby_of_ageing_units_is_ordered_at_each_asked_time():
    units = {"w": {"weibull": {"shape": 2, "scale": 10}}}
    found = compare({"parallel": {"count": 3, "of": "w"}}, {"standby": {"count": 2, "of": "w"}}, units, at=[2, 15])
    assert not found.given_lifetimes.proved and "That order is proved." in str(found)
    assert [(margin.better, margin.proved) for margin in found.at] == [("first", True), ("second", True)]


def test_a_vote_of_unbounded_size_is_ordered_at_an_asked_time():
    units = {"x": {"rate": 0.1, "repair": 1}}
    found = compare(
        {"parallel": {"count": {"poisson": {"mu": 3}}, "of": "x"}}, {"parallel": ["x", "x"]}, units, at=[0.1, 100]
    )
    assert [(margin.better, margin.proved) for margin in found.at] == [("second", True), ("first", True)]


@pytest.mark.parametrize("t", [1, 3])
def test_no_order_is_proved_once_a_common_part_has_surely_failed(t):
    units = {"u": {"uniform": {"low": 0, "high": 1}}, "x": {"rate": 0.1}, "w": {"weibull": {"shape": 2, "scale": 8}}}
    found = compare(*({"series": [{"standby": ["u", "u"]}, x]} for x in "xw"), units, at=t, budget=3)
    assert not found.given_lifetimes.proved and found.at[0].better == ("second" if t == 1 else None)


def test_scipys_values_alone_prove_nothing():
    units = {"s": {"scipy": {"name": "fisk", "c": 3, "scale": 10}}, "x": {"rate": 0.05}}
    found = compare("s", "x", units, at=2)
    assert (found.at[0].better, found.at[0].proved) == ("first", False)
