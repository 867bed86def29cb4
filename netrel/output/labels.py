"""The words for a design's axes, times and units, which every answer uses alike."""

import math
from collections.abc import Iterable

from netrel.laws.quantities import hours_in
from netrel.model.design import Design
from netrel.output.digits import listing, number
from netrel.output.terms import common_terms

_LIFE_FIGURES = {"mean": "mean {life}", "std": "std deviation", "median": "median {life}", "b10": "B10 {life}"}
LIFE = {key: words.format(life="life") for key, words in _LIFE_FIGURES.items()}


def in_units(label: str, design: Design) -> str:
    return f"{label} ({design.time_unit})" if design.time_unit else label


def axis_label(design: Design) -> str:
    return "q" if design.unknown else in_units("t", design)


def time_words(t: float, design: Design) -> str:
    """A time as it was typed, or else with the design's unit."""
    if typed := getattr(t, "typed", ""):
        return typed
    if design.time_unit and not design.unknown:
        return f"{number(t, 12)} {design.time_unit}"
    return f"{'q' if design.unknown else 't'} = {number(t, 12)}"


def time_cell(t: float | None) -> str:
    """A time in a table whose heading has the design's unit."""
    return getattr(t, "typed", "") or number(t, 12)


def at_words(t: float | None, design: Design) -> str:
    return "" if t is None else f" at {time_words(t, design)}"


def duration(t: float | None, design: Design, digits: int = 6) -> str:
    """A time in the design's unit, and beside it in one that is easier to picture."""
    own = f"{number(t, digits)} {design.time_unit}".strip()
    if not design.time_unit or not (hours := hours_in(design.time_unit)) or not t or math.isinf(t):
        return own
    for name, size in (("years", 8760), ("h", 1), ("min", 1 / 60), ("s", 1 / 3600)):
        if t * hours >= 2 * size or name == "s":
            return own if size == hours else f"{own} ({number(t * hours / size, 3)} {name})"
    return own


def amounts(units: dict[str, float], most: int = 8) -> str:
    words = [f"{number(n)} × {name}" for name, n in list(units.items())[:most]]
    if len(units) > most:
        words.append(f"{len(units) - most:,} more kinds")
    return listing(words) or "no units"


def life_label(key: str, designs: Iterable[Design]) -> str:
    """A figure of the life. With repair, that is the time to the first failure."""
    return _LIFE_FIGURES[key].format(life=common_terms(designs).life)
