"""The likelihood of failures and suspensions under a Weibull or a lognormal law.

In both, z = b y − a has a standard distribution, where y is the logarithm of a life: the smallest extreme value, or the
normal. The log-likelihood is concave in (a, b), so Newton's method finds its one maximum, in the plane
or along any line. scipy's general fitter stops some digits short of that.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netrel.numerics.logs import Array

Terms = tuple[Array, Array, Array]  # a function of z, with its first two derivatives
_LOG_ROOT_TAU = math.log(math.tau) / 2
_MOST_STEPS = 300


class Family(NamedTuple):
    """A standard distribution: the logarithms of its density and of its survival, and its z at a share failed."""

    density: Callable[[Array], Terms]
    survival: Callable[[Array], Terms]
    score: Callable[[float], float]


def _extreme_density(z: Array) -> Terms:
    hazard = np.exp(z)
    return z - hazard, 1 - hazard, -hazard


def _extreme_survival(z: Array) -> Terms:
    return (log_s := -np.exp(z)), log_s, log_s


def _normal_density(z: Array) -> Terms:
    return -z * z / 2 - _LOG_ROOT_TAU, -z, -np.ones_like(z)


def _normal_survival(z: Array) -> Terms:
    from scipy.special import log_ndtr

    log_s = log_ndtr(-z)
    hazard = np.exp(-z * z / 2 - _LOG_ROOT_TAU - log_s)
    return log_s, -hazard, -np.clip(hazard * (hazard - z), 0, 1)


def _normal_score(share: float) -> float:
    from statistics import NormalDist

    return NormalDist().inv_cdf(share)


EXTREME = Family(_extreme_density, _extreme_survival, lambda share: math.log(-math.log1p(-share)))
NORMAL = Family(_normal_density, _normal_survival, _normal_score)


class Group(NamedTuple):
    """The failures, or the suspensions: each y, and how many have it."""

    y: Array
    counts: Array


class Likelihood(NamedTuple):
    """Its points are arrays (a, b). It leaves out the term −Σ log t of the failures, which is constant."""

    family: Family
    failures: Group
    suspensions: Group

    @property
    def _groups(self) -> list[tuple[Group, Callable[[Array], Terms]]]:
        return [(self.failures, self.family.density), (self.suspensions, self.family.survival)]

    def values(self, a: Array, b: float) -> Array:
        """At one b and several a."""
        with np.errstate(all="ignore"):
            sums = (terms(b * y - a[:, None])[0] @ counts for (y, counts), terms in self._groups)
            return sum(sums, np.array(self.failures.counts.sum() * math.log(b)))

    def expansion(self, point: Array) -> tuple[float, Array, Array]:
        """Its value, gradient and Hessian."""
        (a, b), failed = point.tolist(), self.failures.counts.sum()
        if not b > 0:
            return -math.inf, np.zeros(2), np.eye(2)
        value, gradient, hessian = failed * math.log(b), np.array([0, failed / b]), np.diag([0, -failed / b**2])
        with np.errstate(all="ignore"):
            for (y, counts), terms in self._groups:
                own, slope, curve = (part * counts for part in terms(b * y - a))
                value, mixed = value + own.sum(), -curve @ y
                gradient += [-slope.sum(), slope @ y]
                hessian += [[curve.sum(), mixed], [mixed, (curve * y) @ y]]
        return float(value) if math.isfinite(value) else -math.inf, gradient, hessian

    def highest(self, start: Array, directions: Array) -> tuple[float, Array]:
        """The maximum from a start, along the columns of `directions`; and where it is."""
        point, (value, gradient, hessian) = start, self.expansion(start)
        for _ in range(_MOST_STEPS):
            slope, curve = directions.T @ gradient, directions.T @ hessian @ directions
            step = -directions @ np.linalg.solve(curve - 1e-200 * np.eye(len(curve)), slope)
            if (gain := float(step @ gradient)) < 1e-9:  # too small to check, and the last step squares it
                return value + gain / 2, point + step
            step *= min(1, 10 * (1 + np.abs(point).max()) / np.abs(step).max())
            while (found := self.expansion(point + step))[0] < value - 1e-12 * abs(value):
                step /= 2
            point, (value, gradient, hessian) = point + step, found
        return value, point

    def at_slope(self, b: float, near: Array) -> tuple[float, Array]:
        """The maximum for one b. `near` is a point to start from."""
        latest = max(group.y.max(initial=-np.inf) for group, _ in self._groups)
        starts = [np.array([a, b]) for a in (near[0] * b / near[1], b * latest)]
        return self.highest(max(starts, key=lambda start: self.expansion(start)[0]), np.array([[1.0], [0.0]]))

    def at_quantile(self, y: float, z: float, near: Array) -> tuple[float, Array]:
        """The maximum among the laws that reach the score z at y."""
        origin, direction, b = np.array([-z, 0]), np.array([y, 1.0]), near[1]
        while self.expansion(origin + b / 2 * direction)[0] >= self.expansion(origin + b * direction)[0]:
            b /= 2
        return self.highest(origin + b * direction, direction[:, None])
