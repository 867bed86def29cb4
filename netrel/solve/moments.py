"""The moments of a design's life, by adaptive quadrature of its survival function.

They are taken about the median c, where nothing cancels:

    E(T − c) = ∫ S over (c, ∞) − ∫ F over (0, c),   E(T − c)² = 2 ∫ |t − c| × the same.

The rule includes the ends of each panel and S is monotone, so no sudden drop can hide between nodes.
"""

import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from netrel.errors import LimitError, NetrelError, warn
from netrel.evaluate.survival import Survival
from netrel.laws.maintenance import schedule_of
from netrel.model.design import Design
from netrel.numerics import periodic
from netrel.numerics.logs import Array, times
from netrel.numerics.quadrature import joint_log_integrals
from netrel.solve.life_bounds import life_bounds, life_range, within_tolerance
from netrel.solve.quantiles import life_span, quantiles, time_of
from netrel.solve.solutions import Bounded, Exact, Solution

MAX_ORDER = 10
_KNOTS = np.array([0, 1.25, 2.5, 4, 7, 12, 20, 36, 64, *range(128, 1500, 96)], float)  # edges of the first panels, in y
_LAST_LOG_TIME = 706
_TOLERANCE, _NEGLIGIBLE, _MAX_PANELS = 2e-10, math.log(1e-13), 20_000
_ALL_FAILED = -90.0  # a log reliability below which a life is taken to have ended

# A panel covers part of one of three stretches, each with a variable y that makes its integrand smooth.
_LATE, _BEFORE, _EARLY = 0, 1, 2  # t = c + w (e^y − 1), t = c − w (e^y − 1), and t = c e^−y
_SIDE_OF = np.array([0, 1, 1])  # for each stretch: after the centre, or before it
Panel = tuple[float, float, int]  # its ends, and its stretch


class _Moments(NamedTuple):
    centre: float
    width: float
    about_centre: (
        Array  # of the orders 1, 2, …, in units of the width; infinite if one diverges, NaN if it is not found
    )


