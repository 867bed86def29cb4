"""Each leaf's steady state in interval arithmetic: a constant, or a function of the time since its last test."""

from fractions import Fraction
from typing import Any

from flint import arb, arb_mat, arb_series, fmpq

from netrel.dynamics.chains import RepairedPool
from netrel.dynamics.composite import CompositeLife, is_repaired
from netrel.errors import LimitError
from netrel.evaluate.balls import Chances
from netrel.laws.availability import AlternatingRenewal, ProofTested
from netrel.laws.curves import Curve
from netrel.laws.lifetimes import Delayed, Fixed, Gamma, Law, Lognormal, Normal, Uniform, Weibull, constant_rate
from netrel.laws.numbers import ball, fraction, raised
from netrel.laws.proportional import Proportional
from netrel.markov.exact_chain import exact_chain
from netrel.proofs import law_balls
from netrel.proofs.findings import NoProof
from netrel.reduce.bdd import FAILED
from netrel.reduce.form import Form

_MOST_SOLVED = 300  # states, of a pool that may last for ever


def exact_share(curve: Curve) -> Fraction | None:
    """The long-run availability, if it is a constant and a fraction. What is never repaired fails in the end."""
    if isinstance(curve, CompositeLife):
        form, members = Form(), curve.form.nodes[curve.root].inputs
        ends = form.absorb_with(curve.form, members, lambda unit: exact_share(unit.curve) != 0)
        return Fraction(0) if set(ends) == {FAILED} else None
    return Fraction(0) if isinstance(curve, Law) and not isinstance(curve, Fixed) else curve.share_up


def _weibull_mean(life: Weibull) -> arb:
    return ball(life.scale) * ball(1 + 1 / life.shape).gamma()


def mean_of(life: Law) -> arb | None:
    """The mean of a built-in life, in which any mass below zero counts as zero."""
    if isinstance(life, Weibull):
        return _weibull_mean(life)
    if isinstance(life, Gamma):
        return ball(life.shape * life.scale)
    if isinstance(life, Delayed):
        return ball(life.location) + _weibull_mean(life.law)
    if isinstance(life, Lognormal):
        return ball(life.mu + life.sigma**2 / 2).exp()
    if isinstance(life, Normal):
        z = ball(life.mu / life.sigma)
        return ball(life.sigma) * (z * (-z / arb(2).sqrt()).erfc() / 2 + (-z * z / 2).exp() / (2 * arb.pi()).sqrt())
    if isinstance(life, Uniform):
        low, high = life.support
        return ball(Fraction(high**2 - low**2) / (life.high - life.low) / 2)
    if isinstance(life, Proportional) and isinstance(life.law, Weibull):
        return raised(ball(life.share), -1 / life.law.shape) * _weibull_mean(life.law)
    return None


def _shares(up: arb, down: arb) -> Chances:
    return up / (up + down), down / (up + down)


def _never_failing(pool: CompositeLife) -> Chances:
    """The probability that a pool ends in a safe state, from the linear equations of absorption."""
    if is_repaired(pool.form, pool.root):
        raise NoProof(f"{pool} is repaired, and has no exact solution")
    try:
        chain = exact_chain(pool.form, pool.root)
    except LimitError:
        raise NoProof(f"it is not known exactly whether {pool} lasts for ever") from None
    if not chain.size:
        return arb(0), arb(1)
    if chain.size > _MOST_SOLVED:
        raise NoProof(f"{pool} has too many states")
    system, safe = arb_mat(chain.size, chain.size), chain.safe_states
    for i, moves in enumerate(chain.moves):
        for j, rate in [(i, fmpq(1))] if i in safe else (*moves.items(), (i, -chain.totals[i])):
            system[i, j] = rate
    ends = system.solve(arb_mat([[int(i in safe)] for i in range(chain.size)]))
    works = (arb_mat([chain.start]) * ends)[0, 0]
    return works, 1 - works


def constant(curve: Curve, with_stand_ins: bool) -> Chances:
    """The long run of a leaf that is not tested. `with_stand_ins` lets a life from scipy have some other mean."""
    if (share := exact_share(curve)) is not None:
        return law_balls.exactly(1 - share)
    if isinstance(curve, RepairedPool):
        return _shares(*(sum(weights, arb(0)) for weights in curve.weights(arb(1))))
    if isinstance(curve, CompositeLife):
        return _never_failing(curve)
    assert isinstance(curve, AlternatingRenewal)
    if (mean := mean_of(curve.life)) is None:
        if not with_stand_ins:
            raise NoProof(f"interval arithmetic has no mean for {curve.life}")
        mean = arb(curve.mean_life)
    return _shares(mean, ball(curve.maintenance.mttr))


class Cycle:
    """A tested unit in the long run, at each age since its last test.

    That test found it working and made it new; or, with the probability `found_failed`, it began a repair.
    """

    def __init__(self, curve: ProofTested) -> None:
        self.life, self.test, mttr = curve.life, curve.test, curve.maintenance.mttr
        self.rates = (constant_rate(self.life) or Fraction(0), 1 / mttr) if mttr else None
        self.found_failed = arb(0)
        if self.rates:
            fails = law_balls.chances(self.life, self.test.every)[1]
            self.found_failed = fails / (fails + self._up_after_repair(ball(self.test.every)))

    def _up_after_repair(self, age: Any) -> Any:
        assert self.rates
        fail, mend = map(ball, self.rates)
        if self.rates[0] == self.rates[1]:
            return mend * age * (-mend * age).exp()
        return ((-fail * age).exp() - (-mend * age).exp()) * ball(self.rates[1] / (self.rates[1] - self.rates[0]))

    def _rising_and_falling(self, age: Fraction) -> tuple[arb, arb]:
        """The probabilities that it has failed again since the test, and that it is still under repair."""
        fails = law_balls.chances(self.life, age)[1]
        if not self.rates:
            return fails, arb(0)
        unfinished = (-ball(self.rates[1] * age)).exp()
        failed_again = 1 - unfinished - self._up_after_repair(ball(age))
        return (1 - self.found_failed) * fails + self.found_failed * failed_again, self.found_failed * unfinished

    def at(self, age: Fraction) -> Chances:
        if not self.rates:
            return law_balls.chances(self.life, age)
        fails = sum(self._rising_and_falling(age), arb(0))
        return 1 - fails, fails

    def best_and_worst(self, early: Fraction, late: Fraction) -> tuple[Chances, Chances]:
        """Two probabilities of being down, between which it stays from one age to another."""
        if not self.rates:
            return self.at(early), self.at(late)
        (risen, unfallen), (more_risen, fallen) = map(self._rising_and_falling, (early, late))
        least, most = (risen + fallen).lower().max(arb(0)), (more_risen + unfallen).upper().min(arb(1))
        return (1 - least, least), (1 - most, most)

    def is_smooth(self, early: Fraction, late: Fraction) -> bool:
        return law_balls.covers(self.life) and not any(early < corner < late for corner in self.life.corners)

    def taylor(self, age: arb, length: int) -> list[arb]:
        """The Taylor coefficients of the probability of being down, after the constant."""
        low, high = self.life.support
        if not low < fraction(age) < high:
            return [arb(0)] * length
        found = law_balls.taylor(self.life, age, length)
        if not self.rates:
            return found
        repaired = self._up_after_repair(arb_series([age, 1], prec=length + 1))
        return [(1 - self.found_failed) * term - self.found_failed * repaired[j] for j, term in enumerate(found, 1)]
