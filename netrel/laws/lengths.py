"""A link of repaired units whose length is not whole.

A link of length L is ⌊L⌋ whole pieces in series with one shorter piece, which fails less often in proportion to its
length. Each piece is repaired on its own, in the unit's own time. Without a time to repair, that is simply the unit's
survival to the power L.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from netrel.laws.lifetimes import EvaluatedAlone, Law
from netrel.laws.repair import Renewed
from netrel.numerics.logs import TINY, Array, Pair, complement


def has_short_piece(law: Law, length: Fraction) -> bool:
    return isinstance(law, Renewed) and law.mttr > 0 and length.denominator > 1


@dataclass(frozen=True)
class RepairedLength(EvaluatedAlone):
    """The availability of such a link, as that of one unit. Importance and cut sets take the link as one place."""

    unit: Renewed
    length: Fraction
    in_balls = False

    @property
    def pieces(self) -> list[tuple[Renewed, int]]:
        """The law of each kind of piece, and how many there are."""
        whole, rest = divmod(self.length, 1)
        short_piece = self.unit.with_hazard_times(rest), 1
        return [(self.unit, whole), short_piece] if whole else [short_piece]

    def with_hazard_times(self, share: Fraction) -> "RepairedLength":
        return replace(self, unit=self.unit.with_hazard_times(share))

    def _in_series(self, method: str, *times: Array) -> tuple[Array, Array, Array]:
        """Join what one method of `Law` gives for each piece: log S, log F and the log hazard."""
        works, first_order, hazard = np.array(0.0), np.array(-np.inf), np.array(-np.inf)
        for law, count in self.pieces:
            log_s, log_f, log_hazard = getattr(law, method)(*times, *law.columns([law]))
            works = works + count * log_s
            first_order = np.logaddexp(first_order, log_f + np.log(count))
            hazard = np.logaddexp(hazard, log_hazard + np.log(count))
        return works, np.where(works > -TINY, first_order, complement(works)), hazard

    def logs(self, t: Array, *columns: Any) -> Pair:
        return self._in_series("with_hazard", t)[:2]

    def log_hazard(self, t: Array, *columns: Any) -> Array:
        return self._in_series("with_hazard", t)[2]

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        return self._in_series("steady_state", t)

    def in_cycle(self, since: Array, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        return self._in_series("in_cycle", since, t)
