"""Sums of terms c × tᵏ × exp(−r t), exactly. The survival of any design of constant rates without tests is one.

Such a sum is kept as its Laplace transform, a ratio of polynomials with rational coefficients in lowest terms. So terms
that two designs have in common cancel exactly, though their rates r, the poles, may be irrational or complex. That
settles what intervals cannot: that two designs are equal, or which is the better when their slowest terms tie.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from flint import acb, acb_poly, acb_series, arb, fmpq, fmpq_mat, fmpq_poly, fmpq_series

from netrel.laws.numbers import ball, fraction, precision, rational
from netrel.lazy import lazy_property
from netrel.markov.exact_chain import ExactChain
from netrel.proofs.findings import NoProof
from netrel.running import check_time

MAX_TERMS = 160
_PRECISIONS = 512, 4096
_MOST_POWER = 1500  # of one exponential, for the sum to be taken as a polynomial in it
_TOO_MANY = f"the designs tie in their leading terms, and have more than {MAX_TERMS} terms to compare exactly"
_TANGLED = "no one term of the designs' difference outlasts the others, so they may cross for ever"


@dataclass(frozen=True)
class Root:
    """A real algebraic number. Equal ones are equal as data, so they cancel exactly in an exponent."""

    polynomial: str  # its minimal polynomial, whose roots add up to zero
    rank: int  # among the real roots, from the least
    value: arb = field(compare=False)


class Mode(NamedTuple):
    """The terms that share one pole: Σ coefficients[k] × tᵏ × exp(pole × t)."""

    pole: acb
    coefficients: list[acb]
    factor: fmpq_poly  # the pole's minimal polynomial
    rank: int  # among that polynomial's real roots


class Slowest(NamedTuple):
    """From some time on, a sum is within factor × t^power × exp((shift + root) t)."""

    factor: arb
    power: int
    shift: Fraction
    root: Root | None


def _reversed(polynomial: fmpq_poly, length: int) -> list[fmpq]:
    return [polynomial[length - 1 - k] for k in range(length)]


def _padded(series: fmpq_series, count: int) -> list[fmpq]:
    return (series.coeffs() + [fmpq(0)] * count)[:count]


def _derivatives_of_product(ours: list[fmpq], theirs: list[fmpq]) -> list[fmpq]:
    """Leibniz's rule, as a product of Taylor polynomials."""
    first, second = (fmpq_poly([a / math.factorial(k) for k, a in enumerate(row)]) for row in (ours, theirs))
    product = first * second
    return [product[k] * math.factorial(k) for k in range(len(ours))]


