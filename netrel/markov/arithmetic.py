"""The kinds of number in which a chain's rates can be found: floats for figures, and exact ones for proofs."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpz

from netrel.errors import LimitError
from netrel.laws.numbers import ball, raised, rational
from netrel.laws.sizes import Count, masses
from netrel.numerics.logs import log_of

Powers = tuple[tuple[Fraction, Fraction], ...]  # a product of probabilities, each with its exponent
Sizes = list[tuple[Any, int]]  # each a probability, and a number of copies
ROOTS = 24  # symbols that are set aside for the irrational rates of Markov chains
_MOST_SIZES = 20_000
_MOST_EXACT_POWER = 2000  # past this, an exact power has too many digits


def is_possible(weight: Any) -> bool:
    """Whether a rate or a probability may be above zero. A ball around zero is neither equal to it nor unequal."""
    return not weight == 0  # noqa: SIM201


class Arithmetic(ABC):
    @abstractmethod
    def number(self, value: Fraction) -> Any: ...

    @abstractmethod
    def power(self, base: Fraction, exponent: Fraction) -> Any: ...

    @abstractmethod
    def random_sizes(self, count: Count, truncate: bool) -> Sizes: ...

    def chances(self, powers: Powers) -> tuple[Any, Any]:
        """The probabilities that a series of fixed reliabilities works, and that it does not."""
        works = math.prod((self.power(p, exponent) for p, exponent in powers), start=self.number(Fraction(1)))
        return works, 1 - works

    def sizes(self, count: int | Count, truncate: bool = False) -> Sizes:
        """The sizes that a block may have. With `truncate`, an unbounded count may lose its negligible tail."""
        return [(self.number(Fraction(1)), count)] if isinstance(count, int) else self.random_sizes(count, truncate)


class _Floats(Arithmetic):
    def number(self, value: Fraction) -> float:
        return float(value)

    def power(self, base: Fraction, exponent: Fraction) -> float:
        return float(base**exponent)

    def chances(self, powers: Powers) -> tuple[float, float]:
        log_works = sum(log_of(p) * float(exponent) for p, exponent in powers)
        return math.exp(log_works), -math.expm1(log_works)

    def random_sizes(self, count: Count, truncate: bool) -> Sizes:
        if count.largest == math.inf and not truncate:
            raise LimitError("a block of unbounded random size stands inside its redundancy")
        return [(p, n) for n, p in masses(count, _MOST_SIZES)]


class _Exact(Arithmetic):
    """FLINT's fractions. A number that has none, such as a root, is a ball of the precision that the caller has set."""

    def number(self, value: Fraction) -> fmpq:
        return rational(value)

    def power(self, base: Fraction, exponent: Fraction) -> Any:
        if base in (0, 1):
            return rational(base)
        if exponent.denominator == 1 and exponent <= _MOST_EXACT_POWER:
            return rational(base) ** int(exponent)
        return raised(ball(base), exponent)

    def random_sizes(self, count: Count, truncate: bool) -> Sizes:
        if count.largest > _MOST_EXACT_POWER:
            raise LimitError("a random size has too many values for an exact chain")
        sizes = range(int(count.largest) + 1)
        return [(p, n) for n in sizes if n >= count.smallest and (p := count.term(n, fmpq(0), fmpq(1), rational)) > 0]


class Symbols(_Exact):
    """Polynomials, with a symbol for each root of a prime. What is zero as a polynomial is zero as a number."""

    def __init__(self, unused: Sequence[Any]) -> None:
        self.unused, self.known = list(unused), dict[tuple[int, Fraction], Any]()

    def power(self, base: Fraction, exponent: Fraction) -> Any:
        if base in (0, 1):
            return rational(base)
        found: Any = fmpq(1)
        for sign, part in ((1, base.numerator), (-1, base.denominator)):
            for factor, times in fmpz(part).factor() if part < 2**64 else [(part, 1)]:
                whole, rest = divmod(sign * times * exponent, 1)
                if abs(whole) > _MOST_EXACT_POWER:
                    whole, rest = 0, whole + rest
                found *= fmpq(factor) ** whole * (self._symbol(int(factor), rest) if rest else 1)
        return found

    def _symbol(self, base: int, exponent: Fraction) -> Any:
        if (base, exponent) not in self.known:
            if not self.unused:
                raise LimitError("a chain has too many irrational rates")
            self.known[base, exponent] = self.unused.pop()
        return self.known[base, exponent]


FLOATS, EXACT = _Floats(), _Exact()
