"""Exact values for a repaired unit. A sum of gamma times of one scale is a gamma time, so each cycle is one term."""

import itertools
from collections import defaultdict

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


def weibull_code_losses(spare, size, life, repair, end):
    """The expected losses of a code whose disks have a Weibull life and a far shorter Weibull repair.

    The Laplace transform of a disk's intensity is f / (1 − f g). It is expanded in powers of s^−shape, as by Smith and
    Leadbetter (1963), and in the moments of the repair. Before ten repairs' time, only the first failure counts.
    """
    with mp.workdps(25):
        (k, scale), (repair_shape, repair_scale), terms, moments = map(real, life), map(real, repair), 12, 8
        ratio, early = repair_scale / scale, 10 * repair_scale / scale  # time is in the life's scale
        f = {(j, 0): -((-1) ** j) * mp.gamma(j * k + 1) / mp.factorial(j) for j in range(1, terms)}
        g = {(0, m): (-ratio) ** m * mp.gamma(1 + m / repair_shape) / mp.factorial(m) for m in range(moments)}

        def times(a, b):
            found = defaultdict(int)
            for ((j, m), x), ((i, n), y) in itertools.product(a.items(), b.items()):
                if j + i < terms and m + n < moments:
                    found[j + i, m + n] += x * y
            return found

        intensity, cycle = f, times(f, g)
        for _ in range(terms):
            intensity = times(intensity, cycle)
            intensity.update({key: intensity[key] + x for key, x in f.items()})
        down = times(intensity, {(0, m - 1): -x for (_, m), x in g.items() if m})

        def at(series, t):
            return mp.fsum(x * t ** (j * k - m - 1) * mp.rgamma(j * k - m) for (j, m), x in series.items())

        def density(t):
            return k * t ** (k - 1) * mp.exp(-(t**k))

        def rate(q, w):
            return size * mp.binomial(size - 1, spare) * q**spare * (1 - q) ** (size - 1 - spare) * w

        def at_first(t):
            still_down = mp.fp.quad(lambda x: density(x) * mp.exp(-(((t - x) / ratio) ** repair_shape)), [0, t])
            return rate(still_down, density(t))

        rule = mp.calculus.quadrature.GaussLegendre(mp.mp).calc_nodes(3, 100)

        def integral(function, edges):
            panels = itertools.pairwise(edges)
            return sum(w * (b - a) / 2 * function(a + (b - a) * (1 + x) / 2) for a, b in panels for x, w in rule)

        edges = [early * (real(end) / scale / early) ** (mp.mpf(i) / 6) for i in range(7)]
        late = integral(lambda t: rate(at(down, t), at(intensity, t)), edges)
        return float(integral(at_first, [0, early / 3, early]) + late)
