"""What the evaluator needs of a leaf: the probability that it works, as a function of time.

There are two families. A lifetime distribution (`laws.lifetimes.Law`) gives the probability of no failure so far, which
only falls. An availability (`laws.availability`) gives the probability of being up, which rises again with each repair.
Both are written S, with F = 1 − S. The hazard is the rate of failing while working.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from netrel.numerics.logs import Array, Pair

_ALL_TIME = Fraction(0), math.inf  # made once, since a long parts list needs it for each row


class Curve(ABC):
    """Curves of one `family` are evaluated together: each parameter is a column, with a row for each curve."""

    has_interval_form = False  # whether `proofs.law_balls` can evaluate it in interval arithmetic

    @property
    def family(self) -> Hashable:
        return type(self)

    @property
    @abstractmethod
    def floats(self) -> Sequence[float]:
        """Its parameters, in the order in which `logs` takes them."""

    def columns(self, curves: Sequence["Curve"]) -> Array:
        """The parameters of some curves of this one's family, as the columns that `logs` takes."""
        return np.array([curve.floats for curve in curves]).T[:, :, None].copy()

    @property
    def support(self) -> tuple[Fraction | float, Fraction | float]:
        """The times between which the unit can fail."""
        return _ALL_TIME

    @property
    def corners(self) -> set[Fraction | float]:
        """The times at which it starts or stops ageing, where the curve is not smooth."""
        return set(self.support)

    @property
    def certain(self) -> bool | None:
        """True if the unit never fails, False if it never works, and otherwise None."""
        return False if self.support[1] == 0 else None

    @property
    def share_up(self) -> Fraction | None:
        """The steady-state availability, where that is known as an exact fraction."""
        return None

    @abstractmethod
    def logs(self, t: Array, *columns: Any) -> Pair:
        """log S and log F at times t ≥ 0."""

    @abstractmethod
    def log_hazard(self, t: Array, *columns: Any) -> Array: ...

    def with_hazard(self, t: Array, *columns: Any) -> tuple[Array, Array, Array]:
        return *self.logs(t, *columns), self.log_hazard(t, *columns)

    @abstractmethod
    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        """log S, log F and the log hazard in the long run; for a tested unit, at these times of its period."""

    def in_cycle(self, since: Array, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        """`steady_state`, a time `t` after instants at which some unit is tested.

        The two are kept apart because `since + t` would round a tiny `t` away.
        """
        return self.steady_state(since + t, *columns)

    def logs_at(self, t: Any) -> Pair:
        """log S and log F of this curve alone, at a flat list of times."""
        with np.errstate(all="ignore"):
            log_s, log_f = self.logs(np.asarray(t, float), *self.columns([self]))
        return log_s[0], log_f[0]

    def log_hazard_at(self, t: Any) -> Array:
        with np.errstate(all="ignore"):
            return self.log_hazard(np.asarray(t, float), *self.columns([self]))[0]


class EvaluatedAlone(Curve):
    """A curve that is not a few numbers, so it cannot share an array with others of its class."""

    @property
    def family(self) -> Hashable:
        return self

    @property
    def floats(self) -> Sequence[float]:
        return (0.0,)
