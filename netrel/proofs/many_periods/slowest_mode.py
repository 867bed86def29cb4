"""The sign of S_a − S_b in all late periods, where both designs may decay at exactly one rate.

They do if the same unit, or the same part, is the last to hold each of them up. Once that decay is divided out, the
states' probabilities tend to a limit; or to a polynomial in the number of periods, if one such survivor can follow
another. The projection onto that limit is enclosed without any eigenvector, so repeated roots are nothing special.
"""

import math
from typing import NamedTuple

from flint import arb, arb_mat

from netrel.proofs.lives.stepping import identity
from netrel.proofs.many_periods.matrices import norm
from netrel.proofs.many_periods.sequence import Sequence

_MOST_LEVEL = 100  # doublings of the number of periods
_TRIALS = 6  # further doublings once the limit is near, each of which doubles its digits


class Ending(NamedTuple):
    """From this period on the difference has this sign. If the sign is 0, it has both in every late enough period."""

    period: int
    sign: int


def _longest_succession(sequence: Sequence) -> int:
    """How many of the slowest classes can follow one another. The polynomial has so many terms (Rothblum 1975)."""
    lengths: list[int] = []
    for own in sequence.classes:
        lengths.append(max((lengths[i] for i in own.followers), default=0) + (own.decay == sequence.slowest))
    return max(lengths)


def _projection(sequence: Sequence, level: int, terms: int) -> arb_mat | None:
    """The matrix that keeps a row's slowest part and removes the rest; None if 2^level periods do not yet show it.

    Go so many periods forward, and then back again along the polynomial. That matrix F leaves the slowest part as it
    is, and nearly removes the rest. If F² − F is small, the projection ½ + (F − ½)(1 + 4(F² − F))^(−½) is near F, and
    keeps at least the slowest part. If its trace, or rank, is the number of slowest classes, it keeps no more.
    """
    periods, size = 2**level, sequence.change.nrows()
    near = arb_mat(size, size)
    for k, term in enumerate(sequence.differences(sequence.powers[level], terms)):
        near += term * ((-1) ** k * math.comb(periods + k - 1, k))
    rank = sum(own.decay == sequence.slowest for own in sequence.classes)
    if not abs(near.trace() - rank) < 0.25 or not (misfit := norm(near * near - near)) < 0.125:
        return None
    distance = (norm(near) + 0.5) * (1 / (1 - 4 * misfit).sqrt() - 1)
    if not distance * size < 0.25:
        return None
    return near + arb_mat(size, size, [arb(0, distance.upper())] * size**2)


def _ending_from(sequence: Sequence, level: int, terms: int, projection: arb_mat) -> Ending | None:
    periods, rest = 2**level, identity(projection.nrows()) - projection
    row = sequence.row(periods)
    polynomial = sequence.differences(row * projection, terms)
    signs = sequence.one_period.signs_met(polynomial[-1])
    if len(signs) == 2:
        return Ending(periods, 0)
    if not signs or not norm(sequence.powers[level] * rest) < 1:
        return None
    # The rest of the row is no larger after each further 2^level periods, and the peaks bound it in between.
    (sign,), faster = signs, norm(row * rest) * max(sequence.peaks(periods))
    rows = arb_mat([term.entries() for term in polynomial]) * sign
    return Ending(periods, sign) if sequence.one_period.stay_above(rows, [faster, *[arb(0)] * (terms - 1)]) else None


def ending(sequence: Sequence) -> Ending | None:
    """None if nothing is shown, as when the slowest parts of the two designs cancel, or meet within the period."""
    terms, trials = _longest_succession(sequence), 0
    for level in range(_MOST_LEVEL):
        if (projection := _projection(sequence, level, terms)) is not None:
            if found := _ending_from(sequence, level, terms, projection):
                return found
            # A polynomial's leading term may take long to outgrow the others.
            if (trials := trials + 1) > _TRIALS and terms == 1:
                break
    return None
