"""The reliability, failure probability or hazard of some designs, against time."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from netrel.designs import curves
from netrel.designs.design import Design
from netrel.designs.quantiles import life_span
from netrel.errors import BadValue, NetrelError, suggest
from netrel.numerics.logs import Array
from netrel.output.digits import number
from netrel.pictures.canvas import literal, pen
from netrel.pictures.panels import Legend, Panel, dress, log_axis, short, x_label

KINDS = {"survival": "Reliability", "failure": "Failure probability", "hazard": "Hazard"}
Designs = Mapping[str, Design]


class Overlay(NamedTuple):
    """Marks over the curves. The axes are stretched to show its `times`, and its `chances` of failure."""

    times: Sequence[float]
    chances: Sequence[float]
    draw: Callable[[Axes, Design, str], Legend]


def _times(designs: Designs, overlay: Overlay | None, kind: str) -> tuple[Array, bool]:
    """The times to plot, and whether they want a log axis."""
    crossings = [x for x in overlay.times if x > 1e-300] if overlay else []
    if any(design.unknown for design in designs.values()):
        low, high, wide = max(1e-12, min([1e-3, *(x / 3 for x in crossings)])), 0.9 if kind == "hazard" else 1.0, False
    else:
        spans = [life_span(design, [1e-6, 0.5, 0.99]) for design in designs.values() if design.timed]
        # A design that never fails, or never works, has no span of its own.
        marks = np.array([span for span in spans if 0 < span[1] < np.inf] or [np.array([1e-3, 0.5, 1])]).clip(
            1e-200, 1e200
        )
        first, middle, high = marks[:, 0].min(), marks[:, 1].min(), marks[:, 2].max()
        high = max([high, *(1.15 * x for x in crossings if x < 2 * high)])
        low, wide = (
            min([max(first, middle * 1e-4), *(x / 3 for x in crossings if x > middle * 1e-6)]),
            high > 60 * middle,
        )
    if kind == "failure" or wide:
        return np.geomspace(min(low, high / 10), high, 200), True
    return np.linspace(0, high, 200), False


def _bars(ax: Axes, designs: Designs) -> None:
    """Designs with no lifetimes have one number each."""
    risks = [float(np.exp(design.survival.logs(np.zeros(1))[1][0])) for design in designs.values()]
    shown = [risk for risk in risks if risk > 0] or [1.0]
    log_axis(ax, "x")
    ax.set_xlim(left := min(shown) / 10, max(shown) * 8)
    ax.barh(range(len(risks)), risks, 0.5, color=[pen(i)["color"] for i in range(len(risks))])
    for i, risk in enumerate(risks):
        ax.annotate(number(risk, 4), (max(risk, left), i), (4, 0), textcoords="offset points", va="center")
    ax.set_yticks(range(len(risks)), [short(name, 30) for name in designs])
    ax.set_ylim(len(risks) - 0.4, -0.6)
    what = "Unavailability" if any(design.repaired for design in designs.values()) else "Failure probability"
    dress(ax, f"{what}: lower is better", what.lower())


def plot(ax: Axes, designs: Designs, kind: str, overlay: Overlay | None = None) -> None:
    """One of `KINDS` for each design."""
    if kind not in KINDS:
        raise BadValue(f"there is no kind of plot called {kind!r}. {suggest(str(kind), KINDS)}")
    axes = {design.axis for design in designs.values()} - {"fixed"}
    if len(axes) > 1:
        raise NetrelError("some designs run along time and others along q, so they cannot share a plot. Name fewer.")
    if not axes:
        return _bars(ax, designs)
    t, log_x = _times(designs, overlay, kind)
    legend: Legend = []
    heights = []
    for i, (name, design) in enumerate(designs.items()):
        y = (
            curves.all_curves(design, t).hazard
            if kind == "hazard"
            else np.exp(curves.logs(design, t, False)[kind == "failure"])
        )
        heights.append(y := np.where(np.isfinite(y) & ((y > 0) | (kind != "failure")), y, np.nan))
        legend.append((ax.plot(t, y, linewidth=1.8, label=literal(name), **pen(i))[0], name))
    if log_x:
        log_axis(ax, "x")
    if kind == "failure" and np.isfinite(heights).any():
        log_axis(ax, "y")
        marked = [f / 1e6 for f in overlay.chances if f > 0] if overlay else []
        ax.set_ylim(max(np.nanmin(heights), min([1e-12, np.nanmax(heights) * 1e-6, *marked])) / 2, 1.5)
    else:
        ax.set_ylim(0, 1.03 if kind == "survival" else None)
    ax.set_xlim(t[0], t[-1])
    first = next(design for design in designs.values() if design.axis != "fixed")
    if overlay:
        legend += overlay.draw(ax, first, kind)
    per = f"hazard (1/{first.time_unit})" if first.timed and first.time_unit else "hazard"
    dress(ax, KINDS[kind], x_label(first), per if kind == "hazard" else KINDS[kind].lower(), legend)


def panels(designs: Designs, overlay: Overlay | None = None) -> list[Panel]:
    kinds = list(KINDS) if any(design.axis != "fixed" for design in designs.values()) else ["failure"]
    return [partial(plot, designs=designs, kind=kind, overlay=overlay) for kind in kinds]
