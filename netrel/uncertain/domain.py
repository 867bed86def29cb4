"""The values that each variable is drawn from: all but a billionth at each end, and only those that the spec allows.

A lognormal probability may pass 1, and a normal time may be negative. Such a distribution is cut off there, and the
rest of it is drawn from. That is always said.
"""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from netrel.errors import NetrelError, SpecError
from netrel.laws.inference.inputs import Between
from netrel.numerics.logs import Array
from netrel.uncertain.study import Study

LAST_SCORE, LIKELY_SCORE = 6.0, 4.75  # a billionth is beyond the first, and a millionth beyond the second
_MOST_CUT = 0.2  # of a distribution, at one end
_HALVINGS = 12
_NORMAL = NormalDist()


class Domain:
    """`low` and `high` are the normal scores between which each variable is drawn."""

    def __init__(self, study: Study) -> None:
        self.study, self.notes = study, list[str]()
        self.warnings: list[str] = []  # the notes of cuts that a million draws would come to
        self.low, self.high = (np.full(len(study.beliefs), side * LAST_SCORE) for side in (-1, 1))
        for ends in (self.low, self.high):
            self._cut(list(range(len(ends))), ends)
        self._shares = np.array([list(map(_NORMAL.cdf, ends.tolist())) for ends in (self.low, self.high)])[:, :, None]

    def scores(self, uniform: Array) -> Array:
        """Of some draws from the unit cube."""
        from scipy.special import ndtri

        return ndtri(self._shares[0] + uniform * (self._shares[1] - self._shares[0]))

    def clipped(self, z: Array) -> Array:
        return np.clip(z, self.low[:, None], self.high[:, None])

    def _values(self, rows: Sequence[int], scores: Sequence[float]) -> Array:
        found = [self.study.beliefs[row].at_scores(np.array(z)) for row, z in zip(rows, scores)]
        return self.study.with_changed(rows, np.array(found))

    def _fault(self, rows: Sequence[int], scores: Sequence[float]) -> NetrelError | None:
        try:
            self.study.read(self._values(rows, scores))
        except NetrelError as error:
            return error
        return None

    def _cut(self, rows: list[int], ends: Array) -> None:
        """Find, by halving, the variables whose ends are not allowed while the others are at their points."""
        if not rows or (fault := self._fault(rows, ends[rows].tolist())) is None:
            return
        if len(rows) > 1:
            self._cut(rows[: len(rows) // 2], ends)
            self._cut(rows[len(rows) // 2 :], ends)
            return
        side, belief = np.sign(ends[rows[0]]), self.study.beliefs[rows[0]]
        allowed, refused = -side * _NORMAL.inv_cdf(_MOST_CUT), ends[rows[0]]
        if (likely_fault := self._fault(rows, [allowed])) or isinstance(belief, Between):
            raise self._refusal(rows[0], likely_fault or fault)
        for _ in range(_HALVINGS):
            middle = (allowed + refused) / 2
            allowed, refused = (allowed, middle) if self._fault(rows, [middle]) else (middle, refused)
        ends[rows[0]] = allowed
        self.notes.append(self._words(rows[0], allowed, refused))
        self.warnings += self.notes[-1:] * bool(abs(allowed) < LIKELY_SCORE)

    def _refusal(self, row: int, fault: NetrelError) -> SpecError:
        name, is_a_range = self.study.owners[row].name, isinstance(self.study.beliefs[row], Between)
        cure = "Narrow its range." if is_a_range else "Narrow it; a probability may be given by failures and demands."
        if "whole number" in str(fault):
            cure = "A whole number cannot be uncertain: sweep it, or make it a random count."
        file, line = getattr(fault, "file", ""), getattr(fault, "line", None)
        problem = f"{name!r} can well have values that the spec does not allow. {cure} At one of them:"
        return SpecError(f"{self.study.document.source.name}: {problem}\n{fault}", file, line)

    def _words(self, row: int, allowed: float, refused: float) -> str:
        inside, outside = (self.study.shown(row, self._values([row], [z])) for z in (allowed, refused))
        limit = f"{round((inside.value + outside.value) / 2, 2 - int(np.log10(abs(inside.value) + 1e-300))):.3g}"
        if inside.value * outside.value <= 0:
            limit = "0"
        return (
            f"{inside.name} is {'above' if outside.value > inside.value else 'below'} {limit} with probability "
            f"{_NORMAL.cdf(-abs(allowed)):.2g}, which the spec does not allow. Its distribution is cut off there."
        )
