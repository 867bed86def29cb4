"""The one figure that leads an answer about some designs, and ranks them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from netrel.model.design import Design
from netrel.output.labels import timed_one
from netrel.output.time_units import TimeUnit, reader_unit
from netrel.questions.summary.figures import Summary
from netrel.questions.summary.inexact import Range, tighter
from netrel.questions.summary.simulated import Simulated
from netrel.solve.measures import Measure, common_measure, has_pfd, measures_of


class Kind(Enum):
    RELIABILITY = auto()  # up to a time; or the one probability of designs that do not change
    MTTF = auto()  # where no time was chosen
    OVER_MISSION = auto()  # the mean availability from the start
    LONG_RUN = auto()


class Chances(NamedTuple):
    works: float
    fails: float


@dataclass(frozen=True)
class MainFigure:
    """It is a probability for each design in `chances`; but for the kind `MTTF`, that is empty.

    A design in `ranges` has no exact figure. Its chances are then only a guess, by which it is ranked.
    """

    kind: Kind
    t: float | None
    chances: Mapping[str, Chances]
    designs: Mapping[str, Design]
    summaries: Mapping[str, Summary]
    unit: TimeUnit
    ranges: Mapping[str, Range]

    @property
    def is_an_availability(self) -> bool:
        return self.kind in (Kind.OVER_MISSION, Kind.LONG_RUN)

    @property
    def is_pfd(self) -> bool:
        return self.is_an_availability and any(map(has_pfd, self.designs.values()))

    @property
    def timed_design(self) -> Design:
        return timed_one(self.designs.values())

    def ranking(self) -> list[str]:
        """The best first. The odds of failure tell designs apart both at twelve nines and at none."""
        if self.kind is Kind.MTTF:
            guesses = {name: own.guess for name, own in self.ranges.items()}
            return sorted(self.designs, key=lambda name: -(guesses.get(name) or self.summaries[name].mean or 0))
        return sorted(self.designs, key=lambda name: _odds(self.chances[name]))


def _odds(chances: Chances) -> float:
    return chances.fails / chances.works if chances.works else math.inf


def chances_in(summary: Summary, kind: Kind, t: float | None) -> Chances | None:
    """A design's figure of some kind, if it has that."""
    if kind is Kind.LONG_RUN:
        return Chances(found._availability, found.unavailability) if (found := summary.long_run) else None
    if kind is Kind.OVER_MISSION:
        return None if (down := summary._over_mission) is None else Chances(1 - down, down)
    row = next((row for row in summary.at if row.t in (t, None)), None)
    if kind is Kind.MTTF or row is None or row.reliability is None or row.unreliability is None:
        return None
    return Chances(row.reliability, row.unreliability)


def range_in(summary: Summary, kind: Kind, t: float | None) -> Range | None:
    """What is known of a figure that is not exact: of the probability of failure or of being down, or of the MTTF."""
    simulated = summary.simulated or Simulated()
    if kind is Kind.RELIABILITY:
        row, seen = next((row for row in summary.at if row.t in (t, None)), None), simulated.row_at(t)
        return tighter(row.unreliability_bounds if row else None, seen.unreliability if seen else None)
    if kind is Kind.LONG_RUN:
        return tighter(summary.long_run_bounds, simulated.long_run.unavailability)
    return (
        tighter(None, simulated.mean)
        if kind is Kind.MTTF
        else tighter(summary._mission_bounds, simulated._over_mission)
    )


def leading_time(times: Sequence[float]) -> float | None:
    """The first of the chosen times by which something can have happened."""
    return next((t for t in times if t > 0), times[0] if times else None)


def _candidates(designs: list[Design], times: Sequence[float]) -> Iterator[tuple[Kind, float | None]]:
    """The main measure first, and then what can stand in for it."""
    measure = common_measure(designs)
    if measure is Measure.AVAILABILITY:
        yield Kind.OVER_MISSION, designs[0].mission
    if measure is not Measure.RELIABILITY:
        yield Kind.LONG_RUN, None
    if times or all(design.axis == "fixed" for design in designs):
        yield Kind.RELIABILITY, leading_time(times)
    yield Kind.MTTF, None
    if all(Measure.LONG_RUN in measures_of(design) for design in designs):
        yield Kind.LONG_RUN, None


def main_figure(
    designs: Mapping[str, Design], summaries: Mapping[str, Summary], times: Sequence[float]
) -> MainFigure | None:
    """The first figure that all the designs have, if there is one. `times` are those that the reader chose."""
    if not all(design.evaluable for design in designs.values()):
        return None
    unit = reader_unit(designs.values(), times)
    for kind, t in _candidates(list(designs.values()), times):
        chances = {name: found for name in designs if (found := chances_in(summaries[name], kind, t))}
        ranges = {name: own for name in designs if name not in chances and (own := range_in(summaries[name], kind, t))}
        if kind is Kind.MTTF and all(summaries[name].mean is not None or name in ranges for name in designs):
            return MainFigure(kind, t, {}, designs, summaries, unit, ranges)
        chances |= {name: Chances(1 - own.guess, own.guess) for name, own in ranges.items() if kind is not Kind.MTTF}
        # A design that ends failed for good has a long run, but not one that tells anything.
        if len(chances) == len(designs) and (kind is not Kind.LONG_RUN or any(x.works for x in chances.values())):
            return MainFigure(kind, t, chances, designs, summaries, unit, ranges)
    return None
