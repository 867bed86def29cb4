"""Integrals of a function that jumps at the same instants in every period, over any number of periods."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from netrel.numerics.logs import Array
from netrel.numerics.quadrature import NODES, log_integrals

LogFunction = Callable[[Array], Array]
_MIDPOINT_RULE = (-1 / 24, 7 / 5760, -31 / 967680, 127 / 154828800, -73 / 3503554560)  # Euler and Maclaurin's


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


def integral(log_f: LogFunction, schedule: Schedule, until: float) -> float:
    """From 0 to `until`. One period's integral changes smoothly with its number, so long runs are interpolated."""
    whole = np.floor(until / schedule.period)
    total = float(_by_period(log_f, schedule, np.array([whole]), until)[0])
    runs = [(0.0, whole)] if whole else []
    while runs:
        first, stop = runs.pop()
        if stop - first <= 100:
            total += _by_period(log_f, schedule, np.arange(first, stop)).sum()
            continue
        centre, half = (first + stop - 1) / 2, (stop - first) / 2
        periods = np.round(centre + (half - 0.5) * NODES[::2])
        fit = chebyshev.chebfit((periods - centre) / half, _by_period(log_f, schedule, periods), len(periods) - 1)
        part = half * np.diff(chebyshev.chebval([-1, 1], chebyshev.chebint(fit)))[0]
        if np.abs(fit[-2:]).max() * half > (1e-10 + 1e-16 * min(stop, 1e8)) * (total + abs(part)):
            middle = np.floor(np.sqrt((first + 16) * stop) if stop > 8 * (first + 16) else centre)
            runs += [(middle, stop), (first, middle)]
            continue
        for i, weight in enumerate(_MIDPOINT_RULE):
            part += weight * np.diff(chebyshev.chebval([-1, 1], chebyshev.chebder(fit, 2 * i + 1, 1 / half)))[0]
        total += part
    return float(total)
