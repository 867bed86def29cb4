"""The cells of one sheet of an Excel workbook, as text."""

import io
import unicodedata
import zipfile
from pathlib import Path
from typing import Any

from netrel.errors import NetrelError, SpecError, ignoring_warnings, suggest
from netrel.formats import text

ENDINGS = (".xlsx", ".xlsm")
MAX_UNPACKED = 4 * text.MAX_BYTES  # a sheet's XML is several times the size of the same cells as CSV
MAX_CELLS = 10_000_000


def read(path: Path, sheet: str | None) -> tuple[str, list[list[str]]]:
    """A name for the sheet, and its rows. A formula gives its saved value."""
    data, name = text.read_bytes(path), str(path)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED:
                raise SpecError(
                    f"{name}: unpacked, the workbook is over the limit of {MAX_UNPACKED >> 20} MB. Use CSV.",
                    name,
                )
            if any(b"<!ENTITY" in archive.read(entry).replace(b"\0", b"") for entry in archive.infolist()):
                raise SpecError(
                    f"{name}: XML entities are not expanded. Save the workbook again from a spreadsheet.", name
                )
        with ignoring_warnings(UserWarning):  # of styles and extensions that openpyxl drops
            rows = written = _cells(data, name, sheet, values=False)
            if any(_is_formula(cell) for row in rows for cell in row):
                rows = _cells(data, name, sheet, values=True)
    except (NetrelError, MemoryError):
        raise
    except Exception as error:  # openpyxl raises whatever a damaged part makes it trip on
        raise SpecError(
            f"{name}: this is not a workbook that can be read ({error!s:.80}). Save it again as .xlsx.", name
        ) from None
    return name, [list(map(_as_text, row, formulas)) for row, formulas in zip(rows, written)]


def _is_formula(cell: Any) -> bool:
    return (isinstance(cell, str) and cell.startswith("=")) or hasattr(cell, "ref")


def _cells(data: bytes, name: str, wanted: str | None, values: bool) -> list[list[Any]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
    sheets = {sheet.title.strip().casefold(): sheet for sheet in book.worksheets}
    if wanted is not None and wanted.casefold() not in sheets:
        raise SpecError(f"{name}: there is no sheet {wanted!r}. {suggest(wanted, book.sheetnames)}", name)
    sheet = book.worksheets[0] if wanted is None else sheets[wanted.casefold()]
    sheet.reset_dimensions()  # some tools state a smaller size than they fill
    rows, cells = [], 0
    for row in sheet.iter_rows():
        if (cells := cells + len(row) + 1) > MAX_CELLS:
            raise SpecError(f"{name}: the sheet is over the limit of {MAX_CELLS:,} cells. Delete what is unused.", name)
        # A formula whose saved result is empty text differs from one that was never calculated.
        rows.append(["" if cell.value is None and cell.data_type in ("s", "str") else cell.value for cell in row])
    return rows


def _as_text(value: Any, written: Any) -> str:
    if value is None:
        return "(a formula with no saved value; open the workbook and save it)" if _is_formula(written) else ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return unicodedata.normalize("NFC", str(value).strip())
