"""Verdicts at sizes that no Markov chain reaches, and designs that are equal until some test."""

import networkx as nx
import pytest
from support.verdicts import compare, held_to_the_oracle
from support.wide import as_if_wide

import netrel
from netrel.proofs.coupling import COUPLED

CHANGES = [
    ({"rate": "1/2000", "repair": 8}, {"rate": "1/1999", "repair": 8}),
    ({"rate": "1/2000", "repair": 7}, {"rate": "1/2000", "repair": 8}),
    ({"rate": "1/2000", "tested": 10}, {"rate": "1/2000", "tested": 30}),
]


def verdicts(found):
    given = found.given_lifetimes
    return given.verdict, given.proved, given.method, found.long_run.verdict, found.long_run.proved


@pytest.mark.parametrize(("better", "worse"), CHANGES)
def test_one_better_unit_among_sixty_unlike_ones_is_proved_better(better, worse):
    others = [netrel.unit(f"u{i}", {"mtbf": 1000 + i, "repair": 10}) for i in range(59)]
    first, second = (netrel.k_of_n(50, netrel.unit("x", law), *others) for law in (better, worse))
    assert verdicts(netrel.compare(first, second)) == ("first", True, COUPLED, "first", True)


@pytest.mark.parametrize(("better", "worse"), CHANGES)
def test_better_links_are_proved_better_in_a_graph_that_is_only_bounded(better, worse):
    with as_if_wide(2):
        grids = (
            netrel.from_networkx(nx.grid_2d_graph(4, 4), (0, 0), (3, 3), netrel.unit("x", x)) for x in (worse, better)
        )
        assert verdicts(netrel.compare(*grids, budget=3)) == ("second", True, COUPLED, "second", True)


def test_shared_units_are_paired_one_to_one():
    """With the better unit in both places, the pair is still a single point of failure."""
    good, poor = {"rate": 0.1, "repair": 1}, {"rate": 0.2, "repair": 1}
    found = held_to_the_oracle(
        {"parallel": ["s", "s"]}, {"parallel": ["t", "u"]}, {"x": good}, {"s": good, "t": poor, "u": poor}
    )
    assert found.verdict == "second"


@pytest.mark.parametrize("repair", [{}, {"repair": 0.25}])
def test_staggered_tests_are_equal_to_simultaneous_ones_until_the_first(repair):
    units = {
        "x": {"rate": 0.1, "tested": 2} | repair,
        "late": {"rate": 0.1, "tested": {"every": 2, "first": 1}} | repair,
    }
    found = held_to_the_oracle({"parallel": ["x", "x"]}, {"parallel": ["x", "late"]}, units, at=[0.5, 3])
    assert found.verdict == "second" and [(m.better, m.proved) for m in found.at] == [(None, True), ("second", True)]


@pytest.mark.parametrize("repair", [{}, {"repair": 0.25}])
def test_designs_that_are_spelt_differently_may_be_equal_until_the_first_test(repair):
    units = {
        "whole": {"rate": 0.1, "tested": 1},
        "stem": {"rate": 0.06, "tested": 0.5},
        "seat": {"rate": 0.04, "tested": 2},
    }
    stroked = {"parallel": {"count": 2, "of": {"series": ["stem", "seat"]}}}
    found = held_to_the_oracle(
        {"parallel": ["whole", "whole"]}, stroked, {name: law | repair for name, law in units.items()}
    )
    assert found.given_lifetimes.ahead_at_start == "second"


def test_a_longer_lived_spare_is_not_coupled_behind_a_switch_that_may_fail():
    """It may be alive for a change-over that fails, where a dead one is passed over."""
    units = {"main": {"rate": 1}, "good": {"rate": 20}, "poor": {"rate": 200}, "last": {"rate": 0.01}}
    first, second = ({"standby": {"of": ["main", x, "last"], "switch": 0.5, "dormant": 1}} for x in ("good", "poor"))
    assert compare(first, second, units).verdict != "first"
    held_to_the_oracle(first, second, units)


def test_a_standby_is_not_called_better_for_any_lives_than_a_design_of_other_units():
    units = {name: {"rate": 0.1} for name in ("big", "controller", "small")}
    other = {"series": ["controller", {"k_of_n": {"k": 3, "count": 4, "of": "small"}}]}
    assert compare({"standby": {"count": 2, "of": "big"}}, other, units).any_lifetime.verdict == "crossing"
