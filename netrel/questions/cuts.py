"""Minimal cut sets: the smallest groups of units whose failure stops the design."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from netrel.api.network import Network, design_of
from netrel.designs import availability
from netrel.designs.design import Design
from netrel.designs.logic import Logic
from netrel.errors import BadValue, warn
from netrel.laws.numbers import Number, whole
from netrel.numerics.logs import Array
from netrel.output.digits import number
from netrel.output.exports import Record
from netrel.output.labels import at_words
from netrel.output.pages import Page, Table
from netrel.questions.result import OfOneDesign
from netrel.reduce.cut_sets import CutSets
from netrel.reduce.form import BDDGate, Wide
from netrel.reduce.modules import factor_shared
from netrel.reduce.small_cuts import MAX_CUTS, small_cuts, too_many
from netrel.running import no_collection

ORDER = 3
_LARGE_GRAPH = 20_000  # states


@dataclass(repr=False, eq=False)
class Cuts(OfOneDesign):
    """Minimal cut sets of up to `order` units; of any number if it is None."""

    order: int | None
    cuts: list[list[str]]  # each a list of places; the smallest first, or the likeliest
    notes: list[str]
    _name: str
    _design: Design
    probabilities: list[float] | None = None  # that all of a set's places have failed
    by_order: dict[int, int] | None = None  # if they were counted
    _likeliest: bool = False
    _when: str = ""

    @property
    def count(self) -> int:
        return len(self.cuts) if self.by_order is None else sum(self.by_order.values())

    def _headline(self) -> str:
        sets = f"{self.count:,} minimal cut set{'s' * (self.count != 1)}"
        sets += f" up to order {self.order}" if self.order else ""
        if self._likeliest and self.by_order is None:
            return f"{self._name}: the likeliest {sets}."
        singles = (self.by_order or Counter(map(len, self.cuts))).get(1, 0)
        points = f"{singles:,} single point{'s' * (singles > 1)}" if singles else "no single point"
        return f"{self._name} has {points} of failure, and {sets}."

    def _page(self) -> Page:
        page: Page = [[self._headline(), *self.notes]]
        if self.by_order:
            page.append(Table(["order", "cut sets"], [[str(k), f"{n:,}"] for k, n in self.by_order.items() if n]))
        titles, rows = ["order", "places"], [[str(len(cut)), ", ".join(cut)] for cut in self.cuts]
        if self.probabilities is not None:
            titles.append(f"probability{self._when}")
            rows = [[*row, number(chance, 4)] for row, chance in zip(rows, self.probabilities)]
        return [*page, Table(titles, rows, 2) if rows else ""]

    def _record(self) -> Record:
        record: Record = {"count": self.count, "order": self.order, "cuts": self.cuts, "notes": self.notes}
        if self.probabilities is not None:
            record["probabilities"] = self.probabilities
        if self.by_order is not None:
            record["by_order"] = {str(order): n for order, n in self.by_order.items()}
        return record

    def _rows(self) -> Iterator[Record]:
        for note in self.notes:  # rows have no room for them
            warn(note)
        if not self.cuts:
            yield from ({"design": self._name, "order": k, "count": n} for k, n in (self.by_order or {}).items())
        for i, cut in enumerate(self.cuts):
            chance = {} if self.probabilities is None else {"probability": self.probabilities[i]}
            yield {"design": self._name, "order": len(cut), **{f"place {j}": x for j, x in enumerate(cut, 1)}, **chance}


def _chances(design: Design, logic: Logic, at: ArrayLike | None, needed: bool) -> tuple[Array | None, str]:
    """The log failure probability of each place, if the design and the question give one; and words for its time."""
    times = design.asked_times(at)
    if times is not None and len(times) != 1:
        raise BadValue(f"cut sets take one time, not {len(times)}. Keep one.")
    if design.has_pools:
        problem = (
            "has units that affect each other, so a cut set has no probability of its own. Leave out --top and --at"
        )
    elif design.renewed and availability.obstacle(design):
        problem = "has no exact unavailability over time. Leave out --top and --at"
    elif not design.evaluable:
        problem = "has both lifetimes and units of unknown law. Give each a law"
    elif times is None and design.axis != "fixed":
        problem = "needs a time for the probability of a cut set. Give --at"
    else:
        t = 0.0 if times is None or design.axis == "fixed" else float(design.times(times[0]))
        if not 0 <= t < math.inf:
            raise BadValue("cut sets need a time that is finite, and zero or more.")
        return logic.log_failures(t, False), at_words(times[0], design) if times and design.axis != "fixed" else ""
    if needed or at is not None:
        raise BadValue(f"{design.title} {problem}.")
    return None, ""


def _search(
    logic: Logic, count: bool, top: int | None, chances: Array | None
) -> tuple[list[list[int]], list[int] | None]:
    """The sets to list; and if they are to be counted, how many there are of each order."""
    order, places = logic.order, len(logic.places)
    costs = [] if chances is None else np.minimum(-chances, 1e9).tolist()
    form, root = logic.reduced(patient=order == math.inf)
    nodes = [form.nodes[index] for index in form.below(root)]
    large = (node for node in nodes if isinstance(node, BDDGate) and node.bdd.states > _LARGE_GRAPH)
    if order < math.inf and (Wide in map(type, nodes) or any(node.bdd.starts is None for node in large)):
        found = [sorted(cut) for cut in small_cuts(form, root, int(order))]
        counts = np.bincount([len(cut) for cut in found]).tolist() if found else []
        if top:
            found = sorted(found, key=lambda cut: (sum(costs[i] for i in cut), cut))[:top]
        return found if top or not count else [], counts if count else None
    sets = CutSets(form, factor_shared(form, root, keep_logic=True))
    if top:
        found = list(itertools.islice(sets.cheapest(costs, order), top))
        return found, sets.by_order(order) if count else None
    counts = sets.by_order(order)
    if not count and sum(counts) > MAX_CUTS:
        raise too_many()
    return ([], counts) if count else (list(sets.up_to(order, places)), None)


def cuts(
    network: Network,
    order: Number | None = None,
    *,
    count: bool = False,
    top: Number | None = None,
    at: ArrayLike | None = None,
) -> Cuts:
    """Find the minimal cut sets: the least groups of units whose failure stops the design.

    Parameters
    ----------
    network : Network
        The design.
    order : whole number, optional
        The most units in a set: 3 by default, or any number with `count` or `top`.
    count : bool, default False
        Count the sets of each order, in place of listing them.
    top : whole number, optional
        List only so many, the likeliest first.
    at : number or text, optional
        The time for their probabilities. By default, the mission.

    Returns
    -------
    Cuts
        Its `cuts` are lists of places, with `probabilities`; `count` and `by_order` say how many there are.

    Examples
    --------
    >>> import netrel
    >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
    >>> netrel.cuts(netrel.parallel(x, x)).cuts
    [['x#1', 'x#2']]
    >>> netrel.cuts(netrel.k_of_n(30, x, count=60), count=True).count
    114449595062769120
    """
    design, wanted = design_of(network), None if top is None else whole(top, "top")
    if wanted and wanted > MAX_CUTS:
        raise too_many()
    most = min(whole(order, "the order"), 10**6) if order is not None else None if count or wanted else ORDER
    with no_collection():
        logic = Logic(design, most or math.inf)
        chances, when = _chances(design, logic, at, bool(wanted)) if wanted or not count else (None, "")
        found, counts = _search(logic, count, wanted, chances)
    if not wanted:
        found.sort(key=lambda cut: (len(cut), cut))
    never_works = found == [[]] or bool(counts and counts[0])
    notes = logic.notes + ["The design never works, so its one minimal cut set is empty."] * never_works
    paths, logs = [place.path for place in logic.places], [] if chances is None else chances.tolist()
    by_order = {k: n for k, n in enumerate(counts or []) if (k or n) and k <= (most or k)}
    return Cuts(
        most,
        [[paths[i] for i in cut] for cut in found],
        notes,
        design.name or "network",
        design,
        probabilities=None if chances is None else [math.exp(sum(logs[i] for i in cut)) for cut in found],
        by_order=None if counts is None else by_order,
        _likeliest=bool(wanted),
        _when=when,
    )
