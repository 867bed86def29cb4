"""Putting back the repaired parts that a reduction has dropped, because their block works or fails without them."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from netrel.laws.availability import Repairable
from netrel.reduce.bdd import BDD, FAILED, WORKING, layer
from netrel.reduce.form import Copies, Form, Leaf, Pool, Power, RatedPool, Shared, SupplyGate
from netrel.reduce.module_bdds import uses

_READS_THE_FIRST = BDD([layer(np.array([[FAILED], [WORKING]])), layer(np.empty((2, 0), int))], partial=True)


def _parts_under(form: Form, roots: Sequence[int], whole: tuple[type, ...]) -> Counter[int]:
    """How many instances there are of each node that no reduction takes apart."""

    def is_whole(index: int) -> bool:
        node = form.nodes[index]
        return isinstance(node, whole) or (isinstance(node, Copies) and not isinstance(node.count, int))

    instances = Counter(roots)
    for index in reversed(form.below(*roots, stop=is_whole)):
        node = form.nodes[index]
        if not is_whole(index):
            amount = 1 if isinstance(node, Shared) else instances[index]
            for inner, copies in [(node.inputs[0], node.count)] if isinstance(node, Copies) else uses(node):
                instances[inner] += amount * copies  # type: ignore[operator]
    return Counter({index: count for index, count in instances.items() if is_whole(index)})


def with_idle_parts(form: Form, reduced: int, members: Sequence[int], is_factored: bool) -> int:
    """A node that works when `reduced` does, and has all that is repaired in the members that it was reduced from.

    If it `is_factored`, the members' shared parts stand in it as plain ones.
    """
    whole = (Leaf, Power, Pool, RatedPool, SupplyGate, *[Shared] * (not is_factored))
    dropped = _parts_under(form, members, whole) - _parts_under(form, [reduced], whole)
    idle = [pair for pair in dropped.items() if any(isinstance(x.curve, Repairable) for x in form.leaves(pair[0]))]
    return form.bdd_gate(_READS_THE_FIRST, (reduced, form.gate(True, idle))) if idle else reduced
