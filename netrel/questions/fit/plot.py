"""A probability plot: on its paper, the best law is a straight line."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from netrel.laws.inference.fitting import LifeSample
from netrel.laws.inference.likelihood import EXTREME, NORMAL
from netrel.numerics.logs import Array
from netrel.output.digits import number
from netrel.pictures.canvas import COLOURS, ink, pen
from netrel.pictures.panels import dress, log_axis
from netrel.questions.fit.wording import NAMES

if TYPE_CHECKING:
    from netrel.questions.fit.fitting import Fits

_MOST_POINTS, _BAND_POINTS = 400, 9
_TICKS = (
    1e-8,
    1e-7,
    1e-6,
    1e-5,
    1e-4,
    1e-3,
    0.01,
    0.1,
    0.5,
    0.9,
    0.99,
    0.9999,
    0.003,
    0.03,
    0.25,
    0.75,
    3e-4,
    0.05,
    0.02,
)


def positions(sample: LifeSample) -> tuple[Array, Array]:
    """Each time of failure, and the middle of the step that Kaplan and Meier's estimate takes there."""
    at_risk = np.cumsum((sample.failed + sample.suspended)[::-1])[::-1]
    has_failed = sample.failed > 0
    surviving = np.cumprod(1 - sample.failed[has_failed] / at_risk[has_failed])
    return sample.times[has_failed], 1 - (surviving + np.r_[1, surviving[:-1]]) / 2


def _mark_shares(ax: Axes, score: Callable[[float], float], low: float, high: float) -> None:
    """The roundest first, and then any that have room."""
    chosen: list[float] = []
    for share in (share for share in _TICKS if low <= score(share) <= high):
        chosen += [share] * all(abs(score(share) - score(other)) > (high - low) / 14 for other in chosen)
    ax.set_yticks(list(map(score, chosen)), [f"{number(100 * share)}%" for share in chosen])
    ax.set(ylim=(low, high), ylabel="share failed")


def probability_plot(ax: Axes, found: "Fits") -> None:
    name, best = next(iter(found.laws.items()))
    score = (NORMAL if name == "lognormal" else EXTREME).score
    times, shares = positions(found._data.sample)
    scores = np.array(list(map(score, shares.tolist())))
    shown = np.unique(
        np.searchsorted(scores, np.linspace(scores[0], scores[-1], _MOST_POINTS)).clip(max=len(times) - 1)
    )
    legend = [(ax.plot(times[shown], scores[shown], "o", color=ink(), markersize=3.5, zorder=3)[0], "failures")]
    odds = np.log(shares[[0, -1]] / (1 - shares[[0, -1]])) + np.array([-0.8, 0.8])
    odds[1] = max(odds[1], -1.8)  # up past the B10 life
    levels, few = ((1 / (1 + np.exp(-np.linspace(odds[0], odds[1], count)))).tolist() for count in (80, _BAND_POINTS))
    for i, (law, own) in enumerate(found.laws.items()):
        legend.append((ax.plot(list(map(own._fit.life, levels)), list(map(score, levels)), **pen(i))[0], NAMES[law]))
    log_axis(ax, "x")
    reach = times[0], times[-1], best._fit.life(levels[0]), best._fit.life(levels[-1])
    ends = np.clip([best._fit.life_interval(share, found.confidence) for share in few], 1e-300, 1e300)
    band = ax.fill_betweenx(list(map(score, few)), *ends.T, color=COLOURS[0], alpha=0.15, linewidth=0)
    margin = max(max(reach) / min(reach), 1.2) ** 0.12
    ax.set_xlim(min(reach) / margin, max(reach) * margin)
    legend.append((band, f"{number(100 * found.confidence)}% interval"))  # type: ignore[arg-type]
    paper = "Lognormal" if name == "lognormal" else "Weibull"
    dress(ax, f"{paper} probability plot", f"age ({found.unit})" if found.unit else "age", legend=legend)
    _mark_shares(ax, score, score(levels[0]), score(levels[-1]))
