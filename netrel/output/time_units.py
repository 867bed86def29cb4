"""Times in the reader's unit: a mission in years gets figures in years."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from netrel.laws.quantities import YEAR, hours_in
from netrel.model.design import Design
from netrel.output.digits import number, significant

_LONG = {8760: "years", 730: "months", 168: "weeks", 24: "days"}  # by their hours
_EASY = ("years", 8760), ("days", 24), ("h", 1), ("min", 1 / 60), ("s", 1 / 3600)


class TimeUnit(NamedTuple):
    """A unit, and its `size` in that of the design. Its name is empty if the design's times are bare numbers."""

    name: str
    size: float = 1.0
    is_chosen: bool = False  # by the reader, as that of a mission or of a time that was asked

    def label(self, words: str) -> str:
        return f"{words} ({self.name})" if self.name else words

    def rate_label(self, words: str) -> str:
        return f"{words} ({self.per})" if self.name else words

    @property
    def per(self) -> str:
        return f"per {self.name.removesuffix('s') or self.name or 'unit of time'}"

    def of(self, t: float | None) -> float | None:
        return None if t is None else t / self.size

    def or_years(self, span: float) -> "TimeUnit":
        """Years, for a span of several, unless the reader chose the unit."""
        hours = self.name and not self.is_chosen and hours_in(self.name)
        return TimeUnit("years", float(YEAR / hours)) if hours and span * hours >= 2 * YEAR else self

    def moment(self, t: float, digits: int) -> str:
        """A point in time."""
        return f"{number(t / self.size, digits)} {self.name}" if self.name else f"t = {number(t, digits)}"

    def length(self, t: float, digits: int) -> str:
        return f"{significant(t / self.size, digits)} {self.name}".strip() if 0 < t < math.inf else number(t)

    def duration(self, t: float, digits: int = 3) -> str:
        """A length of time. Unless the reader chose the unit, one that is easier to picture stands beside it."""
        own, hours = self.length(t, digits), self.name and hours_in(self.name)
        if not hours or not 0 < t < math.inf:
            return own
        in_hours = t / self.size * hours
        name, size = next((easy for easy in _EASY if in_hours >= 2 * easy[1]), _EASY[-1])
        easy = f"{significant(in_hours / size, min(digits, 3))} {name}"
        if self.is_chosen:
            return own if t > self.size / 10 else easy
        return own if size == hours else f"{own} ({easy})"


def reader_unit(designs: Iterable[Design], times: Iterable[float | None] = ()) -> TimeUnit:
    """That of the first mission or asked time that was typed in days or more; else the designs' own."""
    designs = list(designs)
    own = next((design.time_unit for design in designs if design.time_unit), "")
    if any(design.unknown for design in designs):  # q stands for time
        return TimeUnit("")
    for t in (*(design.mission for design in designs), *times):
        typed = getattr(t, "typed", "")
        if typed and (hours := hours_in(typed.split()[-1])) in _LONG and (own_hours := hours_in(own)):
            return TimeUnit(_LONG[int(hours)], float(hours / own_hours), is_chosen=True)
    return TimeUnit(own)
