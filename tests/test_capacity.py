"""Supplies against sums in fractions, NetworkX's maximum flow, explicit chains and trying every design.

Small supplies with all other features are in `test_mixed_features.py`.
"""

import functools
import itertools
import json
import math
import random
from collections import defaultdict
from fractions import Fraction

import mpmath as mp
import networkx as nx
import numpy as np
import pytest
from support.explicit import Chain

import netrel
from netrel.errors import LimitError
from netrel.reduce.supplies import nodes


@pytest.fixture(params=["by a diagram", "by convolutions"])
def each_method(request, monkeypatch):
    monkeypatch.setattr(nodes, "SMALL", nodes.SMALL if request.param == "by a diagram" else 0)


def supply_of(units, block, demand):
    text = json.dumps({"units": units, "designs": {"net": {"supply": {"demand": demand, "of": block}}}})
    return netrel.loads(text)["net"]


def figures(network, at=None):
    return netrel.summarize(network, at).designs["net"].supply


def summed(units):
    """The distribution of the sum, of units given as (capacity, probability of working)."""
    found = {0: 1}
    for capacity, p in units:
        before, found = found, defaultdict(int)
        for level, chance in before.items():
            found[level] += chance * (1 - p)
            found[level + capacity] += chance * p
    return found


def short_of(distribution, demand):
    return sum(chance for level, chance in distribution.items() if level < demand)


def close(expected, rel=1e-10):
    return pytest.approx(float(expected), rel=rel, abs=0)


@pytest.mark.parametrize("demand", [3, 300, 900, 1050])
def test_both_tails_of_a_large_fleet_keep_their_digits(demand):
    fleet = [(1 + i * 7 % 29, Fraction(40 + i % 9 * 7, 100)) for i in range(70)]
    units = {f"g{i}": {"capacity": capacity, "reliability": float(p)} for i, (capacity, p) in enumerate(fleet)}
    network, exact = supply_of(units, {"parallel": list(units)}, min(demand, sum(c for c, _ in fleet))), summed(fleet)
    demand = min(demand, max(exact))
    assert network.cdf() == close(short_of(exact, demand)) and network.sf() == close(1 - short_of(exact, demand))
    assert figures(network).shortfall == close(sum(p * max(demand - level, 0) for level, p in exact.items()))
    levels, chances = network.capacity()
    assert dict(zip(levels, chances)) == {level: close(p) for level, p in exact.items()}


def test_a_large_ageing_fleet_has_the_density_and_the_importances_of_its_sum():
    fleet = [(3 + i * 5 % 17, 100 + 13 * i) for i in range(30)]
    units = {f"g{i}": {"capacity": c, "weibull": {"shape": 2, "scale": scale}} for i, (c, scale) in enumerate(fleet)}
    network = supply_of(units, {"parallel": list(units)}, 250)

    def risk(t, first=None):
        chances = [(capacity, mp.exp(-((t / scale) ** 2))) for capacity, scale in fleet]
        return short_of(summed(chances if first is None else [(fleet[0][0], first), *chances[1:]]), 250)

    with mp.workdps(30):
        t, step = mp.mpf(40), mp.mpf(10) ** -8
        assert network.cdf(40) == close(risk(t))
        assert network.pdf(40) == close((risk(t + step) - risk(t - step)) / (2 * step))
        birnbaum = {row["unit"]: row["birnbaum"] for row in netrel.importance(network, 40).ranked()}
        assert birnbaum["g0"] == close(risk(t, 0) - risk(t, 1))


def test_a_unit_that_is_enough_by_itself_has_an_infinite_rrw_or_none(each_method):
    units = {f"g{i}": {"capacity": capacity, "reliability": 0.7 + i / 37} for i, capacity in enumerate([9, 2, 3, 4, 5])}
    found = netrel.importance(supply_of(units, {"parallel": list(units)}, 9))
    (row,) = (row for row in found.ranked() if row["unit"] == "g0")
    assert row["criticality"] == close(1) and not math.isfinite(row["rrw"]) and "nan" not in str(found)


