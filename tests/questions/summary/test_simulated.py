"""No valid design is a dead end, and no simulated figure passes for an exact one."""

import json
import re

import pytest
from support.explicit import Oracle
from support.mixed import loaded

import netrel

SPEC = {
    "parameters": {"scale": 3},
    "mission": 6,
    "units": {
        "k": {"gamma": {"shape": 2, "scale": "scale"}, "repair": 0.5},
        "a": {"rate": 0.01, "repair": 1},
        "worn": {"gamma": {"shape": 2, "scale": "scale"}},
    },
    "designs": {
        "pair": {"parallel": ["k", "k"]},
        "duty": {"series": ["a", {"standby": {"count": 2, "of": "k", "switch": 0.9}}]},
        "loaded": {"k_of_n": {"k": 2, "count": 3, "of": "worn", "load": 1}},
    },
}
FOR_THE_ORACLE = json.loads(json.dumps(SPEC).replace('"scale": "scale"', '"scale": 3').replace("worn", "h"))
FILES = {"plant.yaml": json.dumps(SPEC)}


def holds(estimate, exact):
    """With room for the one time in twenty that a 95% interval misses."""
    low, high = estimate["interval"]
    return low < estimate["value"] < high < 1.2 * low and abs(estimate["value"] - exact) < high - low


@pytest.fixture(scope="module")
def figures():
    return netrel.summarize(loaded(SPEC)).to_dict()["designs"]


@pytest.mark.parametrize("name", ["pair", "duty", "loaded"])
def test_they_stand_only_under_their_own_key_and_hold_the_true_ones(figures, name):
    found, oracle = figures[name], Oracle(FOR_THE_ORACLE, "loaded" if name == "loaded" else name)
    (row,), (seen,) = found["at"], found["simulated"]["at"]
    assert row["unreliability"] is row["reliability"] is found["mean"] is found["median"] is None
    assert row["bounds"][0] <= oracle.failed_by(6) <= row["bounds"][1]
    assert holds(seen["unreliability"], oracle.failed_by(6)) and holds(found["simulated"]["mean"], oracle.mean())
    assert (seen["unavailability"] is not None) == (name == "duty")
    if name == "duty":
        assert found["long_run"] is row["unavailability"] is row["expected_failures"] is None
        assert holds(seen["unavailability"], oracle.down_at(6)) and holds(
            seen["expected_failures"], oracle.failures_by(6)
        )


def test_a_simulated_long_run(figures):
    block = SPEC["designs"]["duty"]
    down = Oracle(FOR_THE_ORACLE | {"designs": {"A": block}}, "A").down_at(60)
    assert holds(figures["duty"]["simulated"]["long_run"]["unavailability"], down)


def test_they_are_the_same_every_time(figures):
    assert netrel.summarize(loaded(SPEC)["loaded"]).to_dict()["designs"]["loaded"] == figures["loaded"]


@pytest.mark.parametrize(
    "command",
    [
        "eval plant.yaml --plot out.svg",
        "eval plant.yaml loaded --csv",
        "compare plant.yaml pair duty --plot out.svg",
        "compare plant.yaml duty loaded --verbose",
        "sweep plant.yaml duty --over scale=2,4 --plot out.svg",
        "importance plant.yaml duty loaded --plot out.svg",
        "report plant.yaml duty loaded -o out.html",
    ],
)
def test_every_command_answers_and_says_what_is_simulated(run, tmp_path, command):
    status, out, err = run(*command.split(), "--budget", "6", files=FILES)
    written = [path.read_text() for path in tmp_path.glob("out.*")]
    assert status == 0 and not re.search("netrel simulate|Traceback", out + err + "".join(written))
    assert all("simulated" in text for text in written) and ("simulated" in out or command.startswith("report"))
    assert not re.search(r"\(simulated\)|about [\d.e-]+[.,] ", out)  # each comes with its interval


def test_simulated_importances_stand_apart_too():
    found, oracle = netrel.importance(loaded(SPEC)["duty"]), Oracle(FOR_THE_ORACLE, "duty")
    record, alone = found.to_dict(), Oracle(FOR_THE_ORACLE | {"designs": {"a": "a"}}, "a").down_at(6)
    assert all(row["birnbaum"] is None for row in record["at"][0]["importance"])
    row = next(row for row in record["simulated"]["at"][0]["importance"] if row["unit"] == "a")
    assert holds(row["birnbaum"], (1 - oracle.down_at(6)) / (1 - alone)) and "simulated_birnbaum_low" in found.to_csv()


