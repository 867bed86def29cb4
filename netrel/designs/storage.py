"""Blocks as plain data, for pickles that must open in every later release.

Each object is a dict of its fields, and a tag from `_KINDS`. So a class may move or gain a field with a default,
and no stored network notices. A tag, and the name of a field, must never change.
"""

from dataclasses import fields
from typing import Any

import networkx as nx

from netrel.errors import NetrelError
from netrel.laws import lifetimes, repair, sizes
from netrel.laws.mixtures import Mixture
from netrel.laws.pools import PoolRule
from netrel.laws.scipy_laws import ScipyLaw
from netrel.model import blocks
from netrel.model.blocks import Block, bottom_up
from netrel.model.table_notes import ColumnNote, TableNote

FORMAT = 1
_KINDS: dict[str, Any] = {
    "unit": blocks.Unit,
    "group": blocks.Group,
    "repeat": blocks.Repeat,
    "span": blocks.Span,
    "named": blocks.Named,
    "subsystem": blocks.Subsystem,
    "pool": blocks.Pool,
    "pool rule": PoolRule,
    "caused": blocks.CommonCauseBlock,
    "causes": blocks.CommonCauseGroup,
    "choice": blocks.Choice,
    "mesh": blocks.Mesh,
    "table note": TableNote,
    "column note": ColumnNote,
    "weibull": lifetimes.Weibull,
    "delayed": lifetimes.Delayed,
    "absent": lifetimes.Absent,
    "gamma": lifetimes.Gamma,
    "normal": lifetimes.Normal,
    "lognormal": lifetimes.Lognormal,
    "uniform": lifetimes.Uniform,
    "any": lifetimes.Unknown,
    "fixed": lifetimes.Fixed,
    "availability": lifetimes.ConstantAvailability,
    "repaired": repair.Repaired,
    "tested": repair.Tested,
    "mixture": Mixture,
    "poisson": sizes.Poisson,
    "binomial": sizes.Binomial,
    "negative binomial": sizes.NegativeBinomial,
    "logarithmic": sizes.Logarithmic,
    "pascal": sizes.Pascal,
    "or none": sizes.OrNone,
    "table": sizes.Table,
}
_TAGS = {kind: tag for tag, kind in _KINDS.items()}


def to_plain(root: Block) -> list[Any]:
    """Each block after its members, to which it refers by position, so that depth costs no recursion."""
    positions: dict[int, int] = {}

    def attributes(data: dict[str, Any]) -> dict[str, Any]:
        return {key: plain(value) for key, value in data.items()}

    def plain(value: Any) -> Any:
        if id(value) in positions:
            return {"is": "block", "at": positions[id(value)]}
        if type(value) in _TAGS:
            own = {field.name: plain(getattr(value, field.name)) for field in fields(value) if field.init}
            return {"is": _TAGS[type(value)], **own}
        if isinstance(value, ScipyLaw):
            return {"is": "scipy", "state": value.__getstate__()}
        if isinstance(value, nx.MultiGraph):
            nodes = [(node, attributes(data)) for node, data in value.nodes(data=True)]
            links = [(u, v, key, attributes(data)) for u, v, key, data in value.edges(keys=True, data=True)]
            return {"is": "graph", "directed": value.is_directed(), "nodes": nodes, "links": links}
        return tuple(map(plain, value)) if type(value) is tuple else value

    result = []
    for block in bottom_up(root):
        result.append(plain(block))
        positions[id(block)] = len(positions)
    return result


def from_plain(version: int, stored: list[Any]) -> Block:
    built: list[Block] = []

    def attributes(data: dict[str, Any]) -> dict[str, Any]:
        return {key: restored(value) for key, value in data.items() if key != "is"}

    def restored(value: Any) -> Any:
        if not isinstance(value, dict):
            return tuple(map(restored, value)) if type(value) is tuple else value
        if value["is"] == "block":
            return built[value["at"]]
        if value["is"] == "scipy":
            (law := ScipyLaw.__new__(ScipyLaw)).__setstate__(value["state"])
            return law
        if value["is"] == "graph":
            graph = nx.MultiDiGraph() if value["directed"] else nx.MultiGraph()
            graph.add_nodes_from((node, attributes(data)) for node, data in value["nodes"])
            graph.add_edges_from((u, v, key, attributes(data)) for u, v, key, data in value["links"])
            return graph
        if version > FORMAT or value["is"] not in _KINDS:
            raise NetrelError("this network was pickled by a later netrel. Upgrade netrel.")
        return _KINDS[value["is"]](**attributes(value))

    for block in stored:
        built.append(restored(block))
    return built[-1]
