import networkx as nx
import pytest

import netrel


def test_a_diagram_folds_repeats_and_large_blocks_and_marks_voters_and_shared_units():
    x, bus = netrel.unit("x"), netrel.unit("bus", shared=True)
    rack = netrel.series(netrel.parallel(netrel.unit(f"u{i}.{j}") for j in range(9)) for i in range(9)).named("rack")
    parts = [
        netrel.series(x, count=1000),
        netrel.parallel(x, count=netrel.counts.poisson(2.5)),
        netrel.k_of_n(2, x, x, bus),
        rack,
    ]
    labels = {text.get_text() for text in netrel.draw(netrel.series(parts)).axes[0].texts}
    assert {
        "× 1000 in series",
        "× zero-truncated Poisson(2.5) in parallel",
        "2/3",
        "shared",
        "rack",
        "81 units",
    } <= labels
    assert "u0.0" not in labels


def test_a_mesh_is_drawn_at_its_coordinates():
    graph = nx.cycle_graph(3)
    nx.set_node_attributes(graph, {0: (0, 0), 1: (0, 4), 2: (3, 0)}, "pos")
    ax = netrel.draw(netrel.from_networkx(graph, 0, 1, netrel.unit("x"))).axes[0]
    a, b, c = [complex(*line.get_xydata()[0]) for line in ax.lines if len(line.get_xdata()) == 1][-3:]
    assert (b - a) / (c - a) == pytest.approx(4j / 3)
