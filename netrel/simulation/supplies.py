"""A supply over time: its life where nothing is repaired, and otherwise its history."""

from collections.abc import Sequence

import numpy as np

from netrel.numerics.logs import Array
from netrel.running import check_time
from netrel.simulation.layouts import SupplyLayout
from netrel.simulation.processes import Changes, Process, gathered

_FOR_EVER = 1e300
_CELLS_AT_ONCE = 2**21


def _falls(pool: Process) -> tuple[Array, Array]:
    """The times at which each instance of a pool delivers less, from 0 on; and the level from each of them on."""
    start, (who, time, level) = pool.up.copy(), pool.advance(_FOR_EVER)
    rank = 1 + np.arange(len(who)) - np.searchsorted(who, who)
    times = np.full((rank.max(initial=0) + 1, len(start)), np.inf)
    levels = np.tile(start, (len(times), 1))
    times[0], times[rank, who], levels[rank, who] = 0, time, level
    return times, levels


def lives_of(layout: SupplyLayout, members: Sequence[Array | Process]) -> Array:
    """Each member is given by its lives, or is a pool. What is delivered only falls, so bisection finds the end."""
    pools = {i: _falls(member) for i, member in enumerate(members) if isinstance(member, Process)}
    runs = len(layout.present[0])
    lives = np.array([np.zeros(runs) if isinstance(member, Process) else member for member in members])
    ends = np.sort(np.vstack([np.zeros(runs), lives.clip(0), *(times for times, _ in pools.values())]), axis=0)
    low, high = np.zeros(runs, int), (ends < np.inf).sum(axis=0)  # it has failed at the end `high`, if there is one
    while (rows := np.flatnonzero(low < high)).size:
        check_time()
        middle = (low[rows] + high[rows]) // 2
        t = ends[middle, rows]
        states = (lives[:, rows] > t).astype(np.int64)
        for i, (times, levels) in pools.items():
            states[i] = levels[(times[:, rows] <= t).sum(axis=0) - 1, rows]
        works = layout.works(states, rows)
        low[rows[works]] = (ends[:, rows[works]] <= t[works]).sum(axis=0)
        high[rows[~works]] = (ends[:, rows[~works]] < t[~works]).sum(axis=0)
    return np.vstack([ends, np.full(runs, np.inf)])[low, np.arange(runs)]


class Supplying(Process):
    """What is delivered is worked out afresh after each change of a member."""

    def __init__(self, layout: SupplyLayout, members: list[Process]) -> None:
        self.layout, self.members = layout, members
        self.up = layout.works(self._states(), np.arange(len(members[0].up)))

    def _states(self) -> Array:
        return np.array([member.up for member in self.members], np.int64)

    def advance(self, until: float) -> Changes:
        before, columns = self._states(), np.arange(len(self.members))[:, None]
        (who, time, state), source = gathered([member.advance(until) for member in self.members])
        works, step = np.empty(len(who), bool), max(1, _CELLS_AT_ONCE // len(before))
        for start in range(0, len(who), step):
            check_time()
            some = slice(start, start + step)
            rows = who[some]
            # For each member and each change: that member's own latest change, if it has had one in this instance.
            latest = np.maximum.accumulate(np.where(source[some] == columns, np.arange(len(rows)), -1), axis=1)
            after = np.where(latest >= np.searchsorted(rows, rows), state[some][latest], before[:, rows])
            before[:, rows], works[some] = after, self.layout.works(after, rows)
        return self._turns(Changes(who, time, works))

    def keep(self, chosen: Array) -> None:
        for member in self.members:
            member.keep(chosen)
        self.layout.keep(chosen)
        self.up = self.up[chosen]
