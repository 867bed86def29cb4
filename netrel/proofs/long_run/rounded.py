"""The reduced form on arrays of floats, with a count of every rounding. It is far quicker than intervals.

Each block's S and F are sums of products of its inputs' S and F, with nothing subtracted. So each operation adds at
most one rounding to the relative error (Higham 2002, chapter 3); and larger inputs can only give larger results.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from netrel.evaluate.balls import propagate
from netrel.evaluate.passes import exact_expectation
from netrel.laws.sizes import Count
from netrel.proofs.findings import NoProof
from netrel.reduce.bdd import BDD
from netrel.reduce.form import Form

ROUNDING = 2.0**-52  # twice the greatest relative error of one operation
_MOST_COPIES = 200


@dataclass(slots=True, frozen=True)
class Rounded:
    """Numbers that are not negative, each of which has been through at most so many roundings."""

    values: Any
    roundings: int = 0

    def __add__(self, other: "Rounded") -> "Rounded":
        return Rounded(self.values + other.values, max(self.roundings, other.roundings) + 1)

    def __mul__(self, other: "Rounded | int") -> "Rounded":
        other = other if isinstance(other, Rounded) else Rounded(float(other), 1)
        return Rounded(self.values * other.values, self.roundings + other.roundings + 1)


Chances = tuple[Rounded, Rounded]  # works, fails
_ZERO, _ONE = Rounded(0.0), Rounded(1.0)


def _whole(copies: int | Fraction | float) -> int:
    if copies > _MOST_COPIES or copies != int(copies):
        raise NoProof("a tested block is not a small, whole number of copies")
    return int(copies)


def _series(members: list[tuple[Chances, int | Fraction]]) -> Chances:
    """It has failed if some member has, and all before that one work."""
    works, fails = _ONE, _ZERO
    for (s, f), copies in members:
        for _ in range(_whole(copies)):
            works, fails = works * s, fails + works * f
    return works, fails


def _vote(count: Count, k: int, s: Rounded, f: Rounded) -> Chances:
    if (n := _whole(count.largest)) != count.smallest:
        raise NoProof("a tested block has a random size")
    ups, downs = [_ONE], [_ONE]
    for _ in range(n):
        ups.append(ups[-1] * s)
        downs.append(downs[-1] * f)
    terms = [ups[j] * downs[n - j] * math.comb(n, j) for j in range(n + 1)]
    return sum(terms[k:], _ZERO), sum(terms[:k], _ZERO)


def _bdd_gate(bdd: BDD, inputs: list[Chances]) -> Chances:
    return exact_expectation(bdd, inputs, _ZERO, _ONE), exact_expectation(bdd, inputs, _ONE, _ZERO)


def values(form: Form, order: Sequence[int], known: Mapping[int, Chances]) -> dict[int, Chances]:
    """S and F of each node in `order`, given those of every leaf at least."""
    return propagate(form, order, {}, _ONE, _series, _vote, _bdd_gate, known)
