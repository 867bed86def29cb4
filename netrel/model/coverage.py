"""Checking a block's imperfect coverage, and the time for which an uncovered failure keeps it down."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from netrel.errors import BadValue, LimitError, warn
from netrel.laws.means import mean_of, rational_mean
from netrel.laws.numbers import positive, probability
from netrel.laws.pools import PoolRule
from netrel.laws.sizes import Count
from netrel.model.blocks import Block, Unit, parts_of

MAX_CASES = 250_000  # members, times the numbers of them that may be down


def _failures(count: int) -> str:
    return "1 failure" if count == 1 else f"{count:,} failures"


def _coverages(given: Any, spare: int) -> tuple[Fraction, ...]:
    """One for each member that the block can spare."""
    if not isinstance(given, list):
        return (probability(given, "coverage"),) * spare
    listed = [probability(value, "coverage") for value in given]
    if len(listed) > spare:
        raise BadValue(
            f"coverage is listed for {_failures(len(listed))}, but this block has the redundancy for {spare}. "
            "List one for each member that it can spare, or give a single number.",
            "coverage",
        )
    if len(listed) < spare:
        warn(
            f"coverage is listed for {_failures(len(listed))}, and this block can ride out {spare}. "
            "The others are taken as always covered. List them all, or give a single number."
        )
    return *listed, *[Fraction(1)] * (spare - len(listed))


def _mean_repair(units: list[Unit]) -> Fraction:
    laws = {unit.maintenance.repair for unit in units if unit.maintenance and unit.maintenance.repair}
    try:
        means = {rational_mean(law) or Fraction(f"{mean_of(law):.15g}") for law in laws}
    except LimitError:
        means = set()
    if len(means) != 1:
        raise BadValue(
            "these members have no one mean time to repair. Say for how long an uncovered failure keeps the block "
            "down, as in `recovery: 10 min`.",
            "coverage",
        )
    return means.pop()


def with_coverage(rule: PoolRule, members: Sequence[Block], coverage: Any, recovery: Any) -> PoolRule:
    """`coverage` is a probability, or a list of them. Either argument may be None."""
    if coverage is None:
        raise BadValue(
            "recovery is the time down after a failure that is not covered. Add `coverage`: 0 if no failure is.",
            "recovery",
        )
    if isinstance(rule.count, Count):
        raise BadValue("coverage needs a fixed number of members. Give a whole number for `count`.", "coverage")
    size = rule.count or len(members)
    if size * (size - rule.k + 1) > MAX_CASES:
        raise BadValue(f"with coverage, n × (n − k + 1) may be at most {MAX_CASES:,}. Use fewer members.", "coverage")
    coverages = _coverages(coverage, size - rule.k)
    repaired = [part for part in parts_of(*members) if isinstance(part, Unit) and part.maintenance]
    if recovery is not None and not repaired:
        raise BadValue(
            "recovery is for a repaired block, and nothing in this one is repaired. "
            "Add `repair:` to its units, or remove recovery.",
            "recovery",
        )
    time = None if recovery is None else positive(recovery, "recovery")
    if min(coverages, default=1) == 1:
        return rule
    return replace(rule, coverage=coverages, recovery=time or (_mean_repair(repaired) if repaired else None))
