"""The numbers of one column, each in its unit. A cell holds a quantity, and never an expression."""

import json
import re
from fractions import Fraction
from typing import NamedTuple

from netrel.errors import BadValue
from netrel.formats.tables.cells import TrueNumber, hours_of, is_blank, narrowed, word
from netrel.formats.tables.decimals import PLAIN_DECIMAL, Decimals
from netrel.formats.tables.fields import AMOUNT, LABELLED, SHARE, TIME, Field, Title
from netrel.formats.tables.measures import Measure, leading_multiplier, read_measure
from netrel.formats.tables.table import Column, Table
from netrel.laws import typed_text
from netrel.laws.numbers import exact, is_nines, non_negative, whole

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_FRACTION = re.compile(r"1/\d+\.?\d*(?:[eE]\d+)?|\d+/\d+")
_CURRENCY = re.compile(r"[$€£¥₹]|\b(?:USD|EUR|GBP|CHF|JPY|CNY|INR)\b")
_PIECES = ("", "x", "pc", "pcs", "piece", "pieces", "ea", "each", "off", "unit", "units", "stk", "st")


class Amount(NamedTuple):
    """A cell's value, in hours and kilometres to the powers `time` and `length`. A bare number has neither."""

    value: Fraction
    time: int
    length: int
    text: str  # as the table gives it, with its unit


def unit_of(amount: Amount) -> str:
    """The label of a capacity or a demand."""
    return amount.text.partition(" ")[2]


def in_yaml(title: str) -> str:
    """A title as it must be typed in a spec's `columns`."""
    return title if re.fullmatch(r"\w[\w ./()-]*", title) else json.dumps(title, ensure_ascii=False)


def entry_for(field: str, column: Column) -> str:
    """What a spec would say to use a column as a field."""
    return f"`columns: {{{field}: {in_yaml(column.title)}}}`"


def entry_with_values(field: str, column: Column) -> str:
    """The same for a column of yes and no, with a list of the cells that mean yes."""
    return f"`columns: {{{field}: {{column: {in_yaml(column.title)}, values: [...]}}}}`"


def _scaled(digits: str, scale: Fraction, title: str) -> Fraction:
    integer, _, decimals = digits.partition(".")
    if len(digits) < 40 and (figures := integer + decimals).isdecimal():  # most cells, in a third of the time
        return Fraction(int(figures) * scale.numerator, 10 ** len(decimals) * scale.denominator)
    return non_negative(digits, f"the {title}") * scale


