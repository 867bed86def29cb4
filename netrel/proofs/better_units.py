"""When one unit can be made to work whenever another does, by driving both with the same chance events.

That is a coupling (Lindvall 1992). It asks for more than a higher availability, and some plausible rules fail it:

- A repaired unit that ages. The one that fails sooner is new again sooner, and may then outlast the other.
- A time to repair that is not exponential. The one that fails later is then still down when the other is back.
- A tested unit that takes time to repair. While one is under repair it cannot fail, and the other can, unseen.
- More tests of a unit whose hazard falls with age. Each test makes it new, which makes it worse.
"""

import math
from fractions import Fraction

from netrel.laws.availability import Repairable
from netrel.laws.curves import Curve
from netrel.laws.lifetimes import Fixed, Gamma, Law, Weibull, constant_rate
from netrel.laws.maintenance import Maintenance, ProofTest
from netrel.laws.proportional import Proportional
from netrel.laws.replacement import LifeUnderTests, Replaced

Horizon = Fraction | float


def lasts_no_shorter(ours: Law, theirs: Law) -> bool:
    """Whether our life is theirs on a longer scale of time, or replaced more often; or a higher fixed reliability."""
    if ours == theirs:
        return True
    if isinstance(ours, Replaced) and _gains_by_renewal(ours.life):
        if isinstance(theirs, Replaced):
            return theirs.age % ours.age == 0 and lasts_no_shorter(ours.life, theirs.life)
        return lasts_no_shorter(ours.life, theirs)
    if type(ours) is not type(theirs):
        return False
    if isinstance(ours, Weibull | Gamma) and isinstance(theirs, Weibull | Gamma):
        return ours.shape == theirs.shape and ours.scale >= theirs.scale
    if isinstance(ours, Proportional) and isinstance(theirs, Proportional):
        return ours.share == theirs.share and lasts_no_shorter(ours.law, theirs.law)
    return type(ours) is Fixed and isinstance(theirs, Fixed) and ours.p >= theirs.p


def _gains_by_renewal(life: Law) -> bool:
    """Whether its hazard never falls with age."""
    if isinstance(life, Proportional):
        return _gains_by_renewal(life.law)
    return isinstance(life, Weibull | Gamma) and life.shape >= 1


def _count_before(test: ProofTest, until: Horizon) -> float:
    return math.inf if until == math.inf else max(math.ceil((until - test.first) / test.every), 0)


def _includes(ours: ProofTest, theirs: ProofTest, until: Horizon) -> bool:
    """Whether each of their tests is also one of ours."""
    return ours.falls_at(theirs.first) and (theirs.every % ours.every == 0 or _count_before(theirs, until) == 1)


def _only_adds_later_tests(ours: ProofTest, theirs: ProofTest, until: Horizon) -> bool:
    """Whether their tests are the first of ours."""
    return ours.first == theirs.first and (ours.every == theirs.every or _count_before(theirs, until) == 1)


def _as_unit(curve: Curve, until: Horizon) -> tuple[Law, Maintenance | None] | None:
    """A unit's life, and its maintenance; each without what cannot act before the horizon."""
    life, plan = (curve.life, curve.maintenance) if isinstance(curve, Repairable | LifeUnderTests) else (curve, None)
    if not isinstance(life, Law) or (plan and plan.failed_at_start):
        return None
    if plan and plan.tests and not any(_count_before(test, until) for test in plan.tests):
        plan = None
    return life.life if isinstance(life, Replaced) and until <= life.age else life, plan


def is_no_worse(ours: Curve, theirs: Curve, until: Horizon = math.inf) -> bool:
    """Whether our unit can be made to be up whenever theirs is, up to a horizon."""
    if ours == theirs or ours.certain is True or theirs.certain is False:
        return True
    if (one := _as_unit(ours, until)) is None or (other := _as_unit(theirs, until)) is None:
        return False
    (life, plan), (their_life, their_plan) = one, other
    if not lasts_no_shorter(life, their_life):
        return False
    if their_plan is None:  # only our first failure matters
        return plan is None or not plan.tests or _gains_by_renewal(life)
    if plan is None or not (plan.is_simple and their_plan.is_simple):
        return False
    if not plan.tests:  # whenever both are down, ours is being repaired, and no more slowly
        return bool(constant_rate(life)) and (plan.repair_rate or math.inf) >= (their_plan.repair_rate or math.inf)
    if not their_plan.tests:
        return False
    (test,), (their_test,) = plan.tests, their_plan.tests
    if not plan.repair and not their_plan.repair:
        return (test == their_test or _gains_by_renewal(life)) and _includes(test, their_test, until)
    # With a time to repair, the two must keep in step up to their last test.
    is_alike = life == their_life and bool(constant_rate(life)) and plan.repair == their_plan.repair
    return is_alike and _only_adds_later_tests(test, their_test, until)