@pytest.mark.parametrize("demand", [1, 25, 120])
def test_a_poisson_number_of_copies_is_thinned_to_a_poisson_number_that_work(demand, each_method):
    count = {"poisson": {"mu": 20}}
    network = supply_of({"x": {"capacity": 2, "reliability": 0.75}}, {"parallel": {"count": count, "of": "x"}}, demand)
    with mp.workdps(50):  # the size is never 0, and nor is the demand
        met = mp.gammainc(math.ceil(demand / 2), 0, 15, regularized=True) / (1 - mp.exp(-20))
        assert network.sf() == close(met) and network.cdf() == close(1 - met)


def test_capacities_with_many_decimals_are_bounded():
    pick = random.Random(1)
    fleet = [(round(pick.uniform(5, 60), 7), 0.9) for _ in range(36)]
    units = {f"g{i}": {"capacity": capacity, "reliability": p} for i, (capacity, p) in enumerate(fleet)}
    halves = []  # every sum of each half; together they have too many to list
    for half in (fleet[:18], fleet[18:]):
        levels, chances = np.zeros(1), np.ones(1)
        for capacity, p in half:
            levels, chances = np.r_[levels, levels + capacity], np.r_[chances * (1 - p), chances * p]
        halves.append((np.sort(levels), chances[np.argsort(levels)]))
    (ours, chances), (theirs, others) = halves
    exact = chances @ np.r_[0, np.cumsum(others)][np.searchsorted(theirs, 800.00000005 - ours)]
    with netrel.tolerance(1e-2):
        network = supply_of(units, {"parallel": list(units)}, 800.00000005)
        low, high = network.bounds()
    assert low < exact < high < 1.02 * low


def random_flow(seed):
    pick = random.Random(seed)
    ends = pick.sample(list(itertools.permutations(range(5), 2)), 7)
    ends[:2] = (0, pick.choice([1, 2])), (pick.choice([2, 3]), 4)
    inner = sorted({end for pair in ends for end in pair} - {0, 4})
    units = {f"u{i}": {"capacity": pick.choice([1, 2, 3, 4.5]), "reliability": 0.6 + i / 25} for i in range(8)}
    links = [[u, v, f"u{i}"] for i, (u, v) in enumerate(ends)]
    graph = {"links": links, "nodes": {str(pick.choice([0, 4, *inner])): "u7"}, "directed": seed % 2 == 0}
    return units, graph | {"source": [0, inner[0]] if seed % 3 == 0 else [0], "target": 4}


def maximum_flow(graph, capacities):
    """Each node is split in two, so that it can have a capacity."""
    arcs = defaultdict(float)
    for u, v, name in graph["links"]:
        for tail, head in [(u, v), (v, u)][: 1 if graph["directed"] else 2]:
            arcs[f"{tail} out", f"{head} in"] += capacities[name]
    for node in map(str, range(5)):
        arcs[f"{node} in", f"{node} out"] = capacities.get(graph["nodes"].get(node), 1e3)
    arcs |= {("start", f"{source} in"): 1e3 for source in graph["source"]}
    network = nx.DiGraph((*arc, {"capacity": capacity}) for arc, capacity in arcs.items())
    return nx.maximum_flow_value(network, "start", "4 out", flow_func=nx.flow.edmonds_karp)


@pytest.mark.filterwarnings("ignore::netrel.NetrelWarning")
@pytest.mark.parametrize("seed", range(10))
def test_a_graph_delivers_its_maximum_flow(seed, each_method):
    units, graph = random_flow(seed)
    exact = defaultdict(float)
    for way in itertools.product((False, True), repeat=len(units)):
        chance = math.prod(x["reliability"] if up else 1 - x["reliability"] for up, x in zip(way, units.values()))
        exact[maximum_flow(graph, {name: up * units[name]["capacity"] for up, name in zip(way, units)})] += chance
    for demand in (1, 2.5, 4):
        assert supply_of(units, {"graph": graph}, demand).cdf() == close(short_of(exact, demand))
    assert dict(zip(*supply_of(units, {"graph": graph}, 1).capacity())) == pytest.approx(dict(exact), rel=1e-10)


