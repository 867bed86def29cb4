"""Where the positions of a design stand in one reduced form, and how each relates to its kind of unit."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netrel.evaluate.survival import Survival
from netrel.laws.availability import InPieces, Repairable, curve_of
from netrel.laws.curves import Curve
from netrel.laws.lifetimes import ConstantAvailability, Fixed
from netrel.model.core import Length, Pool
from netrel.model.positions import Position
from netrel.numerics.logs import Array
from netrel.reduce.form import Leaf, Power
from netrel.solve.positions import Positions

_STEP = Fraction(1, 2000)  # of a rate, for a central difference of the fourth order


class _Derived(NamedTuple):
    """A leaf that is only a share of its kind's failures, or a repaired length of it."""

    row: int
    own: Curve
    of_kind: Curve
    share: Fraction


def _derived(row: int, leaf: Leaf, position: Position) -> _Derived | None:
    unit = position.block.members[0] if isinstance(position.block, Length) else position.block
    if isinstance(unit, Pool) or not (unit.share or (isinstance(leaf.curve, InPieces) and leaf.curve.length != 1)):
        return None
    whole, share = unit.share or (unit.life, Fraction(1))
    return _Derived(row, leaf.curve, curve_of(whole, unit.maintenance), share)


class Layout:
    """The `live` positions, which are those that can matter, and their nodes."""

    def __init__(self, positions: Positions, survival: Survival) -> None:
        self.survival, nodes = survival, survival.form.nodes
        units = {i: node for i in survival.order if isinstance(node := nodes[i], Leaf)}
        # What fails at a position is its unit; or, on a link that fails by length, the whole length.
        lengths = {node.inputs[0]: i for i in survival.order if isinstance(node := nodes[i], Power)}
        self.leaves, self.parts = list(units), [lengths.get(index, index) for index in units]
        self.leaf_rows = np.array([survival.rows[index] for index in self.leaves], np.intp)
        self.part_rows = np.array([survival.rows[index] for index in self.parts], np.intp)
        numbers = [positions.number(leaf) for leaf in units.values()]
        self.live = np.array(numbers, np.intp)
        found = (_derived(i, leaf, positions.all[at]) for i, (leaf, at) in enumerate(zip(units.values(), numbers)))
        self.derived = [entry for entry in found if entry]

    def towards_kinds(self, log_failures: Array, t: Array, steady_state: bool) -> tuple[Array, Array]:
        """For each leaf, the slope of its failure probability in that of its kind; and the log of its kind's."""
        slopes, of_kind = np.ones_like(log_failures), log_failures.copy()
        for leaf in self.derived:
            of_kind[leaf.row] = _logs(leaf.of_kind, t, steady_state)[1]
            slopes[leaf.row] = _slope(leaf, t, steady_state)
        return slopes, of_kind


def _logs(curve: Curve, t: Array, steady_state: bool) -> Array:
    """log S and log F, in two rows."""
    found = (curve.steady_state if steady_state else curve.logs)(t, *curve.columns([curve]))
    return np.array([np.broadcast_to(values, (1, len(t)))[0] for values in found[:2]])


def _slope(leaf: _Derived, t: Array, steady_state: bool) -> Array | float:
    """d q_own / d q_kind, as the unit's rate of failure changes."""
    whole, share = leaf.of_kind, leaf.share
    if isinstance(whole, ConstantAvailability) and whole.rate is not None:
        return float(share / (whole.p + share * (1 - whole.p)) ** 2)
    if isinstance(whole, Fixed):
        return float(share)

    def change(curve: Curve) -> Array:
        """Of the probability of being down, taken from the smaller tail."""
        assert isinstance(curve, Repairable | InPieces)
        logs = np.array([_logs(curve.with_hazard_times(1 + n * _STEP), t, steady_state) for n in (-2, -1, 1, 2)])
        up, down = np.tensordot([1, -8, 8, -1], np.exp(logs), 1)
        return np.where(logs[0, 1] < math.log(0.5), down, -up)

    ours, theirs = change(leaf.own), change(whole)
    length = leaf.own.length if isinstance(leaf.own, InPieces) else 1
    return np.where(theirs != 0, ours / theirs, float(share * length))  # the limit at time 0
