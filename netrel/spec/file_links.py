"""The links that a graph takes from its file, each with its direction and its block."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from netrel.errors import BadValue, SpecError, warn
from netrel.formats import failure_data
from netrel.formats.link_rows import Link, LinkKeys, read_links
from netrel.formats.tables.cells import is_blank, word
from netrel.formats.tables.options import Options
from netrel.formats.topology import NO, YES, Topology
from netrel.model import blocks, wiring
from netrel.model.blocks import Block
from netrel.model.supplies import with_capacity
from netrel.model.table_notes import TableNote
from netrel.running import Recursion
from netrel.spec.row_units import RowUnits, capacity_of
from netrel.spec.tree import Item
from netrel.spec.values import Values

_ABOUT_FAILURE = {*failure_data.LAWS, "probability", "failurerate", "lambda", "mttf", "mttr", "failureprobability"}


class DefaultLink(NamedTuple):
    """A graph's `link`. If it fails by length, `per` names each link's length, and `unit` says in what."""

    block: Block | None = None
    per: str | None = None
    unit: str = ""


@dataclass
class FileLinks:
    """Reads the links of one graph, whose keys are `fields`."""

    values: Values
    block: Callable[[Item], Recursion[Block | None]]
    units: RowUnits
    topology: Topology
    options: Options
    fields: dict[str, Item]
    default: DefaultLink
    note: TableNote | None = None

    def read(self, directed: bool | None) -> Recursion[list[wiring.Link | None]]:
        """`directed` is what the graph says of all links. A link that has a fault is None."""
        types: dict[str, Block | None] = {}
        if "link_types" in self.fields:
            entries = self.values.expect(self.fields["link_types"], dict, "link types as {type: block}") or {}
            for name, (_, body) in entries.items():
                types[name.casefold()] = yield self.block(body)
        block, per, unit = self.default
        name = block and blocks.label(block)
        keys = LinkKeys("link" in self.fields, per, unit, name or "", tuple(types), self.units.declared)
        try:
            rows, self.note = read_links(
                self.topology, self.fields["file"].value, self.options, keys, self.values.clock.label
            )
        except SpecError as error:
            return [self.refuse(f"in the graph file, {error}")]
        self._warn_of_nodes_and_plant(types)
        links: list[wiring.Link | None] = []
        for row in self._directed(rows, directed):
            carried = types[row.type] if row.type else None
            if row.block:
                carried = yield self.block(Item(row.block, *self.fields["file"].spot))
            try:
                carried = self._carried_by(row, carried)
            except SpecError as error:
                return [*links, self.refuse(f"in the graph file, {error}")]
            if carried and row.capacity and not row.data:
                carried = with_capacity(carried, capacity_of(row.capacity))
            if carried and row.circuits > 1:
                carried = blocks.repeat(1, row.circuits, carried)
            links.append(wiring.Link(row.u, row.v, carried, bool(row.one_way)) if carried else None)
        return links

    def refuse(self, message: str) -> Any:
        self.values.faults.add(self.fields["file"], message)

    def warn(self, message: str) -> None:
        warn(self.values.faults.source.point(*self.fields["file"].spot, message))

    def _carried_by(self, link: Link, named: Block | None) -> Block | None:
        """A link carries the block that it or its type names; or else its own unit; or else the graph's `link`."""
        if link.block or link.type:
            if named is None or link.length is None:
                return named
            if blocks.can_span(named):
                return self._by_length(link, named)
            name = link.block or link.type
            self.warn(
                f"{name!r} cannot fail by length, so the {self.default.per} of the links that carry it is not used."
            )
            return named
        if link.data:
            try:
                return self.units.unit(
                    link.name, link.data | ({"capacity": link.capacity} if link.capacity else {}), link.line
                )
            except BadValue as error:
                raise self.topology.error(link.line, str(error)) from None
        if "link" not in self.fields:
            raise self._nothing_to_carry(link)
        default, per, _ = self.default
        return default if default is None or per is None else self._by_length(link, default)

    def _by_length(self, link: Link, block: Block) -> Block:
        if isinstance(link.length, Fraction):
            return blocks.span(block, link.length)
        cure = "Give such links a block of their own, with `link_types`." if self.topology.has_plant else "Fill it in."
        blank = f"the link {link.u}-{link.v} has no {self.default.per!r}: it is blank. {cure}"
        raise link.length or self.topology.error(link.line, blank)

    def _nothing_to_carry(self, link: Link) -> SpecError:
        taken = [note.title for note in self.note.columns if note.field in failure_data.LAWS] if self.note else []
        if taken:
            cure = "Fill it in, or name a unit for it in a column `block`."
            return self.topology.error(link.line, f"the link {link.u}-{link.v} has no {' or '.join(taken)}. {cure}")
        problem = f"the link {link.u}-{link.v} carries no block, and no column says how it fails"
        titles = ", ".join(repr(title) for title, _ in self.topology.layout.headings)
        seen = f" The columns are {titles}." if titles else ""
        cure = "Add `link: <unit>` to the graph, or name a column with `columns: {rate: {column: TITLE, unit: UNIT}}`."
        return self.topology.error(link.line, f"{problem} ({', '.join(failure_data.LAWS)}).{seen} {cure}")

    def _warn_of_nodes_and_plant(self, types: dict[str, Block | None]) -> None:
        for key in sorted(self.topology.node_keys):
            if word(key) in _ABOUT_FAILURE | {"block", "unit"}:
                self.warn(f"the nodes' {key!r} is not used. To make nodes fail, give the graph `node` or `nodes`.")
        if self.topology.has_plant and self.default.per is None:
            plant = sorted({link.attributes["type"] for link in self.topology.links} - {"pipe", *types})
            if plant:
                entries = ", ".join(f"{kind}: <unit>" for kind in plant)
                cure = f"To tell them apart, add `link_types: {{{entries}}}`."
                self.warn(f"each {' and '.join(plant)} fails as a pipe does. {cure}")

    def _directed(self, rows: list[Link], directed: bool | None) -> list[Link]:
        """Settle each link's direction, by the spec if that says and else by the file; and pair off opposite links."""
        topology = self.topology
        if directed is None and (doubt := _doubtful_direction(topology)):
            warn(f"{doubt}\nTo make all links one-way or two-way, set `directed` in the graph.")
        if directed is None and topology.has_plant and "source" not in self.fields and any(x.one_way for x in rows):
            cure = "For their true direction, name the reservoirs as the graph's `source`."
            self.warn(f"with no `source`, pumps and check valves let water pass both ways. {cure}")
            directed = False
        for row in rows:
            if directed is not None:
                row.one_way = directed
            elif row.one_way is None:
                row.one_way = topology.directed
        merge = topology.lists_both_ways and not directed
        if "merge_opposites" in self.fields:
            merge = bool(self.values.truth(self.fields["merge_opposites"], "merge_opposites"))
        elif not merge and not topology.opposites_are_parallel and (problem := _doubled(rows)):
            self.warn(problem)
        return _merged(topology, rows) if merge else rows


