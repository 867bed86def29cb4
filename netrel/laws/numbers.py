"""Numbers kept exactly as typed, and the checks on them that specs and the library share."""

import numbers
import re
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from typing import Any

from flint import arb, arb_series, ctx, fmpq, fmpz

from netrel.errors import BadValue

Number = int | float | str | Fraction | Decimal
MAX_COUNT = 10**18

_flint_lock = threading.RLock()
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_DECIMAL = rf"[+-]?(?:{_DIGITS}\.?(?:{_DIGITS})?|\.{_DIGITS})(?:[eE][+-]?[0-9]{{1,9}})?"
_NUMBER = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?\s*(%?)")
_SPELT = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve")
_NINES = re.compile(rf"([0-9]{{1,2}}(?:\.[0-9]+)?|{'|'.join(_SPELT)})[\s-]*nines?", re.IGNORECASE)


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text.strip().replace("−", "-")) is not None


def is_nines(text: str) -> bool:
    """Whether a probability is given by its count of nines, as in "4 nines" or "five nines"."""
    return _NINES.fullmatch(text.strip()) is not None


def _from_nines(count: str, what: str) -> Fraction:
    if what in ("unreliability", "unavailability", "afr"):
        raise BadValue(
            f"nines tell how often a unit works, so they are no {what}. Use availability or reliability.", what
        )
    if "." in count:
        raise BadValue(f"{count} nines has no one meaning. Write {what} as a percentage, such as 99.95%.", what)
    return 1 - Fraction(1, 10 ** (int(count) if count.isdigit() else _SPELT.index(count.lower()) + 1))


def is_grouped(text: str) -> bool:
    """Whether a number's commas can only part its thousands."""
    return re.fullmatch(r"[1-9]\d{0,2},\d{3}((,\d{3})+(\.\d*)?|\.\d+)", text) is not None


def comma_cure(text: str) -> str:
    """Say how to write a number that has a comma in it."""
    if re.match(r"[1-9]\d{0,2},\d{3}(?![\d,])", text):
        return f"Write {text.replace(',', '')}, or {text.replace(',', '.')} if it is a decimal."
    return f"Write {text.replace(',', '.')}, with a decimal point."


def exact(value: Any, what: str) -> Fraction:
    """Read a number. A float means its shortest decimal, so 0.1 is one tenth.

    >>> exact("99.9%", "p"), exact("2e-5", "rate"), exact("010", "n"), exact(0.1, "p")
    (Fraction(999, 1000), Fraction(1, 50000), Fraction(10, 1), Fraction(1, 10))
    """
    if type(value) is Fraction:
        number = value
    elif isinstance(value, bool) or not isinstance(value, str | float | Decimal | numbers.Real):
        raise BadValue(f"{what} must be a number, not {value!r:.60}.", what)
    elif not isinstance(value, str) and isinstance(value, numbers.Rational):
        number = Fraction(int(value.numerator), int(value.denominator))
    else:
        number = _parse(str(value).strip().replace("−", "-"), what)
    if number and abs(number.numerator.bit_length() - number.denominator.bit_length()) > 1000:
        raise _out_of_range(what)
    return number


def _out_of_range(what: str) -> BadValue:
    return BadValue(f"{what} is out of range. Keep numbers between 1e-300 and 1e300, and under 400 digits.", what)


def _parse(text: str, what: str) -> Fraction:
    if len(text) > 400:
        raise _out_of_range(what)
    if "," in text and is_grouped(text):
        text = text.replace(",", "")
    whole_part, _, decimals = text.partition(".")
    if (digits := whole_part + decimals).isascii() and digits.isdigit():  # most numbers, three times as fast
        return Fraction(int(digits), 10 ** len(decimals))
    match = _NUMBER.fullmatch(text)
    if match is None and (nines := _NINES.fullmatch(text)):
        return _from_nines(nines[1], what)
    if match is None:
        cure = "Write it like 0.95, 2e-5, 1/4 or 99.9%."
        if "," in text and is_number(text.replace(",", "")):
            cure = comma_cure(text)
        raise BadValue(f"{what} must be a finite number, not {text!r}. {cure}", what)
    parts = [Decimal(part) for part in match.group(1, 2) if part]
    if any(abs(part.adjusted()) > 400 for part in parts):
        raise _out_of_range(what)
    number = Fraction(*parts[0].as_integer_ratio())
    if len(parts) == 2:
        if not parts[1]:
            raise BadValue(f"{what} is {text}, which divides by zero. Correct the denominator.", what)
        number /= Fraction(parts[1])
    return number / 100 if match[3] else number


