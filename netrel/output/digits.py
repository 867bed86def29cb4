"""Numbers as people read them. Nines stay visible, and so does a tiny probability of failure."""

import math
from decimal import Decimal


def number(value: float | None, digits: int = 6) -> str:
    """
    >>> number(1514.3479, 4), number(2.5e-7), number(3.2e12), number(None)
    ('1,514', '2.5e-07', '3.2e+12', '-')
    >>> number(109.5, 2), number(999.7, 3)
    ('110', '1,000')
    """
    if value is None or math.isnan(value):
        return "-"
    if math.isinf(value):
        return "infinite"
    if 1 <= abs(value) < 1e10:
        return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:,.{digits}g}"
    return f"{value:.{digits}g}"


def rounded(value: float, digits: int) -> float:
    """So that a large number shows only the digits that matter.

    >>> number(rounded(45_594_690, 3), 3)
    '45,600,000'
    """
    return float(f"{value:.{digits - 1}e}") if abs(value) < 1e300 else value


def significant(value: float, digits: int) -> str:
    """With no more than so many digits that matter, however large it is."""
    return number(rounded(value, digits), digits)


def decimals_of_percent(fails: float) -> int:
    """How many show two digits of what a percentage falls short by."""
    return max(2, -1 - math.floor(math.log10(fails) + 1e-9)) if fails else 2


def percent_to(decimals: int, works: float, fails: float) -> str:
    """Rounding never earns it another nine, nor takes it to 100%."""
    step = Decimal(10) ** -decimals
    short = Decimal(f"{fails:.12g}") * 100 if fails < 0.5 else 100 - Decimal(f"{works:.12g}") * 100
    if 0 < short < step:
        return f">{100 - step:f}%"
    if 0 < 100 * works < step:
        return f"<{step:f}%"
    shown = short.quantize(step)
    if shown < short and shown.normalize().as_tuple().digits == (1,) and shown < 100:
        shown += step
    return f"{100 - shown:f}%"


def percent(works: float, fails: float) -> str:
    """
    >>> percent(0.9994, 6e-4), percent(0.9998996, 1.004e-4), percent(0.7778, 0.2222)
    ('99.940%', '99.989%', '77.78%')
    >>> percent(1.0, 8e-24), percent(2e-9, 1)
    ('>99.9999999999999%', '2e-09')
    """
    if 0 < works < 1e-4:
        return number(works, 3)
    if not fails or works < 0.01:
        return f"{number(100 * works, 3)}%"
    return percent_to(min(decimals_of_percent(fails), 13), works, fails)


def reliability(works: float | None, fails: float | None, digits: int = 6) -> str:
    """
    >>> reliability(0.99999997, 3e-8), reliability(1.0, 8.05e-24), reliability(0.25, 0.75)
    ('0.99999997', '1 - 8.05e-24', '0.25')
    >>> reliability(0.99999, 1e-5), reliability(0.99998999, 1.001e-5)
    ('0.99999', '0.99998999')
    """
    if works is None or fails is None or not 0 < fails < 0.01:
        return number(works, digits)
    if fails < 1e-10:
        return f"1 - {fails:.3g}"
    value = 1 - Decimal(f"{fails:.12g}")
    for places in range(max(digits, 2 - math.floor(math.log10(fails))), 24):
        text = f"{value:.{places}f}".rstrip("0")
        if text.rstrip("9") != "0." or Decimal(text) <= value:  # rounding up must not earn another nine
            break
    return text


def apart(values: list[float], digits: int) -> int:
    """The least number of digits, from `digits` up, that tells these values from each other."""
    while digits < 16 and len({number(value, digits) for value in values}) < len(set(values)):
        digits += 1
    return digits


def chance(q: float, digits: int = 5) -> str:
    """A value of q strictly between 0 and 1, even where a float cannot tell it from them."""
    return "below 1e-300" if q == 0 else "above 1 - 1e-16" if q == 1 else reliability(q, 1 - q, digits)


def listing(words: list[str]) -> str:
    return " and ".join([", ".join(words[:-1]), words[-1]] if len(words) > 2 else words)


def first_few(words: list[str], most: int = 3) -> str:
    """
    >>> first_few(["a", "b"]), first_few(list("abcde"))
    ('a and b', 'a, b, c and 2 more')
    """
    return listing([*words[:most], f"{len(words) - most:,} more"] if len(words) > most else words)
