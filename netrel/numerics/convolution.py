"""The convolution of two positive functions of time, in logarithms, so that it keeps its digits however small it is."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from netrel.numerics.logs import Array
from netrel.numerics.quadrature import log_integrals

_STEPS = np.array([0, 3, 12, 60, 680.0])  # the edges of the first panels, in log distance from an end


class Piecewise(NamedTuple):
    """The logarithm of a function that is smooth between its corners. The first corner is 0."""

    log: Callable[[Array], Array]
    corners: Sequence[float]


def log_convolution(first: Piecewise, second: Piecewise, t: Array, kept: float = 0.0) -> Array:
    """log ∫ first(u) second(t − (1 − kept) u) du, over u from 0 to t.

    It is cut at each corner, and each half of a piece is taken from its end, where either function may be infinite.
    """
    cuts = [np.full_like(t, corner) for corner in first.corners] + [t]
    cuts += [(t - corner) / (1 - kept) for corner in second.corners[1:] if kept < 1]
    points = np.sort(np.clip(cuts, 0, t), axis=0)
    piece, owner = np.nonzero(np.diff(points, axis=0) > 0)
    anchor = np.r_[points[piece, owner], points[piece + 1, owner]]
    reach = np.r_[half := (points[piece + 1, owner] - points[piece, owner]) / 2, -half]
    owner = np.tile(owner, 2)
    at_anchor = (t[owner] - anchor) + kept * anchor  # the second's argument, with no rounding where the anchor is t

    def log_f(y: Array, which: Array) -> Array:
        step = reach[which, None] * np.exp(-y)
        return (
            first.log(anchor[which, None] + step)
            + second.log(at_anchor[which, None] - (1 - kept) * step)
            + np.log(np.abs(step))
        )

    halves = np.repeat(np.arange(len(owner)), len(_STEPS) - 1)
    found = log_integrals(
        log_f, np.tile(_STEPS[:-1], len(owner)), np.tile(_STEPS[1:], len(owner)), halves, 1e-11, 120, group=owner
    )
    return np.r_[found.value, np.full(len(t) - len(found.value), -np.inf)]
