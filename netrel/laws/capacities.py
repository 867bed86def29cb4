"""What a unit delivers, and what a supply is asked for. Amounts are exact, and their unit is only a label."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from netrel.errors import BadValue
from netrel.laws.numbers import show
from netrel.numerics.logs import Array

Table = tuple[tuple[Fraction, Fraction], ...]  # amounts in rising order, each with a probability above zero
_PREFIXES = {"": 0, "k": 3, "K": 3, "M": 6, "G": 9, "T": 12, "P": 15, "m": -3, "µ": -6, "μ": -6}
# A km3 is not 1,000 m3, nor a TiB 1,000 GiB; in Mcf and MBtu the M is a thousand; and in mph the m is a mile.
_NO_SI_BASE = re.compile(r"(?i)$|[^/]*[\d²³]|ib|m*(?:s?cf|btu|bbl|boe|bh)|ph$|pm$")
_MOST_IN_A_WORD = 2**62


def common_divisor(amounts: Iterable[Fraction]) -> Fraction:
    """The largest amount of which all are whole multiples; 1 if they are all zero."""
    amounts = set(amounts)
    return Fraction(math.gcd(*(x.numerator for x in amounts)) or 1, math.lcm(*(x.denominator for x in amounts)))


def conversion(unit: str, wanted: str) -> Fraction | None:
    """How many of the wanted unit one of the other is. None unless they differ only by their SI prefixes.

    >>> conversion("GW", "MW"), conversion("kW", "kVA")
    (Fraction(1000, 1), None)
    """
    if unit == wanted:
        return Fraction(1)
    for prefix, power in _PREFIXES.items():
        for other, other_power in _PREFIXES.items():
            base = unit.removeprefix(prefix)
            is_a_slip = power * other_power < 0  # as mbps beside Gbps, which means mega and not milli
            if (prefix + base, other + base) == (unit, wanted) and not (is_a_slip or _NO_SI_BASE.match(base)):
                return Fraction(10) ** (power - other_power)
    return None


def with_unit(amount: str, unit: str) -> str:
    return f"{amount}{'' if unit in ('', '%') else ' '}{unit}"


def checked_table(chances: Mapping[Fraction, Fraction], what: str) -> Table:
    if negative := [amount for amount in chances if amount < 0]:
        raise BadValue(f"a {what} cannot be negative, and this is {show(negative[0])}. Give zero or more.", what)
    if not all(0 <= p <= 1 for p in chances.values()) or sum(chances.values()) != 1:
        raise BadValue(
            f"the probabilities of a {what}'s table must each be from 0 to 1, and add up to 1; these add up to "
            f"{show(sum(chances.values(), Fraction(0)))}. Correct one, or add the {what} that is missing.",
            what,
        )
    return tuple(sorted((amount, p) for amount, p in chances.items() if p))


@dataclass(frozen=True)
class Capacity:
    """What a unit delivers while it works. With several amounts it may be derated; that is drawn once."""

    table: Table
    unit: str = ""

    def __str__(self) -> str:
        return with_unit(" or ".join(show(amount) for amount, _ in reversed(self.table)), self.unit)


@dataclass(frozen=True)
class Demand:
    """Whole multiples of `step` in rising order, each with a weight. It is drawn once, independently of the units.

    One that `is_spread` is drawn evenly between 0 and such an amount, and that amount in proportion to its size. The
    chance of falling short of it is then the mean shortfall over the mean demand: 1 − the production availability.
    """

    amounts: tuple[int, ...]
    weights: tuple[int, ...]
    step: Fraction
    is_spread: bool = False

    @staticmethod
    def of(weighted: Iterable[tuple[Fraction, Fraction | int]]) -> "Demand":
        pairs = list(weighted)
        step, scale = common_divisor(x for x, _ in pairs), math.lcm(*(w.denominator for _, w in pairs))
        weights = Counter[int]()
        for amount, weight in pairs:
            weights[amount.numerator * step.denominator // (amount.denominator * step.numerator)] += int(weight * scale)
        amounts = sorted(weights)
        return Demand(tuple(amounts), tuple(weights[amount] for amount in amounts), step)

    @staticmethod
    def fixed(amount: Fraction) -> "Demand":
        return Demand((int(amount > 0),), (1,), amount or Fraction(1))

    @property
    def is_fixed(self) -> bool:
        return len(self.amounts) == 1 and not self.is_spread

    @property
    def least(self) -> Fraction:
        return self.amounts[0] * self.step

    @property
    def peak(self) -> Fraction:
        return self.amounts[-1] * self.step

    @property
    def mean(self) -> Fraction:
        return self.step * sum(map(int.__mul__, self.amounts, self.weights)) / sum(self.weights)

    @property
    def may_be_zero(self) -> bool:
        return not self.amounts[0] and not self.is_spread

    def spread(self) -> "Demand":
        return replace(self, is_spread=bool(self.peak))

    def exceeds(self, levels: Array | Sequence[int], grid: Fraction) -> tuple[Array, int]:
        """The probability that it is above each of some multiples of `grid`: whole numerators, and one denominator."""
        common = common_divisor([self.step, grid])
        ours, theirs = int(self.step / common), int(grid / common)
        largest = max(self.amounts[-1] * ours, int(levels[-1]) * theirs, ours, theirs) * sum(self.weights)
        kind = np.int64 if largest < _MOST_IN_A_WORD else object
        amounts, weights = np.array(self.amounts, kind) * ours, np.array(self.weights, kind)
        delivered = np.asarray(levels).astype(kind) * theirs
        first_above = np.searchsorted(amounts, delivered, "right")
        counts, sizes = (np.append(np.cumsum(x[::-1])[::-1], np.zeros(1, kind)) for x in (weights, weights * amounts))
        if self.is_spread:
            return sizes[first_above] - delivered * counts[first_above], int(sizes[0])
        return counts[first_above], int(counts[0])

    def draw(self, random: np.random.Generator, size: int, grid: Fraction) -> Array:
        """How many multiples of `grid` each of so many demands needs."""
        weights = [w * x for w, x in zip(self.weights, self.amounts)] if self.is_spread else self.weights
        total, ratio = sum(weights), self.step / grid
        picks = random.choice(len(weights), size, p=[weight / total for weight in weights])
        if self.is_spread:
            sizes = np.array([x * ratio.numerator / ratio.denominator for x in self.amounts])
            return np.ceil(sizes[picks] * (1 - random.random(size))).astype(np.int64)
        return np.array([-(-x * ratio.numerator // ratio.denominator) for x in self.amounts])[picks]
