"""Which column of a table is which field, and which of its rows are used."""

import re
from collections.abc import Iterable, Sequence

from netrel.errors import did_you_mean, suggest
from netrel.formats.tables import cells
from netrel.formats.tables.amounts import Amounts, entry_for, entry_with_values
from netrel.formats.tables.cells import is_blank, word
from netrel.formats.tables.fields import (
    AMOUNT,
    LABELLED,
    LENGTH,
    PART_NAME,
    Field,
    Title,
    label_in,
    match_title,
    read_chosen_title,
)
from netrel.formats.tables.measures import length_in_km, read_measure, split_title
from netrel.formats.tables.options import Choice, Options
from netrel.formats.tables.sheets import SPACES, Row, Sheet
from netrel.formats.tables.table import Column, Table, and_more, find_title, titles_of
from netrel.model.table_notes import ColumnNote, TableNote

_UNIT_TITLES = ("unit", "units", "uom", "unitofmeasure", "einheit", "unité", "dimension")


def _may_share(field: Field, other: str) -> bool:
    """Designators may both name the parts and count them, and numbers such as 1.2 both name and nest them."""
    return field is PART_NAME and other in ("quantity", "level")


def position_of(field: Field, titles: Sequence[str], options: Options, time_label: str = "") -> int | None:
    """Where a field is among some titles: where the spec says, or else at the best title of its own."""
    if choice := options.choice(field.name):
        return find_title(choice.column, titles)
    named = (*options.ignore, *(choice.column for other, choice in options.columns if not _may_share(field, other)))
    spoken_for = {find_title(title, titles) for title in named}
    matches = ((match_title(title, field, time_label), at) for at, title in enumerate(titles) if at not in spoken_for)
    return min(((match.rank, at) for match, at in matches if match), default=((), None))[1]


def _is_split_amiss(row: Row, below: list[Row]) -> bool:
    """Split at its spaces, a title of several words is several titles, and the words of any row may look like some."""
    is_too_long = bool(below) and len(row.cells) > max(len(other.cells) for other in below)
    return is_too_long or any(cell.isdigit() for cell in row.cells)


def find_header(
    sheets: list[Sheet], needs: Sequence[Sequence[Field]], options: Options, time_label: str
) -> tuple[Sheet, Row] | None:
    """The first row that has a title for one field of each group in `needs`."""
    for sheet in sheets:
        for at, row in enumerate(sheet.top):
            if len(row.cells) < len(needs) or (sheet.separator == SPACES and _is_split_amiss(row, sheet.top[at + 1 :])):
                continue
            titles = titles_of(row.cells)
            if all(any(position_of(x, titles, options, time_label) is not None for x in group) for group in needs):
                return sheet, row
    return None


