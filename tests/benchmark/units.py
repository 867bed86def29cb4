"""Many Weibull units, in a series of parallel groups of four."""

import numpy as np
from measure import agree, best, header, measure, ratio_of, row

TIMES = np.linspace(1, 1000, 1000)
RUNS = 200_000


def laws(n, alike=False):
    random = np.random.default_rng(0)
    shapes, scales = random.uniform(1, 3, n).round(4), random.uniform(2000, 8000, n).round(1)
    return (np.full(n, 1.5), np.full(n, 4000.0)) if alike else (shapes, scales)


def netrel_work(n, question, alike=False):
    import netrel

    pairs = zip(*(values.tolist() for values in laws(n, alike)))
    units = [
        netrel.unit("u" if alike else f"u{i}", {"weibull": {"shape": k, "scale": s}}) for i, (k, s) in enumerate(pairs)
    ]
    net = netrel.series(netrel.parallel(units[i : i + 4]) for i in range(0, n, 4))
    net.sf(1.0)  # like RePyability's model, it is built before the clock starts
    return {
        "sf": lambda: net.sf(TIMES),
        "mean": net.mean,
        "birnbaum": lambda: netrel.importance(net, TIMES[::100]).birnbaum,
        "sample": lambda: netrel.simulate(net, RUNS, seed=1, at=[]).mean,
    }[question]


def repyability_work(n, question, alike=False, junctions=False):
    from repyability import NonRepairableRBD, PerfectReliability
    from surpyval import Weibull

    models = [Weibull.from_params([s, k]) for k, s in zip(*laws(1 if alike else n, alike))] * (n if alike else 1)
    layers, nodes = [["in"]], dict(enumerate(models))
    for i in range(0, n, 4):
        if i and junctions:
            layers.append([f"j{i}"])
            nodes[f"j{i}"] = PerfectReliability
        layers.append(range(i, i + 4))
    edges = [(u, v) for near, far in zip(layers, [*layers[1:], ["out"]]) for u in near for v in far]
    model = NonRepairableRBD(edges, nodes)
    model.sf(1.0)

    def birnbaum():
        found = model.birnbaum_importance(TIMES[::100])
        return np.array([found[i] for i in range(n)])

    return {"sf": lambda: model.sf(TIMES), "mean": model.mean, "birnbaum": birnbaum}[question]


def numpy_work(n, question):
    shapes, scales = (values[:, None] for values in laws(n))

    def sf():
        failed = 1 - np.exp(-((TIMES / scales) ** shapes))
        return (1 - failed.reshape(-1, 4, len(TIMES)).prod(axis=1)).prod(axis=0)

    def sample():
        lives = scales * np.random.default_rng(1).standard_exponential((n, RUNS)) ** (1 / shapes)
        return lives.reshape(-1, 4, RUNS).max(axis=1).min(axis=0).mean()

    return sf if question == "sf" else sample


def peer(*arguments):
    return best(*(measure(repyability_work, *arguments, junctions) for junctions in (False, True)))


def run():
    header(
        "Units in a series of parallel groups of four",
        "Work",
        "netrel",
        "RePyability",
        "times faster",
        "NumPy",
        "times NumPy's",
    )
    for question, words in (
        ("sf", "`sf` at 1,000 times"),
        ("mean", "mean life"),
        ("birnbaum", "all importances at 10 times"),
    ):
        for n in (1000, 10_000):
            ours, theirs, plain = measure(netrel_work, n, question), peer(n, question, False), ["", ""]
            agree(ours, theirs, rtol=1e-8)
            if question == "sf":
                agree(ours, floor := measure(numpy_work, n, question))
                plain = [floor, ratio_of(ours.seconds / floor.seconds)]
            row(
                f"{words}, {n:,} units",
                ours,
                theirs,
                ratio_of(theirs.seconds / ours.seconds),
                *plain,
            )
    ours, theirs = measure(netrel_work, 1000, "sf", True), peer(1000, "sf", True)
    agree(ours, theirs)
    row("`sf`, 1,000 units of one law", ours, theirs, ratio_of(theirs.seconds / ours.seconds), "", "")
    ours, floor = measure(netrel_work, 100, "sample"), measure(numpy_work, 100, "sample")
    agree(ours, floor, rtol=0.01)
    row(f"{RUNS:,} simulated runs, 100 units", ours, "", "", floor, ratio_of(ours.seconds / floor.seconds))
