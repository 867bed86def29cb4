"""What is known before the runs: the exact values if there are any, and otherwise a pilot."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from netrel.errors import NetrelError
from netrel.lazy import lazy_property
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.questions.simulate.estimates import Simulation
from netrel.simulation.tally import run_job, simulator_of
from netrel.solve import moments
from netrel.solve.dispatch import solve, solved
from netrel.solve.measures import Measure, measures_of
from netrel.solve.solutions import Bounded, Exact
from netrel.solve.time_scales import round_times, spread

_PILOT_STREAM = 2**62  # the number of the pilot's stream of random numbers, which no job has


def _exact_life(design: Design) -> Exact | None:
    """Bounds on a wide graph could take longer than the runs, so they are not used."""
    life = solve(design, Measure.RELIABILITY)
    if isinstance(life, Bounded):
        life = life.solved_if_affordable()
    return life if isinstance(life, Exact) else None


class Plan:
    """It writes the exact moments, and its notes, into the result."""

    def __init__(self, design: Design, result: Simulation, at: Sequence[float] | None) -> None:
        self.design, self.result, self.timed = design, result, design.axis == "time"
        self.has_downtime = Measure.AVAILABILITY in measures_of(design)
        self.simulator, self.exact = simulator_of(design), _exact_life(design)
        if self.exact is None:
            what = (
                "Its first failure has no exact solution"
                if self.has_downtime
                else "The design cannot be solved exactly"
            )
            result.notes.append(f"{what}, so there are no exact values of that.")
        elif self.timed:
            result.exact_mean = moments.if_possible(partial(moments.mean, self.exact))
            result.exact_std = moments.if_possible(partial(moments.std, self.exact))
        self.asked = [0.0] if design.axis == "fixed" else self._round_times() if at is None else at
        self.times = design.times(self.asked)

    @lazy_property
    def pilot(self) -> Array:
        runs, patience = self.simulator.pilot
        return run_job(self.simulator, self.result.seed, _PILOT_STREAM, runs, np.empty(0), runs, patience).sample

    def mean_life(self) -> float:
        return self.result.exact_mean or float(self.pilot.mean())

    def _round_times(self) -> list[float]:
        if self.exact or not self.timed or self.has_downtime:
            return round_times([self.design])
        lives = self.pilot[(self.pilot > 0) & (self.pilot < np.inf)]
        return spread(*np.quantile(lives, [0.002, 0.95])) if lives.size else [1.0]

    @lazy_property
    def may_have_no_variance(self) -> bool:
        """Whether the variance is infinite or, where it is not known, whether some unit's is."""
        if self.result.exact_std is not None:
            return self.result.exact_std == math.inf
        for unit in self.design.timed:
            if not unit.life.has_interval_form and not unit.maintenance:  # the built-in ones have all their moments
                life = solved(Design(unit), Measure.RELIABILITY)
                if moments.if_possible(partial(moments.std, life)) in (None, math.inf):
                    return True
        return False

    def runs_for(self, error: float, z: float) -> int:
        """By the central limit theorem. Without lifetimes, the error is that of the reliability."""
        return math.floor(min(self._deviation() * z / error, 1e9) ** 2) + 1

    def _deviation(self) -> float:
        if not self.timed:
            s = np.exp(self.exact.logs(self.times)[0]) if self.exact else np.array([0.5])
            return math.sqrt((s * (1 - s)).max(initial=0))
        exact = self.result.exact_std
        if self.may_have_no_variance or (exact is None and np.isinf(self.pilot).any()):
            raise NetrelError(
                f"the life of {self.design.title} {'has' if exact else 'may have'} an infinite "
                "variance, so no number of runs is sure to reach a given error. Give the number of runs."
            )
        if exact is not None:
            return exact
        self.result.notes.append(f"The number of runs was set from a pilot of {len(self.pilot):,}.")
        return float(self.pilot.std(ddof=1))
