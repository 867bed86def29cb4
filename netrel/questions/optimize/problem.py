"""A question about open choices: checked, searched, and refused if nothing answers it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from netrel import budget
from netrel.api.network import Network
from netrel.errors import USE_SIMULATION, BadValue, LimitError, suggest, warn
from netrel.laws.numbers import non_negative, probability, show
from netrel.lazy import lazy_property
from netrel.model import choices
from netrel.model.blocks import Block
from netrel.model.choices import choices_made
from netrel.model.design import Design
from netrel.model.inventory import Bills
from netrel.output.digits import number, reliability
from netrel.output.exports import Record
from netrel.output.labels import span_words
from netrel.running import no_collection
from netrel.search.folding import least_costs
from netrel.search.objectives import Found, Incumbents, Objective, price
from netrel.search.search import Search
from netrel.solve.measures import Measure, has_pfd, leading_measure, main_measure

_LOW = Fraction(1, 10)


@dataclass(frozen=True)
class Trade:
    """One design, with what it costs."""

    costs: dict[str, float]
    reliability: float
    unreliability: float
    _build: Callable[[], Network] = field(repr=False, compare=False)
    _made: Callable[[], Block] = field(repr=False, compare=False)  # the design, with its choices still marked in it

    @lazy_property
    def network(self) -> Network:
        """A front may have many thousands of designs, so each is built only when it is wanted."""
        return self._build()

    @lazy_property
    def choices(self) -> list[dict[str, str]]:
        """What was taken at each position that had a choice."""
        return [{"place": path, "choice": choice} for path, choice in choices_made(self._made())]

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the design itself, and not the search that can build it."""
        return self._record() | {"network": self.network}

    def _record(self) -> Record:
        return {key: getattr(self, key) for key in ("costs", "reliability", "unreliability", "choices")}


def amount(n: Any) -> str:
    return f"{float(n):,.12g}"


_BY_HAND = "The search needs exact figures. Write the candidates as designs: `compare` bounds or simulates them."


