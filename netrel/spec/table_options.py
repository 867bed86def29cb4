"""Reading the keys that say where a table is and how to read it: `file`, `sheet`, `columns` and their kin."""

from netrel.formats.life_data import measure_of_use
from netrel.formats.tables.measures import read_measure
from netrel.formats.tables.options import Choice, Options
from netrel.spec import grammar
from netrel.spec.grammar import Keys
from netrel.spec.tree import Item
from netrel.spec.values import Values


def read_options(values: Values, fields: dict[str, Item], column_keys: Keys) -> Options | None:
    """`column_keys` are those that `columns` may have. None if there is a fault, which is then recorded."""
    before = values.faults.count
    sheet = values.expect(fields["sheet"], str, "the name of a sheet") if "sheet" in fields else None
    hidden_rows = values.truth(fields["hidden_rows"], "hidden_rows") if "hidden_rows" in fields else None
    decimal = ""
    if "decimal" in fields and not (decimal := grammar.DECIMAL_MARKS.get(str(fields["decimal"].value).lower(), "")):
        values.faults.add(fields["decimal"], "decimal is the table's decimal mark. Write point or comma.")
    entries = (values.fields(fields["columns"], column_keys) or {}) if "columns" in fields else {}
    ignore = _texts(values, entries.pop("ignore"), "a column's title") if "ignore" in entries else ()
    columns = tuple((field, _choice(values, field, item)) for field, item in entries.items())
    return (
        Options(sheet, columns, ignore, hidden_rows, decimal, values.has_supply)
        if values.faults.count == before
        else None
    )


def _texts(values: Values, item: Item, wanted: str) -> tuple[str, ...]:
    """One text, or a list of them."""
    return tuple(values.expect(one, str, wanted) for one in (item.value if isinstance(item.value, list) else [item]))


def _choice(values: Values, field: str, item: Item) -> Choice:
    """A title, or `{column: title, …}`."""
    keys = grammar.column_keys(field)
    if not isinstance(item.value, dict):
        return Choice(values.expect(item, str, "a column's title"))
    given = values.fields(item, keys) or {}
    marks = _texts(values, given.pop("values"), "a cell's text") if "values" in given else ()
    if "..." in marks:
        values.faults.add(item, "in place of the dots, list the cells that mean yes, like [built, lit].")
    texts = {key: values.expect(value, str, f"text for {key}") or "" for key, value in given.items()}
    unit = texts.get("unit", "")
    if field == "capacity" or (field == "time" and measure_of_use(unit)):  # it is then only a label
        unit = ""
    if unit and read_measure(unit, values.clock.label) is None and unit != "nines":
        cure = "Write it like FIT, 1/year, per million hours, h, years, % or km."
        values.faults.add(given["unit"], f"{texts['unit']!r} is no unit that netrel knows. {cure}")
    return Choice(texts.get("column", ""), texts.get("unit", ""), texts.get("unit_column", ""), marks)
