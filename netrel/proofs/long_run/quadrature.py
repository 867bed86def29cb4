"""A PFDavg as an interval of about ten digits, however many tests there are in the common period.

Weekly and yearly tests repeat together only after hundreds of them, which is too many for a Taylor model each. With
constant rates, Gauss's rule is applied to all panels at once, in floats whose roundings are counted. Its own error is
bounded by Cauchy's estimate, from the largest size that the unavailability can have on a disc around each panel.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb

from netrel.evaluate import balls
from netrel.laws.availability import ProofTested
from netrel.laws.lifetimes import constant_rate
from netrel.laws.maintenance import ProofTest, instants_of
from netrel.laws.numbers import ball
from netrel.numerics.logs import Array
from netrel.proofs.findings import NoProof
from netrel.proofs.long_run import leaves, rounded
from netrel.proofs.long_run.average import Average
from netrel.proofs.long_run.leaves import Cycle
from netrel.proofs.long_run.rounded import ROUNDING, Rounded
from netrel.reduce.form import Form, Leaf

_NODES, _RADIUS = 15, 3  # an odd number, so that one is the middle; and that of the disc, in half-widths
_CHUNK = 2000  # panels
_SLACK = 1e-11  # for the relative error of a unit's terms, which is below 2e-12
_GONE, _NEGLIGIBLE = 128, 1e-55  # exp(−x) is less than the second, from the first on
_LEAST, _MOST, _ON_THE_DISC = slice(0, _NODES), slice(_NODES, 2 * _NODES), -1  # the rows of every array of chances


class _Decay(NamedTuple):
    """One term of a unit's availability: factor × exp(−rate × age)."""

    factor: arb
    rate: Fraction


def _decays(cycle: Cycle) -> list[_Decay]:
    if not (fail := constant_rate(cycle.life)):
        raise NoProof(f"{cycle.life} has no constant rate")
    if not cycle.rates:
        return [_Decay(arb(1), fail)]
    if (mend := cycle.rates[1]) == fail:
        raise NoProof("a unit is repaired as fast as it fails")
    repaired = cycle.found_failed * ball(mend / (mend - fail))
    return [_Decay(1 - cycle.found_failed + repaired, fail), _Decay(-repaired, mend)]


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


