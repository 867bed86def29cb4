"""How many units of each kind a design uses."""

import math
from collections.abc import Callable
from fractions import Fraction

from netrel.errors import NetrelError
from netrel.laws.sizes import mean_size
from netrel.model.blocks import PERFECT, Block, Pool, Span, Subsystem, Unit, count_of, is_shared, label, parts_of
from netrel.running import Recursion, unwind

Amount = int | Fraction | float


def inventory(root: Block, parts: list[Block] | None = None) -> dict[Unit, Amount]:
    """The expected number of each kind, in order of first mention. A length counts as that many.

    A caller that has `parts_of(root)` may pass it, which saves a walk.
    """
    order = parts or parts_of(root)
    copies = _instances(order)
    units: dict[Unit, Amount] = {}
    named: dict[str, Unit] = {}
    for block in order:
        if isinstance(block, Unit) and block.is_hardware:
            if (other := named.setdefault(block.name, block)) is not block and other != block:
                raise NetrelError(f"two different units are both named {block.name!r}. Rename one of them.")
            units[block] = 1 if block.shared else units.get(block, 0) + copies[id(block)]
    return units


def parts_with_upkeep(order: list[Block]) -> list[tuple[Amount, Unit | Span | Pool]]:
    """What is kept up by itself, and how many there are: units, lengths, and repaired pools that set their pace.

    `order` is `parts_of` the design.
    """

    def is_whole(block: Block) -> bool:
        if not isinstance(block, Pool) or block.rule.has_independent_members:
            return isinstance(block, Unit | Span)
        return any(isinstance(part, Unit) and part.maintenance for part in parts_of(block))

    copies, found = _instances(order, is_whole), dict[object, tuple[Amount, Unit | Span | Pool]]()
    for block in order:
        if not (isinstance(block, Unit | Span | Pool) and copies.get(id(block)) and is_whole(block)):
            continue
        if any(isinstance(part, Unit) and part.upkeep for part in parts_of(block)):
            key, amount = (label(block), 1) if is_shared(block) else (id(block), copies[id(block)])
            found[key] = amount, block
    return list(found.values())


def _instances(order: list[Block], is_whole: Callable[[Block], bool] | None = None) -> dict[int, Amount]:
    """The expected number of instances of each block, by its id, handed down from the root. A shared block has one."""
    copies: dict[int, Amount] = {id(order[-1]): 1}
    subsystems: dict[str, Subsystem] = {}
    for block in reversed(order):
        if not block.members or (is_whole and is_whole(block)):
            continue
        amount = copies.get(id(block), 0)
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
    return copies


def _outline(root: Block) -> list[object]:
    return [(label(b), len(b.members), getattr(b, "k", None), getattr(b, "count", None)) for b in parts_of(root)]


def same_amount(a: Amount, b: Amount) -> bool:
    return math.isclose(a, b, rel_tol=1e-13) if isinstance(a, float) or isinstance(b, float) else a == b


class Bills:
    """The units of many designs that have parts in common, summed by some weights. Each part is added up once."""

    def __init__(self, weights: Callable[[Unit], list[Amount]]) -> None:
        self.weights = weights
        self.known: dict[int, tuple[Block, list[Amount] | None]] = {}  # None for a block with a shared part

    def total(self, root: Block) -> list[Amount]:
        if (found := unwind(self._unshared(root))) is not None:
            return found
        rows = (
            [amount * each if each else 0 for each in self.weights(unit)] for unit, amount in inventory(root).items()
        )
        return [sum(column) for column in zip(self.weights(PERFECT), *rows)]

    def _unshared(self, block: Block) -> Recursion[list[Amount] | None]:
        if id(block) not in self.known:
            found = self.weights(block) if isinstance(block, Unit) else None
            parts = []
            for member in block.members:
                parts.append(self.known[id(member)][1] if id(member) in self.known else (yield self._unshared(member)))
            if parts and None not in parts:
                count = count_of(block)
                copies = block.length if isinstance(block, Span) else 1 if count is None else mean_size(count)
                found = [total * copies if (total := sum(column)) else 0 for column in zip(*parts)]
            self.known[id(block)] = block, None if is_shared(block) else found
        return self.known[id(block)][1]
