"""The figures that `netrel eval` gives for a design."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from netrel.analyses import moments
from netrel.analyses.curves import all_curves
from netrel.analyses.quantiles import quantiles
from netrel.errors import LimitError, warn
from netrel.evaluate.design import Design


@dataclass(frozen=True)
class Row:
    t: float | None
    reliability: float | None
    unreliability: float | None
    pdf: float | None = None
    hazard: float | None = None


@dataclass(frozen=True)
class Summary:
    """What is not defined is None."""

    units: dict[str, float]
    mean: float | None = None
    std: float | None = None
    median: float | None = None
    b10: float | None = None
    at: tuple[Row, ...] = ()


def unit_counts(design: Design) -> dict[str, float]:
    return {
        unit.name: float(n) if isinstance(n, float) or n.denominator > 1 else int(n) for unit, n in design.units.items()
    }


def if_possible(measure: Callable[[Design], float], design: Design) -> float | None:
    """A moment, or None with a warning that says why it was refused."""
    try:
        return measure(design)
    except LimitError as error:
        warn(str(error))
        return None


def summarise(design: Design, times: Sequence[float]) -> Summary:
    """Where no unit has a lifetime there is one row, whose `t` is None."""
    if design.axis == "fixed":
        s, f = (math.exp(values[0]) for values in design.survival.logs(np.zeros(1)))
        return Summary(unit_counts(design), at=(Row(None, s, f),))
    columns = (values.tolist() for values in all_curves(design, design.times(times)))
    rows = tuple(Row(t, s, f, pdf, None if math.isnan(h) else h) for t, s, f, pdf, h in zip(times, *columns))
    if design.axis == "q":
        return Summary(unit_counts(design), at=rows)
    median, b10 = quantiles(design, [0.5, 0.1]).tolist()
    mean, std = if_possible(moments.mean, design), if_possible(moments.std, design)
    return Summary(unit_counts(design), mean, std, median, b10, rows)
