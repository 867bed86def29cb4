"""Building networks in Python. Each builder is the twin of a spec's key, and checks by the same rules."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import networkx as nx

from netrel.api import from_graphs
from netrel.api.network import Network, design_of
from netrel.errors import BadValue, NetrelError, warn
from netrel.laws import lifetimes, scipy_laws
from netrel.laws.numbers import Number, whole
from netrel.laws.quantities import PLAIN, TIME, Clock, quantity, same_unit
from netrel.laws.sizes import Count
from netrel.model import blocks, choices, pooling, supplies, wiring
from netrel.model.blocks import PERFECT, Block, Unit
from netrel.model.choices import Counts
from netrel.model.design import Design
from netrel.spec.units import UnitReader, as_item, demand_from_python, python_values

perfect = Network(Design(PERFECT, PERFECT.name))
absent = Network(Design(blocks.ABSENT, blocks.ABSENT.name))


def unit(name: str, law: Any = None, *, shared: bool = False, time_unit: str = "") -> Network:
    """A kind of unit. Each mention of it is a new copy, unless it is shared.

    Parameters
    ----------
    name : str
        Units of one name must have one distribution.
    law : scipy.stats distribution, number, mapping or None
        A continuous distribution of its life; or its probability of working; a rate such as "120 FIT";
        a mapping as in a spec; or None if
        unknown.
    shared : bool, default False
        Whether it is one physical unit, however often it is mentioned.
    time_unit : str, optional
        The unit of its bare times, to which quantities are converted; "h" if any is given.

    Returns
    -------
    Network
        The unit alone.

    Examples
    --------
    >>> unit("pump", {"weibull": {"shape": 1.5, "scale": 8000}})
    <Network 'pump': 1 × pump>
    """
    if not isinstance(name, str) or name.strip().lower() in ("", PERFECT.name):
        raise BadValue(f"a unit cannot be named {name!r:.60}. Give it a name in text, other than 'perfect'.")
    clock = Clock(time_unit)
    if isinstance(law, str) and law.lower() != "any":
        law = {{PLAIN: "reliability", TIME: "mtbf"}.get(quantity(law, "a unit's life", clock).power, "rate"): law}
    if law is None or isinstance(law, str | Mapping):
        found = UnitReader(python_values(clock)).read(name, as_item("any" if law is None else law), bool(shared))
        assert found is not None
    else:
        found = Unit(
            name, scipy_laws.from_object(law) if hasattr(law, "cdf") else lifetimes.reliability(law), bool(shared)
        )
    return Network(Design(found, name, clock.unit))


def shared(name: str, block: Network) -> Network:
    """One physical subsystem, however often it is mentioned.

    Parameters
    ----------
    name : str
        What it is known by.
    block : Network
        What it is made of.

    Returns
    -------
    Network
        The subsystem.

    Examples
    --------
    >>> plant = shared("plant", parallel(0.9, 0.9))
    >>> round(parallel(plant, plant).sf(), 12)
    0.99
    """
    inner = design_of(block)
    if not isinstance(name, str) or not name:
        raise BadValue(f"a shared block cannot be named {name!r:.60}. Give it a name in text.")
    return Network(replace(inner, block=blocks.Subsystem(name, (inner.block,)), name=name, spec=None))


def _as_network(part: Any, name: str = "") -> Network:
    """A member may be given by its distribution alone.

    Unless it has a role to be named for, it is named for that distribution.
    """
    if isinstance(part, Network) or part is None or (isinstance(part, str) and not part.strip()[:1].isdigit()):
        design_of(part)
        return part  # type: ignore[return-value]
    if not name and not isinstance(part, str | Mapping | Real):
        raise BadValue(f"expected a Network, not {part!r:.60}. Make one with netrel.unit.")
    return unit(name or str(part), part)


def _network(block: Block, parts: Iterable[Network]) -> Network:
    parts = list(parts)
    units = list(dict.fromkeys(part.time_unit for part in parts if part.time_unit))
    if not all(same_unit(units[0], other) for other in units):
        raise NetrelError(f"the members are timed in different units: {sorted(units)}. Give all one time_unit.")
    uncertain = tuple(dict.fromkeys(name for part in parts for name in part._design.uncertain))
    return Network(Design(block, "", units[0] if units else "", uncertain=uncertain))


def _members(members: tuple[Any, ...]) -> list[Network]:
    listed = len(members) == 1 and isinstance(members[0], Iterable) and not isinstance(members[0], str | Mapping)
    return list(map(_as_network, members[0] if listed else members))


def _combine(
    k: Number | None, members: tuple[Any, ...], count: Any, cause: Any, standby: bool = False, **rule: Any
) -> Network:
    parts = _members(members)
    inner = [design_of(part).block for part in parts]
    if count is not None and len(inner) != 1:
        raise BadValue("with a count, give exactly one member: the block to repeat.")
    model = None if cause is None else python_values(Clock()).cause_model(as_item(cause))
    rule = {key: value for key, value in rule.items() if value is not None}
    clock = Clock(next((part.time_unit for part in parts if part.time_unit), ""))
    if isinstance(rule.get("coverage"), Iterable) and not isinstance(rule["coverage"], str):
        rule["coverage"] = list(rule["coverage"])
    if "recovery" in rule:
        rule["recovery"] = python_values(clock).number(as_item(rule["recovery"]), "recovery", TIME)
    if count is None:
        block = pooling.dependent(blocks.group(k, inner), standby, model, **rule)
    else:
        block = pooling.repeated(k, count, inner[0], standby, model, **rule)
    design = _network(block, parts)._design
    return Network(replace(design, time_unit=design.time_unit or clock.unit))


def choose(*options: Any) -> Any:
    """An open choice, for `optimize` to make. Each mention of it, and each copy, chooses for itself.

    Parameters
    ----------
    *options : Networks, or whole numbers
        The blocks to choose between, such as `absent` and a unit; or the counts. One list or range will do.

    Returns
    -------
    Network, or a value for `count=`

    Examples
    --------
    >>> either = choose(unit("cheap", 0.9), unit("good", 0.99))
    >>> parallel(either, count=choose(range(1, 4)))
    <Network 'parallel': open choices>
    """
    if len(options) == 1 and isinstance(options[0], range):
        return choices.counts(options[0])
    if len(options) == 1 and isinstance(options[0], Iterable) and not isinstance(options[0], str | Mapping):
        options = tuple(options[0])
    if options and all(isinstance(option, Integral) for option in options):
        return choices.counts(options)
    parts = list(map(_as_network, options))
    return _network(choices.choice([design_of(part).block for part in parts]), parts)


def series(
    *members: Any, count: Number | Count | Counts | None = None, crews: Number | None = None, common_cause: Any = None
) -> Network:
    """A block that works while all its members work.

    Parameters
    ----------
    *members : Network, or one iterable of them
        The parts. Each is a new copy, unless it is shared. A distribution alone, such as 0.9 or "120 FIT", is a unit.
    count : whole number or random size, optional
        Repeat the one member so many times. `netrel.counts` has the random sizes.
    crews : whole number, optional
        The most units that are repaired at once. The others wait their turn.
    common_cause : number or mapping, optional
        A beta factor among the copies; or {"mgl": [...]} or {"alpha": [...]}.

    Returns
    -------
    Network
        The block.

    Examples
    --------
    >>> round(series(unit("x", 0.9), count=3).sf(), 12)
    0.729
    """
    return _combine(None, members, count, common_cause, crews=crews)


def parallel(
    *members: Any,
    count: Number | Count | Counts | None = None,
    crews: Number | None = None,
    load: Number | None = None,
    common_cause: Any = None,
    coverage: Number | Iterable[Number] | None = None,
    recovery: Number | None = None,
) -> Network:
    """A block that works while one of its members works.

    Parameters
    ----------
    *members : Network, or one iterable of them
        The parts. Each is a new copy, unless it is shared. A distribution alone, such as 0.9 or "120 FIT", is a unit.
    count : whole number or random size, optional
        Repeat the one member so many times. `netrel.counts` has the random sizes.
    crews : whole number, optional
        The most units that are repaired at once. The others wait their turn.
    load : number, optional
        With j of n copies left, each ages (n / j)^load times as fast.
    common_cause : number or mapping, optional
        A beta factor among the copies; or {"mgl": [...]} or {"alpha": [...]}.
    coverage : number or list of them, optional
        The probability of riding out a member's failure; as a list, for the first member down, the second, and so on.
    recovery : number or text, optional
        Under repair, the mean time down after a failure that is not covered. By default, the mean time to repair.

    Returns
    -------
    Network
        The block.

    Examples
    --------
    >>> round(parallel(unit("x", 0.9), unit("y", 0.8)).sf(), 12)
    0.98
    """
    return _combine(1, members, count, common_cause, crews=crews, load=load, coverage=coverage, recovery=recovery)


def k_of_n(
    k: Number,
    *members: Any,
    count: Number | Count | Counts | None = None,
    crews: Number | None = None,
    load: Number | None = None,
    common_cause: Any = None,
    coverage: Number | Iterable[Number] | None = None,
    recovery: Number | None = None,
) -> Network:
    """A block that works while at least k of its members work.

    Parameters
    ----------
    k : whole number
        How many must work.
    *members : Network, or one iterable of them
        The parts. Each is a new copy, unless it is shared. A distribution alone, such as 0.9 or "120 FIT", is a unit.
    count : whole number or random size, optional
        Repeat the one member so many times. `netrel.counts` has the random sizes.
    crews : whole number, optional
        The most units that are repaired at once. The others wait their turn.
    load : number, optional
        With j of n copies left, each ages (n / j)^load times as fast.
    common_cause : number or mapping, optional
        A beta factor among the copies; or {"mgl": [...]} or {"alpha": [...]}.
    coverage : number or list of them, optional
        The probability of riding out a member's failure; as a list, for the first member down, the second, and so on.
    recovery : number or text, optional
        Under repair, the mean time down after a failure that is not covered. By default, the mean time to repair.

    Returns
    -------
    Network
        The block.

    Examples
    --------
    >>> round(k_of_n(2, unit("x", 0.9), count=3).sf(), 12)
    0.972
    """
    return _combine(
        whole(k, "k"), members, count, common_cause, crews=crews, load=load, coverage=coverage, recovery=recovery
    )


def standby(
    *members: Any,
    count: Number | Count | Counts | None = None,
    k: Number = 1,
    switch: Number = 1,
    dormant: Number = 0,
    crews: Number | None = None,
    common_cause: Any = None,
) -> Network:
    """A block in which k members run, and the next one listed takes over when one fails.

    Parameters
    ----------
    *members : Network, or one iterable of them
        The parts, in the order of their use. None may be shared.
    count : whole number or random size, optional
        Repeat the one member so many times.
    k : whole number, default 1
        How many must run.
    switch : number, default 1
        The probability that a change-over works. One that does not stops the block until its next repair ends.
    dormant : number, default 0
        The speed at which a waiting spare ages, from 0 (cold) to 1 (hot).
    crews : whole number, optional
        The most units that are repaired at once. The others wait their turn.
    common_cause : number, optional
        A beta factor among the copies.

    Returns
    -------
    Network
        The block.

    Examples
    --------
    >>> round(standby(unit("pump", {"mtbf": 1000}), count=3).mean())
    3000
    """
    return _combine(whole(k, "k"), members, count, common_cause, True, switch=switch, dormant=dormant, crews=crews)


def supply(block: Network, demand: Any) -> Network:
    """A block that works while what is inside it can deliver a demand.

    Parameters
    ----------
    block : Network
        What delivers: units with a `capacity`, in any structure.
    demand : number, text, mapping or list
        An amount, such as "100 MW"; a mapping of amounts to their probabilities; a mapping as in a spec;
        or a list or array of numbers, with one for each period.

    Returns
    -------
    Network
        The supply.

    Examples
    --------
    >>> train = unit("train", {"reliability": 0.9, "capacity": "50 MW"})
    >>> round(supply(parallel(train, count=3), "0.1 GW").sf(), 12)
    0.972
    """
    found = demand_from_python(demand)
    return _network(supplies.supply(design_of(block).block, *found), [block])


def from_networkx(
    graph: nx.Graph,
    source: Hashable | list[Hashable] | None = None,
    target: Hashable | None = None,
    link: Any = None,
    *,
    terminals: Iterable[Hashable] | None = None,
    per: str | None = None,
    node: Any = None,
    nodes: Mapping[Hashable, Any] | None = None,
    crews: Number | None = None,
) -> Network:
    """A block that works while working links and nodes join its terminals.

    Parameters
    ----------
    graph : networkx.Graph
        It is copied. If it is directed, links are one-way. A link or node carries its attribute `block`, if it has
        one.
    source, target : node, optional
        The two nodes to join; any one of a list of sources will do.
        By default, the graph's own attributes of these names.
    link : Network or law, optional
        What each link without a `block` carries.
    terminals : list of nodes or "all", optional
        In place of `target`: all of these must be joined.
    per : str, optional
        The attribute that holds each link's length. Links then fail by length.
    node : Network or law, optional
        What every node carries.
    nodes : mapping, optional
        What single nodes carry.
    crews : whole number, optional
        The most units that are repaired at once. The others wait their turn.

    Returns
    -------
    Network
        The block.

    Examples
    --------
    >>> ring = from_networkx(nx.cycle_graph(4), source=0, target=2, link=unit("x", 0.9))
    >>> round(ring.sf(), 12)
    0.9639
    """
    if not isinstance(graph, nx.Graph):
        raise BadValue(f"expected a NetworkX graph, not {graph!r:.60}.")
    source, ends = from_graphs.ends_of(graph, source, target, terminals)
    parts: list[Network] = []

    def block_of(part: Any) -> Block:
        parts.append(_as_network(part))
        return design_of(parts[-1]).block

    link, node = (None if part is None else _as_network(part, role) for part, role in ((link, "link"), (node, "node")))
    details = from_graphs.nodes_of(graph, node, nodes, block_of)
    links = from_graphs.links_of(graph, link, per, block_of)
    if isinstance(source, list):
        ends = wiring.any_source(details, links, source, ends)
    elif source is not None:
        ends = [source, *ends]
    mesh = wiring.mesh(details, links, ends)
    if problem := wiring.unreachable(mesh):
        warn(problem)
    return _network(mesh if crews is None else pooling.with_crews(mesh, crews), parts)
