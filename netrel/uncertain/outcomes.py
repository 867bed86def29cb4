"""How a design's figure, or the lead of one design over another, depends on each input.

A figure that spans powers of ten has its mean and its variance in a far tail, which few draws reach. So those two are
found by importance sampling. Some draws are moved once and twice along the slope of the figure's logarithm, which is
where the mean and the variance lie, and are weighted to undo that.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrel.laws.inference.inputs import Z95
from netrel.numerics.logs import Array
from netrel.uncertain.break_even import lead
from netrel.uncertain.figures import chance_of
from netrel.uncertain.models import Model
from netrel.uncertain.responses import Setting
from netrel.uncertain.sampling import REPLICATES
from netrel.uncertain.shares import Shares

_STEEP, _LONGEST_MOVE = 0.8, 2.5  # lengths of that slope, which is the figure's σ if it is lognormal
_FEWEST_MOVED, _SHARE_MOVED = 8192, 1 / 8
_AT_ONCE = 256


class Estimate(NamedTuple):
    value: float
    error: float  # standard


class Effect(NamedTuple):
    """Of one input. `ends` are the figure with it at its 5th and 95th percentiles, and the others at their points."""

    input: str
    share: Estimate
    ends: tuple[float, float]


class Outcome:
    """With one model it is that design's figure, and with two the logarithm of their ratio."""

    def __init__(self, setting: Setting, models: Sequence[Model]) -> None:
        self.setting, self.study, self.models = setting, setting.study, models
        self.inputs = [name for name in self.study.inputs if any(name in model.inputs for model in models)]
        self.rows = [self.study.rows[name] for name in self.inputs]
        self.directions = list(map(self._steepest, self.rows))
        moves = [(rows, side * step) for rows, step in zip(self.rows, self.directions) for side in (-Z95, Z95)]
        found = (self._at(moves[start : start + _AT_ONCE]) for start in range(0, len(moves), _AT_ONCE))
        self.ends = chance_of(np.concatenate([np.empty(0), *found])).reshape(-1, 2)
        self.shares = Shares(setting.draws, np.zeros(len(self.inputs)))

    def _at(self, moves: list[tuple[list[int], Array]]) -> Array:
        """With some variables at some scores in each case, and the others at their points."""
        values = np.repeat(self.study.point[:, None], len(moves), axis=1)
        for column, (rows, scores) in zip(values.T, moves):
            within = np.clip(scores, self.setting.domain.low[rows], self.setting.domain.high[rows])
            column[rows] = [self.study.beliefs[row].at_scores(z) for row, z in zip(rows, within)]
        found = [model(values) for model in self.models]
        return found[0] if len(found) == 1 else lead(*found)

    def _steepest(self, rows: list[int]) -> Array:
        """A fitted law has two variables. The direction in which the outcome rises fastest stands for both."""
        if len(rows) == 1:
            return np.ones(1)
        above, below = self._at([(rows, step) for step in (*np.eye(2), *-np.eye(2))]).reshape(2, 2)
        slopes = np.nan_to_num(lead(below, above), posinf=1, neginf=-1)
        return slopes / np.hypot(*slopes) if slopes.any() else np.array([0.0, 1.0])

    def varying(self, found: Array) -> Array:
        """What the variance is taken of, from the log hazards of its designs. It is about 1 in size, or less."""
        if len(self.models) == 2:
            return np.clip(lead(*found), -50, 50)
        if (point := self.models[0].point) < 0:
            return chance_of(found[0]) / (chance_of(np.array(point)) or 1) - 1
        with np.errstate(over="ignore"):
            return np.exp(-np.exp(found[0]))

    def scores(self, z: Array) -> list[Array]:
        """Of each input."""
        return [z[rows[0]] if len(rows) == 1 else step @ z[rows] for rows, step in zip(self.rows, self.directions)]

    def effects(self, sums: Shares | None = None) -> list[Effect]:
        """The largest share first. `sums` may replace those of the plain draws."""
        shares, errors = (sums or self.shares).with_errors()
        if len(self.inputs) == 1 and shares[0]:
            shares, errors = np.ones(1), np.zeros(1)
        figures = zip(self.inputs, map(Estimate, shares.tolist(), errors.tolist()), map(tuple, self.ends.tolist()))
        return sorted(itertools.starmap(Effect, figures), key=lambda effect: -effect.share.value)


class FarTail:
    """The moved draws of one design. `slopes` has the move of each of its inputs."""

    def __init__(self, outcome: Outcome, slopes: Array) -> None:
        self.outcome, self.move = outcome, np.zeros(len(outcome.study.point))
        for rows, step, slope in zip(outcome.rows, outcome.directions, slopes):
            self.move[rows] = slope * step
        draws = outcome.setting.draws
        self.left = min(draws, max(_FEWEST_MOVED, int(draws * _SHARE_MOVED)))
        self.shares, self.sums = Shares(self.left, 2 * slopes), np.zeros((2, REPLICATES))

    @staticmethod
    def of(outcome: Outcome) -> "FarTail | None":
        """None if the plain draws will do."""
        with np.errstate(all="ignore"):
            slopes = np.nan_to_num(np.diff(np.log(outcome.ends))[:, 0] / (2 * Z95), posinf=0, neginf=0)
        length = float(np.linalg.norm(slopes))
        return FarTail(outcome, slopes * min(1, _LONGEST_MOVE / length)) if length > _STEEP else None

    def _is_drawn(self, z: Array) -> Array:
        domain = self.outcome.setting.domain
        return np.all((domain.low[:, None] <= z) & (z <= domain.high[:, None]), axis=0)

    def add(self, z: Array, unmoved: Array) -> None:
        """`unmoved` are the design's log hazards at z. Each weight is the true density over the sum of three."""
        z, move, outcome = z[:, : self.left], self.move[:, None], self.outcome
        self.left, replicates = self.left - z.shape[1], np.arange(z.shape[1]) % REPLICATES
        self.sums[0] += np.bincount(replicates, minlength=REPLICATES)
        for times in range(3 if z.size else 0):
            kept = self._is_drawn(moved := z + times * move)
            moved, along = moved[:, kept], self.move @ moved[:, kept]
            ratios = (
                np.exp(k * along - k * k * self.move @ self.move / 2) * self._is_drawn(moved - k * move) for k in (1, 2)
            )
            weights = 1 / sum(ratios, np.ones(len(along)))
            found = outcome.models[0](outcome.study.values_at(moved)) if times else unmoved[: len(kept)][kept]
            self.shares.add(outcome.scores(moved), outcome.varying(found[None]), replicates[kept], weights)
            self.sums[1] += np.bincount(replicates[kept], weights * chance_of(found), REPLICATES)

    def mean(self) -> Estimate:
        counts, totals = self.sums
        return Estimate(
            float(totals.sum() / counts.sum()), float(np.std(totals / counts, ddof=1)) / math.sqrt(REPLICATES)
        )