class _Integrals:
    """The moments up to some order about `centre`, in units of `width`."""

    def __init__(self, survival: Survival, centre: float, width: float, highest: int) -> None:
        self.survival, self.centre, self.width = survival, centre, width
        self.orders = np.arange(1, highest + 1)
        # Look as far ahead as floats go. A tail that is still there far out needs the values below 1e-300 too.
        self.y = _KNOTS[max(math.log(width), 0) + _KNOTS < _LAST_LOG_TIME]
        self.t = centre + width * np.expm1(self.y)
        self.log_s = survival.logs(self.t, deep=False)[0]
        self.deep = self.log_s[self.y >= 20].max(initial=-np.inf) > -np.inf
        if self.deep:
            self.log_s = survival.logs(self.t)[0]
        self.floor = self.log_s[0] + _NEGLIGIBLE

    def beyond_the_floats(self, order: int) -> float:
        """What lies past the last time. It is known if the tail there is a power of t, and then may be infinite."""
        if self.log_s[-1] == -np.inf:
            return 0.0
        before, index = -np.diff(self.log_s[-3:]) / np.diff(np.log(self.t[-3:]))
        is_power_law, log_rest = abs(index - before) <= 1e-9 * index, self.log_s[-1] + order * self.y[-1]
        if index <= order * (1 + 1e-11):
            return np.inf if is_power_law else np.nan
        if not log_rest - math.log(index - order) > self.floor:
            return 0.0
        return order * np.exp(log_rest) / (index - order) if is_power_law else np.nan

    def late_panels(self, highest: int) -> list[Panel]:
        """Those after the centre that can count for the moments up to this order."""
        counts = self.log_s[:-1] + highest * self.y[1:] > self.floor
        return [(self.y[j], self.y[j + 1], _LATE) for j in np.flatnonzero(counts)]

    def early_panels(self) -> list[Panel]:
        """Those before it: down to half the centre by their distance from it, and then by their distance from 0."""
        if not self.centre:
            return []
        half = math.log1p(self.centre / 2 / self.width)
        near, far = np.array([*_KNOTS[half > _KNOTS], half]), math.log(2) + _KNOTS[:8]
        panels = [(*ends, _BEFORE) for ends in itertools.pairwise(near)]
        panels += [(*ends, _EARLY) for ends in itertools.pairwise(far)]
        t = np.concatenate([self.centre - self.width * np.expm1(near[:-1]), self.centre * np.exp(-far[:-1])])
        log_most = self.survival.logs(t, deep=False)[1] + np.log(t / self.width)
        log_most += max(1, self.orders[-1] - 1) * np.log(self.centre / self.width)
        return [panel for panel, most in zip(panels, log_most) if most > _NEGLIGIBLE]

    def log_heights(self, orders: Array, y: Array, stretch: Array) -> Array:
        """For each order p, the logarithm of p × distance^(p − 1) × (S or F) × the slope of the distance in y."""
        is_late, is_early = (stretch[:, None] == kind for kind in (_LATE, _EARLY))
        ratio = self.centre / self.width
        distance = np.where(is_early, -ratio * np.expm1(-y), np.expm1(y))
        t = self.centre + np.where(is_late, self.width, -self.width) * distance
        t = np.where(is_early, self.centre * np.exp(-y), t)
        log_s, log_f = (values.reshape(t.shape) for values in self.survival.logs(t.ravel(), deep=self.deep))
        log_area = np.where(is_late, log_s, log_f) + np.where(is_early, np.log(ratio) - y, y)
        return np.array([math.log(p) + log_area + times(p - 1, np.log(distance)) for p in orders])

    def solve(self) -> Array:
        totals = np.array([self.beyond_the_floats(order) for order in self.orders.tolist()])
        finite = np.isfinite(totals)
        orders = self.orders[finite]
        if not orders.size or not (panels := self.late_panels(orders[-1]) + self.early_panels()):
            return totals
        # An odd moment about the centre may be near 0, so its error is measured against the centre, or the width.
        scale = np.where(orders == 1, self.centre / self.width, orders % 2 * bool(self.centre))

        def signed(log_sides: Array) -> Array:
            after, before = np.exp(log_sides).T
            return totals[finite] + after + (-1.0) ** orders * before

        def allowed(log_sides: Array, used: int) -> Array:
            error = _TOLERANCE * np.abs(signed(log_sides) + scale) / math.sqrt(1 + used / 20)
            return np.log(np.c_[error, error])

        low, high, stretch = map(np.array, zip(*panels))
        found, unconverged = joint_log_integrals(
            partial(self.log_heights, orders), len(orders), (low, high, stretch), _SIDE_OF, allowed, _MAX_PANELS
        )
        values = signed(found.value)
        totals[finite] = np.where(unconverged | ~np.isfinite(values), np.nan, values)
        return totals


def _all_alike(value: float, highest: int) -> _Moments:
    return _Moments(0.0, 1.0, np.full(highest, value))


def _renewals(design: Design) -> periodic.Schedule | None:
    """The tests and the replacements. If they have no short common period, the quadrature must find the second."""
    try:
        return schedule_of(design.tests | design.replacements)
    except LimitError:
        return schedule_of(design.tests)


def _about_the_middle(life: Exact, highest: int) -> _Moments:
    if life.at_the_end()[0][0] > -np.inf:  # it may never fail
        return _all_alike(np.inf, highest)
    start = life.survival.logs(np.zeros(1))[0][0]
    if start == -np.inf:
        return _all_alike(0.0, highest)
    schedule = _renewals(life.design)
    if schedule and life.survival.logs(schedule.instants[:1])[0][0] > _ALL_FAILED:  # it may live to be tested
        return _by_periods(life, schedule, highest)
    if start > math.log(0.55):
        centre, later = quantiles(life, [0.5, 0.8])
    else:  # about half have failed at the start
        centre, later = 0.0, life_span(life, [0.5])[0]
    if not 1e-300 < later < 1e200:
        return _all_alike(np.nan, highest)
    width = max(later - centre, 1e-15 * later)
    with np.errstate(all="ignore"):
        return _Moments(centre, width, _Integrals(life.survival, centre, width, highest).solve())


