"""CSV edge lists, as spreadsheets save them."""

import csv
import io
import re
from collections import Counter

from netrel.errors import warn
from netrel.spec.topology import Topology

_ENDS = [
    pair.split()
    for pair in (
        "source target",
        "from to",
        "u v",
        "src dst",
        "src dest",
        "source destination",
        "origin destination",
        "start end",
        "node1 node2",
        "nodea nodeb",
        "fromnode tonode",
    )
]
Rows = list[tuple[int, list[str]]]


def _rows(topology: Topology, separator: str) -> Rows:
    """Each row that is not blank, with its line and without the empty cells at its end."""
    reader = csv.reader(io.StringIO(topology.source.text), delimiter=separator, skipinitialspace=True)
    rows = []
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not re.match(r"sep=|#(\s|$)", cells[0]):
                rows.append((reader.line_num, cells))
    except csv.Error as error:
        raise topology.error(reader.line_num, f"this is not valid CSV: {error}. Look for an unclosed quote.") from None
    return rows


def _ends(cells: list[str]) -> tuple[int, int] | None:
    """The columns of a link's two ends, if this row is a header."""
    words = [re.sub(r"[\W_]", "", cell.lower()) for cell in cells]
    return next(((words.index(u), words.index(v)) for u, v in _ENDS if u in words and v in words), None)


def _layout(topology: Topology) -> tuple[list[str], tuple[int, int], Rows]:
    """The header, the columns of the ends, and the rows of links."""
    tried = {separator: _rows(topology, separator) for separator in "\t;,|" if separator in topology.source.text}
    for topology.separator, rows in tried.items():
        for at, (_, cells) in enumerate(rows[:30]):
            # In a file with no header, "u,v" or "start,end" may be a link like any other.
            if (ends := _ends(cells)) and not all(_recurring(cells, rows)):
                return cells, ends, rows[at + 1 :]
    for topology.separator, rows in tried.items():
        if rows and all(len(cells) > 1 for _, cells in rows):
            line, first = rows[0]
            if len(first) == 2 and any(_recurring(first, rows)):
                warn(topology.source.point(line, None, "the file has no header, so this row is read as a link."))
                return ["source", "target"], (0, 1), rows
    raise topology.error(1, "no header names the two ends of a link. Start the table with a row like: source,target")


def _recurring(cells: list[str], rows: Rows) -> list[bool]:
    """For a row's first two cells, whether other rows use them as nodes."""
    nodes = {cell for _, row in rows if row != cells for cell in row[:2]}
    return [cell in nodes for cell in cells[:2]]


def read_edge_list(topology: Topology) -> None:
    header, ends, rows = _layout(topology)
    named = [name.lower() for name in header if name]
    if len(set(named)) < len(named):
        raise topology.error(None, f"two columns are both named {Counter(named).most_common(1)[0][0]!r}. Rename one.")
    for line, cells in rows:
        if cells == header:
            continue
        if len(cells) > len(header):
            raise topology.error(line, "this row has more cells than the header. Look for a stray or decimal comma.")
        cells = cells + [""] * (len(header) - len(cells))
        if not all(cells[end] for end in ends) or any("\n" in cells[end] for end in ends):
            raise topology.error(line, f"this row needs both {' and '.join(header[end] for end in ends)}. "
                                       "Fill them in, or delete the row.")  # fmt: skip
        topology.add_link(cells[ends[0]], cells[ends[1]], dict(zip(header, cells)), line)
    spellings: dict[str, str] = {}
    for link in topology.links:
        for node in (link.u, link.v):
            # A spreadsheet turns 1 into 1.0, and does not care about case.
            other = spellings.setdefault(re.sub(r"^0*(\d+)([.,]0+)?$", r"\1", node.casefold()), node)
            if other != node:
                warn(topology.source.point(link.line or 1, None, f"{node!r} and {other!r} are read as two nodes."))
