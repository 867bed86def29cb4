"""Simulation, sweeps, importance and cut sets, against exact and published values."""

import csv
import json
import math
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from oracle import SPECS, grid, load, one, parallel, series, vote
from references import COUNTS, LAWS
from scipy import stats

import netrel

X = {"exponential": {"rate": 1}}
BY_LENGTH = {
    "graph": {
        "source": 0,
        "target": 2,
        "link": {"per": "km", "of": "x"},
        "links": [[0, 1, {"km": 0.3}], [1, 2, {"km": 4}], [0, 2, "y"]],
    }
}
BLOCKS = {
    **{
        f"{shape.__name__} {name}": shape(count, "x")
        for name, (count, _) in COUNTS.items()
        for shape in (series, parallel)
    },
    **{f"vote {name}": vote(2, count, "x") for name, (count, _) in COUNTS.items()},
    "nested": series(COUNTS["poisson"][0], parallel(COUNTS["geometric"][0], {"series": ["x", "y"]})),
    "rare sizes": series({"poisson": {"mu": 1e-9}}, parallel({"negative_binomial": {"n": 1e-6, "p": 0.3}}, "x")),
    "billion": vote(3, 10**9, "x"),
    "huge poisson": series({"poisson": {"mu": 1e8}}, "x"),
    "listed vote": {"k_of_n": {"k": 2, "of": ["x", "y", "a"]}},
    "shared": parallel(COUNTS["poisson"][0], series(2, {"parallel": ["a", "x"]})),
    "mesh": {"graph": grid(4)["graph"] | {"node": "y", "nodes": {5: "a", 10: "a"}}},
    "by length": BY_LENGTH,
}


def distance(net, n=20_000):
    """The p-value of Kolmogorov and Smirnov's test, on the lives that are above zero."""
    lives, start = netrel.simulate(net, n, seed=3, at=[]).sample, net.cdf(0)
    assert stats.binomtest(int((lives == 0).sum()), n, start).pvalue > 1e-4
    return stats.kstest((net.cdf(lives[lives > 0]) - start) / (1 - start), "uniform").pvalue


@pytest.mark.parametrize("name", BLOCKS)
def test_simulation_follows_the_exact_distribution_of_every_block(name):
    spec = load({"net": BLOCKS[name]}, {"x": LAWS["weibull"][0], "y": LAWS["gamma"][0]}, {"a": X})
    assert distance(spec["net"]) > 1e-3


@pytest.mark.parametrize("law", [law for law in LAWS if law != "fixed"])
@pytest.mark.parametrize("block", ["x", BY_LENGTH], ids=["unit", "by length"])
def test_simulation_follows_every_law(law, block):
    assert distance(one(block, x=LAWS[law][0], y=X)) > 1e-3


def test_the_test_of_fit_can_fail(monkeypatch):
    monkeypatch.setattr("netrel.laws.counts.Poisson.draw", lambda self, random, size: 1 + random.poisson(4, size))
    assert distance(one(BLOCKS["series poisson"], x=X)) < 1e-6


def test_the_intervals_cover_about_95_percent():
    net, hits = one(parallel(COUNTS["poisson"][0], series(2, "x")), x=X), np.zeros(3)
    for seed in range(600):
        found = netrel.simulate(net, 2000, seed=seed, at=1)
        cases = [
            (found.mean_interval, net.mean()),
            (found.std_interval, net.std()),
            (found.at[0].reliability_interval, net.sf(1)),
        ]
        hits += [low < exact < high for (low, high), exact in cases]
    assert hits / 600 == pytest.approx([0.95] * 3, abs=0.027)  # three standard errors


def test_the_tallies_of_several_jobs_add_up_to_those_of_the_whole_sample(monkeypatch):
    monkeypatch.setattr("netrel.analyses.simulate._KEPT", 400_000)
    found = netrel.simulate(one("x", x=X), 400_000, seed=0, at=1)
    assert [found.mean, found.std] == pytest.approx([found.sample.mean(), found.sample.std(ddof=1)], rel=1e-12)
    assert found.at[0].failures == (found.sample <= 1).sum()
    half = math.log(found.std_interval[1] / found.std)
    assert half == pytest.approx(1.96 * math.sqrt((stats.kurtosis(found.sample) + 2) / 400_000) / 2, rel=1e-4)


def test_an_error_sets_the_runs_by_the_central_limit_theorem():
    assert (
        netrel.simulate(netrel.load(SPECS / "papers/random-subnets.yaml")["table2"], error=0.01, seed=1).runs == 30181
    )


def test_a_pilot_sets_the_runs_where_there_is_no_exact_variance():
    net = one(grid(7), x=X)
    with netrel.memory_limit(1e-4):
        found = netrel.simulate(net, error=0.005, seed=1)
    assert found.exact_mean is None and "pilot" in str(found)
    assert found.runs == pytest.approx((1.96 * net.std() / 0.005) ** 2, rel=0.06)


def test_an_infinite_variance_refuses_an_error_and_gets_no_interval():
    net = one("x", x={"scipy": {"name": "pareto", "b": 1.5}})
    with pytest.raises(netrel.NetrelError, match="infinite variance"):
        netrel.simulate(net, error=0.1)
    assert netrel.simulate(net, 1000, seed=0).mean_interval is None


def test_no_failure_seen_gives_an_upper_bound():
    found = netrel.simulate(one(parallel(5, "x"), x={"reliability": 0.999}), 1000, seed=0)
    assert found.at[0].unreliability_interval == (0, pytest.approx(1 - 0.025**0.001))
    assert "below 0.00368" in str(found)


