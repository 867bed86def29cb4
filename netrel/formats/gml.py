"""GML, as the Topology Zoo, Gephi, yEd, igraph and NetworkX write it.

NetworkX's reader gives no lines, takes 2e-5 for 2, and refuses NaN and parallel links that are not declared.
"""

import html
import re
from typing import Any, NamedTuple

from netrel.formats.topology import Topology

_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]\n"]|[^\s\[\]"]+')
_MAX_DEPTH = 100


class _Entry(NamedTuple):
    key: str
    value: Any  # text, or a list of entries
    line: int


def _parse(topology: Topology) -> list[_Entry]:
    stack: list[list[_Entry]] = [[]]
    key, line, key_line = "", 1, 1
    for token in _TOKEN.findall(topology.source.text):
        if token == "\n" or token[0] == "#":
            pass
        elif token == "]" and not key and len(stack) > 1:
            stack.pop()
        elif token in ('"', "]") or (not key and not re.fullmatch(r"[^\W\d][\w.:-]*", token)):
            raise topology.error(line, f"this is not valid GML at {token!r:.30}. Check its quotes and brackets.")
        elif not key:
            key, key_line = token, line
        else:
            value: Any = [] if token == "[" else html.unescape(token[1:-1]) if token[0] == '"' else token
            stack[-1].append(_Entry(key, value, key_line))
            key = ""
            if token == "[":
                stack.append(value)
            if len(stack) > _MAX_DEPTH:
                raise topology.error(line, "the file is nested too deeply to be a graph.")
        line += token.count("\n")
    if key or len(stack) > 1:
        raise topology.error(line, "this is not valid GML: it ends early. Look for a missing ].")
    return stack[0]


def _attributes(entries: list[_Entry]) -> dict[str, Any]:
    """A key that is repeated has a list of values."""
    found: dict[str, list[Any]] = {}
    for key, value, _ in entries:
        found.setdefault(key, []).append(_attributes(value) if isinstance(value, list) else value)
    return {key: values[0] if len(values) == 1 else values for key, values in found.items()}


def read_gml(topology: Topology) -> None:
    graphs = [entry for entry in _parse(topology) if entry.key == "graph" and isinstance(entry.value, list)]
    if len(graphs) != 1:
        raise topology.error(
            graphs[1].line if graphs else 1, f"the file holds {len(graphs)} graphs. Export exactly one."
        )
    flags: dict[str, bool | None] = {}
    groups = []
    for key, value, line in graphs[0].value:
        if key in ("directed", "multigraph"):
            flags[key] = topology.flag(value, key, line)
        elif key in ("node", "edge"):
            data = _attributes(value) if isinstance(value, list) else {}
            needed = ["id"] if key == "node" else ["source", "target"]
            if not all(isinstance(data.get(name), str) for name in needed):
                raise topology.error(line, f"this {key} needs one {' and one '.join(needed)}. Correct it.")
            if key == "node":
                topology.add_node(data["id"], data, line)
                groups += [data["id"]] if data.get("isGroup") == "1" else []
            else:
                one_way = topology.flag(data.get("directed", ""), "directed", line)
                topology.add_link(data["source"], data["target"], data, line, one_way)
    topology.directed = bool(flags.get("directed"))
    for group in set(groups).difference(end for link in topology.links for end in (link.u, link.v)):
        del topology.nodes[group]  # yEd's frame around some nodes
    if flags.get("multigraph") is False:
        topology.drop_repeats()
