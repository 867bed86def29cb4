"""By how much one design beats another at a time, in words."""

import math

from netrel.model.design import Design
from netrel.output.digits import number, reliability
from netrel.output.labels import at_words, time_words, timed_one
from netrel.output.terms import terms_of
from netrel.verdicts.findings import Finding, Margin


def times_less(log_ratio: float) -> str:
    """
    >>> times_less(math.log(759.2)), times_less(math.log(1.25)), times_less(1000)
    ('759 times less', '20% less', '1e434 times less')
    """
    if log_ratio < 1e-14:  # a proof can see what floats cannot
        return "very slightly less"
    if log_ratio < math.log(1.5):
        return f"{number(-100 * math.expm1(-log_ratio), 2)}% less"
    if log_ratio < 700:
        return f"{number(math.exp(log_ratio), 3)} times less"
    digits = log_ratio / math.log(10)
    return f"1e{digits:.0f} times less" if digits < 1e6 else "more than 1e999999 times less"


def sentence(margin: Margin, designs: dict[str, Design], finding: Finding | None = None) -> str:
    """Beside a `finding` for all times, it says that the order at its time is proved, unless that has said so."""
    design = timed_one(designs.values())
    when = at_words(margin.t, design)
    if margin.t is not None and design.timed:
        is_a_duration = design.time_unit or getattr(margin.t, "typed", "")  # "within 5 years", but "by t = 5"
        when = f" {'within' if is_a_duration else 'by'} {time_words(margin.t, design)}"
    if margin._range and not _ratio_is_sharp(margin, margin._range):
        (low, high), (first, second) = map(_end_of_range, margin._range), designs
        return f"By their bounds, {second} is from {low} to {high} times as likely to fail{when} as {first}."
    if margin.better is None and margin.proved:
        return f"They are as likely to fail{when} (proved)."
    if margin.better is None:
        return f"They are as likely to fail{when}, to ten digits."
    is_news = finding and margin.proved and not finding.proved and not (margin.t or 0) <= (finding.proved_until or -1)
    return _lead(margin, list(designs), design, when) + (" That order is proved." if is_news else "")


def _ratio_is_sharp(margin: Margin, bounds: tuple[float, float]) -> bool:
    """Whether the range of the ratio is narrow beside its distance from 1."""
    return margin.better is not None and abs(math.log(margin.ratio or 1)) > 100 * (bounds[1] - bounds[0])


def _end_of_range(ratio: float) -> str:
    """With the digits that tell it from 1."""
    if not math.isfinite(ratio):
        return "any number of"
    return f"{ratio:.{max(4, 2 - math.floor(math.log10(abs(ratio - 1) + 1e-10)))}g}"


def _lead(margin: Margin, names: list[str], design: Design, when: str) -> str:
    """In terms of failure; or of survival, once failure is the likelier."""
    step = 1 if margin.better == "first" else -1
    (winner, loser), ((s_best, f_best), (s_worst, f_worst)) = names[::step], margin._logs[::step]
    if f_best == -math.inf:
        return f"{winner} cannot fail{when}; {loser} does with probability {number(math.exp(f_worst), 3)}."
    if f_best <= math.log(0.5):
        terms = terms_of(design)
        verb = terms.leading_to_fail if margin._range else terms.to_fail  # bounds are on the leading measure
        chances = f"{number(math.exp(f_best), 3)} against {number(math.exp(f_worst), 3)}"
        return f"{winner} is {times_less(f_worst - f_best)} likely to {verb}{when} than {loser}: {chances}."
    if s_worst > -math.inf:
        return f"Both are likely to fail{when}; {loser} is {times_less(s_best - s_worst)} likely to survive."
    chance = reliability(math.exp(s_best), math.exp(f_best), 3)
    return f"{winner} survives{at_words(margin.t, design)} with probability {chance}, and {loser} does not."
