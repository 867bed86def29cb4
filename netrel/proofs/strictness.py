"""That a design which is never the worse is sometimes the better, without solving either.

A coupling drives both designs by the same events. They differ if there is any history, however unlikely, in which one
fails before the other. Two kinds of history are looked for, and each is found by arithmetic on a simpler design.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction

from flint import arb

from netrel.dynamics.pools import solvable
from netrel.evaluate import balls
from netrel.laws.availability import Repairable
from netrel.laws.curves import Curve
from netrel.laws.lifetimes import ANY, ConstantAvailability, Fixed, Gamma, Law, Weibull
from netrel.laws.numbers import precision
from netrel.laws.proportional import Proportional
from netrel.laws.sizes import Count
from netrel.proofs import law_balls
from netrel.proofs.coupling import curves_of
from netrel.proofs.findings import NoProof
from netrel.proofs.lives.choice import Lives
from netrel.proofs.points import Rivals
from netrel.proofs.prover import Match
from netrel.proofs.structure import as_vote
from netrel.proofs.timeline import with_intervals
from netrel.reduce.form import Copies, Form, Leaf, Pool, RatedPool, SupplyGate
from netrel.reduce.modules import factor_shared
from netrel.solve.reduction import Rooted

_TRIAL_CHANCE = Fraction(1, 19)  # that a unit is down


def _life_of(curve: Curve) -> Law:
    life = curve.life if isinstance(curve, Repairable) else curve
    assert isinstance(life, Law)
    return life


def _timed(curves: Iterable[Curve]) -> list[Law]:
    """The lives that are not fixed reliabilities. An availability has no first failure, so nothing is proved of one."""
    lives = [_life_of(curve) for curve in curves]
    if any(isinstance(life, ConstantAvailability) or not law_balls.covers(life) for life in lives):
        raise NoProof("a unit has only an availability, or a distribution of scipy's")
    return [life for life in lives if not isinstance(life, Fixed)]


def _recast(form: Form, design: Rooted, recast: Callable[[Leaf], Leaf | bool], pool: Callable[[Pool], int]) -> int:
    """Copy a design into a form, with other leaves, and with what `pool` makes of each pool."""
    own, root = design
    moved: dict[int, int] = {}
    for index in own.below(root):
        node = own.nodes[index]
        inputs = tuple(moved[inner] for inner in node.inputs)
        if isinstance(node, Leaf):
            moved[index] = int(new) if isinstance(new := recast(node), bool) else form.add(new)
        else:
            moved[index] = pool(replace(node, inputs=inputs)) if isinstance(node, Pool) else form.rebuilt(node, inputs)
    return moved[root]


def _trial_mean(life: Law) -> Fraction:
    """Lives that a coupling pairs off by their scales keep the ratio of those."""
    if isinstance(life, Proportional):
        return _trial_mean(life.law)
    return life.scale if isinstance(life, Weibull | Gamma) else Fraction(1)


def sign_without_repair(first: Rooted, second: Rooted, lives: Lives) -> int:
    """The sign of a difference in the histories that end before any repair or test; 0 if none is found.

    Which design fails first then depends only on the ratios of the units' lives. If all ratios are possible, any
    distributions will do to find a difference, so constant rates are put in place of the true ones.
    """
    curves = curves_of(first, second)
    timed = _timed(curves)
    plans = [curve.maintenance for curve in curves if isinstance(curve, Repairable)]
    may_stay_down = all(not x.tests and x.repair and x.repair.support[1] == math.inf for x in plans)
    may_be_short = all(life.support[0] == 0 < life.support[1] for life in timed)
    may_be_long = all(life.support[1] == math.inf for life in timed) and may_stay_down
    if not (may_be_short or may_be_long) or any(plan.failed_at_start for plan in plans):
        return 0
    form = Form()

    def with_trial_life(unit: Leaf) -> Leaf:
        life = _life_of(unit.curve)
        return Leaf("", life if isinstance(life, Fixed) else Weibull(Fraction(1), _trial_mean(life)))

    def without_crews(pool: Pool) -> int:
        rule = replace(pool.rule, crews=None, recovery=None)
        return as_vote(form, pool) if rule.is_plain_vote else form.pool(rule, pool.inputs)

    a, b = (solvable(form, _recast(form, design, with_trial_life, without_crews)) for design in (first, second))
    core = with_intervals(Match(form, (a, b), (a, b)), lives).core() if a != b else Rivals(form, a, b)
    means = list(map(_trial_mean, timed)) or [Fraction(1)]
    for t in (min(means) / 3, 2 * max(means), min(means) / 1000) if core.a != core.b else ():
        if sign := core.at_time(t, most=512).sign:
            return sign
    return 0


def _spares_some(design: Rooted, chosen: set[Curve]) -> bool:
    """Whether a unit with one of these curves matters to a design, and yet is no single point of failure.

    Let those units work with probability s, and the others with r. If each of them that matters were in series with all
    else, the reliability R(s, r) would be sᵐ R(1, r). Then R(s², r) would be R(s, 1)² R(1, r).
    """
    form, is_chosen = Form(), {}

    def as_unknown(unit: Leaf) -> Leaf | bool:
        if isinstance(unit.curve, Fixed):  # the history starts with all units working
            return True
        leaf = Leaf(f"{unit.name} {unit.curve in chosen}", ANY)
        is_chosen[leaf] = unit.curve in chosen
        return leaf

    root = factor_shared(form, _recast(form, design, as_unknown, lambda pool: as_vote(form, pool)))

    def reliability(s: Fraction, r: Fraction) -> arb:
        units = {leaf: law_balls.exactly(1 - (s if flag else r)) for leaf, flag in is_chosen.items()}
        return balls.values(form, form.below(root), units)[root][0]

    s, sure = 1 - _TRIAL_CHANCE, Fraction(1)
    for bits in (128, 2048):
        with precision(bits):
            if reliability(s * s, s) != reliability(s, sure) ** 2 * reliability(sure, s):
                return True
    return False


def repair_matters(first: Rooted, second: Rooted) -> bool:
    """Whether the designs differ in a unit that the design can do without for a while.

    Then there is a history in which it fails, is restored in only the better design, and is next needed.
    """
    if any(life.support != (0, math.inf) for life in _timed(curves_of(first, second))):
        return False
    for node in (form.nodes[index] for form, root in (first, second) for index in form.below(root)):
        if isinstance(node, RatedPool | SupplyGate) or (isinstance(node, Copies) and isinstance(node.count, Count)):
            return False
        if isinstance(node, Pool) and (isinstance(node.rule.count, Count) or not node.rule.is_sure_to_hold):
            return False
    unmatched = curves_of(first) ^ curves_of(second)
    return bool(unmatched) and any(_spares_some(design, unmatched) for design in (first, second))
