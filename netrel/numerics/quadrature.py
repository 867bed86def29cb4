"""Adaptive Clenshaw-Curtis quadrature of many positive integrands at once, all in logarithms.

The rule includes the ends of each panel, so a steep integrand that peaks at an end is always seen.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netrel.numerics.logs import Array
from netrel.running import check_time

_DEGREE = 24
_ANGLES = np.pi * np.arange(_DEGREE + 1) / _DEGREE
NODES = np.cos(_ANGLES)
TO_CHEBYSHEV = np.linalg.inv(np.cos(np.outer(_ANGLES, np.arange(_DEGREE + 1))))  # from the values at the nodes
AREAS = np.array([0 if n % 2 else 2 / (1 - n * n) for n in range(_DEGREE + 1)])  # of the Chebyshev polynomials
_RULE = np.c_[AREAS @ TO_CHEBYSHEV, TO_CHEBYSHEV[-3:].T]
_AT_ONCE = 4096  # panels


class Integrals(NamedTuple):
    """The logarithms of some integrals, and of their estimated errors."""

    value: Array
    error: Array


def _panels(log_f: Callable[[Array, Array], Array], low: Array, high: Array, owner: Array) -> Integrals:
    found = Integrals(np.empty(len(low)), np.empty(len(low)))
    for start in range(0, len(low), _AT_ONCE):
        check_time()
        some = slice(start, start + _AT_ONCE)
        width = high[some] - low[some]
        heights = log_f(low[some, None] + width[:, None] * (1 + NODES) / 2, owner[some])
        top = heights.max(axis=1)
        sums = np.exp(heights - np.where(top == -np.inf, 0, top)[:, None]) @ _RULE
        scale = top + np.log(width / 2)
        found.value[some] = scale + np.log(sums[:, 0])
        found.error[some] = scale + np.log(np.abs(sums[:, 1:]).max(axis=1))
    return found


def log_integrals(
    log_f: Callable[[Array, Array], Array],
    low: Array,
    high: Array,
    owner: Array,
    tolerance: float = 1e-13,
    most_panels: int = 250,
    group: Array | None = None,
) -> Integrals:
    """Integrate exp(log_f) over the panels from `low` to `high`, and add up those of each `owner` 0, 1, ….

    `log_f(x, owner)` gets a row of points for each panel, and the owner of each row. An integral that is not
    within the relative `tolerance` after `most_panels` is left as it is, and its error says so.
    With `group`, the owners are added up further, each into its group.

    >>> found = log_integrals(lambda x, _: -x, np.array([0.0, 1e4]), np.array([50.0, 2e4]), np.arange(2))
    >>> found.value.round(9).tolist() == [0, -10000]
    True
    """
    group = np.arange(owner.max(initial=-1) + 1) if group is None else group
    size = int(group.max(initial=-1)) + 1
    total = Integrals(np.full(size, -np.inf), np.full(size, -np.inf))
    used = np.zeros(len(group), int)
    with np.errstate(all="ignore"):
        while len(owner):
            value, error = _panels(log_f, low, high, owner)
            estimate, part = total.value.copy(), group[owner]
            np.logaddexp.at(estimate, part, value)
            used += np.bincount(owner, minlength=len(group))
            rounding = value + np.log(4e-16 * np.abs(value))  # a large logarithm has few digits to spare
            split = (error > estimate[part] + np.log(tolerance)) & (error > rounding) & (used[owner] < most_panels)
            np.logaddexp.at(total.value, part[~split], value[~split])
            np.logaddexp.at(total.error, part[~split], error[~split])
            middle = (low[split] + high[split]) / 2
            low, high, owner = np.r_[low[split], middle], np.r_[middle, high[split]], np.tile(owner[split], 2)
    return total
