"""Two designs of one structure, position by position. It needs no reduction, so it works at any size and width."""

from collections.abc import Hashable
from typing import assert_never

import networkx as nx

from netrel.laws.availability import curve_of
from netrel.laws.capacities import Demand, Table
from netrel.laws.lifetimes import constant_rate
from netrel.model import core
from netrel.model.core import Component, Copies, Core, Graph, Length, Pool, Rated, Scope, Shared, Supply, Vote
from netrel.model.wiring import is_one_way
from netrel.proofs.better_units import is_no_worse
from netrel.proofs.structure import is_no_harsher, is_only_better_covered
from netrel.running import check_time


def has_no_worse_units(ours: Core, theirs: Core) -> bool:
    """Whether the designs are wired alike, and each of our units works whenever the one in its position does."""
    partners: dict[tuple[bool, Hashable], Hashable] = {}  # of each shared part of either design
    seen, stack = set(), [(ours, theirs)]
    while stack:
        check_time()
        a, b = stack.pop()
        if (id(a), id(b)) not in seen:
            seen.add((id(a), id(b)))
            if len(a.members) != len(b.members) or not _is_no_worse_block(a, b, partners):
                return False
            stack += zip(a.members, b.members)
    return True


def _is_no_worse_block(a: Core, b: Core, partners: dict[tuple[bool, Hashable], Hashable]) -> bool:
    """One block against another, were each of its members no worse."""
    match a:
        case Component():
            return isinstance(b, Component) and is_no_worse(
                curve_of(a.life, a.maintenance), curve_of(b.life, b.maintenance)
            )
        case Length():
            return isinstance(b, Length) and a.length == b.length
        case Vote():
            return isinstance(b, Vote) and _needs_no_more(a, b)
        case Copies():
            return isinstance(b, Copies) and _is_no_harder(a, b)
        case Graph():
            return isinstance(b, Graph) and a.terminals == b.terminals and _wiring(a.shape) == _wiring(b.shape)
        case Pool():
            return isinstance(b, Pool) and _gains_by_better_members(a, b)
        case Shared():
            if not isinstance(b, Shared):
                return False
            pairs = ((True, a.identity), b.identity), ((False, b.identity), a.identity)
            return all(partners.setdefault(key, partner) == partner for key, partner in pairs)
        case Scope():
            return isinstance(b, Scope)
        case Rated():
            return isinstance(b, Rated) and _delivers_no_less(a.table, b.table)
        case Supply():
            return isinstance(b, Supply) and _asks_no_more(a.demand, b.demand)
        case _:
            assert_never(a)


def _needs_no_more(a: Vote, b: Vote) -> bool:
    """A series delivers less than a vote that needs all its members."""
    if a.k is None and b.k is not None and core.carrying_blocks(a):
        return False
    return (a.k or len(a.members)) <= (b.k or len(b.members))


def _delivers_no_less(ours: Table, theirs: Table) -> bool:
    return ours == theirs or ours[0][0] >= theirs[-1][0]


def _asks_no_more(ours: Demand, theirs: Demand) -> bool:
    return ours == theirs or (ours.peak <= theirs.least and not theirs.is_spread)


def _is_no_harder(a: Copies, b: Copies) -> bool:
    return a.count == b.count and (a.k == b.k or (a.k is not None and b.k is not None and a.k < b.k))


def _wiring(graph: nx.MultiGraph) -> Hashable:
    links = tuple((u, v, is_one_way(graph, data)) for u, v, data in graph.edges(data=True))
    return frozenset(graph), links, tuple(v for v, data in graph.nodes(data=True) if "block" in data)


def _gains_by_better_members(a: Pool, b: Pool) -> bool:
    """Like members of constant rate make a birth-death chain, whose every step is then no worse.

    Without repair, longer lives never shorten a pool's; unless a spare that is still alive risks a change-over.
    """
    if a.rule.count != b.rule.count or not is_no_harsher(a.rule, b.rule):
        return False
    if core.carrying_blocks(a) or core.carrying_blocks(b):  # to work for as long is not to deliver as much
        return a.rule == b.rule and all(map(has_no_worse_units, b.members, a.members))
    units = [part for pool in (a, b) for part in core.parts_of(pool) if isinstance(part, Component)]
    is_repaired = any(unit.maintenance for unit in units)
    if a.rule.switch == 1 and not is_repaired:
        return True
    are_alike = a.rule.count is not None and all(isinstance(pool.members[0], Component | Length) for pool in (a, b))
    has_rates = all(constant_rate(x.life) and (not x.maintenance or x.maintenance.repair_rate) for x in units)
    if are_alike and has_rates and (not is_repaired or _are_birth_death(a, b)):
        return True
    # Any other pool must be the same in both designs, so its members must be no better either.
    return is_only_better_covered(a.rule, b.rule) and all(map(has_no_worse_units, b.members, a.members))


def _are_birth_death(*pools: Pool) -> bool:
    return all(isinstance(unit := x.members[0], Component) and x.rule.only_counts(unit.maintenance) for x in pools)
