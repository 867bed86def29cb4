"""The opening of a comparison: which design is the better by the main figure, and whether that is proved."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from netrel.output.digits import listing
from netrel.output.labels import span_words
from netrel.questions.compare.margins import times_less
from netrel.questions.summary.inexact import Range
from netrel.questions.summary.main_figure import Kind, MainFigure
from netrel.questions.summary.sentences import predicate
from netrel.verdicts.findings import LongRunFinding

if TYPE_CHECKING:
    from netrel.questions.compare.comparison import Comparison


class Standing(NamedTuple):
    """Of a pair, by the main figure. The winner is None if they are equal, or seem so."""

    winner: str | None
    proved: bool


@dataclass(frozen=True)
class RangeFinding:
    """The better of two designs by a main figure that is only bounded or simulated. It is never a proof."""

    verdict: str  # "first" or "second"; or "undecided", if simulated ranges overlap
    apart: bool  # whether their ranges are
    simulated: bool


def downtime_finding(pair: "Comparison", main: MainFigure) -> LongRunFinding | None:
    """The finding on the main figure, if that is an availability."""
    return {Kind.OVER_MISSION: pair.over_mission, Kind.LONG_RUN: pair.long_run}.get(main.kind)


def standing(pair: "Comparison", main: MainFigure) -> Standing:
    """A design that is the more reliable at all times has the longer MTTF too, unless both are infinite."""
    names = dict(zip(("first", "second"), pair._designs))
    if finding := downtime_finding(pair, main):
        return Standing(names.get(finding.verdict), finding.proved)
    if main.kind is Kind.RELIABILITY and (margin := next((x for x in pair.at if x.t in (main.t, None)), None)):
        return Standing(names.get(margin.better or ""), margin.proved)
    if main.kind is Kind.MTTF and pair.verdict in ("first", "second", "equal"):
        is_finite = any(main.summaries[name].mean != math.inf for name in pair._designs)
        return Standing(names.get(pair.verdict), pair._deciding.proved and is_finite)
    return Standing(None, False)


def down_the_less(finding: LongRunFinding, names: Sequence[str], when: str, is_pfd: bool) -> str:
    """`when` is the start of the sentence: "In the long run", or "Over 5 years"."""
    status = "(proved)" if finding.proved else f"(not proved: {finding.reason})"
    if finding.verdict not in ("first", "second"):
        return f"{when} they {'have the same PFDavg' if is_pfd else 'are down as much'} {status}."
    winner, loser = names[:: 1 if finding.verdict == "first" else -1]
    margin = "less" if math.isnan(finding.ratio) else "infinitely less"
    if 0 < finding.ratio < math.inf:
        margin = times_less(abs(math.log(finding.ratio)))
    if is_pfd:
        return f"{when}, the PFDavg of {winner} is {margin} than that of {loser} {status}."
    return f"{when}, {winner} is down {margin} than {loser} {status}."


def when_words(main: MainFigure) -> str:
    """The start of a sentence about the main figure, if that is an availability."""
    over = span_words(main.t, main.timed_design).strip()
    return f"{over[0].upper()}{over[1:]}" if over else "In the long run"


def order_by_ranges(main: MainFigure | None, names: Sequence[str]) -> RangeFinding | None:
    """Of two designs; None if the main figure of both is exact."""
    if main is None or main.ranges.keys().isdisjoint(names):
        return None
    ranked, ranges = [name for name in main.ranking() if name in names], []
    for name in ranked:
        exact = main.chances[name].fails if name in main.chances else main.summaries[name].mean or 0.0
        ranges.append(main.ranges.get(name, Range(exact, exact)))
    ours, theirs = ranges[:: -1 if main.kind is Kind.MTTF else 1]
    apart, simulated = bool(ours.high < theirs.low), any(own.is_simulated for own in ranges)
    verdict = "undecided" if simulated and not apart else "first" if ranked[0] == names[0] else "second"
    return RangeFinding(verdict, apart, simulated)


def by_ranges(main: MainFigure) -> str:
    """For two designs, of which one or both have no exact figure. Nothing is proved that way."""
    best, other = main.ranking()
    finding = order_by_ranges(main, [best, other])
    assert finding is not None
    when = (
        "By its MTTF" if main.kind is Kind.MTTF else when_words(main) if main.t or main.is_an_availability else "Here"
    )
    if finding.apart:
        how = "simulated" if finding.simulated else "only bounded"
        return f"{when}, {best} is the better (not proved: a figure is {how}, though their ranges are apart)."
    if finding.simulated:
        return f"{when}, {best} and {other} cannot be told apart: a figure is simulated, and their ranges overlap."
    return f"{when}, {best} seems the better (not proved: a figure is only bounded, and their ranges overlap)."


def both_figures(main: MainFigure) -> list[str]:
    return [f"{name} {predicate(main, name)}." for name in main.ranking()]


def best_of_all(main: MainFigure, pairs: Sequence["Comparison"]) -> list[str]:
    """For three or more designs. It is proved if the best is proved to be no worse than each of the others."""
    best = main.ranking()[0]
    own = {next(name for name in pair._designs if name != best): pair for pair in pairs if best in pair._designs}
    standings = {rival: standing(pair, main) for rival, pair in own.items()}
    equals = [rival for rival, found in standings.items() if found == (None, True)]
    doubtful = [rival for rival, found in standings.items() if not (found.proved and found.winner in (best, None))]
    status = f"(not proved against {listing(doubtful)})" if doubtful else "(proved)"
    by_range = {rival: order_by_ranges(main, [best, rival]) for rival in doubtful}
    if close := [rival for rival, found in by_range.items() if found and found.verdict == "undecided"]:
        lines = [
            f"Of {len(main.designs)} designs, {best} cannot be told apart from {listing(close)}: a figure is "
            f"simulated, and their ranges overlap. It {predicate(main, best)}."
        ]
    elif equals:
        lines = [f"{listing([best, *equals])} are equally the best of {len(main.designs)} designs {status}."]
        lines[0] += f" Each {predicate(main, best)}."
    else:
        lines = [f"{best} is the best of {len(main.designs)} designs {status}. It {predicate(main, best)}."]
    if not main.is_an_availability and (rivals := [name for name, pair in own.items() if pair.verdict == "crossing"]):
        lines.append(
            f"At some times {listing(rivals)} {'is' if len(rivals) == 1 else 'are'} more reliable than {best}."
        )
    return lines
