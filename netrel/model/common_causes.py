"""Common causes, rewritten as ordinary blocks over shared units.

A cause is an independent event that fails a set of units, and takes a share of each one's failures. In a group
of m, every set of exactly k units has a cause of its own, with the share wₖ (NUREG/CR-5485).
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from netrel.errors import BadValue
from netrel.laws.lifetimes import ANY, ConstantAvailability, Fixed, Law
from netrel.laws.numbers import Number, probability, show
from netrel.laws.repair import Renewed
from netrel.model import blocks
from netrel.model.blocks import (
    Block,
    CommonCauseBlock,
    CommonCauseGroup,
    Exposed,
    Group,
    Named,
    Pool,
    Repeat,
    Scope,
    Span,
    Subsystem,
    Unit,
)

MAX_CAUSES = 5000
Model = tuple[str, Sequence[Number]]  # "beta", "mgl" or "alpha", and its factors


def group_of(name: str, model: Model, size: int | None, members: tuple[str, ...] = ()) -> CommonCauseGroup:
    """The causes of a group of `size` units; None if its size is not fixed."""
    kind, given = model
    factors = [probability(value, kind) for value in given]
    if kind == "beta":
        return CommonCauseGroup(name, 1 - factors[0], (), factors[0], members)
    if size is None:
        raise BadValue(
            f"{kind} needs a fixed number of copies. Use a beta factor, or put it on a block with a `count`.", kind
        )
    if kind == "mgl":
        if not 0 < len(factors) < size:
            raise BadValue(f"a group of {size} takes from 1 to {size - 1} Greek letters, not {len(factors)}.", kind)
        rho = [Fraction(1), *factors, *[Fraction(0)] * (size - len(factors))]
        totals = [math.prod(rho[:k]) * (1 - rho[k]) for k in range(1, min(size, len(factors) + 1) + 1)]
    elif len(factors) != size or sum(factors) != 1:
        raise BadValue(
            f"a group of {size} takes {size} alpha factors that add up to 1; these {len(factors)} add up to "
            f"{show(sum(factors, Fraction(0)))}. Correct them.",
            kind,
        )
    else:
        totals = [k * alpha / sum(i * a for i, a in enumerate(factors, 1)) for k, alpha in enumerate(factors, 1)]
    if sum(math.comb(size, k) for k, total in enumerate(totals, 1) if total) > MAX_CAUSES:
        raise BadValue(f"{kind} on {size} units makes more than {MAX_CAUSES:,} causes. Use a beta factor.", kind)
    shares = [Fraction(total) / math.comb(size - 1, k - 1) for k, total in enumerate(totals, 1)]
    return CommonCauseGroup(
        name, shares[0], tuple(shares[1 : size - 1]), shares[-1] if len(shares) == size else Fraction(0), members
    )


def check_divisible(unit: Unit) -> None:
    """Under repair, rates are split. An ageing unit has none, unless each test makes the unit and its causes new."""
    if isinstance(unit.law, Renewed) and unit.law.obstacle:
        raise BadValue(
            f"{unit.name!r} is repaired, so a common cause needs its life to be exponential. Give it a `rate`."
        )


def _is_fixed_series(block: Block) -> bool:
    return isinstance(block, Repeat) and block.k is None and isinstance(block.count, int)


def _chain_of(block: Block) -> list[Unit] | None:
    """The units of a block that is one unit or a series of them, none shared."""
    found, stack = [], [block]
    while stack:
        part = stack.pop()
        if isinstance(part, Unit) and not part.shared and not part.causes:
            found.append(part)
        elif isinstance(part, Named) or (isinstance(part, Group) and part.k is None) or _is_fixed_series(part):
            stack += reversed(part.members)
        else:
            return None
    return found


def among_copies(block: Block, model: Model) -> CommonCauseBlock:
    """A repeated block, with causes among its copies."""
    count = blocks.count_of(block)
    if count is None or (units := _chain_of(block.members[0])) is None:
        raise BadValue(
            "a block's common_cause needs a `count` of one unit, or of a series of units, with no other cause and none "
            "shared. Otherwise give it to the unit, or list a group under `common_causes`.",
            "common_cause",
        )
    if count == 1:
        raise BadValue("a common cause needs at least two copies. Raise the count, or remove it.", "common_cause")
    if model[0] != "beta" and isinstance(block, Pool):
        raise BadValue("with spares, a load or crews, a common cause takes a beta factor only.", "common_cause")
    if not isinstance(count, int) and not count.smallest and isinstance(block, Repeat) and block.k is None:
        raise BadValue(
            "a series that may be empty cannot have a common cause of its own. Give it to the unit.", "common_cause"
        )
    for unit in units:
        check_divisible(unit)
    return CommonCauseBlock(group_of("common cause", model, count if isinstance(count, int) else None), (block,))  # type: ignore[arg-type]


@dataclass(frozen=True, slots=True, eq=False)
class Part(Unit):
    """A share of the failures of a unit whose own law is `whole`."""

    whole: Law = ANY
    share: Fraction = Fraction(1)


def part_of(unit: Unit, share: Fraction, any_law: bool) -> Block:
    """What fails by a share of a unit's failures. With a lifetime, its survival is S^share."""
    unit, law = replace(unit, shared=False, causes=None), unit.law
    if share in (0, 1) or not unit.is_hardware:
        return unit if share else blocks.PERFECT
    if any_law or not isinstance(law, Fixed | Renewed):
        return Span(share, (unit,))
    own: Law
    if isinstance(law, ConstantAvailability) and law.rate is not None:
        own = ConstantAvailability(law.p / (law.p + share * (1 - law.p)), law.rate * share)
    elif isinstance(law, Fixed):
        own = type(law)(1 - share * (1 - law.p))
    else:
        own = law.with_hazard_times(share)
    return Part(unit.name, own, costs=unit.costs, whole=law, share=share)


