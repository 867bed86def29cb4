"""Reading a spec's `parameters`, and the values that are set in their place."""

from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from typing import Any

from netrel.errors import BadValue, SpecError, suggest, warn
from netrel.laws.numbers import is_number, show
from netrel.laws.quantities import RATE, TIME, Quantity, of_kind, quantity
from netrel.spec.capacities import in_its_unit, is_an_amount, labelled
from netrel.spec.mentions import at_most_twice
from netrel.spec.tree import Item
from netrel.spec.uncertain import Uncertain, read_uncertain
from netrel.spec.values import Values


def _amount(values: Values, name: str, body: Item) -> Quantity | None:
    """Beside a supply, one may be a capacity or a demand: its unit is then no time, rate or multiplier."""
    if not (values.has_supply and isinstance(body.value, str) and is_an_amount(body.value, values)):
        return values.quantity(body, name)
    if (found := labelled(values, body, name)) is None:
        return None
    values.parameters.labels[name] = found[1]
    return Quantity(found[0])


def _overridden(values: Values, key: Item, own: Quantity | None, given: Any) -> Quantity:
    file, name, clock, known = values.faults.source.name, key.value, values.clock, values.parameters
    try:
        if name in known.labels and isinstance(given, str):
            given = in_its_unit(given, name, known.labels[name])
        value = quantity(given, name, clock, known)
        if own and own.power in (TIME, RATE):
            if not value.power:
                unit = f"{'per ' if own.power == RATE else ''}{clock.unit}"
                warn(f"{file}: {name} is set to a bare number, so it is {show(value.value)} {unit}. Add its unit.")
            value = Quantity(
                of_kind(value if value.power == own.power else given, name, own.power, clock, known), own.power
            )
    except BadValue as error:
        raise SpecError(f"{file}: cannot set the parameter: {error}", file, key.line) from None
    return value


def _refuse_unknown(values: Values, entries: Mapping[str, Any], overrides: Mapping[str, Any]) -> None:
    for name in (name for name in overrides if name not in entries):
        cure = "Use --at; or declare one, as in `mission: T`." if name == "mission" else suggest(str(name), entries)
        values.faults.found[f"{values.faults.source.name}: there is no parameter {name!r} to set. {cure}"] = 1, 0


def read_parameters(
    values: Values, entries: dict[str, tuple[Item, Item]], overrides: Mapping[str, Any]
) -> dict[str, Uncertain]:
    """Put each into `values`, an uncertain one at its point. It gives those that are uncertain, and not set."""
    _refuse_unknown(values, entries, overrides)
    uncertain: dict[str, Uncertain] = {}
    for name, (key, body) in entries.items():
        if is_number(name) or not name:
            values.faults.add(key, f"a parameter cannot be named {name!r}. Start its name with a letter.")
            continue
        with values.mentions.gathering() as inputs:
            if not isinstance(body.value, dict):
                value = _amount(values, name, body)
            elif found := read_uncertain(values, partial(_amount, values, name), body):
                value, uncertain[name] = Quantity(found.belief.point, found.power), found
                inputs.append(name)
            else:
                value = None
            if name in overrides:
                inputs.clear()
                uncertain.pop(name, None)
                value = _overridden(values, key, value, overrides[name])
        if value is None:
            values.parameters.faulty.add(name)
        if inputs:
            values.mentions.of_parameters[name] = at_most_twice(inputs)
        values.parameters[name] = value or Quantity(Fraction(0))
    return uncertain
