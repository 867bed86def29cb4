"""The sign of S_a − S_b at one point, with as many bits as it takes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from netrel.evaluate import balls
from netrel.evaluate.balls import Chances
from netrel.laws.lifetimes import Fixed
from netrel.laws.maintenance import ProofTest
from netrel.laws.numbers import precision
from netrel.proofs import law_balls
from netrel.proofs.lives.base import IntervalLife
from netrel.reduce.form import Form, Leaf


@dataclass
class Point:
    """Both designs at one point: the sign of S_a − S_b, and enclosures of every node at so many bits."""

    sign: int  # 0 if no precision shows one
    bits: int
    values: dict[int, Chances]


class Rivals:
    """Two nodes of one form, a and b. Of the leaves below them, the `variables` are those that are not fixed.

    The `parts` are the lives of those leaves that have a history, once `proofs.lives` has given them a form.
    """

    def __init__(self, form: Form, a: int, b: int) -> None:
        self.form, self.a, self.b, self.order = form, a, b, form.below(a, b)
        self.leaves = {i: node for i in self.order if isinstance(node := form.nodes[i], Leaf)}
        self.variables = [i for i, unit in self.leaves.items() if not isinstance(unit.life, Fixed)]
        self.parts = [unit.life for unit in self.leaves.values() if isinstance(unit.life, IntervalLife)]

    @property
    def tests(self) -> list[ProofTest]:
        """The schedules at whose instants some leaf's curve has a corner."""
        return list({test for part in self.parts for test in part.tests})

    def _at(self, chances: Callable[[int, Leaf], Chances], least: int, most: int) -> Point:
        for bits in (bits for bits in balls.PRECISIONS if least <= bits <= most):
            with precision(bits):
                given = {unit: chances(index, unit) for index, unit in self.leaves.items()}
                values = balls.values(self.form, self.order, given)
                (s_a, f_a), (s_b, f_b) = values[self.a], values[self.b]
                if sign := (s_a > s_b or f_a < f_b) - (s_a < s_b or f_a > f_b):
                    break
        return Point(sign, bits, values)

    def at_time(self, t: Fraction, least: int = 0, most: int = 8192) -> Point:
        return self._at(lambda _, unit: law_balls.chances(unit.life, t), least, most)

    def enclosures(self, t: Fraction) -> dict[int, Chances]:
        """Every node at a time, at the precision that the caller has set."""
        return balls.values(self.form, self.order, {x: law_balls.chances(x.life, t) for x in self.leaves.values()})

    def at_chances(self, failed: Mapping[int, Fraction], most: int = 2048) -> int:
        """The sign when these leaves have failed with these probabilities. The others are fixed."""

        def chances(index: int, unit: Leaf) -> Chances:
            return law_balls.exactly(failed[index]) if index in failed else law_balls.chances(unit.life, Fraction(0))

        return self._at(chances, 0, most).sign
