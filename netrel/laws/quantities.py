"""Numbers with units of time, and exact arithmetic on them: `120 FIT`, `15 years`, `1.5 * base`, `n - 3`."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from netrel.errors import BadValue, LimitError, suggest, warn
from netrel.laws import typed_text
from netrel.laws.numbers import ball, exact, is_nines, is_number, precision, rounded, show

PLAIN, TIME, RATE = 0, 1, -1  # a kind of quantity is its power of time
MAX_LISTED = 100_000
YEAR = Fraction(8760)
_SPELLINGS = {
    Fraction(1, 3_600_000): "ms millisecond",
    Fraction(1, 3600): "s sec second",
    Fraction(1, 60): "min minute",
    Fraction(1): "h hr hour",
    Fraction(24): "d day",
    Fraction(168): "w wk week",
    YEAR / 12: "mo month",
    YEAR: "y yr year a annum",
}
_HOURS = {
    word + plural: hours
    for hours, words in _SPELLINGS.items()
    for word in words.split()
    for plural in ("", "s")[: 1 + (len(word) > 1 and word != "ms")]
}
_PER_HOUR = {"fit": Fraction(1, 10**9), "fits": Fraction(1, 10**9), "fpmh": Fraction(1, 10**6)}
_NUMBER = re.compile(r"(?:[0-9][0-9_,]*\.?[0-9_]*|\.[0-9][0-9_]*)(?:[eE][-+]?[0-9]+)?")
_NAME = re.compile(r"[^\W\d]\w*")
_KINDS = {PLAIN: "a plain number", TIME: "a time", RATE: "a rate"}
_EXAMPLES = {PLAIN: "with no unit", TIME: "like 8760 h or 5 years", RATE: "like 120 FIT, 2/year or 3e-6/h"}


class Quantity(NamedTuple):
    """A value in the spec's unit of time, to a `power`. A bare number has power 0, and may stand for any kind."""

    value: Fraction
    power: int = PLAIN


class Time(float):
    """A time in a design's own unit, which remembers how it was `typed` if that was with a unit."""

    typed = ""


def hours_in(label: str) -> Fraction | None:
    """How long a `time_unit` is; None if it is only a label. Where there is none, it is an hour."""
    return _HOURS.get(label.strip().rstrip(".").lower() or "h")


def unit_in_hours(word: str) -> Quantity | None:
    """What a unit of time or of rate stands for, in hours.

    >>> unit_in_hours("khrs"), unit_in_hours("FPMH")
    (Quantity(value=Fraction(1000, 1), power=1), Quantity(value=Fraction(1, 1000000), power=-1))
    """
    if (lowered := word.lower()) in _PER_HOUR:
        return Quantity(_PER_HOUR[lowered], RATE)
    if lowered in _HOURS and word not in ("Ms", "MS"):
        return Quantity(_HOURS[lowered], TIME)
    if lowered[1:] in ("h", "hr", "hrs", "hour", "hours") and (times := typed_text.multiplier(word[0])):
        return Quantity(times, TIME)
    return None


def same_unit(one: str, other: str) -> bool:
    return one == other or (hours_in(one) is not None and hours_in(one) == hours_in(other))


class Clock:
    """The unit that times are kept in. `conversions` counts how often a quantity has needed its length.

    `divisors` says of each division so far whether it was by a positive number. Between two values of a parameter for
    which those differ, some number is infinite.
    """

    def __init__(self, label: str = "") -> None:
        self.label, self.conversions = label, 0
        self.divisors: list[bool] = []

    @property
    def unit(self) -> str:
        return self.label or ("h" if self.conversions else "")

    def from_hours(self, hours: Fraction, typed: str) -> Fraction:
        if (own := hours_in(self.label)) is None:
            raise BadValue(
                f"{typed!r} needs a unit of time, but the time_unit is {self.label!r}. "
                f"Give a bare number of {self.label}, or set time_unit to one such as h."
            )
        self.conversions += 1
        return hours / own

    def converted(self, in_hours: Quantity, typed: str) -> Quantity:
        """A time in hours, or a rate per hour, in this unit."""
        if in_hours.power == PLAIN:
            return in_hours
        if self.label in ("", "h"):
            self.conversions += 1
            return in_hours
        hour = self.from_hours(Fraction(1), typed)
        return Quantity(in_hours.value * hour**in_hours.power, in_hours.power)


