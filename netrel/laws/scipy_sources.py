"""One interface for scipy's two kinds of continuous distribution, and what is known for sure of their ranges."""

import hashlib
import io
import math
import secrets
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from netrel.errors import LimitError, ignoring_warnings
from netrel.laws.numbers import show
from netrel.numerics.logs import Array

End = Fraction | float


class Range(NamedTuple):
    """Where a law's mass may lie. Unless it is `exact`, its ends are rounded."""

    low: End
    high: End
    exact: bool


@contextmanager
def quietly() -> Iterator[None]:
    """scipy warns of every overflow in a far tail. Those values are checked here, and not taken on trust."""
    with ignoring_warnings(Warning), np.errstate(all="ignore"):
        try:
            yield
        except (ValueError, RuntimeError, ArithmeticError) as error:
            raise LimitError(
                f"scipy fails to evaluate a unit's distribution ({error}). Choose another distribution."
            ) from None


class Source(ABC):
    """A distribution of z, where the life is `loc + scale × z`. Equal `key`s mean the same law of z."""

    key: Any
    has_density = True
    has_tails = True  # if not, scipy would integrate the density, to eight digits

    @abstractmethod
    def range(self) -> Range: ...

    @abstractmethod
    def call(self, method: str, z: Array) -> Array:
        """One of logpdf, logcdf, logsf, ppf and isf."""

    @abstractmethod
    def draw(self, random: np.random.Generator, size: int) -> Array: ...


class Classic(Source):
    """A `scipy.stats.rv_continuous` with its shapes: one of scipy's own, or a subclass that a user wrote."""

    def __init__(self, generator: Any, shapes: tuple[End, ...]) -> None:
        from scipy import stats

        self.own = type(getattr(stats, generator.name, None)) is type(generator)
        self.generator = getattr(stats, generator.name) if self.own else generator
        self.shapes, self.floats = shapes, tuple(map(float, shapes))
        self.key = generator.name if self.own else fingerprint(generator), shapes
        self.has_density, self.has_tails = self._defines("_pdf") or self._defines("_logpdf"), self._defines("_cdf")

    def _defines(self, method: str) -> bool:
        from scipy.stats import rv_continuous

        return getattr(type(self.generator), method) is not getattr(rv_continuous, method)

    def __str__(self) -> str:
        return self.generator.name + (f"({', '.join(map(show, self.shapes))})" if self.shapes else "")

    def range(self) -> Range:
        low, high = map(float, self.generator.support(*self.floats))
        if self.own and self.generator.name == "pearson3" and abs(self.floats[0]) > 1.6e-5:
            end = -2 / Fraction(self.shapes[0])  # scipy says the whole line
            return Range(end, math.inf, True) if end < 0 else Range(-math.inf, end, True)
        # scipy's own ends are whole numbers, shapes, or their reciprocals; or else irrational.
        shapes = [shape for shape in self.shapes if shape and math.isfinite(shape)]
        likely: list[End] = [Fraction(0), Fraction(1), *shapes, *(1 / shape for shape in shapes)]
        if self.own and self.generator.name == "kstwo":
            likely.append(1 / (2 * shapes[0]))
        candidates: list[End] = [*likely, *(-x for x in likely), math.inf, -math.inf]
        ends = [next((x for x in candidates if math.isclose(x, end, rel_tol=4e-16)), None) for end in (low, high)]
        if ends[0] is None or ends[1] is None:
            return _rounded(low, high)
        return Range(ends[0], ends[1], True)

    def call(self, method: str, z: Array) -> Array:
        if method in ("logcdf", "logsf") and not self._defines(f"_{method}"):
            return np.log(self.call(method[3:], z))  # scipy's default would first seek the median, for each point
        return np.array(getattr(self.generator, method)(z, *self.floats), float)

    def draw(self, random: np.random.Generator, size: int) -> Array:
        return self.generator.rvs(*self.floats, size=size, random_state=random)


class Variable(Source):
    """One of scipy's newer objects: `scipy.stats.Logistic()`, the result of `make_distribution`, and their kin."""

    def __init__(self, variable: Any) -> None:
        self.variable, self.key = variable, fingerprint(variable)

    def __str__(self) -> str:
        return " ".join(str(self.variable).split())

    def range(self) -> Range:
        return _rounded(*map(float, self.variable.support()))

    def call(self, method: str, z: Array) -> Array:
        name = {"logsf": "logccdf", "ppf": "icdf", "isf": "iccdf"}.get(method, method)
        # Left to choose, scipy integrates each small tail on its own, which is slow, and is done here anyway.
        if method in ("logsf", "logcdf") and not self._has(name):
            plain, other = ("ccdf", "cdf") if method == "logsf" else ("cdf", "ccdf")
            if self._has(plain):
                return np.log(getattr(self.variable, plain)(z))
            if self._has(other):
                return np.log1p(-getattr(self.variable, other)(z))
        return np.array(np.real(getattr(self.variable, name)(z)), float)

    def _has(self, name: str) -> bool:
        try:
            getattr(self.variable, name)(self.variable.median(), method="formula")
        except NotImplementedError:
            return False
        return True

    def draw(self, random: np.random.Generator, size: int) -> Array:
        return self.variable.sample(size, rng=random)


def _rounded(low: float, high: float) -> Range:
    low_end, high_end = (Fraction(repr(end)) if math.isfinite(end) else end for end in (low, high))
    return Range(low_end, high_end, all(end == 0 or math.isinf(end) for end in (low, high)))


def packed(distribution: Any) -> bytes:
    """A distribution with its class's code, so that a process that has never seen that class can load it.

    Random states and caches are left out: they change with use, and are no part of the law.
    """
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, value: Any) -> Any:
            if isinstance(value, np.random.RandomState | np.random.Generator):
                return np.random.RandomState, ()
            if hasattr(type(value), "reset_cache") and hasattr(value, "_original_parameters"):
                value.reset_cache()
            return super().reducer_override(value)

    Pickler(buffer := io.BytesIO()).dump(distribution)
    return buffer.getvalue()


def fingerprint(distribution: Any) -> str:
    """A name for a distribution that no different one has, in any process."""
    try:
        return hashlib.blake2b(packed(distribution), digest_size=16).hexdigest()
    except Exception:  # whatever a user's class holds that cannot be pickled; such a law stays in this process
        return vars(distribution).setdefault("_netrel_fingerprint", secrets.token_hex(16))
