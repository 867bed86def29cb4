"""Witnesses of a crossing: failure probabilities of the units at which each design wins.

They are looked for in floating point. The caller then confirms them in interval arithmetic.
"""

from fractions import Fraction

import numpy as np

from netrel.evaluate.survival import Survival
from netrel.numerics.logs import Array, Pair, log_of
from netrel.proofs.points import Rivals
from netrel.reduce.form import BDDGate, Copies, Node, SupplyGate

_SMALL = [Fraction(1, n) for n in (10**12, 10**9, 10**6, 10**5, 10**4, 1000, 250, 100, 50, 20, 10, 5)]
_SMALL += [Fraction(3, 10), Fraction(4, 10)]
_LEVELS = [Fraction("1e-100"), Fraction("1e-30"), *_SMALL, Fraction(1, 2), *(1 - q for q in reversed(_SMALL))]

Witness = dict[int, Fraction]  # each leaf's probability of failure


def lead(first: Pair, second: Pair) -> Array:
    """How far the first is ahead, in log odds; 0 where floating point cannot tell."""
    with np.errstate(invalid="ignore"):
        ours, theirs = first[0] - first[1], second[0] - second[1]
        noise = 1e-11 * (1 + np.minimum(np.abs(ours), np.abs(theirs)))
        return np.where(np.abs(ours - theirs) > noise, ours - theirs, 0.0)


def gap(first: Pair, second: Pair) -> Array:
    """S_first − S_second, from whichever tail keeps the digits."""
    return np.where(first[1] < first[0], np.exp(second[1]) - np.exp(first[1]), np.exp(first[0]) - np.exp(second[0]))


def affordable(rivals: Rivals, most: int) -> int:
    """How many points to evaluate in floating point, so that it takes a second or so."""
    nodes = (rivals.form.nodes[index] for index in rivals.order)
    return max(40, min(most, 10**8 // sum(map(_cost, nodes))))


def _cost(node: Node) -> int:
    """The work of evaluating both designs at one point, counted in states of a BDD."""
    if isinstance(node, Copies) and not isinstance(node.count, int):
        return 200 * max(node.k or 1, len(getattr(node.count, "chances", ())))
    if isinstance(node, SupplyGate) and not node.delivery.refusal:
        return int(node.delivery.steps.work)
    return node.bdd.states if isinstance(node, BDDGate) else 20


def candidates(rivals: Rivals) -> dict[int, Witness]:
    """For each sign that shows up among many round values of q, the point where it is clearest."""
    random, size = np.random.default_rng(0), affordable(rivals, 6000)
    centre, spread = random.uniform(0, len(_LEVELS), size), random.choice([0.7, 2, 6, 15], size)
    picks = np.clip(centre + spread * random.normal(size=(len(rivals.leaves), size)), 0, len(_LEVELS) - 1).astype(int)
    log_s, log_f = np.array([(log_of(1 - q), log_of(q)) for q in _LEVELS]).T
    given = {unit: (log_s[row], log_f[row]) for unit, row in zip(rivals.leaves.values(), picks)}
    first, second = (Survival(rivals.form, root).logs(np.zeros(size), given=given) for root in (rivals.a, rivals.b))
    ahead = lead(first, second)
    # Prefer a wide gap, and then values that a person would choose.
    merit = np.abs(gap(first, second)) / (1 + np.abs(log_s - log_f)[picks].max(axis=0)) ** 2 + 1e-300
    best = {sign: np.argmax(merit * (ahead * sign > 0)) for sign in (1, -1) if (ahead * sign > 0).any()}
    return {sign: {leaf: _LEVELS[pick] for leaf, pick in zip(rivals.leaves, picks[:, at])} for sign, at in best.items()}
