"""Units that wear out and are repaired: the renewal equations."""

import tempfile
from pathlib import Path

import numpy as np
import yaml
from commands import process
from measure import agree, header, measure, ratio_of, row

LIFE, REPAIR, TEN_YEARS = {"shape": 1.13, "scale": 302016}, {"shape": 1.65, "scale": 22.7}, 87_600


def forget_solutions():
    from netrel.laws import availability

    availability._recent.clear()
    availability._solutions.clear()


def our_code():
    import netrel

    forget_solutions()
    disk = netrel.unit("disk", {"weibull": LIFE, "repair": {"weibull": REPAIR}})
    return lambda: 1e9 * netrel.k_of_n(17, disk, count=20).expected_failures(TEN_YEARS)


def their_code():
    import repyability as peer
    import surpyval

    life, repair = (surpyval.Weibull.from_params([law["scale"], law["shape"]]) for law in (LIFE, REPAIR))
    nodes = {i: {"reliability": life, "repairability": repair} for i in range(20)}
    edges = [edge for i in nodes for edge in (("in", i), (i, "out"))]
    return lambda: (
        1e9 * float(np.ravel(peer.RepairableRBD(edges, nodes, k={"out": 17}).expected_failures(TEN_YEARS))[0])
    )


def plant(kinds):
    """Pairs in series. Each unit has a life and a time to repair of its own, and fails several times in ten years."""
    units = {
        f"u{i}": {
            "weibull": {"shape": 1.2 + i % 7 * 0.3, "scale": 8000 + 30_000 * i / kinds},
            "repair": {"lognormal": {"median": 4 + i % 20, "sigma": 0.4 + i % 5 * 0.1}},
        }
        for i in range(kinds)
    }
    pairs = [{"parallel": [f"u{i}", f"u{i + 1}"]} for i in range(0, kinds, 2)]
    return yaml.safe_dump({"mission": "10 years", "units": units, "designs": {"plant": {"series": pairs}}})


def availability(kinds):
    import netrel

    forget_solutions()
    text = plant(kinds)
    return lambda: netrel.loads(text)["plant"].unavailability(np.linspace(0, TEN_YEARS, 200))


def run():
    header("Units that wear out and are repaired", "Work", "netrel", "RePyability", "times faster")
    found, other = measure(our_code), measure(their_code)
    agree(found, other, rtol=1e-3)
    title = "expected losses of a 17+3 code in ten years; Weibull life and repair"
    row(title, found, other, ratio_of(other.seconds / found.seconds))
    for kinds in (250, 1000):
        title = f"availability at 200 times: {kinds:,} distinct Weibull units with lognormal repair"
        row(title, measure(availability, kinds, repeats=2), "", "")
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "plant.yaml")).write_text(plant(30))
        report = measure(process, "-m", "netrel", "report", str(file), "-o", str(file.with_suffix(".html")))
    row("`report` on 30 of them, as a process", report, "", "")
    print(f"\nThe two figures for the code differ by {abs(other.value / found.value - 1):.1g} of their size.")
