"""A block of random size in interval arithmetic, as the mixture of its fixed sizes."""

from collections.abc import Callable
from fractions import Fraction

from flint import arb

from netrel.evaluate.balls import Chances
from netrel.laws.lifetimes import Law
from netrel.laws.sizes import Count
from netrel.proofs import law_balls
from netrel.proofs.lives.base import IntervalLife
from netrel.running import check_time

_MOST_SIZES = 500
_ACCURACY = 1e-12  # relative to the smaller of the two probabilities


def over_sizes(count: int | Count, of_size: Callable[[int], Chances], accuracy: float) -> Chances:
    """Sizes are added until the larger ones, which may work or fail, are too unlikely to matter."""
    if isinstance(count, int):
        return of_size(count)
    works, fails, rest = arb(0), arb(0), arb(1)
    for size in range(count.smallest, count.smallest + _MOST_SIZES):
        check_time()
        if not (mass := count.mass(size)).is_zero():
            s, f = of_size(size)
            works, fails, rest = works + mass * s, fails + mass * f, rest - mass
        if size >= count.largest:
            return works, fails
        if rest < accuracy * works.min(fails):
            break
    return works + rest.union(0), fails + rest.union(0)


class SizeMixture(IntervalLife):
    """A vote or a pool that has too many sizes for one chain."""

    is_known_over_time = False

    def __init__(self, law: Law, count: Count, life_of_size: Callable[[int], Law]) -> None:
        super().__init__(law)
        self.count, self.life_of_size = count, life_of_size

    def chances(self, t: Fraction) -> Chances:
        return over_sizes(self.count, lambda size: law_balls.chances(self.life_of_size(size), t), _ACCURACY)
