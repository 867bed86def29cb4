"""The reliability, failure probability, hazard or unavailability of some designs, against time."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from netrel import budget
from netrel.errors import BadValue, NetrelError, suggest
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.output.columns import numbers
from netrel.output.digits import number
from netrel.output.labels import time_words, timed_one
from netrel.output.terms import common_terms
from netrel.output.time_units import TimeUnit, reader_unit
from netrel.output.uptime import in_its_band
from netrel.pictures import delivery, sawtooth, ticks, time_axes
from netrel.pictures.bands import SHARE_OF_A_CURVE, VISIBLE, Band, band_of
from netrel.pictures.canvas import ink, literal, pen
from netrel.pictures.panels import Legend, Panel, dress, log_axis, short, x_label
from netrel.settings import Settings
from netrel.solve.dispatch import is_left_out, solved
from netrel.solve.measures import Measure, common_measure, has_pfd, leading_measure, measures_of
from netrel.solve.solutions import FAILS, WORKS, Bounded, Exact

KINDS = {
    "survival": "Reliability",
    "failure": "Failure probability",
    "hazard": "Hazard",
    "unavailability": "Unavailability",
}
Designs = Mapping[str, Design]
_CROWDED = 1000  # points, of a sawtooth whose teeth are too fine for dashes
_FLAT = 1.2  # the ratio of its highest value to its lowest, up to which a hazard is a flat line


class Overlay(NamedTuple):
    """Marks over the curves. The axes are stretched to show its `times`, and its `chances` of failure."""

    times: Sequence[float]
    chances: Sequence[float]
    draw: Callable[[Axes, Design, TimeUnit, str], Legend]


def _hazard_of(design: Design, t: Array) -> Array:
    """NaN where a wide graph leaves it unknown."""
    life = solved(design, Measure.RELIABILITY, replace(Settings.in_force(), tolerance=VISIBLE))
    if isinstance(life, Exact):
        return life.curves(t).hazard
    hazard = np.full(len(t), np.nan)
    with budget.question(), budget.share(SHARE_OF_A_CURVE):
        close = life.bounds(t).are_within(VISIBLE)
        hazard[close] = life.curves(t[close]).hazard
    return hazard


def _shade(ax: Axes, t: Array, band: Band, i: int) -> None:
    """Where a curve is known only to lie in a band."""
    if (band.high > band.low * (1 + 2 * VISIBLE)).any():
        ax.fill_between(t, band.low, band.high, color=pen(i)["color"], alpha=0.18, linewidth=0)
        if not band.remark:  # so that a thin band shows
            ax.plot(t, np.c_[band.low, band.high], color=pen(i)["color"], linewidth=0.5)


def _bars(ax: Axes, designs: Designs) -> None:
    """Designs with no lifetimes have one number each."""
    bands = [band_of(design, Measure.RELIABILITY, np.zeros(1), FAILS) for design in designs.values()]
    lows, failures = [float(band.low[0]) for band in bands], [float(band.high[0]) for band in bands]
    shown = [high for high in failures if high > 0] or [1.0]
    log_axis(ax, "x")
    ax.set_xlim(left := min(shown) / 10, min(max(shown) * 8, 1.0))
    ax.barh(range(len(failures)), failures, 0.5, color=[pen(i)["color"] for i in range(len(failures))])
    for i, (low, high, exact) in enumerate(zip(lows, failures, numbers(failures))):
        words = exact if high <= low * (1 + 2 * VISIBLE) else f"{number(low, 3)} to {number(high, 3)}"
        ax.annotate(
            words + " (simulated)" * ("simulated" in bands[i].remark),
            (max(high, left), i),
            (4, 0),
            textcoords="offset points",
            va="center",
        )
    ax.set_yticks(range(len(failures)), [short(name, 30) for name in designs])
    ax.set_ylim(len(failures) - 0.4, -0.6)
    what = common_terms(designs.values()).fails
    dress(ax, f"{what.capitalize()}: lower is better", what)


def _downtime(ax: Axes, designs: Designs, at: Sequence[float]) -> None:
    """Under proof tests it is a sawtooth, which is shown with its average and the SIL bands."""
    t = time_axes.for_downtime(list(designs.values()), at)
    unit = reader_unit(designs.values(), at).or_years(t[-1])
    is_pfd = any(map(has_pfd, designs.values()))
    legend: Legend = []
    peaks, averages = [], []
    for i, (name, design) in enumerate(designs.items()):
        _shade(ax, t, band := band_of(design, leading_measure(design), t, FAILS), i)
        peaks.append(band.high.max())
        look = pen(i) | ({"linestyle": "-", "linewidth": 0.9} if len(t) > _CROWDED else {"linewidth": 1.4})
        legend.append((ax.plot(t, band.line, **look)[0], name + band.remark))
        if is_pfd and (average := sawtooth.average_of(design)) and average < 1:
            averages.append(average)
            line = ax.axhline(average, color=pen(i)["color"], linewidth=1.6, linestyle=(0, (1, 1.5)))
            legend.append((line, f"its PFDavg, {in_its_band(average)}"))
    if averages:
        sawtooth.shade_sil_bands(ax, min(averages) / 6, max(averages), max(peaks))
    elif _far_apart(peaks):
        log_axis(ax, "y")
        ax.set_ylim(min(filter(None, peaks)) / 100, 3 * max(peaks))
    else:
        ax.set_ylim(0, None)
    ax.set_xlim(0, t[-1])
    title, what = (
        ("Probability of failure on demand", "PFD") if is_pfd else ("Unavailability", "probability of being down")
    )
    dress(ax, title, x_label(next(iter(designs.values())), unit), what, legend, (unit.size, 1.0))


def _far_apart(values: list[float]) -> bool:
    """Whether the lowest curve would lie flat along the axis."""
    shown = [value for value in values if value > 0]
    return bool(shown) and max(shown) > 30 * min(shown)


def _draw_curve(ax: Axes, t: Array, design: Design, kind: str, i: int) -> tuple[Array, Array, str]:
    """Shade any band. Return the curve where it can be drawn, the edge that the axes must reach, and any remark."""
    if kind == "hazard":
        y = extent = _hazard_of(design, t)
        remark = ""
    else:
        _shade(ax, t, band := band_of(design, Measure.RELIABILITY, t, FAILS if kind == "failure" else WORKS), i)
        y, extent, remark = band.line, band.high if kind == "failure" else band.low, band.remark
    y, extent = (np.where(np.isfinite(x) & ((x > 0) | (kind != "failure")), x, np.nan) for x in (y, extent))
    return y, extent, remark


def _scale_heights(ax: Axes, kind: str, heights: list[Array], overlay: Overlay | None) -> None:
    if kind == "failure" and np.isfinite(heights).any():
        log_axis(ax, "y")
        marked = [f / 1e6 for f in overlay.chances if f > 0] if overlay else []
        bottom = max(np.nanmin(heights), min([1e-12, np.nanmax(heights) * 1e-6, *marked])) / 2
        ax.set_ylim(bottom, min(1.5, 5 * np.nanmax(heights)))
    elif kind == "survival":
        drop = max(1 - np.nanmin(heights), 1e-9)
        ax.set_ylim(max(0, 1 - 1.1 * drop), 1 + 0.03 * drop)
    elif _far_apart([y[len(y) // 2] for y in heights]):
        log_axis(ax, "y")
        ax.set_ylim(bottom=min(y[len(y) // 40] for y in heights if y[len(y) // 2] > 0) / 3 or None)
    else:
        ax.set_ylim(0, None)


def _titles(kind: str, designs: Designs, heights: list[Array], unit: TimeUnit) -> tuple[str, str, float]:
    """Of the panel, and of its vertical axis; and the size of that axis's unit."""
    if kind == "survival":
        return KINDS[kind], "reliability (%)", ticks.PERCENT
    if kind == "failure":
        return KINDS[kind], "probability of a failure so far", 1.0
    cut_short = (design for design, y in zip(designs.values(), heights) if np.isnan(y[-1]))
    is_bounded = any(isinstance(solved(design, Measure.RELIABILITY), Bounded) for design in cut_short)
    title = "Hazard, as far as its bounds are close" if is_bounded else KINDS[kind]
    return title, unit.rate_label("hazard"), 1 / unit.size


