"""The evidence about two designs that are solved exactly: algebra, interval arithmetic, and their curves."""

import itertools
import math
from fractions import Fraction
from functools import partial

import numpy as np

from netrel.dynamics.composite import Composite
from netrel.laws.lifetimes import Fixed, Law, Weibull
from netrel.lazy import lazy_property
from netrel.model.design import Design
from netrel.proofs import timeline
from netrel.proofs.findings import Dominance, NoProof
from netrel.proofs.prover import Match
from netrel.reduce.form import Leaf
from netrel.solve.dispatch import reduced_life, solved
from netrel.solve.long_run import LongRun
from netrel.solve.measures import Measure
from netrel.solve.solutions import Exact
from netrel.solve.workspace import reduction_of
from netrel.verdicts.algebra import Algebra
from netrel.verdicts.evidence import Evidence, Steps, Times, by_curve, contained
from netrel.verdicts.findings import NUMERICAL, SIDES, Finding, Margin, Order, finding_of, unproved
from netrel.verdicts.kinds import Kinds
from netrel.verdicts.stretches import TwoCurves, time_marks

CLEAR = 1e-6  # a relative gap that no error of the floating-point values comes near
_TIE = 1e-10  # a gap in log odds below which neither design is called the better at a time
_SURE_TAIL = 60  # log odds up to which every kind of curve keeps its digits
_TRIAL_MEANS = 1, 30  # of the exponential lives that are tried for each kind
_SIGNS = {"first": 1, "second": -1, "equal": 0}


def _lives(designs: tuple[Design, Design]) -> tuple[Exact, Exact]:
    first, second = (solved(design, Measure.RELIABILITY) for design in designs)
    assert isinstance(first, Exact) and isinstance(second, Exact)
    return first, second


def _leads(designs: tuple[Design, Design]) -> set[int]:
    """The signs that the lead clearly has, at some times."""
    lives = _lives(designs)
    with np.errstate(all="ignore"):
        t = time_marks(*lives)
        ours, theirs = (np.subtract(*life.survival.logs(t)) for life in lives)
        gaps = np.where(np.minimum(np.abs(ours), np.abs(theirs)) < _SURE_TAIL, ours - theirs, 0)
    return {int(sign) for sign in np.sign(gaps[np.abs(gaps) > CLEAR])}


class SolvedEvidence(Evidence):
    def __init__(self, kinds: Kinds, times: Times) -> None:
        super().__init__(kinds, times)
        # With repair or pools, a design's life depends on the order of events, and not only on its units' curves.
        self.has_history = any(design.maintained or design.pools for design in self.given)
        self.is_plain = not self.has_history and not any(design.common_causes for design in self.given)
        if self.is_plain:  # the designs are their own topologies, and are reduced already
            first, second = map(reduced_life, self.given)
            self.algebra = Algebra(Match.of(first, second, kinds.of_given), kinds)
        else:
            self.algebra = Algebra(Match.of(*kinds.with_pools_as_units(), kinds.of_topology), kinds)
        has_pools = not self.is_plain and any(design.pools for design in kinds.topologies)
        self.for_any_lives = _AnyLivesWithPools(self) if has_pools else _AnyLives(self)
        self.for_given_lives = _GivenLives(self)

    @lazy_property
    def containment(self) -> int | None:
        """Of the designs as given, with their repair and tests."""
        sign = self.algebra.attempt(partial(contained, self.given, by_curve), at_least=0.1)
        return sign if isinstance(sign, int) else None

    def margins(self) -> list[Margin]:
        t = np.array([time or 0.0 for time in self.times])
        ours, theirs = (np.array(life.logs(life.design.times(t))).T.tolist() for life in _lives(self.given))
        found = []
        for time, (s_a, f_a), (s_b, f_b) in zip(self.times, ours, theirs):
            lead = (s_a - f_a) - (s_b - f_b)
            better = SIDES[1 if lead > 0 else -1] if abs(lead) > _TIE else None
            with np.errstate(all="ignore"):
                found.append(Margin(time, better, float(np.exp(f_b - f_a)), ((s_a, f_a), (s_b, f_b))))
        return found

    def long_run_sign(self, first: LongRun, second: LongRun, seen: int) -> int | None:
        """By containment, or in exact arithmetic."""
        if not self.is_plain and self.containment in (0, seen):
            return self.containment
        sign = self.algebra.attempt(self._exact_long_run_sign, at_least=0.2)
        return sign if isinstance(sign, int) else None

    def _exact_long_run_sign(self) -> int:
        kinds: dict[Fraction, Leaf] = {}

        def in_steady_state(unit: Leaf) -> Leaf | bool:
            if (share := unit.curve.share_up) is None:
                raise NoProof("a long-run availability is not known exactly")
            return bool(share) if share in (0, 1) else kinds.setdefault(share, Leaf(str(len(kinds)), Fixed(share)))

        first, second = (reduction_of(design).reduced for design in self.given)
        core = Match.of(first, second, in_steady_state).core()
        return 0 if core.a == core.b else self.algebra.prover.constant(core).sign


