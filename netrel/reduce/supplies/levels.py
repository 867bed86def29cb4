"""From a recipe to the steps that give a supply's levels: exactly, or with its capacities rounded up or down."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from typing import Any, assert_never

import numpy as np
from flint import fmpq

from netrel.errors import USE_SIMULATION, LimitError
from netrel.laws.numbers import fraction, rational
from netrel.laws.sizes import Count, masses
from netrel.numerics.logs import Array
from netrel.reduce.supplies.flows import flow_tables
from netrel.reduce.supplies.recipes import Flow, Ingredient, Joined, PoolSource, Recipe, Repeated, Source
from netrel.reduce.supplies.steps import EvenSum, Inlet, Least, PoolInlet, Step, Steps, Tabled, highest_of, size_of
from netrel.running import check_time

MAX_LEVELS = 1_000_000
_MOST_PAIRS, _MOST_TABLED = 4e9, 2e7  # of values that are joined: in all, and by tables
_FEW_PAIRS = 256  # up to this many, a sum keeps only the levels that can occur
_MOST_SIZES, _MOST_EXACT_SIZES = 20_000, 300
_HIGHEST = 2**61


class TooManyLevels(LimitError):
    """Rounding the capacities would cure it."""

    def __init__(self) -> None:
        super().__init__(f"a supply has more than {MAX_LEVELS:,} levels, or too many to join", USE_SIMULATION)

    def __reduce__(self) -> tuple[object, ...]:
        return LimitError, self.args


def _chances_of_going_on(count: Count) -> list[tuple[Any, Any]]:
    """For each copy in turn, given that the one before is there: the probabilities that it is not, and that it is."""
    if count.largest <= _MOST_EXACT_SIZES:
        terms = (count.term(n, fmpq(0), fmpq(1), rational) for n in range(int(count.largest) + 1))
        each: list[Any] = [fraction(fmpq(p)) if n >= count.smallest else Fraction(0) for n, p in enumerate(terms)]
    else:
        known = dict(masses(count, _MOST_SIZES))
        each = [known.get(n, 0.0) for n in range(max(known) + 1)]
    at_least = list(itertools.accumulate(reversed(each)))[::-1]
    return [(each[n] / at_least[n], at_least[n + 1] / at_least[n]) for n in range(len(each) - 1)]


class _Builder:
    """`rounded` gives the level for each amount of the recipe. No level above `top` is told apart."""

    def __init__(self, top: int, rounded: Callable[[int], int]) -> None:
        if top >= _HIGHEST:
            raise TooManyLevels
        self.top, self.rounded, self.steps = top, rounded, Steps()
        self.strides: dict[int, int] = {}
        self.pairs = self.tabled = 0
        self.nothing = self.add(Inlet(None, np.zeros(1, np.int64), [Fraction(1)]))

    def add(self, step: Step) -> int:
        self.steps.append(step)
        return len(self.steps) - 1

    def stride(self, number: int) -> int:
        """The common divisor of a step's levels below the top."""
        step = self.steps[number]
        if isinstance(step, EvenSum):
            return step.stride
        if number not in self.strides:
            self.strides[number] = math.gcd(*(value for value in step.values.tolist() if value < self.top))
        return self.strides[number]

    def by_table(self, a: int, b: int, function: Callable[[Array, Array], Array]) -> int:
        first, second = self.steps[a], self.steps[b]
        self.tabled += size_of(first) * size_of(second)
        if self.tabled > _MOST_TABLED:
            raise TooManyLevels
        results = function(*np.broadcast_arrays(first.values[:, None], second.values))
        values, table = np.unique(results, return_inverse=True)
        if len(values) > MAX_LEVELS:
            raise TooManyLevels
        return self.add(Tabled((a, b), values, table.reshape(results.shape)))

    def mapped(self, a: int, function: Callable[[Array], Array]) -> int:
        return self.by_table(a, self.nothing, lambda values, _: function(values))

    def least(self, a: int, b: int) -> int:
        values = np.union1d(self.steps[a].values, self.steps[b].values)
        return self.add(Least((a, b), values[values <= min(highest_of(self.steps[a]), highest_of(self.steps[b]))]))

    def total(self, a: int, b: int) -> int:
        check_time()
        first, second = self.steps[a], self.steps[b]
        if (pairs := size_of(first) * size_of(second)) > _FEW_PAIRS:
            highest = min(self.top, highest_of(first) + highest_of(second))
            step = EvenSum((a, b), math.gcd(self.stride(a), self.stride(b)) or self.top, highest)
            if step.size <= min(MAX_LEVELS, 4 * pairs):
                self.pairs += pairs
                if self.pairs > _MOST_PAIRS:
                    raise TooManyLevels
                return self.add(step)
        return self.by_table(a, b, lambda ours, theirs: np.minimum(ours + theirs, self.top))

    def of(self, ingredient: Ingredient, made: list[int]) -> int:
        match ingredient:
            case Source():
                chances: dict[int, Fraction] = defaultdict(Fraction, {0: Fraction(0)})
                for amount, chance in ingredient.table:
                    level = min(self.rounded(amount), self.top)
                    chances[level] = chances[level] + chance if level in chances else chance
                return self.add(Inlet(ingredient.slot, np.array(list(chances)), list(chances.values())))
            case PoolSource():
                inlet = self.add(PoolInlet(ingredient.slots, np.arange(len(ingredient.slots) + 1)))
                levels = np.array([min(self.rounded(amount), self.top) for amount in (0, *ingredient.amounts)])
                return self.mapped(inlet, levels.take)
            case Joined():
                return _Vote(self, ingredient.k, ingredient.runs_only_k).of([made[i] for i in ingredient.members])
            case Repeated():
                first, later = (made[i] for i in ingredient.members)
                return _Vote(self, ingredient.k).of_copies(first, later, ingredient.size)
            case Flow():
                return self.flow(ingredient, [made[i] for i in ingredient.members])
            case _:
                assert_never(ingredient)

    def flow(self, ingredient: Flow, members: list[int]) -> int:
        """Until its last step, its values are only the numbers of the sweep's states."""
        tables, flows = flow_tables(ingredient.plan, [self.steps[member].values for member in members], self.top)
        so_far = self.nothing
        for table, member in zip(tables, members):
            so_far = self.add(Tabled((so_far, member), np.arange(table.max() + 1), table))
        return self.mapped(so_far, flows.take)


