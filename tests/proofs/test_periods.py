import mpmath as mp
import pytest
from support.explicit import Oracle
from support.verdicts import compare, held_to_the_oracle, leader_at, sign


def test_every_crossing_of_two_sawtooth_curves_is_listed():
    """1-out-of-2 against 2-out-of-3 that is tested three times as often. Each is new after every test."""
    units = {"y": {"rate": "0.02", "tested": 3}, "q": {"rate": "0.0195", "tested": 1}}
    found = compare({"parallel": ["y", "y"]}, {"k_of_n": {"k": 2, "count": 3, "of": "q"}}, units).given_lifetimes

    def gap(t):
        def pair(age):
            return 1 - mp.expm1(-mp.mpf("0.02") * age) ** 2

        def vote(age):
            return 3 * (s := mp.exp(-mp.mpf("0.0195") * age)) ** 2 - 2 * s**3

        t = mp.mpf(t)
        return mp.sign(pair(3) ** (mp.floor(t / 3)) * pair(t % 3) - vote(1) ** (mp.floor(t)) * vote(t % 1)) if t else 0

    assert found.proved and len(found.crossings) > 20
    with mp.workdps(40):
        around = [x * step for x in found.crossings for step in (1 - 1e-12, 1 + 1e-12)]
        assert all(leader_at(found, t) == gap(t) for t in [*around, *(n / 20 for n in range(1, 4000)), 1e9])


def test_a_gain_of_a_billionth_in_each_period_is_proved_for_ever():
    units = {name: {"rate": 0.05, "tested": 2, "repair": time} for name, time in (("x", 0.25), ("y", 0.25000001))}
    assert held_to_the_oracle({"parallel": ["x", "x"]}, {"parallel": ["y", "y"]}, units).verdict == "first"


def test_curves_that_touch_at_every_test_do_not_cross():
    """The cumulative hazards are (t / 10)² and 0.02 t in each interval of 2."""
    units = {"w": {"weibull": {"shape": 2, "scale": 10}, "tested": 2}, "x": {"rate": 0.02}}
    found = compare("w", "x", units, at=[1, 2])
    assert (found.verdict, found.given_lifetimes.proved) == ("first", True)
    assert [(m.better, m.proved) for m in found.at] == [("first", True), (None, True)]


def test_a_hair_from_touching_is_no_touch():
    units = {"w": {"weibull": {"shape": 2, "scale": 10}, "tested": 2}, "x": {"rate": "0.02 - 1e-25"}}
    found = compare("w", "x", units, at=[2], budget=1)
    assert not (found.given_lifetimes.proved and found.verdict == "first")
    assert (found.at[0].better, found.at[0].proved) == (None, False)


def pairs_tested_from(ours, theirs, **more):
    """Two like pairs of units that are tested every 2, from these times."""
    names = {first: f"u{i}" for i, first in enumerate({*ours, *theirs})}
    units = {name: {"rate": 0.1, "tested": {"every": 2, "first": first}, **more} for first, name in names.items()}
    return *({"parallel": [names[first] for first in own]} for own in (ours, theirs)), units


@pytest.mark.parametrize("more", [{}, {"repair": 0.05}], ids=["touching", "nearly touching"])
def test_an_earlier_first_test_is_proved_to_be_better_for_ever(more):
    found = held_to_the_oracle(*pairs_tested_from([2, 2], [1, 1], **more))
    assert found.verdict == "second" and "B is never less reliable than A, and at some times more" in str(found)


def test_designs_that_cross_in_every_period_are_proved_as_far_as_was_asked():
    """Each is new after every test. So they tie when their intervals so far are the same in another order."""
    *designs, units = pairs_tested_from([0.5, 0.5], [1, 1])
    found = compare(*designs, units, at=[7, 7.5])
    given = found.given_lifetimes
    assert [(m.better, m.proved) for m in found.at] == [("first", True), (None, True)]
    assert (given.proved, given.proved_until, given.ahead_at_start) == (False, 7.5, "first")
    assert "cross in every period" in given.reason and given.stretches[-1].end == 7.5
    assert "A is more reliable until t = 1.5, and the lead changes hands 6 times (proved up to t = 7.5; " in str(found)
    ours, theirs = (Oracle({"units": units, "shared": {}, "designs": {"A": x}}, "A") for x in designs)
    around = [x * step for x in given.crossings if x < 7.4 for step in (1 - 1e-12, 1 + 1e-12)]
    assert len(around) == 12
    assert all(leader_at(given, t) == sign(theirs.failed_by(t) - ours.failed_by(t)) for t in around)


def test_endless_crossings_that_no_grid_would_show_are_still_the_verdict():
    """The later first test is behind except where the two tie, and there a fixed unit in the other puts it ahead."""
    first, second, units = pairs_tested_from([2, 2], [1, 1])
    found = compare(first, {"series": [second, "fixed"]}, units | {"fixed": {"unreliability": 1e-6}}).given_lifetimes
    assert (found.verdict, found.proved) == ("crossing", False) and found.proved_until >= 4
    assert found.crossings[:3] == pytest.approx([1, 3, 3], abs=1e-3)


def test_a_crossing_exactly_at_a_test_is_listed():
    """The cumulative hazards are 2 × 0.04 + 0.08 = 0.16 each at t = 4, and only there do they change places."""
    units = {
        "w": {"weibull": {"shape": 2, "scale": 10}, "tested": 2},
        "x": {"rate": 0.02},
        "v": {"weibull": {"shape": 2, "scale": 10}},
    }
    found = compare({"series": ["w", "x"]}, "v", units).given_lifetimes
    assert (found.proved, found.ahead_at_start, found.crossings) == (True, "second", [4])


@pytest.mark.parametrize("unreliability", [0.05, 0.002, 1e-6])
def test_staggered_tests_that_are_moved_are_ordered_only_if_the_gap_lasts(unreliability):
    """The chains remember their start, so the lead in one period is not quite that in the next."""
    first, second, units = pairs_tested_from([0.5, 2], [1.5, 2])
    designs = first, {"series": [second, "fixed"]}, units | {"fixed": {"unreliability": unreliability}}
    if unreliability > 0.01:
        assert held_to_the_oracle(*designs).verdict == "first"
    else:
        assert not compare(*designs, budget=3).given_lifetimes.proved


@pytest.mark.parametrize("life", [{"gamma": {"shape": 2, "scale": 9}}, {"lognormal": {"mu": 3, "sigma": 1}}])
def test_a_tested_unit_of_another_distribution_is_compared_from_its_start(life):
    found = compare("w", "x", {"w": life | {"tested": 2}, "x": {"rate": 0.1}}).given_lifetimes
    assert (found.verdict, found.proved) == ("first", True)
