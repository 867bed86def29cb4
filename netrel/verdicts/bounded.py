"""The evidence about two designs of which one has a graph too wide to solve: containment, and bounds that are apart."""

import math

import numpy as np

from netrel import budget
from netrel.lazy import lazy_property
from netrel.numerics.logs import Pair
from netrel.proofs.prover import CONTAINS
from netrel.running import relative_tolerance
from netrel.solve.cases import Bounds
from netrel.solve.dispatch import solve, solved
from netrel.solve.life_bounds import is_close
from netrel.solve.long_run import LongRun
from netrel.solve.measures import Measure, leading_measure
from netrel.solve.solutions import Unsolved
from netrel.solve.time_scales import round_times
from netrel.verdicts import census
from netrel.verdicts.evidence import Evidence, Steps, Times, apart, contained, coupled
from netrel.verdicts.findings import APART, NUMERICAL, SIDES, Finding, Margin, Order, finding_of, undecided, unproved
from netrel.verdicts.kinds import Kinds

_NEITHER = "a graph is too wide to solve, and neither design is shown to contain the other"
_OVERLAP = "a graph is too wide to solve, and their bounds overlap"
_NOWHERE = "they cross, but no bounds show where"
_FINEST, _SECONDS_TO_PART = 1e-9, 10  # the tolerance that is tried where the usual one leaves an overlap, and its time
_SURE_TAIL, _CLEAR = -60, 1e-6  # the least log probability that every kind of curve is sure of; and a clear gap in it


class BoundedEvidence(Evidence):
    def __init__(self, kinds: Kinds, times: Times) -> None:
        super().__init__(kinds, times)
        self.is_repaired = any(design.maintained for design in self.given)
        self.for_any_lives, self.for_given_lives = _AnyLives(self), _GivenLives(self)

    @lazy_property
    def order_of_topologies(self) -> Order:
        sign = contained(self.kinds.topologies, self.kinds.of_topology)
        return Order(sign, bool(sign) and census.topologies_differ(self.kinds.topologies))

    @lazy_property
    def order_of_structures(self) -> Order:
        return coupled(self.given)

    @lazy_property
    def order_of_given(self) -> Order:
        if any(design.unknown for design in self.given):
            return self.order_of_topologies
        order = self.order_of_structures
        differ = census.lives_differ, census.restorations_differ
        return order._replace(is_strict=bool(order.sign) and any(test(self.given) for test in differ))

    @lazy_property
    def seen(self) -> set[int]:
        """The signs that the bounds on the given designs show. They are not looked at if the order settles it."""
        order = self.order_of_given
        if order.sign == 0 or order.is_strict or not all(design.evaluable for design in self.given):
            return set()
        at = [t or 0.0 for t in self.times] or round_times(self.given) or [0.0]
        found = set(self._leads_at(at)) - {0}
        if not order.sign and not self.is_repaired and all(design.axis == "time" for design in self.given):
            found |= self._leads_over_life()
        return found

    def _failure_bounds(self, side: int, times: list[float], tolerance: float | None = None) -> Pair:
        design = self.given[side]
        return solved(design, leading_measure(design)).failure_bounds(np.array(times), tolerance)

    def _leads_at(self, times: list[float]) -> list[int]:
        """At each time: 1 or −1 if the first or second design surely fails less, and 0 if their bounds overlap."""

        def leads(tolerance: float | None) -> list[int]:
            with budget.share(0.5):
                low_a, high_a = self._failure_bounds(0, times, tolerance)
            low_b, high_b = self._failure_bounds(1, times, tolerance)
            return ((high_a < low_b).astype(int) - (high_b < low_a)).tolist()

        if any(isinstance(solve(design, leading_measure(design)), Unsolved) for design in self.given):
            return [0] * len(times)
        with budget.share(0.6):
            if any(found := leads(None)):
                return found
        with budget.share(min(0.5, _SECONDS_TO_PART / max(budget.seconds_left(), 1))):
            return leads(_FINEST)

    def _leads_over_life(self) -> set[int]:
        """The signs that rough bounds show, from long before any unit's usual life to long after."""
        medians = [life.midlife() for life in {unit.life for design in self.given for unit in design.timed[:50]}]
        medians = [t for t in medians if 1e-280 < t < 1e280] or [1.0]
        t = np.geomspace(min(medians) * 1e-9, max(medians) * 100, 120)
        lives = (solved(design, Measure.RELIABILITY) for design in self.given)
        ours, theirs = (life.rough(min(medians) * 1e-3).bounds(t, False) for life in lives)
        return {sign for sign, pair in ((1, (ours, theirs)), (-1, (theirs, ours))) if _is_ever_ahead(*pair)}

    def margins(self, finding: Finding) -> list[Margin]:
        """`better` is proved, and `ratio` is NaN unless the bounds are within the tolerance."""
        t = [time or 0.0 for time in self.times]
        leads, found = self._leads_at(t), []
        ours, theirs = (np.array(self._failure_bounds(side, t)).T for side in (0, 1))
        with np.errstate(all="ignore"):
            for time, lead, a, b in zip(self.times, leads, ours, theirs):
                logs = tuple((float(np.log1p(-own.mean())), float(np.log(own.mean()))) for own in (a, b))
                ratio = float(b.mean() / a.mean()) if is_close(*a) and is_close(*b) else math.nan
                is_proved = bool(lead) or (finding.proved and finding.verdict == "equal")
                ends = float(b[0] / a[1]), float(b[1] / a[0])
                found.append(Margin(time, SIDES.get(lead), ratio, is_proved, logs, ends))
        return found

    def long_run_sign(self, figures: tuple[LongRun, LongRun] | None) -> int | str:
        """By bounds that are apart; or by the structures, if every unit is at times up and down."""
        if figures and (sign := apart(*figures)):
            return sign
        ordered = self.order_of_structures.sign
        if ordered is None or (ordered and not census.long_runs_differ(self.given)):
            return _OVERLAP
        return ordered

    def mission_sign(self, mission: float, means: tuple[float, float]) -> int | str:
        """Each mean is the middle of bounds that are within the tolerance."""
        if self.order_of_structures.sign == 0:
            return 0
        if min(means) * (1 + 2 * relative_tolerance.get() + _CLEAR) < max(means):
            return 1 if means[0] < means[1] else -1
        return _OVERLAP


