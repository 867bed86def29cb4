"""A density on the positive times, tabulated as the logarithm of itself, so that both tails keep their digits.

Between two corners a and b, the variable is x = log((t − a) / (b − t)), or log(t − a) after the last. In x a power
law at either end is a straight line, so a few Chebyshev panels reach from 1e-300 to 1e300.
"""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from netrel.errors import USE_SIMULATION, LimitError
from netrel.lazy import lazy_property
from netrel.numerics.logs import Array, Pair
from netrel.numerics.quadrature import NODES, TO_CHEBYSHEV, log_integrals

LogFunction = Callable[[Array], Array]
_KNOTS = np.array([-680, -150, -40, -12, -4, -1, 1, 4, 12, 40, 150, 680.0])
_NEGLIGIBLE = -300  # a panel below this that is not smooth is taken for zero
_MAX_PANELS = 3000


class _Stretch:
    """The logarithm of the mass per unit of x, between two corners. Past its panels it runs straight on."""

    def __init__(self, log_density: LogFunction, low: float, high: float, middle: float) -> None:
        self.low, self.high = low, high
        centre = math.log(max(middle - low, 0.01 * low)) if high == math.inf else 0.0
        span = high - low if high < math.inf else 1.0
        # Next to a corner that is not 0, floats cannot tell times apart.
        first = math.log(1e-11 * low / span) if low else -680 - min(0.0, math.log(span))
        last = math.log(span / (1e-11 * high)) if high < math.inf else 690.0
        knots = np.unique(np.clip(centre + _KNOTS, min(first, -1), max(last, 1)))
        # Fit a Chebyshev series on each panel, and halve the panels on which it has not converged.
        panels, done = np.c_[knots[:-1], knots[1:]], []
        while len(panels):
            x = panels[:, :1] + np.diff(panels) * (1 + NODES) / 2
            t = self.time(x)
            near = np.minimum(t - low, high - t)
            values = log_density(t.ravel()).reshape(x.shape) + self.log_slope(t)
            top, finite = values.max(axis=1), np.isfinite(values).all(axis=1)
            series = np.where(finite[:, None], values, 0) @ TO_CHEBYSHEV.T
            # Rounding limits the fit where the logarithm is large, or the time is close to a corner.
            noise = 1e-14 * np.abs(values).max(axis=1) + 3e-14 * (t / near).max(axis=1)
            allowed = np.where(top > -110, 2e-10, 1e-6) + noise
            smooth = finite & (np.abs(series[:, -3:]).max(axis=1) < allowed) & (np.ptp(values, axis=1) < 3000)
            # A panel that holds next to no mass, or is too narrow to halve, is taken for zero.
            given_up = ~smooth & (~(top > _NEGLIGIBLE) | (np.diff(panels)[:, 0] < 1e-9))
            series[given_up] = [-np.inf] + [0] * (len(NODES) - 1)
            done += list(zip(panels[smooth | given_up].tolist(), series[smooth | given_up]))
            rough = panels[~smooth & ~given_up]
            panels = np.r_[np.c_[rough[:, 0], rough.mean(axis=1)], np.c_[rough.mean(axis=1), rough[:, 1]]]
            if len(done) + len(panels) > _MAX_PANELS:
                raise LimitError("the life of a standby is too irregular to convolve", USE_SIMULATION)
        done.sort(key=lambda panel: panel[0])
        self.edges = np.array([ends[0] for ends, _ in done] + [done[-1][0][1]])
        self.series = np.array([series for _, series in done]).T.copy()
        # The slopes are taken a little inside, where rounding has not yet shaken the values.
        inner = [
            self.edges[0] + np.array([4.0, 8]) * bool(low) + [0, 20 * (not low)],
            self.edges[-1] - np.array([8.0, 4]),
        ]
        self.slopes = [float(np.nan_to_num(np.diff(self._inside(x))[0] / np.diff(x)[0])) for x in inner]

    def time(self, x: Array) -> Array:
        return self.low + (np.exp(x) if self.high == math.inf else (self.high - self.low) / (1 + np.exp(-x)))

    def log_slope(self, t: Array) -> Array:
        """log dt/dx."""
        slope = np.log(t - self.low)
        return slope if self.high == math.inf else slope + np.log((self.high - t) / (self.high - self.low))

    def coordinate(self, t: Array) -> Array:
        """The x of each time."""
        return np.log(t - self.low) - (0 if self.high == math.inf else np.log(self.high - t))

    def _inside(self, x: Array) -> Array:
        panel = np.clip(np.searchsorted(self.edges, x) - 1, 0, len(self.edges) - 2)
        low, high = self.edges[panel], self.edges[panel + 1]
        twice = 2 * (2 * x - low - high) / (high - low)
        later, latest = np.zeros_like(x), np.zeros_like(x)
        for row in self.series[:0:-1]:  # Clenshaw's recurrence
            later, latest = twice * later - latest + row[panel], later
        return self.series[0][panel] + twice / 2 * later - latest

    def at(self, x: Array) -> Array:
        """The log mass per unit of x. Past the panels it runs on in a straight line."""
        within = np.clip(x, self.edges[0], self.edges[-1])
        beyond = np.where(x == within, 0, (x - within) * np.where(x < within, self.slopes[0], self.slopes[1]))
        return np.nan_to_num(self._inside(within) + beyond, nan=-np.inf, neginf=-np.inf)

    def _masses(self, low: Array, high: Array) -> Array:
        return log_integrals(lambda x, _: self.at(x), low, high, np.arange(len(low)), 1e-12).value

    def _past(self, x: Array, side: int) -> Array:
        """The log mass beyond x, on the low (0) or the high (1) side, under that straight line."""
        slope = self.slopes[side] * (1, -1)[side]
        return self.at(x) - math.log(slope) if slope > 0 else np.full(len(x), -np.inf)

    @lazy_property
    def _cumulative(self) -> Pair:
        """The log mass before each edge of a panel, and after it."""
        masses = np.r_[
            self._past(self.edges[:1], 0), self._masses(self.edges[:-1], self.edges[1:]), self._past(self.edges[-1:], 1)
        ]
        return np.logaddexp.accumulate(masses)[:-1], np.logaddexp.accumulate(masses[::-1])[-2::-1]

    def tails(self, t: Array) -> Pair:
        """The log mass of this stretch before each time, and after it."""
        x = self.coordinate(np.clip(t, self.low, self.high))
        within = np.clip(x, self.edges[0], self.edges[-1])
        panel = np.clip(np.searchsorted(self.edges, within) - 1, 0, len(self.edges) - 2)
        before = np.logaddexp(self._cumulative[0][panel], self._masses(self.edges[panel], within))
        after = np.logaddexp(self._cumulative[1][panel + 1], self._masses(within, self.edges[panel + 1]))
        whole = np.logaddexp(self._cumulative[0][0], self._cumulative[1][0])
        # Outside the panels the density is a power law, whose integral is known.
        early, late = np.minimum(self._past(x, 0), whole), np.minimum(self._past(x, 1), whole)
        before = np.where(
            x < within, early, np.where(x > within, whole + np.nan_to_num(np.log1p(-np.exp(late - whole))), before)
        )
        return before, np.where(
            x > within, late, np.where(x < within, whole + np.nan_to_num(np.log1p(-np.exp(early - whole))), after)
        )


class Density:
    """A table of `log_density`, which is smooth between its `corners`. `middle` is about its median."""

    def __init__(self, log_density: LogFunction, corners: Sequence[float], middle: float) -> None:
        self.middle, self.corners = middle, [0.0]
        for corner in sorted(corners):
            if self.corners[-1] * (1 + 1e-9) < corner < math.inf:
                self.corners.append(corner)
        if len(self.corners) > 60:
            raise LimitError("the life of a standby has too many corners to convolve", USE_SIMULATION)
        with np.errstate(all="ignore"):
            ends = itertools.pairwise([*self.corners, math.inf])
            self.stretches = [_Stretch(log_density, low, high, middle) for low, high in ends]

    def __call__(self, t: Array) -> Array:
        result = np.full(t.shape, -np.inf)
        for stretch in self.stretches:
            inside = (stretch.low < t) & (t < stretch.high)
            result[inside] = stretch.at(stretch.coordinate(t[inside])) - stretch.log_slope(t[inside])
        return result

    def tails(self, t: Array) -> Pair:
        """The log mass before each time, and after it."""
        before, after = np.logaddexp.reduce([stretch.tails(t) for stretch in self.stretches], axis=0)
        return before, after
