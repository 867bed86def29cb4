"""The figures of one combination of parameters. This is the job that a worker is sent."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from netrel import budget
from netrel.laws.quantities import Quantity
from netrel.model.design import Design
from netrel.output.digits import number
from netrel.questions.compare.comparison import compare_designs
from netrel.questions.summary.figures import Summary, summaries_of
from netrel.settings import Settings
from netrel.solve.measures import Measure, measures_of


class Value(NamedTuple):
    quantity: Quantity
    typed: str


Combination = dict[str, Value]


@dataclass(frozen=True, kw_only=True)
class SweepRow(Summary):
    """One design at one combination. The verdict is that of the first design against the second, if there are two."""

    parameters: Mapping[str, float]
    _typed: tuple[str, ...]  # the parameters, as a table shows them
    design: str
    verdict: str | None = None
    proved: bool | None = None
    crossings: Sequence[float] | None = None


def rows_of(
    combination: Combination, designs: Mapping[str, Design], at: Any, settings: Settings, turn: tuple[int, int]
) -> list[SweepRow]:
    """A row for each design. `turn` says which job this is of how many, for its share of the budget."""
    exact = {name: value.quantity.value for name, value in combination.items()}
    parameters = {name: int(value) if value.denominator == 1 else float(value) for name, value in exact.items()}
    typed = tuple(x.typed if x.quantity.power else number(parameters[name], 12) for name, x in combination.items())
    is_a_pair, verdict = len(designs) == 2, dict[str, Any]()
    with settings.applied(), budget.turn(*turn):
        with budget.share(0.5 if is_a_pair else 1):
            summaries = summaries_of(designs, at, lenient=is_a_pair)
        if is_a_pair:
            finding = compare_designs(dict(designs))._deciding
            verdict = {"verdict": finding.verdict, "proved": finding.proved, "crossings": finding.crossings}
    return [
        SweepRow(**vars(summary), parameters=parameters, _typed=typed, design=name, **verdict)
        for name, summary in summaries.items()
    ]


def figures_shown(rows: list[SweepRow], designs: Mapping[str, Design]) -> list[str]:
    """Which of "unavailability", "mean" and "reliability" the rows have; the one that matters most first."""
    is_its_own_figure = any(Measure.AVAILABILITY in measures_of(design) for design in designs.values())
    has = {
        "unavailability": is_its_own_figure and any(row.long_run for row in rows),
        "mean": any(row.mean is not None for row in rows),
        "reliability": any(point.reliability is not None for row in rows for point in row.at),
    }
    return [figure for figure, is_there in has.items() if is_there] or ["mean"]
