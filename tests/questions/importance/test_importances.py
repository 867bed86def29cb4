import math

import pytest
from support.oracle import SPECS, one, parallel, vote
from support.samples import BY_LENGTH

import netrel


def test_importance_in_the_textbook_systems():
    r, spec = 0.9, netrel.load(SPECS / "papers/simple-systems.yaml")
    pair, triple = (netrel.importance(spec[name]).birnbaum[:, 0] for name in ("three_and_pair", "two_and_triple"))
    assert pair == pytest.approx([2 * r**3 - r**4] * 3 + [r**3 - r**4] * 2, rel=1e-13)
    assert triple == pytest.approx([3 * r**2 - 3 * r**3 + r**4] * 2 + [r**2 - 2 * r**3 + r**4] * 3, rel=1e-13)
    assert [str(spec[name].polynomial()) for name in ("three_and_pair", "two_and_triple")] == [
        "2*unit^4 - unit^5",
        "3*unit^3 - 3*unit^4 + unit^5",
    ]


def test_importance_in_a_random_block_is_that_of_its_first_copy_and_the_total_is_the_derivative():
    found = netrel.importance(one(parallel({"poisson": {"mu": 2}}, "x"), x={"reliability": 0.75}))
    assert found.birnbaum[0, 0] == pytest.approx(math.expm1(0.5) / math.expm1(2) / 0.25)
    assert found.totals()[0]["birnbaum"] == pytest.approx(2 * math.exp(0.5) / math.expm1(2))


@pytest.mark.parametrize(
    "wrapped", [BY_LENGTH, vote(2, 2, BY_LENGTH), parallel({"table": {1: "1e-30", 2: f"0.{'9' * 30}"}}, BY_LENGTH)]
)
def test_a_link_that_fails_by_length_is_one_place(wrapped):
    found = netrel.importance(one(wrapped, x={"reliability": 0.9}, y={"reliability": 0.5}))
    whole = 1 - 0.5 * (1 - 0.9**4.3)
    factor = 1 if wrapped is BY_LENGTH else whole if "k_of_n" in wrapped else 1 - whole
    slopes = dict(zip((place.split("/")[-2] for place in found.places), found.birnbaum[:, 0] / factor))
    assert slopes == pytest.approx({"0-1": 0.5 * 0.9**4, "1-2": 0.5 * 0.9**0.3, "0-2": 1 - 0.9**4.3}, rel=1e-12)


def test_a_link_that_fails_by_length_is_named_by_its_ends_and_not_as_one_of_its_units():
    first = str(netrel.importance(netrel.load(SPECS / "jobs/ring.yaml")["ring"])).splitlines()[0]
    assert first.startswith("The largest share of the risk is that of Mill-Airport/km: 58%")
