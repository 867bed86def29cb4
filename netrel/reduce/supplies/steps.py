"""The steps by which a supply's distribution is found. Each has `values`: its levels, from the least.

`evaluate.supplies` carries probabilities through them. A step refers to the earlier `operands` by their numbers.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from netrel.lazy import lazy_property
from netrel.numerics.logs import Array


@dataclass(eq=False)
class Inlet:
    """The first value, which is 0, if the input in its slot has failed; else each with its chance.

    One with no slot always works. The chances are fractions, but for those of a random size that has no largest value.
    """

    slot: int | None
    values: Array
    chances: list[Fraction] | list[float]
    operands = ()

    @lazy_property
    def floats(self) -> Array:
        return np.array(list(map(float, self.chances)))


@dataclass(eq=False)
class PoolInlet:
    """The input in each slot works while it delivers at least the value after the slot's own number."""

    slots: tuple[int, ...]
    values: Array
    operands = ()


@dataclass(eq=False)
class Tabled:
    """Any function of two operands. `table` has the number of its value for each two of theirs."""

    operands: tuple[int, int]
    values: Array
    table: Array


@dataclass(eq=False)
class Least:
    operands: tuple[int, int]
    values: Array

    def places(self, values: Array) -> Array:
        """A higher value counts as its highest, since the other operand is then the lesser."""
        return np.minimum(np.searchsorted(self.values, values), len(self.values) - 1)


@dataclass(eq=False)
class EvenSum:
    """A sum whose values are all the multiples of `stride`, up to `highest`. That is a convolution."""

    operands: tuple[int, int]
    stride: int
    highest: int

    @property
    def size(self) -> int:
        return -(-self.highest // self.stride) + 1

    @property
    def values(self) -> Array:
        """They are not kept, since a fleet has many such steps."""
        return np.minimum(np.arange(self.size) * self.stride, self.highest)

    def places(self, values: Array) -> Array:
        return np.minimum(-(-values // self.stride), self.size - 1)


Step = Inlet | PoolInlet | Tabled | Least | EvenSum


def size_of(step: Step) -> int:
    return step.size if isinstance(step, EvenSum) else len(step.values)


def highest_of(step: Step) -> int:
    return step.highest if isinstance(step, EvenSum) else int(step.values[-1])


def _value_at(step: Step, place: int) -> int:
    return min(place * step.stride, step.highest) if isinstance(step, EvenSum) else int(step.values[place])


class Steps(list[Step]):
    """All those of one supply. The last is the whole."""

    def table(self, step: Tabled | Least | EvenSum) -> Array:
        """The number of its value, for each value of its first operand and each of its second."""
        if isinstance(step, Tabled):
            return step.table
        first, second = (self[operand].values for operand in step.operands)
        return step.places((np.minimum if isinstance(step, Least) else np.add).outer(first, second))

    def place(self, step: Tabled | Least | EvenSum, row: int, column: int) -> int:
        """One entry of that table."""
        if isinstance(step, Tabled):
            return int(step.table[row, column])
        first, second = map(_value_at, (self[operand] for operand in step.operands), (row, column))
        if isinstance(step, Least):
            return int(np.searchsorted(step.values, min(first, second)))
        return min(-(-(first + second) // step.stride), step.size - 1)

    @lazy_property
    def widest(self) -> int:
        return max(step.table.size if isinstance(step, Tabled) else size_of(step) for step in self)

    @lazy_property
    def work(self) -> float:
        """Of one evaluation in floats, in additions of one level."""
        return sum(map(self._work, self))

    def _work(self, step: Step) -> float:
        if not isinstance(step, EvenSum):
            return 4 * (step.table.size if isinstance(step, Tabled) else size_of(step))
        return step.size * min(
            size_of(self[step.operands[1]]), 48 + highest_of(self[step.operands[1]]) / step.stride / 8
        )

    @lazy_property
    def pairs(self) -> int:
        """How many pairs of values all the steps join."""
        return sum(size_of(self[a]) * size_of(self[b]) for a, b in (step.operands for step in self if step.operands))

    @lazy_property
    def last_uses(self) -> dict[int, int]:
        return {operand: number for number, step in enumerate(self) for operand in step.operands}

    @lazy_property
    def has_exact_chances(self) -> bool:
        return not any(isinstance(step, Inlet) and isinstance(step.chances[0], float) for step in self)

    @lazy_property
    def has_pools(self) -> bool:
        return any(isinstance(step, PoolInlet) for step in self)
