import itertools

import pytest
from support.mixed import loaded, mixed_spec
from support.oracle import SPECS
from support.showing import svg_text

import netrel


def words_in(networks, **options):
    return [text.get_text() for text in netrel.draw(networks, **options).axes[0].texts if text.get_text()]


def test_a_fault_tree_is_drawn_with_its_gates_unless_blocks_are_asked_for(run):
    tree = SPECS / "jobs/feed-before.xml"
    run("draw", tree, "-o", "t.svg")
    assert [svg_text("t.svg").split().count(word) for word in ("OR", "AND", "Bus1")] == [3, 1, 2]
    run("draw", tree, "--view", "blocks", "-o", "t.svg")
    assert "AND" not in svg_text("t.svg")
    assert "Choose from: blocks, tree" in run("draw", tree, "--view", "gates", "-o", "t.svg")[2]


def test_a_vote_says_how_many_must_fail_and_independent_copies_are_told_apart():
    x, bus = netrel.unit("x", 0.9), netrel.unit("bus", 0.9, shared=True)
    words = words_in(netrel.k_of_n(4, x, x, x, bus, bus), view="tree")
    assert sorted(words) == sorted(["failure", "2/5", "x #1", "x #2", "x #3", "bus", "bus"])


@pytest.mark.parametrize("seed", range(12))
def test_no_two_words_of_a_tree_overlap(seed):
    figure = netrel.draw(loaded(mixed_spec(seed)), view="tree")
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in figure.axes[0].texts if text.get_text()]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)
