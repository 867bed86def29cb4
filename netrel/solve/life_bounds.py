"""Bounds on a figure of the life, such as its mean or a quantile, where a graph is too wide to solve.

A better design has more of each such figure, so it lies between those of the worst and the best case.
"""

import math
from collections.abc import Callable
from contextlib import suppress

from netrel import budget
from netrel.errors import LimitError
from netrel.running import OutOfTime, relative_tolerance, time_budget
from netrel.solve.cases import Cases
from netrel.solve.solutions import Bounded, Exact

Figure = Callable[[Exact], float]
_SECONDS_FOR_A_RANGE = 0.5  # even where the budget is spent
_MODEST_KEEP = 360  # states in a layer; a whole life takes hundreds of evaluations of each case
_EARLY = 1e-3  # of the shortest median life: the time that the rough cases are built for


def _range_of(solution: Bounded, cases: Cases, figure: Figure) -> tuple[float, float]:
    low, high = 0.0, math.inf
    with suppress(LimitError):
        low = figure(solution.case(cases.worst))
    with suppress(LimitError):
        high = low if cases.are_exact else figure(solution.case(cases.best))
    return low, high


def rough_life_bounds(solution: Bounded, figure: Figure) -> tuple[float, float]:
    design = solution.design
    early = _EARLY * min(unit.life.midlife() for unit in design.timed + design.unknown)
    return _range_of(solution, solution.rough(early), figure)


def life_bounds(solution: Bounded, figure: Figure, patient: bool = False) -> tuple[float, float]:
    """The same, tightened about the time that the figure is. Unless it is `patient`, only while that gains a lot."""
    with solution.settings.applied(), budget.question():
        solution.solved_if_affordable()
        low, high = 0.0, math.inf
        with suppress(OutOfTime), time_budget(max(budget.seconds_left(), _SECONDS_FOR_A_RANGE)):
            low, high = rough_life_bounds(solution, figure)
        if is_close(low, high) or not 0 < low < math.inf:
            return low, high
        with suppress(OutOfTime), time_budget(budget.seconds_left()):
            for cases in solution.enclosure.tighter(low, False, relative_tolerance.get() / 10, _MODEST_KEEP):
                gap, (new_low, new_high) = high / low - 1, _range_of(solution, cases, figure)
                low, high = max(low, new_low), min(high, new_high)
                if is_close(low, high) or not (patient or high / low - 1 < min(gap / 10, 0.01)):
                    break
    return low, high


def within_tolerance(solution: Bounded, figure: Figure, what: str, patient: bool) -> float:
    """The figure, or a refusal that gives its range."""
    low, high = life_bounds(solution, figure, patient)
    if not high <= low * (1 + solution.settings.tolerance):
        title = solution.design.title
        raise LimitError(f"{title} has a graph too wide to solve exactly; {what} is {life_range(low, high)}.")
    return (low + high) / 2


def life_range(low: float, high: float) -> str:
    """Rounded outward.

    >>> life_range(1234.5, 2000), life_range(1234.5, math.inf)
    ('between 1233 and 2002', 'at least 1233')
    """
    if (low, high) == (0, math.inf):
        return "not bounded within the budget"
    return f"between {low * 0.999:.4g} and {high * 1.001:.4g}" if high < math.inf else f"at least {low * 0.999:.4g}"


def is_close(low: float, high: float) -> bool:
    return high <= low * (1 + relative_tolerance.get())
