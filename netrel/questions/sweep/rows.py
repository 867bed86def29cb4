"""The figures of one combination of parameters. This is the job that a worker is sent."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from netrel import budget
from netrel.laws.quantities import Quantity
from netrel.model.design import Design
from netrel.output.digits import number
from netrel.questions.compare.comparison import compare_designs
from netrel.questions.compare.lead import RangeFinding, order_by_ranges
from netrel.questions.summary.figures import Summary, summaries_of
from netrel.questions.summary.inexact import Range
from netrel.questions.summary.main_figure import Chances, Kind, chances_in, main_figure, range_in
from netrel.questions.summary.sentences import cost_range
from netrel.settings import Settings
from netrel.solve.measures import Measure, common_measure, has_pfd
from netrel.verdicts.findings import LongRunFinding


class Value(NamedTuple):
    quantity: Quantity
    typed: str
    label: str  # the unit of a capacity or a demand


class Parameter(NamedTuple):
    """A parameter, and the unit that a plot shows it in."""

    name: str
    unit: str
    size: float  # of that unit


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
    by_ranges: RangeFinding | None = None  # if their main figure is only bounded or simulated
    _less_down: LongRunFinding | None = None  # of the two, if their main measure is an availability
    _delivers_more: LongRunFinding | None = None  # if they are supplies

    @property
    def _cost(self) -> float | None:
        """Its cost rate, exact or simulated."""
        return seen.guess if (seen := cost_range(self)) else self._cost_rate


def rows_of(
    combination: Combination, designs: Mapping[str, Design], at: Any, settings: Settings, turn: tuple[int, int]
) -> list[SweepRow]:
    """A row for each design. `turn` says which job this is of how many, for its share of the budget."""
    exact = {name: value.quantity.value for name, value in combination.items()}
    parameters = {name: int(value) if value.denominator == 1 else float(value) for name, value in exact.items()}
    typed = tuple(
        x.typed if x.quantity.power or x.label else number(parameters[name], 12) for name, x in combination.items()
    )
    is_a_pair, verdict = len(designs) == 2, dict[str, Any]()
    is_of_supplies = all(design.supply for design in designs.values())
    with settings.applied(), budget.turn(*turn):
        with budget.share(0.5 if is_a_pair else 1):
            summaries = summaries_of(designs, at, lenient=is_a_pair)
        if is_a_pair:
            finding = (pair := compare_designs(dict(designs), at if is_of_supplies else None))._deciding
            verdict = {"verdict": finding.verdict, "proved": finding.proved, "crossings": finding.crossings}
            verdict |= {"_less_down": pair.over_mission or pair.long_run, "_delivers_more": pair.production}
            times = [row.t for row in next(iter(summaries.values())).at if row.t is not None]
            verdict["by_ranges"] = order_by_ranges(main_figure(designs, summaries, times), list(designs))
    absent = () if verdict.get("by_ranges") else ("by_ranges",)
    return [
        SweepRow(**_with_absent(summary, absent), parameters=parameters, _typed=typed, design=name, **verdict)
        for name, summary in summaries.items()
    ]


def _with_absent(summary: Summary, keys: tuple[str, ...]) -> dict[str, Any]:
    return vars(summary) | {"_absent": (*summary._absent, *keys)}


def cheapest(rows: Sequence[SweepRow]) -> list[SweepRow]:
    """For each design whose upkeep the sweep changes, the row at which that costs the least."""
    by_design: dict[str, list[SweepRow]] = {}
    for row in (row for row in rows if row._cost is not None):
        by_design.setdefault(row.design, []).append(row)
    changing = (own for own in by_design.values() if len({f"{row._cost:.9e}" for row in own}) > 1)
    return [min(own, key=lambda row: row._cost or 0.0) for own in changing]


def is_over_mission(designs: Mapping[str, Design]) -> bool:
    """Whether their availability is its mean over the mission. If not, it is that of the long run."""
    is_tested = any(has_pfd(design) and design.mission for design in designs.values())
    return is_tested or common_measure(designs.values()) is Measure.AVAILABILITY


def availabilities(rows: Sequence[SweepRow], designs: Mapping[str, Design]) -> list[Chances | None]:
    return [chances_in(row, _kind_of_availability(designs), None) for row in rows]


def simulated_downtimes(rows: Sequence[SweepRow], designs: Mapping[str, Design]) -> list[Range | None]:
    return [range_in(row, _kind_of_availability(designs), None) for row in rows]


def _kind_of_availability(designs: Mapping[str, Design]) -> Kind:
    return Kind.OVER_MISSION if is_over_mission(designs) else Kind.LONG_RUN


def figures_shown(rows: list[SweepRow], designs: Mapping[str, Design]) -> list[str]:
    """Which of "unavailability", "mean" and "reliability" tell most of the rows; the one that matters most first."""
    has_downtime = any(chances and chances.works for chances in availabilities(rows, designs))
    has_downtime |= any(simulated_downtimes(rows, designs))
    if has_downtime and common_measure(designs.values()) is not Measure.RELIABILITY:
        return ["unavailability"]
    has = {
        "reliability": any(
            point.reliability is not None or point.unreliability_bounds for row in rows for point in row.at
        ),
        "mean": any(row.mean is not None or range_in(row, Kind.MTTF, None) for row in rows),
    }
    return [figure for figure, is_there in has.items() if is_there] or ["unavailability" if has_downtime else "mean"]
