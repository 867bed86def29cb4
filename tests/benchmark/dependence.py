"""Repair, spares and common causes."""

import itertools
import tempfile
from pathlib import Path

import numpy as np
from commands import process
from measure import agree, header, measure, ratio_of, row
from meshes import links

CODE = "{units: {disk: {afr: 2%, repair: 1 d}}, mission: 1y, designs: {code: {k_of_n: {k: 17, count: 20, of: disk}}}}"
GREEK = [0.1, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3]


def life(net, end):
    return lambda: (net.sf(np.linspace(0, end, 200)), net.mean())[1]


def ours(name, n=0, cause=None):
    import networkx as nx

    import netrel
    from netrel.reduce import frontier

    def repaired(i):
        return netrel.unit(f"u{i}", {"rate": 1e-3 * (1 + i / n), "repair": 10})

    if name == "long run":
        net = netrel.series(netrel.parallel(map(repaired, range(i, i + 4))) for i in range(0, n, 4))
        return lambda: 1 - net.long_run().unavailability
    if name == "vote":
        return life(netrel.k_of_n(900, netrel.unit("x", {"rate": 1e-2, "repair": 10}), count=1000), 1000)
    if name == "mesh":
        graph = nx.Graph([(u, v, {"block": repaired(i)}) for i, (u, v) in enumerate(links("grid 3"))])
        return life(netrel.from_networkx(graph, 0, 8), 1e5)
    if name == "standby":
        return life(netrel.standby(netrel.unit("x", {"weibull": {"shape": 1.7, "scale": 1}}), count=n, dormant=0.2), 9)
    if name == "greek":
        return lambda: netrel.k_of_n(4, netrel.unit("x", 0.99), count=8, common_cause={"mgl": GREEK}).sf()
    x, t = netrel.unit("x", {"rate": 1} | ({"common_cause": cause} if cause else {})), np.linspace(0.01, 1, 200)
    if name == "like":
        return lambda: netrel.k_of_n(9000, x, count=10_000).sf(t)
    frontier._plan.cache_clear()
    frontier._diagram.cache_clear()
    return lambda: netrel.from_networkx(nx.Graph(links("grid 10")), 0, 99, x).sf(0.1)


def theirs(name, n=0):
    import repyability as peer
    import surpyval

    if name == "greek":
        nodes = dict.fromkeys(range(8), surpyval.FixedEventProbability.from_params(0.01))
        edges = [edge for i in nodes for edge in (("in", i), (i, "out"))]
        groups = [peer.CCFGroup(list(nodes), peer.MGL(*GREEK, shocks="independent"))]
        return lambda: float(np.ravel(peer.NonRepairableRBD(edges, nodes, k={"out": 4}, ccf_groups=groups).sf())[0])
    stages = [["in"], *(range(i, i + 4) for i in range(0, n, 4)), ["out"]]
    edges = [edge for a, b in itertools.pairwise(stages) for edge in itertools.product(a, b)]
    rate = surpyval.Exponential.from_params
    nodes = {i: {"reliability": rate([1e-3 * (1 + i / n)]), "repairability": rate([0.1])} for i in range(n)}
    rbd = peer.RepairableRBD(edges, nodes)
    return lambda: (rbd.mean_availability(), rbd.system_failure_frequency())[0]


def run():
    header("Repair, spares and common causes", "Work", "netrel", "beside", "ratio")

    def beside(title, found, other, what):
        row(title, found, f"{what}: {other}", "" if other.failure else ratio_of(other.seconds / found.seconds))

    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "code.yaml")).write_text(CODE)
        found, start = measure(process, "-m", "netrel", "eval", str(file)), measure(process, "-c", "import repyability")
    beside("`eval` of a repaired 17+3 code, as a process", found, start, "`import repyability`")
    for title, *job in (
        ("long run of 10,000 distinct repaired units", "long run", 10_000),
        ("multiple Greek letters on 8 units", "greek"),
    ):
        found, other = measure(ours, *job), measure(theirs, *job, repeats=1)
        agree(found, other)
        beside(title, found, other, "RePyability")
    for title, name in (("10,000 like units", "like"), ("the 10 × 10 grid", "grid")):
        beside(f"a beta factor on {title}", measure(ours, name, 0, 0.1), measure(ours, name), "without it")
    for title, *job in (
        ("first failure of 900 of 1,000 repaired units", "vote"),
        ("first failure of a mesh of 12 unlike repaired links", "mesh", 12),
        ("5 Weibull units in warm standby", "standby", 5),
        ("10 of them", "standby", 10),
    ):
        row(f"{title}: 200 times and the mean", measure(ours, *job, repeats=2), "", "")
