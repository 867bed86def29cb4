import math

import pytest
from support.oracle import load, parallel, vote
from support.verdicts import compare

import netrel


def test_the_largest_gap_is_that_of_the_closed_form():
    stretch = compare(vote(2, 3, "x"), "x").any_lifetime.stretches[0]  # the gap is q (1 − q) (1 − 2q)
    assert stretch.largest_gap == pytest.approx(math.sqrt(3) / 18, rel=1e-8)
    assert stretch.at == pytest.approx((3 - math.sqrt(3)) / 6, rel=1e-3)


def test_the_time_of_the_largest_gap_is_right_to_ten_digits():
    spec = load({"a": parallel(2, "x"), "b": vote(2, 3, "x")}, {"x": {"exponential": {"rate": 3e-7}}})
    (stretch,) = netrel.compare(*spec.values()).given_lifetimes.stretches
    assert (stretch.at, stretch.largest_gap) == pytest.approx((math.log(3) / 3e-7, 8 / 27), rel=1e-10)
