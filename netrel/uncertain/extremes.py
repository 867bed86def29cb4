"""The best and the worst that a design can be, while its inputs stay in a box of ranges.

Where each input is mentioned once in a unit, every number of that unit only rises or only falls with it, and so has its
extremes at corners of the box. The worst design takes each number from the corner where that one is worst. So it may
be no design that any values give: a beta factor is at its highest for the common cause, and its lowest for the rest.

That it is truly the worst follows from one of these.

- Without a history, only a unit's probability of failure at the time asked matters.
- A coupling: each unit fails no sooner and is restored no later (`proofs.better_units`).
- In the long run, a unit that is not tested matters only by its mean life and its mean repair.
- A tested unit that takes time to repair is down the more at every instant for a higher rate λ, while λτ ≤ 1/4, μτ ≥ 1
  and μ ≥ 10 λ, where τ is its interval and μ its rate of repair. A higher λ also starts more repairs, which renew it
  later; under these conditions, what that gains is less than what it loses.
"""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from netrel.laws.availability import curve_of
from netrel.laws.lifetimes import Fixed, Gamma, Law, ProvableLaw, Weibull, constant_rate
from netrel.laws.maintenance import FixedTime, Maintenance
from netrel.laws.numbers import fraction, precision
from netrel.laws.pools import PoolRule
from netrel.laws.replacement import Replaced
from netrel.model import blocks
from netrel.model.blocks import Block, CommonCauseBlock, CommonCauseGroup, Pool, Span, Supply, Unit, label
from netrel.model.design import Design
from netrel.model.lowering import without_causes
from netrel.proofs import law_balls
from netrel.proofs.better_units import is_no_worse
from netrel.proofs.findings import NoProof
from netrel.proofs.same_structure import has_no_worse_units
from netrel.uncertain.figures import Figure, Kind

T = TypeVar("T")
_BITS = 256


def _no_order(block: Block) -> NoProof:
    return NoProof(f"it is not known which values are the worst for {label(block)!r}")


def _are_alike(values: Sequence[Any]) -> bool:
    return all(value == values[0] for value in values)


def _scale(law: Law) -> Fraction:
    """By which laws of one shape are in order."""
    if isinstance(law, Replaced):
        return _scale(law.life)
    if isinstance(law, Weibull | Gamma):
        return law.scale
    return law.time if isinstance(law, FixedTime) else law.p if isinstance(law, Fixed) else Fraction(0)


def _with_scale_one(law: Law) -> Law | None:
    """Laws for which this is the same differ only in their `_scale`. None, for a law that has none."""
    if isinstance(law, Replaced):
        inner = _with_scale_one(law.life)
        return inner and replace(law, life=inner)
    if isinstance(law, Weibull | Gamma):
        return replace(law, scale=Fraction(1))
    return type(law)(Fraction(1)) if isinstance(law, FixedTime | Fixed) else None


def _are_in_order(laws: Sequence[Law]) -> bool:
    shapes = list(map(_with_scale_one, laws))
    return shapes[0] is not None and _are_alike(shapes)


class _Side(NamedTuple):
    """The worst case, or the best. `t` is the time asked, if only the units' probabilities at that time matter."""

    is_worst: bool
    t: Fraction | None

    def most(self, values: Sequence[T], key: Callable[[Any], Any] = lambda x: x) -> T:
        """Of something that does harm."""
        return (max if self.is_worst else min)(values, key=key)

    def least(self, values: Sequence[T], key: Callable[[Any], Any] = lambda x: x) -> T:
        return (min if self.is_worst else max)(values, key=key)

    def _odds(self, law: Law) -> tuple[Fraction, Fraction]:
        with precision(_BITS):
            works, fails = law_balls.chances(law, self.t or Fraction(0))
            return fraction(fails), -fraction(works)

    def life(self, units: Sequence[Unit], has_history: bool) -> Law:
        lives = [unit.life for unit in units]
        if _are_alike(lives):
            return lives[0]
        if self.t is not None and not has_history and all(isinstance(life, ProvableLaw) for life in lives):
            return self.most(lives, self._odds)
        if not _are_in_order(lives):
            raise _no_order(units[0])
        return self.least(lives, _scale)

    def maintenance(self, units: Sequence[Unit]) -> Maintenance | None:
        plans = [unit.maintenance for unit in units]
        if _are_alike(plans):
            return plans[0]
        repairs = [plan.repair for plan in plans if plan and plan.repair]
        if (
            len(repairs) < len(plans)
            or not _are_in_order(repairs)
            or not _are_alike([replace(x, repair=None) for x in plans if x])
        ):
            raise _no_order(units[0])
        return self.most(plans, lambda plan: _scale(plan.repair))

    def causes(self, groups: Sequence[Any], block: Block) -> Any:
        if _are_alike(groups):
            return groups[0]
        if not _are_alike([len(group.some) for group in groups]):
            raise _no_order(block)
        own, every, *some = map(self.most, zip(*((x.own, x.all, *x.some) for x in groups)))
        return CommonCauseGroup(groups[0].name, own, tuple(some), every, groups[0].members)

    def unit(self, units: Sequence[Unit], is_pooled: bool) -> Unit:
        first, capacities = units[0], [unit.capacity for unit in units]
        if not _are_alike(capacities) and (is_pooled or any(not x or len(x.table) > 1 for x in capacities)):
            raise _no_order(first)
        return replace(
            first,
            life=self.life(units, is_pooled or any(unit.maintenance for unit in units)),
            maintenance=self.maintenance(units),
            common_cause=self.causes([unit.common_cause for unit in units], first),
            capacity=first.capacity and self.least(capacities, lambda capacity: capacity.table[0][0]),
        )

    def rule(self, pools: Sequence[Pool]) -> PoolRule:
        rules = [pool.rule for pool in pools]
        if not _are_alike([(x.k, x.count, x.crews, len(x.coverage), x.recovery is None) for x in rules]):
            raise _no_order(pools[0])
        harms = {
            key: self.most([getattr(x, key) for x in rules], lambda x: x or 0)
            for key in ("dormant", "load", "recovery")
        }
        coverage = tuple(map(self.least, zip(*(rule.coverage for rule in rules))))
        return replace(rules[0], switch=self.least([x.switch for x in rules]), coverage=coverage, **harms)

    def block(self, corners: Sequence[Any], is_pooled: bool) -> Block:
        """One block, from what it is at each corner. Its members are those of the first."""
        first = corners[0]
        if isinstance(first, Unit):
            return self.unit(corners, is_pooled)
        if isinstance(first, Pool):
            return replace(first, rule=self.rule(corners))
        if isinstance(first, CommonCauseBlock):
            return replace(first, common_cause=self.causes([x.common_cause for x in corners], first))
        if isinstance(first, Span) and not (is_pooled or first.members[0].maintenance):
            return self.most(corners, lambda span: span.length)
        if isinstance(first, Supply) and all(x.demand.is_fixed for x in corners) and not _has_a_pool(first):
            return self.most(corners, lambda supply: supply.demand.peak)
        own = [field.name for field in fields(first) if field.name not in ("members", "graph")]
        if not all(_are_alike([getattr(x, key) for x in corners]) for key in own):
            raise _no_order(first)
        return first


