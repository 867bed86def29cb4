"""How many Taylor coefficients two designs have exactly in common: at time 0, or for one kind of unit at q = 0 or 1.

No ball can show that a difference is zero. So the series are taken exactly, with a symbol for
each count's one irrational number, c = 1 / A(1).
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from netrel.evaluate.polynomials import reliabilities
from netrel.laws.lifetimes import Law, Weibull
from netrel.laws.numbers import rational
from netrel.laws.sizes import Count, Logarithmic, OrNone, Truncated, rising
from netrel.markov.arithmetic import ROOTS, Symbols
from netrel.proofs.findings import NoProof
from netrel.proofs.lives.base import IntervalLife
from netrel.proofs.points import Rivals
from netrel.reduce.form import Copies
from netrel.running import check_time

_TIED = "the designs agree to a high order at one end"
_LENGTHS = 4, 8, 16, 32, 64
_MOST_EXPANDED = 100  # copies, of a block whose inputs start between working and failed


class _Series:
    """A polynomial whose first variable is cut off at a given power."""

    def __init__(self, polynomial: Any, cut: Any) -> None:
        check_time()
        if len(polynomial) > 200_000:
            raise NoProof(_TIED)
        self.polynomial, self.cut = polynomial % cut, cut

    def __add__(self, other: Any) -> "_Series":
        return _Series(self.polynomial + getattr(other, "polynomial", other), self.cut)

    def __mul__(self, other: Any) -> "_Series":
        return _Series(self.polynomial * getattr(other, "polynomial", other), self.cut)

    def __sub__(self, other: Any) -> "_Series":
        return self + other * -1

    def __rsub__(self, other: Any) -> "_Series":
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__

    @property
    def is_sure_at_first(self) -> bool:
        constant = self.polynomial % self.cut.context().gen(0)
        return constant.is_zero() or constant.is_one()

    def compose(self, coefficient: Any) -> "_Series":
        """Σ coefficient(i, z) (self − z)^i, about the constant term z, which must be 0 or 1."""
        if not self.is_sure_at_first:
            raise NoProof(_TIED)
        z, result = int((self.polynomial % self.cut.context().gen(0)).is_one()), self * 0
        for i in reversed(range(int(self.cut.total_degree()))):
            result = result * (self + -z) + coefficient(i, z)
        return result

    def __pow__(self, length: Fraction) -> "_Series":
        def coefficient(i: int, z: int) -> fmpq:
            if not z:
                raise NoProof(_TIED)
            return _choose(rational(length), i)

        return self.compose(coefficient)


def _choose(n: Any, j: int) -> fmpq:
    return rising(fmpq(1) + n - j, j)


class _Symbolic:
    """A count law as a function of `_Series`."""

    def __init__(self, count: Count, symbol: Any) -> None:
        self.count, self.symbol = count, symbol

    def at_end(self, j: int, z: int) -> Any:
        """D_j at z = 0 or 1, with the count's irrational constant as a symbol."""
        count = self.count
        if isinstance(count, OrNone):  # here the symbol is the probability of no copies, 1 / (A(1) + 1)
            if count.degree <= 10_000 or not isinstance(count.base, Truncated):
                return count.term(j, fmpq(z), fmpq(1 - z), rational)
            if j == 0:
                return 1 if z else self.symbol
            return count.base.weight(j, rational) if z else self.symbol * count.base.coefficient(j)
        if j == 0:
            return z
        if count.degree <= 10_000 or not isinstance(count, Truncated):
            return 0 if z == 0 and j < count.smallest else count.term(j, fmpq(z), fmpq(1 - z), rational)
        if z == 0:
            return self.symbol * count.coefficient(j)
        return (self.symbol if isinstance(count, Logarithmic) else self.symbol + 1) * count.weight(j, rational)

    def term(self, j: int, z: _Series, *others: Any) -> _Series:
        if not z.is_sure_at_first and self.count.largest <= _MOST_EXPANDED:
            return self.count.term(j, z, *others)
        return z.compose(lambda i, end: self.at_end(j + i, end) * _choose(j + i, i))


def tie_order(rivals: Rivals, leaf: int, end: int) -> int:
    """The first power of the distance to q = `end` at which the two reliabilities differ."""
    return _first_difference(rivals, lambda *_: {leaf: [fmpq(0), fmpq(1)] if end else [fmpq(1), fmpq(-1)]})


def taylor_series(law: Law, length: int, symbols: Symbols) -> list[Any]:
    """The coefficients of a survival function at time 0."""
    if isinstance(law, IntervalLife):
        return [value / math.factorial(k) for k, value in enumerate(law.derivatives(length, symbols))]
    if not isinstance(law, Weibull) or law.shape.denominator > 1:
        raise NoProof(_TIED)
    found, shape = [fmpq(0)] * length, int(law.shape)
    for n, k in enumerate(range(0, length, shape)):
        found[k] = (-1) ** n / rational(law.scale) ** k / math.factorial(n)
    return found


def tie_order_in_time(rivals: Rivals, most: int = _LENGTHS[-1]) -> int:
    """The first power of the time at which the two reliabilities differ, before any proof test."""
    lives = {index: rivals.leaves[index].life for index in rivals.variables}
    return _first_difference(rivals, lambda *args: {i: taylor_series(life, *args) for i, life in lives.items()}, most)


def _first_difference(
    rivals: Rivals, coefficients: Callable[[int, Symbols], dict[int, list[Any]]], most: int = _LENGTHS[-1]
) -> int:
    """`coefficients` gives the reliability of each variable, as a series of the length that it is asked for."""
    nodes = (rivals.form.nodes[index] for index in rivals.order)
    counts = list({node.count: None for node in nodes if isinstance(node, Copies) and isinstance(node.count, Count)})
    ring = fmpq_mpoly_ctx.get(("x", 1 + len(counts) + ROOTS * bool(rivals.parts)), "lex")
    x, *symbols = ring.gens()
    roots = Symbols(symbols[len(counts) :])
    for length in (length for length in _LENGTHS if length <= most):
        one = _Series(ring.constant(1), x**length)
        leaves = {
            index: one * sum(c * x**k for k, c in enumerate(own)) for index, own in coefficients(length, roots).items()
        }
        found = reliabilities(
            rivals.form,
            rivals.order,
            leaves,
            one,
            lambda count: _Symbolic(count, dict(zip(counts, symbols)).get(count)),
        )
        if not (gap := found[rivals.a].polynomial - found[rivals.b].polynomial).is_zero():
            return min(int(powers[0]) for powers in gap.monoms())
    raise NoProof(_TIED)
