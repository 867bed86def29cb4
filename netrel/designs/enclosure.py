"""Guaranteed bounds for a design with a graph that is too wide to solve.

The sweep drops its least likely states into a third outcome, "not followed". Read as working, that gives a design
that works whenever the true one does; read as failed, one that works only then. Every block is coherent, so the
bounds pass through whatever is around the graph. They hold at every time, and are tight near the chosen one.
"""

import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from netrel.dynamics.pools import with_pool_laws
from netrel.errors import LimitError
from netrel.evaluate.survival import Survival
from netrel.model.blocks import Unit
from netrel.numerics.logs import Array, Pair, tidy
from netrel.reduce.form import Form, Leaf, Wide
from netrel.reduce.layers import Likeliest
from netrel.reduce.modules import untie
from netrel.running import OutOfTime, enclosure_seconds, gigabytes, relative_tolerance, status, time_budget

ROUNDING = 1e-10  # the relative error of an evaluation, by which each bound is moved outward
_FIRST_KEEP, _GROWTH = 60, 6  # states in a layer
_BYTES_PER_STATE = 24


class Bounds(NamedTuple):
    """The logarithms of the least and most that each tail can be."""

    works_low: Array
    works_high: Array
    fails_low: Array
    fails_high: Array

    @property
    def gaps(self) -> Pair:
        """The relative width of the reliability's range, and of the failure probability's."""
        with np.errstate(all="ignore"):
            works, fails = (np.where(high == low, 0, np.expm1(high - low)) for low, high in (self[:2], self[2:]))
        return works, fails

    @property
    def middle(self) -> Pair:
        return tidy(np.logaddexp(*self[:2]) - math.log(2), np.logaddexp(*self[2:]) - math.log(2))

    def words(self, at: int) -> str:
        digits = min(12, 3 - math.floor(math.log10(min(max(self.gaps[1][at], 1e-9), 1))))
        low, high = (math.exp(bound[at]) * (1 + side * 10.0 ** (1 - digits)) for bound, side in zip(self[2:], (-1, 1)))
        return f"the failure probability is between {low:.{digits}g} and {min(high, 1):.{digits}g}"


class NotTight(LimitError):
    """The bounds that could be reached are wider than the tolerance."""


def _solved(form: Form, root: int, kernels: dict[int, Callable[[list[int]], int]]) -> Survival:
    """A node, with each wide graph below it made into a kernel."""
    new: dict[int, int] = {}
    for index in form.below(root):
        node = form.nodes[index]
        inputs = [new[inner] for inner in node.inputs]
        new[index] = kernels[index](inputs) if index in kernels else form.rebuilt(node, inputs) if inputs else index
    return Survival(form, with_pool_laws(form, untie(form, new[root])))


