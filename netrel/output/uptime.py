"""Probabilities in the field's words: nines, downtime a year, and safety integrity levels."""

import math

from netrel.laws.quantities import hours_in
from netrel.model.design import Design
from netrel.output.digits import number

_NINES = ("", "one nine", "two nines", "three nines", "four nines", "five nines", "six nines")
_SPANS = ("days", 86400, 3), ("h", 3600, 2), ("min", 60, 2)  # a unit, its seconds, and the fewest of it that are shown
_YEAR = 8760 * 3600


def count_of_nines(fails: float) -> int:
    return math.floor(1e-9 - math.log10(fails))


def nines(fails: float) -> str:
    """Nothing, if there are fewer than two.

    >>> nines(1e-4), nines(1.1e-4), nines(3e-12), nines(0.2)
    ('four nines', 'three nines', '11 nines', '')
    """
    if not fails or (count := count_of_nines(fails)) < 2:
        return ""
    return _NINES[count] if count < len(_NINES) else f"{count} nines"


def sil(pfd: float) -> int:
    """The band of IEC 61508-1 for low demand that a PFDavg falls in; 0 if it is too high for any."""
    return max(0, min(4, math.ceil(-math.log10(max(pfd, 1e-9)) - 1e-9) - 1))


def in_its_band(pfd: float) -> str:
    """With the digits that keep it in its band.

    >>> in_its_band(0.05512), in_its_band(0.0099996)
    ('0.0551', '0.0099996')
    """
    texts = (f"{pfd:#.{digits}g}" if 0 < pfd < 1 else number(pfd) for digits in range(3, 12))
    return next((text for text in texts if sil(float(text)) == sil(pfd)), repr(pfd))


def risk_reduction(pfd: float) -> float:
    return 1 / pfd if pfd else math.inf


def has_a_clock(design: Design) -> bool:
    """False if its times are in cycles, or the like, so that a year means nothing."""
    return hours_in(design.time_unit) is not None


def downtime(unavailability: float, digits: int = 2) -> str:
    """The time that is spent down in a year.

    >>> downtime(1e-4), downtime(0.3), downtime(1e-14)
    ('53 min', '110 days', 'under 1 ms')
    """
    if not (seconds := unavailability * _YEAR) >= 1e-3:
        return "under 1 ms" if seconds else "none"
    unit, size = next(((unit, size) for unit, size, least in _SPANS if seconds >= least * size), ("s", 1))
    return f"{number(seconds / size, digits)} {unit}"
