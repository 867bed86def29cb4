"""Three laws fitted to failures and suspensions by maximum likelihood, with likelihood-ratio intervals.

An interval holds every value whose best log-likelihood is within χ²/2 of the maximum.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from netrel.errors import BadValue
from netrel.laws import lifetimes
from netrel.laws.inference.likelihood import EXTREME, NORMAL, Family, Group, Likelihood
from netrel.lazy import lazy_property
from netrel.numerics.logs import Array
from netrel.numerics.roots import first_reached

Interval = tuple[float, float]
_B10 = 0.1
_FARTHEST = 700  # in the logarithm of a parameter; an interval that reaches so far has no end


@dataclass(frozen=True, eq=False)
class LifeSample:
    """Rising times, with the numbers of units that failed at each, and that were suspended."""

    times: Array
    failed: Array
    suspended: Array
    _fits: dict[str, "Fit"] = field(default_factory=dict)

    @staticmethod
    def tallied(times: Array, failed: Array, suspended: Array) -> "LifeSample":
        """From times in any order, which may repeat."""
        distinct, which = np.unique(times, return_inverse=True)
        return LifeSample(distinct, np.bincount(which, failed), np.bincount(which, suspended))

    @property
    def failures(self) -> int:
        return int(self.failed.sum())

    @property
    def suspensions(self) -> int:
        return int(self.suspended.sum())

    def fit(self, law: str) -> "Fit":
        """It raises `BadValue` if there are too few failures for the law."""
        return self._fits[law] if law in self._fits else self._fits.setdefault(law, FITS[law](self))


def _exp(x: float) -> float:
    return math.exp(x) if x < _FARTHEST else math.inf


def _interval(drop: Callable[[float], float], centre: float, step: float, confidence: float) -> Interval:
    """Where a profile has dropped by χ²/2 on each side of its peak. It takes a logarithm, and the ends are such."""
    wanted = NORMAL.score((1 + confidence) / 2)

    def excess(x: float) -> float:
        """It is about linear."""
        return math.sqrt(2 * max(drop(x), 0)) - wanted

    def end(side: int) -> float:
        near, at_near, far = 0.0, -wanted, 1.2 * wanted * step
        while (at_far := excess(centre + side * far)) < 0:
            if far > _FARTHEST:
                return side * math.inf
            near, at_near, far = far, at_far, 2 * far
        low, high, at_low, at_high = np.array([[near / step], [far / step], [at_near], [at_far]])
        found = first_reached(
            lambda x, _: np.array([excess(centre + side * step * x[0])]), low, high, at_low, at_high, 1e-10
        )
        return centre + side * step * float(found[0])

    return end(-1), end(1)


def _as_given(value: float) -> Fraction:
    """Twelve digits, so that a fit is the same on every machine."""
    if not math.isfinite(value):
        raise BadValue("the fitted law is beyond 1e300. Check the times, or fit an exponential law.")
    return Fraction(f"{value:.12g}")


class Fit(ABC):
    """`parameters` have the keys that a spec gives the law."""

    name: str
    size: int  # its number of free parameters
    parameters: dict[str, float]
    log_likelihood: float

    @abstractmethod
    def __init__(self, sample: LifeSample) -> None: ...

    @property
    @abstractmethod
    def law(self) -> lifetimes.Law: ...

    @abstractmethod
    def intervals(self, confidence: float) -> dict[str, Interval]:
        """Of each parameter, and of the B10 life."""

    @abstractmethod
    def life_interval(self, share: float, confidence: float) -> Interval:
        """Of the time by which a share have failed."""

    def life(self, share: float = _B10) -> float:
        return float(self.law.time_at(np.array([math.log1p(-share)]))[0])

    @property
    def aic(self) -> float:
        """Akaike's information criterion. The lower, the better."""
        return 2 * self.size - 2 * self.log_likelihood


class ExponentialFit(Fit):
    name, size = "exponential", 1

    def __init__(self, sample: LifeSample) -> None:
        self.failures, self.exposure = sample.failures, float(sample.times @ (sample.failed + sample.suspended))
        if not self.failures:
            raise BadValue(
                "there is no failure, so no law can be fitted. For a constant rate, declare a parameter such as "
                f"{{failures: 0, exposure: {self.exposure:.6g}}}, in the unit of these times."
            )
        self.rate = self.failures / self.exposure
        self.parameters = {"rate": self.rate, "mean": 1 / self.rate}
        self.log_likelihood = self.failures * (math.log(self.rate) - 1)

    @property
    def law(self) -> lifetimes.Law:
        return lifetimes.exponential(_as_given(self.rate))

    def _mean_interval(self, confidence: float) -> Interval:
        low, high = _interval(lambda x: self.failures * (x + math.expm1(-x)), 0, self.failures**-0.5, confidence)
        return _exp(low) / self.rate, _exp(high) / self.rate

    def life_interval(self, share: float, confidence: float) -> Interval:
        low, high = self._mean_interval(confidence)
        return -math.log1p(-share) * low, -math.log1p(-share) * high

    def intervals(self, confidence: float) -> dict[str, Interval]:
        low, high = self._mean_interval(confidence)
        return {"rate": (1 / high, 1 / low), "mean": (low, high), "b10": self.life_interval(_B10, confidence)}


