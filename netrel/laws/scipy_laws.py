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

_TAIL = 1e-4  # beyond this, 1 − cdf has lost digits that matter
_SCAN = np.array([4.0, 8, 12, 16, 20, 24, 32, 48, 64, 96, 128, 192])  # logarithms of multiples of the tail's start


@contextmanager
def _quiet() -> Iterator[None]:
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            yield
        except (ValueError, RuntimeError, ArithmeticError) as error:
            raise LimitError(f"scipy fails to evaluate a unit's law ({error}). Choose another law.") from None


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
        return self.arguments

    def _integrated(self, upper: bool, t: Array, *arguments: Any) -> Array:
        """The logarithm of one tail, from the density. NaN where the integral does not converge."""
        from scipy.integrate import tanhsinh

        sign = 1 if upper else -1

        def log_density(u: Array, t: Array, end: Array, reach: Array, *rest: Any) -> Array:
            bounded = np.isfinite(end)
            x = np.where(bounded, t - sign * reach * np.expm1(-u), t + sign * reach * np.expm1(u))
            value = self.generator.logpdf(x, *rest) + np.log(reach) + np.where(bounded, -u, u)
            return np.where(np.isfinite(value), value, -1e300)

        end = self.generator.support(*arguments)[upper]
        reach = np.where(np.isfinite(end), np.abs(end - t), np.abs(t - arguments[-2]))
        inputs = np.broadcast_arrays(t, end, reach, *arguments)
        flat, result = [x.ravel() for x in inputs], np.empty(inputs[0].size)
        for start in range(0, len(result), 1000):
            piece = tuple(x[start : start + 1000] for x in flat)
            found = tanhsinh(log_density, 0, np.inf, args=piece, log=True, rtol=-28, minlevel=4, maxlevel=8)
            value = np.real(found.integral)
            result[start : start + 1000] = np.where(found.success & (value > -1e200), value, np.nan)
        return result.reshape(inputs[0].shape)

    @cached_property
    def _lossy(self) -> tuple[bool, bool]:
        """Whether scipy's cdf, and its sf, cannot be trusted far out. Many are 1 − the other, or a plain integral."""
        from scipy.stats import rv_continuous

        kind, law, result = type(self.generator), self.generator(*self.arguments), []
        for upper, own, formula in ((False, law.logcdf, "_cdf"), (True, law.logsf, "_sf")):
            if getattr(kind, formula) is getattr(rv_continuous, formula):
                result.append(True)
                continue
            start, end = (law.isf if upper else law.ppf)(_TAIL), law.support()[upper]
            steps = np.array([0.3, 1, 3, 10, 30])
            outward = (1 if upper else -1) * abs(start - law.median()) * np.expm1(steps)
            t = end + (start - end) * np.exp(-steps) if np.isfinite(end) else start + outward
            truth = self._integrated(upper, t, *self.arguments)
            result.append(bool((~(np.abs(own(t) - truth) < 2e-11) & (truth > -700)).any()))
        return result[0], result[1]

    def _tails(self, t: Array, early: Array, late: Array, *arguments: Any) -> Pair:
        """log S and log F. Before `early` and after `late` lie the tails. NaN where there is no telling."""
        t, early, late, *rest = np.broadcast_arrays(t, early, late, *arguments)
        low, high = self.generator.support(*rest)
        tails = np.where([t <= low, t >= high], -np.inf, 0.0)
        for upper, own, far, other in ((0, "logcdf", t < early, t > late), (1, "logsf", t > late, t < early)):
            wanted = (low < t) & (t < high) & ~other
            integrate = wanted & far & (far.any() and self._lossy[upper])
            direct = wanted & ~integrate
            if direct.any():
                tails[upper][direct] = getattr(self.generator, own)(t[direct], *(x[direct] for x in rest))
            tails[upper][direct & far & (tails[upper] > math.log(2 * _TAIL))] = np.nan  # its formula has overflowed
            if (integrate := integrate | (wanted & far & ~np.isfinite(tails[upper]))).any():
                tails[upper][integrate] = self._integrated(bool(upper), t[integrate], *(x[integrate] for x in rest))
            # Within rounding of a finite end, the density cannot be integrated and scipy's value is the best there is.
            if (stuck := np.isnan(tails[upper]) & np.isfinite((low, high)[upper])).any():
                value = getattr(self.generator, own)(t[stuck], *(x[stuck] for x in rest))
                tails[upper][stuck] = np.where(np.isnan(value), -np.inf, value)
        return tails[1], tails[0]

    def columns(self, laws: Sequence[lifetimes.Law]) -> Array:
        """Beside the parameters: where the tails start, and (log t, log S, α) if S ends by falling as t^−α.

        scipy's own values underflow, or worse, long before a heavy tail stops mattering to the moments.
        """
        arguments = super().columns(laws)
        with _quiet():
            early, late = self.generator.ppf(_TAIL, *arguments), self.generator.isf(_TAIL, *arguments)
            log_t = np.log(np.maximum(np.abs(late), arguments[-1])) + _SCAN
            log_s = self._tails(np.exp(log_t), early, late, *arguments)[0]
            slopes = -np.diff(log_s) / np.diff(_SCAN)
            steady = (np.abs(np.diff(slopes)) < 1e-12 * slopes[:, 1:]) & np.isfinite(slopes[:, 1:])
            steady &= (log_s - log_t)[:, 2:] > -690
        first = steady.argmax(axis=1)[:, None]
        start, level, index = (np.take_along_axis(x, first, 1) for x in (log_t[:, 2:], log_s[:, 2:], slopes[:, 1:]))
        # Without a power law, an α of 0 marks a tail that is still heavy where it was last seen.
        heavy = (slopes < 5).any(axis=1, keepdims=True) & ~(slopes > 5).any(axis=1, keepdims=True)
        found = steady.any(axis=1, keepdims=True)
        return np.array(
            [early, late, *arguments, np.where(found, start, np.inf), level, np.where(found, index, ~heavy)]
        )

    def logs(self, t: Array, *columns: Any) -> Pair:
        *parameters, start, level, index = columns
        with _quiet():
            beyond = np.log(t) - start
            works, fails = self._tails(np.where(beyond > 0, -np.inf, t), *parameters)
            works, fails = np.where(beyond > 0, level - index * beyond, works), np.where(beyond > 0, 0, fails)
            if (lost := np.isnan(works) | np.isnan(fails)).any():
                # Where even the density has vanished, so has a light tail.
                size = self.generator.logpdf(t, *parameters[2:]) + np.log(np.abs(t - parameters[-2]))
                gone = lost & (~(size > -700) | (t > 1e100 * parameters[-1]))
                works, fails = (
                    np.where(gone & (index > 0) & (fails == 0), -np.inf, works),
                    np.where(gone & (works == 0), -np.inf, fails),
                )
            return tidy(works, fails)

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        _, _, *arguments, start, _, index = columns
        log_s = self.logs(t, *columns)[0]
        with _quiet():
            return np.where(np.log(t) > start, np.log(index / t), self.generator.logpdf(t, *arguments) - log_s)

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
        with _quiet():
            return np.maximum(self.generator.rvs(*self.arguments, size=size, random_state=random), 0)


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
    shapes: list[Any] = [endless(given[key]) or exact(given[key], key) for key in names[:-2]]
    loc, scale = exact(given.get("loc", 0), "loc"), positive(given.get("scale", 1), "scale")
    arguments = tuple(float(value) for value in (*shapes, loc, scale))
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
