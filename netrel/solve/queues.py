"""A best and a worst case of a design whose blocks with crews have too many states to solve.

They need constant rates, and exponential repair. The best case has a crew for every unit. For the worst, every unit
goes on sending jobs to the queue even while it is down, and every job is as slow as the slowest. That is an M/M/c queue
which holds every unit that the true one does. `solve.queue_lengths` bounds how much and how often that has the block
down, and one unit with those two figures stands for the block.
"""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netrel.laws.lifetimes import Fixed, constant_rate, exponential
from netrel.laws.maintenance import Maintenance
from netrel.laws.sizes import Count
from netrel.model.blocks import Block, CommonCauseBlock, Pool, Unit, count_of, label, parts_of, with_members
from netrel.model.blocks import rewritten as rewritten_blocks
from netrel.model.blocks import without_rule as with_enough_crews
from netrel.model.crews import only_unit
from netrel.model.design import Design
from netrel.model.inventory import inventory
from netrel.model.supplies import carrying_parts
from netrel.settings import Settings
from netrel.solve.dispatch import is_left_out, solved
from netrel.solve.measures import Measure
from netrel.solve.queue_lengths import Covers, Queue
from netrel.solve.solutions import FAILS
from netrel.solve.workspace import workspace_of

_LIKELY_WAIT = 3  # mean times in the queue; a wide graph is bounded most closely there
_MOST_CREWS = 1000  # more are taken for so many
_NEVER = 1e-200  # stands for less, so that the rates of the stand-in stay in range
_ALWAYS = 1 - 1e-9  # the unavailability of a block whose crews may not keep up


class QueueCases(NamedTuple):
    best: Design
    worst: Design


def _has_plain_repair(unit: Unit) -> bool:
    if (plan := unit.maintenance) is None:
        return isinstance(unit.life, Fixed)
    return bool(constant_rate(unit.life) and plan.repair_rate) and not plan.tests and not plan.failed_at_start


def _is_a_plain_queue(pool: Pool) -> bool:
    inside, alone = parts_of(*pool.members), only_unit(pool)
    if not pool.rule.has_only_crews or carrying_parts(pool) or (alone and alone.common_cause):
        return False
    if any(isinstance(part, Pool) for part in inside) or any(isinstance(count_of(x), Count) for x in (pool, *inside)):
        return False
    return all(_has_plain_repair(part) for part in inside if isinstance(part, Unit))


def unsolved_queues(design: Design) -> list[Pool]:
    """Those that are not inside another block with a rule, or with a common cause."""
    ruled = (part for part in design.parts if isinstance(part, Pool | CommonCauseBlock))
    inside = {id(part) for block in ruled for part in parts_of(*block.members)}
    found = [pool for pool in design.pools if id(pool) not in inside and _is_a_plain_queue(pool)]
    if len(design.pools) == 1:
        return found
    return [pool for pool in found if is_left_out(Design(pool), Measure.AVAILABILITY)]


def _covers(pool: Pool, queue: Queue) -> Covers:
    block = rewritten_blocks(
        with_enough_crews(pool), lambda part: replace(part, maintenance=None) if isinstance(part, Unit) else part
    )
    life = solved(Design(block), Measure.RELIABILITY, Settings.for_single_instants())
    worst = life.close_cases(_LIKELY_WAIT / min(queue.slack, queue.repairs)).worst
    return Covers(queue, lambda t: np.exp(worst.logs(t, deep=False)[FAILS]))


def _stand_in(pool: Pool, name: str) -> Unit:
    """A unit that is down at least as much as the block at any time, and goes down at least as often."""
    repaired = [(unit, n) for unit, n in inventory(pool).items() if unit.maintenance]
    arrivals = sum(float(n * (constant_rate(unit.life) or 0)) for unit, n in repaired)
    slowest = float(min(unit.maintenance.repair_rate or 0 for unit, _ in repaired if unit.maintenance))
    queue = Queue(arrivals, slowest, min(pool.rule.crews or 0, _MOST_CREWS))
    down, frequency = _covers(pool, queue).down_and_frequency() if queue.slack > 0 else (1.0, slowest)
    share, frequency = Fraction(min(max(down, _NEVER), _ALWAYS)), max(frequency, _NEVER)
    maintenance = Maintenance(exponential(rate=Fraction(frequency) / share), failed_at_start=share)
    return Unit(name, exponential(rate=Fraction(frequency) / (1 - share)), maintenance=maintenance)


def _with(design: Design, swapped: dict[int, Block]) -> Design:
    """`swapped` has a block for the id of each pool that it replaces."""
    new = dict(swapped)
    for block in design.parts:
        if id(block) not in new and any(id(member) in new for member in block.members):
            new[id(block)] = with_members(block, [new.get(id(member), member) for member in block.members])
    return replace(design, block=new[id(design.block)])


def _cases(design: Design) -> QueueCases | None:
    if not (queues := unsolved_queues(design)):
        return None
    stand_ins = {id(pool): _stand_in(pool, f"{label(pool)}, queue {i}") for i, pool in enumerate(queues, 1)}
    return QueueCases(_with(design, {id(x): with_enough_crews(x) for x in queues}), _with(design, {**stand_ins}))


def queue_cases(design: Design) -> QueueCases | None:
    """Of a design whose availability has no solution. Its worst case bounds only that, and the count of failures."""
    views = workspace_of(design).views
    return views["queues"] if "queues" in views else views.setdefault("queues", _cases(design))
