"""The answer of `netrel uncertainty`."""

import itertools
import secrets
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from netrel import budget as budgets
from netrel.api.network import designs_of
from netrel.api.specs import Spec
from netrel.errors import BadValue, LimitError, warn
from netrel.laws.numbers import Number, whole
from netrel.limits import within_budget
from netrel.model.design import Design
from netrel.output.exports import Record
from netrel.output.pages import Page
from netrel.questions.result import OfSeveralDesigns
from netrel.questions.uncertainty import wording
from netrel.questions.uncertainty.records import LEVELS, BreakEven, Driver, Odds, Spread
from netrel.running import OutOfTime, time_budget
from netrel.solve.measures import has_only_availabilities
from netrel.uncertain.break_even import turns
from netrel.uncertain.figures import Figure, Kind, chance_of, figure_for
from netrel.uncertain.models import Model
from netrel.uncertain.propagation import Draws
from netrel.uncertain.responses import Setting
from netrel.uncertain.study import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netrel.pictures.panels import Panel

DRAWS, FEWEST_DRAWS, MOST_RESULTS, MOST_DESIGNS = 10_000, 100, 10**8, 30
_MOST_LOST = 0.2  # of the draws
_MOST_TORNADOES = 5


@dataclass(repr=False, eq=False)
class Uncertainty(OfSeveralDesigns):
    """The spread of each design by name, and the odds of each pair."""

    designs: dict[str, Spread]
    pairs: list[Odds]
    draws: int
    seed: int
    notes: list[str]
    _designs: dict[str, Design]
    _figure: Figure
    _layout: ClassVar = {"size": (5.2, 4.0)}

    def _at_points(self) -> list[str]:
        return []

    def _page(self) -> Page:
        return wording.page(self)

    def _record(self) -> Record:
        return {key: getattr(self, key) for key in ("designs", "pairs", "draws", "seed", "notes")}

    def _rows(self) -> Iterator[Record]:
        """One for each design and input."""
        for name, spread in self.designs.items():
            keys = "measure", "t", "method", "point", "mean", "p05", "p50", "p95", "best"
            own = {"design": name} | {key: getattr(spread, key) for key in keys}
            own |= {f"{key}_error": error for key, error in spread.errors.items()}
            for driver in spread.drivers or [None]:  # type: ignore[list-item]
                yield own | {key: getattr(driver, key, None) for key in ("input", "share", "low", "high")}

    def _panels(self) -> list["Panel"]:
        from netrel.questions.uncertainty.plot import spreads, tornado

        varying = [name for name, spread in self.designs.items() if spread.drivers][:_MOST_TORNADOES]
        return [partial(spreads, found=self), *(partial(tornado, found=self, name=name) for name in varying)]

    def plot(self, ax: "Axes | None" = None, design: str | None = None) -> "Axes":
        """The spread of every design; or with the name of a `design`, the tornado of its inputs."""
        from netrel.pictures import panels
        from netrel.questions.uncertainty.plot import spreads, tornado

        if design is not None and design not in self.designs:
            raise BadValue(f"no design here is named {design!r}. Choose from: {', '.join(self.designs)}.")
        return panels.drawn(
            ax, partial(spreads, found=self) if design is None else partial(tornado, found=self, name=design)
        )


def _one_time(designs: Sequence[Design], at: Any) -> float | None:
    if {"time", "q"} <= {design.axis for design in designs}:
        raise BadValue("some designs are evaluated at times and others at q, so one figure cannot serve. Name fewer.")
    if at is None:
        return None
    times = max(designs, key=lambda design: design.axis != "fixed").asked_times(at) or []
    if len(times) != 1 or not 0 <= times[0] < np.inf:
        raise BadValue("uncertainty takes one time, which is finite and zero or more, as in --at 5y.")
    return times[0]


def _labels(design: Design, figure: Figure) -> tuple[str, float | None]:
    is_reliability = figure.kind is Kind.FAILED_BY and not has_only_availabilities(design)
    return "reliability" if is_reliability else "availability", figure.time_of(design)


def _spread(drawn: Draws, at: int, labels: tuple[str, float | None]) -> Spread:
    model, estimates = drawn.models[at], drawn.spread(at)
    return Spread(
        *labels,
        model.method.value,
        float(chance_of(np.array(model.point))),
        **{key: estimate.value for key, estimate in estimates.items()},  # type: ignore[arg-type]
        best=drawn.chance_of_the_best(at),
        errors={key: estimate.error for key, estimate in estimates.items()},
        model_error=max(model.response.error, model.own_error),
        drivers=[Driver(name, *share, *ends) for name, share, ends in drawn.effects((at,))],
        _quantiles=np.quantile(chance_of(drawn.found[at]), LEVELS),
    )


def _odds(drawn: Draws, pair: tuple[int, int]) -> Odds:
    first, second = (drawn.models[i] for i in pair)
    ours, theirs = drawn.chances_of_the_better(pair)
    evens = [
        BreakEven(x.at.name, x.at.value, "first" if x.first_wins_below else "second", x) for x in turns(first, second)
    ]
    drivers = [Driver(name, *share) for name, share, _ in drawn.effects(pair)]
    return Odds(first.name, second.name, ours.value, theirs.value, ours.error, evens, drivers)