def _is_ever_ahead(one: Bounds, other: Bounds) -> bool:
    fails_less = (one.fails_high < other.fails_low - _CLEAR) & (other.fails_low > _SURE_TAIL)
    lasts_longer = (other.works_high < one.works_low - _CLEAR) & (one.works_low > _SURE_TAIL)
    return bool((fails_less | lasts_longer).any())


class _AnyLives(Steps):
    def __init__(self, evidence: BoundedEvidence) -> None:
        self.evidence = evidence

    def order(self) -> Order:
        return self.evidence.order_of_topologies

    def leads(self, order: Order) -> set[int]:
        """What is seen speaks of the topologies only if the given designs are those, with some distributions."""
        evidence = self.evidence
        are_topologies = not evidence.is_repaired and not any(design.common_causes for design in evidence.given)
        return evidence.seen if are_topologies else set()

    def is_ever_ahead(self, order: Order) -> bool:
        return order.is_strict or order.sign in self.leads(order)

    def directly(self, order: Order) -> Finding:
        if len(seen := self.leads(order)) == 2:
            return unproved(seen, APART, _NOWHERE)
        return finding_of(0, [], NUMERICAL, _NEITHER)


class _GivenLives(Steps):
    def __init__(self, evidence: BoundedEvidence) -> None:
        self.evidence = evidence

    def order(self) -> Order:
        return self.evidence.order_of_given

    def is_ever_ahead(self, order: Order) -> bool:
        """Under repair the bounds are on the unavailability. Crews and repair times can change that alone."""
        evidence = self.evidence
        if evidence.is_repaired and (order.method != CONTAINS or any(design.pools for design in evidence.given)):
            return order.is_strict
        return order.is_strict or order.sign in evidence.seen

    def directly(self, order: Order) -> Finding:
        if self.evidence.is_repaired:
            return undecided("its graph is too wide for a Markov chain", order)
        if len(seen := self.evidence.seen) == 2:
            return unproved(seen, APART, _NOWHERE)
        if seen and all(design.axis == "fixed" for design in self.evidence.given):
            return finding_of(sum(seen), [], APART)  # nothing changes with time, so one look is a proof
        return unproved(seen, APART, f"their bounds overlap{order.aside}" if order.sign else _NEITHER)
