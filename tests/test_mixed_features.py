"""Every question, on specs that mix every feature, against an explicit chain and against each other.

`NETREL_SEEDS=-1000:1000 NETREL_SUPPLY_SEEDS=0:1000 pytest tests/test_mixed_features.py` runs it at length.
"""

import copy
import itertools
import json
import math
import os
import pickle
import random
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import mpmath as mp
import numpy as np
import pytest
from support.explicit import Oracle
from support.mixed import TIMES, WITH_CAPACITY, loaded, masked_spec, mixed_spec, rival_spec, shifted_spec
from support.tables import through_tables
from support.verdicts import SIGN, leader_at
from support.wide import as_if_wide

import netrel
from netrel.errors import LimitError
from netrel.reduce.supplies import nodes
from netrel.simulation import discrete_events
from netrel.solve.availability_bounds import availability_bounds
from netrel.solve.failure_counts import expected_failures
from netrel.solve.queues import queue_cases

pytestmark = pytest.mark.filterwarnings("ignore::netrel.NetrelWarning")
SEEDS = [
    first + seed
    for name, usual, first in (("NETREL_SEEDS", "-16:40", 0), ("NETREL_SUPPLY_SEEDS", "0:12", WITH_CAPACITY))
    for seed in range(*map(int, os.environ.get(name, usual).split(":")))
]
every_seed = pytest.mark.parametrize("seed", SEEDS)
some_seeds = pytest.mark.parametrize("seed", SEEDS[::2])


def agrees(found, expected, rel=1e-8):
    """Where both netrel and the oracle have the figure."""
    return found is None or expected is None or found == pytest.approx(float(expected), rel=rel, abs=1e-22)


def or_none(question, *arguments, **options):
    """A stated limit may refuse a question. Any other error fails the test."""
    try:
        return question(*arguments, **options)
    except LimitError:
        return None


def is_stiff(spec):
    """Then one Gauss rule does not follow its curves."""
    return bool(re.search(r'"repair": 0\.00|"recovery": 0\.0', json.dumps(spec)))


def units_beside(spec):
    """To choose from, around its designs. What is shared may not stand both under a crew and outside it."""
    is_under_a_crew = any(re.search(r'"supply".*"crews": 1}}$', text_of(spec, name)) for name in "AB")
    return ["a", "b", "e"] if is_under_a_crew else ["a", "c", "s"]


def text_of(spec, name):
    return json.dumps(spec["designs"][name])


def lies_within(bounds, expected):
    return expected is None or bounds[0] - 1e-25 <= expected <= bounds[1] + 1e-25


def is_near(estimate, expected):
    """Within three times its 95% interval."""
    if estimate is None or expected is None:
        return True
    (low, high), value = estimate.interval, estimate.value
    return value - 3 * (value - low) - 1e-12 <= expected <= value + 3 * (high - value) + 1e-12


def check_simulated(simulated, oracle):
    for row in simulated.at:
        assert is_near(row.unreliability, oracle.failed_by(row.t or 0))
        assert row.unavailability is None or is_near(row.unavailability, oracle.down_at(row.t))
    assert simulated.mean is None or is_near(simulated.mean, oracle.mean())
    if (late := simulated.long_run).unavailability:
        assert all(map(is_near, (late.unavailability, late.frequency), oracle.long_run()))


def check_figures(summary, oracle, rel=1e-8):
    rel = max(rel, 1e-6) if oracle.has_stages else rel  # renewal equations have fewer digits
    if summary.simulated:
        check_simulated(summary.simulated, oracle)
    assert summary.long_run_bounds is None or lies_within(summary.long_run_bounds, oracle.long_run()[0])
    for row in summary.at:
        assert row.unreliability_bounds is None or lies_within(row.unreliability_bounds, oracle.failed_by(row.t or 0))
        assert row.unavailability_bounds is None or lies_within(row.unavailability_bounds, oracle.down_at(row.t))
        assert agrees(row.unreliability, oracle.failed_by(row.t or 0), rel)
        assert row.unavailability is None or agrees(row.unavailability, oracle.down_at(row.t), rel)
        assert row.graph_bounds is None or lies_within(row.bounds, oracle.down_at(row.t or 0))
    assert summary.mean is None or agrees(summary.mean, oracle.mean(), max(rel, 1e-7))
    if summary.median is not None and 0 < summary.median < 50:
        assert agrees(0.5, oracle.failed_by(summary.median), 10 * rel)
    if found := summary.long_run:
        down, frequency = oracle.long_run()
        assert agrees(found.unavailability, down, rel) and agrees(found.frequency, frequency, rel)


