"""Rows of cells, from delimited text or from a workbook, before anything is known of their meaning."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from netrel.errors import SpecError, warn
from netrel.formats.text import Source
from netrel.lazy import lazy_property

SPACES = " "
CELLS = "cells"  # stands for the separator of a workbook
_HEADER_WITHIN = 60  # rows
_END = "\ue000"  # a last line, which only an unclosed quotation can swallow
_COMMENT = re.compile(r"\s*(#([\s#,;|]|$)|%\s|sep=)")


class Row(NamedTuple):
    """The cells of a row that is not blank, without the empty ones at its end."""

    line: int
    cells: list[str]
    comment: bool = False  # it starts with an unquoted #


@dataclass
class Marks:
    """What a workbook shows of its rows besides their text. Rows go by their numbers, and columns count from 0."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: dict[int, int] = field(default_factory=dict)  # how many of a row's cells are struck through
    merged: dict[int, set[int]] = field(default_factory=dict)  # the cells that show the text of the one above
    indents: dict[int, int] = field(default_factory=dict)


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


@dataclass
class Sheet:
    """One way to split a file into cells."""

    source: Source
    separator: str
    given_rows: list[Row] | None = None  # of a workbook
    name: str = ""  # of a workbook's sheet, if it has others
    other_sheets: tuple[str, ...] = ()
    marks: Marks = field(default_factory=Marks)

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
        if self.given_rows is not None:
            yield from self.given_rows
            return
        lines = (
            [line.replace("\t", " ") for line in self.source.lines] if self.separator == SPACES else self.source.lines
        )
        comments = {number for number, line in enumerate(lines, 1) if _COMMENT.match(line)}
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

    def warn(self, line: int, message: str) -> None:
        warn(self.source.point(line, None, message))


def splittings(source: Source) -> list[Sheet]:
    """Each way in which a text may be a table."""
    return [Sheet(source, separator) for separator in "\t;,|" if separator in source.text] + [Sheet(source, SPACES)]
