"""The long-run probabilities of a CTMC's states, without subtraction.

A small chain is solved by state reduction (Grassmann, Taksar and Heyman 1985), and a large one by the Gauss-Seidel
iteration. A chain with several closed classes ends in each with the probability of being absorbed there.
"""

import networkx as nx
import numpy as np

from netrel.errors import USE_SIMULATION, LimitError
from netrel.markov.ctmc import CTMC
from netrel.numerics.logs import Array
from netrel.running import check_time

_MOST_REDUCED = 700  # states
_MOST_SWEEPS, _CONVERGED = 5000, 2e-14


def _by_state_reduction(size: int, source: Array, target: Array, rate: Array) -> Array:
    rates = np.zeros((size, size))
    np.add.at(rates, (source, target), rate)
    for last in range(size - 1, 0, -1):  # a path through the last state becomes a move of its own
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    weights = np.ones(size)
    for state in range(1, size):
        weights[state] = weights[:state] @ rates[:state, state]
        if weights[state] > 1e100:
            weights[: state + 1] /= weights[state]
    return weights / weights.sum()


def _by_iteration(size: int, source: Array, target: Array, rate: Array) -> Array:
    from scipy import sparse
    from scipy.sparse.linalg import splu

    is_move = source != target
    inflow = sparse.csc_matrix((rate[is_move], (target[is_move], source[is_move])), (size, size))
    outflow = sparse.diags(np.bincount(source[is_move], rate[is_move], size))
    forward = splu(sparse.csc_matrix(outflow - sparse.tril(inflow)), "NATURAL", diag_pivot_thresh=0)
    backward, weights = sparse.triu(inflow).tocsr(), np.full(size, 1 / size)
    for _ in range(_MOST_SWEEPS):
        check_time()
        after = 0.05 * weights + 0.95 * forward.solve(backward @ weights)  # a little is kept, so it cannot oscillate
        after /= after.sum()
        if (np.abs(after - weights) <= _CONVERGED * after + 1e-300).all():
            return after
        weights = after
    raise LimitError(
        f"its Markov chain has {size:,} states, and rates too far apart to find its long run", USE_SIMULATION
    )


def _irreducible(size: int, source: Array, target: Array, rate: Array) -> Array:
    return (_by_state_reduction if size <= _MOST_REDUCED else _by_iteration)(size, source, target, rate)


def _absorbed(chain: CTMC, classes: list[list[int]]) -> Array:
    """The probability of ending in each class. If each led back to the start, it would be entered that often."""
    if len(classes) == 1:
        return np.ones(1)
    number = np.full(len(chain.start), -1)
    for i, states in enumerate(classes):
        number[states] = i
    is_passing = number < 0
    number[is_passing] = len(classes) + np.arange(is_passing.sum())
    moves, (first,) = is_passing[chain.source], np.nonzero(chain.start)
    back = np.repeat(np.arange(len(classes)), len(first)), np.tile(number[first], len(classes))
    source, target = np.r_[number[chain.source[moves]], back[0]], np.r_[number[chain.target[moves]], back[1]]
    rate = np.r_[chain.rate[moves], np.tile(chain.start[first], len(classes)) * (chain.rate.max(initial=0) or 1)]
    weights = _irreducible(number.max() + 1, source, target, rate)[: len(classes)]
    return weights / weights.sum()


def steady_state(chain: CTMC) -> Array:
    """Of a chain that has no exit."""
    classes = [sorted(states) for states in nx.attracting_components(chain.graph(np.ones(len(chain.start), bool)))]
    found = np.zeros(len(chain.start))
    for states, chance in zip(classes, _absorbed(chain, classes)):
        own = np.isin(chain.source, states)
        source, target = (np.searchsorted(states, ends[own]) for ends in (chain.source, chain.target))
        found[states] = chance * _irreducible(len(states), source, target, chain.rate[own])
    return found