class TableReader:
    """Hands out a table's columns by their fields, and keeps account of what was used.

    `time_label` is the spec's own unit of time, in which a bare number is.
    """

    def __init__(self, table: Table, options: Options, time_label: str) -> None:
        self.table, self.options, self.time_label = table, options, time_label
        self.rows = list(range(len(table.lines)))  # those that are still in use
        self.taken: dict[str, Column] = {}  # by field
        self.numbers: dict[str, Amounts] = {}
        self.left_out = {reason: list(lines) for reason, lines in table.left_out.items()}
        # The columns that need no word of warning: those that the spec ignores, and those that another's use explains.
        self.accounted = {self.named(title) for title in options.ignore}
        self._chosen = {field: self.named(choice.column) for field, choice in options.columns}
        if both := [column.title for column in self._chosen.values() if column in self.accounted]:
            raise table.error(table.header_line, f"`columns` both uses {both[0]!r} and ignores it. Keep one.")

    def named(self, title: str) -> Column:
        """The column that a spec names."""
        if column := self.table.find(title):
            return column
        titles = [column.title for column in self.table.columns]
        seen = f"The columns are {', '.join(map(repr, titles))}."
        message = f"there is no column {title!r}. {seen} {did_you_mean(title, titles)}"
        raise self.table.error(self.table.header_line, message.strip())

    def free_columns(self) -> list[Column]:
        spoken_for = {*self.accounted, *self.taken.values(), *self._chosen.values()}
        return [column for column in self.table.columns if column not in spoken_for]

    def is_chosen(self, field: Field) -> bool:
        return field.name in self._chosen

    def candidate(self, field: Field) -> Column | None:
        """The column that the spec names for a field, or else the best of its title. It is not taken yet."""
        if field.name in self._chosen:
            return self._chosen[field.name]
        columns = self.free_columns() + [column for other, column in self._chosen.items() if _may_share(field, other)]
        matches = [(match_title(column.title, field, self.time_label), column) for column in columns]
        ranked = [((column.is_hidden, *match.rank), column) for match, column in matches if match]
        return min(ranked, key=lambda entry: entry[0])[1] if ranked else None

    def take(self, field: Field, column: Column | None = None) -> Column | None:
        if (column := column or self.candidate(field)) is None:
            return None
        if not self.is_chosen(field):
            entry = entry_for(field.name, column)
            twin = self.table.find(f"{column.title} #2")
            if twin and twin.title.endswith("#2") and twin not in self.accounted and twin.cells != column.cells:
                cure = f"Rename one; or choose with {entry}, or with {twin.title!r} for the second."
                raise self.table.error(self.table.header_line, f"two columns are both named {column.title!r}. {cure}")
            if column.is_hidden:
                message = f"the column {column.title!r} is hidden, and is used. If it should be, say so with {entry}."
                self.table.warn(self.table.header_line, message)
        self.taken[field.name if field.name not in self.taken else f"{field.name} #2"] = column
        return column

    def take_numbers(self, field: Field, column: Column | None = None, if_any: bool = False) -> Amounts | None:
        """With `if_any`, a column that has the field's title and no numbers is left alone."""
        column = column or self.candidate(field)
        if column is None or (if_any and not self.is_chosen(field) and not cells.has_digits(column.cells)):
            return None
        self.take(field, column)
        choice = self.options.choice(field.name)
        title, unit_column = self._title(field, column, choice), None
        if choice and choice.unit_column:
            unit_column = self.named(choice.unit_column)
        elif field.kind is not AMOUNT and not (choice and choice.unit):
            unit_column = self._units_beside(field, column)
        if unit_column:
            self.accounted.add(unit_column)
        numbers = Amounts(self.table, field, column, title, unit_column, self.options.decimal, self.time_label)
        self.numbers[field.name] = numbers
        return numbers

    def _title(self, field: Field, column: Column, choice: Choice | None) -> Title:
        if choice and choice.unit:
            return Title(choice.unit)
        if field.kind is LABELLED:
            return Title(label_in(column.title))
        title = read_chosen_title(column.title, field, self.time_label)
        if "nines" in title.remarks:
            return Title("nines")
        if field.kind is LENGTH:  # a link may fail by any number, such as its hops
            return Title(title.unit if length_in_km(title.unit) else "")
        # A field that has a unit of its own needs none from its title, once the spec has vouched for the column.
        return title._replace(remarks=()) if choice and field.unit else title

    def _units_beside(self, field: Field, column: Column) -> Column | None:
        """The column that has the units of another: `Length unit` anywhere, or `Unit` just after it."""
        assert field.kind is not None
        stems = {word(split_title(column.title)[0]), *field.titles}
        own_titles = {title for stem in stems for x in _UNIT_TITLES for title in (stem + x, x + stem, f"{x}of{stem}")}
        after = self.table.columns[self.table.columns.index(column) + 1 :][:1]
        for other in self.free_columns():
            title = word(cells.without_repeat_mark(other.title))
            if title in own_titles:
                return other
            is_next = other in after and (title in _UNIT_TITLES or re.fullmatch(r"column\d+", title))
            if is_next and self._holds_units_for(field, column, other):
                return other
        return None

    def _holds_units_for(self, field: Field, column: Column, other: Column) -> bool:
        """A `Unit` may be a unit of the plant, such as A. So it never overrules a title, and no capital is a year."""
        assert field.kind is not None
        filled = other.filled()
        if field.kind is LABELLED:
            return all(label_in(cell) for cell in filled) and not label_in(column.title)
        measures = {read_measure(cell, self.time_label) for cell in filled if not re.fullmatch(r"[A-Z]|\d+", cell)}
        stated = read_measure(read_chosen_title(column.title, field, self.time_label).unit, self.time_label)
        if stated and stated.has_dimension:
            return measures == {stated}
        return any(measure and measure.has_dimension and field.kind.takes(measure) for measure in measures)

    def leave_out(self, rows: Iterable[int], reason: str) -> None:
        if dropped := set(rows):
            self.left_out.setdefault(reason, []).extend(self.table.lines[row] for row in sorted(dropped))
            self.rows = [row for row in self.rows if row not in dropped]

    def warn_of_rows(self, rows: Sequence[int], problem: str, cure: str) -> None:
        """One warning, at the first of some rows."""
        if rows:
            self.table.warn(self.table.lines[rows[0]], f"{problem}{and_more(rows)}. {cure}")

    def absent_rows(self, field: Field, yes_means_present: bool) -> list[int]:
        """Take a column of yes and no, such as `Fitted` or `DNP`, and list the rows that it marks as not there."""
        if (column := self.take(field)) is None:
            return []
        choice = self.options.choice(field.name)
        if choice and choice.values:
            marked = self._marked(column, choice.values)
            return [row for row in self.rows if (column.cells[row].casefold() in marked) != yes_means_present]
        return self._absent_by_usual_words(field, column, yes_means_present)

    def _marked(self, column: Column, values: Sequence[str]) -> set[str]:
        """The cells that `columns` says mean yes. One that no row has may be a slip."""
        seen = {cell.casefold(): cell for cell in column.cells}
        for value in (value for value in values if value.casefold() not in seen):
            self.table.warn(
                None, f"no row's {column.title} is {value!r}. {suggest(value, filter(None, seen.values()))}"
            )
        return {value.casefold() for value in values}

    def _absent_by_usual_words(self, field: Field, column: Column, yes_means_present: bool) -> list[int]:
        presence = {cell: _presence(cell, yes_means_present) for cell in set(column.cells)}
        ticks = {cell.casefold() for cell in presence if cells.yes_or_no(cell)}
        if len(ticks) > 1 and ticks & cells.MARKS:  # a cross beside a tick may be a no
            presence |= {cell: None for cell in presence if cell.casefold() in cells.MARKS}
        if any(presence.values()) or not yes_means_present or column.filled():
            unclear = [row for row in self.rows if presence[column.cells[row]] is None]
            if False in presence.values():  # then a blank is no mark
                unclear = [row for row in unclear if not is_blank(column.cells[row])]
            cure = f"To say which cells mean yes, list them in {entry_with_values(field.name, column)}."
            self.warn_of_rows(unclear, f"this row's {column.title} is not a clear yes or no, so the row is used", cure)
        return [row for row in self.rows if presence[column.cells[row]] is False]

    def note(self, file: str, noun: str = "rows") -> TableNote:
        """How the table was read, for the answer to say. Call it once the rows have been read."""
        columns = []
        for field, column in self.taken.items():
            numbers = self.numbers.get(field)
            units = [unit or self._bare_unit(numbers) for unit in numbers.units] if numbers else []
            columns.append(ColumnNote(field, column.title, tuple(dict.fromkeys(filter(None, units)))))
        left_out = tuple((reason, tuple(lines)) for reason, lines in self.left_out.items())
        return TableNote(file, self.table.sheet, noun, len(self.rows), tuple(columns), left_out)

    def _bare_unit(self, numbers: Amounts) -> str:
        unit = self.time_label or "h"
        return {1: unit, -1: f"1/{unit}"}.get(numbers.kind.time, "")


def _presence(cell: str, yes_means_present: bool) -> bool | None:
    """Whether a cell of such a column says that its row is there."""
    if (said := cells.yes_or_no(cell)) is not None:
        return said == yes_means_present
    if is_blank(cell):
        return None if yes_means_present else True
    return cells.is_present(cell)
