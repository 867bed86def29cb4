"""Two survival curves side by side, in floating point: where they cross, and how far apart they get."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from netrel.errors import LimitError
from netrel.evaluate.survival import Survival
from netrel.numerics.logs import Array, Pair, complement
from netrel.numerics.roots import first_reached
from netrel.proofs.witnesses import lead
from netrel.solve.quantiles import life_span, time_of
from netrel.solve.solutions import Exact
from netrel.verdicts.findings import Finding, Stretch

_TAILS = 1e-250, 1e-40, 1e-9, 1e-3, 0.1  # probabilities at which each design's life is marked, from both ends
_SHARES_OF_A_BAND = 1e-9, 1e-5, 1e-3, 0.03, 0.2, 0.5, 0.8, 0.97, 0.999, 1 - 1e-9
_UNIT_HAZARDS = 1e-30, 1e-6, 0.02, 0.7, 4, 60  # cumulative hazards at which a unit's own life is marked


def _rising(values: Iterable[float]) -> Array:
    return np.array(sorted(set(values)))  # np.unique would import numpy.ma, a twentieth of a command's time


def _has_a_band(life: Exact) -> bool:
    """Whether it may have failed at the start, or may never fail."""
    return life.survival.logs(np.zeros(1))[1][0] > -np.inf or life.at_the_end()[0][0] > -np.inf


def time_marks(*lives: Exact) -> Array:
    """Times that are spread over the designs' lives, far into the tails."""
    tail = np.log(_TAILS)
    log_s = np.concatenate([complement(tail), [math.log(0.5)], tail])
    log_f = np.concatenate([tail, [math.log(0.5)], complement(tail)])
    marks = [np.ones(1)]
    for life in (life for life in lives if life.design.timed):
        marks.append(time_of(life, log_s, log_f))
        if _has_a_band(life):  # fixed units can hold its reliability to a narrow band, which those levels miss
            marks.append(life_span(life, _SHARES_OF_A_BAND))
        for unit in life.design.timed[:2]:
            marks.append(unit.life.time_at(-np.array(_UNIT_HAZARDS)))
            if plan := unit.maintenance:
                marks.append(
                    np.array([plan.typical_repair, *(t for x in plan.tests for t in (x.first, x.every))], float)
                )
        marks.append(np.array([test.first for test in life.design.replacements], float))
    found = _rising(np.concatenate(marks))
    return found[(found > 1e-300) & (found < 1e300)]


def q_marks() -> Array:
    return 1 / (1 + np.exp([600, 200, 60, 20, 8, 4, 2, 1, 0, -1, -2, -4, -8, -16, -36]))


