"""From blocks to the reduced form. Each distinct block is reduced once."""

from collections import Counter
from collections.abc import Hashable

from netrel.model.blocks import Block, Group, Mesh, Named, Repeat, Span, Unit, bottom_up, mentioned_often
from netrel.model.wiring import is_plain, wire
from netrel.reduce import frontier
from netrel.reduce.collapse import Join, Part, Tangle, collapse
from netrel.reduce.form import Form, Origin
from netrel.running import Recursion, unwind


def translate(form: Form, root: Block) -> int:
    """Add a design to a form, and return its node."""
    order = bottom_up(root)
    whole = mentioned_often(order)
    laid_out = {id(member) for block in order if is_plain(block) for member in block.members if is_plain(member)}
    done: dict[int, int] = {}

    def node(part: Join | Tangle) -> Recursion[int]:
        inputs: list[Part]
        if isinstance(part, Join):
            inputs = list(part.flat())
        else:
            table, inputs = frontier.solve(part)
        found = []
        for inner in inputs:
            found.append(done[id(inner["block"])] if isinstance(inner, dict) else (yield node(inner)))
        return form.gate(part.series, Counter(found).items()) if isinstance(part, Join) else form.kernel(table, found)

    for block in order:
        key = id(block)
        if isinstance(block, Unit):
            done[key] = form.unit(block)
        elif isinstance(block, Named):
            done[key] = done[id(block.members[0])]
        elif isinstance(block, Span):
            done[key] = form.power(block.length, done[id(block.members[0])])
        elif isinstance(block, Repeat):
            done[key] = form.copies(block.k, block.count, done[id(block.members[0])])
        elif isinstance(block, Group) and block.k is not None and block.k > 1:
            done[key] = form.vote(block.k, [done[id(member)] for member in block.members])
        elif key in whole or key not in laid_out:
            whole.discard(key)  # it is laid out here, and is one link everywhere else
            done[key] = unwind(node(collapse(*wire(block, whole))))
            whole.add(key)
            if isinstance(block, Mesh):
                form.origins[done[key]] = _origin(block, [done[id(member)] for member in block.members])
    return done[id(root)]


def _origin(mesh: Mesh, carried: list[int]) -> Origin:
    directed = mesh.graph.is_directed()
    where: list[Hashable] = [ends if directed else frozenset(ends) for ends in mesh.graph.edges()]
    where += [(v,) for v, data in mesh.graph.nodes(data=True) if "block" in data]
    return Origin((frozenset(mesh.terminals), mesh.terminals[:1] if directed else ()), list(zip(where, carried)))
