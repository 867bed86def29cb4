"""The reliability, failure probability or hazard of some designs, against time."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from netrel import budget
from netrel.designs import availability, curves
from netrel.designs.design import Design
from netrel.designs.quantiles import life_span, round_times
from netrel.errors import BadValue, NetrelError, suggest
from netrel.laws.repair import Renewed, Tested
from netrel.limits import tolerance
from netrel.numerics.logs import Array
from netrel.output.digits import number
from netrel.output.labels import time_words
from netrel.pictures.canvas import ink, literal, pen
from netrel.pictures.panels import Legend, Panel, dress, log_axis, short, x_label

KINDS = {
    "survival": "Reliability",
    "failure": "Failure probability",
    "hazard": "Hazard",
    "unavailability": "Unavailability",
}
Designs = Mapping[str, Design]
_VISIBLE = 5e-3  # bounds that are relatively closer than this are drawn as one line
_SHARE_OF_A_CURVE = 0.2  # of the budget that is left


class Overlay(NamedTuple):
    """Marks over the curves. The axes are stretched to show its `times`, and its `chances` of failure."""

    times: Sequence[float]
    chances: Sequence[float]
    draw: Callable[[Axes, Design, str], Legend]


def _times(designs: Designs, overlay: Overlay | None, kind: str, at: Sequence[float] = ()) -> tuple[Array, bool]:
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
    if not at and any(design.renewed for design in designs.values()):
        at = round_times(list(designs.values()))[-1:]
    if chosen := [t for t in at if 0 < t < 1e300]:  # the times that matter to the user set the range
        last = max([*chosen, *(x for x in crossings if x < 2 * max(chosen))])
        high = min(1.25 * last, 1.0 if any(design.unknown for design in designs.values()) else np.inf)
        low, wide = min([high / 300, *(x / 3 for x in chosen + crossings if x > high * 1e-9)]), False
    if kind == "failure" or wide:
        return np.geomspace(min(low, high / 10), high, 200), True
    return np.linspace(0, high, 200), False


def _range_of(design: Design, t: Array, tail: int) -> Array:
    """The least and the most that the reliability (0) or the failure probability (1) can be. Solved, they are equal."""
    if design.enclosure and design.is_enclosed:
        with budget.question(), budget.share(_SHARE_OF_A_CURVE):
            found = design.enclosure.bounds(t, tolerance=_VISIBLE)
        return np.exp(found[2 * tail : 2 * tail + 2])
    return np.exp([curves.logs(design, t, False)[tail]] * 2)


def _hazard_of(design: Design, t: Array) -> Array:
    """NaN where a wide graph leaves it unknown."""
    if not (design.enclosure and design.is_enclosed):
        return curves.all_curves(design, t).hazard
    hazard = np.full(len(t), np.nan)
    with tolerance(_VISIBLE), budget.question(), budget.share(_SHARE_OF_A_CURVE):
        close = design.enclosure.bounds(t).are_within(_VISIBLE)
        hazard[close] = curves.all_curves(design, t[close]).hazard
    return hazard


def _draw_range(ax: Axes, t: Array, low: Array, high: Array, i: int) -> Array:
    """Shade where a curve is known only to lie in a band, and return the curve where it is known."""
    is_known = high <= low * (1 + 2 * _VISIBLE)
    if not is_known.all():
        ax.fill_between(t, low, high, color=pen(i)["color"], alpha=0.18, linewidth=0)
        ax.plot(t, np.c_[low, high], color=pen(i)["color"], linewidth=0.5)  # so that a thin band shows
    return np.where(is_known, (low + high) / 2, np.nan)


def _bars(ax: Axes, designs: Designs) -> None:
    """Designs with no lifetimes have one number each."""
    lows, risks = np.array([_range_of(design, np.zeros(1), 1)[:, 0] for design in designs.values()]).T.tolist()
    shown = [risk for risk in risks if risk > 0] or [1.0]
    log_axis(ax, "x")
    ax.set_xlim(left := min(shown) / 10, max(shown) * 8)
    ax.barh(range(len(risks)), risks, 0.5, color=[pen(i)["color"] for i in range(len(risks))])
    for i, (low, risk) in enumerate(zip(lows, risks)):
        words = number(risk, 4) if risk <= low * (1 + 2 * _VISIBLE) else f"{number(low, 3)} to {number(risk, 3)}"
        ax.annotate(words, (max(risk, left), i), (4, 0), textcoords="offset points", va="center")
    ax.set_yticks(range(len(risks)), [short(name, 30) for name in designs])
    ax.set_ylim(len(risks) - 0.4, -0.6)
    what = "Unavailability" if any(design.repaired for design in designs.values()) else "Failure probability"
    dress(ax, f"{what}: lower is better", what.lower())


def _downtime(ax: Axes, designs: Designs, at: Sequence[float]) -> None:
    """The chance of being down: over a few repairs or tests, or over the times chosen if those are tests."""
    laws = [unit.law for design in designs.values() for unit in design.units if isinstance(unit.law, Renewed)]
    every = max((float(law.every) for law in laws if isinstance(law, Tested)), default=0)
    end = min(max([3 * every, *at]), 12 * every) or 8 * max((float(law.mttr) for law in laws), default=0)
    t = np.linspace(0, end or max(at, default=0) or round_times(list(designs.values()))[-1], 721)
    legend: Legend = []
    heights = []
    for i, (name, design) in enumerate(designs.items()):
        availability.check(design)
        low, high = _range_of(design.uptime, t, 1)
        heights.append(high)
        legend.append((ax.plot(t, _draw_range(ax, t, low, high, i), linewidth=1.6, **pen(i))[0], name))
    if _far_apart([y.max() for y in heights]):
        log_axis(ax, "y")
        ax.set_ylim(min(y.max() for y in heights if y.any()) / 100, 3 * np.max(heights))
    else:
        ax.set_ylim(0, None)
    ax.set_xlim(0, t[-1])
    dress(ax, "Unavailability", x_label(next(iter(designs.values()))), "probability of being down", legend)


def _far_apart(values: list[float]) -> bool:
    """Whether the lowest curve would lie flat along the axis."""
    shown = [value for value in values if value > 0]
    return bool(shown) and max(shown) > 30 * min(shown)


def plot(ax: Axes, designs: Designs, kind: str, overlay: Overlay | None = None, at: Sequence[float] = ()) -> None:
    """One of `KINDS` for each design."""
    if kind not in KINDS:
        raise BadValue(f"there is no kind of plot called {kind!r}. {suggest(str(kind), KINDS)}")
    axes = {design.axis for design in designs.values()} - {"fixed"}
    if len(axes) > 1:
        raise NetrelError("some designs run along time and others along q, so they cannot share a plot. Name fewer.")
    if not axes:
        return _bars(ax, designs)
    if kind == "unavailability":
        return _downtime(ax, designs, at)
    t, log_x = _times(designs, overlay, kind, at)
    legend: Legend = []
    heights = []
    for i, (name, design) in enumerate(designs.items()):
        if kind == "hazard":
            y = extent = _hazard_of(design, t)
        else:
            low, high = _range_of(design, t, kind == "failure")
            y, extent = _draw_range(ax, t, low, high, i), high if kind == "failure" else low
        y, extent = (np.where(np.isfinite(x) & ((x > 0) | (kind != "failure")), x, np.nan) for x in (y, extent))
        heights.append(extent)
        legend.append((ax.plot(t, y, linewidth=1.8, label=literal(name), **pen(i))[0], name))
    if log_x:
        log_axis(ax, "x")
    if kind == "failure" and np.isfinite(heights).any():
        log_axis(ax, "y")
        marked = [f / 1e6 for f in overlay.chances if f > 0] if overlay else []
        ax.set_ylim(max(np.nanmin(heights), min([1e-12, np.nanmax(heights) * 1e-6, *marked])) / 2, 1.5)
        ax.set_ylim(top=min(1.5, 5 * np.nanmax(heights)))
    elif kind == "survival":
        drop = max(1 - np.nanmin(heights), 1e-9)
        ax.set_ylim(max(0, 1 - 1.1 * drop), 1 + 0.03 * drop)
        ax.ticklabel_format(axis="y", useOffset=False)
    elif _far_apart([y[len(y) // 2] for y in heights]):
        log_axis(ax, "y")
        ax.set_ylim(bottom=min(y[len(y) // 40] for y in heights if y[len(y) // 2] > 0) / 3 or None)
    else:
        ax.set_ylim(0, None)
    ax.set_xlim(t[0], t[-1])
    first = next(design for design in designs.values() if design.axis != "fixed")
    if overlay:
        legend += overlay.draw(ax, first, kind)
    for mark in at[:1] if len(at) == 1 and t[0] < at[0] < t[-1] else ():
        legend.append((ax.axvline(mark, color=ink(), linewidth=0.9, linestyle=(0, (1, 2))), time_words(mark, first)))
    per = f"hazard (1/{first.time_unit})" if first.timed and first.time_unit else "hazard"
    is_cut_short = any(design.is_enclosed and np.isnan(y[-1]) for design, y in zip(designs.values(), heights))
    title = "Hazard, as far as its bounds are close" if kind == "hazard" and is_cut_short else KINDS[kind]
    dress(ax, title, x_label(first), per if kind == "hazard" else KINDS[kind].lower(), legend)


def panels(designs: Designs, overlay: Overlay | None = None, at: Sequence[float] = ()) -> list[Panel]:
    """A panel for each kind that has something to show. A reliability that stays above 0.999 has not."""
    kinds = ["failure"]
    axes = {design.axis for design in designs.values()} - {"fixed"}
    if not all(design.has_life for design in designs.values()):
        kinds = []
    elif len(axes) == 1:
        t = _times(designs, overlay, "survival", at)[0][-1:]
        risk = max(_range_of(design, t, 1)[1, 0] for design in designs.values())
        kinds = ["survival", "failure", "hazard"][int(risk < 1e-3) :]
    if any(design.renewed for design in designs.values()) and not any(map(availability.obstacle, designs.values())):
        kinds = [*kinds[:2], "unavailability"]
    return [partial(plot, designs=designs, kind=kind, overlay=overlay, at=at if axes else ()) for kind in kinds]
