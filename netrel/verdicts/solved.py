"""The evidence about two designs that are solved exactly: algebra, interval arithmetic, and their curves."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from netrel.dynamics.composite import Composite
from netrel.errors import LimitError
from netrel.laws.lifetimes import Fixed, Law, Weibull
from netrel.lazy import lazy_property
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.proofs import coupling, strictness, timeline
from netrel.proofs.findings import Dominance, EndlessCrossings, NoProof
from netrel.proofs.instants import Instants
from netrel.proofs.long_run import order as long_run_order
from netrel.proofs.prover import Match
from netrel.reduce.form import Leaf
from netrel.solve.dispatch import reduced_life, solved
from netrel.solve.long_run import LongRun
from netrel.solve.measures import Measure
from netrel.solve.reduction import Reduced, Rooted
from netrel.solve.solutions import Exact
from netrel.solve.workspace import reduction_of
from netrel.verdicts import census
from netrel.verdicts.algebra import Algebra
from netrel.verdicts.evidence import Evidence, Steps, Times, contained, coupled
from netrel.verdicts.findings import (
    NUMERICAL,
    SIDES,
    Finding,
    Margin,
    Order,
    finding_of,
    undecided,
    unproved,
    with_stretches,
)
from netrel.verdicts.kinds import Kinds
from netrel.verdicts.stretches import TwoCurves, time_marks

CLEAR = 1e-6  # a relative gap that no error of the floating-point values comes near
_TIE = 1e-10  # a gap in log odds below which neither design is called the better at a time
_LEVEL = 1e-13  # a gap in the logarithm of a probability that rounding explains
_SURE_TAIL = 60  # log odds up to which every kind of curve keeps its digits
_MOST_TRIALS, _LONG_LIFE = 3, 30  # sets of exponential lives that are tried; and the mean of a favoured kind, against 1
_TRIAL_TIMES = 4  # at which a gap that floats show is sought in intervals
_SECONDS_FOR_TIMES = 2  # for the orders at the asked times, if the order at all times is proved already
_ProofUpTo = Callable[[Fraction], tuple[int, list[float], str]]  # gives the first sign, the crossings and the method
_SIGNS = {"first": 1, "second": -1, "equal": 0}


def _lives(designs: tuple[Design, Design]) -> tuple[Exact, Exact]:
    first, second = (solved(design, Measure.RELIABILITY) for design in designs)
    assert isinstance(first, Exact) and isinstance(second, Exact)
    return first, second


def _logic(designs: tuple[Design, Design]) -> tuple[Rooted, Rooted]:
    return reduction_of(designs[0]).solved_logic, reduction_of(designs[1]).solved_logic


def _gaps(designs: tuple[Design, Design]) -> tuple[Array, Array]:
    """Times that are spread over the lives, and the first design's lead at each, in floating point."""
    lives = _lives(designs)
    with np.errstate(all="ignore"):
        t = time_marks(*lives)
        ours, theirs = (np.subtract(*life.survival.logs(t)) for life in lives)
        return t, np.nan_to_num(np.where(np.minimum(np.abs(ours), np.abs(theirs)) < _SURE_TAIL, ours - theirs, 0))


def _leads(designs: tuple[Design, Design]) -> set[int]:
    """The signs that the lead clearly has, at some times. They are seen, and not proved."""
    gaps = _gaps(designs)[1]
    return {int(sign) for sign in np.sign(gaps[np.abs(gaps) > CLEAR])}


def _start_level(designs: tuple[Design, Design]) -> bool:
    """Whether floats show no difference up to the first test or replacement. It only chooses the words of a verdict."""
    if not (firsts := [test.first for design in designs for test in design.tests | design.replacements]):
        return False
    ours, theirs = (life.logs(np.array([float(min(firsts))]))[1][0] for life in _lives(designs))
    return bool(ours == theirs or abs(ours - theirs) < _LEVEL)


def _trial_life(favoured: frozenset[Leaf], kind: Leaf) -> Law:
    return Weibull(Fraction(1), Fraction(_LONG_LIFE if kind in favoured else 1))


