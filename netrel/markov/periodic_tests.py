"""A CTMC under periodic proof tests, whose states jump at each test."""

import numpy as np

from netrel.markov.ctmc import Readings
from netrel.markov.squaring import Repeated, Spread
from netrel.markov.state_space import Explored
from netrel.numerics.logs import Array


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
        # Many of the times come after the same test, so the chain is followed only once up to each.
        (periods, stages), which = np.unique([periods, stage], axis=1, return_inverse=True)
        spread: Spread = self.periods.after(self.chain.spread(len(periods)), periods)
        for i in set(stages.tolist()) - {0}:
            spread.put(stages == i, spread.rows(stages == i).then(self.so_far[int(i)]))
        return self.chain.read(self.chain.flow.after(spread.rows(which.ravel()), phase - self.edges[stage]))
