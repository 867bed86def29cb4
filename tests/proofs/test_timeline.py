import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.oracle import States, designs, parallel, series, vote
from support.references import LAWS
from support.verdicts import compare, leader_at, sign


@given(designs("xy", True, 6), designs("xy", True, 6), st.permutations([name for name in LAWS if name != "fisk"]))
def test_a_proof_over_time_is_not_contradicted_by_mpmath(a, b, laws):
    found = compare(a, b, {"x": LAWS[laws[0]][0], "y": LAWS[laws[1]][0]}, budget=1).given_lifetimes
    first, second = States(a), States(b)
    near = [t * factor for t in found.crossings if 1e-6 < t < 60 for factor in (1 - 1e-9, 1 + 1e-9)]
    with mp.workdps(150):
        for t in [*np.geomspace(1e-5, 20, 9).tolist(), *near] if found.proved else ():
            q = {kind: 1 - LAWS[law][1](mp.mpf(t)) for kind, law in zip("xy", laws)} | {None: mp.mpf(1) / 4}
            if abs(gap := first.exactly(q) - second.exactly(q)) > 1e-140:
                assert sign(gap) == leader_at(found, t)


def test_dominance_is_not_inherited_where_the_laws_make_the_designs_equal():
    result = compare(
        {"parallel": ["x", "y"]},
        "x",
        {"x": {"uniform": {"low": 2, "high": 3}}, "y": {"uniform": {"low": 0, "high": 1}}},
    )
    assert (result.any_lifetime.verdict, result.verdict, result.given_lifetimes.proved) == ("first", "equal", True)


def test_a_crossing_after_a_common_part_has_surely_failed_is_not_reported():
    units = {"x": {"exponential": {"rate": 1}}, "fuse": {"uniform": {"low": 0, "high": 0.5}}}
    result = compare({"series": ["fuse", vote(2, 3, "x")]}, {"series": ["fuse", "x"]}, units)
    assert (result.any_lifetime.verdict, result.verdict, result.given_lifetimes.proved) == ("crossing", "first", True)


def test_two_weibull_units_cross_where_the_closed_form_says():
    units = {"x": {"weibull": {"shape": 2, "scale": 10}}, "y": {"weibull": {"shape": 3, "scale": 20}}}
    found = compare("x", "y", units).given_lifetimes
    assert (found.proved, found.ahead_at_start, found.crossings) == (True, "second", [pytest.approx(80, rel=1e-14)])


def test_a_crossing_later_than_any_float_is_still_listed():
    units = {"x": {"weibull": {"shape": 0.001, "scale": 1}}}  # it reaches the crossing, 1 − q = 1e-10, at t = 23^1000
    found = compare(parallel(10**10, series(2, "x")), "x", units).given_lifetimes
    assert (found.verdict, found.proved, found.crossings) == ("crossing", True, [math.inf])