def test_memory_does_not_grow_with_the_runs():
    net, peaks = one(series(4, "x"), x=X), []
    for runs in (10, 500_000, 5_000_000):
        tracemalloc.start()
        netrel.simulate(net, runs, seed=0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_any_executor_gives_the_same_numbers():
    spec = netrel.load(SPECS / "sensor-field.yaml")
    with ThreadPoolExecutor(3) as pool:
        results = [
            [
                netrel.simulate(spec["local"], 300_000, seed=5, executor=e).to_dict(),
                netrel.sweep(spec, {"mu": [1, 2, 3]}, executor=e).to_dict(),
            ]
            for e in (None, pool)
        ]
    assert results[0] == results[1]


def test_all_56_rows_of_rotarus_tables(run):
    """The printed columns are from Rotaru (2024); the exact ones were recomputed in 30-digit arithmetic."""
    with (Path(__file__).parent / "rotaru2024_tables.csv").open() as file:
        published = list(csv.DictReader(file))
    found = {}
    for table, omegas, rates in (
        ("2", "0.5,2,10", "3.65"),
        ("3", "0.15,0.45,0.95", "3.65"),
        ("4", "0.25,0.5,0.85", "3.15"),
    ):
        spec = SPECS / "papers" / f"random-subnets{'-log' * (table != '2')}.yaml"
        over = ["--over", f"omega={omegas}", "--over", f"rate=1.25,2.15,{rates}", "--over", "n=3,5,8"]
        for row in json.loads(run("sweep", spec, f"table{table}", *over, "--json")[1])["rows"]:
            found[table, *row["parameters"].values()] = row["mean"], row["std"]
    for row in published:
        key = row["table"], float(row["omega"]), float(row["rate"]), int(row["units_per_subnet"])
        assert found[key] == pytest.approx((float(row["mean"]), float(row["std"])), rel=1e-8)
        assert found[key] == pytest.approx((float(row["printed_mean"]), float(row["printed_dispersion"])), abs=0.0038)
    assert len(published) == 56


def test_a_sweep_of_two_designs_has_the_verdict_of_each_combination():
    rows = netrel.sweep(netrel.load(SPECS / "papers/fixed-sizes.yaml"), {"n1": "2..4:2"}).rows
    assert [(row.parameters["n1"], row.design, row.verdict, row.proved) for row in rows] == [
        (2, "A", "second", True), (2, "B", "second", True), (4, "A", "crossing", True), (4, "B", "crossing", True)
    ]  # fmt: skip


def test_importance_in_the_textbook_systems():
    r, spec = 0.9, netrel.load(SPECS / "papers/simple-systems.yaml")
    pair, triple = (netrel.importance(spec[name]).birnbaum[:, 0] for name in ("three_and_pair", "two_and_triple"))
    assert pair == pytest.approx([2 * r**3 - r**4] * 3 + [r**3 - r**4] * 2, rel=1e-13)
    assert triple == pytest.approx([3 * r**2 - 3 * r**3 + r**4] * 2 + [r**2 - 2 * r**3 + r**4] * 3, rel=1e-13)
    assert [str(spec[name].polynomial()) for name in ("three_and_pair", "two_and_triple")] == [
        "2*unit^4 - unit^5",
        "3*unit^3 - 3*unit^4 + unit^5",
    ]


def test_importance_in_a_random_block_is_that_of_its_first_copy_and_the_total_is_the_derivative():
    found = netrel.importance(one(parallel({"poisson": {"mu": 2}}, "x"), x={"reliability": 0.75}))
    assert found.birnbaum[0, 0] == pytest.approx(math.expm1(0.5) / math.expm1(2) / 0.25)
    assert found.totals()[0]["birnbaum"] == pytest.approx(2 * math.exp(0.5) / math.expm1(2))


@pytest.mark.parametrize(
    "wrapped", [BY_LENGTH, vote(2, 2, BY_LENGTH), parallel({"table": {1: "1e-30", 2: f"0.{'9' * 30}"}}, BY_LENGTH)]
)
def test_a_link_that_fails_by_length_is_one_place(wrapped):
    found = netrel.importance(one(wrapped, x={"reliability": 0.9}, y={"reliability": 0.5}))
    whole = 1 - 0.5 * (1 - 0.9**4.3)
    factor = 1 if wrapped is BY_LENGTH else whole if "k_of_n" in wrapped else 1 - whole
    slopes = dict(zip((place.split("/")[-2] for place in found.places), found.birnbaum[:, 0] / factor))
    assert slopes == pytest.approx({"0-1": 0.5 * 0.9**4, "1-2": 0.5 * 0.9**0.3, "0-2": 1 - 0.9**4.3}, rel=1e-12)


def test_cut_sets_say_what_they_do_with_a_random_size_and_skip_what_is_too_redundant():
    found = netrel.cuts(one({"series": ["x", parallel(10**9, "x"), vote(2, {"pascal": {"k": 3, "p": 0.5}}, "x")]}))
    assert found.cuts == [["x"], *([f"k_of_n/x#{i}", f"k_of_n/x#{j}"] for i, j in ((1, 2), (1, 3), (2, 3)))]
    assert "size 3, the smallest that can work" in found.notes[0]


def test_cut_sets_leave_out_what_is_certain_and_take_a_size_that_can_occur():
    net = one(
        {"series": ["x", {"parallel": ["y", "out"]}, "sure"]}, x=X, y=X, out={"reliability": 0}, sure={"reliability": 1}
    )
    assert netrel.cuts(net, 1).cuts == [["x"], ["parallel/y"]]
    assert [len(cut) for cut in netrel.cuts(one(vote(2, {"table": {1: 0.5, 5: 0.5}}, "x")), 6).cuts] == [4] * 5
