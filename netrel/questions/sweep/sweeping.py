"""The answer of `netrel sweep`."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

from numpy.typing import ArrayLike

from netrel.api.network import design_of
from netrel.api.specs import Spec
from netrel.errors import BadValue, LimitError, NetrelWarning, SpecError, ignoring_warnings, warn
from netrel.jobs import in_order
from netrel.laws.numbers import Number
from netrel.laws.quantities import RATE, TIME, Clock, Quantity, quantity, spelt_out
from netrel.limits import within_budget
from netrel.model.design import Design
from netrel.output.exports import Record, by_time
from netrel.output.pages import Page
from netrel.questions.result import OfSeveralDesigns
from netrel.questions.sweep import wording
from netrel.questions.sweep.rows import Combination, Parameter, SweepRow, Value, cheapest, figures_shown, rows_of
from netrel.settings import Settings
from netrel.solve.time_scales import round_times
from netrel.spec.capacities import amounts_spelt_out

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netrel.pictures.panels import Panel

MAX_COMBINATIONS = 100_000


@dataclass(repr=False, eq=False)
class Sweep(OfSeveralDesigns):
    """A row for each combination and design."""

    rows: list[SweepRow]
    _designs: dict[str, Design]
    _across: Parameter  # the first, which a plot runs along
    _has_asked_times: bool
    _layout: ClassVar = {"size": (5.6, 4.6)}

    def _page(self) -> Page:
        return [
            wording.least_costs(self.rows, self._designs),
            wording.table(self.rows, self._designs, self._has_asked_times),
        ]

    def _record(self) -> Record:
        return {"rows": self.rows} | ({"least_cost": self.least_cost} if self._has_upkeep else {})

    def _at_points(self) -> list[str]:
        return [name for name in super()._at_points() if name not in self.rows[0].parameters]

    @property
    def _has_upkeep(self) -> bool:
        return any(row._cost is not None for row in self.rows)

    @property
    def least_cost(self) -> dict[str, Mapping[str, float]]:
        """For each design whose cost rate the sweep changes, the parameters at which it is least."""
        return {row.design: row.parameters for row in cheapest(self.rows)}

    def _rows(self) -> Iterator[Record]:
        for row in self.rows:
            for figures in by_time(replace(row, crossings=" ".join(map(repr, row.crossings or ()))), design=row.design):  # type: ignore[arg-type]
                # A parameter called `mean` must not hide the mean.
                yield {
                    f"parameter {name}" if name in figures else name: x for name, x in row.parameters.items()
                } | figures

    def _panel(self, kind: str) -> "Panel":
        from netrel.questions.sweep.plot import lines

        return partial(lines, rows=self.rows, designs=self._designs, kind=kind, across=self._across)

    def _panels(self) -> list["Panel"]:
        from netrel.questions.sweep.plot import is_flat

        kinds = ["cost_rate"] * self._has_upkeep + figures_shown(self.rows, self._designs)
        return [self._panel(x) for x in [x for x in kinds if not is_flat(x, self.rows, self._designs)] or kinds[:1]]

    def plot(self, ax: "Axes | None" = None, kind: str | None = None) -> "Axes":
        """The "mean" life, first "reliability", "unavailability" or "cost_rate", against the first parameter."""
        from netrel.pictures import panels

        if kind not in (None, *(kinds := ("mean", "reliability", "unavailability", "cost_rate"))):
            raise BadValue(f"there is no kind of plot called {kind!r}. Choose from: {', '.join(kinds)}.")
        return panels.drawn(ax, self._panel(kind or figures_shown(self.rows, self._designs)[-1]))


def _values(given: Any, name: str, clock: Clock, label: str) -> list[Value]:
    """A parameter has a `label`, such as MW, if it is a capacity or a demand."""
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    values: Iterable[tuple[Quantity, str]]
    if label:
        values = ((Quantity(x), typed) for one in listed for x, typed in amounts_spelt_out(str(one), name, label))
    elif isinstance(given, str):
        values = spelt_out(given, name, clock)
    else:
        values = ((quantity(x, name, clock), str(x)) for x in listed)
    if not (found := [Value(*value, label) for value in itertools.islice(values, MAX_COMBINATIONS + 1)]):
        raise BadValue(f"there is no value of {name} to sweep over. Give at least one.")
    return found


def _all_values(spec: Spec, over: Mapping[str, Any]) -> dict[str, list[Value]]:
    if not isinstance(over, Mapping) or not over:
        raise BadValue("a sweep needs parameters and their values, like {'n': range(1, 21)}.")
    clock, labels = Clock(spec.time_unit), spec._contents.labels
    values = {name: _values(given, name, clock, labels.get(name, "")) for name, given in over.items()}
    if math.prod(map(len, values.values())) > MAX_COMBINATIONS:
        raise LimitError(f"the sweep is past the limit of {MAX_COMBINATIONS:,} combinations. Use fewer values.")
    for name, options in values.items():
        if name in spec._contents.with_units and not all(value.quantity.power for value in options):
            warn(
                f"{name} has a unit, and is swept over bare numbers; they are taken in the time_unit, {spec.time_unit}."
            )
    return values


def _designs_at(spec: Spec, names: list[str], measure: str | None, combination: Combination) -> dict[str, Design]:
    """This runs in the main process, so workers need no files."""
    with ignoring_warnings(NetrelWarning):  # they were given when the spec was loaded
        try:
            variant = spec._with({name: value.quantity for name, value in combination.items()})
        except SpecError as error:
            values = ", ".join(f"{name} = {value.typed}" for name, value in combination.items())
            raise SpecError(f"{error}\nThe sweep was at {values}.", error.file, error.line) from None
    return {name: design_of(variant.block(name), measure) for name in names}


def _few_round_times(designs: dict[str, Design]) -> list[float] | None:
    """The same for every row, so that they can share columns."""
    return round_times([design for design in designs.values() if design.evaluable])[-5::2] or None


def _first_parameter(spec: Spec, values: dict[str, list[Value]]) -> Parameter:
    """In the unit that its first value was typed in, or else in the spec's."""
    name, (first, *_) = next(iter(values.items()))
    typed = re.fullmatch(r"([\d.]+(?:[eE][-+]?\d+)?)\s*(\S.*)", first.typed.strip())
    if typed and (first.quantity.power or first.label or typed[2] == "%") and (number := float(typed[1])):
        return Parameter(name, re.sub("^/", "per ", typed[2]).strip(), float(first.quantity.value) / number)
    power = spec._contents.with_units.get(name, first.quantity.power)
    return Parameter(name, {TIME: spec.time_unit, RATE: f"per {spec.time_unit}"}.get(power, ""), 1.0)


