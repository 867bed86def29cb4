"""By how much one design beats another at a time."""

import math
from dataclasses import dataclass

import numpy as np

from netrel.designs import curves
from netrel.designs.design import Design
from netrel.output.digits import number, reliability
from netrel.output.labels import at_words, time_words


@dataclass(frozen=True)
class Margin:
    """`ratio` is the second design's failure probability over the first's. `better` is "first", "second" or None."""

    t: float | None
    better: str | None
    ratio: float
    _logs: tuple[tuple[float, float], ...]  # log S and log F of each design


def log_odds(design: Design, t: float | None) -> float:
    """Of failure. It ranks designs alike at twelve nines and at none."""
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
    verb = "be down" if design.repaired else "fail"
    chances = (number(math.exp(f), 3) for f in (f_best, f_worst))
    return (
        f"{winner} is {times_less(f_worst - f_best)} likely to {verb}{when} than {loser}: {' against '.join(chances)}."
    )
