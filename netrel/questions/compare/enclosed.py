"""Comparing designs of which one has a graph that is too wide to solve: by containment, or by bounds that are apart."""

import math
from collections import Counter
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from netrel import budget
from netrel.designs import availability
from netrel.designs.bounds import failure_bounds
from netrel.designs.cases import Bounds, Cases
from netrel.designs.design import Design
from netrel.designs.quantiles import round_times
from netrel.laws.lifetimes import Fixed, Law
from netrel.laws.repair import Renewed
from netrel.model.blocks import Mesh
from netrel.proofs.coupling import containment
from netrel.proofs.prover import CONTAINS, IDENTICAL
from netrel.questions.compare.dependent import by_their_laws
from netrel.questions.compare.findings import Finding, finding_of
from netrel.questions.compare.kinds import Kinds
from netrel.questions.compare.stretches import SIDES
from netrel.reduce.bdd import WORKING
from netrel.reduce.form import Gate, Leaf, Power, Wide
from netrel.reduce.module_bdds import uses

APART = "enclosures that are apart"
_NEITHER = "a graph is too wide to solve, and neither design is shown to contain the other"
_NOWHERE = "they cross, but no bounds show where"
_SECONDS_TO_PART = 10  # spent on bounds finer than the tolerance


class Findings(NamedTuple):
    any_lifetime: Finding
    given_lifetimes: Finding | None
    by_structure: int | None  # the sign that the given designs have wherever each of their units may be up or down


def _parts_that_matter(design: Design) -> Fraction | None:
    """How many units can matter, if that is plain: in two-way graphs of independent units, all that are kept."""
    form, root = design.logic
    amounts: Any = Counter({root: 1})
    if any(isinstance(part, Mesh) and part.graph.is_directed() for part in design.parts):
        return None
    for index in reversed(form.below(root)):
        if index <= WORKING or not isinstance(node := form.nodes[index], Gate | Leaf | Power | Wide):
            return None
        for inner, copies in uses(node):
            amounts[inner] += amounts[index] * (node.length if isinstance(node, Power) else copies)
    return sum((n for index, n in amounts.items() if isinstance(form.nodes[index], Leaf)), Fraction(0))


def _differ(first: Design, second: Design) -> bool:
    """Whether some unit matters in one design and has no partner in the other."""
    counts = {_parts_that_matter(first), _parts_that_matter(second)}
    return None not in counts and len(counts) == 2


def _may_work_or_fail(law: Law) -> bool:
    """At every time after the start."""
    life = law.life if isinstance(law, Renewed) else law
    return isinstance(life, Fixed) or (life.in_balls and life.support == (0, math.inf))


def leads_by_bounds(first: Design, second: Design, times: list[float]) -> list[int]:
    """At each time: 1 or −1 if the first or second design surely fails less, and 0 if their bounds overlap."""

    def leads(tolerance: float | None) -> list[int]:
        with budget.share(0.5):
            low_a, high_a = failure_bounds(first, np.array(times), tolerance)
        low_b, high_b = failure_bounds(second, np.array(times), tolerance)
        return ((high_a < low_b).astype(int) - (high_b < low_a)).tolist()

    if availability.obstacle(first) or availability.obstacle(second):
        return [0] * len(times)
    with budget.share(0.6):
        if any(found := leads(None)):
            return found
    with budget.share(min(0.5, _SECONDS_TO_PART / max(budget.seconds_left(), 1))):
        return leads(1e-9)


def _leads_over_life(first: Design, second: Design) -> set[int]:
    """The signs that rough bounds show, from long before any unit's usual life to long after."""
    lives = [law.midlife() for law in {unit.law for design in (first, second) for unit in design.timed[:50]}]
    lives = [life for life in lives if 1e-280 < life < 1e280] or [1.0]
    t = np.geomspace(min(lives) * 1e-9, max(lives) * 100, 120)

    def rough(design: Design) -> Bounds:
        if design.enclosure:
            return design.enclosure.rough(min(lives) * 1e-3).bounds(t, False)
        return Cases(design.survival, design.survival).bounds(t, False)

    def is_ahead(one: Bounds, other: Bounds) -> bool:
        """Only where the other's tail is large enough for every kind of law to be sure of it."""
        fails_less = (one.fails_high < other.fails_low - 1e-6) & (other.fails_low > -60)
        lasts_longer = (other.works_high < one.works_low - 1e-6) & (one.works_low > -60)
        return bool((fails_less | lasts_longer).any())

    ours, theirs = rough(first), rough(second)
    return {sign for sign, pair in ((1, (ours, theirs)), (-1, (theirs, ours))) if is_ahead(*pair)}


def _by_containment(sign: int | None, is_strict: bool, seen: set[int]) -> Finding | None:
    if sign == 0:
        return finding_of(0, [], IDENTICAL)
    return finding_of(sign, [], CONTAINS) if sign and -sign not in seen and (is_strict or sign in seen) else None


def findings(kinds: Kinds, times: list[float | None]) -> Findings:
    """For any lifetime law, and for those given."""
    first, second = designs = kinds.given
    laws = [unit.law for design in designs for unit in design.units]
    renewed, unknown = first.renewed or second.renewed, bool(first.unknown or second.unknown)
    one, other = kinds.topologies()
    any_sign = containment(one.logic, other.logic, kinds.of_topology)
    any_strict = bool(any_sign) and _differ(one, other)
    sign = any_sign if unknown else by_their_laws(first, second)
    by_structure = sign if not sign or _differ(first, second) else None
    is_strict = any_strict if unknown else bool(by_structure) and all(map(_may_work_or_fail, laws))
    seen: set[int] = set()
    if sign != 0 and not is_strict and first.evaluable and second.evaluable:
        at = [t or 0.0 for t in times] or round_times([first, second]) or [0.0]
        seen = set(leads_by_bounds(first, second, at)) - {0}
        if not sign and not renewed and first.axis == second.axis == "time":
            seen |= _leads_over_life(first, second)
    # What is seen speaks of the topologies only if the given designs are those, with some laws.
    are_topologies = not renewed and not any(design.causes for design in designs)
    general = _by_containment(any_sign, any_strict, seen if are_topologies else set())
    if general is None and len(seen) == 2 and are_topologies:
        general = Finding("crossing", False, APART, reason=_NOWHERE)
    general = general or finding_of(0, [], "numerical", _NEITHER)
    if unknown:
        return Findings(general, None, None)
    # Under repair the bounds are on the unavailability. Crews can change that, and leave the first failure as it is.
    shows_life = not renewed or not (first.has_pools or second.has_pools)
    if given := _by_containment(sign, is_strict, seen if shows_life else set()):
        return Findings(general, given, by_structure)
    never_worse = f"; the {SIDES[sign]} design is never the worse" if sign else ""
    if renewed:
        given = Finding("undecided", False, "none", reason=f"its graph is too wide for a Markov chain{never_worse}")
    elif len(seen) == 2:
        given = Finding("crossing", False, APART, reason=_NOWHERE)
    elif seen and first.axis == second.axis == "fixed":
        given = finding_of(sum(seen), [], APART)
    else:
        given = finding_of(sum(seen), [], APART, f"their bounds overlap{never_worse}" if sign else _NEITHER)
    return Findings(general, given, by_structure)
