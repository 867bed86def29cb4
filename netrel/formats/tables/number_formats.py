"""What a workbook's number format makes a cell show: a percentage, a unit, thousands, a date or a duration.

The digits are kept in full, however few the format shows. The rules are those of ECMA-376, part 1, section 18.8.31.
"""

import operator
import re
from collections.abc import Callable
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from netrel.formats.tables.cells import TrueNumber
from netrel.laws.quantities import unit_in_hours

_DAY_ZERO = date(1899, 12, 30)  # for dates from March 1900 on
_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|general|[eE][-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)\]")
_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


class _Section(NamedTuple):
    """One of the parts of a format, between its semicolons."""

    condition: tuple[str, float] | None
    is_date: bool
    is_duration: bool
    shift: int  # the number is shown times this power of ten
    suffix: str


def _literal(token: str) -> str:
    """The text that a token shows as it is."""
    if token[0] == '"':
        return token[1:-1]
    if token[0] == "\\":
        return token[1:]
    return token if len(token) == 1 and token not in "0#?.,@" else ""


def _section(tokens: list[str]) -> _Section:
    condition = next(((found[1], float(found[2])) for token in tokens if (found := _CONDITION.fullmatch(token))), None)
    digits = [i for i, token in enumerate(tokens) if token in ("0", "#", "?") or token.lower() == "general"]
    codes = {token.lower().strip("[]")[:1] for token in tokens if re.fullmatch(r"(?i)[ymdhs]|\[(h+|m+|s+)\]", token)}
    is_duration = "[" in {token[0] for token in tokens if re.fullmatch(r"(?i)\[(h+|m+|s+)\]", token)}
    if is_duration or (codes and (not digits or ":" in tokens)):
        is_duration |= bool(codes & {"h", "s"}) and "y" not in codes
        return _Section(condition, not is_duration, is_duration, 0, "")
    if not digits:  # such as the dash that accountants show for zero
        return _Section(condition, False, False, 0, "")
    before, after = tokens[: digits[0]], tokens[digits[-1] + 1 :]
    thousands = len(after) - len("".join(token[0] for token in after).lstrip(","))  # each comma divides by 1,000
    prefix, suffix = ("".join(map(_literal, part)).strip(" ()") for part in (before, after))
    if unit_in_hours(prefix) or prefix == "%":
        suffix = f"{suffix} {prefix}".strip()
    if thousands and not suffix:  # the title may or may not say so, and the stored number is the one to trust
        suffix = {1: "k", 2: "M"}.get(thousands, "billion")
    return _Section(condition, False, False, 2 * tokens.count("%") - 3 * thousands, suffix)


@lru_cache(maxsize=1000)
def _sections(code: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return [_section(tokens) for tokens in parts[:3]]


def _section_for(value: float, sections: list[_Section]) -> _Section:
    """By the format's own conditions, if it has any. The parts for negative numbers and zero change no unit."""
    if sections[0].condition is None:
        return sections[0]
    fitting = (x for x in sections if x.condition is None or _COMPARISONS[x.condition[0]](value, x.condition[1]))
    return next(fitting, sections[-1])


def built_in(number: int) -> str:
    """A format that shows what the built-in one of this number does. Most only round, and count as the general one."""
    if number in (9, 10):
        return "0%"
    if number in (18, 19, 20, 21, 45, 46, 47):
        return "[h]:mm"
    return "yyyy-mm-dd" if 14 <= number <= 22 or 27 <= number <= 36 or 50 <= number <= 58 else ""


def digits_of(value: float) -> str:
    return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)


def shown(value: float, code: str) -> str:
    """The text of a number under a format.

    >>> shown(0.995, "0.0%"), shown(6.0, '0 "years"'), shown(1.25e6, '0.0,,"M h"'), shown(1.5, "[h]:mm")
    ('99.5%', '6 years', '1.25 M h', '36 h')
    >>> shown(45356.0, "d-mmm"), shown(1234.5, "#,##0")
    ('2024-03-05', '1234.5')
    """
    section = _section_for(value, _sections(code))
    if section.is_date:
        return str(_DAY_ZERO + timedelta(int(value))) if 61 <= value < 2_958_466 else "(a number shown as a date)"
    if section.is_duration:  # it is stored in days
        return TrueNumber(f"{value * 24:.13g} h")
    if section.shift:
        value = float(Decimal(repr(value)).scaleb(section.shift))
    space = " " if section.suffix and not section.suffix.startswith("%") else ""
    return TrueNumber(digits_of(value) + space + section.suffix)
