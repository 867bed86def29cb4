"""The two parts of a comparison: a proof for each if one can be found in time, and else a numerical answer."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeVar

import numpy as np

from netrel import budget
from netrel.designs.design import Design
from netrel.dynamics.composite import Composite
from netrel.errors import LimitError
from netrel.evaluate.survival import Survival
from netrel.laws.numbers import precision
from netrel.model.blocks import Unit
from netrel.proofs import timeline, witnesses
from netrel.proofs.bernstein import BothSigns
from netrel.proofs.findings import Dominance, NoProof
from netrel.proofs.points import Rivals
from netrel.proofs.prover import Match, Prover
from netrel.questions.compare.kinds import Kinds
from netrel.questions.compare.stretches import SIDES, Stretch, TwoCurves, q_marks, time_marks
from netrel.running import OutOfTime, time_budget

T = TypeVar("T")


@dataclass
class Finding:
    """One part of a comparison."""

    verdict: str
    proved: bool
    method: str
    ahead_at_start: str | None = None
    crossings: list[float] = field(default_factory=list)
    unreliability_at_crossings: list[float] = field(default_factory=list)
    stretches: list[Stretch] = field(default_factory=list)
    touches: list[float] = field(default_factory=list)
    witnesses: list[dict[str, float]] | None = None  # where the first design wins, and where the second does
    reason: str | None = None  # why it is not proved


def finding_of(sign: int, crossings: list[float], method: str, reason: str | None = None) -> Finding:
    verdict = "crossing" if crossings else SIDES.get(sign, "undecided" if reason else "equal")
    return Finding(verdict, reason is None, method, SIDES.get(sign), crossings, reason=reason)


def measured(finding: Finding, curves: TwoCurves) -> Finding:
    if finding.ahead_at_start:
        finding.stretches = curves.stretches(1 if finding.ahead_at_start == "first" else -1, finding.crossings)
        finding.unreliability_at_crossings = curves.unreliability(finding.crossings)
    return finding


class Comparer:
    """Two designs in one form. `designs` are what `any_lifetime` is about, and `kind_of` gives their units' kinds."""

    def __init__(self, kinds: Kinds, designs: tuple[Design, Design], kind_of: Callable[[Unit], Unit]) -> None:
        self.kinds, self.given, self.prover = kinds, kinds.given, Prover()
        self.match = Match.of(*designs, kind_of)
        self.whole = Rivals(self.match.form, *self.match.roots)
        self.dominance: Dominance | None = None
        self.deadline = budget.for_proofs()

    def attempt(self, proof: Callable[[], T], share: float = 1.0, at_least: float = 0.0) -> T | str:
        """The result of a proof that may take this share of the time that is left, or the reason that there is none."""
        try:
            with precision(128), time_budget(max(at_least, share * (self.deadline.end - time.time()))):
                return proof()
        except OutOfTime:
            return f"no proof was reached in {self.deadline.seconds:g} s; a larger --budget may find one"
        except (NoProof, LimitError) as error:
            return str(error)

    def any_lifetime(self) -> Finding:
        found = self.attempt(self.prove_for_any, 1.0 if any(design.unknown for design in self.given) else 0.6)
        if len(self.whole.leaves) == 1:
            first, second = (Survival(self.match.form, root) for root in self.match.roots)
            curves = TwoCurves(first, second, q_marks(), 1.0, witnesses.affordable(self.whole, 3000))
            return measured(
                finding_of(*curves.crossings(), "numerical", found) if isinstance(found, str) else found, curves
            )
        if not isinstance(found, str):
            return found
        seen = witnesses.candidates(self.whole) if self.whole.leaves else {}
        if len(seen) == 2:
            return Finding("crossing", False, "numerical", witnesses=self.named(seen), reason=found)
        return finding_of(next(iter(seen), 0), [], "numerical", found)

    def prove_for_any(self) -> Finding:
        core = self.match.core()
        leaves = core.variables
        found = self.prover.by_structure(self.match, core) or (None if leaves else self.prover.constant(core))
        if found is None and len(leaves) == 1:
            signs = self.prover.one_variable(core, {leaves[0]: 1})
            if not signs.crossings:
                self.dominance = Dominance(signs.start, signs.method, strict=not signs.touches)
            if not signs.crossings or len(self.whole.leaves) == 1:
                result = finding_of(signs.start, [float(q) for q in signs.crossings], signs.method)
                result.touches = [float(q) for q in signs.touches] if len(self.whole.leaves) == 1 else []
                return result
            ends = [Fraction(0), *signs.crossings, Fraction(1)]
            return self.confirmed(
                core, [{leaves[0]: ends[i] + (ends[i + 1] - ends[i]) * Fraction(37, 100)} for i in (0, 1)]
            )
        if found is None:
            seen = witnesses.candidates(core)
            if len(seen) == 2:
                return self.confirmed(core, list(seen.values()))
            try:
                found = self.prover.dominance(core, subdivide=True)
            except BothSigns as both:
                return self.confirmed(core, [dict(zip(leaves, (1 - r for r in point))) for point in both.points])
            if found.sign and not found.strict and not any(core.at_chances(point) for point in seen.values()):
                raise NoProof("one design is never worse, but no point was found where it is better")
        self.dominance = found
        return finding_of(found.sign, [], found.method)

    def confirmed(self, core: Rivals, points: list[witnesses.Witness]) -> Finding:
        # What is confirmed is what will be printed: each value as its shortest decimal.
        points = [{leaf: Fraction(repr(float(q))) for leaf, q in point.items()} for point in points]
        signed = {core.at_chances(point): point for point in points}
        if set(signed) != {1, -1}:
            raise NoProof("no two points were confirmed at which different designs win")
        return Finding("crossing", True, "two witnesses, confirmed in ball arithmetic", witnesses=self.named(signed))

    def named(self, points: dict[int, witnesses.Witness]) -> list[dict[str, float]]:
        """A kind that cannot change the outcome gets an arbitrary small q."""
        chances = [{self.whole.leaves[leaf]: float(q) for leaf, q in points[sign].items()} for sign in (1, -1)]
        return [{name: own.get(kind, 0.001) for name, kind in self.kinds.kinds.items()} for own in chances]

    def given_lifetimes(self) -> Finding | None:
        first, second = self.given
        if first.unknown or second.unknown:
            return None
        found = self.attempt(lambda: timeline.prove(self.prover, first, second, self.dominance))
        curves = self.curves()
        result = finding_of(*curves.crossings(), "numerical", found) if isinstance(found, str) else finding_of(*found)
        return measured(result, curves)

    def curves(self) -> TwoCurves:
        first, second = self.given
        with np.errstate(all="ignore"):
            marks = time_marks(first, second) if first.timed or second.timed else np.ones(1)
        composite = any(isinstance(unit.law, Composite) for design in self.given for unit in design.leaves)
        return TwoCurves(
            first.survival, second.survival, marks, math.inf, witnesses.affordable(self.whole, 3000), composite
        )
