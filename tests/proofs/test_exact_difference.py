"""Pairs whose leading terms tie, which only exact arithmetic can settle."""

import mpmath as mp
import pytest
from support.verdicts import compare, held_to_the_oracle

UNITS = {
    "x": {"rate": 1},
    "y": {"rate": 2},
    "z": {"rate": 3},
    "r": {"rate": 0.3, "repair": 0.5},
    "p": {"reliability": 0.9},
}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"standby": ["y", "x"]}, {"parallel": ["x", "x"]}),  # the first failure of two, and then that of the other
        ({"standby": ["x", "z", "y"]}, {"standby": ["z", "y", "x"]}),
        ({"parallel": {"count": 2, "of": "x", "load": 1}}, {"standby": ["y", "y"]}),
    ],
)
def test_one_distribution_in_two_spellings_is_proved_equal(first, second):
    assert held_to_the_oracle(first, second, UNITS).verdict == "equal"


def test_an_irrational_slowest_rate_that_both_have_cancels():
    """Both end as the same repaired pair, times the same 0.9. They differ only in what dies sooner."""
    first, second = ({"parallel": [{"series": ["p", {"parallel": ["r", "r"]}]}, x]} for x in ("y", "z"))
    assert held_to_the_oracle(first, second, UNITS).verdict == "first"
    first, second = ({"series": [{"parallel": [{"series": ["p", "r"]}, "r"]}, q]} for q in ("p", "perfect"))
    assert held_to_the_oracle(first, second, UNITS).verdict == "second"


@pytest.mark.parametrize(("a", "crossings"), [("0.375", 0), ("0.375000000001", 0), ("0.374999999999", 2)])
def test_a_touch_is_told_from_a_near_miss_and_from_two_crossings(a, crossings):
    """With u = exp(−t), the survivals are u − u²/2 and 1/3 + (2a/3) u². For a = 3/8 they differ by (3u − 2)² / 12."""
    units = UNITS | {"half": {"reliability": 0.5}, "third": {"reliability": "1/3"}, "a": {"reliability": a}}
    first, second = {"series": ["half", {"standby": ["y", "x"]}]}, {"parallel": ["third", {"series": ["a", "y"]}]}
    found = compare(first, second, units).given_lifetimes
    assert (found.proved, found.ahead_at_start) == (True, "second")
    with mp.workdps(40):
        square = 0.5 + 2 * mp.mpf(a) / 3
        roots = [(1 + side * mp.sqrt(1 - 4 * square / 3)) / (2 * square) for side in (1, -1)[:crossings]]
        assert found.crossings == pytest.approx([float(-mp.log(u)) for u in roots], rel=1e-12)


def test_a_tie_of_irrational_rates_at_the_start_is_settled():
    units = {"x": {"rate": 0.1, "repair": 0.5}, "y": {"rate": 0.1, "repair": 0.7}}
    first, second = (
        {"k_of_n": {"k": 1, "count": 3, "of": x, "crews": n, "load": 1.5}} for x, n in (("x", 1), ("y", 2))
    )
    assert held_to_the_oracle(first, second, units).verdict == "second"
