"""Common-cause failure (CCF) groups, by the beta-factor, multiple Greek letter (MGL) and alpha-factor models.

A cause is an independent event that fails a set of units, and takes a share of each one's failures. In a group
of m, every set of exactly k units has a cause of its own, with the share wₖ (NUREG/CR-5485). This module finds
the shares; `model.lowering` writes the causes into the design.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from netrel.errors import BadValue
from netrel.laws.lifetimes import ConstantAvailability, Fixed, constant_rate
from netrel.laws.numbers import Number, probability, show
from netrel.laws.proportional import with_hazard_times
from netrel.laws.thinning import Thinned
from netrel.model import blocks
from netrel.model.blocks import Block, CommonCauseBlock, CommonCauseGroup, Group, Named, Pool, Repeat, Span, Unit

MAX_CAUSES = 5000
Model = tuple[str, Sequence[Number]]  # "beta", "mgl" or "alpha", and its factors


def _by_greek_letters(factors: list[Fraction], size: int) -> list[Fraction]:
    """The share of a unit's failures that strike exactly 1, 2, … units, in the MGL model."""
    if not 0 < len(factors) < size:
        raise BadValue(f"a group of {size} takes from 1 to {size - 1} Greek letters, not {len(factors)}.", "mgl")
    rho = [Fraction(1), *factors, Fraction(0)]
    return [math.prod(rho[:k]) * (1 - rho[k]) for k in range(1, len(rho))]


def _by_alpha_factors(factors: list[Fraction], size: int) -> list[Fraction]:
    """The same in the alpha-factor model, with tests that are not staggered."""
    if len(factors) != size or sum(factors) != 1:
        raise BadValue(
            f"a group of {size} takes {size} alpha factors that add up to 1; these {len(factors)} add up to "
            f"{show(sum(factors, Fraction(0)))}. Correct them.",
            "alpha",
        )
    weights = [k * alpha for k, alpha in enumerate(factors, 1)]
    total = sum(weights)
    return [weight / total for weight in weights]


def group_of(name: str, model: Model, size: int | None, members: tuple[str, ...] = ()) -> CommonCauseGroup:
    """The group of `size` units that a model describes. The size is None if it is not fixed."""
    kind, given = model
    factors = [probability(value, kind) for value in given]
    if kind == "beta":
        return CommonCauseGroup(name, 1 - factors[0], (), factors[0], members)
    if size is None:
        raise BadValue(
            f"{kind} needs a fixed number of copies. Use a beta factor, or put it on a block with a `count`.", kind
        )
    totals = (_by_greek_letters if kind == "mgl" else _by_alpha_factors)(factors, size)
    if sum(math.comb(size, k) for k, total in enumerate(totals, 1) if total) > MAX_CAUSES:
        raise BadValue(f"{kind} on {size} units makes more than {MAX_CAUSES:,} causes. Use a beta factor.", kind)
    # A unit is in C(size − 1, k − 1) sets of k, which divide that total equally.
    shares = [total / math.comb(size - 1, k - 1) for k, total in enumerate(totals, 1)]
    of_all = shares[-1] if len(shares) == size else Fraction(0)
    return CommonCauseGroup(name, shares[0], tuple(shares[1 : size - 1]), of_all, members)


def check_divisible(unit: Unit) -> None:
    if unit.maintenance and unit.maintenance.failed_at_start:
        raise BadValue(f"{unit.name!r} has failed_at_start, which a common cause cannot share out. Remove one of them.")


def _is_fixed_series(block: Block) -> bool:
    return isinstance(block, Repeat) and block.k is None and isinstance(block.count, int)


def _chain_of(block: Block) -> list[Unit] | None:
    """The units of a block that is one unit or a series of them, none shared."""
    found, stack = [], [block]
    while stack:
        part = stack.pop()
        if isinstance(part, Unit) and not part.shared and not part.common_cause:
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
        raise BadValue(
            "with spares, a load, crews or coverage, a common cause takes a beta factor only.", "common_cause"
        )
    if not isinstance(count, int) and not count.smallest and isinstance(block, Repeat) and block.k is None:
        raise BadValue(
            "a series that may be empty cannot have a common cause of its own. Give it to the unit.", "common_cause"
        )
    for unit in units:
        check_divisible(unit)
    return CommonCauseBlock(group_of("common cause", model, count if isinstance(count, int) else None), (block,))  # type: ignore[arg-type]


def split(unit: Unit, share: Fraction) -> Unit | Span:
    """What fails by one share of a unit's failures: a share of its hazard, its renewals, or its fixed probability."""
    unit, life = replace(unit, shared=False, common_cause=None), unit.life
    if share in (0, 1) or not unit.is_hardware:
        return unit if share else blocks.PERFECT
    if isinstance(life, ConstantAvailability) and life.rate is not None:  # the rate is split, and the repair is kept
        return replace(unit, life=ConstantAvailability(life.p / (life.p + share * (1 - life.p)), life.rate * share))
    if isinstance(life, Fixed):
        return replace(unit, life=type(life)(1 - share * (1 - life.p)))
    if unit.maintenance and not unit.maintenance.tests and not constant_rate(life):
        return replace(unit, life=Thinned(life, share))
    if unit.maintenance:
        return replace(unit, life=with_hazard_times(life, share))
    return Span(share, (unit,))  # its survival is the unit's to the power of the share


def struck_sets(group: CommonCauseGroup, names: Sequence[str]) -> list[tuple[Sequence[str], Fraction]]:
    """Each set of two or more members that has a cause, and that cause's share."""
    found: list[tuple[Sequence[str], Fraction]] = []
    for size, share in enumerate(group.some, 2):
        if share:
            found += [(struck, share) for struck in itertools.combinations(names, size)]
    return [*found, (names, group.all)] if group.all else found
