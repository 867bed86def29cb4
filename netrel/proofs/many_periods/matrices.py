"""Small helpers for matrices of intervals."""

import math
from collections.abc import Sequence

from flint import arb, arb_mat, fmpq, fmpq_mat


def sizes(matrix: arb_mat) -> list[arb]:
    """For each row, a bound on the sum of its entries' absolute values."""
    return [sum(map(abs, row), arb(0)).upper() for row in matrix.tolist()]


def norm(matrix: arb_mat) -> arb:
    """The greatest of those. That of a product is at most the product of its factors'."""
    return max(sizes(matrix))


def picked(matrix: arb_mat, rows: Sequence[int], columns: Sequence[int]) -> arb_mat:
    return arb_mat([[matrix[i, j] for j in columns] for i in rows])


def ones(size: int) -> arb_mat:
    return arb_mat(size, 1, [1] * size)


def to_bernstein(degree: int) -> arb_mat:
    """It takes a polynomial's coefficients to its Bernstein coefficients, between which it stays from 0 to 1."""
    shares = [[fmpq(math.comb(i, k), math.comb(degree, k)) for k in range(degree + 1)] for i in range(degree + 1)]
    return arb_mat(fmpq_mat(shares))
