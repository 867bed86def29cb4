"""Times and weights for averaging any curve of a tested design: a composite Gauss rule that follows its tests.

The rule is refined until it gives the design's own PFDavg. Curves that are made of the same units are as smooth.
"""

from typing import NamedTuple

import numpy as np

from netrel.errors import LimitError
from netrel.laws.lifetimes import constant_rate
from netrel.laws.maintenance import instants_of
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.solve.kinks import repair_corners
from netrel.solve.long_run import long_run
from netrel.solve.solutions import FAILS, Exact
from netrel.solve.time_averages import mean_unavailability

_NODES, _AGREEMENT, _RENEWAL_AGREEMENT = 8, 1e-9, 2e-7
_MOST_NODES, _MOST_VALUES = 1_000_000, 300_000_000  # the values are nodes times positions
_AGEING_CUTS = 10  # ever nearer to each test, since a Weibull curve is not smooth at age 0


class Rule(NamedTuple):
    """Times, and weights that add up to 1; and the design's unavailability at each."""

    t: Array
    weights: Array
    down: Array

    @property
    def shares(self) -> Array:
        """Of the mean unavailability, that each time stands for."""
        return self.weights * self.down / (self.weights @ self.down)


def _too_many_tests() -> LimitError:
    return LimitError("the importances are not averaged, since that time has too many tests for a design of this size.")


def _edges(design: Design, end: float) -> Array:
    """The tests, and ages after each that grow fourfold from that of the quickest repair."""
    longest = float(max((test.every for test in design.tests), default=end))
    repairs = [unit.maintenance.typical_repair for unit in design.maintained if unit.maintenance.repair]
    youngest = min(repairs, default=longest) / 2
    if not all(constant_rate(unit.life) for unit in design.timed):
        youngest = min(youngest, longest / 4**_AGEING_CUTS)
    corners = [float(corner) for unit in design.timed for corner in unit.life.corners if corner < end]
    corners += [float(corner) for corner in repair_corners(design)]
    ages = np.r_[0, youngest * 4.0 ** np.arange(np.log(max(end, longest) / youngest) / np.log(4)), corners]
    edges = [ages, np.array([end])]
    for test in design.tests:
        first, every = float(test.first), float(test.every)
        if end / every * len(ages) * _NODES > 4 * _MOST_NODES:
            raise _too_many_tests()
        edges.append((np.arange(first - every, end, every)[:, None] + ages[ages < every]).ravel())
    found = np.unique(np.concatenate(edges).clip(0, end))
    return found[np.r_[True, np.diff(found) > 1e-12 * found[1:]]]


def rule_for(solution: Exact, end: float | None, positions: int) -> Rule:
    """Over the time from 0 to `end`; or in the long run, over the common period of the tests."""
    if end is None:
        end, wanted = float(instants_of(solution.design.tests)[-1]), long_run(solution).unavailability
    else:
        wanted = mean_unavailability(solution, np.array([end]))[0]
    edges, (places, weights) = _edges(solution.design, end), np.polynomial.legendre.leggauss(_NODES)
    while len(edges) * _NODES <= min(_MOST_NODES, _MOST_VALUES / positions):
        widths = np.diff(edges)[:, None]
        t = (edges[:-1, None] + widths * (1 + places) / 2).ravel()
        rule = Rule(t, (widths * weights / 2 / end).ravel(), np.exp(solution.logs(t)[FAILS]))
        if (
            abs(rule.weights @ rule.down - wanted)
            <= (_RENEWAL_AGREEMENT if solution.design.by_renewal else _AGREEMENT) * wanted
        ):
            return rule
        edges = np.sort(np.r_[edges, edges[:-1] + widths[:, 0] / 2])
    raise _too_many_tests()