@pytest.fixture(autouse=True)
def with_each_method_for_supplies(request, monkeypatch):
    """These supplies are small enough for a decision diagram. For some seeds they get convolutions all the same."""
    if request.getfixturevalue("seed") % 4 >= 2:
        monkeypatch.setattr(nodes, "SMALL", 0)


@every_seed
def test_the_bounds_for_a_long_queue_hold_for_a_short_one(seed):
    spec = mixed_spec(seed)
    for name, network in loaded(spec).items():
        if cases := queue_cases(network._design):
            oracle, bounds, t = Oracle(spec, name), availability_bounds(network._design), np.array(TIMES[:1], float)
            counts = or_none(expected_failures, cases.worst, t)
            assert bounds is None or lies_within(np.ravel(bounds.at(t)), oracle.down_at(TIMES[0]))
            assert counts is None or lies_within((0, counts[0] * (1 + 1e-6)), oracle.failed_by(TIMES[0]))


@every_seed
def test_figures_are_those_of_the_explicit_chain(seed):
    spec = mixed_spec(seed)
    for name, network in loaded(spec).items():
        oracle = Oracle(spec, name)
        found = netrel.summarize(network, TIMES)
        assert "netrel simulate" not in str(found) and json.dumps(found.to_dict()) and found.to_csv()
        check_figures(summary := found.designs[name], oracle)
        if summary.at[0].unreliability is None and not oracle.has_stages and "mtbf" not in json.dumps(spec):
            assert oracle.failed_by(1) is None or "weibull" in json.dumps(spec)  # it reaches all that a chain does
        if (row := summary.at[0]).unavailability is not None and not is_stiff(spec):
            assert agrees(row.expected_failures, oracle.failures_by(row.t), 1e-6)
        if (row := summary.at[1 % len(summary.at)]).pdf is not None and (late := oracle.failed_by(2.5 + 1e-9)):
            with mp.workdps(30):
                slope = (late - oracle.failed_by(2.5 - 1e-9)) / 2e-9
            is_at_a_test = re.search('"first"|"every": 0.5', json.dumps(spec))
            assert is_at_a_test or row.pdf == pytest.approx(float(slope), rel=1e-6, abs=1e-14)
        if summary.at[0].mean_unavailability is not None and (scale := oracle.down_at(0.3)) is not None:
            # mpmath stops at an absolute error, so a tiny integrand is scaled up.
            relative = partial(lambda own, size, t: own.down_at(t) / size, oracle, scale or 1)
            mean = scale * mp.quad(relative, [0, 0.003, 0.03, 0.3], method="gauss-legendre", maxdegree=3) / 0.3
            assert agrees(summary.at[0].mean_unavailability, mean, 1e-5)


def share_lost(spec, name, risk):
    """The mean shortfall is the area under the chance of falling short, and every amount here is a number of halves."""
    supply = spec["designs"][name]["supply"]
    demands = supply["demand"]["table"] if isinstance(supply["demand"], dict) else {supply["demand"]: 1}
    area = 0
    for level in np.arange(0.5, max(demands) + 0.25, 0.5).tolist():
        if (short := risk(Oracle(spec | {"designs": {name: {"supply": supply | {"demand": level}}}}, name))) is None:
            return None
        area += short / 2 * sum(chance for demand, chance in demands.items() if demand >= level)
    return area / sum(demand * chance for demand, chance in demands.items())


