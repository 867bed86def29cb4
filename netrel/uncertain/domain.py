"""The values that each variable is drawn from: all but a millionth at each end, and only those that the spec allows.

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

LAST_SCORE = 4.75
_MOST_CUT = 0.2  # of a distribution, at one end
_HALVINGS = 12
_NORMAL = NormalDist()


class Domain:
    """`low` and `high` are the normal scores between which each variable is drawn."""

    def __init__(self, study: Study) -> None:
        self.study, self.notes = study, list[str]()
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
        if isinstance(belief, Between) or self._fault(rows, [allowed]):
            name = self.study.owners[rows[0]].name
            cure = "Narrow its range." if isinstance(belief, Between) else "Narrow it; a probability may be a beta."
            raise SpecError(
                f"{fault}\nThat is for a value that {name!r} can well have. {cure} A whole number cannot be uncertain.",
                getattr(fault, "file", ""),
                getattr(fault, "line", None),
            )
        for _ in range(_HALVINGS):
            middle = (allowed + refused) / 2
            allowed, refused = (allowed, middle) if self._fault(rows, [middle]) else (middle, refused)
        ends[rows[0]] = allowed
        self.notes.append(self._words(rows[0], allowed, refused))

    def _words(self, row: int, allowed: float, refused: float) -> str:
        inside, outside = (self.study.shown(row, self._values([row], [z])) for z in (allowed, refused))
        limit = f"{round((inside.value + outside.value) / 2, 2 - int(np.log10(abs(inside.value) + 1e-300))):.3g}"
        if inside.value * outside.value <= 0:
            limit = "0"
        return (
            f"{inside.name} is {'above' if outside.value > inside.value else 'below'} {limit} with probability "
            f"{_NORMAL.cdf(-abs(allowed)):.2g}, which the spec does not allow. Its distribution is cut off there."
        )
