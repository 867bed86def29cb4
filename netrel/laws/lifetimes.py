"""The built-in lifetime distributions, which the code calls laws for short. Their parameters are exact fractions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from netrel.errors import BadValue, LimitError
from netrel.laws.curves import Curve
from netrel.laws.numbers import (
    Number,
    ball,
    exact,
    logarithm,
    non_negative,
    positive,
    precision,
    probability,
    rounded,
    show,
)
from netrel.numerics.inverse import Inverse, log_cumulative_hazard
from netrel.numerics.logs import Array, Pair, complement, log_of, tidy, times

_LOG_ROOT_TAU = math.log(math.tau) / 2

_ONE = Fraction(1)  # made once, since a long parts list needs it for each row


class Law(Curve):
    """The distribution of a life: a curve that only falls. So it also has quantiles, and lives can be drawn from it."""

    moments_in_reach = 10  # the highest moment for which floating point sees enough of the tail
    beyond_reach = (
        "a part of its tail that 1 − cdf cannot show. Give its distribution a `_pdf` or an `_sf`"  # why no higher
    )

    @property
    def has_exact_corners(self) -> bool:
        return True

    def ages_between(self, start: Fraction | float, end: Fraction | float) -> bool:
        low, high = self.support
        return low < end and start < high

    @property
    def floats(self) -> Sequence[float]:
        try:
            return [value.numerator / value.denominator for value in vars(self).values()]
        except OverflowError:  # a tiny share of a life that is long already
            raise LimitError("a life comes to beyond 1e308. Use a longer time_unit.") from None

    def log_density_at(self, t: Array) -> Array:
        """At a flat array of times."""
        with np.errstate(all="ignore"):
            works, _, hazard = self.with_hazard(t, *self.columns([self]))
            return np.where(works == -np.inf, -np.inf, works + hazard)[0]

    def time_at(self, log_s: Array) -> Array:
        """The time at which log S falls to this value."""
        with np.errstate(all="ignore"):
            return self.inverse(log_s, complement(log_s))

    def inverse(self, log_s: Array, log_f: Array) -> Array:
        """The quantile function. It takes both tails, since either may underflow."""
        return Inverse(self.logs_at).times(log_cumulative_hazard(log_s, log_f))

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        return -np.inf, 0.0, -np.inf

    def midlife(self) -> float:
        """A time by which about half have failed."""
        with np.errstate(over="ignore"):
            return float(self.time_at(np.array([-0.7]))[0])

    def draw(self, random: np.random.Generator, size: int) -> Array:
        return self.time_at(-random.standard_exponential(size))


class ProvableLaw(Law):
    """A distribution that `proofs.law_balls` and `proofs.germs` know. It also has all its moments, and no flat stretch.

    Any other is treated with the caution that one of scipy's needs.
    """

    has_interval_form = True


@dataclass(frozen=True)
class Weibull(ProvableLaw):
    """With shape 1 this is the exponential law."""

    shape: Fraction
    scale: Fraction

    def __str__(self) -> str:
        if self.shape == 1:
            return f"exponential, mean {show(self.scale)}"
        return f"Weibull, shape {show(self.shape)}, scale {show(self.scale)}"

    def _log_age(self, t: Array, shape: Array, scale: Array) -> Array:
        age = np.log(t) - np.log(scale)
        if shape.max() > 8:  # a steep law magnifies the rounding of two large logarithms
            age = np.where(np.abs(age) < 600, np.log(t / scale), age)
        return age

    def logs(self, t: Array, *columns: Any) -> Pair:
        log_cumulative = self._log_age(t, *columns)
        log_cumulative *= columns[0]
        works = np.exp(log_cumulative)
        works *= -1
        fails = complement(works)
        if log_cumulative.min() < -600:
            np.copyto(fails, log_cumulative, where=log_cumulative < -600)
        return works, fails

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        shape, scale = columns
        return np.log(shape / scale) + times(shape - 1, self._log_age(t, shape, scale))

    def log_density_at(self, t: Array) -> Array:
        """A renewal equation asks for so many that it pays to skip the tails."""
        shape, scale = self.floats
        with np.errstate(all="ignore"):
            log_age = np.log(t / scale)
            return math.log(shape / scale) - np.exp(shape * log_age) + ((shape - 1) * log_age if shape != 1 else 0)

    def time_at(self, log_s: Array) -> Array:
        return float(self.scale) * (-log_s) ** float(1 / self.shape)

    def draw(self, random: np.random.Generator, size: int) -> Array:
        lives = random.standard_exponential(size)
        if self.shape != 1:
            lives **= float(1 / self.shape)
        lives *= float(self.scale)
        return lives


@dataclass(frozen=True)
class Delayed(ProvableLaw):
    """A Weibull law that starts only at `location`."""

    law: Weibull
    location: Fraction

    def __str__(self) -> str:
        return f"{self.law}, from {show(self.location)}"

    @property
    def support(self) -> tuple[Fraction, float]:
        return self.location, math.inf

    @property
    def floats(self) -> Sequence[float]:
        return *self.law.floats, float(self.location)

    def logs(self, t: Array, *columns: Any) -> Pair:
        *parameters, location = columns
        return self.law.logs(np.maximum(t - location, 0), *parameters)

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        *parameters, location = columns
        return np.where(t < location, -np.inf, self.law.log_hazard(np.maximum(t - location, 0), *parameters))

    def time_at(self, log_s: Array) -> Array:
        return float(self.location) + self.law.time_at(log_s)


@dataclass(frozen=True)
class Gamma(ProvableLaw):
    shape: Fraction
    scale: Fraction

    def __str__(self) -> str:
        return f"gamma, shape {show(self.shape)}, scale {show(self.scale)}"

    def _all(self, t: Array, shape: Array, scale: Array) -> tuple[Array, Array, Array]:
        from scipy import special

        a, x, log_x = np.broadcast_arrays(shape, t / scale, np.log(t) - np.log(scale))
        density = times(a - 1, log_x) - x - special.gammaln(shape)
        works, fails = np.log(special.gammaincc(a, x)), np.log(special.gammainc(a, x))
        # Where scipy's incomplete gamma function underflows, use its series for small times, and a continued fraction
        # for large.
        early, late = (fails < -640) | (x < 1e-300), (works < -640) & (x < np.inf)
        b, y = a[early], x[early]
        fails[early] = b * log_x[early] - y - special.gammaln(b + 1) + np.log(special.hyp1f1(1, b + 1, y))
        hazard = density - works
        b, y = a[late], x[late]
        fraction = y + 81 - b  # Legendre's continued fraction, which is short this far out
        for i in range(40, 0, -1):
            fraction = y + 2 * i - 1 - b - i * (i - b) / fraction
        hazard[late] = np.log(fraction / y)
        works[late] = density[late] - hazard[late]
        return *tidy(works, fails), hazard - np.log(scale)

    def logs(self, t: Array, *columns: Any) -> Pair:
        return self._all(t, *columns)[:2]

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return self._all(t, *columns)[2]

    def log_density_at(self, t: Array) -> Array:
        shape, scale = self.floats
        with np.errstate(all="ignore"):
            return (shape - 1) * np.log(t / scale) - t / scale - math.lgamma(shape) - math.log(scale)

    def time_at(self, log_s: Array) -> Array:
        from scipy.special import gammainccinv, gammaincinv

        a, scale = self.floats
        result = scale * np.where(log_s < -1, gammainccinv(a, np.exp(log_s)), gammaincinv(a, -np.expm1(log_s)))
        if (underflows := log_s < -690).any():
            result[underflows] = super().time_at(log_s[underflows])
        return result

    def draw(self, random: np.random.Generator, size: int) -> Array:
        return random.gamma(float(self.shape), float(self.scale), size)


@dataclass(frozen=True)
class Normal(ProvableLaw):
    mu: Fraction
    sigma: Fraction

    def __str__(self) -> str:
        return f"normal, mean {show(self.mu)}, std {show(self.sigma)}"

    def logs(self, t: Array, *columns: Any) -> Pair:
        from scipy.special import log_ndtr

        z = (t - columns[0]) / columns[1]
        return log_ndtr(-z), log_ndtr(z)

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        from scipy.special import erfcx, log_ndtr

        z = (t - columns[0]) / columns[1]
        standard = np.where(z > 0, -np.log(erfcx(z / math.sqrt(2)) / 2), -z * z / 2 - log_ndtr(-z))
        return standard - _LOG_ROOT_TAU - np.log(columns[1])

    def _from_normal(self, x: Array) -> Array:
        return np.maximum(x, 0)

    def time_at(self, log_s: Array) -> Array:
        from scipy.special import ndtri_exp

        return self._from_normal(float(self.mu) - float(self.sigma) * ndtri_exp(log_s))

    def draw(self, random: np.random.Generator, size: int) -> Array:
        return self._from_normal(random.normal(float(self.mu), float(self.sigma), size))


class Lognormal(Normal):
    def __str__(self) -> str:
        return f"lognormal, mu {show(self.mu)}, sigma {show(self.sigma)}"

    def logs(self, t: Array, *columns: Any) -> Pair:
        return super().logs(np.log(t), *columns)

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return np.where(t > 0, super().log_hazard(np.log(t), *columns) - np.log(t), -np.inf)

    def log_density_at(self, t: Array) -> Array:
        mu, sigma = self.floats
        with np.errstate(all="ignore"):
            log_t = np.log(np.maximum(t, 5e-324))
            return np.where(
                t > 0, -(((log_t - mu) / sigma) ** 2) / 2 - log_t - math.log(sigma) - _LOG_ROOT_TAU, -np.inf
            )

    def _from_normal(self, x: Array) -> Array:
        return np.exp(x)


@dataclass(frozen=True)
class Uniform(ProvableLaw):
    low: Fraction
    high: Fraction

    def __str__(self) -> str:
        return f"uniform from {show(self.low)} to {show(self.high)}"

    @property
    def support(self) -> tuple[Fraction, Fraction]:
        return max(self.low, Fraction(0)), max(self.high, Fraction(0))

    def logs(self, t: Array, *columns: Any) -> Pair:
        low, high = columns
        t = np.clip(t, low, high)
        return tidy(np.log((high - t) / (high - low)), np.log((t - low) / (high - low)))

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        low, high = columns
        return np.where((low <= t) & (t < high), -np.log(high - t), -np.inf)

    def time_at(self, log_s: Array) -> Array:
        return np.maximum(float(self.low) - float(self.high - self.low) * np.expm1(log_s), 0)


class Unknown(Uniform):
    """A law not given. Its "time" is q, the probability that the unit has failed."""

    def __str__(self) -> str:
        return "any distribution"


@dataclass(frozen=True)
class Fixed(ProvableLaw):
    """Works with probability p, at all times: it is either failed from the start, or never fails."""

    p: Fraction

    def __str__(self) -> str:
        return f"reliability {show(self.p)}"

    def ages_between(self, start: Fraction | float, end: Fraction | float) -> bool:
        return False

    @property
    def share_up(self) -> Fraction | None:
        return self.p

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        return columns[0], columns[1], columns[2] if len(columns) > 2 else -np.inf

    @property
    def certain(self) -> bool | None:
        return bool(self.p) if self.p in (0, 1) else None

    @property
    def floats(self) -> Sequence[float]:
        return log_of(self.p), log_of(1 - self.p)

    def logs(self, t: Array, *columns: Any) -> Pair:
        return columns[0] + np.zeros_like(t), columns[1] + np.zeros_like(t)

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return np.full(np.broadcast(t, columns[0]).shape, -np.inf)

    def time_at(self, log_s: Array) -> Array:
        return np.where(log_s < log_of(self.p), np.inf, 0.0)


@dataclass(frozen=True)
class ConstantAvailability(Fixed):
    """A repaired unit in its long-run state. It fails at `rate` while up, if that is known."""

    rate: Fraction | None = field(default=None, compare=False)

    @property
    def floats(self) -> Sequence[float]:
        return *super().floats, log_of(self.rate or Fraction(0))

    def __str__(self) -> str:
        return f"availability {show(self.p)}"


Availability = ConstantAvailability  # the name under which the pickles of release 1.0 hold it


class Absent(Fixed):
    """The law of a place where nothing is installed."""


ANY = Unknown(Fraction(0), Fraction(1))


def constant_mean(law: Curve) -> Fraction | None:
    """The mean of an exponential law; None for any other."""
    return law.scale if isinstance(law, Weibull) and law.shape == 1 else None


def constant_rate(law: Curve) -> Fraction | None:
    return (mean := constant_mean(law)) and _reciprocal(mean)


def _scale(name: str, value: Number | None, rate: Number | None) -> Fraction:
    if value is None and rate is None:
        raise BadValue(f"{name} is missing. Give {name}, or rate.")
    if value is not None and rate is not None:
        raise BadValue(f"{name} and rate give one parameter two ways. Keep one of them.", "rate")
    return _within_floats(positive(value, name) if rate is None else _reciprocal(positive(rate, "rate")))


def _reciprocal(number: Fraction) -> Fraction:
    return Fraction(number.denominator, number.numerator)  # in half the time of 1 / number


def _within_floats(scale: Fraction) -> Fraction:
    if abs(scale.numerator.bit_length() - scale.denominator.bit_length()) > 1013:  # quicker than comparing fractions
        raise BadValue("this life is beyond 1e±305 in the spec's time_unit. Check it, or use another time_unit.")
    return scale


def exponential(rate: Number | None = None, mean: Number | None = None) -> Law:
    return Weibull(_ONE, _scale("mean", mean, rate))


def weibull(shape: Number, scale: Number | None = None, b10: Number | None = None, location: Number = 0) -> Law:
    """Nothing fails before `location`. A tenth have failed by `b10`, counted from time 0."""
    power, start = positive(shape, "shape"), non_negative(location, "location")
    if (scale is None) == (b10 is None):
        raise BadValue("a Weibull distribution needs scale, or b10 in its place. Give exactly one of them.", "b10")
    if b10 is None:
        size = positive(scale, "scale")
    elif (life := positive(b10, "b10") - start) <= 0:
        raise BadValue(f"b10 is {show(life + start)}, and must be later than the location, {show(start)}.", "b10")
    else:
        cumulative_hazard = -logarithm(Fraction(9, 10))
        with precision(300):
            size = positive(
                life
                / (
                    cumulative_hazard
                    if power == 1
                    else rounded(ball(cumulative_hazard) ** ball(1 / max(power, Fraction(1, 10**4))))
                ),
                "scale",
            )
    return Delayed(Weibull(power, size), start) if start else Weibull(power, size)


def gamma(shape: Number, scale: Number | None = None, rate: Number | None = None) -> Law:
    a = positive(shape, "shape")
    return (Weibull if a == 1 else Gamma)(a, _scale("scale", scale, rate))


def lognormal(sigma: Number, mu: Number | None = None, median: Number | None = None) -> Law:
    if (mu is None) == (median is None):
        raise BadValue("a lognormal distribution needs mu, or median in its place. Give exactly one of them.", "median")
    centre = exact(mu, "mu") if median is None else logarithm(positive(median, "median"))
    if abs(centre) > 600 and median is None:
        raise BadValue(f"mu is {show(centre)}, but it is the mean of ln T, not of T. Give `median` instead.", "mu")
    return Lognormal(centre, positive(sigma, "sigma"))


def normal(mean: Number, std: Number) -> Law:
    return Normal(exact(mean, "mean"), positive(std, "std"))


def uniform(low: Number, high: Number) -> Law:
    law = Uniform(exact(low, "low"), positive(high, "high"))
    if float(law.low) >= float(law.high):
        raise BadValue(f"high is {show(law.high)}, and must be above low, {show(law.low)}.", "high")
    return law


def reliability(p: Number) -> Law:
    return Fixed(probability(p, "reliability"))


def unreliability(q: Number) -> Law:
    return Fixed(1 - probability(q, "unreliability"))


def annual_failure_rate(afr: Number, year: Fraction) -> Law:
    """The constant rate at which a unit fails within a year with probability `afr`."""
    survives = 1 - probability(afr, "afr", one=False)
    return Weibull(Fraction(1), _within_floats(year / -logarithm(survives))) if survives < 1 else Fixed(survives)


def failures_in_time(fit: Number, billion_hours: Fraction) -> Law:
    return Weibull(Fraction(1), _within_floats(billion_hours / positive(fit, "fit")))


def share_up(p: Number) -> Law:
    return ConstantAvailability(probability(p, "availability"))


def share_down(q: Number) -> Law:
    return ConstantAvailability(1 - probability(q, "unavailability"))


def availability(mtbf: Number, mttr: Number) -> Law:
    up = positive(mtbf, "mtbf")
    return ConstantAvailability(up / (up + non_negative(mttr, "mttr")), 1 / up)