def _opposite_pairs(links: list[Link]) -> Iterator[tuple[Link, Link]]:
    """Pair off links that join the same nodes the other way round."""
    waiting: dict[tuple[str, str], list[Link]] = {}
    for link in links:
        if link.u != link.v and (others := waiting.get((link.v, link.u))):
            yield others.pop(), link
        else:
            waiting.setdefault((link.u, link.v), []).append(link)


def _are_alike(one: Link, other: Link) -> bool:
    def figures(link: Link) -> list[object]:
        data = {field: x[:2] for field, x in (link.data or {}).items()}
        return [link.block, link.type, link.circuits, data, link.capacity and capacity_of(link.capacity)]

    ours, theirs = (float(x.length) if isinstance(x.length, Fraction) else -1.0 for x in (one, other))
    return figures(one) == figures(other) and math.isclose(ours, theirs, rel_tol=1e-9)


def _merged(topology: Topology, links: list[Link]) -> list[Link]:
    """Each pair of opposite links that agree in block, length and data, as one two-way link."""
    kept: list[Link] = []
    waiting: dict[tuple[str, str], list[Link]] = {}
    for link in links:
        others = waiting.get((link.v, link.u), []) if link.u != link.v else []
        if (twin := next((other for other in others if _are_alike(other, link)), None)) is None:
            kept.append(link)
            waiting.setdefault((link.u, link.v), []).append(link)
        else:
            others.remove(twin)
            twin.one_way = False
    for _, link in _opposite_pairs([link for unpaired in waiting.values() for link in unpaired]):
        differ = "differ in block, length or failure data"
        topology.warn(link.line, f"the link {link.u}-{link.v} and its opposite {differ}, so both are kept.")
        break
    return kept


def _doubled(links: list[Link]) -> str:
    """A warning, if two-way links are listed from both ends."""
    if not (pairs := list(_opposite_pairs([link for link in links if not link.one_way]))):
        return ""
    first = pairs[0][0]
    return (
        f"{2 * len(pairs):,} of the file's {len(links):,} links, such as {first.u}-{first.v}, are listed in both "
        "directions, and each such pair counts as two parallel links. If a pair is one link, add "
        "`merge_opposites: true`; if it is two, `merge_opposites: false`."
    )


def _doubtful_direction(topology: Topology) -> str:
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
