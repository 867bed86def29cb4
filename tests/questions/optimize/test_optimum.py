import itertools
import json
import math
import pickle
import random
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import netrel
from netrel.cli.main import main
from netrel.search import boxes, folding

COSTS = {"a": (1, "0.3"), "b": (3, "0.1"), "c": (2, "0.2"), "s": (4, "0.1"), "w": (1, "0.2")}
LINKS = [["s", "x"], ["s", "y"], ["x", "y"], ["x", "t"], ["y", "t"]]


def spec_of(design, repair):
    def unit(name, rate, **more):
        renewal = {"none": {}, "repair": {"repair": 0.5}, "tested": {"tested": 1}}[repair]
        return {"rate": rate, "cost": dict(zip(("cost", "weight"), COSTS[name])), **renewal, **more}

    units = {"a": unit("a", 0.4), "b": unit("b", 0.05), "c": unit("c", 0.2), "w": unit("w", 0.25, common_cause=0.3)}
    return json.dumps({"mission": 1, "units": units, "shared": {"s": unit("s", 0.1)}, "designs": {"net": design}})


def some_block(rng, repair, depth=0):
    def inner():
        return some_block(rng, repair, depth + 1)

    def pick(names="aabbccsw"):
        return {"choose": sorted(set(rng.sample(names, 2)))} if rng.random() < 0.7 else rng.choice(names)

    kinds = ["series", "parallel", "count", "vote", "graph", "blocks", "caused", "random"]
    kinds += {"none": ["standby", "load"], "repair": ["crews"], "tested": []}[repair]
    kind = "unit" if depth > 1 or (depth and rng.random() < 0.5) else rng.choice(kinds)
    sizes = {"choose": rng.choice([[1, 2], [2, 3], [1, 3]])}
    return {
        "unit": pick,
        "series": lambda: {"series": [inner(), inner(), pick()]},
        "parallel": lambda: {"parallel": [inner(), inner()]},
        "blocks": lambda: {"choose": [inner(), inner()]},
        "count": lambda: {rng.choice(["series", "parallel"]): {"count": sizes, "of": pick()}},
        "vote": lambda: {"k_of_n": {"k": 2, "count": {"choose": [2, 3]}, "of": pick()}},
        "caused": lambda: {"parallel": {"count": {"choose": [2, 3]}, "of": rng.choice("abc"), "common_cause": 0.2}},
        "random": lambda: {"parallel": {"count": {"table": {"1": 0.5, "3": 0.5}}, "of": pick()}},
        "standby": lambda: {"standby": {"count": {"choose": [1, 2]}, "of": pick("abc"), "switch": 0.8, "dormant": 0.3}},
        "load": lambda: {"parallel": {"count": sizes, "of": rng.choice("abc"), "load": 2}},
        "crews": lambda: {"parallel": {"count": sizes, "of": rng.choice("abc"), "crews": 1}},
        "graph": lambda: {
            "graph": {
                "source": "s",
                "target": "t",
                "links": [[*ends, {"choose": ["absent", "c"]} if ends == ["x", "y"] else pick()] for ends in LINKS],
            }
        },
    }[kind]()


def every_design(part):
    """The choices made in every way, on the spec's own data."""
    if isinstance(part, list):
        return [list(way) for way in itertools.islice(itertools.product(*map(every_design, part)), 71)]
    if not isinstance(part, dict):
        return [part]
    if "choose" in part:
        return [design for option in part["choose"] for design in every_design(option)]
    ((kind, body),) = part.items()
    if kind == "graph":
        return [{kind: body | {"links": links}} for links in every_design(body["links"])]
    if isinstance(body, list):
        return [{kind: members} for members in every_design(body)]
    if "table" in body["count"] or body.keys() & {"load", "crews", "common_cause"}:
        counts = body["count"].get("choose", [body["count"]])
        return [{kind: body | {"count": n, "of": of}} for n in counts for of in every_design(body["of"])]
    rule = {key: value for key, value in body.items() if key != "count"}
    lists = [members for n in body["count"]["choose"] for members in every_design([body["of"]] * n)]
    return [{kind: rule | {"of": members} if len(rule) > 1 else members} for members in lists]


