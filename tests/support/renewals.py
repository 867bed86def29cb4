"""Exact values for a repaired unit. A sum of gamma times of one scale is a gamma time, so each cycle is one term."""

import itertools

import mpmath as mp


def real(x):
    return mp.mpf(str(x))


def _cdf(shape, x):
    if x <= 0:
        return 0
    return mp.exp(shape * mp.log(x) - x - mp.loggamma(shape + 1)) * mp.hyp1f1(1, shape + 1, x, maxterms=10**6)


def with_gamma_life(shape, scale, t, fixed=0, repair_shape=0):
    """The unavailability at t and the expected failures. A repair is `fixed` plus a gamma time of that scale."""
    with mp.workdps(50):
        shape, scale, t, fixed, repair_shape = map(real, (shape, scale, t, fixed, repair_shape))
        down = failures = 0
        for n in itertools.count():
            stages, x = shape + n * (shape + repair_shape), (t - n * fixed) / scale
            failed = _cdf(stages, x)
            down, failures = down + failed - _cdf(stages + repair_shape, x - fixed / scale), failures + failed
            if failed <= 1e-25 * down and stages > x:
                return float(down), float(failures)
