"""Reading a unit's `capacity`, and a supply's `demand`."""

import re
from collections.abc import Container, Iterator
from fractions import Fraction
from typing import NamedTuple

from netrel.errors import BadValue, NetrelWarning, SpecError, ignoring_warnings
from netrel.formats.tables.options import Choice, Options
from netrel.laws.capacities import Capacity, Demand, checked_table, conversion, with_unit
from netrel.laws.numbers import show
from netrel.laws.quantities import PLAIN, Clock, check_commas, of_kind, quantity, spelt_out
from netrel.model.table_notes import TableNote
from netrel.spec import grammar
from netrel.spec.named_files import NamedFiles
from netrel.spec.table_options import read_options
from netrel.spec.tree import Item
from netrel.spec.values import Values

_TOKEN = re.compile(r"[\d.][\d_,.]*(?:[eE][-+]?\d+)?|[^\W\d]\w*|\S")


class ReadDemand(NamedTuple):
    demand: Demand
    unit: str
    periods: int = 0
    note: TableNote | None = None


def split_label(text: str, names: Container[str]) -> tuple[str, str]:
    """A number or a sum, and the unit after it. That starts at the first word which is none of these `names`.

    >>> split_label("2 * size m3/h", {"size"}), split_label("50%", ()), split_label("80% * size", {"size"})
    (('2 * size', 'm3/h'), ('50', '%'), ('80% * size', ''))
    """
    if text in names:
        return text, ""
    if re.fullmatch(r"[\d./ ]+%|[^%]*(?:\)|\s)%", text):
        return text[:-1].strip(), "%"
    if re.fullmatch(r"[\d.]+%\s*/[^%]*", text):
        return text.replace("%", ""), "%"
    for token in _TOKEN.finditer(text):
        before = text[: token.start()].strip()
        if token[0][0].isalpha() and token[0] not in names and re.search(r"[\w.)]$", before):
            return before, " ".join(text[token.start() :].split())
    return text, ""


def is_an_amount(text: str, values: Values) -> bool:
    """Whether a parameter is a capacity or a demand: it has their unit, or one that no other quantity can have."""
    if any(token in values.parameters.labels for token in _TOKEN.findall(text)):
        return True
    try:
        with ignoring_warnings(NetrelWarning):
            quantity(text, "", Clock(values.clock.label), dict(values.parameters))
    except BadValue:
        return bool(split_label(text.strip(), values.parameters)[1])
    return False


def in_its_unit(text: str, name: str, unit: str) -> Fraction:
    """A value that is set for such a parameter. A bare number is in the parameter's own unit."""
    number, given = split_label(text.strip(), ())
    if (factor := conversion(given or unit, unit)) is None:
        raise BadValue(f"{name} is in {unit}, and cannot be set in {given}. Give it in {unit}.")
    return of_kind(number, name, PLAIN, Clock()) * factor


def amounts_spelt_out(text: str, name: str, unit: str) -> Iterator[tuple[Fraction, str]]:
    """A list of such values with ranges in it, each with its text. A range goes in steps of the unit at its end.

    >>> [(float(value), typed) for value, typed in amounts_spelt_out("0.5, 800..900:100 kW", "load", "MW")]
    [(0.5, '0.5 MW'), (0.8, '800 kW'), (0.9, '900 kW')]
    """
    check_commas(text)
    for part in text.split(","):
        pieces = re.split(r"([.][.]|:)", part)
        last = next(filter(None, (split_label(piece.strip(), ())[1] for piece in pieces[::-2])), unit)
        size = in_its_unit(f"1 {last}", name, unit)
        pieces[::2] = [str(in_its_unit(piece, name, last)) for piece in pieces[::2]]
        for number, _ in spelt_out("".join(pieces), name, Clock()):
            yield number.value * size, with_unit(show(number.value), last)


