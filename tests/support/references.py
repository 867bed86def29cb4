"""Laws and counts from their textbook formulas, in mpmath. Callers set enough digits to afford subtraction."""

import mpmath as mp


def _fraction(top, bottom):
    return mp.mpf(top) / bottom


def _nb(z):
    return (1 - _fraction(3, 5) * z) ** _fraction(-5, 2) - 1


# name: (as in a spec, the survival function)
LAWS = {
    "exponential": ({"exponential": {"rate": 0.5}}, lambda t: mp.exp(-t / 2)),
    "weibull": ({"weibull": {"shape": 1.5, "scale": 2}}, lambda t: mp.exp(-((t / 2) ** 1.5))),
    "infant": ({"weibull": {"shape": 0.5, "scale": 3}}, lambda t: mp.exp(-mp.sqrt(t / 3))),
    "gamma": ({"gamma": {"shape": 2.5, "rate": 2}}, lambda t: mp.gammainc(2.5, 2 * t, regularized=True)),
    "lognormal": ({"lognormal": {"mu": 0.5, "sigma": 0.75}}, lambda t: mp.ncdf((0.5 - mp.log(t)) / 0.75)),
    "normal": ({"normal": {"mean": 2, "std": 1.25}}, lambda t: mp.ncdf((2 - t) / 1.25)),
    "uniform": ({"uniform": {"low": 0.25, "high": 4}}, lambda t: min(max((4 - t) / 3.75, mp.mpf(0)), mp.mpf(1))),
    "fixed": ({"reliability": "7/8"}, lambda t: mp.mpf(7) / 8),
    "fisk": ({"scipy": {"name": "fisk", "c": 3, "scale": 2}}, lambda t: 1 / (1 + (t / 2) ** 3)),
}
# name: (as in a spec, the generating function)
COUNTS = {
    "poisson": ({"poisson": {"mu": 4}}, lambda z: mp.expm1(4 * z) / mp.expm1(4)),
    "binomial": ({"binomial": {"n": 5, "p": "3/4"}}, lambda z: ((1 + 3 * z) ** 5 - 1) / 1023),
    "logarithmic": ({"logarithmic": {"p": 0.875}}, lambda z: mp.log(1 - 0.875 * z) / mp.log(0.125)),
    "geometric": ({"geometric": {"p": 0.25}}, lambda z: z / (4 - 3 * z)),
    "pascal": ({"pascal": {"k": 3, "p": "1/4"}}, lambda z: (z / (4 - 3 * z)) ** 3),
    "negative_binomial": ({"negative_binomial": {"n": 2.5, "p": 0.4}}, lambda z: _nb(z) / _nb(1)),
    "table": ({"table": {2: 0.25, 7: 0.75}}, lambda z: (z**2 + 3 * z**7) / 4),
    "power_series": (
        {"power_series": {"coefficients": {1: 1, 2: 3, 5: 1}, "theta": 0.5}},
        lambda z: (16 * z + 24 * z**2 + z**5) / 41,
    ),
}


def reference(block, s):
    """The reliability of nested repeats of one unit that works with probability s."""
    if isinstance(block, str):
        return s
    ((kind, body),) = block.items()
    s, count = reference(body["of"], s), body["count"]
    pgf = (lambda z: z**count) if isinstance(count, int) else next(g for spec, g in COUNTS.values() if spec == count)
    if kind == "series":
        return pgf(s)
    k = body.get("k", 1)
    return 1 - sum(c * s**j for j, c in enumerate(mp.taylor(pgf, 1 - s, k - 1, chop=False)))
