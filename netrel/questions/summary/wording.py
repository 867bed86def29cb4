"""A design's figures in sentences and tables."""

from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from netrel.model.design import Design
from netrel.output import uptime
from netrel.output.assumptions import size_notes
from netrel.output.digits import number, reliability
from netrel.output.labels import LIFE, amounts, at_words, axis_label, duration, in_units, life_label, time_cell
from netrel.output.pages import Page, Table
from netrel.output.terms import terms_of, with_article
from netrel.questions.summary.figures import Summary
from netrel.solve.formula import polynomial_of, signature_if_small
from netrel.solve.measures import Measure, measures_of

_MOST_KINDS = 12  # in a table of several designs


def _between(bounds: tuple[float, float] | None) -> str:
    """Rounded outward."""
    assert bounds is not None
    low = Context(9, ROUND_FLOOR).create_decimal_from_float(bounds[0])
    high = Context(9, ROUND_CEILING).create_decimal_from_float(bounds[1])
    return f"between {float(low):.9g} and {float(high):.9g}"


def _long_run_lines(design: Design, summary: Summary) -> list[str]:
    return uptime.long_run_lines(summary.long_run, design) if summary.long_run else []


def headline(name: str, design: Design, summary: Summary, at_chosen_times: bool) -> list[str]:
    """One design's answer, in a sentence for each figure that matters."""
    lines, terms = _long_run_lines(design, summary), terms_of(design)
    for row in summary.at[:3] if at_chosen_times or design.axis == "fixed" else ():
        when = at_words(row.t, design)
        if row.reliability is not None:
            lines.append(
                f"{name} has {with_article(terms.fails)} of {number(row.unreliability, 4)}{when}: "
                f"its {terms.works} is {reliability(row.reliability, row.unreliability)}."
            )
        elif row.bounds:
            lines.append(f"{name} has {with_article(terms.leading_fails)} {_between(row.bounds)}{when}.")
    if summary.mean is not None:
        lines.append(f"The {life_label('mean', [design])} of {name} is {duration(summary.mean, design, 4)}.")
    return [*lines, *summary.notes] or [
        f"{name} uses {amounts(summary.units)}. Its reliability depends on their distributions."
    ]


def figures_page(name: str, design: Design, summary: Summary) -> Page:
    head = [f"{name} uses {amounts(summary.units)}.", *size_notes(design)]
    if design.axis == "fixed":
        return [[*head, *_one_probability(design, summary)]]
    lines, table = (_two_curves if Measure.AVAILABILITY in measures_of(design) else _one_curve)(design, summary)
    if any(row.bounds for row in summary.at):
        rows = [[*cells, _between(row.bounds)] for cells, row in zip(table.rows, summary.at)]
        table = Table([*table.header, f"{terms_of(design).leading_fails} lies"], rows, 0)
    return [[*head, *lines, *summary.notes], table]


def _one_probability(design: Design, summary: Summary) -> list[str]:
    """For a design that does not change with time."""
    (row,), terms, lines = summary.at, terms_of(design), []
    if row.unreliability is not None:
        works = reliability(row.reliability, row.unreliability, 10)
        lines.append(f"Its {terms.works} is {works}, and its {terms.fails} is {number(row.unreliability)}.")
    lines += summary.notes
    if row.bounds:
        lines.append(f"Its {terms.fails} lies {_between(row.bounds)}.")
    return lines + _long_run_lines(design, summary)


def _one_curve(design: Design, summary: Summary) -> tuple[list[str], Table]:
    """The reliability, with the figures of the life."""
    lines = []
    if design.axis == "q":
        lines.append(
            "Some distribution is unknown, so q, the probability that such a unit has failed, stands for time."
        )
    elif any(getattr(summary, key) is not None for key in LIFE):
        cells = {key: f"{number(getattr(summary, key))} {design.time_unit}".strip() for key in LIFE}
        cells["mean"] = duration(summary.mean, design)
        figures = ", ".join(f"{LIFE[key]} {cell}" for key, cell in cells.items())
        lines.append(f"{figures[0].upper()}{figures[1:]}.")
    rows = [
        [time_cell(r.t), reliability(r.reliability, r.unreliability), *map(number, (r.unreliability, r.pdf, r.hazard))]
        for r in summary.at
    ]
    return lines, Table([axis_label(design), "reliability", "failure probability", "density", "hazard"], rows, 0)


def _two_curves(design: Design, summary: Summary) -> tuple[list[str], Table]:
    """The first failure and the unavailability, side by side."""
    lines = _long_run_lines(design, summary)
    if summary.mean is not None:
        lines.append(f"The mean time to its first failure is {duration(summary.mean, design)}.")
    rows = []
    for row in summary.at:
        figures = map(number, (row.unreliability, row.unavailability, row.mean_unavailability))
        rows.append([time_cell(row.t), reliability(row.reliability, row.unreliability), *figures])
    header = [axis_label(design), "no failure yet", "failure probability", "unavailability", "mean unavailability"]
    return lines, Table(header, rows, 0)


def formula_page(design: Design) -> Page:
    polynomial, signature = polynomial_of(design), signature_if_small(design)
    page: Page = [["With each name standing for the reliability of that unit,", f"  R = {polynomial}"]]
    if signature is None:
        return [*page, "The survival signature is too large to list."]
    rows = [[*map(str, working), str(share)] for working, share in signature.items() if share]
    header = [*(f"working {kind}" for kind in polynomial.kinds), "chance that it works"]
    return [*page, "Survival signature (rows that are 0 are left out):", Table(header, rows, 0)]


def side_by_side(designs: Mapping[str, Design], by_name: Mapping[str, Summary]) -> Table:
    """The figures of some designs, with a column for each."""
    summaries = [by_name[name] for name in designs]
    rows = _unit_rows(summaries)
    if timed := [design for design in designs.values() if design.timed and design.evaluable]:
        for key in LIFE:
            rows.append([in_units(life_label(key, timed), timed[0]), *(number(getattr(s, key)) for s in summaries)])
    columns = [_cells(design, summary) for design, summary in zip(designs.values(), summaries)]
    for label in dict.fromkeys(label for column in columns for label in column):
        rows.append([label, *(column.get(label, "-") for column in columns)])
    return Table(["", *designs], rows)


def _unit_rows(summaries: list[Summary]) -> list[list[str]]:
    kinds = list(dict.fromkeys(kind for summary in summaries for kind in summary.units))
    groups = {kind: [kind] for kind in kinds[:_MOST_KINDS]}
    if rest := kinds[_MOST_KINDS:]:
        groups[f"{len(rest):,} more kinds"] = rest
    return [
        [f"units: {words}", *(number(sum(summary.units.get(kind, 0) for kind in group)) for summary in summaries)]
        for words, group in groups.items()
    ]


def _cells(design: Design, summary: Summary) -> dict[str, str]:
    """One design's figures at each time and in the long run, by the label of their row."""
    terms = terms_of(design)
    cells = {terms.works + at_words(r.t, design): reliability(r.reliability, r.unreliability) for r in summary.at}
    if found := summary.long_run:
        cells[terms.long_run] = number(found.unavailability)
        if found.downtime_per_year is not None:
            cells["downtime"] = uptime.downtime(found)
    return cells
