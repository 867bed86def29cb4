"""The values of an input at which a verdict turns, with the other inputs at their points."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netrel.numerics.logs import Array
from netrel.numerics.roots import first_reached
from netrel.uncertain.domain import LIKELY_SCORE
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


class _Lines:
    """The lead along single variables. Each method takes the row of one variable for each case."""

    def __init__(self, first: Model, second: Model) -> None:
        self.models, self.study, self.domain = (first, second), first.setting.study, first.setting.domain

    def values(self, rows: Array, x: Array) -> Array:
        found = np.repeat(self.study.point[:, None], len(x), axis=1)
        found[rows, np.arange(len(x))] = x
        return found

    def leads(self, rows: Array, x: Array, is_careful: bool) -> Array:
        values = self.values(rows, x)
        return lead(*(model.carefully(values) if is_careful else model(values) for model in self.models))

    def brackets(self) -> Iterator[tuple[int, float, float, float]]:
        """A variable, two values between which the lead changes sign, and the lesser size that it has at those."""
        varied = np.array(sorted({row for model in self.models for row in model.rows}), int)
        for rows in np.array_split(varied, 1 + len(varied) * len(self.study.point) // 2**15):
            ends = (np.clip(own[rows], -LIKELY_SCORE, LIKELY_SCORE) for own in (self.domain.low, self.domain.high))
            scores = np.linspace(next(ends), next(ends), _LOOKS, axis=1)
            x = np.array([self.study.beliefs[row].at_scores(z) for row, z in zip(rows, scores)]).reshape(scores.shape)
            for row, own, seen in zip(rows, x, self.leads(rows.repeat(_LOOKS), x.ravel(), False).reshape(x.shape)):
                for i, j in itertools.pairwise(np.flatnonzero(np.abs(seen) > TIE)):
                    if (seen[i] > 0) != (seen[j] > 0):
                        yield row, own[i], own[j], min(abs(seen[i]), abs(seen[j]))


def turns(first: Model, second: Model) -> list[Turn]:
    """Those in all but the outer millionths of each input. Two within 0.4 in normal score may be missed."""
    lines = _Lines(first, second)
    if not (brackets := list(lines.brackets())):
        return []
    rows, low, high, margins = (np.array(column) for column in zip(*brackets))
    is_careful = len(rows) <= _MOST_CAREFUL or bool((margins < doubt(first, second)).any())
    at_low, at_high = lines.leads(rows, low, is_careful), lines.leads(rows, high, is_careful)
    real = (np.sign(at_low) * np.sign(at_high) < 0) & (np.minimum(np.abs(at_low), np.abs(at_high)) > TIE)
    rows, low, widths, sides = rows[real], low[real], (high - low)[real], np.sign(at_high[real])

    def rising(share: Array, at: Array) -> Array:
        return sides[at] * lines.leads(rows[at], low[at] + share * widths[at], is_careful)

    shares = first_reached(rising, 0 * low, 1 + 0 * low, sides * at_low[real], sides * at_high[real], 1e-12)
    found, at_turns, later = [], lines.values(rows, low + shares * widths), lines.values(rows, low + 1.001 * widths)
    for i, row in enumerate(rows.tolist()):
        shown = lines.study.shown(row, at_turns[:, i])
        rises = lines.study.shown(row, later[:, i]).value >= shown.value
        found.append(Turn(shown, bool((sides[i] < 0) == rises)))
    return found
