"""Playing out the upkeep of a design: every repair, replacement and test of each part that is kept up by itself."""

import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from netrel.laws.maintenance import instants_of
from netrel.model.blocks import Pool, Span, Unit, Upkeep
from netrel.model.core import Component
from netrel.model.design import Design
from netrel.model.inventory import inventory, parts_with_upkeep
from netrel.model.lowering import without_causes
from netrel.numerics.logs import Array
from netrel.simulation.discrete_events import late_window
from netrel.simulation.maintained_pools import MaintainedPool
from netrel.simulation.units import RepairedUnit

_RUNS, _LIVES = 2000, 4000  # of each part; and of the parts together, if they are many
_FEWEST_RUNS = 50


def _cost_of_tests(unit: Unit) -> float:
    """In a unit of time."""
    if not (unit.upkeep and unit.maintenance and (tests := unit.maintenance.tests)):
        return 0.0
    instants = instants_of(tests)
    done = sum(any(test.falls_at(instant) for test in tests) for instant in instants)
    return float(unit.upkeep.test * done / instants[-1])


def _event_by_event(
    part: Unit | Span | Pool, upkeep: Mapping[str, Upkeep], runs: int, random: np.random.Generator
) -> Array:
    block, spent = without_causes(part), np.zeros(runs)

    def pay(rows: Array, unit: Component, lives: Array) -> None:
        if own := upkeep.get(unit.name):
            spent[rows] += float(own.repair) + float(own.replacement) * np.floor(lives / float(own.age or math.inf))

    (start, end), process = late_window(block), MaintainedPool(block, runs, random)
    process.stagger()
    process.advance(start)
    process.on_failure = pay
    process.advance(end)
    return spent / (end - start) + sum(float(n) * _cost_of_tests(unit) for unit, n in inventory(part).items())


def _with_tests(unit: Unit, length: Fraction, runs: int, random: np.random.Generator) -> Array:
    assert unit.maintenance and unit.upkeep
    whole, rest = divmod(length, 1)
    pieces = [1] * whole + [rest] if unit.maintenance.repair else [length]
    found = np.full(runs, float(length) * _cost_of_tests(unit))
    start, end = late_window(without_causes(unit))
    for share, plan in unit.maintenance.by_share():
        for piece in filter(None, pieces if plan else ()):
            assert plan is not None
            process = RepairedUnit(unit.life, plan, runs, random, float(share * piece))
            process.advance(start)
            who, _, up = process.advance(end)
            found += float(unit.upkeep.repair) * np.bincount(who, ~up, runs) / (end - start)
    return found


def cost_rate(design: Design, random: np.random.Generator) -> tuple[float, float]:
    """The mean cost in a unit of time, late in the runs; and its standard error."""
    parts = parts_with_upkeep(design.parts)
    runs, mean, variance = int(np.clip(_LIVES / max(len(parts), 1), _FEWEST_RUNS, _RUNS)), 0.0, 0.0
    for amount, part in parts:
        unit, length = (part.members[0], part.length) if isinstance(part, Span) else (part, Fraction(1))
        with np.errstate(all="ignore"):
            if not isinstance(unit, Unit) or (unit.maintenance and not unit.maintenance.tests):
                rates = _event_by_event(part, design.upkeep, runs, random)
            elif unit.maintenance:
                rates = _with_tests(unit, length, runs, random)
            else:  # it fails for good, unless it is always replaced first
                own = unit.upkeep if unit.life.certain else None
                rates = np.full(runs, float(own.replacement * length / own.age) if own and own.age else 0.0)
        mean, variance = mean + float(amount) * rates.mean(), variance + float(amount) ** 2 * rates.var(ddof=1) / runs
    return float(mean), math.sqrt(variance)
