"""A file as text, however it was saved, and messages that point into it."""

import codecs
import gzip
import io
import re
import unicodedata
import zlib
from pathlib import Path

from netrel.errors import SpecError, warn
from netrel.lazy import lazy_property

MAX_BYTES = 32 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "big5"]


class Source:
    def __init__(self, name: str, text: str) -> None:
        if len(text) > MAX_BYTES:
            raise SpecError(f"{name}: the text is over the limit of {MAX_BYTES >> 20} MB.", name)
        text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
        self.name, self.text = name, unicodedata.normalize("NFC", text)

    @lazy_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    def point(self, line: int | None, column: int | None, message: str) -> str:
        """A message with its place, counted from 1, and the line itself."""
        if line is None:
            return f"{self.name}: {message}"
        text = self.lines[line - 1].rstrip() if line <= len(self.lines) else ""
        start = max(0, (column or 0) - 60) if len(text) > 110 else 0
        excerpt = ("..." if start else "") + text[start : start + 110] + ("..." if len(text) > start + 110 else "")
        place = f"{self.name}:{line}:{column}" if column else f"{self.name}:{line}"
        return f"{place}: {message}" + (f"\n{line:5} | {excerpt}" if text else "")

    def error(self, line: int | None, column: int | None, message: str) -> SpecError:
        return SpecError(self.point(line, column, message), *self.place(line))

    def place(self, line: int | None) -> tuple[str, int | None]:
        """The file and the line to tell the user."""
        return self.name, line

    def line_of(self, position: int) -> int:
        return self.text.count("\n", 0, position) + 1


def ending(path: Path) -> str:
    """The ending that tells a file's format, in lower case and without `.gz`."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def read_bytes(path: Path) -> bytes:
    """A file's contents, unpacked if it is gzipped. The limit on size is for the unpacked bytes."""
    name = str(path)
    try:
        if path.is_dir():
            raise SpecError(f"{name}: this is a folder. Name a file in it.", name)
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        if data.startswith(b"\x1f\x8b") and len(data) <= MAX_BYTES:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise SpecError(f"{name}: the gzipped file is damaged or cut short. Fetch or pack it again.", name) from None
    except FileNotFoundError:
        raise SpecError(f"{name}: there is no such file. Check its name and folder.", name) from None
    except (OSError, ValueError) as error:
        raise SpecError(f"{name}: the file cannot be read: {getattr(error, 'strerror', error)}.", name) from None
    if len(data) > MAX_BYTES:
        raise SpecError(
            f"{name}: the file is over the limit of {MAX_BYTES >> 20} MB. Use `count` and named blocks.", name
        )
    return data


def read(path: Path) -> Source:
    name, data = str(path), read_bytes(path)
    try:
        return Source(name, _decode(data, name))
    except UnicodeError:
        raise SpecError(f"{name}: this is not a text file, or it is damaged. Save it as UTF-8 text.", name) from None


def _decode(data: bytes, name: str) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise SpecError(f"{name}: this is a workbook or an archive, not text. Export it as CSV or YAML.", name)
    if b"\0" in data:
        text = data.decode("utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le")
        if data.count(0) < len(data) / 8 or "\0" in text:
            raise UnicodeError
        return text
    declared = _declared(data, name)
    try:
        # An editor may have saved a file as UTF-8 and left its declaration; other text is hardly ever valid UTF-8.
        return data.decode(declared if declared and data.isascii() else "utf-8")
    except UnicodeDecodeError:
        if declared:
            return data.decode(declared)
    encoding = _code_page(data)
    warn(f"{name}: the file is not UTF-8, and was read as {encoding}. If names look wrong, save it as UTF-8.")
    return data.decode(encoding)


def _declared(data: bytes, name: str) -> str | None:
    """The encoding that an XML file names, if that is not a form of Unicode."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.:-]+)", data)
    if not declared or re.match(rb"utf-?(8|16|32)|ucs|(us-)?ascii", declared[1], re.IGNORECASE):
        return None
    try:
        b"a".decode(encoding := declared[1].decode())
    except LookupError:
        raise SpecError(f"{name}:1: the encoding {encoding!r} is not known. Save the file as UTF-8.", name, 1) from None
    return encoding


def _code_page(data: bytes) -> str:
    """A guess. It can garble a name, but no number: every candidate agrees with ASCII."""
    if re.search(rb"[\x80-\xff]{3}", data):  # whole words of high bytes, so not a Western language
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][\x40-\xff]*", data[:200_000]))
        if best := from_bytes(words, cp_isolation=_CODE_PAGES).best():
            return best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
