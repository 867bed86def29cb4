"""Two survival curves side by side, in floating point: where they cross, and how far apart they get."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from netrel.analyses.quantiles import time_of
from netrel.analyses.roots import first_reached
from netrel.evaluate.design import Design
from netrel.evaluate.survival import Survival
from netrel.laws.logs import Array, Pair, complement
from netrel.proofs.witnesses import gap, lead

SIDES = {1: "first", -1: "second"}


@dataclass(frozen=True)
class Stretch:
    """The times, or values of q, from one crossing to the next."""

    start: float
    end: float
    leader: str
    largest_gap: float  # in reliability
    at: float


def _rising(values: Iterable[float]) -> Array:
    return np.array(sorted(set(values)))  # np.unique would import numpy.ma, a twentieth of a command's time


def time_marks(first: Design, second: Design) -> Array:
    """Times that pace both designs' lives, far into the tails."""
    tail = np.log([1e-250, 1e-40, 1e-9, 1e-3, 0.1])
    log_s = np.concatenate([complement(tail), [math.log(0.5)], tail])
    log_f = np.concatenate([tail, [math.log(0.5)], complement(tail)])
    marks = [time_of(design, log_s, log_f) for design in (first, second) if design.timed]
    # Fixed units can hold a design's chances to a narrow band, so some units' own lives count too.
    marks += [unit.law.time_at(-np.array([1e-30, 1e-6, 0.02, 0.7, 4, 60])) for unit in (first.timed + second.timed)[:3]]
    found = _rising(np.concatenate([[1.0], *marks]))
    return found[(found > 1e-300) & (found < 1e300)]


def q_marks() -> Array:
    return 1 / (1 + np.exp([600, 200, 60, 20, 8, 4, 2, 1, 0, -1, -2, -4, -8, -16, -36]))


class Curves:
    def __init__(self, first: Survival, second: Survival, marks: Array, end: float, points: int) -> None:
        self.first, self.second, self.end, self.points = first, second, end, points
        self.marks = marks

    def at(self, t: Array) -> tuple[Pair, Pair]:
        return self.first.logs(t, deep=False), self.second.logs(t, deep=False)

    def grid(self, points: int) -> Array:
        places = np.linspace(0, len(self.marks) - 1, max(points, len(self.marks)))
        return np.exp(np.interp(places, np.arange(len(self.marks)), np.log(self.marks)))

    def crossings(self) -> tuple[int, list[float]]:
        """The first sign and the crossings that a grid shows. This proves nothing."""
        t = self.grid(self.points)
        first, second = self.at(t)
        ahead = np.where(np.maximum(np.minimum(*first), np.minimum(*second)) > -640, lead(first, second), 0)
        t, ahead = t[ahead != 0], ahead[ahead != 0]
        turns = np.flatnonzero(np.diff(np.sign(ahead)))
        rising = np.sign(ahead[turns + 1])

        def change(log_t: Array, which: Array) -> Array:
            (s_a, f_a), (s_b, f_b) = self.at(np.exp(log_t))
            return np.nan_to_num((s_a - f_a) - (s_b - f_b)) * rising[which]

        brackets = np.log(t[turns]), np.log(t[turns + 1]), -np.abs(ahead[turns]), np.abs(ahead[turns + 1])
        return int(np.sign(ahead[0])) if ahead.size else 0, np.exp(first_reached(change, *brackets)).tolist()

    def stretches(self, sign: int, crossings: list[float]) -> list[Stretch]:
        found, grid = [], self.grid(min(self.points, 200))
        for start, end in itertools.pairwise([0.0, *crossings, self.end]):
            ends = np.minimum([start, min(end, max(grid[-1], 2 * start))], 1e308)
            t = _rising([*np.linspace(ends[0], ends[1], 9), *grid[(start < grid) & (grid < end)]])
            for _ in range(4):
                gaps = gap(*self.at(t)) * sign
                best = int(np.argmax(gaps))
                largest, at = max(0.0, float(gaps[best])), float(t[best])
                t = _rising([at, *np.linspace(t[max(best - 1, 0)], t[min(best + 1, len(t) - 1)], 14)])
            found.append(Stretch(start, end, SIDES[sign], largest, at))
            sign = -sign
        return found

    def unreliability(self, crossings: list[float]) -> list[float]:
        return np.exp(self.first.logs(np.minimum(crossings, 1e308))[1]).tolist()
