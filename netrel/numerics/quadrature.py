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


# Given a row of points for each panel, and the owner of each panel: the logarithm of the integrand at those points.
LogIntegrand = Callable[[Array, Array], Array]


class Integrals(NamedTuple):
    """The logarithms of some integrals, and of their estimated errors."""

    value: Array
    error: Array


def _panels(log_f: LogIntegrand, rows: int, low: Array, high: Array, owner: Array) -> Integrals:
    """Apply the rule once to each panel. Its error is taken from the last three Chebyshev coefficients."""
    found = Integrals(np.empty((rows, len(low))), np.empty((rows, len(low))))
    for start in range(0, len(low), _AT_ONCE):
        check_time()
        some = slice(start, start + _AT_ONCE)
        width = high[some] - low[some]
        heights = log_f(low[some, None] + width[:, None] * (1 + NODES) / 2, owner[some])
        top = heights.max(axis=-1)
        sums = np.exp(heights - np.where(top == -np.inf, 0, top)[..., None]) @ _RULE
        scale = top + np.log(width / 2)
        found.value[:, some] = scale + np.log(sums[..., 0])
        found.error[:, some] = scale + np.log(np.abs(sums[..., 1:]).max(axis=-1))
    return found


def _add_to(totals: Array, groups: Array, logs: Array) -> None:
    for total, row in zip(totals, logs):
        np.logaddexp.at(total, groups, row)


def joint_log_integrals(
    log_f: LogIntegrand,
    rows: int,
    panels: tuple[Array, Array, Array],
    group: Array,
    allowed: Callable[[Array, int], Array],
    most_panels: int,
) -> tuple[Integrals, Array]:
    """Integrate several functions that are evaluated together, by halving every panel in which one is not converged.

    `log_f` gives a table for each of the `rows` functions. `panels` are the low ends, high ends and owners, and `group`
    says into which sum each owner goes. `allowed(estimates, panels so far)` gives the logarithm of the error that one
    panel may have. Like the estimates, it and the result have a row for each function and a column for each sum.

    The second result says which functions had not converged when an owner had used its `most_panels`.
    """
    (low, high, owner), shape = panels, (rows, int(group.max(initial=-1)) + 1)
    total, unconverged = Integrals(np.full(shape, -np.inf), np.full(shape, -np.inf)), np.zeros(rows, bool)
    used = np.zeros(len(group), int)
    with np.errstate(all="ignore"):
        while len(owner):
            value, error = _panels(log_f, rows, low, high, owner)
            estimate, part = total.value.copy(), group[owner]
            _add_to(estimate, part, value)
            rounding = value + np.log(4e-16 * np.abs(value))  # a large logarithm has few digits to spare
            rough = (error > allowed(estimate, int(used.sum()))[:, part]) & (error > rounding)
            used += np.bincount(owner, minlength=len(group))
            split = rough.any(axis=0) & (used[owner] < most_panels)
            unconverged |= rough[:, ~split].any(axis=1)
            _add_to(total.value, part[~split], value[:, ~split])
            _add_to(total.error, part[~split], error[:, ~split])
            middle = (low[split] + high[split]) / 2
            low, high, owner = np.r_[low[split], middle], np.r_[middle, high[split]], np.tile(owner[split], 2)
    return total, unconverged


def log_integrals(
    log_f: LogIntegrand,
    low: Array,
    high: Array,
    owner: Array,
    tolerance: float = 1e-13,
    most_panels: int = 250,
    group: Array | None = None,
) -> Integrals:
    """Integrate exp(log_f) over the panels from `low` to `high`, and add up those of each `owner` 0, 1, ….

    An integral that is not within the relative `tolerance` after `most_panels` is left as it is, and its error says so.
    With `group`, the owners are added up further, each into its group.

    >>> found = log_integrals(lambda x, _: -x, np.array([0.0, 1e4]), np.array([50.0, 2e4]), np.arange(2))
    >>> found.value.round(9).tolist() == [0, -10000]
    True
    """
    group = np.arange(owner.max(initial=-1) + 1) if group is None else group
    found, _ = joint_log_integrals(
        log_f, 1, (low, high, owner), group, lambda estimate, _: estimate + np.log(tolerance), most_panels
    )
    return Integrals(found.value[0], found.error[0])
