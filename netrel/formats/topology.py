"""What any graph file comes down to: nodes, and links in the order and direction written."""

from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any

from netrel.errors import BadValue, SpecError, suggest, warn
from netrel.formats.tables import Numbers, word
from netrel.formats.text import Source
from netrel.laws.numbers import non_negative
from netrel.lazy import lazy_property
from netrel.model.wiring import node_details

YES, NO = {"true", "1", "yes", "y", "10"}, {"false", "0", "no", "n", "00"}  # as `word` gives them, 1.0 too
_BLANK = ("", "none", "nan", "null", "na")


@dataclass
class FileLink:
    u: str
    v: str
    attributes: dict[str, Any]  # with keys in lower case
    line: int | None = None
    one_way: bool | None = None  # None if it is as the file's other links


def is_blank(value: Any) -> bool:
    return word(str(value)) in _BLANK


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

    def as_plain(self) -> dict[str, Any]:
        own = {field.name: getattr(self, field.name) for field in fields(self)}
        return own | {"source": (self.source.name, self.source.text), "links": [vars(link) for link in self.links]}

    @staticmethod
    def from_plain(data: dict[str, Any]) -> "Topology":
        links = [FileLink(**link) for link in data["links"]]
        return Topology(
            Source(*data["source"]), links=links, **{k: v for k, v in data.items() if k not in ("source", "links")}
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

    @lazy_property
    def _columns(self) -> dict[str, Numbers]:
        return {}

    def length(self, link: FileLink, name: str) -> Fraction:
        """The number that a link has as an attribute."""
        key = name.lower()
        if is_blank(value := link.attributes.get(key, "")):
            if not any(key in other.attributes for other in self.links):
                raise self.error(
                    link.line, f"the link {link.u}-{link.v} has no {name!r}. {suggest(name, link.attributes)}"
                )
            state = "blank" if value in ("", None) else str(value)
            raise self.error(link.line, f"the link {link.u}-{link.v} has no {name!r}: it is {state}. Fill it in.")
        if key not in self._columns:
            self._columns[key] = Numbers((other.attributes.get(key, "") for other in self.links), self.separator)
        try:
            return non_negative(self._columns[key].plain(str(value)), f"the {name} of the link {link.u}-{link.v}")
        except BadValue as error:
            raise self.error(link.line, str(error)) from None
