"""Guaranteed bounds for a design with a graph that is too wide to solve, tightened as far as a question needs.

Each figure is read off a best and a worst case (`solve.cases`). A rough pair of them is always read, so that there
are bounds to give whatever the budget. Tighter pairs follow until the figure is settled, the budget ends, or it is
plain that the memory will not do.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from netrel import budget
from netrel.errors import USE_SIMULATION, LimitError
from netrel.evaluate.survival import Survival, gains
from netrel.numerics.logs import Array, Pair
from netrel.reduce.form import Form, Wide
from netrel.reduce.frontier import Plan
from netrel.running import OutOfTime, gigabytes, relative_tolerance, status, time_budget
from netrel.solve.cases import ROUNDING, Bounds, Cases, Effort, build_cases

_FIRST_KEEP, _SECOND_KEEP, _GROWTH = 60, 2000, 6  # states in a layer
_BYTES_PER_STATE = 24
_SECONDS_PER_STATE = 1e-6  # to solve a graph exactly, and evaluate it
_COST_OF_BOUNDS = 15  # bounds cost about this many times as much, for each state kept, as an exact solution
_LAYERS_OF_A_SUPPLY = 3000  # so that the usual memory ends the tightening near the most levels that there may be
_MOST_REMEMBERED = 10_000  # times

# Takes what it needs from a pair of cases, at some positions in an array of times, and says which of them are settled.
Reader = Callable[[Cases, Array], Array]


class NotTight(LimitError):
    """The bounds that could be reached are wider than the tolerance."""


class Enclosure:
    """Ever tighter bounds on one node of a form. All that it keeps is replaced whole, so threads may share it."""

    def __init__(self, form: Form, root: int, title: str, solve: Callable[[], Survival]) -> None:
        self.form, self.root, self.title, self.solve = form, root, title, solve
        self.gigabytes = gigabytes.get()
        order = form.below(root)
        plans = [node.plan for index in order if isinstance(node := form.nodes[index], Wide)]
        self.layers = sum(len(plan.steps) if isinstance(plan, Plan) else _LAYERS_OF_A_SUPPLY for plan in plans)
        has_a_graph = any(isinstance(plan, Plan) for plan in plans)
        self.obstacle = "a graph too wide" if has_a_graph else "a supply with too many levels"
        self.cure = "Raise --tolerance" + (", --memory or --budget" if has_a_graph else ", or round the capacities")
        self.exact_states = sum(plan.exact_states for plan in plans)  # infinite if they would not fit the memory
        self.unit_count = max(gains(form, order)[root], 1.0)
        self.exact: Survival | None = None
        self._rough: Cases | None = None
        self._latest: Cases | None = None
        self._known: dict[tuple[float, bool], Array] = {}  # the tightest bounds so far at each time
        # Under some limits, how hard the easiest time was at which the tolerance proved to be out of reach.
        self._given_up: dict[tuple[bool, float, float], float] = {}

    @property
    def is_exact(self) -> bool:
        return self.exact is not None

    def solve_if_affordable(self) -> bool:
        """Solve the graph exactly, if that fits the memory and any budget that the user chose."""
        is_too_slow = budget.current().is_chosen and self.exact_states * _SECONDS_PER_STATE > budget.seconds_left()
        if self.exact is None and self.exact_states < math.inf and not is_too_slow:
            try:
                self.exact = self.solve()
            except LimitError:
                self.exact_states = math.inf
        return self.is_exact

    def rough(self, t: float, steady_state: bool = False) -> Cases:
        """Cases that are quick to build and to read. They are built once, for the first time that is asked."""
        if self.exact:
            return Cases(self.exact, self.exact)
        if self._rough is None:
            effort = Effort(min(_FIRST_KEEP, self._most_keep()), most_failure=0.1)
            self._rough = build_cases(self.form, self.root, t, steady_state, effort)
        return self._rough

    def hardest(self, t: Array, steady_state: bool) -> float:
        """Of some times, the one at which the rough bounds are the farthest apart."""
        return float(t[self.rough(float(t.max()), steady_state).bounds(t, steady_state).width.argmax()])

    def _most_keep(self) -> int:
        return max(1, int(gigabytes.get() * 1e9 / (_BYTES_PER_STATE * self.layers + 3000)))

    def tighter(self, t: float, steady_state: bool, aim: float, first_keep: int = _SECOND_KEEP) -> Iterator[Cases]:
        """Ever tighter pairs of cases, built for one time.

        Each keeps more states than the last. The first ones drop as many as a relative gap of `aim` allows, and if the
        caller goes on, later ones drop fewer. It ends with the exact solution if that becomes the cheaper way, and
        gives up when the memory is spent or the gap has stopped closing.
        """
        at, most, tolerance = np.array([t]), self._most_keep(), max(aim, relative_tolerance.get())
        found = self.rough(t, steady_state).bounds(at, steady_state)
        keep, allowance, dropped = first_keep, math.inf, math.inf
        while True:
            is_exact_cheaper = keep > most or keep * self.layers * _COST_OF_BOUNDS > self.exact_states
            if self.exact or (is_exact_cheaper and self.solve_if_affordable()):
                yield self.rough(t)
                return
            # How much probability this sweep may drop, and still leave the gap within the aim.
            smaller_tail = math.exp(min(found.works_low[0], found.fails_low[0]))
            room = 0.0 if found.are_within(aim)[0] else 0.7 * (aim - 2 * ROUNDING) * smaller_tail
            allowance = min(allowance / 1.5, room) or room
            self._latest = cases = build_cases(
                self.form, self.root, t, steady_state, Effort(min(keep, most), allowance)
            )
            before, found = found.width[0], cases.bounds(at, steady_state)
            status.set(found.words(0))
            yield cases
            has_stalled = not allowance and not cases.dropped < 0.9 * dropped
            if keep >= most or has_stalled or _is_hopeless(found, before, tolerance, most / keep):
                if self.solve_if_affordable():
                    yield self.rough(t)
                return
            keep, dropped = keep * _GROWTH, cases.dropped if not allowance else math.inf

    def tighten(self, read: Reader, t: Array, steady_state: bool, aim: float | None = None) -> None:
        """Show a reader ever tighter cases, until it has settled every time or no more can be done.

        `aim` is the relative gap in the tails that should be enough for it; by default, the tolerance.
        """
        aim = max(aim or relative_tolerance.get(), 4 * ROUNDING)
        rough, waiting = self.rough(float(t.max(initial=0)), steady_state), np.arange(len(t))
        if not (waiting := waiting[~read(rough, waiting)]).size or rough.are_exact:
            return
        # The rough bounds say how hard each time is. A time no easier than one that was given up before is not tried.
        limits = steady_state, aim, gigabytes.get()
        hardness = rough.bounds(t, steady_state).width
        token, goals = status.set(""), 0
        try:
            with budget.question(), suppress(OutOfTime), time_budget(budget.seconds_left()):
                # The cases of the last question may do for this one too.
                if latest := self._latest:
                    waiting = waiting[~read(latest, waiting)]
                while (waiting := waiting[hardness[waiting] < self._given_up.get(limits, math.inf)]).size:
                    # Cases for the hardest time serve all the others. If it is out of reach, bisect for the limit.
                    by_hardness = waiting[np.argsort(hardness[waiting], kind="stable")]
                    goal, goals = by_hardness[len(waiting) // 2 if goals else -1], goals + 1
                    with suppress(OutOfTime), time_budget(budget.seconds_left() / min(len(waiting), 2)):
                        for cases in self.tighter(float(t[goal]), steady_state, aim):
                            if goal not in (waiting := waiting[~read(cases, waiting)]):
                                break
                        else:
                            if not cases.bounds(t[[goal]], steady_state).are_within(aim)[0]:
                                self._given_up[limits] = hardness[goal]
                    if goal in waiting:
                        waiting = waiting[hardness[waiting] < hardness[goal]]
        finally:
            status.reset(token)

    def bounds(self, t: Array, steady_state: bool = False, tolerance: float | None = None) -> Bounds:
        """As tight as the tolerance, where the memory and the budget allow."""
        # Start from the tightest bounds that are known at each time, and tighten those that are still loose.
        wanted, anything = tolerance or relative_tolerance.get(), np.array([-np.inf, 0, -np.inf, 0])
        found = np.array([self._known.get((x, steady_state), anything) for x in t.tolist()]).reshape(-1, 4).T.copy()
        loose = np.flatnonzero(~Bounds(*found).are_within(wanted))

        def read(cases: Cases, at: Array) -> Array:
            found[:, loose[at]] = narrowed = Bounds(*found[:, loose[at]]).narrowed(
                cases.bounds(t[loose[at]], steady_state)
            )
            return narrowed.are_within(wanted)

        try:
            if loose.size:
                self.tighten(read, t[loose], steady_state, wanted)
        except KeyboardInterrupt as stop:
            stop.add_note(f"So far, for {self.title}, {Bounds(*found).words(int(t.argmax()))}.")
            raise
        if len(self._known) + len(loose) < _MOST_REMEMBERED:
            self._known = self._known | {(float(t[i]), steady_state): found[:, i].copy() for i in loose}
        return Bounds(*found)

    def refusal(self, what_is_known: str) -> NotTight:
        return NotTight(
            f"{self.title} has {self.obstacle} to solve exactly. Within {gigabytes.get():g} GB and "
            f"{budget.current().seconds:g} s, {what_is_known}, which is not within the tolerance of "
            f"{relative_tolerance.get():g}. {self.cure}",
            USE_SIMULATION,
        )

    def logs(self, t: Array, *, deep: bool = True, steady_state: bool = False, tail: int | None = None) -> Pair:
        """log S and log F, within the tolerance; or with `tail`, just that one of the two."""
        if not self.exact:
            found = self.bounds(t, steady_state)
        if self.exact:
            return self.exact.logs(t, deep=deep, steady_state=steady_state)
        gap = np.maximum(*found.gaps) if tail is None else found.gaps[tail]
        if (loose := np.flatnonzero(~(gap <= relative_tolerance.get()))).size:
            raise self.refusal(
                found.words(int(loose[0])) + (f" at {t[loose[0]]:g}" if t[loose[0]] and not steady_state else "")
            )
        return found.middle

    def rates(self, case: Survival, t: Array, steady_state: bool, since: Array | None = None) -> Array:
        """The logarithms of a case's S, its F, its density, and a sum that is no less than that of all units' hazards.

        The true density is within |f_best − f_worst| + (F_worst − F_best) × that sum of either case's.
        """
        works, fails, hazard = case.with_hazard(t, steady_state, since)
        # The sum of all units' hazards is at most their number times the highest.
        rows, highest = [row for _, row in case.leaves()], np.empty(len(t))
        for piece, tables in case.tables(t, hazard=True, steady_state=steady_state, since=since, only_units=True):
            assert tables.hazard is not None
            hazards = np.where(tables.works[rows] > -np.inf, tables.hazard[rows], -np.inf)
            highest[piece] = hazards.max(axis=0, initial=-np.inf)
        density = np.where(works == -np.inf, -np.inf, works + hazard)
        return np.array([works, fails, density, highest + math.log(self.unit_count)])

    def density_and_error(self, cases: Cases, t: Array, steady_state: bool) -> tuple[Array, Array]:
        """The density of the best case, and how far from it the true one can be; see `rates`."""
        best, worst = (np.exp(self.rates(case, t, steady_state)) for case in cases[:2])
        lost = np.minimum(*np.abs(best[:2] - worst[:2]))
        return best[2], np.abs(best[2] - worst[2]) + np.where(lost > 0, lost * best[3], 0)

    def with_hazard(self, t: Array, steady_state: bool = False) -> tuple[Array, Array, Array]:
        """The hazard is NaN where it is not sure to be within the tolerance."""
        density, tolerance = np.full(len(t), np.nan), relative_tolerance.get()

        def read(cases: Cases, at: Array) -> Array:
            found = cases.bounds(t[at], steady_state)
            close = at[found.are_within(10 * tolerance)]
            with np.errstate(all="ignore"), suppress(LimitError):
                value, error = self.density_and_error(cases, t[close], steady_state)
                density[close] = np.where(error <= tolerance * value, np.log(value), np.nan)
            return ~np.isnan(density[at]) | found.are_within(2.001 * ROUNDING)  # past that, rounding is the limit

        with budget.question():
            works, fails = self.logs(t, steady_state=steady_state)
            if t.size and not self.exact:
                self.tighten(read, t, steady_state, tolerance / 10)
        if self.exact:
            return self.exact.with_hazard(t, steady_state)
        with np.errstate(invalid="ignore"):  # a design that has surely failed has no hazard
            return works, fails, density - works


def _is_hopeless(found: Bounds, width_before: float, tolerance: float, room: float) -> bool:
    """Whether the tolerance is out of reach, even with `room` times the states and twice the gain seen so far."""
    if found.are_within(tolerance)[0]:
        return False
    with np.errstate(all="ignore"):
        needed = np.log(found.width[0] / tolerance) - min(found.works_high[0], found.fails_high[0])
        gain = np.log(width_before / found.width[0])
    return bool(2 * gain * math.log(room + 1, _GROWTH) < needed)
