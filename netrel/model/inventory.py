"""How many units of each kind a design uses."""

import math
from fractions import Fraction

from netrel.errors import NetrelError
from netrel.laws.sizes import mean_size
from netrel.model.blocks import Block, Span, Subsystem, Unit, bottom_up, count_of, label

Amount = int | Fraction | float


def inventory(root: Block) -> dict[Unit, Amount]:
    """The expected number of each kind, in order of first mention. A length counts as that many."""
    order = bottom_up(root)
    copies: dict[int, Amount] = {id(root): 1}
    subsystems: dict[str, Subsystem] = {}
    for block in reversed(order):
        amount = copies[id(block)]
        if isinstance(block, Subsystem):
            first = subsystems.setdefault(block.name, block)
            if first is not block and _outline(first) != _outline(block):
                raise NetrelError(f"two different shared blocks are both named {block.name!r}. Rename one of them.")
            amount = int(first is block)
        if (count := count_of(block)) is not None:
            amount *= mean_size(count)
        elif isinstance(block, Span):
            amount *= block.length
        if amount > 1e280:
            amount = math.inf
        for member in block.members:
            copies[id(member)] = copies.get(id(member), 0) + amount
    units: dict[Unit, Amount] = {}
    named: dict[str, Unit] = {}
    for block in order:
        if isinstance(block, Unit) and block.is_hardware:
            if (other := named.setdefault(block.name, block)) is not block and other != block:
                raise NetrelError(f"two different units are both named {block.name!r}. Rename one of them.")
            units[block] = 1 if block.shared else units.get(block, 0) + copies[id(block)]
    return units


def _outline(root: Block) -> list[object]:
    return [(label(b), len(b.members), getattr(b, "k", None), getattr(b, "count", None)) for b in bottom_up(root)]


def same_amount(a: Amount, b: Amount) -> bool:
    return math.isclose(a, b, rel_tol=1e-13) if isinstance(a, float) or isinstance(b, float) else a == b
