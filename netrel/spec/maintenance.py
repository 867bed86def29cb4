"""Reading how a unit is kept in service: its repair, tests and replacement, and what they cost."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from netrel.laws import maintenance
from netrel.laws.lifetimes import ANY, Fixed, Gamma, Law, Weibull, constant_rate
from netrel.laws.maintenance import Maintenance, ProofTest
from netrel.laws.mixtures import Mixture
from netrel.laws.numbers import non_negative, probability
from netrel.laws.quantities import PLAIN, TIME
from netrel.laws.replacement import replaced_at
from netrel.model.blocks import Upkeep
from netrel.spec import grammar
from netrel.spec.tree import Item
from netrel.spec.values import Values

LawReader = Callable[[str, Item], Law | None]
_KEYS = {"repair", "tested", "replaced", "upkeep", "failed_at_start"}
_PAYS_FOR = {"repair": ("repair", "tested"), "replacement": ("replaced",), "test": ("tested",)}


class Kept(NamedTuple):
    life: Law  # with any replacement
    maintenance: Maintenance | None = None
    upkeep: Upkeep | None = None


class _Faulty(Exception):
    """A fault has been recorded, and the rest of this unit depends on it."""


def _sound(value: Any) -> Any:
    if value is None:
        raise _Faulty
    return value


def read_maintenance(values: Values, law: LawReader, life: Law, item: Item, fields: dict[str, Item]) -> Kept | None:
    """`fields` are those of the unit. It gives None once a fault is recorded."""
    try:
        return Kept(life) if _KEYS.isdisjoint(fields) else _Reader(values, law, item, fields).read(life)
    except _Faulty:
        return None


class _Reader:
    def __init__(self, values: Values, law: LawReader, item: Item, fields: dict[str, Item]) -> None:
        self.values, self.law, self.item, self.fields = values, law, item, fields

    def read(self, life: Law) -> Kept:
        fields = self.fields
        repair = self.repair(fields["repair"]) if "repair" in fields else None
        tests = self.tests(fields["tested"]) if "tested" in fields else []
        age = self.number(fields["replaced"], "replaced", TIME) if "replaced" in fields else None
        failed = self.chance(fields["failed_at_start"]) if "failed_at_start" in fields else Fraction(0)
        upkeep = self.upkeep(fields["upkeep"], age) if "upkeep" in fields else None
        if "rate" in fields and life.certain:  # a parameter has switched its failures off
            return Kept(life)
        plan = self.checked(maintenance.maintenance_of, life, repair, tests, failed) if repair or tests else None
        if age is not None:
            life = self.replaced(life, age)
        if failed and not plan:
            life = self.may_not_start(life, failed)
        return Kept(life, None if life.certain else plan, upkeep)

    def checked(self, build: Callable[..., Any], *arguments: Any) -> Any:
        return _sound(self.values.checked(self.item, self.fields, build, *arguments))

    def number(self, item: Item, what: str, kind: int = PLAIN) -> Fraction:
        return _sound(self.values.number(item, what, kind))

    def chance(self, item: Item) -> Fraction:
        return _sound(
            self.values.checked(item, {}, probability, self.number(item, "failed_at_start"), "failed_at_start")
        )

    def repair(self, item: Item) -> Law:
        if not isinstance(item.value, dict):
            return self.checked(maintenance.exponential_repair, self.number(item, "repair", TIME))
        kind, body = map(_sound, self.values.choice(item, grammar.REPAIR))
        if kind != "fixed":
            return _sound(self.law(kind, body))
        return _sound(self.values.checked(body, {}, maintenance.fixed_time, self.number(body, "fixed", TIME)))

    def tests(self, item: Item) -> list[tuple[ProofTest, Fraction]]:
        if item.value == []:
            self.values.faults.add(
                item, "this list of tests is empty. Give one, such as {every: 1 year}, or remove it."
            )
            raise _Faulty
        found = []
        for entry in item.value if isinstance(item.value, list) else [item]:
            is_mapping = isinstance(entry.value, dict)
            given = _sound(self.values.fields(entry, grammar.TESTED)) if is_mapping else {"every": entry}
            names = {key: key if is_mapping else "tested" for key in given}
            numbers = {
                key: self.number(x, names[key], PLAIN if key == "coverage" else TIME) for key, x in given.items()
            }
            found.append(_sound(self.values.checked(entry, given, partial(maintenance.proof_test, **numbers))))
        return found

    def replaced(self, life: Law, age: Fraction) -> Law:
        found = self.checked(replaced_at, life, age)
        if constant_rate(life):
            hint = " To restore one that has failed unseen, add a test that finds all." * ("tested" in self.fields)
            problem = "a unit with a constant failure rate is always as good as new, so replacing it buys nothing."
            self.values.faults.warn(self.fields["replaced"], f"{problem} Give it a life that wears out.{hint}")
        elif isinstance(life, Weibull | Gamma) and life.shape < 1:
            problem = "a unit with a shape below 1 is likeliest to fail when new, so replacing it does harm."
            self.values.faults.warn(self.fields["replaced"], f"{problem} Remove `replaced`, or check the shape.")
        return found

    def may_not_start(self, life: Law, failed: Fraction) -> Law:
        if isinstance(life, Fixed) or life is ANY:
            self.values.faults.add(self.fields["failed_at_start"], "failed_at_start needs a lifetime. Give it one.")
            raise _Faulty
        return Mixture(((failed, Fixed(Fraction(0))), (1 - failed, life))) if failed < 1 else Fixed(Fraction(0))

    def upkeep(self, item: Item, age: Fraction | None) -> Upkeep:
        given, costs = _sound(self.values.fields(item, grammar.UPKEEP)), {}
        for key, value in given.items():
            costs[key] = _sound(self.values.checked(value, {}, non_negative, self.number(value, key), key))
            if self.fields.keys().isdisjoint(_PAYS_FOR[key]):
                problem = f"this unit has no `{_PAYS_FOR[key][0]}`, so the cost of a {key} is never paid."
                self.values.faults.warn(value, f"{problem} Add that key, or remove the cost.")
        if costs.get("replacement") and age and "tested" in self.fields:
            problem = "each test makes this unit new as well, so its replacements have no cost of their own."
            self.values.faults.add(given["replacement"], f"{problem} Put that cost under `test`.")
            raise _Faulty
        return Upkeep(**costs, age=age)
