"""Blocks as plain data, for pickles that must open in every later release.

Each object is a dict of its fields, and a tag from `_KINDS`. So a class may move or gain a field with a default,
and no stored network notices. To change a tag or the name of a field, raise `FORMAT` and migrate the older ones.
"""

from dataclasses import fields
from fractions import Fraction
from typing import Any

import networkx as nx

from netrel.errors import NetrelError
from netrel.laws import lifetimes, sizes
from netrel.laws.capacities import Capacity, Demand
from netrel.laws.maintenance import FixedTime, Maintenance, ProofTest
from netrel.laws.mixtures import Mixture
from netrel.laws.pools import PoolRule
from netrel.laws.replacement import Replaced
from netrel.laws.scipy_laws import ScipyLaw
from netrel.model import blocks
from netrel.model.blocks import Block, parts_of
from netrel.model.table_notes import ColumnNote, TableNote

FORMAT = 3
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
    "supply": blocks.Supply,
    "capacity": Capacity,
    "demand": Demand,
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
    "maintenance": Maintenance,
    "proof test": ProofTest,
    "fixed time": FixedTime,
    "replaced": Replaced,
    "upkeep": blocks.Upkeep,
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
    for block in parts_of(root):
        result.append(plain(block))
        positions[id(block)] = len(positions)
    return result


def _from_format_1(block: dict[str, Any]) -> dict[str, Any]:
    """In format 1, a unit's `law` held its repair and tests too, and a pool had a `place` that was always empty."""
    block = {"common_cause" if key == "causes" else key: value for key, value in block.items() if key != "place"}
    if block["is"] != "unit":
        return block
    law = block.pop("law")
    if law["is"] not in ("repaired", "tested"):
        return block | {"life": law}
    test = {"is": "proof test", "every": law["every"], "first": law["first"]} if law["is"] == "tested" else None
    return block | {"life": law["life"], "maintenance": {"is": "maintenance", "mttr": law["mttr"], "test": test}}


def _from_format_2(block: dict[str, Any]) -> dict[str, Any]:
    """In format 2, a maintenance had the mean of an exponential time to repair, or zero; and at most one test."""
    if not (old := block.get("maintenance")):
        return block
    repair = {"is": "weibull", "shape": Fraction(1), "scale": old["mttr"]} if old["mttr"] else None
    tests = (old["test"],) if old["test"] else ()
    return block | {"maintenance": {"is": "maintenance", "repair": repair, "tests": tests}}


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
        for migrate in (_from_format_1, _from_format_2)[version - 1 :]:
            block = migrate(block)
        built.append(restored(block))
    return built[-1]
