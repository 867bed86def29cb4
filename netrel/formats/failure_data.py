"""The columns that say how each row's part or link fails, is repaired and costs; and what in them is implausible."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction

from netrel.formats.tables import fields
from netrel.formats.tables.amounts import Amount, Amounts
from netrel.formats.tables.cells import has_digits, is_blank
from netrel.formats.tables.fields import match_title
from netrel.formats.tables.measures import read_measure
from netrel.formats.tables.reader import TableReader
from netrel.laws.quantities import YEAR, hours_in

LAWS = tuple(field.name for field in fields.LAWS)
_LIVES = {"fit", "rate", "mtbf", "afr"}  # the laws that a repair can be added to
Data = dict[str, Amount]  # a row's filled cells, by their fields

_SHORT_LIFE = 730  # hours; hardly any hardware lasts under a month
_NO_RATE = 1e-11  # per hour
_PLAIN_SCALES = {Fraction(1), YEAR, 1 / YEAR}  # of hours and years
_MENTIONS_A_FACTOR = re.compile(
    r"(?i)[x×] ?1[,.' ]?000\b|10 ?(?:\^-?\d|[⁻³⁶⁹]+|-[369]\b)|\be-0?[69]\b|thousands|millions?"
)
_MENTIONS_A_UNIT = re.compile(r"(?i)\b(?:FITs?|FPMH|millions?|thousands?|years?|yrs?|days)\b|10[\^⁶⁹⁻]")


class FailureData:
    """Takes its columns from a reader. `by_title` says whether to take those that the spec does not name."""

    def __init__(self, reader: TableReader, by_title: bool = True) -> None:
        self.reader = reader
        self.laws: dict[str, Amounts] = {}
        self.fallbacks: dict[str, Amounts] = {}  # for the rows that have none of `laws`
        self.others: dict[str, Amounts] = {}
        if chosen := [field for field in fields.LAWS if reader.is_chosen(field)]:
            self.laws = self._taken(chosen)
        elif by_title:
            self._take_laws_by_title()
        if self.laws or self.fallbacks:
            self.others = self._taken([fields.MTTR, fields.COST])

    def __bool__(self) -> bool:
        return bool(self.laws or self.fallbacks)

    def _taken(self, wanted: list[fields.Field], if_any: bool = True) -> dict[str, Amounts]:
        found = ((field.name, self.reader.take_numbers(field, if_any=if_any)) for field in wanted)
        return {name: numbers for name, numbers in found if numbers}

    def _take_laws_by_title(self) -> None:
        reader = self.reader
        columns = {field: column for field in fields.LAWS if (column := reader.candidate(field))}
        has_numbers = any(has_digits(column.cells) for column in columns.values())
        titles = {field: match_title(column.title, field, reader.time_label) for field, column in columns.items()}
        # Beside a figure for each piece, the others are for the whole line.
        for_each = [field for field, title in titles.items() if title and title.is_each]
        self.laws = self._taken(for_each or list(fields.RATES_AND_LIVES), has_numbers)
        filled = [numbers.column.cells for numbers in self.laws.values()]
        bare = [row for row in reader.rows if all(is_blank(cells[row]) for cells in filled)]
        for field in fields.SHARES:
            cells = columns[field].cells if field in columns and field.name not in self.laws else None
            if cells is not None and not all(is_blank(cells[row]) for row in bare):
                self.fallbacks |= self._taken([field], has_numbers)
                bare = [row for row in bare if is_blank(cells[row])]

    def at(self, row: int) -> Data:
        data = {name: amount for name, numbers in self.laws.items() if (amount := numbers.at(row))}
        for name, numbers in self.fallbacks.items():
            if not data and (amount := numbers.at(row)):
                data[name] = amount
        for name, numbers in self.others.items():
            if amount := numbers.at(row):
                data[name] = amount
        return data

    def question(self, rows: dict[int, Data]) -> None:
        """Warn of figures that are valid as they are read, and were hardly meant so."""
        for name, numbers in (self.laws | self.fallbacks).items():
            amounts = {row: data[name] for row, data in rows.items() if name in data}
            if numbers.kind.time:
                self._question_bare_numbers(numbers, {row: x for row, x in amounts.items() if not x.time and x.value})
                self._question_scale(numbers, amounts)
            elif amounts:
                self._question_shares(numbers, amounts)
        if "mttr" in self.others:
            self._question_repair(self.others["mttr"], rows)

    def _question_bare_numbers(self, numbers: Amounts, bare: dict[int, Amount]) -> None:
        """A rate or a life that has no unit is in the spec's, which its author may never have thought of."""
        label = self.reader.time_label
        if not bare or (hour := hours_in(label)) is None:
            return
        taken_as = f"per {label or 'hour'}" if numbers.kind.time < 0 else f"in {label or 'hours'}"
        cure = f"Give its unit in its title, or with {numbers.entry()}."
        problem = f"{numbers.column.title!r} has no unit, so it is read {taken_as}"
        lives = {row: float(amount.value) ** numbers.kind.time for row, amount in bare.items()}
        row = min(lives, key=lives.__getitem__)
        if lives[row] * max(float(hour), 1.0) < _SHORT_LIFE or "%" in bare[row].text:
            life = _in_words(lives[row] * float(hour))
            self.reader.warn_of_rows([row], f"{problem}. This row would then last {life} on average", cure)
        elif others := self._units_nearby(numbers):
            self.reader.warn_of_rows([row], f"{problem}, though other figures are in {others[0]}", cure)
        elif mention := _MENTIONS_A_UNIT.search(self.reader.table.preamble):
            self.reader.warn_of_rows([row], f"{problem}, though the text above the header says {mention[0]!r}", cure)

    def _units_nearby(self, numbers: Amounts) -> list[str]:
        """Those of a column's other cells, or of a column of units that may be for it too; but not the spec's own."""
        beside = (x for x in self.reader.numbers.values() if x.unit_column and x.kind is numbers.kind)
        own = hours_in(self.reader.time_label) or Fraction(1)
        units = ((unit, read_measure(unit)) for source in (numbers, *beside) for unit in source.units)
        return [unit for unit, measure in units if measure and measure.time and measure.scale != own**measure.time]

    def _question_scale(self, numbers: Amounts, amounts: dict[int, Amount]) -> None:
        """A power of ten may stand above the table, or both in a title and in its cells."""
        title, rows = numbers.column.title, [row for row, amount in amounts.items() if amount.time and amount.value]
        cure = f"If that is wrong, give its unit with {numbers.entry()}."
        if not rows or ((choice := self.reader.options.choice(numbers.field.name)) and choice.unit):
            return
        if numbers.kind.time < 0 and all(float(amounts[row].value) < _NO_RATE for row in rows):
            problem = f"every {title} is under 0.01 FIT, as if its power of ten were given twice"
            self.reader.warn_of_rows(rows[:1], problem, cure)
        elif (factor := _MENTIONS_A_FACTOR.search(self.reader.table.preamble)) and numbers.scales() <= _PLAIN_SCALES:
            problem = f"the text above the header says {factor[0]!r}, and that is not applied to {title!r}"
            self.reader.warn_of_rows(rows[:1], problem, cure)

    def _question_shares(self, numbers: Amounts, amounts: dict[int, Amount]) -> None:
        """A fraction under a title in percent, or a percentage under a title without it."""
        title, rows = numbers.column.title, list(amounts)
        if numbers.field.name in ("reliability", "availability"):
            low = [row for row in rows if "%" in amounts[row].text and 0 < amounts[row].value <= Fraction(1, 100)]
            cure = f"If the column holds fractions, add {numbers.entry()}."
            self.reader.warn_of_rows(low, f"this row's {title} is read as 1% or less", cure)
        elif numbers.field.name == "afr" and not numbers.title.unit:
            high = [row for row in rows if "%" not in amounts[row].text and amounts[row].value > Fraction(1, 5)]
            cure = "If the column is in percent, add (%) to its title."
            self.reader.warn_of_rows(high, f"this row's {title} is read as a fraction, which is over 20% a year", cure)

    def _question_repair(self, numbers: Amounts, rows: dict[int, Data]) -> None:
        title, hour = numbers.column.title, float(hours_in(self.reader.time_label) or 1)
        rates = {row: failure_rate(data, hour) for row, data in rows.items() if data.keys() & _LIVES}
        if any("mttr" in rows[row] for row in rates):
            blank = [row for row, rate in rates.items() if rate and "mttr" not in rows[row]]
            cure = "In the long run it has then failed. Fill it in; or declare a part that has no repair in the spec."
            self.reader.warn_of_rows(blank, f"this row's {title} is blank, so it is never repaired", cure)
        repairs = {row: rows[row]["mttr"] for row in rates if "mttr" in rows[row]}
        slow = [row for row, x in repairs.items() if not x.time and float(x.value) * hour * (rates[row] or 0) > 1]
        if self.reader.time_label and hour > 24 * 7:  # few repairs take months
            slow += [row for row, x in repairs.items() if not x.time and x.value >= 1]
        if self._units_nearby(numbers):
            slow += [row for row, x in repairs.items() if not x.time]
        if slow:
            took = _in_words(float(repairs[slow[0]].value) * hour)
            self.reader.warn_of_rows(
                slow[:1],
                f"{title!r} has no unit, so this row's repair takes {took}",
                f"Give its unit with {numbers.entry()}.",
            )


