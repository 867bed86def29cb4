"""Supplies: the adequacy of a power system, and flows across grids."""

import itertools
import json
import tempfile
from pathlib import Path

import numpy as np
from measure import agree, header, measure, ratio_of, row

GENERATORS, DEMAND = 1000, 186_000


def forget_solutions():
    from netrel.evaluate import supplies
    from netrel.reduce.supplies import deliveries

    supplies._met_and_short.cache_clear()
    deliveries._kept.cache_clear()


def adequacy(folder):
    """The folder has rts-units.csv, a parts list; and rts-load.csv, with a column MW."""
    import netrel

    forget_solutions()
    units, load = (str(folder.resolve() / f"rts-{name}.csv") for name in ("units", "load"))
    supply = {"demand": {"file": load, "column": "MW"}, "of": {"parallel": {"file": units}}}
    network = netrel.loads(json.dumps({"designs": {"rts": {"supply": supply}}}))["rts"]

    def work():
        found = netrel.summarize(network).designs["rts"].supply
        return found.lole, found.eens

    return work


def generators():
    """Their whole capacities add up to about 200,000 MW."""
    random = np.random.default_rng(1)
    return random.integers(1, 400, GENERATORS).tolist(), random.uniform(0.01, 0.1, GENERATORS).round(4).tolist()


def our_fleet(folder):
    import netrel

    forget_solutions()
    rows = (f"G{i},{capacity},{q}" for i, (capacity, q) in enumerate(zip(*generators())))
    Path(folder, "fleet.csv").write_text("\n".join(["name,capacity,unavailability", *rows]))
    supply = {"demand": DEMAND, "of": {"parallel": {"file": "fleet.csv"}}}
    (file := Path(folder, "fleet.yaml")).write_text(json.dumps({"designs": {"fleet": {"supply": supply}}}))
    return lambda: netrel.load(file)["fleet"].cdf()


def numpy_fleet():
    fleet = list(zip(*generators()))

    def work():
        chances = np.ones(1)
        for capacity, q in fleet:
            before, chances = chances, np.zeros(len(chances) + capacity)
            chances[: len(before)] = q * before
            chances[capacity:] += (1 - q) * before
        return chances[:DEMAND].sum()

    return work


def grid_links(size):
    nodes = list(itertools.product(range(size), repeat=2))
    return [(f"{x}_{y}", f"{u}_{v}") for x, y in nodes for u, v in ((x + 1, y), (x, y + 1)) if max(u, v) < size]


def flow(size, laws, demand, directed):
    import netrel

    forget_solutions()
    links = [[u, v, f"u{i % len(laws)}"] for i, (u, v) in enumerate(grid_links(size))]
    graph = {"links": links, "source": "0_0", "target": f"{size - 1}_{size - 1}", "directed": directed}
    units = {f"u{i}": {"capacity": capacity, "reliability": p} for i, (capacity, p) in enumerate(laws)}
    text = json.dumps({"units": units, "designs": {"grid": {"supply": {"demand": demand, "of": {"graph": graph}}}}})

    def work():
        try:
            return netrel.loads(text)["grid"].sf()
        except netrel.NetrelError:
            return None

    return work


UNLIKE = [(1 + i * 7 % 5, round(0.8 + 0.007 * i, 3)) for i in range(24)]


def their_flow(demand):
    """Its components are nodes, so each link of the grid is one."""
    import repyability as peer

    links = grid_links(4)
    edges = [(i, j) for i, (_, head) in enumerate(links) for j, (tail, _) in enumerate(links) if head == tail]
    edges += [("in", i) for i, (tail, _) in enumerate(links) if tail == "0_0"]
    edges += [(i, "out") for i, (_, head) in enumerate(links) if head == "3_3"]
    capacities, chances = ({i: law[part] for i, law in enumerate(UNLIKE)} for part in (0, 1))

    def work():
        found = peer.RBD(edges, capacity=capacities).system_capacity(chances)
        return float(np.ravel(found.probabilities)[np.ravel(found.levels) >= demand].sum())

    return work


def run(folder=None):
    header("Capacity", "Work", "netrel", "beside", "times faster")
    if folder:
        row("LOLE and EENS of the IEEE Reliability Test System, once loaded", measure(adequacy, folder), "", "")
    with tempfile.TemporaryDirectory() as scratch:
        found, other = measure(our_fleet, scratch), measure(numpy_fleet)
    agree(found, other)
    title = f"LOLP of {GENERATORS:,} unlike generators on 200,000 levels, loading included"
    row(title, found, f"NumPy: {other}", ratio_of(other.seconds / found.seconds))
    for size in (5, 7):
        row(f"a flow of 2 across a two-way {size} × {size} grid", measure(flow, size, [(1, 0.9)], 2, False), "", "")
    found, other = measure(flow, 4, UNLIKE, 3, True), measure(their_flow, 3, patience=300, repeats=1)
    agree(found, other)
    title = "a flow across a 4 × 4 grid of unlike one-way links"
    row(title, found, f"RePyability: {other}", ratio_of(other.seconds / found.seconds))
    refusal = measure(flow, 20, [(1, 0.9)], 2, False, repeats=2)
    assert refusal.value is None
    row("refusing a flow across a 20 × 20 grid", refusal, "", "")
