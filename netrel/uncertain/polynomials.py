"""A polynomial that stands for a probability which is costly to find, as a function of a few variables.

It is fitted by least squares to exact values at trial points, which are spread twice as widely as the draws. Its error
is found by leaving out each point in turn. With the right scales, such as a log hazard against a log rate, most units
need only a straight line, which is then exact.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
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
    Link(lambda _, fails: fails, _from_log_chance, lambda works, _: np.exp(-works.clip(-2))),
    Link(
        lambda works, fails: fails - works,
        lambda x: (-np.logaddexp(0, x), -np.logaddexp(0, -x)),
        lambda works, _: np.ones_like(works),
    ),
)


def _log_odds(x: Array) -> Array:
    return np.log(x / (1 - x))


class Axis(NamedTuple):
    """The scale of one variable, on which its values from `low` to `high` run from −1 to 1."""

    low: float
    high: float
    is_a_range: bool
    straightened: Callable[[Array], Array] = np.asarray

    def scaled(self, x: Array) -> Array:
        low, high = self.straightened(np.array(self[:2])).tolist()
        return (self.straightened(x) - (low + high) / 2) * (2 / (high - low) if high > low else 0)


def _scaled(axes: Sequence[Axis], values: Array) -> Array:
    return np.array([axis.scaled(row) for axis, row in zip(axes, values)])


def _choices(axes: Sequence[Axis]) -> list[tuple[Axis, ...]]:
    """Logarithms suit most variables. One near 1 may be a reliability, and a range from near 0 a share of something."""
    logs = tuple(axis._replace(straightened=np.log) if axis.low > 0 else axis for axis in axes)
    odds = tuple(x._replace(straightened=_log_odds) if x.low > 0 and 0.5 < x.high < 1 else x for x in logs)
    plain = tuple(axis if axis.is_a_range and axis.high > 10 * axis.low else x for axis, x in zip(axes, logs))
    return list(dict.fromkeys([logs, odds, plain]))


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
    """It has a row of `coefficients` for each of some times.

    `error` is three times its root-mean-square error over the draws, in the log hazard, and so about relative.
    """

    axes: tuple[Axis, ...]
    link: Link
    degree: int
    coefficients: Array
    error: float

    def tails(self, values: Array, times: Array | slice = slice(None)) -> Pair:
        """log S and log F, by time and draw."""
        with np.errstate(all="ignore"):
            return self.link.tails(self.coefficients[times] @ _basis(_scaled(self.axes, values), self.degree))


def points_needed(variables: int) -> int:
    """For the highest degree that there may be."""
    sizes = (math.comb(variables + degree, degree) for degree in _DEGREES)
    return 2 * max((size for size in sizes if size <= _MOST_TERMS), default=0) + _SPARE_POINTS


def _of_one_degree(
    axes: tuple[Axis, ...], degree: int, values: Array, weights: Array, tails: Pair
) -> Iterator[Polynomial]:
    """One for each link."""
    left, sizes, right = np.linalg.svd((_basis(_scaled(axes, values), degree) * weights).T, full_matrices=False)
    kept = sizes > 1e-12 * sizes[0]
    left, inverse = left[:, kept], right[kept].T / sizes[kept]
    unexplained = np.maximum(1 - (left**2).sum(axis=1, keepdims=True), 1e-12)  # by which a residual is too small
    for link in LINKS:
        parts = left.T @ (wanted := link.of_tails(*tails).T * weights[:, None])
        misses = (wanted - left @ parts) / unexplained * link.slope(*tails).T
        error = 3 * math.sqrt((misses**2).sum(axis=0).max() / (weights @ weights))
        yield Polynomial(axes, link, degree, (inverse @ parts).T, math.inf if math.isnan(error) else error)


def fit(axes: Sequence[Axis], values: Array, z: Array, tails: Pair, tolerance: float) -> Polynomial | None:
    """The lowest degree that is within the tolerance, or else the best; None if the values have no such shape.

    The trial points have these `values`, and the normal scores `z`. `tails` are by time and point. The weights make
    the points count about as the draws near them would, and those far out somewhat more.
    """
    weights, found = np.exp(-np.minimum((z**2).sum(axis=0) / 8, 8)), list[Polynomial]()
    if not np.isfinite(log_hazard_of(*tails)).all():
        return None
    for degree in _DEGREES:
        terms = math.comb(len(axes) + degree, degree)
        if 2 * terms + _SPARE_POINTS > len(weights) or terms > _MOST_TERMS or any(x.error <= tolerance for x in found):
            break
        with np.errstate(all="ignore"):
            found += [x for own in _choices(axes) for x in _of_one_degree(own, degree, values, weights, tails)]
    return min(found, key=lambda polynomial: polynomial.error, default=None)
