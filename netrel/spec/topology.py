"""What any graph file comes down to: nodes, and links in the order and direction written."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from netrel.errors import BadValue, SpecError, suggest
from netrel.laws.numbers import non_negative
from netrel.model.wiring import node_details
from netrel.spec.text import Source


@dataclass
class FileLink:
    u: str
    v: str
    attributes: dict[str, Any]  # with keys in lower case
    line: int | None = None


@dataclass
class Topology:
    source: Source
    nodes: dict[str, dict[str, Any]] = field(default_factory=dict)
    links: list[FileLink] = field(default_factory=list)
    directed: bool = False
    separator: str = ""  # of a CSV file

    def error(self, line: int | None, message: str) -> SpecError:
        if line is None:
            return SpecError(f"{self.source.name}: {message}", self.source.name)
        return self.source.error(line, None, message)

    def add_node(self, node: Any, attributes: dict[str, Any], line: int | None = None) -> None:
        if (node := str(node).strip()) in self.nodes:
            raise self.error(line, f"two nodes have the id {node!r}. Give each its own.")
        self.nodes[node] = node_details(attributes)

    def add_link(self, u: Any, v: Any, attributes: dict[str, Any], line: int | None = None) -> None:
        lowered = {str(key).lower(): value for key, value in attributes.items()}
        self.links.append(FileLink(str(u).strip(), str(v).strip(), lowered, line))

    @cached_property
    def by_name(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for node, data in self.nodes.items():
            if "name" in data:
                found.setdefault(data["name"], []).append(node)
        return found

    @cached_property
    def _marks(self) -> dict[str, set[str]]:
        """For each attribute, the decimal marks in those of its values that can be read only one way."""
        found: dict[str, set[str]] = {}
        for link in self.links:
            for key, value in link.attributes.items():
                if isinstance(value, str) and not _GROUPED.fullmatch(value):
                    found.setdefault(key, set()).update(mark for mark in ",." if mark in value)
        return found

    def length(self, link: FileLink, name: str) -> Fraction:
        value = link.attributes.get(name.lower(), "")
        if value in ("", None):
            cure = "Fill it in." if name.lower() in link.attributes else suggest(name, link.attributes)
            raise self.error(link.line, f"the link {link.u}-{link.v} has no {name!r}. {cure}")
        if self.separator:
            marks = self._marks.get(name.lower(), set())
            # 1,500 is a decimal only if the column shows so. 1.500 is one unless commas may be the mark.
            if _GROUPED.fullmatch(value) and (
                marks != {","} if "," in value else "," in marks or (self.separator == ";" and not marks)
            ):
                whole, decimal = re.sub("[.,]", "", value), value.replace(",", ".") + "0"
                raise self.error(link.line, f"{value} could be a decimal or thousands. Write {whole} or {decimal}.")
            value = value.replace(",", ".") if value.count(",") == 1 and "." not in value else value
        try:
            return non_negative(value, f"the {name} of the link {link.u}-{link.v}")
        except BadValue as error:
            raise self.error(link.line, str(error)) from None


_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