class _Parser:
    """Sums of products of factors. A unit binds to the number before it, so 5%/1000 h is a rate."""

    def __init__(self, text: str, what: str, clock: Clock, names: Mapping[str, Quantity]) -> None:
        self.text, self.what, self.clock, self.names = text, what, clock, names
        self.rest = typed_text.with_exponents(text)
        typed_text.refuse_false_arithmetic(self.rest, what, lambda word: word not in names and unit_in_hours(word))
        self.depth = 0

    def fail(self, cure: str = "Write it like 0.95, 2e-5, 1/4, 99.9%, 5 years or 120 FIT.") -> BadValue:
        return BadValue(f"{self.what} must be a finite number, not {self.text!r}. {cure}", self.what)

    def take(self, pattern: str | re.Pattern[str]) -> str:
        self.rest = self.rest.lstrip()
        found = re.match(pattern, self.rest)
        self.rest = self.rest[found.end() :] if found else self.rest
        return found[0] if found else ""

    def next_word(self, before: str = r"\s*") -> str:
        """The word that comes next, after what matches `before`; nothing if the spec declares that name."""
        found = re.match(rf"{before}({_NAME.pattern})", self.rest)
        return found[1] if found and found[1] not in self.names else ""

    def whole(self) -> Quantity:
        result = self.sum()
        if self.rest.strip():
            raise self.fail()
        return result

    def sum(self) -> Quantity:
        total = self.product()
        while sign := self.take("[-+]"):
            if total.power == PLAIN and (word := self.next_word()) and self.unit(word):
                raise self.fail(f"A unit follows its number with no hyphen or sign, as in 90 {word}.")
            term = self.product()
            if total.power and term.power and total.power != term.power:
                raise BadValue(
                    f"{self.what} is {self.text!r}, which adds quantities of two kinds. Correct one.", self.what
                )
            total = Quantity(total.value + (term.value if sign == "+" else -term.value), total.power or term.power)
        return total

    def product(self) -> Quantity:
        total = self.factor()
        while sign := self.take(r"[*×·/]|per\b"):
            value, power = self.factor()
            if sign in ("/", "per"):
                if not value:
                    raise BadValue(
                        f"{self.what} is {self.text}, which divides by zero. Correct the denominator.", self.what
                    )
                self.clock.divisors.append(value > 0)
                value, power = 1 / value, -power
            total = Quantity(exact(total.value * value, self.what), total.power + power)
        return total

    def factor(self) -> Quantity:
        if (depth := self.depth + 1) > 50:
            raise self.fail("Use fewer brackets.")
        self.depth = depth
        if sign := self.take("[-+]"):
            inner = self.factor()
            found = inner._replace(value=inner.value if sign == "+" else -inner.value)
        else:
            found = self.with_unit(self.atom())
        self.depth -= 1
        return found

    def atom(self) -> Quantity:
        if self.take(r"\("):
            inner = self.sum()
            if not self.take(r"\)"):
                raise self.fail("Close its bracket.")
            return inner
        # A declared name wins, even one such as n-1.
        for end in range(min(len(self.rest), 100), 0, -1):
            if self.rest[:end] in self.names and not re.match(r"\w", self.rest[end:]):
                name, self.rest = self.rest[:end], self.rest[end:]
                return self.names[name]
        if digits := self.take(_NUMBER):
            return Quantity(exact(digits, self.what))
        if function := self.take(r"(?:exp|ln)(?=\()"):
            return self.applied(function, self.atom())
        name = self.take(_NAME)
        if name and name != self.text and (unit := self.unit(name)):
            return unit
        if len(name) > 1 and name != self.text and (times := typed_text.multiplier(name)):
            return Quantity(times)  # as in "per million hours"
        if not name or name.lower() in ("nan", "inf", "infinity"):
            raise self.fail()
        where = "which" if name == self.text else f"and {name!r}"
        raise BadValue(
            f"{self.what} is {self.text!r}, {where} is neither a number nor a parameter. {suggest(name, self.names)}",
            self.what,
        )

    def applied(self, function: str, argument: Quantity) -> Quantity:
        """To 40 digits; and near 1, to 40 digits of its distance from 1."""
        if argument.power or (argument.value <= 0 if function == "ln" else abs(argument.value) > 690):
            raise self.fail(f"{function} takes a plain number, {'above 0' if function == 'ln' else 'up to ±690'}.")
        with precision(1200):
            x = ball(argument.value)
            if function == "ln":
                return Quantity(rounded(x.log()))
            return Quantity(1 + rounded(x.expm1()) if abs(argument.value) < 1 else rounded(x.exp()))

    def with_multiplier(self, number: Quantity) -> Quantity:
        """A number with what may follow it and is no unit: a percent sign, `million`, or `failures`."""
        if self.take("%"):
            number = number._replace(value=number.value / 100)
        elif (word := self.next_word()) != self.clock.label and (times := typed_text.multiplier(word)):
            self.take(_NAME)
            if word == "M" and not self.next_word():
                raise self.fail("M may be months or a million. Write it like 18 months, or 1.2M hours.")
            number = number._replace(value=number.value * times)
        if (word := self.next_word()).lower() in typed_text.EVENTS and word != self.clock.label:
            self.take(_NAME)
        return number

    def with_unit(self, number: Quantity) -> Quantity:
        if number.power == PLAIN and (word := self.next_word("-")) and self.unit(word):
            self.take("-")  # "90-day" is no subtraction
        number = self.with_multiplier(number)
        if re.match(r"\s*per\b", self.rest) or not (name := self.take(_NAME)):
            return number
        if (unit := self.unit(name)) is None:
            cure = f"Write * before {name}." if name in self.names else "Use s, min, h, d, week, month, year or FIT."
            raise BadValue(f"{self.what} is {self.text!r}, and {name!r} is no unit. {cure}", self.what)
        if unit.power == TIME and (inverse := re.match(r"\^?-1\s*(?=$|[)*/])", self.rest)):  # h⁻¹
            self.rest, unit = self.rest[inverse.end() :], Quantity(1 / unit.value, RATE)
        return Quantity(number.value * unit.value, number.power + unit.power)

    def unit(self, name: str) -> Quantity | None:
        if name == self.clock.label and hours_in(name) is None:
            return Quantity(Fraction(1), TIME)
        return (in_hours := unit_in_hours(name)) and self.clock.converted(in_hours, self.text)


