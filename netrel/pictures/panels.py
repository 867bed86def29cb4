"""A figure is a grid of panels, each a function that draws on the axes it is given. This is their common dress."""

from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from netrel.errors import BadValue, NetrelError
from netrel.model.design import Design
from netrel.output.time_units import TimeUnit
from netrel.pictures import ticks
from netrel.pictures.canvas import ink, literal, style

Panel = Callable[[Axes], Any]
Legend = list[tuple[Any, str]]  # what to show, and its words


def drawn(ax: Axes | None, panel: Panel) -> Axes:
    """Draw a panel on a caller's axes, or on new ones."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise BadValue(f"ax must be matplotlib axes, not {ax!r:.60}.")
    with style(own_figure=False):
        panel(ax)
    return ax


def figure(panels: Sequence[Panel], columns: int = 3, size: tuple[float, float] = (4.6, 4.0)) -> Figure:
    if not panels:
        raise NetrelError("these designs have no curve to plot.")
    if len(panels) > 60:
        raise NetrelError(f"{len(panels)} panels are too many for one picture. Name fewer designs or times.")
    columns = min(columns, len(panels))
    rows = -(-len(panels) // columns)
    with style():
        result = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
        for i, panel in enumerate(panels, 1):
            panel(result.add_subplot(rows, columns, i))
    return result


def short(text: str, most: int = 40) -> str:
    return literal(text if len(text) <= most else f"{text[: most // 3]}…{text[most // 3 - most + 1 :]}")


def dress(
    ax: Axes,
    title: str,
    x: str,
    y: str = "",
    legend: Sequence[tuple[Any, str]] = (),
    sizes: tuple[float, float] = (1.0, 1.0),
) -> None:
    """`sizes` are those of the units that the axes are labelled in. A vertical axis with no label keeps its ticks."""
    ax.set_title(short(title, 56))
    ax.set(xlabel=literal(x), ylabel=literal(y))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color=ink(), alpha=0.11, linewidth=0.6)
    ax.set_axisbelow(True)
    ticks.in_unit(ax.xaxis, sizes[0], 5)
    if y:
        ticks.in_unit(ax.yaxis, sizes[1], 7)
    if legend:  # under the axes, where it covers nothing
        handles, labels = zip(*legend)
        columns = max(1, min(4, 52 // (9 + min(40, max(map(len, labels))))))
        below = ax.xaxis.label.get_fontproperties().get_size_in_points() * 3.6 / 72
        place = ax.transAxes + ScaledTranslation(0, -below, ax.figure.dpi_scale_trans)
        ax.legend(
            handles,
            list(map(short, labels)),
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=place,
            ncols=columns,
            frameon=False,
            handlelength=3.2,  # long enough to show a whole pattern of dashes
        )


def x_label(design: Design, unit: TimeUnit) -> str:
    return "q, the probability that a unit has failed" if design.unknown else unit.label("time")


def log_axis(ax: Axes, axis: str) -> None:
    ax.set(**{f"{axis}scale": "log"})
