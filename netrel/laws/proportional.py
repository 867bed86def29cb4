"""A share of a lifetime law: the proportional hazards model, by which lengths and common causes divide a unit."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from netrel.laws.curves import EvaluatedAlone
from netrel.laws.lifetimes import Law, Weibull, constant_rate
from netrel.laws.numbers import show
from netrel.laws.replacement import Replaced
from netrel.laws.thinning import Thinned
from netrel.numerics.logs import Array, Pair, power


@dataclass(frozen=True)
class Proportional(EvaluatedAlone, Law):
    """A life whose hazard is `share` times that of another, so that its survival is the other's to that power."""

    law: Law
    share: Fraction

    def __str__(self) -> str:
        return f"{show(self.share)} of ({self.law})"

    @property
    def support(self) -> tuple[Fraction | float, Fraction | float]:
        return self.law.support

    @property
    def corners(self) -> set[Fraction | float]:
        return self.law.corners

    def logs(self, t: Array, *columns: Any) -> Pair:
        works, fails = power(float(self.share), *self.law.logs_at(t))
        return works[None], fails[None]

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return self.law.log_hazard_at(t)[None] + np.log(float(self.share))

    def time_at(self, log_s: Array) -> Array:
        return self.law.time_at(log_s / float(self.share))


def with_hazard_times(law: Law, share: Fraction) -> Law:
    """The life whose hazard is so many times this one's. A constant rate stays one."""
    if rate := constant_rate(law):
        return Weibull(Fraction(1), 1 / (rate * share))
    if isinstance(law, Replaced):
        return Replaced(with_hazard_times(law.life, share), law.age)
    if isinstance(law, Thinned):
        return Thinned(with_hazard_times(law.life, share), law.share)
    if isinstance(law, Proportional):
        return Proportional(law.law, law.share * share)
    return Proportional(law, share)
