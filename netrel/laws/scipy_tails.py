"""One tail of a scipy law, checked against its density.

scipy often finds a tail as 1 minus the other, and its formulas overflow long before a heavy tail stops
mattering. So each law's density is integrated along each tail. scipy's own value stands unless the integral
refutes it. Nothing is carried over from one law to another, whatever their family.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netrel.lazy import lazy_property
from netrel.numerics.logs import Array
from netrel.numerics.quadrature import Integrals, log_integrals

Function = Callable[[Array], Array]
_LARGEST, _SMALLEST = 1e300, 1e-300
_KNOTS = np.cumsum([0.0, *[0.37] * 12, *(0.37 * 1.23 ** np.arange(1, 30))])  # in log distance, and none is round
_AGREE = 5e-12


class PowerLaw(NamedTuple):
    """From `start` outward, the tail is exp(log_tail) × (distance / its distance at the start)^exponent."""

    start: float
    log_tail: float
    exponent: float


class Tail:
    """The chance that a life lies beyond a point, on one side of the median. It gives NaN where there is no telling.

    Distances are measured from a pole: the end of the range if that is finite, and else a point behind the median.
    The density is integrated out to the `edge`, the last point at which scipy can evaluate it.
    """

    def __init__(self, log_density: Function, own: Function | None, median: float, spread: float, end: float) -> None:
        self.log_density, self.own, self.median, self.end = log_density, own, median, end
        self.side = 1 if end > median else -1
        self.bounded = math.isfinite(end)
        self.pole = end if self.bounded else median - self.side * spread
        self.growth = -1 if self.bounded else 1  # of the distance, outward
        self.spread = spread

    def _outward(self, z: Array | float, steps: Array) -> Array:
        """The points whose distance from the pole is e^steps times that of z; or e^−steps, towards a finite end."""
        return self.pole + (z - self.pole) * np.exp(self.growth * steps)

    def _past(self, z: Array, mark: float) -> Array:
        return z > mark if self.side > 0 else z < mark

    @lazy_property
    def _marks(self) -> Array:
        """Points from the median outward, as far as floats go."""
        reach = abs(self.median - self.pole)
        last = max(_SMALLEST, 4 * math.ulp(self.end)) if self.bounded else _LARGEST
        steps = max(0.0, (math.log(last) - math.log(reach)) * self.growth)
        near = self.spread / reach * np.array([0.4, 1.1, 2.3, 4.7, 9.3, 19])  # a narrow law far from its end
        knots = np.sort(np.r_[_KNOTS, near[near < _KNOTS[1]]])
        marks = self.pole + np.sign(self.median - self.pole) * np.exp(
            math.log(reach) + self.growth * knots[knots < steps]
        )
        return np.r_[self.median, marks[1:], self.pole + np.sign(self.median - self.pole) * last]

    @lazy_property
    def edge(self) -> float:
        usable = np.isfinite(self.log_density(self._marks))
        if usable[-1] or not usable.any():
            return float(self._marks[-1 if usable.any() else 0])
        at = np.flatnonzero(usable)[-1]
        inside, outside = self._marks[at : at + 2]
        for _ in range(5):
            points = self._outward(
                inside, np.linspace(0, abs(np.log((outside - self.pole) / (inside - self.pole))), 33)
            )
            at = min(31, np.flatnonzero(np.r_[True, np.isfinite(self.log_density(points[1:]))])[-1])
            inside, outside = points[at : at + 2]
        return float(inside)

    def _log_distance(self, z: Array) -> Array:
        """The logarithm of the distance from the pole, in which a power law is a straight line."""
        return np.log(np.abs(z - self.end if self.bounded else z))

    @lazy_property
    def power_law(self) -> PowerLaw | None:
        """The power law that the density has settled into by the edge, if it has."""
        origin = self.end if self.bounded else 0.0
        near, far = (
            math.log(max(abs(self.median - origin), self.spread * (not self.bounded))),
            self._log_distance(np.array(self.edge)),
        )
        if not (far - near) * self.growth > 0:
            return None
        levels: Array = np.linspace(near, far, 33)
        if origin:  # powers of two are the distances that a formula can subtract without rounding
            levels = math.log(2) * np.arange(math.floor(near / math.log(2)), math.floor(far / math.log(2)), -1)
        distances = np.exp2(np.round(levels / math.log(2))) if origin else np.exp(levels)
        z = origin + self.side * self.growth * distances
        x, y = self._log_distance(z), self.log_density(z)
        if len(z) < 4:
            return None
        noise = 1e-15 * (np.abs(y) + np.abs(x) + 10)
        straight = np.abs(np.diff(np.diff(y) / np.diff(x)) * np.diff(x)[1:]) < 4 * noise[2:] + 4e-13
        if not (runs := np.flatnonzero(straight[1:] & straight[:-1])).size:
            return None
        last = first = runs[-1] + 1
        while first and straight[first - 1]:
            first -= 1
        first, last = first + (last - first > 2), last + 1 + bool(origin)
        slope = (y[last] - y[first]) / (x[last] - x[first])
        # Just before it overflows or underflows a formula loses its digits. A true cut-off strays much further.
        strays = np.abs(y[last:] - y[last] - slope * (x[last:] - x[last]))
        exponent = slope + 1
        if not (strays < 2 * max(1, abs(slope))).all() or not exponent * self.growth < 0:
            return None
        tails = y + x - np.log(abs(exponent))
        own = self.own(z[first:last]) if self.own else np.full(last - first, np.nan)
        if tails[last] > math.log(0.51) or ((own > -27) & (np.abs(own - tails[first:last]) > 0.01)).all():
            return None  # the density stops short of the range that scipy states
        start = (first + last) // 2 if y[last] < -600 else last
        return PowerLaw(float(z[start]), float(tails[start]), float(exponent))

    @lazy_property
    def _last(self) -> float:
        return self.power_law.start if self.power_law else self.edge

    @lazy_property
    def _index(self) -> float:
        """The tail index at the edge: the slope of −log of the tail against the log of the distance."""
        step = min(1.0, abs(math.log((self.edge - self.pole) / (self.median - self.pole))) / 4)
        inner, outer = self.log_density(self._outward(self.edge, np.array([-2 * step, -step])))
        return float((inner - outer) / step - self.growth) if step else math.nan

    @lazy_property
    def _remainder(self) -> tuple[float, float]:
        """The tail beyond the last point that is integrated, and its error."""
        if self.power_law:
            return self.power_law.log_tail, self.power_law.log_tail + math.log(1e-12)
        size = self.log_density(np.array([self.edge]))[0] + math.log(abs(self.edge - self.pole))
        guess = size - math.log(self._index) if self._index > 0 else -math.inf
        return guess, guess if self._index > 0 else size

    def _integrated(self, z: Array) -> Integrals:
        """The tail at each point, from the density. None of the points is past the last."""
        marks = self._marks[~self._past(self._marks, self._last) & self._past(self._marks, z[np.argmin(z * self.side)])]
        points, position = np.unique(np.r_[z, marks, self._last] * self.side, return_inverse=True)
        points *= self.side
        widths = np.abs(np.log1p(np.diff(points) / (points[:-1] - self.pole)))
        widths = np.where(widths < 0.5, widths, np.abs(np.log((points[1:] - self.pole) / (points[:-1] - self.pole))))
        singular = self.power_law.exponent - 1 if self.power_law and self.bounded and self.end else 0

        def log_f(steps: Array, owner: Array) -> Array:
            start = points[owner, None]
            x = np.where(
                steps < 0.5, start + (start - self.pole) * np.expm1(self.growth * steps), self._outward(start, steps)
            )
            log_distance = np.log(np.abs(start - self.pole)) + self.growth * steps
            values = self.log_density(x) + log_distance
            if singular:  # x is rounded, by much beside its distance from the end
                values += singular * (log_distance - self._log_distance(x))
            return np.where(np.isnan(values), -np.inf, values)

        pieces = log_integrals(log_f, np.zeros(len(widths)), widths, np.arange(len(widths)))
        sums = (np.logaddexp.accumulate(np.r_[part, rest][::-1])[::-1] for part, rest in zip(pieces, self._remainder))
        return Integrals(*(values[position[: len(z)]] for values in sums))

    def _checked(self, z: Array) -> tuple[Array, Array]:
        """The tail, and whether that is scipy's own value."""
        beyond = self._past(z, self._last)
        value, error = np.full((2, len(z)), np.nan)
        if not beyond.all():
            value[~beyond], error[~beyond] = self._integrated(z[~beyond])
        if law := self.power_law:
            further = self._log_distance(z[beyond]) - self._log_distance(np.array(law.start))
            value[beyond] = law.log_tail + law.exponent * further
            error[beyond] = value[beyond] + math.log(1e-12)
        else:
            value[beyond], error[beyond] = -np.inf, self._remainder[1]
        own = self.own(z) if self.own else np.full(len(z), np.nan)
        doubt = np.logaddexp(
            error + math.log(8), value + np.log(_AGREE + 2e-15 * np.abs(np.nan_to_num(value, neginf=0)))
        )
        apart = np.maximum(own, value) + np.log(-np.expm1(-np.abs(own - value)))
        # No rounding is as large as 1e-7, so then it is the integral that has missed a narrow peak.
        missed = (own > value) & (apart > math.log(1e-7)) & (own < math.log(0.51)) & ~beyond & (self.power_law is None)
        stands = np.isfinite(own) & (~(apart > doubt) | missed)
        # Where even the density has vanished, a light tail has too. A heavy one may still count.
        lost = (
            ~(error < value + math.log(1e-9)) & (error > (-230 if self._index > 5 else -660)) & (value < math.log(1e-7))
        )
        lost &= not (self.bounded or self._index > 50)
        lost |= beyond & (self.power_law is None and not self.bounded and not self._index > 5)
        return np.where(stands, own, np.where(lost, np.nan, value)), stands

    @lazy_property
    def _trusted(self) -> float:
        """How far out scipy's own values have been seen to be right."""
        if self.own is None:
            return self.median - self.side * self.spread
        values, stands = self._checked(self._marks)
        right = stands | ((values == -np.inf) & (self.own(self._marks) == -np.inf))
        # scipy's values lose digits as they underflow, which can happen between two marks.
        right[1:] &= (values[1:] > -690) | (values[:-1] < -760)
        return self.end if right.all() else float(self._marks[max(0, int(np.argmin(right)) - 2)])

    def logs(self, z: Array) -> Array:
        """The logarithm of the tail, at points between the median and the end."""
        result = np.full(len(z), np.nan)
        if self.own and (near := ~self._past(z, self._trusted)).any():
            result[near] = self.own(z[near])
        if (far := ~np.isfinite(result)).any():
            result[far] = self._checked(z[far])[0]
        return np.minimum(result, 0)

    def log_densities(self, z: Array) -> Array:
        """The density, with its power law continued where scipy's formula gives out."""
        result = self.log_density(z)
        if law := self.power_law:
            x = self._log_distance(z)
            continued = law.log_tail + law.exponent * (x - self._log_distance(np.array(law.start))) - x
            result = np.where(
                self._past(z, law.start) & np.isfinite(x), continued + math.log(abs(law.exponent)), result
            )
        return result
