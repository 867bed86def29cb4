import numpy as np
import pytest

import netrel
from netrel.search.pareto import undominated


@pytest.mark.parametrize("columns", [1, 2, 3, 9])
@pytest.mark.parametrize("whole_costs", [True, False])
@pytest.mark.parametrize("size", [60, 1500])
def test_pruning_keeps_one_of_each_design_that_no_other_beats(columns, whole_costs, size):
    random = np.random.default_rng(columns)
    costs = random.integers(0, 30, (size, columns)) * (1.0 if whole_costs else np.pi)
    risks = np.round(np.exp(-costs.mean(axis=1) / 20) * random.uniform(1, 1.5, size), 2)  # with many ties
    table = np.unique(np.c_[costs, risks], axis=0)
    is_beaten = (table[:, None] >= table[None]).all(axis=2).sum(axis=1) > 1
    kept = undominated(costs, risks)
    assert sorted(map(tuple, np.c_[costs, risks][kept])) == sorted(map(tuple, table[~is_beaten]))
    assert (np.diff(risks[kept]) >= 0).all()


def test_a_long_front_is_that_of_dynamic_programming():
    spec = netrel.loads("""
    units: {p: {reliability: 0.3, cost: {cost: 1.01, mass: 0.5}}, q: {reliability: 0.5, cost: {cost: 1.73, mass: 2}}}
    designs: {x: {series: {count: 4, of: {parallel: {count: {choose: 1..12}, of: {choose: [p, q]}}}}}}
    """)
    banks = [(101 * i + 173 * j, 1 - 0.7**i * 0.5**j) for i in range(13) for j in range(13 - i) if i + j]
    best = {0: 1.0}
    for _ in range(4):
        after = {}
        for spent, works in best.items():
            for price, own in banks:
                after[spent + price] = max(after.get(spent + price, 0), works * own)
        best = after
    expected = []
    for price, works in sorted(best.items()):
        if not expected or works > expected[-1][1] * (1 + 1e-12):
            expected.append((price / 100, works))
    front = netrel.optimize(spec["x"], front=True).front
    assert len(front) > 100
    assert np.array([(x.costs["cost"], x.reliability) for x in front]) == pytest.approx(np.array(expected), rel=1e-11)
    for trade in front[::40]:
        units = {"p": 0, "q": 0} | trade.network.units
        assert trade.costs["mass"] == 0.5 * units["p"] + 2 * units["q"]
        assert trade.network.sf() == pytest.approx(trade.reliability, rel=1e-12)
