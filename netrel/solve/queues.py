"""A best and a worst case of a design whose blocks with crews have too many states to solve.

They need constant rates, and exponential repair. The best case has a crew for every unit. For the worst, every unit
goes on sending jobs to the queue even while it is down, and every job is as slow as the slowest. That is an M/M/c queue
which holds every unit that the true one does. Its jobs are no more than arrive in a time X, which is

    with one crew      exponential, of rate μ − Λ (the distributional form of Little's law)
    with c crews       1 / μ, plus an exponential time of rate cμ − Λ

where Λ is the sum of the failure rates, and μ the lowest rate of repair. So the block is down with a probability of
at most U, that of failing by X if nothing were repaired. By the queue's balance equations, it goes down at a rate of at
most U (cμ − Λ). One unit with these two figures stands for it.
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
from netrel.numerics.logs import Array
from netrel.solve.dispatch import is_left_out, solved
from netrel.solve.measures import Measure
from netrel.solve.solutions import FAILS
from netrel.solve.workspace import workspace_of

_STEPS = np.r_[0, np.geomspace(1e-3, 700, 1400)]  # of the exponential time, in its mean
_LIKELY_WAIT = 3  # in the same mean; a wide graph is bounded most closely there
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


def _unsolved_queues(design: Design) -> list[Pool]:
    """Those that are not inside another block with a rule, or with a common cause."""
    ruled = (part for part in design.parts if isinstance(part, Pool | CommonCauseBlock))
    inside = {id(part) for block in ruled for part in parts_of(*block.members)}
    found = [pool for pool in design.pools if id(pool) not in inside and _is_a_plain_queue(pool)]
    if len(design.pools) == 1:
        return found
    return [pool for pool in found if is_left_out(Design(pool), Measure.AVAILABILITY)]


def _failure_by(pool: Pool, t: Array, likely: float) -> Array:
    """At most the probability that the block has failed by some times, if nothing in it is repaired."""
    block = rewritten_blocks(
        with_enough_crews(pool), lambda part: replace(part, maintenance=None) if isinstance(part, Unit) else part
    )
    worst = solved(Design(block), Measure.RELIABILITY).close_cases(likely).worst
    return np.exp(worst.logs(t, deep=False)[FAILS])


def _stand_in(pool: Pool, name: str) -> Unit:
    """A unit that is down at least as much as the block at any time, and goes down at least as often."""
    crews, repaired = pool.rule.crews or 0, [(unit, n) for unit, n in inventory(pool).items() if unit.maintenance]
    arrivals = sum(float(n * (constant_rate(unit.life) or 0)) for unit, n in repaired)
    slowest = float(min(unit.maintenance.repair_rate or 0 for unit, _ in repaired if unit.maintenance))
    down, slack = _ALWAYS, crews * slowest - arrivals
    if slack > 0:
        in_service = (crews > 1) / slowest
        # The probability of failure only rises with time, so each step is taken at its end.
        at_ends = _failure_by(pool, in_service + _STEPS[1:] / slack, in_service + _LIKELY_WAIT / slack)
        down = min(float(at_ends @ -np.diff(np.exp(-_STEPS))) + 1e-300, _ALWAYS)
    share, mend = Fraction(down), Fraction(slack if slack > 0 else slowest)
    maintenance = Maintenance(exponential(rate=mend), failed_at_start=share)
    return Unit(name, exponential(rate=mend * share / (1 - share)), maintenance=maintenance)


def _with(design: Design, swapped: dict[int, Block]) -> Design:
    """`swapped` has a block for the id of each pool that it replaces."""
    new = dict(swapped)
    for block in design.parts:
        if id(block) not in new and any(id(member) in new for member in block.members):
            new[id(block)] = with_members(block, [new.get(id(member), member) for member in block.members])
    return replace(design, block=new[id(design.block)])


def _cases(design: Design) -> QueueCases | None:
    if not (queues := _unsolved_queues(design)):
        return None
    stand_ins = {id(pool): _stand_in(pool, f"{label(pool)}, queue {i}") for i, pool in enumerate(queues, 1)}
    return QueueCases(_with(design, {id(x): with_enough_crews(x) for x in queues}), _with(design, {**stand_ins}))


def queue_cases(design: Design) -> QueueCases | None:
    """Of a design whose availability has no solution. Its worst case bounds only that, and the count of failures."""
    views = workspace_of(design).views
    return views["queues"] if "queues" in views else views.setdefault("queues", _cases(design))
