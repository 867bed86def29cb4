"""Parts whose curve is read off a Markov chain: a first passage time, or the availability of a repaired pool."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from operator import mul
from typing import Any

import numpy as np
from flint import arb, fmpq, fmpq_mat

from netrel.dynamics.composite import Composite, CompositeLife, is_repaired
from netrel.errors import USE_SIMULATION, LimitError
from netrel.laws.numbers import fraction, precision
from netrel.laws.sizes import Count, masses
from netrel.lazy import lazy_property
from netrel.markov.arithmetic import EXACT
from netrel.markov.ctmc import Readings, at_rest, mixture
from netrel.markov.member_transitions import MemberStates
from netrel.markov.periodic_tests import UnderTests
from netrel.markov.pool_transitions import Step, birth_death_steps
from netrel.markov.state_space import Explored, StateSpace
from netrel.markov.steady_state import steady_state
from netrel.markov.transitions import MAX_STATES, too_large
from netrel.markov.uniformization import InPieces, Transient, transient_solver
from netrel.numerics.logs import Array, Pair, tidy
from netrel.reduce.form import Copies, Form, Leaf, Pool

_MAX_SIZES = 1000
_MOST_EXACT_STEPS = 200  # of a birth-death chain whose steady state is wanted as a fraction
_MOST_EXACT_STATES = 400  # the same for any other chain
_STEADY_BITS = 256  # of the rates that have no fraction


class _OfAChain(Composite):
    failure_absorbs: bool

    def __init__(self, form: Form, root: int) -> None:
        self.state_space = StateSpace(form, root)  # which refuses at once what it cannot do
        super().__init__(form, root)
        self._last: tuple[bytes, Readings] | None = None  # the tails and the hazard ask for the same times in turn

    @lazy_property
    def explored(self) -> Explored:
        return self.state_space.explore(self.failure_absorbs)

    @lazy_property
    def unsafe(self) -> float:
        """The probability of a start from which it has failed, or can."""
        chain = self.explored.chain
        return float(chain.start.sum() + chain.lost) if self.explored.safe else 1.0

    @lazy_property
    def solver(self) -> Transient | InPieces | UnderTests:
        """The solver of the chain given such a start. The solvers need probabilities that add up to 1."""
        chain = self.explored.chain
        chain = replace(chain, start=chain.start / self.unsafe, lost=chain.lost / self.unsafe)
        return UnderTests(self.explored._replace(chain=chain)) if self.explored.tests else transient_solver(chain)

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


class FirstPassage(_OfAChain, CompositeLife):
    """The time until a part is first down, whatever is repaired before then."""

    words = "the first failure of a part"
    failure_absorbs = True

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        if self.explored.may_become_safe:
            return *self.logs(np.array([np.finfo(float).max])), -np.inf
        return *tidy(np.log(self.explored.safe), np.log(self.unsafe)), -np.inf


class RepairedPool(_OfAChain):
    """The availability of a repaired pool of like units: a birth-death chain, which balances step by step."""

    words = "a repaired pool"
    failure_absorbs = False

    @lazy_property
    def steps(self) -> tuple[int, list[Step]]:
        """How many failed members the pool can spare, and the steps of its chain."""
        node = self.form.nodes[self.root]
        assert isinstance(node, Pool)
        with precision(_STEADY_BITS):
            steps = birth_death_steps(self.form, node)
        return len(steps) - node.rule.k, steps

    def weights(self, one: Any) -> tuple[list[Any], list[Any]]:
        """The steady state in the arithmetic of `one`, but for a common factor: of the states up, and of those down."""
        spare, steps = self.steps
        found = list(itertools.accumulate((step.failure_rate / step.repair_rate for step in steps), mul, initial=one))
        return found[: spare + 1], found[spare + 1 :]

    @property
    def share_up(self) -> Fraction | None:
        steps = self.steps[1]
        if len(steps) > _MOST_EXACT_STEPS or any(isinstance(step.failure_rate, arb) for step in steps):
            return None
        up, down = (sum(weights, fmpq(0)) for weights in self.weights(fmpq(1)))
        return fraction(up / (up + down))

    def repairs(self) -> list[tuple[Leaf, float]]:
        """Its unit, and how often a repair ends in the long run."""
        with precision(_STEADY_BITS):
            weights = list(itertools.chain(*self.weights(arb(1))))
            ending = sum((weight * step.repair_rate for weight, step in zip(weights[1:], self.steps[1])), arb(0))
            return [(self.form.leaves(self.root)[0], float(ending / sum(weights, arb(0))))]

    @lazy_property
    def _steady_logs(self) -> tuple[float, float, float]:
        spare, steps = self.steps
        with precision(_STEADY_BITS):
            up_states, down_states = self.weights(arb(1))
            up, down = sum(up_states, arb(0)), sum(down_states, arb(0))
            figures = up / (up + down), down / (up + down), up_states[-1] * steps[spare].failure_rate / up
            log_up, log_down, log_hazard = (float(figure.log()) for figure in figures)
        return log_up, log_down, log_hazard

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        log_up, log_down, log_hazard = map(np.array, self._steady_logs)
        return *tidy(log_up, log_down), log_hazard


class PoolOfBlocks(_OfAChain):
    """The availability of any other repaired pool: of trains, of unlike units, or with a switch or a coverage."""

    words = "a repaired pool"
    failure_absorbs = False

    def __init__(self, form: Form, root: int) -> None:
        super().__init__(form, root)
        members = self.state_space.parts[-1]
        assert isinstance(members, MemberStates)
        if members.fewest_states() > MAX_STATES:
            raise too_large()
        self.members, self.size = members, len(self.explored.states)  # only the search shows if there are too many

    @lazy_property
    def long_run(self) -> Array:
        """The probability of each state."""
        return steady_state(self.explored.chain)

    def repairs(self) -> list[tuple[Leaf, float]]:
        """Each unit that some state repairs, and how often that repair ends in the long run."""
        if self.explored.tests:
            raise LimitError("tested units have crews, a standby or a load", USE_SIMULATION)
        by_state = zip(self.long_run.tolist(), self.explored.states)
        return [(unit, p * float(rate)) for p, state in by_state for unit, rate in self.members.repairs(state[-1])]

    @lazy_property
    def share_up(self) -> Fraction | None:
        """From the balance equations, if they are few and rational, and have one solution."""
        if self.size > _MOST_EXACT_STATES or self.explored.tests:
            return None
        with precision(_STEADY_BITS):
            space = StateSpace(self.form, self.root, EXACT)
            states, _, moves, _ = space.reach(failure_absorbs=False)
        if any(isinstance(rate, arb) for _, _, rate in moves):
            return None
        balance, total = fmpq_mat(len(states), len(states)), fmpq_mat(len(states), 1)
        for source, target, rate in moves:
            balance[target, source] += rate
            balance[source, source] -= rate
        for state in range(len(states)):  # the first equation follows from the others, and makes way for their sum
            balance[0, state] = total[0, 0] = 1
        try:
            chances = balance.solve(total).entries()
        except ZeroDivisionError:
            return None
        return fraction(sum((p for p, state in zip(chances, states) if space.works(state)), fmpq(0)))

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        if isinstance(solver := self.solver, UnderTests):
            return _as_logs(solver.in_the_long_run(t))
        up, down, frequency = np.log(self.explored.chain.rewards @ self.long_run)
        return *tidy(up, down), frequency - up if up > -np.inf else -np.inf

    def in_cycle(self, since: Array, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        if isinstance(solver := self.solver, UnderTests):
            return _as_logs(solver.after_instants(*np.broadcast_arrays(since, t)))
        return self.steady_state(t)


def _as_logs(found: Readings) -> tuple[Array, Array, Array]:
    up, down = tidy(found.up, found.down)
    return up[None], down[None], found.hazard[None]


class BySize(CompositeLife):
    """A vote or pool of random size, as the mixture of its fixed sizes.

    `at_the_end` gives the logarithms of the probabilities that it never fails, and that it does.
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
        if count.largest == math.inf and is_repaired(form, root):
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
            # For each size, the log probability of all larger ones. Sizes are added until those can no longer matter.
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
