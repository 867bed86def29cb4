"""The rates of decay of a birth-death chain that starts at one end and fails at the other.

Its life is a sum of independent exponential times, whose rates are its eigenvalues (Keilson 1979). So its hazard rises
towards the least of them, and is never above it. The same holds tick by tick, for a clock that is at least as fast as
the greatest (Fill 2009).
"""

from fractions import Fraction
from typing import NamedTuple

from flint import arb

from netrel.laws.numbers import fraction, precision
from netrel.markov.exact_chain import ExactChain
from netrel.running import check_time

_BITS, _WANTED_BITS = 320, 70


class Line(NamedTuple):
    """Upper bounds on the least and the greatest rate of decay."""

    slowest_decay: arb
    fastest_decay: Fraction


def line_of(chain: ExactChain) -> Line | None:
    if (states := chain.birth_death_line) is None:
        return None
    with precision(_BITS):
        onward = [arb(chain.moves[i][j]) for i, j in zip(states, states[1:])] + [arb(chain.exits[states[-1]])]  # noqa: RUF007
        back = [arb(0)] + [arb(chain.moves[j].get(i, 0)) for i, j in zip(states, states[1:])]  # noqa: RUF007
        return Line(_slowest(onward, back), _fastest(onward, back))


def _fastest(onward: list[arb], back: list[arb]) -> Fraction:
    """By Gershgorin's theorem, on the symmetric matrix that has the same eigenvalues. It is rounded up, with room."""
    links = [arb(0), *((up * down).sqrt() for up, down in zip(onward, back[1:])), arb(0)]
    bound = max((up + down + links[i] + links[i + 1]).upper() for i, (up, down) in enumerate(zip(onward, back)))
    return fraction(bound) * Fraction(33, 32)


def _is_above_slowest(rate: arb, onward: list[arb], back: list[arb]) -> bool | None:
    """Whether E exp(rate × life) is infinite; None if the precision cannot tell. It is found one step at a time."""
    excess = arb(0)  # that expectation less 1, for the passage through the last step
    for up, down in zip(onward, back):
        delay = rate + down * excess
        if not delay < up:
            return True if delay > up else None
        excess = delay / (up - delay)
    return False


def _slowest(onward: list[arb], back: list[arb]) -> arb:
    """By bisection. The mean life is the sum of the rates' reciprocals, which gives the first bracket."""
    passage = mean = arb(0)
    for up, down in zip(onward, back):
        passage = (1 + down * passage) / up
        mean += passage
    low, high = (1 / mean).lower(), (len(onward) / mean).upper()
    while high - low > high * arb(2) ** -_WANTED_BITS:
        check_time()
        middle = ((low + high) / 2).mid()
        if (is_above := _is_above_slowest(middle, onward, back)) is None:
            break
        low, high = (low, middle) if is_above else (middle, high)
    return high
