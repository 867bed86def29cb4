"""The mean and the variance of a figure that spans powers of ten, by importance sampling.

They lie in a far tail, which few draws reach; or in several, of which some hardly show at the point values. So a search
finds the peaks of the figure squared times the density of the scores, as the first-order reliability method finds its
design points. The variance lies about those, and the mean about halfway to them. Some draws are moved to each such
place, and are weighted to undo that.
"""

import math

import numpy as np

from netrel.numerics.logs import Array
from netrel.running import check_time
from netrel.uncertain.domain import LAST_SCORE
from netrel.uncertain.figures import Method, chance_of
from netrel.uncertain.outcomes import Estimate, Outcome
from netrel.uncertain.sampling import REPLICATES
from netrel.uncertain.shares import WeightedShares

_PROBES = np.array([-6.0, -4, -2, 2, 4, 6])  # scores at which each input is tried alone
_MOST_SEARCHED, _MOST_STARTS, _CLIMBS, _STEP, _CORNER = 200, 4, 6, 0.05, 3.0
_STRIDES = np.array([0, 0.1, 0.25, 0.5, 1])  # of the way to where a peak would be, were the figure lognormal
_MOST_PEAKS, _MOST_SPLIT, _NEGLIGIBLE = 3, 3, 14  # the last is the logarithm of a peak's height, below the highest
_FAR, _APART = 1.6, 1.0  # distances: of a peak that plain draws cover badly, and between two moves
_FEWEST_MOVED, _SHARE_MOVED, _FEWEST_IN_A_MOVE = 16_384, 1 / 4, 2048
_CELLS = 2**20  # places times variables, in one call of a model
_AGREEMENT = 0.2  # relative, of a polynomial and the design itself


class _Search:
    """A place has a score for each of the `chosen` inputs, which are those that seem to matter most."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.domain = outcome, outcome.setting.domain
        self.chosen = np.argsort(-np.abs(np.nan_to_num(np.diff(outcome.ends)[:, 0])), kind="stable")[:_MOST_SEARCHED]

    def scores(self, places: Array) -> Array:
        """Of every variable, with a column for each place."""
        z = np.zeros((len(self.domain.low), len(places)))
        for at, own in zip(self.chosen, places.T):
            z[self.outcome.rows[at]] = self.outcome.directions[at][:, None] * own
        return self.domain.clipped(z)

    def _log_figures(self, places: Array) -> Array:
        """The last axis of `places` is the inputs."""
        listed, found = places.reshape(-1, places.shape[-1]), []
        for some in np.array_split(listed, 1 + len(listed) * len(self.domain.low) // _CELLS):
            check_time()
            found.append(self.outcome.models[0](self.outcome.study.values_at(self.scores(some))))
        return np.log(np.fmax(chance_of(np.concatenate(found)), 1e-300)).reshape(places.shape[:-1])

    def _heights(self, places: Array) -> Array:
        return 2 * self._log_figures(places) - (places * places).sum(axis=-1) / 2

    def _starts(self) -> Array:
        """The middle; all inputs far on their bad sides; and the probes that add most to the variance."""
        alone = np.eye(len(self.chosen))[:, None] * _PROBES[:, None]
        middle, logs = self._log_figures(0 * alone[0, :1]), self._log_figures(alone)
        adds = 2 * np.log(np.fmax(np.exp(logs) - np.exp(middle), 1e-300)) - _PROBES**2 / 2
        best = np.argsort(-adds.max(axis=1), kind="stable")[:_MOST_STARTS]
        corner = _CORNER * np.sign(logs[:, -1] - logs[:, 0])
        return np.vstack([0 * corner, corner, alone[best, adds[best].argmax(axis=1)]])

    def _climbed(self, places: Array) -> tuple[Array, Array]:
        """One step up the slope from each, and the heights there."""
        nudges = np.where(places > 0, -_STEP, _STEP)  # inward, since a place may be at the edge
        nudged = places[:, None] + nudges[:, None] * np.eye(places.shape[1] + 1, places.shape[1], -1)
        logs = self._log_figures(nudged)
        goals = np.clip(2 * (logs[:, 1:] - logs[:, :1]) / nudges, -LAST_SCORE, LAST_SCORE)
        heights = self._heights(tried := places[:, None] + _STRIDES[:, None] * (goals - places)[:, None])
        return tried[np.arange(len(places)), heights.argmax(axis=1)], heights.max(axis=1)

    def peaks(self) -> Array:
        """The highest first."""
        places = self._starts()
        for _ in range(_CLIMBS):
            places, heights = self._climbed(_distinct(places, _APART / 2))
            places, heights = places[order := np.argsort(-heights, kind="stable")], heights[order]
        return _distinct(places[heights > heights[0] - _NEGLIGIBLE], _APART)[:_MOST_PEAKS]


def _distinct(places: Array, apart: float) -> Array:
    kept: list[Array] = []
    for place in places:
        if all(np.linalg.norm(place - other) >= apart for other in kept):
            kept.append(place)
    return np.array(kept)


def _moves(peaks: Array) -> Array:
    """None first. An input's own share of the variance lies where it is at a peak, and the others are halfway."""
    leading = np.argsort(-np.abs(peaks[0]), kind="stable")[:_MOST_SPLIT]
    split = peaks[0] / 2 * (1 + np.eye(peaks.shape[1])[leading])
    return _distinct(np.vstack([0 * peaks[0], peaks, peaks / 2, split]), _APART * _FAR / 2)


