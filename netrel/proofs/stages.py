"""A life that passes through stages at constant rates, in interval arithmetic: a standby or shared load of such units.

The probability of being in a stage is a sum of terms c × tʲ × exp(−r t), with exact c and r. Those cancel where t is
small or rates are close; there the probability is also enclosed between its leading power times the fastest and the
slowest decay.
"""

import math
from collections import Counter
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import arb

from netrel.evaluate.balls import Chances
from netrel.laws.numbers import ball, raised
from netrel.markov.pool_transitions import Stages

Terms = dict[tuple[Fraction, int], Fraction]  # c, by r and j


@lru_cache(maxsize=64)
def occupancies(stages: Stages) -> list[Terms]:
    """The chance of being in each stage: the last one's, times its onward rate, convolved with this one's decay."""
    found: list[Terms] = [{(stages[0].leaving, 0): Fraction(1)}]
    for before, stage in zip(stages, stages[1:]):  # noqa: RUF007
        terms: Any = Counter()
        for (rate, power), c in found[-1].items():
            c, gap = c * before.onward, stage.leaving - rate
            if not gap:
                terms[rate, power + 1] += c / (power + 1)
                continue
            for j in range(power + 1):
                terms[rate, power - j] += (part := c * (-1) ** j * math.perm(power, j) / gap ** (j + 1))
            terms[stage.leaving, 0] -= part
        found.append({key: c for key, c in terms.items() if c})
    return found


def leading_factors(stages: Stages) -> list[Fraction]:
    """Near time 0, stage j has the probability of this times tʲ."""
    return [Fraction(math.prod(stage.onward for stage in stages[:j])) / math.factorial(j) for j in range(len(stages))]


def decay_range(stages: Stages, t: arb) -> arb:
    rates = [stage.leaving for stage in stages]
    return (-ball(max(rates)) * t.upper()).exp().union((-ball(min(rates)) * t.lower()).exp())


def _in_stages(stages: Stages, t: arb) -> list[arb]:
    exact = (
        sum((ball(c) * raised(t, j) * (-ball(r) * t).exp() for (r, j), c in terms.items()), arb(0))
        for terms in occupancies(stages)
    )
    rough = (ball(c) * raised(t, j) * decay_range(stages, t) for j, c in enumerate(leading_factors(stages)))
    return [one.intersection(other) for one, other in zip(exact, rough)]


def chances(stages: Stages, t: Fraction) -> Chances:
    works = sum(_in_stages(stages, ball(t)), arb(0)) if t else arb(1)
    return works, 1 - works


def taylor(stages: Stages, t: arb, length: int) -> list[arb]:
    """The Taylor coefficients of F after the constant. Each derivative is the last one's, through the generator."""
    found, shares = [], _in_stages(stages, t)
    for order in range(1, length + 1):
        density = sum((share * ball(stage.leaving - stage.onward) for share, stage in zip(shares, stages)), arb(0))
        found.append(density / math.factorial(order))
        arriving = [arb(0), *(share * ball(stage.onward) for share, stage in zip(shares, stages))]
        shares = [more - share * ball(stage.leaving) for more, share, stage in zip(arriving, shares, stages)]
    return found
