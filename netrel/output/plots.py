"""Plots. Each function draws one panel on the axes that it is given."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from netrel.analyses import curves
from netrel.analyses.compare import Finding
from netrel.analyses.importance import Importances
from netrel.analyses.quantiles import life_span
from netrel.analyses.simulate import Estimates
from netrel.analyses.sweep import Rows
from netrel.errors import BadValue, NetrelError, suggest
from netrel.evaluate.design import Design
from netrel.numerics.logs import Array
from netrel.output.answers import at_words, in_units
from netrel.output.canvas import COLOURS, GREY, ink, literal, pen, style
from netrel.output.digits import chance, number

KINDS = {"survival": "Reliability", "failure": "Failure probability", "hazard": "Hazard"}
Panel = Callable[[Axes], Any]
Designs = Mapping[str, Design]
_MOST_LINES = 28


def figure(panels: Sequence[Panel], columns: int = 3, size: tuple[float, float] = (4.6, 4.0)) -> Figure:
    if len(panels) > 60:
        raise NetrelError(f"{len(panels)} panels are too many for one picture. Name fewer designs or times.")
    columns = min(columns, len(panels))
    rows = -(-len(panels) // columns)
    with style():
        result = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
        for i, panel in enumerate(panels, 1):
            panel(result.add_subplot(rows, columns, i))
    return result


def _short(text: str, most: int = 40) -> str:
    return literal(text if len(text) <= most else f"{text[: most // 3]}…{text[most // 3 - most + 1 :]}")


def _dress(ax: Axes, title: str, x: str, y: str = "", legend: Sequence[tuple[Any, str]] = ()) -> None:
    ax.set_title(_short(title, 56))
    ax.set(xlabel=literal(x), ylabel=literal(y))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color=ink(), alpha=0.11, linewidth=0.6)
    ax.set_axisbelow(True)
    if ax.get_xscale() == "linear":
        ax.locator_params(axis="x", nbins=5)
    if legend:  # under the axes, where it covers nothing
        handles, labels = zip(*legend)
        columns = max(1, min(4, 52 // (7 + min(40, max(map(len, labels))))))
        below = ax.xaxis.label.get_fontproperties().get_size_in_points() * 3.6 / 72
        place = ax.transAxes + ScaledTranslation(0, -below, ax.figure.dpi_scale_trans)
        ax.legend(
            handles,
            list(map(_short, labels)),
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=place,
            ncols=columns,
            frameon=False,
        )


def _x_label(design: Design) -> str:
    return "q, the probability that a unit has failed" if design.unknown else in_units("time", design)


def _log_axis(ax: Axes, axis: str) -> None:
    ax.set(**{f"{axis}scale": "log"})
    getattr(ax, f"{axis}axis").set_minor_formatter(ticker.NullFormatter())


def _times(designs: Designs, finding: Finding | None, kind: str) -> tuple[Array, bool]:
    """The times to plot, and whether they want a log axis."""
    crossings = [x for x in finding.crossings if x > 1e-300] if finding else []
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
    _log_axis(ax, "x")
    ax.set_xlim(left := min(shown) / 10, max(shown) * 8)
    ax.barh(range(len(risks)), risks, 0.5, color=[pen(i)["color"] for i in range(len(risks))])
    for i, risk in enumerate(risks):
        ax.annotate(number(risk, 4), (max(risk, left), i), (4, 0), textcoords="offset points", va="center")
    ax.set_yticks(range(len(risks)), [_short(name, 30) for name in designs])
    ax.set_ylim(len(risks) - 0.4, -0.6)
    what = "Unavailability" if any(design.repaired for design in designs.values()) else "Failure probability"
    _dress(ax, f"{what}: lower is better", what.lower())


def lifetimes(ax: Axes, designs: Designs, finding: Finding | None, kind: str) -> None:
    """One of `KINDS` for each design. With a comparison's finding, crossings are marked and the leader is shaded."""
    if kind not in KINDS:
        raise BadValue(f"there is no kind of plot called {kind!r}. {suggest(str(kind), KINDS)}")
    axes = {design.axis for design in designs.values()} - {"fixed"}
    if len(axes) > 1:
        raise NetrelError("some designs run along time and others along q, so they cannot share a plot. Name fewer.")
    if not axes:
        return _bars(ax, designs)
    t, log_x = _times(designs, finding, kind)
    legend: list[tuple[Any, str]] = []
    heights = []
    for i, (name, design) in enumerate(designs.items()):
        y = (
            curves.all_curves(design, t)[3]
            if kind == "hazard"
            else np.exp(curves.logs(design, t, False)[kind == "failure"])
        )
        heights.append(y := np.where(np.isfinite(y) & ((y > 0) | (kind != "failure")), y, np.nan))
        legend.append((ax.plot(t, y, linewidth=1.8, label=literal(name), **pen(i))[0], name))
    if log_x:
        _log_axis(ax, "x")
    if kind == "failure" and np.isfinite(heights).any():
        _log_axis(ax, "y")
        marked = [f / 1e6 for f in finding.unreliability_at_crossings if f > 0] if finding else []
        ax.set_ylim(max(np.nanmin(heights), min([1e-12, np.nanmax(heights) * 1e-6, *marked])) / 2, 1.5)
    else:
        ax.set_ylim(0, 1.03 if kind == "survival" else None)
    ax.set_xlim(t[0], t[-1])
    first = next(design for design in designs.values() if design.axis != "fixed")
    if finding:
        legend += _mark(ax, finding, list(designs), first, kind)
    per = f"hazard (1/{first.time_unit})" if first.timed and first.time_unit else "hazard"
    _dress(ax, KINDS[kind], _x_label(first), per if kind == "hazard" else KINDS[kind].lower(), legend)


