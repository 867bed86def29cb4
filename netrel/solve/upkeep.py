"""What upkeep costs in the long run, by the renewal-reward theorem.

Each failure is paid for with one repair. Under replacement at the age T, a life also takes S(T) / F(T) replacements on
average. So only each unit's frequency of failure is needed; in a pool, that comes from the pool's chain. A common
cause changes no unit's frequency, and is left out.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from netrel.dynamics.chains import PoolOfBlocks, RepairedPool
from netrel.dynamics.pools import UnsolvedPool
from netrel.errors import USE_SIMULATION, LimitError
from netrel.laws.availability import Repairable, pieces_of
from netrel.laws.lifetimes import Law
from netrel.laws.maintenance import Maintenance, instants_of
from netrel.laws.proportional import with_hazard_times
from netrel.laws.replacement import Replaced
from netrel.model.blocks import Pool, Span, Unit, Upkeep
from netrel.model.design import Design
from netrel.model.inventory import inventory, parts_with_upkeep
from netrel.model.lowering import without_causes
from netrel.model.positions import write_out
from netrel.solve.dispatch import solved
from netrel.solve.long_run import LongRun, long_run
from netrel.solve.measures import Measure
from netrel.solve.reduction import Reduction


def _cost_of_a_life(life: Law, upkeep: Upkeep) -> float:
    """From new to new again after a failure."""
    if not (upkeep.age and upkeep.replacement):
        return float(upkeep.repair)
    (works,), (fails,) = (life.life if isinstance(life, Replaced) else life).logs_at([float(upkeep.age)])
    return float(upkeep.repair) + float(upkeep.replacement) * math.exp(min(works - fails, 700))


def _frequency(life: Law, maintenance: Maintenance) -> float:
    found = long_run(solved(Design(Unit("unit", life, maintenance=maintenance)), Measure.LONG_RUN)).frequency
    if found is None:
        raise LimitError(
            f"a tested unit ({life}) has no frequency of failure, so its repairs have no cost", USE_SIMULATION
        )
    return found


def _of_a_unit(unit: Unit, length: Fraction) -> float:
    upkeep, plan = unit.upkeep or Upkeep(), unit.maintenance
    if plan is None:  # it fails for good, unless it is always replaced first
        return float(upkeep.replacement * length / upkeep.age) if upkeep.age and unit.life.certain else 0.0
    instants = instants_of(plan.tests)
    tests = sum(any(test.falls_at(instant) for test in plan.tests) for instant in instants)
    found = float(upkeep.test * length * tests / instants[-1]) if tests else 0.0
    for life, own, amount in pieces_of(unit.life, plan, length) if length else ():
        if amount.denominator > 1:
            life, amount = with_hazard_times(life, Fraction(amount)), 1
        if own and (cost := _cost_of_a_life(life, upkeep)):
            found += float(amount) * cost * _frequency(life, own)
    return found


def _of_a_pool(block: Pool, upkeep: Mapping[str, Upkeep]) -> float:
    if any(unit.upkeep and unit.upkeep.age and unit.life.certain for unit in inventory(block)):
        raise LimitError("a pool has a unit that is always replaced before it can fail, so its upkeep has no cost.")
    found = 0.0
    in_place = write_out(without_causes(block)).root  # as a position, it is kept even if it never fails
    for leaf, _ in Reduction(in_place).survival.leaves():
        pool = leaf.curve
        if isinstance(pool, UnsolvedPool):
            raise LimitError(pool.reason, USE_SIMULATION)
        for unit, frequency in pool.repairs() if isinstance(pool, RepairedPool | PoolOfBlocks) else ():
            assert isinstance(unit.curve, Repairable)
            found += frequency * _cost_of_a_life(unit.curve.life, upkeep.get(unit.name, Upkeep()))
    return found


def cost_rate(design: Design) -> float:
    """It raises `LimitError` if some part's has no exact value."""
    found = 0.0
    for amount, part in parts_with_upkeep(design.parts):
        if isinstance(part, Pool):
            found += float(amount) * _of_a_pool(part, design.upkeep)
        else:
            unit, length = (part.members[0], part.length) if isinstance(part, Span) else (part, Fraction(1))
            found += float(amount) * _of_a_unit(unit, length)
    return found


def long_run_with_costs(design: Design) -> LongRun:
    """The cost rate is None where it has no exact value, and does not apply where no unit has an upkeep."""
    found = long_run(solved(design, Measure.LONG_RUN))
    if not design.upkeep:
        return found
    with suppress(LimitError):
        found = replace(found, cost_rate=cost_rate(design))
    return replace(found, _absent=())
