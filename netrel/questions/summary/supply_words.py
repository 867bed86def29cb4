"""A supply's figures in the words of its trade: production availability for a plant; LOLE and EENS for a load."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from netrel.laws.capacities import with_unit
from netrel.model.design import Design
from netrel.output.amounts import amount_words, demand_words
from netrel.output.columns import Column, numbers, percents
from netrel.output.digits import number, percent
from netrel.output.labels import at_words
from netrel.questions.summary.inexact import Range
from netrel.questions.summary.supplies import SupplyFigures
from netrel.solve.production import is_taken_in_the_long_run

_HOURS_OF_A_YEAR = 8736, 8760, 8784  # of 52 weeks, of a common year and of a leap year


def when_words(design: Design, t: float | None) -> str:
    is_steady = is_taken_in_the_long_run(design) and design.axis != "fixed"
    return " in the long run" if is_steady else at_words(t, design)


class _Amount(NamedTuple):
    """One figure: its exact value, if it has one; and whatever else is known of it."""

    title: str
    unit: str
    exact: float | None
    known: Range | None

    def __str__(self) -> str:
        if self.exact is not None:
            return with_unit(number(self.exact, 4), self.unit)
        return self.known.words(with_unit("", self.unit)) if self.known else "unknown"


def _amounts(figures: SupplyFigures) -> dict[str, _Amount]:
    """By their keys in the JSON. A year of periods is taken as hours."""

    def times(known: Range | None, factor: float) -> Range | None:
        return known.in_units_of(1 / factor) if known and factor else None

    unit, periods, period = figures.unit, figures._periods, "h" if figures._periods in _HOURS_OF_A_YEAR else "periods"
    energy = f"{unit}h" if period == "h" and re.fullmatch(r".?W", unit) else unit and f"{unit} × {period}"
    return {
        "lolp": _Amount("LOLP", "", figures.lolp, figures._short),
        "shortfall": _Amount("shortfall", unit, figures.shortfall, times(figures._lost, figures._mean_demand)),
        "lole": _Amount("LOLE", period, figures.lole, times(figures._short, periods)),
        "eens": _Amount("EENS", energy, figures.eens, times(figures._lost, periods * figures._mean_demand)),
    }


def _production(figures: SupplyFigures) -> str:
    if (lost := figures._lost) is None:
        return "unknown"
    if figures.production_availability is not None:
        return percent(figures.production_availability, lost.high)
    low, high = (percent(1 - end, end) for end in (lost.high, lost.low))
    ends = low if low == high else f"{low} to {high}"
    return ends if lost.value is None else f"{percent(1 - lost.value, lost.value)} (simulated: {ends})"


def predicate(design: Design, figures: SupplyFigures) -> str:
    """What follows a design's name, to say the figure of its trade."""
    amounts, when = _amounts(figures), when_words(design, figures.t)
    if figures._periods:
        return f"has an LOLE of {amounts['lole']} and an EENS of {amounts['eens']}{when}"
    return f"has a production availability of {_production(figures)}{when}"


def opening(name: str, design: Design, figures: SupplyFigures) -> list[str]:
    supply, amounts, first = design.supply, _amounts(figures), f"{name} {predicate(design, figures)}."
    assert supply is not None
    if not supply.periods:
        risk = f"It falls short of {demand_words(supply)} with probability {amounts['lolp']}."
        return [first, f"{risk} Its mean shortfall is {amounts['shortfall']}."]
    each = ", each taken as an hour" if supply.periods in _HOURS_OF_A_YEAR else ""
    peak = amount_words(float(supply.demand.peak), supply)
    return [
        first,
        f"That is over its {supply.periods:,} periods{each}, with a peak demand of {peak}.",
        f"Its LOLP is {amounts['lolp']}, and its production availability {_production(figures)}.",
    ]


def _column(amounts: Sequence[_Amount]) -> Column:
    cells, (title, unit, *_) = numbers([amount.exact for amount in amounts], 4), amounts[0]
    cells = [x.known.cell() if x.known and x.exact is None else cell for x, cell in zip(amounts, cells)]
    return Column(f"{title} ({unit})" if unit else title, cells)


def supply_columns(of_each: Sequence[SupplyFigures | None]) -> list[Column]:
    """For designs that are all supplies; else none. They show the amounts only if those are in one unit."""
    if len(found := [figures for figures in of_each if figures]) < len(of_each):
        return []
    are_exact = [figures.production_availability is not None for figures in found]
    chances = [
        (x.production_availability, x._lost.high if x._lost and is_exact else None)
        for x, is_exact in zip(found, are_exact)
    ]
    cells = [cell if is_exact else _production(x) for x, is_exact, cell in zip(found, are_exact, percents(chances))]
    production, amounts = Column("production availability", cells), list(map(_amounts, found))
    if len({(figures.unit, figures._periods) for figures in found}) > 1:
        return [production]
    columns = {key: _column([own[key] for own in amounts]) for key in amounts[0]}
    return [columns["lole"], columns["eens"], production] if found[0]._periods else [production, columns["shortfall"]]
