"""The unit that a row of a table stands for, from that row's own failure data."""

from collections.abc import Container
from dataclasses import replace
from fractions import Fraction

from netrel.errors import BadValue
from netrel.formats.failure_data import LAWS, Data
from netrel.formats.tables.amounts import Amount, unit_of
from netrel.laws import lifetimes
from netrel.laws.capacities import Capacity
from netrel.laws.lifetimes import ConstantAvailability, Law, Weibull
from netrel.laws.maintenance import Maintenance, exponential_repair, maintenance_of
from netrel.laws.quantities import YEAR, Clock, Quantity
from netrel.model.blocks import PERFECT, Unit

_SURE = Fraction(1)
_SHARES = {
    "reliability": lifetimes.reliability,
    "unreliability": lifetimes.unreliability,
    "availability": lifetimes.share_up,
    "unavailability": lifetimes.share_down,
}


def capacity_of(amount: Amount) -> Capacity:
    return Capacity(((amount.value, _SURE),), unit_of(amount))


class RowUnits:
    """The units of all a spec's tables. Rows of one name and law are one kind."""

    def __init__(self, clock: Clock, declared: Container[str]) -> None:
        self.clock, self.declared = clock, declared
        self.known: dict[str, Unit] = {}

    def unit(self, name: str, data: Data, line: int | None) -> Unit:
        """A row whose name is taken by another unit gets its line's number too."""
        life, maintenance = self._failure_and_repair(name, data)
        typed = ", ".join([f"{field}: {amount.text}" for field, amount in data.items()])
        costs = (("cost", data["cost"].value),) if "cost" in data else ()
        timed_in = self.clock.unit if self.clock.conversions else ""
        capacity = capacity_of(data["capacity"]) if "capacity" in data else None
        unit = Unit(name, life, maintenance=maintenance, costs=costs, typed=typed, timed_in=timed_in, capacity=capacity)
        while not self._is_free(unit):
            unit = replace(unit, name=f"{unit.name} (row {line or len(self.known)})")
        return unit

    def _is_free(self, unit: Unit) -> bool:
        if unit.name in self.declared or unit.name.lower() == PERFECT.name:
            return False
        known = self.known.setdefault(unit.name, unit)
        return known is unit or (known == unit and known.capacity == unit.capacity)

    def _in_time_unit(self, amount: Amount) -> Fraction:
        return self.clock.converted(Quantity(amount.value, amount.time), amount.text).value

    def _failure_and_repair(self, name: str, data: Data) -> tuple[Law, Maintenance | None]:
        given = [field for field in data if field in LAWS]
        law, *others = (self._one_law(field, data[field]) for field in given)
        if not all(_agree(law, other) for other in others):
            raise BadValue(f"the {' and '.join(given)} of {name} do not agree. Keep one, or put one under `ignore`.")
        if "mttr" not in data or law.certain is not None:
            return law, None
        mttr = self._in_time_unit(data["mttr"])
        if isinstance(law, ConstantAvailability) and mttr:  # the two together tell how often it fails
            return lifetimes.availability(mttr * law.p / (1 - law.p), mttr), None
        return law, maintenance_of(law, exponential_repair(mttr))

    def _one_law(self, field: str, amount: Amount) -> Law:
        if field in _SHARES:
            return _SHARES[field](amount.value)
        if field == "afr":
            return lifetimes.annual_failure_rate(amount.value, self.clock.from_hours(YEAR, field))
        if field == "mtbf":
            return lifetimes.exponential(mean=self._in_time_unit(amount))
        return lifetimes.exponential(self._in_time_unit(amount)) if amount.value else lifetimes.reliability(1)


def _agree(one: Law, other: Law) -> bool:
    """A list may give a rate and its MTBF side by side, each rounded."""
    if isinstance(one, Weibull) and isinstance(other, Weibull):
        return abs(one.scale / other.scale - 1) < 0.02
    return one == other
