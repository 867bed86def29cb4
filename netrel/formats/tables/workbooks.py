"""One sheet of an Excel workbook, with each cell as it shows.

The sheet's XML is streamed here. openpyxl's quick reader drops hidden rows and merged cells, and its full reader takes
several times too long over a large list.
"""

import io
import posixpath
import unicodedata
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from netrel.errors import NetrelError, SpecError, suggest, warn
from netrel.formats import text
from netrel.formats.tables import number_formats
from netrel.formats.tables.cells import TrueNumber
from netrel.formats.tables.sheets import CELLS, Marks, Row, Sheet
from netrel.formats.text import Source

ENDINGS = (".xlsx", ".xlsm")
MAX_UNPACKED = 4 * text.MAX_BYTES  # a sheet's XML is several times the size of the same cells as CSV
MAX_CELLS = 10_000_000
_MAX_ROWS, _MAX_COLUMNS = 2**20, 2**14  # Excel's own
_NOT_CALCULATED = "(a formula with no saved value; open the workbook and save it)"
_TRUE = ("1", "true")


class _Style(NamedTuple):
    number_format: str = ""  # nothing for the general one
    is_struck: bool = False
    indent: int = 0


class _Tab(NamedTuple):
    name: str
    part: str  # its file in the archive
    is_hidden: bool
    is_in_front: bool  # when the workbook was saved


def read(path: Path, sheet: str | None) -> Sheet:
    """The sheet of that name, or else the first that is not hidden. A formula gives its saved value."""
    data, name = text.read_bytes(path), str(path)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as incumbents:
            _check_archive(incumbents, name)
            return _Workbook(incumbents, name).sheet(sheet)
    except (NetrelError, MemoryError):
        raise
    except Exception as error:  # a damaged part can trip the unpacking, the XML parser or any number in it
        cure = "Remove its password, if it has one, and save it again as .xlsx."
        raise SpecError(f"{name}: this is not a workbook that can be read ({error!s:.80}). {cure}", name) from None


def _check_archive(incumbents: zipfile.ZipFile, name: str) -> None:
    if sum(entry.file_size for entry in incumbents.infolist()) > MAX_UNPACKED:
        raise SpecError(f"{name}: unpacked, the workbook is over the limit of {MAX_UNPACKED >> 20} MB. Use CSV.", name)
    if any(b"<!ENTITY" in incumbents.read(entry).replace(b"\0", b"") for entry in incumbents.infolist()):
        raise SpecError(f"{name}: XML entities are not expanded. Save the workbook again from a spreadsheet.", name)


@cache
def _column_number(letters: str) -> int:
    """From 0.

    >>> _column_number("A"), _column_number("AB")
    (0, 27)
    """
    number = 0
    for letter in letters:
        number = 26 * number + "ABCDEFGHIJKLMNOPQRSTUVWXYZ".index(letter.upper()) + 1
    if not 0 < number <= _MAX_COLUMNS:
        raise ValueError(f"there is no column {letters}")
    return number - 1


def _position(address: str) -> tuple[int, int]:
    """The row's number and the column's, for an address such as C12."""
    letters = address.rstrip("0123456789")
    return int(address[len(letters) :]), _column_number(letters)


