"""One figure of a sweep against its first parameter, with a line for each design and each value of the others."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from netrel.errors import NetrelError
from netrel.model.design import Design
from netrel.output.digits import number
from netrel.output.labels import at_words, in_units, life_label
from netrel.output.terms import common_terms
from netrel.pictures.canvas import pen
from netrel.pictures.panels import dress, log_axis
from netrel.questions.sweep.rows import SweepRow

_MOST_LINES, _MOST_MARKERS = 28, 30
_CROWDED = 0.005  # a failure probability below which reliabilities cannot be told apart by eye


class _Figure(NamedTuple):
    title: str
    label: str
    of: Callable[[SweepRow], float | None]
    is_log: bool = False


def _figure(kind: str, rows: list[SweepRow], designs: Mapping[str, Design]) -> _Figure:
    terms, first = common_terms(designs.values()), next(iter(designs.values()))
    if kind == "unavailability":
        return _Figure(
            terms.long_run, terms.long_run, lambda row: row.long_run.unavailability if row.long_run else None
        )
    if kind == "mean":
        words = life_label("mean", designs.values())
        return _Figure(words.capitalize(), in_units(terms.mean_life_axis, first), lambda row: row.mean)
    timed = next((row for row in rows if row.at and row.at[0].t is not None), None)
    when = at_words(timed.at[0].t, designs[timed.design]) if timed else ""
    if min((row.at[0].unreliability or 1 for row in rows if row.at), default=1) < _CROWDED:
        title = f"Failure probability{when}"
        return _Figure(title, "failure probability", lambda row: row.at[0].unreliability if row.at else None, True)
    return _Figure(f"Reliability{when}", "reliability", lambda row: row.at[0].reliability if row.at else None)


def _points(rows: list[SweepRow], figure: _Figure, is_one_design: bool) -> dict[str, list[tuple[float, float]]]:
    """Those of each line, by its label."""
    across, *others = rows[0].parameters
    found: dict[str, list[tuple[float, float]]] = {}
    for row in rows:
        words = [] if is_one_design and others else [row.design]
        words += [f"{key} = {number(row.parameters[key])}" for key in others]
        y = figure.of(row)
        found.setdefault(", ".join(words), []).append((row.parameters[across], np.nan if y is None else y))
    if len(found) > _MOST_LINES:
        raise NetrelError(f"this sweep has {len(found)} lines, and a plot holds {_MOST_LINES}. Sweep fewer values.")
    return found


def lines(ax: Axes, rows: list[SweepRow], designs: Mapping[str, Design], kind: str) -> None:
    figure, across = _figure(kind, rows, designs), next(iter(rows[0].parameters))
    legend, heights = [], []
    for i, (label, points) in enumerate(_points(rows, figure, len(designs) == 1).items()):
        marker = "o" if len(points) < _MOST_MARKERS else ""
        legend.append((ax.plot(*zip(*sorted(points)), marker=marker, markersize=3.5, **pen(i))[0], label))
        heights += [y for _, y in points if 0 < y < np.inf]
    if figure.is_log or (heights and max(heights) > 300 * min(heights)):
        log_axis(ax, "y")
    dress(ax, figure.title, across, figure.label, legend)
    if all(isinstance(row.parameters[across], int) for row in rows):
        ax.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True))
