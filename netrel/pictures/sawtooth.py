"""What a plot of the probability of failure on demand has beside its curves: their averages, and the SIL bands."""

import math
from contextlib import suppress

from matplotlib.axes import Axes

from netrel.errors import LimitError
from netrel.model.design import Design
from netrel.pictures.canvas import ink
from netrel.pictures.panels import log_axis
from netrel.solve.dispatch import solved
from netrel.solve.long_run import long_run
from netrel.solve.measures import Measure
from netrel.solve.time_averages import mean_over_mission

_HIGHEST_SIL = 4


def average_of(design: Design) -> float | None:
    """Its PFDavg: over the mission, or else in the long run."""
    with suppress(LimitError):
        return (
            mean_over_mission(design) if design.mission else long_run(solved(design, Measure.LONG_RUN)).unavailability
        )
    return None


def shade_sil_bands(ax: Axes, lowest: float, highest: float, peak: float = 0.0) -> None:
    """Make the vertical axis show the whole decades that hold two values, and any peak. Each SIL's band is named."""
    log_axis(ax, "y")
    bottom, top = math.floor(math.log10(lowest) - 0.02), min(0.0, math.ceil(math.log10(highest) + 0.02))
    top = min(0.0, max(top, math.log10(1.5 * peak))) if peak else top
    ax.set_ylim(10.0**bottom, 10.0**top)
    for level in range(1, _HIGHEST_SIL + 1):
        low, high = max(bottom, -level - 1 if level < _HIGHEST_SIL else bottom), min(top, -level)
        if low < high:
            ax.axhspan(10.0**low, 10.0**high, color=ink(), alpha=0.08 if level % 2 else 0.02, linewidth=0)
            ax.text(1.01, 10 ** ((low + high) / 2), f"SIL {level}", transform=ax.get_yaxis_transform(), va="center")
