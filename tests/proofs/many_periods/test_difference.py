"""Tested designs that stay close for many periods, or for ever, against all their states in mpmath."""

import os
from fractions import Fraction

import pytest
from support.late_periods import Vote, lead, survivors
from support.oracle import load
from support.verdicts import compare, leader_at

from netrel.proofs.many_periods.difference import ManyPeriods
from netrel.proofs.prover import Prover
from netrel.proofs.timeline import with_intervals, with_laws
from netrel.solve.dispatch import reduced_life

PHASES = 0, 0.125, 0.5, 0.875, 1.25, 1.5, 1.875
PERIODS = 0, 1, 2, 5, 17, 60, 200, 700, 2500, 10**4, 10**5, 10**7, 10**10, 10**14
TIMES = [2 * n + Fraction(phase) for n in PERIODS for phase in PHASES]
SLOW, SAME, HAND = {"rate": 0.002}, {"rate": 0.02}, {"unreliability": 0.1}
OFTEN, SELDOM = {"rate": 0.021, "tested": 1}, {"rate": 0.02, "tested": {"every": 2, "first": 0.5}}


def as_spec(*votes):
    names = {str(unit): f"u{i}" for i, unit in enumerate(unit for _, units in votes for unit in units)}
    designs = [{"k_of_n": {"k": k, "of": [names[str(unit)] for unit in units]}} for k, units in votes]
    return *designs, {names[str(unit)]: unit for _, units in votes for unit in units}


def checked(first, second):
    """The finding, once what it claims as proved has been held to the oracle."""
    found, oracles = compare(*as_spec(first, second), budget=4).given_lifetimes, (Vote(*first), Vote(*second))
    until = float("inf") if found.proved else found.proved_until or 0
    ends = [*found.crossings[:3], *found.crossings[-3:]]
    for t in [*TIMES, *(x * step for x in ends for step in (1 - 1e-12, 1 + 1e-12))]:
        if t <= until and (sign := lead(*oracles, t)):
            assert leader_at(found, t) == sign, t
    if "for ever" in (found.reason or ""):
        assert {lead(*oracles, 2 * 10**14 + Fraction(n, 32)) for n in range(64)} >= {1, -1}
    return found


@pytest.mark.parametrize(
    ("k", "common"),
    [
        (1, [SLOW]),
        (1, [SAME]),
        (1, [HAND, SLOW]),
        (1, [SLOW, SLOW]),
        (2, [SLOW, SLOW]),
        (1, [{"rate": 0.02, "repair": 1}]),
    ],
    ids=["never repaired", "a repeated root", "a fixed backup", "two survivors", "a vote", "a repaired survivor"],
)
def test_designs_that_end_on_the_same_survivor_are_proved_for_all_time(k, common):
    found = checked((k, [*common, OFTEN]), (k, [*common, SELDOM]))
    assert found.proved and found.crossings


def test_a_lead_of_a_billionth_is_followed_to_a_crossing_after_many_periods():
    """Each is new after every test, but for the fixed unit. So they cross just once."""
    ours = 2, [{"rate": 0.1, "tested": 2}, {"rate": 0.3, "tested": 2}, {"unreliability": 0.01}]
    theirs = 2, [{"rate": 0.0999999999, "tested": 2}, {"rate": 0.3, "tested": 2}, {"unreliability": 0.01001}]
    found = checked(ours, theirs)
    assert found.proved and found.crossings[-1] > 1e5


def test_designs_whose_limits_cross_in_every_period_are_said_to():
    found = checked((1, [SLOW, {"rate": 0.02, "tested": 2}]), (1, [SLOW, SELDOM]))
    assert (found.verdict, found.proved) == ("crossing", False)
    assert "cross in every period" in found.reason and found.proved_until > found.crossings[0]


@pytest.mark.parametrize("seed", range(*map(int, os.environ.get("NETREL_SEEDS", "0:12").split(":"))))
def test_seeded_pairs_with_common_survivors_agree_with_all_their_states(seed):
    checked(*survivors(seed))


def test_no_range_of_periods_is_passed_over_if_the_other_sign_occurs_in_it():
    """Late in life these cross in neighbouring periods. Ranges that touch those are refused, and the others are not."""
    first, second = (1, [SLOW, {"rate": 0.02, "tested": 1}]), (1, [{"rate": 0.0020001}, {"rate": 0.02, "tested": 0.5}])
    crossings = checked(first, second).crossings
    *designs, units = as_spec(first, second)
    reduced = (reduced_life(x._design) for x in load(dict(zip("AB", designs)), units).values())
    many = ManyPeriods(with_intervals(with_laws(*reduced, 1, 2), Prover().lives).core())
    many.settled(1, Fraction(2))  # that ends its patience
    early, late = (Fraction(round(x)) for x in (crossings[1], crossings[-1]))
    assert early > 1000 and many.holds(-1, early - 500, early - 10) and many.holds(1, late + 10, late + 500)
    assert not any(many.holds(sign, early - 500, early + 2) for sign in (1, -1))
    assert not any(many.holds(sign, late - 2, late + 500) for sign in (1, -1))
