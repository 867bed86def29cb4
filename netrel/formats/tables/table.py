"""The rows under a header, as titled columns."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path

from netrel.errors import SpecError, warn
from netrel.formats import text
from netrel.formats.tables import workbooks
from netrel.formats.tables.cells import is_blank, looks_numeric, word
from netrel.formats.tables.measures import is_qualifier, split_title
from netrel.formats.tables.sheets import CELLS, SPACES, Marks, Row, Sheet, splittings
from netrel.formats.text import Source


@dataclass(eq=False)
class Column:
    title: str
    cells: Sequence[str]
    is_hidden: bool = False

    def filled(self) -> list[str]:
        """Its distinct cells that are not blank."""
        return [cell for cell in dict.fromkeys(self.cells) if not is_blank(cell)]


@dataclass
class Table:
    """Rows are counted from 0, and `lines` says where each stands in the file."""

    source: Source
    columns: list[Column]
    lines: Sequence[int | None]
    header_line: int | None = None
    separator: str = ""  # nothing where a program wrote the numbers, so that their form is known
    sheet: str = ""
    preamble: str = ""  # the text above the header
    left_out: dict[str, list[int | None]] = field(default_factory=dict)  # lines, by the reason
    marks: Marks = field(default_factory=Marks)

    def error(self, line: int | None, message: str) -> SpecError:
        return self.source.error(line, None, message)

    def warn(self, line: int | None, message: str) -> None:
        warn(self.source.point(line, None, message))

    def find(self, title: str) -> Column | None:
        at = find_title(title, [column.title for column in self.columns])
        return None if at is None else self.columns[at]

    def indent(self, row: int, column: Column) -> int:
        """How far a row's text is set in, as the parts of an assembly often are."""
        line = self.lines[row] or 0
        if self.separator in (CELLS, SPACES):
            return self.marks.indents.get(line, 0)
        before = self.source.lines[line - 1].partition(column.cells[row] or "\0")[0]
        return len(before) - len(before.rstrip(" \xa0"))


def read_sheets(path: Path, sheet: str | None = None) -> list[Sheet]:
    """Each way in which a file may be a table."""
    if text.ending(path) in workbooks.ENDINGS:
        return [workbooks.read(path, sheet)]
    if sheet is not None:
        raise SpecError(f"{path}: only a workbook has sheets. Remove `sheet`.", str(path))
    return splittings(text.read(path))


def find_title(wanted: str, titles: Sequence[str]) -> int | None:
    """Where the title is that a spec names: as it is written; or but for its punctuation; or but for its brackets."""
    for plain in (str.casefold, word, lambda title: word(split_title(title)[0])):
        key = word(wanted) if plain is not str.casefold else wanted.casefold()
        for at, title in enumerate(titles):
            if key and plain(title) == key:
                return at
    return None


def titles_of(cells: Sequence[str], width: int = 0) -> list[str]:
    """A header's cells as titles that all differ. A second `Port` is `Port #2`, and a blank third one `column 3`."""
    seen: Counter[str] = Counter()
    titles = []
    for number, (cell, _) in enumerate(zip_longest(cells, range(width), fillvalue=""), 1):
        title = " ".join(str(cell).split()) or f"column {number}"
        seen[title.casefold()] += 1
        titles.append(title if seen[title.casefold()] == 1 else f"{title} #{seen[title.casefold()]}")
    return titles


def likeliest_header(sheets: list[Sheet]) -> tuple[Sheet, Row] | None:
    """For a refusal to quote: the first row that is about as wide as most, under the separator that fits best."""
    best: tuple[int, Sheet, Row] | None = None
    for sheet in sheets:
        rows = [row for row in sheet.top if not row.comment]
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        if widths and not (sheet.separator == SPACES and best):
            width, count = max(widths.items(), key=lambda entry: (entry[1], entry[0]))
            full = (row for row in rows if len(row.cells) >= width and 2 * sum(map(bool, row.cells)) > width)
            header = next(full, rows[0])
            if best is None or count > best[0]:
                best = count, sheet, header
    return best and best[1:]


def no_header(sheets: list[Sheet], problem: str, cure: str) -> SpecError:
    """A refusal that names what is missing, and lists the columns that were seen."""
    sheet, header = likeliest_header(sheets) or (sheets[0], None)
    seen = f"The columns are {', '.join(map(repr, titles_of(header.cells)))}." if header else "It has no columns."
    if sheet.other_sheets:
        others = ", ".join(map(repr, sheet.other_sheets))
        cure += f" This is the sheet {sheet.name!r}; `sheet` chooses another, from {others}."
    return sheet.error(header.line if header else 1, f"{problem} {seen} {cure}")


