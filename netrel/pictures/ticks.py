"""Ticks that each show their whole value, in the reader's unit. There is no offset or multiplier in a corner.

Only the labels are converted. The data stay in the design's own unit, so that a caller can draw over them.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axis import Axis

from netrel.output.digits import number

PERCENT = 0.01  # the size of that unit
_MOST_DECIMALS, _LARGEST = 4, 1e7  # of ticks that are written out


def _with_exponent(value: float, digits: int) -> str:
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    return f"{mantissa}e{int(exponent)}".removesuffix("e0") if value else "0"


def _labels(values: Sequence[float]) -> list[str]:
    """In one style, with as many digits as the step between them has."""
    step, largest = min(np.diff(values), default=0), max(map(abs, values), default=0)
    if not step > 0:
        return [number(value) for value in values]
    power = math.floor(math.log10(step) + 1e-6)
    power -= abs(step / 10**power - round(step / 10**power)) > 1e-3  # as for a step of 2.5
    if largest < _LARGEST and (-power <= _MOST_DECIMALS or largest >= 0.1):
        return [f"{value + 0.0:,.{max(0, -power)}f}" for value in values]
    digits = math.floor(math.log10(largest) + 1e-9) - power + 1
    return [_with_exponent(value if abs(value) > step / 1e3 else 0, max(1, digits)) for value in values]


class _Whole(ticker.Formatter):
    def __init__(self, size: float, is_log: bool) -> None:
        self.size, self.is_log = size, is_log

    def __call__(self, x: float, pos: int | None = None) -> str:
        return number(x / self.size)

    def format_ticks(self, values: Any) -> list[str]:
        shown = [value / self.size for value in values]
        if not self.is_log:
            return _labels(shown)
        low, high = (end / self.size for end in sorted(self.axis.get_view_interval()))  # type: ignore[union-attr]
        return [number(value, 3) if low > 1e-4 and high < _LARGEST else _with_exponent(value, 1) for value in shown]


class _Round(ticker.Locator):
    """At round numbers of the unit."""

    def __init__(self, size: float, is_log: bool, most: int) -> None:
        self.size, self.is_log, self.most = size, is_log, most

    def __call__(self) -> Any:
        low, high = (end / self.size for end in sorted(self.axis.get_view_interval()))  # type: ignore[union-attr]
        if not self.is_log:
            return np.array(ticker.MaxNLocator(self.most, steps=[1, 2, 5, 10]).tick_values(low, high)) * self.size
        first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
        stride = math.ceil((last - first) / (self.most + 1)) or 1
        leads = (1, 2, 5) if high < 200 * low else (1,)
        powers = range(first - first % stride, min(last + 1, 308), stride)
        return np.array([lead * 10.0**power * self.size for power in powers for lead in leads])


def in_unit(axis: Axis, size: float, most: int) -> None:
    """Label an axis in a unit of this size, with about so many ticks."""
    is_log = axis.get_scale() == "log"
    axis.set_major_locator(_Round(size, is_log, most))
    axis.set_major_formatter(_Whole(size, is_log))
    axis.set_minor_locator(ticker.NullLocator())
