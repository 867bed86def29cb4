"""Importances in tables."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from netrel.output.digits import number
from netrel.output.labels import at_words
from netrel.output.pages import Page, Table
from netrel.output.terms import terms_of
from netrel.solve.measures import Measure

if TYPE_CHECKING:
    from netrel.questions.importance.importances import Importance

NAMES = {
    "birnbaum": "Birnbaum importance",
    "criticality": "share of the risk (criticality)",
    "raw": "risk achievement worth",
    "rrw": "risk reduction worth",
    "fussell_vesely": "Fussell-Vesely importance",
}
_TITLES = dict(zip(NAMES, ("Birnbaum", "criticality", "RAW", "RRW", "Fussell-Vesely")))
BOUNDED = (
    "Its graph is only bounded. Figures are right to three digits or more; those that are not sure to be are left out."
)


def subject(found: "Importance", t: float | None) -> str:
    """What the importances are for, and when."""
    when = at_words(t, found._design)
    if found._measure is Measure.RELIABILITY:
        return found._name + when
    return f"The unavailability of {found._name}{when or ' ' + terms_of(found._design).long_run_instant}"


def _table(header: list[str], keys: Sequence[str], measures: Sequence[str], rows: list[dict[str, Any]]) -> Table:
    cells = [[*(row[key] for key in keys), *(number(row[measure], 5) for measure in measures)] for row in rows]
    return Table([*header, *(_TITLES[measure] for measure in measures)], cells, len(keys))


def page(found: "Importance") -> Page:
    top, measures = found._top, [name for name in NAMES if name != "fussell_vesely" or name == found._by]
    parts: Page = [found.notes]
    for column, t in enumerate(found.at):
        ranked = found.ranked(column)
        shown = f"; the top {top} of {len(ranked):,} positions" if len(ranked) > top else ""
        parts += [
            f"{subject(found, t)}, by {NAMES[found._by]}{shown}:",
            _table(["position", "unit"], ["place", "unit"], measures, ranked[:top]),
            _table(["all copies of"], ["unit"], measures[:2], found.totals(column)[:top]),
        ]
    return parts
