"""Verdicts that hold whatever the ranges are, since the designs' structures decide them.

One design contains the other if it works whenever that does, with like units paired off. To find which units are alike
at all values, the spec is read at values with a hundred arbitrary bits. Two different formulas do not agree there.
"""

import random
from collections.abc import Sequence
from dataclasses import fields, replace
from fractions import Fraction
from typing import Any

from netrel.laws.lifetimes import Law
from netrel.laws.proportional import Proportional
from netrel.model.blocks import Block, CommonCauseBlock, Unit
from netrel.model.design import Design
from netrel.proofs import coupling
from netrel.reduce.form import Form, Leaf, Node, Power
from netrel.solve.reduction import Rooted
from netrel.solve.workspace import reduction_of
from netrel.uncertain.figures import Figure, Kind
from netrel.uncertain.sides import Box, Side, Values, read_sides
from netrel.verdicts.findings import Finding

_SIGNS = {"first": 1, "second": -1, "equal": 0}
_BITS = 100


def _arbitrary(box: Box, seed: int) -> Values:
    bits = random.Random(seed).getrandbits
    return {name: low + (high - low) * Fraction(bits(_BITS), 2**_BITS) for name, (low, high) in box.items()}


def _frame(block: Block) -> Any:
    """All of a block that a proof may compare by size, and not only for being equal."""
    if isinstance(block, Unit):
        return block.capacity, block.maintenance and replace(block.maintenance, repair=None)
    own = [] if isinstance(block, CommonCauseBlock) else fields(block)
    return type(block), [getattr(block, field.name) for field in own if field.name not in ("members", "graph")]


def _with_whole_shares(design: Design) -> Rooted:
    """Its logic, with each share of a unit's hazard as a unit. Else a small share would pair with a larger."""
    (own, root), form = reduction_of(design).logic, Form()

    def swap(node: Node) -> int | None:
        inner = own.nodes[node.inputs[0]] if isinstance(node, Power) else None
        if isinstance(node, Power) and isinstance(inner, Leaf) and isinstance(inner.curve, Law):
            return form.add(Leaf(inner.name, Proportional(inner.curve, node.length)))
        return None

    return form, form.absorb(own, [root], swap)[0]


def _by_containment(sides: Sequence[Side], box: Box) -> int | None:
    designs, others = (read_sides(sides, _arbitrary(box, seed))[0] for seed in range(2))
    if any(list(map(_frame, x.parts)) != list(map(_frame, y.parts)) for x, y in zip(designs, others)):
        return None
    return coupling.containment(_with_whole_shares(designs[0]), _with_whole_shares(designs[1]), coupling.by_curve)


def _by_algebra(sides: Sequence[Side], box: Box, for_any_lives: Finding) -> int | None:
    """The verdict for any lifetime distributions, if the ranges are only in plain lives, or the mission."""
    first, second = sides
    if first.source is None or first.source is not second.source or not for_any_lives.proved:
        return None
    mentions = first.source.contents.mentions
    outside = mentions.elsewhere[bool(mentions.of_mission) :]
    is_plain = not any(x.maintained or x.pools or x.common_causes or x.supplies for x in (first.design, second.design))
    return _SIGNS.get(for_any_lives.verdict) if is_plain and not any(box.keys() & names for names in outside) else None


def never_worse(sides: Sequence[Side], box: Box, figure: Figure, for_any_lives: Finding) -> int | None:
    """1 or −1 if the first or the second design is never the worse, 0 if they are the same, and else None."""
    if figure.kind is Kind.FAILED_BY and (found := _by_algebra(sides, box, for_any_lives)) is not None:
        return found
    return _by_containment(sides, box)
