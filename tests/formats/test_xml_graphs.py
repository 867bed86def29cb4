import json

import networkx as nx
import pytest
from support.texts import LINKS, from_file, inline


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("form", ["graphml", "gml", "links", "edges"])
def test_graph_files_keep_parallel_links_and_take_terminals_by_name(tmp_path, kind, form):
    network = nx.convert_node_labels_to_integers(
        kind([(u, v, {"dist": float(d)}) for u, v, d in LINKS]), label_attribute="name"
    )
    if form in ("links", "edges"):
        name, content = "net.json", json.dumps(nx.node_link_data(network, edges=form))
    else:
        name, content = f"net.{form}", "\n".join(getattr(nx, f"generate_{form}")(network))
    for ends in ("source: a, target: d", "source: 0, target: 3"):
        assert from_file(tmp_path, name, content, ends) == inline(kind is nx.MultiDiGraph)
