"""The two designs of a comparison, as functions of the inputs that are ranges."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from netrel.laws.inference.inputs import Between
from netrel.laws.quantities import Quantity
from netrel.model.design import Design
from netrel.spec.reader import Contents, Document
from netrel.uncertain.study import design_in

Values = dict[str, Fraction]
Box = dict[str, tuple[Fraction, Fraction]]


class Source(NamedTuple):
    """A spec, with the parameters that the user has set."""

    document: Document
    settings: dict[str, Any]
    contents: Contents

    @property
    def box(self) -> Box:
        beliefs = ((name, found.belief) for name, found in self.contents.uncertain.items())
        return {name: (belief.low, belief.high) for name, belief in beliefs if isinstance(belief, Between)}

    def read(self, values: Values) -> Contents:
        own = self.contents.uncertain
        given = {name: Quantity(value, own[name].power) for name, value in values.items() if name in self.box}
        return self.document.read_again(self.settings | given, {})


class Side(NamedTuple):
    """One of the two designs. It has no source if nothing in its spec is uncertain."""

    design: Design
    source: Source | None

    @property
    def box(self) -> Box:
        return (
            {name: ends for name, ends in self.source.box.items() if name in self.design.uncertain}
            if self.source
            else {}
        )

    @property
    def mentions(self) -> list[list[str]]:
        """The ranges that are mentioned together: in one unit, or in one other number."""
        if not self.source:
            return []
        noted, box = self.source.contents.mentions, self.box
        groups = [*(noted.of_units.get(unit.name, ()) for unit in self.design.kinds), *noted.elsewhere]
        return [[name for name in group if name in box] for group in groups]


def read_sides(sides: Sequence[Side], values: Values) -> tuple[list[Design], list[bool]]:
    """The designs with these values, and the sign of every divisor in their specs."""
    sources = {id(side.source): side.source for side in sides if side.source}
    read = {key: source.read(values) for key, source in sources.items()}
    designs = [design_in(read[id(x.source)], x.design.name) if x.source else x.design for x in sides]
    return designs, [sign for contents in read.values() for sign in contents.divisors]
