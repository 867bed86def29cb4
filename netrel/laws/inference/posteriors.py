"""Draws of a fitted law's two parameters from their likelihood, with their dependence.

The prior is flat in the logarithms of the law's scale and shape, for which the posterior's intervals are exact where
the test ends at a set number of failures. The slope b is drawn from its marginal distribution, and then
a from its distribution given b. Both are integrated on a grid; no normal approximation is made.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.polynomial import chebyshev

from netrel.laws.inference.fitting import LogScaleFit
from netrel.laws.inference.inputs import Tabulated
from netrel.laws.inference.likelihood import Group, Likelihood
from netrel.numerics.logs import Array

LEAST_SLOPE = 0.1  # a Weibull shape, or 1 / sigma. Two failures allow less, and lives past the range of floats
_DROP = 16  # in log density, at the ends of a grid
_SLOPES, _POSITIONS, _FINE = 81, 161, 4001  # points of the grids
_SCORES, _DEGREES = np.linspace(-5, 5, 41), (14, 9)
_MOST_DISTINCT, _BIN = 500, 0.02  # more times than that are put in bins, so wide in z


def _binned(group: Group, point: Array) -> Group:
    if len(group.y) <= _MOST_DISTINCT:
        return group
    which = np.unique(np.rint(np.maximum(point[1] * group.y - point[0], -20) / _BIN), return_inverse=True)[1]
    counts = np.bincount(which, group.counts)
    return Group(np.bincount(which, group.y * group.counts) / counts, counts)


def _grid(log_density: Callable[[float], float], mode: float, step: float, points: int, least: float) -> Array:
    """Over all but a trace of the probability of a density with one peak."""
    ends, floor = [], log_density(mode) - _DROP
    for side in (-1, 1):
        reach = 2 * step
        while mode + side * reach > least and log_density(mode + side * reach) > floor:
            reach *= 1.3
        ends.append(max(mode + side * reach, least))
    return np.linspace(ends[0], ends[1], points)


def _shares_below(log_density: Array) -> tuple[Array, float]:
    """At each point of an even grid, by the trapezoid rule; and the logarithm of the sum."""
    density = np.exp(log_density - log_density.max())
    totals = np.r_[0, np.cumsum(density[1:] + density[:-1])]
    return totals / totals[-1], math.log(totals[-1]) + log_density.max()


def _refined(grid: Array, log_density: Array) -> tuple[Array, Array]:
    """The same on a much finer grid. A log density is smooth, so a spline will do."""
    from scipy.interpolate import CubicSpline

    fine = np.linspace(grid[0], grid[-1], _FINE)
    return fine, CubicSpline(grid, np.maximum(log_density, log_density.max() - 50 * _DROP))(fine)


class Posterior:
    """`slope` is the distribution of b. Given b, a is a smooth function of a normal score."""

    def __init__(self, fit: LogScaleFit) -> None:
        from scipy.special import ndtri

        self.fit, (best_a, best_b) = fit, fit.best.tolist()
        self.likelihood = Likelihood(fit.family, *(_binned(group, fit.best) for group in fit.likelihood[1:]))
        log_b = _grid(
            lambda x: self.likelihood.at_slope(math.exp(x), fit.best)[0] - x,
            math.log(best_b),
            fit.covariance[1, 1] ** 0.5 / best_b,
            _SLOPES,
            math.log(min(LEAST_SLOPE, best_b / 2)),
        )
        log_marginal, positions = zip(*(self._given(b)[:2] for b in np.exp(log_b).tolist()))
        fine, log_density = _refined(log_b, np.array(log_marginal) - log_b)
        self.slope = Tabulated(Fraction(best_b), np.exp(fine), _shares_below(log_density)[0])
        # A polynomial through the table, so that whatever depends on the law is smooth too.
        self._ends = log_b[0], log_b[-1]
        basis = chebyshev.chebvander2d(*np.meshgrid(self._scaled(log_b), _SCORES / 5, indexing="ij"), _DEGREES)
        solution = np.linalg.lstsq(basis.reshape(-1, basis.shape[-1]), np.ravel(positions))[0]
        self._coefficients = solution.reshape(np.add(_DEGREES, 1))
        self.point_score = float(ndtri(np.interp(best_a, *self._given(best_b)[2])))
        self._coefficients[0, 0] += best_a - self._position(best_b, self.point_score)

    def _scaled(self, log_b: Array | float) -> Array:
        return np.asarray(2 * (log_b - self._ends[0]) / (self._ends[1] - self._ends[0]) - 1)

    def _given(self, b: float) -> tuple[float, Array, tuple[Array, Array]]:
        """For one b: the log of the likelihood's integral over a; a at each score; and a's distribution function."""
        from scipy.special import ndtr

        mode = self.likelihood.at_slope(b, self.fit.best)[1]
        step = (-self.likelihood.expansion(mode)[2][0, 0]) ** -0.5
        grid = _grid(lambda a: self.likelihood.values(np.array([a]), b)[0], mode[0], step, _POSITIONS, -math.inf)
        fine, log_density = _refined(grid, self.likelihood.values(grid, b))
        shares, log_total = _shares_below(log_density)
        return log_total + math.log(fine[1] - fine[0]), np.interp(ndtr(_SCORES), shares, fine), (fine, shares)

    def _position(self, b: float, score: float) -> float:
        return float(chebyshev.chebval2d(self._scaled(math.log(b)), min(max(score / 5, -1), 1), self._coefficients))

    def parameters(self, b: float, score: float) -> dict[str, float]:
        return self.fit.parameters_at(self._position(b, score), b)
