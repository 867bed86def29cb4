"""Random sizes: power series distributions, with their zero cut off unless `OrNone` puts it back.

A law is known by its generating function G and by the terms D_j(z) = G⁽ʲ⁾(z) / j!.
Of N copies that each work with probability s, exactly j work with probability
s^j D_j(1 − s). Throughout, w = 1 − z, and both are given so that neither is
found by subtraction. See Leahu et al. (2022), doi 10.2478/auom-2022-0039.
"""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from flint import arb, fmpq

from netrel.errors import USE_SIMULATION, LimitError
from netrel.laws import binomial
from netrel.laws.numbers import ball, precision, raised, rational, show
from netrel.lazy import lazy_property
from netrel.numerics.logs import LOG_HALF, Array, Pair, complement, log_of, log_sum, power, tidy, times
from netrel.running import check_time

_FLOOR = -1500.0  # below this log z, every elasticity has reached its limit


class Count(ABC):
    """The distribution of a random number of copies."""

    @property
    def name(self) -> str:
        """The name and parameters of the familiar distribution that it is made from."""
        return str(self)

    @property
    def is_zero_truncated(self) -> bool:
        """Whether its `name` alone would suggest that it can be 0."""
        return False

    @property
    def smallest(self) -> int:
        return 1

    @property
    def largest(self) -> float:
        return math.inf

    def mass(self, size: int) -> arb:
        return self.term(size, arb(0), arb(1), ball)

    def smallest_from(self, least: int) -> int:
        """The smallest size that can occur, of those from `least` up."""
        return max(self.smallest, least)

    @property
    def degree(self) -> float:
        """The degree of G as a ratio of polynomials; infinite if it is not one."""
        return math.inf

    @lazy_property
    def mean(self) -> Fraction | float:
        if self.degree <= 1000:
            value = self.term(1, fmpq(1), fmpq(0), rational)
            return Fraction(int(value.p), int(value.q))
        with precision(2200):
            return float(self.term(1, arb(1), arb(0), ball))

    @abstractmethod
    def log_pgf(self, lz: Array, lw: Array) -> Pair:
        """log G(z) and log(1 − G(z))."""

    @abstractmethod
    def log_elasticity(self, lz: Array, lw: Array) -> Array:
        """log(z G′(z) / G(z))."""

    @abstractmethod
    def term(self, j: int, z: Any, w: Any, number: Any) -> Any:
        """D_j(z) for a ball, series or polynomial. `number` turns a fraction into a scalar of that kind."""

    @abstractmethod
    def draw(self, random: np.random.Generator, size: int) -> Array: ...

    @abstractmethod
    def at_least(self, k: int, log_s: Array, log_f: Array) -> tuple[Array, Array, Array]:
        """log S, log F and the log elasticity of a block that needs k of its copies."""


