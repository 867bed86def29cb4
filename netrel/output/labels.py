"""The words for a design's axes, times and units, which every answer uses alike."""

from collections.abc import Iterable, Sequence

from netrel.model.design import Design
from netrel.output.columns import Column, exactly
from netrel.output.digits import listing, number
from netrel.output.terms import common_terms

_LIFE_FIGURES = {"mean": "MTTF", "std": "std deviation", "median": "median {life}", "b10": "B10 {life}"}
LIFE = {key: words.format(life="life") for key, words in _LIFE_FIGURES.items()}


def in_units(label: str, design: Design) -> str:
    return f"{label} ({design.time_unit})" if design.time_unit else label


def timed_one(designs: Iterable[Design]) -> Design:
    """The design whose axis and unit of time stand for them all: the first that changes, or else the first."""
    return max(designs, key=lambda design: design.axis != "fixed")


def time_words(t: float, design: Design) -> str:
    """A time as it was typed, or else with the design's unit."""
    if typed := getattr(t, "typed", ""):
        return typed
    if design.time_unit and not design.unknown:
        return f"{number(t, 12)} {design.time_unit}"
    return f"{'q' if design.unknown else 't'} = {number(t, 12)}"


def time_column(times: Sequence[float | None], design: Design) -> Column:
    """As they were typed, if all were with their units; else in the design's unit."""
    typed = ["0" if t == 0 else getattr(t, "typed", "") for t in times]
    if all(typed) and any(times):
        return Column("time", typed)
    return Column("q" if design.unknown else in_units("time", design), exactly(times))


def span_words(t: float | None, design: Design) -> str:
    """The time from the start, as in "over 5 years"."""
    if t is None or design.unknown:
        return at_words(t, design)
    return f" {'over' if design.time_unit or getattr(t, 'typed', '') else 'up to'} {time_words(t, design)}"


def at_words(t: float | None, design: Design) -> str:
    return "" if t is None else f" at {time_words(t, design)}"


def amounts(units: dict[str, float], most: int = 8) -> str:
    words = [f"{number(n)} × {name}" for name, n in list(units.items())[:most]]
    if len(units) > most:
        words.append("one more kind" if len(units) == most + 1 else f"{len(units) - most:,} more kinds")
    return listing(words) or "no units"


def life_label(key: str, designs: Iterable[Design]) -> str:
    """A figure of the life. With repair, that is the time to the first failure."""
    return _LIFE_FIGURES[key].format(life=common_terms(designs).life)
