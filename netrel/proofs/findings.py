"""What a proof establishes about the sign of S_first − S_second."""

from dataclasses import dataclass, field
from fractions import Fraction


class NoProof(Exception):
    """A method has given up. The message says why."""


class EndlessCrossings(NoProof):
    """The crossings cannot all be listed. There are some up to `until`, and in every late enough period."""

    def __init__(self, until: Fraction) -> None:
        super().__init__("late in life the designs cross in every period of their tests, for ever")
        self.until = until


@dataclass
class Signs:
    """The sign along one variable: `start` at first, turning over at each crossing. 0 is equal throughout.

    Crossings and touches are right to 1e-17 of their distance from the nearer end.
    """

    start: int
    method: str
    crossings: list[Fraction] = field(default_factory=list)
    touches: list[Fraction] = field(default_factory=list)


@dataclass
class Dominance:
    """One sign, or zero, whatever the laws. If `strict`, it is not zero while every unit may work or fail."""

    sign: int
    method: str
    strict: bool = True


def is_narrow(low: Fraction, high: Fraction, start: Fraction | int, end: Fraction | float, digits: int = 17) -> bool:
    """Whether an interval is tiny beside its distance from both ends of a range."""
    margin = (high - low) * 10**digits
    return start + margin < low and high + margin < end
