"""The best design: Fyffe's problem, the instances of Feng et al., and new links for a backbone."""

import itertools
import json
import math
import time

from measure import agree, header, measure, ratio_of, row


def fyffe(data, weights):
    import netrel

    def kind(name, r, cost, weight):
        return netrel.unit(name, {"reliability": r, "cost": {"cost": cost, "weight": weight}})

    stages = [
        netrel.choose(kind(f"{i}-{j}", *x) for j, x in enumerate(kinds)) for i, kinds in enumerate(data["choices"])
    ]
    net = netrel.series(netrel.parallel(stage, count=netrel.choose(range(1, 9))) for stage in stages)

    def work():
        found = [netrel.optimize(net, limits={"cost": 130, "weight": int(weight)}) for weight in weights]
        assert all(best.proved for best in found)
        return [best.reliability for best in found]

    return work


def fyffe_by_peer(data, weight):
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    def model(r):
        return FixedEventProbability.from_params(1 - r)

    stages = dict(enumerate(data["choices"]))
    edges = list(itertools.pairwise(["in", *stages, "out"]))
    rbd = NonRepairableRBD(edges, {i: model(kinds[0][0]) for i, kinds in stages.items()})
    options = {
        i: [ComponentOption(str(j), model(r), {"cost": c, "weight": w}) for j, (r, c, w) in enumerate(kinds)]
        for i, kinds in stages.items()
    }
    return lambda: rbd.allocate_redundancy(options, budget={"cost": 130, "weight": weight}, max_units=8).reliability


def instance(paths, data):
    import netrel

    stages = []
    for i, reliabilities in enumerate(data["reliability"]):
        uses = [{f"use {k}": use[i][j] for k, use in enumerate(data["use"])} for j in range(len(reliabilities))]
        kinds = [netrel.unit(f"{i}-{j}", {"reliability": r, "cost": uses[j]}) for j, r in enumerate(reliabilities)]
        most = min(int(limit / min(use[i])) for limit, use in zip(data["limits"], data["use"]))
        stages.append(
            netrel.shared(str(i), netrel.parallel(netrel.choose(kinds), count=netrel.choose(range(1, most + 1))))
        )
    net = netrel.parallel(netrel.series(stages[i - 1] for i in path) for path in paths)
    return netrel.optimize(net, limits={f"use {k}": limit for k, limit in enumerate(data["limits"])})


def verify(best, paths, data):
    """The design is within the limits, and has the reliability claimed, by a sum over all states."""
    counts = {tuple(map(int, name.split("-"))): n for name, n in best.units.items()}
    for limit, use in zip(data["limits"], data["use"]):
        assert sum(n * use[i][j] for (i, j), n in counts.items()) <= limit + 1e-9
    down = [
        math.prod((1 - r) ** counts.get((i, j), 0) for j, r in enumerate(x)) for i, x in enumerate(data["reliability"])
    ]
    states = (up for up in itertools.product((0, 1), repeat=len(down)) if any(all(up[i - 1] for i in p) for p in paths))
    assert math.isclose(best.reliability, sum(math.prod(1 - q if x else q for x, q in zip(up, down)) for up in states))


def backbone():
    import networkx as nx
    import topohub

    import netrel

    graph = nx.MultiGraph(nx.node_link_graph(topohub.get("sndlib/germany50"), edges="edges"))
    where = nx.get_node_attributes(graph, "pos")

    def distance(pair):
        (x, y), (u, v) = (where[node] for node in pair)
        return math.hypot((x - u) * math.cos(math.radians((y + v) / 2)), y - v)

    lacking = sorted((pair for pair in itertools.combinations(graph, 2) if not graph.has_edge(*pair)), key=distance)
    graph.add_edges_from(lacking[:40], block=netrel.choose(netrel.absent, netrel.unit("new", 0.99)))
    net = netrel.from_networkx(graph, terminals="all", link=netrel.unit("old", 0.99))
    return lambda: netrel.optimize(net, limits={"new": 3}).proved


def run(folder=None):
    header("The best design", "Problem, solved and proved", "netrel", "RePyability", "times faster")
    found = measure(backbone, patience=90)
    assert found.value
    row("the best 3 of the 40 shortest links that germany50 lacks", found, "", "")
    if folder is None:
        return
    data = json.loads((folder / "fyffe.json").read_text())
    found = measure(fyffe, data, list(data["optimum"]))
    agree(found, type(found)(value=list(data["optimum"].values())))
    row("Fyffe's 33 instances, all together", found, "", "")
    for weight in (159, 191):
        ours, theirs = measure(fyffe, data, [weight]), measure(fyffe_by_peer, data, weight)
        agree(ours, theirs)
        row(f"the one with weight {weight}", ours, theirs, ratio_of(theirs.seconds / ours.seconds))
    data = json.loads((folder / "allocation.json").read_text())
    columns = "instances", "reach the published value", "proved", "slowest", "slowest published", "times faster in all"
    header("Redundancy in structures that are not series-parallel", "Subsystems", *columns)
    by_size = {}
    for case in data["instances"]:
        by_size.setdefault(len(data["data"][case["data"]]["reliability"]), []).append(case)
    for size, cases in by_size.items():
        reached, proved, seconds = 0, 0, []
        for case in cases:
            start = time.perf_counter()
            best = instance(data["paths"][str(case["system"])], data["data"][case["data"]])
            seconds.append(time.perf_counter() - start)
            verify(best, data["paths"][str(case["system"])], data["data"][case["data"]])
            reached, proved = reached + (best.reliability >= (case["at_least"] or 0) - 1e-10), proved + best.proved
        theirs = [case["seconds"] for case in cases]
        row(
            size,
            len(cases),
            reached,
            proved,
            f"{max(seconds):.2g} s",
            f"{max(theirs):,.0f} s",
            ratio_of(sum(theirs) / sum(seconds)),
        )
