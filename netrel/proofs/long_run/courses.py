"""The course of a unit's unavailability, between one of its tests and the next: in the long run, or from new."""

import itertools
import operator
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from flint import arb, arb_mat, arb_series

from netrel.dynamics.chains import RepairedPool
from netrel.evaluate.balls import Chances
from netrel.laws.availability import ProofTested, TwoStateMarkov
from netrel.laws.curves import Curve
from netrel.laws.lifetimes import Fixed, Law, Weibull, constant_rate
from netrel.laws.maintenance import MAX_TESTS, ProofTest, instants_of
from netrel.laws.numbers import ball, fraction
from netrel.proofs import law_balls
from netrel.proofs.findings import NoProof
from netrel.reduce.form import Form, Leaf
from netrel.running import check_time

_MOST_MEMBERS = 40


class Decay(NamedTuple):
    """One term of a unit's availability: factor × exp(−rate × age)."""

    factor: arb
    rate: Fraction


class Cycle(ABC):
    """A unit's probability of being down at each age since its last test, or since the start."""

    found_failed: arb  # that probability at the age 0

    @abstractmethod
    def at(self, age: Fraction) -> Chances: ...

    @abstractmethod
    def taylor(self, age: arb, length: int) -> list[arb]:
        """The Taylor coefficients of that probability, after the constant."""

    def best_and_worst(self, early: Fraction, late: Fraction) -> tuple[Chances, Chances]:
        """Two probabilities, between which it stays from one age to another. These are for one that only rises."""
        return self.at(early), self.at(late)

    def is_smooth(self, early: Fraction, late: Fraction) -> bool:
        return True

    def decays(self) -> list[Decay]:
        """Its availability as a sum of exponentials. It raises `NoProof` if it is none."""
        raise NoProof("a pool has no short sum of exponentials")


@dataclass(eq=False)
class _Unit(Cycle):
    """One that no repair restores, but for that which a test begins.

    Its last test found it working and made it new; or, with the probability `found_failed`, it began a repair.
    """

    life: Law
    mttr: Fraction
    found_failed: arb

    @property
    def _rates(self) -> tuple[Fraction, Fraction]:
        return constant_rate(self.life) or Fraction(0), 1 / self.mttr

    def up_after_repair(self, age: Any) -> Any:
        fail, mend = self._rates
        if fail == mend:
            return ball(mend) * age * (-ball(mend) * age).exp()
        return ((-ball(fail) * age).exp() - (-ball(mend) * age).exp()) * ball(mend / (mend - fail))

    def _rising_and_falling(self, age: Fraction) -> tuple[arb, arb]:
        """The probabilities that it has failed again since the test, and that it is still under repair."""
        fails, unfinished = law_balls.chances(self.life, age)[1], (-ball(age / self.mttr)).exp()
        failed_again = 1 - unfinished - self.up_after_repair(ball(age))
        return (1 - self.found_failed) * fails + self.found_failed * failed_again, self.found_failed * unfinished

    def at(self, age: Fraction) -> Chances:
        if not self.mttr:
            return law_balls.chances(self.life, age)
        fails = sum(self._rising_and_falling(age), arb(0))
        return 1 - fails, fails

    def best_and_worst(self, early: Fraction, late: Fraction) -> tuple[Chances, Chances]:
        if not self.mttr:
            return super().best_and_worst(early, late)
        (risen, unfallen), (more_risen, fallen) = map(self._rising_and_falling, (early, late))
        least, most = (risen + fallen).lower().max(arb(0)), (more_risen + unfallen).upper().min(arb(1))
        return (1 - least, least), (1 - most, most)

    def is_smooth(self, early: Fraction, late: Fraction) -> bool:
        return law_balls.covers(self.life) and not any(early < corner < late for corner in self.life.corners)

    def taylor(self, age: arb, length: int) -> list[arb]:
        low, high = self.life.support
        if not low < fraction(age) < high:
            return [arb(0)] * length
        found = law_balls.taylor(self.life, age, length)
        if not self.mttr:
            return found
        repaired = self.up_after_repair(arb_series([age, 1], prec=length + 1))
        return [(1 - self.found_failed) * term - self.found_failed * repaired[j] for j, term in enumerate(found, 1)]

    def decays(self) -> list[Decay]:
        if not (fail := constant_rate(self.life)):
            raise NoProof(f"{self.life} has no constant rate")
        if not self.mttr:
            return [Decay(arb(1), fail)]
        if (mend := 1 / self.mttr) == fail:
            raise NoProof("a unit is repaired as fast as it fails")
        repaired = self.found_failed * ball(mend / (mend - fail))
        return [Decay(1 - self.found_failed + repaired, fail), Decay(-repaired, mend)]


class _TwoStates(Cycle):
    """A new unit whose failure shows at once. It nears its long run as fast as it fails and is repaired, together."""

    def __init__(self, fail: Fraction, mend: Fraction) -> None:
        self.settling = _Unit(Weibull(Fraction(1), 1 / (fail + mend)), Fraction(0), arb(0))
        self.found_failed, self.share_down = arb(0), ball(fail / (fail + mend))

    def at(self, age: Fraction) -> Chances:
        fails = self.share_down * self.settling.at(age)[1]
        return 1 - fails, fails

    def taylor(self, age: arb, length: int) -> list[arb]:
        return [self.share_down * term for term in self.settling.taylor(age, length)]

    def decays(self) -> list[Decay]:
        return [Decay(1 - self.share_down, Fraction(0)), Decay(self.share_down, self.settling.decays()[0].rate)]


