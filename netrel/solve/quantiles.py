"""The time by which a given share of networks has failed: the root of the log cumulative hazard."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from netrel import budget
from netrel.laws.lifetimes import Fixed, Law
from netrel.numerics.inverse import Inverse, log_cumulative_hazard
from netrel.numerics.logs import Array, complement
from netrel.solve.life_bounds import rough_life_bounds, within_tolerance
from netrel.solve.solutions import Bounded, Exact, Solution

_ROUNDING = 2e-14  # of the log cumulative hazard on a flat stretch
_NEAR_UNDERFLOW = -650  # a logarithm below this needs the evaluator's deep mode


def time_of(life: Solution, log_s: Array, log_f: Array, doubt: Array | float = 0.0) -> Array:
    """The first time at which the design is down to these probabilities; infinite if it never is.

    `doubt` is how far rounding may have moved the logarithm of the smaller of each pair.
    """
    life = life.latest()
    if isinstance(life, Exact):
        return _exact_times(life, log_s, log_f, doubt)
    figures = (partial(_one_time, log_s[i : i + 1], log_f[i : i + 1]) for i in range(len(log_s)))
    with budget.question():
        return np.array([within_tolerance(life, figure, "that time", patient=True) for figure in figures])


def _exact_times(life: Exact, log_s: Array, log_f: Array, doubt: Array | float) -> Array:
    target = log_cumulative_hazard(log_s, log_f)
    deep = bool((np.minimum(log_s, log_f) < _NEAR_UNDERFLOW).any())
    inverse = life.remembered(("inverse", deep), partial(Inverse, partial(life.survival.logs, deep=deep)))
    with np.errstate(all="ignore"):
        slack = np.nan_to_num(doubt + _ROUNDING * np.maximum(1, np.abs(target)), posinf=0)
    laws = [leaf.life for leaf, _ in life.survival.leaves()]
    # A distribution of scipy's may be flat where no corner shows it, so aim just short of the level.
    may_hide_flats = not all(law.has_interval_form for law in laws)
    result = inverse.times(target - slack / 10 if may_hide_flats else target)
    if may_hide_flats or any(isinstance(law, Fixed) or law.support != (0, math.inf) for law in laws):
        for level, start in _flat_stretches(life, _corners(laws), target, slack):
            result[np.abs(target - level) <= slack] = start
    if np.isinf(target).any():
        result[target == -np.inf], result[target == np.inf] = _support(life, _corners(laws))
    return result


def _one_time(log_s: Array, log_f: Array, life: Exact) -> float:
    return float(time_of(life, log_s, log_f)[0])


def _early_time(share: float, life: Exact) -> float:
    """When this share has failed, of the networks that work at the start."""
    log_s = life.survival.logs(np.zeros(1))[0] + math.log1p(-share)
    return _one_time(log_s, complement(log_s), life)


def _corners(laws: Iterable[Law]) -> list[Fraction | float]:
    return sorted({0, math.inf}.union(*(law.corners for law in laws)))


def _flat_stretches(
    life: Exact, corners: list[Fraction | float], target: Array, slack: Array
) -> Iterator[tuple[float, float]]:
    """The level of each stretch of time near a target in which nothing fails, and when it starts; the latest first.

    Rounding alone would decide whether such a level is ever reached. A level that is only approached starts never.
    """
    levels = life.remembered("levels at corners", lambda: log_cumulative_hazard(*life.logs(np.array(corners, float))))
    for i, level in reversed(list(enumerate(levels.tolist()))):
        near = math.isfinite(level) and (np.abs(target - level) <= slack).any()
        if near and (i in (0, len(corners) - 1) or _is_flat(life, corners[i], corners[i + 1])):
            yield level, float(corners[i])


def _is_flat(life: Exact, start: Fraction | float, end: Fraction | float) -> bool:
    """Whether no unit that ages between two corners matters there: their being better or worse changes nothing."""
    ageing = [leaf for leaf, _ in life.survival.leaves() if leaf.life.ages_between(start, end)]
    better_and_worse = np.log([0.75, 0.25]), np.log([0.25, 0.75])
    logs = life.survival.logs(np.full(2, float(start)), given=dict.fromkeys(ageing, better_and_worse))
    better, worse = log_cumulative_hazard(*logs)
    return bool(abs(worse - better) <= _ROUNDING * max(1, abs(better)))


def _support(life: Exact, corners: list[Fraction | float]) -> tuple[float, float]:
    """The first and last times at which the design can fail. Each is an end of some unit's own range."""
    ends = np.array(corners[:-1], float)
    works, fails = life.survival.logs(ends)
    return float(ends[fails == -np.inf].max(initial=0)), float(ends[works == -np.inf].min(initial=np.inf))


def quantiles(life: Solution, failed: Array | Sequence[float]) -> Array:
    with np.errstate(divide="ignore"):
        return time_of(life, np.log1p(-np.asarray(failed)), np.log(failed))


def life_span(life: Solution, shares: Sequence[float]) -> Array:
    """When these shares have failed, of the networks that fail at some time after the start."""
    life = life.latest()
    if isinstance(life, Bounded):  # these times only set a scale, and only early ones can be bounded closely
        return np.array([rough_life_bounds(life, partial(_early_time, share / 1e3))[0] for share in shares])
    start, end = life.survival.logs(np.array([0.0, 1e308]), deep=False)[0]
    with np.errstate(all="ignore"):
        log_s = np.logaddexp(start + np.log1p(-np.array(shares)), end + np.log(shares))
        return time_of(life, log_s, complement(log_s))