class Enclosure:
    """A best and a worst case for one node, which it tightens on demand. It stands in for that node's `Survival`."""

    def __init__(self, form: Form, root: int, title: str, unit_count: float, exact: Callable[[], Survival]) -> None:
        self.form, self.root, self.title, self.exact = form, root, title, exact
        self.unit_count, self.gigabytes = max(unit_count, 1.0), gigabytes.get()
        self.wide = {index: node for index in form.below(root) if isinstance(node := form.nodes[index], Wide)}
        self.cases: tuple[Survival, Survival] | None = None  # the best and the worst
        # Under some limits, the earliest time at which the tolerance was not met.
        self.given_up: dict[tuple[bool, float, float, float], float] = {}

    @property
    def is_exact(self) -> bool:
        return self.cases is not None and self.cases[0] is self.cases[1]

    def _build(self, t: float, settled: bool, keep: int, allowance: float) -> tuple[Survival, Survival]:
        form, parts = Form(), dict[int, Array]()
        (root,) = form.absorb(self.form, [self.root])
        best: dict[int, Callable[[list[int]], int]] = {}
        worst: dict[int, Callable[[list[int]], int]] = {}
        for index in form.below(root):
            if isinstance(node := form.nodes[index], Wide):
                for inner in set(node.inputs) - parts.keys():
                    parts[inner] = np.exp(_solved(form, inner, worst).logs(np.array([t]), settled=settled)).ravel()
                chances = np.array([parts[inner] for inner in node.inputs])
                layers = node.plan.sweep(Likeliest(node.plan.steps, chances, keep, allowance / len(self.wide)))
                best[index], worst[index] = (
                    lambda inputs, table=table: form.kernel(table, inputs) for table in layers.cases()
                )
        return _solved(form, root, best), _solved(form, root, worst)

    def _read(self, t: Array, settled: bool) -> Bounds:
        if self.cases is None:
            return Bounds(*np.array([[-np.inf], [0], [-np.inf], [0]]) + np.zeros(len(t)))
        works_high, fails_low = high = self.cases[0].logs(t, deep=False, settled=settled)
        works_low, fails_high = high if self.is_exact else self.cases[1].logs(t, deep=False, settled=settled)
        return Bounds(
            works_low - ROUNDING,
            np.minimum(works_high + ROUNDING, 0),
            fails_low - ROUNDING,
            np.minimum(fails_high + ROUNDING, 0),
        )

    def _tighten(self, t: float, settled: bool, tolerance: float) -> Iterator[None]:
        """Build ever tighter cases for one time, until they meet the tolerance or plainly never will."""
        plans = [node.plan for node in self.wide.values()]
        layers, at = sum(len(plan.steps) for plan in plans), np.array([t])
        most = int(gigabytes.get() * 1e9 / (_BYTES_PER_STATE * layers + 3000))
        exact_states = sum(plan.exact_states for plan in plans)
        keep, allowance, before = min(_FIRST_KEEP, most), 0.0, math.inf
        out_of_reach = False
        while True:
            if (out_of_reach or keep * layers > exact_states / 15) and exact_states < math.inf:
                try:
                    self.cases = (survival := self.exact()), survival
                    yield
                    return
                except LimitError:
                    exact_states = math.inf
            self.cases = self._build(t, settled, max(keep, 1), allowance)
            found = self._read(at, settled)
            status.set(found.words(0))
            yield
            gap, small = float(max(found.gaps)[0]), math.exp(min(found.works_low[0], found.fails_low[0]))
            width = math.exp(found.fails_high[0]) - math.exp(found.fails_low[0])
            if gap <= tolerance:
                return
            # If the gap went on shrinking a good deal faster than it has, would the memory allow enough steps?
            hopeless = before < math.inf and 2 * math.log(before / width + 1e-300) * math.log(
                most / keep + 1, _GROWTH
            ) < math.log(width / tolerance / math.exp(min(found.works_high[0], found.fails_high[0])))
            if (keep >= most or hopeless) and exact_states == math.inf:
                return
            allowance = (
                min(allowance / 1.5 or math.inf, 0.7 * (tolerance - 2 * ROUNDING) * small)
                if keep > _FIRST_KEEP or small
                else 0
            )
            keep, before = (min(keep * _GROWTH**2, 2000) if keep <= _FIRST_KEEP else keep * _GROWTH), width
            out_of_reach, keep = hopeless or keep > most, min(keep, most)

    def bounds(self, t: Array, settled: bool = False, tolerance: float | None = None) -> Bounds:
        """As tight as the tolerance, where the memory and the budget allow."""
        tolerance = tolerance or relative_tolerance.get()
        limits = settled, tolerance, gigabytes.get(), enclosure_seconds.get()
        found, tried, deadline = self._read(t, settled), set[float](), time.monotonic() + enclosure_seconds.get()
        token = status.set("")
        try:
            while not self.is_exact:
                open_times = sorted(set(t[~(np.maximum(*found.gaps) <= tolerance)].tolist()) - tried)
                if not (open_times := [x for x in open_times if x < self.given_up.get(limits, math.inf)]):
                    break
                tried.add(goal := open_times[len(open_times) // 2 if tried else -1])
                try:
                    for _ in self._within(self._tighten(goal, settled, tolerance), deadline):
                        new = self._read(t, settled)
                        found = Bounds(*(pick(*pair) for pick, *pair in zip((np.maximum, np.minimum) * 2, found, new)))
                except OutOfTime:
                    break
                if not np.maximum(*found.gaps)[t == goal][0] <= tolerance:
                    self.given_up[limits] = goal
        except KeyboardInterrupt as stop:
            stop.add_note(f"So far, for {self.title}, {found.words(int(t.argmax()))}.")
            raise
        finally:
            status.reset(token)
        return found

    def _within(self, passes: Iterator[None], deadline: float) -> Iterator[None]:
        """The passes that there is time for. The very first is always made, so that there are bounds to give."""
        while True:
            with time_budget(deadline - time.monotonic() if self.cases else math.inf):
                if next(passes, True):
                    return
            yield

    def refusal(self, found: Bounds, at: int, when: str = "") -> NotTight:
        return NotTight(
            f"{self.title} has a graph too wide to solve exactly. Within {gigabytes.get():g} GB and "
            f"{enclosure_seconds.get():g} s, {found.words(at)}{when}, which is not within the tolerance of "
            f"{relative_tolerance.get():g}. Raise --tolerance, --memory or --budget, or use `netrel simulate`."
        )

    def logs(self, t: Array, *, deep: bool = True, settled: bool = False, tail: int | None = None) -> Pair:
        """log S and log F, within the tolerance; or with `tail`, just that one of the two."""
        found = self.bounds(t, settled)
        if self.cases and self.is_exact:
            return self.cases[0].logs(t, deep=deep, settled=settled)
        gap = np.maximum(*found.gaps) if tail is None else found.gaps[tail]
        if (loose := np.flatnonzero(~(gap <= relative_tolerance.get()))).size:
            raise self.refusal(found, int(loose[0]), f" at {t[loose[0]]:g}" * bool(t[loose[0]] and not settled))
        with np.errstate(all="ignore"):
            return found.middle

    def with_hazard(self, t: Array, settled: bool = False) -> tuple[Array, Array, Array]:
        """The hazard is NaN where it is not sure to be within the tolerance.

        The states not followed add to the density at most their mass times Σ fᵢ / min(Sᵢ, Fᵢ), over all units.
        """
        self.bounds(t, settled, max(relative_tolerance.get() / self.unit_count / 10, 4 * ROUNDING))
        works, fails = self.logs(t, settled=settled)
        assert self.cases is not None
        best, _, hazard = self.cases[0].with_hazard(t, settled)
        if self.is_exact:
            return works, fails, hazard
        rows = [row for _, row in self.cases[0].leaves()]
        score = np.empty(len(t))
        with np.errstate(all="ignore"):
            for piece, tables in self.cases[0].tables(t, hazard=True, settled=settled):
                assert tables.hazard is not None
                own = tables.hazard[rows] + np.maximum(tables.works[rows] - tables.fails[rows], 0)
                score[piece] = np.nan_to_num(own, nan=-np.inf, neginf=-np.inf).max(axis=0) + math.log(self.unit_count)
            lost = np.abs(
                np.diff([np.exp(case.logs(t, deep=False, settled=settled)[1]) for case in self.cases], axis=0)
            )[0]
            sure = np.log(lost) + score <= hazard + best + math.log(relative_tolerance.get())
        return works, fails, np.where(sure | (lost == 0), hazard + best - works, np.nan)

    def leaves(self) -> Iterator[tuple[Unit, int]]:
        return (
            (node.unit, index)
            for index in self.form.below(self.root)
            if isinstance(node := self.form.nodes[index], Leaf)
        )
