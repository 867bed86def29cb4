"""The columns of a table. All the numbers in one have one style, so that they can be compared by eye."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from netrel.output.digits import decimals_of_percent, number, percent_to, rounded
from netrel.output.pages import Table

_MOST_DIGITS = 10
_SMALLEST, _LARGEST = 1e-4, 1e10  # that are written out
# The ratio of its largest number to its smallest, up to which a column with decimals needs no exponents.
_WIDEST = 10_000


class Column(NamedTuple):
    title: str
    cells: list[str]


def table_of(columns: Sequence[Column], labels: int = 1) -> Table:
    """A column with no figure in it is left out."""
    kept = [column for i, column in enumerate(columns) if i < labels or set(column.cells) - {"-", ""}]
    return Table([column.title for column in kept], [list(row) for row in zip(*(x.cells for x in kept))], labels)


def _is_finite(value: float | None) -> bool:
    return value is not None and math.isfinite(value)


def _to_digits(values: Sequence[float | None], digits: int) -> list[str]:
    sizes = [abs(value) for value in values if value and _is_finite(value)] or [1.0]
    decimals = max(0, digits - 1 - math.floor(math.log10(min(sizes))))
    is_in_range = min(sizes) >= _SMALLEST and max(sizes) < _LARGEST
    style = (
        f",.{decimals}f" if is_in_range and (not decimals or max(sizes) <= _WIDEST * min(sizes)) else f".{digits - 1}e"
    )
    if not decimals:
        values = [value and rounded(value, digits) for value in values]
    return [format(value, style) if value and _is_finite(value) else number(value) for value in values]


def numbers(values: Sequence[float | None], digits: int = 3) -> list[str]:
    """With so many digits; or with more, if that tells apart two that differ.

    >>> numbers([0.5, 0.0123, None]), numbers([0.5, 2.5e-9]), numbers([1000.2, 1000.3, 25_000])
    (['0.5000', '0.0123', '-'], ['5.00e-01', '2.50e-09'], ['1,000.2', '1,000.3', '25,000.0'])
    """
    distinct = len({number(value, 6) for value in values})
    while len(set(cells := _to_digits(values, digits))) < distinct and digits < 6:
        digits += 1
    return cells


def exactly(values: Sequence[float | None]) -> list[str]:
    """For numbers that were chosen, such as times. None is rounded.

    >>> exactly([0.5, 100, 2000]), exactly([1e-9, 0.25])
    (['0.5', '100', '2,000'], ['1e-09', '0.25'])
    """
    return [number(value, 12) for value in values]


def percents(chances: Sequence[tuple[float | None, float | None]], most_decimals: int = _MOST_DIGITS) -> list[str]:
    """Each is the probabilities of working and of having failed. The best decides how many decimals there are.

    >>> percents([(0.9995, 5e-4), (0.9, 0.1)]), percents([(1.0, 1e-20), (0.5, 0.5)], 4)
    (['99.950%', '90.000%'], ['>99.9999%', '50.0000%'])
    """
    known = [(works, fails) for works, fails in chances if works is not None and fails is not None]
    decimals = min(max((decimals_of_percent(fails) for _, fails in known), default=2), most_decimals)
    distinct = len({number(fails, 6) for _, fails in known})
    while len({percent_to(decimals, *pair) for pair in known}) < distinct and decimals < min(most_decimals, 6):
        decimals += 1
    return ["-" if works is None or fails is None else percent_to(decimals, works, fails) for works, fails in chances]
