"""Reliability block diagrams: left to right, with right-angled wires, and folded until they can be read."""

import itertools
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, assert_never

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch, Polygon
from matplotlib.transforms import Bbox

from netrel.errors import BadValue, NetrelError
from netrel.laws.replacement import Replaced
from netrel.laws.sizes import Count
from netrel.model.blocks import (
    ABSENT,
    PERFECT,
    Block,
    Choice,
    Chosen,
    CommonCauseBlock,
    CommonCauseGroup,
    Group,
    Mesh,
    Named,
    Pool,
    Repeat,
    Span,
    Subsystem,
    Supply,
    Unit,
    is_shared,
    label,
    parts_of,
    without_rule,
)
from netrel.model.design import Design
from netrel.model.inventory import inventory
from netrel.output.amounts import demand_words
from netrel.output.digits import number
from netrel.pictures import fault_trees, graph_shapes
from netrel.pictures.canvas import INK, literal, style
from netrel.pictures.shapes import Mark, Shape, box, framed, in_parallel, in_series, switched, text_width, voted

VIEWS = "blocks", "tree"
_MOST_BOXES, _MOST_MEMBERS, _WRITTEN_OUT = 60, 12, 4
_PAGE = 1500, 1100
_DOTTED: dict[str, Any] = {"facecolor": "white", "linestyle": (0, (1, 2))}
_SHARED: dict[str, Any] = {"facecolor": "#FCE8C8", "linewidth": 2.0}


class _TooLarge(Exception):
    pass


def _name(block: Block) -> str:
    name = label(block)
    return name if len(name) <= 60 else f"{name[:59]}…"


def _describe(block: Block) -> str:
    """A few words for what a link or node of a graph carries."""
    if isinstance(block, Unit):
        return _name(block) + (f" ({_history(block)})" if _history(block) else "")
    if isinstance(block, Span):
        return f"{_name(block)}, by length" + (f" ({own})" if (own := block.members[0].capacity) else "")
    words = _name(block)
    if not isinstance(block, Named | Subsystem):
        words += f" of {_first_few(block.members)}" + (f" × {block.count}" if isinstance(block, Repeat) else "")
    shared = [part for part in parts_of(block) if is_shared(part)]
    return f"{words} (has shared {_first_few(shared)})" if shared else words


def _history(unit: Unit) -> str:
    """What is special about a unit."""
    words = [str(unit.capacity)[:60]] * bool(unit.capacity) + ["shared"] * unit.shared
    if unit.maintenance:
        tested = "partly tested" if unit.maintenance.misses_failures else "tested"
        words.append(tested if unit.maintenance.tests else "repaired")
    if isinstance(unit.life, Replaced):
        words.append("replaced")
    if group := unit.common_cause:
        words.append(str(group if group.members else replace(group, name="common cause"))[:60])
    return ", ".join(words)


def _unit(unit: Unit) -> Shape:
    if unit.capacity and not unit.is_hardware:
        return box(f"at most {unit.capacity}", **_DOTTED)
    if unit == PERFECT:  # a plain wire
        return Shape(24, 3, 3, [Mark("line", [(0, 0), (24, 0)], {"color": INK, "linewidth": 1.1})])
    if unit == ABSENT:
        return box(_name(unit), **_DOTTED)
    return box(_name(unit), _history(unit), **_SHARED if unit.shared else {})


def _cause(causes: CommonCauseGroup) -> Shape:
    return box(
        "common cause", f"{100 * float(1 - causes.own):.3g}% of failures", facecolor="#FBE3E0", linestyle=(0, (4, 2))
    )


def _first_few(blocks: Sequence[Block]) -> str:
    return ", ".join(map(_name, blocks[:3])) + (", …" if len(blocks) > 3 else "")


