"""The order of designs with a history, where a polynomial's sign says nothing.

Drive the units of two designs by the same chance events. If one design is then up whenever the other is, it fails no
sooner and is down no more. With the same units, that is containment, and holds for any laws. With spares, a standby
whose switch works is never worse than the same members in parallel, since a waiting spare has aged no more than a
running one. `proofs.better_units` says when a unit may be paired with a different one.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial

from netrel.dynamics.composite import CompositeLife
from netrel.laws.curves import Curve
from netrel.model.core import Core
from netrel.proofs import better_units, bisection, exact_difference
from netrel.proofs.better_units import Horizon
from netrel.proofs.lives.base import IntervalLife
from netrel.proofs.lives.calendar import Calendar
from netrel.proofs.points import Rivals
from netrel.proofs.same_structure import has_no_worse_units
from netrel.proofs.structure import never_worse
from netrel.reduce.form import Form, Leaf
from netrel.solve.reduction import Rooted

COUPLED = "coupling: each unit fails no sooner and is restored no later"
_MOST_TESTS = 100  # up to which two designs are followed, while they have not yet differed


def by_curve(unit: Leaf) -> Leaf:
    """Pairs off the units that have one life, repair and schedule of tests, whatever their names."""
    return Leaf("", unit.curve)


def curves_of(*designs: Rooted) -> set[Curve]:
    return {leaf.curve for form, root in designs for leaf in form.leaves(root)}


def _sign(ahead: bool, behind: bool) -> int | None:
    return ahead - behind if ahead or behind else None


def _in_one_form(first: Rooted, second: Rooted, recast: Callable[[Leaf], Leaf]) -> tuple[Form, int, int]:
    form = Form()
    (a,), (b,) = (form.absorb_with(own, [root], recast) for own, root in (first, second))
    return form, a, b


def containment(first: Rooted, second: Rooted, recast: Callable[[Leaf], Leaf]) -> int | None:
    """1 or −1 if the first or second design is never the worse, 0 if they are the same, and None if nothing shows.

    Two units may be paired off if `recast` gives them one leaf.
    """
    form, a, b = _in_one_form(first, second, recast)
    return _sign(never_worse(form, a, b), never_worse(form, b, a))


def by_position(first: Core, second: Core) -> int | None:
    """The same for designs of one structure, in which a unit may be paired with a worse one."""
    return _sign(has_no_worse_units(first, second), has_no_worse_units(second, first))


def by_pairing(first: Rooted, second: Rooted) -> int | None:
    """The same for any two structures. It searches for a pairing, so it may miss one between large designs."""
    form, a, b = _in_one_form(first, second, by_curve)
    return _sign(*(never_worse(form, x, y, better_units.is_no_worse) for x, y in ((a, b), (b, a))))


def _fails_no_sooner(until: Horizon, ours: Curve, theirs: Curve) -> bool:
    """For the leaves of a first failure. A part is compared through the units inside it."""
    ours, theirs = (curve.law if isinstance(curve, IntervalLife) else curve for curve in (ours, theirs))
    if isinstance(ours, CompositeLife) and isinstance(theirs, CompositeLife):
        form, a, b = _in_one_form((ours.form, ours.root), (theirs.form, theirs.root), by_curve)
        return never_worse(form, a, b, partial(_fails_no_sooner, until))
    return better_units.is_no_worse(ours, theirs, until)


def up_to(rivals: Rivals, until: Horizon) -> int | None:
    """The sign that a coupling gives two first failures, up to a time."""
    rule = cache(partial(_fails_no_sooner, until))
    return _sign(*(never_worse(rivals.form, a, b, rule) for a, b in ((rivals.a, rivals.b), (rivals.b, rivals.a))))


def opening(rivals: Rivals, end: Horizon) -> tuple[int, Fraction] | None:
    """The first sign of tested designs, and a time up to which the other does not occur; if a coupling shows it.

    Designs that differ only in their schedules are equal until some test, and no interval can show that. So they are
    coupled from one test to the next, until one has had a test that the other has not.
    """
    calendar, equal_until = Calendar(rivals.tests), Fraction(0)
    for _ in range(_MOST_TESTS):
        until = calendar.near(equal_until, equal_until, end) or end
        if until == math.inf:
            return None
        sign = up_to(rivals, until := Fraction(until))
        if sign != 0 and not equal_until and exact_difference.is_zero(rivals):
            sign = 0
        if sign is None:
            return bisection.sign_after(rivals, equal_until, until) if equal_until else None
        if sign:
            return (sign, until) if rivals.at_time(until, most=512).sign == sign else None
        if until == end:
            return 0, until
        equal_until = until
    return None