def _curves(ax: Axes, designs: Designs, kind: str, overlay: Overlay | None, at: Sequence[float]) -> None:
    t, is_log = time_axes.for_lives(list(designs.values()), overlay.times if overlay else (), kind, at)
    legend: Legend = []
    heights = []
    for i, (name, design) in enumerate(designs.items()):
        y, extent, remark = _draw_curve(ax, t, design, kind, i)
        heights.append(extent)
        legend.append((ax.plot(t, y, linewidth=1.8, label=literal(name), **pen(i))[0], name + remark))
    if is_log:
        log_axis(ax, "x")
    _scale_heights(ax, kind, heights, overlay)
    ax.set_xlim(t[0], t[-1])
    first = timed_one(designs.values())
    unit = reader_unit(designs.values(), at)
    if overlay:
        legend += overlay.draw(ax, first, unit, kind)
    if len(at) == 1 and t[0] < at[0] < t[-1]:
        legend.append((ax.axvline(at[0], color=ink(), linewidth=0.9, linestyle=(0, (1, 2))), time_words(at[0], first)))
    title, y_label, y_size = _titles(kind, designs, heights, unit)
    dress(ax, title, x_label(first, unit), y_label, legend, (unit.size, y_size))


def plot(ax: Axes, designs: Designs, kind: str, overlay: Overlay | None = None, at: Sequence[float] = ()) -> None:
    """One of `KINDS` for each design."""
    if kind == "capacity":
        return delivery.plot(ax, designs, at)
    if kind not in KINDS:
        raise BadValue(f"there is no kind of plot called {kind!r}. {suggest(str(kind), [*KINDS, 'capacity'])}")
    axes = {design.axis for design in designs.values()} - {"fixed"}
    if len(axes) > 1:
        raise NetrelError("some designs run along time and others along q, so they cannot share a plot. Name fewer.")
    if not axes:
        _bars(ax, designs)
    elif kind == "unavailability":
        _downtime(ax, designs, at)
    else:
        _curves(ax, designs, kind, overlay, at)


