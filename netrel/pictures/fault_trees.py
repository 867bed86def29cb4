"""A design as a fault tree, from its top event down, in the symbols of IEC 61025.

A series fails if any member does, so it is an OR gate; a parallel is an AND gate. An event that is drawn elsewhere, or
that there is no room to open, ends in a transfer triangle. A graph or a pool has no gate: it is an undeveloped event.
"""

import math
from collections import defaultdict, deque
from dataclasses import dataclass, field

from netrel.model.blocks import (
    ABSENT,
    PERFECT,
    Block,
    CommonCauseBlock,
    Group,
    Named,
    Repeat,
    Span,
    Subsystem,
    Unit,
    is_shared,
    label,
)
from netrel.pictures.canvas import GREY, INK
from netrel.pictures.shapes import SMALL, Shape, text_width

_MOST_EVENTS, _MOST_COLUMNS, _MOST_INPUTS = 70, 9, 12
_STACKED = 3  # from so many events without gates under one gate, they are listed in one column
_BOX, _SYMBOL, _GAP, _DROP = 20.0, 24.0, 12.0, 10.0  # heights, the gap between columns, and the wire above a box
_OUTLINE = {"edgecolor": INK, "linewidth": 1.1}


@dataclass
class _Event:
    """`symbol` is "basic", "house", "undeveloped", "transfer" or "none"; or for a gate, "OR", "AND" or a vote."""

    name: str
    symbol: str
    block: Block | None = None  # if it has a gate that is not opened yet
    note: str = ""
    is_shared: bool = False
    inputs: list["_Event"] = field(default_factory=list)

    @property
    def columns(self) -> int:
        ends = sum(not inner.inputs for inner in self.inputs)
        return max(1, sum(x.columns for x in self.inputs if x.inputs) + (1 if ends >= _STACKED else ends))


def _event(block: Block, note: str = "") -> _Event:
    """An event whose gate, if it has one, is not opened yet."""
    name, shared = "", is_shared(block)
    while isinstance(block, Named | Subsystem | CommonCauseBlock):
        if isinstance(block, CommonCauseBlock):
            note = f"{note} with a common cause".strip()
        else:
            name = name or block.name
        block = block.members[0]
        shared = shared or is_shared(block)
    if isinstance(block, Group | Repeat):
        return _Event(name, "transfer", block, note, shared)
    if block in (PERFECT, ABSENT):
        return _Event(name or label(block), "house", None, "true" if block == ABSENT else "false", is_shared=True)
    if isinstance(block, Unit) and block.common_cause:
        note = f"{note} with a common cause".strip()
    symbol = "basic" if isinstance(block, Unit | Span) else "undeveloped"
    return _Event(name or label(block), symbol, None, note, shared)


def _gate_of(block: Group | Repeat) -> str:
    size = len(block.members) if isinstance(block, Group) else block.count
    if block.k is None or block.k == size:
        return "OR"
    if block.k == 1:
        return "AND"
    return f"{size - block.k + 1}/{size}" if isinstance(size, int) else f"<{block.k} up"


def _inputs_of(block: Group | Repeat) -> list[_Event]:
    if isinstance(block, Repeat):
        return [_event(block.members[0], f"× {block.count:,}" if isinstance(block.count, int) else f"× {block.count}")]
    if len(block.members) <= _MOST_INPUTS:
        return list(map(_event, block.members))
    rest = _Event(f"{len(block.members) - _MOST_INPUTS + 1:,} more", "none")
    return [*map(_event, block.members[: _MOST_INPUTS - 1]), rest]


def _opened(root: Block) -> _Event:
    """Gates are opened from the top down, for as long as the tree fits a page."""
    top, drawn, total = _event(root), set[int](), 1
    queue = deque([top])
    while queue:
        event = queue.popleft()
        if not isinstance(block := event.block, Group | Repeat):
            continue
        if event.name and id(block) in drawn:
            event.note = f"{event.note} {'as drawn elsewhere' if event.is_shared else 'a separate copy'}".strip()
            continue
        event.inputs = _inputs_of(block)
        if event is not top and (total + len(event.inputs) > _MOST_EVENTS or top.columns > _MOST_COLUMNS):
            event.inputs, event.note = [], f"{event.note} not opened".strip()
            continue
        event.symbol, total = _gate_of(block), total + len(event.inputs)
        drawn.add(id(block))
        queue += event.inputs
    return top


def _number_copies(top: _Event) -> None:
    """In a fault tree, one name is one event. So the independent copies of a unit or block are told apart."""
    events, copies = [top], defaultdict[str, list[_Event]](list)
    for event in events:  # the list grows as the loop runs
        if event.name and not event.is_shared and event.symbol != "none":
            copies[event.name].append(event)
        events += event.inputs
    for name, own in copies.items():
        for i, event in enumerate(own if len(own) > 1 else (), 1):
            event.name = f"{name} #{i}"


def _arc(x: float, y: float, half: float, rise: float) -> list[tuple[float, float]]:
    """Half an ellipse, from left to right."""
    return [(x - half * math.cos(a), y + rise * math.sin(a)) for a in (math.pi * i / 16 for i in range(17))]


