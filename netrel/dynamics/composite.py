"""What the laws of composite units have in common."""

from abc import abstractmethod
from collections.abc import Hashable, Sequence
from typing import Any

from netrel.laws.lifetimes import Law
from netrel.numerics.logs import Array, Pair, tidy
from netrel.numerics.markov import Readings
from netrel.reduce.form import Form, Gate, Leaf


def signature(form: Form, root: int) -> Hashable:
    """What a node is, apart from its form and its units' names. Equal signatures mean one process."""
    found: dict[int, Hashable] = {}
    for index in form.below(root):
        node = form.nodes[index]
        inputs = tuple(found[inner] for inner in node.inputs)
        if isinstance(node, Leaf):
            found[index] = node.unit.law
        elif isinstance(node, Gate) and len(set(inputs)) == len(inputs):
            found[index] = node.series, frozenset(zip(inputs, node.copies))
        else:
            own = (getattr(node, name) for name in node.__slots__ if name not in ("inputs", "place"))
            found[index] = type(node).__name__, *own, inputs
    return found[root]


class Composite(Law):
    """The law of one node of a form, taken as a unit. It is worked out when it is first evaluated."""

    in_balls = False
    words = "a composite unit"

    def __init__(self, form: Form, root: int) -> None:
        self.form, self.root = form, root
        self.key = type(self).__name__, signature(form, root)
        self.hash = hash(self.key)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Composite) and self.key == other.key)

    def __hash__(self) -> int:
        return self.hash

    def __str__(self) -> str:
        return self.words

    @property
    def family(self) -> Hashable:
        return self

    @property
    def floats(self) -> Sequence[float]:
        return (0.0,)

    @abstractmethod
    def readings(self, t: Array) -> Readings: ...

    def logs(self, t: Array, *columns: Any) -> Pair:
        found = self.readings(t)
        works, fails = tidy(found.up, found.down)
        return works[None], fails[None]

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        found = self.readings(t)
        return (found.flux - found.up)[None]
