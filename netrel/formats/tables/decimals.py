"""Decimal and thousands marks, as people and spreadsheets write them."""

import re
from collections.abc import Iterable

from netrel.errors import BadValue
from netrel.formats.tables.cells import TrueNumber, narrowed
from netrel.formats.tables.sheets import CELLS

PLAIN_DECIMAL = re.compile(r"(?![1-9]\d{0,2}\.\d{3}$)\d+\.\d+(?:[eE][-+]?\d+)?")  # it can be read in only one way
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}([,. '’\xa0\u202f\u2009])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_IN_LAKHS = re.compile(r"[1-9]\d?(?:,\d\d)+,\d{3}(?:\.\d+)?")
_DIGITS = re.compile(r"(?:[\d.,]|['’ \xa0\u202f\u2009](?=\d{3}))*")


def _split(cell: str) -> tuple[str, str]:
    """The digits, and whatever follows them, such as an exponent or a unit."""
    digits = _DIGITS.match(cell)
    assert digits is not None
    return digits[0], cell[digits.end() :]


class Decimals:
    """Reads the numbers of one column. Whether 1,500 is a decimal is settled by the others, or by the spec."""

    def __init__(self, cells: Iterable[str], separator: str, given_mark: str = "") -> None:
        self.separator, self.given_mark = separator, given_mark
        self.decimal_marks: set[str] = set()
        self.group_marks: set[str] = set()
        typed = {narrowed(cell) for cell in cells if not isinstance(cell, TrueNumber)} if separator else ()
        for cell in typed:
            if PLAIN_DECIMAL.fullmatch(cell):
                self.decimal_marks.add(".")
            elif ("," in cell or "." in cell) and not _AMBIGUOUS.fullmatch(number := _split(cell)[0]):
                if grouped := _GROUPED.fullmatch(number):
                    self.group_marks.add(grouped[1])
                    self.decimal_marks.update(grouped[2] or "")
                else:
                    self.decimal_marks.update(mark for mark in ",." if number.count(mark) == 1)

    def is_in_doubt(self, cell: str) -> bool:
        """Whether a cell's point is taken for a decimal one with nothing to show it. A comma as separator shows it."""
        if self.separator not in ("\t", "|", CELLS) or self.given_mark or self.decimal_marks or self.group_marks:
            return False
        return not isinstance(cell, TrueNumber) and re.match(r"[1-9]\d{0,2}\.\d{3}(?![\deE])", cell) is not None

    def plain(self, cell: str) -> str:
        """A cell with a decimal point and no grouping."""
        if cell.isdigit() or isinstance(cell, TrueNumber):
            return cell
        number, rest = _split(cell)
        if _AMBIGUOUS.fullmatch(number):
            if not re.match(r"[eE][-+]?\d|\s*[×x·]", rest) and self._is_grouping(number):
                return number.replace(number[-4], "") + rest
        elif grouped := _GROUPED.fullmatch(number):
            number = number.replace(grouped[1], "")
        elif _IN_LAKHS.fullmatch(number):
            number = number.replace(",", "")
        return (number.replace(",", ".") if number.count(",") == 1 and "." not in number else number) + rest

    def _is_grouping(self, number: str) -> bool:
        """For a number such as 1,500 or 1.500."""
        mark = number[-4]
        if self.given_mark:
            return mark != self.given_mark
        if mark in self.group_marks and mark not in self.decimal_marks:
            return True
        commas_may_be_decimal = "," in self.decimal_marks or (self.separator == ";" and not self.decimal_marks)
        if self.decimal_marks != {","} if mark == "," else commas_may_be_decimal:
            whole, decimal = number.replace(mark, ""), number.replace(",", ".") + "0"
            raise BadValue(
                f"{number} could be a decimal or thousands. Write {whole} or {decimal}; "
                "or give the table's decimal mark, with `decimal: point` or `decimal: comma`."
            )
        return False
