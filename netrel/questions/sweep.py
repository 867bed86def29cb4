"""The same designs over every combination of some parameters."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from netrel import budget
from netrel.api.network import design_of
from netrel.api.specs import Spec
from netrel.budget import Deadline
from netrel.designs.design import Design
from netrel.designs.quantiles import round_times
from netrel.errors import BadValue, LimitError, NetrelError, NetrelWarning, SpecError, ignoring_warnings, warn
from netrel.jobs import in_order
from netrel.laws.numbers import Number
from netrel.laws.quantities import Clock, Quantity, quantity, spelt_out
from netrel.limits import memory_limit, tolerance, within_budget
from netrel.output.digits import listing, number, reliability
from netrel.output.exports import Record, by_time
from netrel.output.labels import LIFE, at_words, in_units, life_label, works_word
from netrel.output.pages import Page, Table
from netrel.output.uptime import is_tested
from netrel.questions.compare.comparison import compare_designs
from netrel.questions.result import OfSeveralDesigns
from netrel.questions.summary import Summary, summaries_of
from netrel.running import gigabytes, relative_tolerance

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netrel.pictures.panels import Panel

MAX_COMBINATIONS = 100_000
_MOST_LINES = 28
Designs = Mapping[str, Design]


@dataclass(frozen=True, kw_only=True)
class SweepRow(Summary):
    """One design at one combination. The verdict is that of the first design against the second, if there are two."""

    parameters: Mapping[str, float]
    _typed: tuple[str, ...]  # the parameters
    design: str
    verdict: str | None = None
    proved: bool | None = None
    crossings: Sequence[float] | None = None


@dataclass(repr=False, eq=False)
class Sweep(OfSeveralDesigns):
    """A row for each combination and design."""

    rows: list[SweepRow]
    _designs: dict[str, Design]
    _layout: ClassVar = {"size": (5.6, 4.6)}

    def _page(self) -> Page:
        designs = self._designs
        rows, design = self.rows, next(iter(designs.values()))
        life = [key for key in LIFE if any(getattr(row, key) is not None for row in rows)]
        times = {point.t: designs[row.design] for row in rows for point in row.at}
        header = ["design", *rows[0].parameters, *(in_units(life_label(key, designs.values()), design) for key in life)]
        steady = "unavailability" in self._measures()
        header += [_long_run_label(designs)] * steady
        header += [f"R{at_words(t, owner)}" if t is not None else works_word(owner) for t, owner in times.items()]
        better = dict(zip(("first", "second"), designs))
        body = []
        for row in rows:
            points = {point.t: reliability(point.reliability, point.unreliability) for point in row.at}
            body.append(
                [
                    row.design,
                    *row._typed,
                    *(number(getattr(row, key)) for key in life),
                ]
            )
            body[-1] += [number(row.long_run.unavailability if row.long_run else None)] * steady
            body[-1] += [points.get(t, "-") for t in times]
            if row.verdict:
                crossings = f" at {listing([number(x, 4) for x in row.crossings])}" if row.crossings else ""
                body[-1].append(
                    better.get(row.verdict, row.verdict) + crossings + ("" if row.proved else " (not proved)")
                )
        return [Table(header + ["better"] * bool(rows[0].verdict), body)]

    def _record(self) -> Record:
        return {"rows": self.rows}

    def _rows(self) -> Iterator[Record]:
        for row in self.rows:
            for figures in by_time(replace(row, crossings=" ".join(map(repr, row.crossings or ()))), design=row.design):  # type: ignore[arg-type]
                # A parameter called `mean` must not hide the mean.
                yield {
                    f"parameter {name}" if name in figures else name: x for name, x in row.parameters.items()
                } | figures

    def _measures(self) -> list[str]:
        means = any(row.mean is not None for row in self.rows)
        steady = any(row.long_run for row in self.rows) and any(design.renewed for design in self._designs.values())
        lasts = any(point.reliability is not None for row in self.rows for point in row.at)
        return ["unavailability"] * steady + ["mean"] * means + ["reliability"] * lasts or ["mean"]

    def _panels(self) -> list["Panel"]:
        return [partial(self._lines, measure=measure) for measure in self._measures()]

    def plot(self, ax: "Axes | None" = None, kind: str | None = None) -> "Axes":
        """The "mean" life, or the "reliability" at the first time, against the first parameter."""
        from netrel.pictures import panels

        if kind not in (None, "mean", "reliability", "unavailability"):
            raise BadValue(f"there is no kind of plot called {kind!r}. Choose from: mean, reliability, unavailability.")
        return panels.drawn(ax, lambda ax: self._lines(ax, kind or self._measures()[0]))

    def _lines(self, ax: "Axes", measure: str) -> None:
        from matplotlib import ticker

        from netrel.pictures.canvas import pen
        from netrel.pictures.panels import dress, log_axis

        designs = self._designs
        rows, design = self.rows, next(iter(designs.values()))
        across, *others = rows[0].parameters
        # Reliabilities that crowd at 1 show only as failure probabilities, on a log scale.
        crowded = (
            measure == "reliability"
            and min((row.at[0].unreliability or 1 for row in rows if row.at), default=1) < 0.005
        )
        plotted = "unreliability" if crowded else "reliability"
        lines: dict[str, list[tuple[float, float]]] = {}
        for row in rows:
            words = [row.design] * (len(designs) > 1 or not others) + [
                f"{key} = {number(row.parameters[key])}" for key in others
            ]
            y = row.mean if measure == "mean" else getattr(row.at[0], plotted) if row.at else None
            if measure == "unavailability":
                y = row.long_run.unavailability if row.long_run else None
            lines.setdefault(", ".join(words), []).append((row.parameters[across], np.nan if y is None else y))
        if len(lines) > _MOST_LINES:
            raise NetrelError(f"this sweep has {len(lines)} lines, and a plot holds {_MOST_LINES}. Sweep fewer values.")
        legend = [
            (ax.plot(*zip(*sorted(points)), marker="o" if len(points) < 30 else "", markersize=3.5, **pen(i))[0], label)
            for i, (label, points) in enumerate(lines.items())
        ]
        timed = next((row for row in rows if row.at and row.at[0].t is not None), None)
        when = at_words(timed.at[0].t, designs[timed.design]) if timed else ""
        title, y_label = (
            ("Mean life", in_units("mean life", design)) if measure == "mean" else (f"Reliability{when}", "reliability")
        )
        if crowded:
            title, y_label = f"Failure probability{when}", "failure probability"
        if measure == "unavailability":
            title = y_label = _long_run_label(designs)
        elif measure == "mean" and any(one.renewed for one in designs.values()):
            title, y_label = "Mean time to first failure", in_units("time", design)
        heights = [y for points in lines.values() for _, y in points if 0 < y < np.inf]
        if crowded or (heights and max(heights) > 300 * min(heights)):
            log_axis(ax, "y")
        dress(ax, title, across, y_label, legend)
        if all(isinstance(row.parameters[across], int) for row in rows):
            ax.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True))


def _long_run_label(designs: Designs) -> str:
    are_tested = all(is_tested(design) for design in designs.values() if design.renewed)
    return "PFDavg" if are_tested else "long-run unavailability"


def _too_many() -> LimitError:
    return LimitError(f"the sweep is past the limit of {MAX_COMBINATIONS:,} combinations. Use fewer values.")


class _Value(NamedTuple):
    quantity: Quantity
    typed: str


def _values(given: Any, name: str, clock: Clock) -> list[_Value]:
    if isinstance(given, str):
        values: Iterable[tuple[Quantity, str]] = spelt_out(given, name, clock)
    else:
        values = ((quantity(x, name, clock), str(x)) for x in (given if isinstance(given, Iterable) else [given]))
    if not (found := [_Value(*value) for value in itertools.islice(values, MAX_COMBINATIONS + 1)]):
        raise BadValue(f"there is no value of {name} to sweep over. Give at least one.")
    return found


class _Limits(NamedTuple):
    """What a worker does not inherit."""

    gigabytes: float
    tolerance: float
    deadline: Deadline | None
    jobs: int

    @classmethod
    def in_force(cls, jobs: int) -> "_Limits":
        return cls(gigabytes.get(), relative_tolerance.get(), budget.running(), jobs)


def _job(position: int, setting: dict[str, _Value], designs: Designs, at: Any, limits: _Limits) -> list[SweepRow]:
    exact = {name: value.quantity.value for name, value in setting.items()}
    parameters = {name: int(value) if value.denominator == 1 else float(value) for name, value in exact.items()}
    typed = tuple(
        value.typed if value.quantity.power else number(parameters[name], 12) for name, value in setting.items()
    )
    with (
        memory_limit(limits.gigabytes),
        tolerance(limits.tolerance),
        budget.under(limits.deadline),
        budget.turn(position, limits.jobs),
    ):
        with budget.share(0.5 if len(designs) == 2 else 1):
            summaries = summaries_of(designs, at, lenient=len(designs) == 2)
        verdict: dict[str, Any] = {}
        if len(designs) == 2:
            part = compare_designs(dict(designs))._deciding
            verdict = {"verdict": part.verdict, "proved": part.proved, "crossings": part.crossings}
    return [
        SweepRow(**vars(s), parameters=parameters, _typed=typed, design=name, **verdict)
        for name, s in summaries.items()
    ]


def sweep(
    spec: Spec,
    over: Mapping[str, Any],
    designs: Iterable[str] | None = None,
    *,
    at: ArrayLike | None = None,
    budget: Number | None = None,
    executor: Executor | None = None,
) -> Sweep:
    """Evaluate designs of a spec for every combination of some parameters. Two designs are compared too.

    Parameters
    ----------
    spec : Spec
        From `load` or `loads`.
    over : mapping
        Each parameter's values: a list, or text such as "1..20" or "0.1..0.9:0.2".
    designs : list of str, optional
        By default, all of them.
    at : number, text or list of them, optional
        The times, or values of q where a law is unknown. By default, round ones that span the life.
    budget : number, optional
        Seconds for the whole call; what is not proved by then is numerical, and says so. By default, 20 for each pair.
    executor : concurrent.futures.Executor, optional
        Where to run the jobs. The answer does not depend on it.

    Returns
    -------
    Sweep
        Its `rows` have the keys of the JSON as attributes.

    Examples
    --------
    >>> import netrel
    >>> spec = netrel.load("specs/pumping-station.yaml")
    >>> [round(row.mean) for row in netrel.sweep(spec, {"n": "1..2"}, ["banks"]).rows]
    [5671, 9044]
    """
    if not isinstance(spec, Spec):
        raise BadValue(f"a sweep takes a spec from netrel.load, not {spec!r:.60}.")
    names = [designs] if isinstance(designs, str) else list(designs or spec)
    chosen = {name: design_of(spec.block(name)) for name in names}

    def build(setting: dict[str, _Value]) -> dict[str, Design]:
        """The designs at one combination. This runs here, so workers need no files."""
        with ignoring_warnings(NetrelWarning):  # they were given when the spec was loaded
            try:
                variant = spec._with({name: value.quantity for name, value in setting.items()})
            except SpecError as error:
                values = ", ".join(f"{name} = {value.typed}" for name, value in setting.items())
                raise SpecError(f"{error}\nThe sweep was at {values}.", error.file, error.line) from None
        return {name: design_of(variant.block(name)) for name in names}

    if not isinstance(over, Mapping) or not over:
        raise BadValue("a sweep needs parameters and their values, like {'n': range(1, 21)}.")
    values = {name: _values(given, name, Clock(spec.time_unit)) for name, given in over.items()}
    if (total := math.prod(map(len, values.values()))) > MAX_COMBINATIONS:
        raise _too_many()
    for name, options in values.items():
        if name in spec._contents.with_units and not all(value.quantity.power for value in options):
            warn(
                f"{name} has a unit, and is swept over bare numbers; they are taken in the time_unit, {spec.time_unit}."
            )
    times: Any = at
    if at is None and spec.mission is None:
        first = build({name: options[0] for name, options in values.items()})
        marks = round_times([design for design in first.values() if design.evaluable])
        times = marks[-5::2] or None
    settings = (dict(zip(values, combination)) for combination in itertools.product(*values.values()))
    with within_budget(budget):
        limits = _Limits.in_force(total)
        jobs = ((i, setting, build(setting), times, limits) for i, setting in enumerate(settings))
        return Sweep([row for rows in in_order(_job, jobs, executor, "Sweeping", total) for row in rows], chosen)
