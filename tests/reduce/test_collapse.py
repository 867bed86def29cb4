from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.oracle import load

import netrel
from netrel.reduce.form import BDDGate, Form
from netrel.reduce.translate import translate

NESTED = st.recursive(
    st.sampled_from("xyz"),
    lambda inner: st.builds(
        lambda kind, members: {kind: members},
        st.sampled_from(["series", "parallel"]),
        st.lists(inner, min_size=2, max_size=4),
    ),
    max_leaves=30,
)


def as_links(block, u, v, fresh):
    if isinstance(block, str):
        return [[u, v, block]]
    ((kind, members),) = block.items()
    stops = [u, *(next(fresh) for _ in members[1:]), v] if kind == "series" else None
    return [
        link for i, m in enumerate(members) for link in as_links(m, *(stops[i : i + 2] if stops else (u, v)), fresh)
    ]


@given(NESTED, st.randoms(use_true_random=True))
def test_shuffled_links_with_dead_ends_reduce_to_the_same_node_as_the_nested_form(block, shuffler):
    links = as_links(block, 0, 1, iter(range(2, 999)))
    at = shuffler.choice(links)[0]
    links += [[at, at, "x"], [at, "stub", "y"], *([u, v, "z"] for u, v in nx.complete_graph([at, "p", "q", "r"]).edges)]
    links = [[*shuffler.sample(link[:2], 2), link[2]] for link in shuffler.sample(links, len(links))]
    spec = load(
        {"nested": block, "wired": {"graph": {"source": 0, "target": 1, "links": links}}}, dict.fromkeys("xyz", "any")
    )
    form = Form()
    assert len({translate(form, net._design.core) for net in spec.values()}) == 1
    assert not any(isinstance(node, BDDGate) for node in form.nodes)


def test_a_long_ladder_agrees_with_its_recurrence():
    p, n = Fraction(9, 10), 400
    both, top, bottom = p, 1 - p, 0  # which ends of the latest rung are reached
    for _ in range(n - 1):
        a, b = both * p * (1 - p) + top * p, both * p * (1 - p) + bottom * p
        both, top, bottom = both * p * p + (a + b) * p, a * (1 - p), b * (1 - p)
    net = netrel.from_networkx(nx.ladder_graph(n), 0, 2 * n - 1, netrel.unit("x", p))
    assert net.sf() == pytest.approx(float(both + bottom), rel=1e-12)
