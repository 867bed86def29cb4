"""The time by which a given share of networks has failed."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from netrel import budget
from netrel.designs import bounds, curves
from netrel.designs.design import Design
from netrel.laws.lifetimes import Fixed, Law
from netrel.laws.repair import Renewed
from netrel.numerics.inverse import Inverse, log_cumulative_hazard
from netrel.numerics.logs import Array, complement

_ROUNDING = 2e-14  # of the wear on a flat stretch


def time_of(design: Design, log_s: Array, log_f: Array, doubt: Array | float = 0.0) -> Array:
    """The first time at which the design is down to these chances; infinite if it never is.

    `doubt` is how far rounding may have moved the logarithm of the smaller of each pair.
    """
    if design.is_enclosed:
        one = (partial(_one_time, log_s[i : i + 1], log_f[i : i + 1]) for i in range(len(log_s)))
        with budget.question():
            return np.array([bounds.within_tolerance(design, figure, "that time", patient=True) for figure in one])
    target = log_cumulative_hazard(log_s, log_f)
    deep = bool((np.minimum(log_s, log_f) < -650).any())
    if (key := f"inverse {deep}") not in design.results:
        design.results[key] = Inverse(partial(design.survival.logs, deep=deep))
    with np.errstate(all="ignore"):
        slack = np.nan_to_num(doubt + _ROUNDING * np.maximum(1, np.abs(target)), posinf=0)
    laws = [unit.law for unit in design.leaves]
    # A law of scipy's may be flat where no corner shows it, so aim just short of the level.
    result = design.results[key].times(target - slack / 10 * any(not law.in_balls for law in laws))
    if any(isinstance(law, Fixed) or law.support != (0, math.inf) or not law.in_balls for law in laws):
        for level, start in _flat_stretches(design, laws, target, slack):
            result[np.abs(target - level) <= slack] = start
    if np.isinf(target).any():
        result[target == -np.inf], result[target == np.inf] = support(design)
    return result


def _one_time(log_s: Array, log_f: Array, design: Design) -> float:
    return float(time_of(design, log_s, log_f)[0])


def _early_time(share: float, design: Design) -> float:
    """When this share has failed, of the networks that work at the start."""
    log_s = design.survival.logs(np.zeros(1))[0] + math.log1p(-share)
    return _one_time(log_s, complement(log_s), design)


def _corners(laws: Iterable[Law]) -> list[Fraction | float]:
    return sorted({0, math.inf}.union(*(law.corners for law in laws)))


def _flat_stretches(design: Design, laws: list[Law], target: Array, slack: Array) -> Iterator[tuple[float, float]]:
    """The wear at which each flat stretch near a target lies, and when it starts; the latest first.

    Rounding alone would decide whether such a level is ever reached. A level that is only approached starts never.
    """
    corners = _corners(laws)
    if "wear at corners" not in design.results:
        design.results["wear at corners"] = log_cumulative_hazard(*curves.logs(design, np.array(corners, float)))
    for i, level in reversed(list(enumerate(design.results["wear at corners"].tolist()))):
        near = math.isfinite(level) and (np.abs(target - level) <= slack).any()
        if near and (i in (0, len(corners) - 1) or _is_flat(design, corners[i], corners[i + 1])):
            yield level, float(corners[i])


def _is_flat(design: Design, start: Fraction | float, end: Fraction | float) -> bool:
    """Whether no unit that ages between two corners matters there."""
    ageing = [unit for unit in design.leaves if unit.law.ages_between(start, end)]
    chances = np.log([0.75, 0.25]), np.log([0.25, 0.75])
    cumulative_hazard = log_cumulative_hazard(
        *design.survival.logs(np.full(2, float(start)), given=dict.fromkeys(ageing, chances))
    )
    return bool(abs(cumulative_hazard[1] - cumulative_hazard[0]) <= _ROUNDING * max(1, abs(cumulative_hazard[0])))


def support(design: Design) -> tuple[float, float]:
    """The first and last times at which the design can fail. Each is an end of some unit's own range."""
    ends = np.array(_corners(unit.law for unit in design.leaves)[:-1], float)
    works, fails = design.survival.logs(ends)
    return float(ends[fails == -np.inf].max(initial=0)), float(ends[works == -np.inf].min(initial=np.inf))


def quantiles(design: Design, failed: Array | Sequence[float]) -> Array:
    with np.errstate(divide="ignore"):
        return time_of(design, np.log1p(-np.asarray(failed)), np.log(failed))


def life_span(design: Design, shares: Sequence[float]) -> Array:
    """When these shares have failed, of the networks that fail at some time after the start."""
    if design.is_enclosed:  # these times only set a scale, and only early ones can be enclosed
        early = (share / 1e3 for share in shares)
        return np.array([bounds.rough_life_bounds(design, partial(_early_time, p))[0] for p in early])
    start, end = design.survival.logs(np.array([0.0, 1e308]), deep=False)[0]
    with np.errstate(all="ignore"):
        log_s = np.logaddexp(start + np.log1p(-np.array(shares)), end + np.log(shares))
        return time_of(design, log_s, complement(log_s))


def round_times(designs: Sequence[Design]) -> list[float]:
    """A few round times that span the designs' lives."""
    if all(design.axis != "time" for design in designs):
        return [0.001, 0.01, 0.1, 0.25, 0.5, 0.75, 0.9] if any(design.unknown for design in designs) else []
    if renewed := [unit.law for design in designs for unit in design.units if isinstance(unit.law, Renewed)]:
        # The first failure may be ages away. What matters is the span from one repair or test to a long mission.
        pace = max(float(law.mttr + getattr(law, "every", 0)) for law in renewed)
        return spread(pace, max(10 * pace, min(law.life.midlife() for law in renewed) / 4))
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
