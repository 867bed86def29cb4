"""What the tests of proofs have in common."""

from support.oracle import load

import netrel

SIGN = {"first": 1, "second": -1, None: 0}


def compare(a, b, units=None, shared=None, **options):
    return netrel.compare(*load({"A": a, "B": b}, units or {"x": "any"}, shared).values(), **options)


def sign(x):
    return (x > 0) - (x < 0)


def leader_at(finding, x):
    return SIGN[finding.ahead_at_start] * (-1) ** sum(crossing < x for crossing in finding.crossings)
