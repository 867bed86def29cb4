"""Small specs in which two features meet, each with its exact answer."""

import json
import math
from functools import cache
from pathlib import Path

import mpmath as mp
import pytest
from support.clocks import Clock
from support.explicit import Oracle
from support.mixed import loaded
from support.verdicts import pruned

import netrel

CASES = Path(__file__).parent / "interplay"


@pytest.mark.parametrize("case", json.loads((CASES / "expected.json").read_text()), ids=lambda case: case["args"][1])
def test_exact_answers(case, run):
    command, file, *flags = case["args"]
    status, output, _ = run(command, CASES / file, *flags, "--json")
    assert status == 0 and case["expect"] == pruned(json.loads(output), case["expect"], case["rtol"])


def test_a_longer_list_under_a_load_is_not_always_the_better():
    found = netrel.compare(*netrel.load(CASES / "load-listed.yaml").values())
    assert found.verdict == found.any_lifetime.verdict == "crossing"
    pools = {name: {"k_of_n": {"k": 1, "of": list(name), "load": 6}} for name in ("efg", "ef")}
    spec = {"units": {"e": {"rate": 0.01}, "f": {"rate": 0.02}, "g": {"rate": 0.01}}, "designs": pools}
    (crossing,) = found.given_lifetimes.crossings
    longer, shorter = (float(Oracle(spec, name).failed_by(crossing)) for name in pools)
    assert longer == pytest.approx(shorter, rel=1e-9)


def test_pools_of_different_members_are_different_kinds():
    pumps, fans = ({"standby": {"count": 2, "of": kind}} for kind in ("pump", "fan"))
    spec = {"units": {"pump": "any", "fan": "any"}, "designs": {"A": {"parallel": [pumps, pumps]}, "B": fans}}
    found = netrel.compare(*loaded(spec).values()).any_lifetime
    assert (found.verdict, found.proved) == ("crossing", False)


def test_groups_of_one_name_and_different_laws_are_different_kinds():
    def design(rate):
        group = {"g": {"of": ["a", "b"], "beta": 1}}
        shared = {name: {"rate": rate} for name in "ab"}
        return loaded({"shared": shared, "common_causes": group, "designs": {"d": {"parallel": ["a", "b"]}}})["d"]

    found = netrel.compare(design(1), design(2))
    assert (found.any_lifetime.verdict, found.verdict) == ("crossing", "first")


def test_a_part_length_is_one_model_in_every_question():
    (network,) = netrel.load(CASES / "part-length.yaml").values()
    (row,) = netrel.simulate(network, 100_000, seed=1, confidence=0.9999, at=30).at
    for figure in ("unreliability", "unavailability", "mean_unavailability"):
        low, high = getattr(row, f"{figure}_interval")
        assert low < getattr(row, f"exact_{figure}") < high


def test_a_link_with_an_availability_has_that_to_the_power_of_its_length():
    graph = {"source": 0, "target": 1, "link": {"per": "km", "of": "x"}, "links": [[0, 1, {"km": 2.5}]]}
    spec = {"units": {"x": {"availability": {"mtbf": 9, "mttr": 1}}}, "designs": {"d": {"graph": graph}}}
    assert loaded(spec)["d"].sf() == pytest.approx(0.9**2.5, rel=1e-13)


def test_the_mean_life_of_a_pair_that_is_tested_weekly_and_yearly():
    """The chain of three working states, through each of the tests of one common period."""
    rates, intervals = (1e-5, 2e-6), (168, 8760)
    units = {f"u{i}": {"rate": rate, "tested": every} for i, (rate, every) in enumerate(zip(rates, intervals))}
    network = loaded({"units": units, "designs": {"d": {"parallel": list(units)}}})["d"]
    with mp.workdps(30):
        a, b = (mp.mpf(str(rate)) for rate in rates)
        generator = mp.matrix([[-a - b, a, b, 1], [0, -b, 0, 1], [0, 0, -a, 1], [0, 0, 0, 0]])  # the last adds up time
        state, now, step = mp.matrix([[1, 0, 0, 0]]), 0, cache(lambda gap: mp.expm(generator * gap))
        for instant in sorted({t for every in intervals for t in range(every, math.lcm(*intervals) + 1, every)}):
            state *= step(instant - now)
            for i, every in enumerate(intervals, 1):
                if instant % every == 0:
                    state[0], state[i] = state[0] + state[i], 0
            now = instant
        assert network.mean() == pytest.approx(float(state[3] / (1 - state[0])), rel=1e-8)