def _is_open(life: Law, t: float) -> bool:
    """Whether a unit is known to be neither sure to work at a time, nor sure to have failed."""
    if isinstance(life, Fixed):
        return life.certain is None
    return life.has_interval_form and life.support[0] == 0 < t < life.support[1]


def _as_typed(t: float | None) -> Fraction:
    return Fraction(repr(float(t or 0)))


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
        self.for_given_lives = self._given_lives = _GivenLives(self)
        self.is_given_first = self.has_history

    @lazy_property
    def order(self) -> Order:
        """Of the designs as given, with their repair and tests. A search that fails leaves time for other proofs."""
        found = self.algebra.attempt(partial(coupled, self.given), 0.3, at_least=0.5)
        return found if isinstance(found, Order) else Order(None)

    @lazy_property
    def reliabilities(self) -> tuple[Reduced, Reduced]:
        return reduced_life(self.given[0]), reduced_life(self.given[1])

    @lazy_property
    def laws(self) -> set[Law]:
        """Of the reduced designs. A solution may leave out a unit that is certain, which a proof must know of."""
        return {leaf.life for design in self.reliabilities for leaf in design.form.leaves(design.root)}

    @lazy_property
    def instants(self) -> Instants:
        return Instants(self.algebra.prover, self.reliabilities, self.laws)

    def margins(self, finding: Finding) -> list[Margin]:
        t = np.array([time or 0.0 for time in self.times])
        ours, theirs = (np.array(life.logs(life.design.times(t))).T.tolist() for life in _lives(self.given))
        found, signs = [], self._proved_signs(finding)
        for time, (s_a, f_a), (s_b, f_b) in zip(self.times, ours, theirs):
            lead = (s_a - f_a) - (s_b - f_b)
            sign = int(np.sign(lead)) if abs(lead) > _TIE else 0
            if sign and time in signs:  # floats may be out by more than that, far into a tail
                sign = signs[time]
            with np.errstate(all="ignore"):
                ratio = float(np.exp(f_b - f_a))
            found.append(Margin(time, SIDES.get(sign), ratio, signs.get(time) == sign, ((s_a, f_a), (s_b, f_b))))
        return found

    def _proved_signs(self, finding: Finding) -> dict[float | None, int]:
        """The order at each asked time at which it is proved, in the time that is left."""
        if finding.proved and finding.verdict == "equal":
            return dict.fromkeys(self.times, 0)
        signs: dict[float | None, int] = {}

        def prove_each() -> None:
            for t in (t for t in self.times if 0 <= (t or 0) < math.inf):
                with suppress(NoProof):
                    known = self._given_lives.sign_by_structure(t)
                    signs[t] = known or self.instants.sign(_as_typed(t), trusting_scipy=finding.proved)

        self.algebra.attempt(prove_each, at_least=0.1, at_most=_SECONDS_FOR_TIMES if finding.proved else math.inf)
        return signs

    def long_run_sign(self, figures: tuple[LongRun, LongRun] | None) -> int | str:
        ordered = None if self.is_plain else self.order.sign
        if ordered == 0 or (ordered and census.long_runs_differ(self.given)):
            return ordered
        ours, theirs = (reduction_of(design).reduced for design in self.given)
        proof = partial(long_run_order.sign, self.algebra.prover, ours, theirs, is_ordered=bool(ordered))
        return self.algebra.attempt(proof, 0.4, at_least=0.2)

    def mission_sign(self, mission: float, means: tuple[float, float]) -> int | str:
        if self.order.sign == 0:
            return 0
        if self.order.sign and census.lives_differ(self.given):  # then they differ before any test or repair
            return self.order.sign
        ours, theirs = (reduction_of(design).reduced for design in self.given)
        proof = partial(long_run_order.sign_over_mission, self.algebra.prover, ours, theirs, _as_typed(mission))
        return self.algebra.attempt(proof, 0.4, at_least=0.2)


class _AnyLives(Steps):
    """Without pools, a topology is a polynomial or its like. Algebra then shows all that containment does, and more."""

    def __init__(self, evidence: SolvedEvidence) -> None:
        self.evidence = evidence

    def order(self) -> Order:
        return Order(None)

    def is_ever_ahead(self, order: Order) -> bool:
        return False

    def directly(self, order: Order) -> Finding:
        is_the_only_finding = any(design.unknown for design in self.evidence.given)
        return self.evidence.algebra.finding(1.0 if is_the_only_finding else 0.6)


