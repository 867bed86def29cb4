"""Whole verdicts on repaired designs: ordinary pairs, crossings to twelve digits, and large chains."""

import mpmath as mp
import numpy as np
import pytest
from support.trades import PAIRS, pair_of
from support.verdicts import SIGN, compare, held_to_the_oracle, leader_at

import netrel
from netrel.running import check_time
from netrel.verdicts import algebra, solved

OUT_OF_REACH = {"worn pair", "hot bearings"}  # ageing units that are repaired, and on standby


@pytest.mark.parametrize("pair", PAIRS, ids=" | ".join)
def test_an_ordinary_pair_is_proved_and_the_floating_point_curves_agree(pair):
    first, second = pair_of(*pair)
    found = netrel.compare(first, second)
    assert found.given_lifetimes.proved == (pair[1] not in OUT_OF_REACH)
    assert all(margin.proved for margin in found.at) and (found.long_run is None or found.long_run.proved)
    if found.long_run and abs(found.long_run.ratio - 1) > 1e-7:
        assert SIGN[found.long_run.verdict] == np.sign(found.long_run.ratio - 1)
    if found.given_lifetimes.proved:
        t = np.r_[np.geomspace(1e-3, 1e7, 200), np.outer(found.given_lifetimes.crossings, [0.9999, 1.0001]).ravel()]
        ours, theirs = first.cdf(t), second.cdf(t)
        is_clear = abs(theirs - ours) > 1e-9 * ours
        assert is_clear.any()
        assert [leader_at(found.given_lifetimes, x) for x in t[is_clear]] == list(np.sign(theirs - ours)[is_clear])


def test_a_pair_that_crosses_twice():
    units = {"x": {"rate": 0.3, "repair": 0.2}, "y": {"rate": 0.12, "repair": 2}, "p": {"reliability": 0.995}}
    found = held_to_the_oracle({"parallel": ["x", "x"]}, {"series": ["p", {"parallel": ["y", "y"]}]}, units)
    assert len(found.given_lifetimes.crossings) == 2


@pytest.mark.parametrize("backup", ["hand", {"series": ["operator", "hand", "operator"]}])
def test_a_fixed_backup_that_both_tested_designs_have_is_no_obstacle(backup):
    units = {
        "x": {"rate": 0.1, "tested": 2, "repair": 0.5},
        "y": {"rate": 0.3, "tested": {"every": 2, "first": 0.5}, "repair": 0.5},
        "hand": {"reliability": 0.9},
    }
    first, second = ({"parallel": ["x", other, backup]} for other in "yx")
    assert held_to_the_oracle(first, second, units, {"operator": {"reliability": 0.8}}).verdict == "second"


def test_birth_death_chains_of_hundreds_of_states_cross_where_mpmath_says():
    units = {"x": {"mtbf": 1000, "repair": 10}, "y": {"mtbf": 1100, "repair": 12}}
    first, second = (
        {"k_of_n": {"k": k, "count": 1000, "of": x, "crews": n}} for k, x, n in ((700, "x", 2), (720, "y", 3))
    )
    found = compare(first, second, units, budget=200).given_lifetimes
    assert found.proved and len(found.crossings) == 1
    with mp.workdps(30):
        for step in (1 - 1e-12, 1 + 1e-12):
            t = found.crossings[0] * step
            ours, theirs = failed_by(t, 300, 1000, 10, 2), failed_by(t, 280, 1100, 12, 3)
            assert leader_at(found, t) == mp.sign(theirs - ours)


def failed_by(t, spare, mtbf, mttr, crews):
    """Of 1,000 units, by uniformization at the rate 2, in integers that are scaled by 2²⁰⁰⁰."""
    scale, down = 2 * mtbf * mttr, np.arange(spare + 1).astype(object)
    onward, back = (1000 - down) * mttr, np.minimum(down, crews) * mtbf
    chances, failed, total = np.array([2**2000] + [0] * spare, object), 0, 0
    for k in range(900):
        total += failed * (2 * mp.mpf(t)) ** k / mp.factorial(k)
        failed += chances[-1] * onward[-1] // scale
        chances = (
            chances * (scale - onward - back) + np.r_[0, (chances * onward)[:-1]] + np.r_[(chances * back)[1:], 0]
        ) // scale
    return total


def test_a_proof_that_runs_out_of_time_says_so():
    units = {f"u{i}": {"mtbf": 1000 + 370 * i, "repair": 5 + i % 3} for i in range(13)}
    first, second = ({"k_of_n": {"k": 8, "of": list(units)[i : i + 11 + i]}} for i in (0, 1))
    found = compare(first, {"series": [second, second]}, units, budget=0).given_lifetimes
    assert not found.proved and "--budget" in found.reason


@pytest.fixture
def endless_floats(monkeypatch):
    """The curves of a comparison take for ever, as those of hundreds of tested units seem to."""

    def never_ends(*lives):
        while True:
            check_time()

    monkeypatch.setattr(solved, "time_marks", never_ends)
    monkeypatch.setattr(algebra, "_GRACE", 0.01)


def test_a_budget_cuts_short_the_search_in_floats(endless_floats):
    units = {"x": {"mtbf": 1000, "repair": 5}, "y": {"mtbf": 700, "repair": 1}}
    found = compare({"parallel": ["x", "x"]}, {"parallel": ["y", "y"]}, units, at=100, budget=0)
    assert (found.verdict, found.given_lifetimes.proved) == ("undecided", False)
    assert "is not proved: no proof was reached in 0 s" in str(found) and found.at[0].better == "second"


def test_a_proved_crossing_stands_if_there_is_no_time_to_measure_its_gaps(endless_floats):
    units = {"x": {"mtbf": 1000, "repair": 5}, "y": {"mtbf": 700, "repair": 1}}
    found = compare({"parallel": ["x", "x"]}, {"parallel": ["y", "y"]}, units, budget=2)
    record = found.to_dict()["given_lifetimes"]
    assert (record["verdict"], record["proved"], record["unreliability_at_crossings"]) == ("crossing", True, [None])
    assert [(x["leader"], x["largest_gap"]) for x in record["stretches"]] == [("first", None), ("second", None)]
    assert "A is more reliable until" in str(found) and "nan" not in str(found) and found.plot()
