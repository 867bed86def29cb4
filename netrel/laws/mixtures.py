"""A unit that is drawn from one of several populations, such as a weak batch and a sound one."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from netrel.laws.curves import EvaluatedAlone
from netrel.laws.lifetimes import Law
from netrel.laws.numbers import show
from netrel.numerics.logs import Array, Pair, log_of, log_sum, tidy


@dataclass(frozen=True)
class Mixture(EvaluatedAlone, Law):
    """Each law with its weight. Both tails are sums of the parts' own, so neither is found by subtraction."""

    parts: tuple[tuple[Fraction, Law], ...]

    def __str__(self) -> str:
        return "a mixture of " + " and ".join(f"{show(weight)} × ({law})" for weight, law in self.parts)

    @property
    def support(self) -> tuple[Fraction | float, Fraction | float]:
        return min(self.corners), max(self.corners)

    @property
    def corners(self) -> set[Fraction | float]:
        return {corner for _, law in self.parts for corner in law.corners}

    @property
    def has_exact_corners(self) -> bool:
        return all(law.has_exact_corners for _, law in self.parts)

    @property
    def moments_in_reach(self) -> int:  # type: ignore[override]
        return min(law.moments_in_reach for _, law in self.parts)

    def ages_between(self, start: Fraction | float, end: Fraction | float) -> bool:
        return any(law.ages_between(start, end) for _, law in self.parts)

    def _weighted(self, t: Array) -> Array:
        """log(weight × S) and log(weight × F), for each part."""
        return np.array([np.array(law.logs_at(t)) + log_of(weight) for weight, law in self.parts])

    def logs(self, t: Array, *columns: Any) -> Pair:
        works, fails = tidy(*log_sum(self._weighted(t)))
        return works[None], fails[None]

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        alive = self._weighted(t)[:, 0]
        hazards = np.array([law.log_hazard_at(t) for _, law in self.parts])
        return log_sum(np.where(alive == -np.inf, -np.inf, alive - log_sum(alive) + hazards))[None]

    def draw(self, random: np.random.Generator, size: int) -> Array:
        chosen = random.choice(len(self.parts), size, p=[float(weight) for weight, _ in self.parts])
        lives = np.empty(size)
        for i, (_, law) in enumerate(self.parts):
            lives[chosen == i] = law.draw(random, int((chosen == i).sum()))
        return lives
