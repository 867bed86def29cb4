"""How a table was read. The block that is made of it keeps this, so that every answer can say so."""

from dataclasses import dataclass, replace
from typing import Any

_MOST_LISTED = 6  # lines, for one reason


@dataclass(frozen=True)
class ColumnNote:
    field: str
    title: str
    units: tuple[str, ...] = ()

    def __str__(self) -> str:
        units = " or ".join(self.units[:3]) + (", among others" if len(self.units) > 3 else "")
        if not units:
            return f"{self.title!r} as {self.field}"
        return f"{self.title!r} as {self.field} {'' if units.startswith(('per ', '/', 'in ')) else 'in '}{units}"


@dataclass(frozen=True)
class TableNote:
    file: str
    sheet: str
    noun: str  # for its rows
    used: int
    columns: tuple[ColumnNote, ...]
    left_out: tuple[tuple[str, tuple[int | None, ...]], ...]  # each reason, and the lines that it holds for

    @staticmethod
    def from_tuple(stored: tuple[Any, ...]) -> "TableNote":
        """The inverse of `dataclasses.astuple`."""
        file, sheet, noun, used, columns, left_out = stored
        return TableNote(file, sheet, noun, used, tuple(ColumnNote(*column) for column in columns), left_out)

    @property
    def rows(self) -> int:
        return self.used + sum(len(lines) for _, lines in self.left_out)

    @property
    def rows_used(self) -> str:
        """The same as its text, without the columns."""
        return str(replace(self, columns=()))

    def __str__(self) -> str:
        place = f"{self.file}, sheet {self.sheet!r}" if self.sheet else self.file
        words = f"{place}: {self.used:,} of {self.rows:,} {self.noun} used"
        if self.columns:
            words += f", with {', '.join(map(str, self.columns))}"
        if self.left_out:
            words += f". Left out: {'; '.join(f'{_listed(lines)} ({reason})' for reason, lines in self.left_out)}"
        return f"{words}."

    def record(self) -> dict[str, Any]:
        """As JSON gives it."""
        return {
            "file": self.file,
            "sheet": self.sheet or None,
            "rows": self.rows,
            "rows_used": self.used,
            "columns": {note.field: {"column": note.title, "units": note.units} for note in self.columns},
            "left_out": [{"reason": reason, "lines": lines} for reason, lines in self.left_out],
        }


def _listed(lines: tuple[int | None, ...]) -> str:
    if None in lines:
        return f"{len(lines):,}"
    more = f" and {len(lines) - _MOST_LISTED:,} more" if len(lines) > _MOST_LISTED else ""
    return f"{'line' if len(lines) == 1 else 'lines'} {', '.join(map(str, lines[:_MOST_LISTED]))}{more}"