@pytest.mark.parametrize("seed", [seed for seed in SEEDS if seed >= WITH_CAPACITY])
def test_the_production_availability_and_its_verdict_are_those_of_all_states(seed):
    specs = (mixed_spec(seed * 100 + attempt) for attempt in range(100))
    spec = next(spec for spec in specs if "supply" in spec["designs"]["A"])
    if (found := or_none(netrel.compare_all, loaded(spec), at=2.5, budget=5)) is None:
        return
    lost = []
    for name in "AB":
        figures, is_late = found.designs[name].supply, found.designs[name].long_run is not None

        def risk(oracle, t=figures.t, is_late=is_late):
            return oracle.long_run()[0] if is_late else oracle.down_at(t or 0)

        lost.append(share_lost(spec, name, risk))
        assert agrees(figures.lolp, risk(Oracle(spec, name)), 1e-6)
        assert figures.shortfall is None or agrees(figures.shortfall / figures._mean_demand, lost[-1], 1e-6)
        assert lost[-1] is None or agrees(figures.production_availability, 1 - lost[-1], 1e-6)
    if (finding := found.pairs[0].production) and finding.proved and None not in lost:
        assert SIGN.get(finding.verdict, 0) == mp.sign(lost[1] - lost[0]) or abs(lost[1] - lost[0]) < 1e-15
        assert finding.verdict == "equal" or lost[0] != lost[1]


@every_seed
def test_a_design_that_is_read_from_tables_has_the_figures_of_the_explicit_chain(seed, tmp_path):
    spec = mixed_spec(seed, needs_a_graph=seed % 2 == 0)
    moved, files = through_tables(spec, tmp_path)
    if files and (found := or_none(netrel.summarize, loaded(moved)["A"], TIMES)):
        check_figures(found.designs["A"], Oracle(spec, "A"))


def check_leader(finding, first, second, times):
    """A proof may not contradict any gap, and a numerical answer may not miss a plain one."""
    for t in times:
        ours, theirs = first.failed_by(t), second.failed_by(t)
        if ours is None or theirs is None or any(math.isclose(t, x, rel_tol=1e-4) for x in finding.crossings):
            continue
        smaller_tail = min(ours, theirs, 1 - ours, 1 - theirs)
        if abs(theirs - ours) > 1e-20 + (0 if finding.proved else 1e-4 * smaller_tail + 1e-12):
            assert leader_at(finding, t) == mp.sign(theirs - ours), (t, finding)


def with_other_laws(spec, seed):
    """The designs without their repair, and with a constant rate at random for each kind."""
    spec, pick = copy.deepcopy(spec), random.Random(seed).choice
    grouped = {"rate": pick([0.01, 0.3, 3])}
    for section in ("units", "shared"):
        for name, law in spec[section].items():
            if "parallel" not in law:
                own = grouped if name in "stu" and "common_causes" in spec else {"rate": pick([0.01, 0.3, 3])}
                spec[section][name] = own | {key: law[key] for key in law.keys() & {"common_cause", "capacity"}}
    return spec


def check_crossing(finding, first, second, x):
    """The lead must change hands within 1e-12 of a crossing, wherever the oracle has the digits to see it."""
    for t in (x * (1 - 1e-12), x * (1 + 1e-12)) if 1e-3 < x < 30 else ():
        ours, theirs = first.failed_by(t), second.failed_by(t)
        if ours is not None and theirs is not None and abs(theirs - ours) > 1e-23:
            assert leader_at(finding, t) == mp.sign(theirs - ours), (t, finding)


def check_difference(finding, first, second, times):
    """A design that is proved to be the better must be so at some time, and not just never the worse."""
    chances = [(first.failed_by(t), second.failed_by(t)) for t in times]
    if finding.proved and finding.verdict != "equal" and all(None not in pair for pair in chances):
        assert any(abs(ours - theirs) > 1e-23 for ours, theirs in chances), finding


def check_verdicts(spec, found):
    first, second = (Oracle(spec, name) for name in "AB")
    given = found.given_lifetimes
    if given.verdict == "equal" or (given.ahead_at_start and (given.proved or given.method == "numerical")):
        check_leader(given, first, second, [0.01, *TIMES, 20])
        check_difference(given, first, second, [0.01, *TIMES, 20])
    if given.proved_until:
        check_leader(replace(given, proved=True), first, second, [t for t in (0.01, *TIMES) if t <= given.proved_until])
    for x in given.crossings[:3] if given.proved else ():
        check_crossing(given, first, second, x)
    for margin in (margin for margin in found.at if margin.proved and not margin._range):
        ours, theirs = first.failed_by(margin.t or 0), second.failed_by(margin.t or 0)
        if ours is not None and theirs is not None and (margin.better is None or abs(theirs - ours) > 1e-20):
            assert SIGN[margin.better] == (mp.sign(theirs - ours) if abs(theirs - ours) > 1e-20 else 0)
    if found.any_lifetime.proved and found.any_lifetime.verdict != "crossing":
        for seed in range(3):
            other = with_other_laws(spec, seed)
            oracles = Oracle(other, "A"), Oracle(other, "B")
            check_leader(found.any_lifetime, *oracles, [0.05, 1, 5])
            check_difference(found.any_lifetime, *oracles, [0.05, 1, 5])
    if found.long_run and found.long_run.verdict != "undecided":
        ours, theirs = first.long_run()[0], second.long_run()[0]
        if ours is not None and theirs is not None:
            gap, sign = theirs - ours, SIGN.get(found.long_run.verdict, 0)
            if sign != mp.sign(gap):  # then the gap must be too small for the oracle to be sure of
                assert abs(gap) <= 1e-17 and (not sign or 0 < abs(gap) < 1e-6 * ours)


