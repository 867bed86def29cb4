"""A share of the failures of a unit that ages and is repaired: a thinned renewal process (Rényi 1956).

A share of the hazard will not do there. The rare share would go on ageing while the unit is made new again and again,
and a beta factor of 10% could come to cause a third of the failures.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from netrel.errors import USE_SIMULATION, LimitError
from netrel.laws.curves import EvaluatedAlone
from netrel.laws.lifetimes import Law
from netrel.laws.numbers import show
from netrel.numerics.logs import Array, Pair
from netrel.running import check_time

_DRAWN_AT_ONCE = 2**21
_MOST_SUMMED = 300  # lives; a longer sum is drawn from the gamma distribution with its mean and variance


@dataclass(frozen=True)
class Thinned(EvaluatedAlone, Law):
    """The time until a failure that counts, where lives follow each other and each end counts with the chance `share`.

    So it has that share of the unit's failures at every time, and its mean is the unit's over the share. A constant
    rate would stay one. Only `laws.renewal` and the simulators can follow it, since it has no formula.
    """

    life: Law
    share: Fraction

    def __str__(self) -> str:
        return f"{show(self.share)} of the failures of ({self.life})"

    @property
    def support(self) -> tuple[Fraction | float, Fraction | float]:
        return self.life.support[0], np.inf

    @property
    def corners(self) -> set[Fraction | float]:
        return self.life.corners

    def refusal(self) -> LimitError:
        return LimitError("a common cause takes a share of the failures of a repaired unit that ages", USE_SIMULATION)

    def logs(self, t: Array, *columns: Any) -> Pair:
        raise self.refusal()

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        raise self.refusal()

    def midlife(self) -> float:
        return self.life.midlife() / float(self.share)

    def draw(self, random: np.random.Generator, size: int) -> Array:
        counts, found = random.geometric(float(self.share), size), np.zeros(size)
        if (is_long := counts > _MOST_SUMMED).any():
            lives = self.life.draw(random, _DRAWN_AT_ONCE // 8).clip(0)
            scale = max(lives.var() / lives.mean(), 1e-12 * lives.mean())
            found[is_long] = random.gamma(counts[is_long] * lives.mean() / scale, scale)
            counts[is_long] = 0
        for rows in np.array_split(np.arange(size), counts.sum() // _DRAWN_AT_ONCE + 1):
            check_time()
            lives = self.life.draw(random, int(counts[rows].sum())).clip(0)
            found += np.bincount(np.repeat(rows, counts[rows]), lives, size)
        return found
