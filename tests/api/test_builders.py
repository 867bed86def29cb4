import math

import networkx as nx
import pytest
from scipy import stats
from support.oracle import SPECS
from support.texts import spec

import netrel

X = netrel.unit("x", {"exponential": {"rate": 1}})


@pytest.mark.parametrize(
    "call",
    [
        lambda: netrel.unit("x", 1.5),
        lambda: netrel.unit("x", math.nan),
        lambda: netrel.unit("x", True),
        lambda: netrel.unit("", 0.5),
        lambda: netrel.unit("x", stats.poisson(2)),
        lambda: netrel.unit("x", stats.expon),
        lambda: netrel.unit("x", stats.expon(scale=-1)),
        lambda: netrel.unit("x", stats.expon(scale=[1, 2])),
        lambda: netrel.unit("x", {"weibull": {"shape": 1}}),
        lambda: netrel.series(),
        lambda: netrel.series("x"),
        lambda: netrel.series(X, count=0),
        lambda: netrel.series(X, X, count=2),
        lambda: netrel.parallel(X, count=2.5),
        lambda: netrel.k_of_n(3, X, X),
        lambda: netrel.k_of_n(None, X, X),
        lambda: netrel.series(X, netrel.unit("x", 0.5)).sf(1),
        lambda: netrel.series(X, netrel.unit("y")).sf(0.5),
        lambda: netrel.counts.poisson(-1),
        lambda: netrel.counts.table({1: 0.5}),
        lambda: netrel.from_networkx(nx.path_graph(2), 0, 5, X),
        lambda: netrel.from_networkx(nx.path_graph(2), 0, 1),
        lambda: netrel.from_networkx(nx.path_graph(2), 0, 1, X, per="km"),
        lambda: X.sf(),
        lambda: X.sf(math.nan),
        lambda: X.sf("soon"),
        lambda: X.ppf(1.5),
        lambda: X.rvs(-1),
        lambda: netrel.unit("x").sf(2),
        lambda: netrel.unit("x").mean(),
        lambda: netrel.compare(X, "x"),
        lambda: netrel.compare(X, X, budget=-1),
        lambda: netrel.compare(X.named("a", "h"), X.named("b", "days")),
        lambda: netrel.simulate(X, 10, error=0.1),
        lambda: netrel.simulate(X, confidence=95),
        lambda: netrel.simulate(netrel.series(netrel.parallel(X, X), count=10**9)),
        lambda: netrel.cuts(X, 0),
        lambda: netrel.cuts(netrel.series(X, count=10**9)),
        lambda: netrel.series(X, count=netrel.counts.poisson(1)).polynomial(),
        lambda: netrel.series(X, count=10**9).polynomial(),
        lambda: netrel.loads(spec())["other"],
        lambda: netrel.sweep(netrel.load(SPECS / "pumping-station.yaml"), {"n": range(10**12)}),
        lambda: netrel.sweep(netrel.load(SPECS / "pumping-station.yaml"), {"n": "1..1e12"}),
    ],
)
def test_the_library_checks_its_arguments(call):
    with pytest.raises(netrel.NetrelError):
        call()
