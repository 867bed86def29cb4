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


_BETWEEN_TERMS = {"add": " + ", "sub": " - ", "mul": " * ", "div": " / "}
_FADING = "exp(0 - ({1} + {2}) * {3})"
_TEMPLATES = {
    "neg": "0 - {}",
    "exp": "exp({})",
    "log": "ln({})",
    "log10": "ln({}) / ln(10)",
    "sqrt": "exp(ln({}) / 2)",
    "pow": "exp({1} * ln({0}))",
    "exponential": "1 - exp(0 - {} * {})",
    "Weibull": "1 - exp(0 - exp({1} * ln(({3} - {2}) / {0})))",
    "GLM": "{0} * " + _FADING + " + {1} / ({1} + {2}) * (1 - " + _FADING + ")",
}
OPERATORS = (*_BETWEEN_TERMS, "mean", *_TEMPLATES)


def formula_of(operator: str, terms: list[str]) -> str:
    """Each term is a name or a number, or is in brackets.

    >>> formula_of("exponential", ["lam", "100"]), formula_of("mean", ["a", "b"])
    ('1 - exp(0 - lam * 100)', '(a + b) / 2')
    """
    if operator == "mean":
        return f"({' + '.join(terms)}) / {len(terms)}"
    return _BETWEEN_TERMS[operator].join(terms) if operator in _BETWEEN_TERMS else _TEMPLATES[operator].format(*terms)
