"""The words for a design's axes, times and units, which every answer uses alike."""

from netrel.designs.design import Design
from netrel.output.digits import listing, number

LIFE = {"mean": "mean life", "std": "std deviation", "median": "median life", "b10": "B10 life"}


def in_units(label: str, design: Design) -> str:
    return f"{label} ({design.time_unit})" if design.time_unit else label


def axis_label(design: Design) -> str:
    return "q" if design.unknown else in_units("t", design)


def at_words(t: float | None, design: Design) -> str:
    if t is None:
        return ""
    return (
        f" at {number(t, 12)} {design.time_unit}"
        if design.time_unit and not design.unknown
        else f" at {axis_label(design)} = {number(t, 12)}"
    )


def works_word(design: Design) -> str:
    return "availability" if design.repaired else "reliability"


def amounts(units: dict[str, float], most: int = 8) -> str:
    words = [f"{number(n)} × {name}" for name, n in list(units.items())[:most]]
    return listing(words + [f"{len(units) - most:,} more kinds"] * (len(units) > most)) or "no units"
