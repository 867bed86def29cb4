"""The rule of a pool: members that affect each other, by waiting as spares, sharing a load, or queueing for repair."""

from dataclasses import dataclass
from fractions import Fraction

from netrel.laws.numbers import show
from netrel.laws.sizes import Count


@dataclass(frozen=True)
class PoolRule:
    """The pool works while `k` members do. It has `count` copies of one member; or if that is None, those listed.

    With `standby`, only k run, and the others age at the speed `dormant`. A change-over works with the chance `switch`.
    With j of n left, each ages (n / j)^load times as fast. At most `crews` are repaired at once.
    """

    k: int
    count: int | Count | None
    standby: bool = False
    switch: Fraction = Fraction(1)
    dormant: Fraction = Fraction(1)
    load: Fraction = Fraction(0)
    crews: int | None = None

    def __str__(self) -> str:
        words = [{0: "cold", 1: "hot"}.get(self.dormant, f"dormant {show(self.dormant)}")] * self.standby  # type: ignore[call-overload]
        words += [f"switch {show(self.switch)}"] * (self.switch < 1) + [f"load {show(self.load)}"] * bool(self.load)
        return ", ".join(words + [f"{self.crews} crew{'s' * (self.crews != 1)}"] * bool(self.crews))

    @property
    def is_plain_vote(self) -> bool:
        """Whether the members are independent after all."""
        return self.switch == self.dormant == 1 and not self.load and not self.crews

    def ageing_speeds(self, working: int, size: int) -> tuple[Fraction | float, Fraction]:
        """How fast the running members age together, and the waiting ones, beside one member on its own."""
        running = min(working, self.k) if self.standby else working
        return running * self.strain(working, size), (working - running) * self.dormant

    def strain(self, working: int, size: int) -> Fraction | float:
        """How fast each running member ages under its share of the load."""
        return Fraction(size, working) ** self.load if working and self.load else Fraction(1)
