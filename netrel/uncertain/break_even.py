"""The values of an input at which a verdict turns, with the other inputs at their points."""

from typing import NamedTuple

import numpy as np

from netrel.numerics.logs import Array
from netrel.numerics.roots import first_reached
from netrel.uncertain.models import Model
from netrel.uncertain.study import Shown

TIE = 1e-11  # in the log hazard
_LOOKS = 25  # along each variable
_MOST_CAREFUL = 20  # turns of one pair that are found by solving the designs themselves


class Turn(NamedTuple):
    at: Shown
    first_wins_below: bool


def lead(first: Array, second: Array) -> Array:
    """Of the first design, in the log hazard."""
    with np.errstate(invalid="ignore"):
        return np.where(first == second, 0, second - first)


def doubt(first: Model, second: Model) -> float:
    """A lead that may come from the polynomials alone."""
    return max(TIE, 3 * (first.response.error + second.response.error))


def turns(first: Model, second: Model) -> list[Turn]:
    """Those among the values that are drawn. Two that are less than 0.4 apart in normal score may be missed."""
    study, domain = first.setting.study, first.setting.domain

    def moved(rows: Array, z: Array) -> Array:
        values = np.repeat(study.point[:, None], len(z), axis=1)
        for row in np.unique(rows).tolist():
            values[row, rows == row] = study.beliefs[row].at_scores(z[rows == row])
        return values

    def leads(rows: Array, z: Array, is_careful: bool) -> Array:
        values = moved(rows, z)
        return lead(*(model.carefully(values) if is_careful else model(values) for model in (first, second)))

    brackets, varied = [], np.array(sorted({*first.rows, *second.rows}), int)
    for some in np.array_split(varied, 1 + len(varied) * len(study.point) // 2**15):
        z = np.linspace(domain.low[some], domain.high[some], _LOOKS, axis=1)
        for row, scores, seen in zip(some, z, leads(some.repeat(_LOOKS), z.ravel(), False).reshape(z.shape)):
            clear = np.flatnonzero(np.abs(seen) > TIE)
            pairs = ((i, j) for i, j in zip(clear, clear[1:]) if (seen[i] > 0) != (seen[j] > 0))  # noqa: RUF007
            brackets += [(row, scores[i], scores[j], min(abs(seen[i]), abs(seen[j]))) for i, j in pairs]
    if not brackets:
        return []
    rows, low, high, margins = (np.array(column) for column in zip(*brackets))
    is_careful = len(rows) <= _MOST_CAREFUL or bool((margins < doubt(first, second)).any())
    at_low, at_high = leads(rows, low, is_careful), leads(rows, high, is_careful)
    real = (np.sign(at_low) * np.sign(at_high) < 0) & (np.minimum(np.abs(at_low), np.abs(at_high)) > TIE)
    rows, low, high, sides = rows[real], low[real], high[real], np.sign(at_high[real])
    ends = sides * at_low[real], sides * at_high[real]
    z = first_reached(lambda x, at: sides[at] * leads(rows[at], x, is_careful), low, high, *ends, tolerance=1e-12)
    found = []
    for row, side, at, later in zip(rows.tolist(), sides, moved(rows, z).T, moved(rows, high).T):
        shown = study.shown(row, at)
        found.append(Turn(shown, bool((side < 0) == (study.shown(row, later).value >= shown.value))))
    return found
