"""Deciding which rows of a graph file are links, and naming what the file says that the design does not use."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from netrel.errors import SpecError
from netrel.formats.tables import word
from netrel.formats.topology import NO, YES, FileLink, Topology, is_blank

_LAWS = {"reliability", "unreliability", "availability", "unavailability", "probability", "failurerate", "lambda"}
_LAWS |= {"mtbf", "mttf", "mttr", "fit", "afr", "rate", "failureprobability"}
_NUMBERS = {"numparallel", "circuits", "parallel", "count", "quantity", "qty"}
_IN_SERVICE = {"active", "inservice", "status", "brstatus", "enabled"}


def own_block(link: FileLink) -> str:
    """The name of the block that a link says it carries, if any."""
    return str(link.attributes.get("block") or link.attributes.get("unit") or "")


def directed_as(topology: Topology, directed: bool | None) -> list[FileLink]:
    """The links, each with its direction settled: by the spec if that says, and else by the file."""
    return [
        replace(link, one_way=topology.is_one_way(link) if directed is None else directed) for link in topology.links
    ]


def opposite_pairs(links: list[FileLink]) -> Iterator[tuple[FileLink, FileLink]]:
    """Pair off links that join the same nodes the other way round."""
    waiting: dict[tuple[str, str], list[FileLink]] = {}
    for link in links:
        if link.u != link.v and (others := waiting.get((link.v, link.u))):
            yield others.pop(), link
        else:
            waiting.setdefault((link.u, link.v), []).append(link)


def merged(topology: Topology, links: list[FileLink], per: str | None) -> list[FileLink]:
    """Each pair of opposite links that agree in block and length, as one two-way link."""

    def length(link: FileLink) -> float:
        try:
            return float(topology.length(link, per)) if per else 0.0
        except SpecError:  # it is reported when the link is built
            return -1.0

    kept: list[FileLink] = []
    waiting: dict[tuple[str, str, str], list[FileLink]] = {}
    for link in links:
        others = waiting.get((link.v, link.u, own_block(link)), []) if link.u != link.v else []
        twin = next((other for other in others if math.isclose(length(other), length(link), rel_tol=1e-9)), None)
        if twin is None:
            kept.append(link)
            waiting.setdefault((link.u, link.v, own_block(link)), []).append(link)
        else:
            others.remove(twin)
            twin.one_way = False
    for _, link in opposite_pairs([link for unpaired in waiting.values() for link in unpaired]):
        topology.warn(
            link.line, f"the link {link.u}-{link.v} and its opposite differ in block or length, so both are kept."
        )
        break
    return kept


def doubled(links: list[FileLink]) -> str:
    """A warning, if two-way links are listed from both ends."""
    if not (pairs := list(opposite_pairs([link for link in links if not link.one_way]))):
        return ""
    first = pairs[0][0]
    return (
        f"{2 * len(pairs):,} of the file's {len(links):,} links, such as {first.u}-{first.v}, are listed in both "
        "directions, and each such pair counts as two parallel links. If a pair is one link, add "
        "`merge_opposites: true`; if it is two, `merge_opposites: false`."
    )


def doubtful_direction(topology: Topology) -> str:
    """A warning, if the file says something of direction that its format does not act on."""
    if topology.doubt or topology.is_table:  # a table's columns are acted on
        return topology.doubt
    ends = {(link.u, link.v) for link in topology.links}
    for link in topology.links:
        for key in ("oneway", "one_way", "directed", "direction"):
            if key not in link.attributes or is_blank(value := link.attributes[key]):
                continue
            said, one_way = word(str(value)), topology.is_one_way(link)
            if said not in (YES if one_way else NO) and not (said in NO and (link.v, link.u) in ends):
                read = "one-way" if one_way else "two-way"
                return topology.source.point(
                    link.line, None, f"the link {link.u}-{link.v} has {key} {value}, but is read as {read}."
                )
    return ""


def unused(topology: Topology, per: str | None) -> Iterator[str]:
    """A warning for each attribute that would bear on the answer, were it used."""
    columns: dict[str, set[Any]] = {}
    for key in {key for link in topology.links for key in link.attributes} - {(per or "").lower()}:
        if word(key) in _LAWS | _NUMBERS | _IN_SERVICE:
            values = (link.attributes.get(key) for link in topology.links)
            columns[key] = {str(value).lower() for value in values if not is_blank(value)}
    for key, seen in sorted(columns.items()):
        if word(key) in _LAWS and seen:
            yield f"the links' {key!r} is not used. To give a link its own law, name a unit in its `block`."
        elif word(key) in _NUMBERS and seen - {"1", "1.0"}:
            yield f"the links' {key!r} is not used: each row is one link. Repeat a row for each parallel link."
        elif word(key) in _IN_SERVICE and {word(value) for value in seen} - YES - {"active", "inservice", "on", "up"}:
            yield f"the links' {key!r} is not used: every row is a link in service. Delete those that are not."
    for key in sorted(topology.node_keys):
        if word(key) in _LAWS | {"block", "unit"}:
            yield f"the nodes' {key!r} is not used. To make nodes fail, give the graph `node` or `nodes`."
