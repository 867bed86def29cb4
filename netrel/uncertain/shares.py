"""Each input's first-order share of a figure's variance: Var(E[figure | input]) / Var(figure). That is Sobol's index.

The draws are put into narrow bins of the input's normal score. Only sums are kept, so the memory does not grow with the
draws. The standard errors are by the jackknife, over the scramblings.
"""

from collections.abc import Callable, Iterable
from statistics import NormalDist

import numpy as np

from netrel.numerics.logs import Array, Pair
from netrel.uncertain.domain import LAST_SCORE
from netrel.uncertain.sampling import REPLICATES

_FEWEST_IN_A_TAIL, _NARROWEST, _DRAWS_IN_A_BIN = 5, 1 / 8, 15
_MOST_WITH_FINE_BINS = 500  # inputs; a figure in a far tail is steep across a bin


def _with_errors(shares: Callable[[Array], Array]) -> Pair:
    """`shares` finds them from the scramblings with some numbers."""
    every = np.arange(REPLICATES)
    with np.errstate(all="ignore"):
        without = np.array([shares(np.delete(every, i)) for i in every])
        return shares(every).clip(0, 1), without.std(axis=0) * (REPLICATES - 1) ** 0.5


def _bins(z: Array, last: float, width: float) -> Array:
    return ((np.clip(z, -last, last) + last) / width).astype(np.intp)


def _scatter(count: Array, total: Array, squares: Array) -> Array:
    """The sum of squares about the mean, made unbiased."""
    return np.where(count > 1, (squares - total * total / count) * count / (count - 1), 0)


class Shares:
    """From plain draws. An input's share is what is not left as variance within its bins."""

    def __init__(self, draws: int, inputs: int) -> None:
        self.last = NormalDist().inv_cdf(1 - _FEWEST_IN_A_TAIL / draws)
        self.width = max(_NARROWEST, 2.5 * _DRAWS_IN_A_BIN / draws)
        self.bins = int(2 * self.last / self.width) + 3
        self.sums = np.zeros((3, inputs, REPLICATES * self.bins))

    def add(self, scores: Iterable[Array], figures: Array, replicates: Array) -> None:
        """`scores` has a row for each input."""
        offsets, terms = replicates * self.bins, (None, figures, figures * figures)
        for sums, z in zip(self.sums.transpose(1, 0, 2), scores):
            cells = _bins(z, self.last, self.width) + offsets
            for row, own in zip(sums, terms):
                row += np.bincount(cells, own, len(row))

    def _shares(self, replicates: Array) -> Array:
        sums = self.sums.reshape(3, -1, REPLICATES, self.bins)[:, :, replicates].sum(axis=2)
        whole = _scatter(*sums.sum(axis=2))
        return np.where(whole > 0, 1 - _scatter(*sums).sum(axis=1) / whole, 0)

    def with_errors(self) -> Pair:
        return _with_errors(self._shares)


def _square_of_the_mean(each: Array) -> Array:
    """From the products of unlike scramblings, along the first axis. Those are independent, so it has no bias."""
    return (each.sum(axis=0) ** 2 - (each * each).sum(axis=0)) / (len(each) * (len(each) - 1))


class WeightedShares:
    """From weighted draws. An input's share is the variance among its bins, whose true probabilities are known.

    `ends` has the lowest and the highest score of each input.
    """

    def __init__(self, ends: Array) -> None:
        from scipy.special import ndtr

        self.width = _NARROWEST / 4 if len(ends) <= _MOST_WITH_FINE_BINS else _NARROWEST
        edges = np.clip(np.arange(-LAST_SCORE, LAST_SCORE + 1.5 * self.width, self.width), ends[:, :1], ends[:, 1:])
        self.chances = np.diff(ndtr(edges)) / np.diff(ndtr(ends))
        self.totals = np.zeros((REPLICATES, *self.chances.shape))
        self.counts, self.squares = np.zeros((2, REPLICATES))

    def add(self, scores: Iterable[Array], figures: Array, replicates: Array, weights: Array) -> None:
        """The weights have a sum of about 1 for each draw that is in `counts`."""
        weighted, bins = figures * weights, self.chances.shape[1]
        self.squares += np.bincount(replicates, weighted * figures, REPLICATES)
        for totals, z in zip(self.totals.transpose(1, 0, 2), scores):
            cells = _bins(z, LAST_SCORE, self.width) + replicates * bins
            totals += np.bincount(cells, weighted, totals.size).reshape(totals.shape)

    def _shares(self, replicates: Array) -> Array:
        totals = self.totals[replicates] / self.counts[replicates, None, None]
        among = np.where(self.chances > 0, _square_of_the_mean(totals) / self.chances, 0).sum(axis=1)
        mean_squared = _square_of_the_mean(totals.sum(axis=2))
        whole = (self.squares / self.counts)[replicates].mean() - mean_squared
        return np.where(whole > 0, (among - mean_squared) / whole, 0)

    def with_errors(self) -> Pair:
        return _with_errors(self._shares)