def show(number: Fraction | float) -> str:
    """Write a parameter briefly."""
    return f"{float(number):.12g}"


def positive(value: Any, what: str) -> Fraction:
    number = exact(value, what)
    if number.numerator <= 0:
        raise BadValue(f"{what} is {show(number)}, and must be above zero.", what)
    return number


def non_negative(value: Any, what: str) -> Fraction:
    number = exact(value, what)
    if number.numerator < 0:
        raise BadValue(f"{what} is {show(number)}, and must be zero or more.", what)
    return number


def probability(value: Any, what: str, *, zero: bool = True, one: bool = True) -> Fraction:
    """Read a probability. `zero` and `one` say whether the ends are allowed."""
    number = exact(value, what)
    if not 0 <= number.numerator <= number.denominator:
        cure = f" For a percentage, write {show(number)}%." if 1 < number <= 100 else ""
        raise BadValue(f"{what} is {show(number)}, and must be a probability, from 0 to 1.{cure}", what)
    if (not zero and number == 0) or (not one and number == 1):
        raise BadValue(f"{what} is {number}, and must be {'below 1' if number else 'above 0'}.", what)
    return number


def whole(value: Any, what: str, least: int = 1) -> int:
    number = exact(value, what)
    if number.denominator != 1 or not least <= number <= MAX_COUNT:
        raise BadValue(f"{what} is {show(number)}, and must be a whole number from {least} to 1e18.", what)
    return int(number)


@contextmanager
def precision(bits: int, terms: int = 10) -> Iterator[None]:
    """Work with balls of so many bits, and series of so many terms. Flint's settings are global, hence the lock."""
    with _flint_lock:
        before = ctx.prec, ctx.cap
        ctx.prec, ctx.cap = bits, terms
        try:
            yield
        finally:
            ctx.prec, ctx.cap = before


def rational(number: Fraction | int) -> fmpq:
    return fmpq(number.numerator, number.denominator)


def fraction(number: fmpq | arb) -> Fraction:
    """One of FLINT's fractions, or the midpoint of a ball, as one of Python's."""
    if isinstance(number, fmpq):
        return Fraction(int(number.p), int(number.q))
    mantissa, exponent = map(int, number.mid().man_exp())
    return mantissa * Fraction(2) ** exponent


def ball(number: Fraction | int) -> arb:
    return arb(rational(number))


def lowest(balls: Iterable[arb]) -> arb:
    """A number that none of some intervals reaches below."""
    return min(value.lower() for value in balls)


def highest(balls: Iterable[arb]) -> arb:
    """A number that none of some intervals reaches above."""
    return max(value.upper() for value in balls)


def raised(base: Any, exponent: Fraction | int) -> Any:
    """Raise a ball, series or polynomial to a power. Whole powers are safe at and around zero."""
    # Dividing by a series that may be zero raises an error, where its power is just an endless ball.
    if exponent.denominator != 1 or (exponent < 0 and isinstance(base, arb_series)):
        return base ** ball(exponent)
    if exponent < 0:
        return 1 / raised(base, -exponent)
    result, n = base * 0 + 1, int(exponent)
    while n:
        if n & 1:
            result = result * base
        n >>= 1
        if n:
            base = base * base
    return result


def rounded(value: arb) -> Fraction:
    """An irrational parameter, to 40 digits."""
    return Fraction(value.mid().str(40, radius=False))


def logarithm(number: Fraction) -> Fraction:
    """ln, rounded one prime at a time where that is cheap, so that ln(ab) is exactly ln a + ln b and ties stay ties."""
    with precision(1200):
        if max(number.numerator, number.denominator) > 2**64:
            return rounded(ball(number).log())
        factors = [
            (prime, n * sign)
            for sign, part in ((1, number.numerator), (-1, number.denominator))
            for prime, n in fmpz(part).factor()
        ]
        return sum((n * rounded(arb(prime).log()) for prime, n in factors), Fraction(0))