def _mark(ax: Axes, finding: Finding, names: list[str], design: Design, kind: str) -> list[tuple[Any, str]]:
    left, right = ax.get_xlim()
    legend: dict[str, Any] = {}
    for stretch in finding.stretches:
        if max(stretch.start, left) < min(stretch.end, right):
            side = stretch.leader == "second"
            shade = {"color": COLOURS[side], "alpha": 0.11, "linewidth": 0}
            ax.axvspan(max(stretch.start, left), min(stretch.end, right), **shade)  # type: ignore[arg-type]
            legend[f"{names[side]} leads"] = Patch(**shade)  # type: ignore[arg-type]
    for x, failed in zip(finding.crossings, finding.unreliability_at_crossings):
        if left <= x <= right:
            ax.axvline(x, color=GREY, linewidth=0.7)
            if kind != "hazard":
                ax.plot(x, failed if kind == "failure" else 1 - failed, "o", color=ink(), markersize=4.5, scaley=False)
            where = f"q = {chance(x, 4)}" if design.unknown else f"{number(x, 4)} {design.time_unit}".strip()
            legend[f"cross at {where}"] = Line2D([], [], color=ink(), marker="o", markersize=4.5, linestyle="")
    return [(handle, label) for label, handle in legend.items()]


def simulation(ax: Axes, name: str, design: Design, found: Estimates, density: bool = False) -> None:
    """The simulated distribution, or density, over the exact one."""
    exact = bool(found.at and found.at[0].exact_reliability is not None) or found.exact_mean is not None
    if design.axis == "fixed":
        row = found.at[0]
        ax.plot(row.unreliability_interval, [0, 0], color=COLOURS[0])
        legend = [(ax.plot(row.unreliability, 0, "o", color=COLOURS[0])[0], "simulated, with its interval")]
        if exact:
            legend.append((ax.axvline(row.exact_unreliability or 0, **pen(1)), "exact"))
        ax.set_yticks([])
        return _dress(ax, f"{name}: {found.runs:,} runs", "failure probability", legend=legend)
    lives = np.sort(found.sample)
    finite = lives[(lives > 0) & (lives < np.inf)]
    low, middle, high = np.quantile(finite, [0.002, 0.5, 0.995]) if finite.size else (0, 1, 1)
    wide = high > 60 * middle
    t = np.geomspace(low, high, 201) if wide else np.linspace(0, high, 201)
    failed = np.searchsorted(lives, t, "right") / len(lives)
    if density:
        handle: Any = ax.stairs(np.diff(failed[::5]) / np.diff(t[::5]), t[::5], fill=True, color=COLOURS[0], alpha=0.45)
    else:
        handle = ax.step(t, failed, where="post", color=COLOURS[0], linewidth=2.5, alpha=0.7)[0]
    legend = [(handle, f"{'first ' * (len(lives) < found.runs)}{len(lives):,} runs")]
    if exact:
        y = curves.all_curves(design, t)[2] if density else np.exp(curves.logs(design, t, False)[1])
        legend.append((ax.plot(t, np.where(np.isfinite(y), y, np.nan), linewidth=1.5, **pen(1))[0], "exact"))
    if wide:
        _log_axis(ax, "x")
    ax.set_xlim(t[0], t[-1])
    what = "density" if density else "failure probability"
    _dress(ax, f"{name}: {what}", _x_label(design), what, legend)


