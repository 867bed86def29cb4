"""A design written out with a unit for each place, and where those units stand in a reduced form."""

import math
from fractions import Fraction

import numpy as np

from netrel.designs.design import Design, Uptime
from netrel.evaluate.survival import Survival
from netrel.laws.lengths import has_short_piece
from netrel.laws.lifetimes import ConstantAvailability, Fixed, Law
from netrel.laws.repair import Renewed
from netrel.model.blocks import Span, Unit
from netrel.model.common_causes import Part
from netrel.model.positions import Position, write_out
from netrel.numerics.logs import Array
from netrel.reduce.form import Leaf, Power

_STEP = Fraction(1, 10**4)  # of a rate, for a central difference of the fourth order


class Places:
    """The places of a design, and the design whose survival is its reliability or availability in terms of them."""

    def __init__(self, design: Design) -> None:
        block, self.places = write_out(design.expanded)
        self.paths, self.units = [place.path for place in self.places], [place.unit.name for place in self.places]
        self.kinds = {name: i for i, name in enumerate(dict.fromkeys(self.units))}
        self.kind_of = np.array([self.kinds[name] for name in self.units], np.intp)
        in_pieces = any(isinstance(x, Span) and has_short_piece(x.members[0].law, x.length) for x in design.parts)
        is_rewritten = design.causes or design.has_pools or design.has_flags or in_pieces
        # Where each kind stands in one place only, the design is already written out.
        self.is_as_given = len(self.kinds) == len(self.places) and not is_rewritten
        self.written = design.uptime if self.is_as_given else _Unfolded(block, design.name)
        self._layout: Layout | None = None

    def layout(self, survival: Survival) -> "Layout":
        if (known := self._layout) is None or known.survival is not survival:
            known = self._layout = Layout(self, survival)
        return known


class _Unfolded(Uptime):
    """A unit that never fails still has a Birnbaum importance, so it must stay in the form."""

    has_flags = False


class Layout:
    """The `live` places, which are those that can matter, and their nodes in one reduced form."""

    def __init__(self, places: Places, survival: Survival) -> None:
        self.survival, nodes = survival, survival.form.nodes
        # What fails at a place is its unit; or, on a link that fails by length, the whole length.
        whole = {node.inputs[0]: i for i in survival.order if isinstance(node := nodes[i], Power)}
        units = {i: node.unit for i in survival.order if isinstance(node := nodes[i], Leaf)}
        self.leaves, self.parts = list(units), [whole.get(index, index) for index in units]
        position = places.kinds.__getitem__ if places.is_as_given else int
        self.live = np.array([position(unit.name) for unit in units.values()], np.intp)
        self.leaf_rows, self.part_rows = (
            np.array([survival.rows[index] for index in indices], np.intp) for indices in (self.leaves, self.parts)
        )
        # The leaves that are only a share of their kind, or a length of it.
        self.derived: list[tuple[int, Unit, Position]] = [
            (i, unit, place)
            for i, (unit, place) in enumerate(zip(units.values(), (places.places[at] for at in self.live)))
            if isinstance(place.unit, Part) or (isinstance(place.unit.law, Renewed) and unit.law != place.unit.law)
        ]

    def towards_kinds(self, log_failures: Array, t: Array, steady_state: bool) -> tuple[Array, Array]:
        """For each leaf, how fast its chance of failure moves with that of its kind; and the log of its kind's."""
        pace, of_kind = np.ones_like(log_failures), log_failures.copy()
        for i, unit, place in self.derived:
            whole = place.unit.whole if isinstance(place.unit, Part) else place.unit.law
            share = place.unit.share if isinstance(place.unit, Part) else Fraction(1)
            of_kind[i] = _logs(whole, t, steady_state)[1]
            pace[i] = _pace(unit.law, whole, share, t, steady_state)
        return pace, of_kind


def _logs(law: Law, t: Array, steady_state: bool) -> Array:
    """log S and log F, in two rows."""
    found = (law.steady_state if steady_state else law.logs)(t, *law.columns([law]))
    return np.array([np.broadcast_to(values, (1, len(t)))[0] for values in found[:2]])


def _pace(part: Law, whole: Law, share: Fraction, t: Array, steady_state: bool) -> Array | float:
    """d q_part / d q_whole, as the unit's rate of failure changes."""
    if isinstance(whole, ConstantAvailability) and whole.rate is not None:
        return float(share / (whole.p + share * (1 - whole.p)) ** 2)
    if isinstance(whole, Fixed):
        return float(share)

    def change(law: Renewed) -> Array:
        """Of the chance of being down, from the smaller tail."""
        logs = np.array([_logs(law.with_hazard_times(1 + n * _STEP), t, steady_state) for n in (-2, -1, 1, 2)])
        up, down = np.tensordot([1, -8, 8, -1], np.exp(logs), 1)
        return np.where(logs[0, 1] < math.log(0.5), down, -up)

    ours, theirs = change(part), change(whole)  # type: ignore[arg-type]
    return np.where(theirs != 0, ours / theirs, float(share * getattr(part, "length", 1)))
