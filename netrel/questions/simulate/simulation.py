"""Running a simulation in jobs that depend on the design alone, and making estimates of their tally."""

import math
import pickle
import secrets
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netrel import budget
from netrel.api.network import Network, design_of
from netrel.errors import BadValue, LimitError
from netrel.jobs import in_order
from netrel.laws.numbers import Number, positive, probability, whole
from netrel.model.design import Design
from netrel.questions.simulate.estimates import Estimate, RepairEstimate, Simulation, SupplyEstimate
from netrel.questions.simulate.planning import Plan
from netrel.simulation.intervals import Intervals
from netrel.simulation.tally import KEPT, Tally, run_job
from netrel.solve.dispatch import is_left_out, solved
from netrel.solve.estimates import fresh_runs, of_the_cost_rate
from netrel.solve.failure_counts import expected_failures
from netrel.solve.measures import Measure
from netrel.solve.production import Risk, production_of, risk_of, simulated_risk, supply_time
from netrel.solve.time_averages import mean_unavailability
from netrel.solve.upkeep import cost_rate

RUNS = 100_000
MAX_RUNS = 10**12
_WORK_IN_A_JOB, _MOST_WORK_IN_A_JOB, _MOST_RUNS_IN_A_JOB = 2**24, 2**28, 2**17  # the work is in lives or events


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
        The times, or values of q where a distribution is unknown. By default, round ones that span the life.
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
    intervals, wanted = Intervals(level), RUNS if runs is None else whole(runs, "runs")
    chosen_seed = secrets.randbits(32) if seed is None else whole(seed, "the seed", least=0)
    result = Simulation(wanted, chosen_seed, float(level), design, design.name or "network")
    plan = Plan(design, result, design.asked_times(at))
    if error is not None:
        result.runs = plan.runs_for(float(positive(error, "the error")), intervals.z)
    if result.runs > MAX_RUNS:
        raise LimitError(f"{result.runs:.3g} runs is past the limit of {MAX_RUNS:.0e}. Allow a larger error.")
    tally = _run(plan, executor)
    result.sample = tally.sample
    if plan.timed:
        _estimate_moments(plan, tally, intervals)
    result.at = _estimates(plan, tally, intervals)
    if plan.has_downtime:
        result.at = _with_downtime(plan, result.at, tally, intervals)
    if plan.has_downtime and design.upkeep:
        _estimate_costs(plan, intervals)
    if design.supply:
        _estimate_supply(plan, supply_time(design, () if at is None else plan.asked), intervals, executor)
    return result


def _run(plan: Plan, executor: Executor | None) -> Tally:
    runs, seed = plan.result.runs, plan.result.seed
    work, patience = plan.simulator.effort(runs, plan.times.max(initial=0), plan.mean_life)
    fewest = max(1, min(plan.simulator.batch, _MOST_WORK_IN_A_JOB / work))
    size = int(np.clip(_WORK_IN_A_JOB / work, fewest, _MOST_RUNS_IN_A_JOB))
    simulator = plan.simulator if executor is None else pickle.dumps(Design(plan.design.block))
    starts = range(0, runs, size)
    jobs = (
        (simulator, seed, i, min(size, runs - start), plan.times, max(0, KEPT - start), patience)
        for i, start in enumerate(starts)
    )
    tallies = in_order(run_job, jobs, executor, "Simulating", len(starts))
    total = next(tallies)
    with np.errstate(all="ignore"):
        for tally in tallies:
            total.add(tally)
    return total


def _estimate_moments(plan: Plan, tally: Tally, intervals: Intervals) -> None:
    result = plan.result
    if tally.endless and plan.has_downtime and result.exact_mean != math.inf:
        result.notes.append("Its first failure is too far off to wait for in every run, so its mean is not estimated.")
    elif tally.endless:
        result.mean = result.std = math.inf
        result.notes.append("Some runs never failed, so the mean life is infinite.")
    else:
        result.mean = tally.mean
        result.std = math.sqrt(tally.sums[0] / (tally.n - 1)) if tally.n > 1 else None
        if plan.may_have_no_variance:
            result.notes.append("The variance is or may be infinite, so the mean and deviation have no intervals.")
        elif result.std is not None:
            result.mean_interval = intervals.of_mean(tally, result.std)
            result.std_interval = intervals.of_deviation(tally, result.std)