class TwoCurves:
    """Two designs along time or q. `marks` are spread over both lives, and `points` fill a grid."""

    def __init__(self, first: Survival, second: Survival, marks: Array, points: int, composite: bool = False) -> None:
        self.first, self.second, self.marks, self.points = first, second, marks, points
        self.composite = composite  # then values are good to eight digits, and only down to 1e-30

    def at(self, t: Array) -> tuple[Pair, Pair]:
        return self.first.logs(t, deep=False), self.second.logs(t, deep=False)

    def grid(self, points: int) -> Array:
        places = np.linspace(0, len(self.marks) - 1, max(points, len(self.marks)))
        return np.exp(np.interp(places, np.arange(len(self.marks)), np.log(self.marks)))

    def crossings(self) -> tuple[int, list[float]]:
        """The first sign and the crossings that a grid shows. This proves nothing."""
        t = self.grid(self.points)
        first, second = self.at(t)
        # Ignore the points at which the tails are too small to trust, or the curves too close.
        ahead = np.where(np.maximum(np.minimum(*first), np.minimum(*second)) > -640, lead(first, second), 0)
        if self.composite:
            ahead = np.where(
                (np.abs(ahead) > 1e-7) & (np.maximum(np.minimum(*first), np.minimum(*second)) > -70), ahead, 0
            )
        t, ahead = t[ahead != 0], ahead[ahead != 0]
        # Each change of sign between the remaining points brackets a crossing.
        turns = np.flatnonzero(np.diff(np.sign(ahead)))
        rising = np.sign(ahead[turns + 1])

        def change(log_t: Array, which: Array) -> Array:
            (s_a, f_a), (s_b, f_b) = self.at(np.exp(log_t))
            return np.nan_to_num((s_a - f_a) - (s_b - f_b)) * rising[which]

        brackets = np.log(t[turns]), np.log(t[turns + 1]), -np.abs(ahead[turns]), np.abs(ahead[turns + 1])
        return int(np.sign(ahead[0])) if ahead.size else 0, np.exp(first_reached(change, *brackets)).tolist()

    def _with_gaps(self, stretches: list[Stretch]) -> list[Stretch]:
        """All are searched together, since tested designs may have hundreds."""
        grid, times = self.grid(min(self.points, 200)), []
        for start, end in ((stretch.start, stretch.end) for stretch in stretches):
            ends = np.minimum([start, min(end, max(grid[-1], 2 * start))], 1e308)
            times.append(_rising([*np.linspace(ends[0], ends[1], 9), *grid[(start < grid) & (grid < end)]]))
        signs = np.array([1 if stretch.leader == "first" else -1 for stretch in stretches])
        widest = zip(*(column.tolist() for column in self._widest(times, signs)))
        return [replace(stretch, largest_gap=gap, at=at) for stretch, (gap, at) in zip(stretches, widest)]

    def _log_gaps(self, t: Array, signs: Array) -> Array:
        """The logarithm of the leader's lead, from whichever tail keeps its digits."""
        first, second = np.array(self.first.logs(t)), np.array(self.second.logs(t))
        (s, f), (other_s, other_f) = np.where(signs > 0, first, second), np.where(signs > 0, second, first)
        large, small = np.where(f < s, other_f, s), np.where(f < s, f, other_s)
        with np.errstate(all="ignore"):
            return np.where(large > small, large + complement(np.minimum(small - large, 0)), -np.inf)

    def _highest(self, times: list[Array], signs: Array) -> Array:
        """Rows of each stretch's highest log gap, its time, and the times on either side of that."""
        counts, found = list(map(len, times)), []
        gaps = self._log_gaps(np.concatenate(times), np.repeat(signs, counts))
        for t, own in zip(times, np.split(gaps, np.cumsum(counts)[:-1])):
            best = int(np.argmax(own))
            found.append((own[best], t[best], t[max(best - 1, 0)], t[min(best + 1, len(t) - 1)]))
        return np.array(found).T

    def _widest(self, times: list[Array], signs: Array) -> Pair:
        """Each largest lead, and when it is. A peak is too flat to place by its height, so that is by its slope."""
        # Zoom in on the highest point, and then find where the two densities are equal.
        for _ in range(3):
            log_gaps, at, before, after = self._highest(times, signs)
            times = [_rising([t, *np.linspace(low, high, 14)]) for t, low, high in zip(at, before, after)]
        with suppress(LimitError):
            chosen, peaks = self._peaks(np.flatnonzero((log_gaps > -np.inf) & (after > 0)), before, after, signs)
            if chosen.size:
                heights = self._log_gaps(peaks, signs[chosen])
                is_higher = heights > log_gaps[chosen] - 1e-9 * np.maximum(1, np.abs(log_gaps[chosen]))
                log_gaps[chosen[is_higher]], at[chosen[is_higher]] = heights[is_higher], peaks[is_higher]
        return np.exp(log_gaps), at

    def _peaks(self, chosen: Array, before: Array, after: Array, signs: Array) -> Pair:
        """Those of the chosen stretches whose gap stops growing between two times, and when it does."""

        def closing(x: Array, which: Array) -> Array:
            """Positive where the leader's density is the higher, so that the gap is closing."""
            both = [curve.with_hazard(x * after[which]) for curve in (self.first, self.second)]
            with np.errstate(all="ignore"):
                ours, theirs = (np.where(s > -np.inf, s + hazard, -np.inf) for s, _, hazard in both)
                return np.nan_to_num(np.tanh(ours - theirs)) * signs[which]

        if not chosen.size:
            return chosen, chosen
        x = np.array([before[chosen] / after[chosen], np.ones(len(chosen))])
        slopes = closing(x.ravel(), np.tile(chosen, 2)).reshape(2, -1)
        turns = (slopes[0] < 0) & (slopes[1] >= 0)
        chosen, (low, high), (rising, falling) = chosen[turns], x[:, turns], slopes[:, turns]
        shares = first_reached(lambda x, live: closing(x, chosen[live]), low, high, rising, falling, 1e-13)
        return chosen, shares * after[chosen]

    def measured(self, finding: Finding) -> Finding:
        """A finding `with_stretches`, now with the gap in each, and how likely a failure is at each crossing."""
        if not finding.stretches:
            return finding
        failed = np.exp(self.first.logs(np.minimum(finding.crossings, 1e308))[1]).tolist()
        return replace(finding, stretches=self._with_gaps(finding.stretches), unreliability_at_crossings=failed)
