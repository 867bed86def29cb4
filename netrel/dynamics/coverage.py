"""A vote with imperfect coverage and no repair, for any lifetime distributions.

Whether the first member down is covered, the second, and so on, may be drawn beforehand. The block works while it has
k members, and the draws for those that are down have all succeeded (Amari, Myers, Rauzy and Trivedi 2008, "fault level
coverage"). That is a Boolean function of independent inputs, so it is one BDD.
"""

import itertools
from typing import Any

import numpy as np

from netrel.dynamics.composite import CompositeLife
from netrel.evaluate.survival import Survival
from netrel.laws.lifetimes import Fixed
from netrel.lazy import lazy_property
from netrel.markov.ctmc import Readings
from netrel.numerics.logs import Array
from netrel.reduce.bdd import BDD, FAILED, START, WORKING, layer
from netrel.reduce.form import Form, Leaf, Pool


def members_of(pool: Pool) -> list[int]:
    """With each copy listed. A pool with a coverage has a fixed size."""
    assert isinstance(pool.rule.count, int | None)
    return list(pool.inputs) * (pool.rule.count or 1)


def covered_vote(form: Form, pool: Pool) -> int:
    """A node with the same reliability as a pool whose only rule is its coverage."""
    members = members_of(pool)
    coverages = list(itertools.takewhile(bool, pool.rule.coverage))  # a failure that is never covered ends it
    draws = [(down, coverage) for down, coverage in enumerate(coverages, 1) if coverage < 1]
    if not draws:
        return form.vote(len(members) - len(coverages), members)
    layers = []
    for seen in range(len(members)):  # a state is the number of members down so far
        down = np.arange(min(seen, len(coverages)) + 1) + np.array([[1], [0]])
        layers.append(np.where(down > len(coverages), FAILED, START + down))
    down = np.arange(len(coverages) + 1)
    layers += [np.array([np.where(down >= nth, FAILED, START + down), START + down]) for nth, _ in draws]
    layers[-1] = np.minimum(layers[-1], WORKING)
    coins = [form.add(Leaf("coverage", Fixed(coverage))) for _, coverage in draws]
    return form.bdd_gate(BDD(list(map(layer, layers))), [*members, *coins])


class CoveredLife(CompositeLife):
    """The same as one leaf, for a position."""

    words = "a block with imperfect coverage"

    @lazy_property
    def survival(self) -> Survival:
        pool, form = self.form.nodes[self.root], self.form.copy()
        assert isinstance(pool, Pool)
        return Survival(form, covered_vote(form, pool))

    def readings(self, t: Array) -> Readings:
        return Readings(*self.survival.with_hazard(t))

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        return *self.survival.logs(t, steady_state=True), -np.inf
