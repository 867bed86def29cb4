"""The rows of a parts list that stand for other rows: assemblies, whose quantities multiply, and totals."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from netrel.formats.failure_data import Data
from netrel.formats.tables.cells import is_blank
from netrel.formats.tables.fields import LAWS, match_title
from netrel.formats.tables.reader import TableReader
from netrel.formats.tables.table import Column

_TOTAL = r"(?:(?:sub|grand)[- ]?)?totals?|sum|gesamt(?:summe)?|(?:zwischen)?summe|somme|totale|totaal|[Σ∑]"
_HAS_TOTAL = re.compile(rf"(?<!\w)(?:{_TOTAL})(?!\w)", re.IGNORECASE)
_IS_TOTAL = re.compile(rf"\W*(?:{_TOTAL})\W*", re.IGNORECASE)
_RESULT = re.compile(
    r"(?i)(?:(?:system|board|overall|predicted|resulting|target|required)\s+)?"
    r"((?:mt[bt]f|fit|failure rate|reliability|availability|λ).*?)[\s:=]*"
)
_OUTLINE = re.compile(r"\d+(?:\.\d+)*\.?")
_ROUNDING = 0.005  # a total may be typed to three digits


@dataclass(slots=True)
class Item:
    """A row, before it is known to be a part."""

    row: int
    name: str
    quantity: int | None  # None if it is blank
    data: Data
    rate: float | None  # of one piece, as `failure_rate` gives it

    @property
    def line_rate(self) -> float:
        return (self.rate or 0.0) * (1 if self.quantity is None else self.quantity)


def _adds_up(figure: float | None, total: float) -> bool:
    return figure is not None and 0 < total < math.inf and math.isclose(figure, total, rel_tol=_ROUNDING)


def is_outline(column: Column) -> bool:
    """Whether a column numbers its rows as 1, 1.1, 1.2, 2 does, with each part after its assembly."""
    numbers = [cell.rstrip(".") for cell in column.cells if cell]
    if not all(map(_OUTLINE.fullmatch, numbers)):
        return False
    assemblies = {number.rpartition(".")[0] for number in numbers} - {""}
    return any(later == f"{number}.1" for number, later in pairwise(numbers)) and assemblies <= set(numbers)


def depths_in(column: Column) -> list[int | None] | None:
    """Each row's depth, from 1, 2, 2 or from ..2 or from 1.2.1. None if the column holds anything else."""
    if is_outline(column):
        return [cell.rstrip(".").count(".") if cell else None for cell in column.cells]
    found = [re.fullmatch(r"[.…*+\-_ ]*[Ll]?(\d{1,3})(?:\.0)?", cell) for cell in column.cells]
    if any(match is None and not is_blank(cell) for match, cell in zip(found, column.cells)):
        return None
    return [match and int(match[1]) for match in found]


class Levels:
    """The tree of an indented parts list. A row belongs to the last one before it that is less deep."""

    def __init__(self, items: Sequence[Item], depths: Sequence[int | None]) -> None:
        self.items = [item for item in items if depths[item.row] is not None]
        self.parent: dict[int, Item] = {}
        self.is_regular = True  # it starts at the top, and goes down one level at a time
        path: list[tuple[int, Item]] = []
        for item in self.items:
            depth = depths[item.row] or 0
            self.is_regular &= not path or path[0][0] <= depth <= path[-1][0] + 1
            while path and path[-1][0] >= depth:
                path.pop()
            if path:
                self.parent[item.row] = path[-1][1]
            path.append((depth, item))
        self.assemblies = {parent.row: parent for parent in self.parent.values()}
        self.subtotals = self._subtotals()

    def _subtotals(self) -> set[int]:
        """The assemblies that have no figure of their own: it is blank, or it is the sum of their parts'."""
        inside = dict.fromkeys(self.assemblies, 0.0)
        found = set()
        for item in reversed(self.items):
            each, copies = item.rate or 0.0, 1 if item.quantity is None else item.quantity
            if (parts := inside.get(item.row)) is not None:
                if item.rate is None or _adds_up(item.rate, parts) or _adds_up(item.rate, parts * copies):
                    found.add(item.row)
                    each = 0.0
                each += parts
            if parent := self.parent.get(item.row):
                inside[parent.row] += each * copies
        return found

    @property
    def is_plain(self) -> bool:
        """Whether the rows can only be a tree. If an assembly has a rate of its own, the levels may be grades."""
        return self.is_regular and all(row in self.subtotals or not x.rate for row, x in self.assemblies.items())

    def multiply(self) -> None:
        """Make each quantity that of the whole list, where it was that of one assembly."""
        for item in self.items:
            if item.row in self.subtotals and item.quantity is None:
                item.quantity = 1
            if (parent := self.parent.get(item.row)) and parent.quantity is not None and item.quantity is not None:
                item.quantity *= parent.quantity


@dataclass
class _Run:
    """The sums over some rows in turn."""

    size: int = 0
    pieces: int = 0
    rate: float = 0.0
    column: float = 0.0  # of the figures as they stand, without the quantities

    def add(self, item: Item) -> None:
        self.size += 1
        self.pieces += item.quantity or 0
        self.rate += item.line_rate
        self.column += item.rate or 0.0

    def is_summed_by(self, item: Item) -> bool:
        return _adds_up(item.rate, self.rate) or _adds_up(item.rate, self.column)


