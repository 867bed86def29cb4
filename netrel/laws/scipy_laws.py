"""Any continuous `scipy.stats` distribution as a unit's lifetime."""

import math
import pickle
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from netrel.errors import BadValue, LimitError, suggest
from netrel.laws import lifetimes
from netrel.laws.mixtures import Mixture
from netrel.laws.numbers import Number, exact, positive, show
from netrel.laws.scipy_sources import Classic, End, Range, Source, Variable, packed, quietly
from netrel.laws.scipy_tails import Tail
from netrel.lazy import lazy_property
from netrel.numerics.logs import Array, Pair, complement


class ScipyLaw(lifetimes.Law):
    """The law of `loc + scale × z`, where scipy gives that of z. Each is a family of its own, with its own tails."""

    def __init__(self, source: Source, loc: Fraction = Fraction(0), scale: Fraction = Fraction(1)) -> None:
        self.source, self.loc, self.scale = source, loc, scale

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ScipyLaw) and self.family == other.family

    def __hash__(self) -> int:
        return hash(self.source.key)

    def __str__(self) -> str:
        return f"scipy {self.source}" + (f", loc {show(self.loc)}" if self.loc else "") + f", scale {show(self.scale)}"

    def __getstate__(self) -> dict[str, Any]:
        """Plain data, and a custom distribution packed with its code."""
        state = {"loc": self.loc, "scale": self.scale, "key": self.source.key}
        if isinstance(self.source, Variable):
            return state | {"variable": packed(self.source.variable)}
        assert isinstance(self.source, Classic)
        generator = self.source.generator
        return state | {"shapes": self.source.shapes, "packed": None if self.source.own else packed(generator)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        from scipy import stats

        if "arguments" in state:  # as release 1.0 stored it: floats, and the distribution itself
            *shapes, self.loc, self.scale = (endless(x) or exact(x, "a parameter") for x in state["arguments"])  # type: ignore[assignment]
            self.source = Classic(state["generator"], tuple(shapes))
            return
        if "variable" in state:
            self.source = Variable(pickle.loads(state["variable"]))
        else:
            generator = pickle.loads(state["packed"]) if state["packed"] else getattr(stats, state["key"][0])
            self.source = Classic(generator, state["shapes"])
        self.source.key, self.loc, self.scale = state["key"], state["loc"], state["scale"]

    @property
    def family(self) -> Hashable:
        return self.source.key, self.loc, self.scale

    @property
    def floats(self) -> Sequence[float]:
        return (0.0,)

    @lazy_property
    def _range(self) -> Range:
        with quietly():
            return self.source.range()

    @property
    def support(self) -> tuple[End, End]:
        low, high = (max(self.loc + self.scale * end, Fraction(0)) for end in self._range[:2])
        return low, high

    @property
    def has_exact_corners(self) -> bool:
        return self._range.exact

    @lazy_property
    def _middle(self) -> tuple[float, float]:
        """The median of z, and its distance from the nearer quartile."""
        with quietly():
            low, median, high = self.source.call("ppf", np.array([0.25, 0.5, 0.75])).tolist()
        if not (self._range.low < median < self._range.high and low < median < high):
            raise LimitError(
                f"scipy cannot find the quartiles of {self}, or floats cannot part them. Choose another distribution."
            )
        return median, min(median - low, high - median)

    @lazy_property
    def _tails(self) -> tuple[Tail, Tail]:
        """The lower and the upper tail, each checked against the density."""
        lower, upper = (
            Tail(
                partial(self.source.call, "logpdf"),
                partial(self.source.call, own) if self.source.has_tails else None,
                *self._middle,
                float(end),
            )
            for own, end in zip(("logcdf", "logsf"), self._range)
        )
        return lower, upper

    def _standard(self, t: Array) -> Array:
        """z at each time. A time at an end of the range gives that end, whatever the rounding."""
        z = np.clip((np.ravel(t) - float(self.loc)) / float(self.scale), -1.7e308, 1.7e308)
        for end in self._range[:2]:
            if math.isfinite(end):
                z[np.ravel(t) == float(self.loc + self.scale * end)] = float(end)
        return z

    def _logs(self, z: Array) -> Pair:
        late, small = z > self._middle[0], np.full(len(z), -np.inf)
        inside = (float(self._range.low) < z) & (z < float(self._range.high))
        for tail, own, chosen in zip(self._tails, ("logcdf", "logsf"), (inside & ~late, inside & late)):
            if chosen.any():
                small[chosen] = tail.logs(z[chosen]) if self.source.has_density else self.source.call(own, z[chosen])
        if not self.source.has_density:  # a formula that has overflowed, or rounded past 1
            small[~(small < -0.5) & (np.abs(z - self._middle[0]) > 1e6 * self._middle[1])] = -np.inf
        large = complement(small)
        return np.where(late, small, large), np.where(late, large, small)

    def logs(self, t: Array, *columns: Any) -> Pair:
        with quietly():
            works, fails = self._logs(self._standard(t))
        return works[None], fails[None]

    def _log_density(self, z: Array) -> Array:
        if self.source.has_density:
            late, result = z > self._middle[0], np.empty(len(z))
            for tail, chosen in zip(self._tails, (~late, late)):
                result[chosen] = tail.log_densities(z[chosen])
            return result
        # Differences of the smaller tail, of the fourth order. scipy's own take a step of 1e-5 on any scale.
        (median, spread), (low, high) = self._middle, map(float, self._range[:2])
        z = np.where(z == low, z + 1e-13 * spread, z)
        step = 1e-3 * np.minimum(np.minimum(z - low, high - z), spread + np.abs(z - median) / 10)
        tails = [np.exp(np.where(z > median, *self._logs(z + k * step))) for k in (-2, -1, 1, 2)]
        slope = np.abs(8 * (tails[2] - tails[1]) - (tails[3] - tails[0])) / (12 * step)
        return np.where(step > 0, np.log(slope), -np.inf)

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        with quietly():
            z = self._standard(t)
            return (self._log_density(z) - self._logs(z)[0] - math.log(self.scale))[None]

    @lazy_property
    def moments_in_reach(self) -> int:
        """With no density, the tail ends where scipy's value rounds to nothing, and the rest may count."""
        if self.source.has_density or math.isfinite(self._range.high):
            return lifetimes.Law.moments_in_reach
        median, spread = self._middle
        distance = np.arange(0, 690 - max(0.0, math.log(spread)), 0.1)
        with quietly():
            log_s = self._logs(median + spread * np.exp(distance))[0]
        if log_s[-1] > -np.inf or not (seen := np.flatnonzero(log_s > -np.inf)).size:
            return lifetimes.Law.moments_in_reach
        weights = (log_s[seen] + power * distance[seen] for power in range(1, 11))
        return sum(bool(weight[-1] < max(0, weight.max()) + math.log(1e-9)) for weight in weights)

    def time_at(self, log_s: Array) -> Array:
        late, z = log_s < -1, np.full(len(log_s), np.nan)
        usual = (log_s > -12) & (log_s < -1e-5)  # further out, scipy's inverse is as doubtful as its tails
        with quietly():
            z[usual & late] = self.source.call("isf", np.exp(log_s[usual & late]))
            z[usual & ~late] = self.source.call("ppf", -np.expm1(log_s[usual & ~late]))
            result = np.maximum(float(self.loc) + float(self.scale) * z, 0)
            if (rest := np.isnan(result)).any():
                result[rest] = self.inverse(log_s[rest], complement(log_s[rest]))
        return result

    def draw(self, random: np.random.Generator, size: int) -> Array:
        with quietly():
            return np.maximum(float(self.loc) + float(self.scale) * self.source.draw(random, size), 0)


def endless(value: Any) -> float | None:
    """Infinity, if that is what a value says. Some laws take it as a bound."""
    text = str(value).lower().replace(".", "") if isinstance(value, str | float) else ""
    return float(text) if text in ("inf", "+inf", "-inf") else None


def _parameter_names(generator: Any) -> list[str]:
    return [*(generator.shapes or "").replace(",", " ").split(), "loc", "scale"]


def named(name: str, parameters: Mapping[str, Number]) -> lifetimes.Law:
    """The law that `scipy.stats` knows by this name."""
    from scipy import stats

    known = {key.lower(): value for key, value in vars(stats).items() if isinstance(value, stats.rv_continuous)}
    if name.lower() not in known:
        raise BadValue(f"scipy.stats has no continuous distribution named {name!r}. {suggest(name, known)}", "name")
    return _classic(known[name.lower()], parameters)


def from_object(law: Any) -> lifetimes.Law:
    """The law of a frozen distribution, such as `scipy.stats.weibull_min(1.5, scale=8000)`, or of a newer object."""
    from scipy import stats

    if isinstance(getattr(law, "dist", None), stats.rv_continuous):
        return _classic(law.dist, dict(zip(_parameter_names(law.dist), law.args)) | law.kwds)
    if isinstance(law, stats.Mixture):
        weights = [exact(float(weight), "a weight") for weight in law.weights]
        parts = zip(weights, law.components)
        return Mixture(tuple((weight / sum(weights), from_object(part)) for weight, part in parts if weight))
    if "ContinuousDistribution" in (kind.__name__ for kind in type(law).__mro__):  # scipy does not export the class
        return _variable(law)
    raise BadValue(
        "a unit's life is a continuous scipy.stats distribution with its parameters, a probability, "
        "a mapping or "
        f"None, not {law!r:.60}. Try scipy.stats.expon(scale=1000)."
    )


def _variable(law: Any) -> lifetimes.Law:
    from scipy import stats

    with quietly():
        low, _ = law.support()
    if np.ndim(low) or np.isnan(low):
        raise BadValue(
            f"{law!s:.60} is an array of distributions, or its parameters are not valid. Give one valid distribution."
        )
    if type(law) is stats.Normal or type(law) is type(stats.Normal()):
        return lifetimes.normal(float(law.mean()), float(law.standard_deviation()))
    if type(law) is stats.Uniform:
        return lifetimes.uniform(float(law.a), float(law.b))
    return ScipyLaw(Variable(law))


def _classic(generator: Any, given: Mapping[str, Number]) -> lifetimes.Law:
    names, name = _parameter_names(generator), generator.name
    for key in given:
        if key not in names:
            raise BadValue(f"{name} has no parameter {key!r}. {suggest(key, names)}", key)
    if missing := [key for key in names[:-2] if key not in given]:
        raise BadValue(f"{name} needs {' and '.join(missing)}. Add {'it' if len(missing) == 1 else 'them'}.")
    shapes: list[Any] = [endless(given[key]) or exact(given[key], key) for key in names[:-2]]
    loc, scale = exact(given.get("loc", 0), "loc"), positive(given.get("scale", 1), "scale")
    source = Classic(generator, tuple(shapes))
    with quietly():
        if np.isnan(generator.support(*source.floats)[0]):
            raise BadValue(
                f"{name} does not accept {dict(zip(names, source.floats))}. See scipy's page on it.", names[0]
            )
    if source.own and name == "vonmises":
        raise BadValue("vonmises is a distribution of angles, which repeats for ever. Use vonmises_line.", "name")
    twin = _built_in_twin(name, shapes, loc, scale) if source.own else None
    return twin or ScipyLaw(source, loc, scale)


def _built_in_twin(name: str, shapes: list[Any], loc: Fraction, scale: Fraction) -> lifetimes.Law | None:
    """netrel's own form of one of scipy's distributions, if it has one. That is faster, and proofs can follow it."""
    if name == "norm":
        return lifetimes.normal(loc, scale)
    if name == "uniform":
        return lifetimes.uniform(loc, loc + scale)
    if loc != 0:
        return None
    if name in ("expon", "weibull_min"):
        return lifetimes.weibull(shapes[0] if shapes else 1, scale)
    if name in ("gamma", "erlang"):
        return lifetimes.gamma(shapes[0], scale)
    return lifetimes.lognormal(shapes[0], math.log(scale)) if name == "lognorm" else None
