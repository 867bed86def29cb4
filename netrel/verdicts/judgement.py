"""The one sequence of steps by which any two designs are compared.

1. Coupling: if one design can be made to work whenever the other does, it is never the worse.
2. It is then the better, if the structures, or bounds on the values, show that the two differ.
3. Otherwise the evidence decides directly: by algebra and interval arithmetic, or by bounds that are apart.
4. What is still not proved is given as it was seen, with the reason.

How each step is done depends on whether the designs are solved exactly (`verdicts.solved`) or bounded
(`verdicts.bounded`).
"""

import math
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np

from netrel import budget
from netrel.errors import LimitError
from netrel.model.design import Design
from netrel.proofs.prover import IDENTICAL
from netrel.running import progress
from netrel.solve.dispatch import needs_bounds, solve, solved
from netrel.solve.long_run import long_run
from netrel.solve.measures import Measure, measures_of
from netrel.solve.solutions import Bounded
from netrel.solve.time_averages import mean_over_mission
from netrel.verdicts.bounded import BoundedEvidence
from netrel.verdicts.evidence import Evidence, Steps, Times, apart
from netrel.verdicts.findings import SIDES, Finding, LongRunFinding, Margin, Order, finding_of, undecided
from netrel.verdicts.kinds import Kinds
from netrel.verdicts.solved import CLEAR, SolvedEvidence


class Judgement(NamedTuple):
    any_lifetime: Finding
    given_lifetimes: Finding | None  # if every unit has a distribution
    margins: list[Margin]
    long_run: LongRunFinding | None  # if both have one
    over_mission: LongRunFinding | None  # if the mean over the mission is their main measure


def judge(kinds: Kinds, times: Times, measure: Measure) -> Judgement:
    """Compare the two designs of `kinds`, with the margin at each of some times. `measure` is their main one."""
    for design in kinds.given:
        _solve_if_that_is_quicker(design)
    is_bounded = any(map(needs_bounds, kinds.given))
    with budget.question():
        evidence = BoundedEvidence(kinds, times) if is_bounded else SolvedEvidence(kinds, times)
        progress("Proving", 0, 2)
        for_any_lives = cache(lambda: _decide(evidence.for_any_lives, evidence.for_any_lives.order()))
        if not evidence.is_given_first:
            for_any_lives()
        # These two are seldom hard, so they come before what may use up the budget.
        over_mission = _over_mission(evidence) if measure is Measure.AVAILABILITY else None
        in_the_long_run = _long_run(evidence)
        progress("Proving", 1, 2)
        given_lifetimes = _for_given_lives(evidence)
        margins = _margins(evidence, given_lifetimes or for_any_lives())
        return Judgement(for_any_lives(), given_lifetimes, margins, in_the_long_run, over_mission)


def judge_one_figure(kinds: Kinds, t: float | None, measure: Measure) -> LongRunFinding | None:
    """Only which design is the better by one measure, as `main_measure` means it. None if a figure is not known."""
    with budget.question(), suppress(LimitError):
        is_bounded = any(map(needs_bounds, kinds.given))
        evidence = BoundedEvidence(kinds, [t]) if is_bounded else SolvedEvidence(kinds, [t])
        if measure is not Measure.RELIABILITY:
            return (_long_run if measure is Measure.LONG_RUN else _over_mission)(evidence)
        (margin,) = evidence.margins(undecided("", Order(None)))
        reason = (
            None if margin.proved else "interval arithmetic does not reach these designs, or cannot tell them apart"
        )
        return LongRunFinding(
            margin.better or ("equal" if margin.proved else "undecided"), margin.proved, margin.ratio, reason
        )
    return None


def _solve_if_that_is_quicker(design: Design) -> None:
    """A graph that is not cheap may still be cheaper to solve than to bound closely. Tightening finds that out."""
    if needs_bounds(design) and design.axis == "fixed":
        with budget.share(0.3):
            if isinstance(solution := solve(design, Measure.RELIABILITY), Bounded):
                solution.bounds(np.zeros(1))


def _decide(steps: Steps, order: Order) -> Finding:
    if order.sign == 0:
        return finding_of(0, [], IDENTICAL)
    if order.sign and steps.is_ever_ahead(order):
        return steps.measured(finding_of(order.sign, [], order.method))
    return steps.directly(order)


def _for_given_lives(evidence: Evidence) -> Finding | None:
    if any(design.unknown for design in evidence.given):
        return None
    order = evidence.for_given_lives.order()
    try:
        return _decide(evidence.for_given_lives, order)
    except LimitError as error:  # some design has no curve
        return undecided(error.reason, order)


def _margins(evidence: Evidence, finding: Finding) -> list[Margin]:
    """A proof stands even if the designs cannot be evaluated at the asked times."""
    try:
        return evidence.margins(finding) if evidence.times else []
    except LimitError:
        if finding.proved:
            return []
        raise


def _long_run(evidence: Evidence) -> LongRunFinding | None:
    if any(Measure.LONG_RUN not in measures_of(design) or design.unknown for design in evidence.given):
        return None
    try:
        first, second = (long_run(solved(design, Measure.LONG_RUN)) for design in evidence.given)
    except LimitError:  # they may still be in a proved order
        if isinstance(sign := evidence.long_run_sign(None), str):
            return None
        return LongRunFinding(SIDES.get(sign, "equal"), True, math.nan if sign else 1.0)
    ours, theirs = first.unavailability, second.unavailability
    return _down_the_less(ours, theirs, evidence.long_run_sign((first, second)), apart(first, second))


def _over_mission(evidence: Evidence) -> LongRunFinding | None:
    given = evidence.given
    if any(design.unknown for design in given):
        return None
    try:
        ours, theirs = map(mean_over_mission, given)
    except LimitError:
        return None
    sign = evidence.mission_sign(given[0].mission or 0.0, (ours, theirs))
    return _down_the_less(ours, theirs, sign, seen=(ours < theirs) - (ours > theirs))


def _down_the_less(ours: float, theirs: float, proof: int | str, seen: int) -> LongRunFinding:
    """`proof` is the proved sign, or why there is none. Then the sign that was `seen` stands, if it is clear."""
    ratio = theirs / ours if ours else math.inf if theirs else math.nan
    if isinstance(proof, int):
        return LongRunFinding(SIDES.get(proof, "equal"), True, ratio)
    seen = 0 if math.isclose(ours, theirs, rel_tol=CLEAR) else seen
    return LongRunFinding(SIDES.get(seen, "undecided"), False, ratio, reason=proof)
