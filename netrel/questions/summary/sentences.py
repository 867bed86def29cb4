"""A design's figures in sentences, in the units of its trade."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from netrel.model.design import Design
from netrel.output import uptime
from netrel.output.digits import first_few, listing, number, percent, significant
from netrel.output.labels import amounts, at_words, span_words
from netrel.output.terms import terms_of, with_article
from netrel.output.time_units import TimeUnit, reader_unit
from netrel.questions.summary import supply_words
from netrel.questions.summary.figures import Summary
from netrel.questions.summary.inexact import Range, tighter
from netrel.questions.summary.main_figure import (
    Chances,
    Kind,
    MainFigure,
    chances_in,
    leading_time,
    main_figure,
    range_in,
)
from netrel.solve.measures import (
    Measure,
    common_measure,
    has_only_availabilities,
    has_pfd,
    is_maintained,
    main_measure,
    measures_of,
)

_DEMAND_IS_HELD = "Its failures are counted as if the demand were drawn once and then held: a rise in it starts none."


def between(bounds: tuple[float, float] | None) -> str:
    """Rounded outward."""
    assert bounds is not None
    low = Context(9, ROUND_FLOOR).create_decimal_from_float(bounds[0])
    high = Context(9, ROUND_CEILING).create_decimal_from_float(bounds[1])
    return f"between {float(low):.9g} and {float(high):.9g}"


def _nines(chances: Chances) -> str:
    return f" ({words})" if (words := uptime.nines(chances.fails)) else ""


def pfd_words(chances: Chances, over: str) -> str:
    if not chances.fails:
        return f"has a PFDavg of 0{over}"
    band = f"in the band of SIL {level}" if (level := uptime.sil(chances.fails)) else "too high for SIL 1"
    factor = significant(uptime.risk_reduction(chances.fails), 3)
    return (
        f"has a PFDavg of {uptime.in_its_band(chances.fails)}{over}: {band}, with a risk reduction factor of {factor}"
    )


def availability_words(chances: Chances, over: str, design: Design) -> str:
    words = f"is {percent(*chances)} available{over}{_nines(chances)}"
    if not (chances.fails and chances.works and uptime.has_a_clock(design)):
        return words
    return f"{words}, or down {uptime.downtime(chances.fails)} a year"


def reliability_words(chances: Chances, over: str, design: Design) -> str:
    """A store that is repaired loses its data at its first failure, so its trade calls this figure its durability."""
    may_be_a_store = Measure.AVAILABILITY in measures_of(design) and not has_pfd(design)
    what = "reliability, or durability," if may_be_a_store else terms_of(design).works
    return f"has {with_article(what)} of {percent(*chances)}{over}{_nines(chances)}"


def inexact_words(found: Range, kind: Kind, over: str, design: Design, unit: TimeUnit) -> str:
    """What follows a design's name, to say a figure that is only bounded or simulated."""
    if kind is Kind.MTTF:
        return f"has an MTTF of {found.in_units_of(unit.size).words(f' {unit.name}'.rstrip())}"
    if kind is not Kind.RELIABILITY:
        what = "a PFDavg" if has_pfd(design) else "a mean unavailability" if over else "a long-run unavailability"
        return f"has {what}{over} of {found.words()}"
    nines = "" if found.is_simulated or not found.high else uptime.nines(found.high)
    what = "reliability, or durability," if is_maintained(design) and not has_pfd(design) else "reliability"
    return f"fails{over} with a probability of {found.words()}" + (f": a {what} of {nines} or more" if nines else "")


def predicate(main: MainFigure, name: str) -> str:
    """What follows a design's name, to say its main figure."""
    design = main.designs[name]
    if name in main.ranges:
        return inexact_words(main.ranges[name], main.kind, span_words(main.t, main.timed_design), design, main.unit)
    if main.kind is Kind.MTTF:
        mean = main.summaries[name].mean or 0.0
        return f"has an MTTF of {main.unit.duration(mean, 4)}" if mean < float("inf") else "has an infinite MTTF"
    chances, over = main.chances[name], span_words(main.t, main.timed_design)
    if main.kind is Kind.RELIABILITY:
        return reliability_words(chances, over, design)
    if main.is_pfd:
        return pfd_words(chances, over)
    return availability_words(chances, f" on average{over}" if over else "", design)


