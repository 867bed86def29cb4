"""Any continuous `scipy.stats` law as a unit's lifetime, with its tails repaired where scipy loses them."""

import math
import warnings
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from netrel.errors import BadValue, LimitError, suggest
from netrel.laws import lifetimes
from netrel.laws.logs import Array, Pair, tidy
from netrel.laws.numbers import Number, exact, positive, show

_TAIL = math.log(1e-4)  # beyond this, 1 − cdf has lost digits that matter


@contextmanager
def _quiet() -> Iterator[None]:
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield


@dataclass(frozen=True)
class ScipyLaw(lifetimes.Law):
    name: str
    arguments: tuple[float, ...]  # the shapes, then loc and scale
    custom: int  # tells apart laws that are not scipy's own, and 0 for those that are
    generator: Any = field(compare=False)

    def __str__(self) -> str:
        return f"scipy {self.name}({', '.join(map(show, self.arguments))})"

    @property
    def family(self) -> Hashable:
        return self.name, self.custom

    @property
    def support(self) -> tuple[Fraction | float, Fraction | float]:
        low, high = (max(float(end), 0.0) for end in self.generator.support(*self.arguments))
        return Fraction(repr(low)), high if high == math.inf else Fraction(repr(high))

    @property
    def floats(self) -> Sequence[float]:
        return *self.arguments, *self._power_tail()

    def _integrated(self, upper: bool, t: Array, *arguments: Any) -> Array:
        """The logarithm of one tail, from the density. NaN where the integral does not converge."""
        from scipy.integrate import tanhsinh

        end = self.generator.support(*arguments)[upper]
        sign = 1 if upper else -1
        reach = np.where(np.isfinite(end), np.abs(end - t), np.abs(t - arguments[-2]))

        def log_density(u: Array, t: Array, end: Array, reach: Array, *rest: Any) -> Array:
            bounded = np.isfinite(end)
            x = np.where(bounded, end - sign * reach * np.exp(-u), t + sign * reach * np.expm1(u))
            value = self.generator.logpdf(x, *rest) + np.log(reach) + np.where(bounded, -u, u)
            return np.where(np.isfinite(value), value, -1e300)

        found = tanhsinh(log_density, 0, np.inf, args=(t, end, reach, *arguments), log=True, rtol=-30, minlevel=4)
        value = np.real(found.integral)
        return np.where(found.success & (value > -1e200), value, np.nan)

    @cached_property
    def _lossy(self) -> tuple[bool, bool]:
        """Whether scipy's cdf, and its sf, disagree with the integral of the density far out."""
        result = []
        for upper, inverse, own in ((False, "ppf", "logcdf"), (True, "isf", "logsf")):
            t = getattr(self.generator, inverse)(np.array([1e-7, 1e-10, 1e-13]), *self.arguments)
            gaps = self._integrated(upper, t, *self.arguments) - getattr(self.generator, own)(t, *self.arguments)
            result.append(bool((np.abs(gaps) > 2e-11).any()))
        return result[0], result[1]

    def _own_logs(self, t: Array, *arguments: Any) -> Pair:
        tails = [np.array(method(t, *arguments), float) for method in (self.generator.logcdf, self.generator.logsf)]
        low, high = self.generator.support(*arguments)
        for upper in (False, True):
            far = ~(tails[upper] > _TAIL) & (low < t) & (t < high)
            if far.any() and self._lossy[upper]:
                better = self._integrated(upper, *(x[far] for x in np.broadcast_arrays(t, *arguments)))
                tails[upper][far] = np.where(np.isnan(better), tails[upper][far], better)
        fails, works = tails
        # Where one tail has rounded to 1, scipy may give NaN or a negative number for the other.
        return np.where(np.isnan(works) & (fails > -1e-9), -np.inf, works), np.where(
            np.isnan(fails) & (works > -1e-9), -np.inf, fails
        )

    def _power_tail(self) -> tuple[float, float, float]:
        """(log t, log S, α) from which S falls as t^−α, where it does: scipy's own values underflow later."""
        if self.support[1] == math.inf:
            log_t = math.log(self.arguments[-1]) + np.array([16.0, 24, 32, 48, 64, 96, 128, 192, 256])
            with _quiet():
                log_s = self._own_logs(np.exp(log_t), *self.arguments)[0]
                slopes = -np.diff(log_s) / np.diff(log_t)
                steady = (np.abs(np.diff(slopes)) < 1e-12 * slopes[1:]) & (log_s[2:] - log_t[2:] > -700)
            if steady.any():
                last = np.flatnonzero(steady)[-1] + 2
                return log_t[last], log_s[last], slopes[last - 1]
        return math.inf, 0.0, 0.0

    def logs(self, t: Array, *columns: Any) -> Pair:
        *arguments, start, level, index = columns
        beyond = np.log(t) - start
        with _quiet():
            works, fails = self._own_logs(np.minimum(t, np.exp(start)), *arguments)
            works, fails = tidy(np.where(beyond > 0, level - index * beyond, works), fails)
        return works, fails

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        *arguments, start, _, index = columns
        with _quiet():
            own = self.generator.logpdf(t, *arguments) - self.logs(t, *columns)[0]
            return np.where(np.log(t) > start, np.log(index / t), own)

    def time_at(self, log_s: Array) -> Array:
        late = log_s < -1
        result = np.empty_like(log_s)
        with _quiet():
            result[late] = self.generator.isf(np.exp(log_s[late]), *self.arguments)
            result[~late] = self.generator.ppf(-np.expm1(log_s[~late]), *self.arguments)
        if np.isnan(result).any():
            raise LimitError(f"scipy cannot invert {self}. Choose another law.")
        return np.maximum(result, 0)

    def draw(self, random: np.random.Generator, size: int) -> Array:
        return np.maximum(self.generator.rvs(*self.arguments, size=size, random_state=random), 0)


