"""Units of measure as tables write them, in a title or after a number: `1/yr`, `10-6/h`, `failures per 100 km·year`."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from netrel.formats.tables.cells import narrowed
from netrel.laws import typed_text
from netrel.laws.quantities import hours_in, unit_in_hours

_KILOMETRES = {
    spelling: length
    for length, spellings in {
        Fraction(1): "km kms kilometre kilometres kilometer kilometers",
        Fraction(1, 1000): "m metre metres meter meters",
        Fraction(1, 10**5): "cm centimetre centimetres centimeter centimeters",
        Fraction(1609344, 10**6): "mi mile miles",
        Fraction(3048, 10**7): "ft foot feet",
        Fraction(254, 10**7): "inch inches",
    }.items()
    for spelling in spellings.split()
}
_FOREIGN = {"h": "std stunden heures horas", "d": "tage jours días dias", "y": "jahr jahre ans años"}
_IN_ENGLISH = {word: unit for unit, words in _FOREIGN.items() for word in words.split()}
_TOKEN = re.compile(r"\d+(?:,\d{3})*\.?\d*(?:[eE][-+]?\d+)?|[^\W\d_]+(?:\^?-1(?!\d))?|\S")
_EACH = re.compile(r"(?i)(?:/|\bper\b)\s*(?:unit|part|piece|pc|item|device|component)\b|/?\b(?:each|ea)\b")
_TOTAL = re.compile(r"(?i)\b(?:total|sum|extended|ext|line)\b")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*(?:\([^()]*\)[^()\[\]]*)?)[)\]]")


class Measure(NamedTuple):
    """A unit is `scale` × hours to the power `time` × kilometres to the power `length`."""

    scale: Fraction = Fraction(1)
    time: int = 0
    length: int = 0
    is_percent: bool = False
    has_dimension: bool = False  # false for a mere multiplier; "min/year" has one, though it cancels

    def times(self, other: "Measure", power: int = 1) -> "Measure":
        return Measure(
            self.scale * other.scale**power,
            self.time + power * other.time,
            self.length + power * other.length,
            self.is_percent or other.is_percent,
            self.has_dimension or other.has_dimension,
        )


PERCENT = Measure(Fraction(1, 100), is_percent=True)


def _factor(token: str, time_label: str) -> Measure | None:
    """`time_label` is a spec's own unit of time, such as cycles. A number in that is as good as a bare one."""
    name, is_inverse = re.subn(r"\^?-1$", "", token) if token[0].isalpha() else (token, 0)
    lowered = name.lower()
    if token[0].isdigit():
        digits = name.replace(",", "")
        is_usable = digits.isascii() and 1e-30 < float(digits) < 1e30
        return Measure(Fraction(digits)) if is_usable else None
    if time_label and hours_in(time_label) is None and lowered.rstrip("s") == time_label.lower().rstrip("s"):
        return Measure(has_dimension=True)
    if lowered in ("%", "percent", "pct"):
        return PERCENT
    if lowered in typed_text.EVENTS:
        return Measure()
    if times := typed_text.multiplier(name):
        return Measure(times)
    if lowered in _KILOMETRES:
        found = Measure(_KILOMETRES[lowered], length=1, has_dimension=True)
    elif unit := unit_in_hours(_IN_ENGLISH.get(lowered, name)):
        found = Measure(unit.value, unit.power, has_dimension=True)
    else:
        return None
    return Measure().times(found, -1) if is_inverse else found


@lru_cache(maxsize=4096)
def read_measure(text: str, time_label: str = "") -> Measure | None:
    """None if the text is not wholly a unit. All that follows the first `per` or slash divides.

    >>> read_measure("per million hours").scale, read_measure("x10-6/h").scale, read_measure("f/100 km·yr")[:3]
    (Fraction(1, 1000000), Fraction(1, 1000000), (Fraction(1, 876000), -1, -1))
    """
    text = re.sub(r"^\s*(?:in\b|[x×*](?=\s*\d))", "", text, flags=re.IGNORECASE)
    text = re.sub(r"(?<![\w.])(?:10(?=-\d)|[eE](?=-\d))", "1e", typed_text.with_exponents(text))
    text = re.sub(r"(?i)\bp\.?a\.?$|\bannual(ly)?\b|\byearly\b", "/year", text)
    text = re.sub(r"(?i)\b(?:device|unit|component)[- ](?=h)", "", text)
    text = re.sub(r"(?<=\d)[. '’\xa0\u202f](?=000\b)", "", re.sub(r"^\s*['’]?000s?\b", "1000", text))
    # 106 may have lost a superscript, and 10E-6 is as often meant for 1e-6 as for 1e-5.
    if len(text) > 80 or typed_text.flattened_power(text) or re.search(r"(?<![\w.])10(?:[3-9]\b|[eE][-+]?\d)", text):
        return None
    total, power, after_a_unit = Measure(), 1, False
    for token in _TOKEN.findall(text):
        if token.lower() in ("/", "per", "pro"):
            power, after_a_unit = -1, False
        elif token.lower() not in ("·", "⋅", "*", "-", ".", "(", ")", "of", "operating"):
            if (factor := _factor(token, time_label)) is None or (after_a_unit and token[0].isdigit()):
                return None
            total, after_a_unit = total.times(factor, power), factor.has_dimension
    return total


def leading_multiplier(text: str) -> Fraction:
    """The factor that a unit starts with: 1,000 for `khrs` and for `x1000 h`, and 1 for `per 1000 h`."""
    front = re.split(r"(?i)/|\bper\b|(?<=[\d\skM])(?=h|FIT)|\s(?=y|d)", text)[0]
    measure = read_measure(front)
    return measure.scale if measure and not measure.has_dimension and not measure.is_percent else Fraction(1)


def length_in_km(unit: str) -> Fraction | None:
    """None if the text is no unit of length."""
    measure = read_measure(unit)
    return measure.scale if measure and (measure.time, measure.length) == (0, 1) else None


def split_title(title: str) -> tuple[str, list[str]]:
    """A title without its brackets, and the remarks in those.

    >>> split_title("Failure_rate (λ) [FIT; 40 °C]")
    ('Failure rate', ['λ', 'FIT', '40 °C'])
    """
    title = re.sub(r"(?:@|\bat\b)\s*\d+\s*°? ?[CF]\b(?![^(]*\))", r"(\g<0>)", narrowed(title).replace("_", " "))
    remarks = [part.strip() for found in _BRACKETS.findall(title) for part in re.split(r";|,(?!\d)", found)]
    return " ".join(_BRACKETS.sub(" ", title).split()), list(filter(None, remarks))


def without_each(text: str) -> tuple[str, bool]:
    """A title less the words which say that its figure is for one piece, and whether it had any."""
    rest, found = _EACH.subn("", text)
    return rest.strip(), found > 0


def is_for_the_whole_row(title: str) -> bool:
    return _TOTAL.search(title.replace("_", " ")) is not None


def is_qualifier(cell: str) -> bool:
    """Whether a cell under a title goes on with it: a unit, or a word such as `each` or `total`."""
    rest, is_each = without_each(cell.strip("()[] "))
    return is_each or is_for_the_whole_row(rest) or (bool(rest.strip("-. ")) and read_measure(rest) is not None)
