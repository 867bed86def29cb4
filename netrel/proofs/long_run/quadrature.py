"""A PFDavg as an interval of about ten digits, however many tests there are in the mission or the period.

Weekly and yearly tests repeat together only after hundreds of them, which is too many for a Taylor model each. With
constant rates, Gauss's rule is applied to all panels at once, in floats whose roundings are counted. Its own error is
bounded by Cauchy's estimate, from the largest size that the unavailability can have on a disc around each panel.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

import numpy as np
from flint import arb

from netrel.evaluate import balls
from netrel.laws.maintenance import ProofTest
from netrel.laws.numbers import ball
from netrel.numerics.logs import Array
from netrel.proofs.findings import NoProof
from netrel.proofs.long_run import leaves, rounded
from netrel.proofs.long_run.average import Average
from netrel.proofs.long_run.courses import Course, courses_of
from netrel.proofs.long_run.rounded import ROUNDING, Rounded
from netrel.reduce.form import Form, Leaf
from netrel.running import check_time

_NODES, _RADIUS = 15, 3  # an odd number, so that one is the middle; and that of the disc, in half-widths
_CHUNK = 2000  # panels
_SLACK = 1e-11  # for the relative error of a unit's terms, which is below 2e-12
_GONE, _NEGLIGIBLE = 128, 1e-55  # exp(−x) is less than the second, from the first on
_LEAST, _MOST, _ON_THE_DISC = slice(0, _NODES), slice(_NODES, 2 * _NODES), -1  # the rows of every array of chances


def _as_float(x: arb) -> float:
    """Within two roundings of it."""
    if not (x.is_zero() or (x.rel_accuracy_bits() > 60 and 1e-200 < abs(x) < 1e200)):
        raise NoProof("a probability is out of the range of floats")
    return float(x)


def _expm1(x: Array) -> Array:
    """For x from 0 to 128, by sums and products alone, since a library's exp promises no bound on its error."""
    small, found = x / 256, np.zeros_like(x)
    for k in range(16, 0, -1):
        found = (1 + found) * small / k
    for _ in range(8):
        found = found * (found + 2)
    return found


