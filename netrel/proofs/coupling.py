"""Containment for designs with a history, where a polynomial's sign says nothing.

Give the units of two designs the same failures and repairs. If one design is then up whenever the other is, it
fails no sooner and is down no more, for any laws. With spares, a standby whose switch works is never worse than
the same members in parallel, since a waiting spare has aged no more than a running one.
"""

from collections.abc import Callable

from netrel.proofs.structure import never_worse
from netrel.reduce.form import Form, Leaf


def containment(first: tuple[Form, int], second: tuple[Form, int], recast: Callable[[Leaf], Leaf]) -> int | None:
    """1 or −1 if the first or second design is never the worse, 0 if they are the same, and None if nothing shows.

    Two units may be paired off if `recast` gives them one leaf.
    """
    form = Form()
    (a,), (b,) = (form.absorb_with(own, [root], recast) for own, root in (first, second))
    ahead, behind = never_worse(form, a, b), never_worse(form, b, a)
    return ahead - behind if ahead or behind else None
