"""The mean and variance of a design's life, by adaptive Clenshaw-Curtis quadrature.

Both are taken about the median c, where nothing cancels:

    E(T − c) = ∫ S over (c, ∞) − ∫ F over (0, c),   E(T − c)² = 2 ∫ |t − c| × the same.

The rule includes the ends of each panel and S is monotone, so no sudden drop can hide between nodes.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from netrel.designs import bounds
from netrel.designs.curves import at_the_end
from netrel.designs.design import Design
from netrel.designs.quantiles import life_span, quantiles, time_of
from netrel.errors import LimitError, NetrelError, warn
from netrel.laws.repair import schedule_of
from netrel.numerics import periodic
from netrel.numerics.logs import Array, times
from netrel.numerics.quadrature import AREAS, NODES, TO_CHEBYSHEV

_SCAN = np.array([0, 1.25, 2.5, 4, 7, 12, 20, 36, 64, *range(128, 1500, 96)], float)
_TOLERANCE, _NEGLIGIBLE, _MAX_PANELS = 2e-10, math.log(1e-13), 20_000

_NEVER_TESTED = -90.0  # a life with less than this log chance of reaching the first test is one without tests

MAX_ORDER = 10

# A panel covers part of one of three stretches, each with a variable y that makes its integrand smooth.
_LATE, _BEFORE, _EARLY = 0, 1, 2  # t = c + w (e^y − 1), t = c − w (e^y − 1), and t = c e^−y


class _Integrals:
    """The moments of some orders about `centre`, in units of `width`."""

    def __init__(self, design: Design, centre: float, width: float, powers: Sequence[int]) -> None:
        self.survival, self.centre, self.width, self.deep = design.survival, centre, width, False
        self.powers = np.array(powers)
        self.totals = np.zeros(len(powers))  # infinite if it diverges, NaN if it cannot be found

    def late_panels(self) -> list[tuple[int, float, float]]:
        """Look as far ahead as floats go. Keep the stretches that count, and close a power-law tail exactly."""
        y = _SCAN[_SCAN + math.log(self.width) < 706]
        y = y[y < 706]
        t = self.centre + self.width * np.expm1(y)
        log_s = self.survival.logs(t, deep=False)[0]
        if log_s[y >= 20].max(initial=-np.inf) > -np.inf:
            self.deep, log_s = True, self.survival.logs(t)[0]
        floor = log_s[0] + _NEGLIGIBLE
        if log_s[-1] > -np.inf:
            before, index = -np.diff(log_s[-3:]) / np.diff(np.log(t[-3:]))
            steady = abs(index - before) <= 1e-9 * index
            for i, p in enumerate(self.powers):
                rest = log_s[-1] + p * y[-1]
                if index <= p * (1 + 1e-11):
                    self.totals[i] = np.inf if steady else np.nan
                elif rest - math.log(index - p) > floor:
                    self.totals[i] = p * np.exp(rest) / (index - p) if steady else np.nan
        power = self.powers[np.isfinite(self.totals)].max(initial=0)
        return [(_LATE, y[j], y[j + 1]) for j in np.flatnonzero(log_s[:-1] + power * y[1:] > floor)]

    def early_panels(self) -> list[tuple[int, float, float]]:
        if not self.centre:
            return []
        half = math.log1p(self.centre / 2 / self.width)
        near = np.array([*_SCAN[half > _SCAN], half])
        far = math.log(2) + _SCAN[:8]
        panels = [(_BEFORE, a, b) for a, b in zip(near, near[1:])] + [(_EARLY, a, b) for a, b in zip(far, far[1:])]  # noqa: RUF007
        t = np.concatenate([self.centre - self.width * np.expm1(near[:-1]), self.centre * np.exp(-far[:-1])])
        bounds = (
            self.survival.logs(t, deep=False)[1]
            + np.log(t / self.width)
            + max(1, self.powers.max() - 1) * np.log(self.centre / self.width)
        )
        return [panel for panel, bound in zip(panels, bounds) if bound > _NEGLIGIBLE]

    def rule(self, panels: Array) -> tuple[Array, Array]:
        """Each panel's share of each integral, and the error of each."""
        kind, low, high = panels.T[:, :, None]
        y = (low + high) / 2 + (high - low) / 2 * NODES
        ratio = self.centre / self.width
        distance = np.where(kind == _EARLY, -ratio * np.expm1(-y), np.expm1(y))
        t = self.centre + np.where(kind == _LATE, self.width, -self.width) * distance
        t = np.where(kind == _EARLY, self.centre * np.exp(-y), t)
        log_s, log_f = (values.reshape(t.shape) for values in self.survival.logs(t.ravel(), deep=self.deep))
        log_area = np.where(kind == _LATE, log_s, log_f) + np.where(kind == _EARLY, np.log(ratio) - y, y)
        side, log_distance = np.where(kind == _LATE, 1, -1), np.log(distance)
        heights = [p * side**p * np.exp(log_area + times(p - 1, log_distance)) for p in self.powers]
        series = np.array(heights) @ TO_CHEBYSHEV.T * (high - low) / 2
        return series @ AREAS, np.abs(series[:, :, -3:]).max(axis=2)

    def solve(self) -> Array:
        panels, used = np.array(self.late_panels() + self.early_panels(), float).reshape(-1, 3), 0
        offset = np.where(self.powers == 1, self.centre / self.width, self.powers % 2 * bool(self.centre))
        while len(panels) and (wanted := np.isfinite(self.totals)).any():
            shares, errors = self.rule(panels)
            sizes = np.abs(self.totals + shares.sum(axis=1) + offset)
            self.totals[wanted & ~np.isfinite(sizes)] = np.nan
            rough = (errors > _TOLERANCE * sizes[:, None] / math.sqrt(1 + used / 20)) & wanted[:, None]
            if (used := used + len(panels)) > _MAX_PANELS:
                self.totals[rough.any(axis=1)] = np.nan
                rough[:] = False
            split = rough.any(axis=0)
            self.totals[wanted] += shares[:, ~split].sum(axis=1)[wanted]
            left, right = panels[split], panels[split].copy()
            left[:, 2] = right[:, 1] = (left[:, 1] + left[:, 2]) / 2
            panels = np.concatenate([left, right])
        return self.totals