def figures(net, repair):
    cost, weight = (sum(Fraction(n) * Fraction(COSTS[x][i]) for x, n in net.units.items()) for i in (0, 1))
    return cost, weight, net.cdf() if repair == "none" else net.long_run().unavailability


@pytest.mark.filterwarnings("ignore::netrel.NetrelWarning")
@given(st.integers(0, 10**6), st.sampled_from(["none"] * 5 + ["repair", "repair", "tested"]), st.booleans())
def test_each_form_agrees_with_trying_every_design(tmp_path_factory, seed, repair, always_branch):
    rng = random.Random(seed)
    while not 1 < len(designs := every_design(design := some_block(rng, repair))) <= (8 if repair == "tested" else 70):
        pass
    rows = [figures(netrel.loads(spec_of(one, repair))["net"], repair) for one in designs]
    most, heaviest, _ = rng.choice(rows)
    within = [row for row in rows if row[1] <= heaviest]
    spec, close = netrel.loads(spec_of(design, repair)), {"rel": 1e-7 if repair == "tested" else 1e-10}
    with pytest.MonkeyPatch.context() as patch:
        if always_branch:  # as a large problem would
            patch.setattr(folding, "_MOST_FILLINGS", 0)
            patch.setattr(folding, "_MOST_SOLVED", 0)
            patch.setattr(boxes, "_LARGE", rng.choice([0, 10**6]))
        best = netrel.optimize(spec["net"], limits={"cost": most, "weight": heaviest})
        front = netrel.optimize(spec["net"], limits={"weight": heaviest}, front=True)
        allowed = rng.choice(within)[2] * 1.0001
        cheapest = netrel.optimize(spec["net"], limits={"weight": heaviest}, target=1 - allowed)
    assert best.proved and front.proved and cheapest.proved
    assert best.unreliability == pytest.approx(min(row[2] for row in within if row[0] <= most), **close)
    assert cheapest.costs["cost"] == min(row[0] for row in within if row[2] <= allowed)
    for cost, _, _ in within:
        found = min(trade.unreliability for trade in front.front if trade.costs["cost"] <= cost)
        assert found == pytest.approx(min(row[2] for row in within if row[0] <= cost), **close)
    assert all(a.unreliability > b.unreliability for a, b in itertools.pairwise(front.front))
    spec._save_chosen({"net": best.network}, file := tmp_path_factory.getbasetemp() / "best.yaml")
    cost, weight, risk = figures(netrel.load(file)["net"], repair)
    assert (
        cost == best.costs["cost"] <= most and weight <= heaviest and risk == pytest.approx(best.unreliability, **close)
    )


def banks(n=3, law=None):
    x = netrel.unit("x", law or {"unreliability": 1e-6, "cost": 0.1})
    return netrel.series(netrel.parallel(x, count=netrel.choose(range(1, 13))), count=n)


def test_designs_at_many_nines_are_told_apart_and_costs_are_exact():
    best = netrel.optimize(pickle.loads(pickle.dumps(banks())), limits={"cost": 1.2})
    assert best.units == {"x": 12} and best.unreliability == pytest.approx(3e-24, rel=1e-12)
    assert [row["choice"] for row in best.choices] == ["4 × x"] * 3


def test_a_shared_block_chooses_once():
    part = netrel.shared("part", netrel.choose(netrel.unit("a", 0.5), netrel.unit("b", 0.9)))
    best = netrel.optimize(netrel.parallel(netrel.series(part, 0.8), netrel.series(part, 0.7)), limits={"b": 1})
    assert best.reliability == pytest.approx(0.9 * 0.94) and best.choices == [{"place": "part", "choice": "b"}]


def test_out_of_time_gives_a_design_and_a_bound():
    rushed = netrel.optimize(banks(), limits={"x": 11}, budget=1e-9)
    assert (
        not rushed.proved
        and rushed.reliability < netrel.optimize(banks(), limits={"x": 11}).reliability <= rushed.bound
    )


