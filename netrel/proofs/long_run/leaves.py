"""The steady state of each leaf that is not tested, in interval arithmetic."""

from fractions import Fraction

from flint import arb, arb_mat, fmpq

from netrel.dynamics.chains import RepairedPool
from netrel.dynamics.composite import CompositeLife, is_repaired
from netrel.errors import LimitError
from netrel.evaluate.balls import Chances
from netrel.laws.availability import Untested
from netrel.laws.curves import Curve
from netrel.laws.lifetimes import Delayed, Fixed, Gamma, Law, Lognormal, Normal, Uniform, Weibull
from netrel.laws.maintenance import FixedTime
from netrel.laws.numbers import ball, raised
from netrel.laws.proportional import Proportional
from netrel.laws.replacement import Replaced
from netrel.laws.thinning import Thinned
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
    if isinstance(life, Thinned):
        return None if (mean := mean_of(life.life)) is None else mean / ball(life.share)
    if isinstance(life, FixedTime):
        return ball(life.time)
    if isinstance(life, Replaced) and isinstance(wearing := life.life, Weibull):  # ∫ S up to that age, over F there
        hazard, power = raised(ball(life.age / wearing.scale), wearing.shape), ball(1 / wearing.shape)
        return ball(wearing.scale) * power * hazard.gamma_lower(power) / -(-hazard).expm1()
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
    if not isinstance(curve, Untested):
        raise NoProof(f"{curve} has too many states for its long run to be solved in fractions, or rates that are none")
    means = []
    for law, in_floats in zip((curve.life, curve.repair), curve.means):
        if (mean := mean_of(law)) is None and not with_stand_ins:
            raise NoProof(f"interval arithmetic has no mean for {law}")
        means.append(arb(in_floats) if mean is None else mean)
    return _shares(*means)
