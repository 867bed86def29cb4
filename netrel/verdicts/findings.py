"""What a comparison finds. A sign is 1 where the first design is the better, −1 where the second is, and else 0."""

import itertools
import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from netrel.proofs.prover import CONTAINS

SIDES = {1: "first", -1: "second"}
NUMERICAL = "numerical"  # the method of a finding that was seen in floating point, and is not proved
NO_METHOD = "none"  # the method where the designs could not even be evaluated
APART = "enclosures that are apart"  # the method where guaranteed bounds do not overlap


class Order(NamedTuple):
    """What containment or a coupling shows: the design with this sign is never the worse. None shows nothing."""

    sign: int | None
    is_strict: bool = False  # whether the structures also show that the two differ
    method: str = CONTAINS

    @property
    def aside(self) -> str:
        """What can still be said, after a reason why there is no verdict."""
        return f"; the {SIDES[self.sign]} design is never the worse" if self.sign else ""


@dataclass(frozen=True)
class Stretch:
    """The times, or values of q, from one crossing to the next."""

    start: float
    end: float
    leader: str
    largest_gap: float = math.nan  # in reliability; NaN if it was not measured
    at: float = math.nan


@dataclass
class Finding:
    """Which design is the more reliable: for any lifetime distributions, or for those given."""

    verdict: str
    proved: bool
    method: str
    ahead_at_start: str | None = None
    crossings: list[float] = field(default_factory=list)
    unreliability_at_crossings: list[float] = field(default_factory=list)
    stretches: list[Stretch] = field(default_factory=list)
    touches: list[float] = field(default_factory=list)
    witnesses: list[dict[str, float]] | None = None  # where the first design wins, and where the second does
    reason: str | None = None  # why it is not proved
    proved_until: float | None = None  # if it is not: a time up to which the leader and the crossings are, even so
    _starts_level: bool = field(default=False, repr=False, compare=False)  # they seem equal until some proof test


def finding_of(sign: int, crossings: list[float], method: str, reason: str | None = None) -> Finding:
    """The finding that starts with this sign. It is proved unless there is a reason why not."""
    verdict = "crossing" if crossings else SIDES.get(sign, "undecided" if reason else "equal")
    return Finding(verdict, reason is None, method, SIDES.get(sign), crossings, reason=reason)


def with_stretches(finding: Finding, end: float) -> Finding:
    """A finding with who leads from each crossing to the next, and from the last to `end`. Nothing is measured yet."""
    if not finding.ahead_at_start:
        return finding
    leaders = itertools.cycle(sorted(SIDES.values(), key=lambda side: side != finding.ahead_at_start))
    stretches = [
        Stretch(*ends, side) for ends, side in zip(itertools.pairwise([0.0, *finding.crossings, end]), leaders)
    ]
    return replace(finding, stretches=stretches, unreliability_at_crossings=[math.nan] * len(finding.crossings))


def unproved(seen: set[int], method: str, reason: str) -> Finding:
    """What the signs that were seen suggest. Both of them mean a crossing, at a time that is not known."""
    if len(seen) == 2:
        return Finding("crossing", False, method, reason=reason)
    return finding_of(sum(seen), [], method, reason)


def undecided(reason: str, order: Order) -> Finding:
    return Finding("undecided", False, NO_METHOD, reason=reason + order.aside)


@dataclass(frozen=True)
class Margin:
    """`ratio` is the second design's failure probability over the first's. `better` is "first", "second" or None.

    It is `proved` if exact or interval arithmetic has established `better`; where that is None, that they are equal.
    """

    t: float | None
    better: str | None
    ratio: float
    proved: bool
    _logs: tuple[tuple[float, float], ...]  # log S and log F of each design
    _range: tuple[float, float] | None = None  # of the ratio, if it comes from bounds


@dataclass(frozen=True)
class LongRunFinding:
    """Which design is down the less: in the long run, or on average over a mission.

    `ratio` is the second's unavailability over the first's.
    """

    verdict: str
    proved: bool
    ratio: float
    reason: str | None = None  # why it is not proved