class _AnyLivesWithPools(Steps):
    """A pool's life depends on the whole distributions of its members. Values come from trying some."""

    def __init__(self, evidence: SolvedEvidence) -> None:
        self.algebra, self.kinds = evidence.algebra, evidence.kinds
        self.reason = "with spares or shared loads, only containment is proved for any distribution"

    def order(self) -> Order:
        sign = self.algebra.attempt(partial(contained, self.kinds.topologies, self.kinds.of_topology), 0.3)
        if isinstance(sign, int):
            return Order(sign)
        found = self.algebra.attempt(self.algebra.prove, 0.3)  # what holds with each pool as a unit holds for the pools
        return Order(_SIGNS.get(found.verdict) if isinstance(found, Finding) else None)

    def is_ever_ahead(self, order: Order) -> bool:
        proof = partial(strictness.sign_without_repair, *_logic(self.kinds.topologies), self.algebra.prover.lives)
        sign = self.algebra.attempt(proof, 0.5, 0.2)
        self.reason = sign if isinstance(sign, str) else "no distributions were found for which they differ"
        return sign == order.sign

    def directly(self, order: Order) -> Finding:
        seen: set[int] = set()
        for favoured in self._trials()[: 1 if order.sign else _MOST_TRIALS]:
            designs = self.kinds.with_lives(partial(_trial_life, favoured))
            leads = self.algebra.attempt(partial(_leads, designs), 0.5, 0.2)
            if isinstance(leads, str) or len(seen := seen | leads) == 2:
                break
        return unproved(seen, NUMERICAL, self.reason)

    def _trials(self) -> list[frozenset[Leaf]]:
        """Which kinds to make long-lived: none; those that only one design has; and then each by itself."""
        ours, theirs = (frozenset(self.kinds.kinds[self.kinds.names[key]] for key in own) for own in self.kinds.amounts)
        singles = (frozenset([kind]) for kind in reversed(self.kinds.kinds.values()))
        return list(dict.fromkeys([frozenset(), ours - theirs, theirs - ours, *singles]))


