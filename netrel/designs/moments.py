"""The mean and variance of a design's life, by adaptive Clenshaw-Curtis quadrature.

Both are taken about the median c, where nothing cancels:

    E(T − c) = ∫ S over (c, ∞) − ∫ F over (0, c),   E(T − c)² = 2 ∫ |t − c| × the same.

The rule includes the ends of each panel and S is monotone, so no sudden drop can hide between nodes.
"""

import math
from collections.abc import Callable

import numpy as np

from netrel.designs.curves import at_the_end
from netrel.designs.design import Design
from netrel.designs.quantiles import life_span, quantiles
from netrel.errors import LimitError, NetrelError, warn
from netrel.numerics.logs import Array
from netrel.numerics.quadrature import AREAS, NODES, TO_CHEBYSHEV

_SCAN = np.array([0, 1.25, 2.5, 4, 7, 12, 20, 36, 64, *range(128, 1500, 96)], float)
_TOLERANCE, _NEGLIGIBLE, _MAX_PANELS = 2e-10, math.log(1e-13), 20_000
_POWERS = np.array([1, 2])

# A panel covers part of one of three stretches, each with a variable y that makes its integrand smooth.
_LATE, _BEFORE, _EARLY = 0, 1, 2  # t = c + w (e^y − 1), t = c − w (e^y − 1), and t = c e^−y


class _Integrals:
    """Both moments about `centre`, in units of `width`."""

    def __init__(self, design: Design, centre: float, width: float) -> None:
        self.survival, self.centre, self.width, self.deep = design.survival, centre, width, False
        self.totals = np.zeros(2)  # infinite if it diverges, NaN if it cannot be found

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
            for i, p in enumerate(_POWERS):
                rest = log_s[-1] + p * y[-1]
                if index <= p * (1 + 1e-11):
                    self.totals[i] = np.inf if steady else np.nan
                elif rest - math.log(index - p) > floor:
                    self.totals[i] = p * np.exp(rest) / (index - p) if steady else np.nan
        power = _POWERS[np.isfinite(self.totals)].max(initial=0)
        return [(_LATE, y[j], y[j + 1]) for j in np.flatnonzero(log_s[:-1] + power * y[1:] > floor)]

    def early_panels(self) -> list[tuple[int, float, float]]:
        if not self.centre:
            return []
        half = math.log1p(self.centre / 2 / self.width)
        near = np.array([*_SCAN[half > _SCAN], half])
        far = math.log(2) + _SCAN[:8]
        panels = [(_BEFORE, a, b) for a, b in zip(near, near[1:])] + [(_EARLY, a, b) for a, b in zip(far, far[1:])]  # noqa: RUF007
        t = np.concatenate([self.centre - self.width * np.expm1(near[:-1]), self.centre * np.exp(-far[:-1])])
        bounds = self.survival.logs(t, deep=False)[1] + np.log(t * self.centre / self.width**2)
        return [panel for panel, bound in zip(panels, bounds) if bound > _NEGLIGIBLE]

    def rule(self, panels: Array) -> tuple[Array, Array]:
        """Each panel's share of both integrals, and the error of each."""
        kind, low, high = panels.T[:, :, None]
        y = (low + high) / 2 + (high - low) / 2 * NODES
        ratio = self.centre / self.width
        distance = np.where(kind == _EARLY, -ratio * np.expm1(-y), np.expm1(y))
        t = self.centre + np.where(kind == _LATE, self.width, -self.width) * distance
        t = np.where(kind == _EARLY, self.centre * np.exp(-y), t)
        log_s, log_f = (values.reshape(t.shape) for values in self.survival.logs(t.ravel(), deep=self.deep))
        log_area = np.where(kind == _LATE, log_s, log_f) + np.where(kind == _EARLY, np.log(ratio) - y, y)
        first = np.where(kind == _LATE, 1, -1) * np.exp(log_area)
        series = np.array([first, 2 * np.exp(log_area + np.log(distance))]) @ TO_CHEBYSHEV.T * (high - low) / 2
        return series @ AREAS, np.abs(series[:, :, -3:]).max(axis=2)

    def solve(self) -> Array:
        panels, used = np.array(self.late_panels() + self.early_panels(), float).reshape(-1, 3), 0
        offset = np.array([self.centre / self.width, 0])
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


def _moments(design: Design) -> tuple[float, float]:
    """The mean and the standard deviation."""
    if at_the_end(design)[0][0] > -np.inf:
        return math.inf, math.inf
    start = design.survival.logs(np.zeros(1))[0][0]
    if start == -np.inf:
        return 0.0, 0.0
    if start > math.log(0.55):
        centre, later = quantiles(design, [0.5, 0.8])
    else:
        centre, later = 0.0, life_span(design, [0.5])[0]
    if not 1e-300 < later < 1e200:
        return math.nan, math.nan
    width = max(later - centre, 1e-15 * later)
    with np.errstate(all="ignore"):
        shift, square = _Integrals(design, centre, width).solve()
        return centre + width * shift, math.inf if square == math.inf else width * np.sqrt(square - shift**2)


def _moment(design: Design, which: int) -> float:
    if design.axis != "time":
        raise NetrelError(f"{design.title} has no lifetime, so it has no moments. Give its units lifetime laws.")
    if short := [unit.name for unit in design.timed if unit.law.moments_in_reach <= which]:
        raise LimitError(
            f"the {('mean', 'variance')[which]} of {design.title} turns on a part of the tail of {short[0]!r} that "
            "1 − cdf cannot show. Give its law a `_pdf` or an `_sf`."
        )
    if "moments" not in design.results:
        design.results["moments"] = _moments(design)
    if math.isnan(value := float(design.results["moments"][which])):
        raise LimitError(
            f"the {('mean', 'variance')[which]} of {design.title} cannot be found to 1e-8 in floating point: "
            "its life is too spread out, or too sharply peaked. Use its quantiles."
        )
    return value


def mean(design: Design) -> float:
    return _moment(design, 0)


def std(design: Design) -> float:
    return _moment(design, 1)


def if_possible(measure: Callable[[Design], float], design: Design) -> float | None:
    """A moment, or None with a warning that says why it was refused."""
    try:
        return measure(design)
    except LimitError as error:
        warn(str(error))
        return None