def sweep(
    spec: Spec,
    over: Mapping[str, Any],
    designs: Iterable[str] | None = None,
    *,
    at: ArrayLike | None = None,
    budget: Number | None = None,
    executor: Executor | None = None,
    measure: str | None = None,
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
        The times, or values of q where a distribution is unknown. By default, round ones that span the life.
    budget : number, optional
        Seconds for the whole call; what is not proved by then is numerical, and says so. By default, 20 for each pair.
    executor : concurrent.futures.Executor, optional
        Where to run the jobs. The answer does not depend on it.
    measure : str, optional
        The figure that leads: "reliability" or "availability". By default, the spec's; or availability under repair.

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
    as_given = {name: design_of(spec.block(name), measure) for name in names}
    values, designs_at = _all_values(spec, over), partial(_designs_at, spec, names, measure)
    has_asked_times = at is not None
    if at is None and spec.mission is None:
        at = _few_round_times(designs_at({name: options[0] for name, options in values.items()}))
    total = math.prod(map(len, values.values()))
    combinations = (dict(zip(values, chosen)) for chosen in itertools.product(*values.values()))
    with within_budget(budget):
        settings = Settings.in_force()  # which a worker does not inherit
        jobs = ((each, designs_at(each), at, settings, (i, total)) for i, each in enumerate(combinations))
        found = [row for rows in in_order(rows_of, jobs, executor, "Sweeping", total) for row in rows]
    return Sweep(found, as_given, _first_parameter(spec, values), has_asked_times)