class LogScaleFit(Fit):
    """A law with two parameters. Its y is counted from the `origin`, which is the failures' mean log time."""

    size = 2
    family: Family

    def __init__(self, sample: LifeSample) -> None:
        ExponentialFit(sample)
        if np.count_nonzero(sample.failed) < 2:
            raise BadValue(
                f"a {self.name.replace('w', 'W')} law needs failures at two different times or more, and these data "
                "have them at one. Fit an exponential law, or give the shape from other knowledge."
            )
        failed, suspended = sample.failed > 0, (sample.suspended > 0) & (sample.times > 0)
        self.origin = float(np.log(sample.times[failed]) @ sample.failed[failed] / sample.failures)
        groups = ((failed, sample.failed), (suspended, sample.suspended))
        self.likelihood = Likelihood(
            self.family, *(Group(np.log(sample.times[own]) - self.origin, counts[own]) for own, counts in groups)
        )
        latest = math.log(sample.times[failed | suspended][-1]) - self.origin
        slope = 1 / (latest - self.likelihood.failures.y[0])
        self.peak, self.best = self.likelihood.highest(np.array([slope * latest, slope]), np.eye(2))
        self.log_likelihood = self.peak - sample.failures * self.origin
        self.parameters = self.parameters_at(*self.best.tolist())

    @abstractmethod
    def parameters_at(self, a: float, b: float) -> dict[str, float]: ...

    @abstractmethod
    def law_with(self, parameters: dict[str, float]) -> lifetimes.Law: ...

    @lazy_property
    def law(self) -> lifetimes.Law:
        return self.law_with(self.parameters)

    @lazy_property
    def covariance(self) -> Array:
        """Of a and b, were the likelihood normal. It only sets the first steps of a search."""
        return np.linalg.inv(-self.likelihood.expansion(self.best)[2])

    def _slope_interval(self, confidence: float) -> Interval:
        def drop(log_b: float) -> float:
            return self.peak - self.likelihood.at_slope(math.exp(log_b), self.best)[0]

        low, high = _interval(drop, math.log(self.best[1]), self.covariance[1, 1] ** 0.5 / self.best[1], confidence)
        return _exp(low), _exp(high)

    def _log_life_interval(self, z: float, confidence: float) -> Interval:
        y = (self.best[0] + z) / self.best[1]
        slopes = np.array([1, -y]) / self.best[1]
        step = math.sqrt(slopes @ self.covariance @ slopes)
        low, high = _interval(
            lambda x: self.peak - self.likelihood.at_quantile(x, z, self.best)[0], y, step, confidence
        )
        return float(self.origin + low), float(self.origin + high)

    def life_interval(self, share: float, confidence: float) -> Interval:
        low, high = self._log_life_interval(self.family.score(share), confidence)
        return _exp(low), _exp(high)


class WeibullFit(LogScaleFit):
    name, family = "weibull", EXTREME

    def parameters_at(self, a: float, b: float) -> dict[str, float]:
        return {"shape": b, "scale": _exp(self.origin + a / b)}

    def law_with(self, parameters: dict[str, float]) -> lifetimes.Law:
        return lifetimes.weibull(_as_given(parameters["shape"]), _as_given(parameters["scale"]))

    def intervals(self, confidence: float) -> dict[str, Interval]:
        low, high = self._log_life_interval(0, confidence)
        found = {"shape": self._slope_interval(confidence), "scale": (_exp(low), _exp(high))}
        return found | {"b10": self.life_interval(_B10, confidence)}


class LognormalFit(LogScaleFit):
    name, family = "lognormal", NORMAL

    def parameters_at(self, a: float, b: float) -> dict[str, float]:
        return {"sigma": 1 / b, "median": _exp(self.origin + a / b), "mu": self.origin + a / b}

    def law_with(self, parameters: dict[str, float]) -> lifetimes.Law:
        return lifetimes.lognormal(_as_given(parameters["sigma"]), _as_given(parameters["mu"]))

    def intervals(self, confidence: float) -> dict[str, Interval]:
        (low, high), (least, most) = self._log_life_interval(0, confidence), self._slope_interval(confidence)
        found = {"sigma": (1 / most, 1 / least), "median": (_exp(low), _exp(high)), "mu": (low, high)}
        return found | {"b10": self.life_interval(_B10, confidence)}


FITS: dict[str, type[Fit]] = {fit.name: fit for fit in (WeibullFit, ExponentialFit, LognormalFit)}