def says_total(cell: str) -> bool:
    return _HAS_TOTAL.search(cell) is not None


def _rows_that_say_total(reader: TableReader) -> set[int]:
    columns = (column.cells for column in reader.table.columns)
    with_any = [cells for cells in columns if re.search("tota|sum|somme|gesamt|σ|∑", "\n".join(cells).casefold())]
    return {row for cells in with_any for row, cell in enumerate(cells) if says_total(cell)}


def results_among(items: Sequence[Item], reader: TableReader) -> list[int]:
    """The rows that give a result, as "System MTBF (h)" does under many a list. They are left out with a warning."""
    named = ((item.row, _RESULT.fullmatch(item.name)) for item in items)
    rows = [row for row, found in named if found and any(match_title(found[1], field) for field in LAWS)]
    reader.warn_of_rows(rows, "this row gives a result, so it is left out", "If it is a part, rename it.")
    return rows


def totals_among(items: Sequence[Item], reader: TableReader) -> set[int]:
    """The rows that are surely totals of others. One that may be is kept, with a warning."""
    found = _Totals(_rows_that_say_total(reader), [] if "level" in reader.taken else _sums_of_what_follows(items))
    for item in items:
        found.read(item)
    found.warn(items, reader)
    return found.totals


class _Totals:
    """Goes down a list, and sorts its rows into parts, totals and suspects."""

    def __init__(self, worded: set[int], suspects: list[int]) -> None:
        self.worded = worded  # the rows that say "total" in some cell
        self.suspects = suspects  # those that look like totals, but are counted as parts
        self.totals: set[int] = set()
        self.unnamed: list[int] = []  # totals that do not say so
        self.stale: list[int] = []  # totals that are not the sum of what is above them
        self.unweighted: list[int] = []  # totals that leave the quantities out
        self.whole, self.run = _Run(), _Run()  # all the parts so far, and those since the last total

    def read(self, item: Item) -> None:
        says_so = item.row in self.worded
        summed = self.summed_by(item, fewest=1 if says_so else 2)
        if self.is_a_sum(item, summed):
            self.totals.add(item.row)
            if not says_so:
                self.unnamed.append(item.row)
            if summed and not _adds_up(item.rate, summed.rate):
                self.unweighted.append(item.row)
        elif _IS_TOTAL.fullmatch(item.name) or (says_so and not item.name):
            self.totals.add(item.row)
            if item.rate is not None:
                self.stale.append(item.row)
        elif (summed and item.quantity in (1, summed.pieces)) or (says_so and _HAS_TOTAL.search(item.name)):
            self.suspects.append(item.row)
        else:
            self.whole.add(item)
            self.run.add(item)
            return
        self.run = _Run()

    def summed_by(self, item: Item, fewest: int) -> _Run | None:
        """The rows above that an item's figure is the sum of, if there are enough of them."""
        if self.run.size >= fewest and self.run.is_summed_by(item):
            return self.run
        is_more = self.whole.size > self.run.size and self.whole.size >= fewest
        return self.whole if is_more and self.whole.is_summed_by(item) else None

    def is_a_sum(self, item: Item, summed: _Run | None) -> bool:
        if item.row not in self.worded:
            return summed is not None and (not item.name or item.quantity is None)  # which no part would be
        heads_a_sum, has_no_figures = item.row in self.suspects, item.rate is None and not item.quantity
        return summed is not None or heads_a_sum or has_no_figures

    def warn(self, items: Sequence[Item], reader: TableReader) -> None:
        last = max(self.totals, default=math.inf)
        below = [item.row for item in items if item.row > last] if self.totals.isdisjoint(self.suspects) else []
        reader.warn_of_rows(
            below, "this row is below the last total, and is counted as a part", "If it is none, delete it."
        )
        cure = "If it is a part, fill in its name and its quantity; if it is a total, name it Total."
        reader.warn_of_rows(self.unnamed, "this row is the sum of those above, so it is left out as a total", cure)
        reader.warn_of_rows(
            self.stale, "this total is left out, but it is not the sum of the rows above", "Check the list."
        )
        reader.warn_of_rows(
            self.unweighted,
            "this total adds up its column without the quantities",
            "netrel takes each figure for one piece. If each is for its whole row, put the quantity under `ignore`.",
        )
        reader.warn_of_rows(
            sorted(set(self.suspects) - self.totals),
            "this row looks like a total of others, but it is counted as a part",
            "A total would count its parts twice: name it Total. If it is a part, move it in the list.",
        )


def _sums_of_what_follows(items: Sequence[Item]) -> list[int]:
    """Subtotals that stand above their parts, from the top of the list and for as long as one follows another."""
    found, start = [], 0
    while start < len(items) and (figure := items[start].rate):
        run = _Run()
        for position in range(start + 1, len(items)):
            run.add(items[position])
            if run.rate > figure * (1 - _ROUNDING):
                break
        if run.size < 2 or not _adds_up(figure, run.rate):
            break
        found.append(items[start].row)
        start += run.size + 1
    return found
