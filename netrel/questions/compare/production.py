"""Which of some supplies delivers the most of its demand, in words."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from netrel.model.design import Design
from netrel.output.digits import listing
from netrel.questions.compare.margins import times_less
from netrel.questions.summary import supply_words
from netrel.questions.summary.figures import Summary
from netrel.questions.summary.supplies import SupplyFigures

if TYPE_CHECKING:
    from netrel.questions.compare.comparison import Comparison


def _figures(designs: Mapping[str, Design], summaries: Mapping[str, Summary]) -> dict[str, SupplyFigures]:
    """The one that loses the least first. It is empty unless all are supplies, and are taken at one time."""
    found = {name: own for name in designs if (own := summaries[name].supply) and own._lost}
    when = {
        supply_words.when_words(designs[name], own.t) for name, own in found.items() if designs[name].axis != "fixed"
    }
    if len(found) < len(designs) or len(when) > 1:
        return {}
    return dict(sorted(found.items(), key=lambda entry: entry[1]._lost.guess if entry[1]._lost else 0))


def _is_surely_ahead(ours: SupplyFigures, theirs: SupplyFigures) -> bool:
    return bool(ours._lost and theirs._lost and ours._lost.high < theirs._lost.low)


def _of_a_pair(pair: "Comparison", figures: Mapping[str, SupplyFigures]) -> str:
    (best, ours), (other, theirs) = figures.items()
    if (finding := pair.production) is None:
        if _is_surely_ahead(ours, theirs):
            return f"{best} has the higher production availability (not proved: a figure is not exact)."
        return f"{best} and {other} cannot be told apart by their production availability: their ranges overlap."
    status = "(proved)" if finding.proved else f"(not proved: {finding.reason})"
    if finding.verdict not in ("first", "second"):
        return f"{best} and {other} have the same production availability {status}."
    winner, loser = list(pair._designs)[:: 1 if finding.verdict == "first" else -1]
    margin = (
        f"; it loses {times_less(abs(math.log(finding.ratio)))} than {loser}" if 0 < finding.ratio < math.inf else ""
    )
    return f"{winner} has the higher production availability {status}{margin}."


def _of_many(pairs: Sequence["Comparison"], best: str) -> str:
    doubtful = []
    for pair in (pair for pair in pairs if best in pair._designs):
        finding, (first, second) = pair.production, pair._designs
        if not (finding and finding.proved and finding.verdict != ("second" if best == first else "first")):
            doubtful.append(second if best == first else first)
    status = f"(not proved against {listing(doubtful)})" if doubtful else "(proved)"
    return f"None has a higher production availability than {best} {status}."


def lines(pairs: Sequence["Comparison"], designs: Mapping[str, Design], summaries: Mapping[str, Summary]) -> list[str]:
    """They lead the answer. What follows them is about meeting the whole demand."""
    if not (figures := _figures(designs, summaries)):
        return []
    verdict = _of_a_pair(pairs[0], figures) if len(figures) == 2 else _of_many(pairs, next(iter(figures)))
    shown = list(figures.items())[: 2 if len(figures) == 2 else 1]
    of_each = [f"{name} {supply_words.predicate(designs[name], own)}." for name, own in shown]
    return [verdict, *of_each, "", "As to meeting the whole demand:"]
