"""How a design's figure, or the lead of one design over another, depends on each input."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrel.laws.inference.inputs import Z95
from netrel.numerics.logs import Array
from netrel.uncertain.break_even import lead
from netrel.uncertain.figures import chance_of
from netrel.uncertain.models import Model
from netrel.uncertain.responses import Setting
from netrel.uncertain.shares import Shares, WeightedShares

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
        self.shares = Shares(setting.draws, len(self.inputs))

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

    def effects(self, sums: WeightedShares | None = None) -> list[Effect]:
        """The largest share first. `sums` may replace those of the plain draws."""
        shares, errors = (sums or self.shares).with_errors()
        if len(self.inputs) == 1 and shares[0]:
            shares, errors = np.ones(1), np.zeros(1)
        figures = zip(self.inputs, map(Estimate, shares.tolist(), errors.tolist()), map(tuple, self.ends.tolist()))
        return sorted(itertools.starmap(Effect, figures), key=lambda effect: -effect.share.value)