def _unit_chances(cycle: Cycle, ages: Array, widths: Array) -> rounded.Chances:
    """Bounds on S and F at each node of each panel, and on their sizes over its disc."""
    up_terms, down_terms = [], [np.full(ages.shape, _as_float(cycle.found_failed))]
    spread, cut_off = np.zeros(len(widths)), 0.0
    for decay in _decays(cycle):
        factor, rate = _as_float(decay.factor), _as_float(ball(decay.rate))
        grown = _expm1(np.minimum(rate * ages, _GONE))
        up_terms.append(factor / (1 + grown))
        down_terms.append(factor * grown / (1 + grown))
        # The panels are cut so that no term is over √e times its factor, anywhere on the disc.
        spread += 1.7 * abs(factor) * np.minimum(1, rate * widths * _RADIUS / 2)
        cut_off += _NEGLIGIBLE * abs(factor)

    def bounds(terms: list[Array]) -> Rounded:
        value, error = np.sum(terms, axis=0), _SLACK * np.abs(terms).sum(axis=0) + cut_off
        most = value + error
        return Rounded(np.vstack([np.maximum(value - error, 0), most, most[_NODES // 2] + spread]), 8)

    return bounds(up_terms), bounds(down_terms)


class _Panels:
    """The common period, in whole ticks. It is cut at each test, and at ages after it that double.

    The first of those is at most half the shortest mean time of the tested units, so a repair is followed closely.
    """

    def __init__(self, cycles: list[Cycle]) -> None:
        fastest: dict[ProofTest, Fraction] = {}
        for cycle in cycles:
            fastest[cycle.test] = max(fastest.get(cycle.test, Fraction(0)), *(x.rate for x in _decays(cycle)))
        halvings = {test: int(2 * rate * test.every).bit_length() for test, rate in fastest.items()}
        denominators = (x.denominator for test in fastest for x in (test.first, test.every))
        self.tick = Fraction(1, math.lcm(*denominators) * 2 ** max(halvings.values()))
        self.period, edges = self._ticks(instants_of(fastest)[-1]), {0}
        if self.period >= 2**62:
            raise NoProof("the times of the tests have too many digits")
        for test, count in halvings.items():
            first, every = self._ticks(test.first), self._ticks(test.every)
            ages = [every >> n for n in range(count + 1)]
            edges |= {(t + age) % self.period for t in range(first, first + self.period, every) for age in ages}
        self.edges = np.array([*sorted(edges), self.period], np.int64)

    def _ticks(self, t: Fraction) -> int:
        return int(t / self.tick)

    def ages(self, test: ProofTest, starts: Array) -> Array:
        return (starts - self._ticks(test.first)) % self._ticks(test.every)


def _constant_nodes(form: Form, order: list[int], with_stand_ins: bool) -> dict[int, rounded.Chances]:
    """The long run of each node that has no tested unit below it."""
    steady: dict[int, None] = {}
    for index in order:
        node = form.nodes[index]
        if not (isinstance(node, Leaf) and isinstance(node.curve, ProofTested)) and steady.keys() >= set(node.inputs):
            steady[index] = None
    nodes = (form.nodes[index] for index in steady)
    units = {unit: leaves.constant(unit.curve, with_stand_ins) for unit in nodes if isinstance(unit, Leaf)}
    found = balls.values(form, list(steady), units)
    return {index: (Rounded(_as_float(s), 2), Rounded(_as_float(f), 2)) for index, (s, f) in found.items()}


def average(form: Form, root: int, with_stand_ins: bool) -> arb:
    """It raises `NoProof` unless the tested units have constant rates, and are in whole numbers."""
    order = form.below(root)
    nodes = ((index, form.nodes[index]) for index in order)
    cycles = {i: Cycle(x.curve) for i, x in nodes if isinstance(x, Leaf) and isinstance(x.curve, ProofTested)}
    if not cycles:
        return Average(form, root, with_stand_ins).value
    panels, constants = _Panels(list(cycles.values())), _constant_nodes(form, order, with_stand_ins)
    rule = [arb.legendre_p_root(_NODES, k, weight=True) for k in range(_NODES)]
    places, weights = (np.array([[float(x)] for x in own]) for own in zip(*(((1 + x) / 2, w / 2) for x, w in rule)))
    tick, total = _as_float(ball(panels.tick)), arb(0)
    try:
        for first in range(0, len(panels.edges) - 1, _CHUNK):
            edges = panels.edges[first : first + _CHUNK + 1]
            widths, known = np.diff(edges), dict(constants)
            with np.errstate(all="raise"):
                for index, cycle in cycles.items():
                    ages = (panels.ages(cycle.test, edges[:-1]) + places * widths) * tick
                    known[index] = _unit_chances(cycle, ages, widths * tick)
                total += _integral(rounded.values(form, order, known)[root][1], weights, widths)
    except FloatingPointError:
        raise NoProof("a probability is out of the range of floats") from None
    return total / panels.period


def _integral(down: Rounded, weights: Array, widths: Array) -> arb:
    """Taylor coefficient k is at most the size on the disc over radiusᵏ. The rule is exact up to twice its nodes."""
    least, most = (arb(float((down.values[rows] * weights * widths).sum())) for rows in (_LEAST, _MOST))
    left_out = arb(float((down.values[_ON_THE_DISC] * widths).sum())) / _RADIUS ** (2 * _NODES - 1) / (_RADIUS - 1)
    rounding = (arb(0, ROUNDING) * (down.roundings + _NODES * len(widths) + 8)).exp()
    return (least * rounding).union(most * rounding) + arb(0, 1) * left_out * rounding