class _Workbook:
    def __init__(self, incumbents: zipfile.ZipFile, name: str) -> None:
        self.incumbents, self.name = incumbents, name
        main = next(part for kind, part in self._related("").values() if kind == "officeDocument")
        root, related = self._parse(main), self._related(main)
        self.namespace = root.tag[: root.tag.find("}") + 1]
        # A library that cannot calculate saves 0 for each formula, and asks for all to be worked out on opening.
        self.awaits_calculation = any(x.get("fullCalcOnLoad") in _TRUE for x in root.iterfind("{*}calcPr"))
        view = root.find("{*}bookViews/{*}workbookView")
        in_front = 0 if view is None else int(view.get("activeTab", 0))
        self.tabs = []
        for position, tab in enumerate(root.iterfind("{*}sheets/{*}sheet")):
            kind, part = related[next(value for key, value in tab.items() if key.endswith("}id"))]
            if kind == "worksheet":
                self.tabs.append(
                    _Tab(tab.attrib["name"], part, tab.get("state", "visible") != "visible", position == in_front)
                )
        parts = dict(related.values())
        has_strings = parts.get("sharedStrings") in incumbents.namelist()
        self.strings = list(map(self._text_of, self._streamed(parts["sharedStrings"], "si"))) if has_strings else []
        self.styles = self._styles(self._parse(parts["styles"])) if "styles" in parts else {}

    def _parse(self, part: str) -> Element:
        return ElementTree.fromstring(self.incumbents.read(part))

    def _related(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the file of each part that this one refers to, by the id that it uses."""
        folder, file = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self._parse(posixpath.join(folder, "_rels", f"{file}.rels"))
        }

    def _streamed(self, part: str, *names: str) -> Iterator[Element]:
        """Each element with one of these names. It is emptied after use, to save memory."""
        tags = {self.namespace + name for name in names}
        with self.incumbents.open(part) as file:
            for _, element in ElementTree.iterparse(file):
                if element.tag in tags:
                    yield element
                    element.clear()

    def _text_of(self, holder: Element) -> str:
        """Plain text, or runs of it in several fonts. A raised run is a power, and one that is struck out is gone."""
        ns = self.namespace
        if (plain := holder.find(f"{ns}t")) is not None:
            return (plain.text or "").replace("_x000D_", "")
        pieces = []
        for run in holder.iterfind(f"{ns}r"):
            strike = run.find(f"{ns}rPr/{ns}strike")
            piece = "" if strike is not None and strike.get("val", "1") in _TRUE else run.findtext(f"{ns}t", "")
            is_raised = run.find(f"{ns}rPr/{ns}vertAlign[@val='superscript']") is not None
            pieces.append(f"^{piece}" if is_raised and piece.strip().lstrip("-−–").isdigit() else piece)
        return "".join(pieces).replace("_x000D_", "")

    @staticmethod
    def _styles(root: Element) -> dict[str, _Style]:
        """Those that change what a cell says, by their numbers as the cells give them."""
        codes = {entry.get("numFmtId"): entry.attrib["formatCode"] for entry in root.iterfind("{*}numFmts/{*}numFmt")}
        strikes = (font.find("{*}strike") for font in root.iterfind("{*}fonts/{*}font"))
        struck = {str(i) for i, strike in enumerate(strikes) if strike is not None and strike.get("val", "1") in _TRUE}
        styles = {}
        for i, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
            number, alignment = style.get("numFmtId", "0"), style.find("{*}alignment")
            code = codes.get(number) or number_formats.built_in(int(number))
            indent = 0 if alignment is None else int(float(alignment.get("indent", 0)))
            styles[str(i)] = _Style("" if code.lower() == "general" else code, style.get("fontId") in struck, indent)
        return {number: style for number, style in styles.items() if any(style)}

    def _chosen(self, wanted: str | None) -> _Tab:
        if wanted is None:
            tab = next((tab for tab in self.tabs if not tab.is_hidden), self.tabs[0])
            if tab is not self.tabs[0]:
                warn(
                    f"{self.name}: the first sheet, {self.tabs[0].name!r}, is hidden, so {tab.name!r} is read. "
                    "To settle it, name one with `sheet`."
                )
            elif front := next((other for other in self.tabs[1:] if other.is_in_front), None):
                warn(
                    f"{self.name}: the first sheet, {tab.name!r}, is read, though {front.name!r} was open when the "
                    "workbook was saved. To settle it, name one with `sheet`."
                )
            return tab
        for tab in self.tabs:
            if tab.name.strip().casefold() == wanted.casefold():
                return tab
        cure = suggest(wanted, (tab.name for tab in self.tabs))
        raise SpecError(f"{self.name}: there is no sheet {wanted!r}. {cure}", self.name)

    def sheet(self, wanted: str | None) -> Sheet:
        tab, marks = self._chosen(wanted), Marks()
        rows: list[Row] = []
        line = size = 0
        for element in self._streamed(tab.part, "row", "col", "mergeCell"):
            if element.tag == f"{self.namespace}row":
                line = int(element.get("r") or line + 1)
                if cells := self._cells(element, line, marks):
                    rows.append(Row(line, cells))
                if (size := size + len(cells)) > MAX_CELLS or line > _MAX_ROWS:
                    limit = f"the sheet is over the limit of {MAX_CELLS:,} cells. Delete what is unused."
                    raise SpecError(f"{self.name}: {limit}", self.name)
            elif reference := element.get("ref"):
                _fill_merged(rows, reference, marks)
            elif element.get("hidden") in _TRUE:
                first, last = int(element.attrib["min"]), min(int(element.attrib["max"]), _MAX_COLUMNS)
                marks.hidden_columns.update(range(first - 1, last))
        lines = [""] * max((row.line for row in rows), default=0)  # for messages to quote
        for row in rows:
            lines[row.line - 1] = " ".join(" | ".join(row.cells).split())
        others = tuple(other.name for other in self.tabs if other is not tab)
        return Sheet(Source(self.name, "\n".join(lines)), CELLS, rows, tab.name if others else "", others, marks)

    def _cells(self, row: Element, line: int, marks: Marks) -> list[str]:
        """The texts of one row. What else it shows goes into `marks`."""
        cells: list[str] = []
        column, indent = -1, int(row.get("outlineLevel", 0))
        for cell in row:
            address = cell.get("r")
            column = _column_number(address.rstrip("0123456789")) if address else column + 1
            style = self.styles.get(cell.get("s", "0"))
            shown = self._shown(cell, style.number_format if style else "")
            if not isinstance(shown, TrueNumber):
                if shown[:1].isspace():
                    indent += len(shown) - len(shown.lstrip())
                shown = unicodedata.normalize("NFC", shown.strip())
            if not shown:
                continue
            if column > len(cells):
                cells += [""] * (column - len(cells))
            cells.append(shown)
            if style:
                indent += style.indent
                if style.is_struck:
                    marks.struck[line] = marks.struck.get(line, 0) + 1
        if indent:
            marks.indents[line] = indent
        if row.get("hidden") in _TRUE:
            marks.hidden_rows.add(line)
        return cells

    def _shown(self, cell: Element, number_format: str) -> str:
        kind, ns = cell.get("t", "n"), self.namespace
        if kind == "inlineStr" and (holder := cell.find(f"{ns}is")) is not None:
            return self._text_of(holder)
        if not (value := cell.findtext(f"{ns}v")):
            # A formula whose saved result is empty text differs from one that was never calculated.
            return _NOT_CALCULATED if kind != "str" and cell.find(f"{ns}f") is not None else ""
        if value == "0" and self.awaits_calculation and cell.find(f"{ns}f") is not None:
            return _NOT_CALCULATED
        if kind == "s":
            return self.strings[int(value)]
        if kind == "b":
            return str(value in _TRUE)
        if kind != "n":
            return value
        if number_format:
            return number_formats.shown(float(value), number_format)
        return TrueNumber(value if value.isdigit() else number_formats.digits_of(float(value)))


def _fill_merged(rows: list[Row], reference: str, marks: Marks) -> None:
    """A cell that is merged over several rows shows its text in each of them that has any of its own."""
    (top, column), (bottom, _) = map(_position, (reference.split(":") * 2)[:2])
    first = bisect_left(rows, top, key=lambda row: row.line)
    if first == len(rows) or rows[first].line != top or not any(rows[first].cells[column : column + 1]):
        return
    for row in rows[first + 1 : bisect_right(rows, bottom, key=lambda row: row.line)]:
        row.cells.extend([""] * (column + 1 - len(row.cells)))
        row.cells[column] = rows[first].cells[column]
        marks.merged.setdefault(row.line, set()).add(column)
