"""Tables with a row for each link: from spreadsheets, Gephi, PyPSA, SNAP, igraph and Rocketfuel."""

import ast
import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from functools import partial

from netrel.errors import did_you_mean
from netrel.formats.assemblies import says_total
from netrel.formats.tables.amounts import in_yaml
from netrel.formats.tables.cells import is_blank, word
from netrel.formats.tables.sheets import SPACES, Row, Sheet
from netrel.formats.tables.table import Table, find_title, likeliest_header, no_header, table_under, titles_of
from netrel.formats.topology import NO, YES, FileLink, Layout, Topology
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
_COMPOUND += [(f"sidea{place}", f"sideb{place}") for place in ("device", "site")]  # NetBox's
_ONE_WAY, _TWO_WAY = {"directed", "oneway", "unidirectional"}, {"undirected", "mutual", "twoway", "bidirectional"}
_PLACEHOLDERS = {"tbd", "tba", "tbc", "spare", "unknown", "unused", "open", "notconnected"}
Positions = tuple[int, int]


def _pairs_among(titles: list[str], pairs: list[Ends]) -> list[Positions]:
    """Each two columns that could hold a link's ends."""
    words = {word(title): at for at, title in reversed(list(enumerate(titles)))}
    return list(dict.fromkeys((words[u], words[v]) for u, v in pairs if u in words and v in words))


def _named_pair(titles: list[str], columns: Ends) -> list[Positions]:
    start, end = (find_title(title, titles) for title in columns)
    return [] if start is None or end is None else [(start, end)]


def _titled(sheet: Sheet, find: Callable[[list[str]], list[Positions]]) -> tuple[Row, list[Positions]] | None:
    """The first row that is a header, and the pairs of its columns that `find` takes for a link's ends."""
    for at, row in enumerate(sheet.top):
        cells = [row.cells[0].lstrip("#% "), *row.cells[1:]] if row.comment else row.cells
        below = next((other.cells for other in sheet.top[at + 1 :] if not other.comment), [])
        if row.comment and not cells[0] and len(below) < len(cells):
            cells = cells[1:]
        # Words of a sentence can look like a header; and without one, "u,v" or "start,end" may be a link.
        is_prose = (row.comment or sheet.separator == SPACES) and len(below) != len(cells)
        if (
            (found := find(titles_of(cells)))
            and not is_prose
            and (row.comment or not all(_recurring(cells, sheet.rows)))
        ):
            return Row(row.line, cells), found
    return None


def _best_pair(sheet: Sheet, header: Row, pairs: list[Positions], terminals: Collection[str]) -> Positions:
    """A list of cables may give the device and the site of each end. The spec's terminals show which is meant."""

    def has_the_terminals(pair: Positions) -> bool:
        return {cell for row in sheet.rows for at in pair for cell in row.cells[at : at + 1]}.issuperset(terminals)

    fitting = (list(filter(has_the_terminals, pairs)) or pairs) if len(pairs) > 1 else pairs
    if len(fitting) > 1:
        ours, other = ([header.cells[at] for at in pair] for pair in fitting[:2])
        entry = f"`columns: {{source: {in_yaml(other[0])}, target: {in_yaml(other[1])}}}`"
        sheet.warn(header.line, f"the links' ends are taken from {' and '.join(ours)}. To take others, add {entry}.")
    return fitting[0]


def _recurring(cells: list[str], rows: list[Row]) -> list[bool]:
    """For a row's first two cells, whether other rows use them as nodes."""
    nodes = {cell for row in rows if row.cells != cells for cell in row.cells[:2]}
    return [cell in nodes for cell in cells[:2]]


def _untitled(sheet: Sheet, expected: bool) -> Row | None:
    """A header for a list of bare pairs, each perhaps with a weight."""
    rows = [row.cells for row in sheet.top if not row.comment]
    if not rows or not all(len(cells) == 2 or (len(cells) == 3 and is_number(cells[2])) for cells in rows):
        return None
    if not expected:
        if not (any(_recurring(rows[0], sheet.rows)) or all(map(is_number, rows[0]))):
            return None
        first = next(row for row in sheet.top if not row.comment)
        sheet.warn(first.line, "the file has no header, so this row is read as a link.")
    return Row(0, ["source", "target", "weight"])


def _header(
    sheets: list[Sheet], columns: Ends | None, bare: bool, terminals: Collection[str]
) -> tuple[Sheet, Row, Positions]:
    finders: list[Callable[[list[str]], list[Positions]]] = [
        partial(_pairs_among, pairs=pairs) for pairs in (_PLAIN, _COMPOUND)
    ]
    for find in [partial(_named_pair, columns=columns)] if columns else finders:
        for sheet in sheets:
            if found := _titled(sheet, find):
                return sheet, found[0], _best_pair(sheet, *found, terminals)
    if columns:
        titles = titles_of(guess[1].cells) if (guess := likeliest_header(sheets)) else []
        missing = next((title for title in columns if find_title(title, titles) is None), columns[1])
        cure = did_you_mean(missing, titles) or "Correct `columns`."
        raise no_header(sheets, f"there is no column {missing!r}.", cure)
    for sheet in sheets:
        if header := _untitled(sheet, bare):
            return sheet, header, (0, 1)
    raise no_header(
        sheets,
        "no header names the two ends of a link.",
        "Title two columns source and target; or name them in the graph, like `columns: {source: A, target: B}`.",
    )


