"""What the tests of proofs have in common."""

import pytest
from support.oracle import load

import netrel

SIGN = {"first": 1, "second": -1, None: 0}


def compare(a, b, units=None, shared=None, **options):
    return netrel.compare(*load({"A": a, "B": b}, units or {"x": "any"}, shared).values(), **options)


def sign(x):
    return (x > 0) - (x < 0)


def leader_at(finding, x):
    return SIGN[finding.ahead_at_start] * (-1) ** sum(crossing < x for crossing in finding.crossings)


def pruned(got, want, rtol):
    """The part of an answer that a case pins, with its numbers made approximate."""
    if isinstance(want, dict):
        return {key: pruned(got[key], value, rtol) for key, value in want.items()}
    if isinstance(want, list):
        return [pruned(*pair, rtol) for pair in zip(got, want, strict=True)]
    return pytest.approx(got, rel=rtol, abs=1e-305) if isinstance(got, float) else got