@every_seed
def test_verdicts_hold_in_the_explicit_chain(seed):
    spec = mixed_spec(seed)
    if found := or_none(netrel.compare, *loaded(spec).values(), at=2.5, budget=5):
        assert or_none(str, found) != ""
        check_verdicts(spec, found)


@every_seed
def test_verdicts_between_better_and_worse_units_hold_in_the_explicit_chain(seed):
    spec = rival_spec(seed)
    if found := or_none(netrel.compare, *loaded(spec).values(), at=[0.3, 2.5], budget=5):
        assert or_none(str, found) != ""
        check_verdicts(spec, found)


@every_seed
def test_a_difference_that_a_certain_unit_hides_is_not_proved(seed):
    spec = masked_spec(seed)
    if found := or_none(netrel.compare, *loaded(spec).values(), at=2.5, budget=5):
        check_verdicts(spec, found)


@some_seeds
def test_verdicts_between_designs_whose_tests_are_only_moved_hold_in_the_explicit_chain(seed):
    spec = shifted_spec(seed)
    if found := or_none(netrel.compare, *loaded(spec).values(), at=[2.5, 6], budget=5):
        check_verdicts(spec, found)
        if found.given_lifetimes.proved:
            check_leader(found.given_lifetimes, Oracle(spec, "A"), Oracle(spec, "B"), [24 + n / 8 for n in range(16)])


def mean_down(oracle, end, is_stiff):
    """By Gauss's rule between the tests, all of which fall on a half."""
    if oracle.down_at(end) is None:
        return None
    places, weights = np.polynomial.legendre.leggauss(6)
    ages = [0, 0.02, 0.06, 0.15] if is_stiff else [0]
    panels = itertools.pairwise(sorted({0.01, 0.1, *(n / 2 + x for n in range(math.ceil(2 * end)) for x in ages), end}))
    areas = (
        w * (b - a) / 2 * oracle.down_at(a + (b - a) * (1 + x) / 2) for a, b in panels for x, w in zip(places, weights)
    )
    return sum(areas) / end


@some_seeds
def test_the_pfdavg_over_a_mission_and_its_verdict_are_those_of_the_explicit_chain(seed):
    specs = (pick(seed * 100 + attempt) for attempt in range(100) for pick in (rival_spec, mixed_spec))
    spec = next(spec for spec in specs if all(x._design.tests for x in loaded(spec).values())) | {"mission": 2.7}
    if (found := or_none(netrel.compare_all, loaded(spec), budget=5)) is None:
        return
    ours, theirs = means = [mean_down(Oracle(spec, name), 2.7, is_stiff(spec)) for name in "AB"]
    assert all(agrees(found.designs[name].pfd_avg, mean, 1e-7) for name, mean in zip("AB", means))
    if (finding := found.pairs[0].over_mission) and finding.proved and None not in means:
        assert SIGN.get(finding.verdict, 0) == mp.sign(theirs - ours) or abs(theirs - ours) < 1e-13 * ours + 1e-24
        assert finding.verdict == "equal" or ours != theirs
    assert "PFDavg" in str(found).split("As to meeting the whole demand:\n")[-1].splitlines()[0] or not finding