def quantity(given: Any, what: str, clock: Clock, names: Mapping[str, Quantity] | None = None) -> Quantity:
    """Read a number, a quantity, or arithmetic on those and on `names`.

    >>> quantity("0.5 * (100 FIT + base)", "rate", Clock("years"), {"base": Quantity(Fraction(0), RATE)})
    Quantity(value=Fraction(219, 500000), power=-1)
    """
    if isinstance(given, Quantity):
        return given
    if names and isinstance(given, str) and given in names:
        return names[given]
    if not isinstance(given, str) or len(given) > 400 or is_number(given) or is_nines(given):
        return Quantity(exact(given, what))
    if re.fullmatch(r"10-\d\d?", given.strip()):
        warn(f"{what} is {given}, which is read as a subtraction. For a power of ten, write 1e{given.strip()[2:]}.")
    return _Parser(given.strip(), what, clock, names or {}).whole()


def of_kind(given: Any, what: str, kind: int, clock: Clock, names: Mapping[str, Quantity] | None = None) -> Fraction:
    """The value of a quantity that must be PLAIN, a TIME or a RATE."""
    value, power = quantity(given, what, clock, names)
    if power == RATE and kind == TIME and (parts := re.fullmatch(r"(\d+\s*/\s*\d+)\s*(\w+)", str(given))):
        return of_kind(f"({parts[1]}) {parts[2]}", what, kind, clock)  # 1/2 year
    if kind == TIME and value < 0 and re.fullmatch(r"[\d.]+-[\d.]+", str(given)):
        raise BadValue(f"{what} is {given}, which is negative as a subtraction. For a range, write it like 3..5.", what)
    if power not in (PLAIN, kind):
        cure = f"Write it {_EXAMPLES[kind]}"
        if power == -kind:
            cure += f"; or use {'a key for a rate' if kind == TIME else 'a key for a time, such as mtbf'}"
        found = _KINDS.get(power, f"a time to the power {power}")
        raise BadValue(f"{what} must be {_KINDS[kind]}, but {given!r:.60} is {found}. {cure}.", what)
    return exact(value, what)