def _parameter_names(generator: Any) -> list[str]:
    return [*(generator.shapes or "").replace(",", " ").split(), "loc", "scale"]


def named(name: str, parameters: Mapping[str, Number]) -> lifetimes.Law:
    """The law that `scipy.stats` knows by this name."""
    from scipy import stats

    known = {key.lower(): value for key, value in vars(stats).items() if isinstance(value, stats.rv_continuous)}
    if name.lower() not in known:
        raise BadValue(f"scipy.stats has no continuous law named {name!r}. {suggest(name, known)}", "name")
    return _build(known[name.lower()], parameters)


def frozen(law: Any) -> lifetimes.Law:
    """The law of a frozen distribution, such as `scipy.stats.weibull_min(1.5, scale=8000)`."""
    from scipy import stats

    if not isinstance(getattr(law, "dist", None), stats.rv_continuous):
        raise BadValue(
            f"a unit's law is a frozen continuous scipy.stats distribution, a probability, a mapping or None, "
            f"not {law!r:.60}. Try scipy.stats.expon(scale=1000)."
        )
    return _build(law.dist, dict(zip(_parameter_names(law.dist), law.args)) | law.kwds)


def _build(generator: Any, given: Mapping[str, Number]) -> lifetimes.Law:
    from scipy import stats

    names, name = _parameter_names(generator), generator.name
    for key in given:
        if key not in names:
            raise BadValue(f"{name} has no parameter {key!r}. {suggest(key, names)}", key)
    if missing := [key for key in names[:-2] if key not in given]:
        raise BadValue(f"{name} needs {' and '.join(missing)}. Add {'it' if len(missing) == 1 else 'them'}.")
    shapes = [exact(given[key], key) for key in names[:-2]]
    loc, scale = exact(given.get("loc", 0), "loc"), positive(given.get("scale", 1), "scale")
    arguments = tuple(map(float, (*shapes, loc, scale)))
    own = type(getattr(stats, name, None)) is type(generator)
    with _quiet():
        if np.isnan(generator.support(*arguments)[0]):
            raise BadValue(f"{name} does not accept {dict(zip(names, arguments))}. See scipy's page on it.", names[0])
    # The built-in twins are faster, and proofs can follow them.
    if own and name in ("norm", "uniform"):
        return lifetimes.normal(loc, scale) if name == "norm" else lifetimes.uniform(loc, loc + scale)
    if own and loc == 0:
        if name in ("expon", "weibull_min"):
            return lifetimes.weibull(shapes[0] if shapes else 1, scale)
        if name in ("gamma", "erlang"):
            return lifetimes.gamma(shapes[0], scale)
        if name == "lognorm":
            return lifetimes.lognormal(math.log(scale), shapes[0])
    return ScipyLaw(name, arguments, 0 if own else id(generator), getattr(stats, name) if own else generator)
