"""The instants of several schedules of proof tests, taken together."""

import bisect
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

from netrel.laws.maintenance import ProofTest


class Calendar:
    """Weekly and monthly tests repeat together only after hundreds of instants, so those of one interval are sorted."""

    def __init__(self, tests: Iterable[ProofTest]) -> None:
        phases = defaultdict(set)
        for test in tests:
            phases[test.every].add(test.first % test.every)
        self._phases = {every: sorted(own) for every, own in phases.items()}

    def near(self, t: Fraction, low: Fraction, high: Fraction | float) -> Fraction | None:
        """Of the instants strictly between two times, the nearest to t; None if there is none.

        t must not be negative, nor outside those two.
        """
        found = []
        for every, phases in self._phases.items():
            periods, phase = divmod(t, every)
            next_one = bisect.bisect_right(phases, phase)
            for position in (next_one - 2, next_one - 1, next_one):  # the one before t is two back, if t is one itself
                more, index = divmod(position, len(phases))
                found.append((periods + more) * every + phases[index])
        return min((x for x in found if x > 0 and low < x < high), key=lambda x: abs(x - t), default=None)
