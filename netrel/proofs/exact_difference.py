"""S_a − S_b exactly: as a function of time up to the first proof test, for constant rates; or at one time."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any, TypeVar

from flint import fmpq, fmpq_mpoly_ctx

from netrel.errors import LimitError
from netrel.evaluate.polynomials import has_too_many_copies, reliabilities
from netrel.laws.lifetimes import Law, Weibull, constant_rate
from netrel.proofs import exact_values, isolation, law_balls
from netrel.proofs.exact_values import ExactValue
from netrel.proofs.exponential_sums import ExponentialSum
from netrel.proofs.findings import NoProof, Signs
from netrel.proofs.lives.base import IntervalLife
from netrel.proofs.points import Rivals
from netrel.proofs.ties import tie_order_in_time

_NOT_A_SUM = "the designs are too close to tell apart, and are not both of constant rates and bounded sizes"
_QUICK_TERMS = 16
Exact = TypeVar("Exact", ExponentialSum, ExactValue)


def _survival(law: Law) -> ExponentialSum:
    if isinstance(law, IntervalLife):
        return law.exponential_sum()
    if rate := constant_rate(law):
        return ExponentialSum.decay(rate)
    raise NoProof(_NOT_A_SUM)


def _reliabilities(rivals: Rivals, survival: Callable[[Law], Exact], one: Exact) -> tuple[Exact, Exact]:
    """S_a and S_b, given the exact survival of each life."""
    if has_too_many_copies(rivals.form, rivals.order):
        raise NoProof(_NOT_A_SUM)
    leaves = {index: survival(rivals.leaves[index].life) for index in rivals.variables}
    found = reliabilities(rivals.form, rivals.order, leaves, one)
    return found[rivals.a], found[rivals.b]


def difference(rivals: Rivals) -> ExponentialSum:
    """It raises `NoProof` if that is no exponential sum, or too long a one."""
    ours, theirs = _reliabilities(rivals, _survival, ExponentialSum.decay(Fraction(0)))
    return ours - theirs


def _values_at(rivals: Rivals, t: Fraction) -> tuple[ExactValue, ExactValue]:
    def survival(law: Law) -> ExactValue:
        if not t and law_balls.covers(law) and law_balls.chances(law, t)[1].is_zero():
            return ExactValue.of(1)
        return law.exact_value(t) if isinstance(law, IntervalLife) else exact_values.of_law(law, t)

    return _reliabilities(rivals, survival, ExactValue.of(1))


def in_powers(rivals: Rivals) -> list[tuple[fmpq, dict[Any, Fraction]]]:
    """S_a − S_b as a sum of products of the lives' reliabilities: each term's coefficient, and the power of each life.

    The powers need not be whole, as those of a length or of a common cause's share are not.
    """
    ours, theirs = _reliabilities(rivals, ExactValue.symbol, ExactValue.of(1))
    return [(coefficient, dict(term.symbols)) for term, coefficient in (ours - theirs).terms.items()]


def is_zero_at(rivals: Rivals, t: Fraction) -> bool:
    """Whether the designs are shown to be exactly as reliable at a time."""
    with suppress(NoProof):
        ours, theirs = _values_at(rivals, t)
        return (ours - theirs).is_zero()
    return False


def keep_their_ratio(rivals: Rivals, early: Fraction, late: Fraction) -> bool:
    """Whether S_a / S_b is shown to be exactly the same at two times."""
    with suppress(NoProof):
        (ours, theirs), (ours_later, theirs_later) = _values_at(rivals, early), _values_at(rivals, late)
        return (ours * theirs_later - theirs * ours_later).is_zero()
    return False


def is_zero(rivals: Rivals) -> bool:
    """Whether the designs are shown to be equal. Most differ in their first few derivatives, which is quick to see."""
    with suppress(NoProof, LimitError):
        tie_order_in_time(rivals, most=_QUICK_TERMS)
        return False
    with suppress(NoProof):
        return difference(rivals).is_zero()
    return False


def along_one_exponential(rivals: Rivals) -> tuple[Signs, Law] | None:
    """If the difference is a polynomial in the reliability of one constant rate: its signs along q, and that life.

    Exact roots tell a touch from two crossings, which intervals cannot.
    """
    if rivals.tests or (found := difference(rivals).as_polynomial()) is None:
        return None
    rate, coefficients = found
    polynomial = fmpq_mpoly_ctx.get(("r", 1), "lex").from_dict({(power,): c for power, c in coefficients.items()})
    return isolation.signs(polynomial), Weibull(Fraction(1), 1 / rate)