def _estimate_costs(plan: Plan, intervals: Intervals) -> None:
    """Each part that is kept up by itself has runs of its own, which are long enough to forget their start."""
    result = plan.result
    with suppress(LimitError):
        result.exact_cost_rate = cost_rate(plan.design)
    try:
        found = of_the_cost_rate(plan.design, result.seed, intervals)
        result.cost_rate, result.cost_rate_interval = found.value, found.interval
    except LimitError as error:
        result.notes.append(error.note)


def _estimate_supply(plan: Plan, t: float | None, intervals: Intervals, executor: Executor | None) -> None:
    """Under repair its figures are of the long run, which takes long runs of its own."""
    result, found = plan.result, []
    for design in (plan.design, production_of(plan.design)):
        exact = Risk(None, None)
        with suppress(LimitError), budget.question():
            exact = risk_of(design, t)
        try:
            if plan.has_downtime:
                seen = simulated_risk(design, t, fresh_runs(design, result.seed, intervals))
                found.append((seen.value, seen.interval, exact))
            else:
                tally = _run(Plan(design, replace(result, notes=[]), [t or 0.0]), executor)
                short = int(tally.failures[0])
                found.append((short / tally.n, intervals.of_proportion(short, tally.n), exact))
        except LimitError as error:
            return result.notes.append(error.note)
    (lolp, interval, risk), (lost, (least, most), production) = found
    result.supply = SupplyEstimate(t, lolp, interval, risk.short, 1 - lost, (1 - most, 1 - least), production.met)


def _estimates(plan: Plan, tally: Tally, intervals: Intervals) -> list[Estimate]:
    exact = np.exp(plan.exact.logs(plan.times)).T.tolist() if plan.exact else [(None, None)] * len(plan.times)
    n, found = tally.n, []
    for t, failed, (works, fails) in zip(plan.asked, tally.failures.tolist(), exact):
        working = (n - failed) / n, intervals.of_proportion(n - failed, n)
        when = None if plan.design.axis == "fixed" else t
        found.append(Estimate(when, failed, *working, failed / n, intervals.of_proportion(failed, n), works, fails))
    return found


def _with_downtime(plan: Plan, rows: list[Estimate], tally: Tally, intervals: Intervals) -> list[Estimate]:
    exact: Any = [(None, None)] * len(rows)
    with suppress(LimitError), budget.question():
        solution = solved(plan.design, Measure.AVAILABILITY)
        exact = np.c_[np.exp(solution.logs(plan.times)[1]), mean_unavailability(solution, plan.times)].tolist()
    counts: Any = [None] * len(rows)
    with suppress(LimitError), budget.question():
        if not is_left_out(plan.design, Measure.AVAILABILITY):
            counts = expected_failures(plan.design, plan.times).tolist()
    return [
        RepairEstimate(
            **vars(row),
            unavailability=down / tally.n,
            unavailability_interval=intervals.of_proportion(int(down), tally.n),
            exact_unavailability=at_once,
            mean_unavailability=shares / tally.n,
            mean_unavailability_interval=intervals.of_share_down(shares, squares, tally.n, row.failures),
            exact_mean_unavailability=on_average,
            expected_failures=outages[0] / tally.n,
            expected_failures_interval=intervals.of_count(outages[0], outages[1], tally.n, row.failures),
            exact_expected_failures=count,
        )
        for row, (down, shares, squares, *outages), (at_once, on_average), count in zip(
            rows, tally.downs.T.tolist(), exact, counts
        )
    ]
