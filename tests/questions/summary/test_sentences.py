"""The first lines hold the reader's own figure, in the reader's units."""

import json
import math
import pickle
import re

import pytest

import netrel

VALVE = """
mission: 15 years
units: {found: {fit: 1188, tested: 1 year}, missed: {fit: 792}}
designs: {valve: {series: [found, missed]}}
"""
VAULT = """
mission: 1 year
units: {disk: {afr: 0.405%, repair: 6.5 days}}
designs: {vault: {k_of_n: {k: 17, count: 20, of: disk}}}
"""


def lines(spec, **options):
    return str(netrel.summarize(netrel.loads(spec), **options)).splitlines()


def test_a_partly_tested_valve_has_the_pfdavg_of_its_mission():
    found, missed = 1188e-9 * 8760, 792e-9 * 8760
    up = sum(math.exp(-missed * year) for year in range(15)) / 15 * -math.expm1(-found - missed) / (found + missed)
    assert netrel.summarize(netrel.loads(VALVE)).designs["valve"].pfd_avg == pytest.approx(1 - up, rel=1e-9)
    first = "valve has a PFDavg of 0.0552 over 15 years: in the band of SIL 1, with a risk reduction factor of 18.1."
    assert lines(VALVE)[0] == lines(VALVE, at="1 year")[0] == first


def test_a_long_run_that_a_unit_without_repair_spoils_is_not_given_as_the_answer():
    text = "\n".join(lines(VALVE.replace("mission: 15 years", "")))
    assert "PFDavg of 1" not in text and "missed is never repaired" in text and "`mission`" in text


def test_the_measure_chooses_between_availability_and_durability(run):
    assert "available (12 nines)" in lines(VAULT)[0] and "over 1 year (10 nines)" in lines(VAULT)[2]
    first = lines(VAULT, measure="reliability")[0]
    assert first.startswith("vault has a reliability, or durability, of 99.9999999971% over 1 year (10 nines)")
    assert lines(VAULT + "measure: Reliability")[0] == first
    files = {"s.yaml": VAULT + "measure: reliability"}
    assert "available" in run("eval", "s.yaml", "--measure", "availability", files=files)[1].splitlines()[0]
    assert json.loads(run("eval", "s.yaml", "--json")[1]) == netrel.summarize(netrel.loads(VAULT)).to_dict()


def test_the_measure_is_kept_in_a_pickle():
    network = pickle.loads(pickle.dumps(netrel.loads(VAULT + "measure: reliability")["vault"]))
    assert "durability" in str(netrel.summarize(network)).splitlines()[0]


def test_another_measure_is_refused_with_its_line_and_the_two_that_there_are(run):
    status, _, error = run("eval", "s.yaml", files={"s.yaml": VAULT + "measure: durability"})
    assert status == 2 and "s.yaml:5:10" in error and "Write reliability" in error


def test_a_repaired_unit_has_its_percentage_downtime_and_mtbf():
    assert lines("{units: {x: {mtbf: 70 h, repair: 20 h}}, designs: {net: x}}")[:2] == [
        "net is 77.78% available, or down 81 days a year.",
        "Its MTBF is 70 h (2.92 days), and an outage lasts 20 h on average.",
    ]


def test_a_mission_in_years_gets_figures_in_years():
    text = "\n".join(lines("{mission: 2 years, units: {x: {mtbf: 87600 h}}, designs: {net: x}}"))
    assert (
        "MTTF is 10 years" in text
        and "hazard (per year)" in text
        and " 0.1000" in text
        and not re.search(r"\d h\b", text)
    )


def test_time_in_cycles_has_no_downtime_a_year():
    assert "year" not in "".join(lines("{time_unit: cycles, units: {x: {mtbf: 99, repair: 1}}, designs: {net: x}}"))


def test_newer_columns_come_last_so_that_the_others_keep_their_places():
    result = netrel.summarize(netrel.loads(VALVE))
    titles = result.to_csv().splitlines()[0].split(",")
    assert titles[titles.index("long_run_mean_down") + 1] == "t" and titles[-2:] == ["pfd_avg", "expected_failures"]
    assert list(result.to_frame().columns) == titles
