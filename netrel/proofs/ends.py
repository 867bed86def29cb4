"""The sign of S_a − S_b next to an end of a range, where both tend to one value and bisection never finishes.

The sign there is that of the leading term of the difference. Several ways to find it are tried, ever nearer to
the end, until one of them bounds all the other terms below it.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

from flint import arb, fmpq_mpoly_ctx

from netrel.errors import LimitError
from netrel.evaluate import balls, polynomials
from netrel.laws.lifetimes import ANY
from netrel.laws.numbers import ball, precision
from netrel.lazy import lazy_property
from netrel.markov.arithmetic import Symbols
from netrel.numerics.logs import log_of
from netrel.proofs import exact_difference, germs, law_balls
from netrel.proofs.exponential_sums import ExponentialSum
from netrel.proofs.findings import NoProof
from netrel.proofs.germs import Approach, Germ, TooFar
from netrel.proofs.lives.base import IntervalLife
from netrel.proofs.points import Rivals
from netrel.proofs.ties import taylor_series, tie_order, tie_order_in_time
from netrel.running import check_time

_SERIES_TERMS, _MOST_EXPANDED = 6, 8  # of each life that is written out, and the polynomial's degree for that


def _depths() -> Iterator[int]:
    """Ever smaller distances from the end to try, each as the logarithm of the distance."""
    least = 3  # from here on, ln y / y falls
    while least < 20_000:
        yield least
        least += 1 + least // 8


def _sign_of(polynomial: Any, variables: list[Germ], approach: Approach) -> int:
    terms = []
    for powers, c in polynomial.terms():
        check_time()
        term = Germ(approach, arb(c), {})
        for germ, power in zip(variables, powers):
            term *= germ ** int(power)
        terms.append(term)
    return _sign_of_sum(terms)


def _sign_of_sum(terms: list[Germ]) -> int:
    if not terms:
        return 0
    # Largest first, so that each of the others is bounded against the one that rules.
    lead = terms[0]
    for term in terms[1:]:
        lead = term if term.outgrows(lead) else lead
    return sum((term for term in terms if term is not lead), lead).sign


class End:
    """One end of a range of times, seen from inside. Each `by_…` method gives a proved sign, or 0 if it cannot."""

    def __init__(self, rivals: Rivals, end: Fraction | float, from_above: bool) -> None:
        self.rivals, self.end, self.from_above = rivals, end, from_above
        self.shifted: dict[tuple[bool, ...], Any] = {}

    def settle(self, reach: Fraction) -> tuple[int, Fraction]:
        """The sign, and a time from which it holds to the end: within `reach` of it, or else later than `reach`."""
        n = math.ceil(log_of(reach)) - 3 if self.end == math.inf else math.floor(log_of(reach)) + 2
        for bits, methods in self._rounds():
            for least in _depths():
                approach = Approach(self.end, self.from_above, n, least)
                for method in methods:
                    with precision(bits, 70), suppress(TooFar):
                        if sign := method(approach):
                            return sign, approach.time(inside=True)
        raise NoProof("the designs are too close at the very start or end of life to tell apart")

    def _rounds(self) -> list[tuple[int, list[Callable[[Approach], int]]]]:
        """The methods, cheapest first, each with its precision.

        A chain's exact rates of decay are found only where close bounds on them tie.
        """
        usual: list[Callable[[Approach], int]] = [self.by_polynomial, self.by_leading_order]
        if self.end == math.inf and self.rivals.parts:
            return [
                (256, [self.by_hazard_bounds]),
                (512, [self.by_hazard_bounds]),
                (256, [*usual, self.by_exact_difference]),
            ]
        if self.end == 0 and self.rivals.parts:
            return [(256, [*usual, self.by_series]), (256, [self.by_partial_series])]
        return [(256, [*usual, self.by_series]), (256, [self.by_powers])]

    def by_hazard_bounds(self, approach: Approach) -> int:
        """Whether one design, with each of its parts at its worst, still beats the other with each at its best."""
        rivals, at_worst, at_best = self.rivals, {}, {}
        for unit in rivals.leaves.values():
            if not isinstance(life := unit.life, IntervalLife):
                at_worst[unit] = at_best[unit] = germs.of_law(life, approach)
            elif tail := life.tail(approach.time(inside=False)):
                at_worst[unit], at_best[unit] = (germs.of_decay(decay, approach) for decay in tail)
            else:
                return 0
        worst, best = (germs.values(rivals.form, rivals.order, units, approach) for units in (at_worst, at_best))
        for sign, leader, other in ((1, rivals.a, rivals.b), (-1, rivals.b, rivals.a)):
            with suppress(TooFar):
                if (worst[leader][0] + best[other][0] * -1).sign > 0:
                    return sign
        return 0

    @lazy_property
    def exact_difference(self) -> ExponentialSum | None:
        with suppress(NoProof):
            return None if self.rivals.tests else exact_difference.difference(self.rivals)
        return None

    def by_exact_difference(self, approach: Approach) -> int:
        """The slowest term that is left, once those that the designs have in common have cancelled."""
        if self.exact_difference is None or self.exact_difference.is_zero():
            return 0
        slowest = self.exact_difference.slowest(approach.reach)
        return (slowest.factor > 0) - (slowest.factor < 0) if slowest else 0

    def by_leading_order(self, approach: Approach) -> int:
        """Carry each unit's germ through both designs. It settles all but ties in the leading term."""
        rivals = self.rivals
        units = {unit: germs.of_law(unit.life, approach) for unit in rivals.leaves.values()}
        found = germs.values(rivals.form, rivals.order, units, approach)
        (s_a, f_a), (s_b, f_b) = found[rivals.a], found[rivals.b]
        with suppress(TooFar):
            if sign := (f_b + f_a * -1).sign:
                return sign
        return (s_a + s_b * -1).sign

    @lazy_property
    def polynomial(self) -> Any:
        """The difference as a polynomial in the units' reliabilities, if that is small."""
        with suppress(LimitError):
            found = polynomials.difference(self.rivals.form, self.rivals.a, self.rivals.b, self.rivals.variables)
            if math.prod(int(n) + 1 for n in found.degrees()) < 3000:
                return found
        return None

    def by_polynomial(self, approach: Approach) -> int:
        """Expand the difference in whichever of each unit's S and F is small, so that ties cancel exactly."""
        if self.polynomial is None:
            return 0
        pairs = [germs.of_law(self.rivals.leaves[index].life, approach) for index in self.rivals.variables]
        flips = tuple(fails.vanishes for _, fails in pairs)
        if flips not in self.shifted:
            gens = self.polynomial.context().gens()
            self.shifted[flips] = self.polynomial.compose(*(1 - r if flip else r for r, flip in zip(gens, flips)))
        return _sign_of(self.shifted[flips], [pair[flip] for pair, flip in zip(pairs, flips)], approach)

    @lazy_property
    def powers(self) -> list[tuple[Any, dict[Any, Fraction]]]:
        """The difference in powers of the lives' reliabilities. It is left empty if that is no short sum."""
        with suppress(NoProof):
            return exact_difference.in_powers(self.rivals)
        return []

    def by_powers(self, approach: Approach) -> int:
        """Like `by_polynomial`, with powers that are not whole. Two beta factors tie in their leading term."""
        one = Germ(approach, arb(1), {})
        works = {life: germs.of_law(life, approach)[0] for _, powers in self.powers for life in powers}
        terms = (
            math.prod((works[life] ** power for life, power in powers.items()), start=one * arb(coefficient))
            for coefficient, powers in self.powers
        )
        return _sign_of_sum(list(terms))

    @lazy_property
    def partly_expanded(self) -> tuple[Any, list[bool]] | None:
        """The polynomial, with each life that has a Taylor series at 0 written out as one; and which lives those are.

        Its last variable is the time. Each other is a life's probability of failure, or its last coefficient.
        """
        if self.polynomial is None or self.polynomial.total_degree() > _MOST_EXPANDED:
            return None
        ring = fmpq_mpoly_ctx.get(("r", len(self.rivals.variables) + 1), "lex")
        (*unknowns, t), written, are_series = ring.gens(), [], []
        for index, unknown in zip(self.rivals.variables, unknowns):
            try:
                known: list[Any] = taylor_series(self.rivals.leaves[index].life, _SERIES_TERMS, Symbols([]))
            except (NoProof, LimitError):
                known = []
            written.append(sum(c * t**k for k, c in enumerate(known or [1])) - unknown * t ** len(known))
            are_series.append(bool(known))
        return self.polynomial.compose(*written, ctx=ring), are_series

    def by_partial_series(self, approach: Approach) -> int:
        """For chains whose leading terms tie, beside a life that starts as a broken power of time."""
        until = approach.time(inside=False)
        if self.partly_expanded is None or any(test.first < until for test in self.rivals.tests):
            return 0
        (polynomial, are_series), small = self.partly_expanded, []
        for index, is_series in zip(self.rivals.variables, are_series):
            life = self.rivals.leaves[index].life
            if is_series:
                small.append(Germ(approach, law_balls.taylor(life, ball(until).union(0), _SERIES_TERMS)[-1], {}))
            else:
                small.append(germs.of_law(life, approach)[1])
        return _sign_of(polynomial, [*small, germs.distance(approach)], approach)

    @lazy_property
    def tie(self) -> int | None:
        """The first power at which the designs differ: for one kind of unit along q, or else at time 0."""
        with suppress(NoProof, LimitError):
            if [self.rivals.leaves[index].life for index in self.rivals.variables] == [ANY]:
                return tie_order(self.rivals, self.rivals.variables[0], int(self.end))
            if self.end == 0:
                return tie_order_in_time(self.rivals)
        return None

    def by_series(self, approach: Approach) -> int:
        """If the first m − 1 derivatives agree at the end, the m-th has the sign of the difference."""
        if approach.least < 6 or not self.tie:
            return 0
        rivals, ends = self.rivals, (Fraction(self.end), approach.time(inside=False))
        if any(test.first < ends[1] for test in rivals.tests):
            return 0
        near, far = (rivals.enclosures(t) for t in ends)
        times = ball(ends[0]).union(ball(ends[1]))
        tails = {unit: law_balls.taylor(unit.life, times, self.tie) for unit in rivals.leaves.values()}
        found = balls.expansions(rivals.form, rivals.order, balls.between(near, far), tails)
        gap = (found[rivals.b][-1] - found[rivals.a][-1]) * (1 if self.from_above else -1) ** self.tie
        return (gap > 0) - (gap < 0)
