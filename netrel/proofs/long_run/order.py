"""The order of two long runs: in exact arithmetic where that will do, and else by intervals that are apart."""

from contextlib import suppress

from netrel.laws.availability import ProofTested
from netrel.laws.lifetimes import Fixed
from netrel.laws.numbers import precision
from netrel.proofs import law_balls
from netrel.proofs.coupling import by_curve
from netrel.proofs.findings import NoProof
from netrel.proofs.long_run import average, equality
from netrel.proofs.long_run.average import Average
from netrel.proofs.long_run.leaves import exact_share
from netrel.proofs.prover import Match, Prover
from netrel.reduce.form import Leaf
from netrel.solve.reduction import Reduced

# Each attempt's precision, and the bits of each average after which it is given up. Equality is tried after the first.
_ATTEMPTS = (192, 40), (512, 150)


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
    if is_ordered or all(map(law_balls.covers, tested)):
        for bits, accuracy in _ATTEMPTS:
            with precision(bits, average.ORDER + 2), suppress(NoProof):
                if found := _apart(Average(form, a, is_ordered), Average(form, b, is_ordered), accuracy):
                    return found
            with suppress(NoProof):
                if bits == _ATTEMPTS[0][0] and equality.are_equal(form, a, b):
                    return 0
    elif equality.are_equal(form, a, b):
        return 0
    raise NoProof("the long runs cannot be told apart")


def _apart(ours: Average, theirs: Average, accuracy: int) -> int:
    """Narrow the wider of two unavailabilities until they are apart, or both are known to so many bits."""
    while not (found := (ours.value < theirs.value) - (ours.value > theirs.value)):
        wider = max(ours, theirs, key=lambda one: one.value.rad())
        if not wider.panels or wider.value.rel_accuracy_bits() > accuracy:
            break
        wider.narrow()
    return found
