"""A CTMC under periodic proof tests, whose states jump at each test."""

import numpy as np

from netrel.markov.ctmc import Readings
from netrel.markov.squaring import Repeated, Spread
from netrel.markov.state_space import Explored
from netrel.numerics.logs import Array

_LATE = 1e300  # periods


class UnderTests:
    """One period of the tests is one matrix, and its powers reach any time."""

    def __init__(self, explored: Explored) -> None:
        self.chain, flow = explored.chain, explored.chain.flow
        self.edges = np.array([0, *(instant for instant, _ in explored.tests)], float)
        self.so_far = [flow.unmoved()]  # from the start of a period to just after each test
        for gap, (_, targets) in zip(np.diff(self.edges), explored.tests):
            moved = flow.after(self.so_far[-1], np.full(len(targets), gap))
            self.so_far.append(moved._replace(shape=moved.shape @ np.eye(len(targets))[targets]))
        self.periods = Repeated(self.so_far[-1])

    def at(self, t: Array) -> Readings:
        """Go through the whole periods, then up to the last test, and then on from there."""
        period = self.edges[-1]
        periods = np.clip(np.ceil(t * (1 - 1e-15) / period) - 1, 0, 1e306)
        phase = np.clip(t - periods * period, 0, period)
        stage = np.clip(np.searchsorted(self.edges, phase - 1e-15 * t) - 1, 0, len(self.edges) - 2)
        return self._since(periods, stage, phase - self.edges[stage])

    def in_the_long_run(self, t: Array) -> Readings:
        """At these times of a late period."""
        phase = t - (np.ceil(t * (1 - 1e-15) / self.edges[-1]) - 1) * self.edges[-1]
        stage = np.clip(np.searchsorted(self.edges, phase - 1e-15 * t) - 1, 0, len(self.edges) - 2)
        return self._since(np.full(len(t), _LATE), stage, phase - self.edges[stage])

    def after_instants(self, since: Array, t: Array) -> Readings:
        """The same, a time `t` after some instants. None of its tests falls in between."""
        slack = 1e-14 * (since + self.edges[-1])
        phase = (since + slack) % self.edges[-1]
        stage = np.searchsorted(self.edges, phase, "right") - 1
        age = phase - self.edges[stage]
        return self._since(np.full(len(t), _LATE), stage, np.where(age < 2 * slack, 0, age - slack) + t)

    def _since(self, periods: Array, stage: Array, age: Array) -> Readings:
        """Many of the times come after the same test, so the chain is followed only once up to each."""
        (periods, stages), which = np.unique([periods, stage], axis=1, return_inverse=True)
        spread: Spread = self.periods.after(self.chain.spread(len(periods)), periods)
        for i in set(stages.tolist()) - {0}:
            spread.put(stages == i, spread.rows(stages == i).then(self.so_far[int(i)]))
        return self.chain.read(self.chain.flow.after(spread.rows(which.ravel()), age))