def _has_a_pool(block: Block) -> bool:
    return any(isinstance(part, Pool) for part in blocks.parts_of(block))


def _is_down_less_when_tested(best: Unit, worst: Unit) -> bool:
    plan, rate = worst.maintenance, constant_rate(worst.life)
    if not (plan and rate and plan == best.maintenance and (mend := plan.repair_rate) and plan.is_memoryless):
        return False
    schedules = [own.tests for _, own in plan.by_share() if own]
    return all(
        len(tests) == 1 and 4 * rate * tests[0].every <= 1 <= mend * tests[0].every and mend >= 10 * rate
        for tests in schedules
    )


def _is_coupled(best: Unit, worst: Unit) -> bool:
    """Share by share, where tests find only some failures."""
    ours, theirs = (unit.maintenance.by_share() if unit.maintenance else [(1, None)] for unit in (best, worst))
    return all(is_no_worse(curve_of(best.life, x), curve_of(worst.life, y)) for (_, x), (_, y) in zip(ours, theirs))


def _check_unit(best: Unit, worst: Unit, kind: Kind) -> None:
    if worst.maintenance is None or _is_coupled(best, worst):
        return
    if not worst.maintenance.tests and kind is Kind.LONG_RUN:
        return
    if kind is Kind.FAILED_BY or not _is_down_less_when_tested(best, worst):
        raise _no_order(worst)


def _with_fewer_failures(block: Block) -> Block:
    """A smaller share of a unit's failures is to it as a longer life is."""
    if not isinstance(block, Unit) or isinstance(block.life, Fixed):
        return block
    if not isinstance(block.life, Weibull):
        raise _no_order(block)
    return replace(block, life=replace(block.life, scale=2 * block.life.scale))


def _check(pairs: list[tuple[Block, Block]], pooled: set[int], kind: Kind) -> None:
    """That the units and pools with a history are in the order in which they were picked."""
    groups = [
        (getattr(best, "common_cause", None), getattr(worst, "common_cause", None), best) for best, worst in pairs
    ]
    split = {id(part) for ours, theirs, block in groups if ours != theirs for part in blocks.parts_of(block)}
    for at, (best, worst) in enumerate(pairs):
        if at in pooled or not (isinstance(best, Pool) or (isinstance(best, Unit) and best.maintenance)):
            continue
        if not split.isdisjoint(map(id, blocks.parts_of(best))):
            best = blocks.rewritten(best, _with_fewer_failures)
        if isinstance(best, Unit) and isinstance(worst, Unit):
            if (best.life, best.maintenance) != (worst.life, worst.maintenance):
                _check_unit(best, worst, kind)
        elif not has_no_worse_units(without_causes(best), without_causes(worst)):
            raise _no_order(worst)


def extremes(corners: Sequence[Design], figure: Figure) -> tuple[Design, Design]:
    """The best and the worst case, from the design at each corner. It raises `NoProof` if they are not known."""
    first, columns = corners[0], list(zip(*(design.parts for design in corners)))
    shapes = [[(type(part), len(part.members)) for part in design.parts] for design in corners]
    if not _are_alike(shapes) or not _are_alike([figure.time_of(design) for design in corners]):
        raise NoProof(f"the mission or the structure of {first.title} is not the same all over the ranges")
    inside = {id(x) for part in first.parts if isinstance(part, Pool) for x in blocks.parts_of(*part.members)}
    pooled = {at for at, part in enumerate(first.parts) if id(part) in inside}
    has_one_time = figure.kind is Kind.FAILED_BY and not any(design.maintained for design in corners)
    t, found = Fraction(repr(float(figure.time_of(first) or 0))) if has_one_time else None, []
    for side in (_Side(False, t), _Side(True, t)):
        new: dict[int, Block] = {}
        for at, (part, column) in enumerate(zip(first.parts, columns)):
            own = side.block(column, at in pooled)
            new[id(part)] = blocks.with_members(own, [new[id(x)] for x in part.members]) if part.members else own
        found.append(list(new.values()))
    _check(list(zip(*found)), pooled, figure.kind)
    return replace(first, block=found[0][-1]), replace(first, block=found[1][-1])
