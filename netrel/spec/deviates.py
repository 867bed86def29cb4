"""Open-PSA's random deviates as uncertain parameters of a spec, and its arithmetic on them as a spec's."""

import math
from collections.abc import Callable
from fractions import Fraction
from statistics import NormalDist
from typing import Any, NamedTuple

from netrel.laws.inference.inputs import Z95


class Formula(str):
    """Arithmetic on uncertain parameters, as a spec writes it."""


class Deviate(NamedTuple):
    """As a spec gives it, but with numbers for text; and its mean, which is its point value."""

    body: dict[str, Any]
    mean: Fraction


def _short(number: float) -> Fraction:
    return Fraction(f"{number:.15g}")


def _lognormal(first: Fraction, second: Fraction, level: Fraction | None = None) -> Deviate:
    """By its mean, and its error factor at a level; or by the mean and standard deviation of its logarithm."""
    if level is None:
        mean, factor = _short(math.exp(first + second**2 / 2)), _short(math.exp(Z95 * second))
    elif level == Fraction(95, 100):
        mean, factor = first, second
    elif level > Fraction(1, 2):
        mean, factor = first, _short(math.pow(second, Z95 / NormalDist().inv_cdf(float(level))))
    else:
        raise ValueError
    return Deviate({"mean": mean, "error_factor": factor}, mean)


def _histogram(lowest: Fraction, *bins: Fraction) -> Deviate:
    """Each bin has its upper edge, and then its weight."""
    edges, weights = [lowest, *bins[::2]], list(bins[1::2])
    total = sum(weight * (low + high) for weight, low, high in zip(weights, edges, edges[1:]))
    return Deviate({"histogram": {"edges": edges, "weights": weights}}, Fraction(total) / (2 * sum(weights)))


DEVIATES: dict[str, Callable[..., Deviate]] = {
    "uniform-deviate": lambda low, high: Deviate({"between": [low, high]}, (low + high) / 2),
    "normal-deviate": lambda mean, std: Deviate({"normal": {"mean": mean, "std": std}}, mean),
    "lognormal-deviate": _lognormal,
    "gamma-deviate": lambda shape, scale: Deviate({"gamma": {"shape": shape, "scale": scale}}, shape * scale),
    "beta-deviate": lambda a, b: Deviate({"beta": {"a": a, "b": b}}, a / (a + b)),
    "histogram": _histogram,
}


def _glm(failed: str, rate: str, mend: str, t: str) -> str:
    fading = f"exp(0 - ({rate} + {mend}) * {t})"
    return f"{failed} * {fading} + {rate} / ({rate} + {mend}) * (1 - {fading})"


# Each takes its arguments as names, or in brackets.
OPERATORS: dict[str, Callable[..., str]] = {
    "add": lambda *terms: " + ".join(terms),
    "sub": lambda *terms: " - ".join(terms),
    "mul": lambda *terms: " * ".join(terms),
    "div": lambda *terms: " / ".join(terms),
    "mean": lambda *terms: f"({' + '.join(terms)}) / {len(terms)}",
    "neg": lambda x: f"0 - {x}",
    "exp": lambda x: f"exp({x})",
    "log": lambda x: f"ln({x})",
    "log10": lambda x: f"ln({x}) / ln(10)",
    "sqrt": lambda x: f"exp(ln({x}) / 2)",
    "pow": lambda x, y: f"exp({y} * ln({x}))",
    "exponential": lambda rate, t: f"1 - exp(0 - {rate} * {t})",
    "Weibull": lambda scale, shape, start, t: f"1 - exp(0 - exp({shape} * ln(({t} - {start}) / {scale})))",
    "GLM": _glm,
}
