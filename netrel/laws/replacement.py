"""The life of a unit that is made new from time to time while it works: by replacement at an age, or by its tests."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from netrel.errors import BadValue
from netrel.laws.curves import EvaluatedAlone
from netrel.laws.lifetimes import Fixed, Law, Unknown, constant_rate
from netrel.laws.maintenance import Maintenance, ProofTest
from netrel.laws.numbers import show
from netrel.numerics.logs import Array, Pair, complement, times


@dataclass(frozen=True)
class Renewed(EvaluatedAlone, Law):
    """It must outlast every interval between renewals so far: S(T)ⁿ S(t − nT), if each has the length T."""

    life: Law

    @property
    def schedule(self) -> ProofTest:
        raise NotImplementedError

    def logs(self, t: Array, *columns: Any) -> Pair:
        renewals, age = self.schedule.since(t)
        first, every = self.life.logs_at([float(self.schedule.first), float(self.schedule.every)])[0]
        works, fails = self.life.logs_at(age)
        total = works + times(np.minimum(renewals, 1), first) + times(np.clip(renewals - 1, 0, 1e300), every)
        return total[None], np.where(renewals > 0, complement(total), fails)[None]

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return self.life.log_hazard_at(self.schedule.since(t)[1])[None]

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        if self.life.logs_at([float(self.schedule.every)])[1][0] > -np.inf:
            return super().steady_state(t)
        works, fails = self.life.logs_at([float(self.schedule.first)])
        return works[0], fails[0], -np.inf


@dataclass(frozen=True)
class LifeUnderTests(Renewed):
    """The first failure of an ageing unit that each test makes new."""

    maintenance: Maintenance

    def __str__(self) -> str:
        return f"a unit that its tests renew ({self.life})"

    @property
    def schedule(self) -> ProofTest:
        (test,) = self.maintenance.tests
        return test


@dataclass(frozen=True)
class Replaced(Renewed):
    """The life of a unit under age replacement (Barlow and Proschan 1965). It may fail before that age, or reach it."""

    age: Fraction

    def __str__(self) -> str:
        return f"{self.life}; replaced at the age of {show(self.age)}"

    @property
    def schedule(self) -> ProofTest:
        return ProofTest(self.age, self.age)

    @property
    def support(self) -> tuple[Fraction | float, float]:
        return self.life.support[0], math.inf

    @property
    def corners(self) -> set[Fraction | float]:
        """Those before the first replacement. They come again after each."""
        return {*(corner for corner in self.life.corners if corner < self.age), self.age, math.inf}

    def time_at(self, log_s: Array) -> Array:
        with np.errstate(all="ignore"):
            (one_period,), _ = self.life.logs_at([float(self.age)])
            periods = np.maximum(np.ceil(log_s / one_period) - 1, 0) if one_period else np.full_like(log_s, np.inf)
            rest = np.clip(np.nan_to_num(log_s - periods * one_period), one_period, 0)
            return periods * float(self.age) + np.minimum(self.life.time_at(rest), float(self.age))


def replaced_at(life: Law, age: Fraction) -> Law:
    """The life under age replacement. Where that changes nothing, or prevents every failure, it is a simpler law."""
    if isinstance(life, Fixed | Unknown):
        raise BadValue("only a unit with a lifetime can be replaced at an age. Give it one.", "replaced")
    if age <= 0:
        raise BadValue(f"the age of replacement is {show(age)}, and must be above zero.", "replaced")
    (works,), (fails,) = life.logs_at([float(age)])
    if constant_rate(life) or works == -np.inf:
        return life
    return Fixed(Fraction(1)) if fails == -np.inf else Replaced(life, age)
