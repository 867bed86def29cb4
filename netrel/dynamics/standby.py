"""The life of a standby block in which one member runs, for any laws.

A block that has lasted to T lasts, with one more spare of life X that has aged at the speed d, to
max(T, X + (1 − d) T) (Cha, Mi and Yun 2008). So if g is the density of T, and f and F are the spare's,

    g′(t) = g(t) F(d t) + p ∫ g(u) f(t − (1 − d) u) du,  over u from 0 to t,

where p is the probability that the change-over works. Every term is positive. A spare that has died is passed over.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from netrel.dynamics.composite import CompositeLife
from netrel.errors import USE_SIMULATION, LimitError, NetrelError
from netrel.evaluate.survival import Survival
from netrel.laws.lifetimes import Unknown
from netrel.laws.pools import PoolRule
from netrel.laws.replacement import Replaced
from netrel.laws.sizes import masses
from netrel.lazy import lazy_property
from netrel.markov.ctmc import Readings
from netrel.numerics.convolution import Piecewise, log_convolution
from netrel.numerics.densities import Density
from netrel.numerics.inverse import Inverse, log_cumulative_hazard
from netrel.numerics.logs import Array, complement, log_of
from netrel.reduce.form import Pool
from netrel.running import progress

MAX_SPARES = 500
_MASS_ERROR = 3e-9  # how far the total probability of a life may be from 1
_FARTHEST = 1e200  # from 1, for a median life; its tails must fit the floats too


class _Life(NamedTuple):
    """Part of a law: its density, and the log of its mass at time 0 and at never."""

    density: Density
    at_start: float
    never: float

    @property
    def ends(self) -> float:
        """The log probability that it ends at all."""
        return float(np.logaddexp(self.at_start, self.density.tails(np.zeros(1))[1][0]))


class _Member(NamedTuple):
    survival: Survival
    life: _Life


def _member(survival: Survival) -> _Member:
    units = [unit for unit, _ in survival.leaves()]
    if unknown := [unit.name for unit in units if isinstance(unit.curve, Unknown)]:
        raise NetrelError(f"a standby has no curve in q. Give {unknown[0]!r} a distribution.")
    if replaced := [unit.name for unit in units if isinstance(unit.curve, Replaced)]:
        raise LimitError(f"a standby has no exact life, since {replaced[0]!r} is replaced at an age", USE_SIMULATION)
    (start,), (at_start,) = survival.logs(np.zeros(1))
    (never,), _ = survival.logs(np.zeros(1), steady_state=True)
    half = np.array([np.logaddexp(start, never) - math.log(2)])
    middle = float(Inverse(survival.logs).times(log_cumulative_hazard(half, complement(half)))[0])
    if 0 < middle < 1 / _FARTHEST or _FARTHEST < middle < math.inf:
        raise LimitError(
            "a member of a standby has a life beyond 1e±200, which cannot be convolved. Check its distribution."
        )
    corners = [float(corner) for unit in units for corner in unit.curve.corners]
    return _Member(
        survival,
        _Life(Density(survival.log_density, corners, middle if 0 < middle < math.inf else 1.0), at_start, never),
    )


def _with_spare(so_far: _Life, spare: _Member, rule: PoolRule) -> _Life:
    dormant, log_switch, own = float(rule.dormant), log_of(rule.switch), spare.life.density

    def log_density(t: Array) -> Array:
        # It ends at t either as before, with the spare dead; or after the spare has taken over.
        convolved = log_convolution(
            Piecewise(so_far.density, so_far.density.corners), Piecewise(own, own.corners), t, dormant
        )
        taken_over = np.logaddexp(convolved, so_far.at_start + own(t))
        dead = spare.survival.logs(dormant * t)[1] if dormant else spare.life.at_start
        return np.logaddexp(so_far.density(t) + dead, log_switch + taken_over)

    # A corner of the sum arises from each pair of corners, and from the spare's own while it waits.
    corners = [(1 - dormant) * a + b for a in so_far.density.corners for b in own.corners] + so_far.density.corners
    corners += [corner / dormant for corner in own.corners if dormant]
    density = Density(log_density, corners, so_far.density.middle + own.middle)
    never = np.logaddexp(so_far.never, log_switch + so_far.ends + spare.life.never)
    return _Life(density, so_far.at_start + spare.life.at_start, never)


def _over_all_endings(members: list[_Member], sizes: dict[int, float], rule: PoolRule) -> _Life:
    """The life of a standby, which ends when it is out of members, or at a change-over that does not work."""
    stages = [members[0].life]  # the life of the first member, of the first two, …
    for member in members[1:]:
        progress("Adding spares", len(stages), len(members))
        stages.append(_with_spare(stages[-1], member, rule))
    # By n, the log probabilities that there are exactly n members; and that there are more, but the switch sticks.
    exactly = np.log([sizes.get(n, 0.0) for n in range(len(members) + 1)])
    stuck = np.r_[np.logaddexp.accumulate(exactly[::-1])[::-1][1:], -np.inf] + log_of(1 - rule.switch)

    def log_ending(n: int, t: Array) -> Array:
        """The probability that the block ends when its first n members are spent, at time t."""
        alive = members[n].survival.logs(float(rule.dormant) * t)[0] if stuck[n] > -np.inf else np.zeros_like(t)
        return np.logaddexp(exactly[n], stuck[n] + alive)

    ways = [(n, stage) for n, stage in enumerate(stages, 1) if max(exactly[n], stuck[n]) > -np.inf]
    density = stages[-1].density
    if len(ways) > 1 or exactly[0] > -np.inf:
        density = Density(
            lambda t: np.logaddexp.reduce([stage.density(t) + log_ending(n, t) for n, stage in ways], axis=0),
            density.corners,
            stages[0].density.middle,
        )
    at_start = [exactly[0], *(stage.at_start + log_ending(n, np.zeros(1))[0] for n, stage in ways)]
    never = [exactly[n] + stage.never for n, stage in ways]
    return _Life(density, np.logaddexp.reduce(at_start), np.logaddexp.reduce(never))


class ConvolvedStandby(CompositeLife):
    """The life of a standby, tabulated by convolution."""

    words = "a standby"

    @lazy_property
    def life(self) -> _Life:
        node = self.form.nodes[self.root]
        assert isinstance(node, Pool)
        count = node.rule.count or len(node.inputs)
        sizes = {count: 1.0} if isinstance(count, int) else dict(masses(count, MAX_SPARES, 1e-42))
        if (largest := max(sizes)) > MAX_SPARES:
            raise LimitError(
                f"a standby of {largest:,} is past the limit of {MAX_SPARES} for its distributions", USE_SIMULATION
            )
        with np.errstate(all="ignore"):
            known = {index: _member(Survival(self.form, index)) for index in set(node.inputs)}
            members = [known[index] for index in node.inputs * (largest // len(node.inputs))]
            life = _over_all_endings(members, sizes, node.rule)
            if not abs(np.logaddexp(life.ends, life.never)) < _MASS_ERROR:
                raise LimitError("the life of a standby cannot be convolved to eight digits", USE_SIMULATION)
        if life.never > math.log(0.5):  # rounding may have taken it past 1, so it is found from the smaller probability
            return life._replace(never=float(complement(np.array([life.ends]))[0]))
        return life

    def readings(self, t: Array) -> Readings:
        life = self.life
        with np.errstate(all="ignore"):
            before, after = life.density.tails(t)
            # At time 0 the density is a power of t, whose limit two points show.
            near, nearer = life.density(np.array([1e-270, 1e-290]))
            first = nearer if abs(near - nearer) < 1e-6 else np.inf if nearer > near else -np.inf
            up = np.logaddexp(after, life.never)
            return Readings(up, np.logaddexp(before, life.at_start), np.where(t > 0, life.density(t), first) - up)

    def steady_state(self, t: Array, *columns: Any) -> tuple[Any, Any, Any]:
        return self.life.never, min(self.life.ends, 0.0), -np.inf