@pytest.mark.parametrize(
    ("question", "words"),
    [
        ({"limits": {"x": 2}}, "every one has x 3 or more, and the limit is 2"),
        ({"limits": {"cots": 2}}, "'cots' is neither.*cost"),
        ({"limits": {"x": 3}, "target": 0.9999999}, "best there is has a reliability of 0.999997"),
        ({"target": 2}, "probability"),
    ],
)
def test_bad_questions(question, words):
    with pytest.raises(netrel.NetrelError, match=words):
        netrel.optimize(banks(), **question)


def test_an_empty_range_and_an_open_design_are_refused():
    with pytest.raises(netrel.NetrelError, match=r":1:.*empty"):
        netrel.loads("{units: {x: any}, designs: {d: {parallel: {count: {choose: 5..2}, of: x}}}}")
    net = banks()
    asks = [net.sf, net.mean, net.polynomial, net.to_networkx, net.rvs, net.long_run, net.signature, net.plot]
    for ask in asks + [lambda f=f: f(net) for f in (netrel.cuts, netrel.draw, netrel.simulate, netrel.importance)]:
        with pytest.raises(netrel.NetrelError, match="optimize"):
            ask()


def test_links_by_length_cost_by_length_and_are_saved(tmp_path, capsys):
    (tmp_path / "out").mkdir()
    (tmp_path / "net.csv").write_text("from,to,km\na,b,10\nb,c,20\n")
    (tmp_path / "net.yaml").write_text("""
    mission: 1
    parameters: {rate: 1}
    units: {old: {rate: rate}, new: {rate: rate, cost: 2}}
    designs:
      today: {graph: {file: net.csv, terminals: all, link: {per: km, of: old}}}
      plan:
        graph:
          file: net.csv
          terminals: all
          link: {per: km, of: old}
          links: [[a, c, {choose: [absent, new]}, {km: 12.5}], [a, b, {choose: [absent, new]}, {km: 11}]]
    """)
    out, plot = tmp_path / "out" / "best.yaml", tmp_path / "front.svg"
    flags = ["--limit", "cost=25", "--set", "rate=0.01", "-o", str(out), "--plot", str(plot), "--json"]
    assert main(["optimize", str(tmp_path / "net.yaml"), *flags]) == 0
    (best,) = json.loads(capsys.readouterr().out)["designs"].values()
    p, q, r = (math.exp(-km / 100) for km in (10, 20, 12.5))
    assert best["reliability"] == pytest.approx(p * q + p * r + q * r - 2 * p * q * r) and best["costs"] == {"cost": 25}
    assert best["choices"] == [{"place": "a-b#2", "choice": "absent"}, {"place": "a-c", "choice": "new"}]
    saved = netrel.load(out)
    assert saved["plan"].sf() == pytest.approx(best["reliability"]) and saved["today"].sf() == pytest.approx(p * q)
    assert "best at each price" in plot.read_text()