class Amounts:
    """A column of numbers. A cell's unit is its own, or else that beside it, or else that of the title or the field."""

    def __init__(
        self,
        table: Table,
        field: Field,
        column: Column,
        title: Title,
        unit_column: Column | None,
        decimal: str,
        time_label: str,
    ) -> None:
        assert field.kind is not None
        self.table, self.field, self.kind, self.column = table, field, field.kind, column
        self.title, self.unit_column, self.time_label = title, unit_column, time_label
        self.decimals = Decimals(column.cells, table.separator, decimal)
        self.units: dict[str, None] = {}  # those of the cells that have been read, as they are written
        self._measures: dict[tuple[str, str], tuple[Measure, str]] = {}
        self._known: dict[tuple[str, type, str], Amount] = {}
        self._has_doubted = False

    def at(self, row: int) -> Amount | None:
        """None for a blank."""
        cell, beside = self.column.cells[row], self.unit_column.cells[row] if self.unit_column else ""
        if (key := (cell, type(cell), beside)) in self._known or is_blank(cell):
            return self._known.get(key)
        try:
            amount = self._known[key] = self._read(cell, beside)
        except BadValue as error:
            raise self.table.error(self.table.lines[row], str(error)) from None
        if not self._has_doubted and self.decimals.is_in_doubt(cell):
            self._has_doubted = True
            self.table.warn(
                self.table.lines[row],
                f"{cell} is read as a decimal, and not as thousands. "
                "To settle it, give the table's decimal mark, with `decimal: point` or `decimal: comma`.",
            )
        return amount

    def pieces_at(self, row: int) -> int | None:
        """A cell that must hold a whole number. None for a blank."""
        cell = self.column.cells[row]
        if cell.isdecimal() and len(cell) < 10:
            return int(cell)
        try:
            amount = self.at(row)
            return None if amount is None else whole(amount.value, f"the {self.column.title}", least=0)
        except BadValue as error:
            raise self.table.error(self.table.lines[row], str(error)) from None

    def scales(self) -> set[Fraction]:
        """Of the units that the cells read so far are in."""
        return {measure.scale for measure, _ in self._measures.values() if measure.has_dimension}

    def _read(self, cell: str, beside: str) -> Amount:
        title = self.column.title
        if self.kind is SHARE and (self.title.unit == "nines" or (not cell[-1].isdigit() and is_nines(cell))):
            typed = cell if is_nines(cell) else f"{cell} nines"
            self.units["nines"] = None
            return Amount(exact(typed, self.field.name), 0, 0, typed)
        digits, suffix = self._split(narrowed(cell))
        if (suffix, beside) not in self._measures:
            self._measures[suffix, beside] = self._measure(cell, suffix, beside)
        measure, unit = self._measures[suffix, beside]
        self.units[unit] = None
        value = _scaled(digits, measure.scale, title)
        return Amount(value, measure.time, measure.length, f"{digits} {unit}" if unit else digits)

    def _split(self, cell: str) -> tuple[str, str]:
        """A cell's number, with a decimal point, and the text after it."""
        if cell.isdigit() or (_NUMBER if isinstance(cell, TrueNumber) else PLAIN_DECIMAL).fullmatch(cell):
            return str(cell), ""
        if typed_text.is_date(cell):
            cure = "A spreadsheet may have made it of a number. Type the number again, in a cell formatted as one."
            raise BadValue(f"the {self.column.title} is {cell}, which is a date. {cure}")
        text = cell
        if self.kind is AMOUNT and not isinstance(cell, TrueNumber):
            text = _CURRENCY.sub("", cell).strip().removeprefix("x").strip()
        text = self.decimals.plain(text)
        if _NUMBER.fullmatch(text) or _FRACTION.fullmatch(text):
            return str(text), ""
        if (
            self.kind is TIME
            and (hours := hours_of(text)) is not None
            and (text.count(":") != 1 or self._is_in_hours())
        ):
            return str(hours), "h"
        text = typed_text.with_exponents(text)
        if (number := _NUMBER.match(text)) is None:
            raise self._no_quantity(cell)
        suffix = text[number.end() :].strip()
        if half := re.fullmatch(r"(/\d+)\s*(\D+)", suffix) if self.kind is TIME else None:  # 1/2 year
            return number[0] + half[1], half[2]
        if self.kind is LABELLED and re.fullmatch(r"%|[^\W\d][\w/³]*", suffix):
            return number[0], suffix
        # More digits are part of a unit only in a divisor, as in "0.5%/1000 h". Otherwise it is a sum or a range.
        if re.match(r"[^/]*\d", re.sub(r"(?i)\bper\b", "/", re.sub(r"(?<=[^\W\d])\^?-1\b|^1(?=/)", "", suffix))):
            raise self._no_quantity(cell)
        return number[0], suffix

    def _is_in_hours(self) -> bool:
        """Under a title in minutes, 4:30 may be minutes and seconds."""
        if not self.title.unit:
            return all(remark.lower().startswith("h") for remark in self.title.remarks)  # as in hh:mm
        return read_measure(self.title.unit) == read_measure("h")

    def _no_quantity(self, cell: str) -> BadValue:
        example = {"quantity": "4", "cost": "12.50"}.get(self.field.name, "2.5, 2.5e-6 or 2.5 " + self._example())
        return BadValue(
            f"the {self.column.title} is {cell!r:.80}, which is not one number. A cell holds no sum, range or remark. "
            f"Write it like {example}."
        )

    def _example(self) -> str:
        return self.field.unit or self.kind.example

    def _measure(self, cell: str, suffix: str, beside: str) -> tuple[Measure, str]:
        """The unit of a cell with this text after its number and in the column beside it; and that unit in words."""
        if self.kind is AMOUNT:
            return self._multiplier(cell, suffix)
        if self.kind is LABELLED:
            return Measure(), suffix or ("" if is_blank(beside) else beside) or self.title.unit
        measure, words = self._as_written(cell, suffix, beside)
        if not measure.has_dimension or (self.field.unit and measure.length and not measure.time):
            self._check_bare(bool(suffix or beside))
            if self.field.unit:  # the field's own, as FIT is for a column of that name
                measure, words = measure.times(read_measure(self.field.unit) or Measure()), [*words, self.field.unit]
        unit = " ".join(words)
        self._check_dimension(measure, unit)
        return measure, unit

    def _multiplier(self, cell: str, suffix: str) -> tuple[Measure, str]:
        """A plain amount has no unit, but may be in thousands or the like."""
        if word(_CURRENCY.sub("", suffix)) in _PIECES:
            return Measure(), ""
        if not (times := typed_text.multiplier(suffix)):
            raise self._no_quantity(cell)
        return Measure(times), suffix

    def _as_written(self, cell: str, suffix: str, beside: str) -> tuple[Measure, list[str]]:
        """Join what the cell, the column beside it and the title say, from the nearest outward."""
        measure, words = Measure(), list[str]()
        for text in filter(None, (suffix, "" if is_blank(beside) else beside, self.title.unit)):
            if (outer := read_measure(text, self.time_label)) is None:
                raise self._no_quantity(cell) if text is suffix else self._no_unit(text)
            if measure.has_dimension:  # the nearer unit wins; but a rate per km stays so
                if outer.length < 0 and not measure.length:
                    raise BadValue(f"the {self.column.title} is {cell}, which is not per length. Leave out its unit.")
                continue
            lead = leading_multiplier(text)
            is_backwards = lead > 1 if self.kind.time < 0 else self.kind.time > 0 and lead < 1
            if is_backwards and text is self.title.unit and not self.field.unit:
                raise self._no_unit(text)  # "rate × 10⁶" may be what to multiply by, or what was multiplied by
            if (measure.is_percent and outer.is_percent) or measure.scale == lead != 1:  # one thing is said twice
                measure, words = Measure(), []
            measure = measure.times(outer)
            words.append(text)
        return measure, words

    def _check_dimension(self, measure: Measure, unit: str) -> None:
        if self.field.unit and measure.is_percent and unit.endswith(self.field.unit):  # a share of the total
            raise BadValue(f"the {self.column.title} is a percentage, and no rate. Name another column in `columns`.")
        is_in_the_specs_unit = self.time_label and self.time_label.lower().rstrip("s") in unit.lower()
        if not self.kind.takes(measure) and not (is_in_the_specs_unit and not measure.time):
            raise BadValue(f"the {self.column.title} must be {self.kind.words}, but is in {unit}. {self._cure()}")

    def _check_bare(self, has_its_own: bool) -> None:
        """Refuse a number that has no unit, where the title may have been meant to give one."""
        if self.title.remarks and not (self.kind is SHARE and has_its_own):
            raise self._no_unit(self.title.remarks[0])

    def _no_unit(self, text: str) -> BadValue:
        cure = typed_text.flattened_power(text) or self._cure()
        return BadValue(f"the unit of the column {self.column.title!r} is not clear from {text!r}. {cure}")

    def _cure(self) -> str:
        return f"Give its unit with {self.entry()}."

    def entry(self) -> str:
        """What a spec would say to give this column a unit."""
        start = f"`columns: {{{self.field.name}: {{column: {in_yaml(self.column.title)}, unit: "
        if self.kind is SHARE:
            return start + "1}}`"
        examples = {1: "h, years or 1000 h", -1: "FIT, 1/year or per million hours"}.get(self.kind.time, "km or m")
        return f"{start}UNIT}}}}`, where UNIT is one such as {examples}"
