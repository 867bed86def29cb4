"""Minimal cut sets: the smallest groups of units whose failure stops the design."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from netrel.api.network import Network, design_of
from netrel.errors import LimitError, warn
from netrel.laws.numbers import Number, whole
from netrel.model.blocks import Pool, Repeat, label
from netrel.model.places import write_out
from netrel.output.exports import Record
from netrel.output.pages import Page, Table
from netrel.questions.result import OfOneDesign
from netrel.reduce.decisions import FAILED, WORKING, Diagram
from netrel.reduce.form import Copies, Form, Gate, Kernel, Leaf, Power, Shared, Wide
from netrel.reduce.layers import Nearest
from netrel.reduce.translate import translate
from netrel.running import no_collection

ORDER = 3
MAX_CUTS = 1_000_000
Family = list[frozenset[int]]


@dataclass(repr=False, eq=False)
class Cuts(OfOneDesign):
    """The minimal cut sets of up to `order` units."""

    order: int
    cuts: list[list[str]]  # each a list of places; the smallest first
    notes: list[str]
    _name: str

    @property
    def count(self) -> int:
        return len(self.cuts)

    def _page(self) -> Page:
        sizes = Counter(map(len, self.cuts))
        single = {0: "no single point of failure", 1: "1 single point of failure"}.get(
            sizes[1], f"{sizes[1]:,} single points of failure"
        )
        sets = f"{self.count:,} minimal cut set{'s' * (self.count != 1)}"
        head = f"{self._name} has {single}, and {sets} up to order {self.order}."
        table = Table(["order", "places"], [[str(len(cut)), ", ".join(cut)] for cut in self.cuts], 2)
        return [[head, *self.notes], table if self.cuts else ""]

    def _record(self) -> Record:
        return {"count": self.count, "order": self.order, "cuts": self.cuts, "notes": self.notes}

    def _rows(self) -> Iterator[Record]:
        for note in self.notes:  # rows have no room for them
            warn(note)
        for cut in self.cuts:
            yield {"design": self._name, "order": len(cut), **{f"place {i}": place for i, place in enumerate(cut, 1)}}


def _too_many() -> LimitError:
    return LimitError(f"there are too many cut sets to list (the limit is {MAX_CUTS:,}). Lower the order.")


def _bounded(cuts: Iterable[frozenset[int]]) -> Family:
    if len(found := list(itertools.islice(cuts, MAX_CUTS + 1))) > MAX_CUTS:
        raise _too_many()
    return found


def _minimal(cuts: Family) -> Family:
    kept: Family = []
    holding: dict[int, Family] = {}
    for cut in sorted(set(cuts), key=len):
        if not cut:
            return [cut]
        if not any(other < cut for place in cut for other in holding.get(place, ())):
            kept.append(cut)
            holding.setdefault(min(cut, key=lambda place: len(holding.get(place, ()))), []).append(cut)
    return kept


def _all_fail(families: Iterable[Family], order: int, shared: bool) -> Family:
    """The ways to take one cut from each family."""
    found: Family = [frozenset()]
    for family in families:
        family = sorted(family, key=len)
        pairs = (
            (a, b)
            for a in found
            for b in itertools.takewhile(lambda b: shared or len(a) + len(b) <= order, family)  # noqa: B023
        )
        found = _bounded(cut for a, b in pairs if len(cut := a | b) <= order)
        found = _minimal(found) if shared else found
    return found


def _input_cuts(diagram: Diagram, costs: list[int], order: int) -> Iterator[list[int]]:
    """The minimal sets of a diagram's inputs whose failure stops it, and whose costs are within the order.

    Each partial set carries, beside its own state, the state that it would be in without each of its
    members. Once one of those meets its own, that member is needless.
    """
    ahead = [np.array([0, order + 1])]  # the least cost of failing, from each state
    for cost, (down, up) in zip(reversed(costs), reversed(diagram.layers)):
        ahead.append(np.minimum(ahead[-1][up], ahead[-1][down] + cost).astype(np.int32))
    ahead.pop()
    state, spent = np.array([2]), np.array([0])
    members, without = np.empty((1, 0), int), np.empty((1, 0), int)  # padded with −1 and WORKING
    for i, (down, up) in enumerate(diagram.layers):
        need, sizes = ahead.pop(), (members >= 0).sum(axis=1)
        grow = np.flatnonzero((down[state] != up[state]) & (spent + costs[i] + need[down[state]] <= order))
        if grow.size and sizes[grow].max() == members.shape[1]:
            members, without = np.c_[members, np.full(len(state), -1)], np.c_[without, np.full(len(state), WORKING)]
        new_members, new_without = members[grow], down[without[grow]]
        if grow.size:
            new_members[np.arange(grow.size), sizes[grow]] = i
            new_without[np.arange(grow.size), sizes[grow]] = up[state[grow]]
        state, spent = np.r_[up[state], down[state[grow]]], np.r_[spent, spent[grow] + costs[i]]
        members, without = np.r_[members, new_members], np.r_[up[without], new_without]
        keep = (
            (spent + need[state] <= order) & (without != state[:, None]).all(axis=1) & (without != FAILED).all(axis=1)
        )
        state, spent, members, without = state[keep], spent[keep], members[keep], without[keep]
        if len(state) > 3 * MAX_CUTS:
            raise _too_many()
    for row in members.tolist():
        yield [i for i in row if i >= 0]


def _families(form: Form, root: int, order: int) -> Family:
    found: dict[int, Family] = {FAILED: [frozenset()], WORKING: []}
    shared: set[int] = set()  # the nodes that hold a shared unit
    for index in form.below(root):
        node = form.nodes[index]
        inputs = [found[inner] for inner in node.inputs]
        if tied := isinstance(node, Shared) or not shared.isdisjoint(node.inputs):
            shared.add(index)
        if isinstance(node, Leaf):
            found[index] = [frozenset([int(node.unit.name)])]
        elif isinstance(
            node, Power | Copies | Shared
        ):  # every copy was written out, so these are of shared units alone
            found[index] = inputs[0]
        elif isinstance(node, Gate):
            found[index] = _bounded(itertools.chain(*inputs)) if node.series else _all_fail(inputs, order, tied)
        elif isinstance(node, Kernel | Wide):
            # One shared unit may stop several inputs, so those cost nothing until the sets are joined.
            costs = [
                order + 1 if not family else 0 if inner in shared else min(map(len, family))
                for inner, family in zip(node.inputs, inputs)
            ]
            diagram = (
                node.diagram
                if isinstance(node, Kernel)
                else node.plan.sweep(Nearest(node.plan.steps, costs, order)).cases()[0]
            )
            sets = _input_cuts(diagram, costs, order)
            found[index] = _bounded(cut for s in sets for cut in _all_fail((inputs[i] for i in s), order, tied))
        if tied or FAILED in node.inputs:
            found[index] = _minimal(found[index])
    return found[root]


def cuts(network: Network, order: Number = ORDER) -> Cuts:
    """List the minimal cut sets: the least groups of units whose failure stops the design.

    Parameters
    ----------
    network : Network
        The design.
    order : whole number, default 3
        The most units in a set.

    Returns
    -------
    Cuts
        Its `cuts` are lists of places, single points of failure first.

    Examples
    --------
    >>> import netrel
    >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
    >>> netrel.cuts(netrel.parallel(x, x)).cuts
    [['x#1', 'x#2']]
    """
    design = design_of(network)
    most = min(whole(order, "the order"), 10**6)
    notes: dict[Repeat | str | None, str] = {}

    def unroll(block: Repeat, path: str) -> tuple[int | None, int]:
        n = law = block.count
        if not isinstance(law, int):
            n = law.smallest_from(block.k or 1)
            more = "each further copy adds the same cut sets" if block.k is None else "more copies make them larger"
            note = (
                f"Random size: {path or design.name or 'the design'} has {law} copies of {label(block.members[0])}. "
                f"Wherever that block stands, cut sets are listed for size {n}, the smallest that can work; {more}."
            )
            notes.setdefault(
                block, note + " It can be smaller, and has then failed." * (n > law.smallest and block.k is not None)
            )
        assert isinstance(n, int)
        # If it can spare more copies than a cut set has members, only shared units can stop it.
        return (1, most + 1) if block.k is not None and n - block.k >= most else (block.k, n)

    with no_collection():
        block, places = write_out(design.expanded, unroll)
        form = Form()
        found = sorted(
            map(sorted, _families(form, translate(form, block, logic=True), most)), key=lambda cut: (len(cut), cut)
        )
    for certain, words in ((True, "never fail"), (False, "never work")):
        if names := list(dict.fromkeys(place.unit.name for place in places if place.unit.law.certain is certain)):
            notes[words] = f"Units that {words} are in no cut set: {', '.join(names[:8])}{', ...' * (len(names) > 8)}."
    if any(isinstance(part, Pool) and part.rule.switch < 1 for part in design.parts):
        notes["switch"] = "A change-over that does not work also ends its standby; that is not listed."
    if found == [[]]:
        notes[None] = "The design never works, so its one minimal cut set is empty."
    return Cuts(most, [[places[i].path for i in cut] for cut in found], list(notes.values()), design.name or "network")
