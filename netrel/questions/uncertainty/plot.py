"""The spread of each design, and a tornado of the inputs of one."""

from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from netrel.pictures.canvas import COLOURS, ink, pen
from netrel.pictures.panels import dress, log_axis, short
from netrel.questions.uncertainty.records import LEVELS
from netrel.questions.uncertainty.wording import subject

if TYPE_CHECKING:
    from netrel.questions.uncertainty.spread import Uncertainty

_MOST_BARS, _WIDE = 12, 20  # the second is the ratio past which an axis is logarithmic


def spreads(ax: Axes, found: "Uncertainty") -> None:
    legend, ends = [], []
    for i, (name, spread) in enumerate(found.designs.items()):
        if spread._quantiles is not None:
            remark = "" if spread.method == "exact" else f" ({spread.method})"
            legend.append((ax.plot(spread._quantiles, LEVELS, **pen(i))[0], name + remark))
            ends += [spread._quantiles[0], spread._quantiles[-1]]
    for level in (0.05, 0.95):
        ax.axhline(level, color=ink(), alpha=0.35, linewidth=0.7)
    if 0 < _WIDE * min(ends) < max(ends):
        log_axis(ax, "x")
    ax.set_ylim(0, 1)
    dress(ax, "The spread of each design", subject(found), "probability that it is lower", legend)


def tornado(ax: Axes, found: "Uncertainty", name: str) -> None:
    """Each bar runs from the point value, with one input at a percentile and the rest at their points."""
    spread = found.designs[name]
    point, bars = spread.point or 0.0, [(x.input, x.low or 0.0, x.high or 0.0) for x in spread.drivers]
    bars = sorted(bars, key=lambda bar: -abs(bar[2] - bar[1]))[:_MOST_BARS]
    legend = []
    for column, words in ((1, "input at its 5th percentile"), (2, "at its 95th")):
        widths = [float(bar[column]) - point for bar in bars]
        legend.append((ax.barh(range(len(bars)), widths, 0.6, left=point, color=COLOURS[column - 1]), words))
    ax.axvline(point, color=ink(), linewidth=0.9)
    ax.set_yticks(range(len(bars)), [short(bar[0], 28) for bar in bars])
    ax.set_ylim(max(len(bars), 4) - 0.4, -0.6)
    ends = [point, *(end for bar in bars for end in bar[1:])]
    if 0 < _WIDE * min(ends) < max(ends):
        log_axis(ax, "x")
    ax.use_sticky_edges = False
    more = f" (top {len(bars)} of {len(spread.drivers):,})" if len(spread.drivers) > len(bars) else ""
    dress(ax, f"What moves {name}{more}", subject(found), legend=legend if bars else ())
