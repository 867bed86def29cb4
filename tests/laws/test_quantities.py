"""Quantities as engineers write them, against the same values worked out by hand."""

import json
import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import netrel


def spec(unit, head=""):
    return f"{head}\nunits: {{x: {unit}}}\ndesigns: {{net: x}}"


@pytest.mark.parametrize(
    ("unit", "head", "t", "failed"),
    [
        ("{exponential: {rate: 1.5 * base}}", "parameters: {base: 120 FIT}", 1, -math.expm1(-1.8e-7)),
        ("{fit: 120}", "time_unit: years", 1, -math.expm1(-120e-9 * 8760)),
        ("{rate: 0.5% per 1000 h}", "time_unit: d", "1000 hours", -math.expm1(-0.005)),
        ("{rate: 1/2 year}", "", "2y", -math.expm1(-1)),
        ("{mtbf: 1/2 year}", "", "6 months", -math.expm1(-1)),
        ("{mtbf: 1,200,000 h}", "", 1.2e6, -math.expm1(-1)),
        ("{mtbf: 2/h}", "parameters: {h: 4}", 0.5, -math.expm1(-1)),
        ("{mtbf: (n-1) * 2}", "parameters: {n: 9, n-1: 2}", 4, -math.expm1(-1)),
        ("{mtbf: 5 cycles}", "time_unit: cycles", 5, -math.expm1(-1)),
        ("{afr: 1.5%}", "time_unit: weeks", "1 year", 0.015),
        ("{weibull: {shape: 2.5, b10: 3 years, location: 1 year}}", "mission: 36 months", None, 0.1),
        ("{lognormal: {median: 6 years, sigma: 0.5}}", "time_unit: min", "72 months", 0.5),
        ("{unreliability: 1e-12}", "", None, 1e-12),
        ("{availability: 99.99%}", "", None, 1e-4),
    ],
)
def test_a_law_as_its_datasheet_gives_it(unit, head, t, failed):
    assert netrel.loads(spec(unit, head))["net"].cdf(t) == pytest.approx(failed, rel=1e-12)


@pytest.mark.parametrize(
    ("unit", "head", "words"),
    [
        ("{mtbf: 120 FIT}", "", "must be a time, but '120 FIT' is a rate"),
        ("{rate: 5 years}", "", "must be a rate"),
        ("{weibull: {shape: 2 h, scale: 1}}", "", "must be a plain number"),
        ("{mtbf: 4 h}", "time_unit: cycles", "time_unit is 'cycles'"),
        ("{mtbf: 4 m}", "", "'m' is no unit"),
        ("{mtbf: 1 h + 2 FIT}", "", "two kinds"),
        ("{mtbf: 2 ** 3}", "", "finite number"),
        ("{mtbf: __import__('os')}", "", "neither a number nor a parameter"),
        ("{mtbf: 8,000 h}", "", "Write 8000 h"),
        ("{weibull: {shape: 2, b10: 5, location: 6}}", "", "later than the location"),
    ],
)
def test_a_quantity_that_does_not_fit_is_refused_with_its_line(unit, head, words):
    with pytest.raises(netrel.NetrelError, match=words.replace("*", ".")) as caught:
        netrel.loads(spec(unit, head))
    assert caught.value.line == 2


SUMS = st.recursive(
    st.integers(1, 99).map(lambda n: (str(n), Fraction(n))),
    lambda inner: st.tuples(inner, st.sampled_from("+*/"), inner).map(
        lambda x: (
            f"({x[0][0]} {x[1]} {x[2][0]})",
            {"+": x[0][1] + x[2][1], "*": x[0][1] * x[2][1], "/": x[0][1] / x[2][1]}[x[1]],
        )
    ),
    max_leaves=8,
)


@given(SUMS)
def test_arithmetic_is_exact(expression):
    text, value = expression
    assert netrel.loads(spec("any", f"parameters: {{p: {text} - 1 - 2 * 3}}")).parameters["p"] == value - 7


def test_rates_that_tie_are_proved_equal():
    found = netrel.compare(netrel.series({"afr": "10%"}, count=2), netrel.unit("y", {"afr": "19%"}))
    assert (found.verdict, found.given_lifetimes.proved) == ("equal", True)


def test_flags_take_quantities_lists_and_ranges(run):
    def times(*words):
        output = run(
            "eval", "s.yaml", "--json", "--at", *words, files={"s.yaml": spec("{mtbf: T}", "parameters: {T: 1y}")}
        )[1]
        return [row["t"] for row in json.loads(output)["designs"]["net"]["at"]]

    assert times("720,8760", "3d", "2", "years", "1,200,000") == [720, 8760, 72, 17520, 1.2e6]
    assert times("0..10:5", "1..2y") == [0, 5, 10, 8760, 17520]
    assert "Write 8760, or 8 760" in run("eval", "s.yaml", "--at", "8,760")[2]
    assert "bare number, so it is 2 h" in run("eval", "s.yaml", "--set", "T=2")[2]
    rows = json.loads(run("sweep", "s.yaml", "--over", "T=6months,1..2y", "--json")[1])["rows"]
    assert [row["mean"] for row in rows] == pytest.approx([4380, 8760, 17520])
