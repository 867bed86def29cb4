"""Reading `common_causes`: named groups of shared units that fail together."""

from collections.abc import Callable

from netrel.model import common_causes
from netrel.model.blocks import Block, Unit
from netrel.spec import grammar
from netrel.spec.tree import Item
from netrel.spec.units import with_causes
from netrel.spec.values import Values


def read_group(values: Values, name: str, body: Item, unit_named: Callable[[Item], Block | None]) -> list[Unit]:
    """The group's members, each with the group in it; none if the group is at fault."""
    if (fields := values.fields(body, grammar.CAUSE_GROUP)) is None:
        return []
    listed = values.expect(fields["of"], list, "a list of shared units")
    units = _members(values, listed or [], unit_named)
    if listed is not None and len(listed) < 2:
        values.faults.add(fields["of"], "a common cause needs at least two members. List more, or remove the group.")
    if (model := values.cause_model(body, fields)) is None or len(units) < max(2, len(listed or ())):
        return []
    names = tuple(unit.name for unit in units)
    if (group := values.checked(body, fields, common_causes.group_of, name, model, len(units), names)) is None:
        return []
    return values.checked(body, fields, lambda: [with_causes(unit, group) for unit in units]) or []


def _members(values: Values, listed: list[Item], unit_named: Callable[[Item], Block | None]) -> list[Unit]:
    """Those of the listed units that can be in one group. The others are recorded as faults."""
    units: list[Unit] = []
    for item in listed:
        if values.expect(item, str, "the name of a shared unit") is None or (unit := unit_named(item)) is None:
            continue
        if not isinstance(unit, Unit) or not unit.shared:
            cure = "Declare it under `shared`; for the copies of a kind, give the unit a `common_cause`."
            values.faults.add(item, f"{item.value!r} is not a shared unit. {cure}")
        elif unit.common_cause or unit in units:
            values.faults.add(item, f"{unit.name!r} is already in a group. List each unit once.")
        elif units and (unit.life, unit.maintenance) != (units[0].life, units[0].maintenance):
            values.faults.add(
                item,
                f"{unit.name!r} and {units[0].name!r} have unlike distributions. "
                "Give a group's units one distribution.",
            )
        else:
            units.append(unit)
    return units
