import math

import pytest
from support.oracle import SPECS, parallel, vote
from support.references import LAWS
from support.verdicts import compare

import netrel


def test_a_crossing_that_cannot_matter_is_listed_and_called_so():
    result = netrel.compare(*netrel.load(SPECS / "papers/binomial-sizes.yaml").values())
    assert str(result).startswith("A is better wherever it matters.")
    assert result.any_lifetime.unreliability_at_crossings[0] == pytest.approx(1.5e-58, rel=0.02, abs=0)
    assert [stretch.leader for stretch in result.any_lifetime.stretches] == ["second", "first", "second"]


def test_without_a_proof_the_numerical_answer_comes_with_its_reason():
    units = {"x": {"exponential": {"mean": 1}}}
    spent = compare(vote(2, 3, "x"), "x", units, budget=0).given_lifetimes
    assert (spent.verdict, spent.proved, spent.crossings) == ("crossing", False, [pytest.approx(math.log(2))])
    assert "budget" in spent.reason
    foreign = compare("x", "y", units | {"y": LAWS["fisk"][0]}).given_lifetimes
    assert not foreign.proved and "fisk" in foreign.reason
    assert compare(vote(1, 4, "x"), parallel(4, "x"), budget=0).verdict in ("equal", "undecided")


def test_one_name_with_two_laws_is_not_the_same_unit():
    old, new = (netrel.parallel(netrel.unit("x", p), count=2) for p in (0.9, 0.95))
    result = netrel.compare(old, new)
    assert (result.same_units, result.different_laws, result.verdict) == (False, ["x"], "second")
    assert "not built from the same units" in str(result)