def test_rare_failures_are_bounded_and_not_simulated():
    disk = netrel.unit("disk", {"weibull": {"shape": 1.13, "scale": "302016 h"}, "repair": {"fixed": "1 day"}})
    found = netrel.summarize({"code": netrel.k_of_n(17, disk, count=20)}, "10 years", measure="reliability")
    assert re.match(r"code fails over 10 years with a probability of at most 1\.\d+e-09", str(found))
    assert found.designs["code"].simulated is None


def test_units_that_start_in_step_do_not_stay_so_in_a_simulated_long_run():
    unit = netrel.unit("x", {"normal": {"mean": 1000, "std": 20}, "repair": {"fixed": 24}})
    found = netrel.summarize({"pair": netrel.standby(unit, unit, dormant=1, switch=0.999999)}, 10).designs["pair"]
    low, high = found.simulated.long_run.unavailability.interval
    assert low * 0.95 < (24 / 1024) ** 2 < high * 1.05


BACKUP = """
units:
  mains: {rate: 2/year, repair: {fixed: 2 h}}
  diesel: {mtbf: 1000 h, repair: 20 h}
  bus: {fit: 100, repair: 8 h}
  ups: {mtbf: 100000 h, repair: 8 h}
designs:
  site: {series: [{standby: {of: [mains, diesel], switch: 0.98}}, bus]}
  hall: {series: [site, ups]}
"""
BACKUP_DOWN = 2 / 8760 * (0.02 * 2 + 0.98 * 2**2 / 2 / 1000) + 8e-7  # to first order


def test_a_long_run_is_simulated_though_one_unit_hardly_ever_fails():
    found = netrel.summarize(netrel.loads(BACKUP)["site"], 8760).designs["site"].simulated.long_run
    assert found.unavailability.value == pytest.approx(BACKUP_DOWN, rel=0.15)


def test_a_block_that_is_rarely_down_gets_its_true_share_of_the_risk():
    found = netrel.importance(netrel.loads(BACKUP)["hall"], 87_600, by="criticality")
    leader = found.simulated()[0]
    assert leader["unit"] == "ups" and leader["criticality"].value == pytest.approx(
        8e-5 / (8e-5 + BACKUP_DOWN), rel=0.02
    )
    assert "within 5% of the time" in str(found)


def test_early_failures_that_overlap_their_recoveries_are_simulated_and_not_overstated():
    unit = netrel.unit("x", {"weibull": {"shape": 0.4, "scale": 3000}, "repair": {"fixed": 3}})
    found = netrel.summarize({"net": netrel.parallel(unit, count=3, coverage=0, recovery=10)}, 20).designs["net"]
    assert found.at[0].expected_failures is None and found.simulated.at[0].expected_failures.value < 0.39


def test_a_long_run_that_the_runs_do_not_reach_is_called_rough():
    def notes(life):
        unit = netrel.unit("u", life | {"repair": {"fixed": 50}})
        return str(netrel.summarize({"pair": netrel.parallel(unit, count=2, crews=1)}, 100))

    assert "is rough, and may be outside its interval" in notes({"uniform": {"low": 995, "high": 1005}})
    assert "rough" not in notes({"uniform": {"low": 500, "high": 1500}})


def test_a_first_failure_that_a_common_cause_delays_has_a_note():
    unit = netrel.unit("w", {"weibull": {"shape": 3, "scale": 1000}, "repair": 10, "common_cause": 0.2})
    assert "chance of no failure at all may be overstated" in str(netrel.summarize(unit, 1500))


def test_no_best_is_named_among_designs_whose_simulated_ranges_overlap():
    unit = netrel.unit("w", {"weibull": {"shape": 2, "scale": 1000}, "repair": 100})
    designs = {f"{n} crews": netrel.k_of_n(4, unit, count=5, crews=n) for n in (3, 4)}
    first_line = str(netrel.compare_all(designs | {"bare": netrel.series(unit, count=4)})).splitlines()[0]
    assert "cannot be told apart from" in first_line and "bare" not in first_line
