"""How often a repaired block with imperfect coverage goes down, where its members age or their repair has a memory.

The members are independent, so the rate at which the j-th goes down is the density of a plain vote that can spare
j − 1. Each such failure counts with the probability that it is not covered. That is exact but for one thing: a failure
that strikes while the block is still recovering counts as a new one. So both this rate and the probability of being
down that follows from it are upper bounds, and are close while a recovery is short beside the time between failures.
"""

import math
from typing import Any

import numpy as np

from netrel.dynamics.composite import Composite, is_repaired, is_tested
from netrel.dynamics.coverage import members_of
from netrel.dynamics.pools import UnsolvedPool, solved_exactly
from netrel.evaluate.survival import Survival
from netrel.laws.curves import Curve
from netrel.markov.ctmc import Readings
from netrel.numerics.logs import Array, complement, log_of, log_sum
from netrel.reduce.form import Form, Leaf, Pool

_AGES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_EDGES = np.array([0, 1, 2.5, 5, 9, 15, 24.0])  # of the panels of a recovery's age, in its mean


class Uncovered(Composite):
    words = "a repaired block with imperfect coverage"

    def __init__(self, form: Form, root: int) -> None:
        super().__init__(form, root)
        pool, form = form.nodes[root], form.copy()
        assert isinstance(pool, Pool) and pool.rule.recovery
        members, self.recovery = members_of(pool), float(pool.rule.recovery)
        self.plain = solved_exactly(form, form.vote(pool.rule.k, members))
        self.votes = [  # each is down once so many members are, with the log probability of no cover for that
            (log_of(1 - coverage), solved_exactly(form, form.vote(len(members) - spared, members)))
            for spared, coverage in enumerate(pool.rule.coverage)
            if coverage < 1
        ]

    def _log_rate(self, t: Array, steady_state: bool = False) -> Array:
        """Of the failures that are not covered."""
        return log_sum(np.array([weight + vote.log_density(t, steady_state) for weight, vote in self.votes]))

    def _log_recovering(self, t: Array) -> Array:
        """The mean number of recoveries under way: of failures at the start, and of each since."""
        edges = np.minimum(_EDGES * self.recovery, t[:, None])
        widths = np.diff(edges)[..., None]
        ages = (edges[:, :-1, None] + widths * (1 + _AGES) / 2).reshape(len(t), -1)
        log_weights = np.log(widths * _WEIGHTS / 2).reshape(ages.shape) - ages / self.recovery
        terms = np.full(ages.shape, -np.inf)
        inside = log_weights > -np.inf
        terms[inside] = log_weights[inside] + self._log_rate((t[:, None] - ages)[inside])
        at_start = log_sum(np.array([weight + vote.logs(np.zeros(1))[1] for weight, vote in self.votes]))
        return np.logaddexp(log_sum(terms.T), at_start - t / self.recovery)

    def _with_recoveries(self, t: Array, log_recovering: Array, steady_state: bool) -> Readings:
        too_few = self.plain.logs(t, steady_state=steady_state)[1]
        down = np.minimum(np.logaddexp(too_few, log_recovering), math.log1p(-1e-16))
        rate = np.logaddexp(self.plain.log_density(t, steady_state), self._log_rate(t, steady_state))
        return Readings(up := complement(down), down, rate - up)

    def readings(self, t: Array) -> Readings:
        with np.errstate(all="ignore"):
            return self._with_recoveries(t, self._log_recovering(t), steady_state=False)

    def with_hazard(self, t: Array, *columns: Any) -> tuple[Array, Array, Array]:
        up, down, hazard = self.readings(t)
        return up[None], down[None], hazard[None]

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        return self._with_recoveries(t, self._log_rate(t, True) + math.log(self.recovery), steady_state=True)


def _stand_in(curve: Curve) -> Curve:
    if isinstance(curve, UnsolvedPool) and is_repaired(curve.form, curve.root):
        pool = curve.form.nodes[curve.root]
        if isinstance(pool, Pool) and pool.rule.has_independent_members and not is_tested(curve.form, curve.root):
            return Uncovered(curve.form, curve.root)
    return curve


def with_uncovered_failures(survival: Survival) -> Survival:
    """The same design, with an `Uncovered` in place of each such block that has no exact solution."""
    form = Form()
    (root,) = form.absorb_with(survival.form, [survival.root], lambda x: Leaf(x.name, _stand_in(x.curve), x.position))
    return Survival(form, root)
