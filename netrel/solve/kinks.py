"""Where a design's availability is not smooth, or changes quickly: the first edges of a quadrature over time."""

import math
from fractions import Fraction

import numpy as np

from netrel.errors import USE_SIMULATION, LimitError
from netrel.evaluate.survival import Survival
from netrel.laws.availability import AlternatingRenewal, InPieces
from netrel.laws.curves import Curve
from netrel.laws.maintenance import instants_of
from netrel.laws.replacement import Replaced
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.numerics.periodic import Schedule

MAX_INSTANTS = 100_000  # tests and replacements, that are each an edge
_FINEST = 1e-3  # of its time; the quadrature itself finds what is narrower than this, next to a corner
_ALL_FAILED = 45.0  # a cumulative hazard


def repair_corners(design: Design) -> set[Fraction]:
    """How long after a test the repairs that it began may all end at once, as fixed ones do, or start to end."""
    laws = {unit.maintenance.repair for unit in design.by_renewal if unit.maintenance.tests and unit.maintenance.repair}
    return {Fraction(corner) for law in laws for corner in law.corners if 0 < corner < math.inf}


def late_period(design: Design) -> Schedule | None:
    """The instants of the tests' common period at which the availability may jump."""
    if not (instants := instants_of(design.tests)):
        return None
    ends = {(instant + corner) % instants[-1] for corner in repair_corners(design) for instant in instants}
    return Schedule(np.unique(np.array(sorted({*instants, *ends} - {0}), float)))


def _instants(first: float, every: float, until: float) -> Array:
    if until > MAX_INSTANTS * every:
        raise LimitError(f"a figure spans more than {MAX_INSTANTS:,} tests or replacements", USE_SIMULATION)
    return first + every * np.arange(max(math.ceil((until - first) / every), 0))


def _thinned(all_edges: list[Array]) -> list[float]:
    """Of the panels of several renewal equations, enough edges that no gap is much wider than a panel in it."""
    panels = sorted((low, high - low) for own in all_edges for low, high in zip(own.tolist(), own[1:].tolist()))
    found, reach = [0.0], math.inf
    for low, width in panels:
        if width > _FINEST * low and low > min(reach, found[-1] + 2 * width):
            found.append(low)
            reach = math.inf
        reach = min(reach, low + width) if width > _FINEST * low else reach
    return found


def _units(curves: list[Curve]) -> list[Curve]:
    """With a unit that is in pieces as those."""
    return [piece for x in curves for piece in ([part for part, _ in x.pieces] if isinstance(x, InPieces) else [x])]


def kinks(design: Design, survival: Survival, until: float) -> Array:
    """All that are known before a time: tests, the ends of their repairs, replacements, and the units' own."""
    lives = {unit.life for unit in design.timed}
    edges = [np.array([float(corner) for life in lives for corner in life.corners if corner < until])]
    ages = np.array([0, *repair_corners(design)], float)
    edges += [(_instants(float(x.first), float(x.every), until)[:, None] + ages).ravel() for x in design.tests]
    for life in (life for life in lives if isinstance(life, Replaced)):
        forgotten = float(life.time_at(np.array([-_ALL_FAILED]))[0])  # after a failure, replacements keep no time
        edges.append(_instants(float(life.age), float(life.age), min(until, forgotten)))
    curves = _units([leaf.curve for leaf, _ in survival.leaves()])
    edges.append(np.array(_thinned([x.renewal.edges(until) for x in curves if isinstance(x, AlternatingRenewal)])))
    found = np.concatenate(edges)
    return found[found < until]
