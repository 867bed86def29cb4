"""Planning the runs, handing them out in jobs that depend on the design alone, and the intervals."""

import math
import pickle
import secrets
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netrel import budget
from netrel.api.network import Network, design_of
from netrel.designs import availability, curves, moments
from netrel.designs.design import Design
from netrel.designs.moments import if_possible
from netrel.designs.quantiles import round_times, spread
from netrel.errors import BadValue, LimitError, NetrelError
from netrel.jobs import in_order
from netrel.laws.numbers import Number, positive, probability, whole
from netrel.laws.repair import Renewed
from netrel.lazy import lazy_property
from netrel.numerics.logs import Array
from netrel.questions.simulate.estimates import Estimate, Interval, RepairEstimate, Simulation
from netrel.questions.simulate.tally import KEPT, Tally, player_of, run_job
from netrel.simulation.discrete_events import EventSimulator
from netrel.simulation.lifetimes import LifetimeSampler

RUNS = 100_000
MAX_RUNS = 10**12
_PILOT = 10_000
_PILOT_EVENTS = 10_000  # in each of its runs
_MAX_EVENTS = 3e8  # to wait for first failures


def _proportion(hits: int, n: int, tail: float) -> Interval:
    """Clopper and Pearson's interval, which has width even when nothing was seen."""
    from scipy.special import betainccinv, betaincinv

    low = float(betaincinv(hits, n - hits + 1, tail)) if hits else 0.0
    return low, float(betainccinv(hits + 1, n - hits, tail)) if hits < n else 1.0


class _Plan:
    """What is known before the runs: the exact values if there are any, and otherwise a pilot."""

    def __init__(self, design: Design, result: Simulation, at: Sequence[float] | None) -> None:
        self.design, self.result, self.timed = design, result, design.axis == "time"
        self.sampler = player_of(design)
        self.patience = 0.0  # how long a repaired design's first failure is waited for
        if isinstance(self.sampler, LifetimeSampler):
            self.sampler.check()
        try:
            if design.enclosure and not design.enclosure.solve_if_affordable():
                raise LimitError  # its bounds could take longer than the runs
            self.exact = design.survival.logs(np.zeros(1)) is not None
        except LimitError:
            self.exact = False
            what = "Its first failure has no exact law" if design.renewed else "The design cannot be solved exactly"
            result.notes.append(f"{what}, so there are no exact values of that.")
        if self.exact and self.timed:
            result.exact_mean, result.exact_std = if_possible(moments.mean, design), if_possible(moments.std, design)
        self.asked = [0.0] if design.axis == "fixed" else self.round_times() if at is None else at
        self.times = design.times(self.asked)

    @lazy_property
    def pilot(self) -> Array:
        if isinstance(self.sampler, EventSimulator):
            size, patience = 300, _PILOT_EVENTS / self.sampler.pace
        else:
            size, patience = int(np.clip(2e8 / self.sampler.draws, 200, _PILOT)), 0.0
        return run_job(self.sampler, self.result.seed, 2**62, size, np.empty(0), size, patience).sample

    def draws(self) -> float:
        """About how many lives or events one run takes. For a repaired design, this settles the `patience`."""
        if isinstance(self.sampler, LifetimeSampler):
            return self.sampler.draws
        pace, runs, horizon = self.sampler.pace, self.result.runs, self.times.max(initial=0)
        if not pace * horizon * runs < 100 * _MAX_EVENTS:
            raise LimitError(
                f"these runs would take {pace * horizon * runs:.2g} events. Use fewer runs, or an earlier --at."
            )
        mean = self.result.exact_mean or float(self.pilot.mean())
        if pace * mean * runs < _MAX_EVENTS:
            self.patience, horizon = 2000 * mean, max(horizon, mean)
        return self.sampler.size + pace * horizon

    def round_times(self) -> list[float]:
        if self.exact or not self.timed or self.design.renewed:
            return round_times([self.design])
        lives = self.pilot[(self.pilot > 0) & (self.pilot < np.inf)]
        return spread(*np.quantile(lives, [0.002, 0.95])) if lives.size else [1.0]

    @lazy_property
    def unbounded(self) -> bool:
        """Whether the variance is infinite or, where it is not known, whether some unit's is."""
        if self.result.exact_std is not None:
            return self.result.exact_std == math.inf
        heavy = (unit for unit in self.design.timed if not unit.law.in_balls and not isinstance(unit.law, Renewed))
        return any(if_possible(moments.std, Design(unit)) in (None, math.inf) for unit in heavy)

    def runs_for(self, error: float, z: float) -> int:
        """By the central limit theorem. Without lifetimes, the error is that of the reliability."""
        if not self.timed:
            s = np.exp(curves.logs(self.design, self.times)[0]) if self.exact else np.array([0.5])
            sigma = math.sqrt((s * (1 - s)).max(initial=0))
        elif self.unbounded or (self.result.exact_std is None and np.isinf(self.pilot).any()):
            raise NetrelError(
                f"the life of {self.design.title} {'has' if self.result.exact_std else 'may have'} an infinite "
                "variance, so no number of runs is sure to reach a given error. Give the number of runs."
            )
        elif (sigma := self.result.exact_std) is None:  # type: ignore[assignment]
            sigma = float(self.pilot.std(ddof=1))
            self.result.notes.append(f"The number of runs was set from a pilot of {len(self.pilot):,}.")
        return math.floor(min(sigma * z / error, 1e9) ** 2) + 1