@some_seeds
def test_the_design_that_fails_first_the_least_is_the_best_of_all(seed):
    spec, pick = mixed_spec(seed), random.Random(seed).choice
    kind, blocks, units = pick(["series", "series", "parallel"]), list(spec["designs"].values()), units_beside(spec)
    outcomes = {f"{i}{unit}": {kind: [block, unit]} for i, block in enumerate(blocks) for unit in units}
    spec |= {"designs": outcomes | {"open": {kind: [{"choose": blocks}, {"choose": units}]}}, "measure": "reliability"}
    risks = [Oracle(spec, name).failed_by(2.2) for name in outcomes]
    if (found := or_none(netrel.optimize, loaded(spec)["open"], at=2.2, budget=20)) and None not in risks:
        assert found.proved or "gamma" in json.dumps(spec)  # the oracle has first failures that netrel only bounds
        assert not found.proved or agrees(found.unreliability, min(risks), 1e-7)


def with_law(spec, section, name, law):
    return spec | {section: spec[section] | {name: law}}


def total_birnbaum(spec, kind, t):
    """How fast the design's chance of being down moves with that of one kind."""
    chances = []
    if spec["units"][kind].keys() >= {"gamma", "common_cause"}:  # its scale and its hazard move the cause differently
        return None
    for step in (1 - 1e-7, 1 + 1e-7):
        law = copy.deepcopy(spec["units"][kind])
        holder = law.get("weibull") or law.get("gamma") or law.get("availability") or law
        key = next(key for key in ("rate", "unreliability", "scale", "mtbf") if key in holder)
        if key == "unreliability" and holder[key] in (0, 1):
            return None
        holder[key] *= step
        changed = with_law(spec, "units", kind, law)
        alone = changed | {"designs": {"A": kind}, "units": {kind: law | {"common_cause": 0}}}
        chances.append([Oracle(one, "A").down_at(t) for one in (changed, alone)])
    with mp.workdps(30):
        (design_low, unit_low), (design_high, unit_high) = chances
        is_known = design_low is not None and unit_low is not None and 0 < unit_low < 1
        return (design_high - design_low) / (unit_high - unit_low) if is_known else None


def check_importance(spec, found, rel):
    text, risk = text_of(spec, "A"), Oracle(spec, "A").down_at(2.2)
    if not risk or risk < 1e-20:
        return
    for row in found.totals() if not any(word in text for word in ("standby", "load", "crews", "coverage")) else ():
        if row["unit"] in ("a", "b", "c") and not math.isnan(row["birnbaum"]):
            expected = total_birnbaum(spec, row["unit"], 2.2)
            assert expected is None or row["birnbaum"] == pytest.approx(float(expected), rel=rel, abs=1e-12)
    for row in found.ranked() if "common_causes" not in spec else ():
        if row["place"] in ("s", "t"):
            kept = {key: value for key, value in spec["shared"][row["place"]].items() if key == "capacity"}
            perfect, failed = (
                Oracle(with_law(spec, "shared", row["place"], kept | {"unreliability": q}), "A").down_at(2.2)
                for q in (0, 1)
            )
            rrw = risk / perfect if perfect > 1e-25 else mp.inf
            with mp.workdps(30):
                expected = {"birnbaum": failed - perfect, "raw": failed / risk, "rrw": rrw}
            assert all(math.isnan(row[key]) or agrees(row[key], value, rel) for key, value in expected.items()), row


@every_seed
def test_importance_and_cut_sets_are_those_of_all_states(seed):
    spec = mixed_spec(seed)
    network = loaded(spec)["A"]
    if found := or_none(netrel.importance, network, 2.2):
        assert str(found)
        check_importance(spec, found, 1e-6)
    if (cuts := or_none(netrel.cuts, network, count=True)) is None:
        assert "supply" in text_of(spec, "A") and '"table"' in text_of(spec, "A")  # a sum of a random number of copies
    elif (expected := Oracle(spec, "A").cut_sets_by_order()) is not None and '"km"' not in text_of(spec, "A"):
        assert {order: n for order, n in cuts.by_order.items() if n} == expected


@some_seeds
def test_a_simulation_agrees_with_the_exact_figures(seed, monkeypatch):
    monkeypatch.setattr(discrete_events, "_MAX_EVENTS", 3e6)  # spent in waiting for first failures, for the mean life
    found = or_none(netrel.simulate, loaded(mixed_spec(seed))["A"], 4000, confidence=1 - 1e-7, seed=abs(seed), at=TIMES)
    for row in found.at if found else ():
        for figure in ("unreliability", "unavailability", "expected_failures"):
            if (exact := getattr(row, f"exact_{figure}", None)) is not None:
                low, high = getattr(row, f"{figure}_interval")
                assert low - 1e-12 <= exact <= high + 1e-12, (figure, row)


