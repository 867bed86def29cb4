"""Draws as columns: the design is reduced once, and each leaf is fed a row of its own values.

The spec is read at some trial points, and each reading is translated to a form. Where those differ only in their leaves
and lengths, each of those is a function of the few inputs that it mentions, and gets a polynomial.
"""

import itertools
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from netrel.dynamics.composite import Composite
from netrel.errors import NetrelError
from netrel.evaluate.batches import Leaves, Tables
from netrel.evaluate.survival import Survival
from netrel.model.design import Design
from netrel.numerics.logs import Array, Pair
from netrel.reduce.form import Form, Leaf, Power
from netrel.running import check_time
from netrel.solve.averaging_rule import rule_for
from netrel.solve.dispatch import needs_bounds, solved
from netrel.solve.measures import is_maintained
from netrel.solve.solutions import Exact
from netrel.solve.workspace import reduction_of
from netrel.spec.reader import Contents
from netrel.uncertain.figures import Figure, Kind, exact_cases, log_hazard_of, of_chance
from netrel.uncertain.polynomials import Polynomial
from netrel.uncertain.responses import ACCEPTED, TOLERANCE, OneByOne, Response, Setting, aim_after
from netrel.uncertain.study import design_in

_CELLS = 2**20  # of a table of nodes by draws
_FEW_TIMES, _SNAPSHOTS = 30, 200  # a rule with more times is thinned, to fit so many curves
_FAR_OUT = 20  # times its error, is how far it may be from the whole design where every input is far from its point


class _Unlike(Exception):
    """Two readings differ in more than their leaves and lengths."""


def _key(form: Form, index: int) -> Hashable:
    """What a leaf or a length of one is, in any form; None for other nodes."""
    node = form.nodes[index]
    if isinstance(node, Power) and isinstance(inner := form.nodes[node.inputs[0]], Leaf):
        return node.length, inner
    return node if isinstance(node, Leaf) else None


class _Layout(NamedTuple):
    """A design's form, with as little solved as its leaves allow."""

    design: Design
    form: Form
    order: list[int]

    @staticmethod
    def of(design: Design, figure: Figure) -> "_Layout":
        form, root = reduction_of(design).unfactored
        if form.has_pools or (figure.kind is Kind.FAILED_BY and is_maintained(design)):
            if needs_bounds(design) or not isinstance(solution := solved(design, figure.measure), Exact):
                raise _Unlike
            form, root = solution.survival.form, solution.survival.root
        return _Layout(design, form, form.below(root))

    def changes(self, other: "_Layout", figure: Figure) -> set[int]:
        """The leaves and lengths that are not the same in another reading."""
        is_timed_alike = figure.time_of(self.design) == figure.time_of(other.design)
        if self.order != other.order or not is_timed_alike or self.design.tests != other.design.tests:
            raise _Unlike
        found = set()
        for index in self.order:
            ours, theirs = self.form.nodes[index], other.form.nodes[index]
            if ours != theirs:
                if type(ours) is not type(theirs) or ours.inputs != theirs.inputs or not _key(self.form, index):
                    raise _Unlike
                found.add(index)
        return found

    def tails(self, nodes: list[int], t: Array, steady_state: bool) -> Array:
        """log S and log F of some nodes, by tail, node and time."""
        if not nodes:
            return np.empty((2, 0, len(t)))
        form = self.form.copy()
        survival = Survival(form, form.gate(True, [(index, 1) for index in nodes]))
        rows = [survival.rows[index] for index in nodes]
        pieces = survival.tables(t, steady_state=steady_state)
        return np.concatenate([[tables.works[rows], tables.fails[rows]] for _, tables in pieces], axis=2)


def _unit_names(form: Form, index: int) -> set[str]:
    found = set()
    for leaf in form.leaves(index):
        found |= _unit_names(leaf.curve.form, leaf.curve.root) if isinstance(leaf.curve, Composite) else {leaf.name}
    return found


class _Part(NamedTuple):
    """A leaf or a length that varies, with these rows of the variables."""

    key: Hashable
    rows: list[int]
    polynomial: Polynomial


