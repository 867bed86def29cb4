"""A spec as a function of its uncertain inputs.

An input is one parameter, or one fitted law. It has one or two independent variables. A set of values is an array with
a row for each variable, and often a column for each draw.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from netrel.laws import lifetimes
from netrel.laws.inference.fitting import ExponentialFit, LogScaleFit
from netrel.laws.inference.inputs import Belief, NormalBelief, rate_from_counts
from netrel.laws.inference.posteriors import Posterior
from netrel.laws.lifetimes import Law
from netrel.laws.quantities import Quantity
from netrel.model import storage
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.spec.fitted import Fitted
from netrel.spec.reader import Contents, Document
from netrel.spec.uncertain import Uncertain


class Reading(NamedTuple):
    """What a spec is read with. This is what a worker is sent."""

    parameters: dict[str, Any]
    laws: dict[str, Law]


class Shown(NamedTuple):
    """A value in the spec's units; and the unit that its reader gave, with that unit's size."""

    name: str
    value: float
    unit: str = ""
    size: float = 1.0
    remark: str = ""


class Input(ABC):
    name: str
    beliefs: Sequence[Belief]  # of its variables

    @abstractmethod
    def put(self, values: Sequence[Any], reading: Reading) -> None:
        """Add it to a reading, with these values of its variables."""

    @abstractmethod
    def shown(self, variable: int, values: Sequence[float]) -> Shown:
        """What one of its variables stands for."""


class ParameterInput(Input):
    def __init__(self, name: str, declared: Uncertain) -> None:
        self.name, self.declared, self.beliefs = name, declared, [declared.belief]

    def put(self, values: Sequence[Any], reading: Reading) -> None:
        reading.parameters[self.name] = Quantity(Fraction(values[0]), self.declared.power)

    def shown(self, variable: int, values: Sequence[float]) -> Shown:
        return Shown(self.name, values[0], self.declared.unit, self.declared.size)


class RateInput(Input):
    """A fitted constant rate is as well known as one from its count of failures and its exposure."""

    def __init__(self, name: str, fitted: Fitted, fit: ExponentialFit) -> None:
        self.name, self.fitted, posterior = name, fitted, rate_from_counts(fit.failures, fit.exposure)
        self.beliefs = [_WithPoint(posterior, lifetimes.constant_rate(fit.law) or Fraction(0))]

    def put(self, values: Sequence[Any], reading: Reading) -> None:
        reading.laws[self.name] = lifetimes.exponential(Fraction(values[0]))

    def shown(self, variable: int, values: Sequence[float]) -> Shown:
        size = float(self.fitted.size)
        return Shown(f"{self.name}.mean", size / values[0], self.fitted.data.unit, size)


class _WithPoint(Belief):
    def __init__(self, belief: Belief, point: Fraction) -> None:
        self.belief, self.point = belief, point

    def at_scores(self, z: Array) -> Array:
        return self.belief.at_scores(z)


class LawInput(Input):
    """Its variables are its slope, and the normal score of its scale given that."""

    def __init__(self, name: str, fitted: Fitted, fit: LogScaleFit) -> None:
        self.name, self.fitted, self.fit, self.posterior = name, fitted, fit, Posterior(fit)
        score = _WithPoint(NormalBelief(Fraction(0), 1.0), Fraction(self.posterior.point_score))
        self.beliefs = [self.posterior.slope, score]

    def put(self, values: Sequence[Any], reading: Reading) -> None:
        if [float(belief.point) for belief in self.beliefs] != list(map(float, values)):
            reading.laws[self.name] = self.fit.law_with(self.posterior.parameters(*map(float, values)))

    def shown(self, variable: int, values: Sequence[float]) -> Shown:
        key, value = list(self.posterior.parameters(*values).items())[variable]
        if not variable:
            return Shown(f"{self.name}.{key}", value, remark=", with the scale that the data then give")
        return Shown(f"{self.name}.{key}", value * (size := float(self.fitted.size)), self.fitted.data.unit, size)


def _fitted_input(name: str, fitted: Fitted) -> Input:
    if isinstance(fit := fitted.data.fit(fitted.law), ExponentialFit):
        return RateInput(name, fitted, fit)
    assert isinstance(fit, LogScaleFit)
    return LawInput(name, fitted, fit)


def design_in(contents: Contents, name: str) -> Design:
    block = contents.designs[name] if name in contents.designs else contents.parts[name]
    return Design(block, name, contents.time_unit, None, contents.mission, contents.measure)


def _definition(design: Design) -> Any:
    return storage.to_plain(design.block), design.mission


class Study:
    """`settings` are the parameters that the user has set. `rows` has the variables of each input, by its name."""

    def __init__(
        self, document: Document, settings: Mapping[str, Any], contents: Contents, names: Iterable[str]
    ) -> None:
        """Only the inputs with these `names` vary."""
        self.document, self.settings, self.contents = document, dict(settings), contents
        self.inputs = {
            name: ParameterInput(name, contents.uncertain[name])
            if name in contents.uncertain
            else _fitted_input(name, contents.fitted[name])
            for name in names
        }
        self.beliefs = [belief for own in self.inputs.values() for belief in own.beliefs]
        self.owners = [own for own in self.inputs.values() for _ in own.beliefs]
        self.rows: dict[str, list[int]] = {}
        for row, owner in enumerate(self.owners):
            self.rows.setdefault(owner.name, []).append(row)
        self.point = np.array([float(belief.point) for belief in self.beliefs])

    def values_at(self, z: Array) -> Array:
        """Of each variable, at a row of normal scores."""
        return np.array([belief.at_scores(scores) for belief, scores in zip(self.beliefs, z)]).reshape(z.shape)

    def reading(self, values: Array) -> Reading:
        """An input that is at its point is left as the spec has it, which is exact."""
        found, listed, point = Reading(dict(self.settings), {}), values.tolist(), self.point.tolist()
        for name, rows in self.rows.items():
            if any(listed[row] != point[row] for row in rows):
                self.inputs[name].put([listed[row] for row in rows], found)
        return found

    def read(self, values: Array) -> Contents:
        """It raises `NetrelError` if the spec is not valid with these values."""
        return self.document.read_again(*self.reading(values))

    def with_changed(self, rows: Sequence[int], values: Array | float) -> Array:
        """The point, but for some variables."""
        found = self.point.copy()
        found[rows] = values
        return found

    def nudged(self, name: str) -> Contents:
        """The spec with one input a little off its point."""
        (row, *_), belief = self.rows[name], self.inputs[name].beliefs[0]
        return self.read(self.with_changed([row], belief.at_scores(np.array([0.0123]))))

    def inputs_of(self, name: str) -> list[str]:
        """Those that a design depends on. What is mentioned outside the units may belong to another design."""
        design, mentions = design_in(self.contents, name), self.contents.mentions
        sure = {x for unit in design.kinds for x in mentions.of_units.get(unit.name, ())}
        return [
            x
            for x in self.inputs
            if x in sure
            or (x in mentions.outside_units and _definition(design_in(self.nudged(x), name)) != _definition(design))
        ]

    def rows_of(self, inputs: Iterable[str]) -> list[int]:
        return sorted(row for name in inputs for row in self.rows.get(name, ()))

    def shown(self, row: int, values: Array) -> Shown:
        rows = self.rows[self.owners[row].name]
        return self.owners[row].shown(rows.index(row), values[rows].tolist())
