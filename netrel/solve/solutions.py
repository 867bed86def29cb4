"""The three things that `solve` can return: an exact solution, bounds, or a reason with a remedy.

The first two give the measure's curve at any times. S is the probability of working and F is 1 − S: for the reliability
that is having not yet failed, and for the availability it is being up.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

from netrel import budget
from netrel.errors import BadValue, LimitError
from netrel.evaluate.survival import Survival
from netrel.model.design import Design
from netrel.numerics.logs import Array, Pair
from netrel.settings import Settings
from netrel.solve.cases import ROUNDING, Bounds, Cases
from netrel.solve.enclosure import Enclosure
from netrel.solve.measures import Measure

T = TypeVar("T")
WORKS, FAILS = 0, 1  # the two tails, as indices into a pair of S and F
_LAST = np.finfo(float).max
_CLOSE = 0.01


class Curves(NamedTuple):
    """The hazard is NaN where nothing works any more."""

    works: Array
    fails: Array
    density: Array
    hazard: Array


@dataclass(frozen=True)
class Unsolved:
    """Why a design has no solution for a measure. The remedy is empty if the reason already says what to do."""

    reason: str
    remedy: str

    def refusal(self) -> LimitError:
        return LimitError(self.reason, self.remedy)


@dataclass(frozen=True, eq=False)
class _Solved(ABC):
    design: Design
    measure: Measure
    kept: dict[Hashable, Any] = field(default_factory=dict, kw_only=True)  # figures that were costly to find

    def remembered(self, key: Hashable, find: Callable[[], T]) -> T:
        return self.kept[key] if key in self.kept else self.kept.setdefault(key, find())

    @property
    def in_steady_state(self) -> bool:
        return self.measure is Measure.LONG_RUN

    @abstractmethod
    def _logs(self, t: Array, deep: bool, steady_state: bool, tail: int | None) -> Pair: ...

    @abstractmethod
    def _with_hazard(self, t: Array) -> tuple[Array, Array, Array]: ...

    @abstractmethod
    def _failure_bounds(self, t: Array, tolerance: float | None) -> Pair: ...

    def logs(self, t: Array, deep: bool = True, tail: int | None = None) -> Pair:
        """log S and log F, in the shape of `t`. Before time 0 nothing has failed.

        Without `deep`, values below 1e-300 may be rounded to zero. `tail` says if only one of the two is wanted.
        """
        if self.measure is Measure.AVAILABILITY and np.isinf(t).any():
            raise BadValue("a time must be finite. For the limit, use long_run().")
        works, fails = self._logs(_flat(t), deep, self.in_steady_state, tail)
        if (forever := t.ravel() == np.inf).any():
            works[forever], fails[forever] = self.at_the_end()
        return np.where(t < 0, 0.0, works.reshape(t.shape)), np.where(t < 0, -np.inf, fails.reshape(t.shape))

    def at_the_end(self) -> Pair:
        """log S and log F once every unit that has a lifetime has failed."""
        return self._logs(np.zeros(1), True, True, None)

    def curves(self, t: Array) -> Curves:
        works, fails, hazard = (values.reshape(t.shape) for values in self._with_hazard(_flat(t)))
        with np.errstate(all="ignore"):
            density = np.where(works == -np.inf, 0.0, np.exp(hazard + works))
            found = np.exp(works), np.exp(fails), density, np.exp(hazard)
        return Curves(*(np.where(t < 0, before, values) for before, values in zip((1.0, 0.0, 0.0, 0.0), found)))

    def log_density(self, t: Array) -> Array:
        works, _, hazard = (values.reshape(t.shape) for values in self._with_hazard(_flat(t)))
        return np.where((t < 0) | (works == -np.inf), -np.inf, hazard + works)

    def failure_bounds(self, t: Array, tolerance: float | None = None) -> Pair:
        """The least and the most that F can be, however far apart they are. They aim to be within the tolerance."""
        if (t < 0).any() or np.isinf(t).any():
            raise BadValue("bounds need times that are finite, and zero or more.")
        low, high = self._failure_bounds(t.ravel(), tolerance)
        return low.reshape(t.shape), high.reshape(t.shape)


def _flat(t: Array) -> Array:
    return np.clip(t.ravel(), 0, _LAST)


@dataclass(frozen=True, eq=False)
class Exact(_Solved):
    """A solution whose only error is rounding."""

    survival: Survival

    def latest(self) -> "Exact":
        return self

    def rough(self, t: float) -> Cases:
        return Cases(self.survival, self.survival)

    def close_cases(self, t: float, steady_state: bool = False, gap: float = _CLOSE) -> Cases:
        return self.rough(t)

    def _logs(self, t: Array, deep: bool, steady_state: bool, tail: int | None) -> Pair:
        return self.survival.logs(t, deep=deep, steady_state=steady_state)

    def _with_hazard(self, t: Array) -> tuple[Array, Array, Array]:
        return self.survival.with_hazard(t, self.in_steady_state)

    def _failure_bounds(self, t: Array, tolerance: float | None) -> Pair:
        fails = np.exp(self.logs(t)[FAILS])
        return fails * (1 - ROUNDING), np.minimum(fails * (1 + ROUNDING), 1)


@dataclass(frozen=True, eq=False)
class Bounded(_Solved):
    """Guaranteed bounds, for a design with a graph that is too wide to solve.

    They are tightened for each figure as far as the settings allow. A figure whose bounds are then within the tolerance
    is given as a number, and any other is refused with its range.
    """

    enclosure: Enclosure
    settings: Settings

    def latest(self) -> "Solution":
        """Itself; or the exact solution, if tightening has come to solving the graph after all."""
        exact = self.enclosure.exact
        return self if exact is None else Exact(self.design, self.measure, exact, kept=self.kept)

    def solved_if_affordable(self) -> "Solution":
        with self.settings.applied():
            self.enclosure.solve_if_affordable()
        return self.latest()

    def case(self, survival: Survival) -> Exact:
        """A best or a worst case, as a solution that any figure can be read off."""
        return Exact(self.design, self.measure, survival)

    def rough(self, t: float) -> Cases:
        """A best and a worst case that are quick to find, and loose."""
        with self.settings.applied():
            return self.enclosure.rough(t, self.in_steady_state)

    def close_cases(self, t: float, steady_state: bool = False, gap: float = _CLOSE) -> Cases:
        """A best and a worst case within a relative gap of each other at one time, if the settings allow that."""
        found, at = [], np.array([t])

        def read(cases: Cases, _: Array) -> Array:
            found.append((bounds := cases.bounds(at, steady_state), cases))
            return bounds.are_within(gap)

        with self.settings.applied():
            self.enclosure.tighten(read, at, steady_state, gap)
        return min(found, key=lambda pair: pair[0].width[0])[1]

    def bounds(self, t: Array, tolerance: float | None = None) -> Bounds:
        """On both tails, at a flat array of times."""
        with self.settings.applied():
            return self.enclosure.bounds(t, self.in_steady_state, tolerance)

    def known_tails(self, t: Array) -> Array:
        """S and F from the bounds that are already reached; NaN where those are not within the tolerance."""
        with budget.question(), budget.share(0):
            found = self.bounds(t)
        return np.where(np.array(found.gaps) <= self.settings.tolerance, np.exp(found.middle), np.nan)

    def _logs(self, t: Array, deep: bool, steady_state: bool, tail: int | None) -> Pair:
        with self.settings.applied():
            return self.enclosure.logs(t, deep=deep, steady_state=steady_state, tail=tail)

    def _with_hazard(self, t: Array) -> tuple[Array, Array, Array]:
        with self.settings.applied():
            return self.enclosure.with_hazard(t, self.in_steady_state)

    def _failure_bounds(self, t: Array, tolerance: float | None) -> Pair:
        found = self.bounds(t, tolerance)
        return np.exp(found.fails_low), np.exp(found.fails_high)


Solution = Exact | Bounded
