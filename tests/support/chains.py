"""Repaired designs by brute force: every unit told apart, and the whole chain in mpmath."""

import mpmath as mp


def generator(states, rates, absorbing):
    """Of a truth table's variables, each with its (failure, repair) rates. `absorbing` stops it at a failure."""
    size = len(states.works)
    matrix = mp.zeros(size)
    for state in range(size):
        for i, name in enumerate(states.names if states.works[state] or not absorbing else ()):
            rate = rates[name][0 if state >> i & 1 else 1]
            matrix[state, state ^ 1 << i] += rate
            matrix[state, state] -= rate
    return matrix


def chance_down(states, rates, t, absorbing):
    row = mp.expm(generator(states, rates, absorbing) * t)[len(states.works) - 1, :]
    return float(sum(p for p, works in zip(row, states.works) if not works))


def birth_death(fails, mends, t):
    """The chance that a chain from state 0 has passed its last state by t, and the mean time until it does."""
    size = len(fails)
    matrix = mp.zeros(size + 1)
    for j, (fail, mend) in enumerate(zip(fails, mends)):
        matrix[j, j + 1], matrix[j, j] = fail, -mp.mpf(fail) - mend
        if j:
            matrix[j, j - 1] = mend
    return float(mp.expm(matrix * t)[0, size]), float(mp.lu_solve(-matrix[:size, :size], mp.ones(size, 1))[0])
