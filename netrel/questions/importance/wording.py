"""Importances in a sentence and in tables."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from netrel.output.columns import Column, numbers, table_of
from netrel.output.digits import listing, number
from netrel.output.labels import at_words, span_words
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
NOT_AVERAGED = "A graph that is only bounded has no importances averaged over its tests."
OF_DOWNTIME = "The importances of a repaired design are those of its unavailability, and not of its first failure."
_MOST_NAMED = 3


def _risk(found: "Importance", t: float | None) -> str:
    """The figure that the importances are for, and when."""
    design, terms = found._design, terms_of(found._design)
    if found._shares is not None:
        return f"PFDavg of {found._name}{span_words(t, design)}"
    when = at_words(t, design) or ("" if found._measure is Measure.RELIABILITY else f" {terms.long_run_instant}")
    return f"{terms.leading_fails} of {found._name}{when}"


def subject(found: "Importance", t: float | None) -> str:
    return f"The {_risk(found, t)}"


def _largest_share(found: "Importance", column: int) -> str:
    """The kind of unit that the reader should improve first."""
    shares = [(share, unit) for share, unit in zip(found.criticality[:, column], found.units) if not math.isnan(share)]
    if len(shares) < len(found.units) or not shares or not (most := max(shares)[0]) > 0:
        return ""
    leaders = [unit for share, unit in shares if share > most * (1 - 1e-9)]
    kinds, risk = list(dict.fromkeys(leaders)), f"{number(100 * most, 2)}% of the {_risk(found, found.at[column])}"
    if len(leaders) == 1 and found.units.count(kinds[0]) == 1:
        return f"{kinds[0]} matters most: its failure accounts for {risk}."
    names = listing(kinds[:_MOST_NAMED] + [f"{len(kinds) - _MOST_NAMED:,} more kinds"] * (len(kinds) > _MOST_NAMED))
    return f"{names} {'matters' if len(kinds) == 1 else 'matter'} most: the failure of one accounts for {risk}."


def _table(labels: dict[str, str], measures: Sequence[str], rows: list[dict[str, Any]]) -> Table:
    columns = [Column(title, [row[key] for row in rows]) for key, title in labels.items()]
    columns += [Column(_TITLES[measure], numbers([row[measure] for row in rows], 4)) for measure in measures]
    return table_of(columns, len(labels))


def one_time(found: "Importance", column: int) -> Page:
    """A sentence, the table of the positions, and that of the kinds if it says more."""
    top, measures = found._top, [name for name in NAMES if name != "fussell_vesely" or name == found._by]
    ranked, largest = found.ranked(column), _largest_share(found, column)
    shown = f"; the top {top} of {len(ranked):,}" if len(ranked) > top else ""
    about = "Positions" if largest else f"{subject(found, found.at[column])}: its positions"
    labels = {"place": "position"} | ({} if found.places == found.units else {"unit": "unit"})
    page: Page = [[*filter(None, [largest]), f"{about} by {NAMES[found._by]}{shown}:"]]
    page.append(_table(labels, measures, ranked[:top]))
    totals = found.totals(column)
    by_unit = {row["unit"]: row["criticality"] for row in ranked}
    if len(totals) < len(ranked) or not all(math.isclose(row["criticality"], by_unit[row["unit"]]) for row in totals):
        page.append(_table({"unit": "all copies of"}, measures[:2], totals[:top]))
    return page


def page(found: "Importance") -> Page:
    """Under proof tests the average leads. Single instants follow only if they were asked for."""
    parts: Page = one_time(found.averaged, 0) if found.averaged else []
    for column in range(len(found.at)) if found._is_asked or not found.averaged else ():
        parts += one_time(found, column)
    return [*parts, found.notes]
