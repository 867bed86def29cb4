"""A MATPOWER case: its buses are the nodes, and its branches and DC lines that are in service are the links.

The columns are those of MATPOWER's case format, versions 1 and 2. The file is a MATLAB program, which is not run.
"""

import re
from collections.abc import Iterator

from netrel.formats.topology import Layout, Topology

_ISOLATED = 4  # a type of bus
_MATRIX = re.compile(r"(?:^|;)[ \t]*(?:\w+\.)?(bus|branch|dcline|bus_name)\s*=\s*[\[{]", re.MULTILINE)
_CHANGE = re.compile(r"(?m)\b(?:bus|branch|dcline)\s*\(([^=;\n]*)\)\s*=(?!=)|(?:^|[;,])[ \t]*mpc\s*=(?!\s*struct)")
_ELECTRICAL = re.compile(r"(?:[\s,\[\]]|BR_[RXB]|RATE_[ABC]|ANG\w+|SHIFT|[PQ]D|[GB]S|V[MA]\w*|BASE_KV|ZONE|BUS_AREA)+")
# For each matrix of links: the least number of columns, and which of them, from 0, is the status.
_LINKS = {"branch": (11, 10), "dcline": (3, 2)}
_TAP = 8  # the column of a transformer's ratio, which is 0 for a line


def _without_comments(text: str) -> str:
    """The same lines, less their comments. A percent sign inside quotes starts none."""
    text = re.sub(r"(?ms)^\s*%\{\s*$.*?^\s*%\}\s*$", lambda block: "\n" * block[0].count("\n"), text)
    return re.sub(r"('[^'\n]*')|[%#].*", lambda found: found[1] or "", text)


def _rows(topology: Topology, body: str, first_line: int, width: int) -> Iterator[tuple[int, list[float]]]:
    """The rows of a matrix, each with its line. A row ends at a semicolon or a line's end, unless `...` goes on."""
    carried = ""
    for line, text in enumerate(body.split("\n"), first_line):
        text, goes_on, _ = text.partition("...")
        *rows, carried = (f"{carried} {text}" + ("" if goes_on else ";")).split(";")
        for words in filter(None, (row.replace(",", " ").split() for row in rows)):
            try:
                numbers = [float(word) for word in words[:width]] if len(words) >= width else []
            except ValueError:
                # An impedance may be a formula. It is of no use here, unless spaces in it have shifted the columns.
                numbers = [_number(word) for word in words[:width]] if not {"/", "*", "+", "-"} & set(words) else []
            if not numbers or not all(x.is_integer() for x in (*numbers[:2], numbers[-1])):
                raise topology.error(line, f"expected a row of at least {width} plain numbers, as MATPOWER saves it.")
            yield line, numbers


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return float("nan")


def read_matpower(topology: Topology) -> None:
    text = _without_comments(topology.source.text)
    bodies = _matrices(topology, text)
    _warn_of_what_is_not_read(topology, text)
    _add_branches(topology, bodies, isolated=_add_buses(topology, bodies))
    topology.opposites_are_parallel = True


def _matrices(topology: Topology, text: str) -> dict[str, tuple[str, int]]:
    """The text of each matrix, and its first line."""
    bodies: dict[str, tuple[str, int]] = {}
    for found in _MATRIX.finditer(text):
        line = text.count("\n", 0, found.end()) + 1
        if (end := text.find("}" if found[1] == "bus_name" else "]", found.end())) < 0:
            raise topology.error(line, f"{found[1]} opens here and is never closed. Is the file cut short?")
        if found[1] in bodies:
            raise topology.error(line, f"{found[1]} is set a second time. Save the case again with `savecase`.")
        bodies[found[1]] = text[found.end() : end], line
    if missing := [name for name in ("bus", "branch") if name not in bodies]:
        raise topology.error(
            None, f"there is no mpc.{missing[0]}. A .m file must be a MATPOWER case, as `savecase` writes it."
        )
    return bodies


def _warn_of_what_is_not_read(topology: Topology, text: str) -> None:
    for found in _CHANGE.finditer(text):
        if not _ELECTRICAL.fullmatch((found[1] or "").partition(",")[2] or "?"):
            cure = "If it changes the buses or what is in service, save the case again with `savecase`."
            topology.warn(text.count("\n", 0, found.end()) + 1, f"this statement is not run. {cure}")
    if found_dc := re.search(r"^[ \t]*\w+\.(dcbranch|branchdc)\s*=", text, re.MULTILINE):
        cure = "Add the links that matter under the graph's `links`."
        topology.warn(text.count("\n", 0, found_dc.start(1)) + 1, f"the DC grid in {found_dc[1]} is not read. {cure}")


def _add_buses(topology: Topology, bodies: dict[str, tuple[str, int]]) -> set[float]:
    """Add the buses as nodes, but for the isolated ones, whose numbers it gives."""
    names = [name.strip() for name in re.findall(r"'((?:[^'\n]|'')*)'", bodies.get("bus_name", ("", 0))[0])]
    isolated = set()
    for position, (line, (bus, bus_type)) in enumerate(_rows(topology, *bodies["bus"], 2)):
        if bus_type == _ISOLATED:
            isolated.add(bus)
        else:
            topology.add_node(int(bus), {"name": names[position]} if position < len(names) else {}, line)
    return isolated


def _add_branches(topology: Topology, bodies: dict[str, tuple[str, int]], isolated: set[float]) -> None:
    left_out: dict[str, list[int | None]] = {}
    for matrix, (width, status) in _LINKS.items():
        for line, row in _rows(topology, *bodies[matrix], width) if matrix in bodies else ():
            if row[status] <= 0 or isolated & set(row[:2]):
                left_out.setdefault("out of service" if row[status] <= 0 else "at an isolated bus", []).append(line)
            else:
                kind = "dc line" if matrix == "dcline" else "transformer" if row[_TAP] else "line"
                topology.add_link(int(row[0]), int(row[1]), {"type": kind}, line)
    topology.layout = Layout(noun="branches", left_out=Layout.frozen(left_out))