def _about_the_middle(design: Design, highest: int) -> tuple[float, float, Array]:
    """A centre, a width, and the moments up to `highest` about that centre, in units of that width."""
    if at_the_end(design)[0][0] > -np.inf:
        return 0.0, 1.0, np.full(highest, np.inf)
    start = design.survival.logs(np.zeros(1))[0][0]
    if start == -np.inf:
        return 0.0, 1.0, np.zeros(highest)
    schedule = schedule_of(unit.law for unit in design.units) if design.renewed else None
    if schedule and design.survival.logs(schedule.instants[:1])[0][0] > _NEVER_TESTED:
        return _by_periods(design, schedule, highest)
    if start > math.log(0.55):
        centre, later = quantiles(design, [0.5, 0.8])
    else:
        centre, later = 0.0, life_span(design, [0.5])[0]
    if not 1e-300 < later < 1e200:
        return 0.0, 1.0, np.full(highest, np.nan)
    width = max(later - centre, 1e-15 * later)
    with np.errstate(all="ignore"):
        return centre, width, _Integrals(design, centre, width, range(1, highest + 1)).solve()


def _by_periods(design: Design, schedule: periodic.Schedule, highest: int) -> tuple[float, float, Array]:
    """The same about 0, for a life whose hazard drops at each test."""
    width, end = life_span(design, [0.5])[0], time_of(design, np.array([-90.0]), np.zeros(1))[0]
    if not end < 1e200:
        return 0.0, 1.0, np.full(highest, np.nan)

    return 0.0, width, periodic.moments(lambda t: design.survival.logs(t)[0], schedule, end, highest, width)


def _moments(design: Design, order: int) -> tuple[float, float, list[float]]:
    """`_about_the_middle`, up to this order. It refuses if that one cannot be found."""
    what = f"the {('mean', 'variance')[order - 1] if order < 3 else f'moment of order {order}'} of {design.title}"
    if design.axis != "time":
        raise NetrelError(f"{design.title} has no lifetime, so it has no moments. Give its units lifetime laws.")
    if design.enclosure and not design.enclosure.solve_if_affordable():
        raise LimitError(
            f"{what} turns on late times, when its graph cannot be enclosed closely. "
            f"Its mean is {bounds.life_range(*bounds.life_bounds(design, mean))}."
        )
    if short := [unit for unit in design.leaves if unit.law.moments_in_reach < order]:
        raise LimitError(f"{what} turns, for {short[0].name!r}, on {short[0].law.beyond_reach}.")
    if (key := f"moments to {max(order, 2)}") not in design.results:
        design.results[key] = _about_the_middle(design, max(order, 2))
    centre, width, found = design.results[key]
    if math.isnan(found[order - 1]):
        raise LimitError(
            f"{what} cannot be found to 1e-8 in floating point: its life is too spread out, or too sharply peaked. "
            "Use its quantiles."
        )
    return float(centre), float(width), found[:order].tolist()


def _moved(moments: list[float], shift: float) -> float:
    """E(X + shift)ⁿ, from the first n moments of X."""
    n = len(moments)
    return (
        math.inf
        if moments[-1] == math.inf
        else sum(math.comb(n, j) * m * shift ** (n - j) for j, m in enumerate([1.0, *moments]))
    )


def raw(design: Design, order: int) -> float:
    if order > MAX_ORDER:
        raise LimitError(f"the order of a moment is at most {MAX_ORDER}.")
    if not order:
        return 1.0
    centre, width, found = _moments(design, order)
    with np.errstate(over="ignore"):
        return float(_moved(found, np.float64(centre / width)) * np.float64(width) ** order)


def standardised(design: Design, order: int) -> float:
    """A central moment over that power of the deviation; NaN if the deviation is 0 or infinite."""
    found = _moments(design, order)[2]
    variance = _moved(found[:2], -found[0])
    return _moved(found, -found[0]) / variance ** (order / 2) if 0 < variance < math.inf else math.nan


def mean(design: Design) -> float:
    if design.is_enclosed and design.axis == "time":
        return bounds.within_tolerance(design, mean, "its mean life", patient=False)
    return raw(design, 1)


def std(design: Design) -> float:
    _, width, found = _moments(design, 2)
    return width * math.sqrt(max(_moved(found, -found[0]), 0))


def if_possible(measure: Callable[[Design], float], design: Design) -> float | None:
    """A moment, or None with a warning that says why it was refused."""
    try:
        return measure(design)
    except LimitError as error:
        warn(str(error))
        return None
