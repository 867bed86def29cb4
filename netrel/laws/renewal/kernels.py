"""Expectations over a life or a time to repair: E φ(t − X), where φ is a polynomial on each of some panels.

The range of X is cut into pieces on which its density is smooth, and those again where t − X crosses from one panel
to the next. A Gauss rule then takes each segment. So a repair of minutes and a panel of years need no common grid.
"""

from typing import NamedTuple

import numpy as np

from netrel.errors import USE_SIMULATION, LimitError
from netrel.laws.lifetimes import Law
from netrel.laws.maintenance import FixedTime
from netrel.laws.renewal.functions import corners_of
from netrel.numerics.logs import Array

TERMS = 20  # of the Chebyshev series on a panel
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(14)
_POINTS, _WEIGHTS = (1 + _POINTS) / 2, _WEIGHTS / 2
_LATE_HAZARDS = np.array([0.7, 4, 12, 24, 38])  # cumulative, at the first knots after the median
_EARLY_STEP = 4.0  # of log F, between the first knots before it
_WIDEST = 4.0  # the ratio of the distances from a corner to the two ends of a piece
_ACCURACY = 3e-11  # relative, of the mass of a piece
_MOST_PIECES = 2000
_LUMPED = 1e-10  # the error that is allowed in taking the shortest times as one
_STEEPEST = 1e4  # how many times larger φ may be at some other time


class Moments(NamedTuple):
    """Each segment's time and panel, and the integral over it of each Chebyshev polynomial of that panel."""

    time: Array
    panel: Array
    values: Array


def chebyshev_moments(x: Array, weights: Array) -> Array:
    """Σ weight × Tₖ(x) along each row, for each k."""
    terms = np.empty((TERMS, *x.shape))
    terms[0], terms[1], twice = weights, weights * x, 2 * x
    for k in range(2, TERMS):
        np.multiply(twice, terms[k - 1], out=terms[k])
        terms[k] -= terms[k - 2]
    return (terms.reshape(-1, x.shape[1]) @ np.ones(x.shape[1])).reshape(TERMS, -1).T


def at_one_point(s: Array, mass: float, edges: Array) -> Moments:
    """Of a mass at one value of t − X, for each time. Before 0, φ is zero."""
    (time,) = np.nonzero(s > 0)
    panel = edges[1:-1].searchsorted(s[time])
    x = 2 * (s[time] - edges[panel]) / (edges[panel + 1] - edges[panel]) - 1
    return Moments(time, panel, mass * np.cos(np.arccos(np.minimum(x, 1))[:, None] * np.arange(TERMS)))


def mass_between(early: tuple[Array, Array], late: tuple[Array, Array]) -> Array:
    """From log S and log F at two times. It is taken from the smaller tail."""
    larger, smaller = np.where(late[1] < early[0], (late[1], early[1]), (early[0], late[0]))
    return np.where(larger > -np.inf, -np.exp(larger) * np.expm1(smaller - larger), 0)


