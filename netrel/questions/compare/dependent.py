"""Comparing designs that have repair, spares, shared loads or common causes."""

import itertools
from fractions import Fraction
from functools import partial

import numpy as np

from netrel.designs.design import Design
from netrel.errors import LimitError
from netrel.laws.lifetimes import Fixed, Law, Weibull
from netrel.lazy import lazy_property
from netrel.model.blocks import Unit
from netrel.proofs.coupling import containment
from netrel.proofs.prover import CONTAINS, IDENTICAL
from netrel.questions.compare.findings import Comparer, Finding, finding_of, measured
from netrel.questions.compare.kinds import Kinds
from netrel.questions.compare.stretches import SIDES, time_marks

_CLEAR = 1e-6  # a gap in log odds that no error of the floating-point values comes near


def _leads(first: Design, second: Design) -> set[int]:
    """The signs that the lead clearly has, at some times."""
    with np.errstate(all="ignore"):
        t = time_marks(first, second) if first.timed or second.timed else np.ones(1)
        ours, theirs = (np.subtract(*design.survival.logs(t)) for design in (first, second))
        gaps = np.where(np.minimum(np.abs(ours), np.abs(theirs)) < 60, ours - theirs, 0)
    return {int(sign) for sign in np.sign(gaps[np.abs(gaps) > _CLEAR])}


class DependentComparer(Comparer):
    """`any_lifetime` is about the designs without their repair, and is not inherited where that would change them."""

    def __init__(self, kinds: Kinds) -> None:
        first, second = kinds.given
        self.renewed, self.pooled = first.renewed or second.renewed, first.has_pools or second.has_pools
        self.topologies = kinds.topologies()
        super().__init__(kinds, kinds.with_pools_as_units(self.topologies), kinds.of_topology)

    def any_lifetime(self) -> Finding:
        first, second = self.topologies
        if not (first.has_pools or second.has_pools):
            return super().any_lifetime()
        sign = self.attempt(lambda: containment(first.logic, second.logic, self.kinds.of_topology), 0.3)
        if not isinstance(sign, int):  # what holds with each pool as a kind of its own holds for the pools
            found = self.attempt(self.prove_for_any, 0.3)
            sign = {"first": 1, "second": -1, "equal": 0}.get(found.verdict) if isinstance(found, Finding) else None
        if sign == 0:
            return finding_of(0, [], IDENTICAL)
        seen: set[int] = set()
        reason = "with spares or shared loads, only containment is proved for any law"
        kinds = list(dict.fromkeys(self.kinds.kinds.values()))
        for scales in itertools.islice(itertools.product((1, 30), repeat=len(kinds)), 1 if sign else 3):
            laws: dict[Unit, Law] = {kind: Weibull(Fraction(1), Fraction(n)) for kind, n in zip(kinds, scales)}
            leads = self.attempt(partial(_leads, *self.kinds.topologies(laws.__getitem__)), 0.5, at_least=0.2)
            if isinstance(leads, str):
                reason = leads if sign else reason
                break
            seen |= leads
        if sign and seen == {sign}:
            return finding_of(sign, [], CONTAINS)
        return (
            Finding("crossing", False, "numerical", reason=reason)
            if len(seen) == 2
            else finding_of(sum(seen), [], "numerical", reason)
        )

    @lazy_property
    def contained(self) -> int | None:
        sign = self.attempt(lambda: by_their_laws(*self.given), at_least=0.1)
        return sign if isinstance(sign, int) else None

    def given_lifetimes(self) -> Finding | None:
        first, second = self.given
        if first.unknown or second.unknown:
            return None
        split = any(isinstance(u.law, Fixed) for design in self.given if design.causes for u in design.units)
        if self.renewed or self.pooled or split:
            self.dominance = None
        sign = self.contained if self.renewed or self.pooled else None
        if sign == 0:
            return finding_of(0, [], IDENTICAL)
        try:
            if sign and _leads(first, second) == {sign}:
                return measured(finding_of(sign, [], CONTAINS), self.curves())
            return super().given_lifetimes()
        except LimitError as error:
            never_worse = f"; the {SIDES[sign]} design is never the worse" if sign else ""
            return Finding(
                "undecided", False, "none", reason=str(error).removesuffix(". Use `netrel simulate`.") + never_worse
            )


def by_their_laws(first: Design, second: Design) -> int | None:
    """Containment, with the units paired by their laws, repair and tests."""
    return containment(first.logic, second.logic, lambda unit: Unit("", unit.law))
