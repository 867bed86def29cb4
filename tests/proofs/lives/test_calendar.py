import itertools
from fractions import Fraction

from netrel.laws.maintenance import ProofTest
from netrel.proofs.lives.calendar import Calendar


def test_the_nearest_instant_is_that_of_a_plain_list():
    schedules = [(2, 2), (2, Fraction(1, 2)), (3, 1)]
    calendar = Calendar(ProofTest(Fraction(every), Fraction(first)) for every, first in schedules)
    instants = {first + n * every for every, first in schedules for n in range(10)}
    for low, t, high in itertools.combinations_with_replacement([Fraction(n, 2) for n in range(14)], 3):
        low = low or Fraction(-1, 2)  # as rounding may make it
        found, inside = calendar.near(t, low, high), [x for x in instants if low < x < high]
        assert (found in inside and abs(found - t) == min(abs(x - t) for x in inside)) if inside else found is None