def labelled(values: Values, item: Item, what: str) -> tuple[Fraction, str] | None:
    """An amount and its unit. One that is made of parameters has theirs."""
    if (text := values.expect(item, str, f"a {what}, such as 50 MW")) is None:
        return None
    number, unit = split_label(text.strip(), values.parameters)
    units = {unit, *(values.parameters.labels.get(token, "") for token in _TOKEN.findall(number))} - {""}
    if unit in ("k", "K", "M", "G"):
        values.faults.add(item, f"{unit} is only a prefix. Write the {what} in full, or give a unit such as {unit}W.")
        return None
    if len(units) > 1:
        values.faults.add(item, f"this {what} mixes {' and '.join(sorted(units))}. Give all its terms in one unit.")
        return None
    if units and re.search(r"(?:^|[-+])\s*[\d.]+\s*%\s*(?:$|[-+])", re.sub(r"\(.*\)", "()", number)):
        values.faults.add(item, f"this {what} adds a share to an amount. Multiply instead, as in 110% * load.")
        return None
    amount = values.number(Item(number, *item.spot), what, PLAIN)
    return None if amount is None else (amount, next(iter(units), ""))


def _in_one_unit(rows: list[tuple[Fraction, str, Fraction]], what: str) -> tuple[dict[Fraction, Fraction], str]:
    """The rows of a table, each an amount, its unit and its probability. A zero needs no unit."""
    units = list(dict.fromkeys(unit for amount, unit, _ in rows if amount or unit)) or [""]
    found: dict[Fraction, Fraction] = {}
    for amount, unit, chance in rows:
        factor = conversion(unit, units[0]) if amount and "" not in units else Fraction(len(units) == 1 or not amount)
        if not factor:
            raise BadValue(f"this table of a {what} mixes {' and '.join(x or 'no unit' for x in units)}. Use one unit.")
        if amount * factor in found:
            raise BadValue(f"this table gives one {what} twice. Keep one entry, with the sum of their probabilities.")
        found[amount * factor] = chance
    return found, units[0]


def _read_table(values: Values, item: Item, what: str) -> Capacity | None:
    """One amount; or `{table: {amount: probability, …}}`."""
    if not isinstance(item.value, dict):
        found = labelled(values, item, what)
        table = found and values.checked(item, {}, checked_table, {found[0]: Fraction(1)}, what)
        return Capacity(table, found[1]) if found and table else None
    if (fields := values.fields(item, grammar.AMOUNT_TABLE)) is None:
        return None
    entries = values.expect(fields["table"], dict, "amounts with their probabilities, like {350 MW: 0.9, 200 MW: 0.1}")
    rows = [(labelled(values, key, what), values.number(x, "a probability")) for key, x in (entries or {}).values()]
    sound = [(*amount, chance) for amount, chance in rows if amount is not None and chance is not None]
    if entries is None or len(sound) < len(rows):
        return None

    def build() -> Capacity:
        chances, unit = _in_one_unit(sound, what)
        return Capacity(checked_table(chances, what), unit)

    return values.checked(fields["table"], {}, build)


def read_capacity(values: Values, item: Item) -> Capacity | None:
    return _read_table(values, item, "capacity")


def read_demand(values: Values, item: Item, files: NamedFiles) -> ReadDemand | None:
    if not (isinstance(item.value, dict) and "file" in map(grammar.keyword, item.value)):
        found = _read_table(values, item, "demand")
        return ReadDemand(Demand.of(found.table), found.unit) if found else None
    if (fields := values.fields(item, grammar.DEMAND_FILE)) is None:
        return None
    name, column, unit = (
        values.expect(fields[key], str, f"text for {key}") if key in fields else ""
        for key in ("file", "column", "unit")
    )
    if (options := read_options(values, fields, grammar.DEMAND_FILE)) is None or None in (name, column, unit):
        return None
    columns = (("demand", Choice(column)),) if column else ()
    try:
        load = files.load(name, Options(options.sheet, columns, (), options.hidden_rows, options.decimal), unit)
    except SpecError as error:
        values.faults.add(fields["file"], f"in the demand's file, {error}")
        return None
    return ReadDemand(*load)
