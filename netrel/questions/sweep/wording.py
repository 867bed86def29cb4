"""A sweep as one table."""

from collections.abc import Mapping

from netrel.model.design import Design
from netrel.output.digits import listing, number, reliability
from netrel.output.labels import LIFE, at_words, in_units, life_label
from netrel.output.pages import Table
from netrel.output.terms import common_terms, terms_of
from netrel.questions.sweep.rows import SweepRow, figures_shown

Column = tuple[str, list[str]]  # a title, and a cell for each row


def _better(row: SweepRow, names: dict[str, str]) -> str:
    assert row.verdict is not None
    crossings = f" at {listing([number(x, 4) for x in row.crossings])}" if row.crossings else ""
    return names.get(row.verdict, row.verdict) + crossings + ("" if row.proved else " (not proved)")


def _life_columns(rows: list[SweepRow], designs: Mapping[str, Design]) -> list[Column]:
    first = next(iter(designs.values()))
    keys = [key for key in LIFE if any(getattr(row, key) is not None for row in rows)]
    return [
        (in_units(life_label(key, designs.values()), first), [number(getattr(x, key)) for x in rows]) for key in keys
    ]


def _reliability_columns(rows: list[SweepRow], designs: Mapping[str, Design]) -> list[Column]:
    cells = [{point.t: reliability(point.reliability, point.unreliability) for point in row.at} for row in rows]
    owners = {point.t: designs[row.design] for row in rows for point in row.at}
    return [
        (terms_of(design).works if t is None else f"R{at_words(t, design)}", [own.get(t, "-") for own in cells])
        for t, design in owners.items()
    ]


def table(rows: list[SweepRow], designs: Mapping[str, Design]) -> Table:
    columns = [("design", [row.design for row in rows])]
    columns += [(name, [row._typed[i] for row in rows]) for i, name in enumerate(rows[0].parameters)]
    columns += _life_columns(rows, designs)
    if "unavailability" in figures_shown(rows, designs):
        cells = [number(row.long_run.unavailability if row.long_run else None) for row in rows]
        columns.append((common_terms(designs.values()).long_run, cells))
    columns += _reliability_columns(rows, designs)
    if rows[0].verdict:
        columns.append(("better", [_better(row, dict(zip(("first", "second"), designs))) for row in rows]))
    titles, cells_by_column = zip(*columns)
    return Table(list(titles), [list(line) for line in zip(*cells_by_column)])
