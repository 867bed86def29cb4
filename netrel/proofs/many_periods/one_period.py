"""The sign that some rows of state probabilities give S_a − S_b, throughout the period that starts with them.

At a time within the period, the difference is the row times a column: each state's chance of lasting that long. The
period is cut into panels. On each, that column is a Taylor polynomial, which stays between its Bernstein coefficients.
So a product of two small matrices settles a panel, and the panels serve for every period.
"""

import itertools
from dataclasses import dataclass, field

from flint import arb, arb_mat

from netrel.proofs.lives.stepping import Stepping, identity
from netrel.proofs.many_periods.matrices import norm, ones, picked, sizes, to_bernstein
from netrel.running import check_time

_DEGREE = 11
_SAMPLES = 16  # in each time between tests, at which signs are only looked at


@dataclass
class _Panel:
    """From one cell to another, counted from a test."""

    test: int
    low: int
    high: int
    columns: arb_mat  # the Bernstein coefficients; the first is the value at `low`
    remainder: arb  # a bound on what they leave out
    halves: list["_Panel"] = field(default_factory=list)


class OnePeriod:
    """Rows have an entry for each of the `states` in which a period can start. It has the precision of the stepping."""

    def __init__(self, stepping: Stepping, states: list[int]) -> None:
        self.stepping, self._bernstein = stepping, to_bernstein(_DEGREE).transpose()
        everywhere = range(stepping.size + 1)
        self._after_tests = [picked(identity(stepping.size + 1), states, everywhere)]
        for test in range(len(stepping.chain.tests)):
            self._after_tests.append(stepping.through_test(self._after_tests[-1], test))
        self.matrix = picked(self._after_tests[-1], range(len(states)), states)  # of the whole period
        self._gaps = [late - early for early, late in itertools.pairwise(stepping.edges)]
        self._panels = [self._panel(test, 0, gap) for test, gap in enumerate(self._gaps)]

    def _lasting(self, cells: int) -> arb_mat:
        working = ones(self.stepping.size + 1)
        working[self.stepping.size, 0] = 0
        return self.stepping.flow.before(working, cells)

    def _panel(self, test: int, low: int, high: int) -> _Panel:
        """No later derivative is larger than the largest entry of its column at `low`, since chances add up to 1."""
        terms = [self._lasting(low)]
        for k in range(1, _DEGREE + 2):
            terms.append(self.stepping.generator * terms[-1] * (arb(high - low) / k))
        coefficients = arb_mat([term.entries() for term in terms[:-1]]).transpose()
        return _Panel(test, low, high, self._after_tests[test] * coefficients * self._bernstein, norm(terms[-1]))

    def _halves(self, panel: _Panel) -> list[_Panel]:
        if not panel.halves:
            middle = (panel.low + panel.high) // 2
            panel.halves = [self._panel(panel.test, *ends) for ends in ((panel.low, middle), (middle, panel.high))]
        return panel.halves

    def stay_above(self, rows: arb_mat, margins: list[arb]) -> bool:
        """Whether what each row gives is shown to be above its margin, throughout the period."""
        weights, stack = sizes(rows), list(self._panels)
        while stack:
            check_time()
            panel = stack.pop()
            values = (rows * panel.columns).tolist()
            if not all(own[0] > margin for own, margin in zip(values, margins)):
                return False
            floors = (margin + weight * panel.remainder for margin, weight in zip(margins, weights))
            if not all(value > floor for own, floor in zip(values, floors) for value in own):
                if panel.high - panel.low == 1:
                    return False
                stack += self._halves(panel)
        return True

    def signs_met(self, row: arb_mat) -> set[int]:
        """The signs that a row is shown to give, at some times in the period."""
        samples = {gap: [self._lasting(gap * i // _SAMPLES) for i in range(_SAMPLES)] for gap in set(self._gaps)}
        found = set()
        for after_test, gap in zip(self._after_tests, self._gaps):
            check_time()
            values = (row * after_test * arb_mat([x.entries() for x in samples[gap]]).transpose()).entries()
            found |= {(value > 0) - (value < 0) for value in values}
        return found - {0}
