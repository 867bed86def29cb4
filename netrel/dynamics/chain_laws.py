"""Composite units whose law is read off a Markov chain."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from netrel.dynamics.automata import Explored, Machine, pool_member, rate_of
from netrel.dynamics.composite import Composite
from netrel.errors import LimitError
from netrel.laws.repair import Renewed
from netrel.laws.sizes import Count, masses
from netrel.numerics.logs import Array, log_of, log_sum, tidy
from netrel.numerics.markov import Readings, Transient
from netrel.numerics.squaring import Repeated, Spread
from netrel.reduce.form import Copies, Form, Leaf, Pool

_MAX_SIZES = 1000


class _Periodic:
    """A chain whose states jump at each test. One period is one matrix, and its powers reach any time."""

    def __init__(self, explored: Explored) -> None:
        self.chain, flow = explored.chain, explored.chain.flow
        self.edges = np.array([0, *(instant for instant, _ in explored.tests)], float)
        self.so_far = [flow.unmoved()]  # from the start of a period to just after each test
        for gap, (_, targets) in zip(np.diff(self.edges), explored.tests):
            moved = flow.after(self.so_far[-1], np.full(len(targets), gap))
            self.so_far.append(moved._replace(shape=moved.shape @ np.eye(len(targets))[targets]))
        self.periods = Repeated(self.so_far[-1])

    def at(self, t: Array) -> Readings:
        period = self.edges[-1]
        periods = np.clip(np.ceil(t * (1 - 1e-15) / period) - 1, 0, 1e306)
        phase = np.clip(t - periods * period, 0, period)
        stage = np.clip(np.searchsorted(self.edges, phase - 1e-15 * t) - 1, 0, len(self.edges) - 2)
        spread: Spread = self.periods.after(self.chain.spread(len(t)), periods)
        for i in set(stage.tolist()) - {0}:
            spread.put(stage == i, spread.rows(stage == i).then(self.so_far[i]))
        return self.chain.read(self.chain.flow.after(spread, phase - self.edges[stage]))


class FirstPassage(Composite):
    """The time until a part is first down, whatever is repaired before then."""

    words = "the first failure of a part"
    first_failure = True

    def __init__(self, form: Form, root: int) -> None:
        self.machine = Machine(form, root)  # which refuses at once what it cannot do
        super().__init__(form, root)
        self.last: tuple[bytes, Readings] | None = None

    @cached_property
    def explored(self) -> Explored:
        return self.machine.explore(self.first_failure)

    @cached_property
    def solver(self) -> Transient | _Periodic:
        chain, safe, _ = explored = self.explored
        # The solvers take the start and what is lost to be all there is.
        scaled = replace(chain, start=chain.start / (total := chain.start.sum() + chain.lost), lost=chain.lost / total)
        self.log_unsafe = math.log(total) if safe else 0.0
        return _Periodic(explored._replace(chain=scaled)) if explored.tests else Transient(scaled)

    def readings(self, t: Array) -> Readings:
        if self.last is None or self.last[0] != t.tobytes():
            chain, safe, _ = self.explored
            with np.errstate(all="ignore"):
                if chain.start.any():
                    up, down, flux = (values + self.log_unsafe for values in self.solver.at(t))
                else:
                    up, down, flux = np.log([[0.0], [chain.lost], [0.0]]) + np.zeros_like(t)
                self.last = t.tobytes(), Readings(np.logaddexp(up, np.log(safe)), down, flux)
        return self.last[1]

    def settled(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        chain, safe, _ = self.explored
        return np.log(safe), np.log(chain.start.sum() + chain.lost) if safe else 0.0, -np.inf


class RepairedPool(FirstPassage):
    """The chance that a repaired pool is up. In the long run it is a birth-death chain, which balances step by step."""

    words = "a repaired pool"
    first_failure = False

    @cached_property
    def _steps(self) -> tuple[int, list[tuple[Any, Fraction]]]:
        """How many failed members the pool can spare; and from each number failed, the rates to one more and back."""
        node = self.form.nodes[self.root]
        assert isinstance(node, Pool) and isinstance(node.rule.count, int)
        size = node.rule.count
        unit, rule = pool_member(self.form, node)[0], node.rule
        assert isinstance(unit.law, Renewed)
        rate, mttr = rate_of(unit), unit.law.mttr
        return size - rule.k, [
            (rate * sum(rule.wear(size - j, size)), min(j + 1, rule.crews or size) / mttr) for j in range(size)
        ]

    @property
    def share_up(self) -> Fraction | None:
        spare, steps = self._steps
        if len(steps) > 200 or any(isinstance(fail, float) for fail, _ in steps):
            return None
        weights = [Fraction(1)]
        for fail, mend in steps:
            weights.append(weights[-1] * fail / mend)
        return sum(weights[: spare + 1], Fraction(0)) / sum(weights)

    def settled(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        spare, steps = self._steps
        weights = np.cumsum([0.0, *(log_of(Fraction(fail) / mend) for fail, mend in steps)])
        up, down, total = log_sum(weights[: spare + 1]), log_sum(weights[spare + 1 :]), log_sum(weights)
        return *tidy(up - total, down - total), weights[spare] + math.log(steps[spare][0]) - up


class BySize(Composite):
    """A vote or pool of random size, as the mixture of its fixed sizes. A larger one never fails sooner."""

    words = "a block of random size"

    def __init__(self, form: Form, root: int, law_of: Callable[[Form, int], Composite]) -> None:
        super().__init__(form, root)
        node = form.nodes[root]
        assert isinstance(node, Copies | Pool)
        count, self.k = (node.count, node.k or 1) if isinstance(node, Copies) else (node.rule.count, node.rule.k)
        assert isinstance(count, Count)
        self.node, self.law_of, self.masses = node, law_of, masses(count, _MAX_SIZES, 1e-45)
        self.laws: dict[int, Composite] = {}
        leaves = (form.nodes[index] for index in form.below(root))
        if count.largest == math.inf and any(isinstance(x, Leaf) and isinstance(x.unit.law, Renewed) for x in leaves):
            self.moments_in_reach = 0
            self.beyond_reach = "sizes so rare that they are not followed; each further copy multiplies the life"
        self._law(next(n for n, _ in self.masses if n >= self.k))

    def _law(self, size: int) -> Composite:
        if size not in self.laws:
            node = self.node
            fixed = (
                replace(node, count=size)
                if isinstance(node, Copies)
                else replace(node, rule=replace(node.rule, count=size))
            )
            self.laws[size] = self.law_of(self.form, self.form.add(fixed))
        return self.laws[size]

    def readings(self, t: Array) -> Readings:
        total, live = np.full((3, len(t)), -np.inf), np.arange(len(t))
        later = np.log(np.r_[np.cumsum([p for _, p in self.masses][::-1])[-2::-1], 0])
        for (size, chance), rest in zip(self.masses, later):
            own = np.array(self._law(size).readings(t[live])) if size >= self.k else np.log([[0], [1], [0]])
            total[:, live] = np.logaddexp(total[:, live], math.log(chance) + own)
            if size >= self.k:  # the larger sizes can be taken for this one, once that changes neither tail
                done = ~(rest + own[1] > np.minimum(total[1, live], np.logaddexp(total[0, live], rest + own[0])) - 30)
                total[:, live[done]] = np.logaddexp(total[:, live[done]], rest + own[:, done])
                if not (live := live[~done]).size:
                    break
        return Readings(*total)

    def settled(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        first = self._law(next(n for n, _ in self.masses if n >= self.k))
        if first.settled(t)[0] > -np.inf:
            raise LimitError("a repaired block of random size may never fail, so its end is not followed")
        return -np.inf, 0.0, -np.inf
