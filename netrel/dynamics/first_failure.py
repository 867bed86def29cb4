"""The first failure of a repairable design, as an ordinary form over composite leaves.

It is no function of the units' curves: it depends on which are down together. But a series is first down when
any part is, so independent parts in series multiply, and only the redundant ones need a Markov chain. A fixed
reliability in parallel with such a part stays outside its chain.
"""

from functools import partial

import networkx as nx
import numpy as np

from netrel.dynamics.chains import BySize, FirstPassage
from netrel.dynamics.pools import UnsolvedPool, solvable, solved_exactly
from netrel.errors import LimitError
from netrel.laws.availability import Repairable, first_life
from netrel.laws.lifetimes import ConstantAvailability, Fixed
from netrel.laws.proportional import Proportional
from netrel.laws.sizes import Count
from netrel.markov.transitions import only_an_availability, too_large
from netrel.numerics.logs import Pair
from netrel.reduce.bdd import FAILED, WORKING
from netrel.reduce.form import Copies, Form, Gate, Leaf, Node, Pool, Power, Shared
from netrel.running import Recursion, unwind

_MOST_PIVOTS = 100  # shared parts that are tried as single points of failure


def first_failure(form: Form, root: int) -> int:
    """The node of the time until `root` is first down. `root` must have the design's logic, with its shared parts."""
    if form.holds_wide(root):
        raise too_large()
    return unwind(_Splitter(form).life(root))


def first_failure_in_parts(form: Form, root: int) -> int:
    """The same, with an `UnsolvedPool` as the leaf of each part that has no exact law."""
    return unwind(_LenientSplitter(form).life(root))


def _at_the_end(form: Form, root: int) -> Pair:
    """The log probabilities that a repaired part never fails, and that it does.

    Sooner or later, all its repaired units are down at once. It lasts only if it works without them.
    """
    rest = Form()
    (root,) = rest.absorb_with(form, [root], lambda leaf: False if isinstance(leaf.curve, Repairable) else leaf)
    return solved_exactly(rest, root).logs(np.zeros(1), steady_state=True)


def _is_series(node: Node) -> bool:
    if isinstance(node, Gate):
        return node.series
    return isinstance(node, Power) or (isinstance(node, Copies) and node.k is None)


class _Splitter:
    """Splits a design into the smallest parts in series that are independent, and gives each its first failure."""

    def __init__(self, form: Form) -> None:
        self.form = form
        self.known: dict[int, int] = {}
        self.shared: dict[int, frozenset[int]] = {}  # the shared nodes below each node
        self.repaired: set[int] = set()  # the nodes that hold a repaired unit

    def survey(self, root: int) -> None:
        for index in self.form.below(root, stop=self.shared.__contains__):
            if index not in self.shared:
                node = self.form.nodes[index]
                own = frozenset([index] if isinstance(node, Shared) else [])
                self.shared[index] = own.union(*(self.shared[inner] for inner in node.inputs))
                is_repaired = isinstance(node, Leaf) and isinstance(node.curve, Repairable | ConstantAvailability)
                if is_repaired or not self.repaired.isdisjoint(node.inputs):
                    self.repaired.add(index)

    def life(self, index: int) -> Recursion[int]:
        if index not in self.known:
            self.survey(index)
            self.known[index] = yield self._life(index)
        return self.known[index]

    def lives(self, indices: list[int]) -> Recursion[list[int]]:
        found = []
        for index in indices:
            found.append((yield self.life(index)))
        return found

    def _life(self, index: int) -> Recursion[int]:
        form, node = self.form, self.form.nodes[index]
        if index not in self.repaired:
            return solvable(form, index)
        if isinstance(node, Leaf):
            return self.of_unit(index, node)
        if isinstance(node, Shared):
            return (yield self.life(node.inputs[0]))
        if _is_series(node) and not self.shared[index]:
            return form.rebuilt(node, (yield self.lives(list(node.inputs))))
        if parts := self.around_a_single_point(index):
            return form.gate(True, [(life, 1) for life in (yield self.lives(parts))])
        if isinstance(node, Gate) and len(parts := self.separate_lives(node)) > 1:
            return form.gate(node.series, [(life, 1) for life in (yield self.lives(parts))])
        return self.of_part(index)

    def of_part(self, index: int) -> int:
        form, node = self.form, self.form.nodes[index]
        vote = node.rule if isinstance(node, Pool) else node if isinstance(node, Copies) else None
        is_random_vote = vote and isinstance(vote.count, Count) and vote.k
        life = BySize(form, index, partial(_at_the_end, form, index)) if is_random_vote else FirstPassage(form, index)
        return form.add(Leaf("first failure", life))

    def of_unit(self, index: int, unit: Leaf) -> int:
        if not isinstance(unit.curve, Repairable):
            raise only_an_availability(unit)
        life = first_life(unit.curve)
        if isinstance(life, Proportional):  # as a power, which proofs can work with
            return self.form.power(life.share, self.form.add(Leaf(unit.name, life.law)))
        failed = unit.curve.maintenance.failed_at_start
        laws = [life, Fixed(1 - failed)] if failed else [life]
        return self.form.gate(True, [(self.form.add(Leaf(unit.name, law)), 1) for law in laws])

    def given(self, root: int, pivot: int, value: int) -> int:
        return self.form.absorb(self.form, [root], {self.form.nodes[pivot]: value}.get)[0]

    def around_a_single_point(self, index: int) -> list[int]:
        """The rest of a node, and a shared part that alone stops it, which are in series; if it has such a part."""
        for pivot in sorted(self.shared[index])[:_MOST_PIVOTS]:
            if len(self.shared[pivot]) == 1 and self.given(index, pivot, FAILED) == FAILED:
                return [self.given(index, pivot, WORKING), pivot]
        return []

    def independent_pieces(self, node: Gate) -> list[int]:
        """The pieces of a series or a parallel that share nothing with each other."""
        linked = nx.utils.UnionFind()
        for inner in node.inputs:
            linked.union(inner, *self.shared[inner])
        pieces: dict[int, list[tuple[int, int]]] = {}
        for inner, copies in zip(node.inputs, node.copies):
            pieces.setdefault(linked[inner], []).append((inner, copies))
        return [self.form.gate(node.series, piece) for piece in pieces.values()]

    def separate_lives(self, node: Gate) -> list[int]:
        """The parts of a gate whose first failures combine as plain lives do; fewer than two if there are no such.

        In a parallel, only a piece of fixed reliabilities is such a part: it is up for ever, or never.
        """
        pieces = self.independent_pieces(node)
        if node.series:
            return pieces
        fixed, others = list[int](), list[int]()
        for piece in pieces:
            is_fixed = all(type(unit.curve) is Fixed for unit in self.form.leaves(piece))
            (fixed if is_fixed else others).append(piece)
        return [*fixed, self.form.gate(False, [(piece, 1) for piece in others])] if fixed else []


class _LenientSplitter(_Splitter):
    def _unsolved(self, index: int, error: LimitError) -> int:
        return self.form.add(Leaf("first failure", UnsolvedPool(self.form, index, error.reason)))

    def of_part(self, index: int) -> int:
        try:
            found = super().of_part(index)
            self.form.leaves(found)[0].curve.logs_at([0.0])  # this explores its chain, which may prove too large
        except LimitError as error:
            return self._unsolved(index, error)
        return found

    def of_unit(self, index: int, unit: Leaf) -> int:
        try:
            return super().of_unit(index, unit)
        except LimitError as error:
            return self._unsolved(index, error)
