"""The best design that some open choices allow."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from netrel.api.network import Network, design_of
from netrel.designs.design import Design
from netrel.errors import BadValue, LimitError, suggest, warn
from netrel.laws.lifetimes import Availability, Fixed, Unknown
from netrel.laws.numbers import Number, non_negative, positive, probability, show
from netrel.laws.repair import Renewed
from netrel.model import choices
from netrel.model.blocks import Block, Unit
from netrel.model.inventory import inventory
from netrel.output.digits import number, reliability
from netrel.output.exports import Record
from netrel.output.labels import at_words
from netrel.output.pages import Page, Table
from netrel.questions.result import OfOneDesign
from netrel.running import no_collection
from netrel.search.aims import Aim, Archive, total
from netrel.search.folding import least_costs
from netrel.search.search import Search

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netrel.pictures.panels import Panel


@dataclass(frozen=True)
class Trade:
    """One design, with what it costs."""

    costs: dict[str, float]
    reliability: float
    unreliability: float
    network: Network

    def _record(self) -> Record:
        return {"costs": self.costs, "reliability": self.reliability, "unreliability": self.unreliability}


@dataclass(repr=False, eq=False)
class Optimum(OfOneDesign):
    """The best design found. If it is not `proved`, no allowed design is more reliable than `bound`."""

    network: Network
    reliability: float
    unreliability: float
    costs: dict[str, float]
    units: dict[str, float]
    choices: list[dict[str, str]]
    proved: bool
    bound: float
    front: list[Trade]  # by rising cost, if it was asked for
    notes: list[str]
    _name: str
    _problem: "_Problem"
    _goal: str
    _whole_front: Callable[[], list[Trade]]

    def _page(self) -> Page:
        problem = self._problem
        head = f"{self._name}: {self._goal} ({'proved' if self.proved else 'not proved'})."
        figure = f"Its {problem.measure} is {reliability(self.reliability, self.unreliability)}"
        lines = [head, f"{figure}; 1 minus that is {number(self.unreliability)}.", *self.notes]
        used = self.costs | {name: self.units.get(name, 0) for name in problem.limits if name not in self.costs}
        costs = [
            [name, _amount(n), _amount(problem.limits[name]) if name in problem.limits else ""]
            for name, n in used.items()
        ]
        page: Page = [lines]
        if self.choices:
            page.append(Table(["place", "choice"], [[row["place"], row["choice"]] for row in self.choices], 2))
        if costs:
            page.append(Table(["", "used", "limit"], costs))
        if self.front:
            rows = [
                [*map(_amount, x.costs.values()), reliability(x.reliability, x.unreliability), number(x.unreliability)]
                for x in self.front
            ]
            page.append(Table([*self.costs, problem.measure, "1 minus that"], rows, 0))
        return page

    def _record(self) -> Record:
        keys = ("reliability", "unreliability", "costs", "units", "proved", "bound", "choices", "notes")
        return {key: getattr(self, key) for key in keys} | {"front": [trade._record() for trade in self.front]}

    def _rows(self) -> Iterator[Record]:
        designs: list[Any] = list(self.front) or [self]
        for x in designs:
            figures = {"reliability": x.reliability, "unreliability": x.unreliability, "proved": self.proved}
            yield {"design": self._name, **{f"total {name}": n for name, n in x.costs.items()}, **figures}

    def _panels(self) -> list["Panel"]:
        front = self.front or self._whole_front()
        return [lambda ax: self._steps(ax, front)]

    def _steps(self, ax: "Axes", front: list[Trade]) -> None:
        from netrel.pictures.canvas import COLOURS
        from netrel.pictures.panels import dress, log_axis

        name = self._problem.priced_by()
        prices, risks = [x.costs[name] for x in front], [x.unreliability for x in front]
        (steps,) = ax.step(prices, risks, "o-", where="post", color=COLOURS[0], markersize=3)
        own = self.costs.get(name, self.units.get(name, 0))
        (star,) = ax.plot(own, self.unreliability, "*", color=COLOURS[1], markersize=13)
        if min(risks) > 0:
            log_axis(ax, "y")
        dress(ax, self._name, name, f"1 − {self._problem.measure}", [(steps, "best at each price"), (star, "chosen")])


def _amount(n: Any) -> str:
    return f"{float(n):,.12g}"


class _Problem:
    """A design with open choices, and a question about it that has been checked."""

    def __init__(self, design: Design, limits: Any, minimize: str | None, at: ArrayLike | None, budget: Number) -> None:
        self.design, self.minimize, self.seconds = design, minimize, float(positive(budget, "the budget"))
        self.kinds = [part for part in design.parts if isinstance(part, Unit) and part.is_hardware]
        self.cost_names = list(dict.fromkeys(name for unit in self.kinds for name, _ in unit.costs))
        if not isinstance(limits, Mapping | None):
            raise BadValue(f"limits must map names to numbers, like {{'cost': 130}}, not {limits!r:.60}.")
        self.limits = {self.known(name): non_negative(n, f"the limit on {name}") for name, n in (limits or {}).items()}
        if minimize is not None:
            self.minimize = self.known(minimize)
        self.t, self.measure = self._moment(at)

    def known(self, name: Any) -> str:
        names = [*self.cost_names, *dict.fromkeys(unit.name for unit in self.kinds)]
        if name not in names:
            cure = suggest(str(name), names)
            raise BadValue(
                f"{name!r} is neither a cost nor a unit of {self.design.title}, so it can have no limit. {cure}"
            )
        if names.count(name) > 1:
            raise BadValue(f"{name!r} is both a cost and a unit, so a limit on it has two meanings. Rename one.")
        return str(name)

    def priced_by(self) -> str:
        """What a target or a front makes least."""
        if self.minimize or "cost" in self.cost_names:
            return self.minimize or "cost"
        if len(names := self.cost_names or list(self.limits)) != 1:
            raise BadValue(
                f"no unit of {self.design.title} has a `cost`. Give them one, or name another with --minimize."
            )
        return names[0]

    def _moment(self, at: ArrayLike | None) -> tuple[float, str]:
        design, laws = self.design, [unit.law for unit in self.kinds]
        Design(choices.with_all_options(design.block), design.name).axis  # noqa: B018 - it refuses laws that do not mix
        if any(isinstance(law, Renewed) for law in laws):
            if at is not None:
                warn(f"{design.title} is repaired, so its aim is the long-run availability. The time is not used.")
            return 1.0, "long-run availability"
        if all(isinstance(law, Fixed) for law in laws):
            return 0.0, "availability" if any(isinstance(law, Availability) for law in laws) else "reliability"
        whole = Design(choices.with_all_options(design.block), design.name, design.time_unit, mission=design.mission)
        if (times := whole.asked_times(at)) is None or len(times) != 1:
            what = "value of q" if any(isinstance(law, Unknown) for law in laws) else "time"
            raise BadValue(
                f"{design.title} is optimized at one {what}. Give one with --at, or as the spec's `mission`."
            )
        if not 0 <= (t := float(whole.times(times[0]))) < math.inf:
            raise BadValue("optimize needs a time that is finite, and zero or more.")
        return t, "reliability" + at_words(times[0], whole)

    def search(self, priced: bool, target: Fraction | None = None) -> Search:
        limits = ({self.priced_by(): math.inf} if priced else {}) | self.limits
        aim = Aim(root := self.design.block, limits, self.t)
        risk = None if target is None else -math.log1p(target - 1) if target > 0.5 else -math.log(target)
        with no_collection():
            (search := Search(root, aim, Archive(priced, risk))).run(self.seconds)
        return search

    def nothing_found(self, search: Search, target: Fraction | None) -> LimitError | BadValue:
        title, aim = self.design.title, search.aim
        if not search.finished:
            return LimitError(
                f"no design of {title} that meets the limits was found in {self.seconds:g} s. Raise --budget."
            )
        if target is not None and (best := self.search(False)).archive.found:
            trade = self.trade(best.archive.found[0].build(), aim)
            within, how = " within the limits" * bool(self.limits), "there is" if best.finished else "found"
            return BadValue(
                f"no design of {title}{within} reaches the target {show(target)}. The best {how} has "
                f"{reliability(trade.reliability, trade.unreliability)}. Lower the target, or allow more."
            )
        least = dict(zip(aim.scales, least_costs(self.design.block, aim)[id(self.design.block)]))
        over = [
            f"every one has {name} {_amount(least[name] / aim.scales[name])} or more, and the limit is {_amount(limit)}"
            for name, limit in self.limits.items()
            if least[name] > limit * aim.scales[name]
        ]
        return BadValue(f"no design of {title} meets the limits{': ' * bool(over)}{'; '.join(over)}. Raise a limit.")

    def trade(self, block: Block, aim: Aim) -> Trade:
        design, units = self.design, inventory(block)
        costs = {name: float(total(units, name)) for name in [*self.cost_names, *list(aim.scales)[:1]]}
        network = Network(Design(choices.settled(block), design.name, design.time_unit, design.spec, design.mission))
        works, fails = map(math.exp, aim.logs(block))
        return Trade({name: int(n) if n.is_integer() else n for name, n in costs.items()}, works, fails, network)

    def front(self, search: Search) -> list[Trade]:
        return [self.trade(entry.build(), search.aim) for entry in search.archive.found]


def _doubts(search: Search, block: Block, measure: str) -> list[str]:
    """Why the result is not proved."""
    notes = []
    if not search.finished:
        bound = reliability(math.exp(-search.bound), -math.expm1(-search.bound))
        why = "was interrupted" if search.interrupted else "ran out of time; raise --budget"
        notes.append(f"The search {why}. No allowed design has a {measure} above {bound}.")
    if search.aim.enclosed:
        notes.append("Its graph is enclosed, so designs that differ by less than the tolerance are not told apart.")
    if -math.inf < search.aim.logs(block)[1] < -690:
        notes.append("Failure probabilities under 1e-300 are not told apart.")
    return notes


def optimize(
    network: Network,
    *,
    limits: Mapping[str, Number] | None = None,
    target: Number | None = None,
    minimize: str | None = None,
    front: bool = False,
    at: ArrayLike | None = None,
    budget: Number = 60,
) -> Optimum:
    """Make a design's open choices in the best way, and prove that there is none better.

    Parameters
    ----------
    network : Network
        A design with choices, from `choose` or a spec.
    limits : mapping, optional
        The most that may be used of each cost, or of each kind of unit.
    target : number, optional
        Find the cheapest design that reaches this reliability, in place of the most reliable.
    minimize : str, default "cost"
        The cost, or the kind of unit, that `target` and `front` make least.
    front : bool, default False
        Also find the most reliable design at every price.
    at : number or text, optional
        The time. By default, the mission. A repaired design is judged by its long-run availability.
    budget : number, default 60
        Seconds to search for. After that it gives the best found, and a bound.

    Returns
    -------
    Optimum
        With the `network`, its `reliability`, `costs` and `choices`, and whether it is `proved` the best.

    Examples
    --------
    >>> import netrel
    >>> pump = netrel.unit("pump", {"reliability": 0.9, "cost": 2})
    >>> bank = netrel.parallel(pump, count=netrel.choose(range(1, 9)))
    >>> netrel.optimize(bank, target=0.999).costs
    {'cost': 6}
    """
    problem = _Problem(design_of(network), limits, minimize, at, budget)
    aimed = None if target is None else probability(target, "the target")
    if aimed is not None and (front or not aimed):
        raise BadValue("give a target above 0, or ask for the front, and not both.")
    search = problem.search(bool(front) or aimed is not None, aimed)
    if not search.archive.found:
        raise problem.nothing_found(search, aimed)
    best = problem.trade(block := search.archive.found[-1].build(), search.aim)
    notes = _doubts(search, block, problem.measure)
    goal = (
        "the most reliable design"
        if aimed is None
        else f"the design of least {problem.priced_by()} that reaches {show(aimed)}"
    )
    proved = not notes
    return Optimum(
        best.network,
        best.reliability,
        best.unreliability,
        {name: n for name, n in best.costs.items() if name in problem.cost_names or search.archive.priced},
        best.network.units,
        [{"place": place, "choice": choice} for place, choice in choices.choices_made(block)],
        proved,
        best.reliability if search.finished else max(best.reliability, math.exp(-search.bound)),
        problem.front(search) if front else [],
        notes,
        problem.design.name or "network",
        problem,
        goal + " within the limits" * bool(problem.limits) + "".join([", and the front"] * bool(front)),
        lambda: problem.front(problem.search(True)),
    )
