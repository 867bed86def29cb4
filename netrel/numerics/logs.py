"""Probabilities as logarithms, so that neither tail loses digits or underflows.

A pair `(log x, log (1 − x))` stands for one probability. Callers silence NumPy's
warnings: infinities are ordinary values here.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Pair = tuple[Array, Array]

LOG_HALF = math.log(0.5)
TINY = 1e-200  # below this, 1 − Π(1 − x) is Σx to every digit


def log_of(number: Fraction) -> float:
    top, bottom = number.numerator, number.denominator  # whole numbers are many times quicker than fractions
    if top == 0:
        return -math.inf
    if bottom < 2 * top < 4 * bottom:
        return math.log1p((top - bottom) / bottom)
    if abs(top.bit_length() - bottom.bit_length()) < 990:
        return math.log(top / bottom)
    return math.log(top) - math.log(bottom)


def complement(log_x: Array) -> Array:
    """log(1 − x), to full relative precision at both ends."""
    rest = np.expm1(log_x)
    result = np.log(-rest)
    if not log_x.min(initial=0) > -1:
        # Add back what rounding dropped from `rest`; it is the whole answer once x is below 1e-16.
        rest += 1
        rest -= np.exp(log_x)
        result += rest
    return result


def tidy(log_x: Array, log_rest: Array) -> Pair:
    """Make log S and log F consistent, so that S + F = 1.

    The smaller probability has full relative precision, so the larger is recomputed from it.
    """
    first = log_x < log_rest
    small = np.minimum(log_x, log_rest)
    large = np.log1p(-np.exp(small))
    return np.where(first, small, large), np.where(first, large, small)


def log_sum(terms: Array) -> Array:
    """log Σ exp, down the first axis."""
    top = terms.max(axis=0)
    top = np.where(np.isfinite(top), top, 0)
    return top + np.log(np.exp(terms - top).sum(axis=0))


def times(n: Any, log_x: Array) -> Array:
    """log xⁿ, with 0⁰ = 1."""
    return np.where(n == 0, 0.0, n * log_x)


def power(n: Any, log_x: Array, log_rest: Array) -> Pair:
    """log xⁿ and log(1 − xⁿ), from log x and log(1 − x)."""
    total = n * log_x
    tiny, first_order = np.maximum(total, log_x) > -TINY, np.log(n) + log_rest
    return np.where(tiny, -np.exp(first_order), total), np.where(tiny, first_order, complement(total))


def leave_one_out(terms: Array) -> Array:
    """For each row, the sum of the others, without subtracting."""
    result = np.zeros_like(terms)
    result[1:] = np.cumsum(terms[:-1], axis=0)
    result[:-1] += np.cumsum(terms[:0:-1], axis=0)[::-1]
    return result