def _gate(shape: Shape, x: float, top: float, symbol: str) -> None:
    half, bottom = max(14.0, text_width(symbol, 7) / 2 + 5), top - _SYMBOL
    if symbol == "AND":
        outline = [(x - half, bottom), *_arc(x, top - 13, half, 13), (x + half, bottom)]
    else:  # a shield, with a point above and a hollow below
        side = [(half * math.sqrt(1 - (i / 8) ** 2.5) ** 1.5, bottom + _SYMBOL * i / 8) for i in range(9)]
        outline = [
            *((x - dx, y) for dx, y in side),
            *((x + dx, y) for dx, y in side[::-1]),
            *_arc(x, bottom, half, 4)[::-1],
        ]
    shape.add("outline", *outline, facecolor="#FFFFFF", **_OUTLINE)
    shape.text(x, bottom + 11, symbol, 7)


def _end(shape: Shape, x: float, y: float, symbol: str) -> None:
    """The symbol of an event that has no gate under it, about its centre."""
    outlines: dict[str, list[tuple[float, float]]] = {
        "basic": [*_arc(0, 0, 6, 6), *_arc(0, 0, 6, -6)[::-1]],
        "house": [(-6, -6), (-6, 1), (0, 6), (6, 1), (6, -6)],
        "undeveloped": [(-8, 0), (0, 6), (8, 0), (0, -6)],
        "transfer": [(-7, -6), (0, 6), (7, -6)],
    }
    if symbol in outlines:
        shape.add("outline", *((x + dx, y + dy) for dx, dy in outlines[symbol]), facecolor="#FFFFFF", **_OUTLINE)


def _words(event: _Event) -> str:
    return event.name if len(event.name) <= 32 else f"{event.name[:14]}…{event.name[-17:]}"


def _box(shape: Shape, left: float, top: float, width: float, event: _Event) -> None:
    colour = "#F0F0F0" if event.inputs or event.block else "#E3EFF8"
    shape.add("box", (left, top - _BOX), (left + width, top), facecolor=colour, edgecolor=INK)
    shape.text(left + width / 2, top - _BOX / 2, _words(event))


def _listed(events: list[_Event]) -> tuple[Shape, float]:
    """Events without gates, one under another, each with its symbol beside it; and where their wire enters."""
    width = max(text_width(_words(event)) for event in events) + 14
    notes = max(text_width(event.note, SMALL) for event in events)
    shape = Shape(8 + width + 22 + notes, 0, _DROP + len(events) * (_BOX + 4))
    for i, event in enumerate(events):
        middle = -_DROP - i * (_BOX + 4) - _BOX / 2
        shape.wire((0, 0), (0, middle), (8 + width + (event.symbol != "none") * 6, middle))
        _box(shape, 8, middle + _BOX / 2, width, event)
        _end(shape, 8 + width + 11, middle, event.symbol)
        shape.text(8 + width + 22, middle, event.note, SMALL, ha="left", color=GREY)
    return shape, 0.0


def _drawn(event: _Event) -> tuple[Shape, float]:
    """An event and all that is under it, hanging from the height 0; and where its wire enters."""
    ends = [inner for inner in event.inputs if not inner.inputs]
    is_stacked = len(ends) >= _STACKED
    parts = [_drawn(inner) for inner in event.inputs if inner.inputs or not is_stacked]
    parts += [_listed(ends)] if is_stacked else []
    lefts = [sum(part.width + _GAP for part, _ in parts[:i]) for i in range(len(parts))]
    wires = [left + entry for left, (_, entry) in zip(lefts, parts)] or [0.0]
    centre, width = (wires[0] + wires[-1]) / 2, max(text_width(_words(event)) + 14, 34)
    note = text_width(event.note, SMALL)
    shift = max(0.0, width / 2 - centre, 0 if parts else note / 2)
    x, y = centre + shift, -_DROP - (_BOX + 4 if event.name else 0)
    right = max(
        x + width / 2, x + (note + 18 if parts else note / 2), *(shift + a + p.width for a, (p, _) in zip(lefts, parts))
    )
    shape, bus = Shape(right), y - _SYMBOL - 6
    shape.wire((x, 0), (x, bus if parts else y))
    if event.name:
        _box(shape, x - width / 2, -_DROP, width, event)
    if not parts:
        _end(shape, x, y - 6, event.symbol)
        shape.text(x, y - 20, event.note, SMALL, color=GREY)
        shape.below = -y + (26 if event.note else 14)
        return shape, x
    _gate(shape, x, y, event.symbol)
    shape.text(x + 18, y - _SYMBOL / 2, event.note, SMALL, ha="left", color=GREY)
    shape.wire((shift + wires[0], bus), (shift + wires[-1], bus))
    shape.parts += [(shift + left, bus, part) for left, (part, _) in zip(lefts, parts)]
    shape.below = -bus + max(part.below for part, _ in parts)
    return shape, x


def tree_of(block: Block) -> Shape:
    top = _opened(block)
    _number_copies(top)
    top.name = top.name or "failure"
    shape = _drawn(top)[0]
    shape.marks[0].points[0] = shape.marks[0].points[0][0], -_DROP  # nothing is wired above the top event
    return shape
