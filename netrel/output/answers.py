"""Each kind of answer as a page: the conclusion first, and then the tables."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from netrel.analyses import formula
from netrel.analyses.compare import Findings, deciding
from netrel.analyses.cuts import CutSets
from netrel.analyses.importance import MEASURES, Importances
from netrel.analyses.simulate import Estimates
from netrel.analyses.study import Study, evaluable
from netrel.analyses.summary import Summary
from netrel.analyses.sweep import Rows
from netrel.evaluate.design import Design
from netrel.output import sentences
from netrel.output.digits import apart, chance, listing, number, reliability
from netrel.output.pages import Page, Table

LIFE = {"mean": "mean life", "std": "std deviation", "median": "median life", "b10": "B10 life"}
_MEASURES = ["Birnbaum", "criticality", "RAW", "RRW"]


def in_units(label: str, design: Design) -> str:
    return f"{label} ({design.time_unit})" if design.time_unit else label


def axis_label(design: Design) -> str:
    return "q" if design.unknown else in_units("t", design)


def at_words(t: float | None, design: Design) -> str:
    if t is None:
        return ""
    return (
        f" at {number(t, 12)} {design.time_unit}"
        if design.time_unit and not design.unknown
        else f" at {axis_label(design)} = {number(t, 12)}"
    )


def _works(design: Design) -> str:
    return "availability" if design.repaired else "reliability"


def evaluation(name: str, design: Design, summary: Summary) -> Page:
    head = [f"{name} uses {sentences.amounts(summary.units)}."]
    if design.axis == "fixed":
        s, f = summary.at[0].reliability, summary.at[0].unreliability
        other = "unavailability" if design.repaired else "failure probability"
        return [[*head, f"Its {_works(design)} is {reliability(s, f, 10)}, and its {other} is {number(f)}."]]
    if design.axis == "q":
        head.append("Some law is unknown, so q, the probability that such a unit has failed, stands for time.")
    else:
        values = ((label, getattr(summary, key)) for key, label in LIFE.items())
        head.append(
            ", ".join(f"{label} {number(x)} {design.time_unit}".strip() for label, x in values).replace(
                "mean", "Mean", 1
            )
            + "."
        )
    rows = [
        [number(r.t, 12), reliability(r.reliability, r.unreliability), *map(number, (r.unreliability, r.pdf, r.hazard))]
        for r in summary.at
    ]
    return [head, Table([axis_label(design), "reliability", "failure probability", "density", "hazard"], rows, 0)]


def formulas(design: Design) -> Page:
    polynomial, signature = formula.polynomial(design), formula.signature_if_small(design)
    page: Page = [["With each name standing for the reliability of that unit,", f"  R = {polynomial}"]]
    if signature is None:
        return [*page, "The survival signature is too large to list."]
    rows = [[*map(str, working), str(share)] for working, share in signature.items() if share]
    header = [*(f"working {kind}" for kind in polynomial.kinds), "chance that it works"]
    return [*page, "Survival signature (rows that are 0 are left out):", Table(header, rows, 0)]


def stretches(found: Findings, designs: dict[str, Design]) -> Table | str:
    finding, names = deciding(found), dict(zip(("first", "second"), designs))
    if not finding.crossings:
        return ""
    digits, along_q = apart(finding.crossings, 6), found.given_lifetimes is None
    marks = [chance(x, digits) if along_q else number(x, digits) for x in finding.crossings]
    failed = [chance(f, 4) for f in finding.unreliability_at_crossings]
    rows = [
        [names[stretch.leader], start, end, f"{stretch.largest_gap:.3g}", f]
        for stretch, start, end, f in zip(
            finding.stretches, ["0", *marks], [*marks, "1" if along_q else "end"], [*failed, "-"]
        )
    ]
    axis = "q" if along_q else in_units("t", next(iter(designs.values())))
    return Table(["leader", f"from {axis}", f"to {axis}", "largest gap", "failure probability at crossing"], rows)


def side_by_side(study: Study) -> Table:
    names = study.ranking if len(study.designs) > 2 and study.ranking else list(study.designs)
    summaries = [study.summaries[name] for name in names]
    kinds = list(dict.fromkeys(kind for summary in summaries for kind in summary.units))
    rows = [[f"units: {kind}", *(number(summary.units.get(kind, 0)) for summary in summaries)] for kind in kinds[:12]]
    if len(kinds) > 12:
        rows.append(
            [
                f"units: {len(kinds) - 12:,} more kinds",
                *(number(sum(s.units.get(k, 0) for k in kinds[12:])) for s in summaries),
            ]
        )
    if timed := [design for design in study.designs.values() if design.timed and evaluable(design)]:
        rows += [
            [in_units(label, timed[0]), *(number(getattr(s, key)) for s in summaries)] for key, label in LIFE.items()
        ]
    cells: dict[str, dict[str, str]] = {}
    for name, summary in zip(names, summaries):
        for row in summary.at:
            label = _works(study.designs[name]) + at_words(row.t, study.designs[name])
            cells.setdefault(label, {})[name] = reliability(row.reliability, row.unreliability)
    rows += [[label, *(values.get(name, "-") for name in names)] for label, values in cells.items()]
    return Table(["", *names], rows)


def verdicts(study: Study) -> Page:
    page: Page = []
    if len(study.designs) > 2 and study.ranking:
        page.append(f"Ranked by {study.ranked_by}, best first: {', '.join(study.ranking)}.")
    for pair, found in study.pairs.items():
        designs = {name: study.designs[name] for name in pair}
        heading = [f"{pair[0]} against {pair[1]}:"] if len(study.pairs) > 1 else []
        page += [heading + sentences.verdict(found, designs), stretches(found, designs)]
    return page


def comparison(study: Study) -> Page:
    return [*verdicts(study), side_by_side(study)]


def _interval(bounds: tuple[float, float] | None) -> str:
    return " to ".join(number(x, apart(list(bounds), 5)) for x in bounds) if bounds else "-"


def simulation(name: str, design: Design, found: Estimates) -> Page:
    level = f"{number(100 * found.confidence, 12)}% interval"
    page: Page = [[f"{name}: {found.runs:,} runs, seed {found.seed}.", *found.notes]]
    if found.mean is not None:
        rows = [
            [
                in_units(LIFE[key], design),
                number(getattr(found, key)),
                _interval(getattr(found, f"{key}_interval")),
                number(getattr(found, f"exact_{key}")),
            ]
            for key in ("mean", "std")
        ]
        page.append(Table(["", "simulated", level, "exact"], rows))
    rows = []
    for row in found.at:
        low, high = (
            reliability(s, f, 5) for s, f in zip(row.reliability_interval, reversed(row.unreliability_interval))
        )
        seen = reliability(row.reliability, row.unreliability) if row.failures else "no failure seen"
        bounds = (
            f"{low} to {high}" if row.failures else f"failure probability below {row.unreliability_interval[1]:.3g}"
        )
        rows.append(
            [
                number(row.t, 12),
                f"{row.failures:,}",
                seen,
                bounds,
                reliability(row.exact_reliability, row.exact_unreliability),
            ]
        )
    return [*page, Table([axis_label(design), "failures", _works(design), level, "exact"], rows, 0) if rows else ""]


def _measure_cells(row: dict[str, Any], measures: Sequence[str]) -> list[str]:
    return [number(row[measure], 5) for measure in measures]


def importances(name: str, design: Design, found: Importances, top: int = 30) -> Page:
    page: Page = []
    for column, t in enumerate(found.at):
        ranked, totals = found.ranked(column), found.totals(column)
        shown = f"; the top {top} of {len(ranked):,} places" if len(ranked) > top else ""
        page += [
            f"{name}{at_words(t, design)}, by Birnbaum importance{shown}:",
            Table(
                ["place", "unit", *_MEASURES],
                [[r["place"], r["unit"], *_measure_cells(r, MEASURES)] for r in ranked[:top]],
                2,
            ),
            Table(
                ["all copies of", *_MEASURES[:2]], [[r["unit"], *_measure_cells(r, MEASURES[:2])] for r in totals[:top]]
            ),
        ]
    return page


def cut_sets(name: str, found: CutSets) -> Page:
    sizes = Counter(map(len, found.cuts))
    single = {0: "no single point of failure", 1: "1 single point of failure"}.get(
        sizes[1], f"{sizes[1]:,} single points of failure"
    )
    head = (
        f"{name} has {single}, and {found.count:,} minimal cut set{'s' * (found.count != 1)} up to order {found.order}."
    )
    table = Table(["order", "places"], [[str(len(cut)), ", ".join(cut)] for cut in found.cuts], 2)
    return [[head, *found.notes], table if found.cuts else ""]


def sweep(designs: dict[str, Design], found: Rows) -> Page:
    rows, design = found.rows, next(iter(designs.values()))
    life = [key for key in LIFE if any(getattr(row, key) is not None for row in rows)]
    times = {point.t: designs[row.design] for row in rows for point in row.at}
    header = ["design", *rows[0].parameters, *(in_units(LIFE[key], design) for key in life)]
    header += [f"R{at_words(t, owner)}" if t is not None else _works(owner) for t, owner in times.items()]
    better = dict(zip(("first", "second"), designs))
    body = []
    for row in rows:
        points = {point.t: reliability(point.reliability, point.unreliability) for point in row.at}
        body.append(
            [
                row.design,
                *(number(x, 12) for x in row.parameters.values()),
                *(number(getattr(row, key)) for key in life),
            ]
        )
        body[-1] += [points.get(t, "-") for t in times]
        if row.verdict:
            crossings = f" at {listing([number(x, 4) for x in row.crossings])}" if row.crossings else ""
            body[-1].append(better.get(row.verdict, row.verdict) + crossings + ("" if row.proved else " (not proved)"))
    return [Table(header + ["better"] * bool(rows[0].verdict), body)]
