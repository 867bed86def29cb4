"""The chance that some supplies deliver each level, with their demand marked."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from netrel.errors import BadValue, LimitError, NetrelError
from netrel.laws.capacities import Demand, conversion
from netrel.model.blocks import Supply
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.output.amounts import demand_words
from netrel.output.labels import at_words
from netrel.pictures import ticks
from netrel.pictures.canvas import ink, pen
from netrel.pictures.panels import Legend, Panel, dress, log_axis
from netrel.solve.capacity import levels_of
from netrel.solve.production import is_taken_in_the_long_run, risk_of, supply_time, with_demand

_SAMPLES = 24  # levels, where the whole distribution cannot be had
_FAINTEST = 1e-12


def _steps(design: Design, supply: Supply, t: float | None) -> tuple[Array, Array, Array]:
    """Rising levels; and the chances of delivering at least each, and less, which hold back to the level before."""
    with suppress(NetrelError):
        if not design.tests:
            levels, chances = levels_of(supply, t or 0.0, is_taken_in_the_long_run(design))
            above, below = np.cumsum(chances[::-1])[::-1], np.cumsum(chances)
            return np.r_[levels, np.inf], np.r_[above, 0], np.r_[0, below]
    samples = [supply.demand.peak * Fraction(i, _SAMPLES) for i in range(1, _SAMPLES + 1)]
    try:
        risks = [risk_of(with_demand(design, Demand.fixed(level)), t) for level in samples]
    except LimitError:
        return np.zeros(0), np.zeros(0), np.zeros(0)
    short = np.array([sum(risk.bounds) / 2 if risk.bounds else risk.short for risk in risks], float)
    return np.array(samples, float), 1 - short, short


def _curves(designs: Mapping[str, Design], at: Sequence[float]) -> dict[str, tuple[Supply, Array, Array, Array]]:
    """Of the designs that are supplies, and have figures. Their levels are in the unit of the first."""
    supplies = {name: design.supply for name, design in designs.items() if design.supply and design.evaluable}
    found, unit = {}, next((supply.unit for supply in supplies.values()), "")
    for name, supply in supplies.items():
        levels, above, below = _steps(designs[name], supply, supply_time(designs[name], at))
        if len(levels) and (factor := conversion(supply.unit, unit)):
            found[name] = supply, levels * float(factor), above, below
    return found


def _mark_demands(ax: Axes, supplies: Sequence[Supply]) -> Legend:
    legend: Legend = []
    for words, supply in {demand_words(supply): supply for supply in supplies}.items():
        factor = conversion(supply.unit, supplies[0].unit) or 1
        least, peak = (float(amount * factor) for amount in (supply.demand.least, supply.demand.peak))
        mark = ax.axvline(peak, color=ink(), linewidth=1.1, linestyle=(0, (1, 2)))
        legend.append(
            (
                mark if least == peak else ax.axvspan(least, peak, color=ink(), alpha=0.08, linewidth=0),
                f"demand, {words}",
            )
        )
    return legend


def _draw(
    ax: Axes,
    designs: Mapping[str, Design],
    curves: dict[str, tuple[Supply, Array, Array, Array]],
    at: Sequence[float],
    shows_risk: bool,
) -> None:
    supplies = [curve[0] for curve in curves.values()]
    peak = max(float(x.demand.peak * (conversion(x.unit, supplies[0].unit) or 1)) for x in supplies)
    likely = (levels[(above > 1e-3) & (levels < np.inf)].max(initial=0) for _, levels, above, _ in curves.values())
    end = 1.08 * (min(max(peak, *likely), 4 * peak) or max(1.0, *likely))
    legend: Legend = []
    for i, (name, (_, levels, above, below)) in enumerate(curves.items()):
        heights = below if shows_risk else above
        x, y = np.r_[0, np.minimum(levels, end)], np.r_[heights[0], heights]
        legend.append((ax.step(x, np.maximum(y, 1e-300), where="pre", linewidth=1.8, **pen(i))[0], name))
    legend += _mark_demands(ax, supplies)
    ax.set_xlim(0, end)
    if shows_risk:
        log_axis(ax, "y")
        lowest = min(below[below > 0].min(initial=1) for *_, below in curves.values())
        at_peak = min(below[np.searchsorted(levels[:-1], peak)] or 1 for _, levels, _, below in curves.values())
        ax.set_ylim(max(lowest, min(_FAINTEST, at_peak * 1e-4), at_peak * 1e-8) / 3, 1.5)
    else:
        ax.set_ylim(-0.02, 1.03)
    first = designs[next(iter(curves))]
    when = (
        ""
        if first.axis == "fixed"
        else ", in the long run"
        if is_taken_in_the_long_run(first)
        else at_words(supply_time(first, at), first)
    )
    what, height = ("falling short", "probability of less") if shows_risk else ("delivering", "at least so much (%)")
    level = f"level ({supplies[0].unit})" if supplies[0].unit else "level"
    dress(ax, f"Chance of {what}{when}", level, height, legend, (1.0, 1.0 if shows_risk else ticks.PERCENT))


def plot(ax: Axes, designs: Mapping[str, Design], at: Sequence[float] = ()) -> None:
    if not (curves := _curves(designs, at)):
        raise BadValue("only a supply with exact figures has a plot of its capacity. Make one with `supply`.")
    _draw(ax, designs, curves, at, shows_risk=False)


def panels(designs: Mapping[str, Design], at: Sequence[float] = ()) -> list[Panel]:
    """The chance of delivering each level; and that of falling short of it, whose small values a log axis shows."""
    curves = _curves(designs, at)
    return [partial(_draw, designs=designs, curves=curves, at=at, shows_risk=x) for x in (False, True) if curves]
