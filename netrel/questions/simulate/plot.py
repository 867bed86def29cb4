"""A simulation's lives, over the exact curve."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from netrel.designs import curves
from netrel.pictures.canvas import COLOURS, pen
from netrel.pictures.panels import dress, log_axis, x_label

if TYPE_CHECKING:
    from netrel.questions.simulate.estimates import Simulation


def over_exact(ax: Axes, found: "Simulation", density: bool = False) -> None:
    """The simulated distribution, or density, over the exact one."""
    name, design = found._name, found._design
    exact = bool(found.at and found.at[0].exact_reliability is not None) or found.exact_mean is not None
    if design.axis == "fixed":
        row = found.at[0]
        ax.plot(row.unreliability_interval, [0, 0], color=COLOURS[0])
        legend = [(ax.plot(row.unreliability, 0, "o", color=COLOURS[0])[0], "simulated, with its interval")]
        if exact:
            legend.append((ax.axvline(row.exact_unreliability or 0, **pen(1)), "exact"))
        ax.set_yticks([])
        return dress(ax, f"{name}: {found.runs:,} runs", "failure probability", legend=legend)
    lives = np.sort(found.sample)
    finite = lives[(lives > 0) & (lives < np.inf)]
    low, middle, high = np.quantile(finite, [0.002, 0.5, 0.995]) if finite.size else (0, 1, 1)
    if design.renewed and found.mean is None:  # later failures were not waited for
        low, middle, high = 0, *[max(row.t or 1 for row in found.at)] * 2
    wide = high > 60 * middle
    t = np.geomspace(low, high, 201) if wide else np.linspace(0, high, 201)
    failed = np.searchsorted(lives, t, "right") / len(lives)
    if density:
        handle: Any = ax.stairs(np.diff(failed[::5]) / np.diff(t[::5]), t[::5], fill=True, color=COLOURS[0], alpha=0.45)
    else:
        handle = ax.step(t, failed, where="post", color=COLOURS[0], linewidth=2.5, alpha=0.7)[0]
    legend = [(handle, f"{'first ' * (len(lives) < found.runs)}{len(lives):,} runs")]
    if exact:
        y = curves.all_curves(design, t).density if density else np.exp(curves.logs(design, t, False)[1])
        legend.append((ax.plot(t, np.where(np.isfinite(y), y, np.nan), linewidth=1.5, **pen(1))[0], "exact"))
    if wide:
        log_axis(ax, "x")
    ax.set_xlim(t[0], t[-1])
    what = "density" if density else "failure probability"
    dress(ax, f"{name}: {what}", x_label(design), what, legend)
