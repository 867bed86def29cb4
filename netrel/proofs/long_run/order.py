"""The order of two long runs: in exact arithmetic where that will do, and else by intervals that are apart."""

from contextlib import suppress

from flint import arb

from netrel.laws.availability import ProofTested
from netrel.laws.lifetimes import Fixed
from netrel.laws.numbers import precision
from netrel.proofs import law_balls
from netrel.proofs.coupling import by_curve
from netrel.proofs.findings import NoProof
from netrel.proofs.long_run import average, equality, quadrature
from netrel.proofs.long_run.average import Average
from netrel.proofs.long_run.leaves import exact_share
from netrel.proofs.prover import Match, Prover
from netrel.reduce.form import Form, Leaf
from netrel.solve.reduction import Reduced

_ROUGH, _FINE = (192, 27), (512, 150)  # a precision, and the bits of each average after which it is given up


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
    if equality.are_alike(form, a, b):
        return 0
    tested = [curve.life for curve in curves if isinstance(curve, ProofTested)]
    try:
        if not is_ordered and not all(map(law_balls.covers, tested)):
            raise NoProof("interval arithmetic covers only the built-in distributions")
        if found := _roughly(form, a, b, is_ordered):
            return found
    except NoProof:
        if _are_equal(form, a, b):
            return 0
        raise
    if _are_equal(form, a, b):
        return 0
    if found := _by_taylor_models(form, a, b, is_ordered, *_FINE):
        return found
    raise NoProof("the long runs agree to over forty digits, but are not shown to be equal")


def _are_equal(form: Form, a: int, b: int) -> bool:
    with suppress(NoProof):
        return equality.are_equal(form, a, b)
    return False


def _sign_of(ours: arb, theirs: arb) -> int:
    return (ours < theirs) - (ours > theirs)


def _roughly(form: Form, a: int, b: int, with_stand_ins: bool) -> int:
    """The sign, unless the two agree to about eight digits."""
    with precision(_ROUGH[0]), suppress(NoProof):
        ours, theirs = (quadrature.average(form, root, with_stand_ins) for root in (a, b))
        if (found := _sign_of(ours, theirs)) or min(ours.rel_accuracy_bits(), theirs.rel_accuracy_bits()) >= _ROUGH[1]:
            return found
    return _by_taylor_models(form, a, b, with_stand_ins, *_ROUGH)


def _by_taylor_models(form: Form, a: int, b: int, with_stand_ins: bool, bits: int, accuracy: int) -> int:
    """Narrow the wider of two unavailabilities until they are apart, or both are known to so many bits."""
    with precision(bits, average.ORDER + 2):
        ours, theirs = (Average(form, root, with_stand_ins) for root in (a, b))
        while not (found := _sign_of(ours.value, theirs.value)):
            wider = max(ours, theirs, key=lambda one: one.value.rad())
            if not wider.panels or wider.value.rel_accuracy_bits() > accuracy:
                break
            wider.narrow()
    return found
