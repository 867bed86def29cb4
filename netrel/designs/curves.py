"""The survival function and its kin, at any array of times."""

from typing import NamedTuple

import numpy as np

from netrel.designs.design import Design
from netrel.numerics.logs import Array, Pair

_LAST = np.finfo(float).max


def _flat(t: Array) -> Array:
    return np.clip(t.ravel(), 0, _LAST)


def logs(design: Design, t: Array, deep: bool = True, tail: int | None = None) -> Pair:
    """log S and log F. Before time 0 nothing has failed. `tail` says if only one of the two is wanted."""
    works, fails = design.survival.logs(_flat(t), deep=deep, **{"tail": tail} if design.enclosure else {})
    if (forever := t.ravel() == np.inf).any():
        works[forever], fails[forever] = at_the_end(design)
    return np.where(t < 0, 0.0, works.reshape(t.shape)), np.where(t < 0, -np.inf, fails.reshape(t.shape))


def at_the_end(design: Design) -> Pair:
    """log S and log F once every unit that has a lifetime has failed."""
    return design.survival.logs(np.zeros(1), steady_state=True)


class Curves(NamedTuple):
    """The hazard is NaN where nothing works any more."""

    works: Array
    fails: Array
    density: Array
    hazard: Array


def all_curves(design: Design, t: Array) -> Curves:
    works, fails, hazard = (values.reshape(t.shape) for values in design.survival.with_hazard(_flat(t)))
    with np.errstate(all="ignore"):
        density = np.where(works == -np.inf, 0.0, np.exp(hazard + works))
        found = np.exp(works), np.exp(fails), density, np.exp(hazard)
    return Curves(*(np.where(t < 0, before, values) for before, values in zip((1.0, 0.0, 0.0, 0.0), found)))


def log_density(design: Design, t: Array) -> Array:
    works, _, hazard = (values.reshape(t.shape) for values in design.survival.with_hazard(_flat(t)))
    return np.where((t < 0) | (works == -np.inf), -np.inf, hazard + works)
