"""The sign of a polynomial on (0, 1), in exact integers.

By Descartes' rule, the sign changes in the coefficients of (1 + x)ⁿ p(1 / (1 + x)) bound the roots of p in (0, 1).
The range is halved until each part has none or one (Collins and Akritas 1976).
"""

import itertools
from collections.abc import Iterator
from fractions import Fraction

from flint import fmpq_mpoly, fmpq_poly, fmpz_poly

from netrel.laws.numbers import rational
from netrel.proofs.findings import Signs, is_narrow
from netrel.running import check_time

_METHOD = "exact roots of the difference polynomial"
_SHIFT = fmpz_poly([1, 1])


def _sign_changes(p: fmpz_poly) -> int:
    """A bound on the number of roots in (0, 1), which is exact if it is 0 or 1."""
    signs = [c > 0 for c in fmpz_poly(p.coeffs()[::-1])(_SHIFT).coeffs() if c]
    return sum(a != b for a, b in itertools.pairwise(signs))


def _first_sign(p: fmpz_poly) -> int:
    return 1 if next(c for c in p.coeffs() if c) > 0 else -1


def _roots(p: fmpz_poly) -> Iterator[Fraction]:
    """The roots in (0, 1) of a polynomial that has no repeated one."""
    stack = [(p, Fraction(0), Fraction(1))]
    while stack:
        check_time()
        part, low, high = stack.pop()
        changes = _sign_changes(part)
        if changes == 1:
            yield _refine(p, low, high, _first_sign(part))
        elif changes:
            left = fmpz_poly([c << (part.degree() - j) for j, c in enumerate(part.coeffs())])
            right, middle = left(_SHIFT), (low + high) / 2
            if not right[0]:
                yield middle
            stack += [(left, low, middle), (right, middle, high)]


def _refine(p: fmpz_poly, low: Fraction, high: Fraction, sign: int) -> Fraction:
    while not is_narrow(low, high, 0, 1):
        check_time()
        value = p(rational(middle := (low + high) / 2))
        if not value:
            return middle
        low, high = (middle, high) if value * sign > 0 else (low, middle)
    return (low + high) / 2


def signs(difference: fmpq_mpoly) -> Signs:
    """The signs along q of a polynomial in the reliability 1 − q. A root of even multiplicity is a touch."""
    if difference.is_zero():
        return Signs(0, "identical reliability polynomials")
    terms = {int(powers[0]): c for powers, c in difference.terms()}
    p = fmpq_poly([terms.get(j, 0) for j in range(max(terms) + 1)]).numer()(fmpz_poly([1, -1]))
    result = Signs(_first_sign(p), _METHOD)
    if _sign_changes(p):
        for factor, multiplicity in p.factor_squarefree()[1]:
            (result.crossings if multiplicity % 2 else result.touches).extend(_roots(factor))
    result.crossings.sort()
    result.touches.sort()
    return result
