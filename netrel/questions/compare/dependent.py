"""Comparing designs that have repair, spares, shared loads or common causes."""

import itertools
import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from netrel.designs import availability
from netrel.designs.design import Design
from netrel.errors import LimitError
from netrel.laws.lifetimes import ANY, Fixed, Law, Weibull
from netrel.laws.repair import Renewed
from netrel.model import blocks
from netrel.model.blocks import Block, Pool, Repeat, Unit
from netrel.model.causes import expanded
from netrel.proofs.coupling import containment
from netrel.proofs.findings import NoProof
from netrel.proofs.prover import IDENTICAL, Match
from netrel.questions.compare.findings import Comparer, Finding, finding_of, measured
from netrel.questions.compare.stretches import SIDES, time_marks
from netrel.running import relative_tolerance

_CONTAINS = "one design's structure contains the other's"
_CLEAR = 1e-6  # a gap in log odds that no error of the floating-point values comes near


@dataclass(frozen=True)
class LongRunFinding:
    """Which design is down the less in the long run. `ratio` is the second's unavailability over the first's."""

    verdict: str
    proved: bool
    ratio: float


def _leads(first: Design, second: Design) -> set[int]:
    """The signs that the lead clearly has, at some times."""
    with np.errstate(all="ignore"):
        t = time_marks(first, second) if first.timed or second.timed else np.ones(1)
        ours, theirs = (np.subtract(*design.survival.logs(t)) for design in (first, second))
        gaps = np.where(np.minimum(np.abs(ours), np.abs(theirs)) < 60, ours - theirs, 0)
    return {int(sign) for sign in np.sign(gaps[np.abs(gaps) > _CLEAR])}


class DependentComparer(Comparer):
    """`any_lifetime` is about the designs without their repair, and is not inherited where that would change them."""

    def __init__(self, first: Design, second: Design, budget: float) -> None:
        self.renewed, self.pooled = first.renewed or second.renewed, first.has_pools or second.has_pools
        super().__init__(first, second, budget)

    def topologies(self) -> tuple[Design, Design]:
        first, second = (self._with_laws(design, dict.fromkeys(self.kinds.values(), ANY)) for design in self.given)
        return first, second

    def _with_laws(self, design: Design, laws: dict[Unit, Law]) -> Design:
        def rewrite(block: Block) -> Block:
            if isinstance(block, Unit) and block.is_hardware:
                kind = self.kinds[block.name, block.law]
                return replace(block, name=kind.name, law=laws[kind])
            if isinstance(block, Pool) and block.rule.crews:
                rule = replace(block.rule, crews=None)
                return Repeat(rule.k, rule.count, block.members) if rule.is_plain_vote else replace(block, rule=rule)  # type: ignore[arg-type]
            return block

        return Design(expanded(blocks.rewritten(design.block, rewrite), any_law=True))

    def kind_of(self, unit: Unit) -> Unit:
        return Unit(unit.name, ANY)

    def any_lifetime(self) -> Finding:
        first, second = self.designs
        if not (first.has_pools or second.has_pools):
            return super().any_lifetime()
        sign = self.attempt(lambda: containment(first.logic, second.logic, self.kind_of), 0.3)
        if sign == 0:
            return finding_of(0, [], IDENTICAL)
        if not isinstance(sign, int):  # what holds with each pool as a kind of its own holds for the pools
            found = self.attempt(self.prove_for_any, 0.3)
            sign = {"first": 1, "second": -1}.get(found.verdict) if isinstance(found, Finding) else None
        seen: set[int] = set()
        for scales in itertools.islice(itertools.product((1, 30), repeat=len(self.kinds)), 1 if sign else 3):
            laws: dict[Unit, Law] = {
                kind: Weibull(Fraction(1), Fraction(n)) for kind, n in zip(self.kinds.values(), scales)
            }
            try:
                seen |= _leads(*(self._with_laws(design, laws) for design in self.given))
            except LimitError:
                break
        if sign in seen:
            return finding_of(sign, [], _CONTAINS)
        reason = "with spares or shared loads, only containment is proved for any law"
        return (
            Finding("crossing", False, "numerical", reason=reason)
            if len(seen) == 2
            else finding_of(sum(seen), [], "numerical", reason)
        )

    def _contained(self) -> int | None:
        """Units are paired by their laws, with their repair and tests."""
        first, second = self.given
        sign = self.attempt(lambda: containment(first.logic, second.logic, lambda unit: Unit("", unit.law)))
        # Independent repair of an ageing unit makes it new at another time than in a pool, so pools pair only as like.
        ageing = any(
            isinstance(unit.law, Renewed) and unit.law.obstacle for design in self.given for unit in design.units
        )
        return sign if isinstance(sign, int) and not (ageing and self.pooled and sign) else None

    def given_lifetimes(self) -> Finding | None:
        first, second = self.designs = self.given
        if first.unknown or second.unknown:
            return None
        split = any(isinstance(u.law, Fixed) for design in self.given if design.causes for u in design.units)
        if self.renewed or self.pooled or split:
            self.dominance = None
        sign = self._contained() if self.renewed or self.pooled else None
        if sign == 0:
            return finding_of(0, [], IDENTICAL)
        try:
            if sign and sign in _leads(first, second):
                return measured(finding_of(sign, [], _CONTAINS), self.curves())
            return super().given_lifetimes()
        except LimitError as error:
            never_worse = f"; the {SIDES[sign]} design is never the worse" if sign else ""
            return Finding(
                "undecided", False, "none", reason=str(error).removesuffix(". Use `netrel simulate`.") + never_worse
            )

    def long_run(self) -> LongRunFinding | None:
        return long_run(self.given, self._contained(), self)


def long_run(designs: tuple[Design, Design], contained: int | None, comparer: Comparer | None) -> LongRunFinding | None:
    """Without a `comparer` the designs are enclosed, and only containment and bounds that are apart prove anything."""
    if not all(design.renewed or design.repaired for design in designs) or any(design.unknown for design in designs):
        return None
    try:
        ours, theirs = (availability.long_run(design).unavailability for design in designs)
    except LimitError:
        return None
    ratio = theirs / ours if ours else math.inf if theirs else math.nan
    seen = 0 if math.isclose(ours, theirs, rel_tol=_CLEAR) else 1 if ours < theirs else -1

    def exactly(comparer: Comparer) -> int:
        def steady(unit: Unit) -> Unit | bool:
            if (share := unit.law.share_up) is None:
                raise NoProof("a long-run availability is not known exactly")
            return bool(share) if share in (0, 1) else Unit(str(share), Fixed(share))

        match = Match.of(designs[0].uptime, designs[1].uptime, steady)
        core = match.core()
        return 0 if core.a == core.b else comparer.prover.constant(core).sign

    sign: int | str | None
    if comparer is None:
        apart = not math.isclose(ours, theirs, rel_tol=2 * relative_tolerance.get())
        sign = seen if apart else contained
    else:
        sign = contained if contained in (0, seen) else comparer.attempt(lambda: exactly(comparer), at_least=1.0)
    proved = isinstance(sign, int)
    return LongRunFinding(
        SIDES.get(sign if isinstance(sign, int) else seen, "equal" if proved else "undecided"), proved, ratio
    )
