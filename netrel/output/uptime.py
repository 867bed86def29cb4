"""Availability in the field's words: nines, downtime a year, and safety integrity levels."""

import math

from netrel.designs.availability import LongRun
from netrel.designs.design import Design
from netrel.laws.repair import Tested
from netrel.output.digits import number, reliability
from netrel.output.labels import duration

_NINES = ("no nines", "one nine", "two nines", "three nines", "four nines", "five nines", "six nines")


def nines(chance: float) -> str:
    """
    >>> nines(1e-4), nines(1.1e-4), nines(3e-12)
    ('four nines', 'three nines', '11 nines')
    """
    if not chance:
        return "never down"
    count = math.floor(1e-9 - math.log10(chance))
    return _NINES[count] if count < len(_NINES) else f"{count} nines"


def is_tested(design: Design) -> bool:
    return any(isinstance(unit.law, Tested) for unit in design.units)


def sil_band(pfd: float) -> str:
    """The band of IEC 61508-1 for low demand that an average probability of failure on demand falls in."""
    level = min(4, math.ceil(-math.log10(max(pfd, 1e-9)) - 1e-9) - 1)
    return f"the band of SIL {level}" if level > 0 else "no SIL band"


def downtime(found: LongRun) -> str:
    if found.downtime_per_year is None:
        return ""
    seconds = found.unavailability * 8760 * 3600
    size, unit = next((pair for pair in ((86400 * 3, "d"), (7200, "h"), (120, "min")) if seconds >= pair[0]), (1, "s"))
    return f"{number(seconds / {'d': 86400, 'h': 3600, 'min': 60, 's': size}[unit], 3)} {unit} a year"


def long_run_lines(found: LongRun, design: Design) -> list[str]:
    down, lines = found.unavailability, []
    if is_tested(design):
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
