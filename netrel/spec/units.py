"""Reading a unit: its law, and whatever else is said of it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from netrel.errors import BadValue, warn
from netrel.formats.text import Source
from netrel.laws import lifetimes, scipy_laws
from netrel.laws.capacities import Capacity, Demand
from netrel.laws.numbers import non_negative
from netrel.laws.quantities import PLAIN, RATE, TIME, YEAR, Clock
from netrel.model import common_causes
from netrel.model.blocks import CommonCauseGroup, Unit
from netrel.spec import grammar
from netrel.spec.capacities import ReadDemand, read_capacity, read_demand
from netrel.spec.fitted import FitReader, has_data
from netrel.spec.grammar import Keys
from netrel.spec.maintenance import read_maintenance
from netrel.spec.named_files import NamedFiles
from netrel.spec.tree import Faults, Item
from netrel.spec.values import Values


def _as_typed(item: Item, outermost: bool = True) -> str:
    if isinstance(item.value, dict):
        text = ", ".join(f"{key}: {_as_typed(value, False)}" for key, (_, value) in item.value.items())
        return text if outermost else f"{{{text}}}"
    return (
        f"[{', '.join(_as_typed(x, False) for x in item.value)}]" if isinstance(item.value, list) else str(item.value)
    )


def with_causes(unit: Unit, group: CommonCauseGroup) -> Unit:
    common_causes.check_divisible(unit)
    return replace(unit, common_cause=group)


def _by_its_table(capacity: Capacity) -> tuple[lifetimes.Law, Capacity]:
    """A unit that has only a table has failed when it delivers nothing."""
    working = [(amount, chance) for amount, chance in capacity.table if amount]
    works = sum((chance for _, chance in working), Fraction(0))
    table = tuple((amount, chance / works) for amount, chance in working) or capacity.table
    return lifetimes.reliability(works), replace(capacity, table=table)


class UnitReader:
    def __init__(self, values: Values, fits: FitReader | None = None) -> None:
        self.values, self.faults, self.fits = values, values.faults, fits or FitReader(values, NamedFiles(), {})

    def read(self, name: str, item: Item, shared: bool) -> Unit | None:
        """A unit; or None, once its faults are recorded."""
        with self.values.mentions.gathering() as inputs:
            unit = self._read(name, item, shared)
        if not (unit and inputs):
            return unit
        self.values.mentions.of_units[name] = tuple(inputs)
        tables = tuple(self.fits.fitted[x].data.note for x in inputs if x in self.fits.fitted)
        return replace(unit, tables=tables) if tables else unit

    def _read(self, name: str, item: Item, shared: bool) -> Unit | None:
        values = self.values
        if not isinstance(item.value, dict):
            return self.by_word(name, item, shared)
        before = values.clock.conversions
        if (fields := values.fields(item, grammar.UNIT)) is None:
            return None
        capacity = read_capacity(values, fields["capacity"]) if "capacity" in fields else None
        if capacity is None and "capacity" in fields:
            return None
        if capacity and isinstance(fields["capacity"].value, dict) and fields.keys().isdisjoint(grammar.UNIT_LAWS):
            life, capacity = _by_its_table(capacity)
        elif (law := self.life(name, item, fields)) is None:
            return None
        else:
            life = law
        if (kept := read_maintenance(values, partial(self.law, f"repair of {name}"), life, item, fields)) is None:
            return None
        timed_in = values.clock.unit if values.clock.conversions > before else ""
        costs = self.costs(fields["cost"]) if "cost" in fields else ()
        unit = Unit(
            name, kept.life, shared, kept.maintenance, None, costs, _as_typed(item), timed_in, kept.upkeep, capacity
        )
        return self.with_common_cause(unit, fields["common_cause"]) if "common_cause" in fields else unit

    def by_word(self, name: str, item: Item, shared: bool) -> Unit | None:
        word = item.value.lower() if isinstance(item.value, str) else ""
        if word in ("any", "perfect"):
            return Unit(name, lifetimes.ANY if word == "any" else lifetimes.reliability(1), shared)
        return self.values.expect(
            item, dict, "a distribution, such as {exponential: {mean: 1000}}, {reliability: 0.9} or any"
        )

    def life(self, name: str, item: Item, fields: dict[str, Item]) -> lifetimes.Law | None:
        kinds = [key for key in fields if key in grammar.UNIT_LAWS]
        if len(kinds) != 1:
            given = " and ".join(kinds) or "none"
            self.faults.add(item, f"a unit takes exactly one of {', '.join(grammar.UNIT_LAWS)}; this has {given}.")
            return None
        return self.law(name, kinds[0], fields[kinds[0]])

    def with_common_cause(self, unit: Unit, item: Item) -> Unit | None:
        if unit.shared:
            self.faults.add(
                item, "a shared unit has no copies to share a cause with. List it in a group under `common_causes`."
            )
        if (model := self.values.cause_model(item)) is None:
            return None
        name = f"common cause of {unit.name}"
        return self.values.checked(item, {}, lambda: with_causes(unit, common_causes.group_of(name, model, None)))

    def costs(self, item: Item) -> tuple[tuple[str, Fraction], ...]:
        entries = (
            {name: value for name, (_, value) in item.value.items()} if isinstance(item.value, dict) else {"cost": item}
        )
        found = []
        for name, value in entries.items():
            if (number := self.values.number(value, name)) is not None:
                found.append((name, self.values.checked(value, {}, non_negative, number, name) or Fraction(0)))
        return tuple(found)

    def law(self, owner: str, kind: str, body: Item) -> lifetimes.Law | None:
        """`owner` names it, if it is fitted to data."""
        values = self.values
        if has_data(body):
            return self.fits.read(owner, kind, body)
        if kind == "scipy":
            return self.scipy(body)
        if kind not in grammar.ONE_NUMBER or (kind in grammar.LAWS and isinstance(body.value, dict)):
            return values.call(body, *grammar.LAWS[kind], grammar.KINDS)
        if (number := values.number(body, kind, {"rate": RATE, "mtbf": TIME}.get(kind, PLAIN))) is None:
            return None
        if kind == "rate" and not number and body.value.strip() in values.parameters:
            return lifetimes.reliability(1)  # a parameter may switch a cause of failure off
        if kind in ("afr", "fit"):
            hours = YEAR if kind == "afr" else Fraction(10**9)
            return values.checked(
                body, {}, lambda: grammar.ONE_NUMBER[kind](number, values.clock.from_hours(hours, kind))
            )
        return values.checked(body, {}, grammar.ONE_NUMBER[kind], number)

    def scipy(self, item: Item) -> lifetimes.Law | None:
        values = self.values
        if (
            entries := values.expect(item, dict, "a distribution's name and parameters, like {name: fisk, c: 3}")
        ) is None:
            return None
        lowered = (text.lower() if text.lower() in ("name", "loc", "scale") else text for text in entries)
        names = tuple(dict.fromkeys(["name", *lowered]))
        if (fields := values.fields(item, Keys("scipy", names, ("name",)))) is None:
            return None
        name = values.expect(fields["name"], str, "the name of a scipy.stats distribution")
        given = {
            key: scipy_laws.endless(x.value) or values.number(x, key, TIME if key in ("loc", "scale") else PLAIN)
            for key, x in fields.items()
            if key != "name"
        }
        if name is None or any(value is None for value in given.values()):
            return None
        return values.checked(item, fields, scipy_laws.named, name, given)


class _Raising(Faults):
    """For what comes from Python, which has no lines to point at."""

    def add(self, item: Item, message: str) -> None:
        raise BadValue(message)

    def warn(self, item: Item, message: str) -> None:
        warn(message)


def as_item(value: Any, depth: int = 4) -> Item:
    """What Python gives, as a spec would give it."""
    if isinstance(value, Mapping) and depth:
        return Item({str(key): (Item(str(key), 0, 0), as_item(x, depth - 1)) for key, x in value.items()}, 0, 0)
    if isinstance(value, list | tuple) and depth:
        return Item([as_item(x, depth - 1) for x in value], 0, 0)
    return Item(str(value), 0, 0)


def python_values(clock: Clock) -> Values:
    """A reader of values that raises at the first fault."""
    return Values(_Raising(Source("", "")), clock)


def demand_from_python(demand: Any) -> ReadDemand:
    """As a spec gives it; or a bare table; or a list, with an amount for each period."""
    if isinstance(demand, Iterable) and not isinstance(demand, str | Mapping):
        if not (amounts := [non_negative(amount, "a demand") for amount in demand]):
            raise BadValue("the list of demands is empty. Give one for each period.")
        return ReadDemand(Demand.of((amount, 1) for amount in amounts), "", len(amounts))
    is_bare = isinstance(demand, Mapping) and demand.keys().isdisjoint({"table", "file"})
    item, files = as_item({"table": demand} if is_bare else demand), NamedFiles()
    found = read_demand(python_values(Clock()), item, files)
    assert found is not None
    return found