def simulate(
    network: Network,
    runs: Number | None = None,
    *,
    error: Number | None = None,
    confidence: Number = 0.95,
    seed: Number | None = None,
    at: ArrayLike | None = None,
    executor: Executor | None = None,
) -> Simulation:
    """Estimate a design's figures by drawing every size and life, beside the exact ones.

    Parameters
    ----------
    network : Network
        The design.
    runs : whole number, default 100,000
        How many lives of the design to draw.
    error : number, optional
        In place of `runs`: draw as many as it takes to find the mean life within this.
    confidence : number, default 0.95
        Of the intervals, and of `error`.
    seed : whole number, optional
        One seed gives one answer. By default one is drawn, and kept in the result.
    at : number, text or list of them, optional
        The times, or values of q where a law is unknown. By default, round ones that span the life.
    executor : concurrent.futures.Executor, optional
        Where to run the jobs. The answer does not depend on it.

    Returns
    -------
    Simulation
        With the keys of the JSON as attributes, and `sample`, the first 50,000 lives.

    Examples
    --------
    >>> import netrel
    >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
    >>> low, high = netrel.simulate(x, 10_000, seed=1).mean_interval
    >>> low < 1000 < high
    True
    """
    design = design_of(network)
    if runs is not None and error is not None:
        raise BadValue("runs and error both set the number of runs. Give one of them.")
    level = probability(confidence, "the confidence", zero=False, one=False)
    tail = max(float(1 - level) / 2, 1e-300)
    z = -NormalDist().inv_cdf(tail)
    wanted = RUNS if runs is None else whole(runs, "runs")
    result = Simulation(
        wanted,
        secrets.randbits(32) if seed is None else whole(seed, "the seed", least=0),
        float(level),
        design,
        design.name or "network",
    )
    plan = _Plan(design, result, design.asked_times(at))
    if error is not None:
        result.runs = plan.runs_for(float(positive(error, "the error")), z)
    if result.runs > MAX_RUNS:
        raise LimitError(f"{result.runs:.3g} runs is past the limit of {MAX_RUNS:.0e}. Allow a larger error.")
    draws = plan.draws()
    size = int(np.clip(2**24 / draws, max(1, min(plan.sampler.batch, 2**28 / draws)), 2**17))
    sampler = plan.sampler if executor is None else pickle.dumps(Design(design.block))
    starts = range(0, result.runs, size)
    jobs = (
        (sampler, result.seed, i, min(size, result.runs - start), plan.times, max(0, KEPT - start), plan.patience)
        for i, start in enumerate(starts)
    )
    tallies = in_order(run_job, jobs, executor, "Simulating", len(starts))
    total = next(tallies)
    with np.errstate(all="ignore"):
        for tally in tallies:
            total.add(tally)
    result.sample = total.sample
    if design.renewed and total.endless and result.exact_mean != math.inf:
        result.notes.append("Its first failure is too far off to wait for in every run, so its mean is not estimated.")
    elif plan.timed:
        _moments(result, total, tail, z, plan.unbounded)
    n = total.n
    exact = np.exp(curves.logs(design, plan.times)).T.tolist() if plan.exact else [(None, None)] * len(plan.times)
    for t, failed, (s, f) in zip(plan.asked, total.failures.tolist(), exact):
        working = (n - failed) / n, _proportion(n - failed, n, tail)
        when = None if design.axis == "fixed" else t
        result.at.append(Estimate(when, failed, *working, failed / n, _proportion(failed, n, tail), s, f))
    if design.renewed:
        result.at = _with_downtime(design, result.at, total, tail, z)
    return result


def _with_downtime(design: Design, rows: list[Estimate], total: Tally, tail: float, z: float) -> list[Estimate]:
    n, t, found = total.n, design.times([row.t for row in rows]), []
    exact: Any = [(None, None)] * len(rows)
    with suppress(LimitError), budget.question():
        exact = np.c_[np.exp(availability.logs(design, t)[1]), availability.mean_unavailability(design, t)].tolist()
    for row, (down, shares, squares), (at_once, on_average) in zip(rows, total.downs.T.tolist(), exact):
        mean = shares / n
        half = z * math.sqrt(max(squares / n - mean**2, 0) / max(n - 1, 1))
        # A run is down for no larger a share than all of it, so the runs that failed bound what was not seen.
        interval = (max(0.0, mean - half), mean + half) if row.failures >= 30 else (0.0, row.unreliability_interval[1])
        found.append(
            RepairEstimate(
                **vars(row),
                unavailability=down / n,
                unavailability_interval=_proportion(int(down), n, tail),
                exact_unavailability=at_once,
                mean_unavailability=mean,
                mean_unavailability_interval=interval,
                exact_mean_unavailability=on_average,
            )
        )
    return list(found)


def _moments(result: Simulation, total: Tally, tail: float, z: float, unbounded: bool) -> None:
    from scipy.special import stdtrit

    n = total.n
    if total.endless:
        result.mean = result.std = math.inf
        result.notes.append("Some runs never failed, so the mean life is infinite.")
        return
    result.mean = total.mean
    result.std = std = math.sqrt(total.sums[0] / (n - 1)) if n > 1 else None
    if unbounded:
        result.notes.append("The variance is or may be infinite, so the mean and deviation have no intervals.")
    elif std is not None:
        half = -float(stdtrit(n - 1, tail)) * std / math.sqrt(n)
        result.mean_interval = total.mean - half, total.mean + half
        if 0 < total.sums[2] < math.inf:
            kurtosis = n * total.sums[2] / total.sums[0] ** 2
            factor = math.exp(z * math.sqrt(max(kurtosis - (n - 3) / (n - 1), 0) / n) / 2)
            result.std_interval = std / factor, std * factor