def _sets(group: CommonCauseGroup, names: Sequence[str]) -> list[tuple[Sequence[str], Fraction]]:
    """Each set of two or more that has a cause, and its share."""
    some = [(hit, share) for k, share in enumerate(group.some, 2) if share for hit in itertools.combinations(names, k)]
    return [*some, (names, group.all)] if group.all else list(some)


class _Expansion:
    def __init__(self, any_law: bool) -> None:
        self.any_law = any_law
        self.made: dict[str, Block] = {}

    def cause(self, name: str, unit: Unit, share: Fraction) -> Block:
        if name not in self.made:
            self.made[name] = Subsystem(name, (part_of(unit, share, self.any_law),))
        return self.made[name]

    def unit(self, unit: Unit) -> Block:
        group = unit.causes
        assert group is not None
        own = part_of(unit, group.own, self.any_law)
        if not group.members:
            own = Subsystem(unit.name, (own,)) if unit.shared else own
            return Exposed(None, (own, self.cause(f"common cause of {unit.name}", unit, group.all)))
        hits = (
            self.cause(
                group.name + ("" if len(hit) == len(group.members) else f" ({', '.join(hit)})"),
                replace(unit, name=group.name),
                share,
            )
            for hit, share in _sets(group, group.members)
            if unit.name in hit
        )
        return Exposed(None, (Subsystem(unit.name, (own,)), *hits))

    def block(self, caused: CommonCauseBlock) -> Block:
        (block,), group = caused.members, caused.causes
        (member,) = block.members

        def share_of(share: Fraction) -> Block:
            return blocks.rewritten(
                member, lambda part: part_of(part, share, self.any_law) if isinstance(part, Unit) else part
            )

        own = Named(blocks.label(member), (share_of(group.own),))
        if not any(group.some):  # one cause stops every copy, so it is in series with the block
            return Exposed(None, (replace(block, members=(own,)), Named(group.name, (share_of(group.all),))))
        assert isinstance(block, Repeat) and isinstance(block.count, int)
        names = [str(i + 1) for i in range(block.count)]
        hits = [
            (hit, Subsystem(f"{group.name} ({', '.join(hit)})", (share_of(share),)))
            for hit, share in _sets(group, names)
        ]
        copies = (Exposed(None, (own, *(cause for hit, cause in hits if name in hit))) for name in names)
        return Scope((Group(block.k, tuple(copies)),))


def expanded(root: Block, any_law: bool = False) -> Block:
    """A design with no causes left in it. With `any_law`, every unit is split as one with a lifetime is."""
    expansion = _Expansion(any_law)

    def rewrite(block: Block) -> Block:
        if isinstance(block, Unit) and block.causes:
            return expansion.unit(block)
        if (
            isinstance(block, Pool)
            and block.rule.count is not None
            and isinstance(inner := blocks.under_names(block.members[0]), Exposed)
        ):
            own, *shared = inner.members
            if all(isinstance(cause, Subsystem) for cause in shared):  # it stops the whole pool, spares and all
                return Exposed(None, (replace(block, members=(own,)), *shared))
        return expansion.block(block) if isinstance(block, CommonCauseBlock) else block

    return blocks.rewritten(root, rewrite)
