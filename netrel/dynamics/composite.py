"""The curve of a whole part of a design, which the reduced form then takes as one leaf."""

from abc import abstractmethod
from collections.abc import Hashable
from typing import Any

from netrel.laws.availability import Repairable
from netrel.laws.curves import EvaluatedAlone
from netrel.laws.lifetimes import Law
from netrel.markov.ctmc import Readings
from netrel.numerics.logs import Array, Pair, tidy
from netrel.reduce.form import Form, Gate, Leaf


def fingerprint(form: Form, root: int) -> Hashable:
    """What a node is, apart from its form and its units' names. Equal fingerprints mean one stochastic process."""
    found: dict[int, Hashable] = {}
    for index in form.below(root):
        node = form.nodes[index]
        inputs = tuple(found[inner] for inner in node.inputs)
        if isinstance(node, Leaf):
            found[index] = node.curve
        elif isinstance(node, Gate) and len(set(inputs)) == len(inputs):
            found[index] = node.series, frozenset(zip(inputs, node.copies))
        else:
            own = (getattr(node, name) for name in node.__slots__ if name not in ("inputs", "position"))
            found[index] = type(node).__name__, *own, inputs
    return found[root]


class Composite(EvaluatedAlone):
    """The curve of one node of a form. It is worked out when it is first evaluated."""

    words = "a composite unit"

    def __init__(self, form: Form, root: int) -> None:
        self.form, self.root = form, root
        self.key = type(self).__name__, fingerprint(form, root)
        self.hash = hash(self.key)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Composite) and self.key == other.key)

    def __hash__(self) -> int:
        return self.hash

    def __str__(self) -> str:
        return self.words

    @abstractmethod
    def readings(self, t: Array) -> Readings: ...

    def logs(self, t: Array, *columns: Any) -> Pair:
        found = self.readings(t)
        works, fails = tidy(found.up, found.down)
        return works[None], fails[None]

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return self.readings(t).hazard[None]


class CompositeLife(Composite, Law):
    """A composite whose curve is the distribution of a life. `proofs.lives` gives it a form that proofs can use."""


def is_repaired(form: Form, root: int) -> bool:
    return any(isinstance(leaf.curve, Repairable) for leaf in form.leaves(root))


def is_tested(form: Form, root: int) -> bool:
    return any(isinstance(leaf.curve, Repairable) and leaf.curve.maintenance.tests for leaf in form.leaves(root))
