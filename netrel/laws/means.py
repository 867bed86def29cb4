"""The mean of one distribution, which is all that the long run needs of a life or of a time to repair."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from netrel.errors import LimitError
from netrel.laws.lifetimes import Gamma, Law, Lognormal, Weibull, constant_mean
from netrel.laws.maintenance import FixedTime
from netrel.laws.replacement import Replaced
from netrel.laws.thinning import Thinned
from netrel.numerics.logs import Array
from netrel.numerics.quadrature import log_integrals

_LOG_KNOTS = np.r_[-60, -20, -5:6, 20, 60, 200]  # the edges of the first panels, in log time from the median
_LAST_LOG_TIME = 700


def rational_mean(law: Law) -> Fraction | None:
    """The mean, where that is known as an exact fraction."""
    if isinstance(law, Thinned):
        return (mean := rational_mean(law.life)) and mean / law.share
    if isinstance(law, Gamma):
        return law.shape * law.scale
    return law.time if isinstance(law, FixedTime) else constant_mean(law)


def mean_of(law: Law) -> float:
    """Any mass below zero counts as zero. It raises `LimitError` if the mean is infinite."""
    if mean := rational_mean(law):
        return float(mean)
    if (log_mean := _log_mean(law)) > _LAST_LOG_TIME:
        raise LimitError(f"the mean of a repaired unit's life or repair ({law}) is infinite, or beyond the floats.")
    return math.exp(log_mean)


def _log_mean(law: Law) -> float:
    if isinstance(law, Thinned):
        return _log_mean(law.life) - math.log(law.share)
    if isinstance(law, Weibull):
        return math.log(law.scale) + math.lgamma(1 + 1 / law.shape)
    if isinstance(law, Lognormal):
        return float(min(law.mu + law.sigma**2 / 2, Fraction(10**6)))  # past any float, and still one itself
    if isinstance(law, Replaced):  # the mean time in one interval, times the mean number of intervals
        return _log_area(law.life, math.log(law.age))[0] - law.life.logs_at([float(law.age)])[1][0]
    log_area, last_height = _log_area(law, _LAST_LOG_TIME)
    return log_area if last_height < log_area - 30 else math.inf


def _log_area(law: Law, log_end: float) -> tuple[float, float]:
    """The integral of the survival function over the logarithm of time, and the integrand at its end; as logarithms."""
    knots = min(math.log(max(law.midlife(), 1e-300)), log_end) + _LOG_KNOTS
    corners = [math.log(corner) for corner in law.corners - {0, math.inf}]
    knots = np.unique(np.minimum(np.r_[knots, corners, log_end], log_end))

    def log_height(x: Array, _: Any = None) -> Array:
        return law.logs_at(np.exp(x.ravel()))[0].reshape(x.shape) + x

    found = log_integrals(log_height, knots[:-1], knots[1:], np.zeros(len(knots) - 1, int)).value[0]
    return float(found), float(log_height(knots[-1:])[0])
