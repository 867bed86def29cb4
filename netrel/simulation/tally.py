"""One job of runs, and the sums that it sends back.

Each job has its own stream of random numbers, and the jobs are added up in order, so one seed gives one answer
on any number of workers.
"""

import math
import pickle
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from netrel.model.core import Component, Core, parts_of
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.simulation.discrete_events import EventSimulator
from netrel.simulation.lifetimes import LifetimeSampler
from netrel.simulation.simulator import Simulator

KEPT = 50_000  # lives, for plots


@dataclass
class Tally:
    """What is kept of some runs. Two tallies add up to the tally of all their runs."""

    n: int
    mean: float
    sums: Array  # of the 2nd, 3rd and 4th powers of the distance from the mean
    failures: Array
    endless: bool
    sample: Array
    downs: Array  # under repair, by time: the runs that are down; Σ and Σ² of their shares of time down, and of outages

    def add(self, other: "Tally") -> None:
        """Move both sets of sums to the joint mean."""
        n = self.n + other.n
        mean = self.mean + (other.mean - self.mean) * other.n / n
        self.sums = self._about(mean) + other._about(mean)
        self.n, self.mean, self.failures = n, mean, self.failures + other.failures
        self.downs = self.downs + other.downs
        self.endless |= other.endless
        self.sample = np.concatenate([self.sample, other.sample[: KEPT - len(self.sample)]])

    def _about(self, centre: float) -> Array:
        d, (m2, m3, m4) = np.float64(self.mean - centre), self.sums
        return np.array(
            [m2 + self.n * d**2, m3 + 3 * d * m2 + self.n * d**3, m4 + 4 * d * m3 + 6 * d**2 * m2 + self.n * d**4]
        )


def simulator_for(root: Core) -> Simulator:
    """Discrete events if anything is repaired or tested; otherwise lives are enough."""
    if any(isinstance(part, Component) and part.maintenance for part in parts_of(root)):
        return EventSimulator(root)
    sampler = LifetimeSampler(root)
    sampler.check()
    return sampler


def simulator_of(design: Design) -> Simulator:
    return simulator_for(design.core)


@lru_cache(maxsize=2)
def _unpacked(design: bytes) -> Simulator:
    return simulator_of(pickle.loads(design))


def run_job(
    simulator: Simulator | bytes, seed: int, number: int, runs: int, times: Array, keep: int, patience: float
) -> Tally:
    """Play the job of this number, and `keep` its first lives. A worker is sent the pickled design, not a simulator."""
    simulator = _unpacked(simulator) if isinstance(simulator, bytes) else simulator
    random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))
    lives, down, downtime, outages = simulator.play(random, runs, times, patience)
    shares = np.where(times[:, None] > 0, downtime / np.maximum(times, 1e-300)[:, None], down)
    downs = np.array([down, shares, shares**2, outages, outages**2]).sum(axis=2)
    failures, sample = np.array([np.count_nonzero(lives <= t) for t in times], int), lives[:keep].copy()
    with np.errstate(all="ignore"):
        mean = float(lives.mean())
        lives -= mean
        squares = lives * lives
        sums = np.array([squares.sum(), np.einsum("i,i", squares, lives), np.einsum("i,i", squares, squares)])
    return Tally(runs, mean, sums, failures, mean == math.inf, sample, downs)
