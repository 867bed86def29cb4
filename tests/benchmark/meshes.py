"""Two-terminal reliability with every link at 0.9. The clock covers ordering, building and evaluating."""

import numpy as np
from measure import Result, agree, best, header, measure, ratio_of, row

GRAPHS = {
    "sndlib/germany50": (38, 40),
    "sndlib/giul39": (20, 24),
    "grid 8": (0, 63),
    "grid 10": (0, 99),
    "grid 11": (0, 120),
    "grid 12": (0, 143),
    "gabriel/100/0": (91, 96),
    "gabriel/150/0": (16, 119),
}


def links(name):
    if name.startswith("grid"):
        n = int(name.split()[1])
        return [(i, i + 1) for i in range(n * n) if (i + 1) % n] + [(i, i + n) for i in range(n * n - n)]
    import topohub

    return [(int(link["source"]), int(link["target"])) for link in topohub.get(name)["edges"]]


def netrel_work(name, times=None):
    import networkx as nx

    import netrel
    from netrel.reduce import frontier

    frontier._plan.cache_clear()
    frontier._diagram.cache_clear()
    graph, build = nx.Graph(links(name)), netrel.from_networkx
    link = netrel.unit("x", 0.9 if times is None else {"exponential": {"rate": 1}})
    return lambda: build(graph, *GRAPHS[name], link).sf(times)


def repyability_work(name):
    from repyability import Network

    parts = {f"link {i}": (u, v, 0.1) for i, (u, v) in enumerate(links(name))}
    return lambda: Network(parts, *GRAPHS[name]).sf()


def graphillion_work(name, traversal):
    from graphillion import GraphSet, Universe

    edges = links(name)
    if traversal == "as-is":
        from netrel.reduce.ordering import sweep_order

        around = [[u + v - w for u, v in edges if w in (u, v)] for w in range(1 + max(map(max, edges)))]
        place = {v: i for i, v in enumerate(sweep_order(around, list(GRAPHS[name])))}
        edges.sort(key=lambda ends: sorted(map(place.get, ends), reverse=True))

    def work():
        Universe.set_universe(
            edges, traversal=traversal, **({} if traversal == "as-is" else {"source": GRAPHS[name][0]})
        )
        return GraphSet.reliability(dict.fromkeys(edges, 0.9), list(GRAPHS[name]))

    return work


def run():
    header(
        "Meshes",
        "Graph",
        "netrel",
        "RePyability",
        "Graphillion",
        "Graphillion, given netrel's order",
        "times faster than the best",
    )
    for name in GRAPHS:
        ours, own_order = measure(netrel_work, name), Result()
        for traversal in ("greedy", "bfs"):
            patience = min(40, 5 + 2 * own_order.seconds)
            own_order = best(own_order, found := measure(graphillion_work, name, traversal, patience=patience))
            own_order = found if own_order.value is None else own_order
        peers = [measure(repyability_work, name), own_order, measure(graphillion_work, name, "as-is")]
        agree(ours, *peers)
        fastest = best(*peers)
        ratio = "over " * bool(fastest.failure) + ratio_of(min(fastest.seconds, 60) / ours.seconds)
        row(name, ours, *peers, ratio)
    single, curve = measure(netrel_work, "grid 10", 0.1), measure(netrel_work, "grid 10", np.linspace(0.01, 2, 200))
    header("A mesh's whole curve", "Graph", "one time", "200 times", "ratio")
    row("grid 10", single, curve, ratio_of(curve.seconds / single.seconds))
