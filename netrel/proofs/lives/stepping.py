"""A small Markov chain in interval arithmetic, at any precision, with or without proof tests.

Time is cut into cells, in each of which a move is unlikely. The matrix of one cell comes from uniformization (Jensen
1953), and is squared again and again to reach any later cell. With tests, one period is a matrix too, and is squared
alike. No step subtracts, so a rare failure keeps its digits. Inside a cell, the survival is its Taylor polynomial, with
Lagrange's remainder. No eigenvalue is needed, so repeated and complex ones are nothing special.

Each matrix has a last row and column for the failed state.
"""

import bisect
import math
from fractions import Fraction
from typing import NamedTuple

import networkx as nx
from flint import arb, arb_mat, arb_poly

from netrel.evaluate.balls import Chances
from netrel.laws.numbers import ball, fraction, highest
from netrel.markov.exact_chain import ExactChain
from netrel.proofs.lives.base import MOST_ORDER, Onset
from netrel.proofs.lives.calendar import Calendar
from netrel.running import check_time

MOST_PRODUCT = 5e9  # states³ × bits, for one product of matrices, which no deadline can interrupt
_CELLS_SPANNED = 2  # a Taylor polynomial is used over so many cells


class Ladder:
    """A matrix, and its powers 2, 4, 8, …, each found when it is first needed."""

    def __init__(self, matrix: arb_mat) -> None:
        self.rungs = [matrix]

    def __getitem__(self, level: int) -> arb_mat:
        while len(self.rungs) <= level:
            check_time()
            self.rungs.append(self.rungs[-1] * self.rungs[-1])
        return self.rungs[level]

    def after(self, rows: arb_mat, steps: int) -> arb_mat:
        for level in range(steps.bit_length()):
            if steps >> level & 1:
                check_time()
                rows = rows * self[level]
        return rows

    def before(self, columns: arb_mat, steps: int) -> arb_mat:
        for level in range(steps.bit_length()):
            if steps >> level & 1:
                check_time()
                columns = self[level] * columns
        return columns


class _Cell(NamedTuple):
    """The chain from the start of one cell. `failing` is what F gains, as a polynomial in the number of cells since."""

    row: arb_mat
    works: arb
    fails: arb
    failing: arb_poly


def identity(size: int) -> arb_mat:
    return arb_mat(size, size, 1)


def column(matrix: arb_mat, j: int) -> list[arb]:
    return [matrix[i, j] for i in range(matrix.nrows())]


def cell_length(chain: ExactChain) -> Fraction:
    """A time in which no state is left with a probability above 1/4, and of which each test's is a multiple."""
    instants = [instant for instant, _ in chain.tests] or [Fraction(1)]
    common = Fraction(math.gcd(*(x.numerator for x in instants)), math.lcm(*(x.denominator for x in instants)))
    moves = 4 * common * chain.fastest
    halvings = moves.numerator.bit_length() - moves.denominator.bit_length() + 1
    return common / Fraction(2) ** (max(halvings, 0) if chain.tests else halvings)


