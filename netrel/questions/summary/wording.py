"""The page of one design: its main figure first, then a table, and last what it is made of."""

from collections.abc import Sequence

from netrel.model.design import Design
from netrel.output.assumptions import size_notes
from netrel.output.labels import amounts
from netrel.output.pages import Page, Table
from netrel.output.terms import terms_of
from netrel.output.time_units import reader_unit
from netrel.questions.summary import tables
from netrel.questions.summary.figures import Summary
from netrel.questions.summary.sentences import between, headline
from netrel.solve.formula import polynomial_of, signature_if_small


def figures_page(name: str, design: Design, summary: Summary, times: Sequence[float]) -> Page:
    """`times` are those that the reader chose."""
    lines = headline(name, design, summary, times)
    closing = [*summary.notes, f"{name} uses {amounts(summary.units)}.", *size_notes(design)]
    if design.axis != "fixed":
        return [lines, tables.over_time(design, summary, reader_unit([design], times)), closing]
    if (row := summary.at[0]).graph_bounds and row.unreliability is not None:
        lines.append(f"Its {terms_of(design).fails} lies {between(row.bounds)}.")
    return [[*lines, *closing]]


def formula_page(design: Design) -> Page:
    polynomial, signature = polynomial_of(design), signature_if_small(design)
    page: Page = [["With each name standing for the reliability of that unit,", f"  R = {polynomial}"]]
    if signature is None:
        return [*page, "The survival signature is too large to list."]
    rows = [[*map(str, working), str(share)] for working, share in signature.items() if share]
    header = [*(f"working {kind}" for kind in polynomial.kinds), "chance that it works"]
    return [*page, "Survival signature (rows that are 0 are left out):", Table(header, rows, 0)]