class _Vote:
    """Joins members two at a time. Where it counts those that deliver, a value is count × (top + 1) + the sum."""

    def __init__(self, builder: _Builder, k: int | None, runs_only_k: bool = False) -> None:
        self.builder, self.k, self.runs_only_k, self.base = builder, k, runs_only_k, builder.top + 1
        self.counts = runs_only_k or (k or 0) > 1
        if self.counts and self.base * ((k or 0) + 1) >= _HIGHEST:
            raise TooManyLevels

    def _entered(self, member: int) -> int:
        return self.builder.mapped(member, lambda x: x + (x > 0) * self.base) if self.counts else member

    def _counted_sum(self, ours: Array, theirs: Array) -> Array:
        (count, total), (more, added) = divmod(ours, self.base), divmod(theirs, self.base)
        added = added * (count < self.k) if self.runs_only_k else added
        return np.minimum(count + more, self.k or 0) * self.base + np.minimum(total + added, self.base - 1)

    def _joined(self, a: int, b: int) -> int:
        if self.counts:
            return self.builder.by_table(a, b, self._counted_sum)
        return self.builder.least(a, b) if self.k is None else self.builder.total(a, b)

    def _left(self, whole: int) -> int:
        needed = 0 if self.runs_only_k else self.k
        return (
            self.builder.mapped(whole, lambda x: x % self.base * (x // self.base >= needed)) if self.counts else whole
        )

    def of(self, members: list[int]) -> int:
        """The member with the most levels comes first, and then the smallest, which keeps the sums narrow."""
        steps = self.builder.steps
        if not self.runs_only_k:
            members = sorted(members, key=lambda member: (-size_of(steps[member]), highest_of(steps[member])))
        whole = self._entered(members[0])
        for member in members[1:]:
            whole = self._joined(whole, self._entered(member))
        return self._left(whole)

    def of_copies(self, first: int, later: int, count: int | Count) -> int:
        first, later = self._entered(first), self._entered(later)
        if isinstance(count, int):
            rest = later
            for bit in f"{count - 1:b}"[1:]:  # by repeated doubling
                rest = self._joined(rest, rest)
                rest = self._joined(rest, later) if bit == "1" else rest
            return self._left(self._joined(rest, first) if count > 1 else first)
        # Σ P(N = n) × n copies, by Horner's rule: from the last copy back, each is there only if the one before it is.
        whole = None
        for n, chances in reversed(list(enumerate(_chances_of_going_on(count)))):
            copy = later if n else first
            whole = self._if_there(copy if whole is None else self._joined(whole, copy), *chances)
        assert whole is not None
        return self._left(whole)

    def _if_there(self, copies: int, is_missing: Any, is_there: Any) -> int:
        """Copies that are missing add nothing to a sum, and set no limit in a series."""
        builder = self.builder
        if not is_missing:
            return copies
        if self.k is None:
            return builder.total(copies, builder.add(Inlet(None, np.array([0, builder.top]), [is_there, is_missing])))
        return builder.least(copies, builder.add(Inlet(None, np.array([0, _HIGHEST]), [is_missing, is_there])))


def _steps(recipe: Recipe, top: int, rounded: Callable[[int], int]) -> Steps:
    builder, made = _Builder(top, rounded), list[int]()
    for ingredient in recipe.ingredients:
        made.append(builder.of(ingredient, made))
    if made[-1] < len(builder.steps) - 1:
        builder.mapped(made[-1], lambda values: values)
    return builder.steps


def exact_steps(recipe: Recipe) -> Steps:
    return _steps(recipe, recipe.top, int)


def rounded_steps(recipe: Recipe, levels: int, up: bool) -> tuple[Steps, Fraction]:
    """With about so many levels, or fewer if those are still too many; and the amount that one level stands for."""
    coarser = -(-recipe.top // levels)

    def rounded(amount: int) -> int:
        return -(-amount // coarser) if up or amount >= recipe.top else amount // coarser

    try:
        return _steps(recipe, rounded(recipe.top), rounded), recipe.grid * coarser
    except TooManyLevels:
        if levels < 4:
            raise
    return rounded_steps(recipe, levels // 4, up)
