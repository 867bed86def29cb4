"""Both tails of scipy's laws, over many families and shapes, against their textbook formulas in mpmath."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats
from support.accuracy import agree
from support.oracle import one
from support.references import LAWS

import netrel


def _beta(x, a, b):
    return mp.betainc(a, b, 0, x, regularized=True)


def _inverse_gaussian(x, mu):
    return mp.ncdf((x / mu - 1) / mp.sqrt(x)) + mp.exp(2 / mu) * mp.ncdf(-(x / mu + 1) / mp.sqrt(x))


# family: (F, some shapes)
FAMILIES = {
    "fisk": (lambda x, c: 1 / (1 + x**-c), [[0.05], [0.5], [3], [40]]),
    "burr": (lambda x, c, d: (1 + x**-c) ** -d, [[10.5, 4.3], [0.3, 0.2], [60, 0.02]]),
    "burr12": (lambda x, c, d: 1 - (1 + x**c) ** -d, [[10, 4], [100, 0.015], [0.2, 3], [400, 0.002]]),
    "mielke": (lambda x, k, s: x**k / (1 + x**s) ** (k / s), [[10.4, 4.6], [0.3, 0.5]]),
    "exponweib": (lambda x, a, c: (-mp.expm1(-(x**c))) ** a, [[0.01, 2], [2.9, 1.95], [30, 0.2]]),
    "lomax": (lambda x, c: 1 - (1 + x) ** -c, [[0.1], [1.9], [30]]),
    "pareto": (lambda x, b: 1 - x**-b, [[0.01], [2.6], [200]]),
    "genpareto": (lambda x, c: 1 - (1 + c * x) ** (-1 / c), [[0.1], [4], [-0.25], [-2]]),
    "truncpareto": (lambda x, b, c: (1 - x**-b) / (1 - c**-b), [[2, 1e14], [0.5, 5]]),
    "invweibull": (lambda x, c: mp.exp(-(x**-c)), [[0.2], [10.6]]),
    "invgamma": (lambda x, a: mp.gammainc(a, 1 / x, regularized=True), [[0.5], [4]]),
    "gengamma": (lambda x, a, c: mp.gammainc(a, 0, x**c, regularized=True), [[4.4, 3.1], [0.05, 0.5]]),
    "gompertz": (lambda x, c: -mp.expm1(-c * mp.expm1(x)), [[1e-4], [0.95]]),
    "exponpow": (lambda x, b: -mp.expm1(-mp.expm1(x**b)), [[0.3], [2.7]]),
    "halfcauchy": (lambda x: 2 * mp.atan(x) / mp.pi, [[]]),
    "foldcauchy": (lambda x, c: (mp.atan(x - c) + mp.atan(x + c)) / mp.pi, [[4.7]]),
    "foldnorm": (lambda x, c: mp.ncdf(x - c) - mp.ncdf(-x - c), [[2]]),
    "halflogistic": (lambda x: mp.tanh(x / 2), [[]]),
    "levy": (lambda x: mp.erfc(1 / mp.sqrt(2 * x)), [[]]),
    "rayleigh": (lambda x: -mp.expm1(-(x**2) / 2), [[]]),
    "fatiguelife": (lambda x, c: mp.ncdf((x - 1) / (c * mp.sqrt(x))), [[0.01], [29]]),
    "invgauss": (_inverse_gaussian, [[0.15], [1e4]]),
    "loglaplace": (lambda x, c: x**c / 2 if x < 1 else 1 - x**-c / 2, [[0.4], [3.3]]),
    "kappa3": (lambda x, a: x * (a + x**a) ** (-1 / a), [[1], [8]]),
    "betaprime": (lambda x, a, b: _beta(x / (1 + x), a, b), [[5, 6], [0.25, 0.5]]),
    "beta": (_beta, [[0.5, 0.7], [2.3, 0.6], [30, 8]]),
    "powerlaw": (lambda x, a: x**a, [[0.02], [1.7]]),
    "arcsine": (lambda x: 2 * mp.asin(mp.sqrt(x)) / mp.pi, [[]]),
    "bradford": (lambda x, c: mp.log1p(c * x) / mp.log1p(c), [[0.3]]),
    "triang": (lambda x, c: x**2 / c if x < c else 1 - (1 - x) ** 2 / (1 - c), [[0.125], [2**-20]]),
    "truncexpon": (lambda x, b: mp.expm1(-x) / mp.expm1(-b), [[4.75], [300]]),
    "gumbel_r": (lambda x: mp.exp(-mp.exp(-x)), [[]]),
    "logistic": (lambda x: 1 / (1 + mp.exp(-x)), [[]]),
    "hypsecant": (lambda x: 2 * mp.atan(mp.exp(x)) / mp.pi, [[]]),
    "cauchy": (lambda x: 0.5 + mp.atan(x) / mp.pi, [[]]),
}
# Past these a tail is far below 1e-300, and mpmath takes minutes to say so.
ENDS_BY = {"gompertz": 30, "exponpow": 7, "gengamma": 1e6, "exponweib": 1e14, "gumbel_r": 1e4, "invgauss": 1e14}
ENDS_BY["foldnorm"] = 1e4
STARTS_BY = {"invweibull": 1e-13, "invgamma": 1e-6, "invgauss": 1e-6}
TIMES = [1e-250, 1e-160, 1e-60, 1e-12, 1e-5, 0.011, 0.3, 0.9, 1.3, 2.9, 6.1, 27, 290, 1100, 1e5, 1e13, 1e60, 1e250]


@pytest.mark.parametrize(
    ("family", "shapes"), [(name, s) for name, (_, many) in FAMILIES.items() for s in many], ids=str
)
def test_both_tails_agree_with_mpmath(family, shapes):
    law = getattr(stats, family)(*shapes)
    low, high = law.support()
    near_ends = [end * (1 + side * gap) for end, side in ((low, 1), (high, -1)) for gap in (1e-3, 2e-5)]
    times = [t for t in TIMES + near_ends if max(low, 0) < t < high]
    times = [t for t in times if t < ENDS_BY.get(family, np.inf) and t > STARTS_BY.get(family, 0)]
    with mp.workdps(700):
        failed = [FAMILIES[family][0](mp.mpf(t), *map(mp.mpf, shapes)) for t in times]
        expected = np.array([[float(f), float(1 - f)] for f in failed])
    net = netrel.unit("x", law)
    assert np.c_[net.cdf(times), net.sf(times)] == pytest.approx(expected, rel=1e-10, abs=1e-295)


@pytest.mark.parametrize("t", [1e6, 1e30, 1e90])
def test_a_tail_that_scipy_loses_is_recovered_from_the_density(t):
    agree(one("x", x=LAWS["fisk"][0]), LAWS["fisk"][1], t)