class _GivenLives(Steps):
    def __init__(self, evidence: SolvedEvidence) -> None:
        self.evidence, self.algebra, self.given = evidence, evidence.algebra, evidence.given

    def order(self) -> Order:
        return self._order

    @lazy_property
    def _order(self) -> Order:
        if self.evidence.has_history:
            return self.evidence.order
        if self._inherited:  # algebra has shown more than a coupling would
            return Order(None)
        sign = self.algebra.attempt(partial(coupling.by_position, *(design.core for design in self.given)), 0.3)
        return Order(sign if isinstance(sign, int) and sign else None, method=coupling.COUPLED)

    def is_ever_ahead(self, order: Order) -> bool:
        """By the structures, which needs no solution; or else by intervals, where floats show a gap."""
        if census.restorations_differ(self.given) or self._is_ahead_from_the_start:
            return True
        proofs: list[Callable[[], bool]] = [
            lambda: self.evidence.has_history and strictness.repair_matters(*_logic(self.given)),
            partial(self._is_ahead_at_some_time, order),
        ]
        return any(self.algebra.attempt(proof, 0.3, at_least=0.1) is True for proof in proofs)

    @lazy_property
    def _is_ahead_from_the_start(self) -> bool:
        """Whether the design that a coupling shows to be never the worse is the better, however early one looks."""
        if not self._order.sign:
            return False
        are_untested = not any(design.tests for design in self.given)  # else they may be equal until some test
        if census.lives_differ(self.given) or (are_untested and census.restorations_differ(self.given)):
            return True

        def without_repair() -> int:
            return strictness.sign_without_repair(*_logic(self.given), self.algebra.prover.lives)

        return self.algebra.attempt(without_repair, 0.3, at_least=0.1) == self._order.sign

    def sign_by_structure(self, t: float | None) -> int:
        """The order at a time, if it is one that holds whenever every unit may work and may have failed; else 0."""
        if not all(_is_open(unit.life, t or 0) for design in self.given for unit in design.units):
            return 0
        if inherited := self._inherited:
            return inherited.sign if inherited.strict else 0
        return (self._order.sign or 0) if self._is_ahead_from_the_start else 0

    def _is_ahead_at_some_time(self, order: Order) -> bool:
        t, gaps = _gaps(self.given)
        for best in np.argsort(-np.abs(gaps))[:_TRIAL_TIMES]:
            with suppress(NoProof):
                if gaps[best] and self.evidence.instants.sign(Fraction(t[best]), trusting_scipy=True) == order.sign:
                    return True
        return False

    def measured(self, finding: Finding, end: float = math.inf) -> Finding:
        """A proof may order designs that floats cannot solve, or not within the budget. It then has no gaps."""
        finding = with_stretches(finding, end)
        with suppress(LimitError):
            finding._starts_level = _start_level(self.given)
            return self.algebra.if_in_time(lambda: self._curves.measured(finding)) or finding
        return finding

    def directly(self, order: Order) -> Finding:
        """For all time if that can be proved; else up to the last of the asked times."""
        evidence = self.evidence
        proof = partial(timeline.prove, self.algebra.prover, evidence.reliabilities, evidence.laws, self._inherited)
        horizon = max((t for t in evidence.times if t and 0 < t < math.inf), default=None)

        def for_all_time() -> Finding | EndlessCrossings:
            try:
                return finding_of(*proof())
            except EndlessCrossings as endless:
                return endless

        found = self.algebra.attempt(for_all_time, 0.6 if horizon else 1.0)
        if isinstance(found, Finding):
            return self.measured(found)
        if isinstance(found, EndlessCrossings):
            return self._first_crossings(proof, found, horizon)
        so_far = self.algebra.attempt(partial(proof, _as_typed(horizon)), 0.6) if horizon else found
        seen = self.algebra.if_in_time(lambda: self._curves.crossings())
        if horizon and not isinstance(so_far, str) and so_far[0]:
            sign, crossings = _continued(so_far[0], so_far[1], horizon, *seen) if seen else so_far[:2]
            finding = replace(finding_of(sign, crossings, NUMERICAL, found + order.aside), proved_until=horizon)
            return self.measured(finding)
        if seen is None:
            return undecided(f"{found}; nor did the budget allow a search in floating point", order)
        return self.measured(finding_of(*seen, NUMERICAL, found + order.aside))

    def _first_crossings(self, proof: _ProofUpTo, endless: EndlessCrossings, horizon: float | None) -> Finding:
        """For designs that cross for ever: the crossings up to the horizon, or at least those of the first periods."""
        enough = float(endless.until)
        for until in [horizon, enough] if horizon and horizon > enough else [enough]:
            found = self.algebra.attempt(partial(proof, endless.until if until == enough else _as_typed(until)), 0.6)
            if not isinstance(found, str):
                return self.measured(replace(finding_of(*found, str(endless)), proved_until=until), until)
        return unproved({1, -1}, NUMERICAL, str(endless))

    @property
    def _inherited(self) -> Dominance | None:
        """The order of the topologies, if the given designs are just those with some distributions.

        They are not if they have a history, or if a common cause splits a fixed probability and not a hazard.
        """
        with_causes = (design for design in self.given if design.common_causes)
        may_split_a_probability = any(isinstance(unit.life, Fixed) for design in with_causes for unit in design.units)
        return None if self.evidence.has_history or may_split_a_probability else self.algebra.dominance

    @lazy_property
    def _curves(self) -> TwoCurves:
        first, second = lives = _lives(self.given)
        with np.errstate(all="ignore"):
            marks = time_marks(first, second)
        composite = any(isinstance(leaf.curve, Composite) for life in lives for leaf, _ in life.survival.leaves())
        return TwoCurves(first.survival, second.survival, marks, self.algebra.grid_points, composite)


def _continued(
    sign: int, crossings: list[float], horizon: float, seen_sign: int, seen: list[float]
) -> tuple[int, list[float]]:
    """What is proved up to a horizon, followed by the crossings that were seen after it."""
    later = [t for t in seen if t > horizon]
    is_in_step = sign * (-1) ** len(crossings) == seen_sign * (-1) ** (len(seen) - len(later))
    return sign, crossings + (later if is_in_step else later[1:])