class _Layout:
    """Opens named blocks down to one depth, and other blocks down to another.

    `write_out` is 2 to draw every copy in a small block, 1 for those in a redundant one only, and 0 for none.
    """

    def __init__(self, names: int, depth: int, write_out: int) -> None:
        self.names, self.depth, self.write_out, self.boxes = names, depth, write_out, 0

    def spend(self, boxes: int) -> None:
        self.boxes += boxes
        if self.boxes > _MOST_BOXES:
            raise _TooLarge

    def folded(self, block: Block) -> Shape:
        self.spend(1)
        units = inventory(block)
        note = f"{number(float(sum(units.values())), 4)} units" + (
            ", some shared" if any(unit.shared for unit in units) else ""
        )
        return box(_name(block), note, facecolor="#F0F0F0")

    def shape(self, block: Block, names: int = 0, depth: int = 0) -> Shape:
        """`names` and `depth` count the named blocks, and the other blocks, that this one is inside."""
        is_too_deep = depth >= self.depth
        match block:
            case Unit():
                self.spend(1)
                return _unit(block)
            case Span():
                self.spend(1)
                return box(_name(block), f"length {number(float(block.length))}")
            case CommonCauseBlock():
                self.spend(1)
                return in_series([self.shape(block.members[0], names, depth), _cause(block.common_cause)])
            case Named() | Subsystem():
                if is_too_deep or names >= self.names:
                    return self.folded(block)
                title = f"{_name(block)} (shared)" if isinstance(block, Subsystem) else _name(block)
                return framed(self.shape(block.members[0], names + 1, depth), title)
            case Pool():
                return self.folded(block) if is_too_deep else self.pool(block, names, depth)
            case Supply():
                inside = self.folded(block.members[0]) if is_too_deep else self.shape(block.members[0], names, depth)
                return framed(inside, f"supply: {demand_words(block)}")
            case Mesh():
                return self.folded(block) if is_too_deep else self.graph(block)
            case Group() | Repeat():
                return self.folded(block) if is_too_deep else self.vote(block, names, depth)
            case Choice() | Chosen():
                raise NetrelError("a design with open choices cannot be drawn. Make them with `netrel optimize`.")
            case _:
                assert_never(block)

    def graph(self, block: Mesh) -> Shape:
        if len(block.graph) > graph_shapes.MAX_NODES or len(block.members) > 5 * graph_shapes.MAX_NODES:
            return self.folded(block)
        self.spend(10)
        return graph_shapes.graph_shape(block, _describe)

    def vote(self, block: Group | Repeat, names: int, depth: int) -> Shape:
        parts = self.members(block, names, depth + 1)
        joined = parts[0] if len(parts) == 1 else (in_series if block.k is None else in_parallel)(parts)
        if block.k in (None, 1):
            return joined
        n = len(block.members) if isinstance(block, Group) else block.count
        return voted(joined, f"{block.k}/{n if isinstance(n, int) else 'N'}")

    def pool(self, block: Pool, names: int, depth: int) -> Shape:
        plain, size = without_rule(block), block.rule.count or len(block.members)
        is_a_series = block.rule.k == size and not block.rule.standby
        inside = self.shape(replace(plain, k=None) if is_a_series else plain, names, depth)
        if block.rule.standby:
            return framed(switched(inside), f"standby: {block.rule}")
        return framed(inside, str(block.rule))

    def members(self, block: Group | Repeat, names: int, depth: int) -> list[Shape]:
        """A long list keeps its first members and its last, with a box for the rest."""
        if isinstance(block, Repeat):
            return self.copies(block, block.members[0], block.count, names, depth)
        runs = [list(run) for _, run in itertools.groupby(block.members, id)]  # of one block, mentioned again and again
        hidden = runs[_MOST_MEMBERS - 3 : -1] if len(runs) > _MOST_MEMBERS else []
        shown = runs[: len(runs) - len(hidden) - 1] + runs[-1:]
        parts = [part for run in shown for part in self.copies(block, run[0], len(run), names, depth)]
        if hidden:
            parts.insert(-1, box(f"{sum(map(len, hidden)):,} more", **_DOTTED))
        return parts

    def copies(self, block: Group | Repeat, member: Block, count: int | Count, names: int, depth: int) -> list[Shape]:
        """A few small copies are each drawn. Others are drawn once, in a frame with their count."""
        before = self.boxes
        part = self.shape(member, names, depth)
        size, is_redundant = self.boxes - before, block.k is not None
        if isinstance(count, int):
            is_small = count <= _WRITTEN_OUT and (size <= 4 or (is_redundant and size * count <= 24))
            if count == 1 or (is_small and self.write_out >= (1 if is_redundant else 2)):
                self.spend(size * (count - 1))
                return [part] * count
        return [framed(part, f"× {count} in {'parallel' if is_redundant else 'series'}", repeat=True)]


