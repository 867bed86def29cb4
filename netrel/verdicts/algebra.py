"""Comparing two reduced forms as functions of their units' probabilities, whatever the lifetime distributions."""

import math
import time
from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

from netrel import budget
from netrel.errors import LimitError
from netrel.evaluate.survival import Survival
from netrel.laws.numbers import precision
from netrel.proofs import witnesses
from netrel.proofs.bernstein import BothSigns
from netrel.proofs.findings import Dominance, NoProof
from netrel.proofs.points import Rivals
from netrel.proofs.prover import Match, Prover
from netrel.running import OutOfTime, time_budget
from netrel.verdicts.findings import NUMERICAL, Finding, finding_of, with_stretches
from netrel.verdicts.kinds import Kinds
from netrel.verdicts.stretches import TwoCurves, q_marks

T = TypeVar("T")
_GRID_POINTS = 3000  # at most, in a numerical search for crossings
_OFF_CENTRE = Fraction(37, 100)  # where in a stretch its witness is taken; the middle is too often a special point
_GRACE = 2.0  # seconds past a chosen budget, for the floats that stand in for a proof; most pairs need a tenth of that
_ANY_SMALL_Q = 0.001  # shown for a kind that cannot change the outcome


class Algebra:
    """Two designs in one form, and the time that proofs about them have."""

    def __init__(self, match: Match, kinds: Kinds) -> None:
        self.match, self.kinds, self.prover = match, kinds, Prover()
        self.whole = Rivals(match.form, *match.roots)
        self.dominance: Dominance | None = None  # an order for any distributions, once one is proved
        self.deadline, self._grace = budget.for_proofs(), _GRACE

    @property
    def grid_points(self) -> int:
        return witnesses.affordable(self.whole, _GRID_POINTS)

    def attempt(
        self, proof: Callable[[], T], share: float = 1.0, at_least: float = 0.0, at_most: float = math.inf
    ) -> T | str:
        """The result of a proof that may take this share of the time that is left, or the reason that there is none."""
        seconds = max(at_least, min(at_most, share * (self.deadline.end - time.time())))
        try:
            with precision(128), time_budget(seconds):
                return proof()
        except OutOfTime:
            return f"no proof was reached in {self.deadline.seconds:g} s; a larger --budget may find one"
        except (NoProof, LimitError) as error:
            return str(error)

    def if_in_time(self, work: Callable[[], T]) -> T | None:
        """The result of some work in floating point; or None if the user chose a budget, and it is well overrun."""
        start = time.time()
        end = max(self.deadline.end, start) if self.deadline.is_chosen else math.inf
        try:
            with time_budget(end - start + self._grace):
                return work()
        except OutOfTime:
            return None
        finally:
            self._grace -= max(0.0, time.time() - end)

    def finding(self, share: float) -> Finding:
        """A proof if one is found in this share of the time, and else a numerical answer."""
        found = self.attempt(self.prove, share)
        if len(self.whole.leaves) == 1:  # both are curves along q
            first, second = (Survival(self.match.form, root) for root in self.match.roots)
            curves = TwoCurves(first, second, q_marks(), self.grid_points)
            if isinstance(found, str):
                found = finding_of(*curves.crossings(), NUMERICAL, found)
            return curves.measured(with_stretches(found, 1.0))
        if not isinstance(found, str):
            return found
        seen = witnesses.candidates(self.whole) if self.whole.leaves else {}
        if len(seen) == 2:
            return Finding("crossing", False, NUMERICAL, witnesses=self._named(seen), reason=found)
        return finding_of(next(iter(seen), 0), [], NUMERICAL, found)

    def prove(self) -> Finding:
        """By the shapes alone if they suffice; else by the sign of the difference, in one variable or in several."""
        core = self.match.core()
        found = self.prover.by_structure(self.match, core) or (None if core.variables else self.prover.constant(core))
        if found is not None:
            return self._dominant(found)
        return self._in_one_variable(core) if len(core.variables) == 1 else self._in_several_variables(core)

    def _dominant(self, found: Dominance) -> Finding:
        self.dominance = found
        return finding_of(found.sign, [], found.method)

    def _in_one_variable(self, core: Rivals) -> Finding:
        (leaf,) = core.variables
        signs, is_the_only_kind = self.prover.one_variable(core, {leaf: 1}), len(self.whole.leaves) == 1
        if signs.crossings and not is_the_only_kind:  # q alone does not say where they cross
            ends = [Fraction(0), *signs.crossings, Fraction(1)]
            return self._confirmed(core, [{leaf: ends[i] + (ends[i + 1] - ends[i]) * _OFF_CENTRE} for i in (0, 1)])
        if not signs.crossings:
            self.dominance = Dominance(signs.start, signs.method, strict=not signs.touches)
        found = finding_of(signs.start, [float(q) for q in signs.crossings], signs.method)
        found.touches = [float(q) for q in signs.touches] if is_the_only_kind else []
        return found

    def _in_several_variables(self, core: Rivals) -> Finding:
        seen = witnesses.candidates(core)
        if len(seen) == 2:
            return self._confirmed(core, list(seen.values()))
        try:
            found = self.prover.dominance(core, subdivide=True)
        except BothSigns as both:
            return self._confirmed(core, [dict(zip(core.variables, (1 - r for r in point))) for point in both.points])
        if found.sign and not found.strict and not any(core.at_chances(point) for point in seen.values()):
            raise NoProof("one design is never worse, but no point was found where it is better")
        return self._dominant(found)

    def _confirmed(self, core: Rivals, points: list[witnesses.Witness]) -> Finding:
        # What is confirmed is what will be printed: each value as its shortest decimal.
        points = [{leaf: Fraction(repr(float(q))) for leaf, q in point.items()} for point in points]
        signed = {core.at_chances(point): point for point in points}
        if set(signed) != {1, -1}:
            raise NoProof("no two points were confirmed at which different designs win")
        return Finding("crossing", True, "two witnesses, confirmed in ball arithmetic", witnesses=self._named(signed))

    def _named(self, points: dict[int, witnesses.Witness]) -> list[dict[str, float]]:
        chances = [{self.whole.leaves[leaf]: float(q) for leaf, q in points[sign].items()} for sign in (1, -1)]
        return [{name: own.get(kind, _ANY_SMALL_Q) for name, kind in self.kinds.kinds.items()} for own in chances]