class _Pool(Cycle):
    """A repaired pool from new. It is a birth-death chain that starts at its end, so its unavailability only rises."""

    def __init__(self, pool: RepairedPool) -> None:
        self.found_failed, (self.spare, steps) = arb(0), pool.steps
        if len(steps) > _MOST_MEMBERS:
            raise NoProof(f"a repaired pool of over {_MOST_MEMBERS} units is too large to follow through a mission")
        self.generator = arb_mat(len(steps) + 1, len(steps) + 1)
        for i, step in enumerate(steps):
            for source, target, rate in ((i, i + 1, step.failure_rate), (i + 1, i, step.repair_rate)):
                self.generator[source, target] = rate
                self.generator[source, source] -= rate
        self._row = cache(self._row)  # type: ignore[method-assign]

    def _row(self, age: Fraction) -> arb_mat:
        return arb_mat((self.generator * ball(age)).exp().tolist()[:1])

    def at(self, age: Fraction) -> Chances:
        chances = self._row(age).entries()
        return sum(chances[: self.spare + 1], arb(0)), sum(chances[self.spare + 1 :], arb(0))

    def taylor(self, age: arb, length: int) -> list[arb]:
        """A derivative of the states' probabilities moves on as they do, so the sum of its sizes never grows."""
        start = max(fraction(age.lower()), Fraction(0))
        rows = list(itertools.accumulate([self.generator] * (length + 1), operator.mul, initial=self._row(start)))
        since, found = (age.upper() - ball(start)).union(0), []
        for j, (row, next_one) in enumerate(itertools.pairwise(rows[1:]), 1):
            size, slope = (sum(map(abs, own.entries()), arb(0)) * arb(0, 1) for own in (row, next_one))
            near = sum(row.entries()[self.spare + 1 :], arb(0)) + since * slope
            found.append(min(near, size, key=arb.rad) / arb.fac_ui(j))
        return found


class Course(NamedTuple):
    """A unit's cycle before its first test, and after each. The last stands for all later ones."""

    test: ProofTest
    cycles: Sequence[Cycle]
    is_from_new: bool  # if not, the first test came after a whole interval too

    def at(self, t: Fraction) -> tuple[Cycle, Fraction]:
        """The cycle that runs just after a time, and the unit's age in it."""
        tests, age = divmod(t - self.test.first, self.test.every)
        return self.cycles[min(tests + 1, len(self.cycles) - 1)], t if self.is_from_new and tests < 0 else age


def _in_the_long_run(curve: ProofTested) -> Course:
    life, every, mttr = curve.life, curve.test.every, curve.mttr
    cycle = _Unit(life, mttr, arb(0))
    if mttr:
        fails = law_balls.chances(life, every)[1]
        cycle = _Unit(life, mttr, fails / (fails + cycle.up_after_repair(ball(every))))
    return Course(curve.test, [cycle], is_from_new=False)


def _from_new(curve: Curve, end: Fraction) -> Course:
    never = ProofTest(end, end)
    if isinstance(curve, TwoStateMarkov) and not curve.maintenance.failed_at_start:
        return Course(
            never, [_TwoStates(*(constant_rate(law) or Fraction(0) for law in (curve.life, curve.repair)))], True
        )
    if isinstance(curve, RepairedPool):
        return Course(never, [_Pool(curve)], True)
    if isinstance(curve, Law):
        return Course(never, [_Unit(curve, Fraction(0), arb(0))], True)
    if not isinstance(curve, ProofTested):
        raise NoProof(
            "over a mission, interval arithmetic follows only new units with constant rates, and pools of like ones"
        )
    life, test, mttr = curve.life, curve.test, curve.mttr
    if end / test.every > MAX_TESTS:
        raise NoProof(f"the mission has more than {MAX_TESTS:,} tests")
    cycles = [_Unit(life, mttr, arb(0))]
    if mttr:
        # Each test finds it down if it has failed since the last, or if the last repair has not left it up.
        failed, (lasts, fails) = law_balls.chances(life, test.first)[1], law_balls.chances(life, test.every)
        carried = lasts - cycles[0].up_after_repair(ball(test.every))
        for _ in range(end // test.every + 1):
            check_time()
            cycles.append(_Unit(life, mttr, failed))
            failed = fails + failed * carried
    return Course(test, cycles, True)


def courses_of(form: Form, root: int, mission: Fraction | None) -> tuple[dict[Leaf, Course], list[Fraction]]:
    """The units that change with time, over a mission or else in the long run; and the times at which that is cut."""
    if mission is None:
        found = {x: _in_the_long_run(x.curve) for x in form.leaves(root) if isinstance(x.curve, ProofTested)}
        return found, [Fraction(0), *instants_of(course.test for course in found.values())]
    found = {x: _from_new(x.curve, mission) for x in form.leaves(root) if not isinstance(x.curve, Fixed)}
    tests = {course.test for course in found.values()}
    instants = {test.first + i * test.every for test in tests for i in range(mission // test.every + 1)}
    inside = sorted(t for t in instants if t < mission)
    return found, [Fraction(0), *inside, mission] if found else [Fraction(0)]
