"""The text of a comparison: the verdict and the main figure, then one table. The rest comes only if it is asked for."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from netrel.model.design import Design
from netrel.output.pages import Page, Table
from netrel.output.time_units import TimeUnit, reader_unit
from netrel.questions.compare import lead, margins, production, ranges, wording
from netrel.questions.compare.claims import claims
from netrel.questions.summary import tables
from netrel.questions.summary.figures import Summary
from netrel.questions.summary.main_figure import Kind, MainFigure, main_figure
from netrel.questions.summary.sentences import never_restored, why_not_as_asked
from netrel.solve.measures import has_only_availabilities, has_pfd
from netrel.verdicts.findings import NO_METHOD

if TYPE_CHECKING:
    from netrel.questions.compare.comparison import Comparison

Summaries = Mapping[str, Summary]
_MOST_MARGINS = 3


def _about_failure(pair: "Comparison", unit: TimeUnit) -> tuple[list[str], list[str]]:
    """Which is the more reliable and when; and by how much, at the first few times that were chosen."""
    if pair.given_lifetimes:
        verdict = [wording.for_given_lives(pair.given_lifetimes, pair._designs, unit)]
    else:
        verdict = wording.for_any_lives(pair.any_lifetime, pair._designs, alone=True)
    shown = pair.at[:_MOST_MARGINS] if pair.verdict != "equal" else []
    return verdict, [margins.sentence(margin, pair._designs, pair._deciding) for margin in shown]


def conclusion(pair: "Comparison", main: MainFigure | None, unit: TimeUnit) -> list[str]:
    """The verdict on the main figure, and that figure; then the verdict on the other measure, if they have two."""
    designs = list(pair._designs.values())
    (verdict, by_how_much), figures = _about_failure(pair, unit), lead.both_figures(main) if main else []
    figures += why_not_as_asked(main) if main else ()
    has_two_measures = wording.is_about_first_failure(designs) and not any(map(has_only_availabilities, designs))
    caveat = never_restored(designs)
    if main and (finding := lead.downtime_finding(pair, main)):
        lines = [lead.down_the_less(finding, list(pair._designs), lead.when_words(main), main.is_pfd), *figures]
        lines += [caveat] if caveat and main.kind is Kind.LONG_RUN else []
        return lines + (verdict + ([] if main.is_pfd else by_how_much) if has_two_measures else [])
    if main and main.ranges and (main.is_an_availability or not pair._deciding.proved):
        is_unsaid = pair._deciding.method == NO_METHOD  # and the notes give the reason
        verdict, by_how_much = [lead.by_ranges(main)], [] if is_unsaid else verdict
    lines = [*verdict, *figures, *by_how_much]
    if caveat:  # the long run is then no figure to choose by
        return [*lines, caveat]
    if has_two_measures and pair.long_run:
        is_pfd = any(map(has_pfd, designs))
        lines.append(lead.down_the_less(pair.long_run, list(pair._designs), "In the long run", is_pfd))
    return lines


def notes(designs: Mapping[str, Design], summaries: Summaries) -> list[str]:
    return [x if repr(name) in x else f"{name}: {x}" for name in designs for x in summaries[name].notes]


def _proofs(pair: "Comparison", unit: TimeUnit) -> Page:
    lines = [f"{claim.conclusion} Method: {claim.method}." for claim in claims(pair, unit)]
    return [[f"{' against '.join(pair._designs)}:", *lines], stretches(pair, unit)]


def stretches(pair: "Comparison", unit: TimeUnit) -> Table | str:
    return wording.stretch_table(pair._deciding, unit if pair.given_lifetimes else None, pair._designs)


def _figures(
    designs: Mapping[str, Design], summaries: Summaries, main: MainFigure | None, times: Sequence[float]
) -> Page:
    """The ranked table. Designs with no one figure in common, or several times that were asked, need another."""
    page: Page = [tables.ranked(main)] if main else []
    if main is None or (len(times) > 1 and not main.is_an_availability):
        page += tables.failures_over_time(designs, summaries)
    elif main.is_an_availability and set(times) - {design.mission for design in designs.values()}:
        page += tables.downtime_so_far(designs, summaries)
    if main:  # a design whose figure is not exact has the first reason why
        return [*page, [notes({name: designs[name]}, summaries)[0] for name in main.ranges]]
    return [*page, notes(designs, summaries)]


def _in_full(
    pairs: Sequence["Comparison"], designs: Mapping[str, Design], summaries: Summaries, unit: TimeUnit
) -> Page:
    page: Page = [*tables.all_figures(designs, summaries, unit), tables.units_table(summaries)]
    return [*page, notes(designs, summaries), *(part for pair in pairs for part in _proofs(pair, unit))]


def of_a_pair(pair: "Comparison", summaries: Summaries, times: Sequence[float], verbose: bool) -> Page:
    designs = pair._designs
    main, unit = main_figure(designs, summaries, times), reader_unit(designs.values(), times)
    hardware = wording.hardware(pair.same_units, pair.different_laws, designs)
    lines = [*production.lines([pair], designs, summaries), *conclusion(pair, main, unit)]
    lines += [*ranges.lines([pair]), *hardware]
    if verbose:
        return [lines, tables.ranked(main) if main else "", *_in_full([pair], designs, summaries, unit)]
    is_about_crossings = not (main and main.is_an_availability)
    return [lines, stretches(pair, unit) if is_about_crossings else "", *_figures(designs, summaries, main, times)]


def conclusions_of_many(pairs: Sequence["Comparison"], main: MainFigure | None, unit: TimeUnit) -> Page:
    """With unknown distributions no one figure ranks the designs, so each pair has its say."""
    page: Page = []
    if main:
        caveat = never_restored(list(main.designs.values())) if main.kind is not Kind.OVER_MISSION else ""
        page.append([*lead.best_of_all(main, pairs), *why_not_as_asked(main), *filter(None, [caveat])])
    if main is None or any(pair.given_lifetimes is None for pair in pairs):
        page += [conclusion(pair, None, unit) for pair in pairs]
    best = main.ranking()[0] if main else None
    return [*page, ranges.lines((pair for pair in pairs if best is None or best in pair._designs), with_names=True)]


def of_many(
    pairs: Sequence["Comparison"],
    designs: Mapping[str, Design],
    summaries: Summaries,
    times: Sequence[float],
    verbose: bool,
) -> Page:
    main, unit = main_figure(designs, summaries, times), reader_unit(designs.values(), times)
    page: Page = [production.lines(pairs, designs, summaries), *conclusions_of_many(pairs, main, unit)]
    if verbose:
        return [*page, tables.ranked(main) if main else "", *_in_full(pairs, designs, summaries, unit)]
    return [*page, *_figures(designs, summaries, main, times), "--verbose adds every pair, and how each is proved."]
