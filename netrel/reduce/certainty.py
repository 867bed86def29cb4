"""Whether a pool surely works, or surely has failed. A proof must know that, since such a part hides all beside it."""

from netrel.reduce.form import BDDGate, Constant, Copies, Form, Gate, Leaf, Node, Pool, Power, RatedPool, Shared

_MOST_COPIES = 10_000


def _by_count(k: int | None, members: list[bool | None], least: float, most: float) -> bool | None:
    """Of a vote that has from `least` to `most` copies of each member. It needs them all if `k` is None."""
    if k is None:
        return True if all(members) else False if least and False in members else None
    may_work = sum(most for member in members if member is not False)
    return True if least * members.count(True) >= k else False if may_work < k else None


def _of_a_rated_pool(node: RatedPool, members: list[bool | None]) -> bool | None:
    """No spare delivers more than a member before it, so the worst case is that all have failed that can."""
    rule, count = node.rule, node.rule.count or 1
    least, most = (count, count) if isinstance(count, int) else (count.smallest, int(min(count.largest, _MOST_COPIES)))
    may_be_held = not rule.is_sure_to_hold and not all(members[: rule.k] if rule.standby else members)

    if node.is_met_by([amount for amount, works in zip(node.amounts, members) if works] * least, may_be_held):
        return True
    may_work = [amount for amount, works in zip(node.amounts, members) if works is not False]
    return None if node.is_met_by(may_work * most, False) or (most == _MOST_COPIES and may_work) else False


def _of_node(node: Node, members: list[bool | None]) -> bool | None:
    if isinstance(node, Constant | Leaf):
        return node.works if isinstance(node, Constant) else node.curve.certain
    if isinstance(node, Power | Shared):
        return members[0]
    if isinstance(node, Gate):
        return _by_count(None if node.series else 1, members, 1, 1)
    if isinstance(node, BDDGate) and node.bdd.monotone:
        at_worst, at_best = (node.bdd.works(unsure if x is None else x for x in members) for unsure in (False, True))
        return bool(at_worst) if at_worst == at_best else None
    if isinstance(node, RatedPool):
        return _of_a_rated_pool(node, members)
    if not isinstance(node, Copies | Pool):
        return None
    vote = node if isinstance(node, Copies) else node.rule
    count = vote.count or 1
    found = _by_count(vote.k, members, *((count, count) if isinstance(count, int) else (count.smallest, count.largest)))
    if found and isinstance(node, Pool) and not node.rule.is_sure_to_hold:  # then no running member may ever fail
        return all(members[: node.rule.k] if node.rule.standby else members) or None
    return found


def certainty(form: Form, root: int) -> bool | None:
    """None if it may be either, or if that does not show."""
    found: dict[int, bool | None] = {}
    for index in form.below(root):
        node = form.nodes[index]
        found[index] = _of_node(node, [found[inner] for inner in node.inputs])
    return found[root]
