"""What the laws of composite units have in common."""

from abc import abstractmethod
from collections.abc import Hashable
from fractions import Fraction
from typing import Any, NamedTuple

from netrel.laws.lifetimes import EvaluatedAlone, constant_rate
from netrel.laws.sizes import Count
from netrel.markov.ctmc import Readings
from netrel.numerics.logs import Array, Pair, tidy
from netrel.reduce.form import Form, Gate, Leaf, Node, Pool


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


class Stage(NamedTuple):
    """The rate of leaving a stage of a life, and the part of that which leads to the next; the rest ends the life."""

    leaving: Fraction
    onward: Fraction


Stages = tuple[Stage, ...]


def _stages(form: Form, node: Node) -> Stages | None:
    """Those of a small pool of units with constant rates: like ones under any rule, or unlike ones in cold standby."""
    if not isinstance(node, Pool) or isinstance(node.rule.count, Count) or (node.rule.count or len(node.inputs)) > 30:
        return None
    rule, members = node.rule, [form.nodes[index] for index in node.inputs]
    rates: Any = [constant_rate(member.unit.law) if isinstance(member, Leaf) else None for member in members]
    if None in rates or rule.load.denominator > 1:
        return None
    if isinstance(size := rule.count, int):
        speeds = [rule.ageing_speeds(working, size) for working in range(size, rule.k - 1, -1)]
        stages = [Stage(rates[0] * (runs + waits), rates[0] * (runs * rule.switch + waits)) for runs, waits in speeds]
    elif rule.k == 1 and not rule.dormant:
        stages = [Stage(rate, rate * rule.switch) for rate in rates]
    else:
        return None
    return *stages[:-1], Stage(stages[-1].leaving, Fraction(0))


class Composite(EvaluatedAlone):
    """The law of one node of a form, taken as a unit. It is worked out when it is first evaluated."""

    words = "a composite unit"

    def __init__(self, form: Form, root: int) -> None:
        self.form, self.root = form, root
        self.key = type(self).__name__, signature(form, root)
        self.hash = hash(self.key)
        self.stages = _stages(form, form.nodes[root])
        self.in_balls = self.stages is not None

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