def test_ctrl_c_gives_the_best_so_far(monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(boxes.BoxSearch, "step", interrupt)
    found = netrel.optimize(banks(), limits={"x": 11})
    assert not found.proved and found.units == {"x": 3} and "interrupted" in str(found)


def test_given_units_are_placed_as_the_best_of_all_orders(monkeypatch):
    monkeypatch.setattr(folding, "_MOST_FILLINGS", 0)
    chances = [0.5, 0.6, 0.75, 0.9, 0.99]
    units = {f"u{i}": {"reliability": p} for i, p in enumerate(chances)}
    bridge = {"graph": {"source": "s", "target": "t", "link": {"choose": list(units)}, "links": LINKS}}
    net = netrel.loads(json.dumps({"units": units, "designs": {"net": bridge}}))["net"]

    def reliability(a, b, c, d, e):
        return c * (a + b - a * b) * (d + e - d * e) + (1 - c) * (a * d + b * e - a * b * d * e)

    best = netrel.optimize(net, limits=dict.fromkeys(units, 1))
    assert best.reliability == pytest.approx(max(itertools.starmap(reliability, itertools.permutations(chances))))
    assert "u4" in str(netrel.optimize(net, front=True, minimize="u4"))


def test_the_designs_of_a_front_can_be_pickled():
    front = netrel.optimize(banks(), limits={"cost": 1.2}, front=True).front
    for stored, trade in zip(pickle.loads(pickle.dumps(front)), front, strict=True):
        assert stored == trade and stored.network.units == trade.network.units


REPAIRED = """
mission: 1 year
units: {sturdy: {mtbf: 5 years, repair: 500 h, cost: 1}, quick: {mtbf: 1 year, repair: 2 h, cost: 1}}
blocks: {bank: {parallel: {count: {choose: 1..3}, of: {choose: [sturdy, quick]}}}}
designs: {net: {series: [bank, bank]}, one: {choose: [sturdy, quick]}}
"""


def test_the_measure_says_what_is_aimed_at():
    one = netrel.loads(REPAIRED)["one"]
    found = [netrel.optimize(one, measure=measure) for measure in (None, "reliability")]
    assert [(x.to_dict()["measure"], *x.units) for x in found] == [("availability", "quick"), ("reliability", "sturdy")]


def test_each_design_on_a_front_of_first_failures_is_the_best_at_its_price_and_says_which_it_is():
    spec = netrel.loads(REPAIRED)
    kinds = spec.block("sturdy"), spec.block("quick")
    banks = [own for n in (1, 2, 3) for own in itertools.combinations_with_replacement(kinds, n)]
    best = {}
    for pair in itertools.combinations_with_replacement(banks, 2):
        risk = netrel.series(netrel.parallel(own) for own in pair).cdf(8760)
        best[price] = min(risk, best.get(price := sum(map(len, pair)), 1))
    found = netrel.optimize(spec["net"], front=True, measure="reliability")
    assert found.proved and {x.costs["cost"]: x.unreliability for x in found.front} == pytest.approx(best, rel=1e-9)
    assert "1 × sturdy; 1 × sturdy" in str(found)
    assert all(row["choices"] for row in found.to_dict()["front"])


def test_under_proof_tests_the_aim_is_the_pfdavg_over_the_mission():
    """The first is the better over ten years, though in the long run it has failed for good."""
    spec = netrel.loads("""
mission: 10 years
units: {found: {fit: 100, tested: 1 year}, missed: {fit: 10}, plain: {fit: 900, tested: 1 year}}
designs: {partly: {series: [found, missed]}, open: {choose: [partly, plain]}}
""")
    found = netrel.optimize(spec["open"])
    assert found.proved and found.unreliability == pytest.approx(spec["partly"].mean_unavailability(), rel=1e-9)


def test_a_unit_that_is_never_repaired_is_judged_over_the_mission_as_compare_judges_it():
    spec = netrel.loads("""
mission: 1 year
units: {kept: {mtbf: 1 year, repair: 80 h}, bare: {mtbf: 500 years}, c: {mtbf: 1 year, repair: 1 h}}
designs: {open: {series: [c, {choose: [kept, bare]}]}, best: {series: [c, bare]}}
""")
    found = netrel.optimize(spec["open"])
    assert found.proved and found.unreliability == pytest.approx(spec["best"].mean_unavailability(), rel=1e-9)


def test_a_small_target_under_proof_tests_is_a_pfdavg_and_elsewhere_draws_a_warning():
    def bank(law):
        return netrel.parallel(netrel.unit("x", law | {"cost": 1}), count=netrel.choose(range(1, 4)))

    found = netrel.optimize(bank({"fit": 900, "tested": "1 year"}), target=1e-3)
    assert found.costs == {"cost": 2} and "reaches a PFDavg of 0.001" in str(found)
    with pytest.warns(netrel.NetrelWarning, match="Did you mean 0.999"):
        netrel.optimize(bank({"reliability": 0.9}), target=1e-3)


def test_a_saved_design_keeps_the_measure_that_it_was_chosen_by(run):
    run("optimize", "s.yaml", "one", "--measure", "reliability", "-o", "best.yaml", files={"s.yaml": REPAIRED})
    assert "reliability" in run("eval", "best.yaml", "one")[1].splitlines()[0]
