"""The highest importances, as bars."""

import math
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from netrel.output.digits import number
from netrel.pictures.canvas import COLOURS, ink
from netrel.pictures.panels import dress, log_axis, short
from netrel.questions.importance.wording import NAMES, subject
from netrel.questions.summary.inexact import INTERVAL

if TYPE_CHECKING:
    from netrel.questions.importance.importances import Importance

_MOST_BARS = 14


def bars(ax: Axes, found: "Importance", column: int) -> None:
    rows = [row for row in found.ranked(column) if not math.isnan(row[found._by])][:_MOST_BARS]
    values, simulated = [row[found._by] for row in rows], found.simulated(column)[:_MOST_BARS]
    if simulated:
        rows, values = simulated, [row[found._by].value for row in simulated]
    endless = 2 * max(filter(math.isfinite, values), default=1)  # the length of an infinite worth's bar
    drawn = ax.barh(range(len(rows)), np.nan_to_num(values, posinf=endless), 0.65, color=COLOURS[0])
    if simulated:
        ends = np.nan_to_num([row[found._by].interval for row in rows], posinf=endless)
        ax.hlines(range(len(rows)), *ends.T, color=ink(), linewidth=1.2)
    else:
        ax.bar_label(drawn, [number(value, 3) for value in values], padding=3, fontsize=8.5)
    ax.set_yticks(range(len(rows)), [short(row["place"]) for row in rows])
    ax.set_ylim(max(len(rows), 4) - 0.4, -0.6)
    if values and max(values) > 100 * min(values) > 0:
        log_axis(ax, "x")
    ax.margins(x=0.25)
    more = f" (top {len(rows)} of {len(found.places):,})" if len(found.places) > len(rows) else ""
    more += f"; simulated, with {INTERVAL}s" if simulated else ""
    dress(ax, subject(found, found.at[column]), f"{NAMES[found._by]}{more}")
