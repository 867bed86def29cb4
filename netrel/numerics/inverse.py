"""Inverting a survival function that is given as logarithms, over the whole range of floats."""

from collections.abc import Callable

import numpy as np

from netrel.lazy import lazy_property
from netrel.numerics.logs import Array, Pair
from netrel.numerics.roots import first_reached

_GRID = np.array([-744, -200, -40, -20, -8, -3, 0, 3, 6, 9, 12, 16, 22, 40, 200, 709.7])  # log t


def log_cumulative_hazard(log_s: Array, log_f: Array) -> Array:
    """The log of the cumulative hazard. It is close to linear in log t, and keeps the digits of both tails."""
    with np.errstate(all="ignore"):
        return np.where(log_f < -40, log_f, np.log(-log_s))


class Inverse:
    """Finds when a survival function reaches given levels. `logs` gives its log S and log F at an array of times."""

    def __init__(self, logs: Callable[[Array], Pair]) -> None:
        self.logs = logs

    def _level(self, log_t: Array) -> Array:
        return log_cumulative_hazard(*self.logs(np.exp(log_t)))

    @lazy_property
    def _on_grid(self) -> Array:
        return np.maximum.accumulate(self._level(_GRID))

    def times(self, levels: Array) -> Array:
        """The first time at which the log cumulative hazard reaches each level; 0 or infinity beyond the floats."""
        with np.errstate(all="ignore"):
            grid = self._on_grid
            above = np.searchsorted(grid, levels)
            result = np.where(above == 0, 0.0, np.inf)
            inside = np.flatnonzero((above > 0) & (above < len(grid)) & np.isfinite(levels))
            above, goal = above[inside], levels[inside]
            found = first_reached(
                lambda x, which: self._level(x) - goal[which],
                *(_GRID[above - 1], _GRID[above], grid[above - 1] - goal, grid[above] - goal),
            )
            result[inside] = np.exp(found)
        return result
