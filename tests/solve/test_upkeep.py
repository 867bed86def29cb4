import json
import math

import pytest
from scipy import integrate, optimize

import netrel

COSTS = {"upkeep": {"repair": 5, "replacement": 1}}


def belt_rate(age):
    lasts = math.exp(-((age / 1000) ** 2.5))
    time_up = integrate.quad(lambda t: math.exp(-((t / 1000) ** 2.5)), 0, age)[0]
    return (5 * (1 - lasts) + lasts) / (time_up + 6 * (1 - lasts))


BELT = netrel.unit("belt", {"weibull": {"shape": 2.5, "scale": 1000}, "replaced": 500, "repair": {"fixed": 6}} | COSTS)
NODE = netrel.unit("node", {"rate": 0.01, "repair": 20, "upkeep": {"repair": 7}})
DIESEL = netrel.unit("diesel", {"rate": 0.03, "repair": 5, "upkeep": {"repair": 2}})
TESTS = [{"every": 250, "coverage": 0.6}, 1000]
VALVE = netrel.unit("valve", {"rate": 1e-4, "tested": TESTS, "upkeep": {"repair": 90, "test": 2}})


def test_each_copy_pays_for_its_repairs_and_replacements():
    design = netrel.series(netrel.parallel(BELT, count=3), netrel.shared("one", NODE), netrel.shared("one", NODE))
    assert design.long_run().cost_rate == pytest.approx(3 * belt_rate(500) + 7 / 120, rel=1e-10)


def test_replacing_a_constant_rate_only_costs():
    with pytest.warns(netrel.NetrelWarning, match="buys nothing"):
        x = netrel.unit("x", {"mtbf": 1000, "replaced": 500, "repair": 6} | COSTS)
    assert x.long_run().cost_rate == pytest.approx((5 + 1 / math.expm1(0.5)) / 1006, rel=1e-12)


def test_tests_that_fall_together_are_one():
    repairs = -math.expm1(-0.6e-4 * 250) / 250 - math.expm1(-0.4e-4 * 1000) / 1000
    assert VALVE.long_run().cost_rate == pytest.approx(2 / 250 + 90 * repairs, rel=1e-8)


def test_a_cold_spare_is_repaired_less_often():
    weights = [1, 0.2, 0.04]  # of none, one and two down, with one crew
    expected = 7 / 20 * (1 - 1 / sum(weights))
    assert netrel.standby(NODE, count=2, crews=1).long_run().cost_rate == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    "design",
    [BELT, VALVE, netrel.standby(NODE, DIESEL, switch=0.8, crews=1), netrel.parallel(NODE, count=2, coverage=0.5)],
)
def test_a_simulation_pays_as_much(design):
    found = netrel.simulate(design, 100, seed=1, confidence=0.9999, at=100)
    low, high = found.cost_rate_interval
    assert low < found.exact_cost_rate < high < 1.1 * low


def test_there_is_no_key_without_an_upkeep():
    found = netrel.summarize(netrel.unit("x", {"mtbf": 9, "repair": 1}), 1)
    assert "cost_rate" not in found.to_dict()["designs"]["x"]["long_run"]


def test_a_sweep_marks_the_least_cost(run):
    text = """
        parameters: {age: 500}
        units:
          belt: {weibull: {shape: 2.5, scale: 1000}, replaced: age, repair: 6, upkeep: {repair: 5, replacement: 1}}
        designs: {line: belt}"""
    best = optimize.minimize_scalar(belt_rate, bounds=(100, 1000)).x
    command = "sweep", "belt.yaml", "--over", "age=420..560:20", "--at", "100"
    _, out, _ = run(*command, "--plot", "cost.svg", files={"belt.yaml": text})
    (marked,) = [line for line in out.splitlines() if line.endswith("least")]
    assert f" {round(best / 20) * 20} " in marked and out.startswith("The upkeep of line costs the least at age = 500")
    found = json.loads(run(*command, "--json")[1])
    assert found["least_cost"] == {"line": {"age": 500}}
    assert [row["long_run"]["cost_rate"] for row in found["rows"]] == pytest.approx(
        list(map(belt_rate, range(420, 561, 20)))
    )
    assert "end of the sweep" in run("sweep", "belt.yaml", "--over", "age=100..300:100", "--at", "100")[1]