class _Evaluator:
    """One reduced form. Its leaves have their own values, or those of the parts."""

    def __init__(self, solution: Exact, parts: list[_Part], t: Array) -> None:
        survival = self.survival = solution.survival
        rows = {_key(survival.form, index): row for index, row in survival.rows.items()}
        self.given = {rows[part.key]: i for i, part in enumerate(parts) if part.key in rows}
        self.leaves = [row for _, row in survival.leaves() if row not in self.given]
        pieces = survival.tables(t, steady_state=solution.in_steady_state, only_units=True)
        self.own = np.concatenate([[x.works[self.leaves], x.fails[self.leaves]] for _, x in pieces], axis=2)

    def tails(self, of_parts: list[Pair], times: Array, draws: int) -> Pair:
        """By time and draw."""
        works, fails = store = np.empty((2, len(self.survival.rows), len(times) * draws))
        store.reshape(2, -1, len(times), draws)[:, self.leaves] = self.own[:, :, times, None]
        tables = Tables(np.zeros(len(times) * draws), works, fails, None, np.zeros(0, bool), self.survival.magnifies)
        with np.errstate(all="ignore"):
            for batch in self.survival.batches:
                check_time()
                if not isinstance(batch, Leaves):
                    batch.run(tables)
                for row in self.given.keys() & range(batch.start, batch.start + len(batch.nodes)):
                    works[row], fails[row] = (tail.ravel() for tail in of_parts[self.given[row]])
        return works[-1].reshape(len(times), draws), fails[-1].reshape(len(times), draws)


