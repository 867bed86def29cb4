"""Poisson mixtures of long sequences: summed in floats, and returned as intervals that allow for every rounding.

The numbers are NumPy's long floats, which on most processors have three more digits than a float and a far wider range.
The bounds use the rounding and the range that the processor really has.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb

from netrel.numerics.logs import Array

REAL = np.longdouble
ROUNDING = max(
    float(np.finfo(REAL).eps), 2.0**-100
)  # twice the unit roundoff, which leaves room for products of errors
_LEAST_EXPONENT = int(np.finfo(REAL).minexp)
_LARGEST, _PIECE = 2**72, 2048
_PEAK = 0.4  # the Poisson probability of k is below this over √k, whatever the mean


def underflow() -> arb:
    """An interval that holds what one operation can lose by underflow."""
    return arb(0, 1) * arb((1, _LEAST_EXPONENT))


def to_real(number: arb) -> Any:
    """The nearest long float to a ball's midpoint, to within two roundings."""
    mantissa, exponent = map(int, number.mid().man_exp())
    extra = max(mantissa.bit_length() - 100, 0)
    high, low = divmod(mantissa >> extra, 2**50)
    return np.ldexp(REAL(high) * 2**50 + REAL(low), max(exponent + extra, 2 * _LEAST_EXPONENT))


def to_balls(values: Array) -> list[arb]:
    """Exactly; or where long floats have over 106 bits, to within far less than `ROUNDING`."""
    mantissas, exponents = np.frexp(values)
    high = mantissas.astype(float)
    low = (mantissas - high).astype(float)
    return [(arb(a) + b) * arb((1, e)) for a, b, e in zip(high.tolist(), low.tolist(), exponents.tolist())]


def _ratios(ks: Array, to_ratio: Callable[[Array], Array]) -> Array:
    """The running products of the ratios for some ks, for as long as they do not underflow."""
    pieces, product = [np.zeros(0, REAL)], REAL(1)
    for start in range(0, len(ks), _PIECE):
        pieces.append(np.cumprod(to_ratio(ks[start : start + _PIECE].astype(REAL))) * product)
        if not (product := pieces[-1][-1]):
            break
    return np.concatenate(pieces)


def mixture(x: arb, rows: Array, first: int) -> list[arb]:
    """For each row, Σ row[i] × the Poisson probability of first + i, at the mean x. Entries go from 0 to `_LARGEST`.

    The weights are found as ratios to the greatest, going out from it both ways.
    """
    count = rows.shape[1]
    last = first + count - 1
    peak = last if x > last else max(first, math.floor(float(x)))
    with np.errstate(under="ignore"):
        before = _ratios(np.arange(peak, first, -1), lambda ks: ks * to_real(1 / x))
        after = _ratios(np.arange(peak + 1, last + 1), lambda ks: to_real(x) / ks)
        start, stop = peak - first - len(before), peak - first + 1 + len(after)
        sums = to_balls(np.dot(rows[:, start:stop], np.concatenate([before[::-1], [REAL(1)], after])))
    # A weight has four roundings, and the radius of x, for each step from the peak. The sum has one for each term.
    doubt = 0 if x.is_exact() else 2 * x.rad() / x.lower()
    error = 1 + arb(0, 1) * (stop - start) * (3 * ROUNDING + doubt)
    lost, at_peak = underflow() * 4 * count * count * _LARGEST, (-x).exp() * x**peak / arb.fac_ui(peak)
    return [(total * error + lost) * at_peak for total in sums]


def greatest_mixture(low: arb, high: arb, rows: Array, first: int) -> list[arb]:
    """An upper bound on `mixture` for every mean between two. The weight of k is greatest where the mean is k."""
    count = rows.shape[1]
    start, stop = (first + count if x > first + count else max(first, math.floor(float(x))) for x in (low, high))
    ks = np.arange(max(start, 1), min(stop + 2, first + count))
    with np.errstate(under="ignore"):
        between = to_balls(np.dot(rows[:, ks - first], (_PEAK / np.sqrt(ks)).astype(REAL)))
    parts = zip(mixture(low, rows, first), mixture(high, rows, first), between)
    return [
        (early + late + middle + underflow() * count * (low < first + count)).upper() for early, late, middle in parts
    ]


def spread(mean: int) -> int:
    """A distance from a mean beyond which the weights are negligible."""
    return 17 * math.isqrt(mean) + 100


def at_least(count: int, x: arb) -> arb:
    """The Poisson probability of `count` or more."""
    length = spread(count)  # beyond so many terms, each is below a known share of the one before
    if x > count:
        first = max(count - length, 0)
        rest = (-x).exp() * x**first / arb.fac_ui(first) * first
        return 1 - mixture(x, np.ones((1, count - first), REAL), first)[0] - rest.union(0)
    last = count + length
    rest = (-x).exp() * x**last / arb.fac_ui(last) * last / (length - 1)
    return mixture(x, np.ones((1, length), REAL), count)[0] + rest.union(0)
