"""Chandrupatla's bracketing root finder, over arrays.

scipy has one, but importing it takes longer than a whole comparison, and it cannot start from infinite values.
"""

from collections.abc import Callable

import numpy as np

from netrel.numerics.logs import Array


def first_reached(
    f: Callable[[Array, Array], Array], low: Array, high: Array, f_low: Array, f_high: Array, tolerance: float = 1e-15
) -> Array:
    """For each bracket with f(low) < 0 ≤ f(high), the point where f reaches 0, within `tolerance` × max(1, |x|).

    `f(x, which)` is given the positions of the brackets that are still open.
    """
    result, which = np.array(high, float), np.arange(len(low))
    a, b, fa, fb = low, high, f_low, f_high  # `a` is always the latest point
    with np.errstate(all="ignore"):
        step = np.clip(np.nan_to_num(fa / (fa - fb), nan=0.5), 0.1, 0.9)
        for _ in range(300):
            if not which.size:
                break
            x = a + step * (b - a)
            fx = f(x, which)
            # Keep a bracket from a to b, and in c the point that it has just lost.
            same = (fx < 0) == (fa < 0)
            c, fc = np.where(same, a, b), np.where(same, fa, fb)
            a, b, fa, fb = x, np.where(same, b, a), fx, np.where(same, fb, fa)
            result[which] = np.where(fa < 0, b, a)
            margin = tolerance * np.maximum(1, np.abs(a)) / np.abs(b - a)
            # Step by inverse quadratic interpolation where the three points make that safe, and else by bisection.
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            curved = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
            step = np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi) & np.isfinite(curved), curved, 0.5)
            step, live = np.clip(step, margin, 1 - margin), margin < 0.5
            which, a, b, fa, fb, step = (values[live] for values in (which, a, b, fa, fb, step))
    return result
