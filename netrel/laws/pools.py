"""The rule of a pool: members that are spares, share a load, queue for repair, or whose failure may stop the others."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from netrel.laws.maintenance import Maintenance
from netrel.laws.numbers import show
from netrel.laws.sizes import Count


@dataclass(frozen=True)
class PoolRule:
    """The pool works while `k` members do. It has `count` copies of one member; or if that is None, those listed.

    With `standby`, only k run, and the others age at the speed `dormant`. A change-over works with the probability
    `switch`. With j of n left, each ages (n / j)^load times as fast. At most `crews` are repaired at once.

    `coverage` has the probability that the pool rides out the first member down, the second, and so on for as many as
    it can spare; or nothing, if it always does. Under repair, an uncovered failure lasts `recovery` on average.
    """

    k: int
    count: int | Count | None
    standby: bool = False
    switch: Fraction = Fraction(1)
    dormant: Fraction = Fraction(1)
    load: Fraction = Fraction(0)
    crews: int | None = None
    coverage: tuple[Fraction, ...] = ()
    recovery: Fraction | None = None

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
        if self.coverage:
            shown = self.coverage if len(set(self.coverage)) > 1 else self.coverage[:1]
            words.append(f"coverage {' then '.join(map(show, shown))}")
        if self.recovery:
            words.append(f"recovery {show(self.recovery)}")
        return ", ".join(words)

    def covered(self, down: int) -> Fraction:
        """The probability that it rides out the failure that leaves so many members down, if it can spare them."""
        return self.coverage[down - 1] if down <= len(self.coverage) else Fraction(1)

    def all_covered(self, down: int) -> Fraction:
        return math.prod(self.coverage[:down], start=Fraction(1))

    @property
    def has_independent_members(self) -> bool:
        """Whether each fails and is repaired as it would be alone, so that the rule is at most a coverage."""
        return self.switch == self.dormant == 1 and not self.load and not self.crews

    @property
    def is_sure_to_hold(self) -> bool:
        """Whether the pool is up whenever enough members are."""
        return self.switch == 1 and not self.coverage

    def only_counts(self, maintenance: Maintenance | None) -> bool:
        """Whether, for copies of a unit that is repaired so, all that matters is how many are down."""
        is_plain = maintenance is not None and not maintenance.tests and not maintenance.failed_at_start
        return is_plain and isinstance(self.count, int) and self.is_sure_to_hold

    @property
    def has_only_crews(self) -> bool:
        return bool(self.crews) and replace(self, crews=None).is_plain_vote

    @property
    def is_plain_vote(self) -> bool:
        return self.has_independent_members and not self.coverage
