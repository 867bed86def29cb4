"""The first failure of a repaired design, as an ordinary form over composite units.

It is no function of the units' curves: it depends on which are down together. But a series is first down when
any part is, so independent parts in series multiply, and only the redundant ones need a Markov chain.
"""

from functools import partial

import networkx as nx
import numpy as np

from netrel.dynamics.chain_laws import BySize, FirstPassage
from netrel.dynamics.pools import solved_exactly, with_pool_laws
from netrel.errors import LimitError
from netrel.laws.lifetimes import ConstantAvailability
from netrel.laws.proportional import Proportional
from netrel.laws.repair import Renewed, first_failure_of
from netrel.laws.sizes import Count
from netrel.markov.state_space import too_large
from netrel.model.blocks import Unit
from netrel.numerics.logs import Pair
from netrel.reduce.bdd import FAILED, WORKING
from netrel.reduce.form import Copies, Form, Gate, Leaf, Node, Power, Shared
from netrel.reduce.modules import factor_shared
from netrel.running import Recursion, unwind

_MOST_PIVOTS = 100


def first_failure(form: Form, root: int) -> int:
    """The node of the time until `root` is first down. `root` must have the design's logic, with its shared parts."""
    if form.holds_wide(root):
        raise too_large()
    return unwind(_Splitter(form).life(root))


def _at_the_end(form: Form, root: int) -> Pair:
    """The log chances that a repaired part never fails, and that it does.

    Sooner or later, all its repaired units are down at once. It lasts only if it works without them.
    """

    def without_repaired(node: Node) -> int | None:
        return FAILED if isinstance(node, Leaf) and isinstance(node.unit.law, Renewed) else None

    rest = Form()
    (root,) = rest.absorb(form, [root], without_repaired)
    return solved_exactly(rest, root).logs(np.zeros(1), steady_state=True)


class _Splitter:
    def __init__(self, form: Form) -> None:
        self.form = form
        self.known: dict[int, int] = {}
        self.shared: dict[int, frozenset[int]] = {}  # the shared nodes below each node
        self.renewed: set[int] = set()  # the nodes that hold a repaired unit

    def survey(self, root: int) -> None:
        for index in self.form.below(root, stop=self.shared.__contains__):
            if index not in self.shared:
                node = self.form.nodes[index]
                own = frozenset([index] * isinstance(node, Shared))
                self.shared[index] = own.union(*(self.shared[inner] for inner in node.inputs))
                repaired = isinstance(node, Leaf) and isinstance(node.unit.law, Renewed | ConstantAvailability)
                if repaired or not self.renewed.isdisjoint(node.inputs):
                    self.renewed.add(index)

    def given(self, root: int, pivot: int, value: int) -> int:
        return self.form.absorb(self.form, [root], {self.form.nodes[pivot]: value}.get)[0]

    def life(self, index: int) -> Recursion[int]:
        if index not in self.known:
            self.survey(index)
            self.known[index] = yield self._life(index)
        return self.known[index]

    def _life(self, index: int) -> Recursion[int]:
        form, node, shared = self.form, self.form.nodes[index], self.shared[index]
        if index not in self.renewed:
            return with_pool_laws(form, factor_shared(form, index))
        if isinstance(node, Leaf):
            if not isinstance(node.unit.law, Renewed):
                raise LimitError(f"{node.unit.name!r} has only an availability; give it a lifetime and a `repair`")
            life = first_failure_of(node.unit.law)
            if isinstance(life, Proportional):  # as a power, which proofs can work with
                return form.power(life.share, form.add(Leaf(Unit(node.unit.name, life.law))))
            return form.add(Leaf(Unit(node.unit.name, life)))
        if isinstance(node, Shared):
            return (yield self.life(node.inputs[0]))
        in_series = (isinstance(node, Gate) and node.series) or (isinstance(node, Copies) and node.k is None)
        if not shared and (in_series or isinstance(node, Power)):
            lives = []
            for inner in node.inputs:
                lives.append((yield self.life(inner)))
            return form.rebuilt(node, lives)
        # A shared unit that alone stops the part is in series with all the rest.
        for pivot in sorted(shared)[:_MOST_PIVOTS]:
            if len(self.shared[pivot]) == 1 and self.given(index, pivot, FAILED) == FAILED:
                rest = yield self.life(self.given(index, pivot, WORKING))
                return form.gate(True, [((yield self.life(pivot)), 1), (rest, 1)])
        if isinstance(node, Gate) and node.series and len(pieces := self.independent(node)) > 1:
            lives = []
            for piece in pieces:
                lives.append((yield self.life(form.gate(True, piece))))
            return form.gate(True, [(life, 1) for life in lives])
        random_size = isinstance(node, Copies) and isinstance(node.count, Count) and node.k
        law = BySize(form, index, partial(_at_the_end, form, index)) if random_size else FirstPassage(form, index)
        return form.add(Leaf(Unit("first failure", law)))

    def independent(self, node: Gate) -> list[list[tuple[int, int]]]:
        linked = nx.utils.UnionFind()
        for inner in node.inputs:
            linked.union(inner, *self.shared[inner])
        pieces: dict[int, list[tuple[int, int]]] = {}
        for inner, copies in zip(node.inputs, node.copies):
            pieces.setdefault(linked[inner], []).append((inner, copies))
        return list(pieces.values())
