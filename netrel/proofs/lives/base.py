"""What the proofs over time need to know of a life that has no short formula."""

from abc import abstractmethod
from collections.abc import Hashable
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from netrel.evaluate.balls import Chances
from netrel.laws.curves import EvaluatedAlone
from netrel.laws.lifetimes import Law
from netrel.laws.maintenance import ProofTest
from netrel.laws.numbers import ball, fraction
from netrel.markov.arithmetic import Arithmetic
from netrel.numerics.logs import Array, Pair
from netrel.proofs.exact_values import NOT_EXACT, ExactValue
from netrel.proofs.exponential_sums import ExponentialSum
from netrel.proofs.findings import NoProof

MOST_ORDER = 66  # of a Taylor coefficient that is asked for
TIED_AT_THE_END = "the designs are too close at the end of life to tell apart"


class Decay(NamedTuple):
    """The function factor × exp(−rate × t)."""

    factor: arb
    rate: Fraction


class Tail(NamedTuple):
    """Two decays, between which a survival function stays from some time on."""

    low: Decay
    high: Decay


class Onset(NamedTuple):
    """From time 0 up to some time, the probability of failure is within factor × t^order."""

    factor: arb
    order: Fraction | int


def decay_from(value: arb, at: Fraction, rate: arb, upward: bool) -> Decay:
    """A bound on a function that has this value at a time, and then decays at this rate. Both are rounded outward."""
    rounded = max(fraction(rate.lower()), Fraction(0)) if upward else fraction(rate.upper())
    factor = value * ball(rounded * at).exp()
    return Decay(factor.upper() if upward else factor.lower(), rounded)


class IntervalLife(EvaluatedAlone, Law):
    """A life in interval arithmetic. Its floating-point values are those of `law`, and are used only to choose times.

    Each has `chances`, which is enough to prove an order at one time. The other methods raise `NoProof` unless a
    subclass can do more. An instance belongs to one comparison, and keeps what it has worked out.
    """

    has_interval_form = True
    is_known_over_time = True  # False if it has only `chances`

    def __init__(self, law: Law) -> None:
        self.law = law

    @property
    def key(self) -> Hashable:
        """Lives with equal keys have one distribution."""
        return self.law

    def __eq__(self, other: object) -> bool:
        return isinstance(other, IntervalLife) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __str__(self) -> str:
        return str(self.law)

    def logs(self, t: Array, *columns: Any) -> Pair:
        return self.law.logs(t, *self.law.columns([self.law]))

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return self.law.log_hazard(t, *self.law.columns([self.law]))

    @property
    def time_scale(self) -> float:
        """A time from which to look for the start of its life, and for its end."""
        return self.midlife()

    @property
    def tests(self) -> list[ProofTest]:
        """The schedules at whose instants its hazard jumps."""
        return []

    @abstractmethod
    def chances(self, t: Fraction) -> Chances:
        """S and F at a time."""

    def first_jump(self, instant: Fraction, most: int) -> int:
        """The lowest derivative of S that may jump at an instant; or `most`, if that is less."""
        return 1 if any(test.falls_at(instant) for test in self.tests) else most

    def taylor(self, t: arb, length: int) -> list[arb]:
        """The Taylor coefficients of F after the constant, anywhere in `t`, which no test falls within."""
        raise self.out_of_reach()

    def onset(self, until: Fraction) -> Onset | None:
        """How it starts to fail; None if `until` is too late for one power of t to describe that."""
        raise self.out_of_reach()

    def tail(self, since: Fraction, is_anchored: bool = False) -> Tail | None:
        """Bounds from a time on; None if it is too early. Anchored ones cost more, and are tight at that time."""
        raise self.out_of_reach()

    def log_decline(self, since: Fraction, span: Fraction) -> arb | None:
        """An interval that holds log S(t + span) − log S(t) for every t from `since` on, if one is known.

        Both times are whole periods of its tests.
        """
        return None

    @property
    def cycle(self) -> Hashable:
        """Lives with equal cycles differ at most in when their tests begin. They end by decaying at one rate."""
        return self.key

    def drift(self, since: Fraction) -> arb | None:
        """How far log S may still stray from falling by the same amount in every period; None if that is not known.

        It bounds |log S(t + n periods) − log S(t) + n × that amount|, for every n and every t from `since` on, which is
        a whole number of periods.
        """
        return None

    def exact_value(self, t: Fraction) -> ExactValue:
        """S at a time. It is asked for only where intervals do not tell two designs apart."""
        raise NoProof(NOT_EXACT)

    def derivatives(self, count: int, symbols: Arithmetic) -> list[Any]:
        """S and its derivatives at time 0, exactly. If some rate is irrational, they are found with the `symbols`."""
        raise self.out_of_reach()

    def exponential_sum(self) -> ExponentialSum:
        """S up to the first test, exactly. It is asked for only where intervals do not tell two designs apart."""
        raise NoProof(TIED_AT_THE_END)

    def out_of_reach(self) -> NoProof:
        return NoProof(f"{self.law} is bounded only at single times")