def capacities(reader: TableReader, rows: Sequence[int]) -> dict[int, Amount]:
    """Those of some rows, if the table has a column of them."""
    is_wanted = reader.options.has_supply or reader.is_chosen(fields.CAPACITY)
    if not is_wanted or (numbers := reader.take_numbers(fields.CAPACITY, if_any=True)) is None:
        return {}
    found = {row: amount for row in rows if (amount := numbers.at(row))}
    problem = f"this row's {numbers.column.title} is blank, so it sets no limit"
    reader.warn_of_rows([row for row in rows if row not in found], problem, "Fill it in, unless that is meant.")
    return found


def failure_rate(data: Data, hour: float = 1.0) -> float | None:
    """A figure that adds up over parts in series: their rate per hour, or the logarithm of their reliability.

    `hour` is the length in hours of the spec's unit of time.
    """
    for name, amount in data.items():
        value = float(amount.value)
        if name in ("fit", "rate"):
            return value if amount.time else value / hour
        if name == "mtbf":
            return 1 / (value if amount.time else value * hour) if value else math.inf
        if name == "afr" and value < 1:
            return -math.log1p(-value) / float(YEAR)
        if name in LAWS:
            failed = float(1 - amount.value) if name in ("reliability", "availability") else value
            return -math.log1p(-failed) if failed < 1 else math.inf
    return None


def _in_words(hours: float) -> str:
    """
    >>> _in_words(0.01), _in_words(30)
    ('36 seconds', '30 hours')
    """
    units = (("years", float(YEAR)), ("days", 24), ("hours", 1), ("minutes", 1 / 60), ("seconds", 1 / 3600))
    name, length = next((unit for unit in units if hours >= 2 * unit[1]), units[-1])
    return f"{hours / length:.3g} {name}"
