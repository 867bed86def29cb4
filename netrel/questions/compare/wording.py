"""A comparison in words that can be pasted into a review."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from netrel.model.design import Design
from netrel.output.columns import Column, numbers, table_of
from netrel.output.digits import apart, chance, listing, number
from netrel.output.labels import amounts
from netrel.output.pages import Table
from netrel.output.time_units import TimeUnit
from netrel.solve.measures import Measure, measures_of
from netrel.verdicts.findings import APART, NO_METHOD, Finding, Stretch

NEGLIGIBLE = 1e-15  # a lead in reliability that no decision should rest on
_BARE = TimeUnit("")
MOST_NAMED = 6  # crossings; of more, only the first and the last few are shown


def _status(finding: Finding, unit: TimeUnit = _BARE) -> str:
    if finding.proved_until:
        horizon = getattr(finding.proved_until, "typed", "") or _moment(finding.proved_until, 12, unit)
        return f"(proved up to {horizon}; not proved after that: {finding.reason})"
    return "(proved)" if finding.proved else f"(not proved: {finding.reason})"


def _winner_first(finding: Finding, names: dict[str, str]) -> list[str]:
    return [names[side] for side in sorted(names, key=lambda side: side != finding.verdict)]


def _moment(x: float, digits: int, unit: TimeUnit | None) -> str:
    """`unit` is the unit of time, or None along q."""
    if unit is None:
        return f"q = {chance(x, digits)}".replace("= below", "<").replace("= above", ">")
    if x > 1e308:
        return "a time beyond 1e308"
    return unit.moment(x, digits)


def _who_leads_when(finding: Finding, names: dict[str, str], unit: TimeUnit | None) -> str:
    digits = apart(finding.crossings, 5 if unit is None else 4)

    def when(x: float) -> str:
        return _moment(x, digits, unit)

    def span(i: int, brief: bool) -> str:
        stretch, last = finding.stretches[i], len(finding.stretches) - 1
        if i in (0, last):
            return f"until {when(stretch.end)}" if i == 0 else f"after {when(stretch.start)}"
        return "in between" if last == 2 and brief else f"from {when(stretch.start)} to {when(stretch.end)}"

    if finding.proved_until == finding.stretches[-1].end:  # the list stops there, but the crossings do not
        first = names[finding.stretches[0].leader]
        again = f", and the lead changes hands {n:,} times" if (n := len(finding.crossings)) > 1 else ""
        return f"{first} is more reliable until {when(finding.crossings[0])}{again}."
    if len(finding.crossings) > MOST_NAMED:
        first, last = (names[finding.stretches[i].leader] for i in (0, -1))
        return (
            f"{first} is more reliable until {when(finding.crossings[0])}. The lead changes hands "
            f"{len(finding.crossings):,} times, and {last} is more reliable after {when(finding.crossings[-1])}."
        )
    sides = [range(first, len(finding.stretches), 2) for first in (0, 1)]
    leaders = [names[finding.stretches[side[0]].leader] for side in sides]
    gaps = [max(finding.stretches[i].largest_gap for i in side) for side in sides]
    spans = [listing([span(i, min(gaps) >= NEGLIGIBLE) for i in side]) for side in sides]
    for slight in (0, 1):
        if gaps[slight] < NEGLIGIBLE and gaps[1 - slight] > 1e6 * NEGLIGIBLE:
            return (
                f"{leaders[1 - slight]} is better wherever it matters. {leaders[slight]} leads only {spans[slight]}, "
                f"by at most {max(gaps[slight], 1e-300):.2g} in reliability."
            )
    return f"{leaders[0]} is more reliable {spans[0]}. {leaders[1]} is more reliable {spans[1]}."


def _margin(stretch: Stretch, unit: TimeUnit | None) -> str:
    where = _moment(stretch.at, 3, unit)
    return f" Its largest lead is {stretch.largest_gap:.3g}, at {where}." if stretch.largest_gap > 0 else ""


def _given(finding: Finding, names: dict[str, str], unit: TimeUnit, timed: bool, brief: bool = False) -> str:
    both, always = listing(list(names.values())), " at all times" if timed else ""
    if finding.verdict == "crossing" and not finding.crossings:
        return f"Each of {both} is the more reliable at some time {_status(finding)}."
    if finding.verdict == "crossing":
        return f"{_who_leads_when(finding, names, unit)[:-1]} {_status(finding, unit)}."
    if finding.verdict == "equal":
        return f"{both} are equally reliable{always} (proved)."
    if finding.method == NO_METHOD:
        return f"Which of {both} fails first is not proved: {finding.reason}."
    if finding.verdict == "undecided":
        return f"{both} showed no difference {_status(finding)}."
    winner, loser = _winner_first(finding, names)
    if timed and not finding.proved:
        always = " wherever their bounds are apart" if finding.method == APART else " at the times that were tried"
    margin = _margin(finding.stretches[0], unit) if timed and finding.stretches and not brief else ""
    if finding._starts_level:
        return f"{winner} is never less reliable than {loser}, and at some times more {_status(finding, unit)}.{margin}"
    return f"{winner} is more reliable than {loser}{always} {_status(finding, unit)}.{margin}"


def _witness(point: dict[str, float]) -> str:
    return listing([f"{name} = {q!r}" for name, q in list(point.items())[:8]] + (["more"] if len(point) > 8 else []))


def _any(finding: Finding, names: dict[str, str], alone: bool) -> list[str]:
    both = listing(list(names.values()))
    if finding.verdict == "crossing":
        return _any_crossing(finding, names, alone)
    if finding.verdict == "equal":
        return [f"{both if alone else 'They'} are equally reliable for any lifetime distributions (proved)."]
    if finding.verdict == "undecided":
        return [f"Between the topologies of {both}, no order was found {_status(finding)}."]
    winner, loser = _winner_first(finding, names)
    claim = f"more reliable than {loser}" if alone else "the better"
    line = f"{winner} is {claim} for any lifetime distributions {_status(finding)}."
    if finding.touches:
        line += f" They touch without crossing at q = {listing([chance(q) for q in finding.touches])}."
    return [line + (_margin(finding.stretches[0], None) if alone and finding.stretches else "")]


def _any_crossing(finding: Finding, names: dict[str, str], alone: bool) -> list[str]:
    status = _status(finding)
    if finding.witnesses and not alone:
        return [f"With other distributions for the units, either could be the better {status}."]
    if finding.witnesses:
        first, second = map(_witness, finding.witnesses)
        return [
            f"Which topology is better depends on the lifetime distributions {status}. "
            f"With chances of failure {first}, "
            f"{names['first']} wins; with {second}, {names['second']} wins."
        ]
    if not finding.crossings:
        return [f"Which is the better depends on the lifetime distributions and the time {status}."]
    digits = apart(finding.crossings, 5)
    where = listing([chance(q, digits) for q in finding.crossings])
    line = f"For any lifetime distribution, they cross where a unit has failed with probability {where} {status}."
    return [_who_leads_when(finding, names, None), line] if alone else [line]


def is_about_first_failure(designs: Iterable[Design]) -> bool:
    """Whether some design has an availability beside its reliability, so that a verdict must say which it is about."""
    return any(Measure.AVAILABILITY in measures_of(design) for design in designs)


def for_given_lives(finding: Finding, designs: dict[str, Design], unit: TimeUnit, brief: bool = True) -> str:
    """Unless it is `brief`, it also says how large the lead gets."""
    names, timed = dict(zip(("first", "second"), designs)), any(design.timed for design in designs.values())
    if finding.reason:
        finding = replace(finding, reason=re.sub("the (first|second) design", lambda x: names[x[1]], finding.reason))
    if not is_about_first_failure(designs.values()):
        return _given(finding, names, unit, timed, brief)
    opening = "" if finding.method == NO_METHOD else "Up to the first failure, "
    return opening + _given(finding, names, unit, timed, brief=True)


def for_any_lives(finding: Finding, designs: dict[str, Design], alone: bool) -> list[str]:
    """If it stands `alone`, it is the whole answer, and says more."""
    lines = _any(finding, dict(zip(("first", "second"), designs)), alone)
    if alone or not is_about_first_failure(designs.values()):
        return lines
    first, *rest = lines
    is_a_name = any(first.startswith(name) for name in designs)
    return [f"Were nothing repaired, {first if is_a_name else first[0].lower() + first[1:]}", *rest]


def hardware(same_units: bool, different_laws: list[str], designs: dict[str, Design]) -> list[str]:
    """What each design is made of."""
    first, second = designs.values()
    if same_units:
        return [f"Both use {amounts(first.unit_counts)}."]
    lines = []
    if different_laws:
        lines.append(
            f"They are not built from the same units: the distributions of {listing(different_laws[:8])} differ."
        )
    ours, theirs = first.unit_counts, second.unit_counts
    kinds = [kind for kind in ours | theirs if ours.get(kind) != theirs.get(kind) or kind in different_laws]
    if different_laws and ours == theirs:
        return lines
    uses = "; ".join(
        f"{name} uses {amounts({kind: own[kind] for kind in kinds if kind in own})}"
        for name, own in zip(designs, (ours, theirs))
        if own.keys() & kinds
    )
    return [*lines, f"{uses}." if different_laws else f"They differ in their units: {uses}."]


def stretch_table(finding: Finding, unit: TimeUnit | None, designs: dict[str, Design]) -> Table | str:
    names, stretches = dict(zip(("first", "second"), designs)), finding.stretches
    if not finding.crossings or not stretches:
        return ""
    size, end = unit.size if unit else 1, stretches[-1].end
    marks = numbers([x / size for x in finding.crossings], 4)
    if unit is None or len(set(marks)) < len(marks):  # they may be next to 1, or to each other
        digits = apart(finding.crossings, 5)
        marks = [number(x / size, digits) if unit else chance(x, digits) for x in finding.crossings]
    axis = unit.label("time") if unit else "q"
    columns = [
        Column("leader", [names[stretch.leader] for stretch in stretches]),
        Column(f"from {axis}", ["0", *marks]),
        Column(f"to {axis}", [*marks, number(end / size, 4) if end < math.inf else "end"]),
        Column("largest gap in reliability", numbers([stretch.largest_gap for stretch in stretches])),
        Column("failure probability at crossing", numbers([*finding.unreliability_at_crossings, None], 4)),
    ]
    table = table_of(columns)
    if len(finding.crossings) > MOST_NAMED:
        table.rows[MOST_NAMED // 2 : -MOST_NAMED // 2] = [["…"] * len(table.header)]
    return table
