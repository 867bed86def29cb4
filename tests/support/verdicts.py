"""What the tests of proofs have in common."""

import pytest
from support.explicit import Oracle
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


def held_to_the_oracle(a, b, units, shared=None, **options):
    """A comparison that is proved, and agrees with the explicit chain at many times and around each crossing."""
    spec = {"units": units, "shared": shared or {}, "designs": {"A": a, "B": b}}
    found, oracles = compare(a, b, units, shared, **options), [Oracle(spec, name) for name in "AB"]
    given = found.given_lifetimes
    assert given.proved, given.reason
    around = [x * step for x in given.crossings if x < 200 for step in (1 - 1e-12, 1 + 1e-12)]
    for t in [0.01, 0.3, 0.9, 1.7, 2.6, 5.2, 11, 40, *around]:
        ours, theirs = (oracle.failed_by(t) for oracle in oracles)
        assert abs(theirs - ours) < 1e-24 or leader_at(given, t) == sign(theirs - ours), t
        assert abs(theirs - ours) > 1e-24 or t not in around
    return found
