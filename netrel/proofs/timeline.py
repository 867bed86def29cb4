"""Which design leads when, for the laws that the units were given.

Time is cut at every corner, where some law starts or ends. Within a piece each unit surely works, has surely
failed, or ages smoothly. A result that holds for any law is inherited; a piece with one law left is a question
about q; and the rest is bisection in time. A part with repair or spares is a leaf like any other, once `proofs.lives`
has given it a form in interval arithmetic.
"""

import itertools
import math
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from netrel.errors import LimitError
from netrel.laws.curves import Curve
from netrel.laws.lifetimes import Fixed, Law, Weibull
from netrel.numerics.inverse import log_cumulative_hazard
from netrel.numerics.logs import log_of
from netrel.proofs import bisection, coupling, exact_difference, law_balls
from netrel.proofs.findings import Dominance, NoProof, Signs
from netrel.proofs.lives.choice import Lives, has_history, may_stand_still
from netrel.proofs.points import Rivals
from netrel.proofs.prover import Match, Prover
from netrel.reduce.form import Form, Leaf
from netrel.solve.reduction import Reduced

Time = Fraction | float
_LAST = 1e308  # a crossing later than any float is listed at infinity
_INHERITED = "holds for any lifetime law"
_OVER_TIME = "ball arithmetic over time"
_SAME_SUM = "identical Laplace transforms"


def with_laws(first: Reduced, second: Reduced, start: Time, end: Time) -> Match:
    """The designs between two times. Kinds that have one law become one kind."""

    def recast(unit: Leaf) -> Leaf | bool:
        state = _certain(unit.curve, start, end)
        return kinds.setdefault(unit.curve, Leaf(str(len(kinds)), unit.curve)) if state is None else state

    kinds: dict[Curve, Leaf] = {}
    return Match.of(first, second, recast)


def _certain(law: Curve, start: Time, end: Time) -> bool | None:
    if isinstance(law, Fixed):
        return law.certain
    low, high = law.support
    return True if end <= low else False if high <= start else None


def prove(
    prover: Prover,
    designs: tuple[Reduced, Reduced],
    laws: set[Law],
    inherited: Dominance | None,
    until: Time = math.inf,
) -> tuple[int, list[float], str]:
    """The first sign that is not 0, the times at which it turns over, and the method; for the times up to `until`.

    `laws` are those of both designs' leaves. `inherited` is an order that was proved for any laws.
    """
    for law in laws:
        if has_history(law) and may_stand_still(law):
            designs = _without(law, prover.lives, designs)
    laws = {law for law in laws if not has_history(law)}
    corners: list[Time] = sorted({0, until}.union(*(law.corners for law in laws)))
    pieces = [piece for piece in itertools.pairwise(corners) if piece[1] <= until]
    if inherited and (inherited.sign == 0 or (inherited.strict and any(_all_open(laws, *piece) for piece in pieces))):
        return inherited.sign, [], _INHERITED
    _check_order(laws)
    found = []
    for start, end in pieces:
        signs = _piece(
            prover, with_intervals(with_laws(*designs, start, end), prover.lives), Fraction(start), end, inherited
        )
        if inherited and signs.start:  # it is never the worse, and here it is the better
            return signs.start, [], _INHERITED
        found.append((start, signs))
    return _joined(found)


def _without(law: Law, lives: Lives, designs: tuple[Reduced, Reduced]) -> tuple[Reduced, Reduced]:
    """The designs, with a fixed reliability in place of a part that turns out to be one."""
    if not isinstance(fixed := lives.of(law), Fixed):
        raise NoProof(f"{law} is bounded only at single times")

    def recast(design: Reduced) -> Reduced:
        form = Form()
        roots = form.absorb_with(design.form, design[1:], lambda x: Leaf(x.name, fixed) if x.curve == law else x)
        return Reduced(form, *roots)

    return recast(designs[0]), recast(designs[1])


