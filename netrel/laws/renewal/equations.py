"""The renewal equations of a unit whose failure shows at once, solved forward in time.

A new unit works for a life L, and is then repaired for a time R. Write X⁺(t) for a figure at the time t if the unit is
new at 0, and X⁻(t) for the same if a repair starts at 0. The first event then gives two equations of Volterra's kind:

    X⁺(t) = (what X is if L has not ended) + E X⁻(t − L),     X⁻(t) = (what X is if R has not ended) + E X⁺(t − R).

Under replacement at the age T, only the lives up to T count, and X⁺(t) gains the term S(T) X⁺(t − T). If only a
share p of the failures count, the terms of a failure take the factor p, and X⁺(t) gains (1 − p) E X⁺(t − L).

Four figures are solved together, each from positive terms alone: the probabilities of being down and up, the intensity
of failure, and the expected number of failures. The last never falls, so no narrow peak can hide between two nodes.

Each is a Chebyshev series on each of some panels, found by collocation at Radau's nodes (Brunner 2004). A panel is
as long as the series allow: minutes after a kink, and years later on. Its length depends on the unit alone, so no
figure depends on which times were asked before. X⁻ is kept from the earliest time at which a repair can end.
"""

import itertools
import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from netrel.errors import USE_SIMULATION, LimitError
from netrel.laws.lifetimes import Law
from netrel.laws.maintenance import FixedTime
from netrel.laws.means import mean_of
from netrel.laws.renewal.functions import DENSITY, SURVIVAL, as_factor, corners_of
from netrel.laws.renewal.kernels import TERMS, Kernel, Moments, at_one_point, mass_between
from netrel.laws.replacement import Replaced
from netrel.laws.thinning import Thinned
from netrel.numerics.convolution import log_convolution
from netrel.numerics.logs import Array, complement, tidy
from netrel.running import check_time

MAX_PANELS = 20_000
DOWN, UP, INTENSITY, COUNT = range(4)
_NODES = np.append(np.sort(legendre.legroots([0] * (TERMS - 1) + [-1, 1]))[:-1], 1.0)
_AT_NODES = chebyshev.chebvander(_NODES, TERMS - 1)
_TO_SERIES = np.linalg.inv(_AT_NODES)
_AT_START = (-1.0) ** np.arange(TERMS)
_TOLERANCE = 6e-8  # relative, of the last terms of a series
_FLOOR = 1e-6  # of its largest value so far; below that, a figure's error is measured against this much
_EARLY = 1e-8  # while failure is less likely than this, a second one is left out
_SETTLED = 1e-7  # how near to its long run a unit must stay, for the long run to take its place
_NARROWEST = 2e-13  # of a panel, beside its time
_MOST_LOST = 2e-7  # the share of the failures that may fall in panels too narrow to resolve
_MOST_CYCLES = 1e8  # each adds a rounding error
_MOST_REPLACEMENTS = 1500  # that are followed one by one, before the unit has settled
_LONG_PANEL = 30  # cycles
_GROWTH = 4.0  # the usual width of a panel, beside its distance from the last corner


class _Table(NamedTuple):
    """The solution so far: the edges of its panels, and each one's series. `store` has room for more."""

    edges: Array
    store: Array  # by panel and term: the four figures from new, those from failed, and the intensity of later failures
    peaks: Array  # of each figure, from new and from failed
    width: float  # for the next panel to try
    corner: float  # the last that a panel ended at
    after_corner: float  # the width to try after the next one
    steady_since: float  # the start of the panels that all agree with the long run

    @property
    def end(self) -> float:
        return float(self.edges[-1])

    @property
    def from_new(self) -> Array:
        return self.store[: len(self.edges) - 1, :, :4]

    @property
    def from_failed(self) -> Array:
        return self.store[: len(self.edges) - 1, :, 4:8]

    @property
    def later_failures(self) -> Array:
        return self.store[: len(self.edges) - 1, :, 8]

    def with_series(self, *columns: Array) -> Array:
        """The store with one more panel. Tables may share it, since any thread would write the same there."""
        count = len(self.edges) - 1
        store = self.store if count < len(self.store) else np.concatenate([self.store, self.store])
        store[count] = np.column_stack(columns)
        return store


class _Panel(NamedTuple):
    """The values at its nodes, from new and from failed; their series; and their error over what is allowed."""

    t: Array
    values: Array
    series: Array
    excess: float


