"""What any graph file comes down to: nodes, and links in the order and direction written."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from netrel.errors import SpecError, warn
from netrel.formats.tables.cells import TrueNumber, is_blank, word
from netrel.formats.tables.table import Column, Table
from netrel.formats.text import Source
from netrel.lazy import lazy_property
from netrel.model.wiring import node_details

YES, NO = {"true", "1", "yes", "y", "10"}, {"false", "0", "no", "n", "00"}  # as `word` gives them, 1.0 too
LeftOut = tuple[tuple[str, tuple[int | None, ...]], ...]


class Layout(NamedTuple):
    """What a file is like as a table of links. Columns go by their positions."""

    noun: str = ""  # for its rows; nothing where the format leaves no doubt of them
    headings: tuple[tuple[str, bool], ...] = ()  # each column's title, and whether it is hidden
    ends: tuple[tuple[str, int], ...] = ()  # the columns taken so far, by their fields
    settled: tuple[int, ...] = ()  # the other columns whose meaning is known
    header_line: int | None = None
    sheet: str = ""
    preamble: str = ""
    left_out: LeftOut = ()

    @staticmethod
    def frozen(left_out: Mapping[str, Iterable[int | None]]) -> LeftOut:
        return tuple((reason, tuple(lines)) for reason, lines in left_out.items())


@dataclass
class FileLink:
    u: str
    v: str
    attributes: dict[str, Any]  # with keys in lower case
    line: int | None = None
    one_way: bool | None = None  # None if it is as the file's other links


@dataclass
class Topology:
    """A graph file's contents. No link is dropped or turned without a word."""

    source: Source
    nodes: dict[str, dict[str, Any]] = field(default_factory=dict)
    links: list[FileLink] = field(default_factory=list)
    directed: bool = False
    separator: str = ""  # of a CSV file
    is_table: bool = False
    lists_both_ways: bool = False  # whether the format writes each link once from each end
    node_keys: frozenset[str] = frozenset()  # the attributes that some node has
    doubt: str = ""  # about the links' directions; it is told unless the spec settles them
    layout: Layout = Layout()  # noqa: RUF009
    opposites_are_parallel: bool = False  # whether the format never lists one link twice
    has_plant: bool = False  # whether its links are pipes, pumps and valves

    def as_plain(self) -> dict[str, Any]:
        """A workbook's true number is stored as a tuple of its text."""
        own = {field.name: getattr(self, field.name) for field in fields(self)}
        links = [vars(link) for link in self.links]
        if self.layout.headings:
            links = [link | {"attributes": _with_numbers(link["attributes"], TrueNumber, _stored)} for link in links]
        return own | {"source": (self.source.name, self.source.text), "links": links, "layout": self.layout._asdict()}

    @staticmethod
    def from_plain(data: dict[str, Any]) -> "Topology":
        links, layout = [FileLink(**link) for link in data["links"]], Layout(**data.get("layout", {}))
        for link in links if layout.headings else ():
            link.attributes = _with_numbers(link.attributes, tuple, lambda stored: TrueNumber(*stored))
        others = {key: value for key, value in data.items() if key not in ("source", "links", "layout")}
        return Topology(Source(*data["source"]), links=links, layout=layout, **others)

    def as_table(self) -> Table:
        """A row for each link, and a column for each attribute."""
        layout = self.layout
        keys = () if layout.headings else dict.fromkeys(key for link in self.links for key in link.attributes)
        columns = []
        for title, is_hidden in layout.headings or ((key, False) for key in keys):
            key = title.lower()
            values = (link.attributes.get(key) for link in self.links)
            columns.append(
                Column(title, [x if isinstance(x, str) else "" if x is None else str(x) for x in values], is_hidden)
            )
        left_out = {reason: list(lines) for reason, lines in layout.left_out}
        lines = [link.line for link in self.links]
        return Table(
            self.source, columns, lines, layout.header_line, self.separator, layout.sheet, layout.preamble, left_out
        )

    def error(self, line: int | None, message: str) -> SpecError:
        return self.source.error(line, None, message)

    def warn(self, line: int | None, message: str) -> None:
        warn(self.source.point(line, None, message))

    def add_node(self, node: Any, attributes: dict[str, Any], line: int | None = None) -> None:
        if (node := str(node).strip()) in self.nodes:
            raise self.error(line, f"two nodes have the id {node!r}. Give each its own.")
        self.nodes[node] = node_details(attributes)
        if fresh := [key for key in attributes if key.lower() not in self.node_keys and not is_blank(attributes[key])]:
            self.node_keys |= {key.lower() for key in fresh}

    def add_link(
        self, u: Any, v: Any, attributes: dict[str, Any], line: int | None = None, one_way: bool | None = None
    ) -> None:
        lowered = {str(key).lower(): value for key, value in attributes.items()}
        self.links.append(FileLink(str(u).strip(), str(v).strip(), lowered, line, one_way))

    def flag(self, value: Any, what: str, line: int | None) -> bool | None:
        """A yes or no, however it is spelt; None if it is blank."""
        if is_blank(value):
            return None
        if (spelt := word(str(value))) not in YES | NO or str(value).startswith("-"):
            raise self.error(line, f"{what} must be true or false, not {value!r:.40}.")
        return spelt in YES

    def is_one_way(self, link: FileLink) -> bool:
        return self.directed if link.one_way is None else link.one_way

    def drop_repeats(self) -> None:
        """For a file that says it has no parallel links: a link that is written again is the same link."""
        kept: dict[Any, FileLink] = {}
        for link in self.links:
            first = kept.setdefault((link.u, link.v) if self.is_one_way(link) else frozenset((link.u, link.v)), link)
            if first is not link:
                first.attributes |= link.attributes
                repeated = link
        if len(kept) < len(self.links):
            self.warn(
                repeated.line,
                f"the file says it is no multigraph, so {len(self.links) - len(kept):,} repeated links, such as "
                f"{repeated.u}-{repeated.v}, count once. If they are parallel links, set multigraph to true.",
            )
            self.links = list(kept.values())

    @lazy_property
    def by_name(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for node, data in self.nodes.items():
            if "name" in data:
                found.setdefault(data["name"], []).append(node)
        return found


def _stored(number: TrueNumber) -> tuple[str]:
    return ("".join(number),)


def _with_numbers(attributes: dict[str, Any], kind: type, convert: Any) -> dict[str, Any]:
    return {key: convert(value) if isinstance(value, kind) else value for key, value in attributes.items()}