def with_intervals(match: Match, lives: Lives) -> Match:
    """Two designs without what they have in common, and with each part that is left in interval arithmetic."""
    core = match.core()
    if not any(has_history(unit.life) for unit in core.leaves.values()):
        return match
    core = lives.rivals(core)
    return Match(core.form, (core.a, core.b), (core.a, core.b))


def _joined(pieces: list[tuple[Time, Signs]]) -> tuple[int, list[float], str]:
    """The signs of the pieces, end to end. A piece in which the designs are equal is passed over."""
    leads: list[tuple[float, int]] = []  # each time from which a design leads, and its sign
    for start, signs in pieces:
        if signs.start:
            times = [start, *signs.crossings]
            leads += [(float(t) if t < _LAST else math.inf, signs.start * (-1) ** i) for i, t in enumerate(times)]
    crossings = [t for (_, before), (t, after) in itertools.pairwise(leads) if before != after]
    methods = {signs.method: signs.start for _, signs in pieces}
    return leads[0][1] if leads else 0, crossings, "; ".join(m for m, sign in methods.items() if sign or not leads)


def _all_open(laws: set[Law], start: Time, end: Time) -> bool:
    """Whether every unit may work or fail at some time in a piece."""
    return all(_certain(law, start, end) is None for law in laws) and _seen_open(laws, start, end)


def _seen_open(laws: Collection[Law], start: Time, end: Time) -> bool:
    """Whether, at some time in a piece, every unit is seen to be neither surely working nor surely failed.

    The built-in distributions need no look. The range that scipy states for one of its own may be wider than the true
    one.
    """
    doubtful = [law for law in laws if not law.has_interval_form]
    low, high = float(start), float(min(end, _LAST))
    times = [low + (high - low) * share for share in (0.5, 0.01, 0.99)] if end < math.inf else [2 * low + 1]
    with np.errstate(all="ignore"):
        for law in doubtful[:3]:
            early, late = law.logs_at([low, high])[0]
            times += law.time_at(np.logaddexp(early + np.log([0.5, 0.01]), late + np.log([0.5, 0.99]))).tolist()
    times = [t for t in times if low < t < high]
    return not doubtful or bool(np.isfinite([law.logs_at(times) for law in doubtful]).all(axis=(0, 1)).any())


def _check_order(laws: set[Law]) -> None:
    """A rounded end must stand clear of every other law's, or their order is not known."""
    for law in laws:
        for corner in () if law.has_exact_corners else law.corners - {0, math.inf}:
            others = {end for other in laws - {law} for end in other.corners}
            if any(math.isclose(corner, end, rel_tol=1e-12) for end in others):
                raise NoProof(
                    f"{law} starts or ends within rounding of another distribution, and scipy cannot say which is first"
                )


def _piece(prover: Prover, match: Match, start: Fraction, end: Time, inherited: Dominance | None) -> Signs:
    """The signs between two corners, by the cheapest method that shows them."""
    core = match.core()
    found = prover.by_structure(match, core)
    laws = {index: core.leaves[index].life for index in core.variables}
    if found is None and not laws:
        found = prover.constant(core)
    if not (found and found.sign == 0) and not _seen_open(set(laws.values()), start, end):
        raise NoProof(
            "no value shows that a scipy distribution is still ageing in a part of the range that scipy states"
        )
    if found:
        return Signs(found.sign, found.method)
    if single := _single_law(laws):
        signs = prover.one_variable(core, single[1])
        if not (signs.crossings and core.parts):  # such a part has no quantile function in intervals
            return _in_time(signs, single[0], start, end)
    return _by_dominance(prover, core, laws.values(), start, end, inherited) or _over_time(core, start, end)