class _AnyLives(Steps):
    """Without pools, a topology is a polynomial or its like. Algebra then shows all that containment does, and more."""

    def __init__(self, evidence: SolvedEvidence) -> None:
        self.evidence = evidence

    def order(self) -> Order:
        return Order(None)

    def leads(self, order: Order) -> set[int]:
        return set()

    def directly(self, order: Order) -> Finding:
        is_the_only_finding = any(design.unknown for design in self.evidence.given)
        return self.evidence.algebra.finding(1.0 if is_the_only_finding else 0.6)


class _AnyLivesWithPools(Steps):
    """A pool's life depends on the whole distributions of its members. Values come from trying some."""

    def __init__(self, evidence: SolvedEvidence) -> None:
        self.algebra, self.kinds = evidence.algebra, evidence.kinds
        self.reason = "with spares or shared loads, only containment is proved for any distribution"
        self.seen: set[int] | None = None

    def order(self) -> Order:
        sign = self.algebra.attempt(partial(contained, self.kinds.topologies, self.kinds.of_topology), 0.3)
        if isinstance(sign, int):
            return Order(sign)
        found = self.algebra.attempt(self.algebra.prove, 0.3)  # what holds with each pool as a unit holds for the pools
        return Order(_SIGNS.get(found.verdict) if isinstance(found, Finding) else None)

    def leads(self, order: Order) -> set[int]:
        if self.seen is None:
            self.seen = set()
            kinds = list(dict.fromkeys(self.kinds.kinds.values()))
            for means in itertools.islice(itertools.product(_TRIAL_MEANS, repeat=len(kinds)), 1 if order.sign else 3):
                lives: dict[Leaf, Law] = {kind: Weibull(Fraction(1), Fraction(n)) for kind, n in zip(kinds, means)}
                leads = self.algebra.attempt(partial(_leads, self.kinds.with_lives(lives.__getitem__)), 0.5, 0.2)
                if isinstance(leads, str):
                    self.reason = leads if order.sign else self.reason
                    break
                self.seen |= leads
        return self.seen

    def directly(self, order: Order) -> Finding:
        seen = self.leads(order)
        return unproved(seen, NUMERICAL, self.reason)


class _GivenLives(Steps):
    def __init__(self, evidence: SolvedEvidence) -> None:
        self.evidence, self.algebra, self.given = evidence, evidence.algebra, evidence.given

    def order(self) -> Order:
        return Order(self.evidence.containment if self.evidence.has_history else None)

    def leads(self, order: Order) -> set[int]:
        return _leads(self.given)

    def measured(self, finding: Finding) -> Finding:
        return self._curves().measured(finding)

    def directly(self, order: Order) -> Finding:
        lives = _lives(self.given)
        laws = {leaf.life for life in lives for leaf, _ in life.survival.leaves()}
        first, second = map(reduced_life, self.given)
        found = self.algebra.attempt(
            partial(timeline.prove, self.algebra.prover, (first, second), laws, self._inherited)
        )
        curves = self._curves()
        if isinstance(found, str):
            return curves.measured(finding_of(*curves.crossings(), NUMERICAL, found))
        return curves.measured(finding_of(*found))

    @property
    def _inherited(self) -> Dominance | None:
        """The order of the topologies, if the given designs are just those with some distributions.

        They are not if they have a history, or if a common cause splits a fixed probability and not a hazard.
        """
        with_causes = (design for design in self.given if design.common_causes)
        may_split_a_probability = any(isinstance(unit.life, Fixed) for design in with_causes for unit in design.units)
        return None if self.evidence.has_history or may_split_a_probability else self.algebra.dominance

    def _curves(self) -> TwoCurves:
        first, second = lives = _lives(self.given)
        with np.errstate(all="ignore"):
            marks = time_marks(first, second)
        composite = any(isinstance(leaf.curve, Composite) for life in lives for leaf, _ in life.survival.leaves())
        return TwoCurves(first.survival, second.survival, marks, math.inf, self.algebra.grid_points, composite)