class ExponentialSum:
    """The function of time whose Laplace transform is top / bottom. Sums and products are those of the functions."""

    def __init__(self, top: fmpq_poly, bottom: fmpq_poly) -> None:
        check_time()
        common = top.gcd(bottom) * bottom.leading_coefficient()
        self.top, self.bottom = top / common, bottom / common

    @classmethod
    def decay(cls, rate: Fraction) -> "ExponentialSum":
        return cls(fmpq_poly([1]), fmpq_poly([rational(rate), 1]))

    @classmethod
    def of_derivatives(cls, derivatives: list[fmpq], bottom: fmpq_poly) -> "ExponentialSum":
        """The sum that starts with these derivatives, given a polynomial that has all its poles."""
        return cls((fmpq_poly(derivatives[::-1]) * bottom).right_shift(len(derivatives)), bottom)

    @property
    def terms(self) -> int:
        return self.bottom.degree()

    def is_zero(self) -> bool:
        return self.top.is_zero()

    def derivatives(self, count: int, top: fmpq_poly | None = None) -> list[fmpq]:
        """At time 0. They are the coefficients of the transform, in powers of 1/s."""
        with precision(64, count):
            above = fmpq_series(_reversed(self.top if top is None else top, self.terms), prec=count)
            return _padded(above / fmpq_series(_reversed(self.bottom, self.terms + 1), prec=count), count)

    def _power_sums(self, count: int) -> list[fmpq]:
        """Σ poleᵏ, for k from 0."""
        return self.derivatives(count, self.bottom.derivative())

    def __add__(self, other: Any) -> "ExponentialSum":
        if not isinstance(other, ExponentialSum):
            other = ExponentialSum.decay(Fraction(0)) * other
        return ExponentialSum(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)

    def __mul__(self, other: Any) -> "ExponentialSum":
        """The poles of a product are the sums of the factors' poles. Newton's identities give their polynomial."""
        if not isinstance(other, ExponentialSum):
            return ExponentialSum(self.top * other, self.bottom)
        if self.is_zero() or other.is_zero():
            return self * 0
        if (count := self.terms * other.terms) > 2 * MAX_TERMS:
            raise NoProof(_TOO_MANY)
        sums = _derivatives_of_product(self._power_sums(count + 1), other._power_sums(count + 1))
        with precision(64, count + 1):
            logarithm = fmpq_series([0, *(-p / k for k, p in enumerate(sums) if k)], prec=count + 1)
            bottom = fmpq_poly(_padded(logarithm.exp(), count + 1)[::-1])
        return self.of_derivatives(_derivatives_of_product(self.derivatives(count), other.derivatives(count)), bottom)

    def __sub__(self, other: Any) -> "ExponentialSum":
        return self + other * -1

    def __rsub__(self, other: Any) -> "ExponentialSum":
        return self * -1 + other

    def __pow__(self, length: Fraction) -> "ExponentialSum":
        if self.terms != 1 or not self.top.is_one():
            raise NoProof(_TOO_MANY)
        return self.decay(fraction(self.bottom[0]) * length)

    __radd__, __rmul__ = __add__, __mul__

    def as_polynomial(self) -> tuple[Fraction, dict[int, fmpq]] | None:
        """A rate r, and the coefficient of each power of exp(−r t); None unless all poles are simple and rational."""
        factors = self.bottom.factor()[1]
        if any(factor.degree() > 1 or times > 1 for factor, times in factors):
            return None
        rates = [fraction(factor[0] / factor[1]) for factor, _ in factors]
        step = Fraction(math.gcd(*(r.numerator for r in rates)), math.lcm(*(r.denominator for r in rates)))
        if not step or max(rates) / step > _MOST_POWER:
            return None
        slope = self.bottom.derivative()
        return step, {int(r / step): self.top(rational(-r)) / slope(rational(-r)) for r in rates}

    @lazy_property
    def _modes(self) -> list[Mode]:
        """The partial fractions, with the slowest first."""
        if self.terms > 2 * MAX_TERMS:
            raise NoProof(_TOO_MANY)
        for bits in _PRECISIONS:
            with precision(bits, self.terms + 1):
                slowest, *others = modes = sorted(self._each_mode(), key=lambda mode: -mode.pole.real.mid())
                is_known = all(c.is_finite() for mode in modes for c in mode.coefficients)
                if is_known and slowest.coefficients[-1].rel_accuracy_bits() > 64:
                    if slowest.pole.imag.is_zero() and all(mode.pole.real < slowest.pole.real for mode in others):
                        return modes
                    raise NoProof(_TANGLED)
        raise NoProof(_TANGLED)

    def _each_mode(self) -> Iterator[Mode]:
        top, bottom = (acb_poly([acb(arb(c)) for c in part.coeffs()]) for part in (self.top, self.bottom))
        for factor, times in self.bottom.factor()[1]:
            check_time()
            roots: Any = factor.complex_roots()
            poles = [pole for pole, _ in roots]
            for pole in poles:
                check_time()
                rank = sum(other.imag.is_zero() and other.real < pole.real for other in poles)
                # About the pole, the bottom's first terms are exactly zero. The rest gives the Laurent series.
                above, below = _about(top, pole, times), _about(bottom, pole, 2 * times)[times:]
                if below[0].contains(0):
                    yield Mode(pole, [acb("nan")], factor, rank)
                    continue
                series = acb_series(above, prec=times) / acb_series(below, prec=times)
                yield Mode(pole, [series[times - 1 - k] / math.factorial(k) for k in range(times)], factor, rank)

    def slowest(self, since: arb) -> Slowest | None:
        """The slowest term, with all others folded into its factor; None if some still grows beside it at that time."""
        first = self._modes[0]
        power, factor = len(first.coefficients) - 1, first.coefficients[-1].real
        for mode in self._modes:
            gap = arb(0) if mode is first else first.pole.real - mode.pole.real
            for k, c in enumerate(mode.coefficients):
                if k > power and not gap * since > k - power:
                    return None
                if mode is not first or k < power:
                    ratio = since ** (k - power) * (-gap * since).exp()
                    factor += c.real * ratio.union(0) if mode.pole.imag.is_zero() else arb(0, 1) * abs(c) * ratio
        # A pole is split into a rational shift and a root, so that a part in series with a unit has the same root.
        degree = first.factor.degree()
        shift = -first.factor[degree - 1] / first.factor[degree] / degree
        centred = first.factor(fmpq_poly([shift, 1])) / first.factor[degree]
        root = Root(str(centred), first.rank, first.pole.real - ball(fraction(shift))) if degree > 1 else None
        return Slowest(factor, power, fraction(shift), root)


def _about(polynomial: acb_poly, point: acb, count: int) -> list[acb]:
    """The first Taylor coefficients of a polynomial about a point."""
    found = []
    for k in range(count):
        found.append(polynomial(point) / math.factorial(k))
        polynomial = polynomial.derivative()
    return found


def of_chain(chain: ExactChain) -> ExponentialSum:
    """The survival of a chain with rational rates. Its poles are roots of the generator's characteristic polynomial."""
    if chain.size > MAX_TERMS:
        raise NoProof(_TOO_MANY)
    generator = fmpq_mat(chain.size, chain.size)
    for i, moves in enumerate(chain.moves):
        for j, rate in (*moves.items(), (i, -chain.totals[i])):
            generator[i, j] = rate
    return ExponentialSum.of_derivatives(chain.derivatives(chain.size), generator.charpoly())