def test_a_flow_that_is_too_wide_is_refused():
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20))
    graph = {"links": list(grid.edges), "link": "x", "source": 0, "target": 399}
    with pytest.raises(LimitError, match="too wide for its flow"):
        supply_of({"x": {"capacity": 1, "reliability": 0.9}}, {"graph": graph}, 2).sf()


POOLED = {"big": (60, 0.1, 0.5), "mid": (40, 0.2, 1), "low": (25, 0.05, 0.25), "own": (30, 0.1, 2)}


def pool_chain(k, crews, dormant, stops_at):
    """Three members, of which k run, beside one unit by itself. A state is the queue of those that are down."""

    def level(state):
        queue, own_is_up = state
        running = [name for name in list(POOLED)[:3] if name not in queue][:k]
        return sum(POOLED[name][0] for name in running) + own_is_up * POOLED["own"][0], running

    def moves(state):
        (queue, own_is_up), (delivered, running) = state, level(state)
        if delivered < stops_at:
            return
        yield mp.mpf(POOLED["own"][1 if own_is_up else 2]), (queue, not own_is_up)
        for name, (_, fails, mends) in list(POOLED.items())[:3]:
            if name not in queue:
                yield mp.mpf(fails) * (1 if name in running else dormant), ((*queue, name), own_is_up)
            elif name in queue[:crews]:
                yield mp.mpf(mends), (tuple(other for other in queue if other != name), own_is_up)

    chain = Chain({((), True): 1}, moves)
    return chain, [level(state)[0] for state in chain.states]


@pytest.mark.parametrize(("k", "crews", "dormant"), [(3, 2, 1), (2, 3, 0.5), (1, 1, 0)])
def test_a_pool_delivers_what_its_running_members_do(k, crews, dormant):
    units = {name: {"capacity": c, "rate": fails, "repair": 1 / mends} for name, (c, fails, mends) in POOLED.items()}
    body = {"of": list(POOLED)[:3], "crews": crews}
    pool = {"parallel": body} if k == 3 else {"standby": body | {"k": k, "dormant": dormant}}
    network = supply_of(units, {"parallel": [pool, "own"]}, 70)
    with mp.workdps(30):
        (chain, levels), (stopped, ends) = (pool_chain(k, crews, dormant, stops_at) for stops_at in (0, 70))
        down = sum(p for p, level in zip(chain.at(3), levels) if level < 70)
        failed = sum(p for p, level in zip(stopped.at(3), ends) if level < 70)
        late = functools.reduce(chain.flow, [30] * 3, chain.start)
        shortfall = sum(p * max(70 - level, 0) for p, level in zip(late, levels))
    found = netrel.summarize(network, 3).designs["net"]
    assert found.at[0].unavailability == close(down) and found.supply.shortfall == close(shortfall, 1e-6)
    assert found.at[0].unreliability_bounds[0] <= failed <= found.at[0].unreliability_bounds[1]
    assert found.simulated.at[0].unreliability.value == pytest.approx(float(failed), abs=0.01)


def test_a_shared_unit_under_crews_adds_to_what_the_others_deliver():
    """Both are needed. With one crew, the chances of 0, 1 and 2 down are as 1, 2ρ and 2ρ²."""
    spec = netrel.loads("""
    units: {x: {rate: 0.002, repair: 300, capacity: 50}}
    shared: {s: {rate: 0.002, repair: 300, capacity: 50}}
    designs: {d: {supply: {demand: 90, of: {parallel: {of: [s, x], crews: 1}}}}}""")
    assert spec["d"].availability(1e6) == close(1 / (1 + 1.2 + 0.72))


@pytest.mark.parametrize("switch", [0, 0.5, 1])
def test_a_change_over_that_fails_stops_all_that_a_standby_delivers(switch):
    """Two of four run. After the second change-over there are two more failures to wait for, the last of one unit."""
    standby = {"standby": {"count": 4, "k": 2, "of": "a", "switch": switch}}
    network = supply_of({"a": {"rate": 0.2, "capacity": 1}}, standby, 1)
    mean = 2.5 + switch * (2.5 + switch * (2.5 + 5))
    low, high = netrel.simulate(network, 2000, seed=1, confidence=0.9999).mean_interval
    assert network.mean() == close(mean, 1e-8) and low < mean < high


