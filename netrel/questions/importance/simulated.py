"""Importances of a design with a pool that has no exact solution.

A pool is one position, so only its probability of being down is simulated, and the rest is exact. Each interval is the
change that the ends of those probabilities' intervals make, added up over the pools.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netrel.errors import LimitError
from netrel.evaluate.survival import Survival
from netrel.laws.curves import Curve
from netrel.laws.lifetimes import Fixed
from netrel.model.core import carrying_blocks
from netrel.model.design import Design
from netrel.numerics.logs import Array
from netrel.questions.importance.measures import exactly
from netrel.reduce.form import Form, Leaf
from netrel.solve.availability_bounds import AvailabilityBounds, bounds_of_queues
from netrel.solve.estimates import Estimate, Runs
from netrel.solve.positions import Positions

_FEWEST_SEEN = 30  # runs in which a pool is down at an instant
_AVERAGED = "Few runs have {} down at any one instant, so its mean within 5% of the time stands for that."
_BOUNDED = "{} is too seldom down to simulate. Its bounds are its interval, and their geometric mean its value."
_UNSEEN = "No run saw {} down, so only the intervals mean anything, and not the values or their order."
_RARELY_DOWN = 2e-3


class SimulatedMeasures(NamedTuple):
    """Each is by measure, position and time."""

    value: Array
    low: Array
    high: Array


def _down_at(runs: Runs, t: Array, notes: list[str]) -> list[Estimate]:
    found = []
    for time, (count, figures) in zip(t.tolist(), runs.at_times(t)):
        down = figures.get("unavailability", figures["unreliability"])
        if "unavailability" in figures and time and down.value * count < _FEWEST_SEEN:
            down = runs.between(time * np.array([0.95, 1.05]))[0]["unavailability"]
            notes += {_AVERAGED.format(runs.title)} - set(notes)
        found.append(down)
    return found


def _simulated_down(runs: Runs, t: Array, steady_state: bool, notes: list[str]) -> list[Estimate]:
    if not steady_state:
        return _down_at(runs, t, notes)
    found = [runs.of_the_long_run()["unavailability"]] * len(t)
    notes += runs.long_run_notes()
    return found


def _down(
    runs: Runs, bounds: AvailabilityBounds | None, t: Array, steady_state: bool, notes: list[str]
) -> list[Estimate]:
    """A block that has bounds is simulated only if enough runs would see it down."""
    if bounds is not None:
        ends = [bounds.in_the_long_run()] * len(t) if steady_state else np.transpose(bounds.at(t)).tolist()
        if max(high for _, high in ends) < _RARELY_DOWN:
            notes.append(_BOUNDED.format(runs.title))
            return [Estimate(math.sqrt(low * high), (low, high)) for low, high in ends]
    found = _simulated_down(runs, t, steady_state, notes)
    notes += [_UNSEEN.format(runs.title)] * any(time and not down.value for time, down in zip(t, found))
    return found


def _pools_down(
    design: Design, positions: Positions, survival: Survival, t: Array, steady_state: bool, notes: list[str]
) -> dict[Curve, list[Estimate]]:
    found, queues = dict[Curve, list[Estimate]](), bounds_of_queues(design)
    for leaf, _ in survival.leaves():
        try:
            leaf.curve.logs_at(t[-1:])
        except LimitError:
            position = positions.all[positions.number(leaf)]
            if carrying_blocks(position.block):
                raise LimitError(
                    f"{position.path!r} has capacities and no exact solution, so its importance is not found. "
                    "Give its units constant rates."
                ) from None
            if leaf.curve not in found:
                runs = Runs(position.block, repr(position.path))
                found[leaf.curve] = _down(runs, queues.get(leaf.curve), t, steady_state, notes)
    return found


def simulated(
    design: Design, positions: Positions, survival: Survival, t: Array, steady_state: bool, notes: list[str]
) -> SimulatedMeasures:
    """`survival` is the written-out design, with its unsolved pools as leaves. It may add to `notes`."""
    pools = _pools_down(design, positions, survival, t, steady_state, notes)

    def measures(column: int, chances: dict[Curve, float]) -> Array:
        def recast(leaf: Leaf) -> Leaf:
            down = chances.get(leaf.curve)
            return leaf if down is None else Leaf(leaf.name, Fixed(1 - Fraction(down)), leaf.position)

        form = Form()
        (root,) = form.absorb_with(survival.form, [survival.root], recast)
        return exactly(positions, Survival(form, root), t[[column]], steady_state).measures[..., 0]

    found = SimulatedMeasures(*np.empty((3, 4, len(positions.all), len(t))))
    for column in range(len(t)):
        # A pool that no run saw down is given a trace of risk, or there might be none to share out.
        chances = {curve: own[column].value or own[column].interval[1] / 1e9 for curve, own in pools.items()}
        found.value[..., column] = found.low[..., column] = found.high[..., column] = middle = measures(column, chances)
        for curve, own in pools.items():
            ends = (max(end, 1e-6 * chances[curve]) for end in own[column].interval)
            with np.errstate(invalid="ignore"):
                changes = np.nan_to_num(
                    [measures(column, chances | {curve: end}) - middle for end in ends], posinf=np.inf
                )
            found.low[..., column] += changes.min(axis=0).clip(max=0)
            found.high[..., column] += changes.max(axis=0).clip(min=0)
    return found._replace(low=found.low.clip(0))
