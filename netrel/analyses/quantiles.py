"""The time by which a given share of networks has failed."""

import math
from collections.abc import Sequence

import numpy as np

from netrel.analyses.roots import first_reached
from netrel.evaluate.design import Design
from netrel.laws.logs import Array, complement

_GRID = np.array([-744, -200, -40, -20, -8, -3, 0, 3, 6, 9, 12, 16, 22, 40, 200, 709.7])  # log t


def _wear(log_s: Array, log_f: Array) -> Array:
    """The log of the cumulative hazard. It is close to linear in log t, and keeps the digits of both tails."""
    return np.where(log_f < -40, log_f, np.log(-log_s))


def time_of(design: Design, log_s: Array, log_f: Array) -> Array:
    """The first time at which the design is down to these chances; infinite if it never is."""
    with np.errstate(all="ignore"):
        target = _wear(log_s, log_f)
        deep = bool((np.minimum(log_s, log_f) < -650).any())

        def wear(log_t: Array) -> Array:
            return _wear(*design.survival.logs(np.exp(log_t), deep=deep))

        if (key := f"wear {deep}") not in design.results:
            design.results[key] = np.maximum.accumulate(wear(_GRID))
        grid = design.results[key]
        above = np.searchsorted(grid, target)
        result = np.where(above == 0, 0.0, np.inf)
        inside = np.flatnonzero((above > 0) & (above < len(grid)) & np.isfinite(target))
        above, goal = above[inside], target[inside]
        found = first_reached(
            lambda x, which: wear(x) - goal[which],
            *(_GRID[above - 1], _GRID[above], grid[above - 1] - goal, grid[above] - goal),
        )
        result[inside] = np.exp(found)
    if np.isinf(target).any():
        result[target == -np.inf], result[target == np.inf] = _support(design)
    return result


def _support(design: Design) -> tuple[float, float]:
    """The first and last times at which the design can fail. Each is an end of some unit's own range."""
    ends = np.array(sorted({0.0} | {float(end) for u in design.units for end in u.law.support} - {math.inf}))
    works, fails = design.survival.logs(ends)
    return ends[fails == -np.inf].max(initial=0), ends[works == -np.inf].min(initial=np.inf)


def quantiles(design: Design, failed: Array | Sequence[float]) -> Array:
    with np.errstate(divide="ignore"):
        return time_of(design, np.log1p(-np.asarray(failed)), np.log(failed))


def life_span(design: Design, shares: Sequence[float]) -> Array:
    """When these shares have failed, of the networks that fail at some time after the start."""
    start, end = design.survival.logs(np.array([0.0, 1e308]), deep=False)[0]
    with np.errstate(all="ignore"):
        log_s = np.logaddexp(start + np.log1p(-np.array(shares)), end + np.log(shares))
        return time_of(design, log_s, complement(log_s))


def round_times(designs: Sequence[Design]) -> list[float]:
    """A few round times that span the designs' lives."""
    if all(design.axis != "time" for design in designs):
        return [0.001, 0.01, 0.1, 0.25, 0.5, 0.75, 0.9] if any(design.unknown for design in designs) else []
    marks = np.concatenate([life_span(design, [0.002, 0.95]) for design in designs if design.axis == "time"])
    marks = marks[(marks > 1e-300) & (marks < 1e300)]
    return spread(marks.min(), marks.max()) if marks.size else [1.0]


def typical_time(design: Design) -> float:
    """A round time by which about a tenth have failed."""
    t = life_span(design, [0.1])[0] if design.axis == "time" else 0.1
    return float(f"{t:.1e}") if 0 < t < math.inf else 1.0


def spread(low: float, high: float) -> list[float]:
    """Five to ten round numbers from about `low` to about `high`.

    >>> spread(120, 9000)
    [100.0, 200.0, 500.0, 1000.0, 2000.0, 5000.0, 10000.0]
    """
    if high < 8 * low:
        span = max(high - low, 1e-9 * high)
        power = math.floor(math.log10(span / 8))
        step = next(m for m in (1, 2, 5, 10) if m * 10.0**power >= span / 8)
        size = step * 10.0**power
        return [float(f"{i * step}e{power}") for i in range(max(1, int(low / size)), math.ceil(high / size) + 1)]
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for leads in ((1, 2, 5), (1, 3), (1,)):
        marks = [float(f"{lead}e{power}") for power in decades for lead in leads]
        marks = marks[max(0, int(np.searchsorted(marks, low, "right")) - 1) : np.searchsorted(marks, high) + 1]
        if len(marks) <= 9:
            break
    return marks[:: math.ceil(len(marks) / 10)]
