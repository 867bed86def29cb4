"""The best design, as an answer."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from netrel.api.network import Network, design_of
from netrel.budget import question
from netrel.designs.design import Design
from netrel.errors import BadValue
from netrel.laws.numbers import Number, positive, probability, show
from netrel.model import choices
from netrel.output.digits import number, reliability
from netrel.output.exports import Record
from netrel.output.pages import Page, Table
from netrel.questions.optimize.problem import Problem, Trade, amount
from netrel.questions.result import OfOneDesign
from netrel.search.search import Search

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netrel.pictures.panels import Panel


@dataclass(repr=False, eq=False)
class Optimum(OfOneDesign):
    """The best design found. No allowed design is more reliable than `bound`."""

    network: Network
    reliability: float
    unreliability: float
    costs: dict[str, float]
    units: dict[str, float]
    choices: list[dict[str, str]]
    proved: bool
    bound: float
    least_price: float | None  # with a target: no design that reaches it costs less
    front: list[Trade]  # by rising cost, if it was asked for
    notes: list[str]
    _name: str
    _design: Design
    _problem: Problem
    _goal: str
    _whole_front: Callable[[], list[Trade]]

    def _page(self) -> Page:
        problem = self._problem
        head = f"{self._name}: {self._goal} ({'proved' if self.proved else 'not proved'})."
        figure = f"Its {problem.measure} is {reliability(self.reliability, self.unreliability)}"
        lines = [head, f"{figure}; 1 minus that is {number(self.unreliability)}.", *self.notes]
        used = self.costs | {name: self.units.get(name, 0) for name in problem.limits if name not in self.costs}
        costs = [
            [name, amount(n), amount(problem.limits[name]) if name in problem.limits else ""]
            for name, n in used.items()
        ]
        page: Page = [lines]
        if self.choices:
            page.append(Table(["place", "choice"], [[row["place"], row["choice"]] for row in self.choices], 2))
        if costs:
            page.append(Table(["", "used", "limit"], costs))
        if self.front:
            rows = [
                [*map(amount, x.costs.values()), reliability(x.reliability, x.unreliability), number(x.unreliability)]
                for x in self.front
            ]
            page.append(Table([*self.costs, problem.measure, "1 minus that"], rows, 0))
        return page

    def _record(self) -> Record:
        keys = ("reliability", "unreliability", "costs", "units", "proved", "bound", "least_price", "choices", "notes")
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
        prices, cum_hazards = [x.costs[name] for x in front], [x.unreliability for x in front]
        (steps,) = ax.step(prices, cum_hazards, "o-", where="post", color=COLOURS[0], markersize=3)
        own = self.costs.get(name, self.units.get(name, 0))
        (star,) = ax.plot(own, self.unreliability, "*", color=COLOURS[1], markersize=13)
        if max(cum_hazards) > 30 * min(cum_hazards) > 0:
            log_axis(ax, "y")
        dress(ax, self._name, name, f"1 − {self._problem.measure}", [(steps, "best at each price"), (star, "chosen")])


def _doubts(search: Search, problem: Problem, bound: float, least_price: float | None) -> list[str]:
    """Why the result is not proved. `bound` is the least risk of any allowed design."""
    notes = []
    if least_price is None:
        most = reliability(math.exp(-bound), -math.expm1(-bound))
        at_stake = f"No allowed design has a {problem.measure} above {most}."
    else:
        at_stake = f"No design that reaches the target has {problem.priced_by()} below {amount(least_price)}."
    if not search.finished:
        notes.append(f"The search {'was interrupted' if search.interrupted else 'ran out of time; raise --budget'}.")
    if unsolved := search.unsolved:
        designs = "One design" if len(unsolved) == 1 else f"{len(unsolved):,} designs"
        notes.append(f"{designs} could not be solved, and may be better: {unsolved[0].reason}")
    notes[-1:] = [f"{note} {at_stake}" for note in notes[-1:]]
    if search.objective.enclosed:
        notes.append("Its graph is enclosed, so designs that differ by less than the tolerance are not told apart.")
    elif (best := search.incumbents.found[-1]).cum_hazard < 1e-299 and -math.inf < search.objective.logs(best.build())[
        1
    ] < -690:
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
    budget: Number | None = None,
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
    budget : number, optional
        Seconds to search for; by default, 60. After that it gives the best found, and a bound.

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
    problem = Problem(design_of(network), limits, minimize, at)
    aimed = None if target is None else probability(target, "the target")
    if aimed is not None and (front or not aimed):
        raise BadValue("give a target above 0, or ask for the front, and not both.")
    seconds = None if budget is None else float(positive(budget, "the budget"))
    with question(seconds):
        search = problem.search(bool(front) or aimed is not None, aimed)
        if not search.incumbents.found:
            raise problem.nothing_found(search, aimed)
    (best,), block = problem.trades(search, search.incumbents.found[-1:]), search.incumbents.found[-1].build()
    bound = min(search.bound, search.incumbents.found[-1].cum_hazard)
    least_price = None if aimed is None else search.least_price / search.objective.scales[problem.priced_by()]
    notes = _doubts(search, problem, bound, least_price)

    def whole_front() -> list[Trade]:
        with question(seconds):
            return problem.front(problem.search(True))

    goal = (
        "the most reliable design"
        if aimed is None
        else f"the design of least {problem.priced_by()} that reaches {show(aimed)}"
    )
    return Optimum(
        best.network,
        best.reliability,
        best.unreliability,
        {name: n for name, n in best.costs.items() if name in problem.cost_names or search.incumbents.priced},
        best.network.units,
        [{"place": place, "choice": choice} for place, choice in choices.choices_made(block)],
        not notes,
        math.exp(-bound),
        least_price,
        problem.front(search) if front else [],
        notes,
        problem.design.name or "network",
        problem.design,
        problem,
        goal + " within the limits" * bool(problem.limits) + "".join([", and the front"] * bool(front)),
        whole_front,
    )
