"""By how much one design beats another at a time."""

import math
from dataclasses import dataclass

import numpy as np

from netrel.designs import curves
from netrel.designs.bounds import failure_bounds, is_close
from netrel.designs.design import Design
from netrel.output.digits import number, reliability
from netrel.output.labels import at_words, time_words
from netrel.questions.compare.enclosed import leads_by_bounds
from netrel.questions.compare.stretches import SIDES


@dataclass(frozen=True)
class Margin:
    """`ratio` is the second design's failure probability over the first's. `better` is "first", "second" or None."""

    t: float | None
    better: str | None
    ratio: float
    _logs: tuple[tuple[float, float], ...]  # log S and log F of each design
    _range: tuple[float, float] | None = None  # of the ratio, if the designs are enclosed


def log_odds(design: Design, t: float | None) -> float:
    """Of failure. It ranks designs alike at twelve nines and at none."""
    if design.uptime.is_enclosed:
        return -math.log(1 / max(float(np.mean(failure_bounds(design, np.array([t or 0.0])))), 1e-300) - 1 + 1e-300)
    works, fails = curves.logs(design, design.times([t or 0.0]))
    return float(fails[0] - works[0])


def margins(first: Design, second: Design, times: list[float | None]) -> list[Margin]:
    t = np.array([time or 0.0 for time in times])
    ours, theirs = (np.array(curves.logs(design, design.times(t))).T.tolist() for design in (first, second))
    found = []
    for time, (s_a, f_a), (s_b, f_b) in zip(times, ours, theirs):
        lead = (s_a - f_a) - (s_b - f_b)
        better = ("first" if lead > 0 else "second") if abs(lead) > 1e-10 else None
        with np.errstate(all="ignore"):
            found.append(Margin(time, better, float(np.exp(f_b - f_a)), ((s_a, f_a), (s_b, f_b))))
    return found


def by_bounds(first: Design, second: Design, times: list[float | None]) -> list[Margin]:
    """`better` is proved, and `ratio` is NaN unless the bounds are within the tolerance."""
    t = [time or 0.0 for time in times]
    leads, found = leads_by_bounds(first, second, t), []
    ours, theirs = (np.array(failure_bounds(design, np.array(t))).T for design in (first, second))
    with np.errstate(all="ignore"):
        for time, lead, a, b in zip(times, leads, ours, theirs):
            logs = tuple((float(np.log1p(-own.mean())), float(np.log(own.mean()))) for own in (a, b))
            ratio = float(b.mean() / a.mean()) if is_close(*a) and is_close(*b) else math.nan
            found.append(Margin(time, SIDES.get(lead), ratio, logs, (float(b[0] / a[1]), float(b[1] / a[0]))))
    return found


def times_less(log_ratio: float) -> str:
    """
    >>> times_less(math.log(759.2)), times_less(math.log(1.25)), times_less(1000)
    ('759 times less', '20% less', '1e434 times less')
    """
    if log_ratio < math.log(1.5):
        return f"{number(-100 * math.expm1(-log_ratio), 2)}% less"
    return f"{number(math.exp(log_ratio), 3) if log_ratio < 700 else f'1e{log_ratio / math.log(10):.0f}'} times less"


def sentence(margin: Margin, designs: dict[str, Design]) -> str:
    design = next((design for design in designs.values() if design.axis != "fixed"), next(iter(designs.values())))
    when = at_words(margin.t, design)
    if margin.t is not None and design.timed:
        when = f" {'by' if '=' in when else 'within'} {time_words(margin.t, design)}"
    if margin._range and (
        margin.better is None or not abs(math.log(margin.ratio or 1)) > 100 * (margin._range[1] - margin._range[0])
    ):
        low, high = (
            f"{x:.{max(4, 2 - math.floor(math.log10(abs(x - 1) + 1e-10)))}g}" if math.isfinite(x) else "any number of"
            for x in margin._range
        )
        first, second = designs
        return f"By their bounds, {second} is from {low} to {high} times as likely to fail{when} as {first}."
    if margin.better is None:
        return f"They are as likely to fail{when}, to ten digits."
    step = 1 if margin.better == "first" else -1
    (winner, loser), ((s_best, f_best), (s_worst, f_worst)) = list(designs)[::step], margin._logs[::step]
    if f_best == -math.inf:
        return f"{winner} cannot fail{when}; {loser} does with probability {number(math.exp(f_worst), 3)}."
    if f_best > math.log(0.5):
        chances = (reliability(math.exp(s), math.exp(f), 3) for s, f in margin._logs[::step])
        if s_worst > -math.inf:
            return f"Both are likely to fail{when}; {loser} is {times_less(s_best - s_worst)} likely to survive."
        return f"{winner} survives{at_words(margin.t, design)} with probability {next(chances)}, and {loser} does not."
    verb = "be down" if design.repaired or (design.renewed and margin._range) else "fail"
    chances = (number(math.exp(f), 3) for f in (f_best, f_worst))
    return (
        f"{winner} is {times_less(f_worst - f_best)} likely to {verb}{when} than {loser}: {' against '.join(chances)}."
    )