@pytest.mark.parametrize("seed", [seed for seed in SEEDS[::2] if seed < WITH_CAPACITY])  # a flow is never bounded
@pytest.mark.parametrize("states", [2, 1000])
def test_bounds_that_are_forced_on_a_small_graph_hold_its_exact_figures(seed, states):
    spec = mixed_spec(seed, needs_a_graph=True)
    with as_if_wide(states), netrel.tolerance(1e-3):
        networks = loaded(spec)
        if found := or_none(netrel.summarize, networks["A"], TIMES):
            assert str(found)
            check_figures(found.designs["A"], Oracle(spec, "A"), 1e-3)
        if found := or_none(netrel.importance, networks["A"], 2.2):
            check_importance(spec, found, 1e-3)
        if found := or_none(netrel.compare, *networks.values(), at=2.5, budget=5):
            assert or_none(str, found) != ""
            check_verdicts(spec, found)


def all_figures(network):
    found = or_none(netrel.summarize, {"net": network}, TIMES)
    return found and found.to_dict()


@some_seeds
def test_a_pickle_and_many_threads_give_the_same_figures(seed):
    spec = mixed_spec(seed)
    expected, network = all_figures(loaded(spec)["A"]), loaded(spec)["A"]
    assert all_figures(pickle.loads(pickle.dumps(network))) == expected
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda t: or_none(network.cdf, [t, 1e3 * t]), TIMES * 4))
    fresh = loaded(spec)["A"]
    for t, values in zip(TIMES * 4, found):
        serial = or_none(fresh.cdf, [t, 1e3 * t])
        assert serial is values is None or np.allclose([values, network.cdf([t, 1e3 * t])], serial, rtol=1e-8, atol=0)


@some_seeds
def test_the_best_design_is_the_best_of_all(seed):
    """Two choices around the mixed designs, of which every outcome is put to the oracle."""
    spec, pick = mixed_spec(seed), random.Random(seed).choice
    kind, blocks, units = pick(["series", "parallel"]), list(spec["designs"].values()), units_beside(spec)
    outcomes = {f"{i}{unit}": {kind: [block, unit]} for i, block in enumerate(blocks) for unit in units}
    spec |= {"designs": outcomes | {"open": {kind: [{"choose": blocks}, {"choose": units}]}}}
    networks, costs = loaded(spec), {}
    for name in outcomes:
        costs[name] = sum(n * spec["units"].get(x, {}).get("cost", 0) for x, n in networks[name].units.items())
    limit = sorted(costs.values())[3] + 1e-9
    if (found := or_none(netrel.optimize, networks["open"], limits={"cost": limit}, at=2.2, budget=20)) is None:
        oracles = [Oracle(spec, name) for name in outcomes if costs[name] <= limit]
        assert all(oracle.has_stages or oracle.down_at(2.2) is None for oracle in oracles)
        return
    is_repaired = found.measure == "availability" and "availability" not in json.dumps(spec)
    oracles = [Oracle(spec, name) for name in outcomes if costs[name] <= limit]
    risks = [oracle.long_run()[0] if is_repaired else oracle.down_at(2.2) for oracle in oracles]
    if None not in risks:
        assert found.proved and agrees(found.unreliability, min(risks), 1e-7)
    assert all(risk is None or 1 - risk <= found.bound + 1e-7 for risk in risks)


@pytest.mark.parametrize("seed", SEEDS[::10])
def test_reports_and_sweeps_answer_or_name_a_limit(seed):
    spec = mixed_spec(seed, needs_a_graph=seed % 20 == 0)
    spec = with_law(spec, "units", "a", spec["units"]["a"] | {"cost": "price"}) | {"parameters": {"price": 1}}
    with as_if_wide(2 if seed % 20 == 0 else None):
        networks = loaded(spec)
        page = or_none(netrel.report, networks, at=2.5, budget=5)
        assert page is None or "Verdict" in page
        rows = or_none(netrel.sweep, networks, {"price": [1, 2]}, ["A"], at=2.5)
        assert rows is None or (str(rows) and rows.rows[0].at == rows.rows[1].at)
