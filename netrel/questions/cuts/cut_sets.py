"""The answer of `netrel cuts`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from numpy.typing import ArrayLike

from netrel.api.network import Network, design_of
from netrel.errors import BadValue, warn
from netrel.laws.numbers import Number, whole
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.output.exports import Record
from netrel.output.labels import at_words
from netrel.output.pages import Page
from netrel.questions.cuts import wording
from netrel.questions.result import OfOneDesign
from netrel.reduce.small_cuts import MAX_CUTS, too_many
from netrel.running import no_collection
from netrel.solve.cut_logic import CutLogic, Found

ORDER = 3
_HIGHEST_ORDER = 10**6  # no design that can be written out has a larger cut set


@dataclass(repr=False, eq=False)
class Cuts(OfOneDesign):
    """Minimal cut sets of up to `order` units; of any number if it is None."""

    order: int | None
    cuts: list[list[str]]  # each a list of the paths of positions; the smallest first, or the likeliest
    notes: list[str]
    _name: str
    _design: Design
    probabilities: list[float] | None = None  # that all of a set's units have failed
    by_order: dict[int, int] | None = None  # if they were counted
    _likeliest: bool = False
    _when: str = ""

    @property
    def count(self) -> int:
        return len(self.cuts) if self.by_order is None else sum(self.by_order.values())

    def _page(self) -> Page:
        return wording.page(self)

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


def _why_no_probabilities(logic: CutLogic, times: list[float] | None) -> str:
    if reason := logic.why_no_probabilities():
        return f"{reason}. Leave out --top and --at"
    if not logic.design.evaluable:
        return "has both lifetimes and units of unknown distribution. Give each a lifetime"
    if times is None and logic.design.axis != "fixed":
        return "needs a time for the probability of a cut set. Give --at"
    return ""


def _log_failures(logic: CutLogic, at: ArrayLike | None, needed: bool) -> tuple[Array | None, str]:
    """The log failure probability of each position, if the design and the question give one; and words for its time."""
    design = logic.design
    times = design.asked_times(at)
    if times is not None and len(times) != 1:
        raise BadValue(f"cut sets take one time, not {len(times)}. Keep one.")
    if problem := _why_no_probabilities(logic, times):
        if needed or at is not None:
            raise BadValue(f"{design.title} {problem}.")
        return None, ""
    if times is None or design.axis == "fixed":
        return logic.log_failures(0.0), ""
    if not 0 <= (t := float(design.times(times[0]))) < math.inf:
        raise BadValue("cut sets need a time that is finite, and zero or more.")
    return logic.log_failures(t), at_words(times[0], design)


def _answer(logic: CutLogic, found: Found, log_failures: Array | None, likeliest: bool, when: str) -> Cuts:
    sets = found.sets if likeliest else sorted(found.sets, key=lambda cut: (len(cut), cut))
    never_works = sets == [[]] or bool(found.counts and found.counts[0])
    paths, design = [position.path for position in logic.positions], logic.design
    answer = Cuts(
        None if logic.order == math.inf else int(logic.order),
        [[paths[i] for i in cut] for cut in sets],
        wording.notes(logic, never_works),
        design.name or "network",
        design,
        _likeliest=likeliest,
        _when=when,
    )
    if log_failures is not None:
        logs = log_failures.tolist()
        answer.probabilities = [math.exp(sum(logs[i] for i in cut)) for cut in sets]
    if found.counts is not None:
        answer.by_order = {k: n for k, n in enumerate(found.counts) if (k or n) and k <= logic.order}
    return answer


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
        Its `cuts` are lists of positions, with `probabilities`; `count` and `by_order` say how many there are.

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
    usual_order = math.inf if count or wanted else ORDER
    with no_collection():
        logic = CutLogic(design, usual_order if order is None else min(whole(order, "the order"), _HIGHEST_ORDER))
        log_failures, when = _log_failures(logic, at, bool(wanted)) if wanted or not count else (None, "")
        found = logic.cut_sets(count, wanted, log_failures)
    return _answer(logic, found, log_failures, bool(wanted), when)
