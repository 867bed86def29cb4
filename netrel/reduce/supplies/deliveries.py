"""A supply's levels, as the reduced form holds them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from netrel.errors import USE_SIMULATION, LimitError
from netrel.lazy import lazy_property
from netrel.reduce.supplies.levels import MAX_LEVELS, TooManyLevels, exact_steps, rounded_steps
from netrel.reduce.supplies.recipes import PoolSource, Recipe, Repeated, Source
from netrel.reduce.supplies.steps import Inlet, PoolInlet, Steps


@dataclass(frozen=True)
class Delivery:
    """What a recipe can deliver. If it has a `rounding`, its capacities are rounded to so many levels: up, or down."""

    recipe: Recipe
    rounding: tuple[int, bool] | None = None
    problem: str = ""  # why its recipe could not be written, if so
    kept: dict[str, Any] = field(default_factory=dict, compare=False)  # the last distribution that was found

    def __hash__(self) -> int:
        return hash((len(self.recipe.ingredients), self.recipe.top, self.rounding))

    @lazy_property
    def _built(self) -> tuple[Steps, Fraction] | LimitError:
        """A refusal is kept too, since it may have taken long to find."""
        if self.problem:
            return LimitError(self.problem, USE_SIMULATION)
        try:
            if self.rounding:
                return rounded_steps(self.recipe, *self.rounding)
            return exact_steps(self.recipe), self.recipe.grid
        except LimitError as error:
            return error.with_traceback(None)

    @property
    def refusal(self) -> LimitError | None:
        return self._built if isinstance(self._built, LimitError) else None

    @property
    def needs_rounding(self) -> bool:
        return isinstance(self._built, TooManyLevels)

    def _solved(self) -> tuple[Steps, Fraction]:
        if isinstance(found := self._built, LimitError):
            raise LimitError(found.reason, found.remedy)
        return found

    @property
    def steps(self) -> Steps:
        return self._solved()[0]

    @property
    def grid(self) -> Fraction:
        """The amount that one level stands for."""
        return self._solved()[1]

    @lazy_property
    def copies(self) -> dict[int, float]:
        """The most instances that each slot can have. For a size with no largest, it is far more than usual."""
        ingredients, found = self.recipe.ingredients, dict[int, float]()
        amounts = [0.0] * (len(ingredients) - 1) + [1.0]
        for number, ingredient in reversed(list(enumerate(ingredients))):
            if isinstance(ingredient, Source | PoolSource):
                slots = ingredient.slots if isinstance(ingredient, PoolSource) else [ingredient.slot]
                found |= dict.fromkeys(slots, amounts[number])
                continue
            size = ingredient.size if isinstance(ingredient, Repeated) else 2
            later = (size if isinstance(size, int) else min(size.largest, 10 * float(size.mean) + 10)) - 1
            for i, member in enumerate(ingredient.members):
                amounts[member] += amounts[number] * (later if i else 1)
        return found

    def level_if(self, works: Sequence[bool], is_lucky: bool) -> int:
        """The level with these inputs, and with every draw at its best or at its worst."""
        steps, places = self.steps, list[int]()
        for step in steps:
            if isinstance(step, Inlet):
                possible = [place for place, chance in enumerate(step.chances) if chance]
                places.append(possible[-is_lucky] if step.slot is None or works[step.slot] else 0)
            elif isinstance(step, PoolInlet):
                places.append(max((i for i, slot in enumerate(step.slots, 1) if works[slot]), default=0))
            else:
                places.append(steps.place(step, *(places[operand] for operand in step.operands)))
        return int(np.asarray(steps[-1].values)[places[-1]])


@lru_cache(maxsize=8)
def _kept(delivery: Delivery, gigabytes: float) -> Delivery:
    return delivery


def delivery_of(recipe: Recipe, gigabytes: float, rounding: tuple[int, bool] | None = None) -> Delivery:
    """One object for a recipe that was met lately. A supply's production availability then needs no second sweep."""
    return _kept(Delivery(recipe, rounding), gigabytes)


@dataclass(frozen=True)
class TooFine:
    """A supply with too many levels. `solve.cases` bounds it, by rounding its capacities both ways."""

    recipe: Recipe
    demand: Any
    later_copies: frozenset[int]
    exact_states = math.inf

    def rounded(self, keep: int, up: bool) -> Delivery:
        """`keep` is the effort, in states of a graph's layer. A level costs far less than a state."""
        return Delivery(self.recipe, (min(50 * keep, MAX_LEVELS - 1), up))