@pytest.mark.parametrize("law", [{"rate": 0.1}, {"rate": 0.1, "repair": 2}])
def test_a_simulation_holds_the_figures_of_a_supply(law):
    units = {"a": law | {"capacity": {"table": {4: 0.8, 1: 0.2}}}, "b": law | {"capacity": 3}}
    links = [[0, 1, "a"], [0, 2, "b"], [1, 2, "b"], [1, 3, "b"], [2, 3, {"standby": ["b", "b"]}]]
    network = supply_of(units, {"graph": {"links": links, "source": 0, "target": 3}}, {"table": {2: 0.5, 5: 0.5}})
    found, exact = netrel.simulate(network, 3000, confidence=0.9999, seed=1, at=3).supply, figures(network, 3)
    for key in ("lolp", "production_availability"):
        low, high = getattr(found, f"{key}_interval")
        assert getattr(found, f"exact_{key}") == getattr(exact, key) and low < getattr(exact, key) < high < low + 0.15


@pytest.mark.parametrize("seed", range(6))
def test_the_cheapest_plant_is_the_cheapest_of_all(seed):
    pick, target = random.Random(seed), [0.9, 0.99][seed % 2]
    kinds = {
        name: (pick.choice([20, 25, 40, 60]), pick.choice([0.85, 0.9, 0.98]), pick.randint(2, 9)) for name in "abcd"
    }
    units = {name: dict(zip(("capacity", "reliability", "cost"), kind)) for name, kind in kinds.items()}
    banks = {name: {"parallel": {"count": {"choose": "0..6"}, "of": name}} for name in kinds}
    stages = [{"parallel": [banks[first], banks[second]]} for first, second in ("ab", "cd")]
    demands, costs = {100: 0.6, 60: 0.4}, []

    def options(names):
        for counts in itertools.product(range(7), repeat=2):
            found = summed(kinds[name][:2] for name, count in zip(names, counts) for _ in range(count))
            yield sum(kinds[name][2] * n for name, n in zip(names, counts)), [1 - short_of(found, x) for x in demands]

    for (cost, ours), (more, theirs) in itertools.product(options("ab"), options("cd")):
        costs += [cost + more] * (sum(map(math.prod, zip(demands.values(), ours, theirs))) >= target)
    found = netrel.optimize(supply_of(units, {"series": stages}, {"table": demands}), target=target)
    assert found.proved and found.reliability >= target and found.costs["cost"] == min(costs)


def test_the_two_verdicts_on_a_supply_may_differ_and_both_are_shown(run):
    units = {"half": {"capacity": 50, "reliability": 0.9}, "full": {"capacity": 100, "reliability": 0.85}}
    designs = {"halves": {"parallel": ["half", "half"]}, "one": "full"}
    spec = {"units": units, "designs": {name: {"supply": {"demand": 100, "of": x}} for name, x in designs.items()}}
    found = netrel.compare(*netrel.loads(json.dumps(spec)).values())
    assert (found.production.verdict, found.production.proved, found.verdict) == ("first", True, "second")
    assert found.production.ratio == close(0.15 / 0.1)
    assert str(found).startswith("halves has the higher production availability (proved)")
    page = netrel.report(netrel.loads(json.dumps(spec)))
    assert "halves has the higher production availability" in page and "Chance of falling short" in page


def test_the_plot_has_the_chance_of_each_level_and_marks_the_demand():
    ax = supply_of({"x": {"capacity": 50, "reliability": 0.9}}, {"parallel": ["x", "x"]}, 80).plot(kind="capacity")
    steps, demand = ax.lines
    assert dict(steps.get_xydata()[1:4]) == pytest.approx({0: 1, 50: 0.99, 100: 0.81})
    assert list(demand.get_xdata()) == [80, 80]
