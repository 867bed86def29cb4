"""The figures of a design that is enclosed: a value where its bounds are close enough, and else the bounds."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from netrel import budget
from netrel.designs import availability
from netrel.designs.cases import ROUNDING, Cases
from netrel.designs.design import Design
from netrel.errors import BadValue, LimitError
from netrel.evaluate.survival import Survival
from netrel.numerics.logs import Array, Pair
from netrel.running import OutOfTime, relative_tolerance, time_budget

Figure = Callable[[Design], float]
_SECONDS_FOR_A_RANGE = 0.5  # even where the budget is spent
_MODEST_KEEP = 360  # states in a layer; a whole life takes hundreds of evaluations of each case


def failure_bounds(design: Design, t: Array, tolerance: float | None = None) -> Pair:
    """The least and the most that the failure probability can be; with repair, the unavailability."""
    availability.check(design)
    if (t < 0).any() or np.isinf(t).any():
        raise BadValue("bounds need times that are finite, and zero or more.")
    if (enclosure := design.uptime.enclosure) is None:
        exact = np.exp(design.uptime.survival.logs(t.ravel())[1]).reshape(t.shape)
        return exact * (1 - ROUNDING), np.minimum(exact * (1 + ROUNDING), 1)
    found = enclosure.bounds(t.ravel(), tolerance=tolerance)
    return np.exp(found.fails_low).reshape(t.shape), np.exp(found.fails_high).reshape(t.shape)


def case_of(design: Design, survival: Survival) -> Design:
    """The best or worst case of an enclosure, as a design that is solved exactly."""
    case = Design(design.block, design.name, design.time_unit)
    vars(case).update(_exact=survival, _first_enclosure=None, renewed=False)
    return case


def _range_of(design: Design, cases: Cases, figure: Figure) -> tuple[float, float]:
    low, high = 0.0, math.inf
    with suppress(LimitError):
        low = figure(case_of(design, cases.worst))
    with suppress(LimitError):
        high = low if cases.are_exact else figure(case_of(design, cases.best))
    return low, high


def rough_life_bounds(design: Design, figure: Figure) -> tuple[float, float]:
    """The range of a figure that a better design has more of, such as the mean life or a quantile."""
    assert design.enclosure is not None
    early = 1e-3 * min(unit.law.midlife() for unit in design.timed + design.unknown)
    return _range_of(design, design.enclosure.rough(early), figure)


def life_bounds(design: Design, figure: Figure, patient: bool = False) -> tuple[float, float]:
    """The same, tightened about the time that the figure is. Unless it is `patient`, only while that gains a lot."""
    assert design.enclosure is not None
    with budget.question():
        design.enclosure.solve_if_affordable()
        low, high = 0.0, math.inf
        with suppress(OutOfTime), time_budget(max(budget.seconds_left(), _SECONDS_FOR_A_RANGE)):
            low, high = rough_life_bounds(design, figure)
        if is_close(low, high) or not 0 < low < math.inf:
            return low, high
        with suppress(OutOfTime), time_budget(budget.seconds_left()):
            for cases in design.enclosure.tighter(low, False, relative_tolerance.get() / 10, _MODEST_KEEP):
                gap, (new_low, new_high) = high / low - 1, _range_of(design, cases, figure)
                low, high = max(low, new_low), min(high, new_high)
                if is_close(low, high) or not (patient or high / low - 1 < min(gap / 10, 0.01)):
                    break
    return low, high


def within_tolerance(design: Design, figure: Figure, what: str, patient: bool) -> float:
    """A figure of the life, or a refusal that gives its range."""
    low, high = life_bounds(design, figure, patient)
    if not is_close(low, high):
        raise LimitError(f"{design.title} has a graph too wide to solve exactly; {what} is {life_range(low, high)}.")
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
