"""Capacities and demands in words."""

from netrel.laws.capacities import with_unit
from netrel.model.blocks import Supply
from netrel.output.digits import number


def amount_words(amount: float, supply: Supply, digits: int = 4) -> str:
    return with_unit(number(amount, digits), supply.unit)


def demand_words(supply: Supply) -> str:
    demand = supply.demand
    peak = amount_words(float(demand.peak), supply, 7)
    return peak if demand.is_fixed else f"{number(float(demand.least), 4)} to {peak}"
