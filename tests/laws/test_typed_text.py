"""Text that looks like arithmetic is read as it was meant, or refused with the way to write it."""

import json
from fractions import Fraction

import pytest

import netrel


def value_of(text, more=""):
    return netrel.loads(f"parameters: {{n: 5, {more} p: '{text}'}}\ndesigns: {{d: perfect}}").parameters["p"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("90-day", 2160),
        ("5‑year", 43800),
        ("n-day", 120),
        ("2 * 1.5-year", 26280),
        ("2.5×10-6/h", "2.5e-6"),
        ("2.5 x 10–6 /h", "2.5e-6"),
        ("2.5·10⁻⁶ h⁻¹", "2.5e-6"),
        ("2.5*10^(-6) h-1", "2.5e-6"),
        ("2.5 10-6/h", "2.5e-6"),
        ("10^5 h", 100000),
        ("3 per 10⁶ h", "3e-6"),
        ("3 per 2×10^6 h", "1.5e-6"),
        ("12 failures per million hours", "12e-6"),
        ("8.76 f/yr", "1e-3"),
        ("1.2M hours", 1200000),
        ("1.2 million hours", 1200000),
        ("500k h", 500000),
        ("50 khrs", 50000),
        ("20 ppm", "2e-5"),
        ("4 nines", "0.9999"),
        ("Five-nines", "0.99999"),
        ("n-3", 2),
        ("n*10-6", 44),
        ("1-0.999", "0.001"),
        ("1-99.9%", "0.001"),
        ("1-1e-5", "0.99999"),
        ("1-2e-5", "0.99998"),
        ("10-2/n", "9.6"),
        ("8760-24", 8736),
        ("10 - 6", 4),
        ("1 year-1 day", 8736),
        ("1 year - day", 8736),
        ("1/24/365", "1/8760"),
    ],
)
def test_a_number_is_read_as_it_was_meant(text, expected):
    assert value_of(text) == Fraction(expected)


def test_a_declared_name_wins_over_a_unit_and_a_multiplier():
    assert (value_of("90-day", "day: 2,"), value_of("3*k-1", "k: 2,")) == (88, 5)
    with pytest.raises(netrel.NetrelError, match=r"Write \* before k"):
        value_of("3k", "k: 2,")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2024-03-05", "a date"),
        ("2030-01", "a date"),
        ("5/3/2024", "a date"),
        ("2.5*10-6", "write 2.5e-6"),
        ("10-6/h", "write 1e-6"),
        ("3 per 106 h", "write 1e6"),
        ("1.2×106 h", "write 1e6"),
        ("3-5 years", "a range"),
        ("2-3%", "a range"),
        ("90 - day", "as in 90 day"),
        ("18M", "months or a million"),
        ("3.5 nines", "99.95%"),
        ("1,5 years", "Write 1.5"),
    ],
)
def test_what_could_be_misread_is_refused_with_its_cure(text, words):
    with pytest.raises(netrel.NetrelError, match=words) as caught:
        value_of(text)
    assert caught.value.line == 1


def test_a_bare_power_of_ten_that_may_be_a_subtraction_is_questioned():
    with pytest.warns(netrel.NetrelWarning, match="write 1e-6"):
        assert value_of("10-6") == 4


def test_nines_are_no_chance_of_failure():
    assert netrel.unit("x", {"availability": "3 nines"}).cdf() == pytest.approx(1e-3)
    with pytest.raises(netrel.NetrelError, match="no unavailability"):
        netrel.unit("x", {"unavailability": "3 nines"})


def test_flags(run):
    files = {"s.yaml": "parameters: {T: 1y}\nunits: {x: {mtbf: T}}\ndesigns: {net: x}"}
    _, output, error = run("eval", "s.yaml", "--json", "--at", "5-year", "1.2M", "hours", "1y,2y", files=files)
    assert [row["t"] for row in json.loads(output)["designs"]["net"]["at"]] == [43800, 1.2e6, 8760, 17520]
    assert not error
    assert "write 1.5 years" in run("eval", "s.yaml", "--at", "1,5", "years")[2]
    assert "write 2.5 years" in run("sweep", "s.yaml", "--over", "T=2,5 years")[2]
    assert "like 3..5" in run("eval", "s.yaml", "--at", "3-5")[2]
    status, _, error = run("eval", "s.yaml", "--at", "1,2,5 years")
    assert status == 0 and "only the last value is in years" in error
