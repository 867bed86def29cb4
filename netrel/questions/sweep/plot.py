"""One figure of a sweep against its first parameter, with a line for each design and each value of the others."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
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
from netrel.pictures.canvas import ink, pen
from netrel.pictures.panels import Legend, dress, log_axis
from netrel.pictures.sawtooth import shade_sil_bands
from netrel.questions.summary.inexact import INTERVAL, Range
from netrel.questions.summary.main_figure import Kind, range_in
from netrel.questions.summary.sentences import cost_range
from netrel.questions.sweep.rows import Parameter, SweepRow, availabilities, cheapest, simulated_downtimes
from netrel.solve.measures import has_pfd

_MOST_LINES, _MOST_MARKERS = 28, 30
_CROWDED = 0.005  # a failure probability below which reliabilities cannot be told apart by eye
_LOG_RANGE = 30  # the ratio of the highest point to the lowest, from which an axis is logarithmic
_ROUNDING = 1e-7
_PFD = "PFDavg"


class _Figure(NamedTuple):
    title: str
    label: str
    exact: Sequence[float | None]  # of each row
    ranges: Sequence[Range | None] = ()  # where that is missing
    size: float = 1.0  # of the unit that the axis shows

    @property
    def values(self) -> list[float | None]:
        return [own.guess if x is None and own else x for x, own in zip_longest(self.exact, self.ranges)]


def _figure(kind: str, rows: list[SweepRow], designs: Mapping[str, Design]) -> _Figure:
    terms, unit = common_terms(designs.values()), reader_unit(designs.values(), [point.t for point in rows[0].at])
    if kind == "cost_rate":
        costs = [row._cost_rate for row in rows]
        return _Figure("Cost of upkeep", f"cost {unit.per}", costs, list(map(cost_range, rows)), 1 / unit.size)
    if kind == "unavailability":
        downs = [own.fails if own else None for own in availabilities(rows, designs)]
        words = (_PFD, _PFD) if any(map(has_pfd, designs.values())) else ("Unavailability", "share of the time down")
        return _Figure(*words, downs, simulated_downtimes(rows, designs))
    if kind == "mean":
        means = [range_in(row, Kind.MTTF, None) for row in rows]
        return _Figure("MTTF", unit.label("MTTF"), [row.mean for row in rows], means, unit.size)
    timed = next((row for row in rows if row.at and row.at[0].t is not None), None)
    over = span_words(timed.at[0].t, designs[timed.design]) if timed else ""
    fails = [row.at[0].unreliability if row.at else None for row in rows]
    ranges = [range_in(row, Kind.RELIABILITY, row.at[0].t) if row.at else None for row in rows]
    if any(ranges) or min(value or 1 for value in fails) < _CROWDED:
        return _Figure(terms.fails.capitalize() + over, terms.fails, fails, ranges)
    works = [row.at[0].reliability if row.at else None for row in rows]
    return _Figure(terms.works.capitalize() + over, f"{terms.works} (%)", works, size=ticks.PERCENT)


def _mark_ranges(ax: Axes, rows: list[SweepRow], figure: _Figure, across: Parameter) -> Legend:
    """An interval for each point that is simulated, and an arrow for each that is only an upper bound."""
    points = [(row.parameters[across.name], own) for row, own in zip(rows, figure.ranges) if own]
    legend: Legend = []
    if seen := [(x, own.low, own.high) for x, own in points if own.is_simulated]:
        legend.append((ax.vlines(*zip(*seen), color=ink(), linewidth=1), f"simulated: {INTERVAL}"))
    if bounded := [(x, own.high) for x, own in points if not own.is_simulated]:
        legend.append((ax.plot(*zip(*bounded), "v", color=ink(), fillstyle="none")[0], "upper bound"))
    return legend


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
    figure, heights = _figure(kind, rows, designs), []
    legend: Legend = []
    for i, (label, points) in enumerate(_points(rows, figure, len(designs) == 1).items()):
        marker = "o" if len(points) < _MOST_MARKERS else ""
        legend.append((ax.plot(*zip(*sorted(points)), marker=marker, markersize=3.5, **pen(i))[0], label))
        heights += [y for _, y in points if 0 < y < np.inf]
    legend += _mark_ranges(ax, rows, figure, across)
    if kind == "cost_rate" and (least := [(row.parameters[across.name], row._cost) for row in cheapest(rows)]):
        legend.append((ax.plot(*zip(*least), "o", color=ink(), fillstyle="none", markersize=11)[0], "least"))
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