def table_under(sheet: Sheet, header: Row, keys: Sequence[int], use_hidden: bool | None) -> Table:
    """`keys` are the columns that say what a row is, such as its name or its two ends."""
    rows = [row for row in sheet.rows if row.line > header.line and row.cells != header.cells]
    titles = list(header.cells)
    if rows and _goes_on_with_the_titles(sheet, rows[0], keys):
        titles = _joined_titles(header, rows.pop(0))
    left_out: dict[str, list[int | None]] = {}
    rows = list(_without_comments(sheet, rows, len(titles), 1 + max(1, *keys), left_out))
    if sheet.separator == CELLS:
        rows = _as_shown(sheet, rows, keys, use_hidden, left_out)
    cells = list(zip_longest(*(row.cells for row in rows), fillvalue=""))
    columns = [
        Column(title, cells[at] if at < len(cells) else [""] * len(rows), at in sheet.marks.hidden_columns)
        for at, title in enumerate(titles_of(titles, len(cells)))
    ]
    preamble = "\n".join(" ".join(row.cells) for row in sheet.top if row.line < header.line)
    lines = [row.line for row in rows]
    return Table(
        sheet.source, columns, lines, header.line or None, sheet.separator, sheet.name, preamble, left_out, sheet.marks
    )


def _goes_on_with_the_titles(sheet: Sheet, row: Row, keys: Sequence[int]) -> bool:
    """Whether the row under a header is a second row of it, with the units of its columns."""
    own = {at: cell for at, cell in enumerate(row.cells) if cell and at not in sheet.marks.merged.get(row.line, ())}
    names_nothing = all(re.fullmatch(r"(?i)\W*(units?)?\W*|[(\[].*[)\]]", own.get(at, "")) for at in keys)
    others = [cell for at, cell in own.items() if at not in keys]
    has_numbers = any((looks_numeric(cell) and not cell.startswith(("1/", "10"))) or cell.isdigit() for cell in others)
    return names_nothing and not has_numbers and any(map(is_qualifier, others))


def _joined_titles(header: Row, second: Row) -> list[str]:
    titles, group = [], ""
    for title, more in zip_longest(header.cells, second.cells, fillvalue=""):
        group = title or group  # a title that is merged over several columns stands in the first
        is_more = more != title and is_qualifier(more)
        titles.append(f"{group} ({more.strip('()[]')})" if is_more else title or more)
    return titles


def _without_comments(
    sheet: Sheet, rows: list[Row], width: int, needed: int, left_out: dict[str, list[int | None]]
) -> Iterator[Row]:
    """The rows of a text that are data. A true row has at least `needed` cells."""
    has_quotes = sheet.separator != CELLS and '"' in sheet.source.text
    for row in rows:
        if row.comment:
            if len(row.cells) >= needed and sheet.separator != SPACES:
                cure = "To keep it, quote its first cell."
                sheet.warn(row.line, f"this row starts with #, so it is skipped as a comment. {cure}")
                left_out.setdefault("commented out", []).append(row.line)
            continue
        if len(row.cells) > width and sheet.separator != CELLS:
            raise sheet.error(row.line, "this row has more cells than the header. Look for a stray or decimal comma.")
        later_lines = (line for cell in row.cells if "\n" in cell for line in cell.split("\n")[1:])
        if has_quotes and any(line.count(sheet.separator) >= needed - 1 for line in later_lines):
            cure = "Check its closing mark."
            sheet.warn(row.line, f"a quotation that opens here takes in the next lines as one cell. {cure}")
        yield row


def _as_shown(
    sheet: Sheet, rows: list[Row], keys: Sequence[int], use_hidden: bool | None, left_out: dict[str, list[int | None]]
) -> list[Row]:
    """The rows of a workbook, less those that it does not show as rows of their own."""
    marks = sheet.marks
    cures = {
        "hidden": "To use such rows, add `hidden_rows: true`; to leave them out, `hidden_rows: false`.",
        "struck through": "Delete such rows, or remove the line through them.",
        "merged into the row above": "If such a row is an item of its own, unmerge its cells.",
    }
    kept = []
    for row in rows:
        merged = marks.merged.get(row.line)
        if row.line in marks.hidden_rows and not use_hidden:
            left_out.setdefault("hidden", []).append(row.line)
        elif row.line in marks.struck and 2 * marks.struck[row.line] >= sum(map(bool, row.cells)):
            left_out.setdefault("struck through", []).append(row.line)
        elif merged and merged.issuperset(keys) and not _has_a_number_outside(row, merged):
            left_out.setdefault("merged into the row above", []).append(row.line)
        else:
            kept.append(row)
    for reason, lines in left_out.items():
        if reason != "hidden" or use_hidden is None:
            sheet.warn(lines[0] or 1, f"this row is {reason}, so it is left out{and_more(lines)}. {cures[reason]}")
    if partly := [row.line for row in kept if row.line in marks.struck]:
        sheet.warn(partly[0], f"a cell of this row is struck through, but the row is used{and_more(partly)}. Check it.")
    return kept


def _has_a_number_outside(row: Row, columns: set[int]) -> bool:
    return any(looks_numeric(cell) for at, cell in enumerate(row.cells) if at not in columns)


def and_more(rows: Sequence[object]) -> str:
    """For a message about the first of some rows."""
    return {1: "", 2: ", like 1 more row"}.get(len(rows), f", like {len(rows) - 1:,} more rows")
