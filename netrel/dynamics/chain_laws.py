"""Composite units whose law is read off a Markov chain."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from netrel.dynamics.composite import Composite
from netrel.laws.repair import Renewed
from netrel.laws.sizes import Count, masses
from netrel.lazy import lazy_property
from netrel.markov.ctmc import InPieces, Readings, Transient, at_rest, mixture, transient_solver
from netrel.markov.squaring import Repeated, Spread
from netrel.markov.state_space import Explored, StateSpace, pool_member
from netrel.numerics.logs import Array, Pair, log_of, log_sum, tidy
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
        self.state_space = StateSpace(form, root)  # which refuses at once what it cannot do
        super().__init__(form, root)
        self._last: tuple[bytes, Readings] | None = None  # the tails and the hazard ask for the same times in turn

    @lazy_property
    def explored(self) -> Explored:
        return self.state_space.explore(self.first_failure)

    @lazy_property
    def unsafe(self) -> float:
        """The chance of a start from which it has failed, or can."""
        chain = self.explored.chain
        return float(chain.start.sum() + chain.lost) if self.explored.safe else 1.0

    @lazy_property
    def solver(self) -> Transient | InPieces | _Periodic:
        """Of the chain given such a start, since the solvers take the start and what is lost to be all there is."""
        chain = self.explored.chain
        chain = replace(chain, start=chain.start / self.unsafe, lost=chain.lost / self.unsafe)
        return _Periodic(self.explored._replace(chain=chain)) if self.explored.tests else transient_solver(chain)

    def readings(self, t: Array) -> Readings:
        if (last := self._last) is not None and last[0] == t.tobytes():
            return last[1]
        chain = self.explored.chain
        with np.errstate(all="ignore"):
            if not chain.start.any():
                found = at_rest(self.explored.safe, chain.lost, t)
            elif self.explored.safe:
                found = mixture(self.solver.at(t).weighted(math.log(self.unsafe)), at_rest(self.explored.safe, 0, t))
            else:
                found = self.solver.at(t)
        self._last = t.tobytes(), found
        return found

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        if self.explored.may_become_safe:
            return *self.logs(np.array([np.finfo(float).max])), -np.inf
        return *tidy(np.log(self.explored.safe), np.log(self.unsafe)), -np.inf


class RepairedPool(FirstPassage):
    """The chance that a repaired pool is up. In the long run it is a birth-death chain, which balances step by step."""

    words = "a repaired pool"
    first_failure = False

    @lazy_property
    def _steps(self) -> tuple[int, list[tuple[Any, Fraction]]]:
        """How many failed members the pool can spare; and from each number failed, the rates to one more and back."""
        node = self.form.nodes[self.root]
        assert isinstance(node, Pool) and isinstance(node.rule.count, int)
        size, rule, member = node.rule.count, node.rule, pool_member(self.form, node.inputs[0])
        return size - rule.k, [
            (member.fails * sum(rule.ageing_speeds(size - j, size)), member.mends * min(j + 1, rule.crews or size))
            for j in range(size)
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

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        spare, steps = self._steps
        weights = np.cumsum([0.0, *(log_of(Fraction(fail) / mend) for fail, mend in steps)])
        up, down, total = log_sum(weights[: spare + 1]), log_sum(weights[spare + 1 :]), log_sum(weights)
        return *tidy(up - total, down - total), weights[spare] + math.log(steps[spare][0]) - up


class BySize(Composite):
    """A vote or pool of random size, as the mixture of its fixed sizes.

    `at_the_end` gives the logarithms of the chances that it never fails, and that it does.
    """

    words = "a block of random size"

    def __init__(self, form: Form, root: int, at_the_end: Callable[[], Pair]) -> None:
        super().__init__(form, root)
        node = form.nodes[root]
        assert isinstance(node, Copies | Pool)
        count, self.k = (node.count, node.k or 1) if isinstance(node, Copies) else (node.rule.count, node.rule.k)
        assert isinstance(count, Count)
        self.node, self.at_the_end, self.masses = node, at_the_end, masses(count, _MAX_SIZES, 1e-45)
        self.laws: dict[int, FirstPassage] = {}
        leaves = (form.nodes[index] for index in form.below(root))
        if count.largest == math.inf and any(isinstance(x, Leaf) and isinstance(x.unit.law, Renewed) for x in leaves):
            self.moments_in_reach = 0
            self.beyond_reach = "sizes so rare that they are not followed; each further copy multiplies the life"
        self._law(next((n for n, _ in self.masses if n >= self.k), self.k))  # which refuses what has no chain

    def _law(self, size: int) -> FirstPassage:
        if size not in self.laws:
            node, form = self.node, self.form.copy()
            fixed = (
                replace(node, count=size)
                if isinstance(node, Copies)
                else replace(node, rule=replace(node.rule, count=size))
            )
            self.laws[size] = FirstPassage(form, form.add(fixed))
        return self.laws[size]

    def readings(self, t: Array) -> Readings:
        total, live = np.full((3, len(t)), -np.inf), np.arange(len(t))
        with np.errstate(all="ignore"):
            later = np.log(np.r_[np.cumsum([p for _, p in self.masses][::-1])[-2::-1], 0])
            for (size, chance), rest in zip(self.masses, later):
                own = self._law(size).readings(t[live]) if size >= self.k else at_rest(0, 1, t[live])
                total[:, live] = mixture(Readings(*total[:, live]), own.weighted(math.log(chance)))
                if size < self.k:
                    continue
                # The larger sizes can be taken for this one, once that changes neither tail. A larger vote never
                # fails sooner; but under a shared load, the last of more members are strained the more.
                most_change = rest + own[1] if isinstance(self.node, Copies) else rest
                smaller_tail = np.minimum(total[1, live], np.logaddexp(total[0, live], rest + own[0]))
                done = ~(most_change > smaller_tail - 30)
                total[:, live[done]] = np.array(mixture(Readings(*total[:, live]), own.weighted(rest)))[:, done]
                if not (live := live[~done]).size:
                    break
        return Readings(*total)

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        return *self.at_the_end(), -np.inf
