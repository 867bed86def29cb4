"""What can be asked of a design."""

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