def check_commas(text: str) -> None:
    """In "1,5 years" the comma may be a decimal mark, and in "1,2,5 years" the unit may be meant for all."""
    if not (found := re.fullmatch(r"((?:[\d.]+,\s*)+)([\d.]+)(\s*(?:%|/?[^\W\d]+))", text.strip())):
        return
    bare, last, unit = found[1].replace(" ", "").split(",")[:-1], found[2], found[3]
    listed = ",".join(f"{number}{unit}" for number in (*bare, last))
    if re.fullmatch(r"\d,\d+.*|\d\d,\d+[\s%].*", text.strip()) and len(bare) == 1 and "." not in last:
        raise BadValue(
            f"{text} may be one value or two. For a decimal, write {bare[0]}.{last}{unit}; for two, {listed}."
        )
    if any(number.strip("0.") for number in bare):
        warn(f"in {text}, only the last value is in {unit.strip()}. If all are, write {listed}.")


def spelt_out(text: str, what: str, clock: Clock) -> Iterator[tuple[Quantity, str]]:
    """The values of a list with ranges in it, each with its text. A unit at the end of a range is for all of it.

    >>> [typed for _, typed in spelt_out("1..3,5,10..30:10 years", "n", Clock())]
    ['1', '2', '3', '5', '10 years', '20 years', '30 years']
    >>> [typed for _, typed in spelt_out("1/year..3/year:1/year", "rate", Clock())]
    ['1/year', '2/year', '3/year']
    """
    check_commas(text)
    for part in text.split(","):
        if ".." not in part:
            yield quantity(part, what, clock), part.strip()
            continue
        span, colon, stride = part.partition(":")
        texts = [*span.split("..", 1), *([stride] if colon else [])]
        units = [re.sub(r"^([-+\d._\s]|/(?=\s*\d))*([eE][-+]?\d+)?", "", piece).strip().lstrip("%") for piece in texts]
        unit = next(filter(None, reversed(units)), "")
        one = quantity(f"1 {unit}", what, clock)
        low, high, step = (
            quantity(piece if own else f"{piece} {unit}", what, clock)
            for piece, own in zip([*texts, "1"][:3], [*units, ""])
        )
        if step.value <= 0 or high.value < low.value or "..." in part or {low.power, high.power} != {step.power} or (
            not colon and (high.value - low.value) % step.value
        ):  # fmt: skip
            raise BadValue(f"{what}={part} is not a range. Write it like 1..20, or with a step, like 0.1..0.9:0.2.")
        if (steps := (high.value - low.value) // step.value) > MAX_LISTED:
            raise LimitError(f"{what}={part} is past the limit of {MAX_LISTED:,} values. Use a larger step.")
        for value in (low.value + i * step.value for i in range(steps + 1)):
            yield Quantity(value, step.power), f"{show(value / one.value)} {unit}".replace(" /", "/").strip()


def as_time(value: Fraction | float, typed: str) -> Time:
    time = Time(value)
    if parts := re.fullmatch(r"([\d.,_/]+(?:[eE][-+]?\d+)?)(?:\s*|-)([^\W\d]+)", typed.strip()):
        is_adjective = f"-{parts[2]}" in typed and parts[1] != "1" and len(parts[2]) > 2  # a 5-year mission is 5 years
        time.typed = f"{parts[1]} {parts[2].removesuffix('s')}s" if is_adjective else f"{parts[1]} {parts[2]}"
    return time


def read_times(text: str, clock: Clock) -> list[Time]:
    """A time, or a list or range of them: `15y`, `720,8760`, `0..10:2`."""
    grouped = re.fullmatch(r"([1-9]\d{0,2}(?:,\d{3})+)(\.\d*)?\s*[^\W\d]*", text.strip())
    if grouped and (",0" in text or grouped[2]):  # no list has 000 in it
        text = text.replace(",", "")
    elif grouped:
        raise BadValue(
            f"{text} may be one time or more. Write {text.replace(',', '')}, or {text.replace(',', ' ')} with spaces."
        )
    if ".." not in text and "," not in text:
        return [as_time(of_kind(text, "a time", TIME, clock), text)]
    found = list(spelt_out(text, "a time", clock))
    if rates := [typed for value, typed in found if value.power not in (PLAIN, TIME)]:
        raise BadValue(f"{rates[0]!r} is no time. Write it {_EXAMPLES[TIME]}.")
    return [as_time(value.value, typed) for value, typed in found]
