"""Drawing the inputs, and keeping what the draws show of each design and of each pair."""

import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from netrel.numerics.logs import Array
from netrel.running import OutOfTime, check_time, progress
from netrel.uncertain import sampling
from netrel.uncertain.break_even import TIE, doubt, lead
from netrel.uncertain.far_tails import FarTail
from netrel.uncertain.figures import Method, chance_of
from netrel.uncertain.models import Model
from netrel.uncertain.outcomes import Effect, Estimate, Outcome
from netrel.uncertain.responses import Setting
from netrel.uncertain.sampling import REPLICATES

_MOST_PAIRS_WITH_DRIVERS = 15
_CLOSE_CALLS, _FEW_CLOSE_CALLS = 200, 1e-3  # so many are solved with care, if they are more than this share


class Draws:
    """`found` has the log hazard of each design and draw. Draws that some design has no figure for are `lost`."""

    def __init__(self, setting: Setting, models: list[Model], seed: int) -> None:
        self.models, self.pairs = models, list(itertools.combinations(range(len(models)), 2))
        groups = [(i,) for i in range(len(models))] + self.pairs * (len(self.pairs) <= _MOST_PAIRS_WITH_DRIVERS)
        self.outcomes = {group: Outcome(setting, [models[i] for i in group]) for group in groups}
        self._close_calls: dict[tuple[int, int], list[Array]] = {pair: [] for pair in self.pairs}
        is_slow = any(model.response.is_slow for model in models)
        self._tails = {i: tail for i in range(len(models)) if not is_slow and (tail := FarTail.of(self.outcomes[i,]))}
        found, done = np.empty((len(models), setting.draws)), 0
        with suppress(OutOfTime):
            for z in sampling.rounds(setting.domain, setting.draws, seed, is_slow):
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
            scores = outcome.scores(z if len(kept) == z.shape[1] else z[:, kept])
            outcome.shares.add(scores, outcome.varying(found[list(group)][:, kept]), kept % REPLICATES)
        for i, tail in self._tails.items():
            tail.add(z, found[i])
        for (i, j), calls in self._close_calls.items():
            close = np.flatnonzero(np.abs(lead(found[i], found[j])) <= doubt(self.models[i], self.models[j]))
            calls += list(values[:, close[: _CLOSE_CALLS - len(calls)]].T)
        return found

    def _estimate(self, statistic: Callable[[Array], Any], values: Array) -> Estimate:
        each = [statistic(values[self._replicates == i]) for i in range(REPLICATES)]
        return Estimate(float(statistic(values)), float(np.std(each, ddof=1) / REPLICATES**0.5))

    def _plain_mean(self, design: int) -> Estimate:
        """No scatter shows the part of a long tail that no draw has reached. The highest draws tell its size."""
        chances = chance_of(self.found[design])
        value, error = self._estimate(lambda x: x[0] + (x - x[0]).mean(), chances)
        highest = np.sort(np.partition(chances, -(count := min(len(chances), 50)))[-count:])
        return Estimate(value, math.hypot(error, 2 * (highest[-5:].mean() - highest[0]) / len(chances)))

    def _far_tail(self, design: int) -> FarTail | None:
        """Unless a polynomial may have gone astray out there, and its mean is far from that of the plain draws."""
        if (tail := self._tails.get(design)) is None:
            return None
        ours, plain = tail.mean(), self._plain_mean(design)
        allowed = math.inf if tail.is_checked else 12 * plain.error + 4 * ours.error
        return tail if abs(ours.value - plain.value) <= allowed else None

    def _mean(self, design: int) -> Estimate:
        """The plain draws are more, and so may be closer; unless they have missed a tail."""
        plain = self._plain_mean(design)
        if (tail := self._far_tail(design)) is None:
            return plain
        moved = tail.mean()
        return plain if 2 * plain.error < moved.error and abs(plain.value - moved.value) < 2 * moved.error else moved

    def effects(self, group: tuple[int, ...]) -> list[Effect]:
        """Of the inputs on a design, or on a pair."""
        if group not in self.outcomes:
            return []
        tail = self._far_tail(group[0]) if len(group) == 1 else None
        return self.outcomes[group].effects(tail.shares if tail else None)

    def spread(self, design: int) -> dict[str, Estimate]:
        chances = chance_of(self.found[design])
        percentiles = {
            f"p{level:02}": self._estimate(partial(np.quantile, q=level / 100, method="hazen"), chances)
            for level in (5, 50, 95)
        }
        return {"mean": self._mean(design), **percentiles}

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
