"""The distributions of uncertain inputs. Each has a `point`: the one value that stands for it elsewhere.

A value is asked for by its normal score z, which is the same as its quantile Φ(z), and keeps the digits of both tails.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from netrel.errors import BadValue
from netrel.laws.numbers import Number, exact, non_negative, positive, show, whole
from netrel.numerics.logs import Array

Z95 = 1.6448536269514722  # the normal score of the 95th percentile
_HALF = Fraction(1, 2)
_MOST_ERROR_FACTOR = 10**4


class Belief(ABC):
    """A distribution of one number."""

    point: Fraction

    @abstractmethod
    def at_scores(self, z: Array) -> Array: ...


def _shares_below(z: Array) -> Array:
    from scipy.special import ndtr

    return ndtr(z)


@dataclass(frozen=True)
class LognormalBelief(Belief):
    point: Fraction
    median: float
    sigma: float

    def at_scores(self, z: Array) -> Array:
        return self.median * np.exp(self.sigma * z)


@dataclass(frozen=True)
class NormalBelief(Belief):
    point: Fraction
    std: float

    def at_scores(self, z: Array) -> Array:
        return float(self.point) + self.std * z


@dataclass(frozen=True)
class Between(Belief):
    """A range. It is drawn uniformly, and a proof can cover all of it."""

    point: Fraction
    low: Fraction
    high: Fraction

    def at_scores(self, z: Array) -> Array:
        return float(self.low) + float(self.high - self.low) * _shares_below(z)


@dataclass(frozen=True)
class GammaBelief(Belief):
    point: Fraction
    shape: float

    def at_scores(self, z: Array) -> Array:
        from scipy.special import gammaincinv

        return gammaincinv(self.shape, _shares_below(z)) * float(self.point) / self.shape


@dataclass(frozen=True)
class BetaBelief(Belief):
    point: Fraction
    a: float
    b: float

    def at_scores(self, z: Array) -> Array:
        from scipy.special import betaincinv

        return betaincinv(self.a, self.b, _shares_below(z))


@dataclass(frozen=True, eq=False)
class Tabulated(Belief):
    """It has a share of its probability below each of some rising values, and is even between them."""

    point: Fraction
    values: Array
    shares: Array

    def at_scores(self, z: Array) -> Array:
        return np.interp(_shares_below(z), self.shares, self.values)


def by_error_factor(error_factor: Number, median: Number | None = None, mean: Number | None = None) -> Belief:
    """A lognormal distribution whose 95th percentile is so many times its median."""
    if (median is None) == (mean is None):
        raise BadValue("an error factor goes with a median, or else with a mean. Give exactly one of them.", "mean")
    if not 1 <= (factor := exact(error_factor, "error_factor")) <= _MOST_ERROR_FACTOR:
        raise BadValue(
            f"error_factor is {show(factor)}, and must be from 1 to {_MOST_ERROR_FACTOR:,}. "
            "It is the 95th percentile over the median, such as 3 or 10.",
            "error_factor",
        )
    point = positive(mean, "mean") if median is None else positive(median, "median")
    sigma = math.log(factor) / Z95
    return LognormalBelief(point, float(point) * (math.exp(-(sigma**2) / 2) if median is None else 1), sigma)


def between(low: Fraction, high: Fraction) -> Belief:
    if low > high:
        raise BadValue("this range is reversed: its first end is above its second. Put the lower one first.", "between")
    return Between((low + high) / 2, low, high)


def rate_from_counts(failures: Number, exposure: Number) -> Belief:
    """Jeffreys' posterior for a constant rate."""
    shape = whole(failures, "failures", least=0) + _HALF
    return GammaBelief(shape / positive(exposure, "exposure"), float(shape))


def chance_from_counts(failures: Number, demands: Number) -> Belief:
    """Jeffreys' posterior for a probability."""
    failed, tried = whole(failures, "failures", least=0), whole(demands, "demands")
    if failed > tried:
        raise BadValue(
            f"there are more failures, {failed:,}, than demands, {tried:,}. Count each failure as a demand too.",
            "failures",
        )
    return beta(failed + _HALF, tried - failed + _HALF)


def normal(mean: Number, std: Number) -> Belief:
    return NormalBelief(exact(mean, "mean"), float(positive(std, "std")))


def gamma(shape: Number, scale: Number) -> Belief:
    return GammaBelief(positive(shape, "shape") * positive(scale, "scale"), float(positive(shape, "shape")))


def beta(a: Number, b: Number) -> Belief:
    first, second = positive(a, "a"), positive(b, "b")
    return BetaBelief(first / (first + second), float(first), float(second))


def histogram(edges: Sequence[Fraction], weights: Sequence[Fraction]) -> Belief:
    """Each weight is in proportion to the probability between two edges."""
    if len(edges) != len(weights) + 1 or not weights:
        raise BadValue("a histogram needs one edge more than it has weights. Give the lowest edge too.", "edges")
    if list(edges) != sorted(set(edges)):
        raise BadValue("the edges of a histogram must rise. Put them in order.", "edges")
    if not (total := sum(non_negative(weight, "weights") for weight in weights)):
        raise BadValue("the weights of this histogram are all 0. Give at least one above zero.", "weights")
    mean = sum((weight * (low + high) / 2 for weight, low, high in zip(weights, edges, edges[1:])), Fraction(0)) / total
    shares = np.r_[0, np.cumsum([float(weight / total) for weight in weights])]
    return Tabulated(mean, np.array(edges, float), shares)