def _by_periods(life: Exact, schedule: periodic.Schedule, highest: int) -> _Moments:
    """The moments about 0 of a life whose hazard drops at each proof test or replacement."""
    width, end = life_span(life, [0.5])[0], time_of(life, np.array([_ALL_FAILED]), np.zeros(1))[0]
    if not (width > 0 and end < 1e200):
        return _all_alike(np.nan, highest)
    return _Moments(0.0, width, periodic.moments(lambda t: life.survival.logs(t)[0], schedule, end, highest, width))


def _moments(life: Solution, order: int) -> tuple[float, float, list[float]]:
    """A centre, a width, and the moments about them up to this order. It refuses if that one cannot be found."""
    title = life.design.title
    what = f"the {('mean', 'variance')[order - 1] if order < 3 else f'moment of order {order}'} of {title}"
    if life.design.axis != "time":
        raise NetrelError(f"{title} has no lifetime, so it has no moments. Give its units lifetime distributions.")
    if isinstance(life, Bounded):
        life = life.solved_if_affordable()
    if isinstance(life, Bounded):
        raise LimitError(
            f"{what} turns on late times, when its graph cannot be bounded closely. "
            f"Its mean is {life_range(*life_bounds(life, mean))}."
        )
    for leaf, _ in life.survival.leaves():
        if leaf.life.moments_in_reach < order:
            raise LimitError(f"{what} turns, for {leaf.name!r}, on {leaf.life.beyond_reach}.")
    highest = max(order, 2)
    centre, width, found = life.remembered(("moments", highest), partial(_about_the_middle, life, highest))
    if math.isnan(found[order - 1]):
        raise LimitError(
            f"{what} cannot be found to 1e-8 in floating point: its life is too spread out, or too sharply peaked. "
            "Use its quantiles."
        )
    return float(centre), float(width), found[:order].tolist()


def _shifted(moments: list[float], shift: float) -> float:
    """E(X + shift)ⁿ, from the first n moments of X, by the binomial theorem."""
    n = len(moments)
    if moments[-1] == math.inf:
        return math.inf
    return sum(math.comb(n, j) * m * shift ** (n - j) for j, m in enumerate([1.0, *moments]))


def raw(life: Solution, order: int) -> float:
    """E Tⁿ."""
    if order > MAX_ORDER:
        raise LimitError(f"the order of a moment is at most {MAX_ORDER}.")
    if not order:
        return 1.0
    centre, width, found = _moments(life, order)
    with np.errstate(over="ignore"):
        return float(_shifted(found, np.float64(centre / width)) * np.float64(width) ** order)


def standardised(life: Solution, order: int) -> float:
    """A central moment over that power of the deviation; NaN if the deviation is 0 or infinite."""
    found = _moments(life, order)[2]
    variance = _shifted(found[:2], -found[0])
    return _shifted(found, -found[0]) / variance ** (order / 2) if 0 < variance < math.inf else math.nan


def mean(life: Solution) -> float:
    life = life.latest()
    if isinstance(life, Bounded) and life.design.axis == "time":
        return within_tolerance(life, mean, "its mean life", patient=False)
    return raw(life, 1)


def std(life: Solution) -> float:
    _, width, found = _moments(life, 2)
    return width * math.sqrt(max(_shifted(found, -found[0]), 0))


def if_possible(moment: Callable[[], float]) -> float | None:
    """A moment, or None with a warning that says why it was refused."""
    try:
        return moment()
    except LimitError as error:
        warn(str(error))
        return None
