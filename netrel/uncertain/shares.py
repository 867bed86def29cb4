"""Each input's first-order share of a figure's variance: Var(E[figure | input]) / Var(figure). That is Sobol's index.

The draws are put into narrow bins of the input's normal score. Its share is what is not left as variance within the
bins. Only sums are kept, so the memory does not grow with the draws.
"""

from collections.abc import Iterable
from statistics import NormalDist

import numpy as np

from netrel.numerics.logs import Array
from netrel.uncertain.sampling import REPLICATES

_FEWEST_IN_A_TAIL, _NARROWEST, _DRAWS_IN_A_BIN = 5, 1 / 8, 15


def _scatter(count: Array, weight: Array, total: Array, squares: Array) -> Array:
    """The weighted sum of squares about the mean, made unbiased."""
    return np.where(count > 1, (squares - total * total / weight) * count / (count - 1), 0)


def _shares(sums: Array) -> Array:
    """From the four sums of each input and bin."""
    with np.errstate(all="ignore"):
        whole = _scatter(*sums.sum(axis=2))
        return np.where(whole > 0, 1 - _scatter(*sums).sum(axis=1) / whole, 0)


class Shares:
    """`shifts` says how far the draws of each input may have been moved, for their weights to undo."""

    def __init__(self, draws: int, shifts: Array) -> None:
        self.lasts = NormalDist().inv_cdf(1 - _FEWEST_IN_A_TAIL / draws) + np.abs(shifts)
        self.width = max(_NARROWEST, 2.5 * _DRAWS_IN_A_BIN / draws)
        self.bins = int(2 * self.lasts.max(initial=0) / self.width) + 3
        self.sums = np.zeros((4, len(shifts), REPLICATES * self.bins))

    def add(self, scores: Iterable[Array], figures: Array, replicates: Array, weights: Array | None = None) -> None:
        """`scores` has a row for each input."""
        offsets, weighted = replicates * self.bins, figures if weights is None else figures * weights
        terms = None, weights, weighted, weighted * figures
        for sums, z, last in zip(self.sums.transpose(1, 0, 2), scores, self.lasts.tolist()):
            cells = ((np.clip(z, -last, last) + last) / self.width).astype(np.intp) + offsets
            for row, own in zip(sums, terms):
                row += np.bincount(cells, own, len(row))

    def with_errors(self) -> tuple[Array, Array]:
        """The standard errors are by the jackknife, over the scramblings."""
        sums = self.sums.reshape(4, -1, REPLICATES, self.bins)
        without = np.array([_shares(np.delete(sums, i, axis=2).sum(axis=2)) for i in range(REPLICATES)])
        return _shares(sums.sum(axis=2)).clip(0, 1), without.std(axis=0) * (REPLICATES - 1) ** 0.5