def fails_words(chances: Chances) -> str:
    return f"; it fails with probability {number(chances.fails, 4)}" if chances.fails and chances.works else ""


def never_restored(designs: Sequence[Design]) -> str:
    """What a reader must know of the long run of designs in which only some units are repaired."""
    repaired = [design for design in designs if Measure.AVAILABILITY in measures_of(design)]
    names = list(dict.fromkeys(unit.name for design in repaired for unit in design.never_restored))
    if not names:
        return ""
    are, have = ("is", "it has") if len(names) == 1 else ("are", "they have")
    if all(unit.maintenance for design in repaired for unit in design.never_restored):
        fact = f"Some failures of {first_few(names)} are found by no test"
    else:
        fact = f"{first_few(names)} {are} never repaired"
    cure = "" if any(design.mission for design in designs) else " A `mission` would give the average over that time."
    return f"{fact}, so in the long run {have} failed.{cure}"


def _named(names: Iterable[str], one: str, several: str) -> str:
    """Some designs, and the verb that fits them."""
    names = list(names)
    return f"{first_few(names)} {one if len(names) == 1 else several}"


def why_not_as_asked(main: MainFigure) -> Iterator[str]:
    """Why another figure leads than the one that some design's reader cares about, if that is so."""
    designs, wanted = main.designs, set(map(main_measure, main.designs.values()))
    if len(designs) > 1 and any(not own.is_simulated for own in main.ranges.values()):
        is_queued = any((summary.long_run_bounds or (0, 0))[0] for summary in main.summaries.values())
        caveat = (
            "so an order within their ranges may be wrong" if is_queued else "which is close where failures are rare"
        )
        yield f"A design with only bounds is ranked by the upper one, {caveat}."
    only_up = [name for name, design in designs.items() if has_only_availabilities(design)]
    if main.is_an_availability and any(design.measure == "reliability" for design in designs.values()):
        lacking = only_up or [name for name in designs if main.summaries[name].mean is None] or designs
        yield f"{_named(lacking, 'has', 'have')} no exact reliability, so the availability is given."
    elif not main.is_an_availability and only_up and len(only_up) < len(designs):
        yield (
            f"{_named(only_up, 'has', 'have')} only availabilities, and so no first failure. "
            "Here the chance of being up at one moment stands for the reliability, which flatters it."
        )
    elif len(wanted) > 1 and common_measure(designs.values()) is Measure.RELIABILITY:
        if bare := [name for name, design in designs.items() if Measure.LONG_RUN not in measures_of(design)]:
            yield f"{_named(bare, 'is', 'are')} not repaired, so the designs are compared by their reliability."
    elif Measure.AVAILABILITY in wanted and len({design.mission for design in designs.values()}) > 1:
        yield "Their missions differ, so their averages over a mission are not compared. Give them the same one."


def _of_the_long_run(design: Design, summary: Summary, shown: Kind | None, unit: TimeUnit) -> Iterator[str]:
    """But for the main figure. A safety function's outages are found by its tests, so it has no MTBF to speak of."""
    if shown is Kind.OVER_MISSION:
        return
    if caveat := never_restored([design]):
        yield caveat
    if shown is not Kind.LONG_RUN and (seen := range_in(summary, Kind.LONG_RUN, None)):
        yield f"It {inexact_words(seen, Kind.LONG_RUN, '', design, unit)}."
    if (found := summary.long_run) is None or (chances := chances_in(summary, Kind.LONG_RUN, None)) is None:
        return
    if shown is not Kind.LONG_RUN and (pfd := summary.pfd_avg) is not None and (design.mission or chances.works):
        yield f"It {pfd_words(Chances(1 - pfd, pfd), span_words(design.mission, design))}."
    elif shown is not Kind.LONG_RUN and chances.works:
        yield f"In the long run it {availability_words(chances, '', design)}."
    if found.frequency and found.mean_up is not None and found.mean_down is not None and not has_pfd(design):
        up, down = unit.duration(found.mean_up), unit.duration(found.mean_down)
        yield f"Its MTBF is {up}, and an outage lasts {down} on average."


