"""Reading a parameter that is uncertain: a mapping, in place of its number."""

import re
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from netrel.errors import BadValue
from netrel.laws.inference import inputs
from netrel.laws.inference.inputs import Belief
from netrel.laws.quantities import PLAIN, RATE, TIME, Quantity
from netrel.spec import grammar
from netrel.spec.tree import Item
from netrel.spec.values import Values

AmountReader = Callable[[Item], Quantity | None]
_FORMS = (
    "{median: 120 FIT, error_factor: 3}, {between: [2%, 10%]}, {failures: 3, exposure: 2e6 h} "
    "or {failures: 2, demands: 400}"
)
_TYPED = re.compile(r"([-+]?[\d.]+(?:[eE][-+]?\d+)?+)\s*([^\d\s.*+-][^*+]*)")


class Uncertain(NamedTuple):
    """Its values are in the spec's unit of time, to a `power`. They are shown in `unit`, which has that `size`."""

    belief: Belief
    power: int = PLAIN
    unit: str = ""
    size: float = 1.0


class _Faulty(Exception):
    """A fault has been recorded."""


class _Reader:
    def __init__(self, values: Values, amount: AmountReader, body: Item) -> None:
        self.values, self.read_amount, self.body = values, amount, body
        self.amounts: list[tuple[Quantity, Item]] = []  # those that are of the parameter's own kind

    def fault(self, item: Item, message: str) -> _Faulty:
        self.values.faults.add(item, message)
        return _Faulty()

    def amount(self, item: Item) -> Fraction:
        if (found := self.read_amount(item)) is None:
            raise _Faulty
        self.amounts.append((found, item))
        return found.value

    def number(self, item: Item, what: str, kind: int = PLAIN) -> Fraction:
        if (found := self.values.number(item, what, kind)) is None:
            raise _Faulty
        return found

    def listed(self, item: Item, wanted: str) -> list[Item]:
        if (found := self.values.expect(item, list, wanted)) is None:
            raise _Faulty
        return found

    def by_name(self, name: str, item: Item) -> Belief:
        if (fields := self.values.fields(item, grammar.BELIEFS[name])) is None:
            raise _Faulty
        if name == "histogram":
            edges, weights = (self.listed(fields[key], f"a list of {key}") for key in ("edges", "weights"))
            return inputs.histogram(list(map(self.amount, edges)), [self.number(x, "a weight") for x in weights])
        own_kind = "mean", "std", "scale"
        given = {key: self.amount(x) if key in own_kind else self.number(x, key) for key, x in fields.items()}
        return getattr(inputs, name)(**given)

    def range(self, item: Item) -> Belief:
        if len(ends := self.listed(item, "the two ends of a range, like [2%, 10%]")) != 2:
            raise self.fault(item, f"a range has two ends, and this has {len(ends)}. Write it like [2%, 10%].")
        low, high = map(self.amount, ends)
        self.check_kinds()
        return inputs.between(low, high)

    def check_kinds(self) -> None:
        """In [1, 3 years], the first end would be one hour."""
        kinds = {(found.power, _label(item, found, self.values)) for found, item in self.amounts if found.value}
        if len(kinds) > 1:
            raise self.fault(self.amounts[0][1], "these numbers are not of one kind. Give each its unit, the same one.")

    def belief(self, fields: dict[str, Item]) -> Belief:
        keys = set(fields)
        if keys == {"between"}:
            return self.range(fields["between"])
        if len(keys) == 1 and (name := next(iter(keys))) in grammar.BELIEFS:
            return self.by_name(name, fields[name])
        if "error_factor" in keys and keys <= {"error_factor", "median", "mean"}:
            centres = {key: self.amount(fields[key]) for key in sorted(keys - {"error_factor"})}
            return inputs.by_error_factor(self.number(fields["error_factor"], "error_factor"), **centres)
        if keys in ({"failures", "exposure"}, {"failures", "demands"}):
            failures = self.number(fields["failures"], "failures")
            if "demands" in keys:
                return inputs.chance_from_counts(failures, self.number(fields["demands"], "demands"))
            return inputs.rate_from_counts(failures, self.number(fields["exposure"], "exposure", TIME))
        given = " and ".join(fields) or "no key"
        raise self.fault(self.body, f"no uncertain parameter is given by {given}. Write it like {_FORMS}.")

    def read(self, fields: dict[str, Item]) -> Uncertain:
        belief, clock = self.belief(fields), self.values.clock
        self.check_kinds()
        if "exposure" in fields:
            exposure = self.values.quantity(fields["exposure"], "exposure")
            return Uncertain(belief, RATE, f"per {clock.unit}") if exposure and exposure.power else Uncertain(belief)
        found, item = next((pair for pair in self.amounts if pair[0].value), (Quantity(Fraction(0)), self.body))
        if isinstance(item.value, str) and (typed := _TYPED.fullmatch(item.value.strip())) and float(typed[1]):
            return Uncertain(belief, found.power, re.sub("^/", "per ", typed[2]), float(found.value) / float(typed[1]))
        return Uncertain(belief, found.power, {TIME: clock.unit, RATE: f"per {clock.unit}"}.get(found.power, ""))


def _label(item: Item, found: Quantity, values: Values) -> str:
    """The unit of a capacity or a demand."""
    typed = _TYPED.fullmatch(item.value.strip())
    return typed[2] if typed and values.has_supply and not found.power and typed[2] != "%" else ""


def read_uncertain(values: Values, amount: AmountReader, body: Item) -> Uncertain | None:
    """`amount` reads a number of the parameter's own kind. It gives None once a fault is recorded."""
    if (fields := values.fields(body, grammar.UNCERTAIN)) is None:
        return None
    try:
        with values.mentions.gathering() as others:
            found = _Reader(values, amount, body).read(fields)
    except _Faulty:
        return None
    except BadValue as error:
        values.faults.add(fields.get(error.key, body), str(error))
        return None
    if others:
        values.faults.add(body, f"this distribution depends on {others[0]!r}, which is uncertain too. Use a number.")
        return None
    return found