def test_the_bounds_of_a_search_for_a_target_hold_wherever_it_stops(monkeypatch):
    links = [[0, 1], [0, 2], [1, 2], [1, 3], [2, 3], [0, 3], [3, 4], [2, 4], [1, 4], [0, 4]]
    spec = netrel.loads(f"""
    units: {{a: {{reliability: 0.6, cost: 1}}, b: {{reliability: 0.8, cost: 2}}, c: {{reliability: 0.95, cost: 4}}}}
    designs: {{g: {{graph: {{links: {links}, link: {{choose: [a, b, c]}}, terminals: all}}}}}}
    """)
    monkeypatch.setattr(netrel.search.folding, "_MOST_FILLINGS", 0)
    most = netrel.optimize(spec["g"]).reliability
    cheapest = netrel.optimize(spec["g"], target=0.99)
    assert cheapest.proved and cheapest.least_price == cheapest.costs["cost"] and cheapest.bound >= most
    Clock(monkeypatch, 0.001)
    rushed = netrel.optimize(spec["g"], target=0.99, budget=0.3)
    assert not rushed.proved and rushed.bound >= most
    assert 10 <= rushed.least_price <= cheapest.least_price <= rushed.costs["cost"]
    assert f"cost below {rushed.least_price:g}" in str(rushed)


def test_an_option_without_an_exact_law_leaves_the_best_of_the_others_unproved():
    units = {"w": {"weibull": {"shape": 2, "scale": 10}, "cost": 1}}
    options = [{"k_of_n": {"k": 2, "count": 3, "of": "w", "load": 1}}, {"series": ["w", "w"]}]
    found = netrel.optimize(loaded({"units": units, "designs": {"d": {"choose": options}}})["d"], at=1)
    assert not found.proved and "could not be solved" in str(found)
    assert found.reliability == pytest.approx(math.exp(-0.02)) and found.bound == 1


def test_several_sources_are_saved(run, tmp_path):
    assert run("optimize", CASES / "sources-o.yaml", "-o", "out.yaml")[0] == 0
    assert netrel.load(tmp_path / "out.yaml")["x"].sf() == pytest.approx(0.999)


def test_a_choice_inside_copies_with_a_cause_is_saved(run, tmp_path):
    status, output, _ = run("optimize", CASES / "cause-series.yaml", "-o", "out.yaml", "--json")
    best = json.loads(output)["designs"]["x"]
    assert status == 0 and netrel.load(tmp_path / "out.yaml")["x"].sf() == pytest.approx(best["reliability"])


def test_a_number_that_overflows_is_refused_with_its_line(run):
    status, _, error = run("eval", CASES / "overflow.xml", "--at", "1")
    assert status == 2 and "overflow.xml:4" in error


@pytest.mark.parametrize(
    "unit", ["{fit: 1e-300, tested: 1y}", "{fit: 1e300, tested: 1y}", "{rate: 1e-6, tested: 1y, repair: 1e18}"]
)
def test_extreme_tested_units_get_figures_or_a_refusal(unit, run):
    files = {"s.yaml": f"units: {{x: {unit}}}\ndesigns: {{d: {{k_of_n: {{k: 2, count: 3, of: x}}}}}}"}
    status, output, error = run("eval", "s.yaml", files=files)
    assert "MTTF" in output if status == 0 else "s.yaml:1" in error


