"""Availability in the field's words: nines, downtime a year, and safety integrity levels."""

import math

from netrel.model.design import Design
from netrel.output.digits import number, reliability
from netrel.output.labels import duration
from netrel.solve.long_run import LongRun

_NINES = ("no nines", "one nine", "two nines", "three nines", "four nines", "five nines", "six nines")
_SPANS = ("d", 86400, 3), ("h", 3600, 2), ("min", 60, 2)  # a unit, its seconds, and the fewest of it that are shown


def nines(chance: float) -> str:
    """
    >>> nines(1e-4), nines(1.1e-4), nines(3e-12)
    ('four nines', 'three nines', '11 nines')
    """
    if not chance:
        return "never down"
    count = math.floor(1e-9 - math.log10(chance))
    return _NINES[count] if count < len(_NINES) else f"{count} nines"


def sil_band(pfd: float) -> str:
    """The band of IEC 61508-1 for low demand that an average probability of failure on demand falls in."""
    level = min(4, math.ceil(-math.log10(max(pfd, 1e-9)) - 1e-9) - 1)
    return f"the band of SIL {level}" if level > 0 else "no SIL band"


def downtime(found: LongRun) -> str:
    if found.downtime_per_year is None:
        return ""
    seconds = found.unavailability * 8760 * 3600
    unit, size = next(((unit, size) for unit, size, least in _SPANS if seconds >= least * size), ("s", 1))
    return f"{number(seconds / size, 3)} {unit} a year"


def long_run_lines(found: LongRun, design: Design) -> list[str]:
    down, lines = found.unavailability, []
    if design.tests:
        lines.append(
            f"Its PFDavg, the unavailability averaged over the tests, is {number(down, 4)}: in {sil_band(down)}."
        )
    else:
        lost = f": it is down {downtime(found)}" if down and found.downtime_per_year is not None else ""
        lines.append(
            f"In the long run its availability is {reliability(found._availability, down)} ({nines(down)}){lost}."
        )
    if found.frequency:
        up, out = (duration(t, design, 4) for t in (found.mean_up, found.mean_down))
        lines.append(f"On average it is up for {up}, and then down for {out}.")
    return lines
