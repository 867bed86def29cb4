"""The Pareto front of cost and failure probability, with the chosen design on it."""

from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from netrel.pictures.canvas import COLOURS
from netrel.pictures.panels import dress, log_axis
from netrel.questions.optimize.problem import Trade

if TYPE_CHECKING:
    from netrel.questions.optimize.optimum import Optimum


def pareto_front(ax: Axes, found: "Optimum", front: list[Trade]) -> None:
    name = found._problem.priced_by()
    prices, failures = [x.costs[name] for x in front], [x.unreliability for x in front]
    (steps,) = ax.step(prices, failures, "o-", where="post", color=COLOURS[0], markersize=3)
    own = found.costs.get(name, found.units.get(name, 0))
    (star,) = ax.plot(own, found.unreliability, "*", color=COLOURS[1], markersize=13)
    if max(failures) > 30 * min(failures) > 0:
        log_axis(ax, "y")
    problem = found._problem
    what = "PFDavg" if problem.is_pfd else "unavailability" if problem.is_an_availability else "failure probability"
    dress(ax, found._name, name, what + problem.span, [(steps, "best at each price"), (star, "chosen")])
