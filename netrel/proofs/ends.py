"""The sign of S_a − S_b next to an end of a range, where both tend to one value and bisection never finishes.

The sign there is that of the leading term of the difference. Three ways to find it are tried, ever nearer to the
end, until one of them bounds all the other terms below it.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

from flint import arb

from netrel.errors import LimitError
from netrel.evaluate import balls, polynomials
from netrel.laws.lifetimes import ANY
from netrel.laws.numbers import precision
from netrel.lazy import lazy_property
from netrel.numerics.logs import log_of
from netrel.proofs import germs, law_balls
from netrel.proofs.findings import NoProof
from netrel.proofs.germs import Approach, Germ, TooFar
from netrel.proofs.points import Rivals
from netrel.proofs.ties import tie_order


def _depths() -> Iterator[int]:
    """Ever smaller distances from the end to try, each as the logarithm of the distance."""
    least = 3  # from here on, ln y / y falls
    while least < 20_000:
        yield least
        least += 1 + least // 8


class End:
    """One end of a range of times, seen from inside. Each `by_…` method gives a proved sign, or 0 if it cannot."""

    def __init__(self, rivals: Rivals, end: Fraction | float, from_above: bool) -> None:
        self.rivals, self.end, self.from_above = rivals, end, from_above
        self.shifted: dict[tuple[bool, ...], Any] = {}

    def settle(self, reach: Fraction) -> tuple[int, Fraction]:
        """The sign, and a time from which it holds to the end: within `reach` of it, or else later than `reach`."""
        n = math.ceil(log_of(reach)) - 3 if self.end == math.inf else math.floor(log_of(reach)) + 2
        for least in _depths():
            approach = Approach(self.end, self.from_above, n, least)
            for method in (self.by_polynomial, self.by_leading_order, self.by_series):
                with precision(256, 70), suppress(TooFar):
                    if sign := method(approach):
                        return sign, approach.time(inside=True)
        raise NoProof("the designs are too close at the very start or end of life to tell apart")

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
        small = [pair[flip] for pair, flip in zip(pairs, flips)]
        terms = []
        for powers, c in self.shifted[flips].terms():
            term = Germ(approach, arb(c), {})
            for germ, power in zip(small, powers):
                term *= germ ** int(power)
            terms.append(term)
        # Largest first, so that each of the others is bounded against the one that rules.
        lead = terms[0]
        for term in terms[1:]:
            lead = term if term.outgrows(lead) else lead
        return sum((term for term in terms if term is not lead), lead).sign

    @lazy_property
    def tie(self) -> int | None:
        """For one kind of unit along q: the first power at which the designs differ."""
        if [self.rivals.leaves[index].life for index in self.rivals.variables] == [ANY]:
            with suppress(NoProof):
                return tie_order(self.rivals, self.rivals.variables[0], int(self.end))
        return None

    def by_series(self, approach: Approach) -> int:
        """If the first m − 1 derivatives agree at the end, the m-th has the sign of the difference."""
        if approach.least < 6 or not self.tie:
            return 0
        rivals = self.rivals
        near, far = (rivals.at_time(t, 512).values for t in (Fraction(self.end), approach.time(inside=False)))
        tails = {unit: law_balls.taylor(unit.life, arb(0), self.tie) for unit in rivals.leaves.values()}
        found = balls.expansions(rivals.form, rivals.order, balls.between(near, far), tails)
        gap = (found[rivals.b][-1] - found[rivals.a][-1]) * (1 if self.from_above else -1) ** self.tie
        return (gap > 0) - (gap < 0)