def _summed(parts: list[Moments], past: Array, total: Array | None = None) -> tuple[Array, Array]:
    """An expectation at each node: what the past panels add, and the matrix that takes the series of the new one.

    The weights are scaled to their known `total`, or their rounding would add up over the cycles.
    """
    time, panel, values = (np.concatenate(column) for column in zip(*parts))
    is_used = np.bincount(panel, minlength=len(past) + 1) > 0
    is_used[-1] = True
    (used,) = np.nonzero(is_used)
    cells = ((time * len(used) + used.searchsorted(panel)) * TERMS)[:, None] + np.arange(TERMS)
    weights = np.bincount(cells.ravel(), values.ravel(), len(used) * TERMS**2).reshape(TERMS, -1).astype(float)
    if total is not None:
        scale = total / weights[:, ::TERMS].sum(axis=1)
        weights *= np.where(np.abs(scale - 1) < 1e-6, scale, 1)[:, None]
    return weights[:, :-TERMS] @ past[used[:-1]].reshape(-1, 4), weights[:, -TERMS:]


class Renewal:
    """One kind of unit. It is solved as far as it is asked, and keeps that."""

    def __init__(self, life: Law, repair: Law) -> None:
        life, self.share = (life.life, float(life.share)) if isinstance(life, Thinned) else (life, 1.0)
        self.first_life, self.repair = life, repair
        self.life, self.age = (life.life, float(life.age)) if isinstance(life, Replaced) else (life, math.inf)
        self.delay = max(float(repair.support[0]), 0.0)
        with np.errstate(all="ignore"):
            (_, self.reaches_age), (at_once, fails_young) = np.exp(self.life.logs_at([0, min(self.age, 1e308)]))
            if (faintest := _EARLY * fails_young) < 1e-280:
                raise LimitError(f"a unit ({life}) is too unlikely to fail for its renewal equation", USE_SIMULATION)
            self.early_until = float(self.life.time_at(np.array([-faintest]))[0])
            self.life_kernel = Kernel(self.life, 1e-10 * faintest, until=self.age)
            self.repair_kernel = Kernel(repair, 1e-13, shift=self.delay)
        self.steady: Array | None = None
        with suppress(LimitError):  # with an infinite mean it never settles
            up, down = mean_of(life) / self.share, mean_of(repair)
            self.steady = np.array([down, up, 1 - at_once / fails_young]) / (up + down)
        lasts, takes = float(life.time_at(np.array([-0.7 + math.log1p(-at_once)]))[0]), repair.midlife()
        self.cycle, self.corners = lasts + takes, self._corners()  # about how long one failure is from the next
        scale = min(lasts, self.age, takes - self.delay or math.inf)
        peaks = np.array([[0, 0, 0, 0], [1.0, 0, 0, 0]])
        self._table = _Table(np.zeros(1), np.zeros((16, TERMS, 9)), peaks, scale, 0.0, scale, math.inf)

    def _corners(self) -> Array:
        """Where the figures have their sharpest kinks: at the sums of the two laws' corners, over three cycles."""
        lives = {corner for corner in [*corners_of(self.life), self.age] if corner <= self.age and corner < math.inf}
        repairs = [corner for corner in corners_of(self.repair) if corner >= self.delay]
        found, starts = set[float](), {0.0}
        for _ in range(3):
            failures = {start + life for start in starts for life in lives}
            starts = {failure + repair for failure in failures for repair in repairs}
            starts |= failures if self.share < 1 else set()
            found |= failures | starts | {start - self.delay for start in starts}
        return np.array(sorted(found))

    def _next_corner(self, t: float) -> float:
        """They come again after each replacement."""
        corners, t = self.corners, t * (1 + _NARROWEST)
        if self.age < math.inf:
            corners = corners + self.age * np.maximum(np.floor((t - corners) / self.age) + 1, 0)
        return float(corners[corners > t].min(initial=np.inf))

    def _collocated(self, table: _Table, end: float) -> _Panel:
        start, edges = table.end, np.append(table.edges, end)
        t = np.minimum(start + (end - start) * (1 + _NODES) / 2, end * (1 - 1e-15))
        # 1. What each figure is if the first life, or the first repair, has not ended.
        earlier, is_young = t - self.delay, t <= self.age
        log_s, log_f = (x.reshape(2, -1) for x in self.life.logs_at(np.clip(np.append(earlier, t), 0, self.age)))
        log_s[0, earlier <= 0], log_f[0, earlier <= 0] = 0, -np.inf
        new, failed = np.empty((TERMS, 4)), np.zeros((TERMS, 4))
        new[:, DOWN] = mass_between((log_s[0], log_f[0]), (log_s[1], log_f[1]))
        new[:, UP], new[:, COUNT] = np.exp(log_s[1]) * is_young, np.exp(log_f[1])
        new[:, INTENSITY] = np.where(is_young, np.exp(self.life.log_density_at(t)), 0)
        failed[:, DOWN], repaired = np.exp(self.repair.logs_at(t + self.delay))
        # 2. The expectations, each as a known part and a matrix.
        by_life, life_matrix = _summed(self.life_kernel.moments(earlier, edges), table.from_failed, np.exp(log_f[0]))
        by_repair, repair_matrix = _summed(self.repair_kernel.moments(t, edges), table.from_new, repaired)
        new, failed, system = new + by_life, _TO_SERIES @ (failed + by_repair), _AT_NODES
        if self.share < 1:
            new[:, UP] += (1 / self.share - 1) * np.exp(log_s[1]) * is_young  # a life that has not ended counts whole
            by_others, others_matrix = _summed(self.life_kernel.moments(t, edges), table.from_new, np.exp(log_f[1]))
            new, life_matrix = self.share * new + (1 - self.share) * by_others, self.share * life_matrix
            system = system - (1 - self.share) * others_matrix
        if not is_young.all():
            by_age, age_matrix = _summed([at_one_point(t - self.age, self.reaches_age, edges)], table.from_new)
            new, system = new + by_age, system - age_matrix
        # 3. Put the second equation into the first, and solve.
        repair_matrix = _TO_SERIES @ repair_matrix
        system, known = system - life_matrix @ repair_matrix, new + life_matrix @ failed
        if end - start > _LONG_PANEL * self.cycle and start:  # even its first node looks back too little
            system[0], known[0] = _AT_START, table.from_new[-1].sum(axis=0)
        from_new = np.linalg.solve(system, known)
        series = np.array([from_new, failed + repair_matrix @ from_new])
        values = _AT_NODES @ series
        return _Panel(t, values, series, self._excess(table, values, series, end))

    def _excess(self, table: _Table, values: Array, series: Array, end: float) -> float:
        """The largest error of a series, over what is allowed. One that does not join the last has missed something."""
        sizes, width = np.abs(values), end - table.end
        errors = np.abs(series[:, -2:]).max(axis=1)
        if table.end > self.early_until:
            gaps = np.abs(_AT_START @ series[0] - table.from_new[-1].sum(axis=0)) / 30
            errors[0, [DOWN, UP, COUNT]] = np.maximum(errors[0], gaps)[[DOWN, UP, COUNT]]
        scales = np.maximum(sizes.min(axis=1), _FLOOR * np.maximum(table.peaks, sizes.max(axis=1)))
        # An intensity is only ever integrated. And a figure from failed counts only beside the same one from new.
        scales[0, INTENSITY] = max(scales[0, INTENSITY], 1e-3 * min(sizes[0, -1, COUNT], 1) / width)
        if end <= self.early_until:
            scales[0, [DOWN, INTENSITY, COUNT]] = np.inf
        scales[1, UP:] = np.maximum(scales[:, UP:].max(axis=0), [0, 1e-3 / width, 1e-2])
        noise = 1e-15 * end / width * np.ptp(values, axis=1)  # from the rounding of the times
        excess = errors / (_TOLERANCE * scales + noise + 1e-300)
        return float(excess.max()) if np.isfinite(values).all() else math.inf

    def _accepted_panel(self, table: _Table) -> tuple[_Panel, float]:
        """The next panel and its end. One that is too rough is cut at a corner in it, or else is shortened."""
        start, corner = table.end, self._next_corner(table.end)
        end = start + table.width
        if start < self.early_until < end:
            end = self.early_until
        if corner < end < corner + 2 * (corner - table.corner):
            end = corner
        for tries in itertools.count():
            check_time()
            panel, width = self._collocated(table, end), end - start
            if panel.excess <= 1:
                return panel, end
            if width <= 2 * _NARROWEST * start or width < 1e-290:
                self._check_unresolved(panel, width)
                return panel, end
            shorter = width / (2.5 * 3**tries if start == table.corner else min(1.2 * panel.excess**0.12, 4) + tries)
            end = corner if corner < end else start + max(shorter, _NARROWEST * start)
        raise AssertionError

    def _check_unresolved(self, panel: _Panel, width: float) -> None:
        """Floats cannot tell the times in this panel apart. That is harmless unless many failures fall in it."""
        if not np.abs(panel.values[0, :, INTENSITY]).max() * width <= _MOST_LOST * panel.values[0, -1, COUNT] + _EARLY:
            raise LimitError(f"the failures of a unit ({self.first_life}) come too suddenly to follow", USE_SIMULATION)

    def _extended(self, table: _Table) -> _Table:
        panel, end = self._accepted_panel(table)
        width, corner, after_corner = end - table.end, table.corner, table.after_corner
        # The next panel grows with the distance from the corner, and with the room that this one's error left.
        gain = 0.8 * max(panel.excess, 1e-9) ** -0.1
        if table.end == corner:
            after_corner = width * max(gain**3, 1)
        if end == self._next_corner(table.end):
            corner, width = end, after_corner
        elif end == self.early_until or table.end == corner:
            width = _GROWTH * (end - corner)
        else:
            width *= gain * min((end - corner) / (table.end - corner), 1 + _GROWTH)
        first = self.share * np.exp(self.first_life.log_density_at(panel.t))
        later = _TO_SERIES @ (panel.values[0, :, INTENSITY] - first)
        is_steady = self.steady is not None and np.abs(panel.values[0, :, :3] / self.steady - 1).max() < _SETTLED
        peaks = np.maximum(table.peaks, panel.values.max(axis=1) * (np.arange(4) != INTENSITY))
        return _Table(
            np.append(table.edges, end),
            table.with_series(*panel.series, later),
            peaks,
            max(width, 2 * _NARROWEST * end),
            corner,
            after_corner,
            min(table.steady_since, table.end) if is_steady else math.inf,
        )

    def _is_settled(self, table: _Table) -> bool:
        """Each later value is an average of earlier ones, so it stays near the long run once a whole cycle has."""
        return table.end - table.steady_since > 2 * min(self.cycle, self.age + self.repair.midlife())

    def _solved_until(self, t: float) -> _Table:
        table = self._table
        if t > _MOST_REPLACEMENTS * self.age and self.reaches_age**_MOST_REPLACEMENTS > _SETTLED:
            raise LimitError(
                f"a repaired unit ({self.first_life}) is followed through at most {_MOST_REPLACEMENTS:,} replacements",
                USE_SIMULATION,
            )
        while table.end < t and not self._is_settled(table):
            if len(table.edges) > MAX_PANELS or table.end > min(_MOST_CYCLES * self.cycle, 1e290):
                raise LimitError(
                    f"a repaired unit ({self.first_life}) has not settled by t = {table.end:.4g}, "
                    "which is as far as its renewal equation can be followed",
                    USE_SIMULATION,
                )
            with np.errstate(all="ignore"):
                table = self._extended(table)
            if table.end > self._table.end:
                self._table = table
        return table

    def edges(self, until: float) -> Array:
        """The ends of the panels, which show where the figures change quickly."""
        edges = self._solved_until(until).edges
        return edges[edges < until]

    def _log_first_outage(self, t: Array) -> Array:
        """The probability that the first failure has come, and that its repair has not ended."""
        log_f = self.life.logs_at(t)[1]
        slow = (self.repair.logs_at(t)[1] > math.log(_EARLY)) & (log_f > -np.inf)  # a repair may have ended
        if slow.any() and isinstance(self.repair, FixedTime):
            log_f[slow] += complement(self.life.logs_at(t[slow] - self.delay)[1] - log_f[slow])
        elif slow.any():
            density, unfinished = as_factor(self.life, DENSITY), as_factor(self.repair, SURVIVAL)
            at_once = self.life.logs_at([0.0])[1] + unfinished.log(t[slow])
            log_f[slow] = np.logaddexp(at_once, log_convolution(density, unfinished, t[slow]))
        return log_f

    def at(self, t: Array) -> tuple[Array, Array, Array]:
        """The logarithms of the probabilities of being up and down, and of the intensity of failure."""
        is_early = t <= self.early_until
        table, found = self._solved_until(t[~is_early].max(initial=0)), np.zeros((len(t), 3))
        inside = ~is_early & (t <= table.end)
        with np.errstate(all="ignore"):
            log_first = self.first_life.log_density_at(t) + math.log(self.share)
            time, panel, terms = at_one_point(t * inside, 1.0, table.edges)
            found[time, :INTENSITY] = (terms[:, None, :] @ table.from_new[panel, :, :INTENSITY])[:, 0]
            found[time, INTENSITY] = np.exp(log_first[time]) + (terms * table.later_failures[panel]).sum(axis=1)
            if (is_late := ~is_early & ~inside).any():
                found[is_late] = self.steady
            down, up, intensity = np.log(np.maximum(found, 0)).T
            if is_early.any():
                down[is_early] = self._log_first_outage(t[is_early]) + math.log(self.share)
                intensity[is_early] = log_first[is_early]
                up[is_early] = complement(down[is_early])
            return *tidy(up, down), intensity
