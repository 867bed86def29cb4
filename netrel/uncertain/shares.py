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


def _shares(count: Array, total: Array, squares: Array) -> Array:
    """From the sums of each input and bin."""

    def scatter(n: Array, s: Array, q: Array) -> Array:
        return np.where(n > 1, (q - s * s / n) * n / (n - 1), 0)

    with np.errstate(all="ignore"):
        whole = scatter(*(sums.sum(axis=1) for sums in (count, total, squares)))
        return np.where(whole > 0, 1 - scatter(count, total, squares).sum(axis=1) / whole, 0)


class Shares:
    def __init__(self, inputs: int, draws: int) -> None:
        self.last = NormalDist().inv_cdf(1 - _FEWEST_IN_A_TAIL / draws)
        self.width = max(_NARROWEST, 2.5 * _DRAWS_IN_A_BIN / draws)
        self.bins = int(2 * self.last / self.width) + 3
        self.sums = np.zeros((3, inputs, REPLICATES * self.bins))

    def add(self, scores: Iterable[Array], figures: Array, replicates: Array) -> None:
        """`scores` has a row for each input."""
        offsets, squares = replicates * self.bins, figures**2
        for sums, z in zip(self.sums.transpose(1, 0, 2), scores):
            cells = np.clip((z + self.last) / self.width + 1, 0, self.bins - 1).astype(np.intp) + offsets
            for row, weights in zip(sums, (None, figures, squares)):
                row += np.bincount(cells, weights, len(row))

    def with_errors(self) -> tuple[Array, Array]:
        """The standard errors are by the jackknife, over the scramblings."""
        sums = self.sums.reshape(3, -1, REPLICATES, self.bins)
        whole = sums.sum(axis=2)
        without = np.array([_shares(*(whole - sums[:, :, i])) for i in range(REPLICATES)])
        return _shares(*whole).clip(0, 1), without.std(axis=0) * (REPLICATES - 1) ** 0.5
