"""Which of two repaired designs is down the less in the long run."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from netrel.designs import availability
from netrel.designs.availability import LongRun
from netrel.designs.design import Design
from netrel.errors import LimitError
from netrel.laws.lifetimes import Fixed, Law
from netrel.laws.repair import Renewed
from netrel.model.blocks import Unit
from netrel.proofs.findings import NoProof
from netrel.proofs.prover import Match
from netrel.questions.compare.findings import Comparer
from netrel.questions.compare.stretches import SIDES

_CLEAR = 1e-6  # a relative gap that no error of the floating-point values comes near


@dataclass(frozen=True)
class LongRunFinding:
    """Which design is down the less in the long run. `ratio` is the second's unavailability over the first's."""

    verdict: str
    proved: bool
    ratio: float


def _by_bounds(first: LongRun, second: LongRun) -> int:
    """1 or −1 if the first or the second is surely down the less, and 0 if their bounds overlap."""
    return (first._bounds[1] < second._bounds[0]) - (second._bounds[1] < first._bounds[0])


def _finding(designs: tuple[Design, Design], prove: Callable[[LongRun, LongRun, int], object]) -> LongRunFinding | None:
    """`prove` is given both long runs and the sign that they show. If it gives a number, that is the proved sign."""
    if not all(design.renewed or design.repaired for design in designs) or any(design.unknown for design in designs):
        return None
    try:
        first, second = map(availability.long_run, designs)
    except LimitError:
        return None
    ours, theirs = first.unavailability, second.unavailability
    ratio = theirs / ours if ours else math.inf if theirs else math.nan
    seen = 0 if math.isclose(ours, theirs, rel_tol=_CLEAR) else _by_bounds(first, second)
    if isinstance(sign := prove(first, second, seen), int):
        return LongRunFinding(SIDES.get(sign, "equal"), True, ratio)
    return LongRunFinding(SIDES.get(seen, "undecided"), False, ratio)


def of_solved(comparer: Comparer, contained: int | None) -> LongRunFinding | None:
    """By containment, or in exact arithmetic."""
    first, second = comparer.given
    kinds: dict[Fraction, Unit] = {}

    def steady(unit: Unit) -> Unit | bool:
        if (share := unit.law.share_up) is None:
            raise NoProof("a long-run availability is not known exactly")
        return bool(share) if share in (0, 1) else kinds.setdefault(share, Unit(str(len(kinds)), Fixed(share)))

    def exactly() -> int:
        core = Match.of(first.uptime, second.uptime, steady).core()
        return 0 if core.a == core.b else comparer.prover.constant(core).sign

    def prove(_: LongRun, __: LongRun, seen: int) -> object:
        return contained if contained in (0, seen) else comparer.attempt(exactly, at_least=0.2)

    return _finding(comparer.given, prove)


def _is_up_and_down(law: Law) -> bool:
    if isinstance(law, Renewed):
        return law.life.in_balls and law.life.support == (0, math.inf)
    return isinstance(law, Fixed) and law.certain is None


def of_enclosed(designs: tuple[Design, Design], by_structure: int | None) -> LongRunFinding | None:
    """By bounds that are apart; or by a sign that the structures show while every unit is at times up and down."""

    def prove(first: LongRun, second: LongRun, _: int) -> object:
        is_open = all(_is_up_and_down(unit.law) for design in designs for unit in design.units)
        return _by_bounds(first, second) or (by_structure if is_open or by_structure == 0 else None)

    return _finding(designs, prove)
