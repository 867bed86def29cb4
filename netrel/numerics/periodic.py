"""Integrals of a function that jumps at the same instants in every period, over any number of periods."""

import itertools
import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from netrel.errors import LimitError
from netrel.numerics.logs import Array, times
from netrel.numerics.quadrature import NODES, Integrals, log_integrals

LogFunction = Callable[[Array], Array]
_MIDPOINT_RULE = (-1 / 24, 7 / 5760, -31 / 967680, 127 / 154828800, -73 / 3503554560)  # Euler and Maclaurin's
_ONE_BY_ONE, _FEW = 100, 4  # periods; no run this short is interpolated, of cheap terms and of costly ones
_MOST_PERIODS = 1e9  # in a time average; each adds about 4e-15 to its relative error
_MOST_RUNS = 600  # of periods; a sum that needs more is chasing the rounding of its times
_LOG_KNOTS = np.array([0, 3, 12, 60, 600.0])  # the edges of the first panels, in log distance from an instant


class Schedule(NamedTuple):
    """The `instants` of the first period, in order. The last is the period itself."""

    instants: Array

    @property
    def period(self) -> float:
        return float(self.instants[-1])


def areas(log_f: LogFunction, low: Array, high: Array, owner: Array) -> Array:
    """Integrals over panels that may start just at a jump."""
    low = np.minimum(low * (1 + 3e-15), high)
    found = log_integrals(
        lambda t, _: log_f(t.ravel()).reshape(t.shape), low, high, owner, 1e-11, 60 + 30 * len(low) // (owner.max() + 1)
    )
    return np.exp(found.value)


def _by_period(log_f: LogFunction, schedule: Schedule, periods: Array, until: float = np.inf) -> Array:
    edges = np.minimum(periods[:, None] * schedule.period + np.r_[0, schedule.instants], until)
    return areas(
        log_f, edges[:, :-1].ravel(), edges[:, 1:].ravel(), np.repeat(np.arange(len(periods)), edges.shape[1] - 1)
    )


def _too_many_periods() -> LimitError:
    return LimitError("a figure spans so many periods of tests that floats cannot tell the times in the last apart.")


def _sum_over_periods(term: Callable[[Array], Array], count: float, rest: float = 0.0) -> float:
    """`rest` + Σ term(n), for n from 0 to count − 1. A term changes smoothly with n, so long runs are interpolated."""
    total, runs = rest, [(0.0, count)] if count else []
    for tried in itertools.count():
        if not runs:
            break
        if tried > _MOST_RUNS:
            raise _too_many_periods()
        first, stop = runs.pop()
        if stop - first <= _ONE_BY_ONE:
            total += term(np.arange(first, stop)).sum()
            continue
        # Fit a polynomial to the terms at a few periods. If it has not converged, split the run.
        centre, half = (first + stop - 1) / 2, (stop - first) / 2
        periods = np.round(centre + (half - 0.5) * NODES[::2])
        fit = chebyshev.chebfit((periods - centre) / half, term(periods), len(periods) - 1)
        part = half * np.diff(chebyshev.chebval([-1, 1], chebyshev.chebint(fit)))[0]
        if np.abs(fit[-2:]).max() * half > (1e-10 + 1e-16 * min(stop, 1e8)) * (total + abs(part)):
            middle = _split(first, stop)
            runs += [(middle, stop), (first, middle)]
            continue
        # The sum is the integral of the fit, with Euler and Maclaurin's corrections at its ends.
        for i, weight in enumerate(_MIDPOINT_RULE):
            part += weight * np.diff(chebyshev.chebval([-1, 1], chebyshev.chebder(fit, 2 * i + 1, 1 / half)))[0]
        total += part
    return float(total)


def _split(first: float, stop: float) -> float:
    """Where to cut a run of periods. Things change fastest in the first ones."""
    return np.floor(np.sqrt(first + 16) * np.sqrt(stop) if stop > 8 * (first + 16) else (first + stop - 1) / 2)


def integral(log_f: LogFunction, schedule: Schedule, until: float) -> float:
    """From 0 to `until`."""
    if until > _MOST_PERIODS * schedule.period:
        raise _too_many_periods()
    whole = np.floor(until / schedule.period)
    last_part = float(_by_period(log_f, schedule, np.array([whole]), until)[0])
    return _sum_over_periods(partial(_by_period, log_f, schedule), whole, last_part)


