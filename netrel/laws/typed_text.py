"""Numbers as people type and paste them, where that looks like arithmetic and is not.

A power of ten loses its superscript when it is copied from a handbook, so 10⁻⁶ arrives as `10-6`. A date and a range
have hyphens in them too. Each form is either rewritten as what it means, or refused with the way to write it.
"""

import re
from collections.abc import Callable
from fractions import Fraction

from netrel.errors import BadValue

MULTIPLIERS = {
    "k": Fraction(10**3),
    "K": Fraction(10**3),
    "M": Fraction(10**6),
    "thousand": Fraction(10**3),
    "million": Fraction(10**6),
    "mio": Fraction(10**6),
    "billion": Fraction(10**9),
    "ppm": Fraction(1, 10**6),
}
# What a rate counts, as in "2 failures/year". It is no unit.
EVENTS = {"f", "fail", "fails", "failure", "failures", "fault", "faults", "outage", "outages", "occ", "event", "events"}
EVENTS |= {"breaks", "bursts", "leaks", "cuts", "trips", "interruptions", "occurrences"}

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_DASHES = str.maketrans("−‐‑", "---")
_LITERAL = r"(?<![\w.])(\d+\.?\d*|\.\d+)"
_RAISED = r"\s*\^\s*(?:\(([-+]?\d+)\)|([-+]?\d+))(?![\d.])"
_DATE = re.compile(
    r"(?:19|20)\d\d([-/.])\d\d?\1\d\d?(?:[ T]\d\d?:.*)?|\d\d?([-/.])\d\d?\2(?:19|20)\d\d|\d\d([-.])\d\d\3\d\d"
    r"|(?:19|20)\d\d-0\d|0\d/\d\d/\d\d|\d\d/0\d/\d\d"
    r"|\d\d?[-. ]+(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*(?:[- ]\d+)?",
    re.IGNORECASE,
)


def multiplier(word: str) -> Fraction | None:
    """What a word such as `million` stands for. A single letter keeps its case, since m is no million."""
    return MULTIPLIERS.get(word if len(word) == 1 else word.lower().removesuffix("s"))


def is_date(text: str) -> bool:
    return _DATE.fullmatch(text.strip()) is not None


def with_exponents(text: str) -> str:
    """Write each power of ten as in 2.5e-6, and each superscript as in h^-1.

    >>> [with_exponents(text) for text in ("2.5×10-6/h", "2.5 x 10^-6", "per 10⁶ h", "3e-6 h⁻¹", "n*10-6")]
    ['2.5e-6/h', '2.5e-6', 'per 1e6 h', '3e-6 h^-1', 'n*10-6']
    """
    text = re.sub(r"(?<=10)–(?=\d)|(?<=[eE^])–(?=\d)", "-", text.translate(_DASHES))
    text = re.sub("[⁻⁺]?[⁰¹²³⁴-⁹]+", lambda raised: "^" + raised[0].translate(_SUPERSCRIPTS), text)
    text = re.sub(rf"{_LITERAL}(?:\s*[×xX·⋅*]\s*|\s+)10{_RAISED}", r"\1e\2\3", text)
    text = re.sub(rf"{_LITERAL}(?:\s*[×xX·⋅]\s*|\s+)10(-\d+)(?![\d.])", r"\1e\2", text)
    return re.sub(rf"(?<![\w.])10{_RAISED}", r"1e\1\2", text)


def flattened_power(text: str) -> str:
    """The cure, if the text has what may be a positive power of ten without its superscript: "per 106 hours"."""
    if found := re.search(r"(?:(?:/|\bper)\s*10([69])\s*[hH]|[×x·⋅]\s*10([3-9])(?![\d.,]))", text):
        power = found[1] or found[2]
        return f"If 10{power} is a power of ten, write 1e{power}; if it is not, write 10{power}.0."
    return ""


def _cure_for_hyphen(text: str, is_unit: Callable[[str], object]) -> str:
    """The cure, if a hyphen between two numbers is likely that of a power of ten or of a range."""
    spaced = "for a subtraction, put spaces round the hyphen."
    if found := re.search(rf"{_LITERAL}\s*\*\s*10-(\d+)(?![\d.])", text):
        return f"For a power of ten, write {found[1]}e-{found[2]}; {spaced}"
    for found in re.finditer(rf"{_LITERAL}-(\d+\.?\d*)\s*(%|/?\s*[^\W\d]+)", text):
        left, right, unit = found.groups()
        word = unit.lstrip("/ ")
        if left == "1" if unit == "%" else not (is_unit(word) or word in ("per", *EVENTS, *MULTIPLIERS)):
            continue  # as in 1-99.9%, 1-2e-5 and 10-2/n
        if left == "10" and right.isdigit() and int(right) <= 12:
            return f"For a power of ten, write 1e-{right}; {spaced}"
        if float(left) < float(right):
            return f"For a range, give one value in it; {spaced}"
    return ""


def refuse_false_arithmetic(text: str, what: str, is_unit: Callable[[str], object]) -> None:
    """Refuse what could be read as a sum, but was hardly meant as one. `text` has been through `with_exponents`."""
    if is_date(text):
        raise BadValue(f"{what} is {text!r}, which is a date. Give a number, such as 120 FIT or 5 years.", what)
    if cure := flattened_power(text) or _cure_for_hyphen(text, is_unit):
        raise BadValue(f"{what} is {text!r}, which could be misread. {cure}", what)
