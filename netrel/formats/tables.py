"""Rows of cells, from delimited text or a workbook, and the numbers in them as people and spreadsheets write them."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from netrel.errors import BadValue, SpecError, warn
from netrel.formats import text, workbooks
from netrel.formats.text import Source
from netrel.lazy import lazy_property

SPACES = " "
_HEADER_WITHIN = 60  # rows
_END = "\ue000"  # a last line, which only an unclosed quotation can swallow
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}([,. '’\xa0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")


class Row(NamedTuple):
    """The cells of a row that is not blank, without the empty ones at its end."""

    line: int
    cells: list[str]
    comment: bool = False  # it starts with an unquoted #


def word(cell: str) -> str:
    """A column's title without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", cell.casefold())


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


@dataclass
class Table:
    """One way to split a file into cells. A workbook's cells have no `separator`."""

    source: Source
    separator: str
    sheet: list[Row] | None = None

    def error(self, line: int | None, message: str) -> SpecError:
        return self.source.error(line, None, message)

    @lazy_property
    def top(self) -> list[Row]:
        """The rows among which a header may be. A fault in them may only mean that this is the wrong separator."""
        rows: list[Row] = []
        try:
            for row in self._read():
                rows.append(row)
                if len(rows) == _HEADER_WITHIN:
                    break
        except SpecError:
            pass
        return rows

    @lazy_property
    def rows(self) -> list[Row]:
        return list(self._read())

    def _read(self) -> Iterator[Row]:
        if self.sheet is not None:
            yield from self.sheet
            return
        lines = (
            [line.replace("\t", " ") for line in self.source.lines] if self.separator == SPACES else self.source.lines
        )
        comments = {number for number, line in enumerate(lines, 1) if re.match(r"\s*(#([\s#,;|]|$)|%\s|sep=)", line)}
        start = 1  # of the row being read

        def fed() -> Iterator[str]:
            for number, line in enumerate([*lines, _END], 1):
                # A quotation mark in a comment opens nothing.
                yield (line.replace('"', "") if number == start and number in comments else line) + "\n"

        reader = csv.reader(fed(), delimiter=self.separator, skipinitialspace=True)
        try:
            for row in reader:
                cells = _trimmed([cell.strip() for cell in row])
                if reader.line_num > len(lines):
                    if cells != [_END]:
                        raise self.error(
                            start, 'a quotation opens here and is never closed. Add its closing ", or remove it.'
                        )
                    return
                if cells:
                    yield Row(start, cells, start in comments)
                start = reader.line_num + 1
        except csv.Error as error:
            raise self.error(
                start, f"this is not valid CSV: {error}. Look for a quotation that is not closed."
            ) from None

    def records(self, header: Row, needed: int) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row under a header, by its columns' titles in lower case. A true row has at least `needed` cells."""
        titles = [title.casefold() for title in header.cells]
        if len(set(named := list(filter(None, titles)))) < len(named):
            twice = next(title for title in named if named.count(title) > 1)
            raise self.error(header.line, f"two columns are both named {twice!r}. Rename one.")
        for line, cells, comment in self.rows:
            if line <= header.line or cells == header.cells:
                continue
            if comment:
                if len(cells) >= needed and self.separator != SPACES:
                    self.warn(
                        line, "this row starts with #, so it is skipped as a comment. To keep it, quote its first cell."
                    )
                continue
            if len(cells) > len(titles):
                raise self.error(line, "this row has more cells than the header. Look for a stray or decimal comma.")
            if self.separator and any("\n" in cell and self._holds_rows(cell, needed) for cell in cells):
                self.warn(
                    line, "a quotation that opens here takes in the next lines as one cell. Check its closing mark."
                )
            yield line, dict(zip(titles, cells + [""] * (len(titles) - len(cells))))

    def _holds_rows(self, cell: str, needed: int) -> bool:
        return any(line.count(self.separator) >= needed - 1 for line in cell.split("\n")[1:])

    def warn(self, line: int, message: str) -> None:
        warn(self.source.point(line, None, message))


def splittings(source: Source) -> list[Table]:
    """Each way in which a text may be a table."""
    return [Table(source, separator) for separator in "\t;,|" if separator in source.text] + [Table(source, SPACES)]


def read(path: Path, sheet: str | None = None) -> list[Table]:
    """Each way in which a file may be a table."""
    if text.ending(path) in workbooks.ENDINGS:
        name, cells = workbooks.read(path, sheet)
        shown = "\n".join(" ".join(" | ".join(row).split()) for row in cells)  # for messages to quote
        rows = [Row(line, _trimmed(row)) for line, row in enumerate(cells, 1) if any(row)]
        return [Table(Source(name, shown), "", rows)]
    if sheet is not None:
        raise SpecError(f"{path}: only a workbook has sheets. Remove `sheet`.", str(path))
    return splittings(text.read(path))


class Numbers:
    """Reads the numbers of one column. Whether 1,500 is a decimal is settled by the others, or not at all."""

    def __init__(self, cells: Iterable[object], separator: str) -> None:
        self.separator = separator
        self.decimal_marks: set[str] = set()
        self.group_marks: set[str] = set()
        for cell in set(map(str, cells)) if separator else ():
            if ("," in cell or "." in cell) and not _AMBIGUOUS.fullmatch(number := self._split(cell)[0]):
                if grouped := _GROUPED.fullmatch(number):
                    self.group_marks.add(grouped[1])
                    self.decimal_marks.update(grouped[2] or "")
                else:
                    self.decimal_marks.update(mark for mark in ",." if mark in number)

    @staticmethod
    def _split(cell: str) -> tuple[str, str]:
        """The digits, and whatever follows them, such as an exponent or a unit."""
        digits = re.match(r"(?:[\d.,]|['’ \xa0\u202f](?=\d{3}))*", cell)
        assert digits is not None
        return digits[0], cell[digits.end() :]

    def plain(self, cell: str) -> str:
        """A cell with a decimal point and no grouping."""
        if cell.isdigit():
            return cell
        number, rest = self._split(cell)
        if _AMBIGUOUS.fullmatch(number) and not re.match(r"[eE][-+]?\d", rest):
            mark = number[-4]
            if mark in self.group_marks and mark not in self.decimal_marks:
                return number.replace(mark, "") + rest
            commas_may_be_decimal = "," in self.decimal_marks or (self.separator == ";" and not self.decimal_marks)
            if self.decimal_marks != {","} if mark == "," else commas_may_be_decimal:
                whole, decimal = number.replace(mark, ""), number.replace(",", ".") + "0"
                raise BadValue(f"{number} could be a decimal or thousands. Write {whole} or {decimal}.")
        elif (grouped := _GROUPED.fullmatch(number)) and not _AMBIGUOUS.fullmatch(number):
            number = number.replace(grouped[1], "")
        return (number.replace(",", ".") if number.count(",") == 1 and "." not in number else number) + rest
