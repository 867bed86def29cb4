"""Random sizes, for the `count` of a block. A block has at least one copy, unless `zero` is set or a table lists 0.

Numbers may be given as in a spec ("3/4", "2e-5"). Where a distribution has a `theta`, its power
series parameter, that may be given in place of `mu` or `p`.
"""

from collections.abc import Mapping
from fractions import Fraction

from netrel.errors import BadValue
from netrel.laws import sizes
from netrel.laws.numbers import Number, non_negative, positive, probability, show, whole

__all__ = ["binomial", "geometric", "logarithmic", "negative_binomial", "pascal", "poisson", "power_series", "table"]


def _one_of(name: str, value: Number | None, theta: Number | None) -> None:
    if value is None and theta is None:
        raise BadValue(f"{name} is missing. Give {name}, or theta.")
    if value is not None and theta is not None:
        raise BadValue(f"{name} and theta give one parameter two ways. Keep one of them.", "theta")


def _success(p: Number | None, theta: Number | None, sure: bool) -> Fraction:
    _one_of("p", p, theta)
    if theta is None:
        return probability(p, "p", zero=False, one=sure)
    return 1 - probability(theta, "theta", zero=sure, one=False)


def poisson(mu: Number | None = None, *, theta: Number | None = None, zero: bool = False) -> sizes.Count:
    """A Poisson number of copies.

    Parameters
    ----------
    mu : number
        The mean, before the zero is cut off.
    theta : number, optional
        The power series parameter, in place of the last.
    zero : bool, default False
        Keep size 0. No copies in parallel have failed; none in series work.

    Returns
    -------
    random size
        For the `count` of a block.

    Examples
    --------
    >>> print(poisson(2.5))
    zero-truncated Poisson(2.5)
    """
    _one_of("mu", mu, theta)
    law = sizes.Poisson(positive(mu, "mu") if theta is None else positive(theta, "theta"))
    return sizes.OrNone(law) if zero else law


def binomial(n: Number, p: Number | None = None, *, theta: Number | None = None, zero: bool = False) -> sizes.Count:
    """A binomial number of copies; theta is p / (1 − p).

    Parameters
    ----------
    n : whole number
        The most copies.
    p : number
        The probability that each is there.
    theta : number, optional
        The power series parameter, in place of the last.
    zero : bool, default False
        Keep size 0. No copies in parallel have failed; none in series work.

    Returns
    -------
    random size
        For the `count` of a block.

    Examples
    --------
    >>> print(binomial(5, "3/4", zero=True))
    Binomial(5, 0.75)
    """
    _one_of("p", p, theta)
    most = whole(n, "n")
    chance = probability(p, "p", zero=False) if theta is None else 1 - 1 / (1 + positive(theta, "theta"))
    law = sizes.certain(most) if chance == 1 or most == 1 else sizes.Binomial(most, chance)
    return sizes.OrNone(law, 1 - chance if most == 1 else None) if zero and chance < 1 else law


def logarithmic(p: Number | None = None, *, theta: Number | None = None) -> sizes.Count:
    """Size k with probability in proportion to pᵏ / k; theta is p.

    Parameters
    ----------
    p : number
        Between 0 and 1.
    theta : number, optional
        The power series parameter, in place of the last.

    Returns
    -------
    random size
        For the `count` of a block.

    Examples
    --------
    >>> print(logarithmic(0.6))
    Logarithmic(0.6)
    """
    _one_of("p", p, theta)
    value, name = (p, "p") if theta is None else (theta, "theta")
    return sizes.Logarithmic(Fraction(0), 1 - probability(value, name, zero=False, one=False))


def geometric(p: Number | None = None, *, theta: Number | None = None) -> sizes.Count:
    """The number of trials up to the first success; theta is 1 − p.

    Parameters
    ----------
    p : number
        The probability of success.
    theta : number, optional
        The power series parameter, in place of the last.

    Returns
    -------
    random size
        For the `count` of a block.

    Examples
    --------
    >>> print(geometric(theta=0.7))
    Geometric(0.3)
    """
    return pascal(1, p, theta=theta)


