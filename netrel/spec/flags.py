"""The parts of a fault tree that surely fail or surely do not, which decide what else in it can matter.

Plant models switch their branches with house events and with events of probability 0 or 1, and negate those freely.
A tree is coherent, and so can be solved, if every gate that is not has only such inputs, or is switched off by them.
"""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from netrel.errors import SpecError
from netrel.formats.fault_trees import Definition, Model, contents
from netrel.formats.xml_tree import Tag
from netrel.running import Recursion

REFERENCES = ("event", "gate", "basic-event", "house-event")
COHERENT = ("and", "or", "atleast")
_OF_CONSTANTS: dict[str, tuple[int | None, Callable[[list[bool]], bool]]] = {  # how many inputs, and the outcome
    "not": (1, lambda x: not x[0]),
    "xor": (None, lambda x: sum(x) % 2 == 1),
    "iff": (2, lambda x: x[0] == x[1]),
    "imply": (2, lambda x: x[1] or not x[0]),
}
_CURE = "netrel solves coherent trees: use and, or and atleast, or give it only events that are certain."
_NEGATED = {"nand": "and", "nor": "or"}


class State(NamedTuple):
    """Of a formula. A `truth` that is known may rest on `parameters`; one that is not may have an `obstacle`."""

    truth: bool | None = None
    parameters: frozenset[Definition] = frozenset()
    obstacle: SpecError | None = None


def least_of(tag: Tag, gate: Definition) -> int:
    """How many inputs of a coherent gate must happen."""
    if not (size := len(contents(tag))):
        raise gate.error(tag, f"<{tag.name}> in {gate.name!r} is empty. List its events.")
    if (kind := _NEGATED.get(tag.name, tag.name)) != "atleast":
        return 1 if kind == "or" else size
    least = gate.attribute(tag, "min")
    if not re.fullmatch(r"[0-9]{1,9}", least) or not 0 < int(least) <= size:
        raise gate.error(tag, f"min is {least!r}. Make it a whole number from 1 to {size}.")
    return int(least)


class Flags:
    """Finds the state of every formula. `events` has those of the basic events."""

    def __init__(
        self, model: Model, events: Mapping[Definition, State], truth: Callable[[Tag, Definition], bool]
    ) -> None:
        self.model, self.events, self.truth = model, dict(events), truth
        self.folds: dict[int, bool] = {}  # by their identity, the formulas that must be written as their truth
        self.mentioned: set[Definition] = set()
        self.fixed: set[Definition] = set()  # the parameters whose values a folded formula rests on

    def of_event(self, event: Definition) -> Recursion[State]:
        if event not in self.events:
            self.events[event] = State()  # the reader of specs tells of a gate that contains itself
            if event.kind == "house-event" and not contents(event.tag):
                self.events[event] = State(False)
            elif (tag := event.only(event.tag, "formula")).name != "constant" and event.kind == "house-event":
                raise event.unsupported(tag, 'A house event is <constant value="true"/>, or false.')
            else:
                self.events[event] = yield self._of_formula(tag, event)
        return self.events[event]

    def _of_formula(self, tag: Tag, gate: Definition) -> Recursion[State]:
        if tag.name in REFERENCES:
            self.mentioned.add(event := self.model.find(tag, gate))
            return self.events[event] if event in self.events else (yield self.of_event(event))
        if tag.name == "constant":
            return State(self.truth(tag, gate))
        inputs: list[State] = []
        for child in contents(tag):
            inputs.append((yield self._of_formula(child, gate)))
        truth = _truth_of(tag, gate, [state.truth for state in inputs])
        obstacle = next((state.obstacle for state in inputs if state.obstacle), None)
        if tag.name not in COHERENT:
            obstacle = gate.unsupported(tag, _CURE)
        if truth is None:
            return State(obstacle=obstacle)
        parameters = frozenset[Definition]().union(*(state.parameters for state in inputs))
        if obstacle:
            self.fixed |= parameters
            self.folds[id(tag)] = truth
        return State(truth, parameters)


def _truth_of(tag: Tag, gate: Definition, inputs: list[bool | None]) -> bool | None:
    if tag.name in COHERENT or tag.name in _NEGATED:
        least, sure = least_of(tag, gate), inputs.count(True)
        truth = True if sure >= least else False if sure + inputs.count(None) < least else None
        return truth if truth is None else truth != (tag.name in _NEGATED)
    if tag.name not in _OF_CONSTANTS or None in inputs or not inputs:
        return None
    size, outcome = _OF_CONSTANTS[tag.name]
    return outcome(list(map(bool, inputs))) if size in (None, len(inputs)) else None
