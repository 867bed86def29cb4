import pytest
from scipy import stats
from support.oracle import grid, load, one, parallel, series, vote
from support.references import COUNTS, LAWS
from support.samples import BY_LENGTH, X

import netrel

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
    monkeypatch.setattr("netrel.laws.sizes.Poisson.draw", lambda self, random, size: 1 + random.poisson(4, size))
    assert distance(one(BLOCKS["series poisson"], x=X)) < 1e-6
