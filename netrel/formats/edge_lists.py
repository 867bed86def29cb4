"""Tables with a row for each link: from spreadsheets, Gephi, PyPSA, SNAP, igraph and Rocketfuel."""

import ast
import re

from netrel.errors import suggest
from netrel.formats.tables import SPACES, Row, Table, word
from netrel.formats.topology import NO, YES, Topology, is_blank
from netrel.laws.numbers import is_number

Ends = tuple[str, str]
_PLAIN: list[Ends] = [
    ("source", "target"),
    ("from", "to"),
    ("u", "v"),
    ("src", "dst"),
    ("src", "dest"),
    ("source", "destination"),
    ("origin", "destination"),
    ("start", "end"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("fromnode", "tonode"),
]
_PLACES = ("node", "bus", "site", "end", "station", "substation", "city", "router", "vertex", "device", "location")
_PLACES_TOO = ("endpoint", "point", "junction", "switch", "host", "nodeid", "busid", "id", "name")
_SIDES = [*_PLAIN[:2], *_PLAIN[3:8], ("a", "b"), ("a", "z"), ("0", "1"), ("1", "2"), ("f", "t"), ("i", "j")]
_COMPOUND: list[Ends] = [
    pair
    for place in (*_PLACES, *_PLACES_TOO)
    for one, other in _SIDES
    for pair in ((one + place, other + place), (place + one, place + other))
]
_ONE_WAY, _TWO_WAY = {"directed", "oneway", "unidirectional"}, {"undirected", "mutual", "twoway", "bidirectional"}


def _titled(table: Table, pairs: list[Ends]) -> tuple[Row, Ends] | None:
    """The first row that is a header, and its titles for a link's two ends."""
    for at, row in enumerate(table.top):
        cells = [row.cells[0].lstrip("#% "), *row.cells[1:]] if row.comment else row.cells
        below = next((other.cells for other in table.top[at + 1 :] if not other.comment), [])
        if row.comment and not cells[0] and len(below) < len(cells):
            cells = cells[1:]
        titles = {word(cell): cell for cell in reversed(cells)}
        found = [(titles[u], titles[v]) for u, v in pairs if u in titles and v in titles]
        # Words of a sentence can look like a header; and without one, "u,v" or "start,end" may be a link.
        is_prose = (row.comment or table.separator == SPACES) and len(below) != len(cells)
        if found and not is_prose and (row.comment or not all(_recurring(cells, table.rows))):
            if len(set(found)) > 1 and pairs is _COMPOUND:
                table.warn(
                    row.line, f"the links' ends are taken from {' and '.join(found[0])}. `columns` names others."
                )
            return Row(row.line, cells), found[0]
    return None


def _recurring(cells: list[str], rows: list[Row]) -> list[bool]:
    """For a row's first two cells, whether other rows use them as nodes."""
    nodes = {cell for row in rows if row.cells != cells for cell in row.cells[:2]}
    return [cell in nodes for cell in cells[:2]]


def _untitled(table: Table, expected: bool) -> Row | None:
    """A header for a list of bare pairs, each perhaps with a weight."""
    rows = [row.cells for row in table.top if not row.comment]
    if not rows or not all(len(cells) == 2 or (len(cells) == 3 and is_number(cells[2])) for cells in rows):
        return None
    if not expected:
        if not (any(_recurring(rows[0], table.rows)) or all(map(is_number, rows[0]))):
            return None
        first = next(row for row in table.top if not row.comment)
        table.warn(first.line, "the file has no header, so this row is read as a link.")
    return Row(0, ["source", "target", "weight"])


def _layout(tables: list[Table], columns: Ends | None, bare: bool) -> tuple[Table, Row, Ends]:
    for pairs in [[(word(columns[0]), word(columns[1]))]] if columns else [_PLAIN, _COMPOUND]:
        for table in tables:
            if found := _titled(table, pairs):
                return table, *found
    if columns:
        cells = [cell for table in tables for row in table.top[:5] if len(row.cells) > 1 for cell in row.cells]
        missing = next((title for title in columns if word(title) not in map(word, cells)), columns[1])
        raise tables[0].error(1, f"no header has the columns {' and '.join(columns)}. {suggest(missing, cells)}")
    for table in tables:
        if header := _untitled(table, bare):
            return table, header, ("source", "target")
    raise tables[0].error(
        1,
        "no header names the two ends of a link. Start the table with a row like source,target; "
        "or name its columns in the graph, like `columns: {source: A, target: B}`.",
    )


def _direction(topology: Topology, cells: dict[str, str], keys: list[str], line: int) -> int | None:
    """1 for a one-way link, −1 for one that runs against its row, 0 for a two-way one; None if the row does not say."""
    for key in keys:
        value, title = word(cells[key]), word(key)
        if value in _ONE_WAY | _TWO_WAY:
            return int(value in _ONE_WAY)
        if title == "type" or is_blank(value):
            continue
        if title in _ONE_WAY | {"direction"} and (value in ("reverse", "backward") or cells[key] == "-1"):
            return -1
        if title == "direction" and value in ("forward", "both"):
            return int(value == "forward")
        if title != "direction" and value in YES | NO:
            return int((value in YES) == (title in _ONE_WAY))
        topology.doubt = topology.source.point(
            line, None, f"the {key} {cells[key]!r} is not understood, so the link is two-way."
        )
    return None


def read_edge_list(tables: list[Table], columns: Ends | None = None, bare: bool = False) -> Topology:
    """`bare` says that the format has no header."""
    table, header, ends = _layout(tables, columns, bare)
    topology = Topology(table.source, separator=table.separator, is_table=True)
    start, end = (title.casefold() for title in ends)
    reach = 1 + max(map(header.cells.index, ends))
    keys = [key.casefold() for key in header.cells if word(key) in _ONE_WAY | _TWO_WAY | {"type", "direction"}]
    for line, cells in table.records(header, reach):
        if not (cells[start] and cells[end]) or "\n" in cells[start] + cells[end]:
            raise table.error(line, f"this row needs both {' and '.join(ends)}. Fill them in, or delete the row.")
        direction = _direction(topology, cells, keys, line)
        u, v = (cells[start], cells[end])[:: direction or 1]
        topology.add_link(u, v, cells, line, None if direction is None else direction != 0)
    topology.directed = any(row.comment and re.match(r"#\s*Directed graph", " ".join(row.cells)) for row in table.top)
    _check_nodes(topology, [row for row in table.top if row.line < header.line and not row.comment], header, ends)
    return topology


def _check_nodes(topology: Topology, above: list[Row], header: Row, ends: Ends) -> None:
    spellings: dict[str, str] = {}
    nodes = {node: link.line for link in topology.links for node in (link.u, link.v)}
    for node, line in nodes.items():
        # A spreadsheet turns 1 into 1.0, and does not care about case.
        other = spellings.setdefault(re.sub(r"^0*(\d+)([.,]0+)?$", r"\1", node.casefold()), node)
        if other != node:
            topology.warn(line, f"{node!r} and {other!r} are read as two nodes.")
    for row in above:
        if all(dict(zip(header.cells, row.cells)).get(title) in nodes for title in ends):
            topology.warn(row.line, "this row is above the header, so it is not read as a link. Move it below.")


def read_annotated(topology: Topology) -> None:
    """NetworkX's own edge list, whose rows end in a dictionary."""
    for line, text in enumerate(topology.source.lines, 1):
        if text.strip() and not text.lstrip().startswith("#"):
            try:
                u, v, *rest = text.split(None, 2)
                topology.add_link(u, v, dict(ast.literal_eval(rest[0])) if rest else {}, line)
            except (ValueError, SyntaxError, TypeError, MemoryError):
                raise topology.error(line, "expected two nodes and their attributes, like: a b {'km': 3}") from None
