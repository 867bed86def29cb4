"""Choosing the reader for a graph file, by its ending and its first lines."""

import re
from collections.abc import Callable, Collection
from pathlib import Path

from netrel.errors import SpecError
from netrel.formats import line_graphs, text
from netrel.formats.edge_lists import Ends, read_annotated, read_edge_list
from netrel.formats.epanet import read_epanet
from netrel.formats.gml import read_gml
from netrel.formats.matpower import read_matpower
from netrel.formats.node_link import read_node_link
from netrel.formats.tables import workbooks
from netrel.formats.tables.sheets import Sheet
from netrel.formats.tables.table import read_sheets
from netrel.formats.topology import Topology
from netrel.formats.xml_graphs import read_xml

_READERS: dict[str, Callable[[Topology], None]] = {
    ".graphml": read_xml,
    ".graphmlz": read_xml,
    ".gexf": read_xml,
    ".xml": read_xml,
    ".gml": read_gml,
    ".json": read_node_link,
    ".cch": line_graphs.read_rocketfuel,
    ".net": line_graphs.read_pajek,
    ".lgl": line_graphs.read_lgl,
    ".gdf": line_graphs.read_gdf,
    ".konect": line_graphs.read_konect,
    ".m": read_matpower,
    ".inp": read_epanet,
}
_BARE_LISTS = (".edgelist", ".edges", ".ncol", ".intra")
_TABLES = (".csv", ".tsv", ".txt", *workbooks.ENDINGS, *_BARE_LISTS)


def read_topology(
    path: Path, sheet: str | None, columns: Ends | None, use_hidden: bool | None, terminals: Collection[str]
) -> Topology:
    """The nodes and links of a file. The other arguments help to find them in a table."""
    ending, name = text.ending(path), str(path)
    if path.name.startswith("out.") and ending not in (*_READERS, *_TABLES):  # as KONECT names its files
        ending = ".konect"
    if ending in _TABLES:
        topology = _from_table(read_sheets(path, sheet), ending, columns, use_hidden, terminals)
    elif ending not in _READERS:
        text.read_bytes(path)  # it may not be there at all
        known = ", ".join([*_READERS, *_TABLES])
        raise SpecError(
            f"{name}: the kind of file is not known. Export it as one of these, perhaps gzipped: {known}.", name
        )
    elif sheet is not None or columns is not None:
        raise SpecError(f"{name}: only a table has a sheet, or columns for its ends. Remove them.", name)
    else:
        try:
            _READERS[ending](topology := Topology(text.read(path)))
        except RecursionError:
            raise topology.error(None, "the file is nested too deeply to be a graph.") from None
    if not topology.links:
        raise topology.error(None, "the file has no links.")
    declared = bool(topology.nodes)
    for link in topology.links:
        for node in (link.u, link.v):
            if node not in topology.nodes:
                if declared:
                    raise topology.error(link.line, f"a link leads to {node!r}, which is not a node. Add that node.")
                topology.nodes[node] = {}
    return topology


def _from_table(
    sheets: list[Sheet], ending: str, columns: Ends | None, use_hidden: bool | None, terminals: Collection[str]
) -> Topology:
    """Some other formats share their endings with tables."""
    topology = Topology(sheets[0].source)
    start = topology.source.text[:20_000]
    if start.lstrip().startswith("?SNDlib") or re.search(r"^NODES\s*\(\s*$", start, re.MULTILINE):
        line_graphs.read_sndlib(topology)
    elif re.match(r"\s*%\s*(sym|asym|bip)\b", start):
        line_graphs.read_konect(topology)
    elif re.match(r"(\s*#.*\n)*\s*[^\s,;]+ [^\s,;]+ \{.*\}\s*(\n|$)", start):
        read_annotated(topology)
    else:
        sheets = sheets[-1:] if ending == ".intra" else sheets  # Rocketfuel's names hold commas
        topology = read_edge_list(sheets, columns, ending in _BARE_LISTS, use_hidden, terminals)
        topology.lists_both_ways = ending == ".intra"
    return topology
