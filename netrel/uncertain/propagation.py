"""Drawing the inputs, and keeping what the draws show of each design and of each pair."""

import itertools
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from netrel.laws.inference.inputs import Z95
from netrel.numerics.logs import Array
from netrel.running import OutOfTime, check_time, progress
from netrel.uncertain import sampling
from netrel.uncertain.break_even import TIE, doubt, lead
from netrel.uncertain.figures import Method, chance_of
from netrel.uncertain.models import Model
from netrel.uncertain.responses import Setting
from netrel.uncertain.sampling import REPLICATES
from netrel.uncertain.shares import Shares

_MOST_PAIRS_WITH_DRIVERS = 15
_CLOSE_CALLS, _FEW_CLOSE_CALLS = 200, 1e-3  # so many are solved with care, if they are more than this share


class Estimate(NamedTuple):
    value: float
    error: float  # standard


class Effect(NamedTuple):
    """Of one input. `ends` are the figure with it at its 5th and 95th percentiles, and the others at their points."""

    input: str
    share: Estimate
    ends: tuple[float, float]


class Outcome:
    """A design's figure, or the lead of one design over another, and how it depends on each input."""

    def __init__(self, setting: Setting, models: Sequence[Model]) -> None:
        self.setting, self.study, self.models = setting, setting.study, models
        self.inputs = [name for name in self.study.inputs if any(name in model.inputs for model in models)]
        self.directions = [self._steepest(self.study.rows[name]) for name in self.inputs]
        self.shares = Shares(len(self.inputs), setting.draws)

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

    def _varying(self, found: Array) -> Array:
        """What the variance is taken of: the figure itself, near 1 in size; or for a pair, the log of their ratio."""
        if len(self.models) == 2:
            return np.clip(lead(*found), -50, 50)
        point = self.models[0].point
        return chance_of(found[0]) / (chance_of(np.array(point)) or 1) - 1 if point < 0 else np.exp(-np.exp(found[0]))

    def add(self, z: Array, found: Array, replicates: Array) -> None:
        """`found` has the log hazards of its designs."""
        rows = (self.study.rows[name] for name in self.inputs)
        scores = [z[own[0]] if len(own) == 1 else step @ z[own] for own, step in zip(rows, self.directions)]
        with np.errstate(over="ignore"):
            self.shares.add(scores, self._varying(found), replicates)

    def effects(self) -> list[Effect]:
        """The largest share first."""
        shares, errors = self.shares.with_errors()
        if len(self.inputs) == 1 and shares[0]:
            shares, errors = np.ones(1), np.zeros(1)
        moves = [
            (self.study.rows[x], side * step) for x, step in zip(self.inputs, self.directions) for side in (-Z95, Z95)
        ]
        ends = [
            x for start in range(0, len(moves), 256) for x in chance_of(self._at(moves[start : start + 256])).tolist()
        ]
        figures = zip(self.inputs, map(Estimate, shares.tolist(), errors.tolist()), zip(ends[::2], ends[1::2]))
        return sorted(itertools.starmap(Effect, figures), key=lambda effect: -effect.share.value)


class Draws:
    """`found` has the log hazard of each design and draw. Draws that some design has no figure for are `lost`."""

    def __init__(self, setting: Setting, models: list[Model], seed: int) -> None:
        self.models, self.pairs = models, list(itertools.combinations(range(len(models)), 2))
        groups = [(i,) for i in range(len(models))] + self.pairs * (len(self.pairs) <= _MOST_PAIRS_WITH_DRIVERS)
        self.outcomes = {group: Outcome(setting, [models[i] for i in group]) for group in groups}
        self._close_calls: dict[tuple[int, int], list[Array]] = {pair: [] for pair in self.pairs}
        found, done = np.empty((len(models), setting.draws)), 0
        with suppress(OutOfTime):
            for z in sampling.rounds(setting.domain, setting.draws, seed, any(x.response.is_slow for x in models)):
                progress("Drawing", done, setting.draws)
                check_time()
                found[:, done : done + z.shape[1]] = self._add(z, setting.study.values_at(z))
                done += z.shape[1]
        kept = ~np.isnan(found[:, :done]).any(axis=0)
        self.count, self.lost = done, int(done - kept.sum())
        self.found = found[:, :done][:, kept] if self.lost else found[:, :done]
        self._replicates = (np.flatnonzero(kept) % REPLICATES).astype(np.int8)

    def _add(self, z: Array, values: Array) -> Array:
        found = np.array([model(values) for model in self.models])
        kept = np.flatnonzero(~np.isnan(found).any(axis=0))
        for group, outcome in self.outcomes.items():
            outcome.add(z if len(kept) == z.shape[1] else z[:, kept], found[list(group)][:, kept], kept % REPLICATES)
        for (i, j), calls in self._close_calls.items():
            close = np.flatnonzero(np.abs(lead(found[i], found[j])) <= doubt(self.models[i], self.models[j]))
            calls += list(values[:, close[: _CLOSE_CALLS - len(calls)]].T)
        return found

    def _estimate(self, statistic: Callable[[Array], Any], values: Array) -> Estimate:
        each = [statistic(values[self._replicates == i]) for i in range(REPLICATES)]
        return Estimate(float(statistic(values)), float(np.std(each, ddof=1) / REPLICATES**0.5))

    def spread(self, design: int) -> dict[str, Estimate]:
        chances = chance_of(self.found[design])
        percentiles = {
            f"p{level:02}": self._estimate(partial(np.quantile, q=level / 100, method="hazen"), chances)
            for level in (5, 50, 95)
        }
        return {"mean": self._estimate(lambda x: x[0] + (x - x[0]).mean(), chances), **percentiles}

    def chances_of_the_better(self, pair: tuple[int, int]) -> tuple[Estimate, Estimate]:
        """That the first is, and that the second is. Draws that are too close to call are judged by some of them."""
        first, second = (self.models[i] for i in pair)
        leads, margin = lead(*self.found[list(pair)]), doubt(first, second)
        is_close, is_noisy = np.abs(leads) <= margin, Method.SIMULATED in (first.method, second.method)
        if margin == TIE or is_close.mean() <= _FEW_CLOSE_CALLS or is_noisy:
            return self._estimate(np.mean, leads > TIE), self._estimate(np.mean, leads < -TIE)
        values = np.transpose(self._close_calls[pair])
        careful = lead(first.carefully(values), second.carefully(values))

        def chance(side: int) -> Estimate:
            has_won = side * careful > TIE
            value, error = self._estimate(np.mean, np.where(is_close, has_won.mean(), side * leads > 0))
            return Estimate(value, math.hypot(error, is_close.mean() * has_won.std() / math.sqrt(len(has_won))))

        return chance(1), chance(-1)

    def chance_of_the_best(self, design: int) -> float:
        """Designs that tie share a draw."""
        is_best = np.abs(lead(self.found.min(axis=0), self.found)) <= TIE
        return float((is_best[design] / is_best.sum(axis=0)).mean())
