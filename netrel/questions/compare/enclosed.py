"""Comparing designs of which one has a graph that is too wide to solve: by containment, or by bounds that are apart."""

from collections import Counter

import numpy as np

from netrel.designs.bounds import failure_bounds
from netrel.designs.design import Design
from netrel.designs.quantiles import round_times
from netrel.laws.lifetimes import ANY
from netrel.limits import tolerance
from netrel.model.blocks import Mesh, Unit
from netrel.proofs.coupling import containment
from netrel.proofs.prover import IDENTICAL
from netrel.questions.compare.findings import Finding, finding_of
from netrel.reduce.decisions import WORKING
from netrel.reduce.entangled import uses
from netrel.reduce.form import Gate, Leaf, Power, Wide
from netrel.running import enclosure_seconds

_CONTAINS = "one design's structure contains the other's"


def _parts_that_matter(design: Design) -> int | None:
    """How many units can matter, if that is plain: in two-way graphs of independent units, all that are kept."""
    form, root = design.logic
    times = Counter({root: 1})
    if any(isinstance(part, Mesh) and part.graph.is_directed() for part in design.parts):
        return None
    for index in reversed(form.below(root)):
        if index <= WORKING or not isinstance(node := form.nodes[index], Gate | Leaf | Power | Wide):
            return None
        for inner, copies in uses(node):
            times[inner] += times[index] * copies
    return sum(n for index, n in times.items() if isinstance(form.nodes[index], Leaf))


def leads_by_bounds(first: Design, second: Design, times: list[float]) -> list[int]:
    """At each time: 1 or −1 if the first or second design surely fails less, and 0 if their bounds overlap."""
    t = np.array(times)
    (low_a, high_a), (low_b, high_b) = (failure_bounds(design, t) for design in (first, second))
    if not ((high_a < low_b) | (high_b < low_a)).any():
        with tolerance(1e-9, min(enclosure_seconds.get(), 10)):
            (low_a, high_a), (low_b, high_b) = (failure_bounds(design, t) for design in (first, second))
    return ((high_a < low_b).astype(int) - (high_b < low_a)).tolist()


def findings(first: Design, second: Design, times: list[float | None]) -> tuple[Finding, Finding | None]:
    """For any lifetime law, and for those given."""
    sign = containment(first.logic, second.logic, lambda unit: Unit(unit.name, unit.law))
    timed = first.axis != "fixed" or second.axis != "fixed"
    if sign == 0:
        return finding_of(0, [], IDENTICAL), None if first.unknown else finding_of(0, [], IDENTICAL)
    counts = {_parts_that_matter(design) for design in (first, second)}
    strict = sign and None not in counts and len(counts) == 2
    seen = set()
    if not strict:
        seen = set(leads_by_bounds(first, second, [t or 0.0 for t in times] or round_times([first, second]))) - {0}
    reason = "a graph is too wide to solve, and neither design is shown to contain the other"
    if sign and (strict or sign in seen):
        always = all(
            unit.law.support == ANY.support or unit.law.support == (0, np.inf)
            for d in (first, second)
            for unit in d.units
        )
        general = finding_of(sign, [], _CONTAINS)
        given = (
            general
            if always or sign in seen
            else finding_of(sign, [], "numerical", "a unit may never age while it matters")
        )
    else:
        general = finding_of(0, [], "numerical", reason)
        if len(seen) == 2:
            given = Finding(
                "crossing", False, "enclosures that are apart", reason="they cross, but no bounds show where"
            )
        else:
            given = finding_of(sum(seen), [], "enclosures that are apart", reason if timed or not seen else None)
    return general, None if first.unknown or second.unknown else given