def _of_the_life(design: Design, summary: Summary, shown: Kind | None, unit: TimeUnit) -> Iterator[str]:
    if shown is not Kind.MTTF and (seen := range_in(summary, Kind.MTTF, None)):
        yield f"It {inexact_words(seen, Kind.MTTF, '', design, unit)}."
    if summary.mean is None:
        return
    mean = unit.duration(summary.mean, 4)
    if Measure.AVAILABILITY in measures_of(design):
        yield "That is the mean time to its first failure." if shown is Kind.MTTF else f"Its MTTF, from new, is {mean}."
        return
    parts = [] if shown is Kind.MTTF else [f"MTTF is {mean}"]
    for words, t in (("median life", summary.median), ("B10 life", summary.b10), ("standard deviation", summary.std)):
        parts += [] if t is None else [f"{words} {'' if parts else 'is '}{unit.length(t, 4)}"]
    if parts:
        yield f"Its {listing([parts[0], *(f'its {part}' for part in parts[1:])])}."


def cost_range(summary: Summary) -> Range | None:
    """Of a cost rate that is only simulated."""
    return tighter(None, summary.simulated.long_run.cost_rate if summary.simulated else None)


def _of_the_upkeep(summary: Summary, unit: TimeUnit) -> Iterator[str]:
    if summary._cost_rate is not None:
        yield f"Its upkeep costs {number(summary._cost_rate * unit.size, 4)} {unit.per}, in the long run."
    elif seen := cost_range(summary):
        yield f"In the long run, its upkeep costs {seen.in_units_of(1 / unit.size).words(f' {unit.per}')}."


def headline(name: str, design: Design, summary: Summary, times: Sequence[float]) -> list[str]:
    """One design's answer: its main figure, and then a sentence for each other that matters."""
    if summary.supply is None:
        return _of_any_design(name, design, summary, times)
    opening = supply_words.opening(name, design, summary.supply)
    if design.measure == "reliability" and is_maintained(design):
        return [*_of_any_design(name, design, summary, times), *supply_words.opening("It", design, summary.supply)]
    if design.axis == "fixed":  # the first of the others would only say the LOLP again
        return [*opening, *_of_the_long_run(design, summary, Kind.LONG_RUN, reader_unit([design], times))]
    held = [_DEMAND_IS_HELD] * bool(design.supply and not design.supply.demand.is_fixed)
    return [*opening, *_of_any_design("Meeting its whole demand, it", design, summary, times), *held]


def _of_any_design(name: str, design: Design, summary: Summary, times: Sequence[float]) -> list[str]:
    main, unit = main_figure({name: design}, {name: summary}, times), reader_unit([design], times)
    shown, lines, t = main.kind if main else None, [], leading_time(times)
    row = next((row for row in summary.at if row.t in (None, t)), None)
    if row and row.graph_bounds and row.unreliability is None and not (main and main.is_an_availability):
        what = with_article(terms_of(design).leading_fails)
        lines.append(f"{name} has {what} {between(row.bounds)}{at_words(row.t, design)}.")
    if main:
        fails = fails_words(main.chances[name]) if shown is Kind.RELIABILITY and not main.ranges else ""
        lines += [f"{name} {predicate(main, name)}{fails}.", *why_not_as_asked(main)]
    of_the_life = list(_of_the_life(design, summary, shown, unit))
    of_the_long_run = [*_of_the_long_run(design, summary, shown, unit), *_of_the_upkeep(summary, unit)]
    if main and main.is_an_availability:
        first = None if t is None or design.axis == "fixed" else chances_in(summary, Kind.RELIABILITY, t)
        if first and not has_pfd(design):
            of_the_life.insert(0, f"It {reliability_words(first, span_words(t, design), design)}{fails_words(first)}.")
        elif t is not None and not has_pfd(design) and (rough := range_in(summary, Kind.RELIABILITY, t)):
            of_the_life.insert(0, f"It {inexact_words(rough, Kind.RELIABILITY, span_words(t, design), design, unit)}.")
        return [*lines, *of_the_long_run, *of_the_life]
    if not lines:
        lines.append(_without_a_figure(name, design, summary))
    return [*lines, *of_the_life, *of_the_long_run]


def _without_a_figure(name: str, design: Design, summary: Summary) -> str:
    if not design.evaluable:
        return f"{name} uses {amounts(summary.units)}. Its reliability depends on their distributions."
    if design.axis == "q":
        return f"{name} has units of unknown distribution. In place of time stands q, the chance that one has failed."
    return f"{name} could be neither solved nor simulated within the budget. Its notes say why."
