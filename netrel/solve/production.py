"""A supply's shortfall, as the failure probability of another design.

The mean shortfall over the mean demand is the chance of falling short of a demand that is spread evenly below the true
one; see `Demand`. So every solver, bound, simulation and proof serves the production availability too.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netrel.errors import LimitError
from netrel.laws.capacities import Demand
from netrel.model.design import Design
from netrel.solve.dispatch import solved
from netrel.solve.estimates import Estimate, Runs
from netrel.solve.long_run import long_run
from netrel.solve.measures import Measure, is_maintained, measures_of
from netrel.solve.solutions import FAILS, WORKS, Bounded
from netrel.solve.time_scales import typical_time
from netrel.solve.workspace import workspace_of


class Risk(NamedTuple):
    """The probabilities of meeting a demand and of falling short; or only bounds on the second."""

    met: float | None
    short: float | None
    bounds: tuple[float, float] | None = None


def with_demand(design: Design, demand: Demand) -> Design:
    """A design that is a supply, under another demand."""
    views, supply = workspace_of(design).views, design.supply
    assert supply is not None
    if demand not in views:
        views.setdefault(demand, replace(design, block=replace(supply, demand=demand)))
    found: Design = views[demand]
    return found


def production_of(design: Design) -> Design:
    """The design whose probability of working is this supply's production availability."""
    assert design.supply is not None
    return with_demand(design, design.supply.demand.spread())


def is_taken_in_the_long_run(design: Design) -> bool:
    """If not, a supply's figures are at a time."""
    return Measure.LONG_RUN in measures_of(design)


def supply_time(design: Design, asked: Sequence[float]) -> float | None:
    """The time of its figures: the first that is asked; else the mission; else a round one early in its life."""
    if is_taken_in_the_long_run(design) or design.axis == "fixed":
        return None
    return asked[0] if asked else (design.asked_times(None) or [typical_time(design)])[0]


def risk_of(design: Design, t: float | None) -> Risk:
    """In the long run, or else at a time. It raises `LimitError` if there is no solution."""
    solution = solved(design, Measure.LONG_RUN if is_taken_in_the_long_run(design) else Measure.RELIABILITY)
    if design.tests:
        found = long_run(solution)
        return Risk(found._availability, found.unavailability)
    at = np.array([t or 0.0])
    if isinstance(solution, Bounded):
        (low,), (high,) = solution.failure_bounds(at)
        met, short = (None if np.isnan(tail) else float(tail) for tail in solution.known_tails(at)[:, 0])
        return Risk(met, short, None if met is not None and short is not None else (float(low), float(high)))
    tails = np.exp(solution.logs(at, deep=False))
    return Risk(float(tails[WORKS, 0]), float(tails[FAILS, 0]))


def simulated_risk(design: Design, t: float | None, runs: Runs) -> Estimate:
    """The same, by some runs of that design."""
    if not is_maintained(design):
        return runs.at_times(np.array([t or 0.0]))[0].figures["unreliability"]
    if design.never_restored:
        raise LimitError("a supply's long run is not simulated where some of its failures are never repaired.")
    return runs.of_the_long_run()["unavailability"]
