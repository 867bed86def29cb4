"""The order of two mean unavailabilities: exactly where that will do, and else by intervals that are apart."""

from collections.abc import Collection
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from netrel.dynamics.composite import Composite, is_tested
from netrel.laws.availability import ProofTested, Repairable, TestedByRenewal
from netrel.laws.curves import Curve
from netrel.laws.lifetimes import Fixed, Law
from netrel.laws.numbers import precision
from netrel.proofs import law_balls
from netrel.proofs.coupling import by_curve
from netrel.proofs.findings import NoProof
from netrel.proofs.lives.base import IntervalLife
from netrel.proofs.lives.choice import has_history
from netrel.proofs.long_run import average, equality, quadrature
from netrel.proofs.long_run.average import Average
from netrel.proofs.long_run.leaves import exact_share
from netrel.proofs.prover import Match, Prover
from netrel.reduce.form import Form, Leaf
from netrel.solve.reduction import Reduced

# Each is a precision, and the bits of each average after which it is given up.
_ROUGH, _CLOSE, _FINE = (192, 27), (192, 52), (512, 150)
_NOT_BUILT_IN = "interval arithmetic covers only the built-in distributions"


def _in_steady_state(unit: Leaf) -> Leaf | bool:
    if (share := exact_share(unit.curve)) is None:
        return by_curve(unit)
    return bool(share) if share in (0, 1) else Leaf("", Fixed(share))


def sign(prover: Prover, first: Reduced, second: Reduced, is_ordered: bool) -> int:
    """1 or −1 if the first or the second is down the less, and 0 if they are equal. Otherwise it raises `NoProof`.

    `is_ordered` says that a coupling has shown one to be never the worse. Then all that is asked is whether they
    differ. The exact distribution of a unit does not change that, so one of scipy's is no obstacle.
    """
    match = Match.of(first, second, _in_steady_state)
    form, (a, b) = match.form, match.roots
    if a == b:
        return 0
    curves = [unit.curve for root in (a, b) for unit in form.leaves(root)]
    if all(isinstance(curve, Fixed) for curve in curves):
        core = match.core()
        return 0 if core.a == core.b else prover.constant(core).sign
    _refuse_renewals(curves)
    if equality.are_alike(form, a, b):
        return 0
    tested = [curve.life for curve in curves if isinstance(curve, ProofTested)]
    try:
        if not is_ordered and not all(map(law_balls.covers, tested)):
            raise NoProof(_NOT_BUILT_IN)
        if found := _Averages(form, a, b, is_ordered).roughly():
            return found
    except NoProof:
        if _are_equal(form, a, b):
            return 0
        raise
    if _are_equal(form, a, b):
        return 0
    if found := _Averages(form, a, b, is_ordered).by_taylor_models(*_FINE):
        return found
    raise NoProof("they agree to over forty digits, but are not shown to be equal")


def _refuse_renewals(curves: Collection[Curve]) -> None:
    if any(isinstance(curve, TestedByRenewal) for curve in curves):
        raise NoProof(
            "interval arithmetic follows a tested unit only on one schedule, and with constant rates if repaired"
        )
    if any(isinstance(curve, Composite) and is_tested(curve.form, curve.root) for curve in curves):
        raise NoProof("interval arithmetic does not follow tested units that have crews, a standby or a coverage")


def _are_equal(form: Form, a: int, b: int) -> bool:
    with suppress(NoProof):
        return equality.are_equal(form, a, b)
    return False


def _sign_of(ours: arb, theirs: arb) -> int:
    return (ours < theirs) - (ours > theirs)


def sign_over_mission(prover: Prover, first: Reduced, second: Reduced, mission: Fraction) -> int:
    """The same for the means from the start to the end of a mission."""

    def in_intervals(unit: Leaf) -> Leaf:
        is_a_part = isinstance(unit.curve, Law) and has_history(unit.curve)
        return Leaf("", prover.lives.of(unit.life)) if is_a_part else by_curve(unit)

    match = Match.of(first, second, in_intervals)
    form, (a, b) = match.form, match.roots
    if a == b:
        return 0
    curves = {unit.curve for root in (a, b) for unit in form.leaves(root)}
    _refuse_renewals(curves)
    if all(_starts_in_its_long_run(curve, mission) for curve in curves):
        return sign(prover, first, second, is_ordered=False)
    lives = (curve.life if isinstance(curve, Repairable) else curve for curve in curves)
    for life in lives:
        if isinstance(life, IntervalLife) and not life.is_known_over_time:
            raise life.out_of_reach()
        if isinstance(life, IntervalLife) and life.tests:
            raise NoProof("interval arithmetic cannot average over the replacements of a unit that is not repaired")
        if isinstance(life, Law) and not law_balls.covers(life):
            raise NoProof(_NOT_BUILT_IN)
    averages = _Averages(form, a, b, with_stand_ins=False, mission=mission)
    if found := averages.roughly() or averages.by_taylor_models(*_CLOSE):
        return found
    raise NoProof("they agree to fifteen digits, but are not shown to be equal")


def _starts_in_its_long_run(curve: Curve, mission: Fraction) -> bool:
    """Whether a unit is the same in each interval between its tests, of which the mission has a whole number."""
    if not isinstance(curve, ProofTested):
        return isinstance(curve, Fixed)
    return not curve.mttr and curve.test.first == curve.test.every and mission % curve.test.every == 0


class _Averages(NamedTuple):
    """Two nodes of one form, to be averaged over a mission or else in the long run."""

    form: Form
    a: int
    b: int
    with_stand_ins: bool
    mission: Fraction | None = None

    def roughly(self) -> int:
        """The sign, unless the two agree to about eight digits."""
        form, a, b, (bits, accuracy) = self.form, self.a, self.b, _ROUGH
        with precision(bits), suppress(NoProof):
            ours, theirs = (quadrature.average(form, root, self.with_stand_ins, self.mission) for root in (a, b))
            found = _sign_of(ours, theirs)
            if found or min(ours.rel_accuracy_bits(), theirs.rel_accuracy_bits()) >= accuracy:
                return found
        return self.by_taylor_models(bits, accuracy)

    def by_taylor_models(self, bits: int, accuracy: int) -> int:
        """Narrow the wider of two unavailabilities until they are apart, or both are known to so many bits."""
        with precision(bits, average.ORDER + 2):
            ours, theirs = (Average(self.form, root, self.with_stand_ins, self.mission) for root in (self.a, self.b))
            while not (found := _sign_of(ours.value, theirs.value)):
                wider = max(ours, theirs, key=lambda one: one.value.rad())
                if not wider.panels or wider.value.rel_accuracy_bits() > accuracy:
                    break
                wider.narrow()
        return found
