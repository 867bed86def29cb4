"""Sums of terms with rational coefficients, in which equal terms cancel exactly."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, ClassVar, Self

from flint import fmpq

from netrel.proofs.findings import NoProof
from netrel.running import check_time

_MOST_PRODUCTS = 200_000  # of two terms, in one product of two sums
Symbols = frozenset[tuple[Any, Any]]  # a product of symbols, each with its power


def product_of(ours: Symbols, theirs: Symbols) -> Symbols:
    if not (ours and theirs):
        return ours or theirs
    return frozenset((Counter(dict(ours)) + Counter(dict(theirs))).items())


class TermSum:
    """The coefficient of each term. A subclass chooses the terms, which multiply by their method `times`."""

    ONE: ClassVar[Any]  # the term that is 1
    TOO_LONG: ClassVar[str]  # the reason that is given if a product would have too many terms

    def __init__(self, terms: Iterable[tuple[Any, fmpq]]) -> None:
        check_time()
        totals: dict[Any, fmpq] = defaultdict(fmpq)
        for term, coefficient in terms:
            totals[term] += coefficient
        self.terms = {term: coefficient for term, coefficient in totals.items() if coefficient}

    @classmethod
    def of(cls, number: Any) -> Self:
        return number if isinstance(number, cls) else cls([(cls.ONE, fmpq(number))])

    def is_zero(self) -> bool:
        return not self.terms

    def sole_term(self) -> Any:
        """The term that it is, if it has only one and that has the coefficient 1; else None."""
        return next(iter(self.terms)) if list(self.terms.values()) == [1] else None

    def __add__(self, other: Any) -> Self:
        return type(self)([*self.terms.items(), *self.of(other).terms.items()])

    def __mul__(self, other: Any) -> Self:
        ours = self.terms.items()
        if not isinstance(other, TermSum):
            return type(self)((term, coefficient * other) for term, coefficient in ours)
        if len(ours) * len(other.terms) > _MOST_PRODUCTS:
            raise NoProof(self.TOO_LONG)
        return type(self)([(x.times(y), c * d) for x, c in ours for y, d in other.terms.items()])

    def __sub__(self, other: Any) -> Self:
        return self + other * -1

    def __rsub__(self, other: Any) -> Self:
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__