def _layout(block: Block) -> Shape:
    """The fullest picture that fits a page."""
    root = block.members[0] if isinstance(block, Named) else block
    tries = [(8, 24, 2), *((names, 24, level) for names in (8, 5, 4, 3, 2, 1, 0) for level in (1, 0))]
    for names, depth, write_out in [*tries, *((0, depth, 0) for depth in (12, 8, 6, 4, 3, 2, 1))]:
        with suppress(_TooLarge):
            shape = _Layout(names, depth, write_out).shape(root)
            if depth == 1 or (shape.width < _PAGE[0] and shape.above + shape.below < _PAGE[1]):
                return shape
    return _Layout(0, 0, 0).shape(root)


def _paint(ax: Axes, mark: Mark) -> None:
    look, (x, y) = dict(mark.style), mark.points[0]
    if mark.kind == "line":
        ax.add_line(Line2D(*zip(*mark.points), solid_capstyle="projecting", zorder=1, **look))
    elif mark.kind == "dot":
        ax.add_line(Line2D([x], [y], markersize=7, markeredgecolor=INK, zorder=3, **look))
    elif mark.kind == "arrow":
        ax.add_patch(FancyArrowPatch(*mark.points, arrowstyle="-|>", mutation_scale=13, shrinkA=0, shrinkB=0, **look))
    elif mark.kind == "outline":
        ax.add_patch(Polygon(mark.points, zorder=2, **look))
    elif mark.kind == "box":
        corners, round_ = Bbox(mark.points), f"round,pad=0,rounding_size={look.pop('rounding', 2)}"
        ax.add_patch(FancyBboxPatch((x, y), corners.width, corners.height, round_, zorder=2, **look))
    else:
        halo = {"facecolor": "white", "linewidth": 0, "pad": 0.4, "alpha": 0.85} if look.pop("halo", False) else None
        ax.text(x, y, literal(look.pop("s")), va="center", zorder=4, bbox=halo, **look)


def _between_ends(body: Shape) -> Shape:
    """A block diagram, wired to its two terminals."""
    shape = Shape(body.width + 40, body.above, body.below)
    shape.span(body, 0, shape.width)
    for x in (0, shape.width):
        shape.add("dot", (x, 0), marker="o", markerfacecolor="white")
    return shape


def _picture_of(design: Design, view: str | None) -> Shape:
    if view not in (None, *VIEWS):
        raise BadValue(f"there is no view called {view!r}. Choose from: {', '.join(VIEWS)}.")
    design.refuse_choices()
    if view == "tree" or (view is None and design.spec and design.spec.is_fault_tree):
        return fault_trees.tree_of(design.block)
    return _between_ends(_layout(design.block))


def figure(designs: Mapping[str, Design], view: str | None = None) -> Figure:
    """The designs, one under another, each with its name. One that was read from a fault tree is drawn as one."""
    if len(designs) > 30:
        raise NetrelError(f"{len(designs)} designs are too many for one picture. Name the ones to draw.")
    with style():
        sheet, y = Shape(0), -8.0
        for name, design in designs.items():
            body = _picture_of(design, view)
            if name:
                sheet.text(10, y - 9, name, 11, ha="left", fontweight="bold")
                y -= 24
            y -= body.above
            sheet.parts.append((14, y, body))
            sheet.width = max(sheet.width, body.width + 28, text_width(name, 11) * 1.2 + 20)
            y -= body.below + 12
        result = Figure(figsize=(sheet.width / 72, -y / 72))
        ax = result.add_axes((0, 0, 1, 1), xlim=(0, sheet.width), ylim=(y, 0))
        ax.set_axis_off()
        for mark in sheet.flat():
            _paint(ax, mark)
    return result
