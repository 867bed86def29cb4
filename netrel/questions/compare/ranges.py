"""The verdict over the ranges of uncertain inputs, and its words."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import TYPE_CHECKING

from netrel import budget
from netrel.api.specs import Spec
from netrel.model.design import Design
from netrel.output.digits import first_few, listing
from netrel.questions.summary.main_figure import leading_time
from netrel.solve.measures import Measure

if TYPE_CHECKING:
    from netrel.questions.compare.comparison import Comparison
    from netrel.uncertain.figures import Figure
    from netrel.uncertain.ranges import RangeVerdict
    from netrel.uncertain.sides import Side


def share_beside_ranges(designs: Iterable[Design]) -> AbstractContextManager[None]:
    """Of the budget, for the comparison at the point values."""
    return budget.share(0.6 if any(design.uncertain for design in designs) else 1)


def _figure(pair: "Comparison", sides: list["Side"]) -> "Figure":
    """The one that leads. Its time is fixed, unless that is an uncertain mission of both designs."""
    from netrel.uncertain.figures import Figure, Kind, figure_for

    (first, second), designs = sides, list(pair._designs.values())
    varies = bool(first.source and first.source is second.source and first.source.contents.mentions.of_mission)
    if pair._measure is Measure.LONG_RUN:
        return Figure(Kind.LONG_RUN)
    if pair._measure is Measure.AVAILABILITY:
        return Figure(Kind.MEAN_DOWN, None if varies else designs[0].mission, varies)
    t = None if varies and pair._at is None else leading_time(pair._times)
    return replace(figure_for([replace(x, measure="reliability") for x in designs], t), has_uncertain_mission=varies)


def add_range_verdicts(pairs: Sequence["Comparison"], designs: Iterable[Design]) -> None:
    """Give each pair its `over_ranges`, if it has any. Its other inputs stay at their points."""
    if not (specs := {x.spec.identity: x.spec.stored for x in designs if x.uncertain and x.spec}):
        return
    from netrel.uncertain.ranges import over_ranges
    from netrel.uncertain.sides import Side, Source

    read = {origin: Spec._read_again(stored) for origin, stored in specs.items() if stored}
    sources = {origin: Source(spec._document, spec._set, spec._contents) for origin, spec in read.items()}
    for i, pair in enumerate(pairs):
        own = list(pair._designs.values())
        if not all(design.evaluable for design in own) or {"time", "q"} <= {design.axis for design in own}:
            continue
        sides = [Side(design, sources.get(design.spec.identity) if design.spec else None) for design in own]
        with budget.turn(i, len(pairs)):
            pair.over_ranges = over_ranges(sides, _figure(pair, sides), pair.any_lifetime)


def sentence(found: "RangeVerdict", designs: dict[str, Design]) -> str:
    from netrel.questions.uncertainty.wording import figure_words, value_words

    names = dict(zip(("first", "second"), designs))
    what = f"{first_few(found.inputs)} in {'its range' if len(found.inputs) == 1 else 'their ranges'}"
    how = " (proved)" if found.proved else f" (not proved: {found.reason})"
    figure = figure_words(found._figure, list(designs.values()))
    if found.verdict == "crossing":
        at = [listing([f"{x.name} = {value_words(x, 6)}" for x in values]) for values in found._shown]
        wins = f"{names['first']} has the lower {figure} at {at[0]}; {names['second']} at {at[1]}"
        return f"The winner changes with {what}: {wins}{how}."
    if found.verdict == "undecided":
        return f"With {what}, it is not known which is the better: {found.reason}."
    if found.verdict == "equal":
        return f"They are equal for every value of {what}{how}."
    if not found.strict:
        return f"{names[found.verdict]} is never the worse, for any value of {what}{how}."
    values = "every value" if found.proved else "each value that was tried"
    return f"{names[found.verdict]} has the lower {figure} for {values} of {what}{how}."


def lines(pairs: Iterable["Comparison"], with_names: bool = False) -> list[str]:
    found = [(pair, sentence(pair.over_ranges, pair._designs)) for pair in pairs if pair.over_ranges]
    return [f"{' against '.join(pair._designs)}: {words}" if with_names else words for pair, words in found]