class Stepping:
    """It must be made and used at one precision, `bits`."""

    def __init__(self, chain: ExactChain, bits: int, finer: int = 1) -> None:
        """Its cells may be so many times `finer` than they need to be."""
        self.chain, self.size, self.cell = chain, chain.size, cell_length(chain) / finer
        self.generator = self._generator()
        # In cells, the generator's norm is at most 1/2. So over two cells, term k of a series is below 1 / k!.
        self.terms = next(k for k in range(chain.order + MOST_ORDER, 10**6) if math.lgamma(k) > bits * math.log(2))
        self.flow = Ladder(self._one_cell(bits))
        self.densities = self._densities()
        self.steepest = highest(column(self.generator, self.size))
        self.start = arb_mat([[*map(arb, chain.start), arb(chain.lost)]])
        self.edges = [0, *(int(instant / self.cell) for instant, _ in chain.tests)]  # of the tests, in cells
        self.calendar = Calendar(chain.schedules)
        self._gaps: dict[int, arb_mat] = {}
        self._periods: Ladder | None = None
        self._after_tests: dict[int, list[arb_mat]] = {}
        self._cells: dict[int, _Cell] = {}

    def _generator(self) -> arb_mat:
        chain, cell = self.chain, ball(self.cell)
        matrix = arb_mat(self.size + 1, self.size + 1)
        for i, moves in enumerate(chain.moves):
            for j, rate in (*moves.items(), (self.size, chain.exits[i]), (i, -chain.totals[i])):
                matrix[i, j] = cell * rate
        return matrix

    def _one_cell(self, bits: int) -> arb_mat:
        """exp(G) = exp(−1/4) Σ (G + I/4)^k / k!, summed in blocks by Paterson and Stockmeyer's method."""
        size = self.size + 1
        width = next(w for w in range(2, 10**3) if math.lgamma(w * w + 1) + w * w * math.log(4) > bits * math.log(2))
        powers = [identity(size), self.generator + identity(size) * arb(0.25)]
        while len(powers) <= width:
            check_time()
            powers.append(powers[-1] * powers[1])
        total = arb_mat(size, size)
        for first in reversed(range(0, width * width, width)):
            check_time()
            total *= powers[width]
            for k in range(width):
                total += powers[k] * (1 / arb.fac_ui(first + k))
        # The terms that are left out add only to the entries that some path leads to.
        left_out = (2 * arb(0.25) ** (width * width) / arb.fac_ui(width * width)).union(0)
        graph = nx.DiGraph((i, j) for i, moves in enumerate(self.chain.moves) for j in (i, *moves))
        for i in graph:
            can_fail = self.chain.distances[i] < math.inf
            for j in (i, *nx.descendants(graph, i), *([self.size] if can_fail else [])):
                total[i, j] += left_out
        total *= arb(-0.25).exp()
        total[self.size, self.size] = 1
        return total

    def _densities(self) -> arb_mat:
        """Column k has, for each state, the coefficient of x^k in the probability of failing within x cells."""
        term = arb_mat([[rate] for rate in column(self.generator, self.size)])
        columns = [[arb(0)] * (self.size + 1)]
        for k in range(1, self.terms):
            columns.append(term.entries())
            term = self.generator * term * (1 / arb(k + 1))
        return arb_mat(columns).transpose()

    def through_test(self, rows: arb_mat, test: int) -> arb_mat:
        """From just after one test to just after the next, which is this one of its period."""
        gap = self.edges[test + 1] - self.edges[test]
        if gap not in self._gaps:
            self._gaps[gap] = self.flow.after(identity(self.size + 1), gap)
        before, after = (rows * self._gaps[gap]).tolist(), arb_mat(rows.nrows(), self.size + 1)
        for i, row in enumerate(before):
            for chance, target in zip(row, (*self.chain.tests[test][1], self.size)):
                after[i, target] += chance
        return after

    @property
    def steps(self) -> Ladder:
        """The matrix that repeats for ever: that of a period, or without tests that of a cell."""
        if self.chain.tests and self._periods is None:
            matrix = identity(self.size + 1)
            for test in range(len(self.chain.tests)):
                check_time()
                matrix = self.through_test(matrix, test)
            self._periods = Ladder(matrix)
        return self._periods or self.flow

    def _last_test(self, cell: int) -> tuple[int, int]:
        """The number of whole periods before a cell, and of further tests."""
        periods, phase = divmod(cell, self.edges[-1])
        return periods, bisect.bisect_right(self.edges, phase) - 1

    def _row(self, cell: int) -> arb_mat:
        if not self.chain.tests:
            return self.flow.after(self.start, cell)
        periods, tests = self._last_test(cell)
        if periods not in self._after_tests:
            self._after_tests[periods] = [self.steps.after(self.start, periods) if periods else self.start]
        rows = self._after_tests[periods]
        while len(rows) <= tests:
            rows.append(self.through_test(rows[-1], len(rows) - 1))
        return self.flow.after(rows[tests], cell % self.edges[-1] - self.edges[tests])

    def _at(self, cell: int) -> _Cell:
        if cell not in self._cells:
            row = self._row(cell)
            *working, failed = row.entries()
            self._cells[cell] = _Cell(row, sum(working, arb(0)), failed, arb_poly((row * self.densities).entries()))
        return self._cells[cell]

    def _remainder(self, cell: _Cell, x: arb, order: int) -> arb:
        """What a derivative of the polynomial leaves out. Each derivative of F is at most half the one before."""
        left = self.terms - order
        greatest = cell.works * self.steepest / 2 ** (self.terms - 1)
        return arb(0, 1) * greatest * abs(x).upper() ** left / arb.fac_ui(left)

    def chances(self, t: Fraction) -> Chances:
        index, part = divmod(t / self.cell, 1)
        cell, x = self._at(index), ball(part)
        gained = cell.failing(x) + self._remainder(cell, x, 0)
        return cell.works - gained, cell.fails + gained

    def taylor(self, t: arb, length: int) -> list[arb]:
        middle, radius = fraction(t), fraction(t.rad())
        # Rounding may have taken the ball past a test at either end.
        low = self.calendar.near(middle, middle - radius, middle) or max(middle - radius, Fraction(0))
        high = self.calendar.near(middle, middle, middle + radius) or middle + radius
        low, high = low / self.cell, high / self.cell
        first = int(low)
        if high - first <= _CELLS_SPANNED:
            found = self._taylor_nearby(self._at(first), ball(low - first).union(ball(high - first)), length)
        else:
            found = self._taylor_over(self._at(first), math.ceil(high - first), length)
        return [value / arb.fac_ui(j) / ball(self.cell) ** j for j, value in enumerate(found, 1)]

    def _taylor_nearby(self, cell: _Cell, x: arb, length: int) -> list[arb]:
        """The derivatives of F, in cells, from the cell's polynomial."""
        found, polynomial = [], cell.failing
        for order in range(1, length + 1):
            polynomial = polynomial.derivative()
            found.append(polynomial(x) + self._remainder(cell, x, order))
        return found

    def _taylor_over(self, cell: _Cell, cells: int, length: int) -> list[arb]:
        """The same over many cells. Derivative j is the row times G^j, times each state's chance to have failed since.

        Once the fast transients have died, that row is small, so a stiff chain does not need short steps.
        """
        most = column(self.flow[(cells - 1).bit_length()], self.size)[:-1]
        failed_since = arb_mat([*([chance.union(0)] for chance in most), [1]])
        found, row = [], cell.row
        for _ in range(length):
            row = row * self.generator
            found.append((row * failed_since)[0, 0])
        return found

    def onset(self, until: Fraction) -> Onset | None:
        if until > self.cell:
            return None
        cell, order, x = self._at(0), self.chain.order, ball(until / self.cell).union(0)
        factor = cell.failing.right_shift(order)(x) + self._remainder(cell, x, order)
        return Onset(factor / ball(self.cell) ** order, order)

    def row_at(self, cell: int) -> arb_mat:
        """The probability of each state at the start of a cell."""
        return self._at(cell).row