def over_one_period(log_f: Callable[[Array, Array], Array], schedule: Schedule, singular: bool = False) -> Integrals:
    """The logarithm of ∫ f over a period. `log_f(since, t)` is the integrand at a time `t` after the instant `since`.

    If f may be `singular` just after an instant, as the density of a Weibull law with a shape below 1 is, the variable
    of integration is the logarithm of `t`.
    """
    edges = np.r_[0, schedule.instants]
    starts, gaps = edges[:-1], np.diff(edges)
    knots = _LOG_KNOTS if singular else np.array([0.0, 1])

    def integrand(x: Array, interval: Array) -> Array:
        gap = gaps[interval, None]
        t = gap * (np.exp(-x) if singular else x)
        return log_f(np.repeat(starts[interval], x.shape[1]), t.ravel()).reshape(x.shape) + np.log(
            t if singular else gap
        )

    low, high = np.tile(knots[:-1], len(gaps)), np.tile(knots[1:], len(gaps))
    intervals = np.repeat(np.arange(len(gaps)), len(knots) - 1)
    found = log_integrals(integrand, low, high, intervals, 1e-11, 150, group=np.zeros(len(gaps), int))
    if not singular:
        return found
    # What lies past the last knot is left out. Its height there, over its whole range again, is taken for its error.
    left_out = integrand(np.full((len(gaps), 1), knots[-1]), np.arange(len(gaps))).max() + np.log(knots[-1])
    return Integrals(found.value, np.logaddexp(found.error, left_out))


class _Interpolated:
    """A costly function of the period's number that changes little, from its values at as few periods as will do."""

    def __init__(self, function: Callable[[float], float], count: float) -> None:
        self.function, self.fits = cache(function), list[tuple[float, float, Any]]()
        runs = [(0.0, count)]
        while runs:
            first, stop = runs.pop()
            if stop - first <= _FEW:
                continue
            if (fit := self._fit(first, stop - 1)) is not None:
                self.fits.append((first, stop, fit))
            else:
                middle = _split(first, stop) if first >= _FEW else _FEW  # the start is soon forgotten
                runs += [(middle, stop), (first, middle)]

    def _fit(self, first: float, last: float) -> Any:
        for nodes in (NODES[::12], NODES[::6], NODES[::2]) if first else (NODES[::12],):
            periods = np.unique(np.round((first + last) / 2 + (last - first) / 2 * nodes))
            values = [self.function(n) for n in periods.tolist()]
            fit = chebyshev.Chebyshev.fit(periods, values, len(periods) - 1)
            if np.abs(fit.coef[-2:]).max() <= 1e-10 * max(values):
                return fit
        return None

    def __call__(self, periods: Array) -> Array:
        result = np.full(len(periods), np.nan)
        for first, stop, fit in self.fits:
            inside = (first <= periods) & (periods < stop)
            result[inside] = fit(periods[inside])
        missing = np.isnan(result)
        result[missing] = [self.function(n) for n in periods[missing].tolist()]
        return result


def moments(log_survival: LogFunction, schedule: Schedule, until: float, highest: int, scale: float) -> Array:
    """The raw moments, in units of `scale`, of a life whose hazard drops at each instant and which ends by `until`.

    The p-th is ∫ p t^(p−1) S(t) dt. Within period n, S is its value at the start of that period times a profile that
    hardly changes with n. So only a few periods are integrated, and for the others one value of S is enough.
    """
    period, count = schedule.period, np.floor(until / schedule.period) + 1

    @cache
    def profile_moments(n: float) -> list[float]:
        """∫ x^order S(nP + x) / S(nP) dx over the period, in units of the scale, for each order."""
        (at_start,) = log_survival(np.array([n * period]))
        known: dict[bytes, Array] = {}  # the integrals of all orders start from the same points

        def log_height(order: int, since: Array, t: Array) -> Array:
            if (key := (x := since + t).tobytes()) not in known:
                known[key] = log_survival(n * period + x) - at_start
            return known[key] + times(order, np.log(x / scale))

        if at_start == -np.inf:
            return [0.0] * highest
        integrals = (over_one_period(partial(log_height, order), schedule) for order in range(highest))
        return [float(np.exp(found.value[0])) / scale for found in integrals]

    def profile_moment(order: int, n: float) -> float:
        return profile_moments(n)[order]

    profiles = [_Interpolated(partial(profile_moment, order), count) for order in range(highest)]

    def term(power: int, n: Array) -> Array:
        """The share of some periods in one moment, by the binomial expansion of (nP + x)^(p−1)."""
        start = n * period / scale
        parts = (math.comb(power - 1, j) * start ** (power - 1 - j) * profiles[j](n) for j in range(power))
        return power * np.exp(log_survival(n * period)) * sum(parts)

    return np.array([_sum_over_periods(partial(term, power), count) for power in range(1, highest + 1)])