def _stretches(start: int, stop: int, points: int) -> Iterator[Array]:
    """The whole numbers of a range, as columns that grow while they fit the cache beside so many points."""
    size = 32
    while start < stop:
        check_time()
        yield np.arange(start, start := min(stop, start + max(1, min(size, 2**17 // max(1, points)))))[:, None]
        size *= 2


def _log_one_minus(p: Fraction, lx: Array, lrest: Array) -> Array:
    """log(1 − p x)."""
    product = log_of(p) + lx
    return np.where(product < LOG_HALF, np.log1p(-np.exp(product)), np.logaddexp(log_of(1 - p), log_of(p) + lrest))


def _log_minus_log(p: Fraction, lx: Array, lrest: Array) -> Array:
    """log(−log(1 − p x))."""
    product = log_of(p) + lx
    return np.where(product < -40, product, np.log(-_log_one_minus(p, lx, lrest)))


def _log_log1p(lx: Array) -> Array:
    return np.where(lx < -40, lx, np.log(np.logaddexp(0, lx)))


def _log_saturated(lx: Array) -> Array:
    """log(1 − exp(−x))."""
    return np.where(lx < -40, lx, complement(-np.exp(lx)))


def rising(n: Any, j: int) -> Any:
    """n (n + 1) … (n + j − 1) / j!."""
    if isinstance(n, arb):
        return n.rising(j) / arb.fac_ui(j)
    return math.prod((n + i for i in range(j)), start=fmpq(1)) / math.factorial(j)


def _choose(n: int, j: int, number: Any) -> Any:
    return rising(number(max(j, n - j) + 1), min(j, n - j)) if number is ball else math.comb(n, j)


_PAGE = 32


@lru_cache(maxsize=20_000)
def _page_of_weights(count: "Truncated", page: int) -> Array:
    with precision(160):
        weights = (count.weight(j, ball) if j else arb(1) for j in range(page * _PAGE, (page + 1) * _PAGE))
        return np.array([-math.inf if weight.is_zero() else float(weight.log()) for weight in weights])


def _log_weights(count: "Truncated", j: Array) -> Array:
    """log D_j(1), before the zero is cut off."""
    first = int(j.min()) // _PAGE
    pages = [_page_of_weights(count, page) for page in range(first, int(j.max()) // _PAGE + 1)]
    return np.concatenate(pages)[j - first * _PAGE]


class Truncated(Count):
    """A law with G(z) = A(z) / A(1), where A = exp(φ) − 1: a familiar count with its zero cut off."""

    def __str__(self) -> str:
        return f"zero-truncated {self.name}"

    @property
    def is_zero_truncated(self) -> bool:
        return True

    @abstractmethod
    def _log_rise(self, lz: Array, lw: Array) -> Array:
        """log φ(z)."""

    @abstractmethod
    def _log_fall(self, lz: Array, lw: Array) -> Array:
        """log(φ(1) − φ(z))."""

    @abstractmethod
    def _log_slope(self, lz: Array, lw: Array) -> Array:
        """log φ′(z)."""

    @abstractmethod
    def _log_decay(self, j: Any, lz: Array, lw: Array) -> Array:
        """log(D_j(z) / D_j(1))."""

    @abstractmethod
    def decay(self, j: int, w: Any, number: Any) -> Any:
        """D_j(z) / D_j(1), before the zero is cut off."""

    @abstractmethod
    def weight(self, j: int, number: Any) -> Any:
        """D_j(1), before the zero is cut off."""

    @abstractmethod
    def coefficient(self, j: int) -> fmpq:
        """The coefficient of zʲ in A(z)."""

    def _log_mass(self, log_phi: Array) -> Array:
        return _log_saturated(log_phi)

    @lazy_property
    def _log_kept(self) -> float:
        with np.errstate(all="ignore"):
            return float(self._log_mass(self._log_rise(np.array(0.0), np.array(-np.inf))))

    def log_pgf(self, lz: Array, lw: Array) -> Pair:
        value = self._log_decay(0, lz, lw) + self._log_mass(self._log_rise(lz, lw))
        return tidy(value - self._log_kept, self._log_mass(self._log_fall(lz, lw)) - self._log_kept)

    def log_elasticity(self, lz: Array, lw: Array) -> Array:
        lz = np.maximum(lz, _FLOOR)
        return lz + self._log_slope(lz, lw) - self._log_mass(self._log_rise(lz, lw))

    def _log_terms(self, j: Array, lz: Array, lw: Array) -> Array:
        """log D_j(z), with a row for each j ≥ 1."""
        return _log_weights(self, j) + self._log_decay(j, lz, lw) - self._log_kept

    def at_least(self, k: int, log_s: Array, log_f: Array) -> tuple[Array, Array, Array]:
        fails, works = self.log_pgf(log_f, log_s)
        for j in _stretches(1, k, len(log_s)):
            fails = np.logaddexp(fails, log_sum(j * log_s + self._log_terms(j, log_f, log_s)))
        first = self._log_terms(np.array([[k]]), log_f, log_s)[0]
        if k == 1:
            floor = np.maximum(log_s, _FLOOR)
            return works, fails, first + floor - self.log_pgf(log_f, floor)[1]
        rare = fails > math.log(0.9)
        ratio, live = np.ones_like(fails), np.flatnonzero(rare)
        for j in _stretches(k + 1, k + 300_000, len(live)):  # the upper tail is small, so it gets a series of its own
            if not live.size:
                break
            terms = np.exp((j - k) * log_s[live] + self._log_terms(j, log_f[live], log_s[live]) - first[live])
            ratio[live] += np.nansum(terms, axis=0)
            live = live[terms[-1] > 1e-19 * ratio[live]]
        if live.size:
            raise LimitError(f"{k} out of {self} converges too slowly", USE_SIMULATION)
        exactly = k * log_s + first
        works = np.where(rare, exactly + np.log(ratio), complement(fails))
        fails = np.where(rare, complement(works), fails)
        return works, fails, math.log(k) + np.where(rare, -np.log(ratio), exactly - works)

    def term(self, j: int, z: Any, w: Any, number: Any) -> Any:
        empty = self.decay(0, number(1), number)
        value = self.decay(j, w, number) * self.weight(j, number) if j else self.decay(0, w, number) - empty
        return value * (1 / (1 - empty))

    def _first_event(self, random: np.random.Generator, size: int, rate: float) -> Array:
        """When, in (0, 1], a Poisson process that has an event there has its first. It spares rejecting zeros."""
        return -np.log1p((1 - random.random(size)) * math.expm1(-rate)) / rate


@dataclass(frozen=True)
class Poisson(Truncated):
    mu: Fraction

    @property
    def name(self) -> str:
        return f"Poisson({show(self.mu)})"

    def _log_rise(self, lz: Array, lw: Array) -> Array:
        return log_of(self.mu) + lz

    def _log_fall(self, lz: Array, lw: Array) -> Array:
        return log_of(self.mu) + lw

    def _log_slope(self, lz: Array, lw: Array) -> Array:
        return np.full_like(lz, log_of(self.mu))

    def _log_decay(self, j: Any, lz: Array, lw: Array) -> Array:
        return -float(self.mu) * np.exp(lw)

    def decay(self, j: int, w: Any, number: Any) -> Any:
        return (w * number(-self.mu)).exp()

    def weight(self, j: int, number: Any) -> Any:
        return number(self.mu) ** j / (arb.fac_ui(j) if number is ball else math.factorial(j))

    def coefficient(self, j: int) -> fmpq:
        return self.weight(j, rational)

    def draw(self, random: np.random.Generator, size: int) -> Array:
        mu = float(self.mu)
        return 1 + random.poisson(mu * np.maximum(1 - self._first_event(random, size, mu), 0))


@dataclass(frozen=True)
class Binomial(Truncated):
    n: int
    p: Fraction

    @property
    def name(self) -> str:
        return f"Binomial({self.n}, {show(self.p)})"

    @property
    def largest(self) -> float:
        return self.n

    @property
    def degree(self) -> float:
        return self.n

    def _log_rise(self, lz: Array, lw: Array) -> Array:
        return math.log(self.n) + _log_log1p(log_of(self.p / (1 - self.p)) + lz)

    def _log_fall(self, lz: Array, lw: Array) -> Array:
        return math.log(self.n) + _log_minus_log(self.p, lw, lz)

    def _log_slope(self, lz: Array, lw: Array) -> Array:
        return log_of(self.n * self.p) - _log_one_minus(self.p, lw, lz)

    def _log_decay(self, j: Any, lz: Array, lw: Array) -> Array:
        return (self.n - j) * 1.0 * _log_one_minus(self.p, lw, lz)

    def decay(self, j: int, w: Any, number: Any) -> Any:
        return raised(1 - w * number(self.p), max(self.n - j, 0))

    def weight(self, j: int, number: Any) -> Any:
        return rising(number(self.n - j + 1), j) * number(self.p) ** j if j <= self.n else number(0)

    def coefficient(self, j: int) -> fmpq:
        return self.weight(j, rational) / rational(1 - self.p) ** j

    def draw(self, random: np.random.Generator, size: int) -> Array:
        first = np.ceil(self.n * self._first_event(random, size, -self.n * log_of(1 - self.p)))
        return 1 + random.binomial(self.n - np.clip(first.astype(np.int64), 1, self.n), float(self.p))


@dataclass(frozen=True)
class NegativeBinomial(Truncated):
    """With n = 1 this is the geometric law."""

    n: Fraction
    p: Fraction

    def __str__(self) -> str:
        return f"Geometric({show(self.p)})" if self.n == 1 else super().__str__()

    @property
    def name(self) -> str:
        return f"NegativeBinomial({show(self.n)}, {show(self.p)})"

    @property
    def is_zero_truncated(self) -> bool:
        return self.n not in (0, 1)  # the logarithmic and geometric distributions start at 1 as they are

    @property
    def degree(self) -> float:
        return int(self.n) if self.n.denominator == 1 and self.n else math.inf

    @property
    def _odds(self) -> Fraction:
        return (1 - self.p) / self.p

    @property
    def _log_n(self) -> float:
        return log_of(self.n) if self.n else 0.0

    def _log_rise(self, lz: Array, lw: Array) -> Array:
        return self._log_n + _log_minus_log(1 - self.p, lz, lw)

    def _log_fall(self, lz: Array, lw: Array) -> Array:
        return self._log_n + _log_log1p(log_of(self._odds) + lw)

    def _log_slope(self, lz: Array, lw: Array) -> Array:
        return self._log_n + log_of(1 - self.p) - _log_one_minus(1 - self.p, lz, lw)

    def _log_decay(self, j: Any, lz: Array, lw: Array) -> Array:
        return -(float(self.n) + j) * np.logaddexp(0, log_of(self._odds) + lw)

    def decay(self, j: int, w: Any, number: Any) -> Any:
        return raised(1 + w * number(self._odds), -self.n - j)

    def weight(self, j: int, number: Any) -> Any:
        return rising(number(self.n), j) * number(self._odds) ** j

    def coefficient(self, j: int) -> fmpq:
        return self.weight(j, rational) * rational(self.p) ** j

    def draw(self, random: np.random.Generator, size: int) -> Array:
        # A Poisson number of logarithmic clusters: the first cluster, then whatever comes after it.
        n, p = float(self.n), float(self.p)
        rest = n * np.maximum(1 - self._first_event(random, size, -n * log_of(self.p)), 0)
        return random.logseries(1 - p, size) + random.poisson(random.gamma(rest, float(self._odds)))


class Logarithmic(NegativeBinomial):
    """The limit n → 0, where A is φ itself. Here too `p` is 1 − θ."""

    def __str__(self) -> str:
        return f"Logarithmic({show(1 - self.p)})"

    def _log_mass(self, log_phi: Array) -> Array:
        return log_phi

    def weight(self, j: int, number: Any) -> Any:
        return number(self._odds) ** j / j

    def term(self, j: int, z: Any, w: Any, number: Any) -> Any:
        value = self.decay(j, w, number) * self.weight(j, number) if j else -(1 - z * number(1 - self.p)).log()
        return value * (-1 / number(self.p).log())

    def draw(self, random: np.random.Generator, size: int) -> Array:
        return random.logseries(float(1 - self.p), size)


@dataclass(frozen=True)
class Pascal(Count):
    """The sum of k geometric counts."""

    k: int
    p: Fraction

    def __str__(self) -> str:
        return f"Pascal({self.k}, {show(self.p)})"

    @property
    def smallest(self) -> int:
        return self.k

    @property
    def degree(self) -> float:
        return self.k

    @lazy_property
    def _extra(self) -> NegativeBinomial:
        """The copies beyond the first k."""
        return NegativeBinomial(Fraction(self.k), self.p)

    def log_pgf(self, lz: Array, lw: Array) -> Pair:
        below = _log_one_minus(1 - self.p, lz, lw)
        return power(float(self.k), *tidy(log_of(self.p) + lz - below, lw - below))

    def log_elasticity(self, lz: Array, lw: Array) -> Array:
        return math.log(self.k) - _log_one_minus(1 - self.p, lz, lw)

    def mass(self, size: int) -> arb:
        return rising(arb(self.k), size - self.k) * ball(self.p) ** self.k * ball(1 - self.p) ** (size - self.k)

    def _vote(self, k: int, log_s: Array, log_f: Array) -> tuple[Array, Array, Array]:
        """log S, log F, and the log of the probability that exactly k copies work.

        Each geometric count holds a working copy or none. If m of them hold one, the working copies are the trials
        up to an m-th success; and there are at least k of those if k − 1 trials bring fewer than m successes.
        """
        below = _log_one_minus(1 - self.p, log_f, log_s)
        some, none = tidy(log_s - below, log_of(self.p) + log_f - below)
        success, miss = tidy(log_of(self.p) - below, log_of(1 - self.p) + log_s - below)
        holding, successes = (
            binomial.log_masses(self.k, k + 1, some, none),
            binomial.log_masses(k - 1, k, success, miss),
        )
        fewer, enough = np.logaddexp.accumulate(successes), np.logaddexp.accumulate(successes[::-1])[::-1]
        more = binomial.at_least(k + 1, self.k, some, none)[0]
        works, fails = np.logaddexp(log_sum(holding[1:] + fewer), more), log_sum(holding[:-1] + enough)
        return *tidy(works, fails), log_sum(holding[1:] + successes) + success

    def at_least(self, k: int, log_s: Array, log_f: Array) -> tuple[Array, Array, Array]:
        result = np.empty((3, len(log_s)))
        floor = -45 - math.log(self.k * k) + log_of(self.p)  # the elasticity has reached its limit, which is k
        for start in range(0, len(log_s), step := max(1, 2**18 // k)):
            check_time()
            s, f = log_s[start : start + step], log_f[start : start + step]
            works, fails, exactly = self._vote(k, s, f)
            result[:, start : start + step] = works, fails, math.log(k) + np.where(s < floor, 0, exactly - works)
        return result[0], result[1], result[2]

    def term(self, j: int, z: Any, w: Any, number: Any) -> Any:
        total = z * 0
        for i in range(min(j, self.k) + 1):
            check_time()
            weight = self._extra.weight(j - i, number) * _choose(self.k, i, number)
            total += raised(z, self.k - i) * self._extra.decay(j - i, w, number) * weight
        return total

    def draw(self, random: np.random.Generator, size: int) -> Array:
        return self.k + random.negative_binomial(self.k, float(self.p), size)


@dataclass(frozen=True)
class Table(Count):
    """Any finite law: sizes in rising order, each with a probability above zero."""

    chances: tuple[tuple[int, Fraction], ...]

    def __str__(self) -> str:
        sizes = [str(n) for n, _ in self.chances]
        return f"({', '.join(sizes[:-1])} or {sizes[-1]})" if len(sizes) <= 4 else f"({sizes[0]} to {sizes[-1]})"

    @property
    def smallest(self) -> int:
        return self.chances[0][0]

    @property
    def largest(self) -> float:
        return self.chances[-1][0]

    @property
    def degree(self) -> float:
        return self.largest

    def smallest_from(self, least: int) -> int:
        return next(size for size, _ in self.chances if size >= least)

    def _mix(self, values: list[Array]) -> Array:
        return log_sum(np.array([log_of(p) + value for (_, p), value in zip(self.chances, values)]))

    def log_pgf(self, lz: Array, lw: Array) -> Pair:
        values, rests = zip(*(power(float(n), lz, lw) for n, _ in self.chances))
        return tidy(self._mix(list(values)), self._mix(list(rests)))

    def log_elasticity(self, lz: Array, lw: Array) -> Array:
        shares = [times(float(n - self.smallest), lz) for n, _ in self.chances]
        return self._mix([math.log(n) + share for (n, _), share in zip(self.chances, shares)]) - self._mix(shares)

    def at_least(self, k: int, log_s: Array, log_f: Array) -> tuple[Array, Array, Array]:
        if len(self.chances) > 8 and self.largest < 100 * len(self.chances):
            return self._by_kth_copy(k, log_s, log_f)
        works, fails, _ = zip(*(binomial.at_least(k, n, log_s, log_f) for n, _ in self.chances))
        floored = [binomial.at_least(k, n, np.maximum(log_s, _FLOOR), log_f) for n, _ in self.chances]
        top = np.max([value for value, _, _ in floored], axis=0)
        elasticity = self._mix([v - top + e for v, _, e in floored]) - self._mix([v - top for v, _, _ in floored])
        return *tidy(self._mix(list(works)), self._mix(list(fails))), elasticity

    @lazy_property
    def _log_masses(self) -> Array:
        masses = np.full(int(self.largest) + 1, -np.inf)
        masses[[n for n, _ in self.chances]] = [log_of(p) for _, p in self.chances]
        return masses

    def _by_kth_copy(self, k: int, log_s: Array, log_f: Array) -> tuple[Array, Array, Array]:
        """For many sizes close together, sum over which copy is the k-th that works: the block must be that large."""
        masses, largest = self._log_masses, int(self.largest)
        smaller, reached = np.logaddexp.accumulate(masses), np.logaddexp.accumulate(masses[::-1])[::-1]
        sums = np.full((3, len(log_s)), -np.inf)  # each without its factor s^k
        for m in _stretches(k, largest + 1, len(log_s)):
            kth = np.array([[binomial.log_choose(n - 1, k - 1)] for n in m[:, 0].tolist()]) + times(m - k, log_f)
            weights = reached[m], smaller[m - 1], masses[m] + np.log(m)
            sums = np.logaddexp(sums, [log_sum(kth + weight) for weight in weights])
        fails = np.logaddexp(k * log_s + sums[1], binomial.at_least(k, largest, log_s, log_f)[1])
        return *tidy(k * log_s + sums[0], fails), sums[2] - sums[0]

    def term(self, j: int, z: Any, w: Any, number: Any) -> Any:
        terms = (raised(z, n - j) * (number(p) * _choose(n, j, number)) for n, p in self.chances if n >= j)
        return sum(terms, z * 0)

    def draw(self, random: np.random.Generator, size: int) -> Array:
        return random.choice([n for n, _ in self.chances], size, p=[float(p) for _, p in self.chances])


@dataclass(frozen=True)
class OrNone(Count):
    """No copies with probability `empty`, and otherwise a `base` count. If `empty` is None, it is what was cut off."""

    base: Count
    empty: Fraction | None = None

    def __str__(self) -> str:
        if self.empty is not None:
            others = self.base.smallest if self.base.smallest == self.base.largest else str(self.base).strip("()")
            return f"(0 or {others})"
        return self.base.name

    @property
    def smallest(self) -> int:
        return 0

    @property
    def largest(self) -> float:
        return self.base.largest

    @property
    def degree(self) -> float:
        return self.base.degree

    def smallest_from(self, least: int) -> int:
        return self.base.smallest_from(least)

    def chance_of_none(self, number: Any) -> Any:
        if self.empty is not None:
            return number(self.empty)
        assert isinstance(self.base, Truncated)
        return self.base.decay(0, number(1), number)

    @lazy_property
    def _logs(self) -> tuple[float, float]:
        """The logarithms of the probabilities that there are no copies, and that there are some."""
        with precision(2200):
            empty = self.chance_of_none(ball)
            return float(empty.log()), float((1 - empty).log())

    def log_pgf(self, lz: Array, lw: Array) -> Pair:
        (none, some), (value, rest) = self._logs, self.base.log_pgf(lz, lw)
        return tidy(np.logaddexp(none, some + value), some + rest)

    def log_elasticity(self, lz: Array, lw: Array) -> Array:
        none, some = self._logs
        return self.base.log_elasticity(lz, lw) - np.logaddexp(0, none - some - self.base.log_pgf(lz, lw)[0])

    def at_least(self, k: int, log_s: Array, log_f: Array) -> tuple[Array, Array, Array]:
        (none, some), (works, fails, elasticity) = self._logs, self.base.at_least(k, log_s, log_f)
        return *tidy(some + works, np.logaddexp(none, some + fails)), elasticity

    def term(self, j: int, z: Any, w: Any, number: Any) -> Any:
        empty = self.chance_of_none(number)
        return self.base.term(j, z, w, number) * (1 - empty) + (empty if j == 0 else 0)

    def draw(self, random: np.random.Generator, size: int) -> Array:
        return self.base.draw(random, size) * (random.random(size) >= math.exp(self._logs[0]))


def mean_size(count: int | Count) -> int | Fraction | float:
    return count if isinstance(count, int) else count.mean


def certain(n: int) -> Table:
    """A fixed size, as a distribution that has one value."""
    return Table(((n, Fraction(1)),))


def masses(count: Count, most: int, negligible: float = 1e-305) -> list[tuple[int, float]]:
    """Each size with its probability, until what is left is negligible. More than `most` of them are refused."""
    base = count.base if isinstance(count, OrNone) else count
    found: list[tuple[int, float]] = []
    with precision(1300):
        empty = count.chance_of_none(ball) if isinstance(count, OrNone) else arb(0)
        left, table = 1 - empty, dict(base.chances) if isinstance(base, Table) else None
        for size in table or itertools.count(base.smallest):
            if len(found) > most:
                raise LimitError(f"the sizes of {count} are too many to follow (the limit is {most:,})")
            chance = (1 - empty) * (ball(table[size]) if table else base.mass(size))
            found.append((size, float(chance)))
            if (left := left - chance) < negligible:
                break
        return [(size, chance) for size, chance in [(0, float(empty)), *found] if chance > 0]


def chance_of_one(chance: Fraction) -> Count:
    """A size that is 1 with this probability, and else 0. So many copies of a perfect part work with that chance."""
    return OrNone(certain(1), 1 - chance)
