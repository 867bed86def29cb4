"""How likely a block is to be down, and how often it goes down, at most, if its jobs are those of an M/M/c queue.

Each job is for a unit that is picked in proportion to its failure rate. Let fₙ be the probability that the units of n
jobs stop the block. It rises with n, and is not known. But F(t), the probability that the block has failed by t if
nothing is repaired, is the mean of fₙ over a Poisson number of jobs; and the mean of F over an exponential time is that
over a geometric number. So any sum Σ gₙ fₙ is at most a weighted sum of those two, if their weighted tails are at least
those of g. Several such covers are tried, and the least is taken.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netrel.numerics.logs import Array

_STEPS = np.r_[0, np.geomspace(1e-3, 700, 1400)]  # of an exponential time, in its mean
_TIMES = np.geomspace(1, 4, 15)  # of the Poisson covers, in the mean repair
_STRETCHES = 30  # the geometric covers have means that are so many steps apart, of 28 places each in `_STEPS`
_STRIDE, _BEYOND = 28, 40


class Queue(NamedTuple):
    """Its rates of arrival, and of one crew's repairs."""

    arrivals: float
    repairs: float
    crews: int

    @property
    def slack(self) -> float:
        return self.crews * self.repairs - self.arrivals

    def log_tails(self) -> Array:
        """log P(at least k jobs), from k = 0 to some way past the crews. From there on it falls geometrically."""
        k = np.arange(1, self.crews + _BEYOND)
        masses = np.r_[0, np.cumsum(np.log(self.arrivals / self.repairs / np.minimum(k, self.crews)))]
        masses[-1] -= math.log(self.slack / self.repairs / self.crews)  # which makes it that of all the rest
        tails = np.logaddexp.accumulate(masses[::-1])[::-1]
        return tails - tails[0]


class Covers:
    """`failure_by` gives F, or more, at some times."""

    def __init__(self, queue: Queue, failure_by: Callable[[Array], Array]) -> None:
        from scipy.stats import poisson

        self.queue, k = queue, np.arange(queue.crews + _BEYOND)
        self.at_times = failure_by(times := _TIMES / queue.repairs)
        self.poisson_tails = poisson.logsf(k - 1, queue.arrivals * times[:, None])
        # F only rises with time, so each step of an exponential time is taken at its end.
        ratio, size = _STEPS[2] / _STEPS[1], len(_STEPS) - 1
        at_ends = failure_by(_STEPS[1] * ratio ** np.arange(size + _STRETCHES * _STRIDE) / queue.slack)
        starts, chances = np.arange(_STRETCHES) * _STRIDE, -np.diff(np.exp(-_STEPS))
        self.over_times = np.array([at_ends[start : start + size] @ chances for start in starts]) + 1e-300
        self.geometric_tails = -np.log1p(queue.slack / queue.arrivals / ratio ** starts[:, None]) * k

    def least(self, log_tails: Array) -> float:
        """Of Σ gₙ fₙ, given the tails of g. The Poisson part covers them as far as the crews, or else is left out."""
        with np.errstate(all="ignore"):
            early = (log_tails - self.poisson_tails)[:, : self.queue.crews + 1].max(axis=1)
            covered = np.vstack([early[:, None] + self.poisson_tails, np.full(len(log_tails), -np.inf)])
            rest = log_tails + np.log1p(-np.exp(np.minimum(covered - log_tails, 0)))
            rest[:, -1] = log_tails[-1]  # the geometric part alone covers all that comes after
            weights = np.exp((rest[:, None] - self.geometric_tails).max(axis=2))
            return float(np.nanmin(np.r_[np.exp(early) * self.at_times, 0][:, None] + weights * self.over_times))

    def down_and_frequency(self) -> tuple[float, float]:
        """The block comes up no more often than a job ends while it is down, which is Λ Σ πₙ₋₁ fₙ."""
        tails = self.queue.log_tails()
        down = self.least(tails)
        return down, min(down * self.queue.slack, self.queue.arrivals * self.least(np.r_[0, tails[:-1]]))
