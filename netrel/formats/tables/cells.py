"""What a cell's text is: a blank, a yes or a no, a number, or a list of designators."""

import re
from collections.abc import Iterable
from fractions import Fraction

_FILLER = r"""[\s\-–—_?~./\\*#()\[\]'"]*"""
_BLANK = re.compile(rf"{_FILLER}(?:(?:none|nan|null|n[\W_]?a){_FILLER})?", re.IGNORECASE)
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_YES = {"yes", "y", "true", "1", "1.0", "✓", "✔", "☑", "✅", "on", "ja", "oui", "si", "sí", "wahr", "vrai"}
MARKS = {"x", "×", "●", "○", "◯", "•"}  # a yes among blanks; beside a tick, a cross is a no
_NO = {"no", "n", "false", "0", "0.0", "✗", "✘", "☐", "off", "nein", "non", "falsch", "faux"}
_PRESENT = {"fitted", "fit", "populated", "populate", "installed", "mounted", "placed"}
_PRESENT |= {"active", "inservice", "connected", "enabled", "up", "live", "existing", "operational", "ok"}
NOT_FITTED = re.compile(
    r"\b(?:dn[pifml]|no ?pop|no ?stuff|no[ -]?fit|unpopulated|unfitted|excluded from board"
    r"|(?:do not|don't|not) (?:populated?|fit(?:ted)?|placed?|install(?:ed)?|mount(?:ed)?|stuff(?:ed)?|load(?:ed)?))\b",
    re.IGNORECASE,
)
OUT_OF_SERVICE = {"planned", "decommissioned", "decommissioning", "outofservice", "notinservice", "disconnected"}
OUT_OF_SERVICE |= {"inactive", "disabled", "removed", "deleted", "retired", "proposed", "future", "notconnected"}
OUT_OF_SERVICE |= {"abandoned", "cancelled", "canceled", "dismantled", "mothballed", "normallyopen"}
# Words that may mean as much, wherever they stand in a cell. They are only grounds for a warning.
_MAY_BE_ABSENT = re.compile(
    rf"(?i:{NOT_FITTED.pattern}|(?:out of|not in) service|normally open|decommissioned|abandoned|(?:nicht |un)bestückt)"
    r"|(?:^|(?<!NO)/)(?:NF|NP|NC)$",
    re.MULTILINE,
)
_TELLTALES = {"dn", "pop", "fit", "place", "stall", "mount", "stuff", "load", "excl", "service", "open", "decomm"}
_TELLTALES |= {"aband", "bestückt", "nf\n", "np\n", "nc\n"}
_DURATION = re.compile(
    r"(?:P?(?P<days>\d+)\s*d(?:ays?)?,?\s*)?"
    r"(?:(?P<hours>\d+):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?"
    r"|P?T?(?P<h>\d+)\s*h(?:rs?|ours?)?\s*(?:(?P<m>[0-5]?\d)\s*(?:m|mins?|minutes?)?)?)",
    re.IGNORECASE,
)
_NUMBER = re.compile(
    r"[-+<>~≈$€£¥ ]*(?:\d[\d.,' \xa0\u202f]*|[.,]\d+)(?:[eE][-+]?\d+|\s*[×x·]\s*10\S+|:\d\d)?[^\d]{0,24}"
)
_DESIGNATOR = re.compile(r"([A-Z]{1,4})(\d{1,5})[A-Za-z]?(?:\s*(?:-|–|\.\.\.?|…|~)\s*(\1)?(\d{1,5}))?")


class TrueNumber(str):
    """The text of a workbook's cell that holds a number. Its point is a decimal point, whatever other cells have."""

    __slots__ = ()


def word(cell: str) -> str:
    """A title or a cell without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", narrowed(cell).casefold())


def without_repeat_mark(title: str) -> str:
    """A title as its cell has it: a second `Port` is known as `Port #2`."""
    return re.sub(r" #\d+$", "", title)


def narrowed(text: str) -> str:
    """With the full-width digits, letters and brackets of East Asian keyboards as plain ones."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def is_blank(value: object) -> bool:
    """Whether a cell is empty, or only says so, as `-` and `n/a` do."""
    return _BLANK.fullmatch(value if isinstance(value, str) else str(value)) is not None


def looks_numeric(cell: str) -> bool:
    """Whether a cell is a number, perhaps with a unit. A code such as 0402 or 1N4148 is not."""
    if _DURATION.fullmatch(cell):
        return True
    return _NUMBER.fullmatch(narrowed(cell)) is not None and not re.match(r"0\d", cell)


def has_digits(column: Iterable[str]) -> bool:
    return any(re.search(r"\d", cell) for cell in column)


def yes_or_no(cell: str) -> bool | None:
    text = cell.casefold()
    return True if text in _YES or text in MARKS else False if text in _NO else None


def is_present(cell: str) -> bool | None:
    """What a cell such as `fitted`, `DNP` or `planned` says of its row, whatever its column is called."""
    if NOT_FITTED.fullmatch(cell) or word(cell) in OUT_OF_SERVICE:
        return False
    return True if word(cell) in _PRESENT else None


def mark_of_not_fitted(column: Iterable[str]) -> str:
    """The first words such as `DNP` or `out of service` that stand anywhere in a column; nothing if there are none."""
    text = "\n".join(column) + "\n"
    lowered = text.lower()  # a plain search is many times the quicker
    has_any = any(part in lowered for part in _TELLTALES)
    return found[0] if has_any and (found := _MAY_BE_ABSENT.search(text)) else ""


def hours_of(cell: str) -> Fraction | None:
    """The length of a time that is written in parts; None for any other text.

    >>> [float(hours_of(cell)) for cell in ("4:30", "4h30", "1 days 04:30:00", "2d 4h", "PT4H30M")]
    [4.5, 4.5, 28.5, 52.0, 4.5]
    """
    if len(cell) > 40 or (found := _DURATION.fullmatch(cell)) is None:
        return None
    lengths = {"days": 24 * 3600, "hours": 3600, "h": 3600, "minutes": 60, "m": 60, "seconds": 1}
    return sum((Fraction(found[part] or 0) * seconds for part, seconds in lengths.items()), Fraction(0)) / 3600


def count_designators(cell: str, short_ranges: bool = True) -> int | None:
    """How many parts a list of designators names; None if it is no such list.

    A short range, such as C1-4, looks just like a part number.

    >>> count_designators("C1, C2, C7-C9"), count_designators("R1 R2"), count_designators("USB3 RJ45")
    (5, 2, None)
    """
    items = list(_DESIGNATOR.finditer(cell))
    if not items or _DESIGNATOR.sub("", cell).strip(",; \n"):
        return None
    if len({item[1] for item in items}) > 1 and not re.search("[,;]", cell):
        return None
    if any(item[4] and (int(item[4]) <= int(item[2]) or not (item[3] or short_ranges)) for item in items):
        return None
    return sum(int(item[4]) - int(item[2]) + 1 if item[4] else 1 for item in items)
