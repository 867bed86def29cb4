"""The figures of a design that is a supply: how often it falls short, and by how much."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from netrel.errors import LimitError
from netrel.model.blocks import Supply
from netrel.model.design import Design
from netrel.questions.summary.inexact import Range
from netrel.solve.estimates import Estimate, runs_of
from netrel.solve.production import Risk, production_of, risk_of, simulated_risk

_FOR_PERIODS = "lole", "eens"


@dataclass(frozen=True)
class SupplyFigures:
    """At the time `t`; or if that is None, in the long run or at any time. A figure that is not exact is None."""

    t: float | None
    unit: str  # of the shortfall
    lolp: float | None  # the loss of load probability: that of falling short
    shortfall: float | None  # the mean amount short
    production_availability: float | None  # 1 − that over the mean demand
    lole: float | None  # the loss of load expectation: the mean number of periods with a shortfall
    eens: float | None  # the expected energy not served: the shortfall summed over the periods
    bounds: dict[str, tuple[float, float]] | None  # of those that are only bounded
    _short: Range | None  # whatever is known of the LOLP
    _lost: Range | None  # and of the share of the demand that is not delivered
    _periods: int
    _mean_demand: float
    _absent: tuple[str, ...]


class Found(NamedTuple):
    figures: SupplyFigures
    simulated: dict[str, Estimate]
    notes: list[str]


def _scaled(supply: Supply, short: Any, lost: Any) -> dict[str, Any]:
    """Every figure, from the LOLP and from the share that is lost. Either may be None."""
    found, mean = dict[str, Any](), float(supply.demand.mean)
    if short is not None:
        found |= {"lolp": short, "lole": short * supply.periods}
    if lost is not None:
        found |= {"shortfall": lost * mean, "production_availability": 1 - lost, "eens": lost * mean * supply.periods}
    return {key: value for key, value in found.items() if supply.periods or key not in _FOR_PERIODS}


def _intervals(supply: Supply, short: Range | None, lost: Range | None) -> dict[str, tuple[float, float]]:
    lows, highs = (_scaled(supply, short and short[end], lost and lost[end]) for end in (0, 1))
    return {key: (min(lows[key], highs[key]), max(lows[key], highs[key])) for key in lows}


def _known(design: Design, t: float | None, notes: list[str]) -> tuple[Risk, Range | None]:
    try:
        risk = risk_of(design, t)
        return risk, Range(*risk.bounds or (risk.short or 0.0,) * 2)
    except LimitError as error:
        notes.append(error.note)
    try:
        return Risk(None, None), Range.of(simulated_risk(design, t, runs_of(design)))
    except LimitError as error:
        notes.append(error.note)
    return Risk(None, None), None


def supply_figures(design: Design, t: float | None) -> Found:
    supply, notes = design.supply, list[str]()
    assert supply is not None
    (risk, short), (loss, lost) = (_known(one, t, notes) for one in (design, production_of(design)))
    exact = _scaled(supply, risk.short, loss.short) | {"production_availability": loss.met}
    bounds = _intervals(supply, risk.bounds and short, loss.bounds and lost)
    seen = [own if own and own.is_simulated else None for own in (short, lost)]
    values, intervals = _scaled(supply, *(own and own.value for own in seen)), _intervals(supply, *seen)
    keys = "lolp", "shortfall", "production_availability", *_FOR_PERIODS
    absent = (() if supply.periods else _FOR_PERIODS) + (() if bounds else ("bounds",))
    figures = SupplyFigures(
        t,
        supply.unit,
        **{key: exact.get(key) for key in keys},
        bounds=bounds or None,
        _short=short,
        _lost=lost,
        _periods=supply.periods,
        _mean_demand=float(supply.demand.mean),
        _absent=absent,
    )
    return Found(figures, {key: Estimate(value, intervals[key]) for key, value in values.items()}, notes)
