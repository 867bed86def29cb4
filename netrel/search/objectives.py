"""What a search measures, and what it keeps of the designs that it meets.

A design's *risk* is −log of its reliability. One float then tells designs apart both at twelve nines and near zero.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from netrel.designs import availability
from netrel.designs.design import Design, Uptime
from netrel.errors import LimitError
from netrel.laws.repair import Renewed, Tested
from netrel.model.blocks import Block, Span, Unit, bottom_up
from netrel.model.choices import resolved
from netrel.model.inventory import Amount, inventory
from netrel.numerics.logs import Array

TIE = 1e-12  # risks that are relatively closer than this count as equal
_NOISE = 1e-14  # allowed on a limit, for costs that no scale makes whole


def price(unit: Unit, name: str) -> Fraction:
    """What one unit takes of a cost, or of the stock of a kind."""
    return dict(unit.costs).get(name, Fraction(unit.name == name))


def total(units: Mapping[Unit, Amount], name: str) -> Amount:
    return sum(amount * each for unit, amount in units.items() if (each := price(unit, name)))


class Objective:
    """The costs that are tracked, as columns scaled to whole numbers; and the moment at which risk is taken."""

    def __init__(self, root: Block, limits: Mapping[str, Fraction | float], t: float) -> None:
        parts = bottom_up(root)
        units = [part for part in parts if isinstance(part, Unit)]
        lengths = math.lcm(*(part.length.denominator for part in parts if isinstance(part, Span)))
        scales = [math.lcm(*(price(unit, name).denominator for unit in units)) * lengths for name in limits]
        self.scales = {name: scale if scale < 10**9 else 1 for name, scale in zip(limits, scales)}
        self.limits = np.array([float(limit * self.scales[name]) for name, limit in limits.items()]) * (1 + _NOISE)
        self.t, self.long_run = t, any(isinstance(unit.law, Renewed) for unit in units)
        # Tests come at fixed times, so over a period no two tested parts are independent.
        self.periodic = any(isinstance(unit.law, Tested) for unit in units)
        self.enclosed = False  # whether some risk was known only within the tolerance

    def cost(self, block: Block) -> Array:
        units = inventory(block)
        return np.array([float(total(units, name) * scale) for name, scale in self.scales.items()])

    def logs(self, block: Block) -> tuple[float, float]:
        """The logarithms of the reliability and of the failure probability."""
        if self.periodic and (design := Design(resolved(block))).renewed:
            self.enclosed |= design.uptime.is_enclosed
            found = availability.long_run(design)
            up, down = found._availability, found.unavailability
            with np.errstate(divide="ignore"):
                return float(np.log1p(-down) if down < 0.5 else np.log(up)), float(np.log(down))
        design = Uptime(resolved(block))
        works, fails = design.survival.logs(np.array([self.t]), steady_state=self.long_run)
        self.enclosed |= design.is_enclosed
        return float(works[0]), float(fails[0])

    def cum_hazard(self, block: Block) -> float:
        return 0.0 - self.logs(block)[0]

    def least_hazard(self, block: Block) -> float:
        """A bound that is quick to find, also for a design that is too wide to solve. It is 0 if there is none."""
        try:
            if (enclosure := Uptime(resolved(block)).enclosure) is None:
                return self.cum_hazard(block) * (1 - 1e-7 * self.periodic)  # a time average has eight digits
            if self.periodic:
                return 0.0
            return -float(
                enclosure.rough(self.t, self.long_run).bounds(np.array([self.t]), self.long_run).works_high[0]
            )
        except LimitError:
            return 0.0


class Found(NamedTuple):
    price: float
    cum_hazard: float
    costs: Array  # as the aim tracks them
    build: Any  # gives the block, when it is wanted


class Incumbents:
    """The best designs so far, by rising price and falling risk.

    The price is the first cost if the goal has one, and else zero; so a search for the best keeps one design.
    With a `target`, it keeps only the cheapest design whose risk is within that.
    """

    def __init__(self, priced: bool, target: float | None = None) -> None:
        self.priced, self.target = priced, target
        self.found: list[Found] = []

    def prices(self, costs: Array) -> Array:
        return costs[:, 0] if self.priced else np.zeros(len(costs))

    def to_beat(self, costs: Array) -> Array:
        """For designs that cost at least this, the risk that they must be under. NaN if any will do."""
        first = math.nan if self.target is None else np.nextafter(self.target * (1 + TIE), math.inf)
        cum_hazards = np.array([first, *(entry.cum_hazard * (1 - TIE) for entry in self.found)])
        prices = self.prices(costs) * (1 + _NOISE)
        return cum_hazards[np.searchsorted([entry.price for entry in self.found], prices, "right")]

    def ceiling(self, limits: Array) -> Array:
        """The limits; lowered, once a design reaches the target, to its price."""
        if self.target is None or not self.found:
            return limits
        return np.r_[min(limits[0], self.found[0].price * (1 + _NOISE)), limits[1:]]

    def offer(self, costs: Array, cum_hazards: Array, limits: Array, builder: Any) -> None:
        """Keep those that are within the limits and beat what is here. `builder(i)` gives the `build` of a row."""
        useful = np.flatnonzero((costs <= self.ceiling(limits)).all(axis=1) & ~(cum_hazards >= self.to_beat(costs)))
        prices = self.prices(costs)
        useful = useful[np.lexsort((costs[useful].sum(axis=1), cum_hazards[useful], prices[useful]))]
        best = math.nan
        for i in useful[: None if self.priced and self.target is None else 1].tolist():
            if not cum_hazards[i] >= best:
                best, price = cum_hazards[i] * (1 - TIE), float(prices[i])
                start = bisect_left(self.found, price * (1 - _NOISE), key=lambda entry: entry.price)
                stop = bisect_right(self.found, -best, key=lambda entry: -entry.cum_hazard)
                self.found[start : max(start, stop) if self.target is None else None] = [
                    Found(price, float(cum_hazards[i]), costs[i].copy(), builder(i))
                ]
