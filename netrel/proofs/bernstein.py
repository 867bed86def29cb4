"""The sign of a polynomial on the unit cube, from its Bernstein coefficients.

For a reliability polynomial these are the survival signature (Coolen and Coolen-Maturi 2012). If they
all have one sign, so has the polynomial. If not, the cube is halved until they do.
"""

import itertools
import math
from collections import deque
from fractions import Fraction

import numpy as np
from flint import fmpq_mpoly

from netrel.evaluate.polynomials import MAX_COEFFICIENTS, bernstein_coefficients, shift_by_one
from netrel.numerics.logs import Array
from netrel.proofs.findings import Dominance, NoProof

_MAX_BOXES = 20_000


class BothSigns(Exception):
    """A factor is positive at one of these points and negative at the other."""

    def __init__(self, points: list[list[Fraction]]) -> None:
        self.points = points


def _tensor(polynomial: fmpq_mpoly) -> Array:
    return bernstein_coefficients(polynomial, [int(n) for n in polynomial.degrees()])


def _sign(tensor: Array) -> int:
    """The sign inside the box, or 0 if the coefficients do not show it."""
    return int(bool((tensor > 0).any())) - int(bool((tensor < 0).any()))


def _upper_half(tensor: Array, axis: int) -> Array:
    """The coefficients on the upper half of one side."""
    shape = [-1 if i == axis else 1 for i in range(tensor.ndim)]
    return shift_by_one(tensor, axis) * np.array([1 << j for j in range(tensor.shape[axis])], object).reshape(shape)


def _by_ordering(factor: fmpq_mpoly) -> int:
    """Split the cube by which variable is the largest, which no halving can do: designs often tie on a diagonal."""
    used = [i for i, n in enumerate(factor.degrees()) if n]
    if len(used) > 4 or (int(factor.total_degree()) + 1) ** len(used) > 100_000:
        return 0
    gens, found = factor.context().gens(), set()
    for order in itertools.permutations(used):
        nested = dict(zip(order, itertools.accumulate((gens[i] for i in order), lambda a, b: a * b)))
        found.add(_sign(_tensor(factor.compose(*(nested.get(i, r) for i, r in enumerate(gens))))))
        if 0 in found or len(found) > 1:
            return 0
    return found.pop()


def _by_halving(tensor: Array) -> int:
    """Halve the cube, a side at a time, until each box's coefficients have one sign (de Casteljau's algorithm)."""
    axes = [axis for axis, n in enumerate(tensor.shape) if n > 1]
    boxes = deque([(tensor, [(Fraction(0), Fraction(1))] * tensor.ndim, 0)])
    seen: dict[int, list[Fraction]] = {}
    for _ in range(_MAX_BOXES):
        if not boxes:
            return next(iter(seen))
        box, ranges, depth = boxes.popleft()
        if sign := _sign(box):
            # Off the centre, and differently on each axis, to stay clear of other factors' zeros.
            seen.setdefault(sign, [low + (high - low) * Fraction(29 + i, 128) for i, (low, high) in enumerate(ranges)])
            if len(seen) == 2:
                raise BothSigns(list(seen.values()))
            continue
        if len(boxes) * box.size > 5 * MAX_COEFFICIENTS:
            break
        axis = axes[depth % len(axes)]
        low, high = ranges[axis]
        halves = np.flip(_upper_half(np.flip(box, axis), axis), axis), _upper_half(box, axis)
        for half, ends in zip(halves, ((low, (low + high) / 2), ((low + high) / 2, high))):
            boxes.append((half, [*ranges[:axis], ends, *ranges[axis + 1 :]], depth + 1))
    raise NoProof("subdividing the survival signatures did not settle it")


def cube_sign(difference: fmpq_mpoly, subdivide: bool) -> Dominance:
    """One sign for a polynomial on the whole unit cube. Without one it raises `BothSigns` or `NoProof`."""
    if difference.is_zero():
        return Dominance(0, "identical survival signatures")
    if math.prod(int(n) + 1 for n in difference.degrees()) < 20_000 and (sign := _sign(_tensor(difference))):
        return Dominance(sign, "survival signatures")
    constant, factors = difference.factor() if len(difference) < 5000 else (1, [(difference, 1)])
    result = Dominance(1 if constant > 0 else -1, "Bernstein coefficients of the factored difference")
    for factor, multiplicity in factors:
        sign = _sign(tensor := _tensor(factor))
        result.strict &= sign != 0
        if multiplicity % 2:
            sign = sign or _by_ordering(factor)
            if not sign and not subdivide:
                raise NoProof("neither survival signature is everywhere the higher")
            result.sign *= sign or _by_halving(tensor)
    return result
