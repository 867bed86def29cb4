"""The figures of a design that is enclosed: a value where its bounds are close enough, and else the bounds."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from netrel.designs.design import Design
from netrel.errors import BadValue, LimitError
from netrel.evaluate.survival import Survival
from netrel.numerics.logs import Array, Pair
from netrel.running import relative_tolerance


def failure_bounds(design: Design, t: Array) -> Pair:
    """The least and the most that the failure probability can be; with repair, the unavailability."""
    if (t < 0).any() or np.isinf(t).any():
        raise BadValue("bounds need times that are finite, and zero or more.")
    if (enclosure := design.uptime.enclosure) is None:
        exact = np.exp(design.uptime.survival.logs(t.ravel())[1]).reshape(t.shape)
        return exact * (1 - 1e-10), np.minimum(exact * (1 + 1e-10), 1)
    found = enclosure.bounds(t.ravel())
    return np.exp(found.fails_low).reshape(t.shape), np.exp(found.fails_high).reshape(t.shape)


def case_of(design: Design, survival: Survival) -> Design:
    """The best or worst case of an enclosure, as a design that is solved exactly."""
    case = Design(design.block, design.name, design.time_unit)
    vars(case).update(_exact=survival, _enclosure=None, renewed=False)
    return case


def life_bounds(design: Design, figure: Callable[[Design], float]) -> tuple[float, float]:
    """The range of a figure that a better design has more of, such as the mean life or a quantile."""
    assert design.enclosure is not None
    if design.enclosure.cases is None:
        design.enclosure.bounds(np.array([1e-3 * min(unit.law.midlife() for unit in design.timed + design.unknown)]))
    ends = [math.inf, 0.0]
    for i, survival in enumerate(design.enclosure.cases or ()):
        with suppress(LimitError):
            ends[i] = figure(case_of(design, survival))
    return ends[1], ends[0]


def quantile_within_tolerance(design: Design, figure: Callable[[Design], float]) -> float:
    """A quantile. The enclosure is tightened about where it lies."""
    assert design.enclosure is not None
    low, high = life_bounds(design, figure)
    if not is_close(low, high) and 0 < low < math.inf:
        design.enclosure.bounds(np.array([low]))
        low, high = life_bounds(design, figure)
    if not is_close(low, high):
        raise LimitError(
            f"{design.title} has a graph too wide to solve exactly; that time is between {low:.4g} and {high:.4g}."
        )
    return (low + high) / 2


def is_close(low: float, high: float) -> bool:
    return high <= low * (1 + relative_tolerance.get())
