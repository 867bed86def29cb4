"""A polynomial that stands for a probability which is costly to find, as a function of a few variables.

It is fitted by least squares to exact values at trial points, which are spread twice as widely as the draws. Its error
is found by leaving out each point in turn. With the right scales, such as a log hazard against a log rate, most units
need only a straight line, which is then exact.
"""

import itertools
import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from netrel.numerics.logs import Array, Pair, complement
from netrel.uncertain.figures import log_hazard_of, tails_of

_DEGREES = 1, 2, 3, 4, 6, 8, 11, 14, 18, 24
_SPARE_POINTS, _MOST_TERMS = 12, 700  # a fit has twice as many points as terms, and so many more


class Link(NamedTuple):
    """A scale for a probability: from log S and log F to that, and back; and its rate of change of the log hazard."""

    of_tails: Callable[[Array, Array], Array]
    tails: Callable[[Array], Pair]
    slope: Callable[[Array, Array], Array]


def _from_log_chance(x: Array) -> Pair:
    return complement(fails := np.minimum(x, 0)), fails


LINKS = (
    Link(log_hazard_of, tails_of, lambda works, _: np.ones_like(works)),
    Link(lambda _, fails: fails, _from_log_chance, lambda works, _: np.exp(-works)),
    Link(
        lambda works, fails: fails - works,
        lambda x: (-np.logaddexp(0, x), -np.logaddexp(0, -x)),
        lambda works, _: np.ones_like(works),
    ),
)


class Axis(NamedTuple):
    """The scale of one variable, on which its values from `low` to `high` run from −1 to 1."""

    low: float
    high: float

    def _straightened(self, x: Array) -> Array:
        if self.low <= 0:
            return x
        return np.log(x / (1 - x)) if 0.5 < self.high < 1 else np.log(x)

    def scaled(self, x: Array) -> Array:
        low, high = self._straightened(np.array(self)).tolist()
        return (self._straightened(x) - (low + high) / 2) * (2 / (high - low) if high > low else 0)


@cache
def _powers(variables: int, degree: int) -> Array:
    """A row for each term up to a total degree."""
    chosen = itertools.combinations_with_replacement(range(variables + 1), degree)
    return np.array([np.bincount(term, minlength=variables + 1)[1:] for term in chosen])


def _basis(x: Array, degree: int) -> Array:
    """Chebyshev's products, with a row for each term."""
    if degree == 1:
        return np.r_[np.ones((1, x.shape[1])), x]
    powers, each = _powers(len(x), degree), chebyshev.chebvander(x, degree).transpose(0, 2, 1)
    return math.prod((each[i][powers[:, i]] for i in range(1, len(x))), start=each[0][powers[:, 0]])


class Polynomial(NamedTuple):
    """It has a row of `coefficients` for each of some times. `error` is in the log hazard, and so about relative."""

    link: Link
    degree: int
    coefficients: Array
    error: float

    def tails(self, x: Array, times: Array | slice = slice(None)) -> Pair:
        """log S and log F, by time and draw. `x` is scaled."""
        with np.errstate(all="ignore"):
            return self.link.tails(self.coefficients[times] @ _basis(x, self.degree))


def points_needed(variables: int) -> int:
    """For the highest degree that there may be."""
    sizes = (math.comb(variables + degree, degree) for degree in _DEGREES)
    return 2 * max((size for size in sizes if size <= _MOST_TERMS), default=0) + _SPARE_POINTS


def fit(x: Array, z: Array, tails: Pair, tolerance: float) -> Polynomial | None:
    """The lowest degree that is within the tolerance, or else the best; None if the values have no such shape.

    `x` has the scaled variables of the trial points, and `z` their normal scores. `tails` are by time and point. A
    point that draws seldom come near is allowed a larger error: 17 times as large at one in a million.
    """
    weights, best = np.exp(-np.minimum((z**2).sum(axis=0) / 8, 8)), None
    with np.errstate(all="ignore"):
        if not np.isfinite(log_hazard_of(*tails)).all():
            return None
        scales = [(link, link.of_tails(*tails).T * weights[:, None], link.slope(*tails).T) for link in LINKS]
        for degree in _DEGREES:
            if 2 * (terms := math.comb(len(x) + degree, degree)) + _SPARE_POINTS > len(weights) or terms > _MOST_TERMS:
                break
            left, sizes, right = np.linalg.svd((_basis(x, degree) * weights).T, full_matrices=False)
            kept = sizes > 1e-12 * sizes[0]
            left, inverse = left[:, kept], right[kept].T / sizes[kept]
            unexplained = np.maximum(1 - (left**2).sum(axis=1, keepdims=True), 1e-12)
            for link, values, slopes in scales:
                parts = left.T @ values
                error = float(np.abs((values - left @ parts) / unexplained * slopes).max())
                if error < (best.error if best else math.inf):
                    best = Polynomial(link, degree, (inverse @ parts).T, error)
            if best and best.error <= tolerance:
                break
    return best
