"""One figure of a sweep against its first parameter, with a line for each design and each value of the others."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from netrel.errors import NetrelError
from netrel.model.design import Design
from netrel.output.labels import span_words
from netrel.output.terms import common_terms
from netrel.output.time_units import reader_unit
from netrel.pictures import ticks
from netrel.pictures.canvas import pen
from netrel.pictures.panels import dress, log_axis
from netrel.pictures.sawtooth import shade_sil_bands
from netrel.questions.sweep.rows import Parameter, SweepRow, availabilities
from netrel.solve.measures import has_pfd

_MOST_LINES, _MOST_MARKERS = 28, 30
_CROWDED = 0.005  # a failure probability below which reliabilities cannot be told apart by eye
_LOG_RANGE = 30  # the ratio of the highest point to the lowest, from which an axis is logarithmic
_ROUNDING = 1e-7
_PFD = "PFDavg"


class _Figure(NamedTuple):
    title: str
    label: str
    values: Sequence[float | None]  # of each row
    size: float = 1.0  # of the unit that the axis shows


def _figure(kind: str, rows: list[SweepRow], designs: Mapping[str, Design]) -> _Figure:
    terms = common_terms(designs.values())
    if kind == "unavailability":
        downs = [own.fails if own else None for own in availabilities(rows, designs)]
        is_pfd = any(map(has_pfd, designs.values()))
        return _Figure(_PFD, _PFD, downs) if is_pfd else _Figure("Unavailability", "share of the time down", downs)
    if kind == "mean":
        unit = reader_unit(designs.values(), [point.t for point in rows[0].at])
        return _Figure("MTTF", unit.label("MTTF"), [row.mean for row in rows], unit.size)
    timed = next((row for row in rows if row.at and row.at[0].t is not None), None)
    over = span_words(timed.at[0].t, designs[timed.design]) if timed else ""
    fails = [row.at[0].unreliability if row.at else None for row in rows]
    if min(value or 1 for value in fails) < _CROWDED:
        return _Figure(terms.fails.capitalize() + over, terms.fails, fails)
    works = [row.at[0].reliability if row.at else None for row in rows]
    return _Figure(terms.works.capitalize() + over, f"{terms.works} (%)", works, ticks.PERCENT)


def is_flat(kind: str, rows: list[SweepRow], designs: Mapping[str, Design]) -> bool:
    """Whether a figure is the same in every row, but for rounding."""
    values = [value for value in _figure(kind, rows, designs).values if value is not None]
    return not values or max(values) <= min(values) * (1 + _ROUNDING)


def _points(rows: list[SweepRow], figure: _Figure, is_one_design: bool) -> dict[str, list[tuple[float, float]]]:
    """Those of each line, by its label."""
    across, *others = rows[0].parameters
    found: dict[str, list[tuple[float, float]]] = {}
    for row, y in zip(rows, figure.values):
        words = [] if is_one_design and others else [row.design]
        words += [f"{key} = {typed}" for key, typed in zip(others, row._typed[1:])]
        found.setdefault(", ".join(words), []).append((row.parameters[across], np.nan if y is None else y))
    if len(found) > _MOST_LINES:
        raise NetrelError(f"this sweep has {len(found)} lines, and a plot holds {_MOST_LINES}. Sweep fewer values.")
    return found


def lines(ax: Axes, rows: list[SweepRow], designs: Mapping[str, Design], kind: str, across: Parameter) -> None:
    figure, legend, heights = _figure(kind, rows, designs), [], []
    for i, (label, points) in enumerate(_points(rows, figure, len(designs) == 1).items()):
        marker = "o" if len(points) < _MOST_MARKERS else ""
        legend.append((ax.plot(*zip(*sorted(points)), marker=marker, markersize=3.5, **pen(i))[0], label))
        heights += [y for _, y in points if 0 < y < np.inf]
    if heights and figure.title == _PFD:
        shade_sil_bands(ax, min(heights), max(heights))
    elif heights and is_flat(kind, rows, designs):
        ax.set_ylim(0, 1.1 * max(heights))
    elif heights and max(heights) > _LOG_RANGE * min(heights) and figure.size != ticks.PERCENT:
        log_axis(ax, "y")
    x_label = f"{across.name} ({across.unit})" if across.unit else across.name
    dress(ax, figure.title, x_label, figure.label, legend, sizes=(across.size, figure.size))
    if not across.unit and all(isinstance(row.parameters[across.name], int) for row in rows):
        ax.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True))
