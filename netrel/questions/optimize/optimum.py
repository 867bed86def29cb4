"""The answer of `netrel optimize`."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from netrel.api.network import Network, design_of
from netrel.budget import question
from netrel.errors import BadValue
from netrel.laws.numbers import Number, positive
from netrel.model.design import Design
from netrel.output.exports import Record
from netrel.output.pages import Page
from netrel.questions.optimize import wording
from netrel.questions.optimize.problem import Problem, Trade
from netrel.questions.result import OfOneDesign

if TYPE_CHECKING:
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

    @property
    def measure(self) -> str:
        """What `reliability` is a figure of: "reliability" or "availability"."""
        return "availability" if self._problem.is_an_availability else "reliability"

    def _page(self) -> Page:
        return wording.page(self)

    def _record(self) -> Record:
        keys = ("reliability", "unreliability", "costs", "units", "proved", "bound", "least_price", "choices", "notes")
        front = [trade._record() for trade in self.front]
        return {key: getattr(self, key) for key in keys} | {"front": front, "measure": self.measure}

    def _rows(self) -> Iterator[Record]:
        designs: list[Any] = list(self.front) or [self]
        for x in designs:
            figures = {"reliability": x.reliability, "unreliability": x.unreliability, "proved": self.proved}
            figures["choices"] = "; ".join(f"{row['place']}: {row['choice']}" for row in x.choices)
            yield {"design": self._name, **{f"total {name}": n for name, n in x.costs.items()}, **figures}

    def _panels(self) -> list["Panel"]:
        from netrel.questions.optimize.plot import pareto_front

        return [partial(pareto_front, found=self, front=self.front or self._whole_front())]


def _whole_front(problem: Problem, seconds: float | None) -> list[Trade]:
    with question(seconds):
        return problem.front(problem.search(True))


def optimize(
    network: Network,
    *,
    limits: Mapping[str, Number] | None = None,
    target: Number | None = None,
    minimize: str | None = None,
    front: bool = False,
    at: ArrayLike | None = None,
    budget: Number | None = None,
    measure: str | None = None,
) -> Optimum:
    """Make a design's open choices in the best way, and prove that there is none better.

    Parameters
    ----------
    network : Network
        A design with choices, from `choose` or a spec.
    limits : mapping, optional
        The most that may be used of each cost, or of each kind of unit.
    target : number, optional
        Find the cheapest design that reaches this reliability or availability, in place of the best. Under proof
        tests, a target of 0.1 or less is a PFDavg.
    minimize : str, default "cost"
        The cost, or the kind of unit, that `target` and `front` make least.
    front : bool, default False
        Also find the most reliable design at every price.
    at : number or text, optional
        The time. By default, the mission. It is not used where the measure is availability.
    budget : number, optional
        Seconds to search for; by default, 60. After that it gives the best found, and a bound.
    measure : str, optional
        The figure to aim at: "reliability" or "availability". By default, the spec's; or availability under repair.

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
    problem = Problem(design_of(network, measure), limits, minimize, at)
    aimed = None if target is None else problem.target_of(target)
    if aimed is not None and (front or not aimed):
        raise BadValue("give a target above 0, or ask for the front, and not both.")
    seconds = None if budget is None else float(positive(budget, "the budget"))
    with question(seconds):
        search = problem.search(bool(front) or aimed is not None, aimed)
        if not search.incumbents.found:
            raise problem.nothing_found(search, aimed)
    incumbent = search.incumbents.found[-1]
    (best,), bound = problem.trades(search, [incumbent]), min(search.bound, incumbent.cum_hazard)
    least_price = None if aimed is None else search.least_price / search.objective.scales[problem.priced_by()]
    notes = wording.doubts(search, problem, bound, least_price)
    return Optimum(
        network=best.network,
        reliability=best.reliability,
        unreliability=best.unreliability,
        costs={name: n for name, n in best.costs.items() if name in problem.cost_names or search.incumbents.priced},
        units=best.network.units,
        choices=best.choices,
        proved=not notes,
        bound=math.exp(-bound),
        least_price=least_price,
        front=problem.front(search) if front else [],
        notes=notes,
        _name=problem.design.name or "network",
        _design=problem.design,
        _problem=problem,
        _goal=wording.goal(problem, aimed, bool(front)),
        _whole_front=partial(_whole_front, problem, seconds),
    )
