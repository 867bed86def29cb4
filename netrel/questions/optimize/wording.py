"""The best design in sentences and tables."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING

from netrel.laws.numbers import show
from netrel.output.digits import number, reliability
from netrel.output.pages import Page, Table
from netrel.questions.optimize.problem import Problem, amount
from netrel.search.search import Search

if TYPE_CHECKING:
    from netrel.questions.optimize.optimum import Optimum


def goal(problem: Problem, target: Fraction | None, with_front: bool) -> str:
    words = "the most reliable design"
    if target is not None:
        words = f"the design of least {problem.priced_by()} that reaches {show(target)}"
    if problem.limits:
        words += " within the limits"
    return f"{words}, and the front" if with_front else words


def doubts(search: Search, problem: Problem, bound: float, least_price: float | None) -> list[str]:
    """Why the result is not proved. `bound` is the least cumulative hazard of any allowed design."""
    notes = []
    if not search.finished:
        notes.append(f"The search {'was interrupted' if search.interrupted else 'ran out of time; raise --budget'}.")
    if unsolved := search.unsolved:
        designs = "One design" if len(unsolved) == 1 else f"{len(unsolved):,} designs"
        notes.append(f"{designs} could not be solved, and may be better: {unsolved[0].reason}")
    if notes and least_price is None:
        most = reliability(math.exp(-bound), -math.expm1(-bound))
        notes[-1] += f" No allowed design has a {problem.figure} above {most}."
    elif notes:
        notes[-1] += f" No design that reaches the target has {problem.priced_by()} below {amount(least_price)}."
    best = search.incumbents.found[-1]
    if search.objective.was_bounded:
        notes.append("Its graph is only bounded, so designs that differ by less than the tolerance are not told apart.")
    elif best.cum_hazard < 1e-299 and -math.inf < search.objective.logs(best.build())[1] < -690:
        notes.append("Failure probabilities under 1e-300 are not told apart.")
    return notes


def page(found: "Optimum") -> Page:
    problem = found._problem
    head = f"{found._name}: {found._goal} ({'proved' if found.proved else 'not proved'})."
    figure = f"Its {problem.figure} is {reliability(found.reliability, found.unreliability)}"
    lines = [head, f"{figure}; 1 minus that is {number(found.unreliability)}.", *found.notes]
    used = found.costs | {name: found.units.get(name, 0) for name in problem.limits if name not in found.costs}
    costs = [
        [name, amount(n), amount(problem.limits[name]) if name in problem.limits else ""] for name, n in used.items()
    ]
    parts: Page = [lines]
    if found.choices:
        parts.append(Table(["position", "choice"], [[row["place"], row["choice"]] for row in found.choices], 2))
    if costs:
        parts.append(Table(["", "used", "limit"], costs))
    if found.front:
        rows = [
            [*map(amount, x.costs.values()), reliability(x.reliability, x.unreliability), number(x.unreliability)]
            for x in found.front
        ]
        parts.append(Table([*found.costs, problem.figure, "1 minus that"], rows, 0))
    return parts
