"""What can be asked of a design."""

from collections.abc import Iterable
from enum import Enum
from typing import assert_never

from netrel.model.design import Design, Regime


class Measure(Enum):
    RELIABILITY = "reliability"  # the probability of no failure up to t, and so the distribution of the life
    AVAILABILITY = "availability"  # the probability of being up at t, and its mean over [0, t]
    LONG_RUN = "long run"  # the steady state; with proof tests, its average over their period


def measures_of(design: Design) -> tuple[Measure, ...]:
    """The measures that each say something of their own about a design. Answers give all of them.

    Without repair, the availability is the reliability. So it is where the units are given as constant availabilities:
    that design has one probability, which stands as its reliability, though `output.terms` calls it by its own name.
    """
    regime = design.regime
    match regime:
        case Regime.UNREPAIRED:
            return (Measure.RELIABILITY,)
        case Regime.CONSTANT_AVAILABILITY:
            return Measure.RELIABILITY, Measure.LONG_RUN
        case Regime.REPAIRABLE:
            return Measure.AVAILABILITY, Measure.RELIABILITY, Measure.LONG_RUN
        case _:
            assert_never(regime)


def leading_measure(design: Design) -> Measure:
    """The probability of working at a time. Importance, cut sets and bounds are about this one."""
    return measures_of(design)[0]


def main_measure(design: Design) -> Measure:
    """The figure that a design's reader cares about. `AVAILABILITY` here is its mean over the mission.

    That takes the place of the long run under proof tests, where it is the PFDavg; and where some unit is never
    restored, since the long run would count that one as failed.
    """
    if Measure.LONG_RUN not in measures_of(design):
        return Measure.RELIABILITY
    if has_only_availabilities(design):
        return Measure.LONG_RUN
    if design.measure == "reliability":
        return Measure.RELIABILITY
    return Measure.AVAILABILITY if design.mission and (design.tests or design.never_restored) else Measure.LONG_RUN


def common_measure(designs: Iterable[Design]) -> Measure:
    """The same for several designs, all of which must have it."""
    designs = list(designs)
    measures = set(map(main_measure, designs))
    all_have_long_runs = all(Measure.LONG_RUN in measures_of(design) for design in designs)
    if Measure.RELIABILITY in measures and not (all_have_long_runs and any(map(has_only_availabilities, designs))):
        return Measure.RELIABILITY
    has_one_mission = len({design.mission for design in designs}) == 1
    return Measure.AVAILABILITY if Measure.AVAILABILITY in measures and has_one_mission else Measure.LONG_RUN


def has_only_availabilities(design: Design) -> bool:
    """Then it has no first failure. What stands as its reliability is its availability."""
    return design.regime is Regime.CONSTANT_AVAILABILITY


def has_pfd(design: Design) -> bool:
    """Whether its mean unavailability is a PFDavg: the average probability of failure on demand, under proof tests."""
    return bool(design.tests)


def is_maintained(design: Design) -> bool:
    """Whether some unit is repaired or tested. Then its first failure and its availability are different figures."""
    return Measure.AVAILABILITY in measures_of(design)
