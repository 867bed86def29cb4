"""The figures of a design that have no exact value, by simulation. They stand apart from the exact ones."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from netrel import budget
from netrel.errors import LimitError
from netrel.model.design import Design
from netrel.solve import estimates
from netrel.solve.estimates import Estimate, runs_of
from netrel.solve.measures import Measure, is_maintained, main_measure

if TYPE_CHECKING:
    from netrel.questions.summary.figures import Row, Summary

T = TypeVar("T")
AT_A_TIME = "unreliability", "unavailability", "mean_unavailability", "expected_failures"
_FEWEST_SEEN = 10  # failures, that all the runs together can be expected to have
_LATE_FIRST_FAILURE = (
    "That common cause keeps each unit's number of failures, but spreads them more widely in time. "
    "So once the units are worn, the chance of no failure at all may be overstated; the expected failures are not."
)


@dataclass(frozen=True)
class SimulatedRow:
    t: float | None
    runs: int
    unreliability: Estimate | None = None
    unavailability: Estimate | None = None
    mean_unavailability: Estimate | None = None
    expected_failures: Estimate | None = None


@dataclass(frozen=True)
class SimulatedLongRun:
    unavailability: Estimate | None = None
    frequency: Estimate | None = None
    cost_rate: Estimate | None = None


@dataclass(frozen=True)
class Simulated:
    """A figure is None if it has an exact value, or if no run could show it."""

    seed: int = estimates.SEED
    confidence: float = float(estimates.CONFIDENCE)
    mean: Estimate | None = None
    median: Estimate | None = None
    b10: Estimate | None = None
    at: tuple[SimulatedRow, ...] = ()
    long_run: SimulatedLongRun = field(default_factory=SimulatedLongRun)
    supply: dict[str, Estimate] | None = None  # by the keys of a supply's exact figures
    _over_mission: Estimate | None = None

    @property
    def _absent(self) -> tuple[str, ...]:
        return () if self.supply else ("supply",)

    def row_at(self, t: float | None) -> SimulatedRow | None:
        return next((row for row in self.at if row.t in (t, None)), None)


class Filler:
    """`unsolved` are the measures that have no solution. Why something could not be simulated is added to `notes`."""

    def __init__(self, design: Design, summary: "Summary", unsolved: Sequence[Measure], notes: list[str]) -> None:
        self.design, self.summary, self.unsolved, self.notes = design, summary, unsolved, notes

    def _attempt(self, find: Callable[[], T]) -> T | None:
        try:
            with budget.share(0.5):
                return find()
        except LimitError as error:
            self.notes.append(error.note)
            return None

    def _lacks(self, row: "Row") -> list[str]:
        keys = AT_A_TIME if is_maintained(self.design) else AT_A_TIME[:1]
        return [key for key in keys if getattr(row, key) is None and not (key == "unavailability" and row.graph_bounds)]

    def _is_too_rare(self, rows: Sequence["Row"]) -> bool:
        """Whether all that they lack has bounds, and those show that too few runs would fail to say more."""
        if not all(getattr(row, f"{key}_bounds", None) for row in rows for key in self._lacks(row)):
            return False
        most = max((row.unreliability_bounds or (0, 1))[1] for row in rows)
        return most < 1 and most * runs_of(self.design).affordable(max(row.t or 0 for row in rows)) < _FEWEST_SEEN

    def _at_times(self) -> tuple[tuple[SimulatedRow, ...], Estimate | None]:
        """The rows, and the mean unavailability over the mission if that leads."""
        rows = [row for row in self.summary.at if 0 <= (row.t or 0) < math.inf]
        lacks_mission = main_measure(self.design) is Measure.AVAILABILITY and self.summary._over_mission is None
        if not (lacks_mission or any(map(self._lacks, rows))) or (rows and self._is_too_rare(rows)):
            return (), None
        times = [row.t or 0.0 for row in rows] + [self.design.mission or 0.0] * lacks_mission
        found = runs_of(self.design).at_times(np.array(times))
        simulated = tuple(
            SimulatedRow(row.t, runs, **{key: figures[key] for key in self._lacks(row)})
            for row, (runs, figures) in zip(rows, found)
        )
        return simulated, found[-1].figures.get("mean_unavailability") if lacks_mission else None

    def _long_run(self) -> SimulatedLongRun:
        found, steady = SimulatedLongRun(), self.summary.long_run
        if Measure.LONG_RUN in self.unsolved and not self.design.never_restored:
            figures = self._attempt(lambda: runs_of(self.design).of_the_long_run(self.summary._highest_frequency))
            found = SimulatedLongRun(**figures or {})
            self.notes += runs_of(self.design).long_run_notes() if figures else []
        if self.design.upkeep and is_maintained(self.design) and self.summary._cost_rate is None:
            found = replace(found, cost_rate=self._attempt(lambda: estimates.of_the_cost_rate(self.design)))
        return found if steady is None or found.cost_rate else SimulatedLongRun()

    def _life(self, so_far: Simulated) -> dict[str, Estimate]:
        """Under repair, a first failure is waited for only if the time between failures is within reach."""
        if Measure.RELIABILITY not in self.unsolved or self.design.axis != "time":
            return {}
        if not is_maintained(self.design):
            return runs_of(self.design).of_the_life()
        steady, late = self.summary.long_run, so_far.long_run.frequency
        frequency = steady.frequency if steady else late.value if late else self.summary._highest_frequency
        if self.design.never_restored:
            seen = [(row.unreliability.value, row.t) for row in so_far.at if row.unreliability and row.t]
            rates = [-math.log1p(-min(failed, 0.999)) / t for failed, t in seen]
            frequency = max(*rates, *(1 / (unit.life.midlife() or math.inf) for unit in self.design.never_restored), 0)
        if not frequency:
            return {}
        try:
            return runs_of(self.design).of_the_life(2 / frequency)
        except LimitError:
            self.notes.append("Its first failure takes too many events to wait for, so its MTTF is not simulated.")
            return {}

    def simulated(self) -> Simulated | None:
        rows, over_mission = self._attempt(self._at_times) or ((), None)
        found = Simulated(at=rows, long_run=self._long_run(), _over_mission=over_mission)
        life = self._attempt(lambda: self._life(found)) or {}
        found = replace(found, mean=life.get("mean"), median=life.get("median"), b10=life.get("b10"))
        if (life or any(row.unreliability for row in rows)) and runs_of(self.design).has_a_thinned_life:
            self.notes.append(_LATE_FIRST_FAILURE)
        return None if found == Simulated() else found
