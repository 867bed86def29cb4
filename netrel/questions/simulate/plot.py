"""A simulation's lives, over the exact curve."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from netrel.numerics.logs import Array
from netrel.output.time_units import reader_unit
from netrel.pictures.canvas import COLOURS, pen
from netrel.pictures.panels import dress, log_axis, x_label
from netrel.solve.dispatch import solved
from netrel.solve.measures import Measure

if TYPE_CHECKING:
    from netrel.questions.simulate.estimates import Simulation


def _one_probability(ax: Axes, found: "Simulation") -> None:
    row = found.at[0]
    ax.plot(row.unreliability_interval, [0, 0], color=COLOURS[0])
    legend = [(ax.plot(row.unreliability, 0, "o", color=COLOURS[0])[0], "simulated, with its interval")]
    if row.exact_unreliability is not None:
        legend.append((ax.axvline(row.exact_unreliability, **pen(1)), "exact"))
    ax.set_yticks([])
    dress(ax, f"{found._name}: {found.runs:,} runs", "failure probability", legend=legend)


def _times(found: "Simulation") -> tuple[Array, bool]:
    """The times to plot, and whether they want a log axis."""
    finite = found.sample[(found.sample > 0) & (found.sample < np.inf)]
    low, middle, high = np.quantile(finite, [0.002, 0.5, 0.995]) if finite.size else (0, 1, 1)
    if found.mean is None and found._design.axis == "time":  # later failures were not waited for
        return np.linspace(0, max(row.t or 1 for row in found.at), 201), False
    return (np.geomspace(low, high, 201), True) if high > 60 * middle else (np.linspace(0, high, 201), False)


def over_exact(ax: Axes, found: "Simulation", density: bool = False) -> None:
    """The simulated distribution, or density, over the exact one."""
    if found._design.axis == "fixed":
        return _one_probability(ax, found)
    (t, is_log), lives = _times(found), np.sort(found.sample)
    failed = np.searchsorted(lives, t, "right") / len(lives)
    if density:
        handle: Any = ax.stairs(np.diff(failed[::5]) / np.diff(t[::5]), t[::5], fill=True, color=COLOURS[0], alpha=0.45)
    else:
        handle = ax.step(t, failed, where="post", color=COLOURS[0], linewidth=2.5, alpha=0.7)[0]
    legend = [(handle, f"first {len(lives):,} runs" if len(lives) < found.runs else f"{len(lives):,} runs")]
    if found.exact_mean is not None or any(row.exact_reliability is not None for row in found.at):
        life = solved(found._design, Measure.RELIABILITY)
        y = life.curves(t).density if density else np.exp(life.logs(t, deep=False)[1])
        legend.append((ax.plot(t, np.where(np.isfinite(y), y, np.nan), linewidth=1.5, **pen(1))[0], "exact"))
    if is_log:
        log_axis(ax, "x")
    ax.set_xlim(t[0], t[-1])
    what = "density" if density else "failure probability"
    unit = reader_unit([found._design], [row.t for row in found.at])
    y_label, y_size = (unit.rate_label(what), 1 / unit.size) if density else (what, 1.0)
    dress(ax, f"{found._name}: {what}", x_label(found._design, unit), y_label, legend, (unit.size, y_size))