class _Terms:
    """A unit's availability as a sum of exponentials, in floats. Each factor has an entry for each of its cycles."""

    def __init__(self, course: Course) -> None:
        decays = [cycle.decays() for cycle in course.cycles]
        self.rates = [decay.rate for decay in decays[0]]
        self.factors = np.array([[_as_float(decay.factor) for decay in own] for own in decays]).T
        self.found_failed = np.array([_as_float(cycle.found_failed) for cycle in course.cycles])

    def chances(self, tests: Array, ages: Array, widths: Array) -> rounded.Chances:
        """Bounds on S and F at each node of some panels, each after so many tests; and on their sizes over its disc."""
        cycles = np.minimum(tests, len(self.found_failed) - 1)
        up_terms, down_terms = [], [np.broadcast_to(self.found_failed[cycles], ages.shape)]
        spread, cut_off = np.zeros(len(widths)), np.zeros(len(widths))
        for factor, rate in zip(self.factors[:, cycles], (_as_float(ball(rate)) for rate in self.rates)):
            grown = _expm1(np.minimum(rate * ages, _GONE))
            up_terms.append(factor / (1 + grown))
            down_terms.append(factor * grown / (1 + grown))
            # The panels are cut so that no term is over √e times its factor, anywhere on the disc.
            spread += 1.7 * np.abs(factor) * np.minimum(1, rate * widths * _RADIUS / 2)
            cut_off += _NEGLIGIBLE * np.abs(factor)

        def bounds(terms: list[Array]) -> Rounded:
            value, error = np.sum(terms, axis=0), _SLACK * np.abs(terms).sum(axis=0) + cut_off
            most = value + error
            return Rounded(np.vstack([np.maximum(value - error, 0), most, most[_NODES // 2] + spread]), 8)

        return bounds(up_terms), bounds(down_terms)


class _Panels:
    """The time up to `end`, in whole ticks. It is cut at each test, and at ages after it that double.

    The first of those is at most half the shortest mean time of the tested units, so a repair is followed closely.
    """

    def __init__(self, units: Iterable[tuple[Course, _Terms]], end: Fraction) -> None:
        fastest: dict[tuple[ProofTest, bool], Fraction] = defaultdict(Fraction)
        for course, terms in units:
            key = course.test, course.is_from_new
            fastest[key] = max(fastest[key], *terms.rates)
        halvings = {key: int(2 * rate * key[0].every).bit_length() for key, rate in fastest.items()}
        times = [end, *(t for test, _ in fastest for t in (test.first, test.every))]
        self.tick = Fraction(1, math.lcm(*(t.denominator for t in times)) * 2 ** max(halvings.values()))
        if max(times) / self.tick >= 2**61:
            raise NoProof("the times of the tests have too many digits")
        self.end, edges = self._ticks(end), {0}
        for (test, is_from_new), count in halvings.items():
            first, every = self._ticks(test.first), self._ticks(test.every)
            starts = [0 if is_from_new else first - every, *range(first, self.end, every)]
            edges |= {start + age for start in starts for age in (0, *(every >> n for n in range(1, count + 1)))}
        self.edges = np.array([*sorted(t for t in edges if 0 <= t < self.end), self.end], np.int64)

    def _ticks(self, t: Fraction) -> int:
        return int(t / self.tick)

    def tests_and_ages(self, course: Course, starts: Array) -> tuple[Array, Array]:
        """How many tests a unit has had just after each of some times, and its age then."""
        before, ages = np.divmod(starts - self._ticks(course.test.first), self._ticks(course.test.every))
        return before + 1, np.where(course.is_from_new & (before < 0), starts, ages)


def _constant_nodes(
    form: Form, order: list[int], changing: set[int], with_stand_ins: bool
) -> dict[int, rounded.Chances]:
    """The value of each node that has no changing leaf below it."""
    steady: dict[int, None] = {}
    for index in order:
        if index not in changing and steady.keys() >= set(form.nodes[index].inputs):
            steady[index] = None
    nodes = (form.nodes[index] for index in steady)
    units = {unit: leaves.constant(unit.curve, with_stand_ins) for unit in nodes if isinstance(unit, Leaf)}
    found = balls.values(form, list(steady), units)
    return {index: (Rounded(_as_float(s), 2), Rounded(_as_float(f), 2)) for index, (s, f) in found.items()}


def average(form: Form, root: int, with_stand_ins: bool, mission: Fraction | None = None) -> arb:
    """It raises `NoProof` unless the units that change with time have constant rates, and are in whole numbers."""
    courses, (*_, end) = courses_of(form, root, mission)
    if not courses:
        return Average(form, root, with_stand_ins, mission).value
    order = form.below(root)
    units = {
        i: (courses[x], _Terms(courses[x])) for i in order if isinstance(x := form.nodes[i], Leaf) and x in courses
    }
    panels, constants = _Panels(units.values(), end), _constant_nodes(form, order, set(units), with_stand_ins)
    rule = [arb.legendre_p_root(_NODES, k, weight=True) for k in range(_NODES)]
    places, weights = (np.array([[float(x)] for x in own]) for own in zip(*(((1 + x) / 2, w / 2) for x, w in rule)))
    tick, total = _as_float(ball(panels.tick)), arb(0)
    try:
        for first in range(0, len(panels.edges) - 1, _CHUNK):
            edges = panels.edges[first : first + _CHUNK + 1]
            widths, known = np.diff(edges), dict(constants)
            with np.errstate(all="raise"):
                for index, (course, terms) in units.items():
                    check_time()
                    tests, ages = panels.tests_and_ages(course, edges[:-1])
                    known[index] = terms.chances(tests, (ages + places * widths) * tick, widths * tick)
                total += _integral(rounded.values(form, order, known)[root][1], weights, widths)
    except FloatingPointError:
        raise NoProof("a probability is out of the range of floats") from None
    return total / panels.end


def _integral(down: Rounded, weights: Array, widths: Array) -> arb:
    """Taylor coefficient k is at most the size on the disc over radiusᵏ. The rule is exact up to twice its nodes."""
    least, most = (arb(float((down.values[rows] * weights * widths).sum())) for rows in (_LEAST, _MOST))
    left_out = arb(float((down.values[_ON_THE_DISC] * widths).sum())) / _RADIUS ** (2 * _NODES - 1) / (_RADIUS - 1)
    rounding = (arb(0, ROUNDING) * (down.roundings + _NODES * len(widths) + 8)).exp()
    return (least * rounding).union(most * rounding) + arb(0, 1) * left_out * rounding
