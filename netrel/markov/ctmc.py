"""A continuous-time Markov chain (CTMC) as arrays, and the figures that are read off it."""

from dataclasses import dataclass
from typing import NamedTuple

import networkx as nx
import numpy as np

from netrel.lazy import lazy_property
from netrel.markov.squaring import Flow, Spread
from netrel.numerics.logs import Array, log_sum


class Readings(NamedTuple):
    """Logarithms: the probabilities of being up and down, and the rate of going down while up.

    The hazard is kept by itself. Late in life, as the ratio of a vanishing density and probability, it would lose
    digits.
    """

    up: Array
    down: Array
    hazard: Array

    def weighted(self, log_chance: Array | float) -> "Readings":
        return Readings(self.up + log_chance, self.down + log_chance, self.hazard)


def mixture(*parts: Readings) -> Readings:
    """Of cases that exclude each other, each already weighted by its probability."""
    up, down, hazard = (np.array(np.broadcast_arrays(*rows)) for rows in zip(*parts))
    # The hazard of a mixture is the mean of the parts' hazards, weighted by how much of each is still up.
    share = up - np.nan_to_num(up.max(axis=0), neginf=0)
    flux = log_sum(np.where(share > -np.inf, share + hazard, -np.inf))
    return Readings(log_sum(up), log_sum(down), flux - log_sum(share))


def at_rest(up: float, down: float, t: Array) -> Readings:
    """Chances that never change."""
    return Readings(*np.log([[up], [down], [0.0]]) + np.zeros_like(t))


@dataclass
class CTMC:
    """States 0, 1, … with moves between them. Mass that leaves by an `exit` is down for ever."""

    source: Array
    target: Array
    rate: Array
    exit: Array  # for each state, its rate of leaving
    start: Array  # and its probability at time 0; the rest, `lost`, has already left
    lost: float
    is_up: Array

    @lazy_property
    def total_rate(self) -> Array:
        return np.bincount(self.source, self.rate, len(self.exit)) + self.exit

    @lazy_property
    def rewards(self) -> Array:
        """What each state adds to the probabilities of being up and down, and to the rate of going down."""
        failing = self.is_up[self.source] & ~self.is_up[self.target]
        flux = self.exit + np.bincount(self.source, self.rate * failing, len(self.exit))
        return np.array([self.is_up, ~self.is_up, flux], float)

    def read(self, spread: Spread) -> Readings:
        up, down, flux = np.log(spread.shape @ self.rewards.T).T
        return Readings(up + spread.log_mass, np.logaddexp(down + spread.log_mass, np.log(spread.lost)), flux - up)

    @lazy_property
    def flow(self) -> Flow:
        rates = np.zeros((len(self.exit),) * 2)
        np.add.at(rates, (self.source, self.target), self.rate)
        return Flow(rates, self.exit)

    def spread(self, copies: int) -> Spread:
        """The start, so many times over."""
        return Spread.of(np.tile(self.start, (copies, 1)), np.full(copies, self.lost))

    def graph(self, states: Array) -> nx.DiGraph:
        """The moves among the states that a mask chooses."""
        inside = states[self.source] & states[self.target]
        graph = nx.DiGraph(zip(self.source[inside].tolist(), self.target[inside].tolist()))
        graph.add_nodes_from(np.flatnonzero(states).tolist())
        return graph

    def given_start_in(self, states: Array) -> "CTMC":
        """The chain of a set of states that no move leaves, given that it starts in one of them."""
        inside, number = states[self.source], np.cumsum(states) - 1
        start = self.start[states] / self.start[states].sum()
        moves = number[self.source[inside]], number[self.target[inside]], self.rate[inside]
        return CTMC(*moves, self.exit[states], start, 0.0, self.is_up[states])
