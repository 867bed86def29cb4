"""The objective of a search, and its incumbents: the best designs that it has met.

Designs are ranked by their cumulative hazard, −log of the reliability (`cum_hazard` for short). One float then tells
designs apart both at twelve nines and near zero.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from netrel.errors import BadValue, LimitError
from netrel.model.blocks import Block, Span, Unit
from netrel.model.choices import resolved
from netrel.model.design import Design
from netrel.model.inventory import Amount, inventory
from netrel.numerics.logs import Array
from netrel.settings import Settings
from netrel.solve.dispatch import solved
from netrel.solve.long_run import long_run
from netrel.solve.measures import Measure
from netrel.solve.solutions import Bounded, Solution
from netrel.solve.time_averages import mean_unavailability

TIE = 1e-12  # cumulative hazards that are relatively closer than this count as equal
_NOISE = 1e-14  # allowed on a limit, for costs that no scale makes whole
_LARGEST_SCALE = 10**9
_AVERAGE_ERROR = 1e-7  # relative, of a long run under proof tests


def price(unit: Unit, name: str) -> Fraction:
    """What one unit takes of a cost, or of the stock of a kind."""
    return dict(unit.costs).get(name, Fraction(unit.name == name))


def total(units: Mapping[Unit, Amount], name: str) -> Amount:
    return sum(amount * each for unit, amount in units.items() if (each := price(unit, name)))


class Objective:
    """The costs that are tracked, as columns scaled to whole numbers; and the measure that designs go by."""

    def __init__(self, design: Design, limits: Mapping[str, Fraction | float], measure: Measure, t: float) -> None:
        lengths = math.lcm(*(part.length.denominator for part in design.parts if isinstance(part, Span)))
        scales = [math.lcm(*(price(unit, name).denominator for unit in design.kinds)) * lengths for name in limits]
        self.scales = {name: scale if scale < _LARGEST_SCALE else 1 for name, scale in zip(limits, scales)}
        self.limits = np.array([float(limit * self.scales[name]) for name, limit in limits.items()]) * (1 + _NOISE)
        self.measure, self.t = measure, t
        # In an average over the tests or over a mission, parts rise and fall together, so no two are independent.
        self.is_an_average = measure is Measure.AVAILABILITY or (bool(design.tests) and measure is Measure.LONG_RUN)
        # The first failure of repaired parts multiplies in series. In a redundancy it turns on their repairs too.
        self.folds_only_series = measure is Measure.RELIABILITY and bool(design.maintained)
        self.was_bounded = False  # whether some design was known only within the tolerance

    def cost(self, block: Block) -> Array:
        units = inventory(block)
        return np.array([float(total(units, name) * scale) for name, scale in self.scales.items()])

    def _solution(self, block: Block) -> Solution:
        return solved(Design(resolved(block)), self.measure, Settings.for_single_instants())

    def logs(self, block: Block) -> tuple[float, float]:
        """The logarithms of the reliability and of the failure probability."""
        return self._logs(self._solution(block))

    def _logs(self, solution: Solution) -> tuple[float, float]:
        if self.is_an_average and (solution.design.maintained or self.measure is Measure.AVAILABILITY):
            self.was_bounded |= isinstance(solution, Bounded)
            up, down = self._average(solution)
            with np.errstate(divide="ignore"):
                return float(np.log1p(-down) if down < 0.5 else np.log(up)), float(np.log(down))
        works, fails = solution.logs(np.array([self.t]))
        self.was_bounded |= isinstance(solution.latest(), Bounded)
        return float(works[0]), float(fails[0])

    def _average(self, solution: Solution) -> tuple[float, float]:
        """The availability and the unavailability: over the period of the tests, or from 0 to the time."""
        if self.measure is Measure.LONG_RUN:
            found = long_run(solution)
            return found._availability, found.unavailability
        down = float(mean_unavailability(solution, np.array([self.t]))[0])
        return 1 - down, down

    def cum_hazard(self, block: Block) -> float:
        return 0.0 - self.logs(block)[0]

    def least_hazard(self, block: Block) -> float:
        """A lower bound that is quick to find, also for a design that is too wide to solve; or else 0."""
        try:
            solution = self._solution(block)
            if not isinstance(solution, Bounded):
                return (0.0 - self._logs(solution)[0]) * (1 - _AVERAGE_ERROR if self.is_an_average else 1)
            if self.is_an_average:
                return 0.0
            return -float(solution.rough(self.t).bounds(np.array([self.t]), solution.in_steady_state).works_high[0])
        except (LimitError, BadValue):  # options side by side may mention twice what a supply allows only once
            return 0.0


class Found(NamedTuple):
    price: float
    cum_hazard: float
    costs: Array  # as the objective tracks them
    build: Any  # gives the block, when it is wanted


class Incumbents:
    """The best designs so far, by rising price and falling cumulative hazard.

    The price is the first cost if the goal has one, and else zero; so a search for the best keeps one design.
    With a `target`, it keeps only the cheapest design whose cumulative hazard is within that.
    """

    def __init__(self, priced: bool, target: float | None = None) -> None:
        self.priced, self.target = priced, target
        self.found: list[Found] = []

    def prices(self, costs: Array) -> Array:
        return costs[:, 0] if self.priced else np.zeros(len(costs))

    def to_beat(self, costs: Array) -> Array:
        """For designs that cost at least this, the cumulative hazard that they must be under. NaN if any will do."""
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
