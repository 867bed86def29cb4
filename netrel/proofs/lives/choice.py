"""Giving each composite leaf of a design the best form that it has in interval arithmetic."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

import numpy as np
from flint import fmpq

from netrel.dynamics.chains import FirstPassage
from netrel.dynamics.composite import CompositeLife
from netrel.dynamics.standby import ConvolvedStandby
from netrel.errors import LimitError
from netrel.evaluate import balls
from netrel.evaluate.balls import Chances
from netrel.laws.availability import Repairable
from netrel.laws.curves import Curve
from netrel.laws.lifetimes import Fixed, Law, Weibull
from netrel.laws.numbers import fraction
from netrel.laws.replacement import Renewed
from netrel.laws.sizes import Count
from netrel.markov.arithmetic import is_possible
from netrel.markov.exact_chain import exact_chain
from netrel.proofs import law_balls
from netrel.proofs.findings import NoProof
from netrel.proofs.lives.chain import ChainLife
from netrel.proofs.lives.renewed import RenewedLife
from netrel.proofs.lives.sizes import SizeMixture
from netrel.proofs.lives.standby import StandbyBounds
from netrel.proofs.points import Rivals
from netrel.reduce.form import Copies, Form, Leaf, Pool


def has_history(curve: Curve) -> bool:
    """Whether a leaf needs a form from this module. One that rests on scipy's values has none."""
    return isinstance(curve, CompositeLife) or (isinstance(curve, Renewed) and law_balls.covers(curve.life))


def may_stand_still(law: Law) -> bool:
    """Whether a life with a history may be sure to work, or sure to have failed, at some time after 0.

    While it is, it can hide the difference between the rest of two designs, so it cannot be taken out of both.
    """
    if isinstance(law, Renewed):
        return law.life.support[0] > 0 or law.life.support[1] <= law.schedule.every
    if isinstance(law, FirstPassage):
        return not law.explored.chain.start.any()
    assert isinstance(law, CompositeLife)
    lives = [leaf.curve.life if isinstance(leaf.curve, Repairable) else leaf.life for leaf in law.form.leaves(law.root)]
    if any(may_stand_still(life) if has_history(life) else not _is_endless(life) for life in lives):
        return True
    # Then it may work and may fail at all times, if it may at one.
    timed = [life.midlife() for life in lives[:1] if not isinstance(life, Fixed)]
    return not np.isfinite(law.logs_at([*timed, 1.0])).all(axis=0).any()


def _is_endless(life: Law) -> bool:
    return law_balls.covers(life) and life.support == (0, math.inf)


def _of_chain(law: Law, form: Form, root: int) -> Law:
    """A chain that turns out to be a fixed reliability or a constant rate becomes one."""
    chain = exact_chain(form, root)
    if not chain.can_fail:
        if not chain.is_rational:
            raise NoProof(f"{law} has a fixed reliability that is irrational")
        return Fixed(fraction(sum(chain.start, fmpq(0))))
    if chain.is_rational and chain.size == 1 and not is_possible(chain.lost):
        return Weibull(Fraction(1), 1 / fraction(chain.exits[0]))
    return ChainLife(law, chain, (form, root))


class Lives:
    """The forms for one comparison. Parts that have one distribution get one form, and so share their work."""

    def __init__(self) -> None:
        self._known: dict[Curve, Law] = {}
        self._first: dict[Law, Law] = {}

    def of(self, law: Law) -> Law:
        if not has_history(law):
            return law
        if law not in self._known:
            made = RenewedLife(law) if isinstance(law, Renewed) else self._of_part(law)
            self._known[law] = self._first.setdefault(made, made)
        return self._known[law]

    def rivals(self, given: Rivals) -> Rivals:
        """The same designs, with those forms as their leaves."""
        form, lives = Form(), {unit: self.of(unit.life) for unit in given.leaves.values()}
        names = {life: str(i) for i, life in enumerate(lives.values())}

        def recast(unit: Leaf) -> Leaf | bool:
            if (life := lives.get(unit)) is None:  # it is in the form, but in neither design
                return unit
            return Leaf(names[life], life) if life.certain is None else life.certain

        return Rivals(form, *form.absorb_with(given.form, [given.a, given.b], recast))

    def _of_part(self, law: Law) -> Law:
        assert isinstance(law, CompositeLife)
        with suppress(LimitError):
            return _of_chain(law, law.form, law.root)
        node = law.form.nodes[law.root]
        if isinstance(node, Pool) and isinstance(law, ConvolvedStandby):
            members = {index: partial(self._chances, law.form, index) for index in node.inputs}
            is_built_in = all(law_balls.covers(self.of(leaf.life)) for leaf in law.form.leaves(law.root))
            return StandbyBounds(law, node.rule, [members[index] for index in node.inputs], is_built_in)
        count = node.rule.count if isinstance(node, Pool) else node.count if isinstance(node, Copies) else None
        if isinstance(count, Count):
            return SizeMixture(law, count, cache(partial(_of_size, law)))
        raise NoProof(f"{law} has no form in interval arithmetic")

    def _chances(self, form: Form, root: int, t: Fraction) -> Chances:
        units = {unit: law_balls.chances(self.of(unit.life), t) for unit in form.leaves(root)}
        return balls.values(form, form.below(root), units)[root]


def _of_size(law: CompositeLife, size: int) -> Law:
    """A vote or a pool of random size, at one of its sizes."""
    form, node = law.form.copy(), law.form.nodes[law.root]
    assert isinstance(node, Copies | Pool)
    if size < (node.rule.k if isinstance(node, Pool) else node.k or 1):
        return Fixed(Fraction(0))
    fixed = replace(node, rule=replace(node.rule, count=size)) if isinstance(node, Pool) else replace(node, count=size)
    return _of_chain(law, form, form.add(fixed))
