"""A law's survival function, distribution function and density, each as a factor of a convolution."""

import math
from collections.abc import Callable

import numpy as np

from netrel.errors import USE_SIMULATION, LimitError
from netrel.laws.lifetimes import Law
from netrel.laws.replacement import Replaced
from netrel.numerics.convolution import Piecewise
from netrel.numerics.logs import Array

SURVIVAL, FAILURE, DENSITY = range(3)
_MOST_REPLACEMENTS = 25
_LANDMARKS = np.array([-1e-9, -0.1, -0.7, -2.3, -21])  # log S at the times that show where a narrow law lies


def corners_of(law: Law, until: float = 0.0) -> list[float]:
    """The finite times at which a law is not smooth, from 0 up. Those that come again are given up to `until`."""
    found = {0.0, *(float(corner) for corner in law.corners if 0 < corner < math.inf)}
    if isinstance(law, Replaced):
        if until > _MOST_REPLACEMENTS * law.age:
            raise LimitError(f"a unit is replaced over {_MOST_REPLACEMENTS} times between two tests", USE_SIMULATION)
        found |= {corner + n * float(law.age) for corner in found for n in range(math.ceil(until / law.age))}
    return sorted(found)


def as_factor(law: Law, which: int, until: float = 0.0, start: float = 0.0) -> Piecewise:
    """One of the three functions, of the time since `start`."""
    functions: list[Callable[[Array], Array]] = [
        lambda t: law.logs_at(t)[0],
        lambda t: law.logs_at(t)[1],
        law.log_density_at,
    ]

    def log(t: Array) -> Array:
        values = functions[which](start + np.maximum(t, 1e-307).ravel()).reshape(t.shape)
        return np.where(values < np.inf, values, -np.inf)  # rounding has put the time on a pole, which has no mass

    marks = law.time_at(_LANDMARKS)
    is_narrow = marks[3] < 3 * marks[1]  # then a quadrature could step over it
    corners = [*corners_of(law, until), *(marks[::2].tolist() if is_narrow else ())]
    return Piecewise(log, sorted({0.0, *(corner - start for corner in corners if start < corner < math.inf)}))
