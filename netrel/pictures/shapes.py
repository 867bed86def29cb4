"""The pieces of a block diagram, and the ways to put them together. Lengths are in points, and y runs up."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from netrel.output.pages import inert
from netrel.pictures.canvas import GREY, INK, fonts

GAP, LEAD, SMALL = 10.0, 12.0, 8.0


@dataclass
class Mark:
    kind: str  # "line", "arrow", "box", "outline", "dot" or "text"
    points: list[tuple[float, float]]
    style: dict[str, Any]


@dataclass
class Shape:
    """A wire enters at (0, 0) and leaves at (width, 0)."""

    width: float
    above: float = 0.0
    below: float = 0.0
    marks: list[Mark] = field(default_factory=list)
    parts: list[tuple[float, float, "Shape"]] = field(default_factory=list)

    def add(self, kind: str, *points: tuple[float, float], **style: Any) -> None:
        self.marks.append(Mark(kind, list(points), style))

    def wire(self, *points: tuple[float, float]) -> None:
        self.add("line", *points, color=INK, linewidth=1.1)

    def text(self, x: float, y: float, words: str, size: float = 9.5, **style: Any) -> None:
        self.add("text", (x, y), **{"s": words, "fontsize": size, "ha": "center", "color": INK, **style})

    def span(self, part: "Shape", left: float, right: float, y: float = 0.0) -> None:
        """Centre a part between two points, and wire it to both."""
        x = (left + right - part.width) / 2
        self.parts.append((x, y, part))
        self.wire((left, y), (x, y))
        self.wire((x + part.width, y), (right, y))

    def flat(self, x: float = 0.0, y: float = 0.0) -> Iterator[Mark]:
        for mark in self.marks:
            yield Mark(mark.kind, [(x + a, y + b) for a, b in mark.points], mark.style)
        for a, b, part in self.parts:
            yield from part.flat(x + a, y + b)


@lru_cache(maxsize=4096)
def text_width(words: str, size: float = 9.5) -> float:
    font = FontProperties(family=fonts(), size=size)
    return text_to_path.get_text_width_height_descent(inert(words), font, ismath=False)[0] * 1.03


def box(name: str, note: str = "", **style: Any) -> Shape:
    half = 16.0 if note else 11.0
    shape = Shape(max(36, text_width(name) + 16, text_width(note, SMALL) + 12), half, half)
    shape.add("box", (0, -half), (shape.width, half), **{"facecolor": "#E3EFF8", "edgecolor": INK, **style})
    shape.text(shape.width / 2, 5 if note else 0, name)
    if note:
        shape.text(shape.width / 2, -7, note, SMALL, color="#444444")
    return shape


def in_series(parts: Sequence[Shape]) -> Shape:
    shape = Shape(0, max(part.above for part in parts), max(part.below for part in parts))
    for i, part in enumerate(parts):
        if i:
            shape.wire((shape.width, 0), (shape.width + LEAD, 0))
            shape.width += LEAD
        shape.parts.append((shape.width, 0, part))
        shape.width += part.width
    return shape


def in_parallel(parts: Sequence[Shape]) -> Shape:
    levels = [0.0]
    for upper, lower in zip(parts, parts[1:]):  # noqa: RUF007
        levels.append(levels[-1] - upper.below - GAP - lower.above)
    levels = [y - levels[-1] / 2 for y in levels]
    shape = Shape(
        max(part.width for part in parts) + 2 * LEAD, levels[0] + parts[0].above, parts[-1].below - levels[-1]
    )
    for part, y in zip(parts, levels):
        shape.span(part, 0, shape.width, y)
    for x in (0, shape.width):
        shape.wire((x, levels[0]), (x, levels[-1]))
    return shape


def voted(part: Shape, words: str) -> Shape:
    """A part, followed by the voter that counts its working members."""
    voter = Shape(width := max(26, text_width(words, 9) + 12), 13, 13)
    voter.add("box", (0, -13), (width, 13), facecolor="#FFFFFF", edgecolor=INK, rounding=13)
    voter.text(width / 2, 0, words, 9)
    return in_series([part, voter])


def switched(part: Shape) -> Shape:
    """A part, after the switch that changes over between its members."""
    switch = Shape(24, 12, 4)
    switch.wire((0, 0), (21, 10))
    for x in (0, 24):
        switch.add("box", (x - 2, -2), (x + 2, 2), facecolor=INK, edgecolor=INK, rounding=2)
    return in_series([switch, part])


def framed(part: Shape, caption: str, repeat: bool = False) -> Shape:
    """A part in a frame: thin for a named block, and dashed for a repeated one."""
    size = 9 if repeat else SMALL
    shape = Shape(max(part.width + 2 * GAP, text_width(caption, size) + 12), part.above + 20, part.below + 7)
    look = {"edgecolor": INK, "linestyle": (0, (4, 2))} if repeat else {"edgecolor": "#B5B5B5"}
    shape.add("box", (0, -shape.below), (shape.width, shape.above), facecolor="none", linewidth=0.8, rounding=4, **look)
    shape.text(6, shape.above - 9, caption, size, ha="left", color=INK if repeat else GREY)
    shape.span(part, 0, shape.width)
    return shape
