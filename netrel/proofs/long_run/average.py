"""A design's mean unavailability as an interval, which can be narrowed.

It is an average over a mission; or in the long run, over the common period of any proof tests.
Between two tests the curve is smooth, and a Taylor model of it is integrated:
a polynomial, with the remainder enclosed over the whole panel (Corliss and Rall 1987). The panel
whose integral is the least certain is halved first.
"""

import heapq
import itertools
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from netrel.evaluate import balls
from netrel.evaluate.balls import Chances
from netrel.laws.numbers import ball
from netrel.proofs.long_run import leaves
from netrel.proofs.long_run.courses import Cycle, courses_of
from netrel.reduce.form import Form, Leaf

ORDER = 8  # of the Taylor models; it must be even


class _Panel(NamedTuple):
    certainty: arb  # the negative of its radius, so that a heap gives the widest first
    low: Fraction
    high: Fraction
    area: arb


class Average:
    """It must be made and used at one precision, with series of more than `ORDER` terms."""

    def __init__(self, form: Form, root: int, with_stand_ins: bool, mission: Fraction | None = None) -> None:
        self.form, self.root, self.order = form, root, form.below(root)
        units = form.leaves(root)
        self.courses, edges = courses_of(form, root, mission)
        self.constants = {x: leaves.constant(x.curve, with_stand_ins) for x in units if x not in self.courses}
        self.period = edges[-1]
        self.panels = [self._panel(*ends) for ends in itertools.pairwise(edges)]
        heapq.heapify(self.panels)
        self.value = self._total() if self.courses else self._values({})[root][1]

    def _total(self) -> arb:
        return sum((panel.area for panel in self.panels), arb(0)) / ball(self.period)

    def _values(self, tested: dict[Leaf, Chances]) -> dict[int, Chances]:
        return balls.values(self.form, self.order, self.constants | tested)

    def _coefficients(self, cycles: dict[Leaf, Cycle], ages: dict[Leaf, arb], values: dict[int, Chances]) -> list[arb]:
        tails = {unit: [arb(0)] * ORDER for unit in self.constants}
        tails |= {unit: cycle.taylor(ages[unit], ORDER) for unit, cycle in cycles.items()}
        return [values[self.root][1], *balls.expansions(self.form, self.order, values, tails)[self.root]]

    def _panel(self, low: Fraction, high: Fraction) -> _Panel:
        """The integral between two times that have no test between them."""
        cycles, ages, width = dict[Leaf, Cycle](), dict[Leaf, Fraction](), high - low
        for unit, course in self.courses.items():
            cycles[unit], ages[unit] = course.at(low)
        # The design is at its best when every unit is, and likewise at its worst.
        ends = {unit: cycles[unit].best_and_worst(age, age + width) for unit, age in ages.items()}
        whole = balls.between(*(self._values({unit: pair[side] for unit, pair in ends.items()}) for side in (0, 1)))
        area = whole[self.root][1] * ball(width)
        if all(cycles[unit].is_smooth(age, age + width) for unit, age in ages.items()):
            middles = {unit: age + width / 2 for unit, age in ages.items()}
            at_middle = self._values({unit: cycles[unit].at(age) for unit, age in middles.items()})
            centre = self._coefficients(cycles, {unit: ball(age) for unit, age in middles.items()}, at_middle)
            spans = {unit: ball(age).union(ball(age + width)) for unit, age in ages.items()}
            last = self._coefficients(cycles, spans, whole)[-1]
            # The odd terms cancel about the middle.
            terms = enumerate([*centre[:-1:2], last])
            model = sum((c * ball(width * (width / 2) ** (2 * j) / (2 * j + 1)) for j, c in terms), arb(0))
            area = model if model.rad() < area.rad() else area
        return _Panel(-area.rad(), low, high, area)

    def narrow(self) -> None:
        """Halve the least certain panels: an eighth of them, so that summing them again is a small part of the work."""
        for _ in range(1 + len(self.panels) // 8):
            _, low, high, _ = heapq.heappop(self.panels)
            for ends in ((low, (low + high) / 2), ((low + high) / 2, high)):
                heapq.heappush(self.panels, self._panel(*ends))
        self.value = self._total()
