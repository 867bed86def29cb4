import math
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats
from support.oracle import SPECS, grid, one, parallel, series
from support.references import COUNTS
from support.samples import X

import netrel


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
    for module in ("questions.simulate.simulation", "simulation.tally"):
        monkeypatch.setattr(f"netrel.{module}.KEPT", 400_000)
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