def _direction(topology: Topology, cells: dict[str, str], keys: list[str], line: int | None) -> int | None:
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


def _add_links(topology: Topology, table: Table, ends: tuple[int, int]) -> None:
    keys = [column.title.lower() for column in table.columns]
    of_direction = [key for key in keys if word(key) in _ONE_WAY | _TWO_WAY | {"type", "direction"}]
    for line, row in zip(table.lines, zip(*(column.cells for column in table.columns))):
        if not _is_a_link(table, line, row, ends):
            continue
        cells = dict(zip(keys, row))
        direction = _direction(topology, cells, of_direction, line)
        u, v = ("".join(row[at]) for at in ends[:: direction or 1])
        topology.links.append(FileLink(u, v, cells, line, None if direction is None else direction != 0))


def read_edge_list(
    sheets: list[Sheet], columns: Ends | None, bare: bool, use_hidden: bool | None, terminals: Collection[str]
) -> Topology:
    """`bare` says that the format has no header."""
    sheet, header, ends = _header(sheets, columns, bare, terminals)
    table = table_under(sheet, header, ends, use_hidden)
    titles = [column.title for column in table.columns]
    for at in () if columns else ends:
        if f"{titles[at]} #2" in titles:
            cure = "Rename one; or name the ends with `columns: {source: A, target: B}`."
            raise table.error(header.line, f"two columns are both named {titles[at]!r}. {cure}")
    topology = Topology(table.source, separator=table.separator, is_table=True)
    _add_links(topology, table, ends)
    topology.directed = any(row.comment and re.match(r"#\s*Directed graph", " ".join(row.cells)) for row in sheet.top)
    topology.layout = _layout(table, ends, bare and not header.line, any(x.one_way is not None for x in topology.links))
    above = [row for row in sheet.top if row.line < header.line and not row.comment]
    _check_nodes(topology, above, ends, terminals)
    return topology


def _is_a_link(table: Table, line: int | None, row: Sequence[str], ends: Positions) -> bool:
    """False for a total, which is left out. A row that lacks an end otherwise is refused."""
    u, v = row[ends[0]], row[ends[1]]
    if u and v and "\n" not in u + v:
        return True
    if any(map(says_total, row)) and (not (u or v) or says_total(u + v)):
        table.left_out.setdefault("total", []).append(line)
        return False
    both = " and ".join(table.columns[at].title for at in ends)
    raise table.error(line, f"this row needs both {both}. Fill them in, or delete the row.")


def _layout(table: Table, ends: Positions, is_bare: bool, has_directions: bool) -> Layout:
    """The third column of a bare list is a weight by its format, and no cause for doubt."""
    words = [word(column.title) for column in table.columns]
    settled = [at for at, title in enumerate(words) if title in _ONE_WAY | _TWO_WAY | {"direction"} or is_bare]
    taken = [("source", ends[0]), ("target", ends[1])]
    if has_directions:
        taken.append(("direction", settled[0] if settled else words.index("type")))
    headings = tuple((column.title, column.is_hidden) for column in table.columns)
    left_out = Layout.frozen(table.left_out)
    return Layout(
        "rows", headings, tuple(taken), tuple(settled), table.header_line, table.sheet, table.preamble, left_out
    )


def _loosely(node: str) -> str:
    """What two spellings of one node would have in common. A spreadsheet turns 1 into 1.0, and does not mind case."""
    text = unicodedata.normalize("NFKC", node).casefold().rstrip(".,;:")
    return re.sub(r"^0*(\d+)(?:[.,]0+)?$|(?<!\d)\s+|\s+(?!\d)", r"\1", text)


def _check_nodes(topology: Topology, above: list[Row], ends: Positions, terminals: Collection[str]) -> None:
    spellings: dict[str, str] = {}
    nodes = {node: link.line for link in topology.links for node in (link.u, link.v)}
    for node, line in nodes.items():
        other = spellings.setdefault(_loosely(node), node)
        if other != node:
            topology.warn(line, f"{node!r} and {other!r} are read as two nodes.")
        if (is_blank(node) or word(node) in _PLACEHOLDERS or node.endswith("!")) and node not in terminals:
            topology.warn(line, f"{node!r} is read as a node, which joins all links that end there. Delete such rows.")
    for row in above:
        if all("".join(row.cells[at : at + 1]) in nodes for at in ends):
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