class Kernel:
    """The distribution of X − `shift`, but for the values of X past `until`.

    What lies before the first knot, which is at most `faintest` of it, stands at one point.
    """

    def __init__(self, law: Law, faintest: float, shift: float = 0.0, until: float = np.inf) -> None:
        self.law, self.shift = law, shift
        if isinstance(law, FixedTime):
            self.knots, self.scales, self.before, self.centres = np.zeros(1), np.zeros(0), np.ones(1), np.zeros(1)
            return
        knots = self._smooth_pieces(self._first_knots(faintest, until))
        log_s, log_f = law.logs_at(knots)
        masses = mass_between((log_s[:-1], log_f[:-1]), (log_s[1:], log_f[1:]))
        points, weights = self._rule(knots[:-1], np.diff(knots))
        self.knots = knots - shift
        # Next to a pole, a piece that floats cannot halve is scaled to its true mass.
        self.scales = np.nan_to_num(masses / weights.sum(axis=1), posinf=0)
        # The probability before each knot, and its centre.
        self.before = np.exp(log_f)
        moments = np.r_[self.before[0] * self.knots[0], self.scales * ((points - shift) * weights).sum(axis=1)]
        self.centres = np.clip(np.nan_to_num(np.cumsum(moments) / self.before), self.knots[0], self.knots)

    def _rule(self, low: Array, width: Array) -> tuple[Array, Array]:
        points = low[:, None] + width[:, None] * _POINTS
        density = np.exp(self.law.log_density_at(points.ravel())).reshape(points.shape)
        return points, np.where(density < np.inf, density, 0) * (width[:, None] * _WEIGHTS)

    def _first_knots(self, faintest: float, until: float) -> Array:
        """Quantiles and corners; and between them, steps that shrink towards the corner before."""
        early = np.exp(np.arange(np.log(faintest), -2.5, _EARLY_STEP))
        quantiles = self.law.time_at(-np.r_[early, _LATE_HAZARDS])
        corners = np.array(corners_of(self.law))
        if not (last := min(quantiles[-1], until)) < 1e300:
            raise LimitError(f"a distribution ({self.law}) reaches beyond the floats")
        first = max(quantiles[0], 1e-300 * bool(quantiles[0]))
        knots = np.unique(np.clip(np.r_[quantiles, corners], min(first, last), last))
        corner = corners[np.searchsorted(corners, knots[:-1], "right") - 1]
        near, far = knots[:-1] - corner, knots[1:] - corner
        counts = np.where(near > 0, np.ceil(np.log(far / near) / np.log(_WIDEST)), 1).astype(int).clip(1)
        piece = np.repeat(np.arange(len(counts)), counts)
        step = (np.arange(len(piece)) - (np.cumsum(counts) - counts)[piece]) / counts[piece]
        between = corner[piece] + near[piece] ** (1 - step) * far[piece] ** step
        return np.unique(np.r_[knots, between[step > 0]])

    def _smooth_pieces(self, knots: Array) -> Array:
        """Halve each piece until the Gauss rule finds its mass."""
        low, high = knots[:-1], knots[1:]
        while low.size:
            log_s, log_f = (tail.reshape(2, -1) for tail in self.law.logs_at(np.r_[low, high]))
            mass = mass_between((log_s[0], log_f[0]), (log_s[1], log_f[1]))
            error = np.abs(self._rule(low, high - low)[1].sum(axis=1) - mass)
            # Rounding limits both: of the times in a narrow piece, and of the tail that the mass is a difference in.
            noise = 3e-16 * mass * high / (high - low) + np.exp(np.minimum(log_s[0], log_f[1])) * 1e-13
            rough = (error > _ACCURACY * mass + noise + 1e-18 * np.exp(log_f[1])) & (high - low > 1e-14 * high)
            middle = (low[rough] + high[rough]) / 2
            knots, low, high = np.r_[knots, middle], np.r_[low[rough], middle], np.r_[middle, high[rough]]
            if len(knots) > _MOST_PIECES:
                raise LimitError(f"a distribution ({self.law}) is too irregular for a renewal equation", USE_SIMULATION)
        return np.sort(knots)

    def _lumped_until(self, t: Array, edges: Array) -> int:
        """The last knot before which X may stand at its centre: it is too unlikely, or too short, for φ to bend."""
        if not (t := t[t > 0]).size:
            return 0
        panel = edges[1:-1].searchsorted(t)
        width, room = (edges[panel + 1] - edges[panel]).min(), (t - edges[panel]).min()
        so_far = self.before[max(self.knots.searchsorted(t[0]) - 1, 0)]
        spread = self.knots - self.knots[0]
        bend = np.where(self.knots < room, np.minimum(30 * (spread / width) ** 2, _STEEPEST), _STEEPEST)
        return max(int((self.before * bend).searchsorted(_LUMPED * so_far)) - 1, 0)

    def moments(self, t: Array, edges: Array) -> list[Moments]:
        """For E φ(t − X) at some rising times, where φ has a series between each two of the edges."""
        first = self._lumped_until(t, edges)
        lump = at_one_point(t - self.centres[first], self.before[first], edges)
        knots = self.knots[first : np.searchsorted(self.knots, t[-1]) + 1]
        if len(knots) < 2:
            return [lump]
        near = edges[max(np.searchsorted(edges, t[0] - knots[-1]) - 1, 0) : np.searchsorted(edges, t[-1] - knots[0])]
        # Each cut is kept both as x and as s = t − x, since whichever is small would lose its digits in the other.
        x, s = np.empty((2, len(t), len(knots) + len(near)))
        x[:, : len(knots)], x[:, len(knots) :] = knots, t[:, None] - near
        s[:, : len(knots)], s[:, len(knots) :] = t[:, None] - knots, near
        order = np.argsort(np.log(np.maximum(x + 1e-320, 0)) - np.log(np.maximum(s + 1e-320, 0)), axis=1)
        order += np.arange(0, order.size, order.shape[1])[:, None]
        x, s = x.take(order), s.take(order)
        width = np.where(x[:, 1:] < s[:, 1:], x[:, 1:] - x[:, :-1], s[:, :-1] - s[:, 1:])
        time, cut = np.nonzero((width > 0) & (x[:, :-1] >= knots[0]) & (x[:, 1:] <= knots[-1]) & (s[:, 1:] >= 0))
        low, end, width = x[time, cut], s[time, cut + 1], width[time, cut]
        piece = self.knots[1:-1].searchsorted(low + width / 2)
        weights = self._rule(low + self.shift, width)[1] * self.scales[piece, None]
        panel = edges[1:-1].searchsorted(end + width / 2)
        stretch = 2 / (edges[panel + 1] - edges[panel])
        place = ((end - edges[panel]) * stretch - 1)[:, None] + (width * stretch)[:, None] * (1 - _POINTS)
        return [lump, Moments(time, panel, chebyshev_moments(place, weights))]