def pascal(k: Number, p: Number | None = None, *, theta: Number | None = None) -> sizes.Count:
    """The number of trials up to the k-th success; theta is 1 − p.

    Parameters
    ----------
    k : whole number
        The successes, and so the fewest copies.
    p : number
        The probability of success.
    theta : number, optional
        The power series parameter, in place of the last.

    Returns
    -------
    random size
        For the `count` of a block.

    Examples
    --------
    >>> print(pascal(3, 0.25))
    Pascal(3, 0.25)
    """
    least, chance = whole(k, "k"), _success(p, theta, sure=True)
    if chance == 1:
        return sizes.certain(least)
    return sizes.NegativeBinomial(Fraction(1), chance) if least == 1 else sizes.Pascal(least, chance)


def negative_binomial(
    n: Number, p: Number | None = None, *, theta: Number | None = None, zero: bool = False
) -> sizes.Count:
    """The number of failures before the n-th success; theta is 1 − p.

    Parameters
    ----------
    n : number
        Above zero, and perhaps not whole.
    p : number
        The probability of success.
    theta : number, optional
        The power series parameter, in place of the last.
    zero : bool, default False
        Keep size 0. No copies in parallel have failed; none in series work.

    Returns
    -------
    random size
        For the `count` of a block.

    Examples
    --------
    >>> print(negative_binomial(2.5, 0.4, zero=True))
    NegativeBinomial(2.5, 0.4)
    """
    law = sizes.NegativeBinomial(positive(n, "n"), _success(p, theta, sure=False))
    return sizes.OrNone(law) if zero else law


def _by_size(values: Mapping[int, Number], what: str) -> dict[int, Fraction]:
    if not isinstance(values, Mapping):
        raise BadValue(f"{what} must map sizes to numbers, like {{2: 0.25, 3: 0.75}}.", what)
    result = {
        whole(size, "a size", least=0): non_negative(value, f"the entry for {size}") for size, value in values.items()
    }
    if len(result) < len(values):
        raise BadValue(f"a size stands twice in the {what}. Keep one entry for each.", what)
    return {size: value for size, value in sorted(result.items()) if value}


def _finite(chances: dict[int, Fraction]) -> sizes.Count:
    if (empty := chances.pop(0, Fraction(0))) == 1:
        raise BadValue("the only size is 0. Add another, or use `absent` or `perfect` for the block.")
    law = sizes.Table(tuple((size, chance / (1 - empty)) for size, chance in chances.items()))
    return sizes.OrNone(law, empty) if empty else law


def power_series(coefficients: Mapping[int, Number], theta: Number) -> sizes.Count:
    """Size k with probability in proportion to coefficients[k] × thetaᵏ.

    Parameters
    ----------
    coefficients : mapping
        For each size that can occur.
    theta : number
        Above zero.

    Returns
    -------
    random size
        For the `count` of a block.

    Examples
    --------
    >>> print(power_series({1: 1, 2: 3}, 0.5))
    (1 or 2)
    """
    base, given = positive(theta, "theta"), _by_size(coefficients, "coefficients")
    if not given:
        raise BadValue("give at least one coefficient above zero.", "coefficients")
    if (max(given) - min(given)) * (base.numerator * base.denominator - 1).bit_length() > 50_000:
        raise BadValue("the sizes are too far apart for exact powers of theta. Use a `table`.", "coefficients")
    least = min(given)
    weights = {size: value * base ** (size - least) for size, value in given.items()}
    total = sum(weights.values())
    return _finite({size: weight / total for size, weight in weights.items()})


def table(chances: Mapping[int, Number]) -> sizes.Count:
    """Each size with its own probability.

    Parameters
    ----------
    chances : mapping
        For each size. They must sum to exactly 1.

    Returns
    -------
    random size
        For the `count` of a block.

    Examples
    --------
    >>> print(table({2: "1/3", 3: "2/3"}))
    (2 or 3)
    """
    given = _by_size(chances, "table")
    if (total := sum(given.values(), Fraction(0))) != 1:
        raise BadValue(
            f"the table sums to {show(total)}, which is {show(abs(1 - total))} away from 1. "
            "Correct it; fractions such as '1/3' are exact.",
            "table",
        )
    return _finite(given)
