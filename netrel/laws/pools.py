"""The rule of a pool: members that affect each other, by waiting as spares, sharing a load, or queueing for repair."""

from dataclasses import dataclass
from fractions import Fraction

from netrel.laws.numbers import show
from netrel.laws.sizes import Count


@dataclass(frozen=True)
class PoolRule:
    """The pool works while `k` members do. It has `count` copies of one member; or if that is None, those listed.

    With `standby`, only k run, and the others age at the speed `dormant`. A change-over works with the probability
    `switch`. With j of n left, each ages (n / j)^load times as fast. At most `crews` are repaired at once.
    """

    k: int
    count: int | Count | None
    standby: bool = False
    switch: Fraction = Fraction(1)
    dormant: Fraction = Fraction(1)
    load: Fraction = Fraction(0)
    crews: int | None = None

    def __str__(self) -> str:
        words = []
        if self.standby:
            words.append(
                "cold" if self.dormant == 0 else "hot" if self.dormant == 1 else f"dormant {show(self.dormant)}"
            )
        if self.switch < 1:
            words.append(f"switch {show(self.switch)}")
        if self.load:
            words.append(f"load {show(self.load)}")
        if self.crews:
            words.append("1 crew" if self.crews == 1 else f"{self.crews} crews")
        return ", ".join(words)

    @property
    def is_plain_vote(self) -> bool:
        """Whether the members are independent after all."""
        return self.switch == self.dormant == 1 and not self.load and not self.crews
