"""Figures by simulation, for an answer that would otherwise lack them.

The seed and the amount of work are fixed, so an answer is the same every time; only a budget that runs out makes it
rest on fewer runs. Nothing here is ever taken for an exact figure: each comes with its interval.
"""

import math
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netrel import budget
from netrel.errors import LimitError
from netrel.laws.thinning import Thinned
from netrel.model.core import Component, Core, parts_of
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.running import OutOfTime, time_budget
from netrel.simulation import costs
from netrel.simulation.discrete_events import EventSimulator, LateSimulator, late_window, slow_to_forget
from netrel.simulation.intervals import Interval, Intervals
from netrel.simulation.tally import KEPT, Tally, run_job, simulator_for
from netrel.solve.workspace import workspace_of

SEED, CONFIDENCE = 1, Fraction(95, 100)
_INTERVALS = Intervals(CONFIDENCE)
_WORK = 3e6  # events of a plain unit, or ten times as many lives; about a second
_FEWEST_RUNS, _JOBS, _FEWEST_LATE_FAILURES = 40, 2, 1000
_MOST_EVENTS = 20_000  # of one unit or pool in one run, since those are played one after another
_MOST_CELLS = 2**21  # times × runs, in one job
_LEAST_PATIENCE, _PATIENCE = 4, 40  # mean lives, that a run is followed for in wait of its first failure
_STEPS_IN_A_SECOND = 3000  # of a pool, in all runs at once
_SHARE_OF_A_FIGURE, _LONGEST_BUDGET, _LAST_RESORT = 0.5, 86_400, 16  # of the budget; in seconds; in runs
_SECONDS_EVEN_SO = 0.5  # where the budget is spent


@dataclass(frozen=True)
class Estimate:
    """A simulated figure, and its confidence interval."""

    value: float
    interval: Interval


class Estimates(NamedTuple):
    runs: int
    figures: dict[str, Estimate]  # by their keys in the JSON


@contextmanager
def _within_the_budget() -> Iterator[None]:
    with budget.question(), suppress(OutOfTime), time_budget(max(budget.seconds_left(), _SECONDS_EVEN_SO)):
        yield


def _out_of_time(title: str) -> LimitError:
    return LimitError(f"the budget did not allow {title} to be simulated. Raise --budget.")


