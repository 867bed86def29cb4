"""Importances in a sentence and in tables."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from netrel.model.blocks import Span
from netrel.output.columns import Column, numbers, table_of
from netrel.output.digits import first_few, number
from netrel.output.labels import at_words, span_words
from netrel.output.pages import Page, Table
from netrel.output.terms import terms_of
from netrel.questions.summary.inexact import INTERVAL, Range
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


def _risk(found: "Importance", t: float | None) -> str:
    """The figure that the importances are for, and when."""
    design, terms = found._design, terms_of(found._design)
    if found._shares is not None:
        return f"PFDavg of {found._name}{span_words(t, design)}"
    when = at_words(t, design) or ("" if found._measure is Measure.RELIABILITY else f" {terms.long_run_instant}")
    return f"{terms.leading_fails} of {found._name}{when}"


def subject(found: "Importance", t: float | None) -> str:
    return f"The {_risk(found, t)}"


def _what_fails(found: "Importance", leaders: list[int]) -> list[str]:
    """Positions by their kinds of unit, where that says which they are. A common cause or a length goes by its path."""
    by_length = {part.members[0].name for part in found._design.parts if isinstance(part, Span)}
    positions, leading = Counter(found.units), Counter(found.units[i] for i in leaders)
    counts, names = found._design.unit_counts, []
    for place, unit in ((found.places[i], found.units[i]) for i in leaders):
        is_the_unit = place.rpartition("/")[2].startswith(unit) and unit not in by_length
        if is_the_unit and leading[unit] == positions[unit]:
            names.append(unit if counts.get(unit, 1) == 1 else f"one {unit}")
        else:
            names.append(place)
    return list(dict.fromkeys(names))


def _largest_share(found: "Importance", column: int) -> str:
    """What the reader should improve first. It says nothing if some share is not known."""
    shares = found.criticality[:, column]
    if not shares.size or not (most := shares.max()) > 0:
        return ""
    names = _what_fails(found, np.flatnonzero(shares > most * (1 - 1e-9)).tolist())
    risk = f"{number(100 * most, 2)}% of the {_risk(found, found.at[column])}"
    if len(names) == 1:
        return f"The largest share of the risk is that of {names[0]}: {risk}."
    return f"The largest shares of the risk are those of {first_few(names)}: each has {risk}."


def _cells(measure: str, values: list[float]) -> list[str]:
    if measure not in ("criticality", "fussell_vesely"):
        return numbers(values)
    return ["-" if math.isnan(x) else "<0.01%" if 0 < x < 5e-5 else f"{100 * x:,.2f}%" for x in values]


def _table(labels: dict[str, str], measures: Sequence[str], rows: list[dict[str, Any]]) -> Table:
    columns = [Column(title, [row[key] for row in rows]) for key, title in labels.items()]
    columns += [Column(_TITLES[measure], _cells(measure, [row[measure] for row in rows])) for measure in measures]
    return table_of(columns, len(labels))


def _simulated(found: "Importance", column: int) -> Page:
    rows, measures = found.simulated(column)[: found._top], dict.fromkeys(("birnbaum", "criticality", found._by))
    columns = [Column(_TITLES[key], [Range.of(row[key]).cell() for row in rows]) for key in measures]
    about = f"For the {_risk(found, found.at[column])}, the positions by {NAMES[found._by]}, with {INTERVAL}s:"
    return [about, table_of([Column("position", [row["place"] for row in rows]), *columns])]


def one_time(found: "Importance", column: int) -> Page:
    """A sentence, the table of the positions, and that of the kinds if it says more."""
    if found._simulated:
        return _simulated(found, column)
    top, measures = found._top, [name for name in NAMES if name != "fussell_vesely" or name == found._by]
    ranked, largest = found.ranked(column), _largest_share(found, column)
    shown = f"; the top {top} of {len(ranked):,}" if len(ranked) > top else ""
    about = "Positions" if largest else f"For the {_risk(found, found.at[column])}, the positions"
    labels = {"place": "position"} | ({} if found.places == found.units else {"unit": "unit"})
    page: Page = [[*filter(None, [largest]), f"{about} by {NAMES[found._by]}{shown}:"]]
    page.append(_table(labels, measures, ranked[:top]))
    totals = found.totals(column)
    by_unit = {row["unit"]: row["criticality"] for row in ranked}
    if len(totals) < len(ranked) or not all(math.isclose(row["criticality"], by_unit[row["unit"]]) for row in totals):
        page.append(_table({"unit": "all copies of"}, measures[:2], totals[:top]))
    return page


def page(found: "Importance") -> Page:
    """Under proof tests the average leads."""
    parts: Page = one_time(found.averaged, 0) if found.averaged else []
    for column in found._instants_shown:
        parts += one_time(found, column)
    return [*parts, found.notes]