class FarTail:
    """The moved draws of one design. `moves` has a column of scores for each move, of which the first is none."""

    def __init__(self, outcome: Outcome, moves: Array) -> None:
        self.outcome, self.moves, self.domain = outcome, moves, outcome.setting.domain
        draws, model = outcome.setting.draws, outcome.models[0]
        each = max(_FEWEST_MOVED, int(draws * _SHARE_MOVED)) // max(moves.shape[1] - 1, 1)
        self.left, self.sums = min(draws, max(each, _FEWEST_IN_A_MOVE)), np.zeros(REPLICATES)
        whole = -LAST_SCORE, LAST_SCORE
        ends = [(self.domain.low[x[0]], self.domain.high[x[0]]) if len(x) == 1 else whole for x in outcome.rows]
        self.shares, values = WeightedShares(np.array(ends)), outcome.study.values_at(moves)
        agree = np.isclose(chance_of(model(values)), chance_of(model.carefully(values)), _AGREEMENT, 0)
        self.is_checked = model.method is not Method.SIMULATED and bool(agree.all())

    @staticmethod
    def of(outcome: Outcome) -> "FarTail | None":
        """None if the plain draws will do."""
        if not outcome.inputs or outcome.models[0].point >= 0:
            return None
        if np.linalg.norm(peaks := (search := _Search(outcome)).peaks(), axis=1).max() < _FAR:
            return None
        return FarTail(outcome, search.scores(_moves(peaks)))

    def _is_drawn(self, z: Array) -> Array:
        return np.all((self.domain.low[:, None] <= z) & (z <= self.domain.high[:, None]), axis=0)

    def _weights(self, z: Array) -> Array:
        """The true density, over the sum of those that are drawn from."""
        ratios = (np.exp(move @ z - move @ move / 2) * self._is_drawn(z - move[:, None]) for move in self.moves.T)
        return 1 / sum(ratios, np.zeros(z.shape[1]))

    def add(self, z: Array, unmoved: Array) -> None:
        """`unmoved` are the design's log hazards at z."""
        z, outcome = z[:, : self.left], self.outcome
        self.left, replicates = self.left - z.shape[1], np.arange(z.shape[1]) % REPLICATES
        self.shares.counts += np.bincount(replicates, minlength=REPLICATES)
        for move in self.moves.T if z.size else ():
            kept = self._is_drawn(moved := z + move[:, None])
            moved = moved[:, kept]
            found = outcome.models[0](outcome.study.values_at(moved)) if move.any() else unmoved[: len(kept)][kept]
            weights = self._weights(moved)
            self.shares.add(outcome.scores(moved), outcome.varying(found[None]), replicates[kept], weights)
            self.sums += np.bincount(replicates[kept], weights * chance_of(found), REPLICATES)

    def mean(self) -> Estimate:
        counts = self.shares.counts
        error = float(np.std(self.sums / counts, ddof=1)) / math.sqrt(REPLICATES)
        return Estimate(float(self.sums.sum() / counts.sum()), error)