class ByParts(Response):
    """A figure that is an average has `weights` for some of the `times` of a Gauss rule."""

    def __init__(self, setting: Setting, cases: list[Exact], parts: list[_Part], t: Array, weights: Array) -> None:
        self.setting, self.parts, self.times, self.weights = setting, parts, np.arange(len(t)), weights
        self.evaluators = [_Evaluator(case, parts, t) for case in cases]
        self.error = max((part.polynomial.error for part in parts), default=0.0)
        if len(t) > _FEW_TIMES:
            self._thin_the_rule()

    def _curves(self, values: Array) -> Pair:
        """log S and log F, by time and draw. For a wide graph they are midway between its two cases."""
        size = max(1, _CELLS // len(self.times) // min(len(self.evaluators[0].survival.rows), 2**12))
        found = np.empty((2, len(self.times), values.shape[1]))
        for start in range(0, values.shape[1], size):
            some = values[:, start : start + size]
            of_parts = [x.polynomial.tails(some[x.rows], self.times) for x in self.parts]
            cases = [evaluator.tails(of_parts, self.times, some.shape[1]) for evaluator in self.evaluators]
            found[:, :, start : start + size] = np.logaddexp.reduce(cases) - np.log(len(cases))
        return found[0], found[1]

    def _thin_the_rule(self) -> None:
        """A design's curves are much alike, so a few of the times can integrate them all."""
        from scipy.optimize import nnls

        z = self.setting.trials(_SNAPSHOTS)
        down = np.exp(self._curves(self.setting.study.values_at(z))[1])
        if (means := self.weights @ down).min() > 0:
            weights = nnls((down / means).T[::2], np.ones(_SNAPSHOTS // 2), maxiter=50 * _SNAPSHOTS)[0]
            if (error := np.abs(weights @ down / means - 1).max()) < TOLERANCE:
                self.times, self.weights, self.error = np.flatnonzero(weights), weights[weights > 0], self.error + error

    def __call__(self, values: Array) -> Array:
        works, fails = self._curves(values)
        return (
            log_hazard_of(works[0], fails[0])
            if self.weights.tolist() == [1]
            else of_chance(self.weights @ np.exp(fails))
        )


def _times(solution: Exact, figure: Figure) -> tuple[Array, Array]:
    """At which the figure is read, and their weights."""
    t = figure.time_of(solution.design)
    if (figure.kind is Kind.MEAN_DOWN and t) or (figure.kind is Kind.LONG_RUN and solution.design.tests):
        return rule_for(solution, t, len(solution.survival.rows))[:2]
    return np.array([t or 0.0]), np.ones(1)


class _Builder:
    """Its `template` is a reading at which no two values are equal by chance, as round ones may be."""

    def __init__(self, setting: Setting, name: str, inputs: list[str]) -> None:
        self.setting, self.name, self.study, self.figure = setting, name, setting.study, setting.figure
        self.inputs, self.scores = inputs, setting.trials(3)[:, 2:] / 20
        self.template = self._layout(self.study.read(self.study.values_at(self.scores)[:, 0]))

    def _layout(self, contents: Contents) -> _Layout:
        check_time()
        return _Layout.of(design_in(contents, self.name), self.figure)

    def _rows_of_nodes(self) -> dict[int, list[int]]:
        """The variables of each node that varies. What is mentioned outside the units is tried to see where."""
        form, mentions = self.template.form, self.study.contents.mentions
        found = {
            index: {x for unit in _unit_names(form, index) for x in mentions.of_units.get(unit, ())}
            for index in self.template.order
            if _key(form, index)
        }
        for name in mentions.outside_units.intersection(self.inputs):
            z = self.scores.copy()
            z[self.study.rows[name]] += 0.1
            other = self._layout(self.study.read(self.study.values_at(z)[:, 0]))
            for index in self.template.changes(other, self.figure):
                found[index].add(name)
        for index in found:  # a length fails as its unit does
            found[index] |= {x for inner in form.nodes[index].inputs for x in found[inner]}
        return {index: rows for index, names in found.items() if (rows := self.study.rows_of(names))}

    def _parts(self, t: Array, steady_state: bool) -> list[_Part]:
        """Those whose polynomials are not yet close enough wait for more trial points."""
        rows, best = self._rows_of_nodes(), dict[int, Polynomial]()
        waiting, tails = list(rows), np.empty((0, 2, len(rows), len(t)))
        for count in self.setting.rounds(max(map(len, rows.values()), default=1)):
            values = self.study.values_at(z := self.setting.trials(count))
            layouts = (self._layout(self.study.read(column)) for column in values.T[len(tails) :])
            tails = np.concatenate([tails, [self._tails_in(x, rows, waiting, t, steady_state) for x in layouts]])
            for index, own in zip(waiting, tails.transpose(2, 1, 3, 0)):
                if not (own == own[..., :1]).all():  # else its inputs are those of a cost, or act only later
                    if (found := self.setting.polynomial(rows[index], z, (own[0], own[1]))) is None:
                        raise _Unlike
                    best[index] = found
            is_left = [index in best and best[index].error > aim_after(count) for index in waiting]
            waiting, tails = list(itertools.compress(waiting, is_left)), tails[:, :, is_left]
            if not waiting:
                break
        if any(best[index].error > ACCEPTED for index in waiting):
            raise _Unlike
        return [_Part(_key(self.template.form, index), rows[index], found) for index, found in best.items()]

    def _tails_in(self, layout: _Layout, rows: dict[int, list[int]], nodes: list[int], t: Array, steady: bool) -> Array:
        if not self.template.changes(layout, self.figure) <= rows.keys():
            raise _Unlike
        return layout.tails(nodes, t, steady)

    def response(self) -> ByParts:
        cases = exact_cases(self.template.design, self.figure)
        t, weights = _times(cases[-1], self.figure)
        return ByParts(self.setting, cases, self._parts(t, cases[0].in_steady_state), t, weights)


def by_parts(setting: Setting, inputs: list[str], exact: OneByOne, point: float) -> ByParts | None:
    """None if the design cannot be taken so. It is checked against the whole design, at its `point` and far from it."""
    try:
        found = _Builder(setting, exact.name, inputs).response()
    except (_Unlike, NetrelError):
        return None
    far = setting.study.values_at(setting.trials(4)[:, 3:])
    ours, theirs = found(np.c_[setting.study.point, far]), np.r_[point, exact(far)]
    with np.errstate(invalid="ignore"):
        gaps = np.where(ours == theirs, 0, np.abs(ours - theirs))
    found.error = max(found.error, gaps[0])
    return found if found.error <= ACCEPTED and gaps[1] <= _FAR_OUT * max(found.error, 5 * TOLERANCE) else None