class Runs:
    """The simulations of one design, or of a block of it. Each is kept once it is done."""

    def __init__(self, root: Core, title: str, seed: int = SEED, intervals: Intervals = _INTERVALS) -> None:
        self.root, self.title, self.simulator = root, title, simulator_for(root)
        self.seed, self.intervals = seed, intervals
        self._tallies: dict[Hashable, Tally] = {}

    @property
    def has_a_thinned_life(self) -> bool:
        """Whether a common cause takes a share of the failures of a repaired unit that ages."""
        return any(isinstance(part, Component) and isinstance(part.life, Thinned) for part in parts_of(self.root))

    def _proportion(self, hits: float, runs: int) -> Estimate:
        return Estimate(hits / runs, self.intervals.of_proportion(int(hits), runs))

    def _quantile(self, lives: Array, share: float) -> Estimate:
        """Of sorted lives. The number of them below the true quantile is binomial."""
        middle, half = share * len(lives), self.intervals.z * math.sqrt(share * (1 - share) * len(lives))
        low, value, high = (lives[int(np.clip(middle + side * (half + 1), 0, len(lives) - 1))] for side in (-1, 0, 1))
        return Estimate(float(value), (float(low), float(high)))

    def affordable(self, horizon: float) -> int:
        """How many runs up to a time the fixed amount of work allows."""
        is_too_long = isinstance(self.simulator, EventSimulator) and self.simulator.longest_run(horizon) > _MOST_EVENTS
        return 0 if is_too_long else int(min(_WORK / self.simulator.work(horizon), KEPT))

    def _enough(self, horizon: float) -> int:
        """Where the fixed amount of work is too little, the fewest runs that say something; if they fit the budget."""
        if (runs := self.affordable(horizon)) >= _FEWEST_RUNS:
            return runs
        steps = self.simulator.longest_run(horizon) if isinstance(self.simulator, EventSimulator) else 0
        for runs in (_FEWEST_RUNS, _LAST_RESORT):
            seconds = runs * self.simulator.work(horizon) / _WORK + steps / _STEPS_IN_A_SECOND
            if (needed := seconds / _SHARE_OF_A_FIGURE) <= budget.current().seconds:
                return runs
        cure = f" That needs --budget {math.ceil(needed / 10) * 10}." if needed < _LONGEST_BUDGET else ""
        raise LimitError(f"{self.title} has too many events up to t = {horizon:.4g} to be simulated.{cure}")

    def _tally(self, times: Array, horizon: float, patience: float = 0.0) -> Tally:
        """`horizon` is about how long a run takes."""
        if (key := (times.tobytes(), patience)) in self._tallies:
            return self._tallies[key]
        runs, found = self._enough(horizon), list[Tally]()
        size = min(max(math.ceil(runs / _JOBS), _FEWEST_RUNS), _MOST_CELLS // max(len(times), 1))
        with _within_the_budget(), np.errstate(all="ignore"):
            for number, start in enumerate(range(0, runs, size)):
                found.append(run_job(self.simulator, self.seed, number, min(size, runs - start), times, KEPT, patience))
        if not found:
            raise _out_of_time(self.title)
        with np.errstate(all="ignore"):
            for tally in found[1:]:
                found[0].add(tally)
        return self._tallies.setdefault(key, found[0]) if found[0].n == runs else found[0]

    def at_times(self, t: Array) -> list[Estimates]:
        """The probability of a failure by each time; under repair, also the figures of the time spent down."""
        tally, found = self._tally(t, t.max(initial=0)), []
        for failed, sums in zip(tally.failures.tolist(), tally.downs.T.tolist()):
            figures, n = {"unreliability": self._proportion(failed, tally.n)}, tally.n
            if isinstance(self.simulator, EventSimulator):
                figures["unavailability"] = self._proportion(sums[0], n)
                figures["mean_unavailability"] = Estimate(
                    sums[1] / n, self.intervals.of_share_down(sums[1], sums[2], n, failed)
                )
                figures["expected_failures"] = Estimate(
                    sums[3] / n, self.intervals.of_count(sums[3], sums[4], n, failed)
                )
            found.append(Estimates(n, figures))
        return found

    def failure_curve(self, t: Array) -> list[Estimate]:
        """The probability of a failure alone, at many rising times."""
        lives = np.sort(self._tally(t[-1:], t[-1]).sample)
        return [self._proportion(failed, len(lives)) for failed in np.searchsorted(lives, t, "right").tolist()]

    def _wait(self, rough_mean: float) -> tuple[float, float]:
        """How long a run takes on average, and at most. A trial shows whether some runs hardly ever fail."""
        if not isinstance(self.simulator, EventSimulator):
            return 0.0, 0.0
        if (patience := min(_PATIENCE * rough_mean, self.simulator.longest_wait)) < _LEAST_PATIENCE * rough_mean:
            raise LimitError(f"the first failure of {self.title} is too far off to wait for.")
        if self.affordable(rough_mean) < _FEWEST_RUNS:
            raise LimitError(f"the first failure of {self.title} takes too many events to wait for.")
        with _within_the_budget():
            trial = self.simulator.play(np.random.default_rng(self.seed), _FEWEST_RUNS, np.empty(0), patience)
            return max(rough_mean, float(np.minimum(trial.lives, patience).mean())), patience
        raise _out_of_time(self.title)

    def of_the_life(self, rough_mean: float = 0.0) -> dict[str, Estimate]:
        """The mean, the median and the B10 life. Under repair, `rough_mean` says how long a first failure takes."""
        tally = self._tally(np.empty(0), *self._wait(rough_mean))
        lives = np.sort(tally.sample)
        figures = {"median": self._quantile(lives, 0.5), "b10": self._quantile(lives, 0.1)}
        if not tally.endless:
            std = math.sqrt(tally.sums[0] / (tally.n - 1))
            figures["mean"] = Estimate(tally.mean, self.intervals.of_mean(tally, std))
        return {key: found for key, found in figures.items() if found.interval[1] < math.inf}

    def between(self, edges: Array, simulator: EventSimulator | None = None) -> list[dict[str, Estimate]]:
        """The mean unavailability and the frequency of failure, from each of some rising times to the next."""
        runs, found = self._enough(edges[-1]), []
        with _within_the_budget():
            outcomes = (simulator or self.simulator).play(np.random.default_rng(self.seed), runs, edges, 0.0)
            downtimes, counts = np.diff(outcomes.downtime, axis=0), np.diff(outcomes.outages, axis=0)
            for down, outages, length in zip(downtimes, counts, np.diff(edges).tolist()):
                shares, failed = down / length, int(np.count_nonzero(down))
                interval = self.intervals.of_share_down(shares.sum(), shares @ shares, runs, failed)
                low, high = self.intervals.of_count(outages.sum(), outages @ outages, runs, failed)
                frequency = Estimate(float(outages.mean()) / length, (low / length, high / length))
                found.append({"unavailability": Estimate(float(shares.mean()), interval), "frequency": frequency})
            return found
        raise _out_of_time(self.title)

    def of_the_long_run(self, highest_frequency: float | None = None) -> dict[str, Estimate]:
        """Those two figures, late in each run; or neither, if few runs would fail."""
        start, end = late_window(self.root)
        runs = max(self.affordable(end), _FEWEST_RUNS)
        if highest_frequency is not None and highest_frequency * (end - start) * runs < _FEWEST_LATE_FAILURES:
            return {}
        return self.between(np.array([start, end]), LateSimulator(self.root))[0]

    def long_run_notes(self) -> list[str]:
        """An interval allows for chance alone, and not for runs that still show how they started."""
        if not (slow := slow_to_forget(self.root, np.random.default_rng(self.seed))):
            return []
        return [
            f"The simulated long run of {self.title} is rough, and may be outside its interval: the life of "
            f"{slow[0]!r} is so regular, or has so long a tail, that the runs end before they forget their start."
        ]


def runs_of(design: Design) -> Runs:
    views = workspace_of(design).views
    return views["runs"] if "runs" in views else views.setdefault("runs", Runs(design.core, design.title))


def fresh_runs(design: Design, seed: int, intervals: Intervals) -> Runs:
    """With a seed and a confidence that the user chose."""
    return Runs(design.core, design.title, seed, intervals)


def of_the_cost_rate(design: Design, seed: int = SEED, intervals: Intervals = _INTERVALS) -> Estimate:
    with _within_the_budget():
        mean, error = costs.cost_rate(design, np.random.default_rng(seed))
        return Estimate(mean, (max(mean - intervals.z * error, 0.0), mean + intervals.z * error))
    raise _out_of_time(design.title)