def _draw(setting: Setting, names: Iterable[str], seed: int, notes: list[str]) -> Draws:
    """Only a budget that the user chose cuts it short."""
    models, failures, drawn = [], [], None
    seconds = 0.8 * budgets.seconds_left() if budgets.current().is_chosen else np.inf
    with suppress(OutOfTime), time_budget(seconds):
        for message in setting.domain.warnings:
            warn(message)
        for name in names:
            try:
                models.append(Model(setting, name))
            except LimitError as error:
                failures.append(error.note if repr(name) in error.note else f"{name}: {error.note}")
        if not models:
            raise LimitError(" ".join(failures))
        drawn = Draws(setting, models, seed)
    if drawn is None or drawn.count < FEWEST_DRAWS:
        raise LimitError(f"the budget did not allow {FEWEST_DRAWS} draws. Raise --budget.")
    if drawn.lost > _MOST_LOST * drawn.count:
        raise LimitError(f"{wording.lost_draws(drawn.lost, drawn.count)} Narrow the inputs that must fit together.")
    notes += [*setting.domain.notes, *failures]
    if drawn.lost:
        notes.append(f"{wording.lost_draws(drawn.lost, drawn.count)} They are left out.")
        warn(notes[-1])
    if drawn.count < setting.draws:
        notes.append(f"The budget allowed only {drawn.count:,} of the {setting.draws:,} draws.")
    return drawn


def uncertainty_of(
    spec: Spec, designs: dict[str, Design], at: Any, draws: int, seed: int, executor: Executor | None = None
) -> Uncertainty:
    """`designs` are some of the spec's, under their own names."""
    contents, notes = spec._contents, list[str]()
    if not (inputs := [*contents.uncertain, *contents.fitted]):
        raise BadValue(
            f"{spec._document.source.name} has no uncertain input. Declare one under `parameters`, such as "
            "`lam: {median: 120 FIT, error_factor: 3}`; or fit a unit, as in `fan: {weibull: {data: fans.csv}}`."
        )
    figure = figure_for(list(designs.values()), _one_time(list(designs.values()), at))
    figure = replace(figure, has_uncertain_mission=bool(contents.mentions.of_mission))
    used = [name for name in inputs if any(name in design.uncertain for design in designs.values())]
    setting = Setting(Study(spec._document, spec._set, contents, used), figure, draws, executor)
    drawn = _draw(setting, designs, seed, notes)
    if at is None and figure.t is not None:
        notes.append("There is no mission, so a round time is taken. Choose another with --at.")
    with budgets.under(None):
        spreads = {x.name: _spread(drawn, i, _labels(designs[x.name], figure)) for i, x in enumerate(drawn.models)}
        odds = {(found.first, found.second): found for found in map(partial(_odds, drawn), drawn.pairs)}
    notes += wording.rough_means(spreads)
    spreads = {name: spreads.get(name) or Spread(*_labels(design, figure)) for name, design in designs.items()}
    pairs = [odds.get(pair) or Odds(*pair) for pair in itertools.combinations(designs, 2)]
    return Uncertainty(spreads, pairs, drawn.count - drawn.lost, seed, notes, designs, figure)


def uncertainty(
    spec: Spec,
    designs: Iterable[str] | None = None,
    *,
    at: Any = None,
    draws: Number = DRAWS,
    seed: Number | None = None,
    executor: Executor | None = None,
    budget: Number | None = None,
    measure: str | None = None,
) -> Uncertainty:
    """Draw a spec's uncertain inputs, and say how sure each design's figure and each verdict is.

    Parameters
    ----------
    spec : Spec
        From `load` or `loads`.
    designs : list of str, optional
        By default, all of them.
    at : number or text, optional
        One time. By default, the mission; or the long run, for repaired designs.
    draws : whole number, default 10,000
        Of all the inputs.
    seed : whole number, optional
        One seed gives one answer. By default one is drawn, and kept in the result.
    executor : concurrent.futures.Executor, optional
        Where to solve the draws that must be solved one by one. The answer does not depend on it.
    budget : number, optional
        About how many seconds to draw for. By default, until all the draws are done.
    measure : str, optional
        The figure: "reliability" or "availability". By default, the spec's; or availability under repair.

    Returns
    -------
    Uncertainty
        Its `designs` and `pairs` have the keys of the JSON as attributes.

    Examples
    --------
    >>> import netrel
    >>> spec = netrel.loads('''
    ... parameters: {q: {between: [0, 0.3]}}
    ... units: {cheap: {unreliability: q}, good: {unreliability: 0.04}}
    ... designs: {pair: {parallel: [cheap, cheap]}, single: good}''')
    >>> (pair,) = netrel.uncertainty(spec, seed=1).pairs
    >>> round(pair.first_better, 2), round(pair.break_even[0].value, 9)
    (0.67, 0.2)
    """
    if not isinstance(spec, Spec):
        raise BadValue(f"uncertainty takes a spec from netrel.load, not {spec!r:.60}.")
    names = [designs] if isinstance(designs, str) else list(designs or spec)
    chosen, count = designs_of({name: spec.block(name) for name in names}, measure), whole(draws, "draws", FEWEST_DRAWS)
    if len(chosen) > MOST_DESIGNS:
        raise LimitError(f"{len(chosen)} designs is past the limit of {MOST_DESIGNS} for one question. Name some.")
    if count * len(chosen) > MOST_RESULTS:
        raise LimitError(f"the draws times the designs are past the limit of {MOST_RESULTS:,}. Use fewer draws.")
    with within_budget(budget):
        chosen_seed = secrets.randbits(32) if seed is None else whole(seed, "the seed", least=0)
        return uncertainty_of(spec, chosen, at, count, chosen_seed, executor)