class Problem:
    """A design with open choices, and a question about it that has been checked."""

    def __init__(self, design: Design, limits: Any, minimize: str | None, at: ArrayLike | None) -> None:
        self.design, self.minimize = design, minimize
        self.kinds = design.kinds
        self.cost_names = list(dict.fromkeys(name for unit in self.kinds for name, _ in unit.costs))
        if not isinstance(limits, Mapping | None):
            raise BadValue(f"limits must map names to numbers, like {{'cost': 130}}, not {limits!r:.60}.")
        self.limits = {self.known(name): non_negative(n, f"the limit on {name}") for name, n in (limits or {}).items()}
        if minimize is not None:
            self.minimize = self.known(minimize)
        self.whole = replace(design, block=choices.with_all_options(design.block))  # which has every unit in it
        self.measure, self.t, self.span = self._objective(at)

    @property
    def is_an_availability(self) -> bool:
        """It is one, too, where the units are given as availabilities."""
        return self.measure is not Measure.RELIABILITY or main_measure(self.whole) is Measure.LONG_RUN

    @property
    def figure(self) -> str:
        return ("availability" if self.is_an_availability else "reliability") + self.span

    @property
    def is_pfd(self) -> bool:
        return self.is_an_availability and has_pfd(self.whole)

    def target_of(self, given: Any) -> Fraction:
        """The probability of working that must be reached. Nobody wants one of 0.1 or less, but a PFDavg is one."""
        if not 0 < (target := probability(given, "the target")) <= _LOW:
            return target
        if self.is_pfd:
            return 1 - target
        warn(f"the target is a chance of working, and is only {show(target)}. Did you mean {show(1 - target)}?")
        return target

    def in_words(self, works: float, fails: float) -> str:
        if self.is_pfd:
            return f"a PFDavg of {number(fails, 4)}"
        return f"{'an availability' if self.is_an_availability else 'a reliability'} of {reliability(works, fails)}"

    def known(self, name: Any) -> str:
        names = [*self.cost_names, *dict.fromkeys(unit.name for unit in self.kinds)]
        if name not in names:
            cure = suggest(str(name), names)
            raise BadValue(
                f"{name!r} is neither a cost nor a unit of {self.design.title}, so it can have no limit. {cure}"
            )
        if names.count(name) > 1:
            raise BadValue(f"{name!r} is both a cost and a unit, so a limit on it has two meanings. Rename one.")
        return str(name)

    def priced_by(self) -> str:
        """What a target or a front makes least."""
        if self.minimize or "cost" in self.cost_names:
            return self.minimize or "cost"
        if len(names := self.cost_names or list(self.limits)) != 1:
            raise BadValue(
                f"no unit of {self.design.title} has a `cost`. Give them one, or name another with --minimize."
            )
        return names[0]

    def _objective(self, at: ArrayLike | None) -> tuple[Measure, float, str]:
        """The measure that designs go by, its time, and words for that time."""
        whole = self.whole
        axis = whole.axis  # which refuses units that do not mix
        if leading_measure(whole) is Measure.AVAILABILITY and main_measure(whole) is not Measure.RELIABILITY:
            if at is not None:
                warn(
                    f"{whole.title} is repaired, so its aim is its availability, and the time is not used. "
                    "For no failure up to that time, add --measure reliability."
                )
            if whole.mission and main_measure(whole) is Measure.AVAILABILITY:
                return Measure.AVAILABILITY, whole.mission, span_words(whole.mission, whole)
            return Measure.LONG_RUN, 1.0, ""
        if axis == "fixed":
            return Measure.RELIABILITY, 0.0, ""
        if (times := whole.asked_times(at)) is None or len(times) != 1:
            what = "value of q" if axis == "q" else "time"
            raise BadValue(f"{whole.title} is optimized at one {what}. Give one with --at, or as the spec's `mission`.")
        if not 0 <= (t := float(whole.times(times[0]))) < math.inf:
            raise BadValue("optimize needs a time that is finite, and zero or more.")
        return Measure.RELIABILITY, t, span_words(times[0], whole)

    def search(self, priced: bool, target: Fraction | None = None) -> Search:
        limits = ({self.priced_by(): math.inf} if priced else {}) | self.limits
        most_hazard = None if target is None else -math.log1p(target - 1) if target > 0.5 else -math.log(target)
        objective = Objective(self.design, limits, self.measure, self.t)
        search = Search(self.design.block, objective, Incumbents(priced, most_hazard))
        with no_collection(), budget.question():
            search.run()
        return search

    def nothing_found(self, search: Search, target: Fraction | None) -> LimitError | BadValue:
        of, objective = (f" of {self.design.title}" if self.design.name else ""), search.objective
        if search.unsolved:
            error = search.unsolved[0].reason
            return LimitError(error.reason, _BY_HAND) if error.remedy == USE_SIMULATION else error
        if not search.finished:
            seconds = budget.current().seconds
            return LimitError(f"no design{of} that meets the limits was found in {seconds:g} s. Raise --budget.")
        if target is not None and (best := self.search(False)).incumbents.found:
            (trade,) = self.front(best)
            within, how = (
                (" within the limits" if self.limits else ""),
                "there is" if best.finished and not best.unsolved else "found",
            )
            return BadValue(
                f"no design{of}{within} reaches {self.in_words(float(target), float(1 - target))}. The best {how} has "
                f"{self.in_words(trade.reliability, trade.unreliability)}. Ease the target, or allow more."
            )
        least = dict(zip(objective.scales, least_costs(self.design.block, objective)[id(self.design.block)]))
        over = [
            f"every one has {name} {amount(least[name] / objective.scales[name])} or more, "
            f"and the limit is {amount(limit)}"
            for name, limit in self.limits.items()
            if least[name] > limit * objective.scales[name]
        ]
        return BadValue(f"no design{of} meets the limits{': ' if over else ''}{'; '.join(over)}. Raise a limit.")

    def _trade(self, entry: Found, objective: Objective, bills: Bills) -> Trade:
        names = self._costs_shown(objective)
        # The search adds whole costs up exactly. Any others are added up again from the design.
        tracked = dict(zip(objective.scales, entry.costs.tolist()))
        if all(name in tracked and tracked[name].is_integer() and tracked[name] < 2**53 for name in names):
            totals: list[Any] = [Fraction(int(tracked[name]), objective.scales[name]) for name in names]
        else:
            totals = bills.total(entry.build())
        costs = {name: int(n) if n.is_integer() else n for name, n in zip(names, map(float, totals))}
        works, fails = math.exp(-entry.cum_hazard), -math.expm1(-entry.cum_hazard)
        return Trade(costs, works, fails, partial(self._network, entry), entry.build)

    def _costs_shown(self, objective: Objective) -> list[str]:
        return list(dict.fromkeys([*self.cost_names, *list(objective.scales)[:1]]))

    def _network(self, entry: Found) -> Network:
        return Network(replace(self.design, block=choices.resolved(entry.build())))

    def trades(self, search: Search, entries: list[Found]) -> list[Trade]:
        names = self._costs_shown(search.objective)
        bills = Bills(lambda unit: [price(unit, name) if unit.is_hardware else 0 for name in names])
        with no_collection():
            return [self._trade(entry, search.objective, bills) for entry in entries]

    def front(self, search: Search) -> list[Trade]:
        return self.trades(search, search.incumbents.found)