def _by_dominance(
    prover: Prover, core: Rivals, laws: Collection[Law], start: Fraction, end: Time, inherited: Dominance | None
) -> Signs | None:
    """One sign throughout, if one design is never the worse for any probabilities of the units."""
    if (found := inherited) is None:
        with suppress(NoProof, LimitError):
            found = prover.dominance(core, subdivide=False)
    if found is None:
        return None
    if found.sign == 0 or (found.strict and not inherited):
        return Signs(found.sign, found.method)
    # It is never the worse, so it is enough that it is the better once.
    medians = [law.midlife() for law in itertools.islice(laws, 3)]
    trials = [Fraction(t) for t in medians if start < t < end] or [start + Fraction(min(end - start, 3)) / 3]
    if any(core.at_time(t, most=512).sign for t in trials):
        return Signs(found.sign, found.method)
    with suppress(LimitError):
        if inherited and prover.dominance(core, subdivide=False).sign == 0:
            return Signs(0, "identical survival signatures")
    return None


def _over_time(core: Rivals, start: Fraction, end: Time) -> Signs:
    for unit in core.leaves.values():
        if not unit.life.has_interval_form:
            raise NoProof(f"interval arithmetic covers only the built-in distributions, not {unit.life}")
    for part in core.parts:
        if not part.is_known_over_time:
            raise part.out_of_reach()
    opening = coupling.opening(core, end) if core.tests and not start else None
    if opening and not opening[0]:
        return Signs(0, coupling.COUPLED)
    if core.parts and not core.tests and exact_difference.is_zero(core):
        return Signs(0, _SAME_SUM)
    try:
        return replace(bisection.signs(core, start, end, opening), method=_OVER_TIME)
    except NoProof as error:
        with suppress(NoProof):
            if found := exact_difference.along_one_exponential(core):
                return _in_time(*found, start, end)
        raise error


def _single_law(laws: dict[int, Law]) -> tuple[Law, dict[int, int]] | None:
    """One distribution of which every leaf is a series, and how many units are in each; None if there is none.

    Constant rates in small ratios have one. The comparison is then in a single variable.
    """
    if len(laws) == 1:
        return next(iter(laws.values())), dict.fromkeys(laws, 1)
    scales = {index: law.scale for index, law in laws.items() if isinstance(law, Weibull) and law.shape == 1}
    if len(scales) < len(laws) or len(laws) > 50:
        return None
    common = Fraction(
        math.lcm(*(s.numerator for s in scales.values())), math.gcd(*(s.denominator for s in scales.values()))
    )
    copies = {index: int(common / scale) for index, scale in scales.items()}
    return (Weibull(Fraction(1), common), copies) if max(copies.values()) <= 1000 else None


def _in_time(signs: Signs, law: Law, start: Fraction, end: Time) -> Signs:
    """Carry crossings in q through the law's quantile function, and keep those between two times."""
    result = Signs(signs.start, signs.method)
    with np.errstate(all="ignore"):
        log_s, log_f = law.logs_at([float(start), min(float(end), _LAST)])
        early, late = log_f - log_s
        late = late if end < math.inf else math.inf
        for q in signs.crossings:
            odds = log_of(q) - log_of(1 - q)
            if min(abs(odds - early), abs(odds - late)) < 1e-9:
                raise NoProof("a crossing falls where some unit's distribution starts or ends")
            if odds < early:
                result.start *= -1
            elif odds < late:
                result.crossings.append(Fraction(min(_time_of(law, q), _LAST)))
    return result


def _time_of(law: Law, q: Fraction) -> float:
    """When a unit has failed with probability q. Either q or 1 − q may be far too small for a float."""
    if law.has_interval_form:
        return law_balls.quantile(law, q)
    log_s, log_f = np.array([log_of(1 - q)]), np.array([log_of(q)])
    t = float(law.inverse(log_s, log_f)[0])
    if 0 < t < _LAST:
        before, after = log_cumulative_hazard(*law.logs_at([t * (1 - 1e-12), t * (1 + 1e-12)]))
        near_an_end = any(math.isclose(t, end, rel_tol=2e-12) for end in law.support)
        if not (near_an_end or -math.inf < before < log_cumulative_hazard(log_s, log_f)[0] < after < math.inf):
            raise NoProof(f"scipy's values of {law} cannot place a crossing to twelve digits")
    return t