def _hazard_changes(design: Design, t: Array) -> bool:
    """Whether it is more than a flat line, once the first moments are past."""
    hazards = _hazard_of(design, t[len(t) // 10 :: len(t) // 10]) if design.axis != "fixed" else np.zeros(0)
    hazards = hazards[np.isfinite(hazards)]
    return bool(hazards.size) and hazards.max() > _FLAT * hazards.min()


def _life_kinds(designs: list[Design], overlay: Overlay | None, at: Sequence[float]) -> list[str]:
    """The curves of the life that have something to show. A reliability that stays above 0.999 has not."""
    unsolved = [design for design in designs if design.evaluable and is_left_out(design, Measure.RELIABILITY)]
    if any(design.with_only_an_availability for design in unsolved):
        return []
    if len({design.axis for design in designs} - {"fixed"}) != 1:
        return ["failure"]
    t = time_axes.for_lives(designs, overlay.times if overlay else (), "survival", at)[0]
    most = max(band_of(design, Measure.RELIABILITY, t[-1:], FAILS).high[0] for design in designs)
    tells = {
        "survival": not 0 < most < 1e-3,
        "failure": most > 0,
        # Along q it is no rate in time; and under proof tests it is a blur of teeth.
        "hazard": not (unsolved or any(x.unknown or has_pfd(x) for x in designs))
        and any(_hazard_changes(x, t) for x in designs),
    }
    return [kind for kind, does in tells.items() if does]


def _kinds(designs: list[Design], overlay: Overlay | None, at: Sequence[float]) -> list[str]:
    """The main measure comes first. An unavailability is left out where the reader cares about the first failure."""
    repaired = [design for design in designs if Measure.AVAILABILITY in measures_of(design)]
    if not repaired:
        return _life_kinds(designs, overlay, at)
    if common_measure(designs) is Measure.RELIABILITY:
        return _life_kinds(designs, overlay, at) or ["unavailability"]
    if any(map(has_pfd, designs)):
        return ["unavailability"]
    return ["unavailability", *(["failure"] if _life_kinds(designs, overlay, at) else [])]


def panels(designs: Designs, overlay: Overlay | None = None, at: Sequence[float] = ()) -> list[Panel]:
    """A panel for each kind that has something to show."""
    of_supplies, kinds = delivery.panels(designs, at), _kinds(list(designs.values()), overlay, at)
    if of_supplies:  # with one more, they fill a row
        kinds = kinds[:1] if any(design.axis != "fixed" for design in designs.values()) else []
    return [*of_supplies, *(partial(plot, designs=designs, kind=kind, overlay=overlay, at=at) for kind in kinds)]