def importances(ax: Axes, name: str, design: Design, found: Importances, column: int = 0) -> None:
    rows = found.ranked(column)[:14]
    bars = ax.barh(range(len(rows)), [row["birnbaum"] for row in rows], 0.65, color=COLOURS[0])
    ax.bar_label(bars, [number(row["birnbaum"], 3) for row in rows], padding=3, fontsize=8.5)
    ax.set_yticks(range(len(rows)), [_short(row["place"]) for row in rows])
    ax.set_ylim(max(len(rows), 4) - 0.4, -0.6)
    values = [row["birnbaum"] for row in rows]
    if values and max(values) > 100 * min(values) > 0:
        _log_axis(ax, "x")
    ax.margins(x=0.25)
    more = f" (top {len(rows)} of {len(found.places):,})" if len(found.places) > len(rows) else ""
    _dress(ax, f"{name}{at_words(found.at[column], design)}", f"Birnbaum importance{more}")


def sweep(ax: Axes, designs: Designs, found: Rows, measure: str | None = None) -> None:
    """The mean life, or the reliability at the first time, against the first parameter."""
    rows, design = found.rows, next(iter(designs.values()))
    measure = measure or sweep_measures(found)[0]
    across, *others = rows[0].parameters
    lines: dict[str, list[tuple[float, float]]] = {}
    for row in rows:
        words = [row.design] * (len(designs) > 1 or not others) + [
            f"{key} = {number(row.parameters[key])}" for key in others
        ]
        y = row.mean if measure == "mean" else row.at[0].reliability if row.at else None
        lines.setdefault(", ".join(words), []).append((row.parameters[across], np.nan if y is None else y))
    if len(lines) > _MOST_LINES:
        raise NetrelError(f"this sweep has {len(lines)} lines, and a plot holds {_MOST_LINES}. Sweep fewer values.")
    legend = [
        (ax.plot(*zip(*sorted(points)), marker="o" if len(points) < 30 else "", markersize=3.5, **pen(i))[0], label)
        for i, (label, points) in enumerate(lines.items())
    ]
    when = at_words(rows[0].at[0].t, design) if rows[0].at else ""
    title, y_label = (
        ("Mean life", in_units("mean life", design)) if measure == "mean" else (f"Reliability{when}", "reliability")
    )
    _dress(ax, title, across, y_label, legend)
    if all(isinstance(row.parameters[across], int) for row in rows):
        ax.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True))


def sweep_measures(found: Rows) -> list[str]:
    return ["mean"] * any(row.mean is not None for row in found.rows) + ["reliability"] * bool(found.rows[0].at) or [
        "mean"
    ]


def lifetime_panels(designs: Designs, finding: Finding | None) -> list[Panel]:
    kinds = list(KINDS) if any(design.axis != "fixed" for design in designs.values()) else ["failure"]
    return [lambda ax, kind=kind: lifetimes(ax, designs, finding, kind) for kind in kinds]  # type: ignore[misc]
