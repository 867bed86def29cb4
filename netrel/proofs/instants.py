"""Which design is the more reliable at one time, in interval arithmetic. It needs less than a proof over time."""

from contextlib import suppress
from fractions import Fraction

from netrel.errors import LimitError
from netrel.laws.lifetimes import Law
from netrel.proofs import coupling, exact_difference, law_balls
from netrel.proofs.findings import NoProof
from netrel.proofs.lives.choice import has_history, may_stand_still
from netrel.proofs.points import Rivals
from netrel.proofs.prover import Match, Prover
from netrel.proofs.timeline import with_intervals, with_laws
from netrel.solve.reduction import Reduced

_MOST_BITS = 2048


class Instants:
    """`laws` are those of both designs' leaves."""

    def __init__(self, prover: Prover, designs: tuple[Reduced, Reduced], laws: set[Law]) -> None:
        self.prover, self.designs = prover, designs
        self.corners = {corner for law in laws for corner in law.corners}
        # A part that is common to both says nothing of their order, unless it may be sure to work or to have failed.
        self.may_strip = all(not may_stand_still(law) if has_history(law) else law_balls.covers(law) for law in laws)
        self._known: dict[int | None, Rivals] = {}

    def _rivals(self, t: Fraction) -> Rivals:
        """The designs as they are between the corners on either side of a time."""
        piece = sum(corner < t for corner in self.corners) if self.may_strip and t not in self.corners else None
        if piece not in self._known:
            if piece is None:
                whole = Match.of(*self.designs, coupling.by_curve)
                self._known[piece] = self.prover.lives.rivals(Rivals(whole.form, *whole.roots))
            else:
                self._known[piece] = with_intervals(with_laws(*self.designs, t, t), self.prover.lives).core()
        return self._known[piece]

    def sign(self, t: Fraction, trusting_scipy: bool = False) -> int:
        """The sign of S_a − S_b. It is 0 only if they are proved equal; if nothing is proved, it raises `NoProof`."""
        rivals = self._rivals(t)
        if rivals.a == rivals.b:
            return 0
        if not trusting_scipy and not all(law_balls.covers(unit.life) for unit in rivals.leaves.values()):
            raise NoProof("interval arithmetic covers only the built-in distributions")
        if not rivals.variables:
            return self.prover.constant(rivals).sign
        if sign := rivals.at_time(t, most=128).sign:
            return sign
        with suppress(LimitError):
            if rivals.tests and t and coupling.up_to(rivals, t) == 0:
                return 0
        if sign := rivals.at_time(t, 512, _MOST_BITS).sign:
            return sign
        if exact_difference.is_zero_at(rivals, t):
            return 0
        raise NoProof("the designs are too close at that time to tell apart")