def test_a_sweep_names_a_rate_as_a_rate_and_keeps_every_column(run):
    spec = (
        "parameters: {lam: 1/year}\nunits: {x: {rate: lam}, y: {rate: lam, repair: 24 h}}\ndesigns: {bare: x, kept: y}"
    )
    _, output, _ = run("sweep", "s.yaml", "--over", "lam=1/year..3/year:1/year", files={"s.yaml": spec})
    assert "3/year" in output and "long-run unavailability" in output and f"{72 / (8760 + 72):.4g}" in output


@pytest.mark.parametrize(
    "command",
    [
        ["eval", "wide-life.yaml", "--at", "100", "1e4", "2e4"],
        ["compare", "wide-life.yaml", "wide-tested.yaml", "--at", "1e4"],
        ["importance", "wide-life.yaml", "--at", "1e4"],
        ["optimize", "target-bound.yaml", "--target", "0.9"],
    ],
)
def test_the_budget_is_one_deadline_for_the_whole_command(command, run, monkeypatch):
    """What is done whatever the budget is measured with next to none."""
    words = [CASES / word if word.endswith(".yaml") else word for word in command]
    clock = Clock(monkeypatch, 0.0001)
    run(*words, "--budget", "1e-9")
    unavoidable, clock.now = clock.now, 0.0
    run(*words, "--budget", "0.2")
    assert 0.1 < clock.now < 0.2 + 1.2 * unavoidable


@pytest.mark.parametrize("t", [1e3, 1e12, 1e17, 1e100])
def test_a_late_hazard_keeps_its_digits(t):
    """The repaired pair tends to its chain's slowest rate. The cold pair's life is Erlang's."""
    units = {"u": {"rate": 1}, "r": {"rate": 1, "repair": 1}, "start": {"reliability": 0.5}}
    designs = {
        "repaired": {"parallel": ["r", "r"]},
        "may not start": {"parallel": ["r", {"series": ["start", "r"]}]},
        "one or two": {"parallel": {"count": {"table": {1: 0.5, 2: 0.5}}, "of": "r"}},
        "cold": {"standby": ["u", "u"]},
    }
    for name, network in loaded({"units": units, "designs": designs}).items():
        assert network.hazard(t) == pytest.approx(t / (1 + t) if name == "cold" else 2 - math.sqrt(2), rel=1e-10)


def test_a_standby_with_a_perfect_spare_never_fails():
    units = {"a": {"weibull": {"shape": 2, "scale": 1}}}
    network = loaded({"units": units, "designs": {"d": {"standby": ["a", "perfect", "a"]}}})["d"]
    assert (network.cdf(1), network.mean(), network.median()) == (0, math.inf, math.inf)


def test_the_rate_of_a_repaired_unit_may_be_set_to_nothing():
    units = {"r": {"rate": "lam", "repair": 1}, "o": {"rate": 1, "repair": 1}}
    network = loaded({"parameters": {"lam": 0}, "units": units, "designs": {"d": {"series": ["r", "o"]}}})["d"]
    assert network.long_run().unavailability == pytest.approx(0.5)


def test_unlike_members_in_parallel_share_a_load():
    """The first fails after 1/3. It is a with chance 1/3, and the other then runs at twice its rate."""
    spec = {
        "units": {"a": {"rate": 1}, "b": {"rate": 2}},
        "designs": {"d": {"parallel": {"of": ["a", "b"], "load": 1}}},
    }
    assert loaded(spec)["d"].mean() == pytest.approx(1 / 3 + 1 / 3 / 4 + 2 / 3 / 2)


def test_a_wide_graph_that_leads_at_the_mission_is_seen_to_lose_later():
    grid = {"graph": {"file": str(CASES / "grid15.csv"), "link": "x", "source": "n0_0", "target": "n14_14"}}
    spec = {"units": {"x": {"rate": 1e-4}, "box": {"rate": 1e-5}}, "designs": {"grid": grid, "single": "box"}}
    found = netrel.compare(*loaded(spec).values(), at=10)
    assert (found.at[0].better, found.verdict, found.any_lifetime.verdict) == ("first", "crossing", "crossing")
