"""Reading `series: {file: parts.csv}`: each row of a parts list is so many copies of a unit of its own."""

from collections.abc import Container
from dataclasses import replace
from fractions import Fraction

from netrel.errors import BadValue
from netrel.formats.parts_lists import LAWS, PartsList
from netrel.formats.tables import word
from netrel.laws import lifetimes, repair
from netrel.laws.numbers import non_negative, whole
from netrel.laws.quantities import PLAIN, RATE, TIME, Clock, of_kind, quantity
from netrel.model.blocks import PERFECT, Block, Group, Repeat, Unit


def _law(field: str, text: str, clock: Clock) -> lifetimes.Law:
    if field == "reliability":
        return lifetimes.reliability(of_kind(text, field, PLAIN, clock))
    if field == "mtbf":
        return lifetimes.exponential(mean=of_kind(text, field, TIME, clock))
    if field == "fit" and (given := quantity(text, field, clock)).power == PLAIN:
        rate = non_negative(given.value, field) / clock.from_hours(Fraction(10**9), "fit")
    else:
        rate = non_negative(of_kind(text, field, RATE, clock), field)
    return lifetimes.exponential(rate) if rate else lifetimes.reliability(1)


def _agree(one: lifetimes.Law, other: lifetimes.Law) -> bool:
    """A list may give a rate and its MTBF side by side, each rounded."""
    if isinstance(one, lifetimes.Weibull) and isinstance(other, lifetimes.Weibull):
        return abs(one.scale / other.scale - 1) < 0.02
    return False


def _unit(row: dict[str, str], clock: Clock) -> Unit:
    if not (name := row["name"]):
        raise BadValue("this row has no name. Fill it in; or if it is a total, delete it.")
    if word(name) in ("total", "totals", "sum", "subtotal", "grandtotal"):
        raise BadValue("this row is a total, which would count every part twice. Delete it.")
    given = [field for field in LAWS if field in row]
    laws = [_law(field, row[field], clock) for field in given]
    if not laws:
        raise BadValue(f"{name} has no {', '.join(LAWS[:-1])} or {LAWS[-1]}. Fill one in.")
    if not all(_agree(laws[0], other) for other in laws[1:]):
        raise BadValue(f"the {' and '.join(given)} of {name} do not agree. Keep one.")
    typed = ", ".join(f"{field}: {text}" for field, text in row.items() if field not in ("name", "quantity"))
    law = laws[0]
    if "mttr" in row and law.certain is None:
        law = repair.renewed(law, of_kind(row["mttr"], "mttr", TIME, clock))
    costs = (("cost", non_negative(row["cost"], "cost")),) if "cost" in row else ()
    return Unit(name, law, typed=typed, timed_in=clock.unit * bool(clock.conversions), costs=costs)


def series_of(parts: PartsList, clock: Clock, declared: Container[str], known: dict[str, Unit]) -> Block:
    """`known` has the units of the spec's other lists. A part whose name is taken by another gets its row's number."""
    members: list[Block] = []
    for line, row in parts.rows:
        try:
            if not (copies := whole(row.get("quantity", 1), "the quantity", least=0)):
                continue
            unit = _unit(row, clock)
        except BadValue as error:
            raise parts.source.error(line, None, str(error)) from None
        while unit.name in declared or unit.name.lower() == PERFECT.name or known.setdefault(unit.name, unit) != unit:
            unit = replace(unit, name=f"{unit.name} (row {line})")
        members.append(unit if copies == 1 else Repeat(None, copies, (unit,)))
    if not members:
        raise parts.source.error(None, None, "the list has no parts. Add a row under its header.")
    return Group(None, tuple(members))
