"""At least k of n like blocks, for any n, in floating point."""

import math
from functools import lru_cache

import numpy as np
from flint import arb

from netrel.laws.numbers import precision
from netrel.numerics.logs import Array, complement, tidy, times

_SUMMED = 1000  # up to this n the terms are summed; above it their logarithms would lose digits


@lru_cache(maxsize=100_000)
def log_choose(n: int, j: int) -> float:
    if not 0 <= j <= n:
        return -math.inf
    with precision(160):
        return float(arb(n + 1).lgamma() - arb(j + 1).lgamma() - arb(n - j + 1).lgamma()) if 0 < j < n else 0.0


def log_exactly(n: int, j: int, log_s: Array, log_f: Array) -> Array:
    """log P(exactly j of n work)."""
    result = log_choose(n, j) + times(float(j), log_s) + times(float(n - j), log_f)
    if min(j, n - j) > _SUMMED:
        from scipy.stats import binom

        mass = np.where(log_s < log_f, binom.pmf(j, n, np.exp(log_s)), binom.pmf(n - j, n, np.exp(log_f)))
        result = np.where(mass > 1e-290, np.log(mass), result)
    return result


@lru_cache(maxsize=16)
def _log_choices(n: int, size: int) -> Array:
    return np.array([[log_choose(n, j)] for j in range(size)])


def log_masses(n: int, size: int, log_s: Array, log_f: Array) -> Array:
    """log P(exactly j of n work), with a row for each j below `size`."""
    j = np.arange(size)[:, None]
    return _log_choices(n, size) + times(j, log_s) + times(np.maximum(n - j, 0), log_f)


def _tail_over_first_term(n: int, j: int, odds: Array) -> Array:
    """P(at least j) / P(exactly j), for j past the mode, where the terms only fall."""
    total, term = np.ones_like(odds), np.ones_like(odds)
    live = np.flatnonzero(odds > 0)
    while j < n and live.size:
        steps = np.arange(min(64, n - j), dtype=float)[:, None]
        terms = term[live] * np.cumprod(odds[live] * (float(n - j) - steps) / (float(j + 1) + steps), axis=0)
        total[live] += terms.sum(axis=0)
        term[live] = terms[-1]
        live = live[terms[-1] > 1e-20 * total[live]]
        j += len(steps)
    return total


def at_least(k: int, n: int, log_s: Array, log_f: Array) -> tuple[Array, Array, Array]:
    """log S, log F and the log of d log S / d log s, for k of n blocks that each work with probability s."""
    if not 0 < k <= n:
        sure, never = np.zeros_like(log_s), np.full_like(log_s, -np.inf)
        return (sure, never, never) if k <= 0 else (never, sure, never)
    odds = log_s - log_f
    rare = odds < math.log(k / (n - k + 1))  # then working is the smaller tail
    first = log_exactly(n, k, log_s, log_f)
    small = np.where(rare, first, log_exactly(n, k - 1, log_s, log_f))
    summed = np.ones(odds.shape, bool) if min(k, n - k) <= _SUMMED else small < -640
    ratio = np.ones_like(odds)
    ratio[summed & rare] = _tail_over_first_term(n, k, np.exp(odds[summed & rare]))
    ratio[summed & ~rare] = _tail_over_first_term(n, n - k + 1, np.exp(-odds[summed & ~rare]))
    small = small + np.log(ratio)
    works, fails = np.where(rare, small, complement(small)), np.where(rare, complement(small), small)
    if not summed.all():
        from scipy.special import betainc, betaincc

        s, f, a, b = np.exp(log_s), np.exp(log_f), float(k), float(n - k + 1)
        up = np.where(s < f, betainc(a, b, s), betaincc(b, a, f))
        down = np.where(s < f, betaincc(a, b, s), betainc(b, a, f))
        works, fails = tidy(np.where(summed, works, np.log(up)), np.where(summed, fails, np.log(down)))
    return works, fails, math.log(k) + np.where(summed & rare, -np.log(ratio), first - works)
