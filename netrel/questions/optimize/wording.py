"""The best design in sentences and tables."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING

from netrel.model.blocks import ABSENT
from netrel.output.columns import Column, numbers, percents, table_of
from netrel.output.digits import reliability
from netrel.output.pages import Page, Table
from netrel.output.terms import with_article
from netrel.questions.optimize.problem import Problem, Trade, amount
from netrel.questions.summary import sentences, tables
from netrel.questions.summary.main_figure import Chances
from netrel.search.search import Search

if TYPE_CHECKING:
    from netrel.questions.optimize.optimum import Optimum


def goal(problem: Problem, target: Fraction | None, with_front: bool) -> str:
    words = "the most available design" if problem.is_an_availability else "the most reliable design"
    if problem.is_pfd:
        words = "the design with the lowest PFDavg"
    if target is not None:
        reached = problem.in_words(float(target), float(1 - target))
        words = f"the design of least {problem.priced_by()} that reaches {reached}"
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
        notes.append(f"{designs} could not be solved, and may be better. {unsolved[0].reason.note}")
    if notes and least_price is None and bound:
        most = reliability(math.exp(-bound), -math.expm1(-bound))
        notes[-1] += f" No allowed design has {with_article(problem.figure)} above {most}."
    elif notes and least_price is not None:
        notes[-1] += f" No design that reaches the target has {problem.priced_by()} below {amount(least_price)}."
    best = search.incumbents.found[-1]
    if search.objective.was_bounded:
        notes.append("Its graph is only bounded, so designs that differ by less than the tolerance are not told apart.")
    elif best.cum_hazard < 1e-299 and -math.inf < search.objective.logs(best.build())[1] < -690:
        notes.append("Failure probabilities under 1e-300 are not told apart.")
    return notes


def _figure(found: "Optimum") -> str:
    problem, chances = found._problem, Chances(found.reliability, found.unreliability)
    over = problem.span
    if problem.is_pfd:
        return f"It {sentences.pfd_words(chances, over)}."
    if problem.is_an_availability:
        return f"It {sentences.availability_words(chances, over, problem.whole)}."
    return f"It {sentences.reliability_words(chances, over, problem.whole)}{sentences.fails_words(chances)}."


def _which(front: list[Trade]) -> list[str]:
    """Each design of a front, by the choices in which they differ. A link or a unit that is left out is not named."""
    made = [[(row["place"], row["choice"]) for row in trade.choices] for trade in front]
    common = set(made[0]).intersection(*made) if len(made) > 1 else set()
    return [
        "; ".join(
            choice if " × " in choice else f"{place}: {choice}"
            for place, choice in own
            if (place, choice) not in common and choice != ABSENT.name
        )
        or "nothing added"
        for own in made
    ]


def _front(found: "Optimum") -> Table:
    problem, chances = found._problem, [Chances(x.reliability, x.unreliability) for x in found.front]
    columns = [Column("design", _which(found.front))]
    columns += [Column(name, [amount(x.costs[name]) for x in found.front]) for name in found.front[0].costs]
    if problem.is_pfd:
        return table_of(columns + tables.pfd_columns([own.fails for own in chances]))
    if problem.is_an_availability:
        return table_of(columns + tables.availability_columns(chances, problem.whole))
    fails = Column("failure probability", numbers([own.fails for own in chances]))
    return table_of([*columns, Column(problem.figure, percents(chances)), fails])


def page(found: "Optimum") -> Page:
    problem = found._problem
    head = f"{found._name}: {found._goal} ({'proved' if found.proved else 'not proved'})."
    used = found.costs | {name: found.units.get(name, 0) for name in problem.limits if name not in found.costs}
    costs = [
        [name, amount(n), amount(problem.limits[name]) if name in problem.limits else ""] for name, n in used.items()
    ]
    parts: Page = [[head, _figure(found), *found.notes]]
    if found.choices:
        parts.append(Table(["position", "choice"], [[row["place"], row["choice"]] for row in found.choices], 2))
    if costs:
        parts.append(table_of([Column(*own) for own in zip(("", "used", "limit"), map(list, zip(*costs)))]))
    return [*parts, _front(found) if found.front else ""]
